//! Translations whose `java.util.Formatter` arguments differ from the original's.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::fault::{Fault, Identity};
use super::subject::{ConfigValue, ResourceValues, Subject, Translation};
use crate::binary::table::Body;
use crate::binary::{ResId, Strings};
use crate::symbols::ResourceType;

const THROWS: &str = "in that language, formatting the string throws IllegalFormatException";
const MAY_THROW: &str = "in that language, formatting throws unless the argument has that type";

/// What a conversion needs its argument to be.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Needs {
    Anything,
    Integer,
    Float,
    Character,
    Time,
}

/// One argument of a format.
#[derive(Debug, Clone, Copy)]
struct Argument<'a> {
    needs: Needs,
    /// The specifier that uses it, such as `%1$d`.
    specifier: &'a str,
}

/// How a translation's format differs from the original's.
struct Mismatch {
    /// Follows the resource's name in a sentence.
    what: String,
    effect: &'static str,
}

/// The format of a string, or of all the strings of a plural.
#[derive(Debug, Default)]
struct Format<'a> {
    /// By position, from 1.
    arguments: BTreeMap<usize, Argument<'a>>,
    /// The first `%` that Java refuses, with what follows it.
    malformed: Option<&'a str>,
    /// Whether it has a specifier that prose, a URL or a date pattern would not have by chance.
    is_deliberate: bool,
}

pub fn check(subject: &Subject) -> Vec<Fault> {
    // No other rule reads every text, so this one would be the last to finish.
    let resources = subject.resources.par_iter();
    let texts = resources.filter(|(_, it)| matches!(it.resource_type, ResourceType::String | ResourceType::Plurals));
    texts.flat_map_iter(|(&id, resource)| faults_of(subject, id, resource)).collect()
}

fn faults_of<'a>(subject: &Subject<'a>, id: ResId, resource: &ResourceValues<'a>) -> Vec<Fault> {
    let strings = &subject.table.strings;
    // Most strings have none, in any language.
    let has_percent_sign = |body: &Body| {
        let mut texts = body.values().filter_map(|value| strings.text_of(value));
        texts.any(|text| memchr::memchr(b'%', text.as_bytes()).is_some())
    };
    let mut faults = Vec::new();
    for Translation { value: ConfigValue { config, body }, original } in subject.translations_of(id, resource) {
        if !has_percent_sign(original.body) && !has_percent_sign(body) {
            continue;
        }
        let formats = Format::of(original.body, strings).zip(Format::of(body, strings));
        let mismatch = formats
            .and_then(|(original, ours)| ours.mismatch(&original, resource.resource_type == ResourceType::Plurals));
        faults.extend(mismatch.map(|Mismatch { what, effect }| Fault {
            message: format!("{} {what}", subject.place(id, config)),
            // A malformed specifier is quoted with the words after it, which are no part of the fault.
            identity: Identity::of_value(id, config, what.split(" at `").next().unwrap_or_default()),
            effect,
            may_crash: [THROWS, MAY_THROW].contains(&effect),
            fix: "use the same specifiers as the original, and write a plain percent sign as %%",
            ..Fault::default()
        }));
    }
    faults
}

impl<'a> Format<'a> {
    /// `None` unless the value is all text, and some of it.
    fn of(body: &Body, strings: &'a Strings) -> Option<Self> {
        let (mut format, mut is_empty) = (Self::default(), true);
        for value in body.values() {
            let text = strings.text_of(value)?;
            is_empty &= text.is_empty();
            format.add(text);
        }
        (!is_empty).then_some(format)
    }

    fn add(&mut self, mut text: &'a str) {
        let (mut next, mut previous) = (1.., 0);
        while let Some(start) = text.find('%') {
            text = &text[start..];
            let Some(specifier) = Specifier::parse(text) else {
                let end = text.char_indices().nth(6).map_or(text.len(), |(end, _)| end);
                self.malformed.get_or_insert(&text[..end]);
                text = &text[1..];
                continue;
            };
            text = &text[specifier.text.len()..];
            let Some(needs) = specifier.needs else { continue };
            if !specifier.text.contains('<') {
                previous = specifier.position.or_else(|| next.next()).unwrap_or(0);
            }
            let argument = Argument { needs, specifier: specifier.text };
            let known = self.arguments.entry(previous).or_insert(argument);
            if known.needs == Needs::Anything {
                *known = argument;
            }
            let is_usual = specifier.text.ends_with(['s', 'd', 'f']) && !specifier.text.contains(' ');
            self.is_deliberate |= is_usual || specifier.position.is_some();
        }
    }

    fn is_format(&self) -> bool {
        self.is_deliberate && self.malformed.is_none()
    }

    /// What is wrong with this translation, if anything.
    fn mismatch(&self, original: &Self, is_plural: bool) -> Option<Mismatch> {
        if !original.is_format() {
            // The original of a plural may spell out the number that a translation needs.
            let is_added =
                self.is_format() && original.arguments.is_empty() && original.malformed.is_none() && !is_plural;
            if !is_added {
                return None;
            }
            let specifier = self.arguments.values().next()?.specifier;
            let effect = "in that language, the specifier shows as it is, unless the app passes an argument anyway";
            return Some(Mismatch { what: format!("has `{specifier}`, and the original has no argument"), effect });
        }
        if let Some(text) = self.malformed {
            return Some(Mismatch { what: format!("has a malformed specifier at `{text}`"), effect: THROWS });
        }
        let count = original.arguments.keys().max().copied().unwrap_or(0);
        for (position, Argument { needs, specifier: ours }) in &self.arguments {
            match original.arguments.get(position) {
                None if *position > count => {
                    let what = format!("uses argument {position} in `{ours}`, and the original has only {count}");
                    return Some(Mismatch { what, effect: THROWS });
                }
                Some(Argument { needs: given, specifier: theirs }) if given != needs => {
                    let effect = match (needs, given) {
                        (Needs::Anything, _) => "in that language, the argument shows without its local formatting",
                        (_, Needs::Anything) => MAY_THROW,
                        _ => THROWS,
                    };
                    return Some(Mismatch { what: format!("has `{ours}` where the original has `{theirs}`"), effect });
                }
                _ => {}
            }
        }
        // A plural may leave out its number, where the word for it says as much.
        let is_left_out = |position: &usize| !is_plural && !self.arguments.contains_key(position);
        let (_, lacking) = original.arguments.iter().find(|(position, _)| is_left_out(position))?;
        let what = format!("lacks the original's `{}`", lacking.specifier);
        Some(Mismatch { what, effect: "in that language, the argument is not shown" })
    }
}

/// `%[position$][flags][width][.precision]conversion`.
struct Specifier<'a> {
    text: &'a str,
    position: Option<usize>,
    /// `None` for `%%` and `%n`, which take no argument.
    needs: Option<Needs>,
}

impl<'a> Specifier<'a> {
    /// Reads the one that `text` starts with.
    fn parse(text: &'a str) -> Option<Self> {
        let after_digits = |text: &'a str| text.trim_start_matches(|c: char| c.is_ascii_digit());
        let start = text.strip_prefix('%')?;
        let (position, flagged) = match after_digits(start).strip_prefix('$') {
            Some(rest) => (Some(start[..start.len() - rest.len() - 1].parse().ok()?), rest),
            None => (None, start),
        };
        let sized = flagged.trim_start_matches(['-', '#', '+', ' ', '0', ',', '(', '<']);
        let rest = after_digits(sized);
        let mut rest = rest.strip_prefix('.').map_or(rest, after_digits).chars();
        let needs = match rest.next()? {
            '%' | 'n' => None,
            's' | 'S' | 'b' | 'B' | 'h' | 'H' => Some(Needs::Anything),
            'd' | 'o' | 'x' | 'X' => Some(Needs::Integer),
            'e' | 'E' | 'f' | 'g' | 'G' | 'a' | 'A' => Some(Needs::Float),
            'c' | 'C' => Some(Needs::Character),
            't' | 'T' => Some(rest.next().filter(char::is_ascii_alphabetic).map(|_| Needs::Time)?),
            _ => return None,
        };
        let has_number_flags = flagged[..flagged.len() - sized.len()].contains(['+', ' ', '0', ',', '(']);
        let is_valid = !has_number_flags || matches!(needs, Some(Needs::Integer | Needs::Float));
        is_valid.then(|| Self { text: &text[..text.len() - rest.as_str().len()], position, needs })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn mismatch(original: &str, translation: &str) -> Option<String> {
        let [original, translation] = [original, translation].map(|text| {
            let mut format = Format::default();
            format.add(text);
            format
        });
        translation.mismatch(&original, false).map(|mismatch| mismatch.what)
    }

    #[test]
    fn differences_are_named() {
        for (original, translation, expected) in [
            ("%s", "%d", "has `%d` where the original has `%s`"),
            ("%s", "%s %s", "uses argument 2 in `%s`, and the original has only 1"),
            ("%1$s of %2$d", "%1$s", "lacks the original's `%2$d`"),
            ("%1$s", "%1$ s", "has a malformed specifier at `%1$ s`"),
            ("%d%%", "%d %", "has a malformed specifier at `%`"),
            ("Hello", "Hola %s", "has `%s`, and the original has no argument"),
        ] {
            assert_eq!(mismatch(original, translation).as_deref(), Some(expected));
        }
    }

    #[test]
    fn reordered_arguments_and_plain_percent_signs_pass() {
        for (original, translation) in [
            ("%s of %d", "%2$,d: %1$s%n"),
            ("%1$tY %<tm", "%1$tm"),
            ("50% done", "50 % hecho"),
            ("Half", "50% de"),
            ("%-l:%M %p", "%H:%M"),
            ("http://a/b%20d%2F", "http://a/"),
        ] {
            assert_eq!(mismatch(original, translation), None, "{translation}");
        }
    }
}
