//! Finds the double quotes that a translator meant to be shown, and that Android drops.

use crate::Diagnostic;
use crate::text::link::ValuesFile;
use crate::text::source::{Element, Node};
use crate::text::typed::drops_inner_quotes;

pub fn warnings_in(values: &ValuesFile) -> Vec<Diagnostic> {
    let mut texts = Vec::new();
    for element in values.root.elements() {
        match element.name() {
            "string" => texts.push(element),
            "string-array" | "plurals" => texts.extend(element.elements()),
            _ => {}
        }
    }
    let warning = |text: Element| {
        let warning = values.file.warning(text.span(), "the double quotes here only keep spaces, and are dropped");
        warning.with_help("write `\\\"` for a quote that is to be shown".to_owned())
    };
    texts.into_iter().filter(|text| drops_inner_quotes(&content_of(*text))).map(warning).collect()
}

/// The text, with `<b>` for any span. Quotes reach across `<xliff:g>`, so its tags are left out.
fn content_of(element: Element) -> String {
    let piece = |node| match node {
        Node::Text(text) => text.text().replace('&', "&amp;").replace('<', "&lt;"),
        Node::Element(child) if child.namespace().is_empty() => format!("<b>{}</b>", content_of(child)),
        Node::Element(child) => content_of(child),
    };
    element.children().map(piece).collect()
}
