//! Plain source that has several folders of resources, each laid over those before it.

use std::fs;
use std::path::Path;

use super::BuildOptions;
use super::selection::{forget_remarks_on, path_inside};
use crate::Diagnostic;
use crate::apk::search::plain_canonical_path;
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Context, Result, bail};
use crate::project::paths::{APKTOOL_SETTINGS, RESOURCES, SETTINGS, is_resource_litter, litter_left_out};
use crate::project::tree::{Choice, Tree};

/// What the paths of each folder's files start with in the tree, the lowest folder first. That is also what messages
/// call the folder: `overlay/res/` for one inside the tree, and its whole path for any other.
#[derive(Default)]
pub struct ResFolders(Vec<String>);

/// A file in one of the folders.
pub struct LayeredPath<'p> {
    /// The position of its folder.
    pub layer: usize,
    /// Its path below that folder: `values/strings.xml`.
    pub rest: &'p str,
}

impl ResFolders {
    /// Adds the files of the folders that the options name to the tree, which was read from `root`.
    pub fn read(root: &Path, tree: &mut Tree, options: &BuildOptions, remarks: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut prefixes = Vec::new();
        let own = format!("{RESOURCES}/");
        for folder in &options.res_folders {
            if tree.files.contains_key(SETTINGS) || tree.files.contains_key(APKTOOL_SETTINGS) {
                bail!(
                    InvalidArgument,
                    "{}: only plain source takes further folders of resources, and this was decoded from an APK; \
                     edit its res/, or use `arscribe apply` on the APK",
                    root.display()
                );
            }
            let prefix = prefix_of(folder, root).in_file(folder)?;
            if prefixes.contains(&prefix) {
                bail!(InvalidArgument, "{}: this folder of resources is given twice", folder.display());
            }
            if prefix != own {
                forget_remarks_on(&prefix, root, remarks);
                add_files(folder, &prefix, tree, options, remarks)?;
            }
            prefixes.push(prefix);
        }
        if !prefixes.is_empty() && !prefixes.contains(&own) {
            prefixes.insert(0, own);
        }
        Ok(Self(prefixes))
    }

    /// `None` for a file that is in none of the folders.
    pub fn locate<'p>(&self, path: &'p str) -> Option<LayeredPath<'p>> {
        if self.0.is_empty() {
            return Some(LayeredPath { layer: 0, rest: path.strip_prefix(RESOURCES)?.strip_prefix('/')? });
        }
        let folders = self.0.iter().enumerate();
        let found = folders.filter_map(|(layer, prefix)| Some(LayeredPath { layer, rest: path.strip_prefix(prefix)? }));
        // One folder may lie inside another.
        found.min_by_key(|found| found.rest.len())
    }
}

fn prefix_of(folder: &Path, root: &Path) -> Result<String> {
    if !fs::metadata(folder)?.is_dir() {
        bail!(InvalidArgument, "this is not a folder of resources, but a file");
    }
    if folder.join(MANIFEST_ENTRY).exists() || folder.join(RESOURCES).is_dir() {
        bail!(InvalidArgument, "this is not a folder of resources; name the {RESOURCES}/ in it");
    }
    let path = match path_inside(folder, root) {
        Some(inside) => inside,
        None => plain_canonical_path(folder)?.to_string_lossy().into_owned(),
    };
    Ok(path + "/")
}

fn add_files(
    folder: &Path,
    prefix: &str,
    tree: &mut Tree,
    options: &BuildOptions,
    remarks: &mut Vec<Diagnostic>,
) -> Result<()> {
    let choose = |path: &str, _| match path.rsplit('/').next() {
        Some(name) if is_resource_litter(name) => Choice::Report(litter_left_out(name)),
        _ => Choice::Take,
    };
    let mut own_remarks = Vec::new();
    let read = Tree::read(folder, &choose, &options.limits, &mut own_remarks).in_file(folder)?;
    if !read.files.is_empty() && read.files.keys().all(|path| !path.contains('/')) {
        bail!(
            InvalidArgument,
            "{}: this is not a folder of resources, since it has only files; name the one that holds values/ and the like",
            folder.display()
        );
    }
    for remark in own_remarks {
        let path = format!("{prefix}{}", remark.file().unwrap_or_default());
        remarks.push(remark.in_file(path));
    }
    tree.files.extend(read.files.into_iter().map(|(path, content)| (format!("{prefix}{path}"), content)));
    Ok(())
}
