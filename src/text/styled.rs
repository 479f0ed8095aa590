//! A string's spans, as markup: `<b>bold</b>`, `<font color="#f00">red</font>`.

use std::borrow::Cow;
use std::ops::Range;

use super::escape::{self, ContentReader, Quoting};
use super::markup::{self, EXTENSIONS};
use super::source::{Element, Node, SourceFile, Text, is_xml_char, is_xml_name};
use super::{Conventions, SpanOrder, TextStyle};
use crate::binary::{Span, StringId, Strings};
use crate::{Diagnostic, lossless};

/// Spans that nest more deeply are written as a flat list of `<arscribe:span>`, so that the XML parser accepts them.
const MAX_NESTING: usize = 32;

/// The start tag or the end tag of a span.
struct Tag<'a> {
    /// In UTF-16 units.
    position: i64,
    is_start: bool,
    span: &'a Span,
}

/// The tags, from left to right, that compile to `spans` in this order. `None` if there are none, as when spans
/// overlap.
fn tags(spans: &[Span], order: SpanOrder) -> Option<Vec<Tag<'_>>> {
    // Outer-first is the order of the start tags, and inner-first that of the end tags. So inner-first spans can be
    // handled as outer-first ones in the mirror image of the text, and the result mirrored back.
    let is_mirrored = order == SpanOrder::InnerFirst;
    let range = |span: &Span| {
        let (start, end) = (i64::from(span.first), i64::from(span.last.wrapping_add(1)));
        if is_mirrored { -end..-start } else { start..end }
    };
    let end_tag = |span| Tag { position: range(span).end, is_start: false, span };
    let ordered: Vec<&Span> = if is_mirrored { spans.iter().rev().collect() } else { spans.iter().collect() };
    let (mut tags, mut open) = (Vec::new(), Vec::<&Span>::new());
    for span in ordered {
        let Range { start, end } = range(span);
        while let Some(outer) = open.pop_if(|outer| range(outer).end < end || range(outer).end <= start) {
            tags.push(end_tag(outer));
        }
        tags.push(Tag { position: start, is_start: true, span });
        open.push(span);
        if open.len() > MAX_NESTING {
            return None;
        }
    }
    tags.extend(open.into_iter().rev().map(end_tag));
    if is_mirrored {
        tags.reverse();
        for tag in &mut tags {
            tag.position = -tag.position;
            tag.is_start = !tag.is_start;
        }
    }
    if tags.is_sorted_by_key(|tag| tag.position) { Some(tags) } else { None }
}

/// Whether the spans can be written as nested elements.
pub fn nests(spans: &[Span], order: SpanOrder) -> bool {
    tags(spans, order).is_some()
}

/// A span's tag as an XML element.
struct SpanElement<'a> {
    name: &'a str,
    /// Keys and values.
    attributes: Vec<(&'a str, &'a str)>,
}

/// Splits `name;key=value;key=value`, if XML can hold the parts. A value may itself have a `;`.
fn split_tag(tag: &str) -> Option<SpanElement<'_>> {
    let starts_attribute = |at: &usize| {
        tag[at + 1..]
            .split([';', '='])
            .next()
            .is_some_and(|key| is_xml_name(key) && tag[at + 1 + key.len()..].starts_with('='))
    };
    let cuts: Vec<usize> =
        tag.match_indices(';').map(|(at, _)| at).filter(starts_attribute).chain([tag.len()]).collect();
    let attributes: Vec<_> =
        cuts.windows(2).map(|pair| tag[pair[0] + 1..pair[1]].split_once('=')).collect::<Option<_>>()?;
    let keys: foldhash::HashSet<&str> = attributes.iter().map(|(key, _)| *key).collect();
    let is_legal = is_xml_name(&tag[..cuts[0]]) && tag.chars().all(is_xml_char);
    if !is_legal || keys.len() != attributes.len() || keys.contains("xmlns") {
        return None;
    }
    Some(SpanElement { name: &tag[..cuts[0]], attributes })
}

/// Appends a string that has spans, and says whether that took an extension.
pub fn print(out: &mut String, text: &str, spans: &[Span], order: SpanOrder, style: TextStyle) -> bool {
    let start = out.len();
    if print_markup(out, text, spans, order, style).is_some() {
        return false;
    }
    out.truncate(start);
    for span in spans {
        out.push_str("<arscribe:span");
        markup::push_text_attribute(out, "tag", &span.tag);
        markup::push_attribute(out, "first", span.first);
        markup::push_attribute(out, "last", span.last as i32);
        out.push_str(" />");
    }
    escape::push_content(out, text, Quoting::Always, style);
    true
}

fn print_markup(out: &mut String, text: &str, spans: &[Span], order: SpanOrder, style: TextStyle) -> Option<()> {
    if !lossless::is_plain(text) {
        return None;
    }
    let (mut rest, mut position) = (text, 0);
    let mut tags = tags(spans, order)?.into_iter().peekable();
    while let Some(Tag { position: at, is_start, span }) = tags.next() {
        let mut chars = rest.chars();
        while position < at {
            position += chars.next()?.len_utf16() as i64;
        }
        if position != at {
            return None;
        }
        escape::push_content(out, &rest[..rest.len() - chars.as_str().len()], Quoting::BesideSpan, style);
        rest = chars.as_str();
        let SpanElement { name, attributes } = split_tag(&span.tag)?;
        if is_start {
            out.extend(["<", name]);
            for (key, value) in attributes {
                out.extend([" ", key, "=\""]);
                markup::push_verbatim(out, value);
                out.push('"');
            }
            if style == TextStyle::Apktool && tags.next_if(|next| !next.is_start && next.position == at).is_some() {
                out.push('/');
            }
        } else {
            out.extend(["</", name]);
        }
        out.push('>');
    }
    escape::push_content(out, rest, Quoting::BesideSpan, style);
    Some(())
}

/// One part of a string that has elements in it.
pub enum Piece<'a> {
    Text(Text<'a>),
    /// A span's start tag.
    Start(Element<'a>),
    /// The end tag of the innermost open span.
    End,
    /// An `<arscribe:span>`, which states its own range.
    Listed(Element<'a>),
}

/// What is between a value's tags.
pub enum Content<'a> {
    Empty,
    Text(Text<'a>),
    Mixed(Vec<Piece<'a>>),
}

impl<'a> Content<'a> {
    pub fn of(element: Element<'a>) -> Self {
        let mut children = element.children();
        match (children.next(), children.next()) {
            (None, _) => return Self::Empty,
            (Some(Node::Text(text)), None) => return Self::Text(text),
            _ => {}
        }
        let mut pieces = Vec::new();
        let mut open = vec![(element.children(), false)];
        while let Some((children, is_span)) = open.last_mut() {
            match children.next() {
                Some(Node::Text(text)) => pieces.push(Piece::Text(text)),
                Some(Node::Element(child)) if child.namespace() == EXTENSIONS => pieces.push(Piece::Listed(child)),
                // Elements in a namespace, such as `xliff:g`, are for other tools: only their text counts.
                Some(Node::Element(child)) => {
                    let is_span = child.namespace().is_empty();
                    if is_span {
                        pieces.push(Piece::Start(child));
                    }
                    open.push((child.children(), is_span));
                }
                None => {
                    if *is_span {
                        pieces.push(Piece::End);
                    }
                    open.pop();
                }
            }
        }
        Self::Mixed(pieces)
    }

    /// Takes out each `<arscribe:span>`, and says whether there was one.
    pub fn remove_listed_spans(&mut self) -> bool {
        let Self::Mixed(pieces) = self else { return false };
        let count = pieces.len();
        pieces.retain(|piece| !matches!(piece, Piece::Listed(_)));
        pieces.len() < count
    }

    /// The text as it was written, for reading as a literal; `None` if there are spans, which make it a string.
    pub fn literal(&self) -> Option<Cow<'a, str>> {
        match self {
            Self::Empty => Some("".into()),
            Self::Text(text) => Some(text.text().into()),
            Self::Mixed(pieces) => {
                let texts =
                    pieces.iter().map(|piece| if let Piece::Text(text) = piece { Some(text.text()) } else { None });
                texts.collect::<Option<String>>().map(Cow::Owned)
            }
        }
    }

    /// Whether a double quote has no partner, as in `5" screen`. Android drops it like any other.
    pub fn has_unpaired_quote(&self) -> bool {
        let count = match self {
            Self::Empty => 0,
            Self::Text(text) => escape::count_quotes(text.text()),
            Self::Mixed(pieces) => {
                let in_piece =
                    |piece: &Piece| if let Piece::Text(run) = piece { escape::count_quotes(run.text()) } else { 0 };
                pieces.iter().map(in_piece).sum()
            }
        };
        count % 2 == 1
    }

    pub fn read_string(
        &self,
        file: &SourceFile,
        conventions: &Conventions,
        strings: &mut Strings,
    ) -> Result<StringId, Diagnostic> {
        let mut outcome = Ok(Vec::new());
        let id = strings.push_with(|out| match self {
            Self::Empty => {}
            Self::Text(text) => {
                let trim = Trim { start: true, end: true };
                outcome = read_run(&mut ContentReader::default(), *text, trim, file, out).map(|()| Vec::new())
            }
            Self::Mixed(pieces) => outcome = read_pieces(pieces, file, conventions, out),
        });
        strings.set_spans(id, outcome?);
        Ok(id)
    }
}

/// The ends of a run of text at which white space is dropped.
struct Trim {
    start: bool,
    end: bool,
}

fn read_run(
    reader: &mut ContentReader,
    run: Text,
    trim: Trim,
    file: &SourceFile,
    out: &mut String,
) -> Result<(), Diagnostic> {
    let text = if trim.start { run.text().trim_ascii_start() } else { run.text() };
    let skipped = run.text().len() - text.len();
    let text = if trim.end { text.trim_ascii_end() } else { text };
    reader
        .read(text, out)
        .map_err(|error| file.place_within(run.span(), run.text(), skipped + error.offset, error.fault))
}

fn read_pieces(
    pieces: &[Piece],
    file: &SourceFile,
    conventions: &Conventions,
    out: &mut String,
) -> Result<Vec<Span>, Diagnostic> {
    // As in aapt2, a string with markup keeps a space at either end.
    let is_trimmed = !pieces.iter().any(|piece| matches!(piece, Piece::Start(_)));
    let is_text = |piece: &Piece| matches!(piece, Piece::Text(_));
    let (first, last) = (pieces.iter().position(is_text), pieces.iter().rposition(is_text));
    let (mut reader, mut position) = (ContentReader::default(), 0u32);
    let (mut spans, mut open, mut closing_order) = (Vec::<Span>::new(), Vec::new(), Vec::new());
    for (index, piece) in pieces.iter().enumerate() {
        match piece {
            Piece::Text(run) => {
                let start = out.len();
                let trim = Trim { start: is_trimmed && first == Some(index), end: is_trimmed && last == Some(index) };
                read_run(&mut reader, *run, trim, file, out)?;
                position += lossless::utf16_length(&out[start..]) as u32;
                continue;
            }
            Piece::Start(element) => {
                open.push(spans.len());
                spans.push(Span { tag: join_tag(*element, conventions), first: position, last: 0 });
            }
            Piece::End => {
                if let Some(span) = open.pop() {
                    spans[span].last = position.wrapping_sub(1);
                    closing_order.push(span);
                }
            }
            Piece::Listed(element) => {
                closing_order.push(spans.len());
                spans.push(read_listed(*element, file)?);
            }
        }
        reader = ContentReader::default();
    }
    Ok(match conventions.span_order {
        SpanOrder::OuterFirst => spans,
        SpanOrder::InnerFirst => closing_order.into_iter().map(|span| spans[span].clone()).collect(),
    })
}

fn join_tag(element: Element, conventions: &Conventions) -> String {
    let mut attributes: Vec<_> = element.attributes().collect();
    if !conventions.keeps_order {
        attributes.sort_by_key(|attribute| (attribute.namespace(), attribute.name()));
    }
    let attributes = attributes.into_iter().flat_map(|attribute| [";", attribute.name(), "=", attribute.value()]);
    [element.name()].into_iter().chain(attributes).collect()
}

fn read_listed(element: Element, file: &SourceFile) -> Result<Span, Diagnostic> {
    let read = || {
        let number = |name| element.attribute(name)?.value().parse::<i64>().ok().map(|number| number as u32);
        let mut tag = String::new();
        escape::read_attribute(element.attribute("tag")?.value(), &mut tag).ok()?;
        if element.name() != "span" {
            return None;
        }
        Some(Span { tag, first: number("first")?, last: number("last")? })
    };
    read().ok_or_else(|| file.error(element.span(), "expected <arscribe:span tag=\"…\" first=\"N\" last=\"N\" />"))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Limits;
    use crate::text::source::Document;

    fn read(markup: &str, span_order: SpanOrder) -> (String, Vec<Span>) {
        let xml = format!("<s xmlns:x='urn:x' xmlns:arscribe='{EXTENSIONS}'>{markup}</s>");
        let file = SourceFile::new("s.xml".into(), xml.into()).unwrap();
        let document = Document::parse(&file, &Limits::default()).unwrap();
        let conventions = Conventions { keeps_order: true, span_order, ..Conventions::default() };
        let mut strings = Strings::default();
        let id = Content::of(document.root()).read_string(&file, &conventions, &mut strings).unwrap();
        (strings.text(id).into(), strings.spans(id).to_vec())
    }

    fn span(tag: &str, first: u32, last: u32) -> Span {
        Span { tag: tag.into(), first, last }
    }

    #[test]
    fn spans_count_utf16_units_and_xliff_is_only_text() {
        let markup = "😀 <b>a<i k=\"x;y\">b</i></b><br></br>";
        let (text, spans) = read(markup, SpanOrder::OuterFirst);
        assert_eq!(spans, [span("b", 3, 4), span("i;k=x;y", 4, 4), span("br", 5, 4)]);
        let mut printed = String::new();
        print(&mut printed, &text, &spans, SpanOrder::OuterFirst, TextStyle::Arscribe);
        assert_eq!(printed, markup);
        assert_eq!(read(" Hi <x:g id='who'>%s</x:g> ", SpanOrder::OuterFirst), ("Hi %s".into(), vec![]));
    }

    proptest! {
        #![proptest_config(crate::seeded(4096))]

        #[test]
        fn any_spans_come_back(
            text in "[a \"'\n@😀]{0,5}",
            spans in prop::collection::vec(("b|i|a;k=[;=\n x]{0,4}|[;=$a]{0,3}", 0..6u32, 0..6u32), 1..4),
            order in prop::sample::select(&[SpanOrder::OuterFirst, SpanOrder::InnerFirst]),
            style in prop::sample::select(&[TextStyle::Arscribe, TextStyle::Apktool]),
        ) {
            let spans: Vec<Span> = spans.iter().map(|(tag, first, end)| span(tag, *first, end.wrapping_sub(1))).collect();
            let mut printed = String::new();
            print(&mut printed, &text, &spans, order, style);
            prop_assert_eq!(read(&printed, order), (text, spans));
        }
    }
}
