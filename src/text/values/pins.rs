//! `public.xml`: each resource's id, and whatever else holds for it in every configuration.
//!
//! To aapt2 a `<public>` both pins an id and makes it public. A tree pins every id, so its root says
//! `arscribe:visibility="private"`, and the resources that are public say so themselves. In Apktool's style the file
//! says neither, and `arscribe.toml` has both.

use std::fmt::{self, Write};

use serde::Deserialize;

use super::root_lists::ById;
use crate::Diagnostic;
use crate::binary::table::{Package, ResourceSpec, Type};
use crate::binary::{ResId, parse_hex};
use crate::config::Dimensions;
use crate::symbols::{PRIVATE_ATTR, PackageSymbols, ResourceType, Symbol};
use crate::text::fingerprint::{FOR, Fingerprint, outdated};
use crate::text::markup::{self, DECLARATION, EXTENSIONS, INDENT, is_on, push_attribute, push_text_attribute};
use crate::text::source::{Element, SourceFile};
use crate::text::{TextStyle, escape};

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

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
enum Visibility {
    #[default]
    Public,
    Private,
}

impl Visibility {
    fn of(is_public: bool) -> Self {
        if is_public { Self::Public } else { Self::Private }
    }

    fn parse(text: &str) -> Result<Self, Diagnostic> {
        match text {
            "public" => Ok(Self::Public),
            "private" => Ok(Self::Private),
            _ => Err(Diagnostic::error("expected `public` or `private`")),
        }
    }

    /// An element's `arscribe:visibility`.
    fn stated_by(element: Element, file: &SourceFile) -> Result<Option<Self>, Diagnostic> {
        let Some(attribute) = element.attribute_in(EXTENSIONS, "visibility") else { return Ok(None) };
        Self::parse(attribute.value()).map(Some).map_err(|fault| file.place(fault, attribute.value_span()))
    }
}

impl fmt::Display for Visibility {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if *self == Self::Public { "public" } else { "private" })
    }
}

/// What holds for the pins of one file. A pin's own annotations win.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(try_from = "WrittenDefaults")]
pub struct PinDefaults {
    visibility: Visibility,
    /// The pins that differ from `visibility`.
    visibilities: ById<Visibility>,
    variations: ById<Dimensions>,
}

/// [`PinDefaults`] as `arscribe.toml` has them.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct WrittenDefaults {
    visibility: String,
    #[serde(default)]
    visibilities: String,
    #[serde(default)]
    variations: String,
}

impl TryFrom<WrittenDefaults> for PinDefaults {
    type Error = String;

    fn try_from(written: WrittenDefaults) -> Result<Self, String> {
        let under = |key: &'static str| move |fault: Diagnostic| format!("`{key}`: {}", fault.message());
        Ok(Self {
            visibility: Visibility::parse(&written.visibility).map_err(under("visibility"))?,
            visibilities: ById::parse(&written.visibilities, Visibility::parse).map_err(under("visibilities"))?,
            variations: ById::parse(&written.variations, parse_dimensions).map_err(under("variations"))?,
        })
    }
}

/// The lines of `arscribe.toml`.
impl fmt::Display for PinDefaults {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "visibility = \"{}\"", self.visibility)?;
        for (key, list) in
            [("visibilities", self.visibilities.to_string()), ("variations", self.variations.to_string())]
        {
            if !list.is_empty() {
                writeln!(f, "{key} = \"{list}\"")?;
            }
        }
        Ok(())
    }
}

impl PinDefaults {
    /// `None` for a root that says nothing.
    pub(super) fn read(root: Element, file: &SourceFile) -> Result<Option<Self>, Diagnostic> {
        Ok(Visibility::stated_by(root, file)?.map(|visibility| Self { visibility, ..Self::default() }))
    }

    /// What a package's `public.xml` leaves unsaid on its lines, in this style.
    pub fn for_package(package: &Package, symbols: &PackageSymbols, style: TextStyle) -> Self {
        let resources = || pinned(package, symbols).map(|pin| (pin.symbol.id, pin.resource));
        let is_mostly_public = 2 * resources().filter(|(_, it)| it.is_public).count() > symbols.symbols().len();
        let mut defaults = Self { visibility: Visibility::of(is_mostly_public), ..Self::default() };
        if style == TextStyle::Apktool {
            let unusual = resources().filter(|(_, it)| it.is_public != is_mostly_public);
            defaults.visibilities = unusual.map(|(id, it)| (id, Visibility::of(it.is_public))).collect();
            let varying = resources().filter(|(_, it)| !it.also_varies.is_empty());
            defaults.variations = varying.map(|(id, it)| (id, it.also_varies)).collect();
        }
        defaults
    }

    /// The resource of a pin that has this id and no annotation.
    pub fn of(&self, id: Option<ResId>) -> ResourceSpec {
        let visibility = id.and_then(|id| self.visibilities.get(id)).unwrap_or(self.visibility);
        let also_varies = id.and_then(|id| self.variations.get(id)).unwrap_or_default();
        ResourceSpec { is_public: visibility == Visibility::Public, also_varies, ..ResourceSpec::default() }
    }
}

fn parse_dimensions(text: &str) -> Result<Dimensions, Diagnostic> {
    text.parse().map_err(|error: crate::Error| Diagnostic::error(error.to_string()))
}

/// A resource that gets a line in `public.xml`.
struct Pinned<'a> {
    kind: &'a Type,
    symbol: &'a Symbol,
    table_name: &'a str,
    resource: &'a ResourceSpec,
}

fn pinned<'a>(package: &'a Package, symbols: &'a PackageSymbols) -> impl Iterator<Item = Pinned<'a>> {
    let resources = package.types.iter().flat_map(|kind| kind.named().map(move |named| (kind, named)));
    resources.filter_map(|(kind, (index, table_name, resource))| {
        Some(Pinned { kind, symbol: symbols.by_id(package.id_of(kind, index))?, table_name, resource })
    })
}

pub fn print_public(package: &Package, symbols: &PackageSymbols, style: TextStyle) -> String {
    let defaults = PinDefaults::for_package(package, symbols, style);
    let mut out = String::with_capacity(96 * (symbols.symbols().len() + 2));
    out.extend([DECLARATION, "<resources"]);
    if style != TextStyle::Apktool {
        let root_end = out.len();
        markup::declare_extensions(&mut out, root_end);
        push_attribute(&mut out, "arscribe:visibility", defaults.visibility);
    }
    out += ">\n";
    for Pinned { kind, symbol, table_name, resource } in pinned(package, symbols) {
        let is_private_attr = style == TextStyle::Apktool && kind.name == PRIVATE_ATTR;
        let type_name = if is_private_attr { PRIVATE_ATTR } else { symbol.resource_type.as_str() };
        _ = write!(out, "{INDENT}<public type=\"{type_name}\" name=\"{}\" id=\"{}\"", symbol.name, symbol.id);
        let annotations_start = out.len();
        let implied = defaults.of(Some(symbol.id));
        if resource.is_public != implied.is_public {
            push_attribute(&mut out, "arscribe:visibility", Visibility::of(resource.is_public));
        }
        if resource.is_staged {
            push_attribute(&mut out, "arscribe:staged", true);
        }
        if resource.also_varies != implied.also_varies {
            push_attribute(&mut out, "arscribe:varies", resource.also_varies);
        }
        if table_name != symbol.name {
            push_text_attribute(&mut out, "arscribe:name", table_name);
            push_attribute(&mut out, "arscribe:for", Fingerprint::of_text(&symbol.name));
        }
        // A declaration on the root would be one more line that is not Apktool's.
        if style == TextStyle::Apktool && out.len() > annotations_start {
            markup::declare_extensions(&mut out, annotations_start);
        }
        out.push_str(" />\n");
    }
    out + "</resources>\n"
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

/// Adds a pin's annotations to what the root says of it.
pub(super) fn read_resource(
    element: Element,
    mut resource: ResourceSpec,
    file: &SourceFile,
) -> Result<ResourceSpec, Diagnostic> {
    if let Some(visibility) = Visibility::stated_by(element, file)? {
        resource.is_public = visibility == Visibility::Public;
    }
    for attribute in element.attributes().filter(|attribute| attribute.namespace() == EXTENSIONS) {
        let (value, span) = (attribute.value(), attribute.value_span());
        match attribute.name() {
            "visibility" | FOR => {}
            "staged" => resource.is_staged = is_on(Some(attribute), file)?,
            "varies" => resource.also_varies = parse_dimensions(value).map_err(|fault| file.place(fault, span))?,
            "name" => escape::read_attribute(value, resource.name.insert(String::new()))
                .map_err(|error| file.place(error.fault, span))?,
            other => return Err(file.error(attribute.name_span(), format!("<public> takes no `arscribe:{other}`"))),
        }
    }
    Ok(resource)
}
