//! What applying patches did, and what it left undone.

use std::fmt;

use crate::diagnostic::printable;
use crate::project::patch::Place;
use crate::{Change, Config, Diagnostic};

/// What [`Rom::apply`](crate::Rom::apply) did, or in a dry run would do.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ApplyReport {
    /// Each app that a patch is for, by path.
    pub apps: Vec<AppReport>,
    /// The folders that are for no app of the ROM, and the resource files that lie in no resource folder.
    pub stale_folders: Vec<Unapplied>,
    /// The warnings and notes that are about no one app.
    pub diagnostics: Vec<Diagnostic>,
}

impl ApplyReport {
    /// All that was not applied.
    pub fn unapplied(&self) -> impl Iterator<Item = &Unapplied> {
        self.apps.iter().flat_map(|app| &app.unapplied).chain(&self.stale_folders)
    }
}

/// What became of one app.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct AppReport {
    /// Its path in the ROM.
    pub apk: String,
    /// Its package.
    pub package: String,
    /// The path in the output of the patched APK, or of its overlay. `None` if there is nothing to write.
    pub written: Option<String>,
    /// What differs from the ROM's app.
    pub changes: Vec<Change>,
    /// What the patches ask for, and was not done.
    pub unapplied: Vec<Unapplied>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

/// A part of a patch that was not applied. It displays as `stale    string/title (es): … (patch/res/…:12)`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Unapplied {
    /// Why not.
    pub reason: Reason,
    /// A resource as `type/name`, an entry of the APK, or a folder or a file of the patch.
    pub name: String,
    /// The configuration of the value, if it is one.
    pub config: Option<Config>,
    /// What stood in the way, with any advice.
    pub message: String,
    /// The file or the folder of the patch, if one is to blame.
    pub file: Option<String>,
    /// From 1.
    pub line: Option<u32>,
}

/// Why a part of a patch was not applied.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason {
    /// It is for a resource or an app that the ROM lacks, or needs one.
    Stale,
    /// The ROM has changed the same thing in another way.
    Conflict,
    /// Overlays were asked for, and none can do this.
    LeftOut,
}

impl Unapplied {
    pub(super) fn new(reason: Reason, name: String, config: Option<Config>, message: String, place: &Place) -> Self {
        Self { reason, name, config, message, file: Some(place.file.clone()), line: place.line }
    }
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Stale => "stale",
            Self::Conflict => "conflict",
            Self::LeftOut => "left-out",
        })
    }
}

impl fmt::Display for Unapplied {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let config = self.config.as_ref().map(|config| format!(" ({config})")).unwrap_or_default();
        let place = match (&self.file, self.line) {
            (Some(file), Some(line)) => format!(" [{file}:{line}]"),
            (Some(file), None) => format!(" [{file}]"),
            (None, _) => String::new(),
        };
        write!(f, "{:<7} {}", self.reason, printable(&format!("{}{config}: {}{place}", self.name, self.message)))
    }
}
