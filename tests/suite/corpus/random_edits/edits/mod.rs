//! The kinds of edit that people make to a tree. Each writes only source that is valid to aapt2.

mod documents;
mod files;
mod folders;
mod manifest;
mod values;

use xxhash_rust::xxh3::{xxh3_64, xxh3_64_with_seed};

use super::markup::{Element, elements};
use crate::support::files_below;
use crate::tree::Tree;

pub const MANIFEST: &str = "AndroidManifest.xml";
const ANDROID: &str = "http://schemas.android.com/apk/res/android";

pub struct Kind {
    pub name: &'static str,
    /// Returns a resource (`type/name`) or an entry that the edit changes, or `None` if the tree has nothing to edit.
    pub make: fn(&mut Editor) -> Option<String>,
}

pub const LOWER_MIN_SDK: &str = "lower minSdkVersion";
pub const RAISE_MIN_SDK: &str = "raise minSdkVersion";
pub const RENAME_PACKAGE: &str = "rename the package";
pub const USE_LIBRARY: &str = "start to use a shared library";

/// Few small APKs have what these work on.
pub const RARE: [&str; 3] = ["change an attr", "redraw a nine-patch", "swap two nine-patches"];

/// In the order in which they are made: what takes things away is first, so that it undoes no other edit.
pub const KINDS: [Kind; 35] = [
    Kind { name: "remove a folder", make: folders::remove },
    Kind { name: "remove a file", make: files::remove },
    Kind { name: "remove a value", make: values::remove },
    Kind { name: "remove an XML element", make: documents::remove_element },
    Kind { name: "remove an XML attribute", make: documents::remove_attribute },
    Kind { name: "remove from the manifest", make: manifest::remove_element },
    Kind { name: "rename a folder", make: folders::rename },
    Kind { name: "add a folder", make: folders::add },
    Kind { name: "change a value", make: values::change },
    Kind { name: "translate a string", make: values::translate },
    Kind { name: "change an array", make: values::change_array },
    Kind { name: "change a style", make: values::change_style },
    Kind { name: "change an attr", make: values::change_attr },
    Kind { name: "change an XML attribute", make: documents::change_attribute },
    Kind { name: "change an XML attribute that has no id", make: documents::change_plain_attribute },
    Kind { name: "add an XML attribute", make: documents::add_attribute },
    Kind { name: "add an XML element", make: documents::add_element },
    Kind { name: "replace an image", make: files::replace_image },
    Kind { name: "replace an image under another extension", make: files::replace_image_by_other_type },
    Kind { name: "replace XML by an image", make: files::replace_xml_by_image },
    Kind { name: "redraw a nine-patch", make: files::redraw_nine_patch },
    Kind { name: "swap two nine-patches", make: files::swap_nine_patches },
    Kind { name: "add a nine-patch", make: files::add_nine_patch },
    Kind { name: "add an image and a raw file", make: files::add },
    Kind { name: "add an asset", make: files::add_asset },
    Kind { name: "add values", make: values::add },
    Kind { name: "add attrs and use them", make: values::add_attrs },
    Kind { name: USE_LIBRARY, make: values::use_library },
    Kind { name: "change the version", make: manifest::change_version },
    Kind { name: "change the application", make: manifest::change_application },
    Kind { name: "add to the manifest", make: manifest::add_elements },
    Kind { name: LOWER_MIN_SDK, make: manifest::lower_min_sdk },
    Kind { name: RAISE_MIN_SDK, make: manifest::raise_min_sdk },
    Kind { name: "change targetSdkVersion", make: manifest::change_target_sdk },
    Kind { name: RENAME_PACKAGE, make: manifest::rename_package },
];

/// Choices that depend only on a seed.
pub struct Dice(u64);

impl Dice {
    pub fn new(seed: &str) -> Self {
        Self(xxh3_64(seed.as_bytes()))
    }

    pub fn below(&mut self, limit: usize) -> usize {
        self.0 = xxh3_64_with_seed(b"next", self.0);
        (self.0 % limit as u64) as usize
    }

    pub fn pick<T>(&mut self, choices: impl IntoIterator<Item = T>) -> Option<T> {
        let mut choices: Vec<T> = choices.into_iter().collect();
        if choices.is_empty() { None } else { Some(choices.swap_remove(self.below(choices.len()))) }
    }
}

pub struct Editor<'t> {
    pub tree: &'t Tree,
    pub dice: Dice,
}

/// A file of a folder such as `res/drawable-hdpi`, or an element of a values file.
struct Definition {
    /// `type/name`.
    resource: String,
    path: String,
    element: Option<Element>,
}

impl Definition {
    /// `drawable-hdpi`.
    fn folder(&self) -> &str {
        self.path.split('/').nth(1).unwrap()
    }

    fn name(&self) -> &str {
        self.resource.split_once('/').unwrap().1
    }
}

impl Editor<'_> {
    fn definitions(&self) -> Vec<Definition> {
        let res = self.tree.root.join("res");
        let mut found = Vec::new();
        for file in if res.is_dir() { files_below(&res) } else { Vec::new() } {
            let path = file.strip_prefix(&self.tree.root).unwrap().to_str().unwrap().replace('\\', "/");
            if !path.starts_with("res/values") {
                found.push(Definition { resource: resource_of(&path), path, element: None });
            } else if !path.ends_with("/public.xml") && !path.ends_with("/overlayable.xml") {
                for element in elements(self.tree, &path).into_iter().filter(|element| element.depth == 1) {
                    let kind = element.get("type").unwrap_or(element.name.rsplit('-').next().unwrap());
                    let resource = format!("{kind}/{}", element.get("name").unwrap());
                    found.push(Definition { resource, path: path.clone(), element: Some(element) });
                }
            }
        }
        found
    }

    /// aapt2 refuses one where a device older than API 26 would take it.
    fn is_adaptive_icon(&self, definition: &Definition) -> bool {
        let is_image = definition.resource.starts_with("mipmap/") || definition.resource.starts_with("drawable/");
        is_image && definition.path.ends_with(".xml") && self.tree.read(&definition.path).contains("<adaptive-icon")
    }

    /// The definitions that can go: the resource has a default elsewhere, or is private and mentioned nowhere.
    fn removable(&self) -> Vec<Definition> {
        let sources = self.tree.xml_files();
        let text: String = sources.iter().map(|path| self.tree.read(path)).collect();
        let is_declared = text.contains("<overlayable") || text.contains(r#"arscribe:visibility="public""#);
        let mut definitions = self.definitions();
        let defaults = definitions.iter().filter(|it| !it.folder().contains('-'));
        let defaults: std::collections::BTreeSet<String> = defaults.map(|it| it.resource.clone()).collect();
        definitions.retain(|it| {
            if it.folder().contains('-') && defaults.contains(&it.resource) {
                return true;
            }
            // These are also used by their bare names.
            let is_implied = ["attr/", "id/", "style/"].iter().any(|kind| it.resource.starts_with(kind));
            !is_declared && !is_implied && !text.contains(&it.resource)
        });
        definitions
    }
}

/// `drawable/icon` for `res/drawable-hdpi/icon.9.png`.
pub fn resource_of(path: &str) -> String {
    match path.split('/').collect::<Vec<_>>()[..] {
        ["res", folder, file] => format!("{}/{}", folder.split('-').next().unwrap(), file.split('.').next().unwrap()),
        _ => path.to_owned(),
    }
}
