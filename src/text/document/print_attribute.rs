//! One compiled attribute to text. The text shows what an app reads, and annotations beside it hold the rest.

use std::borrow::Cow;
use std::fmt::Write;

use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::print::Printer;
use super::{AttrLookup, RawText, keeps_escapes, legal_name};
use crate::binary::xml::{ANDROID_NAMESPACE, Attribute, FEATURE_FLAG};
use crate::binary::{ResId, Value};
use crate::symbols::{Attr, Formats, Found, ResourceType, first_api_level};
use crate::text::escape;
use crate::text::fingerprint::{FOR, Fingerprint};
use crate::text::literal::{ANYTHING, Exact};
use crate::text::markup::{self, NamespacePackage, OWN_PACKAGE, PRIVATE_OF_PACKAGE, PUBLIC_OF_PACKAGE};
use crate::text::source::{is_xml_char, is_xml_name};

struct ShownName<'a> {
    namespace: Cow<'a, str>,
    name: Cow<'a, str>,
}

/// What an attribute may need beside its printed value.
struct PrintedValue {
    /// Its `arscribe:type`, if the text alone would give another value.
    exact: Option<Exact>,
    /// Whether compiling the text gives the raw text that the attribute has now.
    implies_raw: bool,
}

impl<'a> Printer<'a> {
    /// Adds an attribute to the tag. `is_marked_style` gives it `arscribe:is-style`.
    pub(super) fn attribute(&mut self, attribute: &Attribute, is_marked_style: bool) {
        let start = self.tag.len();
        let ShownName { namespace, name } = self.push_name(attribute);
        let key = start..self.tag.len();

        // Unless the printed name leads back to the attribute's id, an extension has to state the id.
        let (is_named, attr) = match self.attrs.find(&namespace, &name) {
            AttrLookup::Plain => (attribute.id == ResId::NONE, &ANYTHING),
            AttrLookup::Defined(Found { symbol, .. }) if symbol.id == attribute.id => {
                (true, symbol.attr.as_ref().unwrap_or(&ANYTHING))
            }
            AttrLookup::Defined(_) | AttrLookup::Undefined => (false, &ANYTHING),
        };
        self.tag.push_str("=\"");
        let value_start = self.tag.len();
        let PrintedValue { exact, implies_raw } = self.push_value(attribute, attr);
        let shown_raw = if implies_raw { None } else { self.raw_text_that_apps_read(attribute) };
        let typed_text = shown_raw.map(|raw| {
            let typed_text = self.tag.split_off(value_start);
            let push =
                if raw.starts_with(['@', '?']) { escape::push_guarded_attribute } else { escape::push_attribute };
            push(&mut self.tag, raw);
            typed_text
        });
        self.tag.push('"');

        let strings = &self.xml.strings;
        let (own_namespace, own_name) = (self.xml.text_or_empty(attribute.namespace), strings.text(attribute.name));
        let has_own_name = is_named && namespace == own_namespace && name == own_name;
        if exact.is_none() && implies_raw && has_own_name && !is_marked_style {
            return;
        }
        let key = &self.tag[key].to_owned();
        if let Some(exact) = exact {
            self.extension("type", key, exact);
        }
        if !is_named {
            match self.attrs.rival_id(&namespace, &name, attribute.id) {
                Some(rival) => self.extension("id", key, format_args!("{} not {rival}", attribute.id)),
                None => self.extension("id", key, attribute.id),
            }
        }
        for (what, own, shown) in [("namespace", own_namespace, namespace), ("name", own_name, name)] {
            if own != shown {
                self.text_extension(what, key, own);
            }
        }
        if is_marked_style {
            self.extension("is-style", key, true);
        }
        if let Some((raw, typed_text)) = shown_raw.zip(typed_text) {
            self.extension("value", key, typed_text);
            self.extension(FOR, key, Fingerprint::of_text(raw));
        } else if !implies_raw {
            match attribute.raw {
                Some(raw) => self.text_extension("raw", key, strings.text(raw)),
                None => self.extension("no-raw", key, true),
            }
            self.extension(FOR, key, Fingerprint::of_value(attribute.value, strings));
        }
    }

    /// Apps ask for an attribute that has no id by its name, and get its raw text. A reference they ask for as an id.
    fn raw_text_that_apps_read(&self, attribute: &Attribute) -> Option<&'a str> {
        let raw = self.xml.strings.text(attribute.raw?);
        let is_read = attribute.id == ResId::NONE && attribute.value.target().is_none() && !raw.is_empty();
        if is_read { Some(raw) } else { None }
    }

    /// Starts an attribute with a name that the tag doesn't have yet.
    fn push_name(&mut self, attribute: &Attribute) -> ShownName<'a> {
        let ShownName { mut namespace, mut name } = self.shown_name(attribute);
        let start = self.tag.len();
        self.fields.push(start);
        match self.namespaces.prefix_for(&namespace) {
            Some(prefix) => self.tag.extend([prefix, ":"]),
            None => namespace = "".into(),
        }
        let name_start = self.tag.len();
        self.tag.push_str(&name);
        let is_flag = name == FEATURE_FLAG && namespace == ANDROID_NAMESPACE;
        self.shows_feature_flags |= is_flag;
        let mut is_reserved = &self.tag[start..] == "xmlns" || is_flag && self.has_header_flags;
        // `a:b` and `a.b` count as one name, since they would share their extensions.
        let hash = |key: &str| key.split([':', '.']).fold(0, |hash, part| xxh3_64_with_seed(part.as_bytes(), hash));
        while is_reserved || !self.keys.insert(hash(&self.tag[start..])) {
            _ = write!(self.tag, "_{}", self.fields.len());
            name = self.tag[name_start..].to_owned().into();
            is_reserved = false;
        }
        ShownName { namespace, name }
    }

    /// Android goes by the id, so obfuscators blank or garble the name, and some tools write a wrong one. It is then
    /// taken from the `attr` with that id.
    fn shown_name(&self, attribute: &Attribute) -> ShownName<'a> {
        let (namespace, name) = (self.xml.text_or_empty(attribute.namespace), self.xml.strings.text(attribute.name));
        let scope = self.dialect.scope;
        let is_sound = NamespacePackage::of(namespace).is_some() && is_xml_name(name);
        let is_better = |found: &Found| {
            found.symbol.resource_type == ResourceType::Attr
                && is_xml_name(&found.symbol.name)
                && (!is_sound || scope.is_home(found.package) || self.was_public(*found))
        };
        let Some(Found { package, symbol }) = scope.symbols.by_id(attribute.id).filter(is_better) else {
            return ShownName { namespace: namespace.into(), name: legal_name(name) };
        };
        let leads_to_id =
            || matches!(self.attrs.find(namespace, &symbol.name), AttrLookup::Defined(it) if it.symbol.id == symbol.id);
        let namespace = if is_sound && (name == symbol.name || leads_to_id()) {
            namespace.into()
        } else if scope.is_home(package) && package.id != ResId::FRAMEWORK {
            OWN_PACKAGE.into()
        } else {
            let base = if symbol.is_public { PUBLIC_OF_PACKAGE } else { PRIVATE_OF_PACKAGE };
            format!("{base}{}", package.name).into()
        };
        ShownName { namespace, name: Cow::Borrowed(&symbol.name) }
    }

    /// Whether one of Android's attributes had its id when the APK was made. An id that is private in one ROM can be a
    /// different, public attribute in a later Android, and the file's own name for it is then the right one.
    fn was_public(&self, Found { package, symbol }: Found) -> bool {
        package.id == ResId::FRAMEWORK
            && symbol.is_public
            && first_api_level(symbol.id).is_some_and(|level| level <= self.dialect.conventions.target_sdk.max(1))
    }

    fn push_value(&mut self, attribute: &Attribute, attr: &Attr) -> PrintedValue {
        if let Some(text) = self.xml.strings.text_of(attribute.value) {
            let exact = if attr.formats.allows(Formats::STRING) { None } else { Some(Exact::STRING) };
            return PrintedValue { exact, implies_raw: self.push_string(attribute, text, attr) };
        }
        let raw = attribute.raw.map(|raw| self.xml.strings.text(raw));
        let keeps_raw = self.raw_text.keeps(attribute.id);
        // Where the compiler kept the text that the author wrote, print that, as long as it gives the same value.
        if keeps_raw
            && let Some(raw) = raw
            && self.is_source_of(raw, attribute.value, attr)
        {
            markup::push_verbatim(&mut self.tag, raw);
            return PrintedValue { exact: None, implies_raw: true };
        }
        let start = self.tag.len();
        let exact = self.dialect.print(&mut self.tag, attribute.value, attr);
        let implied_raw = if keeps_raw { Some(&self.tag[start..]) } else { None };
        PrintedValue { exact, implies_raw: raw == implied_raw }
    }

    fn is_source_of(&self, raw: &str, value: Value, attr: &Attr) -> bool {
        raw.bytes().all(|byte| byte == b' ' || byte.is_ascii_graphic())
            && self.dialect.parse_typed(raw, attr, None) == Ok(Some(value))
    }

    /// Returns whether compiling what it printed gives the attribute's raw text.
    fn push_string(&mut self, attribute: &Attribute, text: &str, attr: &Attr) -> bool {
        let raw = attribute.raw.map(|raw| self.xml.strings.text(raw));
        let keeps_source = self.raw_text == RawText::Source;
        if keeps_source
            && let Some(raw) = raw
            && (raw == text && !raw.contains('\\') || keeps_escapes(attribute, &self.xml.strings))
            && raw.chars().all(is_xml_char)
            && !self.dialect.looks_typed(raw, attr)
        {
            markup::push_verbatim(&mut self.tag, raw);
            return true;
        }
        let start = self.tag.len();
        if self.dialect.looks_typed(text, attr) {
            escape::push_guarded_attribute(&mut self.tag, text);
        } else {
            escape::push_attribute(&mut self.tag, text);
        }
        let has_escapes = self.tag[start..].contains('\\');
        self.adds_escapes |= has_escapes;
        raw == Some(text) && !(keeps_source && has_escapes)
    }
}
