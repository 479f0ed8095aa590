//! Errors and warnings that point into a source file.

use std::borrow::Cow;
use std::fmt;

use serde::Serializer;

use crate::limits::Limit;
use crate::remedy::{Advice, Remedy, Wording};

/// One fault or remark, with the position that it is about where there is one.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Diagnostic(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Details {
    file: Option<String>,
    position: Option<Position>,
    severity: Severity,
    message: String,
    advice: Option<Advice>,
    /// It is about a name of another package, which a framework might define.
    lacks_foreign_name: bool,
    /// The resource that it says is not defined, as `[package:]type/name`.
    undefined_name: Option<String>,
}

/// How much a [`Diagnostic`] matters. The gravest sorts first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// The operation fails.
    Error,
    /// The operation goes on, but the result may not be what was meant.
    Warning,
    /// Something that was done or assumed.
    Note,
}

/// A stretch of one line of a source file.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Position {
    /// From 1.
    pub line: usize,
    /// From 1, in characters.
    pub column: usize,
    /// The line, or the part around the fault when it is very long.
    pub excerpt: String,
    /// The bytes of `excerpt` to underline: start and end.
    pub marked: (usize, usize),
}

impl Position {
    /// What stands before the mark, the marked text, and what follows.
    pub fn split_excerpt(&self) -> (&str, &str, &str) {
        let (start, end) = self.marked;
        (&self.excerpt[..start], &self.excerpt[start..end], &self.excerpt[end..])
    }
}

impl Diagnostic {
    fn new(severity: Severity, message: String) -> Self {
        Self(Box::new(Details {
            file: None,
            position: None,
            severity,
            message,
            advice: None,
            lacks_foreign_name: false,
            undefined_name: None,
        }))
    }

    pub(crate) fn error(message: impl Into<String>) -> Self {
        Self::new(Severity::Error, message.into())
    }

    pub(crate) fn warning(message: impl Into<String>) -> Self {
        Self::new(Severity::Warning, message.into())
    }

    pub(crate) fn note(message: impl Into<String>) -> Self {
        Self::new(Severity::Note, message.into())
    }

    pub(crate) fn in_file(mut self, file: impl Into<String>) -> Self {
        self.0.file = Some(file.into());
        self
    }

    /// Puts an APK's path before the entry that this is about, if it is about one.
    pub(crate) fn within_file(self, path: &str) -> Self {
        let place = self.file().map_or(path.to_owned(), |entry| format!("{path}: {entry}"));
        self.in_file(place)
    }

    pub(crate) fn at(mut self, position: Position) -> Self {
        self.0.position = Some(position);
        self
    }

    pub(crate) fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.0.advice = help.into().map(Advice::from);
        self
    }

    /// Sets the help to advice that the command line words in its own way.
    pub(crate) fn with_remedy(self, remedy: Remedy) -> Self {
        self.with_advice(Some(remedy.into()))
    }

    pub(crate) fn with_advice(mut self, advice: Option<Advice>) -> Self {
        self.0.advice = advice;
        self
    }

    /// The same diagnostic, with its remedy in other words.
    pub(crate) fn reworded(mut self, wording: Wording) -> Self {
        self.0.advice = self.0.advice.map(|advice| advice.reworded(wording));
        self
    }

    pub(crate) fn advice(&self) -> Option<&Advice> {
        self.0.advice.as_ref()
    }

    /// The limit that was reached, if this is about one.
    pub(crate) fn limit(&self) -> Option<Limit> {
        match self.advice()?.remedy()? {
            Remedy::RaiseLimit(limit) => Some(*limit),
            _ => None,
        }
    }

    /// This fault as a note, for a place where it is none. `consequence` follows its message.
    pub(crate) fn into_note(mut self, consequence: &str) -> Self {
        self.0.severity = Severity::Note;
        self.0.message = format!("{}, {consequence}", self.0.message);
        self
    }

    pub(crate) fn for_undefined_name(mut self, name: String) -> Self {
        self.0.undefined_name = Some(name);
        self
    }

    pub(crate) fn undefined_name(&self) -> Option<&str> {
        self.0.undefined_name.as_deref()
    }

    pub(crate) fn for_foreign_name(mut self) -> Self {
        self.0.lacks_foreign_name = true;
        self
    }

    pub(crate) fn lacks_foreign_name(&self) -> bool {
        self.0.lacks_foreign_name
    }

    /// Whether this is an error, a warning or a note.
    pub fn severity(&self) -> Severity {
        self.0.severity
    }

    pub(crate) fn position(&self) -> Option<&Position> {
        self.0.position.as_ref()
    }

    /// Whether this stops a build, as opposed to a warning or a note.
    pub fn is_error(&self) -> bool {
        self.0.severity == Severity::Error
    }

    /// Whether this is a warning, as opposed to an error or a note.
    pub fn is_warning(&self) -> bool {
        self.0.severity == Severity::Warning
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// What to do about it, such as "did you mean `app_name`?".
    pub fn help(&self) -> Option<&str> {
        self.advice().map(Advice::text)
    }

    /// The file or entry that this is about. A tree's files are named relative to the tree, with `/`.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// `res/values/strings.xml:3:18: message`, with as much of the place as is known.
    pub(crate) fn placed_message(&self) -> String {
        let message = self.message();
        match (self.file(), self.line_and_column()) {
            (Some(file), Some((line, column))) => format!("{file}:{line}:{column}: {message}"),
            (Some(file), None) => format!("{file}: {message}"),
            (None, _) => message.to_owned(),
        }
    }

    /// The line and the column, both from 1.
    pub fn line_and_column(&self) -> Option<(usize, usize)> {
        self.position().map(|position| (position.line, position.column))
    }
}

impl fmt::Display for Severity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Error => "error",
            Self::Warning => "warning",
            Self::Note => "note",
        })
    }
}

/// One line: `error: res/values/strings.xml:3:18: message (help)`.
impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.severity(), printable(&self.placed_message()))?;
        self.help().map_or(Ok(()), |help| write!(f, " ({})", printable(help)))
    }
}

/// Spells out the characters that a terminal would obey instead of show. All text from an APK goes through here.
pub(crate) fn printable(text: &str) -> Cow<'_, str> {
    let is_obeyed = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    if !text.contains(is_obeyed) {
        return Cow::Borrowed(text);
    }
    let mut shown = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        match c {
            '\n' => shown.push_str("\\n"),
            '\t' => shown.push_str("\\t"),
            c if is_obeyed(c) => shown.push_str(&format!("\\u{:04x}", u32::from(c))),
            c => shown.push(c),
        }
    }
    Cow::Owned(shown)
}

/// `1 error`, `2 errors`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// `a, b and 3 more`: a list that names at most `most` items.
pub(crate) fn first_few(items: impl IntoIterator<Item = impl fmt::Display>, most: usize) -> String {
    let mut items = items.into_iter();
    let named = items.by_ref().take(most).map(|item| item.to_string()).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => named,
        more => format!("{named} and {more} more"),
    }
}

/// For serde's `serialize_with`: a value in a JSON report, as it displays.
pub(crate) fn as_text<S: Serializer>(value: &impl fmt::Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(value)
}

/// The same, with `null` for `None`.
pub(crate) fn as_optional_text<S: Serializer>(
    value: &Option<impl fmt::Display>,
    serializer: S,
) -> Result<S::Ok, S::Error> {
    match value {
        Some(value) => as_text(value, serializer),
        None => serializer.serialize_none(),
    }
}

/// What to append to a message that has only one line for its help: `; did you mean…`, or nothing.
pub(crate) fn help_suffix(help: Option<impl fmt::Display>) -> String {
    help.map(|help| format!("; {help}")).unwrap_or_default()
}

/// "did you mean `x`?", for the candidate nearest to a misspelt word, if any is near.
pub(crate) fn did_you_mean<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<String> {
    /// Comparing two words takes the product of their lengths.
    const MAX_LENGTH: usize = 120;
    let word = Some(word).filter(|word| word.len() <= MAX_LENGTH)?.to_lowercase();
    let allowed = (word.chars().count() / 3).clamp(1, 4);
    candidates
        .into_iter()
        .filter(|candidate| candidate.as_ref().len().abs_diff(word.len()) <= allowed)
        .map(|candidate| (strsim::osa_distance(&word, &candidate.as_ref().to_lowercase()), candidate))
        .filter(|(distance, _)| *distance <= allowed)
        .min_by(|a, b| (a.0, a.1.as_ref()).cmp(&(b.0, b.1.as_ref())))
        .map(|(_, nearest)| format!("did you mean `{}`?", nearest.as_ref()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminal_controls_are_spelt_out() {
        assert_eq!(printable("a\u{1b}[2J\u{202e}b\n"), "a\\u001b[2J\\u202eb\\n");
    }

    #[test]
    fn only_near_words_are_suggested() {
        assert_eq!(did_you_mean("app_nmae", ["app_name", "name"]).unwrap(), "did you mean `app_name`?");
        assert_eq!(did_you_mean("title", ["app_name", "summary"]), None);
    }
}
