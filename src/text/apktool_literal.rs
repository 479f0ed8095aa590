//! How Apktool spells a value that is not a string. Some of these spellings lose bits, so the caller parses each back.

use std::cmp::Reverse;
use std::fmt::Write;

use super::reference::print_target;
use super::{Dialect, TextStyle, number};
use crate::binary::{Value, ValueType};
use crate::symbols::{Attr, Formats, Member, ResourceType};

impl Dialect<'_> {
    /// Appends Apktool's text for a value, and says whether it has a spelling of its own for it.
    pub(super) fn print_as_apktool(self, out: &mut String, value: Value, attr: &Attr) -> bool {
        if let Some(id) = value.target() {
            // `?android:textColor` leaves out its type.
            let is_attribute = value.kind.is_attribute();
            let start = out.len();
            out.push(if is_attribute { '?' } else { '@' });
            let implied = if is_attribute { Some(ResourceType::Attr) } else { None };
            if print_target(out, id, implied, self.scope, TextStyle::Apktool).is_none() {
                out.truncate(start);
                return false;
            }
            return true;
        }
        match value.kind {
            ValueType::FLOAT => push_float(out, f32::from_bits(value.data)),
            ValueType::DIMENSION | ValueType::FRACTION => {
                let Some(suffix) = number::unit_of(value) else { return false };
                let scale = if value.kind == ValueType::FRACTION { 100.0 } else { 1.0 };
                push_float(out, number::from_fixed_point(value.data) * scale);
                out.push_str(suffix);
            }
            ValueType::DECIMAL | ValueType::HEX if attr.formats.allows(Formats::FLAGS) => {
                let names: Vec<&str> = flags_of(value.data, attr).iter().map(|flag| &*flag.name).collect();
                out.push_str(&names.join("|"));
                return !names.is_empty();
            }
            _ => return false,
        }
        true
    }
}

/// As Java prints a float, except that a whole number never has an exponent.
fn push_float(out: &mut String, number: f32) {
    if number.fract() == 0.0 {
        _ = write!(out, "{number:.1}");
    } else if number.abs() >= 1e-3 {
        _ = write!(out, "{number}");
    } else {
        let text = format!("{number:E}");
        out.push_str(&if text.contains('.') { text } else { text.replace('E', ".0E") });
    }
}

/// The flags with the most bits come first. One is left out if the others have all its bits.
fn flags_of(bits: u32, attr: &Attr) -> Vec<&Member> {
    let members = attr.members.iter().take(Attr::FEW_MEMBERS);
    let mut fitting: Vec<&Member> = members.filter(|flag| flag.value & !bits == 0).collect();
    if bits == 0 {
        return fitting;
    }
    fitting.sort_by_key(|flag| (Reverse(flag.value.count_ones()), flag.value as i32));
    let mut covered = 0;
    fitting.retain(|flag| {
        let adds_bits = flag.value & !covered != 0;
        covered |= flag.value;
        adds_bits
    });
    let has_own_bit = |flag: &&Member| {
        let others = fitting.iter().filter(|other| other.value != flag.value);
        flag.value & !others.fold(0, |bits, other| bits | other.value) != 0
    };
    fitting.iter().copied().filter(has_own_bit).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_javas() {
        for (number, text) in
            [(16.0, "16.0"), (-0.5, "-0.5"), (1e-4, "1.0E-4"), (2.5e-7, "2.5E-7"), (1e8, "100000000.0")]
        {
            let mut out = String::new();
            push_float(&mut out, number);
            assert_eq!(out, text);
        }
    }
}
