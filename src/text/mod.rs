//! The model as XML text, in the dialect that aapt2 reads.
//!
//! Printers give the friendliest text that parses back to the same type and bits. Where Android's dialect has none,
//! they add an attribute in the [`markup::EXTENSIONS`] namespace.

mod apktool_literal;
mod conventions;
mod describe;
pub(crate) mod document;
mod escape;
mod fingerprint;
pub(crate) mod link;
mod literal;
mod macros;
mod markup;
pub(crate) mod number;
mod reference;
pub(crate) mod source;
mod style;
mod styled;
pub(crate) mod typed;
pub(crate) mod values;
pub(crate) mod versions;

pub(crate) use self::conventions::{ArrayKeys, BagOrder, Conventions, Dialect, SpanOrder};
pub(crate) use self::describe::{describe, describe_key};
pub(crate) use self::markup::{
    DECLARATION, EXTENSIONS, NamespacePackage, TOOLS, namespace_of_package, push_text_attribute,
};
pub(crate) use self::reference::{Name, Spelling, created_id, parse_target};
pub(crate) use self::style::APKTOOL_VERSION;
pub use self::style::TextStyle;
