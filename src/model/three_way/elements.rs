//! Merges XML files: each edit is made to the element that it was made to in the base, wherever that is now.

use super::pairing::{Outline, Pairs, are_namesakes, label_of, may_be_versions};
use super::{Merger, Versions};
use crate::model::element::{Attribute, Element, Node};
use crate::model::value::Value;

impl Merger {
    /// Merges a file's root. If some edit has no sure place in the current file, the result is the wanted file whole.
    pub(super) fn document(&mut self, roots: &Versions<Element>) -> Element {
        let [base, current, wanted] = [roots.base, roots.current, roots.wanted].map(Outline::of);
        let to_current = Pairs::between(&base, &current);
        let to_wanted = Pairs::between(&base, &wanted).unmoved(&base, &wanted);
        if to_wanted.of_old[0].is_none() {
            return self.choose(roots.part(|it| it), Element::means, || label_of(roots.base)).clone();
        }
        let mut document =
            Document { merger: self, base, current, wanted, to_current, to_wanted, fresh: Vec::new(), is_lost: false };
        if document.is_removed(0) {
            document.give_up(roots.current);
        }
        let merged = document.element(0);
        document.check_missing();
        document.check_ids(&merged);
        if document.is_lost { roots.wanted.clone() } else { merged }
    }
}

/// One merge of a file. Elements go by their positions: `was` in the base, `now` in the current file, and `wish` in the
/// wanted one.
struct Document<'a> {
    merger: &'a mut Merger,
    base: Outline<'a>,
    current: Outline<'a>,
    wanted: Outline<'a>,
    to_current: Pairs,
    to_wanted: Pairs,
    /// The current elements that neither the base nor the edit has.
    fresh: Vec<usize>,
    /// Whether there is a conflict that no choice of one element or attribute settles.
    is_lost: bool,
}

/// What becomes of the children of a current element.
struct Children {
    /// For each child, what stands for it if that is settled already.
    settled: Vec<Option<Element>>,
    /// What goes before each child, and at the end.
    inserted: Vec<Vec<Element>>,
}

impl Document<'_> {
    fn give_up(&mut self, element: &Element) {
        self.merger.conflict(label_of(element));
        self.is_lost = true;
    }

    fn is_removed(&self, now: usize) -> bool {
        self.to_current.of_new[now].is_some_and(|was| self.to_wanted.of_old[was].is_none())
    }

    fn element(&mut self, now: usize) -> Element {
        let (current, positions) = (self.current.places[now].element, self.current.places[now].children.clone());
        let mut merged = current.clone();
        let mut children =
            Children { settled: vec![None; positions.len()], inserted: vec![Vec::new(); positions.len() + 1] };
        match self.to_current.of_new[now].map(|was| (was, self.to_wanted.of_old[was])) {
            Some((was, Some(wish))) => {
                let (base, wanted) = (self.base.places[was].element, self.wanted.places[wish].element);
                self.merge_attributes(&Versions { base, current, wanted }, &mut merged);
                if !have_same_texts(base, wanted) && !have_same_texts(current, wanted) {
                    if !are_same_nodes(base.children.iter(), current.children.iter()) {
                        self.give_up(current);
                    }
                    merged.children.clone_from(&wanted.children);
                    return merged;
                }
                self.place_insertions(was, now, wish, &mut children);
            }
            Some((_, None)) => {}
            None => self.fresh.push(now),
        }

        merged.children.clear();
        let mut position = 0;
        for node in &current.children {
            if !matches!(node, Node::Element(_)) {
                merged.children.push(node.clone());
                continue;
            }
            merged.children.extend(children.inserted[position].drain(..).map(Node::Element));
            let child = children.settled[position].take().or_else(|| self.unless_removed(positions[position]));
            merged.children.extend(child.map(Node::Element));
            position += 1;
        }
        merged.children.extend(children.inserted[position].drain(..).map(Node::Element));
        merged
    }

    fn merge_attributes(&mut self, elements: &Versions<Element>, merged: &mut Element) {
        let label = label_of(elements.current);
        let key = |attribute: &Attribute| format!("{} of {label}", attribute.name());
        merged.attributes = self.merger.keyed(&elements.part(|it| &it.attributes[..]), key, Attribute::means);
        if merged.attributes != elements.current.attributes {
            merged.style_index = None;
        }
        for new in &elements.wanted.declarations {
            let mut known = merged.declarations.iter().chain(&self.current.places[0].element.declarations);
            if known.all(|known| known.uri != new.uri && known.prefix != new.prefix) {
                merged.declarations.push(new.clone());
            }
        }
        merged.has_flag_in_header |= elements.wanted.has_flag_in_header;
    }

    /// It is a conflict if the edit removes an element that has changed, or has another parent now.
    fn unless_removed(&mut self, now: usize) -> Option<Element> {
        let (true, Some(was)) = (self.is_removed(now), self.to_current.of_new[now]) else {
            return Some(self.element(now));
        };
        let (base, current) = (&self.base.places[was], &self.current.places[now]);
        let has_same_parent = base.parent.and_then(|parent| self.to_current.of_old[parent]) == current.parent;
        if !has_same_parent || !base.element.means(current.element) {
            self.merger.conflict(label_of(current.element));
            // Forcing the removal must not take along what the edit keeps.
            self.is_lost |= (now..current.end).any(|it| self.to_current.of_new[it].is_some() && !self.is_removed(it));
        }
        None
    }

    /// Each new child goes after the one that it follows in the wanted file.
    fn place_insertions(&mut self, was: usize, now: usize, wish: usize, children: &mut Children) {
        let positions = &self.current.places[now].children;
        let is_new_here = |position: &usize| {
            self.to_current.of_new[positions[*position]].is_none_or(|it| self.base.places[it].parent != Some(was))
        };
        let mut newcomers: Vec<usize> = (0..positions.len()).filter(is_new_here).collect();
        let mut place = 0;
        for &child in &self.wanted.places[wish].children {
            let wanted = self.wanted.places[child].element;
            if let Some(old) = self.to_wanted.of_new[child] {
                let partner = self.to_current.of_old[old];
                if let Some(position) = positions.iter().position(|it| Some(*it) == partner) {
                    place = position + 1;
                }
                // A manifest's element can't be elsewhere in the file, so it is safe to bring it back.
                let is_gone = partner.is_none() && !self.base.allows_moves();
                if !is_gone || self.base.places[old].element.means(wanted) {
                    continue;
                }
            }
            // Both sides may have inserted it, as when the edit has been applied before.
            let element_at = |position: &usize| self.current.places[positions[*position]].element;
            let twin = newcomers.iter().position(|it| element_at(it).means(wanted));
            if let Some(twin) = twin.or_else(|| newcomers.iter().position(|it| are_namesakes(element_at(it), wanted))) {
                let position = newcomers.remove(twin);
                let current = element_at(&position);
                let is_replaced = !current.means(wanted) && self.merger.conflict(label_of(current));
                children.settled[position] = Some(if is_replaced { wanted } else { current }.clone());
                place = position + 1;
            } else if self.to_wanted.of_new[child].is_none() || self.merger.conflict(label_of(wanted)) {
                let after_newcomers = (place..).find(|it| !newcomers.contains(it)).unwrap_or(place);
                children.inserted[after_newcomers].push(wanted.clone());
            }
        }
    }

    /// Looks at the base's elements that were not found in the current file.
    fn check_missing(&mut self) {
        for was in 0..self.base.places.len() {
            let base = self.base.places[was].element;
            let is_conflict = match (self.to_current.of_old[was], self.to_wanted.of_old[was]) {
                (Some(_), _) => false,
                (None, Some(wish)) => self.base.allows_moves() && self.is_edited(was, wish),
                (None, None) => self.fresh.iter().any(|&now| self.may_have_become(was, now)),
            };
            if is_conflict {
                self.give_up(base);
            }
        }
    }

    /// Whether the edit changes this element's attributes or text, or gives it a child.
    fn is_edited(&self, was: usize, wish: usize) -> bool {
        let (base, wanted) = (self.base.places[was].element, self.wanted.places[wish].element);
        let is_kept = |attribute: &Attribute| wanted.attributes.iter().any(|it| it.means(attribute));
        base.attributes.len() != wanted.attributes.len()
            || !base.attributes.iter().all(is_kept)
            || !have_same_texts(base, wanted)
            || self.wanted.places[wish].children.iter().any(|child| self.to_wanted.of_new[*child].is_none())
    }

    /// Whether an element that the edit removes may still be there, changed too much to be sure of.
    fn may_have_become(&self, was: usize, now: usize) -> bool {
        let (base, current) = (self.base.places[was].element, self.current.places[now].element);
        let parent = self.base.places[was].parent;
        if !self.base.allows_moves() {
            let parent_now = parent.and_then(|parent| self.to_current.of_old[parent]);
            return parent_now == self.current.places[now].parent && may_be_versions(base, current);
        }
        // Its parent may be past recognising too, so the nearest ancestors that have partners are compared.
        let around_base = self.base.ancestors(was).find_map(|it| self.to_current.of_old[it]);
        let around_current = self.current.ancestors(now).find(|it| self.to_current.of_new[*it].is_some());
        let keeps_parent = parent.is_some_and(|parent| self.to_wanted.of_old[parent].is_some());
        let is_in_its_place = keeps_parent && around_base == around_current;
        is_in_its_place && may_be_versions(base, current) || are_namesakes(base, current) || base.means(current)
    }

    /// Each side may have put one view in another place.
    fn check_ids(&mut self, merged: &Element) {
        let merged = Outline::of(merged);
        let (all, current, wanted) = (ids_in(&merged), ids_in(&self.current), ids_in(&self.wanted));
        for place in &merged.places {
            let Some(id) = place.element.attribute("android:id") else { continue };
            let count = |ids: &[&Value]| ids.iter().filter(|other| **other == id).count();
            if count(&all) > count(&current).max(count(&wanted)) {
                return self.give_up(place.element);
            }
        }
    }
}

fn ids_in<'a>(outline: &Outline<'a>) -> Vec<&'a Value> {
    outline.places.iter().filter_map(|place| place.element.attribute("android:id")).collect()
}

fn have_same_texts(a: &Element, b: &Element) -> bool {
    let is_text = |node: &&Node| !matches!(node, Node::Element(_));
    are_same_nodes(a.children.iter().filter(is_text), b.children.iter().filter(is_text))
}

fn are_same_nodes<'a>(mut ours: impl Iterator<Item = &'a Node>, mut theirs: impl Iterator<Item = &'a Node>) -> bool {
    ours.all(|node| theirs.next().is_some_and(|other| node.means(other))) && theirs.next().is_none()
}
