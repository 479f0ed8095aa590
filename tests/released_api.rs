//! A program written against release 0.1.0, which uses every public item that it had.
//!
//! It must compile and pass for ever, so add to it and change nothing. The `let _: fn(…)` lines pin signatures. The ids
//! and values are those that `aapt dump --values resources` lists for the files in `testdata/`.

#![allow(clippy::type_complexity, reason = "signatures are spelt out to pin them")]

use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::{fs, io};

use arscribe::runtime::{Assets, Bag, Candidate, Cookie, Entry, Item, Name, ResolveError, Span, Theme, Value, Verdict};
use arscribe::{
    BuildOptions, BuildReport, Change, ChangeKind, Config, DecodeOptions, DecodeReport, Diagnostic, Error, Frameworks,
    Limits, LocaleStyle, ResId, Result, ValueType, Verification,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

const APP_NAME: ResId = ResId::new(0x7f, 0x0d, 0);
const RESET_WARNING: ResId = ResId::from_bits(0x7f0d_0013);
const ICON: ResId = ResId::from_bits(0x7f02_0001);
const TILE_BACKGROUND: ResId = ResId::from_bits(0x7f02_0002);
const TILE_BACKGROUND_ATTR: ResId = ResId::from_bits(0x7f01_0000);
const THEME: ResId = ResId::from_bits(0x7f0f_0000);
const DIALOG_THEME: ResId = ResId::from_bits(0x7f0f_0001);

fn testdata(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("testdata").join(path)
}

fn config(name: &str) -> Config {
    name.parse().unwrap()
}

fn settings_on(device: &str) -> (Assets, Cookie) {
    let mut assets = Assets::new(&config(device));
    let app = assets.add(testdata("Settings.apk")).unwrap();
    (assets, app)
}

/// Fails to compile unless each type has all the traits.
macro_rules! assert_traits {
    ([$($implementor:ty),+]: $($traits:tt)+) => {
        const _: () = {
            const fn has_traits<T: $($traits)+>() {}
            $(has_traits::<$implementor>();)+
        };
    };
}

assert_traits!([
    BuildOptions, BuildReport, Change, ChangeKind, Config, DecodeOptions, DecodeReport, Diagnostic, Error, Frameworks,
    Limits, LocaleStyle, ResId, ValueType, Verification, Assets, Bag<'static>, Candidate<'static>, Cookie,
    Entry<'static>, Item<'static>, Name<'static>, ResolveError, Span, Theme<'static>, Value<'static>, Verdict<'static>
]: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe + 'static);
assert_traits!([
    BuildOptions, BuildReport, Change, Config, DecodeOptions, DecodeReport, Diagnostic, Error, Frameworks, Verification,
    Bag<'static>, ResolveError, Span, Theme<'static>
]: Clone);
assert_traits!([
    ChangeKind, Limits, LocaleStyle, ResId, ValueType, Candidate<'static>, Cookie, Entry<'static>, Item<'static>,
    Name<'static>, Value<'static>, Verdict<'static>
]: Copy);
assert_traits!([
    BuildOptions, BuildReport, Config, DecodeOptions, DecodeReport, Frameworks, Limits, LocaleStyle, ResId,
    Theme<'static>
]: Default);
assert_traits!([Change, ChangeKind, Limits, LocaleStyle, Name<'static>, ResolveError, Verdict<'static>]: Eq);
assert_traits!([Config, Diagnostic, ResId, ValueType, Cookie, Span]: Ord);
assert_traits!([Config, ResId, ValueType, Cookie, Name<'static>, Span]: Hash);
assert_traits!([ChangeKind, Config, Diagnostic, ResId, ValueType, Name<'static>, Verdict<'static>]: Display);
assert_traits!([Config, ResId]: FromStr<Err = Error>);
assert_traits!([ResId, Span]: Serialize + DeserializeOwned);
assert_traits!([Error, ResolveError]: std::error::Error);
assert_traits!([Error]: From<io::Error> + From<Diagnostic> + From<ResolveError>);

#[test]
fn resource_ids() {
    const PARTS: (u8, u8, u16) = (RESET_WARNING.package(), RESET_WARNING.type_id(), RESET_WARNING.entry());
    const BITS: u32 = APP_NAME.bits();
    const NONE: ResId = ResId::NONE;
    let _: fn(u8, u8, u16) -> ResId = ResId::new;
    let _: fn(u32) -> ResId = ResId::from_bits;
    let _: fn(ResId) -> u32 = ResId::bits;
    let _: [fn(ResId) -> u8; 2] = [ResId::package, ResId::type_id];
    let _: fn(ResId) -> u16 = ResId::entry;

    assert_eq!((PARTS, BITS), ((0x7f, 0x0d, 0x13), 0x7f0d_0000));
    assert_eq!((NONE.bits(), ResId::default()), (0, NONE));
    assert_eq!(format!("{APP_NAME} {APP_NAME:?}"), "0x7f0d0000 0x7f0d0000");
    assert_eq!("0x7f0d0013".parse::<ResId>().unwrap(), RESET_WARNING);
    assert!("string/app_name".parse::<ResId>().is_err());
    assert!(ICON < APP_NAME && APP_NAME < RESET_WARNING);
    assert_eq!(serde_json::to_string(&APP_NAME).unwrap(), "2131558400");
    assert_eq!(serde_json::from_str::<ResId>("2131558400").unwrap(), APP_NAME);
}

#[test]
fn value_types() {
    const UNDEFINED: ValueType = ValueType::from_bits(0x2a);
    const FACTS: (u8, [bool; 3]) =
        (UNDEFINED.bits(), [UNDEFINED.is_color(), UNDEFINED.is_reference(), UNDEFINED.is_attribute()]);
    let _: fn(u8) -> ValueType = ValueType::from_bits;
    let _: fn(ValueType) -> u8 = ValueType::bits;
    let _: [fn(ValueType) -> bool; 3] = [ValueType::is_color, ValueType::is_reference, ValueType::is_attribute];

    assert_eq!((FACTS, UNDEFINED.to_string().as_str()), ((0x2a, [false; 3]), "0x2a"));
    for (value_type, bits, name) in [
        (ValueType::NULL, 0x00, "null"),
        (ValueType::REFERENCE, 0x01, "reference"),
        (ValueType::ATTRIBUTE, 0x02, "attribute"),
        (ValueType::STRING, 0x03, "string"),
        (ValueType::FLOAT, 0x04, "float"),
        (ValueType::DIMENSION, 0x05, "dimension"),
        (ValueType::FRACTION, 0x06, "fraction"),
        (ValueType::DYNAMIC_REFERENCE, 0x07, "dynamic-reference"),
        (ValueType::DYNAMIC_ATTRIBUTE, 0x08, "dynamic-attribute"),
        (ValueType::DECIMAL, 0x10, "decimal"),
        (ValueType::HEX, 0x11, "hex"),
        (ValueType::BOOLEAN, 0x12, "boolean"),
        (ValueType::ARGB8, 0x1c, "argb8"),
        (ValueType::RGB8, 0x1d, "rgb8"),
        (ValueType::ARGB4, 0x1e, "argb4"),
        (ValueType::RGB4, 0x1f, "rgb4"),
    ] {
        assert_eq!((value_type.bits(), value_type.to_string().as_str()), (bits, name));
        assert_eq!(value_type.is_color(), bits >= 0x1c);
        assert_eq!(value_type.is_reference(), name.ends_with("reference"));
        assert_eq!(value_type.is_attribute(), name.ends_with("attribute"));
        // The constants also serve as patterns.
        assert_eq!(matches!(value_type, ValueType::STRING), bits == 0x03);
    }
}

#[test]
fn configurations() {
    let _: [fn(&Config) -> bool; 2] = [Config::is_default, Config::has_locale];
    let _: [fn(&Config) -> u16; 2] = [Config::density, Config::sdk_version];
    let _: [fn(&Config) -> String; 3] = [Config::language, Config::region, Config::script];
    let _: fn(&Config, u16) -> Config = Config::with_sdk_version;

    let serbian = config("b+sr+Latn+RS-xhdpi-v21");
    assert_eq!([serbian.language(), serbian.script(), serbian.region()], ["sr", "Latn", "RS"]);
    assert_eq!((serbian.density(), serbian.sdk_version()), (320, 21));
    assert!(serbian.has_locale() && !serbian.is_default());
    assert_eq!(serbian.with_sdk_version(0).to_string(), "b+sr+Latn+RS-xhdpi");
    assert_eq!(config("es-MX"), config("es-rMX"));
    assert!(Config::default().is_default() && !Config::default().has_locale());
    assert_eq!(Config::default().to_string(), "default");
    assert!("xhdpi-sideways".parse::<Config>().is_err());
}

#[test]
fn defaults() {
    let Limits { max_size, max_resource_size, max_entries, max_depth, max_entity_size, .. } = Limits::default();
    let sizes: [u64; 3] = [max_size, max_resource_size, max_entity_size];
    let counts: [usize; 2] = [max_entries, max_depth];
    assert_eq!((sizes, counts), ([8 << 30, 512 << 20, 16 << 20], [500_000, 512]));

    let Frameworks { paths, installed, tag, .. } = Frameworks::default();
    let fields: (Vec<PathBuf>, Option<PathBuf>, Option<String>) = (paths, installed, tag);
    assert_eq!(fields, (Vec::new(), None, None));

    let DecodeOptions { replace, keep_compiled, locale_style, frameworks, limits, .. } = DecodeOptions::default();
    let fields: (bool, bool, LocaleStyle, Limits) = (replace, keep_compiled, locale_style, limits);
    assert_eq!(fields, (false, false, LocaleStyle::Bcp47, Limits::default()));
    let _: Frameworks = frameworks;

    let BuildOptions { keep_signature, debuggable, product, package_id, frameworks, limits, .. } =
        BuildOptions::default();
    let fields: (bool, bool, Option<String>, Option<u8>) = (keep_signature, debuggable, product, package_id);
    assert_eq!(fields, (false, false, None, None));
    let _: (Frameworks, Limits) = (frameworks, limits);
}

#[test]
fn an_apk_is_decoded_edited_and_built() -> Result<(), Box<dyn std::error::Error>> {
    let _: fn(String, &'static Path, &DecodeOptions) -> Result<DecodeReport> = arscribe::decode;
    let _: fn(&'static str, PathBuf, &BuildOptions) -> Result<BuildReport> = arscribe::build;
    let scratch = tempfile::tempdir()?;
    let (tree, apk) = (scratch.path().join("Settings"), scratch.path().join("Settings.apk"));

    let DecodeReport { diagnostics, undecoded, .. } =
        arscribe::decode(testdata("Settings.apk"), &tree, &DecodeOptions::default())?;
    let said: (Vec<Diagnostic>, Vec<String>) = (diagnostics, undecoded);
    assert_eq!(said, (Vec::new(), Vec::new()));
    let BuildReport { is_identical, changes, diagnostics, .. } =
        arscribe::build(&tree, &apk, &BuildOptions::default())?;
    let said: (bool, Option<Vec<Change>>, Vec<Diagnostic>) = (is_identical, changes, diagnostics);
    assert_eq!(said, (true, Some(Vec::new()), Vec::new()));
    assert_eq!(fs::read(&apk)?, fs::read(testdata("Settings.apk"))?);

    let strings = tree.join("res/values-b+ast+ES/strings.xml");
    fs::write(&strings, fs::read_to_string(&strings)?.replace(">Axustes<", ">Preferencies<"))?;
    fs::write(tree.join("res/values/new.xml"), "<resources><bool name='new'>true</bool></resources>")?;
    fs::remove_file(tree.join("res/layout/dashboard.xml"))?;
    let report = arscribe::build(&tree, &apk, &BuildOptions::default())?;
    assert!(!report.is_identical);
    let changes: Vec<(ChangeKind, String)> =
        report.changes.unwrap().into_iter().map(|Change { kind, name, .. }| (kind, name)).collect();
    for kind in [ChangeKind::Added, ChangeKind::Removed, ChangeKind::Changed] {
        // A program may match on these three alone.
        let (word, name) = match kind {
            ChangeKind::Added => ("added", "bool/new"),
            ChangeKind::Removed => ("removed", "layout/dashboard"),
            ChangeKind::Changed => ("changed", "string/app_name"),
        };
        assert_eq!(kind.to_string(), word);
        assert!(changes.contains(&(kind, name.to_owned())), "{changes:?}");
    }
    assert!(report.diagnostics.iter().any(|said| !said.is_error() && said.message().contains("signature")));

    let mut assets = Assets::new(&config("ast-rES"));
    assets.add(&apk)?;
    assert_eq!(assets.resolve(APP_NAME, None)?.value.text(), Some("Preferencies"));
    Ok(())
}

#[test]
fn the_options_of_decoding_have_their_effect() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (settings, tree) = (testdata("Settings.apk"), scratch.path().join("tree"));
    let mut options = DecodeOptions::default();
    options.locale_style = LocaleStyle::Legacy;
    arscribe::decode(&settings, &tree, &options)?;
    assert!(tree.join("res/values-ast-rES/strings.xml").is_file());

    options.keep_compiled = true;
    assert!(arscribe::decode(&settings, &tree, &options).is_err());
    options.replace = true;
    arscribe::decode(&settings, &tree, &options)?;
    assert!(tree.join("resources.arsc").is_file());

    options.keep_compiled = false;
    options.frameworks.paths.push(testdata("apks/shared-library.apk"));
    arscribe::decode(testdata("apks/shared-client.apk"), &tree, &options)?;
    assert!(fs::read_to_string(tree.join("res/values/strings.xml"))?.contains("@org.example.library:string/shared"));

    options.limits.max_entries = 3;
    assert!(arscribe::decode(&settings, &tree, &options).is_err());
    Ok(())
}

#[test]
fn the_options_of_building_have_their_effect() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (tree, apk) = (scratch.path().join("tree"), scratch.path().join("out.apk"));
    arscribe::decode(testdata("Settings.apk"), &tree, &DecodeOptions::default())?;
    let mut options = BuildOptions::default();
    (options.debuggable, options.keep_signature) = (true, true);
    let report = arscribe::build(&tree, &apk, &options)?;
    let changed: Vec<String> = report.changes.unwrap().into_iter().map(|change| change.name).collect();
    assert_eq!(changed, ["AndroidManifest.xml"]);
    assert!(fs::read(&apk)?.windows(11).any(|name| name == b"MANIFEST.MF"));

    let source = scratch.path().join("source");
    fs::create_dir_all(source.join("res/values"))?;
    fs::write(source.join("AndroidManifest.xml"), "<manifest package='org.example.source' />")?;
    let strings = "<string name='device'>phone</string><string name='device' product='tablet'>tablet</string>";
    fs::write(source.join("res/values/strings.xml"), format!("<resources>{strings}</resources>"))?;
    (options.product, options.package_id) = (Some("tablet".to_owned()), Some(0x80));
    assert_eq!(arscribe::build(&source, &apk, &options)?.changes, None);
    let mut assets = Assets::new(&Config::default());
    assets.add(&apk)?;
    assert_eq!(assets.resolve(ResId::new(0x80, 1, 0), None)?.value.text(), Some("tablet"));
    Ok(())
}

#[test]
fn errors_and_diagnostics() -> Result<()> {
    let _: fn(&Error) -> &[Diagnostic] = Error::diagnostics;
    let _: fn(&Diagnostic) -> bool = Diagnostic::is_error;
    let _: fn(&Diagnostic) -> &str = Diagnostic::message;
    let _: [fn(&Diagnostic) -> Option<&str>; 2] = [Diagnostic::help, Diagnostic::file];
    let _: fn(&Diagnostic) -> Option<(usize, usize)> = Diagnostic::line_and_column;
    let scratch = tempfile::tempdir()?;
    let (tree, apk) = (scratch.path().join("tree"), scratch.path().join("out.apk"));
    arscribe::decode(testdata("Settings.apk"), &tree, &DecodeOptions::default())?;

    fs::write(tree.join("res/values/new.xml"), "<resources>\n<color name='a'>@color/acent</color></resources>")?;
    let outcome: std::result::Result<BuildReport, Error> = arscribe::build(&tree, &apk, &BuildOptions::default());
    let error = outcome.unwrap_err();
    let [fault] = error.diagnostics() else { panic!("{error}") };
    assert!(fault.is_error());
    assert_eq!((fault.file(), fault.line_and_column()), (Some("res/values/new.xml"), Some((2, 17))));
    assert_eq!((fault.message(), fault.help()), ("`color/acent` is not defined", Some("did you mean `accent`?")));
    let line = "error: res/values/new.xml:2:17: `color/acent` is not defined (did you mean `accent`?)";
    assert_eq!(fault.to_string(), line);
    assert!(error.to_string().starts_with(line));
    assert_eq!(Error::from(fault.clone()).diagnostics(), error.diagnostics());

    fs::write(tree.join("res/values/new.xml"), "<resources><color name='a'>@rom:color/b</color></resources>")?;
    let error = arscribe::build(&tree, &apk, &BuildOptions::default()).unwrap_err();
    assert!(error.diagnostics()[0].help().unwrap().starts_with("no package `rom` is known; "), "{error}");

    let error = Error::from(io::Error::other("the disk is full"));
    assert_eq!((error.to_string().as_str(), error.diagnostics()), ("the disk is full", &[][..]));
    Ok(())
}

#[test]
fn a_round_trip_is_verified() -> Result<()> {
    let _: fn(PathBuf, &Limits) -> Result<Verification> = arscribe::verify;
    let _: fn(&Verification) -> bool = Verification::is_identical;
    let _: fn(&Verification) -> Vec<String> = Verification::differences;

    let verification = arscribe::verify(testdata("apks/tricky.apk"), &Limits::default())?;
    assert!(verification.is_identical() && verification.differences().is_empty());
    let Verification { undecoded, diagnostics, .. } = verification;
    let said: (Vec<String>, Vec<Diagnostic>) = (undecoded, diagnostics);
    assert_eq!(said, (Vec::new(), Vec::new()));
    let error = arscribe::verify(testdata("README.md"), &Limits::default()).unwrap_err();
    assert!(error.to_string().ends_with("README.md: not a zip archive"), "{error}");
    Ok(())
}

#[test]
fn a_stack_of_apks() -> Result<()> {
    let _: fn(&Config) -> Assets = Assets::new;
    let _: fn(&Config, Limits) -> Assets = Assets::with_limits;
    let _: fn(&Assets) -> &Config = Assets::config;
    let _: fn(&mut Assets, &Config) = Assets::set_config;
    let _: fn(&mut Assets, &str, bool) = Assets::set_feature_flag;
    let _: fn(&mut Assets, PathBuf) -> Result<Cookie> = Assets::add;
    let _: fn(&Assets, Cookie) -> Option<&Path> = Assets::path;
    let _: fn(&Assets, Cookie, &str) -> Result<Vec<u8>> = Assets::read_file;
    let _: fn(Cookie) -> usize = Cookie::get;

    let (mut assets, app) = settings_on("es-v21");
    assert_eq!((app.get(), assets.path(app)), (1, Some(&*testdata("Settings.apk"))));
    assert_eq!(assets.get(APP_NAME).unwrap().value.text(), Some("Ajustes"));
    assets.set_config(&config("xhdpi"));
    assets.set_feature_flag("org.example.unused", true);
    assert_eq!(assets.config(), &config("xhdpi-v4"));
    let icon = assets.get(ICON).unwrap().value.text().unwrap();
    assert_eq!(icon, "res/drawable-xhdpi-v4/ic_display.png");
    assert!(assets.read_file(app, icon)?.starts_with(b"\x89PNG"));
    assert!(assets.read_file(app, "res/missing.png").is_err());

    let mut limits = Limits::default();
    limits.max_resource_size = 100;
    assert!(Assets::with_limits(&Config::default(), limits).add(testdata("Settings.apk")).is_err());
    Ok(())
}

#[test]
fn names() {
    let _: fn(&Assets, &str, Cookie) -> Option<ResId> = Assets::identifier;
    let _: fn(&Assets, ResId) -> Option<Name<'_>> = Assets::name;
    let _: fn(&Assets, Cookie) -> Vec<ResId> = Assets::ids;

    let (assets, app) = settings_on("v21");
    assert_eq!(assets.identifier("string/app_name", app), Some(APP_NAME));
    assert_eq!(assets.identifier("?tileBackground", app), Some(TILE_BACKGROUND_ATTR));
    assert_eq!(assets.identifier("string/missing", app), None);
    let name = assets.name(APP_NAME).unwrap();
    let Name { package, kind, entry, .. } = name;
    let parts: [&str; 3] = [package, kind, entry];
    assert_eq!(parts, ["org.example.settings", "string", "app_name"]);
    assert_eq!(name.to_string(), "org.example.settings:string/app_name");
    let ids = assets.ids(app);
    assert_eq!((ids.len(), ids[0]), (75, TILE_BACKGROUND_ATTR));
}

#[test]
fn values() {
    let _: fn(&Assets, ResId) -> Option<Entry<'_>> = Assets::get;
    // What a value holds lives as long as the stack, not as the value.
    let _: fn(&Value<'static>) -> Option<&'static str> = Value::text;
    let _: fn(&Value<'static>) -> &'static [Span] = Value::spans;
    let _: fn(&Value<'static>) -> Option<ResId> = Value::target;

    let (assets, app) = settings_on("v21");
    let tile_height = ResId::from_bits(0x7f0b_0000);
    let Entry { id, config, value, is_bag, .. } = assets.get(tile_height).unwrap();
    let fields: (ResId, &Config, bool) = (id, config, is_bag);
    assert_eq!(fields, (tile_height, &Config::default(), false));
    let Value { kind, data, cookie, .. } = value;
    let fields: (ValueType, u32, Cookie) = (kind, data, cookie);
    assert_eq!(fields, (ValueType::DIMENSION, 0x4801, app));
    assert_eq!((value.text(), value.spans(), value.target()), (None, &[][..], None));

    let warning = assets.get(RESET_WARNING).unwrap().value;
    assert_eq!(warning.text(), Some("This erases all your data.\nIt can't be undone."));
    let bold = Span { tag: String::from("b"), first: 12u32, last: 24u32 };
    assert!(warning.spans().contains(&bold), "{:?}", warning.spans());
    let json = r#"{"tag":"b","first":12,"last":24}"#;
    assert_eq!(serde_json::to_string(&bold).unwrap(), json);
    assert_eq!(serde_json::from_str::<Span>(json).unwrap(), bold);
}

#[test]
fn styles_and_themes() -> Result<(), ResolveError> {
    let _: fn(&Assets, ResId) -> Result<Bag<'_>, ResolveError> = Assets::bag;
    let _: fn(&mut Theme<'static>, &Bag<'static>) = Theme::apply;
    let _: fn(&Theme<'static>, ResId) -> Option<Entry<'static>> = Theme::get;
    let _: for<'a> fn(&'a Assets, ResId, Option<&Theme<'a>>) -> Result<Entry<'a>, ResolveError> = Assets::resolve;
    fn follow<'a>(assets: &'a Assets, value: Value<'a>, theme: &Theme<'a>) -> Vec<Result<Entry<'a>, ResolveError>> {
        assets.follow(value, Some(theme)).collect()
    }

    let (assets, _) = settings_on("v21");
    let style = assets.bag(DIALOG_THEME)?;
    let Bag { items, ancestors, missing_ancestor, .. } = style.clone();
    let (items, ancestors, missing): (Vec<Item>, Vec<ResId>, Option<ResolveError>) =
        (items, ancestors, missing_ancestor);
    assert_eq!((items.len(), ancestors), (7, vec![THEME]));
    assert!(matches!(missing, Some(ResolveError::NotLoaded(parent)) if parent.package() == 0x01));
    let Item { key, value, source, config, .. } = items[6];
    let fields: (ResId, ResId, &Config) = (key, source, config);
    assert_eq!(fields, (TILE_BACKGROUND_ATTR, THEME, &Config::default()));
    assert_eq!(value.target(), Some(TILE_BACKGROUND));

    let mut theme = Theme::default();
    assert!(theme.get(key).is_none());
    theme.apply(&style);
    let [Ok(end)] = follow(&assets, theme.get(key).unwrap().value, &theme)[..] else { panic!("expected one step") };
    assert_eq!((end.id, end.value.text()), (TILE_BACKGROUND, Some("res/drawable/tile_background.xml")));
    assert!(assets.resolve(THEME, Some(&theme))?.is_bag);
    Ok(())
}

#[test]
fn why_a_resource_leads_nowhere() -> Result<()> {
    let (assets, _) = settings_on("v21");
    let absent = ResId::new(0x7f, 0x0d, 0x100);
    assert_eq!(assets.resolve(absent, None).unwrap_err(), ResolveError::NoValue(absent));
    assert_eq!(assets.bag(APP_NAME).unwrap_err(), ResolveError::NotABag(APP_NAME));
    let black = ResId::from_bits(0x0106_000c);
    assert_eq!(assets.resolve(ResId::from_bits(0x7f07_0004), None).unwrap_err(), ResolveError::NotLoaded(black));

    let mut assets = Assets::new(&config("v21"));
    let client = assets.add(testdata("apks/shared-client.apk"))?;
    let fault = assets.resolve(assets.identifier("string/borrowed", client).unwrap(), None).unwrap_err();
    assert_eq!(fault, ResolveError::MissingLibrary(String::from("org.example.library")));
    assert_eq!(Error::from(fault).to_string(), "the shared library org.example.library is not loaded");

    for fault in [ResolveError::NotInTheme(ICON), ResolveError::Cycle(vec![ICON]), ResolveError::TooDeep(ICON)] {
        assert!(fault.to_string().contains("0x7f020001"), "{fault}");
    }
    Ok(())
}

#[test]
fn why_a_value_is_chosen() -> Result<()> {
    let _: fn(&Assets, ResId) -> Vec<Candidate<'_>> = Assets::explain;
    let _: fn(&mut Assets, PathBuf, Cookie) -> Result<Cookie> = Assets::add_overlay;

    let (assets, _) = settings_on("es-v21");
    let candidates = assets.explain(APP_NAME);
    let Candidate { entry, verdict, .. } = candidates[0];
    let (entry, verdict): (Entry, Verdict) = (entry, verdict);
    assert_eq!(entry.value.text(), Some("Settings"));
    let Verdict::Beaten { by, qualifier, .. } = verdict else { panic!("{verdict}") };
    let reason: (&Config, Option<&'static str>) = (by, qualifier);
    assert_eq!(reason, (&config("es"), Some("locale")));
    assert_eq!([candidates[1].verdict, candidates[2].verdict], [Verdict::Chosen, Verdict::Mismatch("locale")]);

    let mut assets = Assets::new(&config("v36"));
    let target = assets.add(testdata("apks/tricky.apk"))?;
    let overlay = assets.add_overlay(testdata("apks/tricky-compact.apk"), target)?;
    let candidates = assets.explain(assets.identifier("string/emoji", target).unwrap());
    let verdicts: Vec<_> = candidates.iter().map(|it| (it.entry.value.cookie, it.verdict)).collect();
    assert_eq!(verdicts, [(target, Verdict::Overlaid), (overlay, Verdict::Chosen)]);

    assert!(Verdict::Flagged(&String::from("org.example.flag")).to_string().contains("org.example.flag"));
    assert!(Verdict::NothingToOverlay.to_string().contains("overlay"));
    Ok(())
}
