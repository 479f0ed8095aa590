//! Values other than strings, as text: numbers, references, enums and flags.

use std::fmt::{self, Write};

use super::reference::{parse_target, print_target, without_second_at};
use super::source::Element;
use super::{Dialect, number};
use crate::Diagnostic;
use crate::binary::{ResId, Value, ValueType, parse_hex};
use crate::diagnostic::did_you_mean;
use crate::symbols::{Attr, Formats, Member, ResourceType};

/// What a place with no attribute definition accepts.
pub static ANYTHING: Attr = Attr::plain(Formats::ANY);
static ONLY_STRINGS: Attr = Attr::plain(Formats::STRING);

/// The `arscribe:type` annotation, for a value that its text alone would not give: `decimal`, or `boolean:0x00000001`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Exact {
    pub kind: ValueType,
    /// Bits that no text can spell, such as a `true` that is stored as 1. They apply only while the text is still what
    /// was printed for them, so that changing it to `false` takes effect.
    pub data: Option<u32>,
}

impl Exact {
    pub const STRING: Self = Self { kind: ValueType::STRING, data: None };

    pub fn parse(text: &str) -> Result<Self, Diagnostic> {
        let (name, hex) = match text.split_once(':') {
            Some((name, hex)) => (name, Some(hex)),
            None => (text, None),
        };
        match (ValueType::from_name(name), hex) {
            (Some(kind), None) => Ok(Self { kind, data: None }),
            (Some(kind), Some(hex))
                if kind != ValueType::STRING
                    && let Some(data) = parse_hex(hex) =>
            {
                Ok(Self { kind, data: Some(data) })
            }
            _ => Err(Diagnostic::error("expected a value type, such as `string`, `decimal` or `boolean:0x00000001`")
                .with_help(did_you_mean(name, ValueType::NAMES.iter().map(|(_, name)| name)))),
        }
    }
}

impl fmt::Display for Exact {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.kind)?;
        if let Some(data) = self.data {
            write!(f, ":{data:#010x}")?;
        }
        Ok(())
    }
}

/// What some text turned out to be.
#[derive(Debug, PartialEq)]
pub enum Literal {
    Value(Value),
    /// A string, which the caller reads by the rules of its place.
    String,
}

/// What [`Dialect::parse`] makes of some text.
#[derive(Debug, PartialEq)]
pub struct ParsedLiteral {
    pub literal: Literal,
    /// Set if the text has an `arscribe:type` that no longer fits it.
    pub warning: Option<Diagnostic>,
}

/// A way to print a value.
#[derive(Clone, Copy)]
enum Form {
    Apktool,
    Names,
    Numbers,
}

impl Dialect<'_> {
    /// The typed value that text stands for where `attr` applies; `None` if it is none.
    pub fn parse_typed(self, text: &str, attr: &Attr, element: Option<Element>) -> Result<Option<Value>, Diagnostic> {
        let text = text.trim_ascii();
        let read = |target: &str, implied| {
            let target = if self.conventions.is_format_1 { target } else { without_second_at(target) };
            parse_target(target, implied, element, self.scope)
        };
        let target = match text.as_bytes() {
            b"@null" => return Ok(Some(Value::NULL_REFERENCE)),
            b"@empty" => return Ok(Some(Value::EMPTY)),
            [b'@', b'+', ..] => read(&text[2..], None),
            [b'@', ..] => read(&text[1..], None),
            [b'?', ..] if may_name_attr(text) => read(&text[1..], Some(ResourceType::Attr)),
            _ => return Ok(number::parse(text, attr.formats).or_else(|| parse_members(text, attr))),
        };
        Ok(target?.map(|id| self.reference(id, text.starts_with('?'))))
    }

    pub fn reference(self, id: ResId, is_attribute: bool) -> Value {
        let is_dynamic = id != ResId::NONE && self.conventions.dynamic_packages.contains(&id.package());
        let kind = match (is_dynamic, is_attribute) {
            (false, false) => ValueType::REFERENCE,
            (false, true) => ValueType::ATTRIBUTE,
            (true, false) => ValueType::DYNAMIC_REFERENCE,
            (true, true) => ValueType::DYNAMIC_ATTRIBUTE,
        };
        Value::new(kind, id.bits())
    }

    /// Reads text where `attr` applies. `exact` is its `arscribe:type`, if it has one.
    pub fn parse(
        self,
        text: &str,
        attr: &Attr,
        exact: Option<Exact>,
        element: Option<Element>,
    ) -> Result<ParsedLiteral, Diagnostic> {
        if exact == Some(Exact::STRING) {
            // A string that looks like a value of the attribute is printed in quotes or with a backslash. So text that
            // is such a value was edited.
            let is_edited =
                !text.trim_ascii().is_empty() && matches!(self.parse_typed(text, attr, element), Ok(Some(_)));
            if !is_edited || attr.formats.allows(Formats::STRING) {
                return self.parse(text, &ONLY_STRINGS, None, element);
            }
        } else if let Some(value) = exact.and_then(|exact| self.parse_exact(text, attr, exact, element)) {
            return Ok(ParsedLiteral { literal: Literal::Value(value), warning: None });
        }
        let warning = exact
            .map(|exact| Diagnostic::warning(format!("the type `{exact}` no longer fits this value, and is ignored")));
        match self.parse_typed(text, attr, element)? {
            Some(value) => Ok(ParsedLiteral { literal: Literal::Value(value), warning }),
            None if attr.formats.allows(Formats::STRING) => Ok(ParsedLiteral { literal: Literal::String, warning }),
            None => Err(mismatch(text.trim_ascii(), attr)),
        }
    }

    /// The value that an annotation makes of some text. `None` if the text has been edited into another kind of value.
    fn parse_exact(
        self,
        text: &str,
        attr: &Attr,
        Exact { kind, data }: Exact,
        element: Option<Element>,
    ) -> Option<Value> {
        if let Some(data) = data {
            let mut nearest = String::new();
            print_plain(&mut nearest, Value::new(kind, data));
            return (text.trim_ascii() == nearest).then_some(Value::new(kind, data));
        }
        let typed = self.parse_typed(text, &Attr::plain(Formats::of(kind)), element).ok()?;
        let value = typed.or_else(|| parse_members(text.trim_ascii(), attr))?;
        let is_alike = match kind {
            ValueType::NULL => value.target().is_none() && Formats::of(value.kind) == Formats::REFERENCE,
            _ if kind.is_reference() => value.kind.is_reference(),
            _ if kind.is_attribute() => value.kind.is_attribute(),
            _ => Formats::of(value.kind) == Formats::of(kind),
        };
        is_alike.then_some(Value::new(kind, value.data))
    }

    /// Appends a value that is not a string, and returns the annotation that it needs, if any. Nothing that it appends
    /// needs escaping.
    pub fn print(self, out: &mut String, value: Value, attr: &Attr) -> Option<Exact> {
        let start = out.len();
        let typed = Exact { kind: value.kind, data: None };
        // From the friendliest form down, until one parses back to the value. Then each again, with a type.
        let forms = [Form::Apktool, Form::Names, Form::Numbers];
        for (exact, form) in [None, Some(typed)].into_iter().flat_map(|exact| forms.map(|form| (exact, form))) {
            out.truncate(start);
            match form {
                Form::Apktool if self.is_apktool_style() && self.print_as_apktool(out, value, attr) => {}
                Form::Apktool => continue,
                Form::Names => self.print_symbolic(out, value, attr),
                Form::Numbers => print_plain(out, value),
            }
            let parsed = match exact {
                None => self.parse_typed(&out[start..], attr, None).ok().flatten(),
                Some(exact) => self.parse_exact(&out[start..], attr, exact, None),
            };
            if parsed == Some(value) {
                return exact;
            }
        }
        Some(Exact { data: Some(value.data), ..typed })
    }

    pub fn print_symbolic(self, out: &mut String, value: Value, attr: &Attr) {
        match value.target() {
            Some(id) => {
                out.push(if value.kind.is_attribute() { '?' } else { '@' });
                print_target(out, id, None, self.scope, self.conventions.style);
            }
            None if Formats::of(value.kind) == Formats::INTEGER && print_members(out, value, attr) => {}
            None => print_plain(out, value),
        }
    }

    /// Whether a string would be read as something else where `attr` applies.
    pub fn looks_typed(self, text: &str, attr: &Attr) -> bool {
        text.trim_ascii_start().starts_with(['@', '?']) || !matches!(self.parse_typed(text, attr, None), Ok(None))
    }
}

/// Whether text that starts with `?` has no type, as in `?colorAccent`, or the type of an attribute.
fn may_name_attr(text: &str) -> bool {
    text.split_once('/').is_none_or(|(head, _)| head.ends_with("attr") || head.ends_with("attr-private"))
}

/// Appends a value without any name: references as ids, and enums and flags as numbers.
fn print_plain(out: &mut String, value: Value) {
    match value.kind {
        _ if value == Value::EMPTY => out.push_str("@empty"),
        kind if kind.is_attribute() => _ = write!(out, "?{}", ResId::from_bits(value.data)),
        kind if kind.is_reference() && value.data != 0 => _ = write!(out, "@{}", ResId::from_bits(value.data)),
        kind if Formats::of(kind) == Formats::REFERENCE => out.push_str("@null"),
        _ => number::print(out, value),
    }
}

impl Attr {
    /// The value of one of this attribute's enum names, or of its flags joined by `|`.
    pub fn value_of_members(&self, names: &str) -> Result<Value, Diagnostic> {
        parse_members(names, self).ok_or_else(|| mismatch(names, self))
    }
}

/// Reads an enum's name, such as `match_parent`, or flags, such as `top|start`.
fn parse_members(text: &str, attr: &Attr) -> Option<Value> {
    if attr.formats.allows(Formats::ENUM)
        && let Some(member) = attr.member_named(text)
    {
        return Some(Value::new(if member.is_hex { ValueType::HEX } else { ValueType::DECIMAL }, member.value));
    }
    if !attr.formats.allows(Formats::FLAGS) {
        return None;
    }
    let mut bits = 0;
    if !text.is_empty() {
        for name in text.split('|') {
            bits |= attr.member_named(name.trim_ascii())?.value;
        }
    }
    Some(Value::new(ValueType::HEX, bits))
}

/// Appends the enum or the flags that make up a value, if there are such.
fn print_members(out: &mut String, value: Value, attr: &Attr) -> bool {
    // `fill_parent` has been `match_parent` since API 8.
    let equal = attr.members_with(value.data).take(2).min_by_key(|member| member.name == "fill_parent");
    if let Some(member) = equal {
        out.push_str(&member.name);
        return true;
    }
    // Keep taking the flag that covers the most bits that are still missing. Of equals, take the one with the fewest
    // bits.
    let (mut parts, mut covered) = (Vec::<&Member>::new(), 0);
    let candidates = || attr.members.iter().take(Attr::FEW_MEMBERS).filter(|member| member.value & !value.data == 0);
    while let Some(best) = candidates()
        .filter(|member| member.value & !covered != 0)
        .min_by_key(|member| ((member.value & !covered).count_zeros(), member.value.count_ones()))
    {
        covered |= best.value;
        parts.push(best);
    }
    if !attr.formats.allows(Formats::FLAGS) || covered != value.data || parts.is_empty() {
        return false;
    }
    parts.sort_by_key(|member| member.value);
    out.push_str(&parts.iter().map(|member| &*member.name).collect::<Vec<_>>().join("|"));
    true
}

fn mismatch(text: &str, attr: &Attr) -> Diagnostic {
    if number::parse(text, attr.formats).is_none()
        && let Some(message) = number::out_of_range(text, attr.formats)
    {
        return Diagnostic::error(message);
    }
    let examples = [
        (Formats::BOOLEAN, "`true` or `false`"),
        (Formats::INTEGER, "an integer"),
        (Formats::FLOAT, "a number"),
        (Formats::DIMENSION, "a dimension such as `16dp`"),
        (Formats::FRACTION, "a fraction such as `50%`"),
        (Formats::COLOR, "a colour such as `#ff8800`"),
    ];
    let mut expected: Vec<String> =
        examples.iter().filter(|(format, _)| attr.formats.allows(*format)).map(|it| it.1.into()).collect();
    let names = || attr.members.iter().take(Attr::FEW_MEMBERS).map(|member| &*member.name);
    if !attr.members.is_empty() {
        let joiner = if attr.formats.allows(Formats::FLAGS) { " | " } else { ", " };
        expected.push(format!("one of {}", names().collect::<Vec<_>>().join(joiner)));
    }
    expected.push("a reference".into());
    let reference = text.strip_prefix('@').and_then(|rest| super::Spelling::parse(rest.trim_start_matches('+')));
    let help = if let Some(type_name) = reference.and_then(|spelling| spelling.type_name) {
        did_you_mean(type_name, ResourceType::standard_names())
    } else if let Some(word) = text.split('|').map(str::trim_ascii).find(|word| attr.member_named(word).is_none()) {
        let mut known: Vec<&str> = names().collect();
        if attr.formats.allows(Formats::BOOLEAN) {
            known.extend(["true", "false"]);
        }
        did_you_mean(word, known)
    } else {
        None
    };
    Diagnostic::error(format!("expected {}, found `{text}`", expected.join(", or "))).with_help(help)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::symbols::Symbols;
    use crate::text::Conventions;

    const GRAVITY: u32 = 0x0101_00af;
    const LAYOUT_WIDTH: u32 = 0x0101_00f4;
    const TEXT: u32 = 0x0101_014f;

    /// Prints a value for one of Android's attributes, checks that it parses back, and returns the text.
    fn round_trip(attr: u32, value: Value) -> (String, Option<String>) {
        let (symbols, conventions) = (Symbols::new(Vec::new(), Vec::new()), Conventions::default());
        let dialect = Dialect { scope: symbols.scope(0), conventions: &conventions };
        let attr = symbols.attr(ResId::from_bits(attr)).unwrap_or(&ANYTHING);
        let mut text = String::new();
        let annotation = dialect.print(&mut text, value, attr).map(|exact| exact.to_string());
        let exact = annotation.as_deref().map(|text| Exact::parse(text).unwrap());
        assert_eq!(
            dialect.parse(&text, attr, exact, None),
            Ok(ParsedLiteral { literal: Literal::Value(value), warning: None }),
            "{text} {annotation:?}"
        );
        (text, annotation)
    }

    #[test]
    fn values_get_their_friendliest_text() {
        for (attr, kind, data, text, annotation) in [
            (LAYOUT_WIDTH, ValueType::DECIMAL, u32::MAX, "match_parent", None),
            (GRAVITY, ValueType::HEX, 0x80_0013, "center_vertical|start", None),
            (GRAVITY, ValueType::HEX, 0x4000, "0x4000", Some("hex")),
            (TEXT, ValueType::REFERENCE, 0x0106_000b, "@android:color/white", None),
            (TEXT, ValueType::ATTRIBUTE, 0x0101_0098, "?android:attr/textColor", None),
            (TEXT, ValueType::REFERENCE, 0x0104_0123, "@0x01040123", None),
            (TEXT, ValueType::DYNAMIC_REFERENCE, 0x0106_000b, "@android:color/white", Some("dynamic-reference")),
            (TEXT, ValueType::DECIMAL, 42, "42", Some("decimal")),
            (0, ValueType::BOOLEAN, 1, "true", Some("boolean:0x00000001")),
            (0, ValueType::NULL, 0, "@null", Some("null")),
        ] {
            assert_eq!(round_trip(attr, Value::new(kind, data)), (text.into(), annotation.map(String::from)));
        }
    }

    #[test]
    fn edited_text_wins_over_its_annotation() {
        let (symbols, conventions) = (Symbols::new(Vec::new(), Vec::new()), Conventions::default());
        let dialect = Dialect { scope: symbols.scope(0), conventions: &conventions };
        let exact = Exact::parse("boolean:0x00000001").ok();
        let ParsedLiteral { literal, warning } = dialect.parse("false", &ANYTHING, exact, None).unwrap();
        assert_eq!(literal, Literal::Value(Value::FALSE));
        assert!(warning.unwrap().message().contains("no longer fits"));
    }

    proptest! {
        #![proptest_config(crate::seeded(8192))]

        #[test]
        fn any_value_comes_back(
            attr in prop::sample::select(&[0, GRAVITY, LAYOUT_WIDTH, TEXT]),
            kind in (0..0x21u8).prop_filter("strings are escaped text", |kind| *kind != 3),
            data in prop_oneof![any::<u32>(), 0..256u32, 0x0101_0000..0x0101_0800u32, Just(u32::MAX)],
        ) {
            round_trip(attr, Value::new(ValueType::from_bits(kind), data));
        }
    }
}
