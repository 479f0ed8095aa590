//! Choices that aapt, aapt2 and other compilers make differently. An app can see the difference, so a tree states them.

use std::collections::BTreeSet;
use std::fmt;
use std::str::FromStr;

use foldhash::HashMap;
use serde::{Deserialize, Serialize};

use super::values::style_order;
use super::{TextStyle, styled};
use crate::binary::table::{Bag, Body, Table};
use crate::binary::{ResId, ValueType, parse_hex};
use crate::symbols::{ResourceType, Scope};

/// The default is what aapt2 does with source.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Conventions {
    /// Plurals, enums and attributes that have no id stay in the order written, where aapt2 would sort them.
    pub keeps_order: bool,
    pub array_keys: ArrayKeys,
    pub span_order: SpanOrder,
    pub bag_order: BagOrder,
    /// Only for printing: the ids that were public at this API level have the names that Android gives them today.
    pub target_sdk: u16,
    /// Only for printing.
    pub style: TextStyle,
    /// References into these packages are dynamic.
    pub dynamic_packages: BTreeSet<u8>,
    /// In a tree of format 1, `@@string/name` is text, a style's parent may name a resource of any type,
    /// `arscribe:id.A` always holds, and `res-auto/com.example` is `res-auto`.
    pub is_format_1: bool,
}

/// All that it takes to read or write one package's text.
#[derive(Debug, Clone, Copy)]
pub struct Dialect<'a> {
    pub scope: Scope<'a>,
    pub conventions: &'a Conventions,
}

impl Dialect<'_> {
    pub fn is_apktool_style(self) -> bool {
        self.conventions.style == TextStyle::Apktool
    }
}

/// The order in which a string lists nested spans, which is the order in which Android applies them.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum SpanOrder {
    /// aapt2.
    #[default]
    OuterFirst,
    /// aapt.
    InnerFirst,
}

/// Where a shared library's own ids, which start with `0x00`, stand among the items of a style or an `attr`.
#[derive(Debug, Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum BagOrder {
    /// After Android's, as they will once the library has an id.
    #[default]
    FrameworkFirst,
    /// First, as with older compilers. An enum's members then come before the formats of its `attr`.
    ById,
}

impl BagOrder {
    /// Where a style's item with this key belongs.
    pub fn sort_key(self, key: ResId) -> impl Ord {
        match self {
            Self::FrameworkFirst => style_order(key),
            Self::ById => (0, false, key.bits()),
        }
    }

    /// Whether the member of an `attr` that has this key comes before the formats.
    pub fn precedes_formats(self, key: ResId) -> bool {
        self == Self::ById && key.package() == 0
    }

    /// The order that most of a table's styles and attributes show.
    fn of(table: &Table) -> Self {
        let mut by_id_lead = 0i64;
        for (_, kind) in table.types().filter(|(package, _)| package.id == 0) {
            for entry in kind.groups.iter().flat_map(|group| &group.entries) {
                let Body::Bag(bag) = &entry.body else { continue };
                by_id_lead += i64::from(bag.items.is_sorted_by_key(|item| item.key.package() != 0));
                by_id_lead -= i64::from(bag.items.is_sorted_by_key(|item| item.key.package() == 0));
            }
        }
        if by_id_lead > 0 { Self::ById } else { Self::FrameworkFirst }
    }
}

/// The keys of an array's items: `0x02000000..` counts up from there, and `0x00000000` is the key of every item.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord, Deserialize)]
#[serde(try_from = "String")]
pub struct ArrayKeys {
    first: u32,
    counts: bool,
}

impl Conventions {
    /// The conventions that most of a table's values follow.
    pub fn of(table: &Table) -> Self {
        let mut array_keys: HashMap<ArrayKeys, usize> = HashMap::default();
        // For each package id, how many more of the references into it are dynamic than are plain.
        let mut dynamic_lead = [0i64; 256];
        for (_, kind) in table.types() {
            let is_array = ResourceType::of(kind) == ResourceType::Array;
            for entry in kind.groups.iter().flat_map(|group| &group.entries) {
                if is_array
                    && let Body::Bag(bag) = &entry.body
                    && let Some(keys) = ArrayKeys::of(bag)
                {
                    *array_keys.entry(keys).or_default() += bag.items.len();
                }
                for (value, target) in entry.body.values().filter_map(|value| Some((value, value.target()?))) {
                    let is_dynamic = matches!(value.kind, ValueType::DYNAMIC_REFERENCE | ValueType::DYNAMIC_ATTRIBUTE);
                    dynamic_lead[usize::from(target.package())] += if is_dynamic { 1 } else { -1 };
                }
            }
        }
        // Where the references don't settle it, a shared library is taken to be dynamic.
        let libraries = table.libraries().map(|library| library.id);
        let shared = libraries.chain(table.packages.iter().map(|package| package.id).filter(|&id| id == 0));
        let likely =
            shared.filter(|&id| dynamic_lead[usize::from(id)] == 0 && id != ResId::FRAMEWORK && id != ResId::APP);
        let dynamic_packages = (0..=u8::MAX).filter(|&id| dynamic_lead[usize::from(id)] > 0).chain(likely).collect();

        let nested = || table.strings.ids().filter(|&id| table.strings.spans(id).len() > 1);
        let fitting = |order| nested().filter(|&id| styled::nests(table.strings.spans(id), order)).count();
        let is_inner_first = fitting(SpanOrder::InnerFirst) > fitting(SpanOrder::OuterFirst);
        Self {
            keeps_order: true,
            array_keys: array_keys
                .into_iter()
                .max_by_key(|&(keys, count)| (count, keys))
                .map(|most| most.0)
                .unwrap_or_default(),
            span_order: if is_inner_first { SpanOrder::InnerFirst } else { SpanOrder::OuterFirst },
            bag_order: BagOrder::of(table),
            dynamic_packages,
            ..Self::default()
        }
    }
}

impl ArrayKeys {
    pub fn key(self, position: usize) -> ResId {
        ResId::from_bits(self.first.wrapping_add(if self.counts { position as u32 } else { 0 }))
    }

    pub fn fits(self, bag: &Bag) -> bool {
        bag.items.iter().enumerate().all(|(position, item)| item.key == self.key(position))
    }

    /// The pattern that an array with items follows, if any.
    pub fn of(bag: &Bag) -> Option<Self> {
        let first = bag.items.first()?.key.bits();
        [first != 0, first == 0].into_iter().map(|counts| Self { first, counts }).find(|keys| keys.fits(bag))
    }
}

impl Default for ArrayKeys {
    fn default() -> Self {
        Self { first: 0x0100_0001, counts: true }
    }
}

impl fmt::Display for ArrayKeys {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010x}{}", self.first, if self.counts { ".." } else { "" })
    }
}

impl FromStr for ArrayKeys {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (first, counts) = text.strip_suffix("..").map_or((text, false), |first| (first, true));
        Ok(Self {
            first: parse_hex(first).ok_or("expected array keys such as `0x02000000..` or `0x00000000`")?,
            counts,
        })
    }
}

impl TryFrom<String> for ArrayKeys {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}
