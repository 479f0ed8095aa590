//! Whose text the printers write. Every style is read by the same parsers, and means the same.

use serde::{Deserialize, Serialize};

/// The release of Apktool whose text is followed, and whose command lines are taken.
pub(crate) const APKTOOL_VERSION: &str = "3.0.3";

/// How a decoded tree spells and lays out its XML.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum TextStyle {
    /// As people and Android Studio write it: `16dp`, and an attribute on each line.
    #[default]
    Arscribe,
    /// As Apktool 3.0.3 writes it, so that patches made for its trees apply: `16.0dp`, and an element on each line.
    Apktool,
}
