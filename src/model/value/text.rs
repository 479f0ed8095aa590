//! Strings with markup.

use crate::binary::Span;
use crate::lossless;

/// A string and its markup. The characters are those that the app shows, so nothing in them is escaped.
///
/// ```
/// use arscribe::model::Text;
///
/// let mut text = Text::from("Erase ");
/// text.push_styled("all", "b");
/// text.push(" data?");
/// assert_eq!((text.spans[0].first, text.spans[0].last), (6, 8));
/// ```
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Text {
    /// The characters, without the markup.
    pub text: String,
    /// Positions count UTF-16 units, as in Java. Whoever changes `text` must move these to match.
    pub spans: Vec<Span>,
}

impl Text {
    /// Appends characters with no markup.
    pub fn push(&mut self, text: &str) {
        self.text.push_str(text);
    }

    /// Appends characters inside a tag, such as `b` or `font;color=#f00`.
    pub fn push_styled(&mut self, text: &str, tag: &str) {
        let first = lossless::utf16_length(&self.text) as u32;
        let end = first + lossless::utf16_length(text) as u32;
        self.spans.push(Span { tag: tag.to_owned(), first, last: end.wrapping_sub(1) });
        self.push(text);
    }

    /// The first span that reaches beyond the characters. Android throws when it applies one.
    pub(in crate::model) fn overlong_span(&self) -> Option<&Span> {
        let length = lossless::utf16_length(&self.text) as u32;
        self.spans.iter().find(|span| span.first > length || span.last.wrapping_add(1) > length)
    }
}

impl From<String> for Text {
    fn from(text: String) -> Self {
        Self { text, spans: Vec::new() }
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        text.to_owned().into()
    }
}
