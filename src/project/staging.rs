//! Writes a tree beside its destination, and moves it there when it is whole.

use std::fs::{self, File};
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use foldhash::HashSet;
use tempfile::TempDir;

use super::paths::{APKTOOL_SETTINGS, SETTINGS, is_litter};
use super::tree::Sink;
use crate::apk::search::plain_canonical_path;
use crate::apk::{Blob, rename};
use crate::error::{Context, Result, bail, error};
use crate::remedy::Remedy;

/// What a replaced tree hands on to the new one.
const KEPT: [&str; 3] = [".git", ".gitignore", ".hg"];

pub struct Staging {
    destination: PathBuf,
    /// Removed on drop, so that a failure leaves nothing behind.
    scratch: TempDir,
    root: PathBuf,
    folders: Mutex<HashSet<String>>,
}

impl Staging {
    /// Checks that `destination` may be written. `source` is what is being decoded, which must not be lost with it.
    pub fn new(destination: &Path, may_replace: bool, source: &Path) -> Result<Self> {
        let destination = match fs::symlink_metadata(destination) {
            Ok(_) => check_replaceable(destination, may_replace, source).in_file(destination)?,
            Err(_) => destination.to_owned(),
        };
        Self::beside(destination)
    }

    /// For a folder that people will work in, which must never take the place of their work.
    pub fn for_new_or_empty(destination: &Path) -> Result<Self> {
        if fs::symlink_metadata(destination).is_err() {
            return Self::beside(destination.to_owned());
        }
        let check = || {
            if !destination.is_dir() || fs::read_dir(destination)?.next().is_some() {
                bail!(AlreadyExists, "it exists and is not an empty folder; name another, so that no work is lost");
            }
            check_replaceable(destination, true, Path::new(""))
        };
        Self::beside(check().in_file(destination)?)
    }

    fn beside(destination: PathBuf) -> Result<Self> {
        let parent = destination.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."));
        let create = || {
            fs::create_dir_all(parent)?;
            let scratch = tempfile::Builder::new().prefix(".arscribe-").tempdir_in(parent)?;
            let root = scratch.path().join("tree");
            fs::create_dir(&root).map(|()| (scratch, root))
        };
        let (scratch, root) = create().in_file(&destination)?;
        Ok(Self { destination, scratch, root, folders: Mutex::default() })
    }

    /// Where the tree is until it is committed.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn commit(self) -> Result<()> {
        let Self { destination, scratch, root, .. } = self;
        if fs::symlink_metadata(&destination).is_err() {
            return rename(&root, &destination).in_file(&destination);
        }
        let old = scratch.path().join("old");
        rename(&destination, &old).in_file(&destination)?;
        let kept = || KEPT.iter().filter(|name| fs::symlink_metadata(old.join(name)).is_ok());
        let moved = rename(&root, &destination)
            .and_then(|()| kept().try_for_each(|name| rename(&old.join(name), &destination.join(name))));
        // From here a failure must not take the old tree with it.
        moved.map_err(|cause| {
            error!(
                Io(cause.kind()),
                "{}: {cause}; the tree that was there is now in {}",
                destination.display(),
                scratch.keep().join("old").display()
            )
        })
    }
}

/// Returns the folder's real path.
fn check_replaceable(folder: &Path, may_replace: bool, source: &Path) -> Result<PathBuf> {
    if !may_replace {
        return Err(error!(AlreadyExists, "it exists").with_remedy(Remedy::Replace));
    }
    let refuse = |reason: &str| Err(error!(AlreadyExists, "{reason}").with_remedy(Remedy::CannotReplace));
    let real = fs::canonicalize(folder)?;
    if !real.is_dir() {
        return refuse("it is not a folder");
    }
    let is_tree = [SETTINGS, APKTOOL_SETTINGS].iter().any(|name| real.join(name).is_file());
    let is_harmless = |name: &str| {
        KEPT.contains(&name) || is_litter(name) && real.join(name).is_file() && !name.ends_with(['~', '#'])
    };
    if !is_tree
        && !fs::read_dir(&real)?.all(|entry| entry.is_ok_and(|entry| is_harmless(&entry.file_name().to_string_lossy())))
    {
        return refuse("it is neither empty nor a decoded tree");
    }
    let holds = |path: &Path| fs::canonicalize(path).is_ok_and(|path| path.starts_with(&real));
    if holds(source) {
        return refuse("it holds the file being decoded");
    }
    if holds(Path::new(".")) {
        bail!(AlreadyExists, "it holds the current folder; run the command from outside it");
    }
    Ok(plain_canonical_path(folder)?)
}

impl Sink for Staging {
    fn make_folder(&self, path: &str) -> Result<()> {
        // The lock is not held while the folder is made, which is slow, and which two threads may safely both do.
        let folders = || self.folders.lock().unwrap_or_else(PoisonError::into_inner);
        if !folders().contains(path) {
            fs::create_dir_all(self.root.join(path))?;
            folders().insert(path.to_owned());
        }
        Ok(())
    }

    fn put(&self, path: &str, content: Blob) -> Result<()> {
        let write = || {
            if let Some((folder, _)) = path.rsplit_once('/') {
                self.make_folder(folder)?;
            }
            // Never over another file: this file system may take two names for one.
            let mut file = File::create_new(self.root.join(path))?;
            content.for_each_chunk(|chunk| Ok(file.write_all(chunk)?))
        };
        write().within(path)
    }
}
