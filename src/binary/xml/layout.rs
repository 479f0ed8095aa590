//! The choices behind a compiled XML file's bytes that carry no meaning.

use similar::DiffOp;
use xxhash_rust::xxh3::xxh3_64;

use super::{Node, Xml};
use crate::binary::Flaws;
use crate::binary::chunk::UnknownChunk;
use crate::binary::pool::{Encoding, PoolForm, PoolOrder};
use crate::binary::residue::Residue;
use crate::sequence_diff;

#[derive(Debug, Clone, PartialEq)]
pub struct XmlLayout {
    pub form: PoolForm,
    pub order: PoolOrder,
    /// aapt2 writes a resource map even when it is empty.
    pub has_empty_map: bool,
    /// `idIndex` points to `android:id` (aapt2), not to a plain `id` (aapt).
    pub indexes_android_id: bool,
    /// A text node's unused value has its size filled in (aapt).
    pub sizes_text_value: bool,
    /// An end has the line of its start (aapt2), so `lines` leaves it out.
    pub ends_repeat_line: bool,
    /// For each node, a byte that stands for its kind and name. After an edit, a diff of these finds each node's line.
    pub shape: Vec<u8>,
    /// Each node's line number, less that of the node before.
    pub lines: Vec<i32>,
    /// Namespace chunks that don't have the line of their element's start or end.
    pub namespace_lines: Vec<NamespaceLine>,
    pub unknown: Vec<PlacedChunk>,
    pub residue: Option<Residue>,
    /// Only for reporting: trees do not keep these.
    pub flaws: Flaws,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct NamespaceLine {
    /// Which of the file's namespace chunks, starts and ends alike, from 0.
    pub number: u32,
    pub line: u32,
}

#[derive(Debug, Clone, PartialEq)]
pub struct PlacedChunk {
    /// The number of the node that it comes before.
    pub before_node: u32,
    pub chunk: UnknownChunk,
}

impl Default for XmlLayout {
    fn default() -> Self {
        Self {
            form: PoolForm::default(),
            order: PoolOrder::Sorted,
            has_empty_map: true,
            indexes_android_id: true,
            sizes_text_value: false,
            ends_repeat_line: true,
            shape: Vec::new(),
            lines: Vec::new(),
            namespace_lines: Vec::new(),
            unknown: Vec::new(),
            residue: None,
            flaws: Flaws::default(),
        }
    }
}

impl XmlLayout {
    /// For a new manifest, or any file that must load before API 7: those need UTF-16.
    pub fn utf16() -> Self {
        Self { form: PoolForm { encoding: Encoding::Utf16, shares_text: false }, ..Self::default() }
    }

    /// For a new file, other than the manifest, of an app with this `minSdkVersion`.
    pub fn for_min_sdk(min_sdk: u16) -> Self {
        if crate::binary::pool::reads_utf8(min_sdk) { Self::default() } else { Self::utf16() }
    }

    /// Whether the file had bytes that no compiler is known to write.
    #[cfg(test)]
    pub fn has_residue(&self) -> bool {
        self.residue.is_some()
    }

    /// Notes the line of each node.
    pub(super) fn record_lines(&mut self, xml: &Xml, lines: &[u32]) {
        let mut repeated = lines.to_vec();
        repeat_start_lines(xml, &mut repeated);
        self.ends_repeat_line = repeated == lines;
        let mut last = 0u32;
        for (node, &line) in xml.nodes.iter().zip(lines) {
            if self.has_own_line(node) {
                self.shape.push(shape_of(xml, node));
                self.lines.push(line.wrapping_sub(last) as i32);
                last = line;
            }
        }
    }

    fn has_own_line(&self, node: &Node) -> bool {
        !(self.ends_repeat_line && matches!(node, Node::End))
    }

    /// The line to write for each node. A node that the original had gets its recorded line, and a new one gets the line
    /// of the node before it. If nothing was recorded, each has its line in the source.
    pub(super) fn lines_for(&self, xml: &Xml) -> Vec<u32> {
        let own = || xml.nodes.iter().filter(|node| self.has_own_line(node));
        let recorded: Vec<u32> = (self.lines.iter())
            .scan(0u32, |line, distance| {
                *line = line.wrapping_add_signed(*distance);
                Some(*line)
            })
            .collect();
        let mut origins =
            match_nodes(&self.shape, &own().map(|node| shape_of(xml, node)).collect::<Vec<_>>()).into_iter();
        let mut last = 0;
        let line_of = |node: &Node| {
            let origin = if self.has_own_line(node) { origins.next().flatten() } else { None };
            last = match (origin.and_then(|origin| recorded.get(origin)), node) {
                (Some(line), _) => *line,
                (None, Node::Start(super::Element { line, .. }) | Node::Text { line, .. }) if recorded.is_empty() => {
                    *line
                }
                (None, _) => last,
            };
            last
        };
        let mut lines: Vec<u32> = xml.nodes.iter().map(line_of).collect();
        if self.ends_repeat_line {
            repeat_start_lines(xml, &mut lines);
        }
        lines
    }
}

fn shape_of(xml: &Xml, node: &Node) -> u8 {
    match node {
        Node::End => 0,
        Node::Text { .. } => 1,
        Node::Start(element) => (xxh3_64(xml.strings.text(element.name).as_bytes()) as u8).max(2),
    }
}

fn repeat_start_lines(xml: &Xml, lines: &mut [u32]) {
    let mut open = Vec::new();
    for (node, line) in xml.nodes.iter().zip(lines) {
        match node {
            Node::Start(_) => open.push(*line),
            Node::End => *line = open.pop().unwrap_or(*line),
            Node::Text { .. } => {}
        }
    }
}

/// For each node of `new`, the node of `old` that it was.
fn match_nodes(old: &[u8], new: &[u8]) -> Vec<Option<usize>> {
    /// Above this a diff of two unrelated files would take seconds, and line numbers are not worth that.
    const MAX_DIFFED: usize = 20_000;
    if old == new || old.len() + new.len() > MAX_DIFFED {
        return (0..new.len()).map(Some).collect();
    }
    let mut origins = vec![None; new.len()];
    for operation in sequence_diff::steps(old, new) {
        if let DiffOp::Equal { old_index, new_index, len } = operation {
            (0..len).for_each(|step| origins[new_index + step] = Some(old_index + step));
        }
    }
    origins
}
