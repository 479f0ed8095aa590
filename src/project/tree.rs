//! A tree's files, on disk or in memory.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::paths::{PRIVATE, path_below};
use crate::apk::Blob;
use crate::error::{Context, Error, Result, bail, error};
use crate::{Diagnostic, Limits};

/// Every file by its path. Contents are read only when they are asked for.
#[derive(Debug, Default)]
pub struct Tree {
    pub files: BTreeMap<String, Blob>,
}

/// Where `decode` puts files, from any thread.
pub trait Sink: Sync {
    fn put(&self, path: &str, content: Blob) -> Result<()>;

    /// Makes a folder ahead of its files. [`Sink::put`] makes any that is missing.
    fn make_folder(&self, _path: &str) -> Result<()> {
        Ok(())
    }
}

impl Sink for std::sync::Mutex<Tree> {
    fn put(&self, path: &str, content: Blob) -> Result<()> {
        let mut tree = self.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
        if tree.files.insert(path.to_owned(), content).is_some() {
            bail!(AlreadyExists, "two files would be written to {path}");
        }
        Ok(())
    }
}

/// What to do with a file or a folder that is found on disk.
pub enum Choice {
    Take,
    Skip,
    /// Skip it, and say this of it.
    Report(Diagnostic),
}

/// Chooses by a path in the tree, and by whether that is a folder or a link to one.
pub type Chooser<'a> = &'a (dyn Fn(&str, bool) -> Choice + Sync);

/// What one folder holds.
#[derive(Default)]
struct Listing {
    files: Vec<(String, Blob)>,
    folders: Vec<(String, PathBuf)>,
    diagnostics: Vec<Diagnostic>,
}

impl Tree {
    /// Lists what is chosen below `root`. Links may lead only to places inside the tree.
    pub fn read(root: &Path, choose: Chooser, limits: &Limits, warnings: &mut Vec<Diagnostic>) -> Result<Self> {
        let real_root = fs::canonicalize(root).in_file(root)?;
        let (mut files, mut errors, mut seen) = (Vec::new(), Vec::new(), 0);
        let mut folders = vec![(String::new(), root.to_owned())];
        while !folders.is_empty() {
            let listings: Vec<Listing> =
                folders.par_drain(..).map(|(prefix, folder)| list(&prefix, &folder, &real_root, choose)).collect();
            for mut listing in listings {
                seen += listing.files.len() + listing.folders.len();
                files.append(&mut listing.files);
                folders.append(&mut listing.folders);
                errors.extend(listing.diagnostics.extract_if(.., |it| it.is_error()));
                warnings.append(&mut listing.diagnostics);
            }
            // Decoding adds values files and folders to an archive's entries.
            if seen > limits.max_entries.saturating_mul(2) {
                bail!(Limit(Entries), "{}: the tree has more than {} files", root.display(), limits.max_entries);
            }
        }
        errors.sort();
        warnings.sort();
        if errors.is_empty() {
            Ok(Self { files: files.into_iter().collect() })
        } else {
            Err(Error::from_diagnostics(errors))
        }
    }

    /// A tree of only the files below `.arscribe/`.
    pub fn private_files(&self) -> Self {
        let private = self.files.iter().filter(|(path, _)| path_below(PRIVATE, path).is_some());
        Self { files: private.map(|(path, file)| (path.clone(), file.clone())).collect() }
    }

    /// A file that has to be held in memory whole.
    pub fn read_file(&self, path: &str, limits: &Limits) -> Result<Option<Vec<u8>>> {
        self.files.get(path).map(|file| read_whole(file, limits).map(Cow::into_owned).within(path)).transpose()
    }
}

pub fn read_whole<'t>(file: &'t Blob, limits: &Limits) -> Result<Cow<'t, [u8]>> {
    if file.len() > limits.max_resource_size {
        bail!(Limit(ResourceSize), "it has more than {} bytes", limits.max_resource_size);
    }
    file.bytes()
}

fn list(prefix: &str, folder: &Path, real_root: &Path, choose: Chooser) -> Listing {
    let mut listing = Listing::default();
    let mut skipped = Vec::new();
    let mut report = |path: &str, error: Error| {
        // The layout record and the cache can be done without.
        let is_dispensable = path.split('/').next() == Some(PRIVATE);
        let fault = if is_dispensable {
            error.to_warning(|cause| format!("{cause}; building without it"))
        } else {
            error.to_diagnostic()
        };
        listing.diagnostics.push(fault.in_file(if path.is_empty() { "." } else { path }));
    };
    let entries = fs::read_dir(folder).and_then(|entries| entries.collect::<Result<Vec<_>, _>>());
    for entry in entries.unwrap_or_else(|error| {
        report(prefix, error.into());
        Vec::new()
    }) {
        let name = entry.file_name();
        let path = format!("{prefix}{}", name.to_string_lossy());
        let is_folder = entry.file_type().is_ok_and(|kind| kind.is_dir() || kind.is_symlink() && entry.path().is_dir());
        match choose(&path, is_folder) {
            Choice::Take => {}
            Choice::Skip => continue,
            Choice::Report(remark) => {
                skipped.push(remark.in_file(if is_folder { path + "/" } else { path }));
                continue;
            }
        }
        match examine(&entry, real_root) {
            Ok(_) if name.to_str().is_none() => report(&path, error!(Unsupported, "its name is not valid Unicode")),
            Ok(metadata) if metadata.is_dir() => listing.folders.push((path + "/", entry.path())),
            Ok(metadata) => listing.files.push((path, Blob::from_path(entry.path(), metadata.len()))),
            Err(error) => report(&path, error),
        }
    }
    listing.diagnostics.append(&mut skipped);
    listing
}

/// What an entry is, or what it links to.
fn examine(entry: &fs::DirEntry, real_root: &Path) -> Result<fs::Metadata> {
    let mut metadata = entry.metadata()?;
    if metadata.is_symlink() {
        let target = fs::canonicalize(entry.path()).within("this link leads nowhere")?;
        metadata = fs::metadata(&target)?;
        if !target.starts_with(real_root) {
            bail!(Unsupported, "this link leads outside the tree; copy the file in instead");
        }
        if metadata.is_dir() {
            bail!(Unsupported, "this links to a folder; link its files, or copy it");
        }
    }
    if !metadata.is_dir() && !metadata.is_file() {
        bail!(Unsupported, "this is neither a file nor a folder");
    }
    Ok(metadata)
}
