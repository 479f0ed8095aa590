//! One attribute's text, with its annotations, to a compiled attribute.

use super::compile::{Compiler, Parsed};
use super::{AttrLookup, RawText, legal_name};
use crate::binary::xml::Attribute;
use crate::binary::{ResId, StringId, Value, parse_hex};
use crate::symbols::{Attr, Formats, ResourceType};
use crate::text::fingerprint::{FOR, Fingerprint, outdated};
use crate::text::literal::{ANYTHING, Exact, Literal, ParsedLiteral};
use crate::text::markup::{NamespacePackage, is_on};
use crate::text::source::{self, Element, Span};
use crate::text::{Name, escape, number};

/// The annotations that describe an attribute's value.
struct ValueAnnotations<'a> {
    exact: Option<source::Attribute<'a>>,
    /// The typed value, where the attribute itself shows the raw text.
    value: Option<source::Attribute<'a>>,
    raw: Option<source::Attribute<'a>>,
    no_raw: Option<source::Attribute<'a>>,
    fingerprint: Option<source::Attribute<'a>>,
}

/// An attribute's typed value, and what `getAttributeValue` returns for it.
struct CompiledValue {
    value: Value,
    raw: Option<StringId>,
}

impl<'a> Compiler<'_, 'a> {
    pub(super) fn attribute(&mut self, written: source::Attribute<'a>, element: Element) -> Parsed<Attribute> {
        let of = Some(written);
        let (stated_id, stated_name) = (self.take("id", of), self.take("name", of));
        let stated_namespace = self.take("namespace", of);
        let annotations = ValueAnnotations {
            exact: self.take("type", of),
            value: self.take("value", of),
            raw: self.take("raw", of),
            no_raw: self.take("no-raw", of),
            fingerprint: self.take(FOR, of),
        };
        let (id, attr) = match self.stated_id(written, stated_id)? {
            Some(id) => (id, &ANYTHING),
            None => self.resolve(written.namespace(), written.name(), written.name_span())?,
        };
        let namespace = self.stated_or(stated_namespace, written.namespace())?;
        // Android finds an attribute that has an id by that alone, so its stated name can't hide an edit.
        let name = match id {
            ResId::NONE => self.name(stated_name, written.name())?,
            _ => self.stated_or(stated_name, written.name())?,
        };
        let CompiledValue { value, raw } = self.annotated_value(written, annotations, id, attr, element)?;
        Ok(Attribute { namespace: self.unless_empty(namespace), name, id, raw, value })
    }

    /// The id and the definition of the attribute with this name.
    pub(super) fn resolve(&self, namespace: &str, name: &str, span: Span) -> Parsed<(ResId, &'a Attr)> {
        match self.attrs.find(namespace, name) {
            AttrLookup::Plain => Ok((ResId::NONE, &ANYTHING)),
            AttrLookup::Defined(found) => Ok((found.symbol.id, found.symbol.attr.as_ref().unwrap_or(&ANYTHING))),
            AttrLookup::Undefined => {
                let name = Name {
                    package: NamespacePackage::of(namespace).and_then(NamespacePackage::name),
                    resource_type: ResourceType::Attr,
                    name,
                };
                Err(self.unit.file.place(name.not_found(self.dialect.scope), span))
            }
        }
    }

    /// What `arscribe:id.A` says: `ID`, or `ID not OTHER` where the name would give `OTHER`. `None` if the attribute
    /// has been renamed to one that has an id of its own.
    fn stated_id(&mut self, written: source::Attribute, stated: Option<source::Attribute>) -> Parsed<Option<ResId>> {
        let Some(stated) = stated else { return Ok(None) };
        let file = self.unit.file;
        let parse = |text| match parse_hex(text) {
            Some(bits) => Ok(ResId::from_bits(bits)),
            None => Err(file.error(stated.value_span(), "expected an attribute's id, such as 0x01010000")),
        };
        let (id, overruled) = match stated.value().split_once(" not ") {
            Some((id, overruled)) => (parse(id)?, Some(parse(overruled)?)),
            None => (parse(stated.value())?, None),
        };
        let rival = self.attrs.rival_id(written.namespace(), written.name(), id);
        if rival.is_some() && rival != overruled && !self.dialect.conventions.is_format_1 {
            self.diagnostics.push(outdated(stated, "attribute", file));
            return Ok(None);
        }
        Ok(Some(id))
    }

    pub(super) fn stated_or(&mut self, stated: Option<source::Attribute>, written: &str) -> Parsed<StringId> {
        match stated {
            Some(stated) => self.unescape(stated.value(), stated.value_span()),
            None => Ok(self.xml.strings.push(written)),
        }
    }

    /// An element's or attribute's name. A stated one holds while the written one is what `decode` made of it.
    pub(super) fn name(&mut self, stated: Option<source::Attribute>, written: &str) -> Parsed<StringId> {
        let name = self.stated_or(stated, written)?;
        let Some(stated) = stated else { return Ok(name) };
        // A name that its element has twice gets a number: `name_2`.
        let is_numbering = |rest: &str| {
            rest.is_empty() || rest.starts_with('_') && rest.bytes().all(|byte| byte == b'_' || byte.is_ascii_digit())
        };
        if written.strip_prefix(&*legal_name(self.xml.strings.text(name))).is_some_and(is_numbering) {
            return Ok(name);
        }
        self.diagnostics.push(outdated(stated, "name", self.unit.file));
        Ok(self.xml.strings.push(written))
    }

    fn annotated_value(
        &mut self,
        written: source::Attribute,
        annotations: ValueAnnotations,
        id: ResId,
        attr: &Attr,
        element: Element,
    ) -> Parsed<CompiledValue> {
        let ValueAnnotations { mut exact, value: stated_value, raw, no_raw, fingerprint } = annotations;
        let holds = |actual: Fingerprint| fingerprint.is_none_or(|stated| actual.matches(stated));
        if let Some(stated) = stated_value {
            let shown = self.unescape(written.value(), written.value_span())?;
            if holds(Fingerprint::of_text(self.xml.strings.text(shown))) {
                return Ok(CompiledValue { value: self.value(stated, exact, attr, element)?, raw: Some(shown) });
            }
            self.diagnostics.push(outdated(stated, "value", self.unit.file));
            exact = None;
        }

        let value = self.value(written, exact, attr, element)?;
        let no_raw = if is_on(no_raw, self.unit.file)? { no_raw } else { None };
        if let Some(annotation) = raw.or(no_raw) {
            if holds(Fingerprint::of_value(value, &self.xml.strings)) {
                let raw = raw.map(|raw| self.unescape(raw.value(), raw.value_span())).transpose()?;
                if fingerprint.is_none() && id == ResId::NONE {
                    self.warn_if_raw_text_differs(annotation, raw, value);
                }
                return Ok(CompiledValue { value, raw });
            }
            self.diagnostics.push(outdated(annotation, "value", self.unit.file));
        }
        let raw = match value.as_string() {
            Some(string) if self.raw_text != RawText::Source => Some(string),
            _ if self.raw_text.keeps(id) => Some(self.xml.strings.push(written.value())),
            _ => None,
        };
        Ok(CompiledValue { value, raw })
    }

    fn value(
        &mut self,
        text: source::Attribute,
        exact: Option<source::Attribute>,
        attr: &Attr,
        element: Element,
    ) -> Parsed<Value> {
        let file = self.unit.file;
        let exact = exact
            .map(|exact| Exact::parse(exact.value()).map_err(|fault| file.place(fault, exact.value_span())))
            .transpose()?;
        let place = |diagnostic| file.place(diagnostic, text.value_span());
        if let Some(value) = self.dialect.expand_macro(text.value(), attr, &mut self.xml.strings).map_err(place)? {
            return Ok(value);
        }
        let ParsedLiteral { literal, warning } =
            self.dialect.parse(text.value(), attr, exact, Some(element)).map_err(place)?;
        self.diagnostics.extend(warning.map(place));
        match literal {
            Literal::Value(value) => Ok(value),
            Literal::String => self.unescape(text.value(), text.value_span()).map(Value::string),
        }
    }

    /// Raw text with no `arscribe:for`, as in a tree of format 1, has to be obeyed. It may be hiding an edit, though.
    fn warn_if_raw_text_differs(&mut self, annotation: source::Attribute, raw: Option<StringId>, value: Value) {
        let Some(raw) = raw.map(|raw| self.xml.strings.text(raw)) else { return };
        let agrees = match self.xml.strings.text_of(value) {
            Some(text) => {
                let mut unescaped = String::new();
                raw == text || escape::read_attribute(raw, &mut unescaped).is_ok() && unescaped == text
            }
            None if raw.starts_with(['@', '?']) => Formats::of(value.kind) == Formats::REFERENCE,
            None => number::parse(raw.trim_ascii(), Formats::of(value.kind)) == Some(value),
        };
        if !agrees {
            let message = "an app that asks for this attribute's text gets this raw text, which is not its value";
            let help = format!("if you edited the value, remove `arscribe:{}`", annotation.name());
            self.diagnostics.push(self.unit.file.warning(annotation.name_span(), message).with_help(help));
        }
    }
}
