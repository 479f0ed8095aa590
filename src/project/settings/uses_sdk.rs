//! Where the manifest had its `<uses-sdk>`, in a tree that has the versions in `apktool.yml` instead.

use serde::Deserialize;

use crate::binary::xml::Xml;

pub const USES_SDK: &str = "uses-sdk";

/// Android reads `<application>` by the versions that it has seen so far. So whatever is edited, `<uses-sdk>` stays on
/// its side of that element.
#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct UsesSdkPlace {
    pub after_application: bool,
    /// How many elements on that side come before it.
    pub position: usize,
}

impl UsesSdkPlace {
    /// `None` if the manifest has no `<uses-sdk>`.
    pub fn of(manifest: &Xml) -> Option<Self> {
        let position = position_of(manifest, USES_SDK)?;
        Some(match position_of(manifest, "application") {
            Some(application) if application < position => {
                Self { after_application: true, position: position - application - 1 }
            }
            _ => Self { after_application: false, position },
        })
    }

    /// The node of the manifest's `<uses-sdk>`, which is added here if there is none.
    pub fn find_or_insert(self, manifest: &mut Xml) -> usize {
        if let Some(node) = manifest.find(1, USES_SDK) {
            return node;
        }
        let position = match position_of(manifest, "application") {
            Some(application) if self.after_application => self.position.saturating_add(application + 1),
            Some(application) => self.position.min(application),
            None => self.position,
        };
        let node = manifest.children(0).iter().take(position).next_back().map_or(1, |(_, nodes)| nodes.end);
        manifest.insert_element_at(node, USES_SDK);
        node
    }
}

/// Among the root's children.
fn position_of(manifest: &Xml, name: &str) -> Option<usize> {
    manifest.children(0).iter().position(|(element, _)| manifest.strings.text(element.name) == name)
}
