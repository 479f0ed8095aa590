//! Values that are made of items: plurals, styles and attributes' definitions.

use super::Value;
use crate::binary::ResId;
use crate::binary::table::BagItem;
use crate::model::name::Reference;
use crate::symbols::Formats;

/// One of the cases that a language tells apart when it counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[allow(missing_docs, reason = "these are the words of `quantity=\"…\"`")]
pub enum Quantity {
    Zero,
    One,
    Two,
    Few,
    Many,
    Other,
}

impl Quantity {
    /// In the order of [`BagItem::QUANTITIES`].
    const ALL: [Self; 6] = [Self::Zero, Self::One, Self::Two, Self::Few, Self::Many, Self::Other];

    pub(crate) fn words() -> [&'static str; 6] {
        BagItem::QUANTITIES.map(|(word, _)| word)
    }

    pub(crate) fn word(self) -> &'static str {
        Self::words()[self as usize]
    }

    pub(crate) fn from_word(word: &str) -> Option<Self> {
        BagItem::QUANTITIES.iter().position(|(known, _)| *known == word).map(|at| Self::ALL[at])
    }

    pub(in crate::model) fn from_key(key: ResId) -> Option<Self> {
        BagItem::QUANTITIES.iter().position(|(_, known)| *known == key).map(|at| Self::ALL[at])
    }

    pub(in crate::model) fn key(self) -> ResId {
        BagItem::QUANTITIES[self as usize].1
    }
}

/// A string for each of some quantities.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Plurals {
    /// Each quantity at most once, in the order of the table.
    pub(in crate::model) items: Vec<(Quantity, Value)>,
}

impl Plurals {
    /// The value for a quantity.
    pub fn get(&self, quantity: Quantity) -> Option<&Value> {
        self.iter().find(|(known, _)| *known == quantity).map(|(_, value)| value)
    }

    /// Sets or adds the value for a quantity.
    pub fn set(&mut self, quantity: Quantity, value: impl Into<Value>) {
        match self.items.iter_mut().find(|(known, _)| *known == quantity) {
            Some((_, old)) => *old = value.into(),
            None => self.items.push((quantity, value.into())),
        }
    }

    /// Takes out the value for a quantity.
    pub fn remove(&mut self, quantity: Quantity) -> Option<Value> {
        let at = self.items.iter().position(|(known, _)| *known == quantity)?;
        Some(self.items.remove(at).1)
    }

    /// Each quantity with its value.
    pub fn iter(&self) -> impl Iterator<Item = (Quantity, &Value)> {
        self.items.iter().map(|(quantity, value)| (*quantity, value))
    }
}

/// A style or a theme.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Style {
    /// The style that supplies the attributes which this one doesn't set.
    pub parent: Parent,
    /// In any order; saving sorts them as Android needs.
    pub items: Vec<StyleItem>,
}

/// What a style inherits from.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Parent {
    /// As with no `parent` attribute in XML: `Title.Large` inherits from `Title`, and `Title` from nothing.
    #[default]
    Implied,
    /// Nothing, as with `parent=""`.
    None,
    /// This style.
    Style(Reference),
}

/// `<item name="android:textColor">…</item>`.
#[derive(Debug, Clone, PartialEq)]
pub struct StyleItem {
    /// An `attr` resource, such as `android:attr/textColor`.
    pub attribute: Reference,
    /// It must have a format that the attribute accepts.
    pub value: Value,
}

impl Style {
    /// What this style itself sets an attribute to.
    pub fn get(&self, attribute: &Reference) -> Option<&Value> {
        self.items.iter().find(|item| item.attribute == *attribute).map(|item| &item.value)
    }

    /// Sets or adds an item.
    pub fn set(&mut self, attribute: impl Into<Reference>, value: impl Into<Value>) {
        let (attribute, value) = (attribute.into(), value.into());
        if self.get(&attribute).is_none() {
            self.items.push(StyleItem { attribute, value });
            return;
        }
        // Old compilers let a style have an attribute twice.
        for item in self.items.iter_mut().filter(|item| item.attribute == attribute) {
            item.value = value.clone();
        }
    }

    /// Takes out an attribute's item, and says whether there was one.
    pub fn remove(&mut self, attribute: &Reference) -> bool {
        self.items.extract_if(.., |item| item.attribute == *attribute).count() > 0
    }
}

/// What an `attr` resource accepts.
#[derive(Debug, Clone, PartialEq)]
pub struct AttrDefinition {
    /// With [`Formats::ENUM`] or [`Formats::FLAGS`] if there are members.
    pub formats: Formats,
    /// The least integer.
    pub min: Option<i32>,
    /// The greatest integer.
    pub max: Option<i32>,
    /// Its enum values or its flags.
    pub members: Vec<AttrMember>,
}

impl AttrDefinition {
    /// An attribute with no bounds and no members.
    pub fn new(formats: Formats) -> Self {
        Self { formats, min: None, max: None, members: Vec::new() }
    }
}

/// `<enum name="…" value="…"/>` or `<flag …/>`.
#[derive(Debug, Clone, PartialEq)]
pub struct AttrMember {
    /// A member is named by an `id` resource, which is added if the APK lacks it.
    pub id: Reference,
    /// A [`Value::Integer`] or a [`Value::Hex`].
    pub value: Value,
}

/// A list of items as the table has it.
#[derive(Debug, Clone, PartialEq)]
pub struct RawBag {
    /// The bag that it inherits from.
    pub parent: Option<Reference>,
    /// Each item's key and value.
    pub items: Vec<(ResId, Value)>,
}
