//! Layouts, drawables and the other XML files of `res/`.

use super::super::markup::{Element, annotates, elements};
use super::{ANDROID, Editor, resource_of};

/// Each compiles to a number or a flag that would print otherwise, so only the raw text has it as it was typed.
const PLAIN_VALUES: [&str; 6] = ["0532100869999", "007", "1.10", "TRUE", "0x1F", "two words"];

fn all_elements(editor: &Editor) -> Vec<Element> {
    let mut paths = editor.tree.xml_files();
    paths.retain(|path| path.starts_with("res/") && !path.starts_with("res/values"));
    let mut all: Vec<Element> = paths.iter().flat_map(|path| elements(editor.tree, path)).collect();
    all.retain(|element| !element.name.starts_with("arscribe:"));
    all
}

/// An attribute and its element. One that has an annotation is preferred, since the annotation may outlast the edit.
fn pick_attribute(editor: &mut Editor, is_wanted: impl Fn(&str, &str) -> bool) -> Option<(Element, String)> {
    let all = all_elements(editor);
    let (mut annotated, mut others) = (Vec::new(), Vec::new());
    for element in &all {
        for (name, value) in &element.attributes {
            if name.starts_with("xmlns") || name.starts_with("arscribe:") || !is_wanted(name, value) {
                continue;
            }
            let is_annotated = element.attributes.iter().any(|(other, _)| annotates(other, name));
            if is_annotated { &mut annotated } else { &mut others }.push((element, name));
        }
    }
    let (element, name) = editor.dice.pick(if annotated.is_empty() { others } else { annotated })?;
    Some((element.clone(), name.clone()))
}

/// Another value that any attribute takes if it takes this one.
fn another_value(old: &str) -> Option<&'static str> {
    let is_dimension =
        old.trim_end_matches(['d', 'i', 's', 'p', 'x']).parse::<f32>().is_ok() && old.ends_with(['p', 'x']);
    Some(match old {
        "true" => "false",
        "false" => "true",
        "match_parent" | "fill_parent" | "wrap_content" => "41dp",
        _ if is_dimension => "13.5sp",
        _ if old.starts_with('#') => "#1f2e",
        _ if old.starts_with("@string/") => "@android:string/cancel",
        _ if old.starts_with("@drawable/") => "@android:drawable/ic_delete",
        _ if old.starts_with("@id/") => "@+id/seeded_other",
        _ if old.starts_with('?') => "@null",
        _ => return None,
    })
}

pub fn change_attribute(editor: &mut Editor) -> Option<String> {
    let (element, name) = pick_attribute(editor, |name, value| name.contains(':') && another_value(value).is_some())?;
    element.set(editor.tree, &[(&name, another_value(element.get(&name)?)?)]);
    Some(resource_of(&element.path))
}

pub fn change_plain_attribute(editor: &mut Editor) -> Option<String> {
    let (element, name) = pick_attribute(editor, |name, _| !name.contains(':') && name != "style")?;
    element.set(editor.tree, &[(&name, editor.dice.pick(PLAIN_VALUES)?)]);
    Some(resource_of(&element.path))
}

pub fn remove_attribute(editor: &mut Editor) -> Option<String> {
    let (element, name) = pick_attribute(editor, |_, _| true)?;
    element.unset(editor.tree, &name);
    Some(resource_of(&element.path))
}

pub fn add_attribute(editor: &mut Editor) -> Option<String> {
    let element = editor.dice.pick(all_elements(editor))?;
    let attribute = editor.dice.pick([
        ("android:theme", "@android:style/Theme"),
        ("android:tag", "12"),
        ("android:scrollbars", "horizontal|vertical"),
        ("android:rotation", "-45"),
        ("android:contentDescription", r"It\'s\n&quot;new&quot; "),
        ("seeded", "010"),
    ])?;
    element.set(editor.tree, &[("xmlns:android", ANDROID), attribute]);
    Some(resource_of(&element.path))
}

pub fn add_element(editor: &mut Editor) -> Option<String> {
    let parent = editor.dice.pick(all_elements(editor))?;
    let child = format!(
        r#"<TextView xmlns:android="{ANDROID}" android:text="1.0" android:layout_width="wrap_content"
            android:id="@+id/seeded_text" android:layout_height="2dp" style="?android:textViewStyle" />"#
    );
    parent.append(editor.tree, &child);
    Some(resource_of(&parent.path))
}

pub fn remove_element(editor: &mut Editor) -> Option<String> {
    let element = editor.dice.pick(all_elements(editor).into_iter().filter(|element| element.depth > 0))?;
    element.remove(editor.tree);
    Some(resource_of(&element.path))
}
