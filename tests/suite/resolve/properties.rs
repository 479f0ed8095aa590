//! Which system properties a ROM's device has. The expected values come from reading the source of Android's `init`.

use super::source::write;
use super::test_rom::TestRom;

/// A ROM whose overlay `dual` needs the property to be `dual`.
fn rom_needing(property: &str, api: u16) -> TestRom {
    let rom = TestRom::new(api);
    let needs = format!("android:requiredSystemPropertyName='{property}' android:requiredSystemPropertyValue='dual'");
    rom.overlay("vendor", "dual", &format!("android:isStatic='true' {needs}"));
    rom
}

#[test]
fn the_first_definition_of_a_read_only_property_counts_before_android_10() {
    for (property, api, winner) in [("ro.sku", 28, "dual"), ("ro.sku", 29, "app"), ("sku", 28, "app")] {
        let rom = rom_needing(property, api);
        write(&rom.at("vendor/default.prop"), &format!("{property}=dual"));
        write(&rom.at("vendor/build.prop"), &format!("{property}=single"));
        assert_eq!(rom.winner(&[]), winner, "{property} on {api}");
    }
}

#[test]
fn every_file_that_init_reads_counts_and_no_other() {
    let rom = rom_needing("ro.sku", 33);
    for (file, winner) in [
        ("default.prop", "dual"),
        ("system/etc/prop.default", "dual"),
        ("system/vendor/default.prop", "dual"),
        ("vendor_dlkm_a/etc/build.prop", "dual"),
        ("vendor/odm_dlkm/etc/build.prop", "dual"),
        ("vendor/sku.prop", "app"),
    ] {
        write(&rom.at(file), "ro.sku=dual");
        assert_eq!(rom.winner(&[]), winner, "{file}");
        std::fs::remove_file(rom.at(file)).unwrap();
    }
}

#[test]
fn imports_are_followed_or_named() {
    let rom = rom_needing("ro.sku", 33);
    write(&rom.at("vendor/odm/etc/b.prop"), "ro.sku=dual");
    for (line, winner, said) in [
        ("import /odm/etc/b.prop", "dual", ""),
        ("import /vendor/odm/etc/b.prop ro.s*", "dual", ""),
        ("import /odm/etc/b.prop ro.s", "app", ""),
        ("import /odm/etc/${ro.boot.sku:-b}.prop", "dual", ""),
        ("import /odm/etc/c.prop", "app", "it imports /odm/etc/c.prop"),
        ("import /vendor/build.prop\nimport /vendor/build.prop", "app", "after the first 100"),
        ("import /odm/etc/${ro.boot.sku}.prop", "app", "--property ro.boot.sku="),
    ] {
        write(&rom.at("vendor/build.prop"), line);
        assert_eq!(rom.winner(&[]), winner, "{line}");
        assert!(rom.resolve(&[]).stderr.contains(said), "{line}");
    }
    assert_eq!(rom.winner(&["--property", "ro.boot.sku=b"]), "dual");
}

#[test]
fn a_products_property_comes_from_a_partitions() {
    let rom = rom_needing("ro.product.device", 33);
    write(&rom.at("vendor/build.prop"), "ro.product.vendor.device=dual\nro.product.system.device=generic");
    assert_eq!(rom.winner(&[]), "dual");
}

#[test]
fn the_persons_locale_beats_the_products() {
    let rom = TestRom::new(33);
    write(&rom.at("vendor/build.prop"), "ro.product.locale=en-US");
    assert!(rom.resolve(&["--property", "persist.sys.locale=fr-FR"]).ok().stderr.contains("device is fr-rFR-v33"));
}
