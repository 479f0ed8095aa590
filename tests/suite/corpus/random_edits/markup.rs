//! Finds elements in a tree's XML and rewrites them in place, as a text editor would.

use std::ops::Range;

use quick_xml::events::Event;

use crate::tree::Tree;

/// An element as its file had it when it was read. Writing to the file outdates all of its other elements.
#[derive(Clone)]
pub struct Element {
    pub path: String,
    pub name: String,
    /// The root's is 0.
    pub depth: usize,
    /// Names and values as they are written, with prefixes and escapes.
    pub attributes: Vec<(String, String)>,
    start_tag: Range<usize>,
    /// `None` for `<name />`.
    end_tag: Option<Range<usize>>,
}

/// In the order of their start tags.
pub fn elements(tree: &Tree, path: &str) -> Vec<Element> {
    let text = tree.read(path);
    let mut reader = quick_xml::Reader::from_str(&text);
    let (mut found, mut open) = (Vec::<Element>::new(), Vec::<usize>::new());
    loop {
        let start = reader.buffer_position() as usize;
        let event = reader.read_event().unwrap_or_else(|error| panic!("{path}: {error}"));
        let place = start..reader.buffer_position() as usize;
        match &event {
            Event::Start(tag) | Event::Empty(tag) => {
                let attributes = tag.attributes().map(Result::unwrap);
                found.push(Element {
                    path: path.to_owned(),
                    name: tag.name().0.to_string(),
                    depth: open.len(),
                    attributes: attributes.map(|it| (it.key.0.to_string(), it.value.to_string())).collect(),
                    start_tag: place,
                    end_tag: None,
                });
                if matches!(event, Event::Start(_)) {
                    open.push(found.len() - 1);
                }
            }
            Event::End(_) => found[open.pop().unwrap()].end_tag = Some(place),
            Event::Eof => return found,
            _ => {}
        }
    }
}

impl Element {
    pub fn get(&self, attribute: &str) -> Option<&str> {
        self.attributes.iter().find(|(name, _)| name == attribute).map(|(_, value)| value.as_str())
    }

    /// The elements directly inside this one.
    pub fn children(&self, tree: &Tree) -> Vec<Self> {
        let mut all = elements(tree, &self.path);
        all.retain(|other| other.depth == self.depth + 1 && self.whole().contains(&other.start_tag.start));
        all
    }

    /// Changes or adds attributes, and leaves the others as they are, annotations included.
    pub fn set(&self, tree: &Tree, changes: &[(&str, &str)]) {
        let mut attributes = self.attributes.clone();
        for &(name, value) in changes {
            match attributes.iter_mut().find(|(old, _)| old == name) {
                Some((_, old)) => *old = value.to_owned(),
                None => attributes.push((name.to_owned(), value.to_owned())),
            }
        }
        self.splice(tree, self.start_tag.clone(), &self.tag_with(&attributes, self.end_tag.is_none()));
    }

    /// Removes an attribute, and the annotations that are named after it.
    pub fn unset(&self, tree: &Tree, attribute: &str) {
        let mut attributes = self.attributes.clone();
        attributes.retain(|(name, _)| name != attribute && !annotates(name, attribute));
        self.splice(tree, self.start_tag.clone(), &self.tag_with(&attributes, self.end_tag.is_none()));
    }

    pub fn set_content(&self, tree: &Tree, content: &str) {
        let start_tag = self.tag_with(&self.attributes, false);
        self.splice(tree, self.whole(), &format!("{start_tag}{content}</{}>", self.name));
    }

    /// Adds content after what the element has.
    pub fn append(&self, tree: &Tree, content: &str) {
        match &self.end_tag {
            Some(end_tag) => self.splice(tree, end_tag.start..end_tag.start, content),
            None => self.set_content(tree, content),
        }
    }

    pub fn insert_before(&self, tree: &Tree, content: &str) {
        self.splice(tree, self.start_tag.start..self.start_tag.start, content);
    }

    pub fn remove(&self, tree: &Tree) {
        self.splice(tree, self.whole(), "");
    }

    fn whole(&self) -> Range<usize> {
        self.start_tag.start..self.end_tag.as_ref().unwrap_or(&self.start_tag).end
    }

    fn tag_with(&self, attributes: &[(String, String)], is_empty: bool) -> String {
        let mut tag = format!("<{}", self.name);
        for (name, value) in attributes {
            tag += &format!(" {name}=\"{}\"", value.replace('"', "&quot;"));
        }
        tag + if is_empty { " />" } else { ">" }
    }

    fn splice(&self, tree: &Tree, range: Range<usize>, new: &str) {
        let mut text = tree.read(&self.path);
        text.replace_range(range, new);
        tree.write(&self.path, text);
    }
}

/// `arscribe:raw.android.text` annotates `android:text`.
pub fn annotates(annotation: &str, attribute: &str) -> bool {
    let subject = annotation.strip_prefix("arscribe:").and_then(|rest| rest.split_once('.'));
    subject.is_some_and(|(_, subject)| subject == attribute.replace(':', "."))
}
