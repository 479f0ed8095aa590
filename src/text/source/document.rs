//! A parsed file: flat lists of nodes and attributes, and cheap handles into them.

use std::iter;
use std::num::NonZeroU32;
use std::ops::Range;

use foldhash::HashMap;

use super::file::{SourceFile, Span};
use super::strings::{DocumentStrings, Piece};
use crate::text::markup::XML_NAMESPACE;

/// The elements and text of a well-formed XML file.
pub(crate) struct Document<'s> {
    pub(super) strings: DocumentStrings<'s>,
    /// In document order, so an element's descendants follow it. The first is the root.
    pub(super) nodes: Vec<NodeData>,
    /// Apart from `nodes`, since two of three nodes are text, which takes far less room than an element.
    pub(super) elements: Vec<ElementData>,
    pub(super) attributes: Vec<AttributeData>,
    pub(super) declarations: Vec<Declaration>,
    /// For each prefix, every change in its meaning, in document order.
    pub(super) bindings: HashMap<String, Vec<Binding>>,
}

#[derive(Clone, Copy)]
pub(super) enum NodeData {
    /// An index into the document's `elements`.
    Element(u32),
    Text(Piece),
}

pub(super) struct ElementData {
    pub name: Name,
    pub attributes: Range<u32>,
    pub declarations: Range<u32>,
    /// Its index among the nodes.
    pub node: u32,
    /// The index of the first node after this element's descendants.
    pub end: u32,
}

#[derive(Clone, Copy)]
pub(super) struct Name {
    /// With its prefix.
    pub written: Piece,
    /// The length of the prefix and its colon; 0 if it has none.
    local_start: u32,
    /// The one that gives the namespace.
    pub declaration: Option<DeclarationId>,
}

pub(super) struct AttributeData {
    pub name: Name,
    pub value: Piece,
}

/// An `xmlns` attribute.
pub(super) struct Declaration {
    pub prefix: Piece,
    pub uri: Piece,
    /// The declaration of the same prefix that this one hides.
    pub shadowed: Option<DeclarationId>,
}

/// One of a document's `declarations`. It counts from 1, so that an `Option` of it takes no more room.
#[derive(Clone, Copy)]
pub(super) struct DeclarationId(NonZeroU32);

/// The declaration that a prefix stands for, from one node on.
pub(super) struct Binding {
    pub from_node: u32,
    pub declaration: Option<DeclarationId>,
}

impl DeclarationId {
    pub fn at(index: usize) -> Self {
        Self(NonZeroU32::MIN.saturating_add(index as u32))
    }

    pub fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Name {
    pub fn new(written: Piece, local_start: usize) -> Self {
        Self { written, local_start: local_start as u32, declaration: None }
    }

    pub fn has_prefix(self) -> bool {
        self.local_start > 0
    }
}

impl<'s> Document<'s> {
    pub(super) fn empty(file: &'s SourceFile<'s>) -> Self {
        // Sized up front, since a list that grows by doubling can waste half its memory. In a values file, each two `<`
        // make three nodes: the element, its text, and the white space after it.
        let count = |byte| memchr::memchr_iter(byte, file.text().as_bytes()).count().min(1 << 16);
        let tags = count(b'<');
        Self {
            strings: DocumentStrings::new(file.text()),
            nodes: Vec::with_capacity(tags * 3 / 2),
            elements: Vec::with_capacity(tags / 2),
            attributes: Vec::with_capacity(count(b'=')),
            declarations: Vec::new(),
            bindings: HashMap::default(),
        }
    }

    pub fn root(&self) -> Element<'_> {
        match self.node(0) {
            Node::Element(root) => root,
            Node::Text(_) => unreachable!("the parser keeps no text outside the root"),
        }
    }

    fn node(&self, index: u32) -> Node<'_> {
        match self.nodes[index as usize] {
            NodeData::Element(at) => Node::Element(Element { document: self, data: &self.elements[at as usize] }),
            NodeData::Text(piece) => {
                Node::Text(Text { text: self.strings.text(piece), span: self.strings.span(piece) })
            }
        }
    }

    fn uri(&self, declaration: DeclarationId) -> &str {
        self.strings.text(self.declarations[declaration.index()].uri)
    }

    #[inline]
    pub(super) fn local_name(&self, name: Name) -> &str {
        &self.strings.text(name.written)[name.local_start as usize..]
    }

    pub(super) fn prefix(&self, name: Name) -> &str {
        &self.strings.text(name.written)[..name.local_start.saturating_sub(1) as usize]
    }

    #[inline]
    pub(super) fn namespace(&self, name: Name) -> &str {
        match name.declaration {
            Some(declaration) => self.uri(declaration),
            None if name.has_prefix() && self.prefix(name) == "xml" => XML_NAMESPACE,
            None => "",
        }
    }
}

/// A child of an element.
#[derive(Clone, Copy)]
pub(crate) enum Node<'a> {
    Element(Element<'a>),
    Text(Text<'a>),
}

/// An element of a [`Document`].
#[derive(Clone, Copy)]
pub(crate) struct Element<'a> {
    document: &'a Document<'a>,
    data: &'a ElementData,
}

impl<'a> Element<'a> {
    /// The name, without its prefix.
    pub fn name(self) -> &'a str {
        self.document.local_name(self.data.name)
    }

    /// The namespace's URI, or "" for none.
    pub fn namespace(self) -> &'a str {
        self.document.namespace(self.data.name)
    }

    /// The name in the start tag. Whatever came from an entity has the span of the reference to it.
    pub fn span(self) -> Span {
        self.document.strings.span(self.data.name.written)
    }

    /// In source order, without the `xmlns` ones.
    pub fn attributes(self) -> impl ExactSizeIterator<Item = Attribute<'a>> + Clone {
        let document = self.document;
        slice(&document.attributes, &self.data.attributes).iter().map(move |data| Attribute { document, data })
    }

    /// The attribute of this name in no namespace.
    pub fn attribute(self, name: &str) -> Option<Attribute<'a>> {
        self.attribute_in("", name)
    }

    pub fn attribute_in(self, namespace: &str, name: &str) -> Option<Attribute<'a>> {
        self.attributes().find(|attribute| attribute.is_named(namespace, name))
    }

    /// The prefixes and URIs that this element declares, in order. The default namespace has the prefix "".
    pub fn declarations(self) -> impl ExactSizeIterator<Item = (&'a str, &'a str)> + Clone {
        let Document { strings, declarations, .. } = self.document;
        slice(declarations, &self.data.declarations).iter().map(|it| (strings.text(it.prefix), strings.text(it.uri)))
    }

    /// The URI that `prefix` stands for on this element.
    pub fn resolve_prefix(self, prefix: &str) -> Option<&'a str> {
        let changes = self.document.bindings.get(prefix).map_or(&[][..], Vec::as_slice);
        let so_far = &changes[..changes.partition_point(|change| change.from_node <= self.data.node)];
        match so_far.last().and_then(|change| change.declaration) {
            Some(declaration) => Some(self.document.uri(declaration)),
            None if prefix == "xml" => Some(XML_NAMESPACE),
            None => None,
        }
    }

    pub fn children(self) -> impl Iterator<Item = Node<'a>> + Clone {
        let mut next = self.data.node + 1;
        iter::from_fn(move || {
            if next >= self.data.end {
                return None;
            }
            let node = self.document.node(next);
            next = match node {
                Node::Element(element) => element.data.end,
                Node::Text(_) => next + 1,
            };
            Some(node)
        })
    }

    /// The children that are elements.
    pub fn elements(self) -> impl Iterator<Item = Element<'a>> + Clone {
        let (document, mut next) = (self.document, self.data.node + 1);
        iter::from_fn(move || {
            let rest = document.nodes.get(next as usize..self.data.end as usize)?;
            let data = rest.iter().find_map(|node| match node {
                NodeData::Element(at) => Some(&document.elements[*at as usize]),
                NodeData::Text(_) => None,
            })?;
            next = data.end;
            Some(Element { document, data })
        })
    }
}

fn slice<'a, T>(items: &'a [T], range: &Range<u32>) -> &'a [T] {
    &items[range.start as usize..range.end as usize]
}

/// An attribute of an [`Element`].
#[derive(Clone, Copy)]
pub(crate) struct Attribute<'a> {
    document: &'a Document<'a>,
    data: &'a AttributeData,
}

impl<'a> Attribute<'a> {
    fn is_named(self, namespace: &str, name: &str) -> bool {
        if self.name() != name {
            return false;
        }
        // Two empty strings point nowhere, and with AVX-512 that makes the C library's comparison of them very slow.
        if namespace.is_empty() { self.namespace().is_empty() } else { self.namespace() == namespace }
    }

    /// The name, without its prefix.
    pub fn name(self) -> &'a str {
        self.document.local_name(self.data.name)
    }

    /// The namespace's URI, or "" for none.
    pub fn namespace(self) -> &'a str {
        self.document.namespace(self.data.name)
    }

    /// The prefix, or "" for none.
    pub fn prefix(self) -> &'a str {
        self.document.prefix(self.data.name)
    }

    /// The value, with references expanded and a space for each literal tab or line end.
    pub fn value(self) -> &'a str {
        self.document.strings.text(self.data.value)
    }

    pub fn name_span(self) -> Span {
        self.document.strings.span(self.data.name.written)
    }

    /// What lies between the quotes.
    pub fn value_span(self) -> Span {
        self.document.strings.span(self.data.value)
    }
}

/// All the character data between two tags: text, CDATA and references, across any comments. It is never empty.
#[derive(Clone, Copy)]
pub(crate) struct Text<'a> {
    text: &'a str,
    span: Span,
}

impl<'a> Text<'a> {
    pub fn text(self) -> &'a str {
        self.text
    }

    pub fn span(self) -> Span {
        self.span
    }
}
