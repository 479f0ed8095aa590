//! Trees that hold only part of their APK, and must not build as if they were whole.

use super::yaml::Yaml;
use crate::error::Result;
use crate::project::paths::SETTINGS;
use crate::project::settings::{Part, Settings};
use crate::project::tree::Tree;
use crate::{Diagnostic, Limits};

pub fn refuse_decoded(settings: &Settings) -> Result<(), Diagnostic> {
    let (part, help) = if settings.left_out.contains(&Part::Resources) {
        ("resources", "decode the APK again, with them".to_owned())
    } else if settings.left_out.contains(&Part::Assets) {
        (
            "assets",
            "decode it again with them; or, for an APK with only the tree's assets, remove `left-out` here".to_owned(),
        )
    } else {
        return Ok(());
    };
    let fault = Diagnostic::error(format!("this tree was decoded without its {part}, so the APK would lack them"));
    Err(fault.with_help(help).in_file(SETTINGS))
}

/// Apktool does not record that it left the assets out, but a v1 signature or `doNotCompress` may name some.
pub fn missing_assets_of_apktool(yaml: &Yaml, tree: &Tree, limits: &Limits) -> Result<Option<Diagnostic>> {
    if tree.files.keys().any(|path| path.starts_with("assets/")) {
        return Ok(None);
    }
    let signed = tree.read_file("original/META-INF/MANIFEST.MF", limits)?.unwrap_or_default();
    let had_assets = memchr::memmem::find(&signed, b"\nName: assets/").is_some()
        || yaml.all("doNotCompress").any(|item| item.text.starts_with("assets/"));
    if !had_assets {
        return Ok(None);
    }
    let warning = Diagnostic::warning("the original had assets, and this tree has none");
    Ok(Some(warning.with_help("if `apktool d --no-assets` made it, decode the APK again".to_owned())))
}
