//! An assignment's text to a typed value, by the rules of a values file.

use super::assignment::Assignment;
use crate::binary::Strings;
use crate::binary::table::Body;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Error, Result, bail, error};
use crate::model::{Namer, Parent, Plurals, Quantity, Reference, Style, Value};
use crate::symbols::{Attr, Formats, ResourceType};
use crate::text::source::{Document, Element, SourceFile};
use crate::text::typed::to_content;
use crate::text::values::{Definition, Form, Reader, Strength, formats_of};
use crate::text::{Dialect, parse_target};
use crate::{Diagnostic, Limits};

pub struct ValueParser<'a> {
    pub dialect: Dialect<'a>,
    pub namer: Namer<'a>,
    pub limits: &'a Limits,
}

impl ValueParser<'_> {
    /// What a resource's value, which is `old` now, is after the assignment.
    pub fn value(&self, assignment: &Assignment, old: Option<Value>) -> Result<Value> {
        let Assignment { name, item, value: text, .. } = *assignment;
        let has_items = matches!(name.resource_type, ResourceType::Array | ResourceType::Plurals | ResourceType::Style);
        if name.resource_type == ResourceType::Attr {
            bail!(Unsupported, "an attribute's definition can be edited only in a tree");
        } else if !has_items && item.is_some() {
            bail!(InvalidArgument, "only arrays, plurals and styles have items to set");
        } else if item.is_none() && (!has_items || text.starts_with(['@', '?'])) {
            return self.single(name.resource_type, text, old.as_ref());
        } else if item.is_none() && !text.is_empty() && !text.trim_ascii().starts_with("<item") {
            bail!(InvalidArgument, "name an item, as in `{name}[ITEM]=VALUE`, or give all as `<item>…</item>`");
        }
        match (name.resource_type, old) {
            (_, Some(Value::Reference(target))) if item.is_some() => {
                bail!(InvalidArgument, "it only stands for `{target}`; set the item there, or give all the items here")
            }
            (_, Some(Value::RawBag(_))) if item.is_some() => {
                bail!(Unsupported, "its items are not of the usual form, so it can be edited only in a tree")
            }
            (ResourceType::Array, Some(Value::Array(old))) => self.array(old, item, text),
            (ResourceType::Array, _) => self.array(Vec::new(), item, text),
            (ResourceType::Plurals, Some(Value::Plurals(old))) => self.plurals(old, item, text),
            (ResourceType::Plurals, _) => self.plurals(Plurals::default(), item, text),
            (_, Some(Value::Style(old))) => self.style(old, item, text),
            (_, _) => self.style(Style::default(), item, text),
        }
    }

    fn single(&self, resource_type: ResourceType, text: &str, old: Option<&Value>) -> Result<Value> {
        if text.trim_ascii().is_empty() && ![ResourceType::String, ResourceType::Id].contains(&resource_type) {
            bail!(InvalidArgument, "the value is empty; write @null for none");
        }
        // An <item> may have a format that its type's own element doesn't take, such as an integer that is a float.
        if let Some(format) = old.and_then(Value::format).filter(|format| *format != Formats::STRING)
            && let Ok(value) = self.whole(resource_type, Form::Item(format), text)
        {
            return Ok(value);
        }
        self.whole(resource_type, Form::Item(formats_of(resource_type)), text)
    }

    fn array(&self, mut items: Vec<Value>, position: Option<&str>, text: &str) -> Result<Value> {
        // Nothing marks a <string-array> but its items, and there `15` is text.
        let formats: Vec<Formats> = items.iter().filter_map(Value::format).collect();
        let is_of_strings = !formats.is_empty() && formats.iter().all(|format| *format == Formats::STRING);
        let formats = if is_of_strings { Formats::STRING } else { Formats::ANY };
        let Some(position) = position else { return self.whole(ResourceType::Array, Form::Array(formats), text) };

        let (value, count) = (self.item(&Attr::plain(formats), text)?, items.len());
        match if position == "+" { Ok(count) } else { position.parse() } {
            Ok(at) if at < count => items[at] = value,
            Ok(at) if at == count => items.push(value),
            _ => bail!(InvalidArgument, "expected `+` or a position from 0 to {count}: the array has {count} items"),
        }
        Ok(items.into())
    }

    fn plurals(&self, mut plurals: Plurals, quantity: Option<&str>, text: &str) -> Result<Value> {
        let Some(word) = quantity else { return self.whole(ResourceType::Plurals, Form::Plurals, text) };
        let Some(quantity) = Quantity::from_word(word) else {
            let help = did_you_mean(word, Quantity::words());
            bail!(InvalidArgument, "expected zero, one, two, few, many or other{}", help_suffix(help));
        };
        plurals.set(quantity, self.item(&Attr::plain(Formats::STRING), text)?);
        Ok(plurals.into())
    }

    fn style(&self, mut style: Style, item: Option<&str>, text: &str) -> Result<Value> {
        match item {
            None => {
                if let Value::Style(written) = self.whole(ResourceType::Style, Form::Style, text)? {
                    style.items = written.items;
                }
            }
            Some("parent") if ["", "@null"].contains(&text.trim_ascii()) => style.parent = Parent::None,
            Some("parent") => style.parent = Parent::Style(self.target(text, ResourceType::Style)?.0),
            Some(attribute) => {
                let (attribute, attr) = self.target(attribute, ResourceType::Attr)?;
                style.set(attribute, self.item(attr.unwrap_or(&Attr::plain(Formats::ANY)), text)?);
            }
        }
        Ok(style.into())
    }

    /// The resource that a style's parent or item names, and what it accepts if it is an attribute.
    fn target(&self, text: &str, implied: ResourceType) -> Result<(Reference, Option<&Attr>)> {
        let text = text.trim_ascii().trim_start_matches(['@', '?']);
        let Some(id) = parse_target(text, Some(implied), None, self.dialect.scope).transpose() else {
            bail!(InvalidArgument, "expected a name such as `android:{implied}/name`, found `{text}`");
        };
        let id = id.map_err(|fault| Error::from_unplaced(&fault))?;
        Ok((self.namer.reference(id), self.dialect.scope.symbols.attr(id)))
    }

    /// Reads all that would stand inside a resource's element.
    fn whole(&self, resource_type: ResourceType, form: Form, text: &str) -> Result<Value> {
        let (body, strings): (Body, _) = self.read(text, |reader, element| {
            reader.body(&Definition {
                resource_type: resource_type.into(),
                name: "",
                form,
                strength: Strength::Normal,
                listed_copy: 0,
                element,
            })
        })?;
        Ok(self.namer.body(resource_type, &body, &strings))
    }

    /// Reads what would stand inside an `<item>`.
    fn item(&self, attr: &Attr, text: &str) -> Result<Value> {
        let (value, strings) = self.read(text, |reader, element| reader.value(element, attr))?;
        Ok(self.namer.value(value, &strings))
    }

    /// The text may hold markup, so it is parsed as the content of an element.
    fn read<T>(
        &self,
        text: &str,
        read: impl FnOnce(&mut Reader, Element) -> Result<T, Diagnostic>,
    ) -> Result<(T, Strings)> {
        let xml = format!("<value xmlns:xliff='urn:oasis:names:tc:xliff:document:1.2'>{}</value>", to_content(text));
        let file = SourceFile::from_text(String::new(), xml);
        let document = Document::parse(&file, self.limits).map_err(|fault| {
            let cause = fault.message();
            error!(InvalidArgument, "the markup is not well-formed: {cause}; write `&lt;` for a `<` that starts no tag")
        })?;
        let mut reader = Reader::new(&file, self.dialect);
        let value = read(&mut reader, document.root()).map_err(|fault| Error::from_unplaced(&fault))?;
        // What is only a warning in a file is refused here, where it is one line to type again.
        match reader.diagnostics.first() {
            Some(fault) => Err(Error::from_unplaced(fault)),
            None => Ok((value, reader.strings)),
        }
    }
}
