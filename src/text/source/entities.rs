//! What `&…;` stands for.

use std::cell::Cell;

use foldhash::HashMap;
use quick_xml::escape::resolve_xml_entity;

use super::chars::{is_name, is_xml_char};
use super::faults::{self, FaultIn, with_help};
use super::file::MAX_TEXT;
use crate::diagnostic::{Diagnostic, did_you_mean};
use crate::limits::{Limit, Limits};
use crate::remedy::Remedy;

/// The entities that a DOCTYPE declares, and how much more text they may add.
pub(super) struct Entities {
    /// `None` stands for an external entity.
    by_name: HashMap<String, Option<Entity>>,
    limit: usize,
    added: Cell<usize>,
}

pub(super) struct Entity {
    pub text: String,
    is_open: Cell<bool>,
}

pub(super) enum Replacement<'e> {
    Char(char),
    /// Counts as being expanded until [`Entity::close`].
    Entity(&'e Entity),
}

impl Entity {
    pub fn close(&self) {
        self.is_open.set(false);
    }
}

impl Entities {
    pub fn new(limits: &Limits) -> Self {
        let limit = limits.max_entity_size.min(MAX_TEXT as u64) as usize;
        Self { by_name: HashMap::default(), limit, added: Cell::new(0) }
    }

    /// The first declaration of a name is the one that counts. An external entity has no `text`.
    pub fn declare(&mut self, name: &str, text: Option<String>) {
        self.by_name.entry(name.to_owned()).or_insert(text.map(|text| Entity { text, is_open: Cell::new(false) }));
    }

    /// Looks up what stood between `&` and `;`.
    pub fn open(&self, name: &str) -> Result<Replacement<'_>, Diagnostic> {
        if let Some(number) = name.strip_prefix('#') {
            return numbered_char(number).map(Replacement::Char);
        }
        if let Some(c) = resolve_xml_entity(name).and_then(|text| text.chars().next()) {
            return Ok(Replacement::Char(c));
        }
        let Some(entity) = self.by_name.get(name).ok_or_else(|| self.undeclared(name))? else {
            let message = format!("`&{name};` is an external entity, and those are never read");
            return Err(with_help(message, "put its text in the DOCTYPE"));
        };
        if entity.is_open.replace(true) {
            return Err(Diagnostic::error(format!("the entity `&{name};` refers to itself")));
        }
        self.added.set(self.added.get() + entity.text.len());
        if self.added.get() > self.limit {
            let message = format!("entities add more than {} bytes to this file", self.limit);
            return Err(Diagnostic::error(message).with_remedy(Remedy::RaiseLimit(Limit::EntitySize)));
        }
        Ok(Replacement::Entity(entity))
    }

    fn undeclared(&self, name: &str) -> Diagnostic {
        if !is_name(name) {
            return faults::bare_ampersand();
        }
        let known = self.by_name.keys().map(String::as_str).chain(["amp", "apos", "gt", "lt", "quot"]);
        let help = html_char(name)
            .map(|c| format!("that name is HTML's; write `&#{};`", u32::from(c)))
            .or_else(|| did_you_mean(name, known))
            .unwrap_or_else(|| "write the character itself, or `&amp;` for an ampersand".to_owned());
        with_help(format!("the entity `&{name};` is not declared"), help)
    }

    /// Appends the normalised form of the attribute value `raw`. An error comes with the part of `raw` at fault.
    pub fn expand_value<'a>(&'a self, raw: &'a str, value: &mut String) -> Result<(), FaultIn<'a>> {
        // Each entity being expanded, with the text that follows the reference to it.
        let mut open: Vec<(&Entity, &str)> = Vec::new();
        let (mut rest, mut culprit) = (raw, raw);
        loop {
            let Some(at) = rest.bytes().position(is_special_in_value) else {
                value.push_str(rest);
                let Some((entity, after)) = open.pop() else { return Ok(()) };
                entity.close();
                rest = after;
                continue;
            };
            value.push_str(&rest[..at]);
            let special = leading_reference(&rest[at..]).unwrap_or(&rest[at..=at]);
            rest = &rest[at + special.len()..];
            if open.is_empty() {
                culprit = special;
            }
            match special {
                "\t" | "\n" | "\r" => value.push(' '),
                "&" => return Err(FaultIn::new(culprit, faults::bare_ampersand())),
                "<" => {
                    let help = "add the missing closing quote, or write `&lt;` for a less-than sign";
                    return Err(FaultIn::new(culprit, with_help("an attribute's value cannot hold `<`", help)));
                }
                _ => match self.open(&special[1..special.len() - 1]).map_err(|fault| FaultIn::new(culprit, fault))? {
                    Replacement::Char(c) => value.push(c),
                    Replacement::Entity(entity) => {
                        open.push((entity, rest));
                        rest = &entity.text;
                    }
                },
            }
        }
    }
}

/// Whether an attribute value with this byte needs [`Entities::expand_value`].
pub(super) fn is_special_in_value(byte: u8) -> bool {
    matches!(byte, b'&' | b'<' | b'\t' | b'\n' | b'\r')
}

/// The `&…;` that `text` starts with.
pub(super) fn leading_reference(text: &str) -> Option<&str> {
    Some(&text[..text.strip_prefix('&')?.find(';')? + 2])
}

/// The character for what stood between `&#` and `;`.
pub(super) fn numbered_char(number: &str) -> Result<char, Diagnostic> {
    let (digits, radix) = number.strip_prefix('x').map_or((number, 10), |digits| (digits, 16));
    let code = match u32::from_str_radix(digits, radix) {
        // Rust's parser accepts a `+`, and XML does not.
        Ok(code) if !digits.starts_with('+') => code,
        _ => return Err(Diagnostic::error("expected a character reference such as `&#160;` or `&#xa0;`")),
    };
    match char::from_u32(code) {
        Some(c) if is_xml_char(c) => Ok(c),
        Some(c) => Err(faults::forbidden_char(c)),
        None => {
            let help = "write the character itself, or one reference to its whole code point";
            Err(with_help(format!("U+{code:04X} is not a character"), help))
        }
    }
}

/// The HTML entities that most often stray into translations.
fn html_char(name: &str) -> Option<char> {
    Some(match name {
        "nbsp" => '\u{a0}',
        "copy" => '©',
        "reg" => '®',
        "trade" => '™',
        "hellip" => '…',
        "ndash" => '–',
        "mdash" => '—',
        "laquo" => '«',
        "raquo" => '»',
        _ => return None,
    })
}
