//! Layouts, manifests and all other compiled XML, as text.
//!
//! What an attribute's own text can't say stands beside it, in an attribute named after it: for `android:text`, these
//! are `arscribe:type.android.text`, `arscribe:id.android.text` and so on.

mod compile;
mod inline;
mod namespaces;
mod print;

use serde::{Deserialize, Serialize};

pub use self::compile::compile;
pub use self::inline::Unit;
pub use self::print::print;
use super::literal::{ANYTHING, Literal};
use super::markup::package_of_namespace;
use super::{Dialect, escape};
use crate::Diagnostic;
use crate::binary::xml::Xml;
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
    /// All, as with `aapt2 link --keep-raw-values`.
    All,
}

impl RawText {
    pub const ALL: [Self; 3] = [Self::Strings, Self::Plain, Self::All];

    /// What a compiled file shows of its compiler.
    pub fn of(xml: &Xml) -> Self {
        let attributes = || xml.elements().flat_map(|(_, element)| &element.attributes);
        let kept = || attributes().filter(|attribute| attribute.raw.is_some() && attribute.value.as_string().is_none());
        if kept().any(|attribute| attribute.id != ResId::NONE) {
            Self::All
        } else if kept().next().is_some() {
            Self::Plain
        } else {
            Self::Strings
        }
    }

    /// Whether an attribute that is not a string keeps its text.
    pub fn keeps(self, id: ResId) -> bool {
        self == Self::All || self == Self::Plain && id == ResId::NONE
    }
}

/// On the root: `tools:` attributes and `<aapt:attr>` are content here, not instructions to a compiler.
const VERBATIM: &str = "verbatim";

/// The `attr` that an attribute's name stands for: `None` outside the resource namespaces, `Some(None)` if undefined.
fn find_attr<'a>(namespace: &str, name: &str, scope: Scope<'a>) -> Option<Option<Found<'a>>> {
    // Old apps name their own package in the namespace, and may have been renamed since.
    let package = package_of_namespace(namespace)?.filter(|package| scope.symbols.has_package_named(package));
    Some(scope.by_name(package, ResourceType::Attr, name))
}

/// The id and the definition of one of Android's public attributes, or those of a plain attribute if it has none such.
pub fn android_attr(name: &str) -> (ResId, &'static Attr) {
    let found = Symbols::android().by_name(ResourceType::Attr, name);
    (found.map_or(ResId::NONE, |it| it.id), found.and_then(|it| it.attr.as_ref()).unwrap_or(&ANYTHING))
}

/// The value of an attribute that stands in no file.
pub fn compile_value(text: &str, attr: &Attr, dialect: Dialect, strings: &mut Strings) -> Result<Value, Diagnostic> {
    if let (Literal::Value(value), _) = dialect.parse(text, attr, None, None)? {
        return Ok(value);
    }
    let mut unescaped = String::new();
    escape::read_attribute(text, &mut unescaped).map_err(|(_, fault)| fault)?;
    Ok(Value::string(strings.push(&unescaped)))
}

/// What aapt2 makes of text between elements: one space at most at either end, and nothing of a blank.
fn compile_text(text: &str) -> Option<String> {
    let trimmed = Some(text.trim_ascii()).filter(|trimmed| !trimmed.is_empty())?;
    let space = |was_there| if was_there { " " } else { "" };
    Some(
        [space(text.trim_ascii_start().len() < text.len()), trimmed, space(text.trim_ascii_end().len() < text.len())]
            .concat(),
    )
}
