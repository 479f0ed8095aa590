//! Following `@` and `?` to a value.

use std::{fmt, iter};

use super::{Assets, Entry, Theme, Value};
use crate::binary::{ResId, ValueType};
use crate::diagnostic::printable;
use crate::error::{Error, ErrorKind};

/// How many references, or theme attributes, Android follows before it gives up.
const MAX_HOPS: usize = 21;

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

impl Assets {
    /// The end of a resource's chain of references: a plain value, `@null`, a bag, or `?attr` if there is no theme.
    pub fn resolve<'a>(&'a self, id: ResId, theme: Option<&Theme<'a>>) -> Result<Entry<'a>, ResolveError> {
        let first = self.get(id).ok_or_else(|| self.absence(id))?;
        self.follow(first.value, theme).try_fold(first, |_, next| next)
    }

    /// Each entry on the way from a reference to its end. Nothing follows an error, and any other value gives nothing.
    pub fn follow<'a>(
        &'a self,
        value: Value<'a>,
        theme: Option<&Theme<'a>>,
    ) -> impl Iterator<Item = Result<Entry<'a>, ResolveError>> {
        let (mut next, mut visited) = (Some(value), Vec::new());
        iter::from_fn(move || {
            let value = next.take()?;
            let (id, theme) = (value.target()?, if value.kind.is_attribute() { Some(theme?) } else { None });
            let step = visit(&mut visited, (id, theme.is_some())).and_then(|()| self.step(value, id, theme));
            next = step.as_ref().ok().filter(|entry| !entry.is_bag).map(|entry| entry.value);
            Some(step)
        })
    }

    fn step<'a>(&'a self, value: Value, id: ResId, theme: Option<&Theme<'a>>) -> Result<Entry<'a>, ResolveError> {
        // A dynamic reference that no library table lists is to a ROM's own framework, whose id is fixed.
        if matches!(value.kind, ValueType::DYNAMIC_REFERENCE | ValueType::DYNAMIC_ATTRIBUTE) {
            let mut libraries = self.packages_of(value.cookie).flat_map(|loaded| &loaded.package.libraries);
            if let Some(library) = libraries.find(|library| library.id == id.package()) {
                return Err(ResolveError::MissingLibrary(library.name.clone()));
            }
        }
        match theme {
            Some(theme) => theme.get(id).ok_or(ResolveError::NotInTheme(id)),
            None => self.get(id).ok_or_else(|| self.absence(id)),
        }
    }

    pub(crate) fn absence(&self, id: ResId) -> ResolveError {
        if self.group(id.package()).next().is_some() { ResolveError::NoValue(id) } else { ResolveError::NotLoaded(id) }
    }
}

/// Notes one lookup: an id, and whether it is in the theme.
fn visit(visited: &mut Vec<(ResId, bool)>, lookup: (ResId, bool)) -> Result<(), ResolveError> {
    if let Some(start) = visited.iter().position(|&earlier| earlier == lookup) {
        return Err(ResolveError::Cycle(visited[start..].iter().map(|&(id, _)| id).collect()));
    }
    if visited.iter().filter(|earlier| earlier.1 == lookup.1).count() == MAX_HOPS {
        return Err(ResolveError::TooDeep(lookup.0));
    }
    visited.push(lookup);
    Ok(())
}
