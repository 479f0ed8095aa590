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
    pub fn expand_macro(self, text: &str, attr: &Attr, strings: &mut Strings) -> Result<Option<Value>, Diagnostic> {
        let Some(mut found) = self.find_macro(text)? else { return Ok(None) };
        for _ in 0..MAX_CHAIN {
            let literal = found.literal.as_deref();
            let spans = found.spans.iter().map(|span| size_of::<Span>() + span.tag.len());
            self.spend_on_macro(literal.map_or(found.text.len(), str::len) + spans.sum::<usize>())?;
            if let Some(text) = literal {
                if let Some(inner) = self.find_macro(text)? {
                    found = inner;
                    continue;
                }
                if let Literal::Value(value) = self.parse(text, attr, None, None)?.literal {
                    return Ok(Some(value));
                }
            }
            return Ok(Some(Value::string(strings.push_styled(&found.text, found.spans.clone()))));
        }
        Err(Diagnostic::error(format!("this macro leads back to itself, or through more than {MAX_CHAIN} others")))
    }

    /// Counts bytes against the limit on how much text macros may add to one build.
    fn spend_on_macro(self, size: usize) -> Result<(), Diagnostic> {
        let spend = |room: u64| room.checked_sub(size as u64);
        self.scope.symbols.macro_room.try_update(Ordering::Relaxed, Ordering::Relaxed, spend).map(drop).map_err(|_| {
            Diagnostic::error("macros add too much text").with_remedy(Remedy::RaiseLimit(Limit::EntitySize))
        })
    }

    /// The macro that `@macro/name` names; `None` for any other text.
    fn find_macro(self, text: &str) -> Result<Option<&'a Macro>, Diagnostic> {
        let Some(reference) = text.trim_ascii().strip_prefix('@') else { return Ok(None) };
        let own_prefix = self.scope.home.and_then(|home| reference.strip_prefix(&*home.name)?.strip_prefix(':'));
        let Some(name) = own_prefix.unwrap_or(reference).strip_prefix("macro/") else { return Ok(None) };
        if let Some(found) = self.scope.symbols.macros.get(name) {
            return Ok(Some(found));
        }
        // A decoded table may have a real type called `macro`, and then this is an ordinary reference.
        Name { package: None, resource_type: ResourceType::MACRO, name }.resolve(self.scope)?;
        Ok(None)
    }
}
