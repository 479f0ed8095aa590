//! Following `@` and `?` to a value.

use std::iter;

use super::{Assets, Entry, ResolveError, Theme, Value};
use crate::binary::{ResId, ValueType};

/// How many references, or theme attributes, Android follows before it gives up.
const MAX_HOPS: usize = 21;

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
            let id = value.target()?;
            // `?attr` is looked up in the theme, and ends the chain if there is none. `@name` is looked up in the APKs.
            let theme = if value.kind.is_attribute() { Some(theme?) } else { None };
            let lookup = Lookup { id, is_in_theme: theme.is_some() };
            let step = visit(&mut visited, lookup).and_then(|()| self.step(value, id, theme));
            if let Ok(entry) = &step
                && !entry.is_bag
            {
                next = Some(entry.value);
            }
            Some(step)
        })
    }

    fn step<'a>(&'a self, value: Value, id: ResId, theme: Option<&Theme<'a>>) -> Result<Entry<'a>, ResolveError> {
        // A reference is still dynamic if linking found no library for it. If the APK lists a library with that id, the
        // library is missing. If not, the reference is into a ROM's own framework, whose package id is fixed.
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
}

#[derive(Clone, Copy, PartialEq)]
struct Lookup {
    id: ResId,
    is_in_theme: bool,
}

/// Adds a lookup to those of a chain, unless it closes a cycle or makes the chain too long.
fn visit(visited: &mut Vec<Lookup>, lookup: Lookup) -> Result<(), ResolveError> {
    if let Some(start) = visited.iter().position(|&earlier| earlier == lookup) {
        return Err(ResolveError::Cycle(visited[start..].iter().map(|earlier| earlier.id).collect()));
    }
    // References and theme attributes are counted apart.
    if visited.iter().filter(|earlier| earlier.is_in_theme == lookup.is_in_theme).count() == MAX_HOPS {
        return Err(ResolveError::TooDeep(lookup.id));
    }
    visited.push(lookup);
    Ok(())
}
