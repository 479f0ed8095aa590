//! A tree that Apktool 2 or 3 made, as the settings that it comes to.

use super::apktool_frameworks::UsedFrameworks;
use super::manifest::ManifestEdits;
use super::manifest_version::Version;
use super::project::Project;
use super::yaml::{Scalar, Yaml};
use super::{BuildOptions, partial};
use crate::Diagnostic;
use crate::apk::is_v1_signature_file;
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::Result;
use crate::project::paths::{APKTOOL_SETTINGS, ORIGINAL, RESOURCES, SYMBOLS, UNKNOWN, path_below};
use crate::project::settings::{Contents, Form, LibrarySettings, Uncompressed, apktool_items_for};
use crate::project::tree::Tree;
use crate::text::document::RawText;

const PINS: &str = "res/values/public.xml";

/// The folders of entries that Apktool 2 has at the top of a tree, and Apktool 3 in `unknown/`.
pub const OLDER_FOLDERS: [&str; 5] = ["libs", "kotlin", "META-INF", "r", "R"];

/// Whether a name at the top of the tree is one that Apktool reads. People keep notes and keys beside them.
pub fn is_input(name: &str, is_folder: bool) -> bool {
    [APKTOOL_SETTINGS, SYMBOLS, MANIFEST_ENTRY, TABLE_ENTRY, RESOURCES, UNKNOWN, ORIGINAL, "assets", "lib"]
        .contains(&name)
        || OLDER_FOLDERS.contains(&name)
        || name.ends_with(".dex")
        || is_folder && name.starts_with("smali")
}

/// Reads `apktool.yml` into the project. Returns it for [`place_files`], which has to wait for the dex files.
pub fn read(settings: Vec<u8>, tree: &mut Tree, project: &mut Project, options: &BuildOptions) -> Result<Yaml> {
    let yaml = Yaml::read(settings)?;
    let ids = yaml.all("usesFramework.ids").map(|id| package_id(id, &yaml)).collect::<Result<_, _>>()?;
    let frameworks = UsedFrameworks { ids, tag: yaml.text("usesFramework.tag") };
    project.settings.original.name = yaml.text("apkFileName").unwrap_or_default();
    project.settings.compiler.raw_text = match yaml.text("version") {
        _ if yaml.is_true("resourcesInfo.keepRawValues") => RawText::All,
        Some(version) if version.starts_with("2.") => RawText::Plain,
        _ => RawText::Strings,
    };
    let has_compiled_manifest = has_compiled_manifest(tree, options)?;
    if tree.files.contains_key(TABLE_ENTRY) || has_compiled_manifest {
        let takes_original = options.keep_signature && tree.files.contains_key(&format!("{ORIGINAL}/{MANIFEST_ENTRY}"));
        if !has_compiled_manifest && !takes_original && tree.files.contains_key(MANIFEST_ENTRY) {
            let fault = Diagnostic::error("this is text, while the resources that it names were left compiled");
            let help =
                format!("decode the whole APK; or, if you did not edit it, copy {ORIGINAL}/{MANIFEST_ENTRY} over it");
            return Err(fault.with_help(help).in_file(MANIFEST_ENTRY).into());
        }
        project.settings.contents = Contents::CompiledApk;
    } else {
        read_package(&yaml, &frameworks, tree, project, options)?;
        read_manifest_edits(&yaml, &mut project.manifest_edits)?;
    }
    project.notes.extend(partial::missing_assets_of_apktool(&yaml, tree, &options.limits)?);
    project.used_frameworks = frameworks;
    place_original(tree, project, options);
    Ok(yaml)
}

pub fn read_manifest_edits(yaml: &Yaml, edits: &mut ManifestEdits) -> Result<(), Diagnostic> {
    for version in Version::all() {
        edits.versions.extend(yaml.single(version.key())?.map(|scalar| (version, scalar.text.clone())));
    }
    edits.package = yaml.single("packageInfo.renameManifestPackage")?.map(|scalar| scalar.text.clone());
    Ok(())
}

fn package_id(scalar: &Scalar, yaml: &Yaml) -> Result<u8, Diagnostic> {
    scalar.text.parse().map_err(|_| yaml.error(scalar, "expected a package id from 0 to 255"))
}

fn has_compiled_manifest(tree: &Tree, options: &BuildOptions) -> Result<bool> {
    let manifest = tree.read_file(MANIFEST_ENTRY, &options.limits)?;
    Ok(manifest.is_some_and(|bytes| Xml::is_compiled(&bytes)))
}

fn read_package(
    yaml: &Yaml,
    frameworks: &UsedFrameworks,
    tree: &mut Tree,
    project: &mut Project,
    options: &BuildOptions,
) -> Result<()> {
    if !tree.files.keys().any(|path| path.starts_with("res/")) {
        return Ok(());
    }
    let stated = yaml.all("resourcesInfo.packageId").chain(yaml.all("packageInfo.forcedPackageId")).next();
    let mut id = stated.map(|id| package_id(id, yaml)).transpose()?;
    // Apktool 2 pins a shared library's resources under an id that it made up.
    if yaml.is_true("sharedLibrary")
        && let Some(made_up) = id.replace(0)
        && let Some(pins) = tree.read_file(PINS, &options.limits)?.and_then(|bytes| String::from_utf8(bytes).ok())
    {
        tree.files.insert(PINS.into(), pins.replace(&format!("id=\"{made_up:#04x}"), "id=\"0x00").into_bytes().into());
    }
    let package = project.add_package(yaml.text("resourcesInfo.packageName"), id, tree, options)?;
    let free_ids = (2..=u8::MAX).filter(|id| *id != package.id && !frameworks.ids.contains(id));
    let libraries = yaml.all("usesLibrary").filter(|library| library.text != package.name).zip(free_ids);
    let libraries: Vec<_> = libraries.map(|(library, id)| LibrarySettings { id, name: library.text.clone() }).collect();
    let ids: Vec<u8> = libraries.iter().map(|library| library.id).collect();
    package.libraries.extend(libraries);
    project.settings.compiler.dynamic_packages.extend(ids);
    Ok(())
}

/// If the signature is to be kept, what is in `original/` replaces the tree's own.
fn place_original(tree: &mut Tree, project: &mut Project, options: &BuildOptions) {
    let originals: Vec<_> = tree.files.extract_if(.., |path, _| path_below(ORIGINAL, path).is_some()).collect();
    let originals =
        originals.into_iter().filter_map(|(path, file)| Some((path_below(ORIGINAL, &path)?.to_owned(), file)));
    let originals: Vec<_> = originals.collect();
    if !options.keep_signature {
        project.lost_signature = originals.iter().any(|(path, _)| is_v1_signature_file(path));
        return;
    }
    if originals.iter().any(|(path, _)| path == MANIFEST_ENTRY) {
        project.settings.files.entry(MANIFEST_ENTRY.into()).or_default().form = Some(Form::Verbatim);
        let note = Diagnostic::note(
            "to keep the signature the manifest is the one in original/, so edits to this one have no effect",
        );
        project.notes.push(note.in_file(MANIFEST_ENTRY));
    }
    tree.files.extend(originals);
}

/// Gives what is in `unknown/` its name in the APK, and every file its compression.
pub fn place_files(yaml: &Yaml, tree: &mut Tree, project: &mut Project) {
    let listed: foldhash::HashSet<&str> = yaml.all("doNotCompress").map(|item| item.text.as_str()).collect();
    let is_listed = |name: &str| apktool_items_for(name).any(|item| listed.contains(item));
    let methods: foldhash::HashMap<&str, bool> = yaml
        .all("unknownFiles")
        .filter_map(|method| Some((method.keys.get(1)?.as_str(), method.text == "0")))
        .collect();
    project.unknown_files = methods.keys().map(|name| (*name).to_owned()).collect();
    project.settings.uncompressed = Uncompressed::describing([(TABLE_ENTRY, is_listed(TABLE_ENTRY))].into_iter());

    let is_hidden = |path: &&String| path_below(UNKNOWN, path).is_some_and(|name| tree.files.contains_key(name));
    for hidden in tree.files.keys().filter(is_hidden).cloned().collect::<Vec<_>>() {
        tree.files.remove(&hidden);
        project
            .notes
            .push(Diagnostic::warning("the tree has this file outside unknown/ too, which wins").in_file(hidden));
    }
    for path in tree.files.keys() {
        let entry = path_below(UNKNOWN, path);
        let name = entry.unwrap_or(path);
        let uncompressed = methods.get(name).copied().or(is_listed(name).then_some(true));
        if entry.is_some() || uncompressed.is_some() {
            let settings = project.settings.files.entry(path.clone()).or_default();
            (settings.entry, settings.uncompressed) = (entry.map(String::from), uncompressed);
        }
    }
}
