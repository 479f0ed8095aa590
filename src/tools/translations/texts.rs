//! An app's strings, plurals and string arrays, with the locales that have each.

use foldhash::{HashMap, HashSet};
use indexmap::IndexSet;

use super::translatable::{has_text, has_words};
use crate::binary::table::{Entry, Package, Table, Type, Variant};
use crate::binary::{Manifest, ResId};
use crate::error::Result;
use crate::model::Snapshot;
use crate::rom::App;
use crate::symbols::ResourceType;
use crate::{Config, Rom};

pub const TYPES: [ResourceType; 3] = [ResourceType::String, ResourceType::Plurals, ResourceType::Array];

/// One value of the app's own package.
#[derive(Clone, Copy)]
pub struct TextValue<'a> {
    pub id: ResId,
    pub kind: &'a Type,
    pub variant: &'a Variant,
    pub entry: &'a Entry,
}

#[derive(Default)]
pub struct Texts<'a> {
    /// The default values that are for translating, by id.
    pub sources: Vec<TextValue<'a>>,
    /// The translations of resources that have no value without a locale.
    pub orphans: Vec<TextValue<'a>>,
    /// Each has no other qualifier.
    pub locales: IndexSet<Config>,
    /// The positions in `locales` of those that have a resource.
    locales_by_id: HashMap<ResId, Vec<usize>>,
    /// The resources that have a value for any real locale, even if only with further qualifiers.
    translated: HashSet<ResId>,
    pseudo_translated: HashSet<ResId>,
    /// The resources that have a value with no locale.
    with_original: HashSet<ResId>,
}

impl<'a> Texts<'a> {
    pub fn of(rom: &Rom, app: &App, apk: &'a Snapshot) -> Result<Self> {
        let table = apk.naming(apk.table())?;
        let Some(package) = table.packages.get(apk.own_package()?) else { return Ok(Self::default()) };
        let mut texts = Self::default();
        texts.note_locales_of(table, package.id);
        let mut defaults: Vec<TextValue> = values_of(package, Config::is_default).collect();
        defaults.sort_by_key(|value| value.id);
        defaults.dedup_by_key(|value| value.id);
        defaults.retain(|value| has_text(&value.entry.body, &table.strings));

        // An app's languages may be in splits.
        if !defaults.is_empty() {
            for other in rom.other_parts_of(app) {
                texts.note_locales_of(&rom.as_framework(other)?.table, package.id);
            }
        }
        // aapt2 makes `en-XA` of every string and plural that is for translating, and of no array.
        let is_array = |value: &TextValue| ResourceType::of(value.kind) == ResourceType::Array;
        let is_marked = |value: &TextValue| texts.pseudo_translated.contains(&value.id);
        let has_marks = defaults.iter().filter(|value| is_marked(value)).count() * 2 > defaults.len();
        defaults.retain(|value| {
            let is_ruled_out = has_marks && !is_array(value) && !is_marked(value);
            texts.translated.contains(&value.id) || !is_ruled_out && has_words(&value.entry.body, &table.strings)
        });
        texts.sources = defaults;

        // The originals of a split or an overlay are in another APK.
        if !apk.manifest().is_some_and(Manifest::adds_to_another_apk) {
            let translations = values_of(package, Config::has_locale);
            texts.orphans = translations.filter(|value| !texts.with_original.contains(&value.id)).collect();
            texts.orphans.sort_by_key(|value| value.id);
        }
        Ok(texts)
    }

    fn note_locales_of(&mut self, table: &Table, package_id: u8) {
        for (package, kind) in table.types() {
            if package.id != package_id || !TYPES.contains(&ResourceType::of(kind)) {
                continue;
            }
            for group in kind.groups.iter().filter(|group| !group.entries.is_empty()) {
                let config = &group.variant.config;
                let ids = group.entries.iter().map(|entry| package.id_of(kind, entry.index));
                if !config.has_locale() {
                    self.with_original.extend(ids);
                    continue;
                }
                if !config.has_pseudo_locale() {
                    self.translated.extend(ids.clone());
                } else if config.region() == "XA" {
                    self.pseudo_translated.extend(ids.clone());
                }
                // `de-land` leaves an upright phone without German.
                let locale = config.locale_alone();
                if config.with_sdk_version(0) == locale {
                    let (position, _) = self.locales.insert_full(locale);
                    ids.for_each(|id| self.locales_by_id.entry(id).or_default().push(position));
                }
            }
        }
    }

    /// The positions in [`Texts::locales`] of those that have this resource.
    pub fn locales_of(&self, id: ResId) -> &[usize] {
        self.locales_by_id.get(&id).map_or(&[], Vec::as_slice)
    }

    pub fn missing_in(&self, locale: &Config) -> Vec<TextValue<'a>> {
        let serves = serving(&self.locales, locale);
        let is_missing = |source: &TextValue| !self.locales_of(source.id).iter().any(|&at| serves[at]);
        self.sources.iter().copied().filter(is_missing).collect()
    }
}

/// For each of an app's locales, whether it counts as a translation into `wanted`.
pub fn serving(locales: &IndexSet<Config>, wanted: &Config) -> Vec<bool> {
    locales.iter().map(|locale| locale.locale_serves(wanted)).collect()
}

fn values_of(package: &Package, is_wanted: fn(&Config) -> bool) -> impl Iterator<Item = TextValue<'_>> {
    let kinds = package.types.iter().filter(|kind| TYPES.contains(&ResourceType::of(kind)));
    kinds.flat_map(move |kind| {
        let groups = kind.groups.iter().filter(move |group| is_wanted(&group.variant.config));
        groups.flat_map(move |group| {
            let variant = &group.variant;
            group.entries.iter().map(move |entry| TextValue {
                id: package.id_of(kind, entry.index),
                kind,
                variant,
                entry,
            })
        })
    })
}
