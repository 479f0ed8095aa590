//! The names that only one app on a device may have, and what a renamed app calls them.

use std::collections::BTreeMap;

use super::leftovers::Leftover;
use crate::binary::full_class_name;

/// What a URI has before a provider's authority.
pub const CONTENT_SCHEME: &str = "content://";
/// What a URI has before an app's package.
pub const PACKAGE_SCHEMES: [&str; 2] = ["android.resource://", "package:"];

/// What the text of an attribute is.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A class, which stays where it is.
    Class,
    /// The same, where only a leading dot makes a name relative. It may also be a component, as `PACKAGE/CLASS`.
    DottedClass,
    /// The name of a permission, a group or a tree, where it is defined. It may be relative, as a class's may.
    PermissionDefinition,
    Permission,
    /// One or more, with `;` between them.
    Authorities,
    Package,
    /// A task's affinity or a process's name. One that starts with `:` is the app's own whatever its package.
    TaskOrProcess,
    /// Anything, of which only a URI or a component is sure to mean the app or one of its providers.
    Other,
}

pub struct Names {
    pub old_package: String,
    pub new_package: String,
    /// New names by old ones.
    pub authorities: BTreeMap<String, String>,
    /// The same for permissions, groups and trees.
    pub permissions: BTreeMap<String, String>,
    /// The old names of the trees.
    pub trees: Vec<String>,
}

impl Names {
    /// A new name for each old one. None is among the old ones, which the original app goes on using.
    pub fn new_names(&self, old_names: &[String]) -> BTreeMap<String, String> {
        let mut names = BTreeMap::new();
        // Those that hold the package choose first, since code expects just that name for them.
        let mut in_order: Vec<&String> = old_names.iter().collect();
        in_order.sort_by_key(|old| self.with_new_package(old).is_none());
        for old in in_order {
            if names.contains_key(old) {
                continue;
            }
            let mut new = self.with_new_package(old).unwrap_or_else(|| format!("{}.{old}", self.new_package));
            while old_names.contains(&new) || names.values().any(|taken| *taken == new) {
                new = format!("{}.{new}", self.new_package);
            }
            names.insert(old.clone(), new);
        }
        names
    }

    /// Code mostly makes such a name from `getPackageName()`, so the new package goes just where the old one was.
    fn with_new_package(&self, name: &str) -> Option<String> {
        name.match_indices(&self.old_package).find_map(|(at, old)| {
            let (before, after) = (&name[..at], &name[at + old.len()..]);
            let is_whole = !before.ends_with(char::is_alphanumeric) && !after.starts_with(char::is_alphanumeric);
            is_whole.then(|| format!("{before}{}{after}", self.new_package))
        })
    }

    /// What a text becomes. `None` if it stays.
    pub fn rewrite(&self, role: Role, text: &str) -> Option<String> {
        let new = match role {
            Role::Class => full_class_name(&self.old_package, text),
            Role::DottedClass if text.starts_with('.') => full_class_name(&self.old_package, text),
            Role::PermissionDefinition => self.permissions.get(&full_class_name(&self.old_package, text))?.clone(),
            Role::Permission => self.permission(text)?,
            Role::Authorities => {
                let renamed = text.split(';').map(|old| self.authorities.get(old).map_or(old, String::as_str));
                renamed.collect::<Vec<_>>().join(";")
            }
            Role::Package if text == self.old_package => self.new_package.clone(),
            Role::TaskOrProcess if !text.starts_with(':') => self.with_new_package(text)?,
            Role::DottedClass | Role::Other => self.uri(text).or_else(|| self.component(text))?,
            Role::Package | Role::TaskOrProcess => return None,
        };
        if new == text { None } else { Some(new) }
    }

    /// A URI of the app, or of one of its providers.
    fn uri(&self, text: &str) -> Option<String> {
        if let Some((authority, rest)) = split_uri(text, CONTENT_SCHEME) {
            return Some(format!("{CONTENT_SCHEME}{}{rest}", self.authorities.get(authority)?));
        }
        PACKAGE_SCHEMES.iter().find_map(|scheme| {
            let (package, rest) = split_uri(text, scheme)?;
            (package == self.old_package).then(|| format!("{scheme}{}{rest}", self.new_package))
        })
    }

    /// `PACKAGE/CLASS`, as `ComponentName.unflattenFromString` reads it. Only the package moves.
    fn component(&self, text: &str) -> Option<String> {
        let (package, class) = text.split_once('/')?;
        let is_ours = package == self.old_package && looks_like_class(class);
        is_ours.then(|| format!("{}/{}", self.new_package, full_class_name(package, class)))
    }

    /// One that the app defines, or that its code may add to one of its trees.
    fn permission(&self, name: &str) -> Option<String> {
        let in_tree = |tree: &String| {
            let rest = name.strip_prefix(tree.as_str()).filter(|rest| rest.starts_with('.'))?;
            Some(format!("{}{rest}", self.permissions.get(tree)?))
        };
        self.permissions.get(name).cloned().or_else(|| self.trees.iter().find_map(in_tree))
    }

    /// The package, the authorities and the permissions that the app no longer has.
    pub fn old_names(&self) -> impl Iterator<Item = &str> {
        [&self.old_package]
            .into_iter()
            .chain(self.authorities.keys())
            .chain(self.permissions.keys())
            .map(String::as_str)
    }

    /// Whether a text looks as if it depends on the old names.
    pub fn leftover_in(&self, text: &str) -> Option<Leftover> {
        // An authority such as `settings` is too common a word to tell.
        let is_old_name = text.contains('.')
            && (self.authorities.contains_key(text)
                || self.permissions.contains_key(text)
                || self.has_old_package(text));
        if is_old_name || self.uri(text).is_some() {
            Some(Leftover::OldName)
        } else if text.starts_with('.') && looks_like_class(text) {
            Some(Leftover::RelativeClass)
        } else {
            None
        }
    }

    /// Whether the package is in a text as in `/data/data/PACKAGE/files`, and not as part of a longer name.
    fn has_old_package(&self, text: &str) -> bool {
        let is_in_name = |c: char| c.is_alphanumeric() || matches!(c, '.' | '_');
        text.match_indices(&self.old_package)
            .any(|(at, old)| !text[..at].ends_with(is_in_name) && !text[at + old.len()..].starts_with(is_in_name))
    }
}

/// The authority, and all that follows it.
fn split_uri<'t>(text: &'t str, scheme: &str) -> Option<(&'t str, &'t str)> {
    let rest = text.strip_prefix(scheme)?;
    Some(rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len())))
}

/// True of `.Main` and `org.example.Main`, and not of `.jpg` or `.JPG`.
fn looks_like_class(text: &str) -> bool {
    let Some((_, simple_name)) = text.rsplit_once('.') else { return false };
    text.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '.' | '_' | '$'))
        && simple_name.starts_with(char::is_uppercase)
        && simple_name.contains(char::is_lowercase)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_new_name_is_one_that_the_original_has() {
        let names = Names {
            old_package: "a.b".into(),
            new_package: "a.b.c".into(),
            authorities: BTreeMap::new(),
            permissions: BTreeMap::new(),
            trees: Vec::new(),
        };
        let old = ["a.b.x", "a.b.c.x", "lib.a.b", "a.bc"].map(str::to_owned);
        let new = names.new_names(&old);
        assert_eq!(old.map(|it| new[&it].clone()), ["a.b.c.a.b.c.x", "a.b.c.c.x", "lib.a.b.c", "a.b.c.a.bc"]);
    }
}
