//! Finds out which element of one version of an XML file is which of another.
//!
//! An element is left without a partner when in doubt. That makes an edit of it a conflict, whereas a wrong partner would
//! get the edit.

use foldhash::HashMap;

use super::sequence::{MAX_ITEMS, align};
use crate::model::element::{Attribute, Element};
use crate::model::name::Reference;
use crate::model::value::Value;

/// The attributes that tell an element from its siblings, in layouts, preferences, manifests and any other file.
const NAMING_ATTRIBUTES: [&str; 4] = ["android:id", "android:key", "android:name", "name"];

/// Nearly all views have these, with the same few values.
const COMMON_ATTRIBUTES: [&str; 2] = ["android:layout_width", "android:layout_height"];

/// A file's elements in the order of its text. An element is known by its position here, so the root is 0.
pub(super) struct Outline<'a> {
    pub places: Vec<Place<'a>>,
}

pub(super) struct Place<'a> {
    pub element: &'a Element,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    /// The position that follows its last descendant.
    pub end: usize,
    /// The tag and the name.
    label: String,
    /// The label, and for an element with no name its attributes too.
    description: String,
    telling_attributes: Vec<&'a Attribute>,
}

impl<'a> Outline<'a> {
    pub fn of(root: &'a Element) -> Self {
        let mut outline = Self { places: Vec::new() };
        outline.add(root, None);
        outline
    }

    fn add(&mut self, element: &'a Element, parent: Option<usize>) -> usize {
        let (at, label) = (self.places.len(), label_of(element));
        let is_telling = |attribute: &&Attribute| !COMMON_ATTRIBUTES.contains(&attribute.name().as_str());
        let telling_attributes: Vec<&Attribute> = element.attributes.iter().filter(is_telling).collect();
        let mut description = format!("{label} with");
        if name_of(element).is_none() {
            description.extend(telling_attributes.iter().map(|it| format!(" {}={:?}", it.name(), it.value)));
        }
        self.places.push(Place {
            element,
            parent,
            children: Vec::new(),
            end: 0,
            label,
            description,
            telling_attributes,
        });
        self.places[at].children = element.elements().map(|child| self.add(child, Some(at))).collect();
        self.places[at].end = self.places.len();
        at
    }

    /// In a manifest, the same element under another parent is another thing.
    pub fn allows_moves(&self) -> bool {
        self.places[0].element.name != "manifest"
    }

    /// The nearest first.
    pub fn ancestors(&self, at: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(self.places[at].parent, |parent| self.places[*parent].parent)
    }

    fn descendants(&self, at: usize) -> &[Place<'a>] {
        &self.places[at + 1..self.places[at].end]
    }
}

/// Each element's partner in the other version.
pub(super) struct Pairs {
    pub of_old: Vec<Option<usize>>,
    pub of_new: Vec<Option<usize>>,
}

impl Pairs {
    fn none(old: &Outline, new: &Outline) -> Self {
        Self { of_old: vec![None; old.places.len()], of_new: vec![None; new.places.len()] }
    }

    /// Follows the elements wherever they have moved.
    pub fn between(old: &Outline, new: &Outline) -> Self {
        let mut pairing = Pairing { old, new, pairs: Self::none(old, new) };
        if old.allows_moves() {
            pairing.pair_anywhere();
        }
        pairing.pair_roots();
        // Parents come first, so the children that are paired here get their turn.
        for at in 0..old.places.len() {
            if let Some(partner) = pairing.pairs.of_old[at] {
                pairing.pair_children(&old.places[at].children, &new.places[partner].children);
            }
        }
        pairing.pairs
    }

    /// Only the pairs that have kept their parent and their order. What has moved then counts as removed and inserted.
    pub fn unmoved(&self, old: &Outline, new: &Outline) -> Self {
        let mut kept = Self::none(old, new);
        if self.of_old[0] == Some(0) {
            kept.join(0, 0);
        }
        for (at, place) in old.places.iter().enumerate() {
            let Some(partner) = kept.of_old[at] else { continue };
            let others = &new.places[partner].children;
            let are_paired = |a: &usize, b: &usize| self.of_old[*a] == Some(*b);
            let aligned = align(&place.children, others, are_paired, |a, b| u32::from(are_paired(a, b)));
            for (&child, position) in place.children.iter().zip(aligned) {
                position.into_iter().for_each(|position| kept.join(child, others[position]));
            }
        }
        kept
    }

    fn join(&mut self, old: usize, new: usize) {
        if self.are_free(old, new) {
            (self.of_old[old], self.of_new[new]) = (Some(new), Some(old));
        }
    }

    fn are_free(&self, old: usize, new: usize) -> bool {
        self.of_old[old].is_none() && self.of_new[new].is_none()
    }
}

/// How much two elements share, in percent.
#[derive(Clone, Copy)]
struct Likeness {
    attributes: usize,
    descendants: usize,
}

struct Pairing<'a> {
    old: &'a Outline<'a>,
    new: &'a Outline<'a>,
    pairs: Pairs,
}

impl Pairing<'_> {
    /// By the surest sign first: a name, an equal subtree, and then a very similar one.
    fn pair_anywhere(&mut self) {
        let (old, new) = (&self.old.places, &self.new.places);
        let (all_old, all_new): (Vec<usize>, Vec<usize>) = ((0..old.len()).collect(), (0..new.len()).collect());
        self.pair_best(&all_old, &all_new, |_, a, b| {
            usize::from(old[a].label == new[b].label && are_namesakes(old[a].element, new[b].element))
        });
        self.pair_best(&all_old, &all_new, |_, a, b| usize::from(old[a].element.means(new[b].element)));
        self.pair_best(&all_old, &all_new, |pairing, a, b| {
            if old[a].children.is_empty() {
                return 0;
            }
            let likeness = pairing.likeness(a, b).filter(|it| it.attributes >= 50 && it.descendants >= 70);
            likeness.map_or(0, |it| it.attributes + it.descendants)
        });
    }

    /// The roots are partners, unless one is more like an element further down in the other file.
    fn pair_roots(&mut self) {
        let score = |a, b| self.likeness(a, b).map(|it| it.attributes + it.descendants);
        let Some(own) = score(0, 0) else { return };
        let is_wrapped = (1..self.new.places.len()).any(|b| score(0, b) > Some(own));
        let is_unwrapped = (1..self.old.places.len()).any(|a| score(a, 0) > Some(own));
        if !is_wrapped && !is_unwrapped {
            self.pairs.join(0, 0);
        }
    }

    fn pair_children(&mut self, ours: &[usize], theirs: &[usize]) {
        let (old, new) = (&self.old.places, &self.new.places);
        // Elements that occur several times, such as dividers, are told apart by their places among the others.
        let weight = |&a: &usize, &b: &usize| match (old[a].element, new[b].element) {
            _ if !self.pairs.are_free(a, b) => 3 * u32::from(self.pairs.of_old[a] == Some(b)),
            (a, b) if a.means(b) => 2,
            (a, b) => u32::from(a.name == b.name && are_namesakes(a, b)),
        };
        let aligned = align(ours, theirs, |a, b| weight(a, b) == 3, weight);
        for (&child, position) in ours.iter().zip(aligned) {
            position.into_iter().for_each(|position| self.pairs.join(child, theirs[position]));
        }
        self.pair_best(ours, theirs, |pairing, a, b| {
            let Some(Likeness { attributes, descendants }) = pairing.likeness(a, b) else { return 0 };
            let (a, b) = (old[a].element, new[b].element);
            let is_only_one = |siblings: &[usize], places: &[Place]| {
                siblings.iter().filter(|at| places[**at].element.name == a.name).count() == 1
            };
            let is_unnamed = name_of(a).is_none() && name_of(b).is_none();
            let is_likely = are_namesakes(a, b)
                || a.name == "application"
                || attributes > 50 && descendants > 50
                || is_unnamed && descendants >= 50 && is_only_one(ours, old) && is_only_one(theirs, new);
            if is_likely { 1 + attributes + descendants } else { 0 }
        });
    }

    /// Pairs the elements that each have a higher score with the other than with any third. A score of 0 is no match.
    fn pair_best(&mut self, ours: &[usize], theirs: &[usize], score: impl Fn(&Self, usize, usize) -> usize) {
        if ours.len().saturating_mul(theirs.len()) > MAX_ITEMS * MAX_ITEMS {
            return;
        }
        let (mut for_ours, mut for_theirs) = (vec![Best::default(); ours.len()], vec![Best::default(); theirs.len()]);
        for (i, &a) in ours.iter().enumerate() {
            for (j, &b) in theirs.iter().enumerate().filter(|(_, b)| self.pairs.are_free(a, **b)) {
                let score = score(self, a, b);
                for_ours[i].consider(j, score);
                for_theirs[j].consider(i, score);
            }
        }
        for (i, best) in for_ours.iter().enumerate() {
            if let Some(j) = best.candidate.filter(|j| for_theirs[*j].candidate == Some(i)) {
                self.pairs.join(ours[i], theirs[j]);
            }
        }
    }

    /// `None` if the two can't be partners.
    fn likeness(&self, a: usize, b: usize) -> Option<Likeness> {
        let (old, new) = (&self.old.places[a], &self.new.places[b]);
        if !self.pairs.are_free(a, b) || !may_be_versions(old.element, new.element) {
            return None;
        }
        let (ours, theirs) = (&old.telling_attributes, &new.telling_attributes);
        let shared = ours.iter().filter(|attribute| theirs.iter().any(|it| it.means(attribute))).count();
        // An element that has only gained attributes is half alike at least, however few it had.
        let attributes = percent(shared, ours.len(), theirs.len()).max(if shared == ours.len() { 50 } else { 0 });

        // A descendant counts half for its label, and half for its description.
        let (ours, theirs) = (self.old.descendants(a), self.new.descendants(b));
        let mut unmatched: HashMap<&str, usize> = HashMap::default();
        for text in ours.iter().flat_map(|it| [&it.label, &it.description]) {
            *unmatched.entry(text).or_default() += 1;
        }
        let mut shared = 0;
        for text in theirs.iter().flat_map(|it| [&it.label, &it.description]) {
            if let Some(count @ 1..) = unmatched.get_mut(text.as_str()) {
                *count -= 1;
                shared += 1;
            }
        }
        Some(Likeness { attributes, descendants: percent(shared, 2 * ours.len(), 2 * theirs.len()) })
    }
}

#[derive(Clone, Default)]
struct Best {
    score: usize,
    /// `None` if several have that score.
    candidate: Option<usize>,
}

impl Best {
    fn consider(&mut self, candidate: usize, score: usize) {
        if score > self.score {
            *self = Self { score, candidate: Some(candidate) };
        } else if score == self.score {
            self.candidate = None;
        }
    }
}

fn percent(shared: usize, ours: usize, theirs: usize) -> usize {
    (200 * shared).checked_div(ours + theirs).unwrap_or(100)
}

fn name_of(element: &Element) -> Option<&Value> {
    NAMING_ATTRIBUTES.iter().find_map(|attribute| element.attribute(attribute))
}

/// `<TextView title>`.
pub(in crate::model) fn label_of(element: &Element) -> String {
    match name_of(element) {
        Some(Value::Text(name)) => format!("<{} {}>", element.name, name.text),
        Some(Value::Reference(Reference::Name(id))) => format!("<{} {}>", element.name, id.name),
        _ => format!("<{}>", element.name),
    }
}

/// A view keeps its id when it gets another class. Any other name counts only among elements of one tag.
pub(super) fn are_namesakes(a: &Element, b: &Element) -> bool {
    let (Some(a_name), Some(b_name)) = (name_of(a), name_of(b)) else { return false };
    a_name == b_name && (a.name == b.name || a.attribute("android:id").is_some())
}

/// Whether neither their tags nor their names tell two elements apart. An app has one `<application>`, whatever its class.
pub(super) fn may_be_versions(a: &Element, b: &Element) -> bool {
    let have_other_names = name_of(a).zip(name_of(b)).is_some_and(|(a, b)| a != b);
    (&a.name, &a.namespace) == (&b.name, &b.namespace) && (!have_other_names || a.name == "application")
}
