//! Apktool's `public.xml` makes every resource public, which breaks the strings that identify an app's components.
//!
//! Android reads those with `TypedArray.getNonConfigurationString`, which gives null for a resource that varies by
//! configuration. Older versions take the public flag for such a variation, and so refuse to install the app.

use foldhash::HashSet;

use super::compile::Parts;
use crate::Limits;
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, ResId};
use crate::error::Result;
use crate::symbols::ResourceType;
use crate::text::document::android_attr;

/// The manifest's attributes that Android reads in this way.
const IDENTIFYING: [&str; 22] = [
    "authorities",
    "backupAgent",
    "host",
    "manageSpaceActivity",
    "mimeType",
    "name",
    "parentActivityName",
    "path",
    "pathPattern",
    "pathPrefix",
    "permission",
    "port",
    "process",
    "readPermission",
    "scheme",
    "sharedUserId",
    "ssp",
    "sspPattern",
    "sspPrefix",
    "targetActivity",
    "taskAffinity",
    "writePermission",
];

/// Clears the public flag of each string that one of those attributes leads to. Its id stays pinned.
pub fn keep_manifest_strings_private(Parts { table, entries, .. }: &mut Parts, limits: &Limits) -> Result<()> {
    let Some(manifest) = entries.iter().find(|entry| entry.name == MANIFEST_ENTRY) else { return Ok(()) };
    // A manifest that was left compiled may be one that we can't read, and then it goes into the APK as it is.
    let Ok(manifest) = Xml::read(&manifest.content.bytes()?, limits) else { return Ok(()) };
    let identifying = IDENTIFYING.map(|name| android_attr(name).id);
    let attributes = manifest.elements().flat_map(|(_, element)| &element.attributes);
    let mut pending: Vec<ResId> =
        attributes.filter(|it| identifying.contains(&it.id)).filter_map(|it| it.value.target()).collect();

    let mut seen = HashSet::default();
    while let Some(id) = pending.pop() {
        if !seen.insert(id) {
            continue;
        }
        let packages = table.packages.iter_mut().filter(|package| package.id == id.package());
        let mut types = packages.flat_map(|package| &mut package.types);
        let strings = types.find(|kind| kind.id == id.type_id() && ResourceType::of(kind) == ResourceType::String);
        let Some(strings) = strings else { continue };
        if let Some(resource) = strings.resources.get_mut(usize::from(id.entry())) {
            resource.is_public = false;
        }
        let values = strings.groups.iter().filter_map(|group| group.entry(id.entry())).flat_map(|it| it.body.values());
        pending.extend(values.filter_map(|value| value.target()));
    }
    Ok(())
}
