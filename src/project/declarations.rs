//! Apktool's text has other `xmlns` declarations than some compiled files. It leaves out one that repeats an outer one,
//! and makes up prefixes for a file that has none. Android reads no declaration, so a tree in that style keeps the
//! difference in the file's settings and not in its text.

use super::settings::FileSettings;
use crate::binary::xml::{Declaration, Node, Xml};
use crate::binary::{StringId, Strings};

/// Keeps the search for a declaration short, whatever a file has.
const MAX_IN_SCOPE: usize = 64;

/// Gives a file the declarations of Apktool's text, if [`restore`] can undo that, and notes in `settings` what it did.
pub fn as_apktool(xml: &mut Xml, is_manifest: bool, settings: &mut FileSettings) {
    let (mut changed, mut noted) = (xml.clone(), settings.clone());
    drop_repeats(&mut changed, &mut noted);
    // Patches and scripts look for `android:` in a manifest.
    if !is_manifest {
        make_up_prefixes(&mut changed, &mut noted);
    }
    if noted == *settings {
        return;
    }
    let mut restored = changed.clone();
    restore(&mut restored, &noted);
    if all_declarations(&restored).eq(all_declarations(xml)) {
        (*xml, *settings) = (changed, noted);
    }
}

/// Each prefix and URI, with the number of its element.
fn all_declarations(xml: &Xml) -> impl Iterator<Item = (usize, [Option<&str>; 2])> {
    let texts = |it: &Declaration| [it.prefix, it.uri].map(|string| Some(xml.strings.text(string?)));
    let numbered = xml.elements().enumerate();
    numbered.flat_map(move |(number, (_, element))| element.declarations.iter().map(move |it| (number, texts(it))))
}

fn drop_repeats(xml: &mut Xml, settings: &mut FileSettings) {
    edit_declarations(xml, |element| {
        // Repeats are put back before an element's other declarations, so only those at the start can go.
        let mut count = 0;
        for own in element.declarations.iter() {
            let prefix = element.text(own.prefix);
            let is_repeat = element.outer(prefix).is_some_and(|it| element.text(it.uri) == element.text(own.uri));
            if !is_repeat {
                break;
            }
            settings.repeated_xmlns.push((element.number, prefix.to_owned()));
            count += 1;
        }
        element.declarations.drain(..count);
    });
}

/// If a file has no declarations, declares `n0`, `n1` and so on where they are first needed.
fn make_up_prefixes(xml: &mut Xml, settings: &mut FileSettings) {
    if xml.elements().any(|(_, element)| !element.declarations.is_empty()) {
        return;
    }
    let mut count = 0;
    edit_declarations(xml, |element| {
        for uri in std::mem::take(&mut element.used) {
            let mut known = element.in_scope.iter().chain(element.declarations.iter());
            let is_known = known.any(|it| element.text(it.uri) == element.text(Some(uri)));
            if !is_known && element.declarations.len() < MAX_IN_SCOPE {
                let prefix = element.strings.push(&format!("n{count}"));
                element.declarations.push(Declaration { prefix: Some(prefix), uri: Some(uri) });
                count += 1;
            }
        }
    });
    settings.no_xmlns = count > 0;
}

/// Undoes [`as_apktool`]. After an edit a repeat may land on another element, where it means as little.
pub fn restore(xml: &mut Xml, settings: &FileSettings) {
    if !settings.no_xmlns && settings.repeated_xmlns.is_empty() {
        return;
    }
    let mut repeats = settings.repeated_xmlns.iter().peekable();
    edit_declarations(xml, |element| {
        let mut place = 0;
        while let Some((_, prefix)) = repeats.next_if(|(number, _)| *number <= element.number) {
            let is_declared = element.declarations.iter().any(|it| element.text(it.prefix) == prefix);
            if !is_declared && let Some(outer) = element.outer(prefix) {
                element.declarations.insert(place, outer);
                place += 1;
            }
        }
        if settings.no_xmlns {
            element.declarations.clear();
        }
    });
}

/// An element whose declarations may be changed.
struct Declaring<'a> {
    /// Its place among the file's elements, from 0.
    number: usize,
    declarations: &'a mut Vec<Declaration>,
    /// The namespaces of its attributes.
    used: Vec<StringId>,
    /// What the elements around it declare, outermost first.
    in_scope: &'a [Declaration],
    strings: &'a mut Strings,
}

impl Declaring<'_> {
    fn text(&self, string: Option<StringId>) -> &str {
        string.map_or("", |string| self.strings.text(string))
    }

    fn outer(&self, prefix: &str) -> Option<Declaration> {
        self.in_scope.iter().rfind(|it| self.text(it.prefix) == prefix).copied()
    }
}

/// Calls `edit` for each element that does not have too many declarations around it.
fn edit_declarations(xml: &mut Xml, mut edit: impl FnMut(&mut Declaring)) {
    let (mut in_scope, mut starts, mut number) = (Vec::new(), Vec::new(), 0);
    for node in &mut xml.nodes {
        match node {
            Node::Start(element) => {
                let used = element.attributes.iter().filter_map(|attribute| attribute.namespace).collect();
                let (declarations, strings) = (&mut element.declarations, &mut xml.strings);
                if in_scope.len() + declarations.len() <= MAX_IN_SCOPE {
                    edit(&mut Declaring { number, declarations, used, in_scope: &in_scope, strings });
                }
                starts.push(in_scope.len());
                in_scope.extend(&element.declarations);
                number += 1;
            }
            Node::End => in_scope.truncate(starts.pop().unwrap_or(0)),
            Node::Text { .. } => {}
        }
    }
}
