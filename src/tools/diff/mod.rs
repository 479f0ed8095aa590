//! What differs between two APKs or two ROMs, by resource name and configuration: see [`Apk::diff`] and
//! [`Rom::diff`](crate::Rom::diff).

mod apps;
mod beyond_values;
mod comparison;
mod difference;
mod files;
mod filter;
mod findings;
mod index;
mod meaning;
mod page;
#[cfg(test)]
mod tests;
mod values;
mod wording;

pub use self::apps::{AppDiff, AppStatus, Counts, DiffOptions, Tally, Totals};
pub(super) use self::comparison::{ChangedResource, Comparison};
pub use self::difference::{Difference, Subject, ValueConfig};
pub use self::filter::{Filter, Pattern};
pub(super) use self::index::{IndexedResource, Key, TableValue, Target};
pub(crate) use self::page::{Heading, Page};
pub(super) use self::values::Pair;
use crate::error::Result;
use crate::{Apk, Diagnostic};

/// What [`Apk::diff`] found.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct DiffReport {
    /// Values first, by type and name; then packages, overlayables, visibility and other entries.
    pub differences: Vec<Difference>,
    /// Warnings and notes, those of [`Apk::diagnostics`] first.
    pub diagnostics: Vec<Diagnostic>,
}

impl Apk {
    /// What was added, removed or changed on the way from this APK to `new`. Edits that are not saved yet count.
    ///
    /// Resources are paired by name, compiled XML is compared by its elements, and PNGs by their pixels. So ids, the
    /// order of strings, compression and signatures are no differences. Open both with the same frameworks, or the text
    /// of a difference may name a framework's resource on one side and number it on the other.
    ///
    /// ```
    /// # use arscribe::Apk;
    /// let original = Apk::open("testdata/Settings.apk", &Default::default())?;
    /// let mut edited = Apk::open("testdata/Settings.apk", &Default::default())?;
    /// edited.set(&"string/app_name".parse()?, &"es".parse()?, "Opciones")?;
    ///
    /// let differences = original.diff(&edited)?.differences;
    /// assert_eq!(differences[0].to_string(), r#"changed string/app_name (es): "Ajustes" -> "Opciones""#);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn diff(&self, new: &Self) -> Result<DiffReport> {
        let comparison = Comparison::new(self, new)?;
        let mut diagnostics = super::diagnostics_of_all([self, new]);
        let findings = comparison.findings(&Filter::default(), &mut diagnostics)?;
        let differences = findings.into_iter().map(|finding| finding.difference).collect();
        Ok(DiffReport { differences, diagnostics })
    }
}
