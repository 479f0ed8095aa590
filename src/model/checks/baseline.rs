//! What an APK was like before an edit, as far as it takes to tell which faults the edit brought in.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::document::Document;
use super::fault::{self, Found};
use super::images::nine_patch_ids;
use super::rule::Rule;
use super::subject::{Scope, Subject, TextScope};
use super::types::formats_by_id;
use crate::binary::ResId;
use crate::error::Result;
use crate::model::snapshot::Snapshot;
use crate::symbols::Formats;

/// It holds no value's text, and depends on no framework, so that a tree can record it.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Baseline {
    /// The rules that were run. A tree may come from a release that had fewer.
    pub rules: Vec<Rule>,
    /// The digest of each fault.
    pub faults: BTreeSet<u64>,
    /// The ids of other packages that the APK refers to. If a framework turns out to lack one, that is no edit's doing.
    pub foreign_ids: BTreeSet<ResId>,
    /// What each number, boolean and colour was, which is what the app's code loads it as.
    pub formats: BTreeMap<ResId, Formats>,
    /// The drawables that were nine-patches, and in no configuration a plain image.
    pub nine_patches: BTreeSet<ResId>,
}

impl Baseline {
    pub fn of(apk: &Snapshot) -> Result<Self> {
        Self::of_scope(apk, Scope::default(), |id| id)
    }

    /// Only as much as an edit of these texts is held against.
    pub fn of_texts(apk: &Snapshot, texts: &TextScope) -> Result<Self> {
        Self::of_scope(apk, Scope { texts: Some(texts), ..Scope::default() }, |id| id)
    }

    /// For a caller that has read all the XML files, by entry name.
    pub fn with_documents<'a>(apk: &'a Snapshot, documents: HashMap<&'a str, Document>) -> Result<Self> {
        Self::of_scope(apk, Scope { documents: Some(documents), ..Scope::default() }, |id| id)
    }

    /// The baseline of `apk` for another version of it, which may give other ids to the same names.
    pub fn for_version(apk: &Snapshot, version: &Snapshot) -> Result<Self> {
        let (old, new) = (apk.table()?, version.table()?);
        let mut new_ids = HashMap::default();
        for (package, kind) in new.types() {
            let ids = kind.named().map(|(entry, _, _)| package.id_of(kind, entry));
            new_ids.extend(ids.map(|id| (new.label(id), id)));
        }
        // An obfuscated table has one name many times, so an id that still has its name stays.
        Self::of_scope(apk, Scope::default(), |id| {
            let label = old.label(id);
            if new.label(id) == label { id } else { new_ids.get(&label).copied().unwrap_or(id) }
        })
    }

    fn of_scope<'a>(apk: &'a Snapshot, scope: Scope<'a>, renumber: impl Fn(ResId) -> ResId) -> Result<Self> {
        // Only the files that an edit touches are opened, so their faults need no baseline.
        let no_entries = BTreeSet::new();
        let subject = Subject::of(apk, Scope { edited_entries: Some(&no_entries), ..scope })?;
        let mut faults = BTreeSet::new();
        for mut found in fault::find(&subject, Rule::ALL) {
            found.fault.identity.resources.iter_mut().for_each(|id| *id = renumber(*id));
            faults.extend(found.possible_digests());
        }
        let formats = formats_by_id(&subject).into_iter().map(|(id, formats)| (renumber(id), formats)).collect();
        let nine_patches = nine_patch_ids(&subject).into_iter().map(renumber).collect();
        Ok(Self { rules: Rule::ALL.to_vec(), faults, foreign_ids: subject.foreign_ids(), formats, nine_patches })
    }

    /// Adds that of another part of the same app. Its nine-patches are left out, since merging replaces no image.
    pub fn join(&mut self, other: Self) {
        self.rules = other.rules;
        self.faults.extend(other.faults);
        self.foreign_ids.extend(other.foreign_ids);
        for (id, formats) in other.formats {
            self.formats.entry(id).and_modify(|known| *known = *known | formats).or_insert(formats);
        }
    }

    pub(super) fn has(&self, found: &Found) -> bool {
        found.fault.foreign_id.is_some_and(|id| self.foreign_ids.contains(&id))
            || found.possible_digests().any(|digest| self.faults.contains(&digest))
    }
}
