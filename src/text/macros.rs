//! `<macro>`: text that is read anew wherever `@macro/name` stands, and is no resource.

use std::sync::atomic::Ordering;

use super::literal::Literal;
use super::source::{Element, SourceFile};
use super::styled::Content;
use super::{Conventions, Dialect, Name};
use crate::binary::{Span, Strings, Value};
use crate::remedy::Remedy;
use crate::symbols::{Attr, Macro, ResourceType};
use crate::{Diagnostic, Limit};

const MAX_CHAIN: usize = 100;

pub fn read(element: Element, file: &SourceFile, conventions: &Conventions) -> Result<Macro, Diagnostic> {
    let (content, mut strings) = (Content::of(element), Strings::default());
    let id = content.read_string(file, conventions, &mut strings)?;
    let literal = content.literal().map(String::from);
    Ok(Macro { literal, text: strings.text(id).to_owned(), spans: strings.spans(id).to_vec() })
}

impl<'a> Dialect<'a> {
    /// The value of `@macro/name` where `attr` applies; `None` for any other text.
    pub fn expand_macro(self, text: &str, attr: &Attr, strings: &mut Strings) -> Option<Result<Value, Diagnostic>> {
        let found = self.find_macro(text)?;
        Some(found.and_then(|mut found| {
            for _ in 0..MAX_CHAIN {
                let literal = found.literal.as_deref();
                let spans = found.spans.iter().map(|span| size_of::<Span>() + span.tag.len());
                self.spend_on_macro(literal.map_or(found.text.len(), str::len) + spans.sum::<usize>())?;
                if let Some(inner) = literal.and_then(|text| self.find_macro(text)) {
                    found = inner?;
                    continue;
                }
                return Ok(match literal.map(|text| self.parse(text, attr, None, None)).transpose()? {
                    Some((Literal::Value(value), _)) => value,
                    _ => Value::string(strings.push_styled(&found.text, found.spans.clone())),
                });
            }
            Err(Diagnostic::error(format!("this macro leads back to itself, or through more than {MAX_CHAIN} others")))
        }))
    }

    fn spend_on_macro(self, size: usize) -> Result<(), Diagnostic> {
        let spend = |room: u64| room.checked_sub(size as u64);
        self.scope.symbols.macro_room.try_update(Ordering::Relaxed, Ordering::Relaxed, spend).map(drop).map_err(|_| {
            Diagnostic::error("macros add too much text").with_remedy(Remedy::RaiseLimit(Limit::EntitySize))
        })
    }

    fn find_macro(self, text: &str) -> Option<Result<&'a Macro, Diagnostic>> {
        let name = Name {
            package: None,
            resource_type: ResourceType::MACRO,
            name: text.trim_ascii().strip_prefix("@macro/")?,
        };
        match self.scope.symbols.macros.get(name.name) {
            Some(found) => Some(Ok(found)),
            // A decoded table may have a real type of this name.
            None => name.resolve(self.scope).err().map(Err),
        }
    }
}
