//! The ways in which configurations can differ: the `CONFIG_*` bits of a type spec.

use std::fmt;
use std::ops::{BitOr, BitOrAssign, Sub};
use std::str::FromStr;

use super::Config;
use super::field::{self, Field};
use crate::error::{Error, error};

/// A set of the ways in which configurations differ, written `locale|density`, or `none`.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Dimensions(u32);

macro_rules! dimensions {
    ($($constant:ident = $bit:literal, $name:literal, [$($field:ident),*];)*) => {
        impl Dimensions {
            $(#[doc = concat!("`", $name, "`")] pub const $constant: Self = Self($bit);)*
        }

        const NAMED: &[(Dimensions, &str, &[Field])] = &[$((Dimensions::$constant, $name, &[$(field::$field),*])),*];
    };
}

// The names are those of `android:configChanges`, where it has one.
dimensions! {
    MCC = 0x1, "mcc", [MCC];
    MNC = 0x2, "mnc", [MNC];
    LOCALE = 0x4, "locale", [];
    TOUCHSCREEN = 0x8, "touchscreen", [TOUCHSCREEN];
    KEYBOARD = 0x10, "keyboard", [KEYBOARD];
    KEYBOARD_HIDDEN = 0x20, "keyboardHidden", [KEYS_HIDDEN, NAV_HIDDEN];
    NAVIGATION = 0x40, "navigation", [NAVIGATION];
    ORIENTATION = 0x80, "orientation", [ORIENTATION];
    DENSITY = 0x100, "density", [DENSITY];
    SCREEN_SIZE = 0x200, "screenSize", [SCREEN_SIZE, SCREEN_SIZE_DP];
    VERSION = 0x400, "version", [VERSION];
    SCREEN_LAYOUT = 0x800, "screenLayout", [SIZE_CLASS, LONG];
    UI_MODE = 0x1000, "uiMode", [UI_MODE];
    SMALLEST_SCREEN_SIZE = 0x2000, "smallestScreenSize", [SMALLEST_WIDTH_DP];
    LAYOUT_DIRECTION = 0x4000, "layoutDirection", [LAYOUT_DIRECTION];
    SCREEN_ROUND = 0x8000, "screenRound", [ROUND];
    COLOR_MODE = 0x1_0000, "colorMode", [WIDE_COLOR, HDR];
    GRAMMATICAL_GENDER = 0x2_0000, "grammaticalGender", [GENDER];
}

impl Dimensions {
    /// The empty set.
    pub const NONE: Self = Self(0);

    /// Keeps every bit, known or not.
    pub const fn from_bits(bits: u32) -> Self {
        Self(bits)
    }

    /// The bits as a type spec stores them.
    pub const fn bits(self) -> u32 {
        self.0
    }

    /// Whether no bit is set.
    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether every one of `other` is in the set.
    pub const fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }
}

impl Config {
    /// The ways in which two configurations differ, as Android sees it: vendor bytes don't count.
    pub(crate) fn diff(&self, other: &Self) -> Dimensions {
        let mut found = if self.locale() == other.locale() { Dimensions::NONE } else { Dimensions::LOCALE };
        for &(dimension, _, fields) in NAMED {
            if fields.iter().any(|&field| self.get(field) != other.get(field)) {
                found |= dimension;
            }
        }
        found
    }
}

impl BitOr for Dimensions {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Dimensions {
    fn bitor_assign(&mut self, other: Self) {
        *self = *self | other;
    }
}

impl Sub for Dimensions {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}

impl fmt::Display for Dimensions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut parts = Vec::new();
        let mut unknown = *self;
        for &(dimension, name, _) in NAMED.iter().filter(|(dimension, ..)| self.contains(*dimension)) {
            parts.push(name.to_owned());
            unknown = unknown - dimension;
        }
        if !unknown.is_empty() {
            parts.push(format!("{:#x}", unknown.0));
        }
        if parts.is_empty() { f.pad("none") } else { f.pad(&parts.join("|")) }
    }
}

impl fmt::Debug for Dimensions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Dimensions({self})")
    }
}

impl FromStr for Dimensions {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        if matches!(text.trim(), "" | "none") {
            return Ok(Self::NONE);
        }
        text.split('|').map(str::trim).try_fold(Self::NONE, |set, part| {
            let named = NAMED.iter().find(|(_, name, _)| *name == part).map(|&(dimension, ..)| dimension);
            let numeric = || u32::from_str_radix(part.strip_prefix("0x")?, 16).ok().map(Self);
            named.or_else(numeric).map(|dimension| set | dimension).ok_or_else(|| {
                let names: Vec<&str> = NAMED.iter().map(|&(_, name, _)| name).collect();
                error!(
                    InvalidArgument,
                    "unknown dimension `{part}`; expected a hex number or one of {}",
                    names.join(", ")
                )
            })
        })
    }
}
