//! Which of the resources that were found an app can refer to: its own, its frameworks', and its splits' or its base's.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use foldhash::{HashMap, HashSet};

use super::Query;
use super::hit::Hit;
use super::scan::{Scan, Wanted, in_table};
use crate::Rom;
use crate::binary::ResId;
use crate::error::Result;
use crate::model::Snapshot;
use crate::rom::App;

/// The ids found in each APK that others refer to, so that a framework is not searched again for every app.
pub struct FoundElsewhere<'a> {
    rom: &'a Rom,
    query: &'a Query,
    by_path: Mutex<HashMap<PathBuf, Arc<HashSet<ResId>>>>,
}

impl<'a> FoundElsewhere<'a> {
    pub fn new(rom: &'a Rom, query: &'a Query) -> Self {
        Self { rom, query, by_path: Mutex::default() }
    }

    /// The ids whose uses are wanted in an app that has these hits of its own.
    pub fn targets_for(&self, app: &App, apk: &Snapshot, hits: &[Hit]) -> Result<HashSet<ResId>> {
        let mut targets = ids_of(hits);
        for other in self.rom.other_parts_of(app) {
            targets.extend(self.in_app(other).iter());
        }
        let table = apk.naming(apk.table())?;
        for framework in apk.frameworks()? {
            let found = match self.rom.apps().iter().find(|other| other.full_path == framework.path) {
                Some(other) => self.in_app(other),
                None => self.once(&framework.path, || ids_of(&in_table(&framework.table, Wanted::Matches(self.query)))),
            };
            for package in &framework.table.packages {
                // Each app has a number of its own for a shared library.
                let library = table.libraries().find(|library| library.name == package.name);
                let number = library.map_or(package.id, |library| library.id);
                if number != 0 {
                    let in_package = found.iter().filter(|id| id.package() == package.id);
                    targets.extend(in_package.map(|id| ResId::new(number, id.type_id(), id.entry())));
                }
            }
        }
        Ok(targets)
    }

    fn in_app(&self, app: &App) -> Arc<HashSet<ResId>> {
        let search = || -> Result<_> {
            let apk = app.open_alone(self.rom.limits())?;
            Ok(ids_of(&Scan::for_query(&apk, self.query)?.hits))
        };
        // An app that can't be read is reported when its own turn comes.
        self.once(&app.full_path, || search().unwrap_or_default())
    }

    /// The lock is not held during the search, whose parallel parts may take up another app meanwhile.
    fn once(&self, path: &Path, search: impl FnOnce() -> HashSet<ResId>) -> Arc<HashSet<ResId>> {
        let by_path = || self.by_path.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = by_path().get(path) {
            return found.clone();
        }
        let found = Arc::new(search());
        by_path().insert(path.to_owned(), found.clone());
        found
    }
}

fn ids_of(hits: &[Hit]) -> HashSet<ResId> {
    hits.iter().filter_map(|hit| hit.place.holder()).map(|holder| holder.id).collect()
}
