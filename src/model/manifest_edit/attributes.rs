//! An attribute of the manifest and its value, from text.

use crate::Diagnostic;
use crate::binary::{self, Strings, ValueType};
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Error, Result, bail, error};
use crate::model::element::Element;
use crate::model::link::Linker;
use crate::model::name::Reference;
use crate::model::read::Namer;
use crate::model::value::Value;
use crate::remedy::Remedy;
use crate::symbols::{Attr, Formats, ResourceType};
use crate::text::document::compile_value;
use crate::text::{Dialect, number};

/// The root's attributes that are in no namespace, and what each takes.
const PLAIN: [(&str, Formats); 5] = [
    ("configForSplit", Formats::STRING),
    ("coreApp", Formats::BOOLEAN),
    ("platformBuildVersionCode", Formats::ANY),
    ("platformBuildVersionName", Formats::ANY),
    ("split", Formats::STRING),
];

/// Attributes that people often set, by the only element on which Android reads them.
const HOMES: [(&str, &str); 3] = [
    ("manifest", "compileSdkVersion installLocation sharedUserId versionCode versionName"),
    ("uses-sdk", "minSdkVersion targetSdkVersion"),
    (
        "application",
        "allowBackup debuggable extractNativeLibs largeHeap networkSecurityConfig requestLegacyExternalStorage \
         supportsRtl testOnly usesCleartextTraffic",
    ),
];

pub const VALUE: &str = "android:value";
pub const RESOURCE: &str = "android:resource";

pub struct ManifestAttribute {
    /// As [`Element`] has it.
    pub name: String,
    accepts: Attr,
}

impl ManifestAttribute {
    /// The attribute that a word means on an element with this tag.
    pub fn named(word: &str, tag: &str, linker: &Linker) -> Result<Self> {
        if (tag, word) == ("manifest", "package") {
            let refusal = error!(InvalidArgument, "class names, authorities and permissions depend on the package");
            return Err(refusal.with_remedy(Remedy::RenamePackage));
        }
        let plain = if tag == "manifest" { &PLAIN[..] } else { &[] };
        if let Some((name, formats)) = plain.iter().find(|(name, _)| *name == word) {
            return Ok(Self { name: (*name).to_owned(), accepts: Attr::plain(*formats) });
        }
        let scope = linker.symbols.scope(linker.own_package);
        let Some(found) = scope.by_name(Some("android"), ResourceType::Attr, word) else {
            let known = scope.names(Some("android"), ResourceType::Attr).chain(plain.iter().map(|(name, _)| *name));
            bail!(NotFound, "Android has no attribute `{word}`{}", help_suffix(did_you_mean(word, known)));
        };
        let accepts = found.symbol.attr.clone().unwrap_or(Attr::plain(Formats::ANY));
        Ok(Self { name: format!("android:{word}"), accepts })
    }

    /// Types a text as the compiler would.
    pub fn parse(&self, text: &str, linker: &Linker) -> Result<Value> {
        let dialect = Dialect { scope: linker.symbols.scope(linker.own_package), conventions: &linker.conventions };
        let mut strings = Strings::default();
        let value =
            compile_value(text, &self.accepts, dialect, &mut strings).map_err(|fault| Error::from_unplaced(&fault))?;
        Ok(Namer::for_new_text(&linker.symbols, linker.own_package).value(value, &strings))
    }

    /// A warning if a text that could have stayed one, such as a key or a version, became a number that reads otherwise.
    pub fn lost_digits(&self, text: &str, value: &Value) -> Option<Diagnostic> {
        let (kind, bits) = match *value {
            _ if !self.accepts.formats.allows(Formats::STRING) => return None,
            Value::Integer(integer) => (ValueType::DECIMAL, integer.cast_unsigned()),
            Value::Hex(bits) => (ValueType::HEX, bits),
            Value::Float(float) => (ValueType::FLOAT, float.to_bits()),
            _ => return None,
        };
        let mut printed = String::new();
        number::print(&mut printed, binary::Value::new(kind, bits));
        if printed.eq_ignore_ascii_case(text) {
            return None;
        }
        let warning = Diagnostic::warning(format!("{text} becomes the number {printed}"));
        Some(warning.with_help(format!("write `\\{text}` to keep it as text")))
    }
}

/// Refuses an attribute that Android is known to pass over on an element with this tag.
pub fn check_place(word: &str, tag: &str) -> Result<()> {
    match HOMES.iter().find(|(_, words)| words.split(' ').any(|it| it == word)) {
        Some((home, _)) if *home != tag => {
            bail!(InvalidArgument, "Android doesn't read `{word}` on <{tag}>; did you mean `{home}@{word}`?")
        }
        _ => Ok(()),
    }
}

/// Which of its two attributes a `<meta-data>` gets a value in. Through `android:value` an app is given what a resource
/// holds, which is of no use for a file or an array; through `android:resource` it is given the id.
pub fn meta_data_attribute(element: &Element, value: &Value) -> &'static str {
    use ResourceType::{Bool, Color, Dimen, Fraction, Integer, String};
    let Value::Reference(target) = value else { return VALUE };
    if element.attribute(RESOURCE).is_some() {
        return RESOURCE;
    }
    match target {
        _ if matches!(element.attribute(VALUE), Some(Value::Reference(_))) => VALUE,
        Reference::Name(name) if [Bool, Color, Dimen, Fraction, Integer, String].contains(&name.resource_type) => VALUE,
        _ => RESOURCE,
    }
}
