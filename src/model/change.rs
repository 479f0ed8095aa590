//! How an APK that was written differs from its original.

use std::fmt;

use crate::apk::ChangeKind;
use crate::binary::ResId;
use crate::config::Config;

/// One difference from the original. It displays as `changed string/app_name (es)`.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Change {
    /// What happened to it.
    pub kind: ChangeKind,
    /// A resource as `type/name` (or its id, if its name is gone), or an entry of the APK.
    pub name: String,
    /// The configuration of the value. `None` for an entry, and for a resource as a whole.
    pub config: Option<Config>,
    /// What a renamed resource was called.
    pub old_name: Option<String>,
    /// The id that a resource had, if it has another now.
    pub old_id: Option<ResId>,
}

impl Change {
    pub(crate) fn new(kind: ChangeKind, name: String) -> Self {
        Self { kind, name, config: None, old_name: None, old_id: None }
    }
}

impl fmt::Display for Change {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<7} {}", self.kind, self.name)?;
        if let Some(config) = &self.config {
            write!(f, " ({config})")?;
        }
        if let Some(old_name) = &self.old_name {
            write!(f, ", which was {old_name}")?;
        }
        if let Some(old_id) = &self.old_id {
            write!(f, ", which had the id {old_id}")?;
        }
        Ok(())
    }
}
