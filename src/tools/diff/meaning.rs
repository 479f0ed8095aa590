//! What a value means, apart from ids and string pools.

use super::index::{Identity, Index};
use crate::binary::{ResId, Span, Strings, Value, ValueType};

/// A value as an app sees it, with none of the ways that compilers have to spell one thing.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Meaning<'a> {
    Text(&'a str, Vec<&'a Span>),
    Link(ValueType, Identity<'a>),
    Number(ValueType, u64),
}

impl<'a> Index<'a> {
    /// The meaning of a value in the table.
    pub fn table_meaning(&self, value: Value) -> Meaning<'a> {
        self.meaning(value, &self.table.strings)
    }

    /// The meaning of a value in the table or the XML file that has these strings.
    pub fn meaning<'s>(&self, value: Value, strings: &'s Strings) -> Meaning<'s>
    where
        'a: 's,
    {
        if let Some(id) = value.as_string() {
            let mut spans: Vec<&Span> = strings.spans(id).iter().collect();
            spans.sort();
            return Meaning::Text(strings.text(id), spans);
        }
        let Value { kind, data } = value;
        if let Some(id) = value.target() {
            // Only a library's id changes on loading, so only there does it matter whether a reference is dynamic.
            let kind = match kind {
                _ if ![0, ResId::FRAMEWORK, ResId::APP].contains(&id.package()) => kind,
                _ if kind.is_attribute() => ValueType::ATTRIBUTE,
                _ => ValueType::REFERENCE,
            };
            return Meaning::Link(kind, self.identity(id));
        }
        match kind {
            _ if kind.is_color() => Meaning::Number(ValueType::ARGB8, data.into()),
            _ if kind.is_reference() => Meaning::Number(ValueType::REFERENCE, 0),
            ValueType::HEX => Meaning::Number(ValueType::DECIMAL, data.into()),
            ValueType::BOOLEAN => Meaning::Number(kind, (data != 0).into()),
            ValueType::DIMENSION | ValueType::FRACTION => Meaning::Number(kind, with_one_radix(data)),
            _ => Meaning::Number(kind, data.into()),
        }
    }
}

/// A dimension is a fixed-point number whose point may be in one of four places, its radix. This moves the point so that
/// 23 bits follow it, and keeps the unit in the low four bits.
fn with_one_radix(data: u32) -> u64 {
    let mantissa = i64::from(data as i32 >> 8);
    let fraction_bits = [0, 7, 15, 23][(data >> 4 & 3) as usize];
    (mantissa << (23 - fraction_bits) << 4) as u64 | u64::from(data & 0xf)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_dimension_is_the_same_in_any_radix() {
        let (minus_two_dp, with_fraction_bits) = (0xffff_fe01, 0xffff_0011);
        assert_eq!(with_one_radix(minus_two_dp), with_one_radix(with_fraction_bits));
        assert_ne!(with_one_radix(minus_two_dp), with_one_radix(minus_two_dp + 1));
    }
}
