//! Resource ids.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::parse_hex;
use crate::error::{Error, error};

/// A resource id, `0xPPTTEEEE`: package, type and entry. With serde it is that number.
///
/// ```
/// let id: arscribe::ResId = "0x7f0d0002".parse()?;
/// assert_eq!((id.package(), id.type_id(), id.entry()), (0x7f, 0x0d, 2));
/// # Ok::<(), arscribe::Error>(())
/// ```
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct ResId(u32);

impl ResId {
    /// No resource: the parent of a style that has none, or the target of `@null`.
    pub const NONE: Self = Self(0);

    /// The package id of the Android framework.
    pub(crate) const FRAMEWORK: u8 = 0x01;
    /// The usual package id of an app.
    pub(crate) const APP: u8 = 0x7f;

    /// Puts an id together from its parts.
    pub const fn new(package: u8, type_id: u8, entry: u16) -> Self {
        Self((package as u32) << 24 | (type_id as u32) << 16 | entry as u32)
    }

    /// The id that has this number.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The id as a number.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// The same type and entry in another package.
    pub(crate) const fn in_package(self, package: u8) -> Self {
        Self::new(package, self.type_id(), self.entry())
    }

    /// The top byte: 0x01 for the framework, 0x7f for an app, 0x00 inside a shared library.
    pub const fn package(self) -> u8 {
        (self.0 >> 24) as u8
    }

    /// The type's number within its package, from 1.
    pub const fn type_id(self) -> u8 {
        (self.0 >> 16) as u8
    }

    /// The resource's number within its type, from 0.
    pub const fn entry(self) -> u16 {
        self.0 as u16
    }
}

impl fmt::Display for ResId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:#010x}", self.0)
    }
}

impl fmt::Debug for ResId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl FromStr for ResId {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse_hex(text)
            .map(Self)
            .ok_or_else(|| error!(InvalidArgument, "`{text}` is not a resource id, such as 0x7f010000"))
    }
}
