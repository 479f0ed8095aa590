//! Words for XML that is not well-formed.

use memchr::memmem;
use quick_xml::errors::{Error, IllFormedError, SyntaxError};
use quick_xml::events::attributes::AttrError;

use super::chars::{continues_name, starts_name};
use super::file::{SourceFile, Span};
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::diagnostic::Diagnostic;
use crate::text::markup::{AAPT, OWN_PACKAGE, TOOLS};

/// A fault that has no position yet. The parser works that out from `text`, which is a slice of what was being read.
pub(super) struct FaultIn<'a> {
    pub text: &'a str,
    pub fault: Diagnostic,
}

impl<'a> FaultIn<'a> {
    pub fn new(text: &'a str, fault: Diagnostic) -> Self {
        Self { text, fault }
    }
}

pub(super) fn with_help(message: impl Into<String>, help: impl Into<String>) -> Diagnostic {
    Diagnostic::error(message).with_help(help.into())
}

pub(super) fn first_char(text: &str) -> &str {
    &text[..text.ceil_char_boundary(1)]
}

pub(super) fn bare_ampersand() -> Diagnostic {
    with_help("`&` must start a reference such as `&amp;`", "write `&amp;` for an ampersand")
}

pub(super) fn bare_less_than() -> Diagnostic {
    with_help("`<` must start a tag", "write `&lt;` for a less-than sign")
}

pub(super) fn comment_in_comment(inner_line: u32) -> Diagnostic {
    let message = format!("this comment is still open at the `<!--` on line {inner_line}");
    with_help(message, "end it with `-->`; comments cannot be nested")
}

pub(super) fn forbidden_char(c: char) -> Diagnostic {
    let code = u32::from(c);
    let help = format!("remove it or, in a string, write `\\u{code:04x}`");
    with_help(format!("XML does not allow the character U+{code:04X}"), help)
}

pub(super) fn invalid_name(name: &str) -> Diagnostic {
    match name.chars().find(|&c| !continues_name(c) && c != ':') {
        Some('<') => with_help("expected `>` before the next tag", "close this tag, or write `&lt;` if it is text"),
        Some(c) => Diagnostic::error(format!("a name cannot hold `{c}` (U+{:04X})", u32::from(c))),
        None => Diagnostic::error(format!("`{name}` is not a valid XML name")),
    }
}

pub(super) fn unbound_prefix(prefix: &str) -> Diagnostic {
    let uri = match prefix {
        "android" => ANDROID_NAMESPACE,
        "app" => OWN_PACKAGE,
        "tools" => TOOLS,
        "aapt" => AAPT,
        "xliff" => "urn:oasis:names:tc:xliff:document:1.2",
        _ => "…",
    };
    let help = format!("add xmlns:{prefix}=\"{uri}\" to the root element");
    with_help(format!("the prefix `{prefix}` is not declared"), help)
}

/// Explains why the markup at the start of `rest` could not be read.
pub(super) fn unreadable_markup(error: &Error, rest: &str) -> Diagnostic {
    let unclosed = |what: &str, end: &str| Diagnostic::error(format!("this {what} is never closed: expected `{end}`"));
    match error {
        Error::IllFormed(IllFormedError::UnclosedReference) => bare_ampersand(),
        Error::Syntax(SyntaxError::UnclosedComment) => unclosed("comment", "-->"),
        Error::Syntax(SyntaxError::UnclosedCData) => unclosed("CDATA section", "]]>"),
        Error::Syntax(SyntaxError::UnclosedDoctype) => unclosed("DOCTYPE", "]>"),
        Error::Syntax(SyntaxError::UnclosedPI | SyntaxError::UnclosedXmlDecl) => unclosed("`<?`", "?>"),
        Error::Syntax(SyntaxError::InvalidBangMarkup) => {
            Diagnostic::error("expected `<!--`, `<![CDATA[` or `<!DOCTYPE`")
        }
        Error::Syntax(_) if !rest.chars().nth(1).is_some_and(|c| starts_name(c) || c == '/') => bare_less_than(),
        Error::Syntax(SyntaxError::UnclosedTag) => unclosed("tag", ">"),
        Error::Syntax(_) => with_help("a quote in this tag is never closed", "look for a missing or a stray quote"),
        other => Diagnostic::error(other.to_string()),
    }
}

/// Explains why the attribute at the start of `rest` could not be read.
pub(super) fn unreadable_attribute(error: &AttrError, rest: &str) -> Diagnostic {
    let name = rest.split(|c| !continues_name(c) && c != ':').next().unwrap_or_default();
    match error {
        _ if name.is_empty() => invalid_name(first_char(rest)),
        AttrError::ExpectedEq(_) => Diagnostic::error(format!("expected `=` and a value after `{name}`")),
        _ => Diagnostic::error(format!("expected the value of `{name}` between straight quotes: {name}=\"…\"")),
    }
}

/// An unfinished merge, which explains a broken file better than the first fault that it causes.
pub(super) fn merge_conflict(file: &SourceFile) -> Option<Diagnostic> {
    const MARKER: &str = "<<<<<<<";
    let text = file.text();
    let start = memmem::find_iter(text.as_bytes(), MARKER).find(|&at| at == 0 || text[..at].ends_with('\n'))?;
    let fault = with_help("the file holds an unresolved merge conflict", "keep one side and delete the marker lines");
    if !text[start..].contains("\n>>>>>>>") {
        return None;
    }
    Some(file.place(fault, Span::new(start, MARKER.len())))
}
