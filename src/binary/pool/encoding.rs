//! One string of a pool: its lengths, its characters and its terminator.

use std::borrow::Cow;
use std::ops::Range;

use crate::binary::chunk::{Put, Reader};
use crate::error::{Result, bail};
use crate::lossless::{self, Unit};

/// The largest length that a UTF-8 pool can state.
const MAX_UTF8_LENGTH: usize = 0x7fff;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub enum Encoding {
    /// UTF-8, but with a character above U+FFFF as two three-byte surrogates. This is what aapt2 writes.
    #[default]
    Utf8,
    /// UTF-8 with four-byte sequences.
    StandardUtf8,
    Utf16,
}

impl Encoding {
    pub const ALL: [Self; 3] = [Self::Utf8, Self::StandardUtf8, Self::Utf16];

    /// Appends the string at `reader` to `text`, and returns where in the file its characters are. A pool's flags don't
    /// tell the two kinds of UTF-8 apart, so `self` is corrected when a string does.
    pub(super) fn read(&mut self, mut reader: Reader, text: &mut String) -> Result<Range<usize>> {
        if *self == Self::Utf16 {
            let length = match reader.u16("its length")? {
                short @ ..0x8000 => u32::from(short),
                high => u32::from(high & 0x7fff) << 16 | u32::from(reader.u16("its length")?),
            };
            let start = reader.offset();
            let units = reader.items(length, "its text")?;
            lossless::push_utf16(text, units.iter().map(|unit| u16::from_le_bytes(*unit)));
            return Ok(start..reader.offset());
        }
        let bytes = utf8_bytes(&mut reader)?;
        match self.as_plain_text(bytes) {
            Some(plain) => text.push_str(&plain),
            None => push_ill_formed(text, bytes),
        }
        Ok(reader.offset() - bytes.len()..reader.offset())
    }

    /// The bytes of a UTF-8 pool as they are, if they need no mark. It corrects `self` as [`Encoding::read`] does.
    pub(super) fn as_plain_text<'a>(&mut self, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
        if *self == Self::Utf8 && memchr::memchr2(0xf0, 0xf3, bytes).is_some() {
            *self = Self::StandardUtf8;
        }
        let valid = encoding_rs::UTF_8.decode_without_bom_handling_and_without_replacement(bytes);
        valid.filter(|text| lossless::is_plain(text))
    }

    pub(super) fn write(self, out: &mut Vec<u8>, text: &str) {
        let is_ascii = text.is_ascii();
        let is_basic = is_ascii || lossless::is_basic(text);
        let units = match (is_ascii, is_basic) {
            (true, _) => text.len(),
            (false, true) => text.chars().count(),
            (false, false) => lossless::utf16_length(text),
        };
        if self == Self::Utf16 {
            if units > 0x7fff {
                out.put_u16(0x8000 | (units >> 16) as u16);
            }
            out.put_u16(units as u16);
            if is_ascii {
                out.extend(text.bytes().flat_map(|byte| [byte, 0]));
            } else if is_basic {
                text.chars().for_each(|c| out.put_u16(c as u16));
            } else {
                lossless::to_utf16(text).for_each(|unit| out.put_u16(unit));
            }
            return out.put_u16(0);
        }
        write_utf8_length(out, units);
        if is_basic {
            write_utf8_length(out, text.len());
            out.extend_from_slice(text.as_bytes());
        } else {
            let bytes = self.to_utf8(text);
            write_utf8_length(out, bytes.len());
            out.extend_from_slice(&bytes);
        }
        out.push(0);
    }

    /// The bytes of a text's characters, without the lengths before them and the terminator after.
    pub fn characters(self, text: &str) -> Vec<u8> {
        match self {
            Self::Utf16 => lossless::to_utf16(text).flat_map(u16::to_le_bytes).collect(),
            Self::Utf8 | Self::StandardUtf8 => self.to_utf8(text),
        }
    }

    /// The bytes that a UTF-8 pool of this kind holds for a text.
    pub fn to_utf8(self, text: &str) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(text.len() + 8);
        for unit in lossless::units(text) {
            match unit {
                Unit::Char(c) if self == Self::Utf8 && c.len_utf16() == 2 => {
                    for half in c.encode_utf16(&mut [0; 2]) {
                        lossless::push_utf8(&mut bytes, Unit::Surrogate(*half));
                    }
                }
                unit => lossless::push_utf8(&mut bytes, unit),
            }
        }
        bytes
    }

    /// This encoding, or another if some text would not survive it.
    pub(super) fn able_to_hold<'a>(self, texts: impl Iterator<Item = &'a str> + Clone) -> Self {
        let has_stray_bytes = || {
            let mut ill_formed = texts.clone().filter(|text| !lossless::is_plain(text));
            ill_formed.any(|text| lossless::units(text).any(|unit| matches!(unit, Unit::Byte(_))))
        };
        let is_too_long = |text: &str| text.len() > MAX_UTF8_LENGTH / 2 && self.to_utf8(text).len() > MAX_UTF8_LENGTH;
        match self {
            Self::Utf16 if has_stray_bytes() => Self::Utf8,
            Self::Utf8 | Self::StandardUtf8 if texts.clone().any(is_too_long) && !has_stray_bytes() => Self::Utf16,
            _ => self,
        }
    }
}

/// The characters of the string at `reader`, in a UTF-8 pool.
#[inline]
pub(super) fn utf8_bytes<'a>(reader: &mut Reader<'a>) -> Result<&'a [u8]> {
    read_utf8_length(reader)?;
    let stated = read_utf8_length(reader)?;
    // aapt wrote only the low 15 bits of a long string's length, and Android looks further for the terminator.
    let mut length = stated;
    loop {
        match reader.rest().get(length) {
            Some(0) => return reader.bytes(length, "its text"),
            Some(_) => length += MAX_UTF8_LENGTH + 1,
            None => {
                bail!(Malformed, "its text at offset {:#x} has no terminator after {stated} bytes", reader.offset())
            }
        }
    }
}

#[inline]
fn read_utf8_length(reader: &mut Reader) -> Result<usize> {
    Ok(match reader.u8("its length")? {
        short @ ..0x80 => usize::from(short),
        high => usize::from(high & 0x7f) << 8 | usize::from(reader.u8("its length")?),
    })
}

fn write_utf8_length(out: &mut Vec<u8>, length: usize) {
    if length > 0x7f {
        out.push(0x80 | (length >> 8) as u8);
    }
    out.push(length as u8);
}

/// Joins three-byte surrogates into characters, and keeps whatever else is not UTF-8 as it is.
fn push_ill_formed(text: &mut String, mut bytes: &[u8]) {
    let surrogate = |bytes: &[u8; 3]| match *bytes {
        [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf] => {
            Some(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f))
        }
        _ => None,
    };
    while let Some(chunk) = bytes.utf8_chunks().next() {
        chunk.valid().chars().for_each(|c| lossless::push(text, Unit::Char(c)));
        bytes = &bytes[chunk.valid().len()..];
        let halves = bytes.as_chunks().0.iter().map_while(surrogate);
        match (halves.clone().count(), bytes.first()) {
            (0, None) => break,
            (0, Some(&byte)) => {
                lossless::push(text, Unit::Byte(byte));
                bytes = &bytes[1..];
            }
            (count, _) => {
                lossless::push_utf16(text, halves);
                bytes = &bytes[3 * count..];
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn written(encoding: Encoding, text: &str) -> Vec<u8> {
        let mut bytes = Vec::new();
        encoding.write(&mut bytes, text);
        bytes
    }

    fn read(bytes: &[u8]) -> (String, Encoding) {
        let (mut text, mut encoding) = (String::new(), Encoding::Utf8);
        encoding.read(Reader::new(bytes), &mut text).unwrap();
        (text, encoding)
    }

    #[test]
    fn an_emoji_has_two_utf8_forms() {
        let (pair, standard) = (written(Encoding::Utf8, "😀"), written(Encoding::StandardUtf8, "😀"));
        assert_eq!(pair, [2, 6, 0xed, 0xa0, 0xbd, 0xed, 0xb8, 0x80, 0]);
        assert_eq!(standard, [2, 4, 0xf0, 0x9f, 0x98, 0x80, 0]);
        assert_eq!(read(&pair), ("😀".into(), Encoding::Utf8));
        assert_eq!(read(&standard), ("😀".into(), Encoding::StandardUtf8));
    }

    #[test]
    fn stray_bytes_and_lone_surrogates_come_back() {
        let bytes = [3, 5, b'a', 0xff, 0xed, 0xa0, 0xbd, 0];
        assert_eq!(written(Encoding::Utf8, &read(&bytes).0), bytes);
    }

    #[test]
    fn a_long_string_is_read_past_its_stated_length_and_written_as_utf16() {
        let long = "x".repeat(40_000);
        assert_eq!(read(&written(Encoding::Utf8, &long)).0, long);
        assert_eq!(Encoding::Utf8.able_to_hold([long.as_str()].into_iter()), Encoding::Utf16);
    }
}
