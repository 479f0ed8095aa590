//! The first pass over a values file: what it defines and pins. Values are read later, once every name has an id.

use std::sync::Arc;

use super::id_value::OTHER_IDS;
use super::pins::{self, Pin, PinDefaults};
use super::root_lists::{ByName, undefined_names};
use super::{ARRAY_ELEMENTS, COPIES, ITEM_ELEMENTS};
use crate::Diagnostic;
use crate::binary::{ResId, parse_hex};
use crate::diagnostic::did_you_mean;
use crate::symbols::{Formats, ResourceType, is_name_character};
use crate::text::markup::EXTENSIONS;
use crate::text::reference::{Name, created_id};
use crate::text::source::{Attribute, Element, Node, SourceFile, has_only_usual_characters};

/// Elements that matter only to the Java side of a build.
const IGNORED: [&str; 4] = ["eat-comment", "skip", "java-symbol", "symbol"];
const OTHER_ELEMENTS: [&str; 14] = [
    "add-resource",
    "item",
    "bag",
    "style",
    "plurals",
    "attr",
    "declare-styleable",
    "public",
    "public-group",
    "staging-public-group",
    "staging-public-group-final",
    "macro",
    "overlayable",
    "id",
];

#[derive(Default)]
pub struct Contents<'a> {
    pub definitions: Vec<Definition<'a>>,
    pub pins: Vec<Pin<'a>>,
    /// The `id` resources that are made by being mentioned: by `@+id/name`, or as the name of an enum or a flag.
    pub implied_ids: Vec<&'a str>,
    /// Attributes that a `<declare-styleable>` lists and does not define.
    pub listed_attrs: Vec<Attribute<'a>>,
    /// Each `<add-resource>`. To aapt2 it takes an id, even if nothing gives it a value.
    pub announced: Vec<(ResourceType, &'a str)>,
    /// Each `<declare-styleable>`.
    pub styleables: Vec<Element<'a>>,
    /// Each `<macro>` with its name.
    pub macros: Vec<(&'a str, Element<'a>)>,
    pub preview_ids: Vec<PreviewId<'a>>,
    pub overlayables: Vec<Element<'a>>,
    /// Each `<arscribe:remove>`, which only a patch may have.
    pub removals: Vec<Element<'a>>,
    pub diagnostics: Vec<Diagnostic>,
}

/// The id that a resource had in a preview of Android.
pub struct PreviewId<'a> {
    pub resource_type: ResourceType,
    pub name: &'a str,
    pub id: ResId,
}

pub struct Definition<'a> {
    /// Shared with its neighbours: a type is large, and Android's own table has 200,000 definitions.
    pub resource_type: Arc<ResourceType>,
    pub name: &'a str,
    pub form: Form,
    pub strength: Strength,
    /// Its copy, as the root's `arscribe:copies` has it; 0 if it is not there.
    pub listed_copy: u32,
    pub element: Element<'a>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Item(Formats),
    Array(Formats),
    Style,
    Plurals,
    Attr,
    General,
}

/// Which of two definitions for one configuration counts. Two of one strength are an error, unless they are weak.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Strength {
    /// For another product than the one being built.
    Excluded,
    /// An id, or an attribute inside `<declare-styleable>`: these may be repeated.
    Weak,
    Normal,
    /// For the product being built.
    Chosen,
}

struct Scanner<'s, 'a> {
    file: &'a SourceFile<'a>,
    /// The name of the package that the file is in.
    package: &'s str,
    product: Option<&'a str>,
    pin_defaults: PinDefaults,
    copies: ByName<u32>,
    contents: Contents<'a>,
}

/// `pin_defaults` are what the tree's settings say of this file's pins.
pub fn scan<'a>(
    root: Element<'a>,
    file: &'a SourceFile<'a>,
    package: &str,
    product: Option<&'a str>,
    pin_defaults: Option<&PinDefaults>,
) -> Contents<'a> {
    let mut scanner = Scanner {
        file,
        package,
        product,
        pin_defaults: PinDefaults::default(),
        copies: ByName::default(),
        contents: Contents::default(),
    };
    if let Err(fault) = scanner.root(root, pin_defaults) {
        scanner.contents.diagnostics.push(fault);
    }
    scanner.contents
}

/// An attribute that an element can't do without.
pub fn required<'a>(element: Element<'a>, name: &str, file: &SourceFile) -> Result<Attribute<'a>, Diagnostic> {
    element.attribute(name).filter(|attribute| !attribute.value().trim_ascii().is_empty()).ok_or_else(|| {
        let mut others = element.attributes().map(Attribute::name).filter(|other| *other != name);
        let help = others.find_map(|other| did_you_mean(other, [name]));
        file.error(element.span(), format!("<{}> needs a `{name}` attribute", element.name())).with_help(help)
    })
}

/// The `arscribe:id` of an enum or a flag. It holds while the member has the name that was made up from it.
pub(super) fn stated_member_id(member: Element<'_>) -> Option<Attribute<'_>> {
    let (id, name) = (member.attribute_in(EXTENSIONS, "id")?, member.attribute("name")?);
    let is_made_up = name.value().split_once('_').is_some_and(|(_, number)| parse_hex(number).is_some());
    if is_made_up { Some(id) } else { None }
}

pub(super) fn parse_copy(text: &str) -> Result<u32, Diagnostic> {
    text.parse().map_err(|_| Diagnostic::error("expected a number"))
}

/// What an element's `type` attribute says.
pub fn required_type(element: Element, file: &SourceFile) -> Result<ResourceType, Diagnostic> {
    let attribute = required(element, "type", file)?;
    let name = attribute.value().trim_ascii();
    ResourceType::from_name(name).ok_or_else(|| {
        let help = did_you_mean(name, ResourceType::standard_names());
        file.error(attribute.value_span(), format!("`{name}` is not a resource type")).with_help(help)
    })
}

/// The children that may define something, and a diagnostic for each thing among them that is passed over. As with
/// aapt2, text is an error only directly inside `<resources>`.
pub(super) fn children<'a>(
    parent: Element<'a>,
    file: &'a SourceFile<'a>,
) -> impl Iterator<Item = Result<Element<'a>, Diagnostic>> {
    let is_root = parent.name() == "resources";
    parent.children().filter_map(move |child| match child {
        Node::Element(element) if IGNORED.contains(&element.name()) => None,
        Node::Element(element) if !element.namespace().is_empty() && is_root => None,
        Node::Element(element) if !element.namespace().is_empty() => {
            Some(Err(file.warning(element.span(), "this element is in a namespace, and so is left out")))
        }
        Node::Element(element) => Some(Ok(element)),
        Node::Text(text) => text.text().bytes().position(|byte| !byte.is_ascii_whitespace()).map(|at| {
            let fault = if is_root {
                Diagnostic::error("expected an element, found text directly inside <resources>")
            } else {
                Diagnostic::warning(format!("this text is directly inside <{}>, and so is left out", parent.name()))
            };
            Err(file.place_within(text.span(), text.text(), at, fault))
        }),
    })
}

pub(super) fn unexpected(element: Element, expected: &[&str], file: &SourceFile) -> Diagnostic {
    let names = expected.iter().map(|name| format!("<{name}>")).collect::<Vec<_>>().join(" or ");
    file.error(element.span(), format!("expected {names}, found <{}>", element.name()))
        .with_help(did_you_mean(element.name(), expected))
}

impl<'a> Scanner<'_, 'a> {
    fn root(&mut self, root: Element<'a>, of_settings: Option<&PinDefaults>) -> Result<(), Diagnostic> {
        if root.name() != "resources" || !root.namespace().is_empty() {
            return Err(unexpected(root, &["resources"], self.file));
        }
        let pin_defaults = PinDefaults::read(root, self.file)?.or_else(|| of_settings.cloned());
        let is_decoded = pin_defaults.is_some();
        self.pin_defaults = pin_defaults.unwrap_or_default();
        self.copies = ByName::read(root, COPIES, self.file, parse_copy)?;
        self.each_child(root, Self::top_level);
        self.contents.definitions.shrink_to_fit();
        let Contents { definitions, diagnostics, .. } = &mut self.contents;
        let ids = definitions.iter().filter(|it| *it.resource_type == ResourceType::Id);
        diagnostics.extend(undefined_names(root, OTHER_IDS, self.file, ids.map(|it| it.name)));
        diagnostics.extend(undefined_names(root, COPIES, self.file, definitions.iter().map(|it| it.name)));
        // In any namespace, so that a mistyped one does not hide it.
        self.contents.removals.extend(root.elements().filter(|it| it.name() == "remove" && !it.namespace().is_empty()));
        // To aapt2, making an id public also defines it. In a decoded tree a pin only keeps a number.
        if !is_decoded {
            let ids =
                self.contents.pins.iter().filter(|pin| pin.resource_type == ResourceType::Id && !pin.is_in_group());
            self.contents.implied_ids.extend(ids.map(|pin| pin.name));
        }
        if memchr::memmem::find(self.file.text().as_bytes(), b"@+").is_some() {
            let values = root.elements().flat_map(|element| element.elements().chain([element]));
            let texts = values
                .flat_map(Element::children)
                .filter_map(|child| if let Node::Text(text) = child { Some(text.text()) } else { None });
            self.contents
                .implied_ids
                .extend(texts.filter_map(created_id).filter(|id| id.is_in(self.package)).map(|id| id.name));
        }
        Ok(())
    }

    fn each_child(
        &mut self,
        parent: Element<'a>,
        mut visit: impl FnMut(&mut Self, Element<'a>) -> Result<(), Diagnostic>,
    ) {
        for child in children(parent, self.file) {
            if let Err(fault) = child.and_then(|child| visit(self, child)) {
                self.contents.diagnostics.push(fault);
            }
        }
    }

    fn top_level(&mut self, element: Element<'a>) -> Result<(), Diagnostic> {
        match element.name() {
            "public" => {
                self.pin(element, required_type(element, self.file)?, pins::read_id(element, "id", self.file)?, false)
            }
            "public-group" | "staging-public-group" | "staging-public-group-final" => self.pin_group(element),
            "macro" => {
                let name = self.name_of(element)?;
                self.contents.macros.push((name, element));
                Ok(())
            }
            "add-resource" => {
                let announced = (required_type(element, self.file)?, self.name_of(element)?);
                self.contents.announced.push(announced);
                Ok(())
            }
            "declare-styleable" => {
                self.contents.styleables.push(element);
                self.each_child(element, Self::styleable_attr);
                Ok(())
            }
            "attr" if self.is_foreign_attr(element) => {
                self.contents.listed_attrs.push(required(element, "name", self.file)?);
                Ok(())
            }
            "overlayable" => {
                self.contents.overlayables.push(element);
                Ok(())
            }
            "item" if element.attribute_in(EXTENSIONS, "bag").is_some() => {
                self.define(element, required_type(element, self.file)?, Form::General)
            }
            "item" => self.define(element, required_type(element, self.file)?, Form::Item(Formats::ANY)),
            "bag" => self.define_as(element, required(element, "type", self.file)?.value()),
            name => self.define_as(element, name),
        }
    }

    fn define_as(&mut self, element: Element<'a>, tag: &str) -> Result<(), Diagnostic> {
        let Some(resource_type) = ResourceType::from_name(tag).filter(|named| named.is_standard()) else {
            if let Some(&(_, formats)) = ARRAY_ELEMENTS.iter().find(|(name, _)| *name == tag) {
                return self.define(element, ResourceType::Array, Form::Array(formats));
            }
            let items = ITEM_ELEMENTS.iter().map(|(own, _)| own.as_str());
            let known = items.chain(ARRAY_ELEMENTS.map(|(name, _)| name)).chain(OTHER_ELEMENTS);
            let message = format!("expected a resource such as <string> or <style>, found <{tag}>");
            return Err(self.file.error(element.span(), message).with_help(did_you_mean(tag, known)));
        };
        let form = match resource_type {
            ResourceType::Id => Form::Item(Formats::ANY),
            ResourceType::Array => Form::Array(Formats::ANY),
            ResourceType::Style => Form::Style,
            ResourceType::Plurals => Form::Plurals,
            ResourceType::Attr => Form::Attr,
            _ => match ITEM_ELEMENTS.iter().find(|(own, _)| *own == resource_type) {
                Some(&(_, formats)) => Form::Item(formats),
                // `<layout name="a">@layout/b</layout>`
                None => Form::Item(Formats::REFERENCE),
            },
        };
        self.define(element, resource_type, form)
    }

    fn name_of(&self, element: Element<'a>) -> Result<&'a str, Diagnostic> {
        let attribute = required(element, "name", self.file)?;
        self.checked(attribute.value().trim_ascii(), attribute)
    }

    /// A name that is written in `attribute`, if a resource may have it.
    fn checked(&self, name: &'a str, attribute: Attribute) -> Result<&'a str, Diagnostic> {
        if has_only_usual_characters(name) {
            return Ok(name);
        }
        match name.chars().find(|&c| !is_name_character(c)) {
            None => Ok(name),
            Some(c) => Err(self
                .file
                .error(attribute.value_span(), format!("a resource's name cannot have `{c}`"))
                .with_help("use letters, digits, `_`, `.` and `-`".to_owned())),
        }
    }

    fn define(&mut self, element: Element<'a>, resource_type: ResourceType, form: Form) -> Result<(), Diagnostic> {
        self.define_named(element, resource_type, self.name_of(element)?, form)
    }

    fn define_named(
        &mut self,
        element: Element<'a>,
        resource_type: ResourceType,
        name: &'a str,
        form: Form,
    ) -> Result<(), Diagnostic> {
        let strength = match element.attribute("product").map(|product| product.value().trim_ascii()) {
            None | Some("" | "default") if resource_type == ResourceType::Id => Strength::Weak,
            None | Some("" | "default") => Strength::Normal,
            product if product == self.product => Strength::Chosen,
            Some(_) => Strength::Excluded,
        };
        let listed_copy = self.copies.get(name).unwrap_or(0);
        let resource_type = match self.contents.definitions.last() {
            Some(last) if *last.resource_type == resource_type => last.resource_type.clone(),
            _ => Arc::new(resource_type),
        };
        self.contents.definitions.push(Definition { resource_type, name, form, strength, listed_copy, element });
        if form == Form::Attr {
            for member in element.elements().filter(|member| stated_member_id(*member).is_none()) {
                if ["enum", "flag"].contains(&member.name()) {
                    let name = self.name_of(member)?;
                    self.contents.implied_ids.push(name);
                }
            }
        }
        Ok(())
    }

    /// Whether an `<attr>` names another package's attribute, as `android:text` does. It then defines nothing.
    fn is_foreign_attr(&self, element: Element) -> bool {
        let name =
            element.attribute("name").and_then(|name| Name::parse(name.value().trim_ascii(), Some(ResourceType::Attr)));
        name.is_some_and(|name| !name.is_in(self.package))
    }

    fn styleable_attr(&mut self, element: Element<'a>) -> Result<(), Diagnostic> {
        if element.name() != "attr" {
            return Err(unexpected(element, &["attr"], self.file));
        }
        if self.is_foreign_attr(element) || element.attribute("format").is_none() && element.elements().next().is_none()
        {
            self.contents.listed_attrs.push(required(element, "name", self.file)?);
            return Ok(());
        }
        let name = required(element, "name", self.file)?;
        let unqualified = name.value().trim_ascii().rsplit(':').next().unwrap_or_default();
        self.define_named(element, ResourceType::Attr, self.checked(unqualified, name)?, Form::Attr)?;
        if let Some(definition) = self.contents.definitions.last_mut() {
            definition.strength = definition.strength.min(Strength::Weak);
        }
        Ok(())
    }

    fn pin(
        &mut self,
        element: Element<'a>,
        resource_type: ResourceType,
        id: Option<ResId>,
        is_staged: bool,
    ) -> Result<(), Diagnostic> {
        let mut resource = pins::read_resource(element, self.pin_defaults.of(id), self.file)?;
        resource.is_staged |= is_staged;
        let name = self.name_of(element)?;
        if let Some(outdated) = pins::outdated_name(element, name, self.file) {
            resource.name = None;
            self.contents.diagnostics.push(outdated);
        }
        self.contents.pins.push(Pin { resource_type, name, id, resource, element });
        Ok(())
    }

    fn pin_group(&mut self, group: Element<'a>) -> Result<(), Diagnostic> {
        let resource_type = required_type(group, self.file)?;
        required(group, "first-id", self.file)?;
        let mut next = pins::read_id(group, "first-id", self.file)?;
        self.each_child(group, |scanner, element| {
            let id =
                next.ok_or_else(|| scanner.file.error(element.span(), "the group runs past the type's last id"))?;
            next = id.entry().checked_add(1).map(|entry| ResId::new(id.package(), id.type_id(), entry));
            match element.name() {
                // Android marks a withdrawn resource as `removed_…`. It only keeps its id unused, and the name may be
                // repeated.
                "public" if group.name() != "public-group" && scanner.name_of(element)?.starts_with("removed_") => {
                    Ok(())
                }
                "public" if group.name() == "staging-public-group-final" => {
                    let name = scanner.name_of(element)?;
                    scanner.contents.preview_ids.push(PreviewId { resource_type, name, id });
                    Ok(())
                }
                "public" => scanner.pin(element, resource_type, Some(id), group.name() == "staging-public-group"),
                _ => Err(unexpected(element, &["public"], scanner.file)),
            }
        });
        Ok(())
    }
}
