//! Bytes to an [`Xml`] and its layout.

use std::ops::RangeInclusive;

use super::layout::{NamespaceLine, PlacedChunk};
use super::{
    Attribute, Declaration, ELEMENT_SIZE, Element, Field, HeaderFlag, Node, Owner, Xml, XmlLayout, android_id_index,
};
use crate::Limits;
use crate::binary::chunk::{Budget, Chunk, ChunkType, Reader, UnknownChunk};
use crate::binary::pool::{Pool, PoolOrder, UsedIndex};
use crate::binary::{ResId, StringId, Value};
use crate::error::{Context, Result, bail, error};

/// From `RES_XML_FIRST_CHUNK_TYPE` to `RES_XML_LAST_CHUNK_TYPE`.
const NODE_TYPES: RangeInclusive<u16> = 0x0100..=0x017f;

struct Reading {
    pool: Pool,
    /// How many strings the file has. One more may be added, to stand for a missing name.
    string_count: usize,
    attribute_ids: Vec<ResId>,
    nodes: Vec<Node>,
    lines: Vec<u32>,
    /// The declarations met since the last element.
    pending: Vec<Declaration>,
    depth: usize,
    /// For each namespace chunk: its line, and the node whose line it is expected to have.
    namespace_lines: Vec<(u32, usize)>,
    uses: Vec<UsedIndex>,
    /// See [`PoolOrder::record`].
    borrowers: Vec<UsedIndex>,
    layout: XmlLayout,
    budget: Budget,
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<(Xml, XmlLayout)> {
    let document =
        Reader::new(bytes).chunk()?.ok_or_else(|| error!(Malformed, "the xml chunk at offset 0x0 is truncated"))?;
    // Most files have a node for each 100 bytes or so, and a use of a string for each 20.
    let (likely_nodes, likely_uses) = ((bytes.len() / 64).min(1024), (bytes.len() / 16).min(4096));
    let mut reading = Reading {
        pool: Pool::default(),
        string_count: 0,
        attribute_ids: Vec::new(),
        nodes: Vec::with_capacity(likely_nodes),
        lines: Vec::with_capacity(likely_nodes),
        pending: Vec::new(),
        depth: 0,
        namespace_lines: Vec::new(),
        uses: Vec::with_capacity(likely_uses),
        borrowers: Vec::new(),
        layout: XmlLayout { has_empty_map: false, ..XmlLayout::default() },
        budget: Budget::new(limits),
    };
    let mut body = reading.read_prologue(document.body())?;
    loop {
        let chunk = match body.chunk() {
            Ok(Some(chunk)) => chunk,
            // Apps stop reading at the root's end, so whatever follows it need not be well-formed.
            Err(error) if !reading.is_complete() => return Err(error),
            _ => break,
        };
        reading.budget.spend(Budget::NODE)?;
        reading.read_chunk(&chunk).within(chunk)?;
        // Text counts as a level, since it may be printed as an `<arscribe:text>` element.
        if reading.depth + usize::from(chunk.kind == ChunkType::TEXT) > limits.max_depth {
            bail!(Limit(Depth), "its elements nest more than {} deep", limits.max_depth);
        }
    }
    reading.finish()
}

impl Reading {
    /// Reads up to the first node, and returns the rest. Android takes the last pool and the last map that it meets.
    fn read_prologue<'a>(&mut self, mut body: Reader<'a>) -> Result<Reader<'a>> {
        let mut pool = None;
        while let Some(chunk) = body.peek().chunk()?.filter(|chunk| !NODE_TYPES.contains(&chunk.kind.0)) {
            self.budget.spend(Budget::NODE)?;
            body = body.ahead(chunk.bytes.len(), "size")?;
            match chunk.kind {
                ChunkType::STRING_POOL => pool = Some(chunk),
                ChunkType::RESOURCE_MAP => {
                    let ids = chunk.body().rest().as_chunks().0.iter();
                    self.attribute_ids = ids.map(|id| ResId::from_bits(u32::from_le_bytes(*id))).collect();
                    self.layout.has_empty_map = true;
                }
                _ => self.keep_if_unknown(&chunk),
            }
        }
        self.pool = pool.map(|chunk| Pool::read(&chunk, &mut self.budget)).transpose()?.unwrap_or_default();
        self.string_count = self.pool.strings.len();
        Ok(body)
    }

    fn keep_if_unknown(&mut self, chunk: &Chunk) {
        if let Some(chunk) = UnknownChunk::keep(chunk) {
            self.layout.unknown.push(PlacedChunk { before_node: self.nodes.len() as u32, chunk });
        }
    }

    fn is_complete(&self) -> bool {
        self.depth == 0 && !self.nodes.is_empty()
    }

    fn read_chunk(&mut self, chunk: &Chunk) -> Result<()> {
        let (line, mut body) = (chunk.header().u32("lineNumber"), chunk.body());
        match chunk.kind {
            ChunkType::START_NAMESPACE if !self.is_complete() => {
                let owner = Owner::Declaration(self.pending.len());
                let prefix = self.optional(body.u32("prefix")?, Field::Prefix, owner)?;
                let uri = self.optional(body.u32("uri")?, Field::Uri, owner)?;
                self.pending.push(Declaration { prefix, uri });
                self.namespace_lines.push((line?, self.nodes.len()));
            }
            ChunkType::END_NAMESPACE => {
                self.namespace_lines.extend(line.ok().map(|line| (line, self.nodes.len().saturating_sub(1))));
            }
            ChunkType::START_ELEMENT if self.is_complete() => {
                bail!(Malformed, "the document has a second root element")
            }
            ChunkType::START_ELEMENT => {
                let line = line?;
                let element = self.read_element(body, line)?;
                self.depth += 1;
                self.push(Node::Start(element), line);
            }
            ChunkType::END_ELEMENT if self.depth > 0 => {
                self.depth -= 1;
                self.push(Node::End, line?);
            }
            ChunkType::TEXT if self.depth > 0 => {
                let (line, index) = (line?, body.u32("data")?);
                let text = self.required(index, Field::Value, Owner::Node)?;
                self.layout.sizes_text_value = body.u16("typedData").is_ok_and(|size| size != 0);
                self.push(Node::Text { text, line }, line);
            }
            _ => self.keep_if_unknown(chunk),
        }
        Ok(())
    }

    fn push(&mut self, node: Node, line: u32) {
        self.nodes.push(node);
        self.lines.push(line);
    }

    fn read_element(&mut self, start: Reader, line: u32) -> Result<Element> {
        let mut body = start;
        let namespace = self.optional(body.u32("ns")?, Field::Namespace, Owner::Node)?;
        let name = self.required(body.u32("name")?, Field::Name, Owner::Node)?;
        let (first, size, count) =
            (body.u16("attributeStart")?, body.u16("attributeSize")?, body.u16("attributeCount")?);
        let (id_index, _, style_index) = (body.u16("idIndex")?, body.u16("classIndex")?, body.u16("styleIndex")?);
        let flag = if first == ELEMENT_SIZE + HeaderFlag::SIZE { self.read_flag(body.rest())? } else { None };
        let mut attributes = Vec::with_capacity(usize::from(count).min(body.rest().len() / 20));
        for index in 0..usize::from(count) {
            self.budget.spend(Budget::NODE)?;
            let mut reader = start.ahead(usize::from(first) + index * usize::from(size), "attributeStart")?;
            let owner = Owner::Attribute(index);
            let namespace = self.optional(reader.u32("an attribute's ns")?, Field::Namespace, owner)?;
            let name_index = reader.u32("an attribute's name")?;
            let name = self.required(name_index, Field::Name, owner)?;
            let raw_index = reader.u32("an attribute's rawValue")?;
            let raw = self.used(raw_index, Field::Raw, owner)?;
            let mut value = Value::read(&mut reader)?;
            if let Some(string) = value.as_string() {
                value = Value::string(self.required(string.0, Field::Value, owner)?);
                if value.data as usize == self.string_count {
                    let name = self.pool.strings.text(name);
                    self.layout.flaws.note(format_args!("line {line}: the string of attribute `{name}` is unreadable"));
                }
            }
            attributes.push(Attribute { namespace, name, id: self.id_at(name_index), raw, value });
        }
        self.layout.indexes_android_id &= id_index == android_id_index(&attributes);
        let declarations = std::mem::take(&mut self.pending);
        Ok(Element { declarations, namespace, name, attributes, style_index, flag, line })
    }

    /// `None` if the bytes before the attributes are only padding.
    fn read_flag(&mut self, bytes: &[u8]) -> Result<Option<HeaderFlag>> {
        let Some(&[HeaderFlag::DESCRIPTOR, negated, _, _, ref index @ ..]) = bytes.first_chunk::<8>() else {
            return Ok(None);
        };
        let name = self.used(u32::from_le_bytes(*index), Field::Value, Owner::Node)?;
        Ok(name.map(|name| HeaderFlag { name, is_negated: negated != 0 }))
    }

    fn id_at(&self, index: u32) -> ResId {
        self.attribute_ids.get(index as usize).copied().unwrap_or_default()
    }

    /// The string at an index, noted as used. Android takes an index that leads nowhere for no string.
    fn used(&mut self, index: u32, field: Field, owner: Owner) -> Result<Option<StringId>> {
        if index as usize >= self.string_count {
            return Ok(None);
        }
        let Ok(id) = self.pool.checked(index) else { return Ok(None) };
        self.budget.spend(self.pool.strings.text(id).len())?;
        let names_attribute = matches!((field, owner), (Field::Name, Owner::Attribute(_)));
        let uses =
            if names_attribute || self.id_at(index) == ResId::NONE { &mut self.uses } else { &mut self.borrowers };
        uses.push(UsedIndex { site: field.site(self.nodes.len(), owner), index });
        Ok(Some(id))
    }

    /// A prefix or a namespace, where an empty one is none.
    fn optional(&mut self, index: u32, field: Field, owner: Owner) -> Result<Option<StringId>> {
        if self.pool.strings.text(StringId(index)).is_empty() { Ok(None) } else { self.used(index, field, owner) }
    }

    /// A name or a text, where a missing one is empty.
    fn required(&mut self, index: u32, field: Field, owner: Owner) -> Result<StringId> {
        Ok(self.used(index, field, owner)?.unwrap_or_else(|| {
            if self.pool.strings.len() == self.string_count {
                self.pool.strings.push("");
            }
            StringId(self.string_count as u32)
        }))
    }

    fn finish(mut self) -> Result<(Xml, XmlLayout)> {
        if self.nodes.is_empty() {
            bail!(Malformed, "the document has no element");
        }
        for _ in 0..self.depth {
            self.push(Node::End, self.lines.last().copied().unwrap_or(0));
        }
        let mut items = self.pool.items();
        items.truncate(self.string_count);
        for (index, item) in (0..).zip(&mut items) {
            (item.attribute, item.spans) = (self.id_at(index), &[]);
        }
        self.uses.sort_unstable();
        let leading = self.attribute_ids.len().min(items.len()) as u32;
        self.layout.order = PoolOrder::record(&items, leading, &self.uses, &self.borrowers);
        self.layout.form = self.pool.form;
        for (number, &(line, node)) in (0..).zip(&self.namespace_lines) {
            if self.lines.get(node) != Some(&line) {
                self.layout.namespace_lines.push(NamespaceLine { number, line });
            }
        }

        let xml = Xml { strings: self.pool.strings, nodes: self.nodes };
        self.layout.record_lines(&xml, &self.lines);
        Ok((xml, self.layout))
    }
}
