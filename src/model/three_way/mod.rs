//! Carries an edit over to a value that has changed since the edit was made.
//!
//! A bag is merged by item. An XML file is merged by element and attribute, which are the lines of its text; unlike a
//! merge of text, that can't put a line into the wrong element or give XML that is not well-formed.

mod elements;
mod pairing;
mod sequence;
#[cfg(test)]
mod tests;

pub(super) use self::pairing::label_of;
use self::sequence::MAX_ITEMS;
use super::element::Element;
use super::value::{AttrDefinition, AttrMember, Plurals, Style, StyleItem, Value};

/// Three versions of one thing.
pub struct Versions<'a, T: ?Sized> {
    /// What it was when the edit was made.
    pub base: &'a T,
    /// What it is now.
    pub current: &'a T,
    /// What the edit made of `base`.
    pub wanted: &'a T,
}

impl<'a, T: ?Sized> Versions<'a, T> {
    fn part<P: ?Sized>(&self, of: impl Fn(&'a T) -> &'a P) -> Versions<'a, P> {
        Versions { base: of(self.base), current: of(self.current), wanted: of(self.wanted) }
    }
}

pub struct Merged {
    pub value: Value,
    /// The items that both sides changed, each in its own way.
    pub conflicts: Vec<String>,
    /// The items that the edit removes from an array which lacks them. They are gone already, or have been reworded.
    pub missed: Vec<Value>,
}

/// `None` if the three are not bags of one kind, nor all XML. Where there is a conflict the result has the wanted item if
/// `wanted_wins`. Otherwise it has the current item, and an XML file stays as it is, since its parts depend on each other.
///
/// Also `None` if merging the edit into the result would change it again. The items were then paired by a guess, as can
/// happen when a list has the same item twice. And `None` if a list is too long for its items to be paired at all.
pub fn merge(values: &Versions<Value>, wanted_wins: bool) -> Option<Merged> {
    if [values.base, values.current, values.wanted].into_iter().any(|value| longest_list(value) > MAX_ITEMS) {
        return None;
    }
    let merged = merge_once(values, wanted_wins)?;
    if merged.value.means(values.current) || merged.value.means(values.wanted) {
        return Some(merged);
    }
    let again = merge_once(&Versions { current: &merged.value, ..*values }, wanted_wins)?;
    again.value.means(&merged.value).then_some(merged)
}

/// The length of an array, or the most children that an element of an XML file has.
fn longest_list(value: &Value) -> usize {
    fn most_children(element: &Element) -> usize {
        element.elements().map(most_children).fold(element.elements().count(), usize::max)
    }
    match value {
        Value::Array(items) => items.len(),
        Value::Xml(root) => most_children(root),
        _ => 0,
    }
}

fn merge_once(values: &Versions<Value>, wanted_wins: bool) -> Option<Merged> {
    let mut merger = Merger { wanted_wins, conflicts: Vec::new(), missed_items: Vec::new() };
    let value = match (values.base, values.current, values.wanted) {
        (Value::Array(base), Value::Array(current), Value::Array(wanted)) => {
            Value::Array(merger.sequence(&Versions::<[Value]> { base, current, wanted }))
        }
        (Value::Plurals(base), Value::Plurals(current), Value::Plurals(wanted)) => {
            merger.plurals(&Versions { base, current, wanted }).into()
        }
        (Value::Style(base), Value::Style(current), Value::Style(wanted)) => {
            merger.style(&Versions { base, current, wanted }).into()
        }
        (Value::Attr(base), Value::Attr(current), Value::Attr(wanted)) => {
            merger.definition(&Versions { base, current, wanted }).into()
        }
        (Value::Xml(base), Value::Xml(current), Value::Xml(wanted)) => {
            let merged = merger.document(&Versions { base, current, wanted });
            Value::Xml(if merger.conflicts.is_empty() || wanted_wins { merged } else { current.clone() })
        }
        _ => return None,
    };
    Some(Merged { value, conflicts: merger.conflicts, missed: merger.missed_items })
}

struct Merger {
    wanted_wins: bool,
    conflicts: Vec<String>,
    /// What the edit removes from a list that no longer has it.
    missed_items: Vec<Value>,
}

impl Merger {
    /// The version that counts, of something that has no parts. `label` names it in a conflict.
    fn choose<'a, T: ?Sized>(
        &mut self,
        Versions { base, current, wanted }: Versions<'a, T>,
        same: impl Fn(&T, &T) -> bool,
        label: impl FnOnce() -> String,
    ) -> &'a T {
        if same(base, wanted) || same(current, wanted) {
            return current;
        }
        if same(base, current) || self.conflict(label()) { wanted } else { current }
    }

    /// Notes a conflict, and returns whether the wanted side wins it.
    fn conflict(&mut self, label: String) -> bool {
        if !self.conflicts.contains(&label) {
            self.conflicts.push(label);
        }
        self.wanted_wins
    }

    /// Merges items that are told apart by a key, such as a style's.
    fn keyed<T: Clone>(
        &mut self,
        lists: &Versions<[T]>,
        key: impl Fn(&T) -> String,
        same: impl Fn(&T, &T) -> bool,
    ) -> Vec<T> {
        let mut keys = indexmap::IndexMap::<String, [Option<&T>; 3]>::new();
        for (side, list) in [lists.current, lists.wanted, lists.base].into_iter().enumerate() {
            for item in list {
                keys.entry(key(item)).or_default()[side] = Some(item);
            }
        }
        let same_or_both_missing = |a: &Option<&T>, b: &Option<&T>| match (a, b) {
            (Some(a), Some(b)) => same(a, b),
            _ => a.is_none() && b.is_none(),
        };
        let mut merged = Vec::new();
        for (key, [current, wanted, base]) in &keys {
            let chosen = self.choose(Versions { base, current, wanted }, same_or_both_missing, || key.clone());
            merged.extend(chosen.cloned());
        }
        merged
    }

    fn plurals(&mut self, plurals: &Versions<Plurals>) -> Plurals {
        let lists = plurals.part(|it| &it.items[..]);
        Plurals { items: self.keyed(&lists, |(quantity, _)| quantity.word().to_owned(), |(_, a), (_, b)| a.means(b)) }
    }

    fn style(&mut self, styles: &Versions<Style>) -> Style {
        let parent = self.choose(styles.part(|it| &it.parent), PartialEq::eq, || "parent".to_owned()).clone();
        let key = |item: &StyleItem| item.attribute.to_string().replace("attr/", "");
        Style { parent, items: self.keyed(&styles.part(|it| &it.items[..]), key, |a, b| a.value.means(&b.value)) }
    }

    fn definition(&mut self, attrs: &Versions<AttrDefinition>) -> AttrDefinition {
        let key = |member: &AttrMember| member.id.to_string();
        AttrDefinition {
            formats: *self.choose(attrs.part(|it| &it.formats), PartialEq::eq, || "format".to_owned()),
            min: *self.choose(attrs.part(|it| &it.min), PartialEq::eq, || "min".to_owned()),
            max: *self.choose(attrs.part(|it| &it.max), PartialEq::eq, || "max".to_owned()),
            members: self.keyed(&attrs.part(|it| &it.members[..]), key, |a, b| a.value.means(&b.value)),
        }
    }
}
