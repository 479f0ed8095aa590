//! Merges XML elements.

use super::sequence::Item;
use super::{Merger, Versions};
use crate::model::element::{Attribute, Element, Node};
use crate::model::name::Reference;
use crate::model::value::Value;

/// The attributes that tell an element from its siblings, in layouts, preferences, manifests and any other file.
const NAMING_ATTRIBUTES: [&str; 4] = ["android:id", "android:key", "android:name", "name"];

/// Counts for more than all the attributes that two elements can share by chance.
const SAME_NAME: u32 = 1000;

impl Merger {
    /// Merges a file's root. It is a conflict if the edit removes an element that now has another parent.
    pub(super) fn document(&mut self, roots: &Versions<Element>) -> Element {
        let mut merged = self.element(roots);
        // In a manifest, the same element under another parent is another thing.
        if merged.name == "manifest" {
            return merged;
        }
        let mut missed = std::mem::take(&mut self.missed_elements);
        while let Some(removed) = missed.pop() {
            let is_copy = |element: &Element| are_namesakes(element, &removed) || element.means(&removed);
            let count = |root: &Element| count_below(root, &is_copy);
            let has_moved = count(roots.current) >= count(roots.base) && count(&merged) > count(roots.wanted);
            if !has_moved {
                missed.extend(removed.elements().cloned());
            } else if self.conflict(label_of(&removed)) {
                if count(roots.wanted) > 0 {
                    // Nothing tells which of the copies is to go, so the edit wins the whole file.
                    return roots.wanted.clone();
                }
                merged.walk_mut(|element| element.retain_elements(|child| !is_copy(child)));
            }
        }
        merged
    }

    fn element(&mut self, elements: &Versions<Element>) -> Element {
        let Versions { current, wanted, .. } = *elements;
        let label = label_of(current);
        let key = |attribute: &Attribute| format!("{} of {label}", attribute.name());
        let attributes = self.keyed(&elements.part(|it| &it.attributes[..]), key, Attribute::means);

        let mut declarations = current.declarations.clone();
        for new in &wanted.declarations {
            if declarations.iter().all(|known| known.uri != new.uri && known.prefix != new.prefix) {
                declarations.push(new.clone());
            }
        }
        Element {
            name: self.choose(elements.part(|it| &it.name), PartialEq::eq, || label.clone()).clone(),
            namespace: self.choose(elements.part(|it| &it.namespace), PartialEq::eq, || label.clone()).clone(),
            children: self.sequence(&elements.part(|it| &it.children[..])),
            style_index: if attributes == current.attributes { current.style_index } else { None },
            attributes,
            declarations,
            has_flag_in_header: current.has_flag_in_header || wanted.has_flag_in_header,
            line: current.line,
        }
    }
}

fn count_below(parent: &Element, is_counted: &impl Fn(&Element) -> bool) -> usize {
    parent.elements().map(|child| usize::from(is_counted(child)) + count_below(child, is_counted)).sum()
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
fn are_namesakes(a: &Element, b: &Element) -> bool {
    let (Some(a_name), Some(b_name)) = (name_of(a), name_of(b)) else { return false };
    a_name == b_name && (a.name == b.name || a.attribute("android:id").is_some())
}

impl Item for Node {
    const IS_RECOGNISED_WHEN_CHANGED: bool = true;

    fn note_missed(&self, merger: &mut Merger) {
        if let Self::Element(element) = self {
            merger.missed_elements.push(element.clone());
        }
    }

    fn is_same(&self, other: &Self) -> bool {
        self.means(other)
    }

    fn likeness(&self, other: &Self) -> u32 {
        let (a, b) = match (self, other) {
            (Self::Element(a), Self::Element(b)) => (a, b),
            (Self::Text(a), Self::Text(b)) => return 1 + u32::from(a == b),
            _ => return 0,
        };
        let is_namesake = are_namesakes(a, b);
        // An app has one <application>, whatever its class.
        let have_other_names = name_of(a).is_some() && name_of(b).is_some() && a.name != "application";
        if !is_namesake && (a.name != b.name || have_other_names) {
            return 0;
        }
        let attributes = a.attributes.iter().filter(|ours| b.attributes.iter().any(|it| it.means(ours))).count();
        let has_twin = |ours: &&Element| b.elements().any(|it| are_namesakes(it, ours) || it.means(ours));
        let shared = u32::try_from(attributes + a.elements().filter(has_twin).count()).unwrap_or(u32::MAX);
        1 + shared.min(SAME_NAME - 1) + u32::from(a.means(b)) + if is_namesake { SAME_NAME } else { 0 }
    }

    fn is_namesake(&self, other: &Self) -> bool {
        matches!((self, other), (Self::Element(a), Self::Element(b)) if are_namesakes(a, b))
    }

    fn label(&self, _: usize) -> String {
        match self {
            Self::Element(element) => label_of(element),
            Self::Text(_) => "a text".to_owned(),
        }
    }

    fn merge(merger: &mut Merger, nodes: Versions<Self>, position: usize) -> Self {
        match (nodes.base, nodes.current, nodes.wanted) {
            (base, current, wanted) if base.means(wanted) => current.clone(),
            (Self::Element(base), Self::Element(current), Self::Element(wanted)) => {
                Self::Element(merger.element(&Versions { base, current, wanted }))
            }
            (_, current, _) => merger.choose(nodes, Self::means, || current.label(position)).clone(),
        }
    }
}
