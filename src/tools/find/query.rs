//! What is looked for, and whether a text, a name or a number is it.

use regex::{Regex, RegexBuilder};

use crate::binary::{Value, ValueType};
use crate::error::{Result, bail, error};
use crate::symbols::Formats;
use crate::text::number;

/// What [`Rom::find`](crate::Rom::find) looks for. Case never counts.
#[derive(Debug, Clone)]
pub struct Query {
    pattern: Regex,
    numbers: Numbers,
    /// Whether names are tried as `type/name`. If they always were, `string` would find every string.
    names_have_types: bool,
}

/// Which colours, numbers and booleans match.
#[derive(Debug, Clone, Copy)]
enum Numbers {
    None,
    EqualTo(Value),
    WhoseTextMatches,
}

impl Query {
    /// Finds strings and names that have this text in them, whatever their markup. If it is a literal such as `#f50` or
    /// `48dp`, it also finds the values that equal it.
    pub fn text(text: &str) -> Result<Self> {
        if text.trim().is_empty() {
            bail!(InvalidArgument, "there is no text to look for");
        }
        let mut spellings = vec![text.to_owned()];
        spellings.extend(without_tags(text).filter(|plain| !plain.trim().is_empty()));
        // A reference, as it is copied from a layout.
        spellings.extend(text.strip_prefix(['@', '?']).filter(|name| name.contains('/')).map(str::to_owned));
        let patterns: Vec<String> = spellings.iter().map(|spelling| as_it_looks(spelling)).collect();
        let numbers = number::parse(text, Formats::ANY).map_or(Numbers::None, Numbers::EqualTo);
        Ok(Self { pattern: compile(&patterns.join("|"))?, numbers, names_have_types: text.contains('/') })
    }

    /// Finds what a regular expression matches, in the syntax of the [`regex`](https://docs.rs/regex) crate.
    pub fn regex(pattern: &str) -> Result<Self> {
        Ok(Self {
            pattern: compile(pattern)?,
            numbers: Numbers::WhoseTextMatches,
            names_have_types: pattern.contains('/'),
        })
    }

    pub(super) fn matches_text(&self, text: &str) -> bool {
        // Markup is stored apart from the text, unless it was escaped for `Html.fromHtml`.
        self.pattern.is_match(text) || without_tags(text).is_some_and(|plain| self.pattern.is_match(&plain))
    }

    pub(super) fn matches_name(&self, type_name: &str, name: &str) -> bool {
        self.pattern.is_match(name) || self.names_have_types && self.pattern.is_match(&format!("{type_name}/{name}"))
    }

    /// For a value that is no string.
    pub(super) fn matches_number(&self, value: Value) -> bool {
        match self.numbers {
            Numbers::None => false,
            Numbers::EqualTo(wanted) => means_the_same(wanted, value),
            Numbers::WhoseTextMatches if [Formats::REFERENCE, Formats::NONE].contains(&Formats::of(value.kind)) => {
                false
            }
            Numbers::WhoseTextMatches => {
                let mut text = String::new();
                number::print(&mut text, value);
                self.pattern.is_match(&text)
                    || value.kind.is_color() && self.pattern.is_match(&format!("#{:08x}", value.data))
            }
        }
    }
}

fn compile(pattern: &str) -> Result<Regex> {
    RegexBuilder::new(pattern).case_insensitive(true).build().map_err(|cause| {
        // The lines before the last draw the pattern, with a mark under the mistake.
        let cause = cause.to_string();
        let reason = cause.lines().last().unwrap_or_default().trim_start_matches("error: ");
        error!(InvalidArgument, "cannot search for `{pattern}`: {reason}")
    })
}

/// A pattern for text that was typed from a screen, where a no-break space looks like a space, and so on.
fn as_it_looks(text: &str) -> String {
    let mut pattern = String::new();
    for character in text.replace("...", "…").chars() {
        match character {
            '\'' | '‘' | '’' | '‚' => pattern.push_str("['‘’‚]"),
            '"' | '“' | '”' | '„' | '«' | '»' => pattern.push_str("[\"“”„«»]"),
            '…' => pattern.push_str(r"(?:…|\.\.\.)"),
            '-' | '\u{2010}' | '\u{2011}' => pattern.push_str("[-\u{2010}\u{2011}]"),
            _ if character.is_whitespace() => pattern.push_str(r"\s+"),
            _ => pattern.push_str(&regex::escape(character.encode_utf8(&mut [0; 4]))),
        }
    }
    pattern
}

/// The text less its `<b>`, `</b>` and the like. `None` if it has none.
fn without_tags(text: &str) -> Option<String> {
    let (mut plain, mut rest) = (String::new(), text);
    while let Some((before, after)) = rest.split_once('<') {
        plain.push_str(before);
        if !after.starts_with(|first: char| first == '/' || first.is_ascii_alphabetic()) {
            plain.push('<');
            rest = after;
            continue;
        }
        let Some((_, after_tag)) = after.split_once('>') else {
            rest = &rest[before.len()..];
            break;
        };
        rest = after_tag;
    }
    if plain.len() + rest.len() == text.len() { None } else { Some(plain + rest) }
}

/// `#f50` is `#ffff5500`, and `16` is `0x10`.
fn means_the_same(a: Value, b: Value) -> bool {
    if Formats::of(a.kind) != Formats::of(b.kind) {
        return false;
    }
    match a.kind {
        ValueType::BOOLEAN => (a.data == 0) == (b.data == 0),
        ValueType::DIMENSION | ValueType::FRACTION => {
            let unit = |value: Value| value.data & 0xf;
            unit(a) == unit(b) && number::from_fixed_point(a.data) == number::from_fixed_point(b.data)
        }
        _ => a.data == b.data,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_matches_as_it_looks() {
        for (wanted, text, is_found) in [
            ("ЭКОНОМИЯ заряда", "Экономия\u{a0}заряда", true),
            ("can't use wi-fi", "Can’t use\nWi\u{2011}Fi", true),
            ("tap here", "Tap <a href=\"x\">here</a>", true),
            ("Tap <b>here</b>", "Tap here", true),
            ("Settings...", "Settings…", true),
            ("Settings…", "Settings...", true),
            ("hide \"all\" 'now'", "Hide „all“ ‘now’", true),
            ("<b>", "bold", false),
            ("1 3", "1 < 2 > 3", false),
            ("a <b", "a <b", true),
            ("a.c", "abc", false),
        ] {
            assert_eq!(Query::text(wanted).unwrap().matches_text(text), is_found, "{wanted}");
        }
    }

    #[test]
    fn literals_match_by_value() {
        for (wanted, value, is_found) in [
            ("#F50", "#ffff5500", true),
            ("#f50", "#80ff5500", false),
            ("16", "0x10", true),
            ("48dp", "48.0dip", true),
            ("48dp", "48sp", false),
            ("48dp", "148dp", false),
            ("0", "false", false),
        ] {
            let value = number::parse(value, Formats::ANY).unwrap();
            assert_eq!(Query::text(wanted).unwrap().matches_number(value), is_found, "{wanted}");
        }
    }
}
