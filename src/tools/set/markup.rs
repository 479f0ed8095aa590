//! What people type at a shell, as the content of an XML element.

use crate::symbols::is_name_character;

/// The tags that Android gives a meaning. One of these is markup even if it is never closed, which is then an error.
const SPAN_TAGS: [&str; 14] =
    ["a", "annotation", "b", "big", "em", "font", "i", "li", "marquee", "small", "strike", "sub", "sup", "u"];

/// Escapes each `&`, `<` and `'` that can only be text, and leaves markup and escapes as they are.
pub fn to_content(value: &str) -> String {
    let (mut content, mut rest) = (String::new(), value);
    while let Some(c) = rest.chars().next() {
        let (length, replacement) = match c {
            '<' => tag_length(rest, value).map_or((1, Some("&lt;")), |length| (length, None)),
            '&' if rest.starts_with("&apos;") => (6, Some("\\'")),
            '&' if starts_with_entity(rest) => (1, None),
            '&' => (1, Some("&amp;")),
            '>' => (1, Some("&gt;")),
            '\'' => (1, Some("\\'")),
            '\\' => match rest.as_bytes().get(1) {
                Some(b'<') => (2, Some("&lt;")),
                Some(b'\\' | b'\'') => (2, None),
                _ => (1, None),
            },
            _ => (c.len_utf8(), None),
        };
        content.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    content
}

/// The length of the tag or CDATA section that `text`, which is part of `whole`, starts with.
fn tag_length(text: &str, whole: &str) -> Option<usize> {
    if text.starts_with("<![CDATA[") {
        return text.find("]]>").map(|end| end + 3);
    }
    let inside = &text[1..text.find('>')?];
    let name = inside.trim_start_matches('/').split([' ', '/']).next()?;
    let is_markup = inside.starts_with('/')
        || inside.ends_with('/')
        || SPAN_TAGS.contains(&name)
        || whole.contains(&format!("</{name}>"));
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(|c| is_name_character(c) || c == ':');
    (is_markup && is_name && !inside.contains('<')).then_some(inside.len() + 2)
}

fn starts_with_entity(text: &str) -> bool {
    let Some((name, _)) = text[1..].split_once(';') else { return false };
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    ["amp", "lt", "gt", "quot"].contains(&name)
        || name.strip_prefix("#x").or(name.strip_prefix('#')).is_some_and(is_number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_cannot_be_markup_is_escaped() {
        for (value, content) in [
            ("R&D; a &amp; b &#233;", "R&amp;D; a &amp; b &#233;"),
            ("1 < 2 <b>it's</b>", "1 &lt; 2 <b>it\\'s</b>"),
            ("press <Enter>, a<b", "press &lt;Enter&gt;, a&lt;b"),
            ("<font color='#f00'>é</font><br/>", "<font color='#f00'>é</font><br/>"),
            ("it\\'s \\\\'\\<b", "it\\'s \\\\\\'&lt;b"),
            ("<![CDATA[<i>&]]>", "<![CDATA[<i>&]]>"),
        ] {
            assert_eq!(to_content(value), content);
        }
    }
}
