//! Colours, dimensions and fractions. Each keeps the bits that it was read with, and prints and parses as in XML.

use std::fmt;
use std::str::FromStr;

use crate::binary::{self, ValueType};
use crate::error::{Error, Result, error};
use crate::symbols::Formats;
use crate::text::number;

/// The low bits of a dimension or a fraction say its unit.
const UNIT_BITS: u32 = 0xf;

/// A colour. It remembers whether it was written `#f50` or `#ffff5500`, and two that differ only so are equal.
#[derive(Clone, Copy)]
pub struct Color(pub(in crate::model) binary::Value);

impl Color {
    /// The colour `0xAARRGGBB`.
    pub fn from_argb(argb: u32) -> Self {
        Self(binary::Value::new(ValueType::ARGB8, argb))
    }

    /// The colour as `0xAARRGGBB`.
    pub fn argb(self) -> u32 {
        self.0.data
    }
}

impl PartialEq for Color {
    fn eq(&self, other: &Self) -> bool {
        self.argb() == other.argb()
    }
}

/// What a [`Dimension`] is measured in.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    /// Pixels.
    Px = 0,
    /// Density-independent pixels.
    Dp = 1,
    /// Pixels scaled by the user's font size.
    Sp = 2,
    /// Points.
    Pt = 3,
    /// Inches.
    In = 4,
    /// Millimetres.
    Mm = 5,
}

impl Unit {
    const ALL: [Self; 6] = [Self::Px, Self::Dp, Self::Sp, Self::Pt, Self::In, Self::Mm];
}

/// A length, such as `48dp`.
#[derive(Clone, Copy, PartialEq)]
pub struct Dimension(pub(in crate::model) binary::Value);

impl Dimension {
    /// Fails for an amount that Android's 24-bit fixed point can't hold.
    pub fn new(amount: f32, unit: Unit) -> Result<Self> {
        Ok(Self(binary::Value::new(ValueType::DIMENSION, fixed_point(amount)? | unit as u32)))
    }

    /// `None` if the unit is none that Android has.
    pub(in crate::model) fn read(value: binary::Value) -> Option<Self> {
        Unit::ALL.get((value.data & UNIT_BITS) as usize).map(|_| Self(value))
    }

    /// The `48` of `48dp`.
    pub fn amount(self) -> f32 {
        number::from_fixed_point(self.0.data)
    }

    /// The `dp` of `48dp`.
    pub fn unit(self) -> Unit {
        Unit::ALL[(self.0.data & UNIT_BITS) as usize]
    }
}

/// A share of something's own size (`50%`), or of its parent's (`50%p`).
#[derive(Clone, Copy, PartialEq)]
pub struct Fraction(pub(in crate::model) binary::Value);

impl Fraction {
    const OF_PARENT: u32 = 1;

    /// `50%` for a share of 0.5.
    pub fn of_self(share: f32) -> Result<Self> {
        Ok(Self(binary::Value::new(ValueType::FRACTION, fixed_point(share)?)))
    }

    /// `50%p` for a share of 0.5.
    pub fn of_parent(share: f32) -> Result<Self> {
        Ok(Self(binary::Value::new(ValueType::FRACTION, fixed_point(share)? | Self::OF_PARENT)))
    }

    /// 0.5 for `50%`.
    pub fn share(self) -> f32 {
        number::from_fixed_point(self.0.data)
    }

    /// Whether it is written with `%p`.
    pub fn is_of_parent(self) -> bool {
        self.0.data & UNIT_BITS == Self::OF_PARENT
    }
}

fn fixed_point(amount: f32) -> Result<u32> {
    match number::to_fixed_point(amount) {
        Some(bits) if amount.is_finite() => Ok(bits),
        _ => Err(error!(InvalidArgument, "{amount} is out of range for a dimension or a fraction")),
    }
}

macro_rules! as_in_xml {
    ($($name:ident, $format:expr, $example:literal;)*) => {
        $(
            impl FromStr for $name {
                type Err = Error;

                fn from_str(text: &str) -> Result<Self> {
                    let value = number::parse(text, $format);
                    value.map(Self).ok_or_else(|| match number::out_of_range(text, $format) {
                        Some(message) => error!(InvalidArgument, "{message}"),
                        None => error!(InvalidArgument, "expected {}, found `{text}`", $example),
                    })
                }
            }

            impl fmt::Display for $name {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    let mut text = String::new();
                    number::print(&mut text, self.0);
                    f.pad(&text)
                }
            }

            impl fmt::Debug for $name {
                fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                    fmt::Display::fmt(self, f)
                }
            }
        )*
    };
}

as_in_xml! {
    Color, Formats::COLOR, "a colour such as `#ff8800`";
    Dimension, Formats::DIMENSION, "a dimension such as `16dp`";
    Fraction, Formats::FRACTION, "a fraction such as `50%`";
}
