//! `public.xml`: each resource's id, and whatever else holds for it in every configuration.
//!
//! To aapt2 a `<public>` both pins an id and makes it public. A tree pins every id, so its root says
//! `arscribe:visibility="private"`, and the resources that are public say so themselves.

use std::fmt::Write;

use crate::Diagnostic;
use crate::binary::table::{Package, ResourceSpec};
use crate::binary::{ResId, parse_hex};
use crate::symbols::{PRIVATE_ATTR, PackageSymbols, ResourceType};
use crate::text::escape;
use crate::text::fingerprint::{FOR, Fingerprint, outdated};
use crate::text::markup::{self, DECLARATION, EXTENSIONS, INDENT, is_on, push_attribute, push_text_attribute};
use crate::text::source::{Element, SourceFile};

pub struct Pin<'a> {
    pub resource_type: ResourceType,
    pub name: &'a str,
    /// `<public>` without an id only makes a resource public.
    pub id: Option<ResId>,
    /// Its `name` is set only where the table's differs from the tree's.
    pub resource: ResourceSpec,
    pub element: Element<'a>,
}

impl Pin<'_> {
    /// The name of its type in the table, where private attributes have the type `^attr-private` in place of `attr`.
    pub fn table_type_name(&self) -> &str {
        let is_private = self.resource_type == ResourceType::Attr
            && self.element.attribute("type").is_some_and(|it| it.value().contains('^'));
        if is_private { PRIVATE_ATTR } else { self.resource_type.as_str() }
    }

    /// Whether it takes its type and id from a group around it.
    pub fn is_in_group(&self) -> bool {
        self.element.attribute("type").is_none()
    }
}

pub fn print_public(package: &Package, symbols: &PackageSymbols) -> String {
    let pinned = || {
        let resources = package
            .types
            .iter()
            .flat_map(|kind| kind.named().map(|(index, name, it)| (package.id_of(kind, index), name, it)));
        resources.filter_map(|(id, name, resource)| Some((symbols.by_id(id)?, name, resource)))
    };
    let is_mostly_public = 2 * pinned().filter(|(_, _, resource)| resource.is_public).count() > symbols.symbols().len();
    let visibility = |is_public| if is_public { "public" } else { "private" };
    let mut out = String::with_capacity(96 * (symbols.symbols().len() + 2));
    out.extend([DECLARATION, "<resources"]);
    let root_end = out.len();
    markup::declare_extensions(&mut out, root_end);
    _ = writeln!(out, " arscribe:visibility=\"{}\">", visibility(is_mostly_public));
    for (symbol, table_name, resource) in pinned() {
        _ = write!(
            out,
            "{INDENT}<public type=\"{}\" name=\"{}\" id=\"{}\"",
            symbol.resource_type, symbol.name, symbol.id
        );
        if resource.is_public != is_mostly_public {
            push_attribute(&mut out, "arscribe:visibility", visibility(resource.is_public));
        }
        if resource.is_staged {
            push_attribute(&mut out, "arscribe:staged", true);
        }
        if !resource.also_varies.is_empty() {
            push_attribute(&mut out, "arscribe:varies", resource.also_varies);
        }
        if table_name != symbol.name {
            push_text_attribute(&mut out, "arscribe:name", table_name);
            push_attribute(&mut out, "arscribe:for", Fingerprint::of_text(&symbol.name));
        }
        out.push_str(" />\n");
    }
    out + "</resources>\n"
}

/// An element's `arscribe:visibility`, or the one that it inherits.
pub(super) fn is_public(element: Element, inherited: bool, file: &SourceFile) -> Result<bool, Diagnostic> {
    match element.attribute_in(EXTENSIONS, "visibility") {
        None => Ok(inherited),
        Some(attribute) if ["public", "private"].contains(&attribute.value()) => Ok(attribute.value() == "public"),
        Some(attribute) => Err(file.error(attribute.value_span(), "expected `public` or `private`")),
    }
}

/// The warning for a pin's `arscribe:name`, if the resource was renamed. The table then gets the new name.
pub(super) fn outdated_name(pin: Element, name: &str, file: &SourceFile) -> Option<Diagnostic> {
    let (table_name, stated) = (pin.attribute_in(EXTENSIONS, "name")?, pin.attribute_in(EXTENSIONS, FOR)?);
    if Fingerprint::of_text(name).matches(stated) { None } else { Some(outdated(table_name, "name", file)) }
}

pub(super) fn read_id(element: Element, attribute: &str, file: &SourceFile) -> Result<Option<ResId>, Diagnostic> {
    let Some(attribute) = element.attribute(attribute) else { return Ok(None) };
    let id = parse_hex(attribute.value().trim_ascii()).map(ResId::from_bits).filter(|id| id.type_id() != 0);
    id.map(Some).ok_or_else(|| file.error(attribute.value_span(), "expected a resource id, such as 0x7f010000"))
}

pub(super) fn read_resource(
    element: Element,
    is_public_by_default: bool,
    file: &SourceFile,
) -> Result<ResourceSpec, Diagnostic> {
    let mut resource =
        ResourceSpec { is_public: is_public(element, is_public_by_default, file)?, ..ResourceSpec::default() };
    for attribute in element.attributes().filter(|attribute| attribute.namespace() == EXTENSIONS) {
        let (value, span) = (attribute.value(), attribute.value_span());
        match attribute.name() {
            "visibility" | FOR => {}
            "staged" => resource.is_staged = is_on(Some(attribute), file)?,
            "varies" => {
                resource.also_varies =
                    value.parse().map_err(|error: crate::Error| file.error(span, error.to_string()))?
            }
            "name" => escape::read_attribute(value, resource.name.insert(String::new()))
                .map_err(|error| file.place(error.fault, span))?,
            other => return Err(file.error(attribute.name_span(), format!("<public> takes no `arscribe:{other}`"))),
        }
    }
    Ok(resource)
}
