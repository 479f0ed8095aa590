//! Which attributes Android takes for a class, a permission, an authority or a package.

use super::names::Role;
use crate::binary::CLASS_NAMES;
use crate::model::element::Element;

/// The `<meta-data>` whose value is an activity, which may be relative to the package.
const ACTIVITY_KEYS: [&str; 2] = ["android.app.default_searchable", "android.support.PARENT_ACTIVITY"];

pub const PERMISSION_DEFINITIONS: [&str; 3] = ["permission", "permission-group", "permission-tree"];

/// The role of an attribute in the manifest or in another XML file, such as a searchable's or a shortcut's.
pub fn role_of(element: &Element, attribute: &str, is_in_manifest: bool) -> Role {
    let Some(word) = attribute.strip_prefix("android:") else { return Role::Other };
    let tag = element.name.as_str();
    match (tag, word) {
        (_, "targetPackage") => Role::Package,
        (_, "contentAuthority" | "searchSuggestAuthority") => Role::Authorities,
        _ if !is_in_manifest => Role::Other,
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
        (_, "taskAffinity") => Role::Task,
        (_, "process") => Role::Process,
        _ => Role::Other,
    }
}
