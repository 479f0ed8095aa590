//! Runs the commands of `docs/patching-a-rom.md` on the small ROM, signed by apksigner.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::guides::{blocks_of, save_if_xml};
use crate::sign::{platform_key, verified};
use crate::support::{copy_folder, files_below, peer_file, run, testdata, tool};

#[test]
#[ignore = "needs sh, openssl, apksigner, zipalign and the current aapt2"]
fn the_guides_commands_patch_a_rom() {
    let folder = tempfile::tempdir().unwrap();
    let at = |path: &str| folder.path().join(path);
    let [key, certificate] = platform_key(folder.path(), "rsa");
    fs::create_dir(at("keys")).unwrap();
    fs::copy(&key, at("keys/platform.pk8")).unwrap();
    fs::copy(&certificate, at("keys/platform.x509.pem")).unwrap();
    for (version, name) in [("roms/1.0", "rom"), ("roms/2.0", "next")] {
        copy_folder(&testdata(version), &at(name));
        for apk in ["system/app/Clock/Clock.apk", "system/framework/platform-res.apk"] {
            let (apk, no_v4) = (at(name).join(apk), "--v4-signing-enabled=false");
            tool!("apksigner", "sign", "--key", key, "--cert", certificate, no_v4, apk).ok();
        }
    }

    let blocks = blocks_of("docs/patching-a-rom.md");
    blocks.iter().for_each(|(prose, block)| save_if_xml(prose, block, folder.path()));
    let script: String = blocks.iter().filter_map(|(_, block)| block.strip_prefix("sh\n")).collect();
    let binaries = Path::new(env!("CARGO_BIN_EXE_arscribe")).parent().unwrap().to_owned();
    let path = env::join_paths([binaries].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let mut shell = Command::new("sh");
    shell.current_dir(&folder).env("PATH", path).env("ARSCRIBE_HOME", at("home"));
    let printed = run(shell.args(["-ec", &script])).ok().stdout;
    for shown in blocks.iter().filter_map(|(_, block)| block.strip_prefix("text\n")) {
        assert!(printed.contains(shown), "the guide shows\n{shown}\nbut the commands print\n{printed}");
    }

    let next_clock = at("next/system/app/Clock/Clock.apk");
    for apk in
        [files_below(&at("out")), files_below(&at("overlays")), vec![next_clock.clone(), at("Clock.apk")]].concat()
    {
        verified(&apk);
    }
    // The new build's padding and button, with the patch's orientation and colour.
    let layout = tool!(peer_file("aapt2"), "dump", "xmltree", "--file", "res/layout/clock.xml", next_clock).ok().stdout;
    assert!(
        ["orientation(0x010100c4)=0", "=24.000000dp", "E: Button"].iter().all(|it| layout.contains(it)),
        "{layout}"
    );
    assert!(tool!(peer_file("aapt2"), "dump", "resources", next_clock).ok().stdout.contains("#ff000000"));
}
