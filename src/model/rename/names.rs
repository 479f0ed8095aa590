//! The names that only one app on a device may have, and what a renamed app calls them.

use std::collections::BTreeMap;

use crate::binary::full_class_name;

const CONTENT_SCHEME: &str = "content://";

/// What the text of an attribute is.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// A class, which stays where it is.
    Class,
    /// The same, where only a leading dot makes a name relative.
    DottedClass,
    /// The name of a permission, a group or a tree, where it is defined. It may be relative, as a class's may.
    PermissionDefinition,
    Permission,
    /// One or more, with `;` between them.
    Authorities,
    Package,
    /// A task's affinity, which all apps share.
    Task,
    /// A process, which may be `PACKAGE:NAME`.
    Process,
    /// Anything, of which only a `content://` URI is sure to mean a provider.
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
            Role::Task => self.with_new_package(text)?,
            Role::Process if text.split(':').next() == Some(&self.old_package) => self.with_new_package(text)?,
            Role::Other => {
                let (old, rest) = split_content_uri(text)?;
                format!("{CONTENT_SCHEME}{}{rest}", self.authorities.get(old)?)
            }
            Role::DottedClass | Role::Package | Role::Process => return None,
        };
        if new == text { None } else { Some(new) }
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

    /// Whether a text looks like one of the old names. An authority such as `settings` is too common a word to tell.
    pub fn is_mentioned_by(&self, text: &str) -> bool {
        let is_old_name =
            text == self.old_package || self.authorities.contains_key(text) || self.permissions.contains_key(text);
        is_old_name && text.contains('.') || self.rewrite(Role::Other, text).is_some()
    }
}

/// The authority, and all that follows it.
fn split_content_uri(text: &str) -> Option<(&str, &str)> {
    let rest = text.strip_prefix(CONTENT_SCHEME)?;
    Some(rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len())))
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
