//! Cases that no compiler would produce, or that need an overlay, on tables made by hand.

use super::loaded::LoadedApk;
use super::{Assets, Cookie, ResolveError, Theme, Verdict};
use crate::binary::table::{Bag, BagItem, Body, Entry, FeatureFlag, Group, Library, Package, StagedAlias, Table};
use crate::binary::{ResId, Value, ValueType};

/// A package of one type, whose rows are a name, a configuration and a body. Ids follow the order of the names.
fn package(id: u8, name: &str, rows: &[(&str, &str, Body)]) -> Package {
    let mut package = Package { id, name: name.into(), ..Package::default() };
    let kind = package.type_or_insert(1, "item");
    for (name, config, body) in rows {
        let index = kind.named().find(|row| row.1 == *name).map_or(kind.resources.len() as u16, |row| row.0);
        kind.resource_or_insert(index).name = Some(name.to_string());
        let variant = config.parse::<crate::Config>().unwrap().into();
        kind.groups.push(Group { variant, entries: vec![Entry::new(index, body.clone())] });
    }
    package
}

fn push(assets: &mut Assets, package: Package, target: Option<Cookie>) -> Cookie {
    let table = Table { packages: vec![package], ..Table::default() };
    let apk = LoadedApk { table, ..LoadedApk::default() };
    match target {
        Some(target) => assets.push_overlay(apk, target, Default::default()).unwrap(),
        None => assets.push(apk).unwrap(),
    }
}

fn app(config: &str, rows: &[(&str, &str, Body)]) -> Assets {
    let mut assets = Assets::new(&config.parse().unwrap());
    push(&mut assets, package(0x7f, "app", rows), None);
    assets
}

fn id(entry: u16) -> ResId {
    ResId::new(0x7f, 1, entry)
}

fn number(data: u32) -> Body {
    Body::Value(Value::new(ValueType::DECIMAL, data))
}

fn reference(kind: ValueType, to: ResId) -> Body {
    Body::Value(Value::new(kind, to.bits()))
}

fn style(parent: ResId, items: &[(ResId, Body)]) -> Body {
    let items = items.iter().map(|(key, body)| BagItem { key: *key, value: body.values().next().unwrap() });
    Body::Bag(Box::new(Bag { parent, items: items.collect() }))
}

fn end(assets: &Assets, id: ResId) -> Result<u32, ResolveError> {
    assets.resolve(id, None).map(|entry| entry.value.data)
}

#[test]
fn cycles_of_references_parents_and_attributes_are_errors() {
    let to = |entry| reference(ValueType::REFERENCE, id(entry));
    let asks = reference(ValueType::ATTRIBUTE, id(9));
    let assets = app(
        "",
        &[
            ("a", "", to(1)),
            ("b", "", to(0)),
            ("own_parent", "", style(id(2), &[])),
            ("theme", "", style(ResId::NONE, &[(id(9), to(4))])),
            ("themed", "", asks),
        ],
    );
    assert_eq!(end(&assets, id(0)), Err(ResolveError::Cycle(vec![id(1), id(0)])));
    assert_eq!(assets.bag(id(2)).unwrap_err(), ResolveError::Cycle(vec![id(2)]));
    let mut theme = Theme::default();
    assert_eq!(assets.resolve(id(4), Some(&theme)).unwrap_err(), ResolveError::NotInTheme(id(9)));
    theme.apply(&assets.bag(id(3)).unwrap());
    assert_eq!(assets.resolve(id(4), Some(&theme)).unwrap_err(), ResolveError::Cycle(vec![id(9), id(4)]));
    assert_eq!(end(&assets, id(4)), Ok(id(9).bits()));
}

#[test]
fn a_chain_ends_where_android_gives_up() {
    let names: Vec<String> = (0..=22).map(|index| index.to_string()).collect();
    let body = |index: u16| if index == 22 { number(7) } else { reference(ValueType::REFERENCE, id(index + 1)) };
    let assets = app("", &(0..).zip(&names).map(|(index, name)| (&**name, "", body(index))).collect::<Vec<_>>());
    assert_eq!(end(&assets, id(1)), Ok(7));
    assert_eq!(end(&assets, id(0)), Err(ResolveError::TooDeep(id(22))));
}

#[test]
fn a_style_overrides_what_it_inherits() {
    let framework_style = ResId::new(1, 3, 0);
    let parent = style(framework_style, &[(id(7), number(1)), (id(8), number(2))]);
    let assets = app("", &[("parent", "", parent), ("child", "", style(id(0), &[(id(8), number(3))]))]);
    let bag = assets.bag(id(1)).unwrap();
    let items: Vec<_> = bag.items.iter().map(|item| (item.key, item.value.data, item.source)).collect();
    assert_eq!(items, [(id(7), 1, id(0)), (id(8), 3, id(1))]);
    assert_eq!(bag.missing_ancestor, Some(ResolveError::NotLoaded(framework_style)));
}

#[test]
fn an_overlay_wins_only_where_it_suits_the_device_as_well() {
    let mut assets = app("fr", &[("a", "", number(1)), ("a", "fr", number(2)), ("b", "de", number(3))]);
    push(&mut assets, package(0x7f, "skin", &[("b", "", number(4)), ("a", "", number(5))]), Some(Cookie(0)));
    assert_eq!(end(&assets, id(0)), Ok(2));
    assert_eq!(assets.explain(id(0))[2].verdict.to_string(), "loses to fr on locale");
    assert_eq!(assets.explain(id(1))[1].verdict, Verdict::NothingToOverlay);
    assets.set_config(&"es".parse().unwrap());
    assert_eq!(end(&assets, id(0)), Ok(5));
    let verdicts: Vec<_> = assets.explain(id(0)).iter().map(|candidate| candidate.verdict).collect();
    assert_eq!(verdicts, [Verdict::Overlaid, Verdict::Mismatch("locale"), Verdict::Chosen]);
}

#[test]
fn an_overlay_refers_to_its_own_resources_and_takes_its_id_after_libraries() {
    let to = |entry| reference(ValueType::REFERENCE, id(entry));
    let mut assets = app("", &[("a", "", number(1)), ("b", "", number(2)), ("c", "", number(3))]);
    let rows = [("own", "", number(4)), ("a", "", to(0)), ("b", "", to(3)), ("c", "", number(5))];
    push(&mut assets, package(0x7f, "skin", &rows), Some(Cookie(0)));
    push(&mut assets, package(0, "library", &[]), None);
    assert_eq!(assets.get(id(0)).unwrap().value.target(), Some(ResId::new(0x03, 1, 0)));
    assert_eq!(assets.get(id(1)).unwrap().value.target(), Some(ResId::new(0x03, 1, 3)));
    assert_eq!((end(&assets, id(0)), end(&assets, id(1))), (Ok(4), Ok(5)));
    // Android 10 reads the overlay's ids as the target's.
    assets.set_config(&"v29".parse().unwrap());
    assert_eq!(assets.get(id(1)).unwrap().value.target(), Some(id(3)));
}

#[test]
fn dynamic_references_go_through_the_library_table_and_staged_aliases() {
    let (staged, finalized) = (ResId::new(1, 0xfe, 0), ResId::new(1, 1, 0));
    let to = |id| reference(ValueType::DYNAMIC_REFERENCE, id);
    let mut client = package(0x7f, "app", &[("a", "", to(ResId::new(0x02, 1, 0))), ("b", "", to(staged))]);
    client.libraries.push(Library { id: 0x02, name: "second".into() });
    let mut framework = package(1, "android", &[("new", "", number(3))]);
    framework.staged_aliases.push(StagedAlias { staged, finalized });

    let mut assets = Assets::new(&Default::default());
    for package in [framework, client, package(0, "first", &[("x", "", number(1))])] {
        push(&mut assets, package, None);
    }
    assert_eq!(end(&assets, id(0)), Err(ResolveError::MissingLibrary("second".into())));
    push(&mut assets, package(0, "second", &[("x", "", number(2))]), None);
    assert_eq!((end(&assets, id(0)), end(&assets, id(1))), (Ok(2), Ok(3)));
}

#[test]
fn a_flag_is_off_until_it_is_set() {
    let mut flagged = package(0x7f, "app", &[("a", "", number(1)), ("a", "", number(2))]);
    for (group, is_negated) in flagged.types[0].groups.iter_mut().zip([false, true]) {
        group.variant.flag = Some(FeatureFlag { name: "new".into(), is_negated });
    }
    let mut assets = Assets::new(&Default::default());
    push(&mut assets, flagged, None);
    assert_eq!((end(&assets, id(0)), assets.explain(id(0))[0].verdict), (Ok(2), Verdict::Flagged("new")));
    assets.set_feature_flag("new", true);
    assert_eq!(end(&assets, id(0)), Ok(1));
    assets.set_config(&"v36".parse().unwrap());
    assert_eq!(end(&assets, id(0)), Err(ResolveError::NoValue(id(0))));
}

#[test]
fn only_the_frameworks_aliases_count_and_only_from_android_12() {
    for (package_id, config, is_applied) in [(0x01, "v31", true), (0x01, "v30", false), (0x7f, "v31", false)] {
        let [first, staged, finalized] = [0, 9, 1].map(|entry| ResId::new(package_id, 1, entry));
        let rows = [("a", "", reference(ValueType::DYNAMIC_REFERENCE, staged)), ("b", "", number(1))];
        let mut aliasing = package(package_id, "p", &rows);
        aliasing.staged_aliases.push(StagedAlias { staged, finalized });
        let mut assets = Assets::new(&config.parse().unwrap());
        push(&mut assets, aliasing, None);
        assert_eq!(end(&assets, first).is_ok(), is_applied, "{package_id} on {config}");
    }
}

#[test]
fn a_devices_version_is_raised_to_what_its_qualifiers_imply() {
    let rows = [("a", "", number(0)), ("a", "v13", number(13)), ("a", "v35", number(35))];
    assert_eq!(
        ["", "v9", "sw600dp-v9", "sw600dp", "v36"].map(|config| end(&app(config, &rows), id(0)).unwrap()),
        [0, 0, 13, 13, 35]
    );
}
