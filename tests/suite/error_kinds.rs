//! What a program can tell of a failure, and what it is advised to do.

use std::path::Path;
use std::{fs, io};

use arscribe::runtime::Assets;
use arscribe::{BuildOptions, Config, DecodeOptions, Error, ErrorKind, Limit, Limits, ResId, ResourceType, Severity};
use tempfile::TempDir;

use crate::support::{arscribe, testdata};

fn decoded_settings() -> TempDir {
    let scratch = tempfile::tempdir().unwrap();
    arscribe::decode(testdata("Settings.apk"), scratch.path().join("tree"), &DecodeOptions::default()).unwrap();
    scratch
}

/// Builds the tree in `scratch` with one more values file, which must fail.
fn refusal_of(values: &str, scratch: &Path, limits: Limits) -> Error {
    fs::write(scratch.join("tree/res/values/new.xml"), values).unwrap();
    let mut options = BuildOptions::default();
    options.limits = limits;
    arscribe::build(scratch.join("tree"), scratch.join("out.apk"), &options).unwrap_err()
}

#[test]
fn a_limit_is_named_by_its_field() {
    let lowered = |lower: fn(&mut Limits)| {
        let mut limits = Limits::default();
        lower(&mut limits);
        limits
    };
    for (limits, limit, field) in [
        (lowered(|limits| limits.max_size = 100), Limit::Size, "max_size"),
        (lowered(|limits| limits.max_resource_size = 100), Limit::ResourceSize, "max_resource_size"),
        (lowered(|limits| limits.max_entries = 3), Limit::Entries, "max_entries"),
        (lowered(|limits| limits.max_depth = 1), Limit::Depth, "max_depth"),
    ] {
        let error = arscribe::verify(testdata("Settings.apk"), &limits).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit(limit), "{error}");
        assert!(error.to_string().ends_with(&format!("; raise `Limits::{field}`")), "{error}");
    }

    let values = "<!DOCTYPE resources [<!ENTITY e 'long'>]><resources><string name='a'>&e;</string></resources>";
    let error = refusal_of(values, decoded_settings().path(), lowered(|limits| limits.max_entity_size = 2));
    assert_eq!(error.kind(), ErrorKind::Limit(Limit::EntitySize));
    assert_eq!(error.diagnostics()[0].help(), Some("raise `Limits::max_entity_size`"));
}

#[test]
fn a_json_report_names_the_flag() {
    let ran = arscribe!("verify", testdata("Settings.apk"), "--max-entries", "3", "--json").expect_status(2);
    assert!(ran.stdout.contains("; raise the limit with --max-entries\""), "{}", ran.stdout);
}

#[test]
fn a_fault_in_a_tree_is_advised_on_with_a_field_or_a_flag() {
    let scratch = decoded_settings();
    let values = "<resources><color name='a'>@rom:color/b</color></resources>";
    let error = refusal_of(values, scratch.path(), Limits::default());
    assert_eq!(error.kind(), ErrorKind::Source);
    let fault = &error.diagnostics()[0];
    assert_eq!((fault.severity(), fault.is_warning()), (Severity::Error, false));
    assert_eq!(fault.help(), Some("no package `rom` is known; add its APK to `Frameworks::paths`"));

    let said = arscribe!("build", scratch.path().join("tree")).expect_status(2).stderr;
    assert!(said.contains("no package `rom` is known; give its APK with --framework"), "{said}");
}

#[test]
fn a_damaged_stream_is_no_fault_of_the_system() {
    let mut apk = fs::read(testdata("Settings.apk")).unwrap();
    let mut archive = zip::ZipArchive::new(io::Cursor::new(apk.clone())).unwrap();
    let start = archive.by_name("res/layout/tile.xml").unwrap().data_start().unwrap();
    // A block of the type that deflate reserves.
    apk[start as usize] = 0x07;
    let scratch = tempfile::tempdir().unwrap();
    let path = scratch.path().join("damaged.apk");
    fs::write(&path, apk).unwrap();

    let mut assets = Assets::new(&Config::default());
    let app = assets.add(&path).unwrap();
    assert_eq!(assets.read_file(app, "res/layout/tile.xml").unwrap_err().kind(), ErrorKind::Malformed);
}

#[test]
fn other_failures_have_their_kinds() {
    let kind_for = |path| arscribe::verify(testdata(path), &Limits::default()).unwrap_err().kind();
    assert_eq!(kind_for("missing.apk"), ErrorKind::Io(io::ErrorKind::NotFound));
    assert_eq!(kind_for("README.md"), ErrorKind::Malformed);

    let scratch = decoded_settings();
    let error = arscribe::decode(testdata("Settings.apk"), scratch.path().join("tree"), &DecodeOptions::default());
    let error = error.unwrap_err();
    assert_eq!(error.kind(), ErrorKind::AlreadyExists);
    assert!(error.to_string().ends_with("it exists; set `DecodeOptions::replace` to replace it"), "{error}");

    let mut assets = Assets::new(&Config::default());
    let app = assets.add(testdata("Settings.apk")).unwrap();
    assert_eq!(assets.read_file(app, "res/missing.png").unwrap_err().kind(), ErrorKind::NotFound);
    assert_eq!(Error::from(assets.resolve(ResId::new(0x7f, 1, 99), None).unwrap_err()).kind(), ErrorKind::NotFound);

    let refusals =
        ["sideways".parse::<Config>().err(), "7f".parse::<ResId>().err(), "Id".parse::<ResourceType>().err()];
    assert_eq!(refusals.map(|refusal| refusal.unwrap().kind()), [ErrorKind::InvalidArgument; 3]);
}
