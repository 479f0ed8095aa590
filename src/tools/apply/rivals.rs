//! The overlays that the ROM has for an app already, which may hide what a patch asks for.

use std::collections::BTreeSet;

use super::wishes::Slot;
use crate::binary::table::Table;
use crate::diagnostic::first_few;
use crate::error::Result;
use crate::rom::App;
use crate::{Apk, Change, Diagnostic, Rom};

/// One of the ROM's overlays, and what it holds.
pub struct Rival<'a> {
    pub overlay: &'a App,
    values: BTreeSet<HeldValue>,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct HeldValue {
    /// As `type/name`.
    name: String,
    config: String,
}

impl<'a> Rival<'a> {
    /// An overlay that can't be read hides nothing.
    pub fn all_of(app: &'a App, rom: &'a Rom) -> Vec<Self> {
        let read = |overlay: &'a App| {
            let values = values_in(overlay.open_alone(rom.limits()).ok()?.table().ok()?);
            Some(Self { overlay, values })
        };
        rom.overlays_of(&app.package).filter_map(read).collect()
    }

    pub fn has(&self, slot: &Slot) -> bool {
        let first = HeldValue { name: slot.name.to_string(), config: String::new() };
        self.values.range(&first..).next().is_some_and(|value| value.name == first.name)
    }

    /// For an overlay that an earlier run wrote: what it holds and `successor` does not. `path` is where that goes.
    pub fn warning_of_succession(&self, successor: Option<(&Apk, &str)>) -> Result<Option<Diagnostic>> {
        const MOST_NAMED: usize = 10;
        let (values, is_replaced) = match successor {
            Some((apk, path)) => (values_in(apk.snapshot()?.table()?), path == self.overlay.path),
            None => (BTreeSet::new(), false),
        };
        let others: Vec<&HeldValue> = self.values.difference(&values).collect();
        if others.is_empty() {
            return Ok(None);
        }
        let named = first_few(others.iter().map(|it| format!("{} ({})", it.name, it.config)), MOST_NAMED);
        let (fate, help) = if is_replaced {
            ("is replaced, and loses", "to keep that, give all the patches in one run")
        } else {
            ("stays, and keeps", "to be rid of that, delete the file")
        };
        let warning = Diagnostic::warning(format!("this overlay of an earlier run {fate} {named}"));
        Ok(Some(warning.with_help(help.to_owned()).in_file(&self.overlay.path)))
    }
}

fn values_in(table: &Table) -> BTreeSet<HeldValue> {
    let mut values = BTreeSet::new();
    for (_, kind) in table.types() {
        let names: foldhash::HashMap<u16, &str> = kind.named().map(|(index, name, _)| (index, name)).collect();
        for group in &kind.groups {
            for name in group.entries.iter().filter_map(|entry| names.get(&entry.index)) {
                values.insert(HeldValue {
                    name: format!("{}/{name}", kind.name),
                    config: group.variant.config.to_string(),
                });
            }
        }
    }
    values
}

/// A warning for each of the ROM's overlays that has a resource which the patches change or confirm.
pub fn warnings_of_hiding(rom: &Rom, app: &App, changes: &[Change], confirmed: &[Slot]) -> Vec<Diagnostic> {
    let changed = changes.iter().map(|change| change.name.clone());
    let wished: foldhash::HashSet<String> = changed.chain(confirmed.iter().map(|slot| slot.name.to_string())).collect();
    let mut warnings = Vec::new();
    for Rival { overlay, values } in Rival::all_of(app, rom) {
        let hidden: BTreeSet<String> = values.into_iter().map(|it| it.name).filter(|it| wished.contains(it)).collect();
        let more = if hidden.len() > 1 { format!(" and {} more", hidden.len() - 1) } else { String::new() };
        if let Some(first) = hidden.first() {
            let message = format!("{} overlays `{first}`{more}, and may hide the change", overlay.path);
            let help = format!("to patch that too, add a folder {}", rom.patch_folder_of(overlay));
            warnings.push(Diagnostic::warning(message).with_help(help).in_file(&app.path));
        }
    }
    warnings
}
