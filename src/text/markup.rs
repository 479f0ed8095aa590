//! The namespaces that mean something here, and the plain XML under Android's dialect.

use std::fmt::{Display, Write};

use super::number::parse_boolean;
use super::source::{Attribute, SourceFile};
use crate::Diagnostic;

/// The namespace of everything that a tree adds to Android's dialect.
pub const EXTENSIONS: &str = "urn:arscribe:extensions";
pub const EXTENSIONS_PREFIX: &str = "arscribe";

pub const XML_NAMESPACE: &str = "http://www.w3.org/XML/1998/namespace";
pub const AAPT: &str = "http://schemas.android.com/aapt";
pub const TOOLS: &str = "http://schemas.android.com/tools";
pub const OWN_PACKAGE: &str = "http://schemas.android.com/apk/res-auto";
pub const PUBLIC_OF_PACKAGE: &str = "http://schemas.android.com/apk/res/";
pub const PRIVATE_OF_PACKAGE: &str = "http://schemas.android.com/apk/prv/res/";

pub const DECLARATION: &str = "<?xml version=\"1.0\" encoding=\"utf-8\"?>\n";
pub const INDENT: &str = "    ";

/// The package whose attributes a namespace stands for.
#[derive(Clone, Copy)]
pub enum NamespacePackage<'a> {
    /// `res-auto`: the package that the file is in.
    Own,
    /// `res/android`, `prv/res/com.example`.
    Named(&'a str),
}

impl<'a> NamespacePackage<'a> {
    /// `None` for a namespace that has nothing to do with resources.
    pub fn of(uri: &'a str) -> Option<Self> {
        // aapt compares only this much of the URI, and old apps have `res-auto/their.package`.
        if uri.starts_with(OWN_PACKAGE) {
            return Some(Self::Own);
        }
        let name = uri.strip_prefix(PUBLIC_OF_PACKAGE).or(uri.strip_prefix(PRIVATE_OF_PACKAGE))?;
        if name.is_empty() { None } else { Some(Self::Named(name)) }
    }

    /// The package as a resource's name would give it, which leaves out the file's own.
    pub fn name(self) -> Option<&'a str> {
        match self {
            Self::Own => None,
            Self::Named(name) => Some(name),
        }
    }
}

/// The namespace of a package's attributes. `None` is the package that the file is in.
pub fn namespace_of_package(package: Option<&str>) -> String {
    package.map_or(OWN_PACKAGE.to_owned(), |package| format!("{PUBLIC_OF_PACKAGE}{package}"))
}

/// Appends text that XML must read as it is, in an attribute or between tags. All its characters are legal in XML.
pub fn push_verbatim(out: &mut String, text: &str) {
    for c in text.chars() {
        match c {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            // As references, these survive attribute normalisation, CRLF conversion and re-indenting.
            c if c.is_control() || c == '\u{2028}' => _ = write!(out, "&#{};", u32::from(c)),
            c => out.push(c),
        }
    }
}

/// Appends ` name="value"`, for a value that needs no escaping.
pub fn push_attribute(out: &mut String, name: &str, value: impl Display) {
    _ = write!(out, " {name}=\"{value}\"");
}

/// Appends ` name="text"` for any text, with Android's backslash escapes.
pub fn push_text_attribute(out: &mut String, name: &str, text: &str) {
    out.extend([" ", name, "=\""]);
    super::escape::push_attribute(out, text);
    out.push('"');
}

/// Declares the extensions' namespace at `root_end`, the end of the root's name.
pub fn declare_extensions(out: &mut String, root_end: usize) {
    out.insert_str(root_end, &format!(" {}", extensions_declaration()));
}

pub fn extensions_declaration() -> String {
    format!("xmlns:{EXTENSIONS_PREFIX}=\"{EXTENSIONS}\"")
}

/// Reads an annotation that is a switch, such as `arscribe:staged`. One that is not there is off.
pub fn is_on(annotation: Option<Attribute>, file: &SourceFile) -> Result<bool, Diagnostic> {
    let Some(annotation) = annotation else { return Ok(false) };
    let text = annotation.value();
    parse_boolean(text)
        .ok_or_else(|| file.error(annotation.value_span(), format!("expected `true` or `false`, found `{text}`")))
}
