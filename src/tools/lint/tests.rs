use super::*;
use crate::OpenOptions;
use crate::apk::{NewEntry, Plan};
use crate::binary::table::{Bag, BagItem, Body, Entry, Group, Package, Table, TableLayout};
use crate::binary::xml::{Attribute, Element, Node, Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, ResId, TABLE_ENTRY, Value, ValueType};

const TYPES: [&str; 7] = ["string", "drawable", "color", "style", "layout", "plurals", "id"];
const MIN_SDK: u32 = 0x0101_020c;
const BACKGROUND: u32 = 0x0101_00d4;
const TEXT: u32 = 0x0101_014f;
const NONE: [&str; 0] = [];

/// An app under construction.
struct App {
    table: Table,
    manifest: Xml,
    files: Vec<NewEntry>,
    frameworks: Vec<tempfile::NamedTempFile>,
}

fn id(kind: &str, index: u16) -> ResId {
    ResId::new(ResId::APP, TYPES.iter().position(|known| *known == kind).unwrap() as u8 + 1, index)
}

fn to(id: ResId) -> Value {
    Value::new(ValueType::REFERENCE, id.bits())
}

fn bag(parent: ResId, items: &[(u32, Value)]) -> Body {
    let items = items.iter().map(|&(key, value)| BagItem { key: ResId::from_bits(key), value }).collect();
    Body::Bag(Box::new(Bag { parent, items }))
}

/// Opens an element that has one attribute.
fn open(xml: &mut Xml, name: &str, (attribute, id): (&str, u32), value: Value) {
    let (name, id) = (xml.strings.push(name), ResId::from_bits(id));
    let attribute = Attribute { namespace: None, name: xml.strings.push(attribute), id, raw: value.as_string(), value };
    let element = Element {
        declarations: Vec::new(),
        namespace: None,
        name,
        attributes: vec![attribute],
        style_index: 0,
        flag: None,
        line: 1,
    };
    xml.nodes.push(Node::Start(element));
}

impl App {
    fn new(min_sdk: u32) -> Self {
        Self::with_root_attribute(min_sdk, "package")
    }

    fn with_root_attribute(min_sdk: u32, attribute: &str) -> Self {
        let mut manifest = Xml::default();
        let name = Value::string(manifest.strings.push("app"));
        open(&mut manifest, "manifest", (attribute, 0), name);
        let table = Table {
            packages: vec![Package { id: ResId::APP, name: "app".into(), ..Package::default() }],
            ..Table::default()
        };
        let app = Self { table, manifest, files: Vec::new(), frameworks: Vec::new() };
        app.declare("uses-sdk", MIN_SDK, Value::new(ValueType::DECIMAL, min_sdk))
    }

    fn declare(mut self, element: &str, attribute: u32, value: Value) -> Self {
        open(&mut self.manifest, element, ("attribute", attribute), value);
        self.manifest.nodes.push(Node::End);
        self
    }

    fn body(mut self, id: ResId, config: &str, body: Body) -> Self {
        let kind = self.table.packages[0].type_or_insert(id.type_id(), TYPES[usize::from(id.type_id()) - 1]);
        kind.resource_or_insert(id.entry()).name = Some(format!("r{}", id.entry()));
        let (variant, entry) = (config.parse::<crate::config::Config>().unwrap().into(), Entry::new(id.entry(), body));
        match kind.groups.iter_mut().find(|group| group.variant == variant) {
            Some(group) => group.entries.push(entry),
            None => kind.groups.push(Group { variant, entries: vec![entry] }),
        }
        self
    }

    fn value(self, id: ResId, config: &str, value: Value) -> Self {
        self.body(id, config, Body::Value(value))
    }

    fn text(mut self, id: ResId, config: &str, text: &str) -> Self {
        let value = Value::string(self.table.strings.push(text));
        self.value(id, config, value)
    }

    /// A file whose one element refers to `target`.
    fn file(mut self, id: ResId, config: &str, element: &str, target: ResId) -> Self {
        let (mut xml, path) = (Xml::default(), format!("res/{}.xml", self.files.len()));
        let is_string = target.type_id() == self::id("string", 0).type_id();
        let attribute = match element {
            "inset" => ("drawable", crate::binary::attr_id::DRAWABLE.bits()),
            _ if is_string => ("text", TEXT),
            _ => ("background", BACKGROUND),
        };
        open(&mut xml, element, attribute, to(target));
        xml.nodes.push(Node::End);
        self.files.push(NewEntry::new(&path, xml.write(&XmlLayout::default()).unwrap(), false));
        self.text(id, config, &path)
    }

    fn plural(mut self, config: &str, text: &str) -> Self {
        let value = Value::string(self.table.strings.push(text));
        self.body(id("plurals", 0), config, bag(ResId::NONE, &[(0x0100_0004, value)]))
    }

    fn beside(mut self, other: Self, package: u8) -> Self {
        let mut table = other.table;
        table.packages[0].id = package;
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, table.write(&TableLayout::default()).unwrap()).unwrap();
        self.frameworks.push(file);
        self
    }

    /// The findings, each as its first line.
    fn lint(mut self) -> Vec<String> {
        self.manifest.nodes.push(Node::End);
        self.files.push(NewEntry::new(MANIFEST_ENTRY, self.manifest.write(&XmlLayout::default()).unwrap(), false));
        self.files.push(NewEntry::new(TABLE_ENTRY, self.table.write(&TableLayout::default()).unwrap(), true));
        let mut options = OpenOptions::default();
        options.frameworks.paths = self.frameworks.iter().map(|file| file.path().to_owned()).collect();
        let apk = Apk::from_blob(Plan::new(self.files, None).unwrap().to_blob(false).unwrap(), None, &options).unwrap();
        // These manifests and files have only what the rule in question reads. The other rules have folders in `tests/cases/`.
        let allowed = vec![Rule::InvalidManifest, Rule::UnloadableFile, Rule::ParentNotStyle];
        let options = LintOptions { allowed, ..LintOptions::default() };
        let LintReport { findings, diagnostics } = apk.lint(&options).unwrap();
        assert_eq!(diagnostics, []);
        findings.iter().map(|finding| format!("{}: {}", finding.rule, finding.message)).collect()
    }

    fn rules(self) -> Vec<String> {
        self.lint().iter().map(|line| line.split(':').next().unwrap().to_owned()).collect()
    }
}

#[test]
fn a_colour_collides_only_with_its_own_index_and_only_on_old_devices() {
    let app = |min_sdk| App::new(min_sdk).file(id("drawable", 0), "", "shape", ResId::NONE);
    let color = |data| Value::new(ValueType::ARGB8, data);
    assert_eq!(app(10).value(id("color", 0), "", color(0)).rules(), ["drawable-cache-collision"]);
    assert_eq!(app(10).value(id("color", 0), "", color(0x00ff_ffff)).rules(), NONE);
    assert_eq!(app(11).value(id("color", 0), "", color(0)).rules(), NONE);
    let styled = |attribute| app(10).body(id("style", 0), "", bag(ResId::NONE, &[(attribute, color(0))])).rules();
    assert_eq!(styled(BACKGROUND), ["drawable-cache-collision"]);
    assert_eq!(styled(0x0101_0098), NONE);
}

#[test]
fn a_default_is_needed_unless_every_device_matches_something() {
    let with =
        |configs: &[&str]| configs.iter().fold(App::new(21), |app, config| app.text(id("string", 0), config, "a"));
    assert_eq!(with(&["fr"]).lint(), ["no-default-config: string/r0 has no default value, only fr"]);
    for lacking in [&["land"][..], &["port", "night"], &["sw600dp"]] {
        assert_eq!(with(lacking).rules(), ["no-default-config"], "{lacking:?}");
    }
    for covered in [&["", "fr"][..], &["xhdpi-v4"], &["v21"], &["port", "land"]] {
        assert_eq!(with(covered).rules(), NONE, "{covered:?}");
    }
    assert_eq!(App::with_root_attribute(21, "split").text(id("string", 0), "fr", "a").rules(), NONE);
}

#[test]
fn a_resource_needs_a_value_only_where_it_is_referred_to() {
    let app = |config| {
        let app = App::new(21).text(id("string", 0), "v23", "a").file(id("layout", 0), "", "View", ResId::NONE);
        app.file(id("layout", 0), config, "View", id("string", 0))
    };
    assert_eq!(app("land-v26").rules(), NONE);
    let both_shapes = app("v23").text(id("string", 1), "round-watch", "a").text(id("string", 1), "notround-watch", "a");
    assert_eq!(both_shapes.file(id("layout", 0), "watch", "View", id("string", 1)).rules(), NONE);
    let expected = "no-default-config: string/r0 has no default value, only v23, but layout/r0 (land) refers to it";
    assert_eq!(app("land").lint(), [expected]);
}

#[test]
fn a_style_for_a_later_version_is_a_fault_only_when_used() {
    let app = || App::new(19).body(id("style", 0), "v21", bag(ResId::NONE, &[]));
    assert_eq!(app().rules(), NONE);
    assert_eq!(app().declare("application", 0x0101_0000, to(id("style", 0))).rules(), ["no-default-config"]);
}

#[test]
fn references_dangle_from_values_parents_files_and_the_manifest() {
    let (app, gone) = (|| App::new(21).text(id("string", 0), "", "a"), id("string", 9));
    let expected = "dangling-reference: string/r1 (default) refers to 0x7f010009, which has no value";
    assert_eq!(app().value(id("string", 1), "", to(gone)).lint(), [expected]);
    assert_eq!(app().body(id("style", 0), "", bag(gone, &[])).rules(), ["dangling-reference"]);
    assert_eq!(app().file(id("layout", 0), "", "View", gone).rules(), ["dangling-reference"]);
    assert_eq!(app().declare("application", 0x0101_0001, to(gone)).rules(), ["dangling-reference"]);
    assert_eq!(app().value(id("string", 1), "", to(id("string", 0))).rules(), NONE);
    assert_eq!(app().value(id("string", 1), "", Value::NULL_REFERENCE).rules(), NONE);
}

#[test]
fn another_package_is_checked_only_when_it_is_at_hand() {
    let other = || App::new(21).text(id("string", 0), "", "a");
    let app = |entry| App::new(21).value(id("string", 0), "", to(ResId::new(0x3f, 1, entry)));
    assert_eq!(app(5).rules(), NONE);
    assert_eq!(app(0).beside(other(), 0x3f).rules(), NONE);
    assert_eq!(app(5).beside(other(), 0x3f).rules(), ["dangling-reference"]);

    let split = |entry| App::with_root_attribute(21, "split").value(id("string", 1), "fr", to(id("string", entry)));
    assert_eq!(split(5).rules(), NONE);
    assert_eq!(split(0).beside(other(), ResId::APP).rules(), NONE);
    assert_eq!(split(5).beside(other(), ResId::APP).rules(), ["dangling-reference"]);

    let partial = || App::new(21).value(id("string", 1), "", to(id("string", 5)));
    assert_eq!(partial().declare("overlay", 0x0101_0021, Value::NULL_REFERENCE).rules(), NONE);
    assert_eq!(partial().declare("application", 0x0101_0591, Value::boolean(true)).rules(), NONE);
}

#[test]
fn a_loop_counts_only_if_one_device_sees_all_of_it() {
    let (a, b) = (id("string", 0), id("string", 1));
    let app = || App::new(21).text(a, "", "a").text(b, "", "b").value(a, "land", to(b));
    let expected = "circular-reference: string/r0 -> string/r1 -> string/r0 is a loop in the configuration land";
    assert_eq!(app().value(b, "land", to(a)).lint(), [expected]);
    assert_eq!(app().value(b, "port", to(a)).rules(), NONE);
}

#[test]
fn parents_drawables_and_includes_can_loop() {
    let (style, drawable, layout) = (id("style", 0), id("drawable", 0), id("layout", 0));
    assert_eq!(App::new(21).body(style, "", bag(style, &[])).rules(), ["circular-reference"]);
    assert_eq!(App::new(21).file(drawable, "", "inset", drawable).rules(), ["circular-reference"]);
    assert_eq!(App::new(21).file(layout, "", "include", layout).rules(), ["circular-reference"]);
    assert_eq!(App::new(21).body(style, "", bag(ResId::NONE, &[(0x0101_0000, to(style))])).rules(), NONE);
    assert_eq!(App::new(21).file(layout, "", "ViewStub", layout).rules(), NONE);
}

#[test]
fn a_path_needs_its_file_but_a_string_is_no_path() {
    assert_eq!(App::new(21).text(id("drawable", 0), "", "res/gone.png").rules(), ["missing-file"]);
    assert_eq!(App::new(21).text(id("string", 0), "", "res/gone.png").rules(), NONE);
}

#[test]
fn a_translation_keeps_its_arguments_but_a_plural_may_drop_its_number() {
    let app = |french| App::new(21).text(id("string", 0), "", "%d left").text(id("string", 0), "fr", french);
    assert_eq!(app("reste").lint(), ["format-mismatch: string/r0 (fr) lacks the original's `%d`"]);
    assert_eq!(app("reste %1$d").rules(), NONE);
    assert_eq!(App::new(21).plural("", "%d left").plural("fr", "reste").rules(), NONE);
    assert_eq!(App::new(21).plural("", "%d left").plural("fr", "reste %f").rules(), ["format-mismatch"]);
}

#[test]
fn long_locales_need_api_21() {
    let app = |min_sdk, config| App::new(min_sdk).text(id("string", 0), "", "a").text(id("string", 0), config, "b");
    assert_eq!(
        app(19, "b+ast+ES").lint(),
        ["locale-too-new: the locale b+ast+ES needs API 21, and minSdkVersion is 19"]
    );
    assert_eq!(app(19, "b+sr+Latn").rules(), ["locale-too-new"]);
    for (min_sdk, config) in [(21, "b+ast+ES"), (19, "b+sr+Latn-v21"), (19, "pt-rBR")] {
        assert_eq!(app(min_sdk, config).rules(), NONE, "{config}");
    }
}
