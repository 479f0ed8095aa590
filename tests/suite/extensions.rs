//! Builds each example of `docs/extensions.md`. `decode` prints an extension only where the APK needs it, so an example
//! that comes back shows that `build` obeyed it.

use std::fs;
use std::path::Path;

use crate::support::{arscribe, files_below};

const PAGE: &str = include_str!("../../docs/extensions.md");

/// The page leaves these out.
const DECLARATIONS: [&str; 2] =
    [r#"xmlns:android="http://schemas.android.com/apk/res/android""#, r#"xmlns:arscribe="urn:arscribe:extensions""#];

/// The text without those declarations, and with one space for each run of white space.
fn condensed(xml: &str) -> String {
    let mut text = xml.split_whitespace().collect::<Vec<_>>().join(" ");
    for declaration in DECLARATIONS {
        text = text.replace(&format!(" {declaration}"), "");
    }
    text
}

fn with_declarations(xml: &str) -> String {
    let (root_name, rest) = xml.split_at(xml.find([' ', '>']).unwrap());
    format!("{root_name} {}{rest}", DECLARATIONS.join(" "))
}

fn write_source(app: &Path, section: &str, example: &str) {
    let write = |path: &str, xml: &str| {
        fs::create_dir_all(app.join(path).parent().unwrap()).unwrap();
        fs::write(app.join(path), with_declarations(xml)).unwrap();
    };
    let in_resources = |xml: &str| format!("<resources>{xml}</resources>");
    write(
        "AndroidManifest.xml",
        r#"<manifest package="org.example"><uses-sdk android:minSdkVersion="36" /></manifest>"#,
    );
    match section {
        "In public.xml" => {
            let has_root = example.starts_with("<resources");
            write("res/values/public.xml", &if has_root { example.to_owned() } else { in_resources(example) });
            let pinned_names = example.split(" name=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
            let strings: String = pinned_names.map(|name| format!(r#"<string name="{name}">x</string>"#)).collect();
            write("res/values/strings.xml", &in_resources(&strings));
        }
        "In values" if example.starts_with("<resources") => write("res/values/values.xml", example),
        "In values" => write("res/values/values.xml", &in_resources(example)),
        "In other XML" => {
            write("res/values/attrs.xml", &in_resources(r#"<attr name="screen" />"#));
            write("res/xml/example.xml", example);
        }
        _ => panic!("this test does not know where the examples under `{section}` belong"),
    }
}

fn assert_comes_back(section: &str, example: &str) {
    let scratch = tempfile::tempdir().unwrap();
    let [app, apk, tree] = ["app", "app.apk", "tree"].map(|name| scratch.path().join(name));
    write_source(&app, section, example);
    let messages = arscribe!("build", app, "-o", apk).ok().stderr;
    assert!(!messages.contains("arscribe:"), "an extension is warned of:\n{messages}");
    arscribe!("decode", apk, "-o", tree).ok();
    let decoded: String = files_below(&tree.join("res")).iter().map(|file| fs::read_to_string(file).unwrap()).collect();
    assert!(condensed(&decoded).contains(&condensed(example)), "the page has\n{example}\nbut decode gives\n{decoded}");
}

#[test]
fn every_extension_has_an_example_that_builds_and_comes_back() {
    let page = PAGE.replace('\r', "");
    let sections: Vec<&str> = page.split("\n## ").filter(|section| section.starts_with("In ")).collect();
    assert_eq!(sections.len(), 3);
    for section in sections {
        let (title, body) = section.split_once('\n').unwrap();
        for topic in body.split("\n### ") {
            let blocks = topic.split("```xml\n").skip(1);
            let examples: Vec<&str> = blocks.map(|block| block.split("```").next().unwrap()).collect();
            for example in &examples {
                assert_comes_back(title, example);
            }
            // A heading names its extensions as `arscribe:type.A` or `<arscribe:text>`.
            for quoted in topic.lines().next().unwrap_or_default().split('`').skip(1).step_by(2) {
                let name = quoted.trim_end_matches(['A', '>']);
                assert!(examples.concat().contains(name), "{quoted} has no example");
            }
        }
    }
}
