//! The characters that XML allows in text and in names.

/// Whether XML 1.0 can hold `c` at all, written out or as a character reference.
pub(crate) fn is_xml_char(c: char) -> bool {
    matches!(c, '\t' | '\n' | '\r' | ' '..='\u{fffd}' | '\u{10000}'..)
}

/// Whether `name` is safe to write as a prefix or a local name.
///
/// aapt2's parser, expat, keeps to the fourth edition of XML 1.0, which allows fewer letters than we read. These are
/// the main alphabets of that edition.
pub(crate) fn is_xml_name(name: &str) -> bool {
    let is_in_fourth_edition = |c| {
        matches!(c, '\0'..='\u{131}' | '\u{134}'..='\u{13e}' | '\u{141}'..='\u{148}' | '\u{14a}'..='\u{17e}'
            | '\u{391}'..='\u{3a1}' | '\u{3a3}'..='\u{3ce}' | '\u{410}'..='\u{44f}' | '\u{3041}'..='\u{3094}'
            | '\u{30a1}'..='\u{30fa}' | '\u{4e00}'..='\u{9fa5}' | '\u{ac00}'..='\u{d7a3}')
    };
    is_name(name) && (name.is_ascii() || name.chars().all(is_in_fourth_edition))
}

/// Whether `name` is a name without a colon, by the fifth edition of XML 1.0.
pub(super) fn is_name(name: &str) -> bool {
    name.starts_with(starts_name) && (has_only_usual_characters(name) || name.chars().all(continues_name))
}

/// Nearly every name does, and this is quicker to tell than what else a name may have.
pub(crate) fn has_only_usual_characters(name: &str) -> bool {
    name.bytes().all(is_usual_byte)
}

#[inline]
pub(super) fn is_usual_byte(byte: u8) -> bool {
    const IS_USUAL: [bool; 256] = {
        let (mut table, mut at) = ([false; 256], 0);
        while at < table.len() {
            table[at] = matches!(at as u8, b'a'..=b'z' | b'A'..=b'Z' | b'0'..=b'9' | b'_' | b'.' | b'-');
            at += 1;
        }
        table
    };
    IS_USUAL[usize::from(byte)]
}

pub(super) fn starts_name(c: char) -> bool {
    if c.is_ascii() {
        return c.is_ascii_alphabetic() || c == '_';
    }
    matches!(c, '\u{c0}'..='\u{d6}' | '\u{d8}'..='\u{f6}' | '\u{f8}'..='\u{2ff}' | '\u{370}'..='\u{37d}'
        | '\u{37f}'..='\u{1fff}' | '\u{200c}'..='\u{200d}' | '\u{2070}'..='\u{218f}' | '\u{2c00}'..='\u{2fef}'
        | '\u{3001}'..='\u{d7ff}' | '\u{f900}'..='\u{fdcf}' | '\u{fdf0}'..='\u{fffd}' | '\u{10000}'..='\u{effff}')
}

pub(super) fn continues_name(c: char) -> bool {
    starts_name(c) || matches!(c, '0'..='9' | '-' | '.' | '\u{b7}' | '\u{300}'..='\u{36f}' | '\u{203f}' | '\u{2040}')
}

pub(super) fn is_space(c: char) -> bool {
    matches!(c, ' ' | '\t' | '\n' | '\r')
}

/// The first character that XML forbids, and its offset.
pub(super) fn find_forbidden(text: &str) -> Option<(usize, char)> {
    // A test without branches is vectorised, and clears nearly every file. U+FFFE and U+FFFF are EF BF BE and EF BF BF.
    let bytes = text.as_bytes();
    let has_control = bytes.iter().fold(false, |found, &b| found | ((b < b' ') & (b != b'\t') & (b != b'\n')));
    let has_noncharacter =
        || memchr::memchr_iter(0xef, bytes).any(|at| matches!(bytes[at + 1..], [0xbf, 0xbe | 0xbf, ..]));
    if has_control || has_noncharacter() { text.char_indices().find(|&(_, c)| !is_xml_char(c)) } else { None }
}
