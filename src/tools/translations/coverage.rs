//! How much of each app each locale covers.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::texts::{Texts, serving};
use crate::error::Result;
use crate::rom::App;
use crate::tools::in_order::for_each_app;
use crate::{Config, Diagnostic, Error, Rom};

/// What [`Rom::coverage`] counted. It displays as the table that `arscribe translations` prints.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Coverage {
    /// Every locale that some app has text in, by name. Pseudo-locales such as `en-XA` are left out.
    pub locales: Vec<Config>,
    /// The apps that could be read, by path.
    pub apps: Vec<AppCoverage>,
    /// Why each of the others could not.
    pub unreadable: Vec<(App, Error)>,
    /// Damage that Android passes over.
    pub diagnostics: Vec<Diagnostic>,
}

/// How far one app is translated.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct AppCoverage {
    /// Which it is.
    pub app: App,
    /// How many strings, plurals and string arrays it has for translating.
    pub total: usize,
    locales: IndexSet<Config>,
    /// How many resources each set of locales has, as positions in `locales`. Few sets occur, so this is small.
    counts: HashMap<Vec<usize>, usize>,
}

impl AppCoverage {
    /// How many of them this locale has, or one that it falls back on, as `es-MX` does on `es`.
    pub fn translated(&self, locale: &Config) -> usize {
        let serves = serving(&self.locales, locale);
        self.counts.iter().filter(|(set, _)| set.iter().any(|&at| serves[at])).map(|(_, count)| count).sum()
    }
}

impl Rom {
    /// Counts each app's translations. `docs/finding.md` says which resources count.
    ///
    /// ```
    /// let rom = arscribe::Rom::open("testdata/roms/1.0", &Default::default())?;
    /// let coverage = rom.coverage()?;
    /// let clock = coverage.apps.iter().find(|it| it.app.package == "org.example.clock").unwrap();
    /// assert_eq!((clock.translated(&"es-rMX".parse()?), clock.total), (2, 7));
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn coverage(&self) -> Result<Coverage> {
        let count = |app: &App| {
            let opened = self.open_app(app)?;
            let texts = Texts::of(self, app, opened.snapshot()?)?;
            let mut counts: HashMap<Vec<usize>, usize> = HashMap::default();
            for source in &texts.sources {
                *counts.entry(texts.locales_of(source.id).to_vec()).or_default() += 1;
            }
            let counted = AppCoverage { app: app.clone(), total: texts.sources.len(), locales: texts.locales, counts };
            Ok((counted, opened.diagnostics_with_path()))
        };
        let mut coverage = Coverage::default();
        for_each_app(self, count, |app, outcome| {
            match outcome {
                Ok((counted, diagnostics)) => {
                    coverage.apps.push(counted);
                    coverage.diagnostics.extend(diagnostics);
                }
                Err(error) => coverage.unreadable.push((app.clone(), error)),
            }
            Ok(())
        })?;
        let locales: HashSet<&Config> = coverage.apps.iter().flat_map(|app| &app.locales).collect();
        coverage.locales = locales.into_iter().filter(|locale| !locale.has_pseudo_locale()).cloned().collect();
        coverage.locales.sort_by_cached_key(|locale| (locale.language(), locale.region(), locale.to_string()));
        Ok(coverage)
    }
}
