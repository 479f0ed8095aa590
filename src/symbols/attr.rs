//! What an `attr` resource accepts.

use std::borrow::Cow;
use std::fmt;
use std::ops::BitOr;

use crate::binary::table::{Bag, BagItem};
use crate::binary::{ResId, ValueType, parse_hex};

/// A set of value formats, as in `format="reference|color"`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Formats(pub(crate) u32);

#[allow(missing_docs, reason = "these are the words of `format=\"…\"`")]
impl Formats {
    pub const NONE: Self = Self(0);
    pub const REFERENCE: Self = Self(1);
    pub const STRING: Self = Self(1 << 1);
    pub const INTEGER: Self = Self(1 << 2);
    pub const BOOLEAN: Self = Self(1 << 3);
    pub const COLOR: Self = Self(1 << 4);
    pub const FLOAT: Self = Self(1 << 5);
    pub const DIMENSION: Self = Self(1 << 6);
    pub const FRACTION: Self = Self(1 << 7);
    /// Every format but enums and flags.
    pub const ANY: Self = Self(0xffff);
    pub const ENUM: Self = Self(1 << 16);
    pub const FLAGS: Self = Self(1 << 17);

    pub(crate) const NAMES: [(&str, Self); 10] = [
        ("reference", Self::REFERENCE),
        ("string", Self::STRING),
        ("integer", Self::INTEGER),
        ("boolean", Self::BOOLEAN),
        ("color", Self::COLOR),
        ("float", Self::FLOAT),
        ("dimension", Self::DIMENSION),
        ("fraction", Self::FRACTION),
        ("enum", Self::ENUM),
        ("flags", Self::FLAGS),
    ];

    /// The format whose literals give this type.
    pub(crate) fn of(kind: ValueType) -> Self {
        match kind {
            ValueType::STRING => Self::STRING,
            ValueType::FLOAT => Self::FLOAT,
            ValueType::DIMENSION => Self::DIMENSION,
            ValueType::FRACTION => Self::FRACTION,
            ValueType::DECIMAL | ValueType::HEX => Self::INTEGER,
            ValueType::BOOLEAN => Self::BOOLEAN,
            _ if kind.is_color() => Self::COLOR,
            _ if kind.is_reference() || kind.is_attribute() || kind == ValueType::NULL => Self::REFERENCE,
            _ => Self::NONE,
        }
    }

    /// Whether the two sets have a format in common.
    pub fn allows(self, format: Self) -> bool {
        self.0 & format.0 != 0
    }

    pub(crate) fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The reverse of `Display`. Fails with the word that is no format.
    pub(crate) fn parse(text: &str) -> Result<Self, &str> {
        parse_bit_names(text, Self::NAMES.map(|(name, format)| (name, format.0)).into_iter()).map(Self)
    }
}

impl BitOr for Formats {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl fmt::Display for Formats {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&bit_names(self.0, Self::NAMES.map(|(name, format)| (name, format.0)).into_iter()))
    }
}

/// `a|b|0x100`: the names of the bits that have one, then the others as a number.
pub fn bit_names(bits: u32, names: impl Iterator<Item = (&'static str, u32)> + Clone) -> String {
    let mut words: Vec<String> =
        names.clone().filter(|(_, bit)| bits & bit != 0).map(|(name, _)| name.into()).collect();
    let unnamed = names.fold(bits, |rest, (_, bit)| rest & !bit);
    if unnamed != 0 || words.is_empty() {
        words.push(format!("{unnamed:#x}"));
    }
    words.join("|")
}

/// The reverse of [`bit_names`]. Fails with the word that names nothing.
pub fn parse_bit_names(text: &str, names: impl Iterator<Item = (&'static str, u32)> + Clone) -> Result<u32, &str> {
    text.split('|').map(str::trim_ascii).try_fold(0, |bits, word| {
        let named = names.clone().find(|(name, _)| *name == word).map(|(_, bit)| bit);
        Ok(bits | named.or_else(|| parse_hex(word)).ok_or(word)?)
    })
}

#[derive(Debug, Clone, PartialEq)]
pub struct Attr {
    pub formats: Formats,
    pub members: Cow<'static, [Member]>,
    /// Only for more than a few members, as with the enum of an icon font.
    index: Option<Box<MemberIndex>>,
}

/// Positions in [`Attr::members`], sorted.
#[derive(Debug, Clone, PartialEq)]
struct MemberIndex {
    by_name: Vec<usize>,
    by_value: Vec<usize>,
}

/// One of an attribute's enum or flag values.
#[derive(Debug, Clone, PartialEq)]
pub struct Member {
    pub name: Cow<'static, str>,
    pub value: u32,
    /// aapt2 gives an enum value the integer type that it was declared with.
    pub is_hex: bool,
}

impl Attr {
    /// How many members may be looked through for each value. Android's largest enum has fewer.
    pub const FEW_MEMBERS: usize = 512;

    pub fn new(formats: Formats, members: Vec<Member>) -> Self {
        let index = (members.len() > Self::FEW_MEMBERS).then(|| {
            let mut by_name: Vec<usize> = (0..members.len()).collect();
            let mut by_value = by_name.clone();
            by_name.sort_by_key(|&at| &members[at].name);
            by_value.sort_by_key(|&at| members[at].value);
            Box::new(MemberIndex { by_name, by_value })
        });
        Self { formats, members: members.into(), index }
    }

    pub(super) const fn built_in(formats: Formats, members: &'static [Member]) -> Self {
        Self { formats, members: Cow::Borrowed(members), index: None }
    }

    /// What takes these formats and has no members.
    pub const fn plain(formats: Formats) -> Self {
        Self::built_in(formats, &[])
    }

    /// The first member with this name.
    pub fn member_named(&self, name: &str) -> Option<&Member> {
        let Some(index) = &self.index else { return self.members.iter().find(|member| member.name == name) };
        let first = index.by_name.partition_point(|&at| &*self.members[at].name < name);
        index.by_name.get(first).map(|&at| &self.members[at]).filter(|member| member.name == name)
    }

    /// The members with this value, in order.
    pub fn members_with(&self, value: u32) -> impl Iterator<Item = &Member> {
        let (few, sorted) = self.index.as_ref().map_or((&*self.members, &[][..]), |index| (&[], &index.by_value));
        let from_first = &sorted[sorted.partition_point(|&at| self.members[at].value < value)..];
        let found = from_first.iter().map(|&at| &self.members[at]).take_while(move |member| member.value == value);
        few.iter().filter(move |member| member.value == value).chain(found)
    }

    /// Reads a definition. A member is named after the `id` resource that is its key.
    pub fn from_bag<'a>(bag: &Bag, id_name: impl Fn(ResId) -> Option<&'a str>) -> Option<Self> {
        let formats = Formats(bag.items.iter().find(|item| item.key == BagItem::FORMATS)?.value.data);
        let integers = bag.items.iter().filter(|item| Formats::of(item.value.kind) == Formats::INTEGER);
        let member = |item: &BagItem| {
            let name = id_name(item.key)?.to_owned().into();
            Some(Member { name, value: item.value.data, is_hex: item.value.kind == ValueType::HEX })
        };
        Some(Self::new(formats, integers.filter_map(member).collect()))
    }
}
