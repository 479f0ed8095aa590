//! Compiled XML to indented text.

use std::borrow::Cow;
use std::fmt::{Display, Write};
use std::ops::Range;

use foldhash::HashSet;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::namespaces::{self, Namespaces};
use super::{AttrLookup, RawText, VERBATIM, compile_text, find_attr};
use crate::Limits;
use crate::binary::ResId;
use crate::binary::xml::{Attribute, Element, Node, Xml};
use crate::error::Result;
use crate::symbols::{Attr, Formats, Found, ResourceType};
use crate::text::literal::{ANYTHING, Exact};
use crate::text::markup::{
    self, AAPT, DECLARATION, INDENT, NamespacePackage, OWN_PACKAGE, PRIVATE_OF_PACKAGE, PUBLIC_OF_PACKAGE, TOOLS,
};
use crate::text::source::{is_xml_char, is_xml_name};
use crate::text::{Dialect, escape};

/// Deeper elements are indented no further.
const MAX_INDENT: usize = 64;

pub struct Printed {
    pub text: String,
    /// The settings under which the text compiles back; there is at least one.
    pub raw_text: Vec<RawText>,
}

pub fn print(xml: &Xml, dialect: Dialect, limits: &Limits) -> Result<Printed> {
    let raw_text = fitting_raw_text(xml);
    let mut printer = Printer {
        xml,
        dialect,
        limits,
        raw_text: raw_text[0],
        out: String::with_capacity(256 * xml.nodes.len()),
        namespaces: Namespaces::default(),
        open: Vec::new(),
        tag: String::new(),
        fields: Vec::new(),
        keys: HashSet::default(),
        root_end: 0,
        uses_extensions: false,
    };
    printer.out.push_str(DECLARATION);
    printer.nodes()?;
    if printer.uses_extensions {
        markup::declare_extensions(&mut printer.out, printer.root_end);
    }
    Ok(Printed { text: printer.out + "\n", raw_text })
}

/// The settings that every attribute fits, or else the one that most fit.
fn fitting_raw_text(xml: &Xml) -> Vec<RawText> {
    let typed =
        || xml.elements().flat_map(|(_, element)| &element.attributes).filter(|it| it.value.as_string().is_none());
    let misfits =
        RawText::ALL.map(|setting| (typed().filter(|it| setting.keeps(it.id) != it.raw.is_some()).count(), setting));
    let fewest = misfits.iter().map(|(count, _)| *count).min().unwrap_or(0);
    let best = misfits.into_iter().filter(|(count, _)| *count == fewest).map(|(_, setting)| setting);
    best.take(if fewest == 0 { RawText::ALL.len() } else { 1 }).collect()
}

struct Printer<'a> {
    xml: &'a Xml,
    dialect: Dialect<'a>,
    limits: &'a Limits,
    raw_text: RawText,
    out: String,
    namespaces: Namespaces,
    /// Where in `out` the name of each open element is.
    open: Vec<Range<usize>>,
    /// The attributes of the tag being written, and where each starts.
    tag: String,
    fields: Vec<usize>,
    /// Hashes of the attribute names in that tag.
    keys: HashSet<u64>,
    root_end: usize,
    uses_extensions: bool,
}

impl<'a> Printer<'a> {
    fn nodes(&mut self) -> Result<()> {
        let nodes = &self.xml.nodes;
        // Indentation beside text would become part of it.
        let mut follows_text = false;
        for (at, node) in nodes.iter().enumerate() {
            // Text that would not compile back as it is goes into an `<arscribe:text>` instead.
            let inline = match node {
                Node::Text { text, .. } if !follows_text => {
                    Some(self.xml.strings.text(*text)).filter(|it| compiles_back(it))
                }
                _ => None,
            };
            let closes_empty = matches!(nodes[..=at], [.., Node::Start(_), Node::End]);
            if at > 0 && !follows_text && inline.is_none() && !closes_empty {
                let depth = self.open.len();
                self.new_line(if matches!(node, Node::End) { depth.saturating_sub(1) } else { depth });
            }
            follows_text = inline.is_some();
            match (node, inline) {
                (_, Some(text)) => markup::push_verbatim(&mut self.out, text),
                (Node::Text { text, .. }, None) => {
                    self.uses_extensions = true;
                    self.out.push_str("<arscribe:text");
                    markup::push_text_attribute(&mut self.out, "value", self.xml.strings.text(*text));
                    self.out.push_str(" />");
                }
                (Node::Start(element), _) => {
                    self.start_tag(element)?;
                    self.out.push_str(if matches!(nodes.get(at + 1), Some(Node::End)) { " />" } else { ">" });
                }
                (Node::End, _) => self.end_tag(closes_empty),
            }
            self.check_size()?;
        }
        Ok(())
    }

    /// Names and prefixes are written out at each use, so text can be far larger than what it stands for.
    fn check_size(&self) -> Result<()> {
        self.limits.check_resource_size("its text would have", (self.out.len() + self.tag.len()) as u64)
    }

    fn new_line(&mut self, depth: usize) {
        self.out.push('\n');
        self.out.extend(std::iter::repeat_n(INDENT, depth.min(MAX_INDENT)));
    }

    fn end_tag(&mut self, is_empty: bool) {
        self.namespaces.leave();
        let Some(name) = self.open.pop() else { return };
        if !is_empty {
            self.out.push_str("</");
            self.out.extend_from_within(name);
            self.out.push('>');
        }
    }

    fn start_tag(&mut self, element: &'a Element) -> Result<()> {
        let xml = self.xml;
        let declarations =
            || element.declarations.iter().map(|it| (xml.text_or_empty(it.prefix), xml.text_or_empty(it.uri)));
        self.namespaces.enter(declarations());
        self.tag.clear();
        self.fields.clear();
        self.keys.clear();
        self.element_name(element);
        if self.open.len() == 1 {
            self.root_end = self.out.len();
            self.declare_stripped_namespaces();
            if has_compiler_markup(xml) {
                self.extension(VERBATIM, "", true);
            }
        }
        for attribute in &element.attributes {
            self.attribute(attribute);
            self.check_size()?;
        }
        if !element.attributes.is_sorted_by_key(Attribute::sort_key) {
            self.extension("order", "", "written");
        }
        if element.style_index != xml.usual_style_index(&element.attributes) {
            self.extension("style-index", "", element.style_index);
        }
        if !declarations().eq(self.namespaces.declared().iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str()))) {
            self.extension("xmlns", "", namespaces::print_list(declarations()));
        }

        let declared = self.namespaces.declared().iter().map(|(prefix, uri)| {
            let mut field = if prefix.is_empty() { "xmlns=\"".to_owned() } else { format!("xmlns:{prefix}=\"") };
            markup::push_verbatim(&mut field, uri);
            Cow::Owned(field + "\"")
        });
        let ends = self.fields.iter().skip(1).copied().chain([self.tag.len()]);
        let fields = self.fields.iter().zip(ends).map(|(&start, end)| Cow::Borrowed(&self.tag[start..end]));
        // As Android Studio lays it out: the first declaration or a lone attribute by the name, the others below.
        let first_stays = declared.len() > 0 || self.fields.len() == 1;
        for (number, field) in declared.chain(fields).enumerate() {
            if number == 0 && first_stays {
                self.out.push(' ');
            } else {
                self.out.push('\n');
                self.out.extend(std::iter::repeat_n(INDENT, self.open.len().min(MAX_INDENT)));
            }
            self.out.push_str(&field);
        }
        Ok(())
    }

    /// Some obfuscators remove every `xmlns` declaration. The root then declares all the namespaces that the file uses.
    fn declare_stripped_namespaces(&mut self) {
        let xml = self.xml;
        if xml.elements().all(|(_, element)| element.declarations.is_empty()) {
            for namespace in xml.elements().flat_map(|(_, element)| &element.attributes).filter_map(|it| it.namespace) {
                self.namespaces.prefix_for(xml.strings.text(namespace));
            }
        }
    }

    fn element_name(&mut self, element: &Element) {
        let (namespace, name) = (self.xml.text_or_empty(element.namespace), self.xml.strings.text(element.name));
        self.out.push('<');
        let start = self.out.len();
        if namespace != self.namespaces.default_uri() {
            match self.namespaces.prefix_for(namespace) {
                Some(prefix) => self.out.extend([prefix, ":"]),
                None => self.text_extension("namespace", "", namespace),
            }
        }
        let legal = legal_name(name);
        self.out.push_str(&legal);
        if legal != name {
            self.text_extension("name", "", name);
        }
        self.open.push(start..self.out.len());
    }

    /// Adds `arscribe:what="value"` to the tag, or with a key, `arscribe:what.key="value"`.
    fn extension(&mut self, what: &str, key: &str, value: impl Display) {
        self.uses_extensions = true;
        self.fields.push(self.tag.len());
        _ = write!(
            self.tag,
            "arscribe:{what}{}{}=\"{value}\"",
            if key.is_empty() { "" } else { "." },
            key.replace(':', ".")
        );
    }

    fn text_extension(&mut self, what: &str, key: &str, text: &str) {
        let mut escaped = String::new();
        escape::push_attribute(&mut escaped, text);
        self.extension(what, key, escaped);
    }

    /// The namespace and name to print for an attribute. Android goes by the id, so obfuscators blank or garble the
    /// name; it is then taken from the `attr` with that id.
    fn shown_name(&self, attribute: &Attribute) -> (Cow<'a, str>, Cow<'a, str>) {
        let (namespace, name) = (self.xml.text_or_empty(attribute.namespace), self.xml.strings.text(attribute.name));
        let scope = self.dialect.scope;
        let is_sound = NamespacePackage::of(namespace).is_some() && is_xml_name(name);
        // An id that is private in one ROM can be a different, public attribute in a later Android. So a name that
        // looks intact is replaced only by one from this APK's own table, never by one from a framework.
        let better = scope.symbols.by_id(attribute.id).filter(|found| {
            found.symbol.resource_type == ResourceType::Attr
                && is_xml_name(&found.symbol.name)
                && (!is_sound || scope.is_home(found.package))
        });
        match better {
            None => (namespace.into(), legal_name(name)),
            Some(Found { symbol, .. }) if is_sound => (namespace.into(), Cow::Borrowed(&*symbol.name)),
            Some(Found { package, symbol }) => {
                let base = if symbol.is_public { PUBLIC_OF_PACKAGE } else { PRIVATE_OF_PACKAGE };
                let is_app = scope.is_home(package) && package.id != ResId::FRAMEWORK;
                (
                    if is_app { OWN_PACKAGE.into() } else { format!("{base}{}", package.name).into() },
                    Cow::Borrowed(&*symbol.name),
                )
            }
        }
    }

    fn attribute(&mut self, attribute: &Attribute) {
        let (mut namespace, mut name) = self.shown_name(attribute);
        let start = self.tag.len();
        self.fields.push(start);
        match self.namespaces.prefix_for(&namespace) {
            Some(prefix) => self.tag.extend([prefix, ":"]),
            None => namespace = "".into(),
        }
        let name_start = self.tag.len();
        self.tag.push_str(&name);
        // `a:b` and `a.b` count as one name, since they would share their extensions.
        let hash = |key: &str| key.split([':', '.']).fold(0, |hash, part| xxh3_64_with_seed(part.as_bytes(), hash));
        while &self.tag[start..] == "xmlns" || !self.keys.insert(hash(&self.tag[start..])) {
            _ = write!(self.tag, "_{}", self.fields.len());
            name = self.tag[name_start..].to_owned().into();
        }
        let key = start..self.tag.len();

        // Unless the printed name leads back to the attribute's id, an extension has to state the id.
        let (is_named, attr) = match find_attr(&namespace, &name, self.dialect.scope) {
            AttrLookup::Plain => (attribute.id == ResId::NONE, &ANYTHING),
            AttrLookup::Defined(Found { symbol, .. }) if symbol.id == attribute.id => {
                (true, symbol.attr.as_ref().unwrap_or(&ANYTHING))
            }
            AttrLookup::Defined(_) | AttrLookup::Undefined => (false, &ANYTHING),
        };
        self.tag.push_str("=\"");
        let PrintedValue { exact, implied_raw } = self.value(attribute, attr);
        let value = key.end + 2..self.tag.len();
        self.tag.push('"');

        let raw = attribute.raw.map(|raw| self.xml.strings.text(raw));
        let has_odd_raw = match implied_raw {
            ImpliedRaw::Right => false,
            ImpliedRaw::Wrong => true,
            ImpliedRaw::Text => raw != Some(&self.tag[value]),
        };
        let (own_namespace, own_name) =
            (self.xml.text_or_empty(attribute.namespace), self.xml.strings.text(attribute.name));
        if exact.is_none() && is_named && !has_odd_raw && namespace == own_namespace && name == own_name {
            return;
        }
        let key = &self.tag[key].to_owned();
        if let Some(exact) = exact {
            self.extension("type", key, exact);
        }
        if !is_named {
            self.extension("id", key, attribute.id);
        }
        for (what, own, shown) in [("namespace", own_namespace, namespace), ("name", own_name, name)] {
            if own != shown {
                self.text_extension(what, key, own);
            }
        }
        match raw {
            _ if !has_odd_raw => {}
            Some(raw) => self.text_extension("raw", key, raw),
            None => self.extension("no-raw", key, true),
        }
    }

    /// Adds an attribute's value to the tag.
    fn value(&mut self, attribute: &Attribute, attr: &Attr) -> PrintedValue {
        let raw = attribute.raw.map(|raw| self.xml.strings.text(raw));
        let right_if = |is_right| if is_right { ImpliedRaw::Right } else { ImpliedRaw::Wrong };
        if let Some(text) = self.xml.strings.text_of(attribute.value) {
            if self.dialect.looks_typed(text, attr) {
                escape::push_guarded_attribute(&mut self.tag, text);
            } else {
                escape::push_attribute(&mut self.tag, text);
            }
            let exact = if attr.formats.allows(Formats::STRING) { None } else { Some(Exact::STRING) };
            return PrintedValue { exact, implied_raw: right_if(raw == Some(text)) };
        }
        let keeps_raw = self.raw_text.keeps(attribute.id);
        // Where the compiler kept the text that the author wrote, print that, as long as it gives the same value.
        if keeps_raw
            && let Some(raw) = raw
            && raw.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic())
            && self.dialect.parse_typed(raw, attr, None) == Ok(Some(attribute.value))
        {
            markup::push_verbatim(&mut self.tag, raw);
            return PrintedValue { exact: None, implied_raw: ImpliedRaw::Right };
        }
        PrintedValue {
            exact: self.dialect.print(&mut self.tag, attribute.value, attr),
            implied_raw: if keeps_raw { ImpliedRaw::Text } else { right_if(raw.is_none()) },
        }
    }
}

/// What an attribute may need beside its printed value.
struct PrintedValue {
    /// Its `arscribe:type`, if the text alone would give another value.
    exact: Option<Exact>,
    implied_raw: ImpliedRaw,
}

/// Whether compiling the printed attribute would give it the raw text that it has now.
enum ImpliedRaw {
    Right,
    Wrong,
    /// It would get the printed text, which the caller has to compare.
    Text,
}

/// Whether text between elements can be written plainly.
fn compiles_back(text: &str) -> bool {
    text.chars().all(is_xml_char) && compile_text(text).as_deref() == Some(text)
}

/// Whether a compiled file has `tools:` or `aapt:` names, which a compiler would have removed.
fn has_compiler_markup(xml: &Xml) -> bool {
    let is_tools = |namespace| xml.text_or_empty(namespace) == TOOLS;
    xml.elements().any(|(_, element)| {
        xml.text_or_empty(element.namespace) == AAPT
            || element.declarations.iter().any(|declaration| is_tools(declaration.uri))
            || element.attributes.iter().any(|attribute| is_tools(attribute.namespace))
    })
}

/// The name, or the nearest that XML allows.
fn legal_name(name: &str) -> Cow<'_, str> {
    if is_xml_name(name) {
        return name.into();
    }
    let kept = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    if is_xml_name(&kept) { kept.into() } else { format!("_{kept}").into() }
}
