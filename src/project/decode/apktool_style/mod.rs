//! Where Apktool's trees differ beyond their text: versions are in `apktool.yml`, and some entries in folders of their own.

mod manifest;
mod settings;

use std::borrow::Cow;

pub(super) use self::manifest::{MovedVersions, print_manifest};
pub(super) use self::settings::take_settings;
use crate::apk::is_v1_signature_file;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::project::paths::{ORIGINAL, UNKNOWN};

/// Where Apktool puts an entry that is no resource.
pub(super) fn path_of(entry: &str, keeps_compiled: bool) -> Cow<'_, str> {
    let is_in = |folder: &str| entry.starts_with(folder);
    let is_resource = is_in("res/") || [MANIFEST_ENTRY, TABLE_ENTRY].contains(&entry);
    if is_in("assets/")
        || is_in("lib/")
        || entry.ends_with(".dex") && !entry.contains('/')
        || keeps_compiled && is_resource
    {
        return entry.into();
    }
    let is_signature = is_v1_signature_file(entry) || entry == "stamp-cert-sha256";
    format!("{}/{entry}", if is_signature { ORIGINAL } else { UNKNOWN }).into()
}
