//! The second pass over a values file: each definition's value, now that every name has an id.

use super::dynamic_ids::DynamicIds;
use super::id_value::{Filler, ID_VALUE, OTHER_IDS};
use super::root_lists::ByName;
use super::scan::{Definition, Form, children, parse_copy, required, required_type, stated_member_id, unexpected};
use crate::Diagnostic;
use crate::binary::table::{Bag, BagItem, Body, FeatureFlag, Overlayable, Policy, Variant};
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::binary::{ResId, Strings, Value, ValueType, parse_hex};
use crate::config::Config;
use crate::diagnostic::did_you_mean;
use crate::symbols::{Attr, Formats, ResourceType, implied_parent, parse_bit_names};
use crate::text::fingerprint::{FOR, Fingerprint, outdated};
use crate::text::literal::{ANYTHING, Exact, Literal, ParsedLiteral};
use crate::text::markup::EXTENSIONS;
use crate::text::reference::{Name, parse_target};
use crate::text::source::{Attribute, Element, SourceFile};
use crate::text::styled::Content;
use crate::text::{Dialect, escape, number};

type Parsed<T> = Result<T, Diagnostic>;

/// Reads the values of one file. It goes on after a fault, so that one run reports them all.
pub struct Reader<'a> {
    pub file: &'a SourceFile<'a>,
    pub dialect: Dialect<'a>,
    pub strings: Strings,
    pub diagnostics: Vec<Diagnostic>,
    /// What an id holds whose element is empty.
    id_value: Filler,
    other_ids: ByName<Filler>,
    dynamic_ids: DynamicIds,
}

impl<'a> Reader<'a> {
    pub fn new(file: &'a SourceFile<'a>, dialect: Dialect<'a>) -> Self {
        Self {
            file,
            dialect,
            strings: Strings::default(),
            diagnostics: Vec::new(),
            id_value: Filler::FALSE,
            other_ids: ByName::default(),
            dynamic_ids: DynamicIds::default(),
        }
    }

    /// Takes note of what the root says of the whole file.
    pub fn read_root(&mut self, root: Element) {
        self.other_ids = self.note(ByName::read(root, OTHER_IDS, self.file, Filler::parse)).unwrap_or_default();
        self.dynamic_ids = self.note(DynamicIds::read(root, self.file)).unwrap_or_default();
        let Some(stated) = root.attribute_in(EXTENSIONS, ID_VALUE) else { return };
        let parsed = Filler::parse(stated.value()).map_err(|fault| self.file.place(fault, stated.value_span()));
        self.id_value = self.note(parsed).unwrap_or(Filler::FALSE);
    }

    pub fn note<T>(&mut self, parsed: Parsed<T>) -> Option<T> {
        parsed.map_err(|fault| self.diagnostics.push(fault)).ok()
    }

    pub fn body(&mut self, definition: &Definition) -> Parsed<Body> {
        let body = self.read_body(definition)?;
        if let Some(copy) = definition.element.attribute_in(EXTENSIONS, "copy")
            && let Some(stated) = definition.element.attribute_in(EXTENSIONS, FOR)
            && !Fingerprint::of_body(&body, &self.strings).matches(stated)
        {
            let message = "this copy was edited, but a device takes the first value in the same configuration";
            let help = "edit the one without `arscribe:copy`".to_owned();
            self.diagnostics.push(self.file.warning(copy.name_span(), message).with_help(help));
        }
        Ok(body)
    }

    fn read_body(&mut self, definition: &Definition) -> Parsed<Body> {
        let (resource_type, &Definition { name, form, element, .. }) = (*definition.resource_type, definition);
        let bag = match form {
            Form::Item(formats) if resource_type == ResourceType::Id => return self.id(element, name, formats),
            Form::Item(formats) => return self.item(element, formats).map(Body::Value),
            Form::Array(formats) => self.array(element, formats)?,
            Form::Style => self.style(element, name),
            Form::Plurals => self.plurals(element),
            Form::Attr => self.attr(element)?,
            Form::General => self.general(element)?,
        };
        Ok(Body::Bag(Box::new(bag)))
    }

    /// A resource that is a single value. `usual` is what its element accepts if it has no `format`.
    fn item(&mut self, element: Element, usual: Formats) -> Parsed<Value> {
        let stated = self.formats(element)?;
        let attr = Attr::plain(stated.unwrap_or(usual));
        // aapt2 obeys `format` only on <item>, so `<dimen format="integer">1</dimen>` is a float.
        if stated.is_some()
            && element.name() != "item"
            && !self.dialect.conventions.is_format_1
            && let Ok(value) = self.value(element, &Attr::plain(usual))
        {
            return Ok(value);
        }
        self.value(element, &attr)
    }

    /// The resource that an attribute such as `name="android:textColor"` names.
    pub fn target(
        &self,
        attribute: Attribute,
        text: &str,
        resource_type: ResourceType,
        element: Option<Element>,
    ) -> Parsed<ResId> {
        let malformed = || {
            Err(Diagnostic::error(format!("expected a name such as `android:{resource_type}/name`, found `{text}`")))
        };
        let target =
            parse_target(text, Some(resource_type), element, self.dialect.scope).transpose().unwrap_or_else(malformed);
        target.map_err(|fault| self.file.place(fault, attribute.value_span()))
    }

    /// Like [`Self::target`], for a place in a style where a name of another type can only be a mistake.
    fn target_of_type(&self, attribute: Attribute, wanted: ResourceType, element: Element) -> Parsed<ResId> {
        let text = attribute.value().trim_ascii().trim_start_matches(['@', '?']);
        let id = self.target(attribute, text, wanted, Some(element))?;
        match Name::parse(text, Some(wanted)) {
            Some(name) if name.resource_type != wanted && !self.dialect.conventions.is_format_1 => {
                let message = format!("expected a resource of the type `{wanted}`, found `{name}`");
                Err(self.file.error(attribute.value_span(), message))
            }
            _ => Ok(id),
        }
    }

    fn formats(&self, element: Element) -> Parsed<Option<Formats>> {
        let Some(attribute) = element.attribute("format") else { return Ok(None) };
        Formats::parse(attribute.value()).map(Some).map_err(|word| {
            let help = did_you_mean(word, Formats::NAMES.map(|(name, _)| name));
            self.file
                .error(attribute.value_span(), format!("expected a format such as `color`, found `{word}`"))
                .with_help(help)
        })
    }

    fn exact(&self, element: Element) -> Parsed<Option<Exact>> {
        let Some(attribute) = element.attribute_in(EXTENSIONS, "type") else { return Ok(None) };
        Exact::parse(attribute.value()).map(Some).map_err(|fault| self.file.place(fault, attribute.value_span()))
    }

    /// The value that an element holds, where `attr` says what may stand.
    pub fn value(&mut self, element: Element, attr: &Attr) -> Parsed<Value> {
        let (mut content, exact) = (Content::of(element), self.exact(element)?);
        if let Some(text) = content.literal() {
            let takes_empty =
                attr.formats.allows(Formats::STRING) || attr.formats.allows(Formats::FLAGS) || exact.is_some();
            if !takes_empty && text.trim_ascii().is_empty() {
                return Ok(Value::NULL_REFERENCE);
            }
            let place = |fault| {
                self.file.place(fault, if let Content::Text(text) = content { text.span() } else { element.span() })
            };
            if let Some(value) = self.dialect.expand_macro(&text, attr, &mut self.strings).map_err(place)? {
                return Ok(value);
            }
            let ParsedLiteral { literal, warning } =
                self.dialect.parse(&text, attr, exact, Some(element)).map_err(place)?;
            self.diagnostics.extend(warning.map(place));
            if let Literal::Value(value) = literal {
                return Ok(self.dynamic_ids.to_dynamic(value));
            }
        }
        if content.has_unpaired_quote() {
            let warning = self.file.warning(element.span(), "a double quote here has no partner, and is dropped");
            self.diagnostics.push(warning.with_help("write `\\\"` for a quote that is to be shown".to_owned()));
        }
        let mut string = content.read_string(self.file, self.dialect.conventions, &mut self.strings)?;
        if let Some(stated) = element.attribute_in(EXTENSIONS, FOR)
            && !Fingerprint::of_text(self.strings.text(string)).matches(stated)
            && content.remove_listed_spans()
        {
            let message = "each <arscribe:span> here is ignored, since the text changed";
            let help = "use markup such as <b>, or correct `first` and `last` and remove `arscribe:for`".to_owned();
            self.diagnostics.push(self.file.warning(stated.name_span(), message).with_help(help));
            string = content.read_string(self.file, self.dialect.conventions, &mut self.strings)?;
        }
        Ok(Value::string(string))
    }

    fn id(&mut self, element: Element, name: &str, usual: Formats) -> Parsed<Body> {
        let attr = Attr::plain(self.formats(element)?.unwrap_or(usual));
        if Content::of(element).literal().is_none_or(|text| !text.trim_ascii().is_empty()) {
            return self.value(element, &attr).map(Body::Value);
        }
        let stated_by_root = self.other_ids.get(name).unwrap_or(self.id_value);
        Ok(match self.exact(element)?.map_or(stated_by_root, Filler::Value) {
            Filler::EmptyBag => Body::Bag(Box::default()),
            Filler::Value(Exact::STRING) => Body::Value(Value::string(self.strings.push(""))),
            Filler::Value(Exact { kind, data }) => Body::Value(Value::new(kind, data.unwrap_or(0))),
        })
    }

    /// Reads each child, which must have one of these names.
    fn items<T>(
        &mut self,
        parent: Element,
        names: &[&str],
        mut read: impl FnMut(&mut Self, Element) -> Parsed<T>,
    ) -> Vec<T> {
        let (file, mut items) = (self.file, Vec::new());
        for child in children(parent, file) {
            let item = child.and_then(|it| {
                if names.contains(&it.name()) { read(self, it) } else { Err(unexpected(it, names, file)) }
            });
            items.extend(self.note(item));
        }
        items
    }

    fn array(&mut self, element: Element, formats: Formats) -> Parsed<Bag> {
        let attr = Attr::plain(self.formats(element)?.filter(|_| formats == Formats::ANY).unwrap_or(formats));
        let keys = match element.attribute_in(EXTENSIONS, "keys") {
            Some(keys) => keys.value().parse().map_err(|fault: &str| self.file.error(keys.value_span(), fault))?,
            None => self.dialect.conventions.array_keys,
        };
        let values = self.items(element, &["item"], |reader, item| reader.value(item, &attr));
        let items = values
            .into_iter()
            .enumerate()
            .map(|(position, value)| BagItem { key: keys.key(position), value })
            .collect();
        Ok(Bag { parent: ResId::NONE, items })
    }

    fn style(&mut self, element: Element, name: &str) -> Bag {
        let parent = self.parent(element, name);
        let parent = self.note(parent).unwrap_or_default();
        let items = self.items(element, &["item"], |reader, item| {
            let name = required(item, "name", reader.file)?;
            let key = reader.target_of_type(name, ResourceType::Attr, item)?;
            // A number stands for an attribute that was unknown, and its value reads the same once it is known.
            let attr = reader.dialect.scope.symbols.attr(key).filter(|_| !name.value().starts_with("0x"));
            Ok(BagItem { key, value: reader.value(item, attr.unwrap_or(&ANYTHING))? })
        });
        let mut bag = Bag { parent, items };
        if !self.keeps_written_order(element, &bag) {
            bag.items.sort_by_key(|item| self.dialect.conventions.bag_order.sort_key(item.key));
        }
        bag
    }

    /// Android may miss an item that is out of order, so an edited style is sorted.
    fn keeps_written_order(&mut self, style: Element, bag: &Bag) -> bool {
        let Some(order) = style.attribute_in(EXTENSIONS, "order") else { return false };
        let stated = style.attribute_in(EXTENSIONS, FOR);
        let holds = stated.is_none_or(|stated| Fingerprint::of_bag(bag, &self.strings).matches(stated));
        if !holds {
            self.diagnostics.push(outdated(order, "style", self.file));
        }
        holds
    }

    fn parent(&self, element: Element, name: &str) -> Parsed<ResId> {
        if let Some(parent) = element.attribute("parent") {
            return match parent.value().trim_ascii() {
                "" | "@null" => Ok(ResId::NONE),
                _ => self.target_of_type(parent, ResourceType::Style, element),
            };
        }
        let Some(parent) = implied_parent(name) else { return Ok(ResId::NONE) };
        Name { package: None, resource_type: ResourceType::Style, name: parent }.resolve(self.dialect.scope).map_err(
            |fault| {
                let help = format!("the name `{name}` implies this parent; write parent=\"\" for none");
                self.file.place(fault.with_help(help), element.span())
            },
        )
    }

    fn plurals(&mut self, element: Element) -> Bag {
        let mut seen = Vec::new();
        let rank = |key| BagItem::QUANTITIES.iter().position(|quantity| quantity.1 == key);
        let mut items = self.items(element, &["item"], |reader, item| {
            let quantity = required(item, "quantity", reader.file)?;
            let (word, span) = (quantity.value().trim_ascii(), quantity.value_span());
            let Some(&(_, key)) = BagItem::QUANTITIES.iter().find(|(name, _)| *name == word) else {
                let help = did_you_mean(word, BagItem::QUANTITIES.map(|(name, _)| name));
                return Err(reader.file.error(span, "expected zero, one, two, few, many or other").with_help(help));
            };
            if seen.contains(&key) {
                return Err(reader.file.error(span, format!("the quantity `{word}` is given twice")));
            }
            seen.push(key);
            Ok(BagItem { key, value: reader.value(item, &Attr::plain(Formats::STRING))? })
        });
        if !self.dialect.conventions.keeps_order {
            items.sort_by_key(|item| rank(item.key));
        }
        Bag { parent: ResId::NONE, items }
    }

    fn integer(&self, attribute: Attribute) -> Parsed<Value> {
        let text = attribute.value().trim_ascii();
        number::parse_integer(text)
            .ok_or_else(|| self.file.error(attribute.value_span(), format!("expected an integer, found `{text}`")))
    }

    fn attr(&mut self, element: Element) -> Parsed<Bag> {
        let is_flags = element.elements().any(|member| member.name() == "flag");
        let mut seen = foldhash::HashSet::default();
        let mut members = self.items(element, &[if is_flags { "flag" } else { "enum" }], |reader, member| {
            let key = match stated_member_id(member) {
                Some(id) => id,
                None => {
                    let ignored = member.attribute_in(EXTENSIONS, "id");
                    reader.diagnostics.extend(ignored.map(|id| outdated(id, "name", reader.file)));
                    required(member, "name", reader.file)?
                }
            };
            let name = key.value().trim_ascii();
            // A table may repeat one, so a decoded tree may too.
            if !reader.dialect.conventions.keeps_order && !seen.insert(name.to_owned()) {
                return Err(reader.file.error(key.value_span(), format!("`{name}` is given twice")));
            }
            let key = reader.target(key, name, ResourceType::Id, None)?;
            Ok((name.to_owned(), BagItem { key, value: reader.integer(required(member, "value", reader.file)?)? }))
        });
        if !self.dialect.conventions.keeps_order {
            members.sort_by(|(first, _), (second, _)| first.cmp(second));
        }
        let formats = match (self.formats(element)?, members.is_empty()) {
            (stated, true) => stated.unwrap_or(Formats::ANY),
            (stated, false) => stated.unwrap_or(Formats::NONE) | if is_flags { Formats::FLAGS } else { Formats::ENUM },
        };
        let bound = |name| element.attribute(name).map(|bound| self.integer(bound).map(|value| value.data)).transpose();
        let is_localized = element.attribute("localization").is_some_and(|it| it.value() == "suggested");
        let settings = [
            (BagItem::FORMATS, Some(formats.0)),
            (BagItem::MIN, bound("min")?),
            (BagItem::MAX, bound("max")?),
            (BagItem::LOCALIZATION, (is_localized && self.dialect.conventions.keeps_order).then_some(1)),
        ];
        let settings = settings
            .into_iter()
            .filter_map(|(key, data)| Some(BagItem { key, value: Value::new(ValueType::DECIMAL, data?) }));
        let members = members.into_iter().map(|(_, item)| item);
        let (early, late): (Vec<_>, Vec<_>) =
            members.partition(|member| self.dialect.conventions.bag_order.precedes_formats(member.key));
        Ok(Bag { parent: ResId::NONE, items: early.into_iter().chain(settings).chain(late).collect() })
    }

    fn general(&mut self, element: Element) -> Parsed<Bag> {
        let file = self.file;
        let id = |attribute: Attribute| {
            parse_hex(attribute.value())
                .map(ResId::from_bits)
                .ok_or_else(|| file.error(attribute.value_span(), "expected an id, such as 0x7f010000"))
        };
        let parent = element.attribute_in(EXTENSIONS, "bag").map(id).transpose()?.unwrap_or_default();
        let item = |item: Element| match (item.namespace(), item.name()) {
            (EXTENSIONS, "item") => {
                Ok(BagItem { key: id(required(item, "key", file)?)?, value: self.value(item, &ANYTHING)? })
            }
            _ => Err(unexpected(item, &["arscribe:item"], file)),
        };
        Ok(Bag { parent, items: element.elements().map(item).collect::<Parsed<_>>()? })
    }
}

pub fn parse_overlayable(reader: &mut Reader, element: Element) -> Parsed<Overlayable> {
    let file = reader.file;
    let text = |name| element.attribute(name).map_or(Ok(String::new()), |it| unescaped(it, file));
    let mut overlayable = Overlayable { name: text("name")?, actor: text("actor")?, policies: Vec::new() };
    overlayable.policies = reader.items(element, &["policy"], |reader, policy| {
        let kinds = required(policy, "type", file)?;
        let flags = parse_bit_names(kinds.value(), Policy::FLAGS.into_iter()).map_err(|word| {
            let help = did_you_mean(word, Policy::FLAGS.map(|(name, _)| name));
            file.error(kinds.value_span(), format!("expected a policy such as `public`, found `{word}`"))
                .with_help(help)
        })?;
        let resources = reader.items(policy, &["item"], |reader, item| {
            let name = required(item, "name", file)?;
            let resource_type =
                if parse_hex(name.value()).is_some() { ResourceType::Id } else { required_type(item, file)? };
            reader.target(name, name.value().trim_ascii(), resource_type, None)
        });
        Ok(Policy { flags, resources })
    });
    Ok(overlayable)
}

/// An element's variant, if it is not just its folder's configuration. `listed_copy` is what the root says of it.
pub fn variant_in(element: Element, listed_copy: u32, config: &Config, file: &SourceFile) -> Parsed<Option<Variant>> {
    let mut flag = None;
    if let Some(attribute) = element.attribute_in(ANDROID_NAMESPACE, "featureFlag") {
        let is_negated = attribute.value().starts_with('!');
        let name = unescaped(attribute, file)?.split_off(usize::from(is_negated));
        flag = Some(FeatureFlag { name, is_negated });
    }
    let copy = match element.attribute_in(EXTENSIONS, "copy") {
        Some(copy) => parse_copy(copy.value()).map_err(|fault| file.place(fault, copy.value_span()))?,
        None => listed_copy,
    };
    Ok(if flag.is_none() && copy == 0 { None } else { Some(Variant { config: config.clone(), flag, copy }) })
}

/// An attribute's text, with Android's backslash escapes read.
pub fn unescaped(attribute: Attribute, file: &SourceFile) -> Parsed<String> {
    let mut text = String::new();
    escape::read_attribute(attribute.value(), &mut text).map_err(|it| file.place(it.fault, attribute.value_span()))?;
    Ok(text)
}
