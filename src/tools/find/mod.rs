//! Which app and resource has a text, a colour or a name: see [`Rom::find`].

mod hit;
mod matches;
mod query;
mod scan;
mod uses;

pub use self::matches::{Match, MatchKind};
pub use self::query::Query;
use self::scan::Scan;
use self::uses::FoundElsewhere;
use super::in_order::for_each_app;
use crate::error::Result;
use crate::rom::App;
use crate::{Diagnostic, Error, Rom};

/// How to search. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct FindOptions {
    /// Also list what refers to each resource that is found.
    pub uses: bool,
}

/// What [`Rom::find`] found in one app.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct FindReport {
    /// Those in the table by id, then those in XML files, then the uses.
    pub matches: Vec<Match>,
    /// Why some of its XML files could not be searched.
    pub unreadable: Vec<Error>,
    /// Damage that Android passes over.
    pub diagnostics: Vec<Diagnostic>,
}

impl Rom {
    /// Searches each app's names, its values in every configuration, and its compiled XML.
    ///
    /// `report` is given each app in the order of [`Rom::apps`], with its matches or with why it can't be read. An error
    /// from `report` ends the search.
    ///
    /// ```
    /// use arscribe::Rom;
    /// use arscribe::find::Query;
    ///
    /// let rom = Rom::open("testdata/roms/1.0", &Default::default())?;
    /// let mut found = Vec::new();
    /// rom.find(&Query::text("may delay")?, &Default::default(), |app, report| {
    ///     found.extend(report?.matches.iter().map(|it| format!("{}: {it}", app.package)));
    ///     Ok(())
    /// })?;
    /// assert_eq!(found, ["org.example.clock: string/saver_hint (default) \"Battery saver may delay your alarms\""]);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn find(
        &self,
        query: &Query,
        options: &FindOptions,
        report: impl FnMut(&App, Result<FindReport>) -> Result<()>,
    ) -> Result<()> {
        let elsewhere = FoundElsewhere::new(self, query);
        let search = |app: &App| {
            let opened = self.open_app(app)?;
            let apk = opened.snapshot()?;
            let Scan { mut hits, unreadable } = apk.naming(Scan::for_query(apk, query))?;
            if options.uses {
                let targets = elsewhere.targets_for(app, apk, &hits)?;
                hits.extend(apk.naming(Scan::for_uses(apk, &targets))?.hits);
            }
            // Names are slow to work out, so only an app that has a match pays for them.
            let matches = apk.naming(hits.iter().map(|hit| Match::of(hit, apk)).collect())?;
            Ok(FindReport { matches, unreadable, diagnostics: opened.diagnostics_with_path() })
        };
        for_each_app(self, search, report)
    }
}
