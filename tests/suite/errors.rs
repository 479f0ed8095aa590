//! What `build` says of a faulty tree.

use std::fs;

use crate::tree::Tree;

#[track_caller]
fn assert_says(message: &str, parts: &[&str]) {
    for part in parts {
        assert!(message.contains(part), "no `{part}` in:\n{message}");
    }
}

#[test]
fn one_run_reports_every_fault_and_leaves_the_output_alone() {
    let tree = Tree::settings();
    fs::write(&tree.output, "earlier").unwrap();
    tree.replace("res/layout/dashboard.xml", "\"vertical\"", "\"vertcal\"");
    tree.replace("res/layout/dashboard.xml", "android:hint", "android:hnit");
    tree.replace("res/values/colors.xml", "#f50", "#f5");
    tree.replace("res/values/strings.xml", "can\\'t", "can't");
    tree.replace("res/values/plurals.xml", "\"other\"", "\"othre\"");
    tree.replace("res/values-es/strings.xml", "</resources>", "");
    tree.write_values("res/values-lnad/a.xml", "");
    tree.write_values("res/values/more.xml", r#"<strnig name="a"/><bool name="config_double_tap_to_wake">true</bool>"#);
    tree.write("res/drawabel/a.png", "");
    tree.write("res/drawable/a copy.png", "");
    tree.write("res/drawable/flat.9.png", "no PNG");
    let message = tree.build().expect_status(2).stderr;
    assert_says(
        &message,
        &[
            "dashboard.xml:4:26: expected one of horizontal, vertical",
            "did you mean `vertical`?",
            "did you mean `hint`?",
            "colors.xml:5:27: expected a colour",
            "strings.xml:22:82: an apostrophe must be escaped",
            "did you mean `other`?",
            "res/values-es/strings.xml:",
            "res/values-lnad: ",
            "`land`",
            "did you mean `string`?",
            "is defined twice",
            "also defined at res/values/bools.xml:4",
            "did you mean `drawable`?",
            "res/drawable/a copy.png: ",
            "res/drawable/flat.9.png: ",
            "stopped after 12 errors",
        ],
    );
    assert_eq!(fs::read(&tree.output).unwrap(), b"earlier");
}

#[test]
fn removing_what_is_still_used_names_each_use() {
    let tree = Tree::settings();
    tree.replace("res/values/colors.xml", r##"<color name="accent">#00a3c4</color>"##, "");
    let uses: Vec<String> =
        tree.xml_files().into_iter().filter(|path| tree.read(path).contains("@color/accent")).collect();
    tree.remove("res/xml/display_settings.xml");
    let message = tree.build().expect_status(2).stderr;
    assert!(uses.iter().all(|path| message.contains(&format!("error: {path}:"))) && !uses.is_empty(), "{message}");
    assert_says(&message, &["AndroidManifest.xml:38:35: `xml/display_settings` is not defined"]);
}

#[test]
fn a_newer_format_is_refused_with_what_to_do() {
    let tree = Tree::settings();
    tree.replace("arscribe.toml", "format = 2", "format = 3\nnovelty = 1");
    assert_says(&tree.build().expect_status(2).stderr, &["format version 3", "newer arscribe"]);
}
