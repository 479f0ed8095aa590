//! Which resources are for translating. A compiled table has lost `translatable="false"`, so this goes by what is left.

use crate::binary::Strings;
use crate::binary::table::Body;

/// Whether a value is made of strings and references, and has a string that is not blank.
pub fn has_text(body: &Body, strings: &Strings) -> bool {
    body.values().all(|value| value.as_string().is_some() || value.target().is_some())
        && body.values().filter_map(|value| strings.text_of(value)).any(|text| !text.trim().is_empty())
}

/// Whether any string of a value reads as words for people.
pub fn has_words(body: &Body, strings: &Strings) -> bool {
    body.values().filter_map(|value| strings.text_of(value)).any(|text| has_word(text) && !is_for_programs(text.trim()))
}

/// One letter will do, as in `%dh`, unless it ends a format specifier or is a command in a drawing's path.
fn has_word(text: &str) -> bool {
    let mut parts = text.split('%');
    let letters = |part: &str| part.chars().filter(|character| character.is_alphabetic()).count();
    let has_letter = parts.next().is_some_and(|first| letters(first) > 0) || parts.any(|part| letters(part) > 1);
    let is_path = text.starts_with('M')
        && text.contains(|character: char| character.is_ascii_digit())
        && text.chars().all(|character| character.is_ascii_digit() || "MmLlHhVvCcSsQqTtAaZz ,.-".contains(character));
    has_letter && !is_path
}

/// An address, a path, a key or the name of a class.
fn is_for_programs(text: &str) -> bool {
    if text.contains(char::is_whitespace) {
        return false;
    }
    let is_dotted_name = text.split('.').filter(|part| part.starts_with(|c: char| c.is_ascii_alphabetic())).count() > 2;
    is_dotted_name || text.contains("://") || text.contains('_') || text.starts_with('/') || text.starts_with("res/")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::binary::Value;

    fn is_words(text: &str) -> bool {
        let mut strings = Strings::default();
        let body = Body::Value(Value::string(strings.push(text)));
        has_words(&body, &strings)
    }

    #[test]
    fn words_are_told_from_data() {
        for text in ["OK", "%dh", "M", "Loading...", "and/or", "e.g.", "是", "See https://example.org"] {
            assert!(is_words(text), "{text}");
        }
        for text in
            ["", "42", "%1$s – %2$d", "M0,0 L4,4z", "https://example.org", "org.example.Main", "pref_key", "/sys/x"]
        {
            assert!(!is_words(text), "{text}");
        }
    }
}
