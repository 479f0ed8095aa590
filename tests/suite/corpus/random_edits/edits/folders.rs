//! Whole folders of `res/`.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;

use super::{Definition, Editor};

/// No APK of the test material has these. Some imply a version, and `tlh` is the language of the test's devices.
const QUALIFIERS: [&str; 7] =
    ["b+tlh", "b+tlh+Latn+US", "mcc999-land", "sw612dp", "w333dp-night", "b+tlh-round-400dpi", "h321dp-v28"];

/// A resource of each folder, by the folder's name.
fn by_folder(definitions: &[Definition]) -> BTreeMap<&str, &str> {
    definitions.iter().map(|it| (it.folder(), it.resource.as_str())).collect()
}

pub fn remove(editor: &mut Editor) -> Option<String> {
    let (all, removable) = (editor.definitions(), editor.removable());
    let can_go: BTreeSet<(&str, &str)> = removable.iter().map(|it| (it.folder(), it.resource.as_str())).collect();
    let mut folders = by_folder(&all);
    folders.remove("values");
    for definition in all.iter().filter(|it| !can_go.contains(&(it.folder(), it.resource.as_str()))) {
        folders.remove(definition.folder());
    }
    let (folder, resource) = editor.dice.pick(folders)?;
    editor.tree.remove(&format!("res/{folder}"));
    Some(resource.to_owned())
}

pub fn rename(editor: &mut Editor) -> Option<String> {
    let (old, resource) = copy(editor)?;
    editor.tree.remove(&format!("res/{old}"));
    Some(resource)
}

pub fn add(editor: &mut Editor) -> Option<String> {
    copy(editor).map(|(_, resource)| resource)
}

/// Copies a folder to other qualifiers. Returns the old folder and one of its resources.
fn copy(editor: &mut Editor) -> Option<(String, String)> {
    let definitions = editor.definitions();
    let mut folders = by_folder(&definitions);
    // It has the attrs and the pins, which take no qualifiers.
    folders.remove("values");
    for icon in definitions.iter().filter(|it| editor.is_adaptive_icon(it)) {
        folders.remove(icon.folder());
    }
    let (old, resource) = editor.dice.pick(folders)?;
    let res = editor.tree.root.join("res");
    let names = QUALIFIERS.map(|qualifiers| format!("{}-{qualifiers}", old.split('-').next().unwrap()));
    let new = res.join(editor.dice.pick(names.iter().filter(|name| !res.join(name).exists()))?);
    fs::create_dir(&new).unwrap();
    for file in fs::read_dir(res.join(old)).unwrap().map(Result::unwrap) {
        fs::copy(file.path(), new.join(file.file_name())).unwrap();
    }
    Some((old.to_owned(), resource.to_owned()))
}
