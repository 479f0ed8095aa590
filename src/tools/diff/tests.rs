use crate::Apk;
use crate::binary::Value;
use crate::binary::table::{Body, Entry, Package, Table, TableLayout};

/// A bare table of packages, by id and name, that each have a `bool/on` with this value.
fn table(packages: &[(u8, &str, bool)]) -> Apk {
    let mut table = Table::default();
    for &(id, name, is_on) in packages {
        let mut package = Package { id, name: name.into(), ..Package::default() };
        let bools = package.type_or_insert(1, "bool");
        bools.resource_or_insert(0).name = Some("on".into());
        bools.group_or_insert(&Default::default()).put(Entry::new(0, Body::Value(Value::boolean(is_on))));
        table.packages.push(package);
    }
    Apk::from_bytes(table.write(&TableLayout::default()).unwrap(), &Default::default()).unwrap()
}

fn lines(old: &Apk, new: &Apk) -> Vec<String> {
    old.diff(new).unwrap().differences.iter().map(ToString::to_string).collect()
}

#[test]
fn the_apps_own_package_has_no_prefix_even_if_it_is_not_the_first() {
    let vendors = |is_on| table(&[(0x01, "android", is_on), (0x7f, "org.example", is_on)]);
    assert_eq!(
        lines(&vendors(false), &vendors(true)),
        ["changed bool/on (default): false -> true", "changed android:bool/on (default): false -> true"]
    );
}

#[test]
fn a_renamed_package_is_paired_but_a_removed_one_is_not() {
    let app = |name| table(&[(0x7f, name, true)]);
    assert_eq!(lines(&app("a.b"), &app("c.d")), ["removed package a.b: id 0x7f", "added   package c.d: id 0x7f"]);
    let (both, one) = (table(&[(0x01, "android", false), (0x7f, "a.b", true)]), table(&[(0x01, "android", false)]));
    assert_eq!(lines(&both, &one), ["removed bool/on (default): true", "removed package a.b: id 0x7f"]);
}

/// The clock of one version of the small ROM, with the framework of one version or with none.
fn clock(version: &str, framework_version: Option<&str>) -> Apk {
    let mut options = crate::OpenOptions::default();
    let framework = framework_version.map(|it| format!("testdata/roms/{it}/system/framework/platform-res.apk"));
    options.frameworks.paths.extend(framework.map(Into::into));
    let bytes = std::fs::read(format!("testdata/roms/{version}/system/app/Clock/Clock.apk")).unwrap();
    Apk::from_bytes(bytes, &options).unwrap()
}

#[test]
fn references_into_a_framework_go_by_name_if_both_sides_have_it() {
    let has_hands = |old: Apk, new: Apk| lines(&old, &new).iter().any(|line| line.starts_with("changed color/hands"));
    assert!(!has_hands(clock("1.0", Some("1.0")), clock("2.0", Some("2.0"))));
    assert!(has_hands(clock("1.0", None), clock("2.0", Some("2.0"))));
    assert_eq!(lines(&clock("1.0", None), &clock("1.0", Some("2.0"))), [""; 0]);
    // The same id is another colour in the other framework.
    assert!(has_hands(clock("1.0", Some("1.0")), clock("1.0", Some("2.0"))));
}
