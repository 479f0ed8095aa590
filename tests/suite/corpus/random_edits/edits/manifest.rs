//! `AndroidManifest.xml`.

use super::super::markup::{Element, elements};
use super::{ANDROID, Editor, MANIFEST};

const MIN_SDK: &str = "android:minSdkVersion";
const TARGET_SDK: &str = "android:targetSdkVersion";
/// On both sides of each release that reads a newer encoding.
const LEVELS: [u32; 8] = [14, 21, 25, 26, 29, 30, 33, 34];

fn find(editor: &Editor, name: &str) -> Option<Element> {
    elements(editor.tree, MANIFEST).into_iter().find(|element| element.name == name)
}

fn set(editor: &Editor, element: &str, attributes: &[(&str, &str)]) -> Option<String> {
    find(editor, "manifest")?.set(editor.tree, &[("xmlns:android", ANDROID)]);
    if find(editor, element).is_none() {
        let root = find(editor, "manifest")?;
        match root.children(editor.tree).first() {
            Some(first) => first.insert_before(editor.tree, &format!("<{element} />")),
            None => root.append(editor.tree, &format!("<{element} />")),
        }
    }
    find(editor, element)?.set(editor.tree, attributes);
    Some(MANIFEST.to_owned())
}

/// A codename is later than any number.
fn level(editor: &Editor, attribute: &str) -> u32 {
    let uses_sdk = find(editor, "uses-sdk");
    uses_sdk.as_ref().and_then(|it| it.get(attribute)).map_or(1, |text| text.parse().unwrap_or(u32::MAX))
}

pub fn lower_min_sdk(editor: &mut Editor) -> Option<String> {
    let old = level(editor, MIN_SDK);
    let least = if editor.definitions().iter().any(|it| editor.is_adaptive_icon(it)) { 26 } else { 1 };
    let new = editor.dice.pick(LEVELS.into_iter().filter(|new| *new < old && (least..=29).contains(new)))?;
    set(editor, "uses-sdk", &[(MIN_SDK, &new.to_string())])
}

pub fn raise_min_sdk(editor: &mut Editor) -> Option<String> {
    let old = level(editor, MIN_SDK);
    let new = editor.dice.pick(LEVELS.into_iter().filter(|new| *new > old))?;
    set(editor, "uses-sdk", &[(MIN_SDK, &new.to_string())])
}

pub fn change_target_sdk(editor: &mut Editor) -> Option<String> {
    let old = level(editor, TARGET_SDK);
    let new = editor.dice.pick(LEVELS.into_iter().filter(|new| *new != old))?;
    set(editor, "uses-sdk", &[(TARGET_SDK, &new.to_string())])
}

/// Old layouts name the package in the namespace of its attributes, and aapt2 needs those to follow.
pub fn rename_package(editor: &mut Editor) -> Option<String> {
    let old = find(editor, "manifest")?.get("package")?.to_owned();
    let new = editor.dice.pick([format!("{old}.clone"), "a.b".to_owned()])?;
    for path in editor.tree.xml_files() {
        let text = editor.tree.read(&path);
        editor.tree.write(&path, text.replace(&format!("/apk/res/{old}\""), &format!("/apk/res/{new}\"")));
    }
    set(editor, "manifest", &[("package", &new)])
}

pub fn change_version(editor: &mut Editor) -> Option<String> {
    let name = editor.dice.pick(["2.10", "7", "1.0-mod"])?;
    set(editor, "manifest", &[("android:versionCode", "20301"), ("android:versionName", name)])
}

pub fn change_application(editor: &mut Editor) -> Option<String> {
    let attribute = editor.dice.pick([
        ("android:debuggable", "true"),
        ("android:label", r"Mod\'s 2"),
        ("android:icon", "@android:drawable/ic_delete"),
        ("android:theme", "@android:style/Theme.Black"),
    ])?;
    set(editor, "application", &[attribute])
}

pub fn add_elements(editor: &mut Editor) -> Option<String> {
    set(editor, "application", &[])?;
    let value = editor.dice.pick(["12", r"\ 012", "1.5", "#fff", "true"])?;
    let components = format!(
        r#"<activity android:name="org.example.Seeded" android:exported="true" android:launchMode="singleTask"
                android:configChanges="orientation|locale">
            <intent-filter android:priority="-1"><action android:name="android.intent.action.VIEW" /></intent-filter>
        </activity>
        <meta-data android:name="seeded" android:value="{value}" />"#
    );
    find(editor, "application")?.append(editor.tree, &components);
    let permission = r#"<uses-permission android:name="org.example.SEEDED" android:maxSdkVersion="28" />"#;
    find(editor, "application")?.insert_before(editor.tree, permission);
    Some(MANIFEST.to_owned())
}

pub fn remove_element(editor: &mut Editor) -> Option<String> {
    let optional = ["uses-permission", "activity", "service", "receiver", "provider", "meta-data", "intent-filter"];
    let all = elements(editor.tree, MANIFEST);
    editor.dice.pick(all.iter().filter(|element| optional.contains(&element.name.as_str())))?.remove(editor.tree);
    Some(MANIFEST.to_owned())
}
