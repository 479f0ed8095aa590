//! From bytes to text: byte-order marks, encodings and line ends.

use encoding_rs::{DecoderResult, Encoding, UTF_8, UTF_16BE, UTF_16LE};
use memchr::memmem;
use quick_xml::events::{BytesDecl, BytesStart};

use super::chars::is_space;
use super::line_index::LineIndex;
use crate::diagnostic::Diagnostic;

const UTF8_MARK: &[u8] = b"\xef\xbb\xbf";
const BINARY_XML_HEADER: &[u8] = b"\x03\x00\x08\x00";
const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// Reads a file in any form of Unicode, with LF for every line end. The caller adds the file's name to an error.
pub(crate) fn decode_text(bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let text = decode_self_evident(&bytes).unwrap_or_else(|| decode_utf8(bytes, SAVE_AS_UTF8));
    text.map(normalize_line_ends)
}

/// Like [`decode_text`], but heeds the XML declaration where the bytes don't speak for themselves.
pub(super) fn decode_xml(bytes: Vec<u8>) -> Result<String, Diagnostic> {
    if bytes.starts_with(BINARY_XML_HEADER) {
        let help = "it was probably unzipped from an APK; `arscribe decode` writes it as text";
        return Err(Diagnostic::error("this is compiled binary XML, not text").with_help(help.to_owned()));
    }
    let text = decode_self_evident(&bytes).unwrap_or_else(|| decode_as_declared(bytes))?;
    if text.chars().all(is_space) {
        return Err(Diagnostic::error("the file is empty").with_help("give it a root element, or delete it".to_owned()));
    }
    Ok(normalize_line_ends(text))
}

/// Decodes a file that shows its encoding by a byte-order mark, or by the zeros around an ASCII first character.
/// Editors convert a file without updating its `encoding="…"`, so these signs count for more than the declaration.
fn decode_self_evident(bytes: &[u8]) -> Option<Result<String, Diagnostic>> {
    let text = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [1..=0xff, 0, 0, 0, ..] => decode_utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xfe, 0xff, ..] | [0, 0, 0, 1..=0xff, ..] => decode_utf32(bytes, u32::from_be_bytes),
        [0xff, 0xfe, ..] | [1..=0xff, 0, ..] => decode_with(UTF_16LE, bytes),
        [0xfe, 0xff, ..] | [0, 1..=0xff, ..] => decode_with(UTF_16BE, bytes),
        _ => decode_with(UTF_8, bytes.strip_prefix(UTF8_MARK)?),
    };
    Some(text.map(|text| text.trim_start_matches('\u{feff}').to_owned()))
}

fn decode_as_declared(bytes: Vec<u8>) -> Result<String, Diagnostic> {
    let declared = declared_encoding(&bytes).filter(|declared| !is_unicode_label(&declared.label));
    let Some(DeclaredEncoding { offset, label }) = declared else {
        // The help names no encoding: most would read the file without an error, and all but one give the wrong letters.
        let help = "open it in the encoding in which its text reads right, and save it as UTF-8";
        return decode_utf8(bytes, help);
    };
    let refuse = |message: String, help: &str| {
        let (before, after) = (String::from_utf8_lossy(&bytes[..offset]), String::from_utf8_lossy(&bytes[offset..]));
        Err(fault_between(&before, &after, message, help))
    };
    let Some(encoding) = Encoding::for_label_no_replacement(label.as_bytes()) else {
        return refuse(format!("unknown encoding `{label}`"), "save the file as UTF-8 and declare encoding=\"utf-8\"");
    };
    if !bytes.is_ascii() && str::from_utf8(&bytes).is_ok() {
        let message = format!("the file declares the encoding `{label}`, but looks as if it was saved as UTF-8");
        return refuse(message, "if so, declare encoding=\"utf-8\"; if not, convert it to UTF-8 as well");
    }
    // `encoding_rs` would take this label for windows-1252, which is a guess.
    if !bytes.is_ascii() && label.to_ascii_lowercase().ends_with("ascii") {
        return refuse(
            format!("the file declares the encoding `{label}`, but is not ASCII"),
            "declare its real encoding",
        );
    }
    decode_with(encoding, &bytes)
}

/// A file whose declaration can be read a byte at a time is not UTF-16 or UTF-32, whatever it says.
fn is_unicode_label(label: &str) -> bool {
    let label = label.to_ascii_lowercase().replace(['-', '_'], "");
    ["utf8", "utf16", "utf32", "ucs", "unicode"].iter().any(|family| label.starts_with(family))
}

struct DeclaredEncoding {
    /// Where the `<?xml` starts.
    offset: usize,
    /// Such as `windows-1252`.
    label: String,
}

fn declared_encoding(bytes: &[u8]) -> Option<DeclaredEncoding> {
    let mut rest = bytes.trim_ascii_start();
    while let Some(comment) = rest.strip_prefix(b"<!--") {
        rest = comment[memmem::find(comment, b"-->")? + 3..].trim_ascii_start();
    }
    let inside = rest.strip_prefix(b"<?xml")?;
    let inside = str::from_utf8(&inside[..memchr::memchr(b'?', inside)?]).ok()?;
    let label = BytesDecl::from_start(BytesStart::from_content(inside, 0)).encoding()?.ok()?.into_owned();
    Some(DeclaredEncoding { offset: bytes.len() - rest.len(), label })
}

fn decode_utf8(bytes: Vec<u8>, help: &str) -> Result<String, Diagnostic> {
    // Checking with SIMD and copying is several times faster than the standard library's check, on text that is not ASCII.
    if let Some(text) = UTF_8.decode_without_bom_handling_and_without_replacement(&bytes) {
        return Ok(text.into_owned());
    }
    String::from_utf8(bytes).map_err(|error| {
        let (valid, rest) = error.as_bytes().split_at(error.utf8_error().valid_up_to());
        let message = format!("byte {:#04x} is not valid UTF-8: the file was saved in another encoding", rest[0]);
        fault_between(&String::from_utf8_lossy(valid), &String::from_utf8_lossy(rest), message, help)
    })
}

fn decode_with(encoding: &'static Encoding, mut bytes: &[u8]) -> Result<String, Diagnostic> {
    let mut decoder = encoding.new_decoder_without_bom_handling();
    let mut text = String::new();
    loop {
        text.reserve(bytes.len() + 16);
        let (result, read) = decoder.decode_to_string_without_replacement(bytes, &mut text, true);
        bytes = &bytes[read..];
        match result {
            DecoderResult::InputEmpty => return Ok(text),
            DecoderResult::OutputFull => {}
            DecoderResult::Malformed(..) => return Err(malformed_after(&text, encoding.name())),
        }
    }
}

fn decode_utf32(bytes: &[u8], read_unit: fn([u8; 4]) -> u32) -> Result<String, Diagnostic> {
    let mut text = String::with_capacity(bytes.len() / 4);
    for unit in bytes.chunks(4) {
        let c = unit.try_into().ok().map(read_unit).and_then(char::from_u32);
        text.push(c.ok_or_else(|| malformed_after(&text, "UTF-32"))?);
    }
    Ok(text)
}

fn malformed_after(text: &str, encoding: &str) -> Diagnostic {
    let message = format!("the file starts as {encoding}, but these bytes are not valid in that encoding");
    fault_between(text.trim_start_matches('\u{feff}'), "\u{fffd}", message, "retype this character, and save as UTF-8")
}

/// An error at the first character of `after`.
fn fault_between(before: &str, after: &str, message: String, help: &str) -> Diagnostic {
    let mut text = normalize_line_ends(before.to_owned());
    let start = text.len();
    text.extend(after.split(['\r', '\n']).next());
    let position = LineIndex::new(&text).position(&text, start..text.ceil_char_boundary(start + 1));
    Diagnostic::error(message).at(position).with_help(help.to_owned())
}

fn normalize_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut lines = text.split('\r');
    let mut normalized = String::with_capacity(text.len());
    normalized.extend(lines.next());
    for line in lines {
        if !line.starts_with('\n') {
            normalized.push('\n');
        }
        normalized.push_str(line);
    }
    normalized
}
