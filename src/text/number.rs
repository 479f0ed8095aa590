//! The literals that need no symbols: booleans, integers, colours, floats, dimensions and fractions.

use std::fmt::Write;

use crate::binary::{Value, ValueType, parse_hex};
use crate::symbols::Formats;

/// Suffix, type, unit number, and what one of it is worth. Of two suffixes for one unit the first is printed.
const UNITS: [(&str, ValueType, u32, f32); 9] = [
    ("px", ValueType::DIMENSION, 0, 1.0),
    ("dp", ValueType::DIMENSION, 1, 1.0),
    ("dip", ValueType::DIMENSION, 1, 1.0),
    ("sp", ValueType::DIMENSION, 2, 1.0),
    ("pt", ValueType::DIMENSION, 3, 1.0),
    ("in", ValueType::DIMENSION, 4, 1.0),
    ("mm", ValueType::DIMENSION, 5, 1.0),
    ("%", ValueType::FRACTION, 0, 1.0 / 100.0),
    ("%p", ValueType::FRACTION, 1, 1.0 / 100.0),
];

/// For each radix of a fixed-point number, how many of the mantissa's 23 bits follow the point.
const FRACTION_BITS: [u32; 4] = [0, 7, 15, 23];

/// The first of `formats` that the text is a literal of, tried in aapt2's order.
pub fn parse(text: &str, formats: Formats) -> Option<Value> {
    let allowed = |value: &Value| formats.allows(Formats::of(value.kind));
    match text.as_bytes().first()? {
        b'#' => parse_color(&text[1..]).filter(allowed),
        b'0'..=b'9' | b'-' | b'+' | b'.' => {
            parse_integer(text).filter(allowed).or_else(|| parse_real(text, formats).filter(allowed))
        }
        _ => parse_boolean(text).map(Value::boolean).filter(allowed),
    }
}

/// What to say of text that is no literal of `formats` only because its number is too large.
pub fn out_of_range(text: &str, formats: Formats) -> Option<String> {
    let is_run_of = |digits: &str, radix| !digits.is_empty() && digits.chars().all(|c| c.is_digit(radix));
    let is_integer = is_run_of(text.strip_prefix('-').unwrap_or(text), 10)
        || text.strip_prefix("0x").is_some_and(|digits| is_run_of(digits, 16));
    let range = if is_integer && formats.allows(Formats::INTEGER) {
        "an integer has 32 bits"
    } else {
        let (digits, suffix) = split_suffix(text)?;
        digits.parse::<f32>().ok()?;
        let kind = UNITS.iter().find(|unit| unit.0 == suffix).map(|unit| unit.1);
        match kind {
            Some(ValueType::DIMENSION) if formats.allows(Formats::DIMENSION) => {
                "a dimension lies between -8388607 and 8388607"
            }
            Some(ValueType::FRACTION) if formats.allows(Formats::FRACTION) => {
                "a fraction lies between -838860700% and 838860700%"
            }
            None if suffix.is_empty() && formats.allows(Formats::FLOAT) => "a float has 32 bits",
            _ => return None,
        }
    };
    Some(format!("`{text}` is out of range: {range}"))
}

/// `1.5dp` is `1.5` and `dp`.
fn split_suffix(text: &str) -> Option<(&str, &str)> {
    Some(text.split_at(text.rfind(|c: char| c.is_ascii_digit() || c == '.')? + 1))
}

pub fn parse_boolean(text: &str) -> Option<bool> {
    match text {
        "true" | "True" | "TRUE" => Some(true),
        "false" | "False" | "FALSE" => Some(false),
        _ => None,
    }
}

pub fn parse_integer(text: &str) -> Option<Value> {
    match parse_hex(text) {
        Some(bits) => Some(Value::new(ValueType::HEX, bits)),
        None if text.starts_with('+') => None,
        None => text.parse::<i32>().ok().map(|number| Value::new(ValueType::DECIMAL, number as u32)),
    }
}

fn parse_color(digits: &str) -> Option<Value> {
    let bits = u32::from_str_radix(digits, 16).ok().filter(|_| !digits.starts_with('+'))?;
    let doubled = || (0..4).fold(0, |wide, at| wide | ((bits >> (4 * at) & 0xf) * 0x11) << (8 * at));
    Some(match digits.len() {
        3 => Value::new(ValueType::RGB4, 0xff00_0000 | doubled()),
        4 => Value::new(ValueType::ARGB4, doubled()),
        6 => Value::new(ValueType::RGB8, 0xff00_0000 | bits),
        8 => Value::new(ValueType::ARGB8, bits),
        _ => return None,
    })
}

fn parse_real(text: &str, formats: Formats) -> Option<Value> {
    let (digits, suffix) = split_suffix(text)?;
    let number = digits.parse::<f32>().ok().filter(|number| number.is_finite())?;
    if suffix.is_empty() {
        // A long run of digits is a string rather than a float that has lost some, unless only a float will do.
        let only_real = formats.without(Formats::FLOAT | Formats::DIMENSION | Formats::FRACTION) == Formats::NONE;
        let is_close = (f64::from(number) - digits.parse::<f64>().ok()?).abs() < 1.0;
        return (only_real || is_close).then_some(Value::new(ValueType::FLOAT, number.to_bits()));
    }
    let &(_, kind, unit, scale) = UNITS.iter().find(|unit| unit.0 == suffix)?;
    Some(Value::new(kind, to_fixed_point(number * scale)? | unit))
}

/// Single-precision arithmetic, as in `ResTable::stringToFloat`: anything more exact changes the last bit.
pub fn to_fixed_point(number: f32) -> Option<u32> {
    let bits = (number.abs() * (1 << 23) as f32 + 0.5) as u64;
    let fits = |radix: &usize| bits >> (23 - FRACTION_BITS[*radix]) < 1 << 23;
    let radix = if bits & 0x7f_ffff == 0 { Some(0).filter(fits) } else { (0..4).rev().find(fits) }?;
    let mantissa = (bits >> (23 - FRACTION_BITS[radix])) as u32;
    let signed = if number < 0.0 { mantissa.wrapping_neg() } else { mantissa };
    Some(signed << 8 | (radix as u32) << 4)
}

/// The number in a dimension's or a fraction's bits.
pub fn from_fixed_point(bits: u32) -> f32 {
    let mantissa = bits as i32 >> 8;
    mantissa as f32 / (1 << FRACTION_BITS[(bits >> 4 & 3) as usize]) as f32
}

/// The suffix of a dimension or a fraction, if its unit is a known one.
pub fn unit_of(value: Value) -> Option<&'static str> {
    UNITS.iter().find(|unit| unit.1 == value.kind && unit.2 == value.data & 0xf).map(|unit| unit.0)
}

/// The shortest literal for a value, or the nearest if none gives its bits.
pub fn print(out: &mut String, Value { kind, data }: Value) {
    let nibbles = || (0..4).fold(0, |narrow, at| narrow | (data >> (8 * at + 4) & 0xf) << (4 * at));
    _ = match kind {
        ValueType::BOOLEAN => write!(out, "{}", data != 0),
        ValueType::DECIMAL => write!(out, "{}", data as i32),
        ValueType::ARGB8 => write!(out, "#{data:08x}"),
        ValueType::RGB8 => write!(out, "#{:06x}", data & 0xff_ffff),
        ValueType::ARGB4 => write!(out, "#{:04x}", nibbles()),
        ValueType::RGB4 => write!(out, "#{:03x}", nibbles() & 0xfff),
        ValueType::FLOAT => print_float(out, f32::from_bits(data)),
        ValueType::DIMENSION | ValueType::FRACTION => print_fixed_point(out, Value { kind, data }),
        _ => write!(out, "{data:#x}"),
    };
}

fn print_float(out: &mut String, number: f32) -> std::fmt::Result {
    match number {
        _ if !number.is_finite() => write!(out, "0.0"),
        // All its digits, or it would be taken for a string that only looks like a float.
        _ if number.abs() >= (1 << 24) as f32 => write!(out, "{:.1}", f64::from(number)),
        _ => write!(out, "{number:?}"),
    }
}

fn print_fixed_point(out: &mut String, value: Value) -> std::fmt::Result {
    let of_kind = || UNITS.iter().filter(|unit| unit.1 == value.kind);
    let &(suffix, _, _, scale) =
        of_kind().find(|unit| unit.2 == value.data & 0xf).or(of_kind().next()).ok_or(std::fmt::Error)?;
    let mantissa = f64::from(value.data as i32 >> 8);
    let step = 1.0 / f64::from(1 << FRACTION_BITS[(value.data >> 4 & 3) as usize]) / f64::from(scale);
    let start = out.len();
    // The parser cuts bits off, so the text that was compiled may lie anywhere up to the next step.
    for decimals in 0..=9 {
        for number in [mantissa * step, (mantissa + 0.5f64.copysign(mantissa)) * step] {
            write!(out, "{number:.decimals$}{suffix}")?;
            if parse_real(&out[start..], Formats::ANY) == Some(value) {
                return Ok(());
            }
            out.truncate(start);
        }
    }
    write!(out, "{}{suffix}", (mantissa * step) as f32)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn printed(value: Value) -> String {
        let mut text = String::new();
        print(&mut text, value);
        text
    }

    #[test]
    fn literals_have_aapt2s_bits() {
        for (text, kind, data) in [
            ("48dp", ValueType::DIMENSION, 0x3001),
            ("-1.5sp", ValueType::DIMENSION, 0xff40_0022),
            ("0.333333dp", ValueType::DIMENSION, 0x2aaa_a831),
            ("33.3%p", ValueType::FRACTION, 0x2a9f_be31),
            ("1e-7", ValueType::FLOAT, 0x33d6_bf95),
            ("#f0a", ValueType::RGB4, 0xffff_00aa),
            ("#80ff0000", ValueType::ARGB8, 0x80ff_0000),
            ("-2147483648", ValueType::DECIMAL, 0x8000_0000),
            ("0xdeadbeef", ValueType::HEX, 0xdead_beef),
            ("true", ValueType::BOOLEAN, u32::MAX),
        ] {
            assert_eq!(parse(text, Formats::ANY), Some(Value::new(kind, data)), "{text}");
            assert_eq!(printed(Value::new(kind, data)), text);
        }
    }

    #[test]
    fn near_misses_are_no_literals() {
        for text in ["12 dp", "1.2.3", "#12345", "#+12", "9000000px", "12345678901", "-inf", "1e99", "-"] {
            assert_eq!(parse(text, Formats::ANY), None, "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]

        #[test]
        fn whatever_source_can_say_needs_no_annotation(text in r"-?[0-9]{1,6}(\.[0-9]{1,8})?(dp|px|%|%p|)") {
            let value = parse(&text, Formats::ANY).unwrap();
            prop_assert_eq!(parse(&printed(value), Formats::ANY), Some(value));
        }
    }
}
