//! How overlays compete with their target's value.

use std::sync::LazyLock;

use super::loaded::LoadedPackage;
use super::overlay::Replacement;
use super::select::Stored;
use super::{Assets, Cookie, Verdict};
use crate::binary::ResId;
use crate::binary::table::{Entry, Variant};
use crate::config::{Behaviour, Config, Device};

/// What a value in a `resourcesMap` is listed under, since it has no configuration.
static EVERY_DEVICE: LazyLock<Variant> = LazyLock::new(|| Config::default().into());

/// What one overlay has for a resource.
enum Offer<'a> {
    /// With its id at run time.
    Resource(ResId),
    Inline {
        owner: LoadedPackage<'a>,
        entry: &'a Entry,
    },
}

impl Assets {
    /// The winner, once each overlay has had its turn against the target's `best`.
    pub(super) fn overlaid<'a>(
        &'a self,
        id: ResId,
        mut best: Option<Stored<'a>>,
        device: &Device,
        lost: &mut impl FnMut(Stored<'a>, Verdict<'a>),
    ) -> Option<Stored<'a>> {
        let is_part_of_target = !self.level().has(Behaviour::OverlayPackages);
        for offer in self.offers(id) {
            match offer {
                Offer::Resource(replacement) if is_part_of_target => {
                    for next in self.usable_in_group(replacement, device) {
                        best = Some(best.map_or(next, |best| self.better_or_overlay(best, next, device, lost)));
                    }
                }
                Offer::Resource(replacement) => {
                    let so_far = best?;
                    // An app's overlay may name a resource of the framework, which has overlays of its own.
                    let next = if replacement.package() == ResId::FRAMEWORK && id.package() != ResId::FRAMEWORK {
                        self.select(replacement, lost)
                    } else {
                        self.in_each_locale(lost, |device, lost| self.best_in_group(replacement, device, lost))
                    };
                    best = Some(next.map_or(so_far, |next| self.better_or_overlay(so_far, next, device, lost)));
                }
                Offer::Inline { owner, entry } => {
                    // It takes over the configuration, so a later overlay must suit the device as well as the loser did.
                    let loser = best?;
                    lost(loser, Verdict::Overlaid);
                    best = Some(Stored { owner, variant: loser.variant, entry });
                }
            }
        }
        best
    }

    fn better_or_overlay<'a>(
        &self,
        best: Stored<'a>,
        of_overlay: Stored<'a>,
        device: &Device,
        lost: &mut impl FnMut(Stored<'a>, Verdict<'a>),
    ) -> Stored<'a> {
        if of_overlay.variant.config != best.variant.config {
            return self.better(best, of_overlay, device, lost);
        }
        lost(best, Verdict::Overlaid);
        of_overlay
    }

    /// The overlay that gives a resource its value. That value may lie in a framework, which the overlay's list names.
    pub(crate) fn supplier_of(&self, id: ResId) -> Option<Cookie> {
        let chosen = self.select(id, &mut |_, _| {})?;
        let supplies = |apk: &Cookie| match self.offer_of(*apk, id) {
            Some(Offer::Resource(replacement)) if replacement.package() == ResId::FRAMEWORK => {
                self.get(replacement).is_some_and(|entry| entry.value.cookie == chosen.owner.cookie)
            }
            offer => offer.is_some() && chosen.owner.cookie == *apk,
        };
        (0..self.apks.len()).rev().map(Cookie).find(supplies)
    }

    /// Every value that an overlay has for a resource, in the order of loading.
    pub(super) fn values_in_overlays(&self, id: ResId) -> Vec<Stored<'_>> {
        let mut values = Vec::new();
        for offer in self.offers(id) {
            match offer {
                Offer::Resource(replacement) => values.extend(self.values_in_group(replacement)),
                Offer::Inline { owner, entry } => values.push(Stored { owner, variant: &EVERY_DEVICE, entry }),
            }
        }
        values
    }

    fn offers(&self, id: ResId) -> impl Iterator<Item = Offer<'_>> {
        let count = if self.level().has(Behaviour::Overlays) { self.apks.len() } else { 0 };
        (0..count).filter_map(move |at| self.offer_of(Cookie(at), id))
    }

    fn offer_of(&self, apk: Cookie, id: ResId) -> Option<Offer<'_>> {
        let overlay = self.apks[apk.0].overlay.as_ref()?;
        if self.links.ids_of(overlay.target).first() != Some(&id.package()) {
            return None;
        }
        let (replacement, owner) = (overlay.map.replacement_of(id)?, self.packages_of(apk).next()?);
        Some(match replacement {
            Replacement::Resource(own) if own.package() == owner.package.id => {
                Offer::Resource(own.in_package(owner.id))
            }
            Replacement::Resource(foreign) => Offer::Resource(self.link_id(*foreign, owner)?),
            Replacement::Inline(entry) => Offer::Inline { owner, entry },
        })
    }
}
