//! Text to compiled XML.

use foldhash::{HashMap, HashSet};

use super::unit::UnitName;
use super::{AttrFinder, HEADER_FLAGS, LONG_RES_AUTO, RawText, Unit, VERBATIM, compile_text, namespaces};
use crate::Diagnostic;
use crate::binary::xml::{self, ANDROID_NAMESPACE, Attribute, Declaration, FEATURE_FLAG, HeaderFlag, Xml};
use crate::binary::{StringId, Strings};
use crate::text::fingerprint::{FOR, Fingerprint, outdated};
use crate::text::markup::{EXTENSIONS, TOOLS, is_on};
use crate::text::source::{self, Element, Node, Span};
use crate::text::{Dialect, Name, escape};

pub(super) type Parsed<T> = Result<T, Diagnostic>;

/// Compiles a unit. The document is of use only if no error was added to `diagnostics`.
pub fn compile<'a>(unit: &Unit<'a>, dialect: Dialect<'a>, raw_text: RawText, diagnostics: &mut Vec<Diagnostic>) -> Xml {
    let inline =
        unit.inline_units().into_iter().filter_map(|inline| Some((inline.holder.span().start, inline.unit.resource?)));
    let xml = Xml { strings: Strings::with_capacity(128, unit.file.text().len().min(1 << 16)), nodes: Vec::new() };
    let mut compiler = Compiler {
        unit,
        dialect,
        attrs: AttrFinder {
            scope: dialect.scope,
            takes_long_res_auto: unit.takes_long_res_auto || dialect.conventions.is_format_1,
        },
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

pub(super) struct Compiler<'c, 'a> {
    pub unit: &'c Unit<'a>,
    pub dialect: Dialect<'a>,
    pub attrs: AttrFinder<'a>,
    pub raw_text: RawText,
    /// The type and name of the resource inside each `<aapt:attr>`, by where that starts.
    inline: HashMap<u32, UnitName>,
    pub xml: Xml,
    /// The current element's `arscribe:` attributes that have not been taken yet.
    extensions: HashMap<&'a str, source::Attribute<'a>>,
    pub diagnostics: &'c mut Vec<Diagnostic>,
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

    pub(super) fn unescape(&mut self, text: &str, span: Span) -> Parsed<StringId> {
        let mut outcome = Ok(());
        let id = self.xml.strings.push_with(|out| outcome = escape::read_attribute(text, out));
        outcome.map(|()| id).map_err(|error| self.unit.file.place_within(span, text, error.offset, error.fault))
    }

    /// Takes `arscribe:what`, or for an attribute, `arscribe:what.prefix.name`.
    pub(super) fn take(&mut self, what: &str, of: Option<source::Attribute>) -> Option<source::Attribute<'a>> {
        if self.extensions.is_empty() {
            return None;
        }
        let parts = of.into_iter().flat_map(|of| [of.prefix(), of.name()]).filter(|part| !part.is_empty());
        self.extensions.remove([what].into_iter().chain(parts).collect::<Vec<_>>().join(".").as_str())
    }

    pub(super) fn unless_empty(&self, id: StringId) -> Option<StringId> {
        if self.xml.strings.text(id).is_empty() { None } else { Some(id) }
    }

    fn start(&mut self, element: Element<'a>, inherited: &[(&str, &str)]) {
        let file = self.unit.file;
        self.extensions
            .extend(element.attributes().filter(|it| it.namespace() == EXTENSIONS).map(|it| (it.name(), it)));
        if self.xml.nodes.is_empty() {
            for read_by_unit in [VERBATIM, HEADER_FLAGS, LONG_RES_AUTO] {
                let habit = self.take(read_by_unit, None);
                self.note(is_on(habit, file));
            }
        }
        let declarations = self.declarations(element, inherited);
        let declarations = self.note(declarations).unwrap_or_default();
        let namespace = self.element_namespace(element);
        let namespace = self.note(namespace).and_then(|namespace| self.unless_empty(namespace));
        let stated_name = self.take("name", None);
        let name = self.name(stated_name, element.name());
        let name = self.note(name).unwrap_or_else(|| self.xml.strings.push(element.name()));

        let mut attributes = Vec::with_capacity(element.attributes().len());
        let (mut flag, mut marked_style, mut unmarked) = (None, None, Vec::new());
        for written in element.attributes() {
            if self.unit.has_header_flags && (written.namespace(), written.name()) == (ANDROID_NAMESPACE, FEATURE_FLAG)
            {
                let parsed = self.header_flag(written);
                flag = self.note(parsed);
            } else if self.is_compiled(written.namespace()) {
                let is_style = self.take("is-style", Some(written)).and_then(|mark| self.note(is_on(Some(mark), file)));
                let attribute = self.attribute(written, element);
                let Some(attribute) = self.note(attribute) else { continue };
                match is_style {
                    Some(true) => marked_style = Some(attribute.name),
                    Some(false) => unmarked.push(attribute.name),
                    None => {}
                }
                attributes.push(attribute);
            }
        }
        let mut given = None;
        for child in element.elements().filter(|child| self.unit.is_inline(*child)) {
            let written = || element.attributes().map(|it| (it.namespace(), it.name())).collect();
            let attribute = self.inline_attribute(child, given.get_or_insert_with(written));
            attributes.extend(self.note(attribute));
        }
        let style_index = self.arrange(&mut attributes, marked_style, &unmarked);
        for (name, unused) in self.extensions.drain() {
            self.diagnostics.push(
                file.warning(unused.name_span(), format!("`arscribe:{name}` applies to nothing here, and is ignored")),
            );
        }
        let line = file.line_of(element.span().start);
        let start = xml::Element { declarations, namespace, name, attributes, style_index, flag, line };
        self.xml.nodes.push(xml::Node::Start(start));
    }

    /// A stated namespace holds until the element is given a prefix.
    fn element_namespace(&mut self, element: Element) -> Parsed<StringId> {
        let mut stated = self.take("namespace", None);
        if let Some(annotation) = stated
            && element.namespace() != element.resolve_prefix("").unwrap_or("")
        {
            self.diagnostics.push(outdated(annotation, "namespace", self.unit.file));
            stated = None;
        }
        self.stated_or(stated, element.namespace())
    }

    fn header_flag(&mut self, written: source::Attribute) -> Parsed<HeaderFlag> {
        let negated = written.value().strip_prefix('!');
        let name = self.unescape(negated.unwrap_or(written.value()), written.value_span())?;
        Ok(HeaderFlag { name, is_negated: negated.is_some() })
    }

    /// Puts an element's attributes in order, and returns its style index. `marked_style` is the name of the attribute
    /// for which `arscribe:is-style` is true, and `unmarked` has those for which it is false.
    fn arrange(&mut self, attributes: &mut [Attribute], marked_style: Option<StringId>, unmarked: &[StringId]) -> u16 {
        let file = self.unit.file;
        let (mut order, mut stated_index) = (self.take("order", None), self.take("style-index", None));
        // Android may miss an attribute that is out of order, and an index may now be that of another attribute.
        if let Some(stated) = self.take(FOR, None)
            && !Fingerprint::of_attributes(attributes, &self.xml).matches(stated)
        {
            let ignored = order.take().into_iter().chain(stated_index.take());
            self.diagnostics.extend(ignored.map(|annotation| outdated(annotation, "attributes", file)));
        }
        if order.is_none() {
            let name = |it: &Attribute| (self.xml.text_or_empty(it.namespace), self.xml.strings.text(it.name));
            if self.dialect.conventions.keeps_order {
                attributes.sort_by_key(Attribute::sort_key);
            } else {
                attributes.sort_by_key(|it| (it.sort_key(), name(it)));
            }
        }
        if let Some(stated) = stated_index {
            let index = stated.value().parse().map_err(|_| file.error(stated.value_span(), "expected a number"));
            return self.note(index).unwrap_or(0);
        }
        let usual = self.xml.usual_style_index(attributes);
        if usual > 0 && !unmarked.contains(&attributes[usize::from(usual) - 1].name) {
            return usual;
        }
        attributes.iter().position(|it| Some(it.name) == marked_style).map_or(0, |at| (at + 1) as u16)
    }

    fn is_compiled(&self, namespace: &str) -> bool {
        namespace != EXTENSIONS && (namespace != TOOLS || self.unit.is_verbatim)
    }

    fn declarations(&mut self, element: Element, inherited: &[(&str, &str)]) -> Parsed<Vec<Declaration>> {
        let mut pairs = Vec::new();
        let mut list = self.take("xmlns", None);
        let written = element.declarations().filter(|(_, uri)| self.is_compiled(uri));
        let fingerprint = list.map(|_| Fingerprint::of_declarations(written));
        if let Some(stated) = self.take("for.xmlns", None)
            && fingerprint.is_some_and(|fingerprint| !fingerprint.matches(stated))
        {
            self.diagnostics.extend(list.take().map(|list| outdated(list, "declarations", self.unit.file)));
        }
        if let Some(list) = list {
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
