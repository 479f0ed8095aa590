//! Compiled XML to indented text.

use std::fmt::{Display, Write};
use std::ops::Range;

use foldhash::HashSet;

use super::namespaces::{self, Namespaces};
use super::tag_layout::{TagLayout, sort_by_name};
use super::{
    AttrFinder, HEADER_FLAGS, LONG_RES_AUTO, RawText, VERBATIM, compile_text, is_long_res_auto, keeps_escapes,
    legal_name,
};
use crate::Limits;
use crate::binary::ResId;
use crate::binary::xml::{ANDROID_NAMESPACE, Attribute, Element, FEATURE_FLAG, HeaderFlag, Node, Xml};
use crate::error::{Result, bail};
use crate::text::fingerprint::{FOR, Fingerprint};
use crate::text::markup::{self, AAPT, DECLARATION, INDENT, TOOLS};
use crate::text::source::is_xml_char;
use crate::text::{Dialect, escape};

/// Deeper elements are indented no further.
const MAX_INDENT: usize = 64;

pub struct Printed {
    pub text: String,
    /// The settings under which the text compiles back; there is at least one.
    pub raw_text: Vec<RawText>,
    /// Whether the text has an `android:featureFlag`.
    pub shows_feature_flags: bool,
}

pub fn print(xml: &Xml, dialect: Dialect, limits: &Limits) -> Result<Printed> {
    let layout = if dialect.is_apktool_style() { TagLayout::Apktool } else { TagLayout::Studio };
    print_as(xml, fitting_raw_text(xml), layout, dialect, limits)
}

/// Prints a manifest as Apktool leaves one that it has taken the versions out of.
pub fn print_as_rewritten(xml: &Xml, dialect: Dialect, limits: &Limits) -> Result<Printed> {
    print_as(xml, fitting_raw_text(xml), TagLayout::ApktoolRewritten, dialect, limits)
}

/// The text is for the first of `raw_text`, and annotates what does not fit that.
pub(super) fn print_as(
    xml: &Xml,
    mut raw_text: Vec<RawText>,
    layout: TagLayout,
    dialect: Dialect,
    limits: &Limits,
) -> Result<Printed> {
    let mut attributes = xml.elements().flat_map(|(_, element)| &element.attributes);
    let takes_long_res_auto =
        attributes.any(|it| it.id != ResId::NONE && is_long_res_auto(xml.text_or_empty(it.namespace)));
    let mut printer = Printer {
        xml,
        dialect,
        attrs: AttrFinder { scope: dialect.scope, takes_long_res_auto },
        limits,
        layout,
        raw_text: raw_text[0],
        has_header_flags: xml.has_header_flags(),
        shows_feature_flags: false,
        adds_escapes: false,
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
    if printer.adds_escapes && printer.raw_text != RawText::Source {
        raw_text.retain(|setting| *setting != RawText::Source);
    }
    Ok(Printed { text: printer.out + "\n", raw_text, shows_feature_flags: printer.shows_feature_flags })
}

/// The settings that every attribute fits, or else the one that most fit.
fn fitting_raw_text(xml: &Xml) -> Vec<RawText> {
    let mut misfits = RawText::ALL.map(|setting| (0usize, setting));
    for attribute in xml.elements().flat_map(|(_, element)| &element.attributes) {
        let has_escapes = keeps_escapes(attribute, &xml.strings);
        for (count, setting) in &mut misfits {
            let fits = match attribute.value.as_string() {
                Some(_) => !has_escapes || *setting == RawText::Source,
                None => setting.keeps(attribute.id) == attribute.raw.is_some(),
            };
            *count += usize::from(!fits);
        }
    }
    let fewest = misfits.iter().map(|(count, _)| *count).min().unwrap_or(0);
    let best = misfits.into_iter().filter(|(count, _)| *count == fewest).map(|(_, setting)| setting);
    best.take(if fewest == 0 { RawText::ALL.len() } else { 1 }).collect()
}

pub(super) struct Printer<'a> {
    pub xml: &'a Xml,
    pub dialect: Dialect<'a>,
    pub attrs: AttrFinder<'a>,
    limits: &'a Limits,
    layout: TagLayout,
    pub raw_text: RawText,
    pub has_header_flags: bool,
    /// Whether an `android:featureFlag` has been printed.
    pub shows_feature_flags: bool,
    /// Whether a string has been printed with an escape, which [`RawText::Source`] would add to its raw text.
    pub adds_escapes: bool,
    out: String,
    pub namespaces: Namespaces,
    /// Where in `out` the name of each open element is.
    open: Vec<Range<usize>>,
    /// The attributes of the tag being written, and where each starts.
    pub tag: String,
    pub fields: Vec<usize>,
    /// Hashes of the attribute names in that tag.
    pub keys: HashSet<u64>,
    root_end: usize,
    /// Whether the root must declare the extensions. In Apktool's layouts each tag that has one does so instead.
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
                    self.out.push_str("<arscribe:text");
                    if self.layout == TagLayout::Studio {
                        self.uses_extensions = true;
                    } else {
                        self.out.extend([" ", &markup::extensions_declaration()]);
                    }
                    markup::push_text_attribute(&mut self.out, "value", self.xml.strings.text(*text));
                    self.out.push_str(" />");
                }
                (Node::Start(element), _) => {
                    self.start_tag(element)?;
                    let is_empty = matches!(nodes.get(at + 1), Some(Node::End));
                    self.out.push_str(if is_empty { self.layout.end_of_empty() } else { ">" });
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
            let habits = [
                (VERBATIM, has_compiler_markup(xml)),
                (HEADER_FLAGS, self.has_header_flags),
                (LONG_RES_AUTO, self.attrs.takes_long_res_auto),
            ];
            for (habit, _) in habits.into_iter().filter(|(_, applies)| *applies) {
                self.extension(habit, "", true);
            }
        }
        if let Some(flag) = element.flag {
            self.header_flag(flag)?;
        }
        // Where no attribute is named `style`, a mark on the one that serves as such follows it through edits.
        let (style_index, usual_index) = (element.style_index, xml.usual_style_index(&element.attributes));
        let marks_style = usual_index == 0 && usize::from(style_index) <= element.attributes.len();
        for (number, attribute) in (1..).zip(&element.attributes) {
            self.attribute(attribute, marks_style && number == usize::from(style_index));
            self.check_size()?;
        }
        let is_unsorted = !element.attributes.is_sorted_by_key(Attribute::sort_key);
        let states_index = style_index != usual_index && !marks_style;
        if is_unsorted {
            self.extension("order", "", "written");
        }
        if states_index {
            self.extension("style-index", "", style_index);
        }
        if is_unsorted || states_index {
            self.extension(FOR, "", Fingerprint::of_attributes(&element.attributes, xml));
        }
        let written = || self.namespaces.declared().iter().map(|(prefix, uri)| (prefix.as_str(), uri.as_str()));
        if !declarations().eq(written()) {
            let fingerprint = Fingerprint::of_declarations(written());
            self.extension("xmlns", "", namespaces::print_list(declarations()));
            self.extension(FOR, "xmlns", fingerprint);
        }

        let declared = self.namespaces.declared().iter().map(|(prefix, uri)| {
            let mut field = if prefix.is_empty() { "xmlns=\"".to_owned() } else { format!("xmlns:{prefix}=\"") };
            markup::push_verbatim(&mut field, uri);
            field + "\""
        });
        let mut declared: Vec<String> = declared.collect();
        if self.layout != TagLayout::Studio && std::mem::take(&mut self.uses_extensions) {
            declared.push(markup::extensions_declaration());
        }
        let ends = self.fields.iter().skip(1).copied().chain([self.tag.len()]);
        let mut fields: Vec<&str> = self.fields.iter().zip(ends).map(|(&start, end)| &self.tag[start..end]).collect();
        // An annotation may depend on the order, and then it stays.
        if self.layout == TagLayout::ApktoolRewritten && fields.len() == element.attributes.len() {
            sort_by_name(&mut fields, &element.attributes);
        }
        let depth = self.open.len().saturating_sub(1).min(MAX_INDENT - 1);
        self.layout.push_fields(&mut self.out, &declared, &fields, depth);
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
    pub(super) fn extension(&mut self, what: &str, key: &str, value: impl Display) {
        self.uses_extensions = true;
        self.fields.push(self.tag.len());
        _ = write!(
            self.tag,
            "arscribe:{what}{}{}=\"{value}\"",
            if key.is_empty() { "" } else { "." },
            key.replace(':', ".")
        );
    }

    pub(super) fn text_extension(&mut self, what: &str, key: &str, text: &str) {
        let mut escaped = String::new();
        escape::push_attribute(&mut escaped, text);
        self.extension(what, key, escaped);
    }

    /// Adds a flag from the element's header as the attribute that it was in source.
    fn header_flag(&mut self, flag: HeaderFlag) -> Result<()> {
        let Some(prefix) = self.namespaces.prefix_for(ANDROID_NAMESPACE) else {
            bail!(Unsupported, "it declares too many namespaces for a feature flag to be written");
        };
        self.fields.push(self.tag.len());
        self.tag.extend([prefix, ":", FEATURE_FLAG, "=\"", if flag.is_negated { "!" } else { "" }]);
        let name = self.xml.strings.text(flag.name);
        let push = if name.starts_with(['!', '@']) { escape::push_guarded_attribute } else { escape::push_attribute };
        push(&mut self.tag, name);
        self.tag.push('"');
        self.shows_feature_flags = true;
        Ok(())
    }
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
