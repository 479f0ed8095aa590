//! `Apk`, as a program uses it.

mod three_ways;
mod tools;

use std::fs;
use std::path::Path;

use arscribe::model::{
    AttrDefinition, AttrMember, Color, Dimension, Element, File, Formats, Parent, Quantity, Reference, Style, Text,
    Unit, Value,
};
use arscribe::{Apk, Config, ErrorKind, ResourceName, Signing, SigningKey};

use crate::diff::{edit, entry_of, tree_of};
use crate::support::{arscribe, corpus, files_below, peer_file, testdata, tool};

fn open(path: &Path) -> Apk {
    Apk::open(path, &Default::default()).unwrap()
}

fn settings() -> Apk {
    open(&testdata("Settings.apk"))
}

fn name(text: &str) -> ResourceName {
    text.parse().unwrap()
}

fn config(text: &str) -> Config {
    text.parse().unwrap()
}

fn get(apk: &Apk, resource: &str, qualifiers: &str) -> Option<Value> {
    apk.get(&name(resource), &config(qualifiers)).unwrap()
}

/// The APK as it opens once it is saved, and the changes that saving lists.
fn saved(apk: &mut Apk) -> (Apk, Vec<String>) {
    let saved = apk.to_bytes(&Default::default()).unwrap();
    let changes = saved.report.changes.iter().map(ToString::to_string).collect();
    (Apk::from_bytes(saved.bytes, &Default::default()).unwrap(), changes)
}

fn refusal(apk: &mut Apk) -> String {
    apk.to_bytes(&Default::default()).unwrap_err().to_string()
}

/// Reads every value and the manifest, and sets each again.
fn assert_setting_what_it_has_changes_nothing(path: &Path) {
    let mut apk = open(path);
    for resource in apk.resources().unwrap() {
        for config in &resource.configs {
            let value = apk.get(&resource.name, config).unwrap().unwrap();
            apk.set(&resource.name, config, value).unwrap_or_else(|error| panic!("{error}"));
        }
    }
    apk.set_manifest(apk.manifest().unwrap()).unwrap();
    let saved = apk.to_bytes(&Default::default()).unwrap_or_else(|error| panic!("{error}"));
    assert_eq!(saved.report.changes, [], "{}", path.display());
    assert!(saved.bytes == fs::read(path).unwrap(), "{}", path.display());
}

#[test]
fn setting_what_an_apk_has_changes_no_byte() {
    let apks = files_below(&testdata("apks"));
    assert!(apks.len() >= 10);
    for path in apks.iter().chain([&testdata("Settings.apk")]) {
        assert!(open(path).to_bytes(&Default::default()).unwrap().bytes == fs::read(path).unwrap());
        assert_setting_what_it_has_changes_nothing(path);
    }
}

#[test]
#[ignore = "needs the corpus"]
fn setting_what_a_real_apk_has_changes_no_byte() {
    use rayon::prelude::*;
    corpus().par_iter().for_each(|path| assert_setting_what_it_has_changes_nothing(path));
}

#[test]
fn values_are_typed() {
    let apk = settings();
    assert_eq!(get(&apk, "string/app_name", "b+ast+ES"), Some("Axustes".into()));
    assert_eq!(get(&apk, "string/app_name", "es-rMX"), None);
    assert_eq!(get(&apk, "color/accent", "default"), Some(Color::from_argb(0xff00_a3c4).into()));
    let Some(Value::Dimension(height)) = get(&apk, "dimen/tile_height", "default") else { panic!() };
    assert_eq!((height.amount(), height.unit(), height.to_string()), (72.0, Unit::Dp, "72dp".to_owned()));
    let Some(Value::Text(warning)) = get(&apk, "string/reset_warning", "default") else { panic!() };
    assert!(warning.spans.iter().any(|span| (&*span.tag, span.first, span.last) == ("b", 12, 24)), "{warning:?}");
    let Some(Value::Plurals(apps)) = get(&apk, "plurals/apps_installed", "default") else { panic!() };
    assert!(apps.get(Quantity::Other).unwrap().as_str().unwrap().contains("%"));
    let Some(Value::File(card)) = get(&apk, "drawable/card", "xhdpi") else { panic!() };
    assert_eq!(card.extension(), "9.png");
    assert_eq!(Some(card.read().unwrap()), entry_of(&testdata("Settings.apk"), "res/drawable-xhdpi-v4/card.9.png"));
    assert!(matches!(get(&apk, "layout/tile", "default"), Some(Value::Xml(_))));

    let manifest = apk.manifest().unwrap();
    let label = manifest.child("application").unwrap().attribute("android:label");
    assert_eq!(label, Some(&name("string/app_name").into()));
    let listed = apk.resource(&name("string/app_name")).unwrap().unwrap();
    assert!(listed.configs[0].is_default() && listed.configs.contains(&config("es")) && listed.id.is_some());
}

/// One edit of each kind.
fn edit_everything(apk: &mut Apk) {
    let default = Config::default();
    let mut text = Text::from("It's ");
    text.push_styled("new", "b");
    // A value may refer to what is added later.
    apk.set(&name("string/app_name"), &config("fr"), name("string/zebra")).unwrap();
    apk.add(&name("string/zebra"), &default, text).unwrap();
    apk.add(&name("string/aardvark"), &default, "@first").unwrap();
    apk.set(&name("dimen/tile_height"), &config("sw720dp"), Dimension::new(1.5, Unit::Mm).unwrap()).unwrap();
    let mut mood = AttrDefinition::new(Formats::ENUM);
    mood.members.push(AttrMember { id: "id/calm".parse().unwrap(), value: 7.into() });
    apk.add(&name("attr/mood"), &default, mood).unwrap();
    let mut style = Style::default();
    style.set(name("attr/mood"), Value::Named("calm".into()));
    style.set(name("android:attr/textStyle"), Value::Named("bold|italic".into()));
    apk.add(&name("style/Meter.Loud"), &default, style).unwrap();
    let view = Element::new("View").with("app:mood", Value::Named("calm".into())).with("android:alpha", 0.5);
    apk.add(&name("layout/fresh"), &default, view).unwrap();
    let card = File::open(testdata("settings/res/drawable-mdpi/card.9.png")).unwrap();
    apk.add(&name("drawable/frame"), &config("hdpi"), card).unwrap();
    apk.rename(&name("string/zebra"), "yak").unwrap();
    assert!(apk.remove_value(&name("string/app_name"), &config("es")).unwrap());
    let mut manifest = apk.manifest().unwrap();
    manifest.push(Element::new("uses-permission").with("android:name", "android.permission.INTERNET"));
    apk.set_manifest(manifest).unwrap();
    apk.write_entry("assets/notes.txt", "hello").unwrap();
}

#[test]
fn edits_are_saved_and_listed() {
    let mut apk = settings();
    edit_everything(&mut apk);
    assert_eq!(get(&apk, "string/app_name", "fr"), Some(name("string/yak").into()));
    assert!(apk.entries().unwrap().contains(&"res/layout/fresh.xml".to_owned()));
    let (reopened, changes) = saved(&mut apk);
    assert_eq!(
        changes[1..],
        [
            "removed string/app_name (es)",
            "added   string/yak (default)",
            "added   string/aardvark (default)",
            "added   dimen/tile_height (sw720dp-v13)",
            "added   id/calm (default)",
            "added   attr/mood (default)",
            "added   style/Meter.Loud (default)",
            "added   layout/fresh (default)",
            "added   drawable/frame (hdpi-v4)",
            "changed AndroidManifest.xml",
            "added   assets/notes.txt",
        ]
    );
    let id = |text| reopened.resource(&name(text)).unwrap().unwrap().id.unwrap().bits();
    assert_eq!(id("string/yak"), id("string/aardvark") + 1);
    let Some(Value::Style(style)) = get(&reopened, "style/Meter.Loud", "default") else { panic!() };
    assert_eq!(style.parent, Parent::Style(name("style/Meter").into()));
    assert_eq!(style.items.iter().map(|item| &item.value).collect::<Vec<_>>(), [&Value::Hex(3), &Value::Integer(7)]);
    assert_eq!(reopened.read_entry("assets/notes.txt").unwrap(), b"hello");
    // Saving again gives the same.
    assert_eq!(saved(&mut apk).1, changes);
}

#[test]
#[ignore = "needs aapt2 and apksigner"]
fn aapt2_reads_the_edits_and_apksigner_takes_the_signature() {
    let (folder, mut apk) = (tempfile::tempdir().unwrap(), settings());
    edit_everything(&mut apk);
    let out = folder.path().join("out.apk");
    apk.sign(SigningKey::debug(folder.path()).unwrap(), &out).unwrap();
    tool!("apksigner", "verify", out).ok();

    let aapt2 = peer_file("aapt2");
    let table = tool!(aapt2, "dump", "resources", out).ok().stdout;
    for expected in
        ["(fr) @string/yak", "\"It's new\" b:5,7", "\"@first\"", "(sw720dp) 1.500000mm", "parent=style/Meter", "calm("]
    {
        assert!(table.replace("-v13", "").contains(expected), "{expected}: {table}");
    }
    let layout = tool!(aapt2, "dump", "xmltree", out, "--file", "res/layout/fresh.xml").ok().stdout;
    assert!(layout.contains("android:alpha(0x0101031f)=0.5") && layout.contains("res-auto:mood(0x7f"), "{layout}");
    assert!(tool!(aapt2, "dump", "permissions", out).ok().stdout.contains("android.permission.INTERNET"));
}

#[test]
fn source_and_elements_bring_their_ids() {
    let (mut apk, android) = (settings(), "http://schemas.android.com/apk/res/android");
    let source = format!("<View xmlns:android='{android}' android:labelFor='@+id/b'/>");
    let view = apk
        .parse_xml("view.xml", source)
        .unwrap()
        .with("android:id", name("id/a"))
        .with(&format!("{{{android}}}alpha"), 1);
    apk.add(&name("layout/view"), &Config::default(), view).unwrap();
    let (reopened, _) = saved(&mut apk);
    for id in ["id/a", "id/b", "layout/view"].map(name) {
        assert_eq!(apk.id_of(&id).ok(), reopened.resource(&id).unwrap().unwrap().id);
    }
    let Some(Value::Xml(view)) = get(&reopened, "layout/view", "default") else { panic!() };
    assert_eq!(view.attribute("android:alpha"), Some(&Value::Float(1.0)));
    let fault = apk.parse_xml("view.xml", "<View\n a='@string/gone'/>").unwrap_err();
    assert_eq!(fault.diagnostics()[0].line_and_column(), Some((2, 5)));
}

#[test]
fn feature_flags_last_through_an_edit_and_mark_their_entry() {
    let scratch = tempfile::tempdir().unwrap();
    let [built, edited, tree] = ["app.apk", "edited.apk", "tree"].map(|name| scratch.path().join(name));
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases/annotations/feature-flags/app");
    arscribe!("build", source, "-o", built).ok();
    assert_setting_what_it_has_changes_nothing(&built);

    let mut apk = open(&built);
    let mut root = apk.xml("res/xml/a.xml").unwrap();
    let item = root.elements_mut().last().unwrap();
    assert_eq!(item.attribute("android:featureFlag"), Some(&Value::from("!p.flag")));
    item.set_attribute("android:text", "Off");
    apk.set_xml("res/xml/a.xml", root).unwrap();
    apk.set_xml("res/xml/b.xml", Element::new("list").with("android:featureFlag", "p.other")).unwrap();
    fs::write(&edited, apk.to_bytes(&Default::default()).unwrap().bytes).unwrap();

    arscribe!("decode", edited, "-o", tree).ok();
    let text = |path: &str| fs::read_to_string(tree.join(path)).unwrap();
    for expected in ["arscribe:flags-in-headers", r#"android:featureFlag="!p.flag""#, r#"android:text="Off""#] {
        assert!(text("res/xml/a.xml").contains(expected), "{expected}");
    }
    // That key would be there if an entry's mark differed from its file.
    assert!(text("res/xml/b.xml").contains("p.other") && !text("arscribe.toml").contains("uses-feature-flags"));
}

#[test]
fn a_rename_keeps_the_id_and_moves_the_file() {
    let mut apk = settings();
    let id = apk.resource(&name("drawable/card")).unwrap().unwrap().id;
    apk.rename(&name("drawable/card"), "sheet").unwrap();
    apk.rename(&name("string/app_name"), "title").unwrap();
    assert_eq!(apk.resource(&name("drawable/card")).unwrap(), None);
    let label = |apk: &Apk| apk.manifest().unwrap().child("application").unwrap().attribute("android:label").cloned();
    assert_eq!(label(&apk), Some(name("string/title").into()));

    let (reopened, changes) = saved(&mut apk);
    assert_eq!(
        changes,
        ["changed drawable/sheet, which was drawable/card", "changed string/title, which was string/app_name"]
    );
    assert_eq!(reopened.resource(&name("drawable/sheet")).unwrap().unwrap().id, id);
    assert_eq!(label(&reopened), Some(name("string/title").into()));
    let entries = reopened.entries().unwrap();
    assert!(
        entries.iter().any(|entry| entry.ends_with("/sheet.9.png"))
            && !entries.iter().any(|entry| entry.contains("card"))
    );
}

#[test]
fn what_is_still_needed_cannot_be_removed() {
    let mut apk = settings();
    let title = get(&apk, "string/app_name", "default").unwrap();
    let id = apk.resource(&name("string/app_name")).unwrap().unwrap().id;
    apk.remove(&name("string/app_name")).unwrap();
    assert!(refusal(&mut apk).contains("`string/app_name` was removed, but "));
    // The APK can be mended, and the resource has its id again.
    apk.add(&name("string/app_name"), &Config::default(), title).unwrap();
    assert_eq!(saved(&mut apk).0.resource(&name("string/app_name")).unwrap().unwrap().id, id);

    apk.remove_entry("res/layout/tile.xml").unwrap();
    assert!(refusal(&mut apk).ends_with("res/layout/tile.xml was removed, but it is the file of `layout/tile`"));
    assert_eq!(apk.read_entry("AndroidManifest.xml").ok(), entry_of(&testdata("Settings.apk"), "AndroidManifest.xml"));
    apk.set(&name("layout/tile"), &Config::default(), Element::new("View")).unwrap();
    assert_eq!(get(&saved(&mut apk).0, "layout/tile", "default"), Some(Element::new("View").into()));
}

#[test]
fn mistakes_have_a_kind_and_a_place() {
    let (mut apk, default) = (settings(), Config::default());
    let misspelt = apk.set(&name("string/app_nmae"), &default, "x").unwrap_err();
    assert_eq!(misspelt.kind(), ErrorKind::NotFound);
    assert!(misspelt.to_string().ends_with("Settings.apk: `string/app_nmae` is not defined; did you mean `app_name`?"));
    let kinds = [
        apk.add(&name("string/app_name"), &default, "x"),
        apk.rename(&name("color/accent"), "primary"),
        apk.set(&name("color/accent"), &default, "#f00"),
        apk.set(&name("layout/tile"), &default, File::new("xml", "<View/>")),
        apk.add(&name("strng/a"), &default, "x"),
        apk.write_entry("../escape", "x"),
        apk.write_entry("resources.arsc", "x"),
    ];
    let kinds = kinds.map(|result| result.unwrap_err().kind());
    assert_eq!(kinds[..2], [ErrorKind::AlreadyExists; 2]);
    assert_eq!(kinds[2..], [ErrorKind::InvalidArgument; 5]);
    assert_eq!(saved(&mut apk).1, [""; 0]);

    for (view, expected) in [
        (
            Element::new("View").with("android:layout_width", "12dp"),
            "<View> android:layout_width: expected dimension|enum, found text",
        ),
        (Element::new("View").with("android:layout_width", Value::Named("match".into())), "one of "),
        (Element::new("View").with("android:visibility", 7), "expected enum, found an integer"),
        (Element::new("View").with("android:text", "a").with("0x0101014f", "b"), "android:text twice"),
        (Element::new("View").with("android:txet", "a"), "did you mean `text`?"),
        (
            Element::new("View").with("android:text", "string/gone".parse::<Reference>().unwrap()),
            "`string/gone` is not defined",
        ),
    ] {
        apk.set(&name("layout/tile"), &default, view).unwrap();
        let message = refusal(&mut apk);
        assert!(message.contains("layout/tile (default): ") && message.contains(expected), "{message}");
    }
    assert_eq!(apk.write_entry("res/layout/tile.xml", "x").unwrap_err().kind(), ErrorKind::InvalidArgument);
}

#[test]
fn an_opened_tree_saves_as_it_builds() {
    let folder = tempfile::tempdir().unwrap();
    let [signed, built] = ["signed.apk", "built.apk"].map(|file| folder.path().join(file));
    settings().sign(SigningKey::debug(folder.path()).unwrap(), &signed).unwrap();
    let tree = tree_of(&signed, folder.path());
    let open_tree = || Apk::open_tree(&tree, &Default::default()).unwrap();
    assert!(open_tree().to_bytes(&Default::default()).unwrap().bytes == fs::read(&signed).unwrap());

    edit(&tree, "res/values-es/strings.xml", "Ajustes", "Opciones");
    for (signing, flags) in [(Signing::Remove, &[][..]), (Signing::Keep, &["-c"])] {
        crate::support::run(
            crate::support::arscribe_command().arg("build").arg(&tree).arg("-o").arg(&built).args(flags),
        )
        .ok();
        let saved = open_tree().to_bytes(&signing.into()).unwrap();
        assert!(saved.bytes == fs::read(&built).unwrap());
        assert_eq!(saved.report.changes[0].name, "string/app_name");
        let said = if flags.is_empty() { "removed the signature" } else { "left out the v2 signature" };
        assert!(matches!(&saved.report.diagnostics[..], [only] if only.to_string().contains(said)));
    }
    assert_eq!(arscribe!("diff", signed, built).expect_status(1).stdout.lines().count(), 1);
}
