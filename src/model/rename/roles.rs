//! Which attributes Android and AndroidX take for a class, a permission, an authority or a package.

use super::names::Role;
use crate::binary::CLASS_NAMES;
use crate::model::element::Element;

/// The `<meta-data>` whose value is an activity, which may be relative to the package.
const ACTIVITY_KEYS: [&str; 2] = ["android.app.default_searchable", "android.support.PARENT_ACTIVITY"];

pub const PERMISSION_DEFINITIONS: [&str; 3] = ["permission", "permission-group", "permission-tree"];

/// AndroidX puts `getPackageName()` before a value of these that starts with a dot.
pub const ANDROIDX_CLASSES: [&str; 3] = ["layout_behavior", "layoutManager", "argType"];

/// The root of a navigation graph.
pub const NAVIGATION: &str = "navigation";

/// What an XML file is, as far as that gives its attributes their roles.
#[derive(Clone, Copy, PartialEq)]
pub enum FileKind {
    Manifest,
    NavigationGraph,
    /// Such as a layout, preferences or shortcuts.
    Other,
}

impl FileKind {
    pub fn of_resource(root: &Element) -> Self {
        if root.name == NAVIGATION { Self::NavigationGraph } else { Self::Other }
    }
}

pub fn role_of(element: &Element, attribute: &str, file: FileKind) -> Role {
    match attribute.strip_prefix("android:") {
        Some("targetPackage") => Role::Package,
        Some("contentAuthority" | "searchSuggestAuthority") => Role::Authorities,
        Some(word) if file == FileKind::Manifest => role_in_manifest(element, word),
        Some("name") if file == FileKind::NavigationGraph && element.name != "argument" => Role::DottedClass,
        // The rest of Android's that name a class, such as an input method's `settingsActivity`.
        Some(word) if word.ends_with("Activity") => Role::DottedClass,
        Some("configure" | "fragment" | "targetClass") => Role::DottedClass,
        Some(_) => Role::Other,
        None => match attribute.rsplit([':', '}']).next().unwrap_or_default() {
            word if ANDROIDX_CLASSES.contains(&word) => Role::DottedClass,
            "targetPackage" if file == FileKind::NavigationGraph => Role::Package,
            _ => Role::Other,
        },
    }
}

/// `word` is the attribute's name without `android:`.
fn role_in_manifest(element: &Element, word: &str) -> Role {
    let tag = element.name.as_str();
    match (tag, word) {
        _ if CLASS_NAMES.contains(&(tag, word)) => Role::Class,
        ("meta-data", "value") if element.text("android:name").is_some_and(|key| ACTIVITY_KEYS.contains(&key)) => {
            Role::DottedClass
        }
        (_, "name") if PERMISSION_DEFINITIONS.contains(&tag) => Role::PermissionDefinition,
        (_, "name") if tag.starts_with("uses-permission") => Role::Permission,
        ("allow-permission" | "deny-permission", "name") => Role::Permission,
        (_, "permission" | "readPermission" | "writePermission" | "permissionGroup" | "backgroundPermission") => {
            Role::Permission
        }
        (_, "authorities") => Role::Authorities,
        ("data", "host") if element.text("android:scheme") == Some("content") => Role::Authorities,
        // Push messages have the package as their category. An <original-package> that kept the old name would make a
        // system app take the original's place.
        ("category" | "original-package", "name") => Role::Package,
        (_, "taskAffinity" | "process") => Role::TaskOrProcess,
        _ => Role::Other,
    }
}
