//! Changes to a compiled document, for tools that patch a manifest.

use std::ops::Range;

use super::{ANDROID_NAMESPACE, Attribute, Declaration, Element, Node, Xml};
use crate::binary::{ResId, StringId, Strings, Value};

impl Element {
    fn empty(name: StringId) -> Self {
        Self {
            declarations: Vec::new(),
            namespace: None,
            name,
            attributes: Vec::new(),
            style_index: 0,
            flag: None,
            line: 0,
        }
    }
}

impl Xml {
    /// A document of one empty element, which declares the `android` prefix.
    pub fn with_root(name: &str) -> Self {
        let mut xml = Self::default();
        let [name, prefix, uri] = [name, "android", ANDROID_NAMESPACE].map(|text| xml.strings.push(text));
        let declarations = vec![Declaration { prefix: Some(prefix), uri: Some(uri) }];
        xml.nodes = vec![Node::Start(Element { declarations, ..Element::empty(name) }), Node::End];
        xml
    }

    /// Each child element of the one at `parent`, with its nodes from start to end.
    pub fn children(&self, parent: usize) -> Vec<(&Element, Range<usize>)> {
        let (mut children, mut depth) = (Vec::<(&Element, Range<usize>)>::new(), 0usize);
        for (at, node) in self.nodes.iter().enumerate().skip(parent + 1) {
            match node {
                Node::Start(element) => {
                    if depth == 0 {
                        children.push((element, at..at));
                    }
                    depth += 1;
                }
                Node::End if depth == 0 => break,
                Node::End => {
                    depth -= 1;
                    children.last_mut().into_iter().for_each(|(_, nodes)| nodes.end = at + 1);
                }
                Node::Text { .. } => {}
            }
        }
        children
    }

    /// Copies whole elements of another document, to stand before the node `at`.
    pub fn insert_copy(&mut self, at: usize, source: &Self, nodes: Range<usize>) {
        let mut copies = source.nodes[nodes].to_vec();
        for node in &mut copies {
            let mut adopt = |id: &mut StringId| *id = self.strings.push(source.strings.text(*id));
            match node {
                Node::Start(Element { declarations, namespace, name, attributes, flag, .. }) => {
                    let declared = declarations.iter_mut().flat_map(|it| it.prefix.iter_mut().chain(&mut it.uri));
                    declared.chain(namespace).chain([name]).for_each(&mut adopt);
                    if let Some(flag) = flag {
                        adopt(&mut flag.name);
                    }
                    for Attribute { namespace, name, raw, value, .. } in attributes {
                        let mut text = value.as_string();
                        namespace.iter_mut().chain([name]).chain(raw).chain(&mut text).for_each(&mut adopt);
                        *value = text.map_or(*value, Value::string);
                    }
                }
                Node::Text { text, .. } => adopt(text),
                Node::End => {}
            }
        }
        self.nodes.splice(at..at, copies);
    }

    /// Lets `edit` change each element's attributes, and then puts them in the order that Android needs.
    pub fn edit_attributes(&mut self, mut edit: impl FnMut(&mut Vec<Attribute>, &Strings)) {
        for at in 0..self.nodes.len() {
            let Node::Start(element) = &mut self.nodes[at] else { continue };
            let mut attributes = std::mem::take(&mut element.attributes);
            edit(&mut attributes, &self.strings);
            attributes.sort_by_key(Attribute::sort_key);
            let style_index = self.usual_style_index(&attributes);
            if let Node::Start(element) = &mut self.nodes[at] {
                (element.attributes, element.style_index) = (attributes, style_index);
            }
        }
    }

    /// The node of the first element with this name at this depth.
    pub fn find(&self, depth: usize, name: &str) -> Option<usize> {
        let starts = self.nodes.iter().enumerate().filter(|(_, node)| matches!(node, Node::Start(_)));
        let mut elements = starts.zip(self.elements());
        elements
            .find(|(_, (at, element))| *at == depth && self.strings.text(element.name) == name)
            .map(|((node, _), _)| node)
    }

    /// Adds an empty element as the first child of the one at `parent`, and returns its node.
    pub fn insert_element(&mut self, parent: usize, name: &str) -> usize {
        self.insert_element_at(parent + 1, name);
        parent + 1
    }

    /// Adds an empty element before the node `at`.
    pub fn insert_element_at(&mut self, at: usize, name: &str) {
        let element = Element::empty(self.strings.push(name));
        self.nodes.splice(at..at, [Node::Start(element), Node::End]);
    }

    pub fn string_value(&mut self, text: &str) -> Value {
        Value::string(self.strings.push(text))
    }

    /// Sets or adds an attribute of the element at `node`: `android:name` if it has an id, a plain one if not.
    pub fn set_attribute(&mut self, node: usize, name: &str, id: ResId, value: Value) {
        let namespace = if id == ResId::NONE { None } else { Some(self.strings.push(ANDROID_NAMESPACE)) };
        let new = Attribute { namespace, name: self.strings.push(name), id, raw: value.as_string(), value };
        let Some(Node::Start(element)) = self.nodes.get_mut(node) else { return };
        let is_it = |old: &&mut Attribute| old.id == id && (id != ResId::NONE || self.strings.text(old.name) == name);
        if let Some(old) = element.attributes.iter_mut().find(is_it) {
            (old.raw, old.value) = (new.raw, value);
            return;
        }
        let at = element.attributes.partition_point(|old| old.sort_key() <= new.sort_key());
        element.attributes.insert(at, new);
        element.style_index += u16::from(usize::from(element.style_index) > at);
    }
}
