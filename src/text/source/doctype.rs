//! Reads the entity declarations of a DOCTYPE.

use super::chars::{continues_name, is_space};
use super::entities::{Entities, leading_reference, numbered_char};
use super::faults::{self, FaultIn, with_help};
use crate::diagnostic::Diagnostic;

/// An error comes with the text from the fault on.
type Result<'a, T> = std::result::Result<T, FaultIn<'a>>;

/// Declares the entities in `doctype`, the text between `<!DOCTYPE` and its `>`.
pub(super) fn read<'a>(doctype: &'a str, entities: &mut Entities) -> Result<'a, ()> {
    let mut cursor = Cursor(doctype);
    if cursor.skip_past('[').is_none() {
        return Ok(());
    }
    while !cursor.eat("]") {
        let start = cursor.0;
        if cursor.eat("<!--") {
            cursor.until("-->")?;
        } else if cursor.eat("<?") {
            cursor.until("?>")?;
        } else if cursor.eat("<!ENTITY") {
            read_entity(&mut cursor, entities)?;
        } else if cursor.eat("<!ELEMENT") || cursor.eat("<!NOTATION") {
            cursor.end_declaration()?;
        } else if cursor.eat("<!ATTLIST") {
            if cursor.end_declaration()?.contains(['"', '\'']) {
                let help = "write the attribute on each element";
                return Err(FaultIn::new(start, with_help("default values for attributes are not supported", help)));
            }
        } else if start.starts_with('%') {
            let help = "put the declarations themselves in the DOCTYPE";
            return Err(FaultIn::new(start, with_help("parameter entities are never read", help)));
        } else {
            return Err(cursor.expected("a declaration such as `<!ENTITY name \"text\">`, or `]`"));
        }
    }
    Ok(())
}

fn read_entity<'a>(cursor: &mut Cursor<'a>, entities: &mut Entities) -> Result<'a, ()> {
    if cursor.eat("%") {
        return cursor.end_declaration().map(drop);
    }
    let name = cursor.name()?;
    if cursor.eat("SYSTEM") || cursor.eat("PUBLIC") {
        entities.declare(name, None);
        return cursor.end_declaration().map(drop);
    }
    let quote = ["\"", "'"].into_iter().find(|quote| cursor.eat(quote));
    let quote = quote.ok_or_else(|| cursor.expected("the entity's text between quotes"))?;
    entities.declare(name, Some(replacement_text(cursor.until(quote)?)?));
    if cursor.eat(">") { Ok(()) } else { Err(cursor.expected("`>`")) }
}

/// Character references are expanded where an entity is declared, and entity references where it is used.
fn replacement_text(mut literal: &str) -> Result<'_, String> {
    let mut text = String::new();
    while let Some(at) = literal.find("&#") {
        let (plain, rest) = literal.split_at(at);
        let reference = leading_reference(rest).ok_or_else(|| FaultIn::new(rest, faults::bare_ampersand()))?;
        text.push_str(plain);
        text.push(numbered_char(&reference[2..reference.len() - 1]).map_err(|fault| FaultIn::new(rest, fault))?);
        literal = &rest[reference.len()..];
    }
    Ok(text + literal)
}

/// The text still to be read.
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    /// Skips white space, and then `token` if it is there.
    fn eat(&mut self, token: &str) -> bool {
        self.0 = self.0.trim_start_matches(is_space);
        let Some(rest) = self.0.strip_prefix(token) else { return false };
        self.0 = rest;
        true
    }

    fn name(&mut self) -> Result<'a, &'a str> {
        let start = self.0.trim_start_matches(is_space);
        self.0 = start.trim_start_matches(continues_name);
        let name = &start[..start.len() - self.0.len()];
        if name.is_empty() { Err(self.expected("a name")) } else { Ok(name) }
    }

    fn until(&mut self, end: &str) -> Result<'a, &'a str> {
        let (inside, rest) = self.0.split_once(end).ok_or_else(|| self.expected(&format!("a closing `{end}`")))?;
        self.0 = rest;
        Ok(inside)
    }

    /// Moves past the first `end` outside quotes, and returns what came before it.
    fn skip_past(&mut self, end: char) -> Option<&'a str> {
        let mut quote = None;
        let (skipped, rest) = self.0.split_once(|c| {
            match quote {
                Some(open) if c == open => quote = None,
                None if c == '"' || c == '\'' => quote = Some(c),
                _ => {}
            }
            quote.is_none() && c == end
        })?;
        self.0 = rest;
        Some(skipped)
    }

    fn end_declaration(&mut self) -> Result<'a, &'a str> {
        self.skip_past('>').ok_or_else(|| self.expected("`>`"))
    }

    fn expected(&self, what: &str) -> FaultIn<'a> {
        FaultIn::new(self.0, Diagnostic::error(format!("expected {what}")))
    }
}
