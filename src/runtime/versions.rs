//! What a device's version of Android can't read, and what other versions would choose.

use std::collections::BTreeSet;
use std::ptr;

use super::select::Stored;
use super::{Assets, Entry};
use crate::Diagnostic;
use crate::binary::ResId;
use crate::config::{ApiLevel, Behaviour, Device};

/// Android 2.3. The rules of earlier versions are not known here.
const OLDEST_LEVEL: u16 = 9;

/// What some versions of Android choose for a resource, on a device that is otherwise the same.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct OtherChoice<'a> {
    /// The first API level that does.
    pub first: u16,
    /// The last. `None` if the latest version does.
    pub last: Option<u16>,
    /// `None` if they find no value.
    pub entry: Option<Entry<'a>>,
}

impl Assets {
    /// The versions whose rules lead to another value than this device's do. Overlays are left out, and so are
    /// all locales but the first in use, and a difference that comes only from a folder's `vN`.
    ///
    /// ```
    /// let mut assets = arscribe::runtime::Assets::new(&"es-rMX-v29".parse()?);
    /// let app = assets.add("testdata/apks/tricky.apk")?;
    /// let hello = assets.identifier("string/hello", app).unwrap();
    /// assert_eq!(assets.get(hello).unwrap().config.to_string(), "b+es+419");
    /// // Before Android 7, a device in Mexico does not fall back on Latin American Spanish.
    /// assert_eq!(assets.other_choices(hello).last().unwrap().last, Some(23));
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn other_choices(&self, id: ResId) -> Vec<OtherChoice<'_>> {
        let values: Vec<Stored> = self.values_in_group(id).collect();
        let address = |stored: Option<Stored>| stored.map(|it| ptr::from_ref(it.entry));
        let here = address(self.best_of(&values, &self.in_use.first));

        // The choice can change only where a rule changes, or where a value begins to apply.
        let oldest = OLDEST_LEVEL.max(self.config().implied_sdk_version());
        let of_rules = Behaviour::ALL.iter().map(|behaviour| behaviour.since().number());
        let of_values = values.iter().map(|value| value.variant.config.sdk_version());
        let starts: BTreeSet<u16> = of_rules.chain(of_values).map(|level| level.max(oldest)).collect();

        let mut choices: Vec<OtherChoice> = Vec::new();
        let mut previous = None;
        for first in starts {
            let device = Device::new(self.config().with_sdk_version(first));
            let chosen = self.best_of(&values, &device);
            let is_other = address(chosen) != here
                && address(chosen) != address(self.best_of(&values, &device.following(self.level())));
            let current = is_other.then_some(address(chosen));
            if current == previous {
                continue;
            }
            if let Some(open) = choices.last_mut().filter(|choice| choice.last.is_none()) {
                open.last = Some(first - 1);
            }
            if is_other {
                choices.push(OtherChoice { first, last: None, entry: chosen.map(|stored| self.entry(id, stored)) });
            }
            previous = current;
        }
        choices
    }

    fn best_of<'a>(&self, values: &[Stored<'a>], device: &Device) -> Option<Stored<'a>> {
        let usable = values.iter().filter(|it| self.suits(it.variant, device));
        let is_better = |next: &Stored, best: &Stored| next.variant.config.is_better_than(&best.variant.config, device);
        usable.copied().reduce(|best, next| if is_better(&next, &best) { next } else { best })
    }

    /// A warning for each form of table that is too new for the device. Its values are shown all the same.
    pub(super) fn unreadable_forms(&self) -> Vec<Diagnostic> {
        let level = self.level();
        let mut warnings = Vec::new();
        for apk in &self.apks {
            for form in &apk.newer_forms {
                if level < ApiLevel::new(form.first_sdk) && form.lowest_version <= level.number() {
                    let message = format!(
                        "a device with {level} can't read the table's {}, which need API {}: it refuses the table, or \
                         finds other values than these",
                        form.name, form.first_sdk
                    );
                    warnings.push(Diagnostic::warning(message).in_file(apk.path.display().to_string()));
                }
            }
        }
        warnings
    }
}
