//! Which of a ROM's overlays are on, and in what order. The expected values come from reading Android's source.

use super::objects;
use super::source::{build, greedy_overlay, guarded_app, write};
use super::test_rom::{TestRom, findings};
use crate::support::{arscribe, arscribe_command, run};

#[test]
fn priorities_count_across_partitions_until_one_has_a_configuration() {
    let rom = TestRom::new(33);
    rom.fixed("vendor", "high", 9).fixed("product", "low", 1).overlay("product", "theme", "");
    assert_eq!(rom.winner(&[]), "high");
    assert_eq!(rom.winner(&["--enable", "org.theme"]), "theme");
    assert_eq!(rom.winner(&["--property", "ro.boot.vendor.overlay.theme=x;org.theme"]), "theme");
    assert_eq!(
        rom.outcomes(),
        [
            "org.low lost vendor/overlay/high.apk comes later",
            "org.high won ",
            "org.theme off it is not static, and nothing has turned it on"
        ]
    );
    assert_eq!(rom.winner(&["--config", "v35"]), "low");
    write(&rom.at("odm/overlay/config/config.xml"), "<config/>");
    assert_eq!(rom.winner(&[]), "low");
    assert_eq!(rom.winner(&["--config", "v29"]), "high");

    let order =
        ["product", "system", "odm", "oem", "system_ext", "vendor"].map(|it| format!("<partition name='{it}'/>"));
    write(
        &rom.at("product/overlay/partition_order.xml"),
        &format!("<partition-order>{}</partition-order>", order.concat()),
    );
    assert_eq!([rom.winner(&[]), rom.winner(&["--config", "v35"])], ["low", "high"]);
}

#[test]
fn a_configuration_overrules_the_manifests() {
    let rom = TestRom::new(33);
    rom.fixed("product", "unlisted", 9).fixed("product", "locked", 8).overlay("product", "on", "");
    rom.overlay("product", "spare", "");
    let config = rom.at("product/overlay/config/config.xml");
    let text = "\u{feff}<config>\r\n<overlay package='org.locked' mutable='false'/>\r\n<merge path='more/x/../b.xml'/></config>";
    write(&config, text);
    let merged = "<config><overlay package='org.on' enabled='true'/><overlay package='org.spare'/></config>";
    write(&rom.at("product/overlay/config/more/b.xml"), merged);
    assert_eq!(
        rom.outcomes(),
        [
            "org.locked off product/overlay/config/config.xml:2 makes it immutable, and does not enable it",
            "org.on won ",
            "org.spare off product/overlay/config/more/b.xml:1 does not enable it",
            "org.unlisted off product/overlay/config/config.xml does not list it, and overrules android:isStatic",
        ]
    );
    assert_eq!(rom.winner(&["--enable", "org.spare"]), "spare");
    let both = ["--enable", "org.spare", "--enable", "org.on", "--config"];
    assert_eq!(["v30", "v33"].map(|device| rom.winner(&[&both[..], &[device]].concat())), ["spare", "on"]);
    let found = findings(rom.0.path());
    assert!(found[0].contains("/locked.apk overlay-off") && found[1].contains("unlisted.apk overlay-off"), "{found:?}");
    write(&config, "<config xmlns:android='x'><overlay package='org.on' android:enabled='true'/></config>");
    assert_eq!(rom.winner(&[]), "on");
    write(&config, "<config><overlay package='org.gone'/></config>");
    assert!(rom.resolve(&[]).ok().stderr.contains("org.gone is not an overlay of this partition"));
    write(&config, text);
    assert!(rom.resolve(&["--enable", "org.locked"]).expect_status(2).stderr.contains("can't turn org.locked on"));
    assert!(rom.resolve(&["--enable", "org.spar"]).expect_status(2).stderr.contains("did you mean `org.spare`?"));

    for (text, fault) in [
        ("<config><merge path='config.xml'/></config>", "nests more than 5 deep"),
        ("<config><merge path='../../../x.xml'/></config>", "leads out of"),
        ("<config><overlay package='a'/><overlay package='a'/></config>", "configured already"),
        ("<config><overlay package='a'/><overlay package='b' mutable='false'/></config>", "must come before"),
        ("<config><overlay package='a' android:enabled='true'/></config>", "drop `android:`"),
        ("<config><overlay></config>", "config.xml:1"),
    ] {
        write(&config, text);
        assert!(rom.resolve(&[]).expect_status(2).stderr.contains(fault), "{text}");
        assert!(arscribe!("lint", rom.0.path()).expect_status(2).stderr.contains(fault), "{text}");
    }
}

#[test]
fn an_overlay_needs_all_its_properties() {
    let rom = TestRom::new(33);
    let needs =
        "android:requiredSystemPropertyName='ro.carrier,ro.sku' android:requiredSystemPropertyValue='home,dual'";
    rom.overlay("vendor", "dual", &format!("android:isStatic='true' {needs}"));
    assert_eq!(rom.outcomes(), ["org.dual off it needs ro.sku=dual, which is not set"]);
    assert_eq!(rom.winner(&["--property", "ro.sku=dual"]), "dual");
    assert_eq!(rom.winner(&["--property", "ro.sku=dual", "--config", "v29"]), "app");
    assert!(rom.resolve(&["--explain", "--config", "v29"]).ok().stdout.contains("which needs Android 11"));
    assert_eq!(rom.winner(&["--property", "ro.sku=dual", "--property", "ro.carrier=away"]), "app");
}

#[test]
fn some_overlays_are_never_installed() {
    let rom = TestRom::new(33);
    rom.fixed("system", "misplaced", 1)
        .fixed("vendor", "proud", 10_000)
        .fixed("vendor", "twin", 1)
        .fixed("product", "twin", 1);
    assert_eq!(
        findings(rom.0.path()),
        [
            "system/overlay/misplaced.apk overlay-off the overlay never applies: Android looks for no overlay there; put it in vendor/overlay",
            "vendor/overlay/proud.apk overlay-off the overlay never applies: it needs an android:priority from 0 to 9999",
            "vendor/overlay/twin.apk overlay-off the overlay never applies: product/overlay/twin.apk has the same package",
        ]
    );
    assert_eq!(objects(&rom.resolve(&["--config", "v29"]).ok())[0]["apk"], "vendor/overlay/twin.apk");
}

#[test]
fn a_default_overlay_yields_to_one_of_its_category() {
    let rom = TestRom::new(33);
    rom.overlay("product", "a", "android:category='c'").overlay("product", "b", "android:category='c'");
    assert_eq!(rom.winner(&["--property", "ro.boot.vendor.overlay.theme=org.a;org.b"]), "a");
}

#[test]
fn older_versions_look_in_fewer_places() {
    let rom = TestRom::new(19);
    rom.overlay("vendor", "plain", "android:priority='2'").fixed("vendor", "vendor", 1).fixed("product", "product", 3);
    assert_eq!(rom.winner(&[]), "app");
    let winners = ["v25", "v27", "v28"].map(|device| rom.winner(&["--config", device]));
    assert_eq!(winners, ["plain", "vendor", "product"]);
    let explained = rom.resolve(&["--explain", "--config", "v25"]).ok().stdout;
    assert!(explained.contains("only from API 28 on") && !explained.contains("static"), "{explained}");
}

#[test]
fn policies_go_by_partition_signer_and_age() {
    let rom = TestRom::new(33);
    let (app, overlay) = (guarded_app(&rom.at("system/app/App.apk")), rom.at("system_ext/overlay/O.apk"));
    let overlaid = |flags: &[&str]| {
        let lines = objects(&run(arscribe_command().arg("resolve").args(flags).arg("--json")).ok());
        let names = lines.iter().filter(|line| line["string"] == "overlay").map(|line| line["name"].as_str().unwrap());
        names.map(|name| name.trim_start_matches("org.app:string/")).collect::<Vec<_>>().join(" ")
    };
    let in_rom = [rom.0.path().to_str().unwrap(), "org.app"];
    greedy_overlay(&overlay, "<uses-sdk android:targetSdkVersion='28'/>");
    assert_eq!(overlaid(&in_rom), "closed elsewhere odm oem product public signature system vendor");
    let on_vendor = rom.at("vendor/overlay/O.apk");
    write(&on_vendor, "");
    std::fs::rename(&overlay, &on_vendor).unwrap();
    assert_eq!(overlaid(&in_rom), "public vendor");
    assert!(overlaid(&[&in_rom[..], &["--property", "ro.vndk.version=28"]].concat()).starts_with("closed"));
    assert_eq!(overlaid(&[app.to_str().unwrap(), "--overlay", on_vendor.to_str().unwrap(), "--partition", "data"]), "");
    std::fs::remove_file(on_vendor).unwrap();
    greedy_overlay(&overlay, "");
    assert_eq!(overlaid(&in_rom), "public system");
    for apk in [&app, &overlay] {
        arscribe!("sign", apk, "--debug-key", "-o", apk).ok();
    }
    assert_eq!(overlaid(&in_rom), "public signature system");
    let by_hand = [app.to_str().unwrap(), "--overlay", overlay.to_str().unwrap()];
    assert_eq!(overlaid(&by_hand), "public signature system");
    assert_eq!(overlaid(&[&by_hand[..], &["--partition", "data"]].concat()), "public signature");
    let forbidden = findings(rom.0.path());
    assert_eq!(forbidden.len(), 6);
    assert!(
        forbidden[0]
            .ends_with("overlay-forbidden string/closed never applies: the target does not declare it overlayable")
    );
}

#[test]
fn lint_finds_values_that_never_apply() {
    let rom = TestRom::new(33);
    let needs = "android:requiredSystemPropertyName='ro.sku' android:requiredSystemPropertyValue='dual'";
    rom.fixed("vendor", "low", 1).overlay("vendor", "theme", "");
    rom.overlay("vendor", "sometimes", &format!("android:isStatic='true' android:priority='5' {needs}"));
    assert_eq!(findings(rom.0.path()), [""; 0]);

    let baseline = tempfile::tempdir().unwrap();
    let values =
        "<string name='who'>@string/helper</string><string name='helper'>x</string><string name='whoo'>x</string>";
    let manifest = "<overlay android:targetPackage='org.app' android:isStatic='true' android:priority='2'/>";
    build(&rom.at("product/overlay/high.apk"), "org.high", manifest, &[("values/v.xml", values)]);
    assert_eq!(
        findings(rom.0.path()),
        [
            "product/overlay/high.apk overlay-unmatched string/whoo never applies: org.app has no such resource; \
             did you mean `who`?",
            "vendor/overlay/low.apk overlay-beaten string/who never applies: product/overlay/high.apk (static, priority 2) \
             always replaces it",
        ]
    );
    let added = arscribe!("resolve", rom.0.path(), "org.app:string/whoo").expect_status(2);
    assert!(added.stderr.contains("high.apk has `string/whoo`, and an overlay can't add a resource"));
    crate::support::copy_folder(rom.0.path(), baseline.path());
    arscribe!("lint", rom.0.path(), "--baseline", baseline.path()).ok();
    arscribe!("lint", rom.0.path(), "--allow", "overlay-unmatched,overlay-beaten").ok();
}

#[test]
fn an_overlay_that_we_make_has_its_category_and_its_property() {
    let rom = TestRom::new(33);
    let (app, edited, overlay) = (rom.at("system/app/App.apk"), rom.at("edited"), rom.at("vendor/overlay/O.apk"));
    arscribe!("set", app, "string/who=made", "-o", edited).ok();
    write(&overlay, "");
    let manifest = ["--static", "--category", "org.colour", "--required-property", "ro.sku=dual", "-o"];
    run(arscribe_command().arg("overlay").args([&app, &edited]).args(manifest).arg(&overlay)).ok();
    assert_eq!([rom.winner(&[]), rom.winner(&["--property", "ro.sku=dual"])], ["app", "made"]);
    let both = arscribe!("overlay", app, edited, "--required-property=a=1", "--required-property=a=2", "-o", overlay);
    assert!(both.expect_status(2).stderr.contains("two values"));
    assert!(
        arscribe!("dump", overlay, "--xml", "AndroidManifest.xml")
            .ok()
            .stdout
            .contains("android:category=\"org.colour\"")
    );
}
