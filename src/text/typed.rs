//! What people type at a shell, as the content of an XML element.

use crate::symbols::is_name_character;

/// The tags that Android gives a meaning. One of these is markup even if it is never closed, which is then an error.
const SPAN_TAGS: [&str; 14] =
    ["a", "annotation", "b", "big", "em", "font", "i", "li", "marquee", "small", "strike", "sub", "sup", "u"];

/// Escapes each `&`, `<`, `'` and `"` that can only be text, and leaves markup and escapes as they are.
pub fn to_content(value: &str) -> String {
    let mut content = String::new();
    for run in runs(value) {
        // A quote that has no partner, as in `5" screen`, can't be meant to keep spaces.
        let are_text = run.quotes.len() % 2 == 1;
        let mut copied = 0;
        if are_text {
            for &at in &run.quotes {
                content.extend([&run.text[copied..at], "\\"]);
                copied = at;
            }
        }
        content.extend([&run.text[copied..], run.tag]);
    }
    content
}

/// Whether a value has paired quotes that don't enclose a whole run of text, as in `say "hi"`. Android drops them.
pub fn drops_inner_quotes(value: &str) -> bool {
    runs(value).iter().any(|run| {
        let is_enclosed =
            run.quotes.len() == 2 && run.text.trim_ascii().starts_with('"') && run.text.trim_ascii().ends_with('"');
        !run.quotes.is_empty() && run.quotes.len() % 2 == 0 && !is_enclosed
    })
}

/// The text between two tags that quotes don't reach across.
#[derive(Default)]
struct Run<'v> {
    /// As XML, and escaped but for its quotes.
    text: String,
    /// Where in `text` the unescaped double quotes are.
    quotes: Vec<usize>,
    /// The tag that follows, if any.
    tag: &'v str,
}

fn runs(value: &str) -> Vec<Run<'_>> {
    let (mut runs, mut run, mut rest) = (Vec::new(), Run::default(), value);
    while let Some(c) = rest.chars().next() {
        if c == '"' || rest.starts_with("&quot;") {
            run.quotes.push(run.text.len());
        }
        let (length, replacement) = match c {
            '<' => tag_length(rest, value).map_or((1, Some("&lt;")), |length| (length, None)),
            '&' if rest.starts_with("&apos;") => (6, Some("\\'")),
            '&' if starts_with_entity(rest) => (1, None),
            '&' => (1, Some("&amp;")),
            '>' => (1, Some("&gt;")),
            '\'' => (1, Some("\\'")),
            '\\' => match rest.as_bytes().get(1) {
                Some(b'<') => (2, Some("&lt;")),
                Some(b'\\' | b'\'' | b'"') => (2, None),
                _ if rest.starts_with("\\&quot;") => (7, None),
                _ => (1, None),
            },
            _ => (c.len_utf8(), None),
        };
        let written = &rest[..length];
        let is_transparent = ["<![CDATA[", "<xliff:", "</xliff:"].iter().any(|start| written.starts_with(start));
        if c == '<' && replacement.is_none() && !is_transparent {
            runs.push(Run { tag: written, ..std::mem::take(&mut run) });
        } else {
            run.text.push_str(replacement.unwrap_or(written));
        }
        rest = &rest[length..];
    }
    runs.push(run);
    runs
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
            (r#"<item>5" \"</item><item>7&quot;</item>"#, r#"<item>5\" \"</item><item>7\&quot;</item>"#),
            (r#"" a <xliff:g id="n">%s</xliff:g>""#, r#"" a <xliff:g id="n">%s</xliff:g>""#),
            ("<![CDATA[<i>&]]>", "<![CDATA[<i>&]]>"),
        ] {
            assert_eq!(to_content(value), content);
        }
    }
}
