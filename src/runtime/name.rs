//! A resource's full name.

use std::fmt;

/// What a table calls a resource. It displays as `package:type/name`.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Name<'a> {
    /// Such as `android`.
    pub package: &'a str,
    /// The type, such as `string`.
    pub kind: &'a str,
    /// Such as `app_name`.
    pub entry: &'a str,
}

impl<'a> Name<'a> {
    /// Reads `[@|?][*][package:]type/name`. After `?` the type may be left out.
    pub(crate) fn parse(text: &'a str, default_package: &'a str) -> Option<Self> {
        let rest = text.strip_prefix(['@', '?']).unwrap_or(text);
        let rest = rest.strip_prefix(['*', '+']).unwrap_or(rest);
        let qualified = rest.split_once(':').filter(|(package, _)| !package.contains('/'));
        let (package, rest) = qualified.unwrap_or((default_package, rest));
        let (kind, entry) = match rest.split_once('/') {
            Some(parts) => parts,
            None if text.starts_with('?') => ("attr", rest),
            None => return None,
        };
        Some(Self { package, kind, entry })
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}/{}", self.package, self.kind, self.entry)
    }
}
