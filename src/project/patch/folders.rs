//! Which folders of a patch are apps'. They may lie at any depth, as in AOSP's `packages/apps/Settings/res/`.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use crate::Diagnostic;
use crate::apk::bundle::is_apk;
use crate::apk::{Blob, is_signature_file};
use crate::binary::{MANIFEST_ENTRY, is_package_name};
use crate::model::is_usual_place;
use crate::project::paths::{
    APKTOOL_SETTINGS, DIST, PACKAGES, PRIVATE, RELOCATED, RESOURCES, SETTINGS, SYMBOLS, is_backup,
};
use crate::project::tree::Tree;
use crate::symbols::ResourceType;

/// In an app's folder: what its files were when the patch was made.
pub const BASE: &str = ".arscribe/base/";
/// In an app's folder: the text that was handed to a translator, which tells what is still untranslated.
pub const SOURCE: &str = ".arscribe/source/";

/// The files that a patch has for one app.
#[derive(Debug)]
pub struct AppFolder {
    /// Within the patch, with `/`. Empty if the patch is this folder.
    pub path: String,
    /// Its last name, which for an empty path is that of the patch's own folder.
    pub name: String,
    pub on_disk: PathBuf,
    /// What was put before its files' paths, if the folder is a `res/` or a `values-xx/` itself.
    implied_prefix: String,
    wanted: Tree,
    base: Tree,
    source: Tree,
}

/// A file that looks like a resource, and lies where none can.
#[derive(Debug)]
pub struct Stray {
    /// Within the patch.
    pub file: String,
    pub message: String,
}

/// Why a file of an app's folder is not applied.
enum LeftOut {
    Remark(Diagnostic),
    /// It is a [`Stray`].
    Misplaced,
}

/// One of the trees in an app's folder.
#[derive(Clone, Copy, PartialEq)]
pub enum LayerKind {
    Wanted,
    Base,
    Source,
}

impl AppFolder {
    pub(super) fn tree(&self, kind: LayerKind) -> &Tree {
        match kind {
            LayerKind::Wanted => &self.wanted,
            LayerKind::Base => &self.base,
            LayerKind::Source => &self.source,
        }
    }

    /// What messages call the file that has this path in one of the trees.
    pub(super) fn label(&self, kind: LayerKind, path: &str) -> String {
        let folder = self.on_disk.display().to_string();
        let folder = folder.trim_end_matches(['/', '\\']);
        match kind {
            LayerKind::Wanted => format!("{folder}/{}", path.strip_prefix(&self.implied_prefix).unwrap_or(path)),
            LayerKind::Base => format!("{folder}/{BASE}{path}"),
            LayerKind::Source => format!("{folder}/{SOURCE}{path}"),
        }
    }

    /// `path` is within this folder. Returns why the file is left out, if it is.
    fn add(&mut self, path: &str, content: Blob) -> Option<LeftOut> {
        let top = path.split('/').next().unwrap_or(path);
        if let Some(path) = path.strip_prefix(BASE) {
            self.base.files.insert(path.to_owned(), content);
        } else if let Some(path) = path.strip_prefix(SOURCE) {
            self.source.files.insert(path.to_owned(), content);
        } else if top == APKTOOL_SETTINGS {
            let warning = Diagnostic::warning("left out, so the versions in it are not applied");
            return Some(LeftOut::Remark(warning.with_help(format!("a patch sets them in {MANIFEST_ENTRY}"))));
        } else if [PRIVATE, SETTINGS, SYMBOLS, DIST, "build", "original"].contains(&top) {
            return Some(LeftOut::Remark(Diagnostic::note("left out, since it belongs to a tree and not to a patch")));
        } else if top.starts_with("smali") {
            return Some(LeftOut::Remark(Diagnostic::warning(
                "left out, since a patch takes code only as a .dex file",
            )));
        } else if is_signature_file(path) {
            return Some(LeftOut::Remark(Diagnostic::note("left out, since it is part of a signature")));
        } else if top == path && (is_backup(path) || is_about_patch(path)) {
            return Some(LeftOut::Remark(Diagnostic::note("left out, since it is no part of an app")));
        } else {
            let is_in_res = !self.implied_prefix.is_empty() && (!is_usual_place(path) || top == RESOURCES);
            let prefix = if is_in_res { self.implied_prefix.as_str() } else { "" };
            let path = format!("{prefix}{path}");
            if is_note_among_resources(&path) {
                return Some(LeftOut::Remark(Diagnostic::note("left out, since it is no part of an app")));
            }
            let top = path.split('/').next().unwrap_or(&path);
            let has_place = is_usual_place(&path) || [RELOCATED, PACKAGES].contains(&top);
            let is_directly_in_res = path.rsplit_once('/').is_some_and(|(folder, _)| folder == RESOURCES);
            if looks_like_resource(&path) && (!has_place || is_directly_in_res) {
                return Some(LeftOut::Misplaced);
            }
            if !has_place {
                let warning = Diagnostic::warning("left out, since APKs have no files like it");
                return Some(LeftOut::Remark(warning.with_help(format!("to pack it, put it under {RELOCATED}/"))));
            }
            self.wanted.files.insert(path, content);
        }
        None
    }
}

/// Whether an entry that is no resource can lie in an app's folder at its own path, and be taken for nothing else.
pub(super) fn is_taken_as_it_is(entry: &str) -> bool {
    is_usual_place(entry) && !entry.starts_with("res/")
}

fn looks_like_resource(path: &str) -> bool {
    path.ends_with(".xml") || path.ends_with(".png")
}

/// What repositories keep beside their resources.
fn is_about_patch(file_name: &str) -> bool {
    let name = file_name.to_ascii_lowercase();
    ["readme", "license", "android.mk", "android.bp", "owners"].iter().any(|start| name.starts_with(start))
}

/// Such as `res/values-de/README.md`. A raw resource may be any file, and `xml/license.xml` is a resource too.
fn is_note_among_resources(path: &str) -> bool {
    let Some((folder, name)) = path.rsplit_once('/') else { return false };
    let is_text = name.rsplit_once('.').is_none_or(|(_, end)| ["md", "txt", "rst"].contains(&&*end.to_lowercase()));
    folder.split('/').next() == Some(RESOURCES) && !folder.starts_with("res/raw") && is_text && is_about_patch(name)
}

/// Where a file's path shows an app's folder to end.
struct Boundary {
    /// How many of the path's names are the folder's.
    depth: usize,
    /// Whether that folder has the resource folders directly in it, with no `res/`.
    is_res: bool,
}

fn boundary_of(names: &[&str]) -> Option<Boundary> {
    let is_resource_folder = |name: &str| {
        let type_name = name.split('-').next().unwrap_or(name);
        type_name == "values" || ResourceType::of_folder(type_name).is_some_and(ResourceType::has_folders)
    };
    let boundary = |depth| match names[depth..] {
        // AOSP keeps the framework's `res/` in a folder that is called `res` too.
        [RESOURCES, RESOURCES | "assets" | MANIFEST_ENTRY, ..] => None,
        [RESOURCES | "assets" | PRIVATE | RELOCATED, _, ..] | [MANIFEST_ENTRY] => Some(false),
        [PACKAGES, package, RESOURCES, ..] if is_package(package) => Some(false),
        ["lib", _, file] if file.ends_with(".so") => Some(false),
        [folder, _] if is_resource_folder(folder) => Some(true),
        _ => None,
    };
    (0..names.len()).find_map(|depth| Some(Boundary { depth, is_res: boundary(depth)? }))
}

fn is_package(name: &str) -> bool {
    name == "android" || is_package_name(name)
}

/// Sorts the files of the patch at `root`, whose folder is called `own_name`. `strays` and `passed_over` name those
/// that are left out.
pub(super) fn sort(
    files: BTreeMap<String, Blob>,
    root: &Path,
    own_name: &str,
    strays: &mut Vec<Stray>,
    passed_over: &mut Vec<Diagnostic>,
) -> BTreeMap<String, AppFolder> {
    let prefixes = implied_prefixes(&files, own_name);
    let mut folders = BTreeMap::new();
    for (file, content) in files {
        let ends = file.rmatch_indices('/').map(|(at, _)| at);
        let around: Vec<&str> = ends.map(|end| &file[..end]).chain([""]).collect();
        let known = around.iter().find(|folder| prefixes.contains_key(**folder));
        // A folder with nothing but other entries shows only by its name that it is an app's.
        let by_name = || {
            let is_named_so = |folder: &&&str| folder.rsplit('/').next().is_some_and(|it| is_apk(it) || is_package(it));
            around.iter().find(is_named_so)
        };
        let Some(&path) = known.or_else(by_name) else {
            if looks_like_resource(&file) {
                strays.push(Stray { file, message: "it is in no app's res/".to_owned() });
            } else {
                passed_over.push(Diagnostic::note("passed over, since it is in no app's res/").in_file(file));
            }
            continue;
        };
        let folder = folders.entry(path.to_owned()).or_insert_with(|| AppFolder {
            path: path.to_owned(),
            name: if path.is_empty() { own_name } else { path.rsplit('/').next().unwrap_or(path) }.to_owned(),
            on_disk: root.join(path),
            implied_prefix: prefixes.get(path).cloned().unwrap_or_default(),
            wanted: Tree::default(),
            base: Tree::default(),
            source: Tree::default(),
        });
        let inner = file[path.len()..].trim_start_matches('/');
        // One remark for a whole folder that is left out.
        let is_note = is_about_patch(inner.rsplit('/').next().unwrap_or(inner));
        let end = if is_note { inner.len() } else { inner.find('/').unwrap_or(inner.len()) };
        let left_out = &file[..file.len() - inner.len() + end];
        match folder.add(inner, content) {
            Some(LeftOut::Remark(remark)) => {
                let remark = remark.in_file(left_out);
                if passed_over.last() != Some(&remark) {
                    passed_over.push(remark);
                }
            }
            Some(LeftOut::Misplaced) => {
                strays.push(Stray { file, message: "it is in no resource folder, such as res/values/".to_owned() });
            }
            None => {}
        }
    }
    folders
}

/// The apps' folders, each with what its paths lack to start with `res/`.
fn implied_prefixes(files: &BTreeMap<String, Blob>, own_name: &str) -> BTreeMap<String, String> {
    let mut prefixes = BTreeMap::new();
    let mut has_resources_at_top = false;
    for file in files.keys() {
        let names: Vec<&str> = file.split('/').collect();
        let Some(Boundary { depth, is_res }) = boundary_of(&names) else { continue };
        has_resources_at_top |= depth == 0 && (is_res || names[0] == RESOURCES);
        let prefix = prefixes.entry(names[..depth].join("/")).or_insert_with(String::new);
        if is_res {
            *prefix = format!("{RESOURCES}/");
        }
    }
    // A repository of many apps may have an `assets/` of its own.
    if prefixes.len() > 1 && !has_resources_at_top {
        prefixes.remove("");
    }
    if prefixes.is_empty() && boundary_of(&[own_name, "file"]).is_some_and(|boundary| boundary.is_res) {
        prefixes.insert(String::new(), format!("{RESOURCES}/{own_name}/"));
    }
    prefixes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each file as `folder: path`.
    fn sorted(own_name: &str, paths: &[&str]) -> Vec<String> {
        let files = paths.iter().map(|path| (path.to_string(), Vec::new().into())).collect();
        let folders = sort(files, Path::new(own_name), own_name, &mut Vec::new(), &mut Vec::new());
        let listed =
            |it: &AppFolder| it.wanted.files.keys().map(|file| format!("{}: {file}", it.path)).collect::<Vec<_>>();
        folders.values().flat_map(listed).collect()
    }

    #[test]
    fn an_apps_folder_is_found_at_any_depth() {
        let paths = [
            "README.md",
            "assets/logo.png",
            "Settings.apk/values-ast/strings.xml",
            "com.example.a/classes.dex",
            "frameworks/base/core/res/res/values/config.xml",
            "frameworks/base/packages/SystemUI/res/raw/a",
            "frameworks/base/packages/SystemUI/Android.mk",
        ];
        let expected = [
            "Settings.apk: res/values-ast/strings.xml",
            "com.example.a: classes.dex",
            "frameworks/base/core/res: res/values/config.xml",
            "frameworks/base/packages/SystemUI: res/raw/a",
        ];
        assert_eq!(sorted("overlay", &paths), expected);
    }

    #[test]
    fn the_patch_itself_may_be_an_apps_folder_or_a_part_of_one() {
        assert_eq!(sorted("p", &["res/values/a.xml", "assets/res/b"]), [": assets/res/b", ": res/values/a.xml"]);
        assert_eq!(sorted("res", &["values-de/a.xml"]), [": res/values-de/a.xml"]);
        assert_eq!(sorted("values-de", &["a.xml"]), [": res/values-de/a.xml"]);
    }
}
