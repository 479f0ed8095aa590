//! Compiled XML: what it means ([`Xml`]) apart from how it is laid out ([`XmlLayout`]).

mod edit;
pub mod layout;
mod read;
mod write;

pub use self::layout::XmlLayout;
use super::chunk::ChunkType;
use super::pool::Site;
use super::residue::Residue;
use super::{ResId, StringId, Strings, Value, attr_id};
use crate::Limits;
use crate::error::Result;

pub const ANDROID_NAMESPACE: &str = "http://schemas.android.com/apk/res/android";

/// A document, as the flat list of events that Android's parser gives. It has one root, and every start has its end.
#[derive(Debug, Clone, Default)]
pub struct Xml {
    pub strings: Strings,
    pub nodes: Vec<Node>,
}

#[derive(Debug, Clone)]
pub enum Node {
    Start(Element),
    End,
    Text { text: StringId, line: u32 },
}

#[derive(Debug, Clone)]
pub struct Element {
    pub declarations: Vec<Declaration>,
    pub namespace: Option<StringId>,
    pub name: StringId,
    /// Android finds those with ids only if they are sorted by id.
    pub attributes: Vec<Attribute>,
    /// Which attribute, from 1, holds the element's style; 0 for none. See [`Xml::usual_style_index`].
    pub style_index: u16,
    /// A flag in the element's header. Older compilers leave it as an `android:featureFlag` attribute.
    pub flag: Option<HeaderFlag>,
    /// In the source. A layout's line numbers take precedence.
    pub line: u32,
}

/// `ResXMLTreeFlagExt`: the element exists only while this feature flag is on, or if negated, off.
#[derive(Debug, Clone, Copy)]
pub struct HeaderFlag {
    pub name: StringId,
    pub is_negated: bool,
}

impl HeaderFlag {
    const SIZE: u16 = 8;
    /// Its first byte.
    const DESCRIPTOR: u8 = 1;
}

/// The size of `ResXMLTree_attrExt`, which an element's flag or its attributes follow.
const ELEMENT_SIZE: u16 = 20;

/// The name of the attribute that puts an element behind a feature flag.
pub const FEATURE_FLAG: &str = "featureFlag";

/// `xmlns:prefix="uri"`.
#[derive(Debug, Clone, Copy)]
pub struct Declaration {
    pub prefix: Option<StringId>,
    pub uri: Option<StringId>,
}

#[derive(Debug, Clone, Copy)]
pub struct Attribute {
    pub namespace: Option<StringId>,
    pub name: StringId,
    /// The `attr` resource that it sets, or [`ResId::NONE`].
    pub id: ResId,
    /// What `getAttributeValue` returns. A string has its own text here; other values often have none.
    pub raw: Option<StringId>,
    pub value: Value,
}

impl Xml {
    /// Whether a file starts as compiled XML does. Android ignores the first chunk's type, so a pool after it will do.
    pub fn is_compiled(bytes: &[u8]) -> bool {
        let has = |at: usize, kind: ChunkType, header_size: u8| {
            let [low, high] = kind.0.to_le_bytes();
            bytes.get(at..at + 4) == Some(&[low, high, header_size, 0])
        };
        has(0, ChunkType::XML, 8) || bytes.get(2..4) == Some(&[8, 0]) && has(8, ChunkType::STRING_POOL, 28)
    }

    /// The same for an entry. One that is named as XML need only start with some chunk's header, and not with text.
    pub fn is_compiled_entry(name: &str, bytes: &[u8]) -> bool {
        let is_utf16_text = matches!(bytes, [0xff, 0xfe, ..] | [b'<', 0, ..]);
        Self::is_compiled(bytes)
            || name.ends_with(".xml") && matches!(bytes, [_, _, _, 0, _, _, _, 0, ..]) && !is_utf16_text
    }

    /// Reads a document for its meaning.
    pub fn read(bytes: &[u8], limits: &Limits) -> Result<Self> {
        Ok(read::read(bytes, limits)?.0)
    }

    /// Reads a document, and the layout with which [`Xml::write`] gives the same bytes again.
    pub fn read_exactly(bytes: &[u8], limits: &Limits) -> Result<(Self, XmlLayout)> {
        let (xml, mut layout) = read::read(bytes, limits)?;
        layout.residue = Residue::between(&write::write(&xml, &layout)?, bytes);
        Ok((xml, layout))
    }

    /// Encodes the document, following `layout` wherever it still fits. The default layout is aapt2's.
    pub fn write(&self, layout: &XmlLayout) -> Result<Vec<u8>> {
        let rewrite = |original: &[u8]| {
            let limits = Limits { max_resource_size: u64::from(u32::MAX), max_depth: usize::MAX, ..Limits::default() };
            let mut xml = Self::read(original, &limits).ok()?;
            // A tree of format 1 has no text for the flags in headers, and holds them in its residue.
            if !self.has_header_flags() {
                xml.remove_header_flags();
            }
            write::write(&xml, layout).ok()
        };
        Ok(Residue::restore(layout.residue.as_ref(), write::write(self, layout)?, rewrite))
    }

    pub fn has_header_flags(&self) -> bool {
        self.elements().any(|(_, element)| element.flag.is_some())
    }

    fn remove_header_flags(&mut self) {
        for node in &mut self.nodes {
            if let Node::Start(element) = node {
                element.flag = None;
            }
        }
    }

    /// Whether an element is behind a feature flag. Android obeys that only if the file's table entry says so too.
    pub fn uses_feature_flags(&self) -> bool {
        let is_flag = |attribute: &Attribute| {
            self.strings.text(attribute.name) == FEATURE_FLAG
                && self.text_or_empty(attribute.namespace) == ANDROID_NAMESPACE
        };
        self.elements().any(|(_, element)| element.flag.is_some() || element.attributes.iter().any(is_flag))
    }

    /// The text of a namespace or prefix, where having none is the same as an empty one.
    pub fn text_or_empty(&self, id: Option<StringId>) -> &str {
        id.map_or("", |id| self.strings.text(id))
    }

    /// Every element with its depth, the root's being 0.
    pub fn elements(&self) -> impl Iterator<Item = (usize, &Element)> {
        let mut open = 0usize;
        self.nodes.iter().filter_map(move |node| match node {
            Node::Start(element) => {
                open += 1;
                Some((open - 1, element))
            }
            Node::End => {
                open = open.saturating_sub(1);
                None
            }
            Node::Text { .. } => None,
        })
    }

    /// The text of an attribute that has no namespace, such as a manifest's `package`.
    pub fn plain_attribute(&self, element: &Element, name: &str) -> Option<&str> {
        let index = usize::from(self.plain_attribute_index(&element.attributes, name)).checked_sub(1)?;
        let attribute = &element.attributes[index];
        attribute.raw.or(attribute.value.as_string()).map(|text| self.strings.text(text))
    }

    /// The position, from 1, of the last attribute that has this name and no namespace; 0 if none has.
    fn plain_attribute_index(&self, attributes: &[Attribute], name: &str) -> u16 {
        let is_it = |attribute: &Attribute| attribute.namespace.is_none() && self.strings.text(attribute.name) == name;
        attributes.iter().rposition(is_it).map_or(0, |at| (at + 1) as u16)
    }

    /// What compilers set [`Element::style_index`] to.
    pub fn usual_style_index(&self, attributes: &[Attribute]) -> u16 {
        self.plain_attribute_index(attributes, "style")
    }
}

impl Element {
    pub fn attribute(&self, id: ResId) -> Option<&Attribute> {
        self.attributes.iter().find(|attribute| attribute.id == id)
    }
}

impl Attribute {
    /// Compilers put attributes in this order, and those without an id last.
    pub fn sort_key(&self) -> (bool, ResId) {
        (self.id == ResId::NONE, self.id)
    }
}

/// The position of `android:id`, from 1; 0 if there is none.
fn android_id_index(attributes: &[Attribute]) -> u16 {
    attributes.iter().position(|attribute| attribute.id == attr_id::ID).map_or(0, |at| (at + 1) as u16)
}

/// The fields of a node that use a string. Trees hold their numbers, as part of a [`Site`].
#[derive(Clone, Copy)]
enum Field {
    Prefix = 0,
    Uri = 1,
    Namespace = 2,
    Name = 3,
    Raw = 4,
    Value = 5,
}

impl Field {
    fn site(self, node: usize, owner: Owner) -> Site {
        let (section, index) = match owner {
            Owner::Declaration(index) => (0, index),
            Owner::Node => (1, 0),
            Owner::Attribute(index) => (2, index),
        };
        Site { outer: node as u32, inner: section, item: index as u32, part: self as u32 }
    }
}

/// What a [`Field`] belongs to. Declarations and attributes are numbered from 0.
#[derive(Clone, Copy)]
enum Owner {
    Declaration(usize),
    Node,
    Attribute(usize),
}
