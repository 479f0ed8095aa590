//! Opening an APK.

use std::collections::BTreeSet;
use std::fmt;
use std::path::Path;

use super::edits::Edits;
use super::frameworks::Frameworks;
use super::pack::{Draft, DraftContents, History};
use super::signature::Signing;
use super::snapshot::{Lazy, Snapshot};
use crate::apk::{Archive, Blob};
use crate::binary::ResId;
use crate::error::Result;
use crate::{Diagnostic, Limits};

/// An APK or a bare `resources.arsc`, and the edits that have been made to it.
///
/// Opening reads only the list of entries. The table, the manifest and the frameworks are read when a method first
/// needs them, which is why most methods can fail. The file stays open, and is not changed unless the APK is saved over
/// it.
///
/// | to | use |
/// |---|---|
/// | open | [`open`](Self::open), [`from_bytes`](Self::from_bytes), [`open_tree`](Self::open_tree) |
/// | read resources | [`resources`](Self::resources), [`resource`](Self::resource), [`get`](Self::get) |
/// | edit them | [`set`](Self::set), [`add`](Self::add), [`remove`](Self::remove), [`rename`](Self::rename) |
/// | edit XML | [`manifest`](Self::manifest), [`set_manifest`](Self::set_manifest), [`xml`](Self::xml) |
/// | edit the app | [`set_in_manifest`](Self::set_in_manifest), [`rename_package`](Self::rename_package) |
/// | edit other files | [`entries`](Self::entries), [`read_entry`](Self::read_entry), [`write_entry`](Self::write_entry) |
/// | save | [`save`](Self::save), [`to_bytes`](Self::to_bytes) |
pub struct Apk {
    pub(super) original: Snapshot,
    /// Set if `original` is not a file that someone had, but was made here: built from a tree, say.
    pub(super) history: Option<History>,
    pub(super) edits: Edits,
    /// The original with the edits applied. Each edit forgets it.
    pub(super) edited: Lazy<Result<Box<Snapshot>>>,
}

/// How to open an APK. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Where the names of other packages' resources come from.
    pub frameworks: Frameworks,
    /// Bounds on the input.
    pub limits: Limits,
}

impl Apk {
    /// Opens an APK or a bare table.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions) -> Result<Self> {
        Snapshot::open(path.as_ref(), &options.frameworks, &options.limits).map(Self::of_snapshot)
    }

    /// Opens an APK or a bare table that is in memory.
    pub fn from_bytes(bytes: impl Into<Vec<u8>>, options: &OpenOptions) -> Result<Self> {
        Self::from_blob(bytes.into().into(), None, options)
    }

    /// `path` is only for messages.
    pub(crate) fn from_blob(file: Blob, path: Option<&Path>, options: &OpenOptions) -> Result<Self> {
        Snapshot::from_blob(file, path, &options.frameworks, &options.limits).map(Self::of_snapshot)
    }

    /// An APK that has yet to be saved. Its signature is seen to then, and its changes are reported then.
    pub(crate) fn from_draft(draft: Draft, path: Option<&Path>, options: &OpenOptions) -> Result<Self> {
        let history = draft.history.clone();
        let apk = Self::from_blob(draft.assemble()?, path, options)?;
        Ok(Self { history: Some(history), ..apk })
    }

    /// An APK that is new, and no edit of another: a merged one, or an overlay. It has no signature, and saving lists only
    /// the edits that are made from here on.
    pub(crate) fn from_new_draft(mut draft: Draft, options: &OpenOptions) -> Result<Self> {
        if let DraftContents::Entries(entries) = &draft.contents {
            draft.history.inherited = entries.iter().map(|entry| entry.name.clone()).collect();
        }
        let History { lineage, original, faults_elsewhere, .. } = draft.history.clone();
        let packed = draft.pack(&Signing::Remove)?;
        let apk = Self::from_blob(packed.file, None, options)?;
        if packed.is_original {
            return Ok(apk);
        }
        let layout = apk.original.archive().map(Archive::layout).transpose()?;
        Ok(Self { history: Some(History { layout, lineage, original, faults_elsewhere, ..History::default() }), ..apk })
    }

    pub(crate) fn of_snapshot(original: Snapshot) -> Self {
        Self { original, history: None, edits: Edits::default(), edited: Lazy::new() }
    }

    /// The file or the tree that it was opened from.
    pub fn path(&self) -> Option<&Path> {
        self.original.path()
    }

    /// What has been noticed in the parts that were read so far: which frameworks were found without being asked for,
    /// and damage that Android passes over.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.original.diagnostics()
    }

    pub(crate) fn diagnostics_with_path(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.original.diagnostics_with_path();
        // A tool that only reads a tree never saves it, which is when these would be said.
        let of_tree = self.history.iter().flat_map(|history| &history.diagnostics);
        diagnostics.extend(of_tree.filter(|it| it.is_warning()).cloned());
        diagnostics
    }

    pub(crate) fn limits(&self) -> &Limits {
        self.original.limits()
    }

    /// The ids that building its tree took from a framework.
    pub(crate) fn private_ids(&self) -> BTreeSet<ResId> {
        self.history.as_ref().map(|history| history.private_ids.clone()).unwrap_or_default()
    }

    pub(super) fn edits_mut(&mut self) -> &mut Edits {
        self.edited = Lazy::new();
        &mut self.edits
    }

    /// Runs a method's body, and adds the file to its error.
    pub(super) fn naming<T>(&self, body: impl FnOnce() -> Result<T>) -> Result<T> {
        self.original.naming(body())
    }
}

impl fmt::Debug for Apk {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Apk").field("path", &self.path()).finish_non_exhaustive()
    }
}
