//! The Windows build, run by Wine, must write the very files that this one does.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

use crate::file_systems::add_inputs;
use crate::support::{arscribe_command, copy_folder, files_below, peer_file, run, shared, testdata};

/// Two folders, in which each system runs the same commands.
struct Systems {
    windows_program: PathBuf,
    here: PathBuf,
    windows: PathBuf,
}

impl Systems {
    /// Both must end with `status`. Returns what each printed.
    #[track_caller]
    fn run(&self, line: &str, status: i32) -> [String; 2] {
        let mut wine = Command::new("wine");
        wine.env("WINEPREFIX", peer_file("windows/wine")).envs([("WINEDEBUG", "-all"), ("LC_ALL", "C.UTF-8")]);
        wine.env_remove("ARSCRIBE_STYLE").arg(&self.windows_program);
        [(arscribe_command(), &self.here), (wine, &self.windows)].map(|(mut command, folder)| {
            command.current_dir(folder).env("ARSCRIBE_HOME", "../home").args(line.split(' '));
            run(&mut command).expect_status(status).stdout
        })
    }

    fn write(&self, path: &str, content: impl AsRef<[u8]>) {
        for folder in [&self.here, &self.windows] {
            fs::create_dir_all(folder.join(path).parent().unwrap()).unwrap();
            fs::write(folder.join(path), &content).unwrap();
        }
    }

    #[track_caller]
    fn assert_same_files(&self) {
        let names_in = |folder: &Path| -> Vec<PathBuf> {
            files_below(folder).iter().map(|file| file.strip_prefix(folder).unwrap().to_owned()).collect()
        };
        let names = names_in(&self.here);
        assert_eq!(names, names_in(&self.windows));
        for name in names {
            let [here, windows] = [&self.here, &self.windows].map(|folder| fs::read(folder.join(&name)).unwrap());
            assert!(here == windows, "{} differs", name.display());
        }
    }
}

/// Builds it, unless that is done already.
fn windows_program() -> PathBuf {
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join(".ci/windows");
    let messages = run(Command::new(script).args(["--no-run", "--message-format=json"])).ok().stdout;
    let messages = messages.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    let mut programs = messages.filter_map(|message| message["executable"].as_str().map(PathBuf::from));
    programs.find(|program| program.ends_with("arscribe.exe")).unwrap()
}

#[test]
#[ignore = "needs Wine, a compiler for Windows and the corpus"]
fn both_systems_write_the_same_files() {
    let scratch = tempfile::tempdir().unwrap();
    let [here, windows] = ["here", "windows"].map(|name| scratch.path().join(name));
    let systems = Systems { windows_program: windows_program(), here, windows };
    for folder in [&systems.here, &systems.windows] {
        add_inputs(folder);
        copy_folder(&testdata("roms/2.0"), &folder.join("next"));
        copy_folder(&testdata("settings"), &folder.join("source"));
    }
    let odd_names = ["assets/CON", "assets/aux.txt", "assets/dot.", "assets/a", "assets/A", r"a\b:c?", "assets/設定"];
    let decodings = [
        (testdata("Settings.apk"), ""),
        (testdata("Settings.apk"), " --style apktool"),
        (testdata("apks/tricky.apk"), ""),
        (testdata("apks/tricky-obfuscated.apk"), ""),
        (crate::safety::apk_with(scratch.path(), &odd_names.map(String::from), |_| {}), ""),
        (shared("corpus/cm12.1/Trebuchet.apk"), ""),
    ];
    for (number, (apk, flags)) in decodings.iter().enumerate() {
        systems.write(&format!("{number}.apk"), fs::read(apk).unwrap());
        systems.run(&format!("decode {number}.apk -o {number}{flags}"), 0);
    }
    systems.assert_same_files();

    // Each system builds the other's trees.
    let spare = scratch.path().join("spare");
    for (from, to) in [(&systems.here, &spare), (&systems.windows, &systems.here), (&spare, &systems.windows)] {
        fs::rename(from, to).unwrap();
    }
    for (number, (apk, _)) in decodings.iter().enumerate() {
        systems.run(&format!("build {number} -o built-{number}.apk"), 0);
        assert!(fs::read(systems.windows.join(format!("built-{number}.apk"))).unwrap() == fs::read(apk).unwrap());

        systems
            .write(&format!("{number}/res/values/new.xml"), "<resources><string name='añu'>設定</string></resources>");
        systems.write(&format!("{number}/assets/new/設定.txt"), "new\n");
        systems.run(&format!("build {number} --debug-key -o edited-{number}.apk"), 0);
    }
    for (line, status) in [
        ("build source -o source.apk --java java --output-text-symbols R.txt", 0),
        ("merge splits -o merged.apk", 0),
        ("diff rom next --patch made --html page.html", 1),
        ("translations rom --locale b+ast+ES --export missing", 0),
        ("apply rom patch --debug-key -o out", 0),
        ("apply rom patch --overlays --debug-key --module -o module.zip", 0),
    ] {
        systems.run(line, status);
    }
    systems.assert_same_files();

    // A path inside a ROM or an APK has `/` on every system.
    for (line, status) in [
        ("diff rom next -v --json", 1),
        ("lint next --baseline rom --json", 1),
        ("find rom Clock --json", 0),
        ("translations rom --json", 0),
        ("apply rom patch --dry-run --json", 0),
    ] {
        let [here, windows] = systems.run(line, status);
        assert_eq!(here, windows, "{line}");
    }
}
