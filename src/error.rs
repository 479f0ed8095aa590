//! The crate's one error type.

use std::fmt;
use std::io;
use std::path::Path;

use crate::diagnostic::{Diagnostic, counted, help_suffix, printable};
use crate::limits::Limit;
use crate::remedy::{Advice, Remedy, Wording};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation failed, and where: `Settings.apk: resources.arsc: package 0x7f: …`.
///
/// Match on [`Error::kind`]; the wording of a message may change.
/// A failed build carries every fault that it found in the tree's files; see [`Error::diagnostics`].
#[derive(Debug, Clone)]
pub struct Error(Box<Details>);

/// What sort of failure an [`Error`] is.
///
/// ```
/// use arscribe::{ErrorKind, Limits};
///
/// let kind_for = |path| arscribe::verify(path, &Limits::default()).unwrap_err().kind();
/// assert_eq!(kind_for("testdata/missing.apk"), ErrorKind::Io(std::io::ErrorKind::NotFound));
/// assert_eq!(kind_for("testdata/README.md"), ErrorKind::Malformed);
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The operating system refused something, as when a file is missing or a disk is full.
    Io(io::ErrorKind),
    /// The input needs more than this one of the [`Limits`](crate::Limits) allows. If a text file reached it,
    /// [`Error::diagnostics`] says where.
    Limit(Limit),
    /// A binary input is damaged, or is not what it was taken for.
    Malformed,
    /// A tree's files or other source files have faults; see [`Error::diagnostics`].
    Source,
    /// A resource, a package or an entry that was asked for is not there. A missing file is [`ErrorKind::Io`].
    NotFound,
    /// Something is in the way of what was to be made, such as an output folder.
    AlreadyExists,
    /// An argument makes no sense, or does not go with the others.
    InvalidArgument,
    /// The input is sound, but arscribe or Android's formats can't do this with it.
    Unsupported,
    /// A key or a certificate can't be used, or the APK can't be signed.
    Signing,
}

#[derive(Debug, Clone)]
struct Details {
    kind: ErrorKind,
    /// From the innermost place outwards.
    places: Vec<String>,
    message: String,
    advice: Option<Advice>,
    diagnostics: Vec<Diagnostic>,
}

impl Error {
    /// An error about a limit comes with the remedy of raising it.
    #[cold]
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        let advice = match kind {
            ErrorKind::Limit(limit) => Some(Remedy::RaiseLimit(limit).into()),
            _ => None,
        };
        Self(Box::new(Details { kind, places: Vec::new(), message: message.into(), advice, diagnostics: Vec::new() }))
    }

    /// An error made of faults in source files. Warnings among them are kept, but not counted.
    pub(crate) fn from_diagnostics(diagnostics: Vec<Diagnostic>) -> Self {
        let faults = || diagnostics.iter().filter(|diagnostic| diagnostic.is_error());
        let kind = faults().find_map(Diagnostic::limit).map_or(ErrorKind::Source, ErrorKind::Limit);
        let message = format!("stopped after {}", counted(faults().count(), "error"));
        Self(Box::new(Details { kind, places: Vec::new(), message, advice: None, diagnostics }))
    }

    /// All the values, or else one error that has the faults of every failure.
    pub(crate) fn all_of<T>(results: Vec<Result<T>>) -> Result<Vec<T>> {
        let (mut values, mut errors) = (Vec::new(), Vec::new());
        for result in results {
            match result {
                Ok(value) => values.push(value),
                Err(error) => errors.push(error),
            }
        }
        if errors.len() <= 1 {
            return errors.pop().map_or(Ok(values), Err);
        }
        let faults_of = |error: &Self| match (error.diagnostics(), error.0.places.last()) {
            ([], _) => vec![error.to_diagnostic()],
            (faults, None) => faults.to_vec(),
            (faults, Some(place)) => faults.iter().map(|fault| fault.clone().within_file(place)).collect(),
        };
        Err(Self::from_diagnostics(errors.iter().flat_map(faults_of).collect()).with_kind(errors[0].kind()))
    }

    /// A fault in text that is in no file, such as an argument. It keeps its help, and loses its position.
    pub(crate) fn from_unplaced(fault: &Diagnostic) -> Self {
        let kind = fault.limit().map_or(ErrorKind::InvalidArgument, ErrorKind::Limit);
        let mut error = Self::new(kind, fault.message());
        error.0.advice = fault.advice().cloned();
        error
    }

    /// Puts warnings and notes before its diagnostics. An error that has none stays as it is.
    pub(crate) fn after_remarks(mut self, remarks: &[Diagnostic]) -> Self {
        if !self.0.diagnostics.is_empty() {
            self.0.diagnostics.splice(..0, remarks.iter().cloned());
        }
        self
    }

    pub(crate) fn with_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub(crate) fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.0.advice = Some(remedy.into());
        self
    }

    /// The same error, with its remedy and those of its diagnostics in other words.
    pub(crate) fn reworded(mut self, wording: Wording) -> Self {
        self.0.advice = self.0.advice.map(|advice| advice.reworded(wording));
        self.0.diagnostics = self.0.diagnostics.into_iter().map(|fault| fault.reworded(wording)).collect();
        self
    }

    /// Names the file, entry or chunk that holds the place named so far.
    pub(crate) fn within(mut self, place: impl fmt::Display) -> Self {
        self.0.places.push(place.to_string());
        self
    }

    /// What sort of failure this is.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The faults found in source files, each with its position. Empty for any other failure.
    ///
    /// ```
    /// # let scratch = tempfile::tempdir()?;
    /// # let (folder, apk) = (scratch.path().join("Settings"), scratch.path().join("Settings.apk"));
    /// arscribe::decode("testdata/Settings.apk", &folder, &Default::default())?;
    /// std::fs::write(folder.join("res/values/new.xml"), "<resources><bool name='a'>yes</bool></resources>")?;
    ///
    /// let error = arscribe::build(&folder, &apk, &Default::default()).unwrap_err();
    /// let fault = &error.diagnostics()[0];
    /// assert_eq!((fault.file(), fault.line_and_column()), (Some("res/values/new.xml"), Some((1, 27))));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn diagnostics(&self) -> &[Diagnostic] {
        &self.0.diagnostics
    }

    /// This error as one fault among others.
    pub(crate) fn to_diagnostic(&self) -> Diagnostic {
        Diagnostic::error(self.placed_message()).with_advice(self.0.advice.clone())
    }

    /// This error as a warning, for when the work goes on. `sentence` puts the message in its context.
    pub(crate) fn to_warning(&self, sentence: impl FnOnce(&str) -> String) -> Diagnostic {
        Diagnostic::warning(sentence(&self.placed_message())).with_advice(self.0.advice.clone())
    }

    /// The places and the message, without the advice and the diagnostics.
    fn placed_message(&self) -> String {
        let parts: Vec<&str> = self.0.places.iter().rev().chain([&self.0.message]).map(String::as_str).collect();
        printable(&parts.join(": ")).into_owned()
    }

    /// One line: the places, the message and the advice.
    pub(crate) fn summary(&self) -> String {
        self.placed_message() + &help_suffix(self.0.advice.as_ref().map(|advice| printable(advice.text())))
    }

    pub(crate) fn is_limit(&self) -> bool {
        matches!(self.0.kind, ErrorKind::Limit(_))
    }

    pub(crate) fn is_io(&self) -> bool {
        matches!(self.0.kind, ErrorKind::Io(_))
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for diagnostic in &self.0.diagnostics {
            writeln!(f, "{diagnostic}")?;
        }
        f.write_str(&self.summary())
    }
}

impl std::error::Error for Error {}

impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        // One of ours that had to pass through `Read` or `Write` comes back whole.
        error.downcast::<Self>().unwrap_or_else(|error| Self::new(ErrorKind::Io(error.kind()), error.to_string()))
    }
}

impl From<Diagnostic> for Error {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::from_diagnostics(vec![diagnostic])
    }
}

/// Adds the place to an error on its way up.
pub(crate) trait Context<T>: Sized {
    fn within_with<P: fmt::Display>(self, place: impl FnOnce() -> P) -> Result<T>;

    fn within(self, place: impl fmt::Display) -> Result<T> {
        self.within_with(|| place)
    }

    fn in_file(self, path: &Path) -> Result<T> {
        self.within(path.display())
    }
}

impl<T, E: Into<Error>> Context<T> for Result<T, E> {
    fn within_with<P: fmt::Display>(self, place: impl FnOnce() -> P) -> Result<T> {
        self.map_err(|error| error.into().within(place()))
    }
}

/// Makes an [`Error`] from a variant of [`ErrorKind`] and a format string: `error!(NotFound, "it has no entry {name}")`,
/// `error!(Limit(Depth), "…")`, `error!(Io(cause.kind()), "…")`.
macro_rules! error {
    (Limit($limit:ident), $($format:tt)+) => {
        $crate::error::Error::new($crate::ErrorKind::Limit($crate::Limit::$limit), format!($($format)+))
    };
    ($kind:ident $(($detail:expr))?, $($format:tt)+) => {
        $crate::error::Error::new($crate::ErrorKind::$kind $(($detail))?, format!($($format)+))
    };
}

/// Returns the [`Error`] that `error!` makes of the same arguments.
macro_rules! bail {
    ($($arguments:tt)+) => { return Err($crate::error::error!($($arguments)+)) };
}

pub(crate) use {bail, error};
