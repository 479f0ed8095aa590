//! Layouts, manifests and all other compiled XML, as text.
//!
//! What an attribute's own text can't say stands beside it, in an attribute named after it: for `android:text`, these
//! are `arscribe:type.android.text`, `arscribe:id.android.text` and so on.

mod by_meaning;
mod compile;
mod compile_attribute;
mod namespaces;
mod print;
mod print_attribute;
mod tag_layout;
mod unit;

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

pub use self::by_meaning::{print_by_meaning, telling_raw_text};
pub use self::compile::compile;
pub use self::print::{Printed, print, print_as_rewritten};
pub use self::unit::{Unit, UnitName};
use super::literal::{ANYTHING, Literal};
use super::markup::{NamespacePackage, OWN_PACKAGE};
use super::source::is_xml_name;
use super::{Dialect, escape};
use crate::Diagnostic;
use crate::binary::xml::{Attribute, Xml};
use crate::binary::{ResId, Strings, Value};
use crate::symbols::{Attr, Found, ResourceType, Scope, Symbols};

/// Which attributes keep their text beside their typed value. That text is what `getAttributeValue` returns to an app.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum RawText {
    /// Only strings, as with aapt2.
    #[default]
    Strings,
    /// Also attributes that set no `attr` resource, such as `style`, as with aapt.
    Plain,
    /// All. A string has its own text.
    All,
    /// All, and a string keeps its backslashes, as with `aapt2 link --keep-raw-values`.
    Source,
}

impl RawText {
    pub const ALL: [Self; 4] = [Self::Strings, Self::Plain, Self::All, Self::Source];

    /// What a compiled file shows of its compiler.
    pub fn of(xml: &Xml) -> Self {
        let attributes = || xml.elements().flat_map(|(_, element)| &element.attributes);
        let kept = || attributes().filter(|attribute| attribute.raw.is_some() && attribute.value.as_string().is_none());
        if attributes().any(|attribute| keeps_escapes(attribute, &xml.strings)) {
            Self::Source
        } else if kept().any(|attribute| attribute.id != ResId::NONE) {
            Self::All
        } else if kept().next().is_some() {
            Self::Plain
        } else {
            Self::Strings
        }
    }

    /// Whether an attribute that is not a string keeps its text.
    pub fn keeps(self, id: ResId) -> bool {
        match self {
            Self::Strings => false,
            Self::Plain => id == ResId::NONE,
            Self::All | Self::Source => true,
        }
    }
}

/// Whether a string's raw text is its source, with escapes still in it.
fn keeps_escapes(attribute: &Attribute, strings: &Strings) -> bool {
    let (Some(raw), Some(text)) = (attribute.raw, strings.text_of(attribute.value)) else { return false };
    let (raw, mut unescaped) = (strings.text(raw), String::new());
    raw != text && escape::read_attribute(raw, &mut unescaped).is_ok() && unescaped == text
}

/// On the root: `tools:` attributes and `<aapt:attr>` are content here, not instructions to a compiler.
const VERBATIM: &str = "verbatim";

/// On the root: each `android:featureFlag` goes into its element's header.
const HEADER_FLAGS: &str = "flags-in-headers";
/// On the root: a namespace such as `res-auto/com.example` is `res-auto`, as it is to aapt.
const LONG_RES_AUTO: &str = "long-res-auto";

/// What an attribute's namespace and name stand for.
#[derive(Clone, Copy)]
enum AttrLookup<'a> {
    /// It is outside the resource namespaces, as `style` and `package` are, and has no id.
    Plain,
    Defined(Found<'a>),
    /// It is in a resource namespace, but that package has no such `attr`.
    Undefined,
}

/// Finds the `attr` resources that the attributes of one file set.
#[derive(Clone, Copy)]
struct AttrFinder<'a> {
    scope: Scope<'a>,
    /// See [`LONG_RES_AUTO`].
    takes_long_res_auto: bool,
}

impl<'a> AttrFinder<'a> {
    fn find(self, namespace: &str, name: &str) -> AttrLookup<'a> {
        if is_long_res_auto(namespace) && !self.takes_long_res_auto {
            return AttrLookup::Plain;
        }
        let Some(package) = NamespacePackage::of(namespace) else { return AttrLookup::Plain };
        // Old apps name their own package in the namespace, and may have been renamed since. So an unknown package is
        // taken to be the file's own.
        let known_package = package.name().filter(|name| self.scope.symbols.has_package_named(name));
        match self.scope.by_name(known_package, ResourceType::Attr, name) {
            Some(found) => AttrLookup::Defined(found),
            None => AttrLookup::Undefined,
        }
    }

    /// The id that a name would give, if that is not `id`. A framework's private ids don't count: they vary by ROM.
    fn rival_id(self, namespace: &str, name: &str, id: ResId) -> Option<ResId> {
        let AttrLookup::Defined(Found { package, symbol }) = self.find(namespace, name) else { return None };
        let is_certain = symbol.is_public || self.scope.is_home(package);
        if is_certain && symbol.id != id { Some(symbol.id) } else { None }
    }
}

fn is_long_res_auto(namespace: &str) -> bool {
    namespace.len() > OWN_PACKAGE.len() && namespace.starts_with(OWN_PACKAGE)
}

/// The name, or the nearest that XML allows.
fn legal_name(name: &str) -> Cow<'_, str> {
    if is_xml_name(name) {
        return name.into();
    }
    let kept = name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "_");
    if is_xml_name(&kept) { kept.into() } else { format!("_{kept}").into() }
}

/// The id and the definition of one of Android's public attributes. An unknown name gets no id, and accepts any value.
pub fn android_attr(name: &str) -> AndroidAttr {
    match Symbols::android().by_name(ResourceType::Attr, name) {
        Some(symbol) => AndroidAttr { id: symbol.id, accepts: symbol.attr.as_ref().unwrap_or(&ANYTHING) },
        None => AndroidAttr { id: ResId::NONE, accepts: &ANYTHING },
    }
}

pub struct AndroidAttr {
    pub id: ResId,
    pub accepts: &'static Attr,
}

/// Compiles an attribute's value from text that is in no XML file, such as a setting.
pub fn compile_value(text: &str, attr: &Attr, dialect: Dialect, strings: &mut Strings) -> Result<Value, Diagnostic> {
    if let Literal::Value(value) = dialect.parse(text, attr, None, None)?.literal {
        return Ok(value);
    }
    let mut unescaped = String::new();
    escape::read_attribute(text, &mut unescaped).map_err(|error| error.fault)?;
    Ok(Value::string(strings.push(&unescaped)))
}

/// What aapt2 makes of text between elements: it keeps at most one space at either end, and drops blank text.
fn compile_text(text: &str) -> Option<String> {
    let trimmed = text.trim_ascii();
    if trimmed.is_empty() {
        return None;
    }
    let before = if text.trim_ascii_start().len() < text.len() { " " } else { "" };
    let after = if text.trim_ascii_end().len() < text.len() { " " } else { "" };
    Some([before, trimmed, after].concat())
}
