//! The versions that a build is asked to put in the manifest.

use super::BuildOptions;
use super::manifest_version::Version;
use super::parse::load;
use super::project::Project;
use crate::Diagnostic;
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Result, bail};
use crate::project::settings::{Contents, Form};
use crate::project::tree::Tree;
use crate::remedy::Remedy;
use crate::text::document::android_attr;
use crate::text::source::Document;

/// Versions for a manifest that has none of its own. Where it has another, that one stays, with a warning. They do
/// replace those in `apktool.yml`.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct VersionOptions {
    /// `android:minSdkVersion`: an API level, or the codename of a preview.
    pub min_sdk: Option<String>,
    /// `android:targetSdkVersion`, likewise.
    pub target_sdk: Option<String>,
    /// `android:versionCode`.
    pub code: Option<u32>,
    /// `android:versionName`, as the manifest would spell it.
    pub name: Option<String>,
    /// Let `code` and `name` replace the manifest's.
    pub replace: bool,
}

/// Adds the versions to the project's edits of the manifest.
pub fn plan(options: &BuildOptions, tree: &Tree, project: &mut Project) -> Result<()> {
    let VersionOptions { min_sdk, target_sdk, code, name, replace } = &options.versions;
    if *replace && code.is_none() && name.is_none() {
        project.notes.push(Diagnostic::warning("no version is replaced, since no version code or name is given"));
    }
    if min_sdk.is_none() && target_sdk.is_none() && code.is_none() && name.is_none() {
        return Ok(());
    }
    for level in [min_sdk, target_sdk].into_iter().flatten() {
        check_level(level)?;
    }
    if let Some(code) = code
        && i32::try_from(*code).is_err()
    {
        bail!(InvalidArgument, "the version code can't be {code}: the highest is {}", i32::MAX);
    }
    let Some(content) = tree.files.get(MANIFEST_ENTRY) else {
        bail!(InvalidArgument, "this tree can't be given a version: it has no {MANIFEST_ENTRY}");
    };
    let form = project.settings.files.get(MANIFEST_ENTRY).and_then(|file| file.form);
    if project.settings.contents == Contents::CompiledApk || form.is_some_and(|form| form != Form::Xml) {
        bail!(InvalidArgument, "this tree can't be given a version: its manifest goes into the APK as it was compiled");
    }
    // The manifest's faults are reported when it is read again with the other files.
    let Ok(file) = load(MANIFEST_ENTRY, content, options) else { return Ok(()) };
    let Ok(document) = Document::parse(&file, &options.limits) else { return Ok(()) };
    let (root, edits) = (document.root(), &mut project.manifest_edits);
    let wanted = [
        (Version::MinSdk, min_sdk.clone()),
        (Version::TargetSdk, target_sdk.clone()),
        (Version::Code, code.map(|code| code.to_string())),
        (Version::Name, name.clone()),
    ];
    for (version, given) in wanted {
        let Some(given) = given else { continue };
        let (name, is_replaceable) = (version.name(), version.is_of_app());
        match version.stated_in(root) {
            None => _ = edits.versions.insert(version, given),
            Some(own) if version.is_same(own.value(), &given) => {}
            Some(_) if is_replaceable && *replace => {
                edits.replaced.push(android_attr(name).id);
                edits.versions.insert(version, given);
            }
            Some(own) => {
                let message = format!("the manifest has its own `{name}`, which wins over the given `{given}`");
                let warning = file.warning(own.value_span(), message);
                project.notes.push(if is_replaceable {
                    warning.with_remedy(Remedy::ReplaceVersion)
                } else {
                    warning.with_help("change it here, or remove it".to_owned())
                });
            }
        }
    }
    Ok(())
}

fn check_level(level: &str) -> Result<()> {
    let is_number = level.bytes().all(|byte| byte.is_ascii_digit()) && level.parse::<u16>().is_ok_and(|it| it > 0);
    let is_codename =
        level.starts_with(|c: char| c.is_ascii_uppercase()) && level.chars().all(|c| c.is_ascii_alphanumeric());
    if !is_number && !is_codename {
        bail!(InvalidArgument, "expected an API level such as 21, or a codename such as Baklava, found `{level}`");
    }
    Ok(())
}
