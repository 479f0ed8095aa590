//! An [`Xml`] to bytes.

use super::layout::PlacedChunk;
use super::{ELEMENT_SIZE, Element, Field, HeaderFlag, Node, Owner, Xml, XmlLayout, android_id_index};
use crate::binary::chunk::{ChunkType, NO_INDEX, OpenChunk, Put};
use crate::binary::pool::{self, Item, Use};
use crate::binary::{StringId, Value};
use crate::error::{Result, bail};

const ATTRIBUTE_SIZE: u16 = 20;
const NODE_HEADER_SIZE: usize = 16;

pub(super) fn write(xml: &Xml, layout: &XmlLayout) -> Result<Vec<u8>> {
    let uses = uses_of(xml);
    let arranged = layout.order.arrange(&uses);
    let mut out = Vec::with_capacity(512 + 40 * uses.len());
    let document = OpenChunk::begin(&mut out, ChunkType::XML);
    pool::write(&mut out, &arranged.items, 0, layout.form);
    if arranged.leading > 0 || layout.has_empty_map {
        let map = OpenChunk::begin(&mut out, ChunkType::RESOURCE_MAP);
        arranged.items[..arranged.leading].iter().for_each(|item| out.put_u32(item.attribute.bits()));
        map.finish(&mut out);
    }

    let mut writer =
        NodeWriter { xml, layout, out, indices: arranged.indices.into_iter(), open: Vec::new(), namespaces: 0 };
    let mut unknown = layout.unknown.iter().peekable();
    for (number, (node, line)) in (0..).zip(xml.nodes.iter().zip(layout.lines_for(xml))) {
        while let Some(PlacedChunk { chunk, .. }) = unknown.next_if(|placed| placed.before_node <= number) {
            // Among the nodes, Android passes over only what has a node's header.
            if number == 0 || chunk.header_size() >= NODE_HEADER_SIZE {
                chunk.write(&mut writer.out);
            }
        }
        match node {
            Node::Start(element) => writer.start(element, line)?,
            Node::End => writer.end(line),
            Node::Text { text, .. } => {
                let text = writer.index(Some(*text));
                writer.node(ChunkType::TEXT, line, &[text, if layout.sizes_text_value { 8 } else { 0 }, 0]);
            }
        }
    }
    let mut out = writer.out;
    unknown.for_each(|placed| placed.chunk.write(&mut out));
    document.finish(&mut out);
    Ok(out)
}

/// Every use of a string, in the order in which [`NodeWriter`] takes their indices.
fn uses_of(xml: &Xml) -> Vec<Use<'_>> {
    let mut uses = Vec::with_capacity(8 * xml.nodes.len());
    for (number, node) in xml.nodes.iter().enumerate() {
        let mut add = |string: Option<StringId>, field: Field, owner, attribute: Option<_>| {
            uses.extend(string.map(|string| Use {
                site: field.site(number, owner),
                item: Item { attribute: attribute.unwrap_or_default(), ..Item::plain(xml.strings.text(string)) },
                names_attribute: attribute.is_some(),
            }));
        };
        match node {
            Node::Start(element) => {
                for (index, declaration) in element.declarations.iter().enumerate() {
                    add(declaration.prefix, Field::Prefix, Owner::Declaration(index), None);
                    add(declaration.uri, Field::Uri, Owner::Declaration(index), None);
                }
                add(element.namespace, Field::Namespace, Owner::Node, None);
                add(Some(element.name), Field::Name, Owner::Node, None);
                add(element.flag.map(|flag| flag.name), Field::Value, Owner::Node, None);
                for (index, attribute) in element.attributes.iter().enumerate() {
                    let owner = Owner::Attribute(index);
                    add(attribute.namespace, Field::Namespace, owner, None);
                    add(Some(attribute.name), Field::Name, owner, Some(attribute.id));
                    add(attribute.raw, Field::Raw, owner, None);
                    add(attribute.value.as_string(), Field::Value, owner, None);
                }
            }
            Node::Text { text, .. } => add(Some(*text), Field::Value, Owner::Node, None),
            Node::End => {}
        }
    }
    uses
}

struct NodeWriter<'a> {
    xml: &'a Xml,
    layout: &'a XmlLayout,
    out: Vec<u8>,
    indices: std::vec::IntoIter<u32>,
    /// For each open element, the indices of its name and of its declarations, which its end repeats.
    open: Vec<([u32; 2], Vec<[u32; 2]>)>,
    /// Namespace chunks so far.
    namespaces: u32,
}

impl NodeWriter<'_> {
    fn index(&mut self, string: Option<StringId>) -> u32 {
        if string.is_some() { self.indices.next().unwrap_or(NO_INDEX) } else { NO_INDEX }
    }

    fn begin(&mut self, kind: ChunkType, line: u32, fields: &[u32]) -> OpenChunk {
        let chunk = OpenChunk::begin(&mut self.out, kind);
        self.out.put_u32(line);
        self.out.put_u32(NO_INDEX);
        chunk.end_header(&mut self.out);
        fields.iter().for_each(|&field| self.out.put_u32(field));
        chunk
    }

    fn node(&mut self, kind: ChunkType, line: u32, fields: &[u32]) {
        self.begin(kind, line, fields).finish(&mut self.out);
    }

    fn namespace(&mut self, kind: ChunkType, line: u32, declaration: &[u32; 2]) {
        let odd = &self.layout.namespace_lines;
        let line = odd.binary_search_by_key(&self.namespaces, |odd| odd.number).map_or(line, |at| odd[at].line);
        self.namespaces += 1;
        self.node(kind, line, declaration);
    }

    fn start(&mut self, element: &Element, line: u32) -> Result<()> {
        let Ok(count) = u16::try_from(element.attributes.len()) else {
            bail!(Unsupported, "<{}> has more than {} attributes", self.xml.strings.text(element.name), u16::MAX);
        };
        let declarations: Vec<_> =
            element.declarations.iter().map(|it| [self.index(it.prefix), self.index(it.uri)]).collect();
        declarations.iter().for_each(|declaration| self.namespace(ChunkType::START_NAMESPACE, line, declaration));

        let name = [self.index(element.namespace), self.index(Some(element.name))];
        let id_index = match self.layout.indexes_android_id {
            true => android_id_index(&element.attributes),
            false => self.xml.plain_attribute_index(&element.attributes, "id"),
        };
        let class_index = self.xml.plain_attribute_index(&element.attributes, "class");
        let chunk = self.begin(ChunkType::START_ELEMENT, line, &name);
        let attribute_start = if element.flag.is_some() { ELEMENT_SIZE + HeaderFlag::SIZE } else { ELEMENT_SIZE };
        for field in [attribute_start, ATTRIBUTE_SIZE, count, id_index, class_index, element.style_index] {
            self.out.put_u16(field);
        }
        if let Some(flag) = element.flag {
            self.out.extend([HeaderFlag::DESCRIPTOR, flag.is_negated.into(), 0, 0]);
            let name = self.index(Some(flag.name));
            self.out.put_u32(name);
        }
        for attribute in &element.attributes {
            for string in [attribute.namespace, Some(attribute.name), attribute.raw] {
                let index = self.index(string);
                self.out.put_u32(index);
            }
            let string = attribute.value.as_string().map(|string| StringId(self.index(Some(string))));
            string.map_or(attribute.value, Value::string).write(&mut self.out);
        }
        chunk.finish(&mut self.out);
        self.open.push((name, declarations));
        Ok(())
    }

    fn end(&mut self, line: u32) {
        let Some((name, declarations)) = self.open.pop() else { return };
        self.node(ChunkType::END_ELEMENT, line, &name);
        declarations.iter().rev().for_each(|declaration| self.namespace(ChunkType::END_NAMESPACE, line, declaration));
    }
}
