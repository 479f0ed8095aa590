//! Why a lookup fails.

use std::fmt;

use crate::binary::ResId;
use crate::diagnostic::printable;
use crate::error::{Error, ErrorKind};

/// Why a resource leads to no value.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum ResolveError {
    /// The resource doesn't exist, or none of its values suits the device.
    NoValue(ResId),
    /// No APK in the stack has the resource's package.
    NotLoaded(ResId),
    /// A reference leads into the shared library of this name, which is not in the stack.
    MissingLibrary(String),
    /// The theme doesn't set this attribute.
    NotInTheme(ResId),
    /// The resource is a single value, where a style or an array is needed.
    NotABag(ResId),
    /// Each of these refers to the next or has it as its parent, and the last leads back to the first.
    Cycle(Vec<ResId>),
    /// The chain of references or parents had grown too long on reaching this resource.
    TooDeep(ResId),
}

impl ResolveError {
    /// The kind of [`Error`] that this becomes.
    pub(crate) fn kind(&self) -> ErrorKind {
        match self {
            Self::NoValue(_) | Self::NotLoaded(_) | Self::MissingLibrary(_) | Self::NotInTheme(_) => {
                ErrorKind::NotFound
            }
            Self::NotABag(_) => ErrorKind::InvalidArgument,
            Self::Cycle(_) | Self::TooDeep(_) => ErrorKind::Malformed,
        }
    }

    /// The message, with resources called what `name` calls them.
    pub(crate) fn message(&self, name: impl Fn(ResId) -> String) -> String {
        match self {
            Self::NoValue(id) => format!("{} has no value for this device", name(*id)),
            Self::NotLoaded(id) => format!("{} is in package {:#04x}, which is not loaded", name(*id), id.package()),
            Self::MissingLibrary(library) => format!("the shared library {library} is not loaded"),
            Self::NotInTheme(id) => format!("the theme does not set {}", name(*id)),
            Self::NotABag(id) => format!("{} is not a style or an array", name(*id)),
            Self::Cycle(ids) => {
                let names: Vec<String> = ids.iter().chain(ids.first()).map(|&id| name(id)).collect();
                format!("circular reference: the cycle is {}", names.join(" -> "))
            }
            Self::TooDeep(id) => format!("the chain that leads to {} is too long to follow", name(*id)),
        }
    }
}

impl fmt::Display for ResolveError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&printable(&self.message(|id| id.to_string())))
    }
}

impl std::error::Error for ResolveError {}

impl From<ResolveError> for Error {
    fn from(error: ResolveError) -> Self {
        Self::new(error.kind(), error.to_string())
    }
}
