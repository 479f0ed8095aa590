//! `type/name[item]=VALUE`, read by putting it in the XML that a values file would have.

use crate::Limits;
use crate::binary::table::{Bag, BagItem, Body};
use crate::binary::{Strings, Value};
use crate::error::{Error, Result, bail, error};
use crate::symbols::{Formats, ResourceType, is_name_character};
use crate::text::source::{Document, SourceFile};
use crate::text::values::{Reader, scan, style_order};
use crate::text::{ArrayKeys, Dialect, Name, Spelling};

/// The tags that Android gives a meaning. One of these is markup even if it is never closed, which is then an error.
const SPAN_TAGS: [&str; 14] =
    ["a", "annotation", "b", "big", "em", "font", "i", "li", "marquee", "small", "strike", "sub", "sup", "u"];

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Assignment<'a> {
    /// All that stands before the `=`.
    pub target: &'a str,
    pub name: Name<'a>,
    pub item: Option<&'a str>,
    pub value: &'a str,
}

impl<'a> Assignment<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let malformed =
            || error!(InvalidArgument, "expected TYPE/NAME=VALUE, such as string/app_name=Settings, found `{text}`");
        let (target, value) = text.split_once('=').ok_or_else(malformed)?;
        let bracketed = target.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let (name, item) = bracketed.map_or((target, None), |(name, item)| (name, Some(item)));
        let name = name.strip_prefix('@').unwrap_or(name);
        let type_name = Spelling::parse(name).and_then(|spelling| spelling.type_name).ok_or_else(malformed)?;
        let name = Name::parse(name, None).ok_or_else(|| ResourceType::unknown(type_name).within(name))?;
        if item.is_some_and(|item| item.is_empty() || !item.chars().all(|c| is_name_character(c) || ":*+/".contains(c)))
        {
            bail!(InvalidArgument, "{target}: expected a quantity, a position or an attribute between the brackets");
        }
        Ok(Self { target, name, item, value })
    }
}

/// Reads values into a table's strings.
pub struct ValueParser<'a> {
    pub dialect: Dialect<'a>,
    pub strings: &'a mut Strings,
    pub limits: &'a Limits,
}

impl ValueParser<'_> {
    /// What a resource's value, which is `old` now, is after the assignment.
    pub fn body(&mut self, assignment: &Assignment, old: Option<&Body>) -> Result<Body> {
        let (resource_type, content) = (assignment.name.resource_type, to_content(assignment.value));
        let mut bag = match old {
            Some(Body::Bag(bag)) => (**bag).clone(),
            _ => Bag::default(),
        };
        // Nothing marks a <string-array> but its items, and there `15` is text.
        let values = || bag.items.iter().map(|item| item.value).filter(|value| value.target().is_none());
        let is_of_strings = values().next().is_some() && values().all(|value| value.as_string().is_some());
        let (tag, attributes) = match resource_type {
            ResourceType::Array if is_of_strings => ("string-array", ""),
            ResourceType::Style => ("style", "parent=''"),
            ResourceType::Array | ResourceType::Plurals => (resource_type.as_str(), ""),
            _ if assignment.item.is_some() => {
                bail!(InvalidArgument, "only arrays, plurals and styles have items to set")
            }
            ResourceType::Attr => bail!(Unsupported, "an attribute's definition can be edited only in a tree"),
            _ => return self.single(resource_type, &content, old),
        };
        match (resource_type, assignment.item) {
            (_, None) if content.starts_with(['@', '?']) => return self.single(resource_type, &content, None),
            (_, None) if content.is_empty() || content.trim_ascii().starts_with("<item") => {
                bag.items = self.bag(tag, attributes, &content)?.items;
            }
            (_, None) => {
                bail!(
                    InvalidArgument,
                    "name an item, as in `{}[ITEM]=VALUE`, or give all as `<item>…</item>`",
                    assignment.name
                )
            }
            (ResourceType::Style, Some("parent")) => {
                let parent = assignment.value.replace('&', "&amp;").replace('<', "&lt;").replace('\'', "&apos;");
                bag.parent = self.bag(tag, &format!("parent='{parent}'"), "")?.parent;
            }
            (ResourceType::Array, Some(position)) => {
                for item in self.bag(tag, attributes, &format!("<item>{content}</item>"))?.items {
                    self.put_at(&mut bag, position, item.value)?;
                }
            }
            (_, Some(key)) => {
                let key_name = if resource_type == ResourceType::Style { "name" } else { "quantity" };
                for item in self.bag(tag, attributes, &format!("<item {key_name}='{key}'>{content}</item>"))?.items {
                    put_by_key(&mut bag, item, resource_type == ResourceType::Style);
                }
            }
        }
        Ok(Body::Bag(Box::new(bag)))
    }

    fn single(&mut self, resource_type: ResourceType, content: &str, old: Option<&Body>) -> Result<Body> {
        let item = |attributes: &str| format!("<item name='_' type='{resource_type}' {attributes}>{content}</item>");
        // An <item> may have a format that its type's own element doesn't take, such as an integer that is a float.
        let old_format = old.and_then(|old| old.values().next()).map(|value| Formats::of(value.kind));
        if let Some(format) = old_format.filter(|it| ![Formats::NONE, Formats::STRING, Formats::REFERENCE].contains(it))
            && !content.is_empty()
            && let Ok(body) = self.read(&item(&format!("format='{format}'")))
        {
            return Ok(body);
        }
        match resource_type {
            ResourceType::Array | ResourceType::Plurals | ResourceType::Style => self.read(&item("format='reference'")),
            _ if content.trim_ascii().is_empty()
                && !matches!(resource_type, ResourceType::String | ResourceType::Id) =>
            {
                bail!(InvalidArgument, "the value is empty; write @null for none")
            }
            _ if resource_type.is_standard() => {
                self.read(&format!("<{resource_type} name='_'>{content}</{resource_type}>"))
            }
            _ => self.read(&item("")),
        }
    }

    fn bag(&mut self, tag: &str, attributes: &str, items: &str) -> Result<Bag> {
        match self.read(&format!("<{tag} name='_' {attributes}>{items}</{tag}>"))? {
            Body::Bag(bag) => Ok(*bag),
            Body::Value(_) => bail!(InvalidArgument, "expected items"),
        }
    }

    fn put_at(&self, bag: &mut Bag, position: &str, value: Value) -> Result<()> {
        let count = bag.items.len();
        match if position == "+" { Ok(count) } else { position.parse() } {
            Ok(at) if at < count => bag.items[at].value = value,
            Ok(at) if at == count => {
                let keys = ArrayKeys::of(bag).unwrap_or(self.dialect.conventions.array_keys);
                bag.items.push(BagItem { key: keys.key(at), value });
            }
            _ => bail!(InvalidArgument, "expected `+` or a position from 0 to {count}: the array has {count} items"),
        }
        Ok(())
    }

    /// Reads one element of a values file.
    fn read(&mut self, element: &str) -> Result<Body> {
        let text = format!("<resources xmlns:xliff='urn:oasis:names:tc:xliff:document:1.2'>{element}</resources>");
        let file = SourceFile::from_text(String::new(), text);
        let document = Document::parse(&file, self.limits).map_err(|fault| {
            error!(
                InvalidArgument,
                "the markup is not well-formed: {}; write `&lt;` for a `<` that starts no tag",
                fault.message()
            )
        })?;
        let contents = scan(document.root(), &file, None);
        let mut reader = Reader::new(&file, self.dialect);
        let body = match &contents.definitions[..] {
            [definition] => reader.body(definition).map_err(|fault| Error::from_unplaced(&fault)),
            _ => Err(error!(InvalidArgument, "expected one value")),
        };
        if let Some(fault) = contents.diagnostics.iter().chain(&reader.diagnostics).find(|it| it.is_error()) {
            return Err(Error::from_unplaced(fault));
        }
        let mut body = body?;
        body.map_values(|value| self.strings.adopt(value, &reader.strings));
        Ok(body)
    }
}

fn put_by_key(bag: &mut Bag, item: BagItem, is_style: bool) {
    if bag.items.iter().any(|old| old.key == item.key) {
        return bag.items.iter_mut().filter(|old| old.key == item.key).for_each(|old| *old = item);
    }
    let later = bag.items.iter().position(|old| is_style && style_order(old.key) > style_order(item.key));
    bag.items.insert(later.unwrap_or(bag.items.len()), item);
}

/// Escapes each `&`, `<` and `'` that can only be text, and leaves markup and escapes as they are.
fn to_content(value: &str) -> String {
    let (mut content, mut rest) = (String::new(), value);
    while let Some(c) = rest.chars().next() {
        let (length, replacement) = match c {
            '<' => tag_length(rest, value).map_or((1, Some("&lt;")), |length| (length, None)),
            '&' if rest.starts_with("&apos;") => (6, Some("\\'")),
            '&' if starts_with_entity(rest) => (1, None),
            '&' => (1, Some("&amp;")),
            '>' => (1, Some("&gt;")),
            '\'' => (1, Some("\\'")),
            '\\' => match rest.as_bytes().get(1) {
                Some(b'<') => (2, Some("&lt;")),
                Some(b'\\' | b'\'') => (2, None),
                _ => (1, None),
            },
            _ => (c.len_utf8(), None),
        };
        content.push_str(replacement.unwrap_or(&rest[..length]));
        rest = &rest[length..];
    }
    content
}

/// The length of the tag or CDATA section that `text`, which is part of `whole`, starts with.
fn tag_length(text: &str, whole: &str) -> Option<usize> {
    if text.starts_with("<![CDATA[") {
        return text.find("]]>").map(|end| end + 3);
    }
    let inside = &text[1..text.find('>')?];
    let name = inside.trim_start_matches('/').split([' ', '/']).next()?;
    let is_markup = inside.starts_with('/')
        || inside.ends_with('/')
        || SPAN_TAGS.contains(&name)
        || whole.contains(&format!("</{name}>"));
    let is_name = name.starts_with(char::is_alphabetic) && name.chars().all(|c| is_name_character(c) || c == ':');
    (is_markup && is_name && !inside.contains('<')).then_some(inside.len() + 2)
}

fn starts_with_entity(text: &str) -> bool {
    let Some((name, _)) = text[1..].split_once(';') else { return false };
    let is_number = |digits: &str| !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_hexdigit());
    ["amp", "lt", "gt", "quot"].contains(&name)
        || name.strip_prefix("#x").or(name.strip_prefix('#')).is_some_and(is_number)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_cannot_be_markup_is_escaped() {
        for (value, content) in [
            ("R&D; a &amp; b &#233;", "R&amp;D; a &amp; b &#233;"),
            ("1 < 2 <b>it's</b>", "1 &lt; 2 <b>it\\'s</b>"),
            ("press <Enter>, a<b", "press &lt;Enter&gt;, a&lt;b"),
            ("<font color='#f00'>é</font><br/>", "<font color='#f00'>é</font><br/>"),
            ("it\\'s \\\\'\\<b", "it\\'s \\\\\\'&lt;b"),
            ("<![CDATA[<i>&]]>", "<![CDATA[<i>&]]>"),
        ] {
            assert_eq!(to_content(value), content);
        }
    }

    #[test]
    fn a_value_may_hold_anything() {
        let assignment = Assignment::parse("android:style/A.B[android:text]=a=[b]").unwrap();
        assert_eq!(assignment.name, Name { package: Some("android"), resource_type: ResourceType::Style, name: "A.B" });
        assert_eq!((assignment.item, assignment.value), (Some("android:text"), "a=[b]"));
        assert!(["string/a", "a=b", "array/a[]=b", "style/a[b']=c"].iter().all(|it| Assignment::parse(it).is_err()));
    }
}
