//! Builds a [`Document`] from `quick-xml`'s events, and makes the checks that it leaves to its caller.

use std::io::BufRead;
use std::sync::LazyLock;

use memchr::memmem::Finder;
use quick_xml::Reader;
use quick_xml::events::Event;

use super::chars::{find_forbidden, is_name, is_space};
use super::doctype;
use super::document::{Document, NodeData};
use super::entities::{Entities, Entity, Replacement};
use super::faults::{self, first_char, with_help};
use super::file::{SourceFile, Span};
use super::parser_state::Parser;
use crate::diagnostic::Diagnostic;
use crate::limits::Limits;

static CDATA_END: LazyLock<Finder> = LazyLock::new(|| Finder::new("]]>"));

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

impl<'s> Document<'s> {
    /// Parses `file`, or gives its first fault.
    pub fn parse(file: &'s SourceFile<'s>, limits: &Limits) -> Result<Self> {
        let mut parser = Parser {
            file,
            document: Document::empty(file),
            max_depth: limits.max_depth,
            open: Vec::new(),
            in_text: false,
            reference: Span::default(),
            scratch: String::new(),
        };
        match parser.read_file(limits) {
            Ok(()) => Ok(parser.document),
            Err(fault) => Err(faults::merge_conflict(file).unwrap_or(fault)),
        }
    }
}

/// The file's text or an entity's, being read.
struct Input<'a> {
    text: &'a str,
    reader: Reader<&'a [u8]>,
    /// How many elements were open at its start. It must leave just those open.
    depth: usize,
    entity: Option<&'a Entity>,
    /// Bytes at the start of `text` that the reader is not given.
    skipped: usize,
    /// Whether `text` has a `]]>`. Few files have, and the others' character data need not be searched for one.
    has_cdata_end: bool,
}

impl<'a> Input<'a> {
    fn new(text: &'a str, depth: usize, entity: Option<&'a Entity>) -> Self {
        // The reader would drop a leading U+FEFF without counting it, which would shift every position.
        let rest = text.trim_start_matches('\u{feff}');
        let mut reader = Reader::from_str(rest);
        reader.config_mut().check_end_names = false;
        reader.config_mut().allow_unmatched_ends = true;
        let has_cdata_end = CDATA_END.find(text.as_bytes()).is_some();
        Self { text, reader, depth, entity, skipped: text.len() - rest.len(), has_cdata_end }
    }

    fn rest(&self) -> &'a str {
        self.text.get(self.skipped + self.reader.buffer_position() as usize..).unwrap_or_default()
    }

    fn skip(&mut self, length: usize) {
        self.reader.stream().consume(length);
    }
}

impl<'s> Parser<'s> {
    fn read_file(&mut self, limits: &Limits) -> Result<()> {
        let text = self.file.text();
        if let Some((at, c)) = find_forbidden(text) {
            return Err(self.file.place(faults::forbidden_char(c), Span::new(at, c.len_utf8())));
        }
        let mut entities = Entities::new(limits);
        let from_root = self.read_prolog(&mut entities)?;
        self.read_content(from_root, &entities)
    }

    /// Reads the comments and declarations at the top of the file, and returns the rest.
    fn read_prolog(&self, entities: &mut Entities) -> Result<&'s str> {
        let mut input = Input::new(self.file.text(), 0, None);
        loop {
            let rest = input.rest();
            match self.next_event(&mut input)? {
                (Event::Comment(_) | Event::PI(_) | Event::Decl(_), _) => {}
                (Event::Text(_), text) if text.chars().all(is_space) => {}
                (Event::DocType(doctype), _) => {
                    doctype::read(&doctype, entities).map_err(|error| self.at(first_char(error.text), error.fault))?;
                }
                (Event::Eof, end) => return Err(self.error(end, "the file has no root element")),
                _ => return Ok(rest),
            }
        }
    }

    fn read_content(&mut self, text: &str, entities: &Entities) -> Result<()> {
        let mut input = Input::new(text, 0, None);
        let mut suspended = Vec::new();
        self.check_blank(&text[..input.skipped])?;
        loop {
            self.read_plain_content(&mut input)?;
            let (event, markup) = self.next_event(&mut input)?;
            match event {
                Event::Start(tag) => self.start_element(&tag, markup, entities)?,
                Event::Empty(tag) => {
                    self.start_element(&tag, markup, entities)?;
                    self.end_element();
                }
                Event::End(name) => {
                    self.check_end_tag(&name, markup, input.depth)?;
                    self.end_element();
                }
                Event::Comment(_) | Event::PI(_) => {}
                Event::Decl(_) | Event::DocType(_) => {
                    return Err(self.error(markup, "this declaration must come before the root element"));
                }
                Event::Eof => {
                    self.check_all_closed(input.depth)?;
                    let (Some(entity), Some(outer)) = (input.entity, suspended.pop()) else { return Ok(()) };
                    entity.close();
                    input = outer;
                }
                _ if self.open.is_empty() => self.check_blank(markup)?,
                Event::Text(_) => self.read_text(markup, &input)?,
                Event::CData(text) => self.push_text(&text, markup),
                Event::GeneralRef(name) => match entities.open(&name).map_err(|fault| self.at(markup, fault))? {
                    Replacement::Char(c) => self.push_text(c.encode_utf8(&mut [0; 4]), markup),
                    Replacement::Entity(entity) => {
                        self.reference = self.span_of(markup);
                        let inner = Input::new(&entity.text, self.open.len(), Some(entity));
                        self.push_text(&entity.text[..inner.skipped], markup);
                        suspended.push(std::mem::replace(&mut input, inner));
                    }
                },
            }
        }
    }

    /// Reads text and plain tags, up to the next markup that takes the reader.
    fn read_plain_content(&mut self, input: &mut Input) -> Result<()> {
        let mut rest = input.rest();
        loop {
            let text;
            (text, rest) = rest.split_at(memchr::memchr2(b'<', b'&', rest.as_bytes()).unwrap_or(rest.len()));
            self.read_text(text, input)?;
            // An entity's tags are not in the file's text, which is all that the quick way reads.
            if input.entity.is_some() {
                break;
            }
            let start = self.file.text().len() - rest.len();
            let Some(end) = self.read_plain_tag(start)? else { break };
            rest = &rest[end - start..];
        }
        input.skip(input.rest().len() - rest.len());
        Ok(())
    }

    /// The next event, and all the text that it was read from.
    fn next_event<'a>(&self, input: &mut Input<'a>) -> Result<(Event<'a>, &'a str)> {
        let rest = input.rest();
        match input.reader.read_event() {
            // A stray `<?` would otherwise hide all the text up to the next `?>`.
            Ok(Event::PI(instruction)) if !is_name(instruction.target()) => {
                Err(self.at(first_char(rest), faults::bare_less_than()))
            }
            // Likewise a comment whose end is mistyped would hide all up to the end of the next one.
            Ok(Event::Comment(comment)) if let Some(at) = comment.find("<!--") => {
                let inner = self.span_of(&rest["<!--".len() + at..]);
                Err(self.at(&rest[.."<!--".len()], faults::comment_in_comment(self.file.line_of(inner.start))))
            }
            Ok(event) => Ok((event, &rest[..rest.len() - input.rest().len()])),
            Err(error) => Err(self.at(first_char(rest), faults::unreadable_markup(&error, rest))),
        }
    }

    fn read_text(&mut self, text: &str, input: &Input) -> Result<()> {
        if self.open.is_empty() {
            return self.check_blank(text);
        }
        if input.has_cdata_end {
            self.check_no_cdata_end(text)?;
        }
        self.push_text(text, text);
        Ok(())
    }

    fn push_text(&mut self, more: &str, markup: &str) {
        if more.is_empty() {
            return;
        }
        let place = self.span_of(markup);
        let Document { nodes, strings, .. } = &mut self.document;
        match nodes.last_mut() {
            Some(NodeData::Text(text)) if self.in_text => *text = strings.extend(*text, more, place),
            _ => nodes.push(NodeData::Text(strings.add(more, place))),
        }
        self.in_text = true;
    }

    fn check_end_tag(&self, name: &str, markup: &str, outer_depth: usize) -> Result<()> {
        let Some(element) = self.open[outer_depth..].last() else {
            return Err(self.error(markup, format!("`</{name}>` has no start tag")));
        };
        let expected = self.document.strings.text(element.name);
        if name == expected {
            return Ok(());
        }
        let found = name.split(['<', '\n']).next().unwrap_or_default();
        let message = if found == name {
            format!("expected `</{expected}>`, found `</{name}>`")
        } else {
            format!("expected `</{expected}>`, found `</{found}` with no `>`")
        };
        let line = self.file.line_of(self.document.strings.span(element.name).start);
        let help = format!("`<{expected}>` was opened on line {line}");
        Err(self.at(markup, with_help(message, help)))
    }

    fn check_all_closed(&self, outer_depth: usize) -> Result<()> {
        let Some(element) = self.open[outer_depth..].last() else { return Ok(()) };
        let name = self.document.strings.text(element.name);
        let span = self.document.strings.span(element.name);
        Err(self.file.error(span, format!("`<{name}>` is never closed: expected `</{name}>`")))
    }

    fn check_blank(&self, text: &str) -> Result<()> {
        let side = if self.document.nodes.is_empty() { "before" } else { "after" };
        match text.trim_matches(is_space) {
            "" => Ok(()),
            stray => Err(self.error(stray, format!("there is text {side} the root element"))),
        }
    }

    fn check_no_cdata_end(&self, text: &str) -> Result<()> {
        let Some(at) = CDATA_END.find(text.as_bytes()) else { return Ok(()) };
        Err(self.at(&text[at..at + 3], with_help("`]]>` closes no CDATA section", "write `]]&gt;` if it is text")))
    }
}
