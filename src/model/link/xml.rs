//! Elements to compiled XML.

use super::archive::Entries;
use super::values::Compiler;
use crate::apk::Blob;
use crate::binary::xml::{self, Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, ResId, StringId};
use crate::error::{Context, Result, bail};
use crate::model::element::{Attribute, AttributeName, Element, Node, OWN_PREFIX, Spelling};
use crate::model::name::Reference;
use crate::model::value::Value;
use crate::symbols::ResourceType;
use crate::text::document::RawText;
use crate::text::{describe, namespace_of_package};

impl Compiler<'_> {
    /// Encodes a document as the one that it replaces was encoded, so that the same elements give the same bytes.
    pub fn document(&self, root: &Element, replaced: Option<&str>, entries: &Entries) -> Result<Blob> {
        let limits = &entries.limits;
        let old =
            replaced.and_then(|name| entries.get(name)).filter(|old| old.content.len() <= limits.max_resource_size);
        let old = old.and_then(|old| Xml::read_exactly(&old.content.bytes().ok()?, limits).ok());
        let (raw_text, layout) = match old {
            Some((xml, layout)) => (RawText::of(&xml), layout),
            None if replaced == Some(MANIFEST_ENTRY) => (RawText::default(), XmlLayout::utf16()),
            None => (RawText::default(), XmlLayout::for_min_sdk(self.min_sdk)),
        };
        let mut writer = Writer { compiler: self, raw_text, xml: Xml::default(), needed: Vec::new() };
        writer.element(root, limits.max_depth)?;
        Ok(writer.finish().write(&layout)?.into())
    }
}

struct Writer<'a> {
    compiler: &'a Compiler<'a>,
    raw_text: RawText,
    xml: Xml,
    /// The namespaces of the attributes that were added.
    needed: Vec<Namespace>,
}

struct Namespace {
    prefix: String,
    uri: String,
}

impl Writer<'_> {
    fn element(&mut self, element: &Element, depth_left: usize) -> Result<()> {
        if depth_left == 0 {
            bail!(Limit(Depth), "its elements nest too deep");
        }
        let mut written: Vec<&Attribute> = element.attributes.iter().collect();
        let flag = element.header_flag().map(|(at, text)| {
            written.remove(at);
            let name = text.strip_prefix('!');
            xml::HeaderFlag { name: self.xml.strings.push(name.unwrap_or(text)), is_negated: name.is_some() }
        });
        let mut attributes = Vec::new();
        for attribute in &written {
            attributes
                .push(self.attribute(attribute).within_with(|| format!("<{}> {}", element.name, attribute.name()))?);
        }
        for (ours, compiled) in written.iter().zip(&attributes) {
            let is_new = ours.name_as_read.is_none() && compiled.id != ResId::NONE;
            if is_new && attributes.iter().filter(|other| other.id == compiled.id).count() > 1 {
                bail!(InvalidArgument, "<{}> has {} twice, under two names", element.name, ours.name());
            }
        }
        // Android finds attributes only if they are sorted by id. A file that had them otherwise keeps them so.
        let has_same_ids = written
            .iter()
            .zip(&attributes)
            .all(|(ours, compiled)| ours.name_as_read.as_ref().is_some_and(|as_read| as_read.id == compiled.id));
        let style_index = match element.style_index {
            Some(style_index) if has_same_ids => style_index,
            _ => {
                attributes.sort_by_key(xml::Attribute::sort_key);
                self.xml.usual_style_index(&attributes)
            }
        };

        let mut declarations = Vec::new();
        for declaration in &element.declarations {
            declarations.push(xml::Declaration {
                prefix: self.push(declaration.prefix.as_deref()),
                uri: self.push(declaration.uri.as_deref()),
            });
        }
        let namespace = if element.namespace.is_empty() { None } else { self.push(Some(&element.namespace)) };
        let (name, line) = (self.xml.strings.push(&element.name), element.line);
        self.xml.nodes.push(xml::Node::Start(xml::Element {
            declarations,
            namespace,
            name,
            attributes,
            style_index,
            flag,
            line,
        }));
        for child in &element.children {
            match child {
                Node::Element(child) => self.element(child, depth_left - 1)?,
                Node::Text(text) => self.xml.nodes.push(xml::Node::Text { text: self.xml.strings.push(text), line }),
            }
        }
        self.xml.nodes.push(xml::Node::End);
        Ok(())
    }

    fn push(&mut self, text: Option<&str>) -> Option<StringId> {
        text.map(|text| self.xml.strings.push(text))
    }

    fn attribute(&mut self, attribute: &Attribute) -> Result<xml::Attribute> {
        let compiler = self.compiler;
        let id = match &attribute.name {
            AttributeName::Resource(reference) => compiler.id(reference)?,
            AttributeName::Plain(_) => ResId::NONE,
        };
        let spelling = match (&attribute.name_as_read, &attribute.name) {
            (Some(as_read), _) => as_read.spelling.clone(),
            (None, AttributeName::Plain(spelling)) => spelling.clone(),
            (None, AttributeName::Resource(reference)) => self.spell(reference)?,
        };
        if matches!(&attribute.value, Value::Text(text) if !text.spans.is_empty()) {
            bail!(InvalidArgument, "compiled XML can't hold markup; refer to a string resource that has it");
        }

        let (value, raw) = match &attribute.value_as_read {
            // What a file had is not checked again: old compilers let much through.
            Some(as_read) => {
                let old = Some(as_read.bits).filter(|bits| bits.as_string().is_none());
                let value = compiler.value(&attribute.value, None, old, &mut self.xml.strings)?;
                (value, self.push(as_read.raw_text.as_deref()))
            }
            None => {
                let value = compiler.value(&attribute.value, compiler.symbols.attr(id), None, &mut self.xml.strings)?;
                let mut raw = value.as_string();
                if raw.is_none() && self.raw_text.keeps(id) {
                    let text = describe(value, &self.xml.strings, Some(id), compiler.dialect().scope);
                    raw = self.push(Some(&text));
                }
                (value, raw)
            }
        };
        let (namespace, name) = (self.push(spelling.namespace.as_deref()), self.xml.strings.push(&spelling.name));
        Ok(xml::Attribute { namespace, name, id, raw, value })
    }

    /// The namespace and the name that a compiler would give an `attr` resource.
    fn spell(&mut self, attr: &Reference) -> Result<Spelling> {
        self.compiler.id_of_type(attr, ResourceType::Attr)?;
        let Reference::Name(name) = attr else { return Ok(Spelling { namespace: None, name: String::new() }) };
        let uri = namespace_of_package(name.package.as_deref());
        let prefix = name.package.as_deref().unwrap_or(OWN_PREFIX).to_owned();
        self.needed.push(Namespace { prefix, uri: uri.clone() });
        Ok(Spelling { namespace: Some(uri), name: name.name.clone() })
    }

    /// Declares on the root each namespace that is needed and that the root lacks.
    fn finish(mut self) -> Xml {
        let Xml { strings, nodes } = &mut self.xml;
        let Some(xml::Node::Start(root)) = nodes.first_mut() else { return self.xml };
        for Namespace { mut prefix, uri } in self.needed {
            if root.declarations.iter().any(|known| known.uri.is_some_and(|known| strings.text(known) == uri)) {
                continue;
            }
            while root.declarations.iter().any(|known| known.prefix.is_some_and(|known| strings.text(known) == prefix))
            {
                prefix.push('_');
            }
            root.declarations
                .push(xml::Declaration { prefix: Some(strings.push(&prefix)), uri: Some(strings.push(&uri)) });
        }
        self.xml
    }
}
