//! What makes an answer less than it seems.

use indexmap::IndexSet;

use super::{Answer, Resolver};
use crate::config::{Behaviour, Device};
use crate::diagnostic::counted;
use crate::remedy::Remedy;
use crate::runtime::{Cookie, Verdict};
use crate::{Diagnostic, ResId};

/// The qualifiers that a ROM's device was not given, and that would change some answers.
#[derive(Default)]
pub(super) struct Unstated {
    /// Such as `orientation`.
    qualifiers: IndexSet<&'static str>,
    /// The resources that would have other values.
    resources: IndexSet<ResId>,
    /// The first of those values: its resource and its configuration.
    example: Option<String>,
}

impl Unstated {
    pub fn note(&self) -> Option<Diagnostic> {
        let example = self.example.as_ref()?;
        let qualifiers = self.qualifiers.iter().copied().collect::<Vec<_>>().join(", ");
        let values = match self.resources.len() {
            1 => example.clone(),
            count => format!("other values for {}, such as {example}", counted(count, "resource")),
        };
        let note = format!("a real device may take {values}, since the ROM does not say its {qualifiers}");
        Some(Diagnostic::note(note).with_remedy(Remedy::DescribeDevice))
    }
}

impl Resolver<'_> {
    /// What to say beside one answer.
    pub fn caveats(&self, answer: &Answer) -> Vec<Diagnostic> {
        let mut unstated = Unstated::default();
        let ancestors = answer.bag.iter().flat_map(|bag| bag.ancestors.iter().copied());
        for id in [answer.id].into_iter().chain(answer.chain.iter().skip(1).map(|entry| entry.id)).chain(ancestors) {
            self.find_unstated(id, &mut unstated);
        }
        self.misread_references(answer).into_iter().chain(unstated.note()).collect()
    }

    /// Adds the values of a resource that would win if the device had the qualifiers that they ask for.
    pub(super) fn find_unstated(&self, id: ResId, unstated: &mut Unstated) {
        if !self.stack.is_of_rom {
            return;
        }
        let assets = &self.stack.assets;
        let chosen = assets.get(id);
        for candidate in assets.explain(id) {
            let (Verdict::Mismatch(qualifier), config) = (candidate.verdict, candidate.entry.config) else { continue };
            let device = Device::new(assets.config().completed_by(config));
            if config.matches(&device) && chosen.is_none_or(|chosen| config.is_better_than(chosen.config, &device)) {
                unstated.qualifiers.insert(qualifier);
                unstated.resources.insert(id);
                unstated.example.get_or_insert_with(|| format!("the {config} value of {}", self.names.short(id)));
            }
        }
    }

    /// A warning for each id that an overlay has for a resource of its own, and that this version takes for another.
    pub(super) fn misread_references(&self, answer: &Answer) -> Vec<Diagnostic> {
        let assets = &self.stack.assets;
        if assets.level().has(Behaviour::OverlayPackages) {
            return Vec::new();
        }
        let mut mentions: IndexSet<(Cookie, ResId)> = IndexSet::new();
        for entry in answer.chain.iter().filter(|entry| !entry.is_bag) {
            mentions.extend(entry.value.target().map(|id| (entry.value.cookie, id)));
        }
        if let Some((bag, end)) = answer.bag.as_ref().zip(answer.chain.last()) {
            let parent = assets.parent_of(end.id);
            mentions.extend(parent.map(|parent| (end.value.cookie, parent)));
            for item in &bag.items {
                mentions.extend([item.key].into_iter().chain(item.value.target()).map(|id| (item.value.cookie, id)));
            }
        }
        let warning = |(apk, id): (Cookie, ResId)| {
            let misreading = assets.overlay_map(apk)?.misreading_of(id)?;
            let message = format!("{} {misreading}", self.names.short(answer.id));
            Some(Diagnostic::warning(message).in_file(self.names.path(apk)))
        };
        mentions.into_iter().filter_map(warning).collect()
    }
}
