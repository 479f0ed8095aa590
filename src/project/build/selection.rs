//! Which files of a folder go into a build, and what is said of the others.

use std::fs;
use std::path::Path;

use super::apktool;
use super::project::Kind;
use crate::apk::{Blob, Container, is_code};
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Context, Result, bail};
use crate::model::is_usual_place;
use crate::project::paths::{
    APKTOOL_SETTINGS, DIST, PACKAGES, PRIVATE, RELOCATED, RESOURCES, SETTINGS, SYMBOLS, is_backup, is_litter,
    is_output, is_workspace_data, litter_left_out,
};
use crate::project::settings::{FileChoice, IgnorePattern, Settings};
use crate::project::tree::{Choice, Tree, read_whole};
use crate::text::TextStyle;
use crate::{Diagnostic, Limits};

/// Lists the files of a folder that go into a build. `output` is left out, should it be inside.
pub fn read_tree(
    folder: &Path,
    output: Option<&Path>,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Tree> {
    if !fs::metadata(folder).in_file(folder)?.is_dir() {
        if let Some(container) = Container::of_path(folder, limits) {
            return Err(container.refusal()).in_file(folder);
        }
        bail!(
            InvalidArgument,
            "{}: this is not a folder; `build` takes the folder that `decode` made",
            folder.display()
        );
    }
    if !super::is_tree(folder) {
        bail!(
            InvalidArgument,
            "{}: there is no {SETTINGS}, {APKTOOL_SETTINGS} or {MANIFEST_ENTRY} here",
            folder.display()
        );
    }
    let selection = Selection::of(folder, limits)?;
    let mut tree = Tree::read(folder, &|path, is_folder| selection.choose(path, is_folder), limits, diagnostics)?;
    if let Some(output) = output.and_then(|output| path_inside(output, folder)) {
        leave_out_output(&output, &mut tree, diagnostics);
    }
    for (path, _) in tree.files.extract_if(.., |path, _| !path.contains('/') && is_output(path)) {
        diagnostics.push(Diagnostic::note("taken for an earlier output, and left out").in_file(path));
    }
    Ok(tree)
}

/// What the tree in `root` calls a file or folder. `None` if that does not exist, or lies outside.
pub fn path_inside(path: &Path, root: &Path) -> Option<String> {
    let (path, root) = (fs::canonicalize(path).ok()?, fs::canonicalize(root).ok()?);
    let parts: Option<Vec<&str>> = path.strip_prefix(root).ok()?.iter().map(|part| part.to_str()).collect();
    Some(parts?.join("/"))
}

/// Takes a file that this build writes out of the tree. Among the APK's own files, that is hardly meant.
pub fn leave_out_output(path: &str, tree: &mut Tree, remarks: &mut Vec<Diagnostic>) {
    if tree.files.remove(path).is_some() && is_usual_place(path) {
        remarks.push(Diagnostic::warning("left out of the APK, since this build writes over it").in_file(path));
    }
}

/// Drops the note that a file or folder is left out, since an option has named it. A note on a folder that holds it goes
/// to the rest of what that folder holds.
pub fn forget_remarks_on(path: &str, root: &Path, remarks: &mut Vec<Diagnostic>) {
    let covers_path = |remark: &Diagnostic| remark.file().is_some_and(|file| Path::new(path).starts_with(file));
    while let Some(position) = remarks.iter().position(covers_path) {
        let remark = remarks.remove(position);
        let folder = remark.file().unwrap_or_default();
        if Path::new(folder) != Path::new(path) {
            let narrowed = paths_in(folder, root).into_iter().map(|inner| remark.clone().in_file(inner));
            remarks.splice(position..position, narrowed);
        }
    }
}

/// What a folder of the tree holds, sorted and without litter. A folder's path ends with `/`, as `folder` does.
fn paths_in(folder: &str, root: &Path) -> Vec<String> {
    let mut paths = Vec::new();
    for entry in fs::read_dir(root.join(folder)).into_iter().flatten().flatten() {
        let name = entry.file_name().to_string_lossy().into_owned();
        if !is_litter(&name) {
            paths.push(format!("{folder}{name}{}", if entry.path().is_dir() { "/" } else { "" }));
        }
    }
    paths.sort();
    paths
}

struct Selection {
    kind: Kind,
    ignored: Vec<IgnorePattern>,
    /// A decoded tree, which has the unusual entries of its APK in `unknown/`.
    is_apktool_style: bool,
}

impl Selection {
    fn of(folder: &Path, limits: &Limits) -> Result<Self> {
        let settings = folder.join(SETTINGS);
        if !settings.is_file() {
            let kind = if folder.join(APKTOOL_SETTINGS).is_file() { Kind::Apktool } else { Kind::Source };
            return Ok(Self { kind, ignored: Vec::new(), is_apktool_style: false });
        }
        let file = Blob::open(&settings)?;
        let bytes = read_whole(&file, limits).in_file(&settings)?;
        let FileChoice { ignore, style } = match FileChoice::read(bytes.to_vec()) {
            Some(choice) => choice,
            None => {
                let Settings { ignore, style, .. } = Settings::parse(bytes.into_owned()).in_file(folder)?;
                FileChoice { ignore, style }
            }
        };
        Ok(Self { kind: Kind::Decoded, ignored: ignore, is_apktool_style: style == TextStyle::Apktool })
    }

    fn choose(&self, path: &str, is_folder: bool) -> Choice {
        let top = path.split('/').next().unwrap_or(path);
        let name = path.rsplit('/').next().unwrap_or(path);
        let is_at_top = top == path;
        if top == PRIVATE {
            return if self.kind == Kind::Decoded && !is_litter(name) { Choice::Take } else { Choice::Skip };
        }
        if [SETTINGS, SYMBOLS, MANIFEST_ENTRY].contains(&path) {
            return Choice::Take;
        }
        let is_apktools_output = (self.kind == Kind::Apktool || self.is_apktool_style) && path == "build";
        let is_expected = path == DIST || is_at_top && is_workspace_data(name) || is_apktools_output;
        if is_expected || self.ignored.iter().any(|pattern| pattern.matches(path, is_folder)) {
            return Choice::Skip;
        }
        if is_litter(name) || is_at_top && (name.starts_with('.') || is_backup(name)) {
            return Choice::Report(litter_left_out(name));
        }
        match self.kind {
            Kind::Decoded if path == APKTOOL_SETTINGS && !self.is_apktool_style => Choice::Report(
                Diagnostic::warning("this has no effect, since the tree was decoded in arscribe's own style")
                    .with_help(format!(
                        "set versions in {MANIFEST_ENTRY}, and what is stored under `uncompressed` in {SETTINGS}"
                    )),
            ),
            Kind::Apktool if is_at_top && !apktool::is_input(name, is_folder) => {
                Choice::Report(Diagnostic::note("left out, as Apktool would leave it out"))
            }
            Kind::Decoded if [PACKAGES, RELOCATED].contains(&top) => Choice::Take,
            Kind::Decoded if self.is_apktool_style && is_at_top && !apktool::is_input(name, is_folder) => {
                Choice::Report(
                    Diagnostic::warning("left out; in Apktool's style, such a file of the APK goes in unknown/")
                        .with_help(format!("if it is no part of the APK, list it under `ignore` in {SETTINGS}")),
                )
            }
            Kind::Source if is_at_top && !is_source_input(name) => {
                Choice::Report(Diagnostic::note("left out, since source has only res/, assets/, lib/ and classesN.dex"))
            }
            _ => Choice::Take,
        }
    }
}

fn is_source_input(name: &str) -> bool {
    [RESOURCES, "assets", "lib"].contains(&name) || is_code(name)
}
