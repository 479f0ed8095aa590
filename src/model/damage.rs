//! What is said of damage that Android passes over. Reading passes over it too, and an edit doesn't keep it.

use std::fmt::Display;

use crate::Diagnostic;
use crate::apk::Archive;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};

/// The warning for a flaw in an entry.
pub fn passed_over(entry: &str, flaw: impl Display) -> Diagnostic {
    let help = "Android passes over this too; a build restores it only if nothing there is edited".to_owned();
    Diagnostic::warning(flaw.to_string()).in_file(entry).with_help(help)
}

/// A warning for each entry that the archive lists and that can't be read.
pub(super) fn in_archive(archive: &Archive) -> impl Iterator<Item = Diagnostic> {
    archive.unreadable().iter().map(|entry| passed_over(&entry.name, &entry.reason))
}

/// The warning for a zip, such as a JAR, that has files but nothing of an APK's.
pub(super) fn if_no_apk(archive: &Archive) -> Option<Diagnostic> {
    if archive.entries().is_empty() || archive.find(MANIFEST_ENTRY).is_some() || archive.find(TABLE_ENTRY).is_some() {
        return None;
    }
    Some(Diagnostic::warning(format!("this zip is no APK: it has no {MANIFEST_ENTRY} and no {TABLE_ENTRY}")))
}

/// The warning for such an entry once the archive is written anew.
pub(super) fn left_out(entry: &str) -> Diagnostic {
    Diagnostic::warning("this entry is damaged in the original, and is left out").in_file(entry)
}
