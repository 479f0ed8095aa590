//! What one locale's translation lacks, has too much of, or has wrong.

use std::fmt;
use std::path::PathBuf;

use serde::Serialize;

use super::export::Export;
use super::texts::{TextValue, Texts};
use crate::binary::table::Body;
use crate::diagnostic::{as_text, printable};
use crate::error::{Result, bail};
use crate::model::checks::{TranslationFault, translation_faults};
use crate::model::{Namer, Reference, Snapshot};
use crate::rom::App;
use crate::symbols::ResourceType;
use crate::text::{describe, describe_key};
use crate::tools::in_order::for_each_app;
use crate::{Config, Diagnostic, Rom};

/// What else to do with a review. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct ReviewOptions {
    /// Write what is missing to this folder, as a patch for a translator to fill in. It must be new or empty.
    pub export: Option<PathBuf>,
}

/// One app's translation into one locale.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Review {
    /// How many strings, plurals and string arrays the app has for translating.
    pub total: usize,
    /// What is missing, then what is stale, then what is wrong.
    pub gaps: Vec<Gap>,
    /// Damage that Android passes over.
    pub diagnostics: Vec<Diagnostic>,
}

/// Something for a translator to see to. It displays and serializes as `arscribe translations` prints it, less the app.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Gap {
    /// What is the matter.
    #[serde(rename = "status", serialize_with = "as_text")]
    pub kind: GapKind,
    /// The string, plural or array.
    #[serde(serialize_with = "as_text")]
    pub resource: Reference,
    /// That of the translation, or for a missing one the locale that was asked for.
    #[serde(serialize_with = "as_text")]
    pub config: Config,
    /// The source text of what is missing, the text of what is stale, or what `lint` says is wrong.
    pub detail: String,
}

/// What is the matter with a translation. It displays in lower case.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum GapKind {
    /// There is none.
    Missing,
    /// The app no longer has the original.
    Stale,
    /// Its format arguments or its length differ from the original's so that the app may throw.
    Crash,
    /// They differ so that the app shows something wrong.
    Mismatch,
}

impl Rom {
    /// Lists what is missing, stale or wrong in each app's translation into a locale.
    ///
    /// `report` is given each app in the order of [`Rom::apps`], with its review or with why it can't be read. An error
    /// from `report` ends the run, and then nothing is exported.
    pub fn review_translation(
        &self,
        locale: &Config,
        options: &ReviewOptions,
        mut report: impl FnMut(&App, Result<Review>) -> Result<()>,
    ) -> Result<()> {
        if !locale.has_locale() || locale.locale_alone() != *locale {
            bail!(InvalidArgument, "`{locale}` is not just a locale, as `de`, `pt-rBR` and `b+ast+ES` are");
        }
        let export = options.export.as_deref().map(|folder| Export::new(folder, locale)).transpose()?;
        let review = |app: &App| {
            let opened = self.open_app(app)?;
            let apk = opened.snapshot()?;
            let texts = Texts::of(self, app, apk)?;
            let missing = texts.missing_in(locale);
            let gaps = apk.naming(gaps(apk, &texts, &missing, locale))?;
            let files = match &export {
                Some(export) => apk.naming(export.files_for(apk, &missing))?,
                None => Vec::new(),
            };
            Ok((Review { total: texts.sources.len(), gaps, diagnostics: opened.diagnostics_with_path() }, files))
        };
        for_each_app(self, review, |app, outcome| {
            if let (Some(export), Ok((_, files))) = (&export, &outcome) {
                export.put(&self.patch_folder_of(app), files)?;
            }
            report(app, outcome.map(|(review, _)| review))
        })?;
        export.map_or(Ok(()), Export::commit)
    }
}

fn gaps(apk: &Snapshot, texts: &Texts, missing: &[TextValue], locale: &Config) -> Result<Vec<Gap>> {
    let namer = Namer::new(apk.symbols()?, apk.own_package()?);
    let gap = |kind, value: &TextValue, config: &Config| -> Result<Gap> {
        Ok(Gap { kind, resource: namer.reference(value.id), config: config.clone(), detail: in_words(value, apk)? })
    };
    let mut gaps = Vec::new();
    for source in missing {
        gaps.push(gap(GapKind::Missing, source, locale)?);
    }
    for orphan in texts.orphans.iter().filter(|orphan| orphan.variant.config.locale_serves(locale)) {
        gaps.push(gap(GapKind::Stale, orphan, &orphan.variant.config)?);
    }
    for TranslationFault { config, may_crash, finding } in translation_faults(apk, |it| it.locale_serves(locale))? {
        gaps.extend(finding.resources.first().map(|resource| Gap {
            kind: if may_crash { GapKind::Crash } else { GapKind::Mismatch },
            resource: namer.reference(resource.id),
            config,
            detail: finding.message.clone(),
        }));
    }
    Ok(gaps)
}

/// `"text"`, or `{one: "text", other: "texts"}`.
fn in_words(value: &TextValue, apk: &Snapshot) -> Result<String> {
    let (strings, scope) = (&apk.table()?.strings, apk.symbols()?.scope(apk.own_package()?));
    let bag = match &value.entry.body {
        Body::Value(value) => return Ok(describe(*value, strings, None, scope)),
        Body::Bag(bag) => bag,
    };
    let mut items = Vec::new();
    for (at, item) in bag.items.iter().enumerate() {
        let text = describe(item.value, strings, None, scope);
        items.push(match ResourceType::of(value.kind) {
            ResourceType::Array => text,
            other => format!("{}: {text}", describe_key(other, item.key, at, scope)),
        });
    }
    Ok(format!("{{{}}}", items.join(", ")))
}

impl fmt::Display for GapKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Missing => "missing",
            Self::Stale => "stale",
            Self::Crash => "crash",
            Self::Mismatch => "mismatch",
        })
    }
}

impl fmt::Display for Gap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { kind, resource, config, detail } = self;
        let line = match kind {
            GapKind::Missing => format!("{kind}: {resource} {detail}"),
            GapKind::Stale => format!("{kind}: {resource} ({config}) {detail}"),
            // The message names the resource.
            GapKind::Crash | GapKind::Mismatch => format!("{kind}: {detail}"),
        };
        f.write_str(&printable(&line))
    }
}
