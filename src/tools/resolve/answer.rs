//! All that there is to say about one resource.

use super::overlays::OverlayOutcome;
use super::stack::Stack;
use crate::ResId;
use crate::runtime::{Assets, Bag, Candidate, Entry, OtherChoice, ResolveError, Theme};

pub struct Answer<'a> {
    pub id: ResId,
    /// The entry chosen, then each that it leads to. Empty if the device has no value.
    pub chain: Vec<Entry<'a>>,
    /// What the chain ends in, if that is a bag.
    pub bag: Option<Bag<'a>>,
    /// Why the chain, or the bag's line of parents, stops short.
    pub fault: Option<ResolveError>,
    /// Empty unless they were asked for.
    pub candidates: Vec<Candidate<'a>>,
    /// What other versions of Android would choose, if candidates were asked for.
    pub other_choices: Vec<OtherChoice<'a>>,
    /// Each overlay that has the resource, if candidates were asked for.
    pub overlays: Vec<OverlayOutcome<'a>>,
}

impl<'a> Answer<'a> {
    pub fn new(stack: &'a Stack, id: ResId, theme: Option<&Theme<'a>>, explain: bool) -> Self {
        let assets = &stack.assets;
        let mut answer = Self::starting_at(assets, id, assets.get(id).ok_or_else(|| assets.absence(id)), theme);
        if explain {
            answer.candidates = assets.explain(id);
            answer.other_choices = assets.other_choices(id);
            answer.overlays = stack.overlay_outcomes(id, &answer.candidates);
        }
        answer
    }

    pub fn in_theme(assets: &'a Assets, attribute: ResId, theme: &Theme<'a>) -> Self {
        let first = theme.get(attribute).ok_or(ResolveError::NotInTheme(attribute));
        Self::starting_at(assets, attribute, first, Some(theme))
    }

    fn starting_at(
        assets: &'a Assets,
        id: ResId,
        first: Result<Entry<'a>, ResolveError>,
        theme: Option<&Theme<'a>>,
    ) -> Self {
        let start = first.as_ref().ok().filter(|entry| !entry.is_bag).map(|entry| entry.value);
        let mut answer = Self {
            id,
            chain: Vec::new(),
            bag: None,
            fault: None,
            candidates: Vec::new(),
            other_choices: Vec::new(),
            overlays: Vec::new(),
        };
        for step in [first].into_iter().chain(start.into_iter().flat_map(|value| assets.follow(value, theme))) {
            match step {
                Ok(entry) => answer.chain.push(entry),
                Err(fault) => answer.fault = Some(fault),
            }
        }
        if let Some(end) = answer.chain.last()
            && end.is_bag
        {
            match assets.bag(end.id) {
                Ok(bag) => {
                    answer.fault = bag.missing_ancestor.clone();
                    answer.bag = Some(bag);
                }
                Err(fault) => answer.fault = Some(fault),
            }
        }
        answer
    }

    /// The end of the chain, if it has one.
    pub fn end(&self) -> Option<&Entry<'a>> {
        self.chain.last().filter(|end| end.is_bag || self.fault.is_none())
    }
}
