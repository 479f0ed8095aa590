//! Text to compiled XML.

use foldhash::{HashMap, HashSet};

use super::unit::UnitName;
use super::{AttrLookup, RawText, Unit, compile_text, find_attr, namespaces};
use crate::Diagnostic;
use crate::binary::xml::{self, Attribute, Declaration, Xml};
use crate::binary::{ResId, StringId, Strings, Value, parse_hex};
use crate::symbols::{Attr, ResourceType};
use crate::text::literal::{ANYTHING, Exact, Literal, ParsedLiteral};
use crate::text::markup::{EXTENSIONS, NamespacePackage, TOOLS};
use crate::text::source::{self, Element, Node, Span};
use crate::text::{Dialect, Name, escape};

type Parsed<T> = Result<T, Diagnostic>;

/// Compiles a unit. The document is of use only if no error was added to `diagnostics`.
pub fn compile<'a>(unit: &Unit<'a>, dialect: Dialect<'a>, raw_text: RawText, diagnostics: &mut Vec<Diagnostic>) -> Xml {
    let inline =
        unit.inline_units().into_iter().filter_map(|inline| Some((inline.holder.span().start, inline.unit.resource?)));
    let xml = Xml { strings: Strings::with_capacity(128, unit.file.text().len().min(1 << 16)), nodes: Vec::new() };
    let mut compiler = Compiler {
        unit,
        dialect,
        raw_text,
        inline: inline.collect(),
        xml,
        extensions: HashMap::default(),
        diagnostics,
    };
    compiler.start(unit.root, &unit.inherited);
    let mut open = vec![unit.root.children()];
    while let Some(children) = open.last_mut() {
        match children.next() {
            Some(Node::Element(element)) if unit.is_inline(element) => {}
            Some(Node::Element(element)) if element.namespace() == EXTENSIONS => compiler.explicit_text(element),
            Some(Node::Element(element)) => {
                compiler.start(element, &[]);
                open.push(element.children());
            }
            Some(Node::Text(text)) => {
                if let Some(compiled) = compile_text(text.text()) {
                    compiler.text(&compiled, text.span());
                }
            }
            None => {
                compiler.xml.nodes.push(xml::Node::End);
                open.pop();
            }
        }
    }
    compiler.xml
}

struct Compiler<'c, 'a> {
    unit: &'c Unit<'a>,
    dialect: Dialect<'a>,
    raw_text: RawText,
    /// The type and name of the resource inside each `<aapt:attr>`, by where that starts.
    inline: HashMap<u32, UnitName>,
    xml: Xml,
    /// The current element's `arscribe:` attributes that have not been taken yet.
    extensions: HashMap<&'a str, source::Attribute<'a>>,
    diagnostics: &'c mut Vec<Diagnostic>,
}

impl<'a> Compiler<'_, 'a> {
    /// Records a fault and goes on, so that one run reports them all.
    fn note<T>(&mut self, parsed: Parsed<T>) -> Option<T> {
        parsed.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    fn text(&mut self, text: &str, span: Span) {
        let text = self.xml.strings.push(text);
        self.xml.nodes.push(xml::Node::Text { text, line: self.unit.file.line_of(span.start) });
    }

    fn explicit_text(&mut self, element: Element) {
        let text = match (element.name(), element.attribute("value")) {
            ("text", Some(value)) => self.unescape(value.value(), value.value_span()),
            _ => Err(self.unit.file.error(element.span(), "expected <arscribe:text value=\"…\" />")),
        };
        if let Some(text) = self.note(text) {
            self.xml.nodes.push(xml::Node::Text { text, line: self.unit.file.line_of(element.span().start) });
        }
    }

    fn unescape(&mut self, text: &str, span: Span) -> Parsed<StringId> {
        let mut outcome = Ok(());
        let id = self.xml.strings.push_with(|out| outcome = escape::read_attribute(text, out));
        outcome.map(|()| id).map_err(|error| self.unit.file.place_within(span, text, error.offset, error.fault))
    }

    /// Takes `arscribe:what`, or for an attribute, `arscribe:what.prefix.name`.
    fn take(&mut self, what: &str, of: Option<source::Attribute>) -> Option<source::Attribute<'a>> {
        if self.extensions.is_empty() {
            return None;
        }
        let parts = of.into_iter().flat_map(|of| [of.prefix(), of.name()]).filter(|part| !part.is_empty());
        self.extensions.remove([what].into_iter().chain(parts).collect::<Vec<_>>().join(".").as_str())
    }

    /// A name or namespace: as it was written, unless an extension says otherwise.
    fn string(&mut self, written: &str, what: &str, of: Option<source::Attribute>) -> StringId {
        let stated = self.take(what, of).map(|stated| self.unescape(stated.value(), stated.value_span()));
        stated.and_then(|stated| self.note(stated)).unwrap_or_else(|| self.xml.strings.push(written))
    }

    fn unless_empty(&self, id: StringId) -> Option<StringId> {
        if self.xml.strings.text(id).is_empty() { None } else { Some(id) }
    }

    fn start(&mut self, element: Element<'a>, inherited: &[(&str, &str)]) {
        let file = self.unit.file;
        self.extensions
            .extend(element.attributes().filter(|it| it.namespace() == EXTENSIONS).map(|it| (it.name(), it)));
        self.take(super::VERBATIM, None);
        let declarations = self.declarations(element, inherited);
        let declarations = self.note(declarations).unwrap_or_default();
        let (namespace, name) =
            (self.string(element.namespace(), "namespace", None), self.string(element.name(), "name", None));

        let mut attributes = Vec::with_capacity(element.attributes().len());
        for written in element.attributes() {
            if self.is_compiled(written.namespace()) {
                let attribute = self.attribute(written, element);
                attributes.extend(self.note(attribute));
            }
        }
        let mut given = None;
        for child in element.elements().filter(|child| self.unit.is_inline(*child)) {
            let written = || element.attributes().map(|it| (it.namespace(), it.name())).collect();
            let attribute = self.inline_attribute(child, given.get_or_insert_with(written));
            attributes.extend(self.note(attribute));
        }
        if self.take("order", None).is_none() {
            let name = |it: &Attribute| (self.xml.text_or_empty(it.namespace), self.xml.strings.text(it.name));
            if self.dialect.conventions.keeps_order {
                attributes.sort_by_key(Attribute::sort_key);
            } else {
                attributes.sort_by_key(|it| (it.sort_key(), name(it)));
            }
        }
        let stated = self
            .take("style-index", None)
            .map(|it| it.value().parse().map_err(|_| file.error(it.value_span(), "expected a number")));
        let style_index =
            stated.and_then(|stated| self.note(stated)).unwrap_or_else(|| self.xml.usual_style_index(&attributes));
        for (name, unused) in self.extensions.drain() {
            self.diagnostics.push(
                file.warning(unused.name_span(), format!("`arscribe:{name}` applies to nothing here, and is ignored")),
            );
        }
        let (namespace, line) = (self.unless_empty(namespace), file.line_of(element.span().start));
        self.xml.nodes.push(xml::Node::Start(xml::Element {
            declarations,
            namespace,
            name,
            attributes,
            style_index,
            line,
        }));
    }

    fn is_compiled(&self, namespace: &str) -> bool {
        namespace != EXTENSIONS && (namespace != TOOLS || self.unit.is_verbatim)
    }

    fn declarations(&mut self, element: Element, inherited: &[(&str, &str)]) -> Parsed<Vec<Declaration>> {
        let mut pairs = Vec::new();
        if let Some(list) = self.take("xmlns", None) {
            let span = list.value_span();
            for (prefix, uri) in namespaces::split_list(list.value())
                .ok_or_else(|| self.unit.file.error(span, "expected `prefix=uri`"))?
            {
                pairs.push((self.unescape(prefix, span)?, self.unescape(uri, span)?));
            }
        } else {
            let outer =
                inherited.iter().copied().filter(|(prefix, _)| element.declarations().all(|(own, _)| own != *prefix));
            for (prefix, uri) in outer.chain(element.declarations()) {
                if self.is_compiled(uri) {
                    pairs.push((self.xml.strings.push(prefix), self.xml.strings.push(uri)));
                }
            }
        }
        Ok(pairs
            .into_iter()
            .map(|(prefix, uri)| Declaration { prefix: self.unless_empty(prefix), uri: self.unless_empty(uri) })
            .collect())
    }

    /// The id and the definition of the attribute with this name.
    fn resolve(&self, namespace: &str, name: &str, span: Span) -> Parsed<(ResId, &'a Attr)> {
        match find_attr(namespace, name, self.dialect.scope) {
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

    fn attribute(&mut self, written: source::Attribute<'a>, element: Element) -> Parsed<Attribute> {
        let (file, of, span) = (self.unit.file, Some(written), written.value_span());
        let (namespace, name) =
            (self.string(written.namespace(), "namespace", of), self.string(written.name(), "name", of));
        let stated_id = self.take("id", of);
        let exact = self.take("type", of);
        let stated_raw = self.take("raw", of);
        let no_raw = self.take("no-raw", of);
        let (id, attr) = match stated_id {
            None => self.resolve(written.namespace(), written.name(), written.name_span())?,
            Some(stated) => match parse_hex(stated.value()) {
                Some(id) => (ResId::from_bits(id), &ANYTHING),
                None => return Err(file.error(stated.value_span(), "expected an attribute's id, such as 0x01010000")),
            },
        };
        let exact = exact
            .map(|exact| Exact::parse(exact.value()).map_err(|fault| file.place(fault, exact.value_span())))
            .transpose()?;
        let place = |diagnostic| file.place(diagnostic, span);
        let ParsedLiteral { literal, warning } =
            match self.dialect.expand_macro(written.value(), attr, &mut self.xml.strings).map_err(place)? {
                Some(value) => ParsedLiteral { literal: Literal::Value(value), warning: None },
                None => self.dialect.parse(written.value(), attr, exact, Some(element)).map_err(place)?,
            };
        if let Some(warning) = warning {
            self.diagnostics.push(place(warning));
        }
        let value = match literal {
            Literal::Value(value) => value,
            Literal::String => Value::string(self.unescape(written.value(), span)?),
        };
        let raw = match (stated_raw, no_raw) {
            (Some(raw), _) => Some(self.unescape(raw.value(), raw.value_span())?),
            (None, Some(_)) => None,
            (None, None) if let Some(string) = value.as_string() => Some(string),
            (None, None) if self.raw_text.keeps(id) => Some(self.xml.strings.push(written.value())),
            (None, None) => None,
        };
        Ok(Attribute { namespace: self.unless_empty(namespace), name, id, raw, value })
    }

    /// The attribute that an `<aapt:attr>` stands for.
    fn inline_attribute(&mut self, element: Element<'a>, given: &mut HashSet<(&'a str, &'a str)>) -> Parsed<Attribute> {
        let fault = |message: &str| self.unit.file.error(element.span(), message);
        let written = element.attribute("name").ok_or_else(|| fault("<aapt:attr> needs a `name` attribute"))?;
        let UnitName { resource_type, name: resource } = match self.inline.get(&element.span().start) {
            Some(resource) if element.elements().count() == 1 => resource,
            _ => return Err(fault("<aapt:attr> must hold exactly one element, in a file under res/")),
        };
        let (namespace, name) = match written.value().split_once(':') {
            Some((prefix, name)) => (
                element.resolve_prefix(prefix).ok_or_else(|| fault("the prefix of this attribute is not declared"))?,
                name,
            ),
            None => ("", written.value()),
        };
        if !given.insert((namespace, name)) {
            return Err(fault("this attribute is given twice"));
        }
        let (id, _) = self.resolve(namespace, name, written.value_span())?;
        let target =
            Name { package: None, resource_type: *resource_type, name: resource }.resolve(self.dialect.scope)?;
        let raw = self.raw_text.keeps(id).then(|| self.xml.strings.push(&format!("@{resource_type}/{resource}")));
        let (namespace, name) = (self.xml.strings.push(namespace), self.xml.strings.push(name));
        Ok(Attribute {
            namespace: self.unless_empty(namespace),
            name,
            id,
            raw,
            value: self.dialect.reference(target, false),
        })
    }
}
