//! Which folder holds which dex file's smali, as Apktool names them.

use std::collections::BTreeMap;

use crate::Diagnostic;
use crate::apk::Blob;
use crate::project::paths::{RESOURCES, is_backup, is_portable_name, litter_left_out};
use crate::project::tree::Tree;

const FIRST_FOLDER: &str = "smali";
const FIRST_DEX: &str = "classes.dex";

/// The smali of one dex file.
pub struct Folder {
    pub name: String,
    /// The path in the tree that the dex file gets.
    pub dex: String,
    /// By path in the tree.
    pub files: BTreeMap<String, Blob>,
}

impl Folder {
    /// Apktool 2 writes the smali of `assets/ads.dex` to `smali_assets/ads/`, and leaves the dex file in the tree too.
    pub fn is_nested(&self) -> bool {
        self.name.contains('/')
    }
}

/// `smali_classes2` for `classes2.dex`, and `smali_assets@ads` for `assets/ads.dex`.
pub fn folder_of(dex: &str) -> Option<String> {
    let stem = dex.strip_suffix(".dex")?;
    let folder = if dex == FIRST_DEX { FIRST_FOLDER.to_owned() } else { format!("smali_{}", stem.replace('/', "@")) };
    let is_built = is_portable_name(&folder) && !is_backup(&folder) && dex_of(&folder).as_deref() == Some(dex);
    is_built.then_some(folder)
}

/// The reverse of [`folder_of`].
pub fn dex_of(folder: &str) -> Option<String> {
    if folder == FIRST_FOLDER {
        return Some(FIRST_DEX.to_owned());
    }
    let dex = format!("{}.dex", folder.strip_prefix("smali_")?.replace('@', "/"));
    let is_plain = dex.split('/').all(is_portable_name) && !dex.starts_with('.');
    (is_plain && dex.split('/').next() != Some(RESOURCES)).then_some(dex)
}

/// Takes every folder of smali out of a tree.
pub fn take_all(tree: &mut Tree, diagnostics: &mut Vec<Diagnostic>) -> Vec<Folder> {
    let mut tops: Vec<String> = Vec::new();
    for path in tree.files.keys().filter(|path| path.starts_with(FIRST_FOLDER) && path.ends_with(".smali")) {
        let top = path.split('/').next().unwrap_or(path);
        if tops.last().is_none_or(|last| last != top) {
            tops.push(top.to_owned());
        }
    }
    let mut places = nested_places(tree, &tops);
    for top in tops {
        match dex_of(&top) {
            Some(dex) if !tree.files.contains_key(&top) => places.push((top, dex)),
            _ => {
                let help = "code goes in smali/ for classes.dex, smali_classes2/ for classes2.dex, and so on";
                let fault = Diagnostic::error("this has smali, but its name is that of no dex file's folder");
                diagnostics.push(fault.with_help(help.to_owned()).in_file(top));
            }
        }
    }

    let mut folders: Vec<Folder> = Vec::new();
    for (name, dex) in places {
        let prefix = format!("{name}/");
        let mut files: BTreeMap<_, _> = tree.files.extract_if(.., |path, _| path.starts_with(&prefix)).collect();
        for (path, _) in files.extract_if(.., |path, _| !path.ends_with(".smali")) {
            diagnostics.push(left_out(&path).in_file(path));
        }
        if files.is_empty() {
            continue;
        }
        if let Some(other) = folders.iter().find(|other| other.dex == dex) {
            diagnostics.push(Diagnostic::error(format!("this and {}/ would both be {dex}", other.name)).in_file(&name));
        }
        folders.push(Folder { name, dex, files });
    }
    folders
}

/// The folders that [`Folder::is_nested`] describes, each with its dex file.
fn nested_places(tree: &Tree, tops: &[String]) -> Vec<(String, String)> {
    let mut places = Vec::new();
    for dex in tree.files.keys() {
        let entry = dex.strip_prefix("unknown/").unwrap_or(dex);
        if let Some((top, _)) = entry.split_once('/')
            && let Some(stem) = entry.strip_suffix(".dex")
            && tops.contains(&format!("smali_{top}"))
        {
            // Apktool 2 cuts the name at its first dot.
            places.push((format!("smali_{}", stem.split('.').next().unwrap_or(stem)), dex.clone()));
        }
    }
    // An inner folder takes its files before one that holds it.
    places.sort_by(|a, b| b.cmp(a));
    places.retain(|(folder, _)| folder.contains('/'));
    places
}

fn left_out(path: &str) -> Diagnostic {
    if is_backup(path) {
        litter_left_out(path)
    } else {
        Diagnostic::warning("left out, since only files that end in .smali are assembled")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folders_have_apktools_names() {
        for (dex, folder) in
            [("classes.dex", "smali"), ("classes2.dex", "smali_classes2"), ("assets/a/b.dex", "smali_assets@a@b")]
        {
            assert_eq!((folder_of(dex).unwrap(), dex_of(folder).unwrap()), (folder.to_owned(), dex.to_owned()));
        }
        for dex in ["a@b.dex", "res/raw/a.dex", "a.bak.dex", "classes.jar"] {
            assert_eq!(folder_of(dex), None, "{dex}");
        }
        for folder in ["smali2", "smali_", "smali_..@a", "smali_@a"] {
            assert_eq!(dex_of(folder), None, "{folder}");
        }
    }
}
