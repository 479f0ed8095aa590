//! From a byte of parsed text back to where it was written, past references, comments and CDATA marks.

use quick_xml::escape::resolve_xml_entity;

/// Where in `written` the byte at `offset` of `text` comes from. `None` if `text` is not what `written` parses to, or if
/// one of the file's own entities comes before that byte.
pub(super) fn written_offset(written: &str, text: &str, offset: usize) -> Option<usize> {
    let (mut at, mut parsed) = (0, 0);
    loop {
        let rest = &written[at..];
        let (stretch, length) = Stretch::first_of(rest)?;
        match stretch {
            Stretch::Nothing => {}
            Stretch::Character => {
                parsed += text.get(parsed..)?.chars().next()?.len_utf8();
                if offset < parsed {
                    return Some(at);
                }
            }
            Stretch::Literal { start, bytes } => {
                for (number, byte) in bytes.iter().enumerate() {
                    // An attribute's value has a space for each tab or line end.
                    let found = text.as_bytes().get(parsed)?;
                    if found != byte && !(*found == b' ' && byte.is_ascii_whitespace()) {
                        return None;
                    }
                    if parsed == offset {
                        return Some(at + start + number);
                    }
                    parsed += 1;
                }
            }
        }
        at += length;
    }
}

/// What a stretch of source adds to the text.
enum Stretch<'a> {
    /// A comment or a processing instruction.
    Nothing,
    /// A reference such as `&amp;` or `&#160;`.
    Character,
    /// These bytes, which begin at `start` of the stretch.
    Literal { start: usize, bytes: &'a [u8] },
}

impl<'a> Stretch<'a> {
    /// With its length, which is never 0.
    fn first_of(source: &'a str) -> Option<(Self, usize)> {
        let enclosed = |open: &str, close: &str| {
            let (inside, _) = source.strip_prefix(open)?.split_once(close)?;
            Some((inside, open.len() + inside.len() + close.len()))
        };
        if let Some((inside, length)) = enclosed("<![CDATA[", "]]>") {
            return Some((Self::Literal { start: "<![CDATA[".len(), bytes: inside.as_bytes() }, length));
        }
        if let Some((_, length)) = enclosed("<!--", "-->").or_else(|| enclosed("<?", "?>")) {
            return Some((Self::Nothing, length));
        }
        if let Some((name, length)) = enclosed("&", ";") {
            let is_character = name.starts_with('#') || resolve_xml_entity(name).is_some();
            return if is_character { Some((Self::Character, length)) } else { None };
        }
        match source.find(['<', '&']).unwrap_or(source.len()) {
            0 => None,
            length => Some((Self::Literal { start: 0, bytes: &source.as_bytes()[..length] }, length)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_byte_is_found_past_all_that_parsing_takes_out() {
        let (written, text) = ("a&amp;<!-- c -->&#233;<![CDATA[<b]]><?p?>\nz", "a&é<b z");
        let found: Vec<_> = (0..7).map(|at| &written[written_offset(written, text, at).unwrap()..][..2]).collect();
        assert_eq!(found, ["a&", "&a", "&#", "&#", "<b", "b]", "\nz"]);
    }

    #[test]
    fn nothing_is_guessed() {
        assert_eq!(written_offset("&own;x", "Nx", 1), None);
        assert_eq!(written_offset("!flag", "flag", 2), None);
        assert_eq!(written_offset("end", "end", 3), None);
    }
}
