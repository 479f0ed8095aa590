//! Android's backslash escapes, quotes and white space.
//!
//! Between tags, white space collapses except inside `"…"`, and an apostrophe must be escaped. In an attribute only the
//! backslash is special.

use std::fmt::Write;

use super::TextStyle;
use crate::Diagnostic;
use crate::lossless::{self, Unit};

#[derive(Debug)]
pub struct EscapeError {
    /// How many bytes into the text the fault is.
    pub offset: usize,
    pub fault: Diagnostic,
}

/// When text between tags is put in `"…"`. Text with two spaces in a row always is.
#[derive(Clone, Copy, PartialEq)]
pub enum Quoting {
    /// For text beside a span's tag, where a space at either end is kept without quotes.
    BesideSpan,
    /// For a whole value, which needs quotes to keep a space at either end.
    WholeValue,
    Always,
}

/// Whether a character would be invisible, or lost or refused by XML or an editor.
fn needs_code(c: char) -> bool {
    c.is_control()
        || c.is_whitespace() && c != ' '
        || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fdd0}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}')
}

/// For each byte, whether a character that starts with it may need more than copying.
const MAY_BE_SPECIAL: [bool; 256] = {
    let (mut table, mut at) = ([false; 256], 0);
    while at < table.len() {
        table[at] =
            matches!(at as u8, 0..0x20 | b'"' | b'&' | b'\'' | b'<' | b'>' | b'\\' | 0x7f | 0xc2 | 0xe1..=0xe3 | 0xef);
        at += 1;
    }
    table
};

/// Where escaped text stands.
#[derive(Clone, Copy, PartialEq)]
enum Place {
    Attribute,
    Content,
    /// Apktool puts text with an apostrophe or a line break in quotes, and escapes as little as it can.
    ApktoolContent,
}

fn push_escaped(out: &mut String, text: &str, place: Place) {
    let is_sparing = place == Place::ApktoolContent;
    let (mut copied, mut at) = (0, 0);
    while let Some(distance) = text.as_bytes()[at..].iter().position(|&byte| MAY_BE_SPECIAL[usize::from(byte)]) {
        let start = at + distance;
        let Some(c) = text[start..].chars().next() else { break };
        at = start + c.len_utf8();
        let replacement = match c {
            '&' => "&amp;",
            '<' => "&lt;",
            '>' if is_sparing && !text[..start].ends_with("]]") => continue,
            '>' => "&gt;",
            '\n' | '\u{a0}'..='\u{fdcf}' | '\u{feff}' if is_sparing => continue,
            '\\' => "\\\\",
            '\n' => "\\n",
            '\t' => "\\t",
            '"' if place == Place::Attribute => "&quot;",
            '"' => "\\\"",
            '\'' if place == Place::Content => "\\'",
            c if needs_code(c) => "",
            _ => continue,
        };
        out.extend([&text[copied..start], replacement]);
        if replacement.is_empty() {
            // A stray byte has no escape of Android's, so it keeps the two characters that stand for it.
            let mut code = u32::from(c);
            if let Some(Unit::Surrogate(half)) = lossless::units(&text[start..]).next() {
                (code, at) = (half.into(), start + lossless::MARKED_LENGTH);
            }
            _ = write!(out, "\\u{code:04x}");
        }
        copied = at;
    }
    out.push_str(&text[copied..]);
}

/// Appends a run of text between tags.
pub fn push_content(out: &mut String, text: &str, quoting: Quoting, style: TextStyle) {
    let is_apktool = style == TextStyle::Apktool;
    let has_outer_space = text.starts_with(' ') || text.ends_with(' ');
    // One space between two tags would look like indentation, and ` @+id/a` would make an id.
    let is_misleading = text == " " && !is_apktool || text.starts_with(" @+");
    let loses_space = quoting == Quoting::WholeValue && has_outer_space;
    let replaces_escapes = is_apktool && text.contains(['\'', '\n']);
    let quoted = quoting == Quoting::Always
        || is_misleading
        || loses_space
        || replaces_escapes
        || has_double_space(text.as_bytes());
    if quoted {
        out.push('"');
    } else if text.starts_with(['@', '?']) && (!is_apktool || may_be_reference(text)) {
        out.push('\\');
    }
    push_escaped(out, text, if is_apktool { Place::ApktoolContent } else { Place::Content });
    if quoted {
        out.push('"');
    }
}

/// For text that starts with `@` or `?`. `@someone` and a lone `?` are none.
fn may_be_reference(text: &str) -> bool {
    match text.strip_prefix('@') {
        Some(rest) => rest.contains('/') || rest.starts_with(['0', '+', '@', '*']) || ["null", "empty"].contains(&rest),
        None => text.len() > 1,
    }
}

pub fn push_attribute(out: &mut String, text: &str) {
    push_escaped(out, text, Place::Attribute);
}

/// Appends an attribute's text so that it can't be taken for a number, a reference or an enum's name.
pub fn push_guarded_attribute(out: &mut String, text: &str) {
    match text.as_bytes().first() {
        // A backslash before these letters would be an escape of its own.
        Some(&letter @ (b'n' | b't' | b'u')) => {
            _ = write!(out, "\\u{letter:04x}");
            return push_attribute(out, &text[1..]);
        }
        Some(_) if text.starts_with(|c| needs_code(c) || c == '\\') => {}
        Some(_) => out.push('\\'),
        None => {}
    }
    push_attribute(out, text);
}

/// Reads the escape that `text` starts with, and returns its length.
fn read_escape(text: &str, out: &mut String) -> Result<usize, Diagnostic> {
    let code_at = |at: usize| {
        let digits = text.get(at..at + 6)?.strip_prefix("\\u").filter(|digits| !digits.starts_with('+'))?;
        u16::from_str_radix(digits, 16).ok()
    };
    let Some(c) = text[1..].chars().next() else { return Ok(1) };
    match (c, code_at(0)) {
        ('n', _) => out.push('\n'),
        ('t', _) => out.push('\t'),
        ('u', None) => {
            let help = "write `\\\\` for a backslash".to_owned();
            return Err(Diagnostic::error("expected four hexadecimal digits after `\\u`").with_help(help));
        }
        ('u', Some(code)) => {
            let low = code_at(6).filter(|low| (0xd800..0xdc00).contains(&code) && (0xdc00..0xe000).contains(low));
            match char::from_u32(code.into()) {
                Some(c) => out.push(c),
                None => lossless::push_utf16(out, [code].into_iter().chain(low)),
            }
            return Ok(if low.is_some() { 12 } else { 6 });
        }
        (c, _) => out.push(c),
    }
    Ok(1 + c.len_utf8())
}

pub fn read_attribute(text: &str, out: &mut String) -> Result<(), EscapeError> {
    let mut at = 0;
    while let Some(distance) = memchr::memchr(b'\\', &text.as_bytes()[at..]) {
        out.push_str(&text[at..at + distance]);
        at += distance;
        at += read_escape(&text[at..], out).map_err(|fault| EscapeError { offset: at, fault })?;
    }
    out.push_str(&text[at..]);
    Ok(())
}

/// How many double quotes in text between tags are not escaped.
pub fn count_quotes(text: &str) -> usize {
    let is_escaped = |at: &usize| text[..*at].bytes().rev().take_while(|byte| *byte == b'\\').count() % 2 == 1;
    memchr::memchr_iter(b'"', text.as_bytes()).filter(|at| !is_escaped(at)).count()
}

/// Whether text has no quote, no escape and no white space but single spaces. Most has none, and a test without
/// branches is vectorised.
fn reads_as_written(text: &[u8]) -> bool {
    let is_special = |byte: u8| (byte < b' ') | (byte == b'"') | (byte == b'\'') | (byte == b'\\');
    !text.iter().fold(false, |found, &byte| found | is_special(byte)) && !has_double_space(text)
}

fn has_double_space(text: &[u8]) -> bool {
    let pairs = text.iter().zip(text.get(1..).unwrap_or_default());
    pairs.fold(false, |found, (&first, &second)| found | ((first == b' ') & (second == b' ')))
}

/// Reads the runs of text in one string. Quotes reach across `<xliff:g>`, but not across a span, which starts anew.
#[derive(Default)]
pub struct ContentReader {
    in_quotes: bool,
    after_space: bool,
}

impl ContentReader {
    pub fn read(&mut self, text: &str, out: &mut String) -> Result<(), EscapeError> {
        let bytes = text.as_bytes();
        if let [first, .., last] = *bytes
            && !(self.after_space && first == b' ')
            && reads_as_written(bytes)
        {
            self.after_space = last == b' ' && !self.in_quotes;
            out.push_str(text);
            return Ok(());
        }
        let (mut copied, mut at) = (0, 0);
        while let Some(&byte) = bytes.get(at) {
            if byte > b'\'' && byte != b'\\' {
                (self.after_space, at) = (false, at + 1);
                continue;
            }
            let is_space = !self.in_quotes && byte.is_ascii_whitespace();
            let repeats_space = std::mem::replace(&mut self.after_space, is_space) && is_space;
            let start = at;
            at += 1;
            match byte {
                b'\'' if !self.in_quotes => {
                    let help = "write `\\'`, or put the whole text in double quotes".to_owned();
                    let fault = Diagnostic::error("an apostrophe must be escaped").with_help(help);
                    return Err(EscapeError { offset: start, fault });
                }
                b'"' | b'\\' => {}
                _ if repeats_space || is_space && byte != b' ' => {}
                _ => continue,
            }
            out.push_str(&text[copied..start]);
            match byte {
                b'"' => self.in_quotes = !self.in_quotes,
                b'\\' => {
                    at = start
                        + read_escape(&text[start..], out).map_err(|fault| EscapeError { offset: start, fault })?
                }
                _ if repeats_space => {}
                _ => out.push(' '),
            }
            copied = at;
        }
        out.push_str(&text[copied..]);
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Limits;
    use crate::text::source::{Document, Node, SourceFile};

    fn content(text: &str) -> Result<String, EscapeError> {
        let mut out = String::new();
        ContentReader::default().read(text, &mut out).map(|()| out)
    }

    #[test]
    fn white_space_and_quotes_are_read_as_aapt2_reads_them() {
        assert_eq!(content("two   words\n\twrapped").unwrap(), "two words wrapped");
        assert_eq!(content(r#""  it's  " \"so\" \\ \n\q\ud83d\ude00"#).unwrap(), "  it's   \"so\" \\ \nq😀");
        assert_eq!(content("it's").unwrap_err().offset, 2);
        assert_eq!(content(r"a \u12").unwrap_err().offset, 2);
    }

    fn any_text() -> impl Strategy<Value = String> {
        let tricky = prop::sample::select(
            " \t\r\n\\\"'&<>]@?tnu\0\u{a0}\u{85}\u{fdd0}\u{e041}\u{ffff}".encode_utf16().collect::<Vec<_>>(),
        );
        prop::collection::vec(prop_oneof![3 => tricky, 1 => any::<u16>(), 1 => 0xd800..0xe000u16], 0..12).prop_map(
            |units| {
                let mut text = String::new();
                lossless::push_utf16(&mut text, units.into_iter());
                text
            },
        )
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]

        #[test]
        fn any_string_comes_back_through_xml(
            text in any_text(),
            style in prop::sample::select(&[TextStyle::Arscribe, TextStyle::Apktool]),
        ) {
            let mut xml = String::from("<a plain=\"");
            push_attribute(&mut xml, &text);
            xml.push_str("\" guarded=\"");
            push_guarded_attribute(&mut xml, &text);
            xml.push_str("\">\n  ");
            push_content(&mut xml, &text, Quoting::WholeValue, style);
            let file = SourceFile::new("a.xml".into(), (xml + "\n</a>").into()).unwrap();
            let document = Document::parse(&file, &Limits::default()).unwrap();
            let Some(Node::Text(between)) = document.root().children().next() else { unreachable!() };
            prop_assert_eq!(&content(between.text().trim_ascii()).unwrap(), &text);
            for attribute in document.root().attributes() {
                let mut read = String::new();
                read_attribute(attribute.value(), &mut read).unwrap();
                prop_assert_eq!(&read, &text);
            }
        }
    }
}
