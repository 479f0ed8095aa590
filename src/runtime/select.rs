//! Choosing among a resource's values: `AssetManager2::FindEntry`.

use std::{fmt, ptr};

use foldhash::HashMap;

use super::loaded::LoadedPackage;
use super::{Assets, Entry, ResolveError, Value};
use crate::binary::table::{self, Body, Variant};
use crate::binary::{self, ResId, ValueType};
use crate::config::{Config, Device, Dimensions};

/// One of a resource's values, and what became of it.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Candidate<'a> {
    /// The value, with its configuration and its APK.
    pub entry: Entry<'a>,
    /// Whether it won, or why not.
    pub verdict: Verdict<'a>,
}

/// Why a value was chosen or passed over. It displays as a phrase; that wording, and a qualifier's, may change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict<'a> {
    /// The device loads it.
    Chosen,
    /// This qualifier, such as `locale`, rules it out.
    Mismatch(&'static str),
    /// This feature flag rules it out.
    Flagged(&'a str),
    /// The device could use it, but prefers another.
    #[non_exhaustive]
    Beaten {
        /// The configuration that it was compared with, which may have been beaten in turn.
        by: &'a Config,
        /// What settled it. `None` for a tie, which the earlier value wins.
        qualifier: Option<&'static str>,
    },
    /// An overlay has a value for the same configuration.
    Overlaid,
    /// It is in an overlay, and the target has no value for the device to replace.
    NothingToOverlay,
}

impl fmt::Display for Verdict<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Chosen => f.write_str("chosen"),
            Self::Mismatch(qualifier) => write!(f, "does not match the device's {qualifier}"),
            Self::Flagged(flag) => write!(f, "ruled out by the feature flag {flag}"),
            Self::Beaten { by, qualifier: Some(qualifier) } => write!(f, "loses to {by} on {qualifier}"),
            Self::Beaten { by, qualifier: None } => write!(f, "ties with {by}, which comes first"),
            Self::Overlaid => f.write_str("replaced by an overlay"),
            Self::NothingToOverlay => f.write_str("the overlay's target has no value for the device"),
        }
    }
}

/// An entry as its table holds it.
#[derive(Clone, Copy)]
pub(super) struct Stored<'a> {
    pub owner: LoadedPackage<'a>,
    pub variant: &'a Variant,
    pub entry: &'a table::Entry,
}

impl Assets {
    /// The value that the device picks for a resource, without following references. `None` if nothing suits it.
    pub fn get(&self, id: ResId) -> Option<Entry<'_>> {
        self.select(id, &mut |_, _| {}).map(|stored| self.entry(id, stored))
    }

    /// Every value of a resource, overlays' included, in the order in which the device considers them.
    ///
    /// ```
    /// use arscribe::runtime::{Assets, Verdict};
    ///
    /// let mut assets = Assets::new(&"es".parse()?);
    /// let app = assets.add("testdata/Settings.apk")?;
    /// let candidates = assets.explain(assets.identifier("string/app_name", app).unwrap());
    /// assert_eq!(candidates[0].verdict.to_string(), "loses to es on locale");
    /// assert_eq!(candidates[1].verdict, Verdict::Chosen);
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn explain(&self, id: ResId) -> Vec<Candidate<'_>> {
        let mut verdicts = HashMap::default();
        let chosen = self.select(id, &mut |loser, verdict| _ = verdicts.insert(ptr::from_ref(loser.entry), verdict));
        if let Some(chosen) = chosen {
            verdicts.insert(ptr::from_ref(chosen.entry), Verdict::Chosen);
        }
        let candidates = self.values_in_group(id).chain(self.values_in_overlays(id)).map(|stored| {
            // A value is ruled out only if it is in every locale.
            let in_each = self.in_use.devices().map(|device| stored.variant.config.mismatch(device));
            let mismatch = in_each.reduce(|earlier, later| later.and(earlier)).flatten();
            let verdict = match (&stored.variant.flag, mismatch) {
                (Some(flag), _) if !self.flag_allows(stored.variant, &self.in_use.first) => {
                    Verdict::Flagged(&flag.name)
                }
                (_, Some(qualifier)) => Verdict::Mismatch(qualifier),
                _ => verdicts.get(&ptr::from_ref(stored.entry)).copied().unwrap_or(Verdict::NothingToOverlay),
            };
            Candidate { entry: self.entry(id, stored), verdict }
        });
        candidates.collect()
    }

    /// The ways in which a resource's values differ, as the type specs of its packages flag them.
    pub(crate) fn varies_by(&self, id: ResId) -> Dimensions {
        let mut dimensions = Dimensions::NONE;
        for loaded in self.group(id.package()) {
            let resource =
                loaded.package.type_by_id(id.type_id()).and_then(|it| it.resources.get(usize::from(id.entry())));
            dimensions |= resource.map_or(Dimensions::NONE, |resource| resource.also_varies);
        }
        let mut configs = self.values_in_group(id).map(|stored| &stored.variant.config);
        let Some(first) = configs.next() else { return dimensions };
        configs.fold(dimensions, |dimensions, config| dimensions | first.diff(config))
    }

    /// The error for a resource that [`Assets::get`] found no value for.
    pub(crate) fn absence(&self, id: ResId) -> ResolveError {
        if self.group(id.package()).next().is_some() { ResolveError::NoValue(id) } else { ResolveError::NotLoaded(id) }
    }

    pub(super) fn values_in_group(&self, id: ResId) -> impl Iterator<Item = Stored<'_>> {
        self.group(id.package()).flat_map(move |owner| {
            let groups = owner.package.type_by_id(id.type_id()).map_or(&[][..], |kind| &kind.groups);
            groups.iter().filter_map(move |group| Stored::of(owner, group, id))
        })
    }

    /// The value that the device picks. `lost` is called with each value that suits the device but loses to another.
    pub(super) fn select<'a>(
        &'a self,
        id: ResId,
        lost: &mut impl FnMut(Stored<'a>, Verdict<'a>),
    ) -> Option<Stored<'a>> {
        self.in_each_locale(lost, |device, lost| {
            let of_target = self.best_in_group(id, device, lost);
            self.overlaid(id, of_target, device, lost)
        })
    }

    pub(super) fn best_in_group<'a>(
        &'a self,
        id: ResId,
        device: &Device,
        lost: &mut impl FnMut(Stored<'a>, Verdict<'a>),
    ) -> Option<Stored<'a>> {
        self.usable_in_group(id, device).reduce(|best, next| self.better(best, next, device, lost))
    }

    /// The values that suit one of the devices in use, in the order of the tables.
    pub(super) fn usable_in_group(&self, id: ResId, device: &Device) -> impl Iterator<Item = Stored<'_>> {
        let types =
            self.group(id.package()).filter_map(move |owner| Some((owner, owner.package.type_by_id(id.type_id())?)));
        let for_any = types.flat_map(move |(owner, kind)| {
            let usable = &self.apks[owner.cookie.0].usable[&(owner.number, kind.id)];
            usable.iter().filter_map(move |&position| Stored::of(owner, &kind.groups[position], id))
        });
        for_any.filter(move |stored| self.in_use.later.is_empty() || stored.variant.config.matches(device))
    }

    pub(super) fn better<'a>(
        &self,
        best: Stored<'a>,
        next: Stored<'a>,
        device: &Device,
        lost: &mut impl FnMut(Stored<'a>, Verdict<'a>),
    ) -> Stored<'a> {
        let decision = next.variant.config.decide(&best.variant.config, device);
        let (winner, loser) = if decision.is_some_and(|it| it.is_better) { (next, best) } else { (best, next) };
        lost(loser, Verdict::Beaten { by: &winner.variant.config, qualifier: decision.map(|it| it.qualifier) });
        winner
    }

    pub(super) fn entry<'a>(&'a self, id: ResId, stored: Stored<'a>) -> Entry<'a> {
        let (value, is_bag) = match stored.entry.body {
            Body::Value(value) => (self.link_value(value, stored.owner), false),
            Body::Bag(_) => (binary::Value::new(ValueType::REFERENCE, id.bits()), true),
        };
        Entry { id, config: &stored.variant.config, value: self.value(value, stored.owner), is_bag }
    }

    pub(super) fn value(&self, linked: binary::Value, owner: LoadedPackage) -> Value<'_> {
        let strings = &self.apks[owner.cookie.0].table.strings;
        Value { kind: linked.kind, data: linked.data, cookie: owner.cookie, strings }
    }
}

impl<'a> Stored<'a> {
    fn of(owner: LoadedPackage<'a>, group: &'a table::Group, id: ResId) -> Option<Self> {
        Some(Self { owner, variant: &group.variant, entry: group.entry(id.entry())? })
    }
}
