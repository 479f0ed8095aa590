//! A patch on disk: ordinary resource files that hold only what changes, in a folder for each app.

mod folders;
mod layer;
mod names;
mod quotes;
mod statements;
mod writer;

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

pub(crate) use self::folders::{AppFolder, LayerKind, SOURCE, Stray};
pub(crate) use self::layer::{EntryItem, Item, Layer, ManifestItem, Place, Setting};
pub(crate) use self::names::Names;
pub(crate) use self::writer::{LayerWriter, StoredValue};
use super::paths::SETTINGS;
use super::paths::litter_left_out;
use super::paths::{is_litter, is_workspace_data};
use super::settings::FileChoice;
use super::tree::read_whole;
use super::tree::{Choice, Tree};
use crate::apk::Blob;
use crate::error::{Context, Result, error};
use crate::remedy::Remedy;
use crate::text::TextStyle;
use crate::{Diagnostic, Limits};

/// The files of a patch, which [`Rom::apply`](crate::Rom::apply) takes. They are listed when it is opened, and read when
/// it is applied.
#[derive(Debug)]
pub struct Patch {
    path: PathBuf,
    /// By their paths in the patch.
    pub(crate) folders: Vec<AppFolder>,
    pub(crate) strays: Vec<Stray>,
    diagnostics: Vec<Diagnostic>,
}

impl Patch {
    /// Opens a folder of apps' folders, or the folder of one app. A link that leads out of it is an error.
    pub fn open(path: impl AsRef<Path>, limits: &Limits) -> Result<Self> {
        let path = path.as_ref();
        if !fs::metadata(path).in_file(path)?.is_dir() {
            return Err(error!(InvalidArgument, "a patch is a folder, and this is none")).in_file(path);
        }
        let mut diagnostics = Vec::new();
        let Tree { files } = Tree::read(path, &choose, limits, &mut diagnostics).in_file(path)?;
        refuse_styled_tree(&files, path, limits)?;
        let is_empty = files.is_empty();
        let own_name =
            path.canonicalize().in_file(path)?.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let mut strays = Vec::new();
        let folders = folders::sort(files, path, &own_name, &mut strays, &mut diagnostics);
        if folders.is_empty() && !is_empty {
            return Err(error!(InvalidArgument, "this is no patch: it has no res/, and no folder that has one"))
                .in_file(path);
        }
        let in_patch = |remark: Diagnostic| {
            let file = path.join(remark.file().unwrap_or_default());
            remark.in_file(file.display().to_string())
        };
        let mut diagnostics: Vec<Diagnostic> = diagnostics.into_iter().map(in_patch).collect();
        if is_empty {
            diagnostics.push(Diagnostic::warning("this patch is empty").in_file(path.display().to_string()));
        }
        Ok(Self { path: path.to_owned(), folders: folders.into_values().collect(), strays, diagnostics })
    }

    /// The folder that it was opened from.
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// The files that were passed over, but for those that look like resources. Applying reports these as stale.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.diagnostics
    }
}

/// A tree in Apktool's style has its versions and some entries where a patch has none, so edits to those would be lost.
fn refuse_styled_tree(files: &BTreeMap<String, Blob>, root: &Path, limits: &Limits) -> Result<()> {
    for (path, content) in files.iter().filter(|(path, _)| path.rsplit('/').next() == Some(SETTINGS)) {
        let bytes = read_whole(content, limits).in_file(&root.join(path))?;
        if FileChoice::read(bytes.into_owned()).is_some_and(|choice| choice.style == TextStyle::Apktool) {
            let refusal = error!(InvalidArgument, "a tree in Apktool's style is no patch");
            return Err(refusal.with_remedy(Remedy::MakePatch)).in_file(&root.join(path));
        }
    }
    Ok(())
}

fn choose(path: &str, is_folder: bool) -> Choice {
    let name = path.rsplit('/').next().unwrap_or(path);
    let is_in_app = path.split('/').any(|folder| folder == "res" || folder == "assets");
    let is_of_repository = name.starts_with('.') && name != super::paths::PRIVATE && !is_in_app;
    if is_workspace_data(name) || is_of_repository && is_folder {
        Choice::Skip
    } else if is_litter(name) || is_of_repository {
        Choice::Report(litter_left_out(name))
    } else {
        Choice::Take
    }
}
