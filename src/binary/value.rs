//! `Res_value`: a type and 32 bits.

use std::fmt;

use super::chunk::{Put, Reader};
use super::{ResId, StringId};
use crate::error::Result;

/// What a value's 32 bits mean. Holds any byte, since real files have types that Android never defined.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ValueType(u8);

macro_rules! value_types {
    ($($(#[$doc:meta])* $constant:ident = $bits:literal, $name:literal;)*) => {
        impl ValueType {
            $($(#[$doc])* pub const $constant: Self = Self($bits);)*

            pub(crate) const NAMES: &[(Self, &str)] = &[$((Self::$constant, $name)),*];
        }
    };
}

value_types! {
    /// No value (data 0), or `@empty` (data 1).
    NULL = 0x00, "null";
    /// `@type/name`.
    REFERENCE = 0x01, "reference";
    /// `?attr/name`, looked up in a theme.
    ATTRIBUTE = 0x02, "attribute";
    /// An index into a string pool.
    STRING = 0x03, "string";
    /// An IEEE single.
    FLOAT = 0x04, "float";
    /// A fixed-point number and a unit, such as `48dp`.
    DIMENSION = 0x05, "dimension";
    /// A fixed-point share, such as `50%p`.
    FRACTION = 0x06, "fraction";
    /// A reference whose package id is rewritten on loading.
    DYNAMIC_REFERENCE = 0x07, "dynamic-reference";
    /// A theme attribute whose package id is rewritten on loading.
    DYNAMIC_ATTRIBUTE = 0x08, "dynamic-attribute";
    /// An integer that was written in decimal.
    DECIMAL = 0x10, "decimal";
    /// An integer that was written in hexadecimal.
    HEX = 0x11, "hex";
    /// False if 0, otherwise true.
    BOOLEAN = 0x12, "boolean";
    /// `#aarrggbb`.
    ARGB8 = 0x1c, "argb8";
    /// `#rrggbb`.
    RGB8 = 0x1d, "rgb8";
    /// `#argb`.
    ARGB4 = 0x1e, "argb4";
    /// `#rgb`.
    RGB4 = 0x1f, "rgb4";
}

impl ValueType {
    /// The type that has this `dataType` byte.
    pub const fn from_bits(bits: u8) -> Self {
        Self(bits)
    }

    /// The `dataType` byte.
    pub const fn bits(self) -> u8 {
        self.0
    }

    /// Whether this is one of the four colour types.
    pub const fn is_color(self) -> bool {
        matches!(self, Self::ARGB8 | Self::RGB8 | Self::ARGB4 | Self::RGB4)
    }

    /// Whether this is `@type/name`, dynamic or not.
    pub const fn is_reference(self) -> bool {
        matches!(self, Self::REFERENCE | Self::DYNAMIC_REFERENCE)
    }

    /// Whether this is `?attr/name`, dynamic or not.
    pub const fn is_attribute(self) -> bool {
        matches!(self, Self::ATTRIBUTE | Self::DYNAMIC_ATTRIBUTE)
    }

    /// The reverse of `Display`.
    pub(crate) fn from_name(name: &str) -> Option<Self> {
        let named = Self::NAMES.iter().find(|(_, known)| *known == name).map(|(kind, _)| *kind);
        named.or_else(|| super::parse_hex(name)?.try_into().ok().map(Self))
    }
}

impl fmt::Display for ValueType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match Self::NAMES.iter().find(|(kind, _)| kind == self) {
            Some((_, name)) => f.write_str(name),
            None => write!(f, "{:#04x}", self.0),
        }
    }
}

/// One typed value. A string's `data` is its index in the `Strings` of the table or document that holds it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value {
    pub kind: ValueType,
    pub data: u32,
}

impl Value {
    pub const NULL_REFERENCE: Self = Self::new(ValueType::REFERENCE, 0);
    pub const EMPTY: Self = Self::new(ValueType::NULL, 1);
    pub const FALSE: Self = Self::boolean(false);

    pub const fn new(kind: ValueType, data: u32) -> Self {
        Self { kind, data }
    }

    pub const fn boolean(value: bool) -> Self {
        Self::new(ValueType::BOOLEAN, if value { u32::MAX } else { 0 })
    }

    pub const fn string(id: StringId) -> Self {
        Self::new(ValueType::STRING, id.0)
    }

    pub fn as_string(self) -> Option<StringId> {
        if self.kind == ValueType::STRING { Some(StringId(self.data)) } else { None }
    }

    /// The resource that this refers to, with `@` or `?`.
    pub fn target(self) -> Option<ResId> {
        let refers = self.kind.is_reference() || self.kind.is_attribute();
        if refers && self.data != 0 { Some(ResId::from_bits(self.data)) } else { None }
    }

    pub(super) fn read(reader: &mut Reader) -> Result<Self> {
        let [_, _, _, kind, data @ ..] = reader.array::<8>("value")?;
        Ok(Self::new(ValueType(kind), u32::from_le_bytes(data)))
    }

    pub(super) fn write(self, out: &mut Vec<u8>) {
        out.extend_from_slice(&[8, 0, 0, self.kind.0]);
        out.put_u32(self.data);
    }
}
