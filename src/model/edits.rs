//! The edits that have been made to an APK and not yet saved. They name resources, and hold no new id.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::element::Element;
use super::exposure::Membership;
use super::name::{Reference, ResourceName};
use super::value::Value;
use crate::apk::Blob;
use crate::binary::ResId;
use crate::binary::table::Variant;
use crate::symbols::ResourceType;

#[derive(Default)]
pub(super) struct Edits {
    /// In the order in which they were first touched.
    pub resources: Vec<ResourceEdit>,
    /// Positions in `resources`.
    by_key: HashMap<Key, usize>,
    by_id: HashMap<ResId, usize>,
    /// By entry name.
    pub entries: IndexMap<String, EntryEdit>,
    /// The original's entries whose values have been replaced or removed, each with its resource.
    pub superseded: HashMap<String, ResourceName>,
    /// Numbers that edits use as ids. No new resource may take one.
    pub mentioned_ids: HashSet<ResId>,
    /// Whether the values came from the text compiler, which has checked them by the rules of source.
    pub are_compiled: bool,
}

/// A resource's name within the table.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Key {
    /// The number of its package.
    pub package: usize,
    pub resource_type: ResourceType,
    pub name: String,
}

pub(super) struct ResourceEdit {
    /// What it is called now.
    pub key: Key,
    /// `None` for a new resource.
    pub origin: Option<Origin>,
    /// The values that differ from the original's. `None` removes one.
    pub values: IndexMap<Variant, Option<Value>>,
    /// Whether it has no value left. It keeps its id, should it be given one again.
    pub is_removed: bool,
    /// `None` leaves it as it is.
    pub is_public: Option<bool>,
    /// Likewise.
    pub memberships: Option<Vec<Membership>>,
}

/// A resource as the original has it.
#[derive(Debug, Clone)]
pub(super) struct Origin {
    pub id: ResId,
    pub name: String,
}

pub(super) enum EntryEdit {
    Bytes(Blob),
    Xml(Element),
    Removed,
}

impl Edits {
    pub fn is_empty(&self) -> bool {
        self.resources.is_empty() && self.entries.is_empty()
    }

    /// Whether applying them takes the table's names. Other edits leave the table unread.
    pub fn need_names(&self) -> bool {
        !self.resources.is_empty() || self.entries.values().any(|edit| matches!(edit, EntryEdit::Xml(_)))
    }

    pub fn of_key(&self, key: &Key) -> Option<&ResourceEdit> {
        self.by_key.get(key).map(|&at| &self.resources[at])
    }

    /// The edit of one of the original's resources.
    pub fn of_id(&self, id: ResId) -> Option<&ResourceEdit> {
        self.by_id.get(&id).map(|&at| &self.resources[at])
    }

    /// The edit of a resource, begun if there is none yet.
    pub fn resource_mut(&mut self, key: &Key, origin: Option<Origin>) -> &mut ResourceEdit {
        let at = *self.by_key.entry(key.clone()).or_insert(self.resources.len());
        if at == self.resources.len() {
            if let Some(origin) = &origin {
                self.by_id.insert(origin.id, at);
            }
            self.resources.push(ResourceEdit {
                key: key.clone(),
                origin,
                values: IndexMap::new(),
                is_removed: false,
                is_public: None,
                memberships: None,
            });
        }
        &mut self.resources[at]
    }

    /// Gives the resource that has been edited under `key` another name.
    pub fn rename(&mut self, key: &Key, name: &str) {
        let Some(at) = self.by_key.remove(key) else { return };
        name.clone_into(&mut self.resources[at].key.name);
        self.by_key.insert(self.resources[at].key.clone(), at);
    }

    pub fn for_each_reference(&mut self, visit: &mut dyn FnMut(&mut Reference)) {
        for value in self.resources.iter_mut().flat_map(|edit| edit.values.values_mut().flatten()) {
            value.for_each_reference(visit);
        }
        for edit in self.entries.values_mut() {
            if let EntryEdit::Xml(root) = edit {
                root.for_each_reference(visit);
            }
        }
    }
}

impl ResourceEdit {
    pub fn is_renamed(&self) -> bool {
        self.origin.as_ref().is_some_and(|origin| origin.name != self.key.name)
    }
}
