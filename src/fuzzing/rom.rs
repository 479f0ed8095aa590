//! A ROM opens and can be linted, whatever its `build.prop` files and its configuration of overlays hold.

use super::folder::{Folder, files_in, input_of};
use super::{LIMITS, must, open_options};
use crate::apk::bundle::is_apk;
use crate::tools::resolve::{Resolver, RomDevice, Stack, StackOptions};
use crate::{Config, Result, Rom};

pub fn check(input: &[u8]) {
    let mut texts = files_in(input);
    texts.retain(|(path, _)| path.ends_with(".prop") || path.ends_with(".xml") && !path.split('/').any(is_apk));
    // These would make the folder a tree.
    texts.retain(|(path, _)| path.contains('/') || *path == "default.prop");
    let folder = Folder::with_rom(0);
    folder.add(&texts);
    let rom = must("the ROM does not open", Rom::open(folder.path(), &open_options(LIMITS)));
    must("the ROM can't be linted", rom.lint(&Default::default(), None, |_, report| report.map(drop)));
    _ = resolve_all(&rom, "org.example.clock");
}

/// Looks up each of an app's resources, on the ROM's own device.
pub fn resolve_all(rom: &Rom, package: &str) -> Result<()> {
    let device = RomDevice { config: Config::default(), properties: &[("ro.boot.a".into(), "a".into())], enabled: &[] };
    let options = StackOptions {
        locales: &[],
        follows_latest_rules: false,
        feature_flags: &[],
        loaded_first: &[],
        overlays: &[],
        origin: None,
        open: open_options(LIMITS),
    };
    let stack = Stack::of_rom(rom, package, &device, &options, &mut Vec::new())?;
    Resolver::new(&stack, true).answer_all(|_| Ok(())).map(drop)
}

const IMPORTS: &[u8] =
    b"# a\nro.build.version.sdk=34\nimport /vendor/${ro.boot.a}.prop ro.*\nimport /odm/${b:-c}.prop\n";
const IMPORTED: &[u8] =
    b"ro.product.vendor.device=d\nro.vndk.version=28\npersist.sys.language=es\npersist.sys.country=ES";
const CONFIG: &[u8] = br#"<config><overlay package="a" mutable="false"/><merge path="./b/../c.xml"/></config>"#;
const MERGED: &[u8] = br#"<config><overlay package="org.example.clock.device" enabled="true"/></config>"#;
const ORDER: &[u8] = br#"<partition-order><partition name="system"/><partition name="odm"/><partition name="oem"/>
<partition name="product"/><partition name="system_ext"/><partition name="vendor"/></partition-order>"#;

pub fn seeds() -> Vec<Vec<u8>> {
    let properties = "system/build.prop";
    vec![
        input_of(0, &[(properties, include_bytes!("../../testdata/roms/1.0/system/build.prop"))]),
        input_of(
            0,
            &[(properties, IMPORTS), ("vendor/a.prop", IMPORTED), ("system/vendor_dlkm/etc/build.prop", b"a=b")],
        ),
        input_of(0, &[("vendor/overlay/config/config.xml", CONFIG), ("vendor/overlay/config/c.xml", MERGED)]),
        input_of(0, &[("product/build.prop", b""), ("product/overlay/partition_order.xml", ORDER)]),
    ]
}
