//! `resolve`, on our own test data.

pub mod oracle;
mod overlays;
mod pitfalls;
mod properties;
mod rom;
mod source;
mod test_rom;

use serde_json::Value;

use crate::support::{Ran, arscribe, testdata};

pub fn objects(ran: &Ran) -> Vec<Value> {
    ran.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

fn tricky(resource: &str, config: &str) -> Value {
    objects(&arscribe!("resolve", testdata("apks/tricky.apk"), resource, "--config", config, "--json").ok()).remove(0)
}

#[test]
fn locales_find_their_parents_scripts_and_aliases() {
    for (device, chosen) in [("es-rMX", "b+es+419"), ("zh-rHK", "zh-rTW"), ("tl-rPH", "b+fil+PH"), ("pt-rAO", "pt-rPT")]
    {
        assert_eq!(tricky("string/hello", device)["string"], chosen);
    }
}

#[test]
fn json_describes_the_entry_and_the_end_of_its_chain() {
    let (alias, hello) = (tricky("@string/alias", "pt"), tricky("string/hello", "pt"));
    assert_eq!((&alias["config"], &alias["type"], alias.get("string")), (&"default".into(), &1.into(), None));
    assert_eq!(format!("{:#010x}", alias["data"].as_u64().unwrap()), hello["id"]);
    for field in ["id", "name", "config", "type", "data", "string", "apk"] {
        assert_eq!(alias["resolved"][field], hello[field]);
    }
    assert_eq!((&hello["config"], &hello["type"], &hello["string"]), (&"pt".into(), &3.into(), &"pt".into()));
    for spelling in ["id", "name"] {
        assert_eq!(tricky(hello[spelling].as_str().unwrap(), "pt"), hello);
    }
}

#[test]
fn every_encoding_of_a_table_resolves_alike() {
    let all = |apk| {
        let lines = objects(&arscribe!("resolve", testdata(apk), "--config", "pt-xhdpi", "--json").ok());
        lines.iter().map(|line| ["id", "name", "config", "type", "string"].map(|field| line[field].clone())).collect()
    };
    let plain: Vec<_> = all("apks/tricky.apk");
    assert!(plain.len() > 40);
    assert_eq!(plain, all("apks/tricky-compact.apk"));
}

#[test]
fn a_split_gives_the_value_and_is_named() {
    let split = testdata("apks/split-config.ast.apk");
    let base = testdata("apks/split-base.apk");
    let ran = arscribe!("resolve", split, "string/hello", "--with", base, "--with", base, "-c", "b+ast+ES", "--json");
    let line = objects(&ran.ok()).remove(0);
    assert_eq!((&line["string"], &line["cookie"]), (&"ast-rES".into(), &2.into()));
    assert_eq!(line["apk"], split.to_str().unwrap());
}

#[test]
fn a_shared_library_is_followed_or_asked_for() {
    let (client, library) = (testdata("apks/shared-client.apk"), testdata("apks/shared-library.apk"));
    for flag in ["--with", "--framework"] {
        let line = objects(&arscribe!("resolve", client, "string/borrowed", flag, library, "--json").ok()).remove(0);
        assert_eq!((&line["data"], &line["resolved"]["string"]), (&0x0201_0000.into(), &"from the library".into()));
    }
    let alone = arscribe!("resolve", client, "string/borrowed").ok();
    assert!(alone.stderr.contains("org.example.library is not loaded; add it with --with"), "{alone:?}");
}

#[test]
fn explain_says_why_each_candidate_lost() {
    let ran = arscribe!("resolve", testdata("Settings.apk"), "string/app_name", "--config", "es-rMX", "--explain").ok();
    for phrase in ["\"Settings\": loses to es on locale", "\"Ajustes\": chosen", "does not match the device's locale"] {
        assert!(ran.stdout.contains(phrase), "{}", ran.stdout);
    }
}

#[test]
fn an_attribute_is_looked_up_in_the_theme() {
    let apk = testdata("apks/tricky.apk");
    let ran = arscribe!("resolve", apk, "?attr/shape", "--theme", "Base.Child").ok();
    assert!(ran.stdout.contains("attr/shape = square") && ran.stderr.contains("the theme is incomplete"), "{ran:?}");
    arscribe!("resolve", apk, "?attr/shape", "--theme", "@style/Base.Orphan").expect_status(1);
    assert!(arscribe!("resolve", apk, "?attr/shape").expect_status(2).stderr.contains("--theme"));
    let array = objects(&arscribe!("resolve", apk, "array/mixed", "--theme", "style/Base", "--json").ok()).remove(0);
    assert_eq!(array["items"][6]["resolved"]["data"], u32::MAX);
}

#[test]
fn a_resource_with_no_value_is_a_finding_and_a_wrong_name_an_error() {
    let split = testdata("apks/split-config.ast.apk");
    assert!(arscribe!("resolve", split, "string/hello", "-c", "fr").expect_status(1).stderr.contains("no value"));
    for wrong in ["string/helo", "strng/hello", "hello", "color/hello"] {
        let ran = arscribe!("resolve", split, wrong).expect_status(2);
        assert!(ran.stderr.contains("did you mean `string/hello`?"), "{ran:?}");
    }
    arscribe!("resolve", split, "0x7f7f0000").expect_status(2);
    assert!(arscribe!("resolve", split, "--config", "land-fr").expect_status(2).stderr.contains("--config"));
}
