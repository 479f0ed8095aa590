//! The parser's work on tags: names, attributes and the scope of namespace prefixes.

use foldhash::HashSet;
use quick_xml::events::BytesStart;

use super::chars::{is_name, is_space, starts_name};
use super::document::{AttributeData, Binding, Declaration, DeclarationId, Document, ElementData, Name, NodeData};
use super::entities::{Entities, is_special_in_value};
use super::faults::{self, first_char};
use super::parser_state::{OpenElement, Parser};
use super::plain_tag;
use super::strings::Piece;
use crate::diagnostic::Diagnostic;
use crate::limits::Limit;
use crate::remedy::Remedy;

/// Up to this many attributes, comparing every pair is cheaper than hashing them.
const FEW_ATTRIBUTES: usize = 24;

impl Parser<'_> {
    pub(super) fn start_element(
        &mut self,
        tag: &BytesStart,
        markup: &str,
        entities: &Entities,
    ) -> Result<(), Diagnostic> {
        let written = tag.name().0;
        if !written.starts_with(starts_name) {
            return Err(self.at(first_char(markup), faults::bare_less_than()));
        }
        let name = self.read_name(written)?;
        if self.open.is_empty() && !self.document.nodes.is_empty() {
            return Err(self.error(written, format!("`<{written}>` comes after the end of the root element")));
        }
        if self.open.len() >= self.max_depth {
            let message = format!("elements are nested more than {} deep", self.max_depth);
            let fault = Diagnostic::error(message).with_remedy(Remedy::RaiseLimit(Limit::Depth));
            return Err(self.at(written, fault));
        }

        let (first_attribute, first_declaration) = (self.document.attributes.len(), self.document.declarations.len());
        self.read_attributes(tag, entities)?;
        self.open_element(name, first_attribute, first_declaration)
    }

    /// Reads the tag at an offset of the file if it is a [plain one](plain_tag), and returns the offset past it.
    pub(super) fn read_plain_tag(&mut self, start: usize) -> Result<Option<usize>, Diagnostic> {
        let (source, Some(innermost)) = (self.file.text(), self.open.last()) else { return Ok(None) };
        if let Some(end) = plain_tag::read_end(source, start, self.document.strings.text(innermost.name)) {
            self.end_element();
            return Ok(Some(end));
        }
        if self.open.len() >= self.max_depth {
            return Ok(None);
        }
        let first_attribute = self.document.attributes.len();
        let Some(tag) = plain_tag::read_start(source, start, &mut self.document.attributes) else { return Ok(None) };
        self.open_element(tag.name, first_attribute, self.document.declarations.len())?;
        if tag.is_empty {
            self.end_element();
        }
        Ok(Some(tag.end))
    }

    /// The element's attributes and declarations are the document's last, from these indices on.
    fn open_element(
        &mut self,
        mut name: Name,
        first_attribute: usize,
        first_declaration: usize,
    ) -> Result<(), Diagnostic> {
        // A prefix may be used before its declaration in the same tag.
        name.declaration = self.find_declaration(name)?;
        for index in first_attribute..self.document.attributes.len() {
            let name = self.document.attributes[index].name;
            if name.has_prefix() {
                self.document.attributes[index].name.declaration = self.find_declaration(name)?;
            }
        }
        self.check_distinct(&self.document.attributes[first_attribute..])?;

        let Document { nodes, elements, attributes, declarations, .. } = &mut self.document;
        self.open.push(OpenElement { index: elements.len(), name: name.written });
        self.in_text = false;
        let node = nodes.len() as u32;
        nodes.push(NodeData::Element(elements.len() as u32));
        elements.push(ElementData {
            name,
            attributes: first_attribute as u32..attributes.len() as u32,
            declarations: first_declaration as u32..declarations.len() as u32,
            node,
            end: 0,
        });
        Ok(())
    }

    pub(super) fn end_element(&mut self) {
        let Document { strings, nodes, elements, declarations, bindings, .. } = &mut self.document;
        let end = nodes.len() as u32;
        self.in_text = false;
        if let Some(element) = self.open.pop().map(|open| &mut elements[open.index]) {
            element.end = end;
            for declaration in element.declarations.clone().map(|index| &declarations[index as usize]) {
                if let Some(changes) = bindings.get_mut(strings.text(declaration.prefix)) {
                    changes.push(Binding { from_node: end, declaration: declaration.shadowed });
                }
            }
        }
    }

    fn read_attributes(&mut self, tag: &BytesStart, entities: &Entities) -> Result<(), Diagnostic> {
        let first_declaration = self.document.declarations.len();
        let mut rest = tag.attributes_raw();
        for attribute in tag.attributes().with_checks(false) {
            let start = rest.trim_start_matches(is_space);
            let attribute =
                attribute.map_err(|error| self.at(first_char(start), faults::unreadable_attribute(&error, start)))?;
            let (written, raw) = (attribute.key.0, &*attribute.value);
            let name = self.read_name(written)?;
            if start.len() == rest.len() {
                return Err(self.error(written, format!("expected a space before `{written}`")));
            }
            let closing_quote = raw.as_ptr().addr() + raw.len() - tag.as_ptr().addr();
            rest = &tag[closing_quote + 1..];

            let value = self.read_value(raw, entities)?;
            let declared = if written == "xmlns" { Some("") } else { written.strip_prefix("xmlns:") };
            if let Some(prefix) = declared {
                let shadowed = self.in_scope(prefix);
                if shadowed.is_some_and(|declaration| declaration.index() >= first_declaration) {
                    return Err(self.error(written, format!("the attribute `{written}` is given twice")));
                }
                self.declare(prefix, value, shadowed);
            } else {
                self.document.attributes.push(AttributeData { name, value });
            }
        }
        Ok(())
    }

    fn read_name(&mut self, written: &str) -> Result<Name, Diagnostic> {
        let colon = written.bytes().position(|byte| byte == b':');
        let (prefix, local) = (&written[..colon.unwrap_or(0)], &written[colon.map_or(0, |at| at + 1)..]);
        if !is_name(local) || (colon.is_some() && !is_name(prefix)) {
            return Err(self.at(written, faults::invalid_name(written)));
        }
        Ok(Name::new(self.piece_of(written), written.len() - local.len()))
    }

    fn read_value(&mut self, raw: &str, entities: &Entities) -> Result<Piece, Diagnostic> {
        if !raw.bytes().any(is_special_in_value) {
            return Ok(self.piece_of(raw));
        }
        self.scratch.clear();
        entities.expand_value(raw, &mut self.scratch).map_err(|error| self.at(error.text, error.fault))?;
        let span = self.span_of(raw);
        Ok(self.document.strings.add(&self.scratch, span))
    }

    fn declare(&mut self, prefix: &str, uri: Piece, shadowed: Option<DeclarationId>) {
        let declaration = Declaration { prefix: self.piece_of(prefix), uri, shadowed };
        let Document { nodes, declarations, bindings, .. } = &mut self.document;
        let binding =
            Binding { from_node: nodes.len() as u32, declaration: Some(DeclarationId::at(declarations.len())) };
        bindings.entry(prefix.to_owned()).or_default().push(binding);
        declarations.push(declaration);
    }

    fn in_scope(&self, prefix: &str) -> Option<DeclarationId> {
        self.document.bindings.get(prefix)?.last()?.declaration
    }

    fn find_declaration(&self, name: Name) -> Result<Option<DeclarationId>, Diagnostic> {
        let prefix = self.document.prefix(name);
        match self.in_scope(prefix) {
            None if !matches!(prefix, "" | "xml") => {
                Err(self.file.place(faults::unbound_prefix(prefix), self.document.strings.span(name.written)))
            }
            declaration => Ok(declaration),
        }
    }

    fn check_distinct(&self, attributes: &[AttributeData]) -> Result<(), Diagnostic> {
        let local = |index: usize| self.document.local_name(attributes[index].name);
        let namespace = |index: usize| self.document.namespace(attributes[index].name);
        let repeated = if attributes.len() <= FEW_ATTRIBUTES {
            (1..attributes.len()).find(|&later| {
                let name = local(later);
                (0..later).any(|earlier| local(earlier) == name && namespace(earlier) == namespace(later))
            })
        } else {
            let mut seen = HashSet::default();
            (0..attributes.len()).find(|&index| !seen.insert((local(index), namespace(index))))
        };
        let Some(index) = repeated else { return Ok(()) };
        let span = self.document.strings.span(attributes[index].name.written);
        Err(self.file.error(span, format!("the attribute `{}` is given twice", local(index))))
    }
}
