//! Values to text.

use std::fmt::Write;

use super::dynamic_ids::{DynamicIds, REFERENCES};
use super::id_value::{Filler, ID_VALUE, OTHER_IDS};
use super::root_lists::{ByName, as_attribute};
use super::{COPIES, ITEM_ELEMENTS};
use crate::Limits;
use crate::binary::table::{Body, Entry, Group, Package, Policy, Type, Variant};
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::binary::{ResId, Strings, Value};
use crate::error::Result;
use crate::symbols::{Attr, Formats, ResourceType, Symbol, bit_names};
use crate::text::escape::Quoting;
use crate::text::fingerprint::{FOR, Fingerprint};
use crate::text::literal::Exact;
use crate::text::markup::{self, DECLARATION, INDENT, push_attribute, push_text_attribute};
use crate::text::{Conventions, Dialect, escape, styled};

/// Keeps the search for a value's earlier copy short, however many chunks a type has.
const MAX_SEARCHED_GROUPS: usize = 1024;

/// Some of one group's entries.
pub struct Section<'a> {
    pub kind: &'a Type,
    pub variant: &'a Variant,
    pub entries: Vec<&'a Entry>,
}

/// A `<resources>` file being written.
pub(super) struct Printer<'a> {
    pub out: String,
    pub dialect: Dialect<'a>,
    pub strings: &'a Strings,
    /// A bag stops at this length of `out`. Names are written out at each use, so one bag's text can be huge.
    pub room: u64,
    /// A value's text, which is worked out before the end of its start tag.
    content: String,
    /// The `arscribe:for` of the open start tag, which several annotations may ask for.
    pub fingerprint: Option<Fingerprint>,
    /// What the root says that its ids hold.
    id_value: Filler,
    /// What the root says of single resources, in Apktool's style.
    other_ids: ByName<Filler>,
    copies: ByName<u32>,
    dynamic_ids: DynamicIds,
    uses_extensions: bool,
    uses_android: bool,
}

/// The entry that is being printed as an element.
#[derive(Clone, Copy)]
pub(super) struct PrintedEntry<'a> {
    pub symbol: &'a Symbol,
    variant: &'a Variant,
    entry: &'a Entry,
    /// A device takes the value of an earlier copy instead.
    is_hidden: bool,
}

pub fn print_values(
    package: &Package,
    sections: &[Section],
    strings: &Strings,
    dialect: Dialect,
    limits: &Limits,
) -> Result<String> {
    let mut printer = Printer::new(strings, dialect, sections.iter().map(|section| section.entries.len()).sum());
    printer.room = limits.max_resource_size;
    let ids = sections.iter().filter(|section| ResourceType::of(section.kind) == ResourceType::Id);
    printer.id_value = Filler::usual(ids.flat_map(|section| section.entries.iter().copied()), strings);
    let mut entries: Vec<(&Section, &Entry)> =
        sections.iter().flat_map(|section| section.entries.iter().map(move |entry| (section, *entry))).collect();
    let id_of = |(section, entry): &(&Section, &Entry)| package.id_of(section.kind, entry.index);
    if dialect.is_apktool_style() {
        entries.sort_by_key(id_of);
        if !dialect.conventions.dynamic_packages.contains(&ResId::FRAMEWORK) {
            printer.dynamic_ids = DynamicIds::of(sections);
        }
    }
    // The root lists by name, so only a resource that is in the file once, and where all are of one type.
    let has_one_type = sections.windows(2).all(|pair| std::ptr::eq(pair[0].kind, pair[1].kind));
    let uses_root_lists = dialect.is_apktool_style() && has_one_type;
    for same_id in entries.chunk_by(|a, b| id_of(a) == id_of(b)) {
        let may_be_listed = uses_root_lists && same_id.len() == 1;
        for &(Section { kind, variant, .. }, entry) in same_id {
            let Some(symbol) = dialect.scope.home.and_then(|home| home.by_id(package.id_of(kind, entry.index))) else {
                continue;
            };
            let hides_it = |group: &Group| {
                let other = &group.variant;
                other.copy < variant.copy
                    && (&other.config, &other.flag) == (&variant.config, &variant.flag)
                    && group.entry(entry.index).is_some()
            };
            let is_hidden = variant.copy > 0 && kind.groups.iter().take(MAX_SEARCHED_GROUPS).any(hides_it);
            if may_be_listed && variant.copy > 0 && !is_hidden {
                printer.copies.insert(&symbol.name, variant.copy);
            }
            let printed = PrintedEntry { symbol, variant, entry, is_hidden };
            let filler = if symbol.resource_type == ResourceType::Id { Filler::of(&entry.body, strings) } else { None };
            match (filler, &entry.body) {
                (Some(filler), _) if filler == printer.id_value => printer.id(printed, None),
                (Some(filler), _) if may_be_listed => {
                    printer.other_ids.insert(&symbol.name, filler);
                    printer.id(printed, None);
                }
                (Some(Filler::Value(exact)), _) => printer.id(printed, Some(exact)),
                (_, Body::Value(value)) => printer.item(printed, *value),
                (_, Body::Bag(bag)) => printer.bag(printed, bag),
            }
            limits.check_resource_size("its text would have", printer.out.len() as u64)?;
        }
    }
    Ok(printer.finish())
}

pub fn print_overlayables(package: &Package, dialect: Dialect) -> String {
    let strings = Strings::default();
    let mut printer = Printer::new(&strings, dialect, 0);
    let out = &mut printer.out;
    for overlayable in &package.overlayables {
        out.extend([INDENT, "<overlayable"]);
        push_text_attribute(out, "name", &overlayable.name);
        if !overlayable.actor.is_empty() {
            push_text_attribute(out, "actor", &overlayable.actor);
        }
        out.push_str(">\n");
        for Policy { flags, resources } in &overlayable.policies {
            _ = writeln!(out, "{INDENT}{INDENT}<policy type=\"{}\">", bit_names(*flags, Policy::FLAGS.into_iter()));
            for &id in resources {
                _ = match dialect.scope.home.and_then(|home| home.by_id(id)) {
                    Some(Symbol { resource_type, name, .. }) => {
                        writeln!(out, "{INDENT}{INDENT}{INDENT}<item type=\"{resource_type}\" name=\"{name}\" />")
                    }
                    None => writeln!(out, "{INDENT}{INDENT}{INDENT}<item name=\"{id}\" />"),
                };
            }
            out.extend([INDENT, INDENT, "</policy>\n"]);
        }
        out.extend([INDENT, "</overlayable>\n"]);
    }
    printer.finish()
}

impl<'a> Printer<'a> {
    fn new(strings: &'a Strings, dialect: Dialect<'a>, count: usize) -> Self {
        let mut out = String::with_capacity(128 * (count + 1));
        out.extend([DECLARATION, "<resources>\n"]);
        Self {
            out,
            dialect,
            strings,
            room: u64::MAX,
            content: String::new(),
            fingerprint: None,
            id_value: Filler::FALSE,
            other_ids: ByName::default(),
            copies: ByName::default(),
            dynamic_ids: DynamicIds::default(),
            uses_extensions: false,
            uses_android: false,
        }
    }

    fn finish(mut self) -> String {
        let root_end = DECLARATION.len() + "<resources".len();
        let lists = as_attribute(OTHER_IDS, &self.other_ids)
            + &as_attribute(COPIES, &self.copies)
            + &as_attribute(REFERENCES, &self.dynamic_ids.0);
        self.uses_extensions |= !lists.is_empty();
        self.out.insert_str(root_end, &lists);
        if self.id_value != Filler::FALSE {
            self.uses_extensions = true;
            self.out.insert_str(root_end, &format!(" arscribe:{ID_VALUE}=\"{}\"", self.id_value));
        }
        if self.uses_extensions {
            markup::declare_extensions(&mut self.out, root_end);
        }
        if self.uses_android {
            self.out.insert_str(root_end, &format!(" xmlns:android=\"{ANDROID_NAMESPACE}\""));
        }
        self.out + "</resources>\n"
    }

    /// Appends ` arscribe:name="value"`.
    pub fn extension(&mut self, name: &str, value: impl std::fmt::Display) {
        if self.dialect.is_apktool_style() {
            // A declaration on the root would be one more line that is not Apktool's.
            let tag = self.out.rsplit('<').next().unwrap_or_default();
            let declaration = markup::extensions_declaration();
            if !tag.contains(&declaration) {
                self.out.extend([" ", &declaration]);
            }
        } else {
            self.uses_extensions = true;
        }
        _ = write!(self.out, " arscribe:{name}=\"{value}\"");
    }

    /// Starts a resource's element, and leaves its start tag open.
    pub fn open(&mut self, element: &str, PrintedEntry { symbol, variant, entry, is_hidden }: PrintedEntry) {
        self.out.extend([INDENT, "<", element]);
        if element == "item" {
            self.out.extend([" type=\"", symbol.resource_type.as_str(), "\""]);
        }
        self.out.extend([" name=\"", &symbol.name, "\""]);
        if let Some(flag) = &variant.flag {
            self.uses_android = true;
            self.out.push_str(if flag.is_negated { " android:featureFlag=\"!" } else { " android:featureFlag=\"" });
            let push = if flag.name.starts_with('!') { escape::push_guarded_attribute } else { escape::push_attribute };
            push(&mut self.out, &flag.name);
            self.out.push('"');
        }
        if variant.copy > 0 && self.copies.get(&symbol.name).is_none() {
            self.extension("copy", variant.copy);
        }
        if is_hidden {
            self.fingerprint = Some(Fingerprint::of_body(&entry.body, self.strings));
        }
        if entry.uses_feature_flags {
            self.extension("uses-feature-flags", true);
        }
    }

    /// Ends an open start tag, and appends a value and the end tag.
    pub fn close_with_value(&mut self, element: &str, value: Value, attr: &Attr) {
        self.content.clear();
        let Conventions { span_order, style, .. } = *self.dialect.conventions;
        let exact = match value.as_string() {
            None => self.dialect.print(&mut self.content, self.dynamic_ids.to_plain(value), attr),
            Some(id) => {
                let (text, spans) = (self.strings.text(id), self.strings.spans(id));
                if spans.is_empty() {
                    let is_ambiguous = attr.formats != Formats::STRING
                        && !text.starts_with(['@', '?'])
                        && self.dialect.looks_typed(text, attr);
                    let quoting = if is_ambiguous { Quoting::Always } else { Quoting::WholeValue };
                    escape::push_content(&mut self.content, text, quoting, style);
                } else if styled::print(&mut self.content, text, spans, span_order, style) {
                    self.fingerprint = Some(Fingerprint::of_text(text));
                }
                if spans.is_empty() && !attr.formats.allows(Formats::STRING) { Some(Exact::STRING) } else { None }
            }
        };
        if let Some(exact) = exact {
            self.extension("type", exact);
        }
        self.end_attributes();
        if self.dialect.is_apktool_style() && element == "string" && self.content.is_empty() {
            return self.out.push_str(" />\n");
        }
        self.out.extend([">", &self.content, "</", element, ">\n"]);
    }

    fn item(&mut self, printed: PrintedEntry, value: Value) {
        let format = Formats::of(value.kind);
        let needs_item = format == Formats::FLOAT && !self.dialect.is_apktool_style();
        let own_element = ITEM_ELEMENTS.iter().find(|(resource_type, formats)| {
            *resource_type == printed.symbol.resource_type
                && (format == Formats::REFERENCE || formats.allows(format) && !needs_item)
        });
        let resource_type = &printed.symbol.resource_type;
        let (element, formats) = match own_element {
            Some((own, formats)) => (own.as_str(), *formats),
            None if self.dialect.is_apktool_style()
                && format == Formats::REFERENCE
                && has_alias_element(*resource_type) =>
            {
                (resource_type.as_str(), format)
            }
            None => ("item", format),
        };
        let takes_empty_as_null = !["item", "string", "id"].contains(&element);
        self.open(element, printed);
        if self.dialect.is_apktool_style() && value == Value::NULL_REFERENCE && takes_empty_as_null {
            self.end_attributes();
            return self.out.push_str(" />\n");
        }
        if element == "item" && format != Formats::REFERENCE && format != Formats::NONE {
            push_attribute(&mut self.out, "format", format);
        }
        if element == "string" && self.strings.text_of(value).is_some_and(needs_formatted_false) {
            push_attribute(&mut self.out, "formatted", false);
        }
        self.close_with_value(element, value, &Attr::plain(formats));
    }

    /// An id's value is seldom read, so source leaves it out. `unusual` is one that the root doesn't state.
    fn id(&mut self, printed: PrintedEntry, unusual: Option<Exact>) {
        self.open(if self.dialect.is_apktool_style() { "id" } else { "item" }, printed);
        if let Some(exact) = unusual {
            self.extension("type", exact);
        }
        self.end_attributes();
        self.out.push_str(" />\n");
    }

    pub fn end_attributes(&mut self) {
        if let Some(fingerprint) = self.fingerprint.take() {
            self.extension(FOR, fingerprint);
        }
    }

    pub fn own_symbol(&self, id: ResId) -> Option<&'a Symbol> {
        self.dialect.scope.home?.by_id(id)
    }
}

/// Whether `<layout name="a">@layout/b</layout>` can be written for this type. The others' elements are bags.
fn has_alias_element(resource_type: ResourceType) -> bool {
    let bags = [ResourceType::Array, ResourceType::Attr, ResourceType::Plurals, ResourceType::Style];
    resource_type.is_standard() && !bags.contains(&resource_type)
}

/// aapt2 refuses a string with several `%` of which one has no position, unless it is marked as no format.
fn needs_formatted_false(text: &str) -> bool {
    let (mut count, mut lacks_position) = (0, false);
    let mut rest = text.as_bytes();
    while let Some(at) = memchr::memchr(b'%', rest) {
        rest = &rest[at + 1..];
        if let Some(after) = rest.strip_prefix(b"%") {
            rest = after;
            continue;
        }
        let digits = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        count += 1;
        lacks_position |= digits == 0 || rest.get(digits) != Some(&b'$');
    }
    count > 1 && lacks_position
}
