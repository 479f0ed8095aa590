//! Ill-formed text inside a `str`.
//!
//! String pools hold lone surrogates, and pools and zip names hold bytes that are not UTF-8. So that the rest of the
//! crate can work with `&str`, each of those stands as two characters: the noncharacter U+FDD0, then a private-use
//! character that says which it was.

use std::borrow::Cow;

const MARK: char = '\u{fdd0}';
const FIRST_BYTE: u32 = 0xe000;
/// After a mark, stands for the mark itself.
const REAL_MARK: u32 = 0xe100;
const FIRST_SURROGATE: u32 = 0xe800;
/// The bytes that a mark and the character after it take.
pub const MARKED_LENGTH: usize = 6;

/// One piece of possibly ill-formed text.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Unit {
    Char(char),
    /// Half of a UTF-16 pair, alone.
    Surrogate(u16),
    /// A byte that is no part of a UTF-8 sequence.
    Byte(u8),
}

/// Whether every unit of `text` is the character that it appears to be.
pub fn is_plain(text: &str) -> bool {
    memchr::memchr(0xef, text.as_bytes()).is_none() || !text.contains(MARK)
}

#[inline]
pub fn push(text: &mut String, unit: Unit) {
    let code = match unit {
        Unit::Char(MARK) => REAL_MARK,
        Unit::Char(c) => return text.push(c),
        Unit::Surrogate(half) => FIRST_SURROGATE + u32::from(half & 0x7ff),
        Unit::Byte(byte) => FIRST_BYTE + u32::from(byte),
    };
    text.push(MARK);
    text.extend(char::from_u32(code));
}

pub fn units(text: &str) -> impl Iterator<Item = Unit> {
    let mut chars = text.chars().peekable();
    std::iter::from_fn(move || {
        let c = chars.next()?;
        if c != MARK {
            return Some(Unit::Char(c));
        }
        let unit = match chars.peek().map(|&next| u32::from(next)) {
            Some(code @ FIRST_BYTE..REAL_MARK) => Unit::Byte(code as u8),
            Some(REAL_MARK) => Unit::Char(MARK),
            Some(code @ FIRST_SURROGATE..0xf000) => Unit::Surrogate(0xd800 + (code - FIRST_SURROGATE) as u16),
            _ => return Some(Unit::Char(MARK)),
        };
        chars.next();
        Some(unit)
    })
}

/// Reads bytes that ought to be UTF-8. [`to_bytes`] gives them back.
pub fn from_bytes(bytes: &[u8]) -> Cow<'_, str> {
    if let Ok(text) = str::from_utf8(bytes)
        && is_plain(text)
    {
        return Cow::Borrowed(text);
    }
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        chunk.valid().chars().for_each(|c| push(&mut text, Unit::Char(c)));
        chunk.invalid().iter().for_each(|&byte| push(&mut text, Unit::Byte(byte)));
    }
    Cow::Owned(text)
}

pub fn to_bytes(text: &str) -> Cow<'_, [u8]> {
    if is_plain(text) {
        return Cow::Borrowed(text.as_bytes());
    }
    let mut bytes = Vec::new();
    units(text).for_each(|unit| push_utf8(&mut bytes, unit));
    Cow::Owned(bytes)
}

/// Appends a unit as UTF-8, a surrogate taking three bytes like any other 16-bit character.
pub fn push_utf8(bytes: &mut Vec<u8>, unit: Unit) {
    match unit {
        Unit::Char(c) => bytes.extend(c.encode_utf8(&mut [0; 4]).bytes()),
        Unit::Surrogate(half) => bytes.extend([0xed, 0x80 | (half >> 6 & 0x3f) as u8, 0x80 | (half & 0x3f) as u8]),
        Unit::Byte(byte) => bytes.push(byte),
    }
}

/// Appends UTF-16 that may hold lone surrogates.
pub fn push_utf16(text: &mut String, utf16: impl Iterator<Item = u16>) {
    for decoded in char::decode_utf16(utf16) {
        push(text, decoded.map_or_else(|lone| Unit::Surrogate(lone.unpaired_surrogate()), Unit::Char));
    }
}

/// The text as UTF-16, in which a stray byte can only be U+FFFD.
pub fn to_utf16(text: &str) -> impl Iterator<Item = u16> {
    units(text).flat_map(|unit| {
        let mut pair = [0xfffd, 0];
        let length = match unit {
            Unit::Char(c) => c.encode_utf16(&mut pair).len(),
            Unit::Surrogate(half) => {
                pair[0] = half;
                1
            }
            Unit::Byte(_) => 1,
        };
        pair.into_iter().take(length)
    })
}

/// Whether every character is below U+F000, so that none is a mark or takes two UTF-16 units.
pub fn is_basic(text: &str) -> bool {
    text.bytes().fold(0, u8::max) < 0xef
}

/// The length in UTF-16 units, which is what pools and spans count in.
pub fn utf16_length(text: &str) -> usize {
    match text {
        _ if text.is_ascii() => text.len(),
        _ if is_basic(text) => text.chars().count(),
        _ => to_utf16(text).count(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn a_real_mark_is_not_taken_for_ours() {
        let bytes = "\u{fdd0}\u{e041}".as_bytes();
        assert_eq!(to_bytes(&from_bytes(bytes)), bytes);
    }

    proptest! {
        #![proptest_config(crate::seeded(512))]

        #[test]
        fn any_bytes_come_back(bytes: Vec<u8>) {
            let text = from_bytes(&bytes);
            prop_assert_eq!(to_bytes(&text), bytes.as_slice());
        }

        #[test]
        fn any_utf16_comes_back(utf16: Vec<u16>) {
            let mut text = String::new();
            push_utf16(&mut text, utf16.iter().copied());
            prop_assert_eq!(utf16_length(&text), utf16.len());
            prop_assert_eq!(to_utf16(&text).collect::<Vec<_>>(), utf16);
        }
    }
}
