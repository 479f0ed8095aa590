//! What a tree that `decode` wrote in Apktool's style has beyond any other: `apktool.yml`, `unknown/` and `original/`.

use foldhash::HashSet;

use super::BuildOptions;
use super::apktool::read_manifest_edits;
use super::parse::load;
use super::project::Project;
use super::yaml::Yaml;
use crate::Diagnostic;
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::Result;
use crate::project::paths::{
    APKTOOL_SETTINGS, ORIGINAL, PACKAGES, RELOCATED, RESOURCES, SETTINGS, UNKNOWN, path_below,
};
use crate::project::settings::{Contents, Settings, USES_SDK};
use crate::project::tree::Tree;
use crate::text::TextStyle;
use crate::text::document::RawText;
use crate::text::source::{Document, SourceFile};

/// The keys that become attributes of the manifest.
const VERSIONS: [&str; 5] = [
    "sdkInfo.minSdkVersion",
    "sdkInfo.targetSdkVersion",
    "sdkInfo.maxSdkVersion",
    "versionInfo.versionCode",
    "versionInfo.versionName",
];

/// Whether `decode` may write this name at the top of such a tree. As with Apktool, the rest stays out of the APK.
pub fn is_input(name: &str) -> bool {
    [APKTOOL_SETTINGS, TABLE_ENTRY, RESOURCES, UNKNOWN, ORIGINAL, PACKAGES, RELOCATED, "assets", "lib"].contains(&name)
        || name.ends_with(".dex")
        || name.starts_with("smali")
}

/// Completes the settings of such a tree, and leaves those of another style as they are. Returns `apktool.yml` for
/// [`place_files`], which has to wait for the dex files.
pub fn read(tree: &Tree, project: &mut Project, options: &BuildOptions) -> Result<Option<Yaml>> {
    if project.settings.style != TextStyle::Apktool {
        return Ok(None);
    }
    let Some(bytes) = tree.read_file(APKTOOL_SETTINGS, &options.limits)? else {
        let fault = Diagnostic::error("this file is missing, and a tree in Apktool's style has its versions in it");
        return Err(fault.in_file(APKTOOL_SETTINGS).into());
    };
    let yaml = Yaml::parse(SourceFile::new(APKTOOL_SETTINGS.into(), bytes)?)?;
    refuse_what_has_no_effect(&yaml, project)?;
    read_manifest_edits(&yaml, &mut project.manifest_edits);
    project.manifest_edits.uses_sdk_place = project.settings.uses_sdk;
    project.notes.extend(overruled_versions(&yaml, tree, options).unwrap_or_default());
    if let Some(name) = yaml.text("apkFileName") {
        project.settings.original.name = name;
    }
    Ok(Some(yaml))
}

/// Gives new files their names in the APK, and every file its compression.
pub fn place_files(yaml: &Yaml, tree: &Tree, settings: &mut Settings) -> Result<()> {
    name_new_entries(tree, settings)?;
    for item in yaml.all("doNotCompress") {
        let names = tree.files.keys().map(|path| moved_entry(path).unwrap_or(path));
        settings.uncompressed.add_apktool_item(&item.text, names);
    }
    Ok(())
}

/// The entry that a file in `unknown/` or `original/` stands for.
fn moved_entry(path: &str) -> Option<&str> {
    path_below(UNKNOWN, path).or(path_below(ORIGINAL, path))
}

/// The settings have the entry of each such file that `decode` wrote. One that was added must not repeat another entry.
fn name_new_entries(tree: &Tree, settings: &mut Settings) -> Result<(), Diagnostic> {
    let stated = |path: &str| settings.files.get(path)?.entry.clone();
    let (new, others): (Vec<&String>, Vec<&String>) =
        tree.files.keys().partition(|path| moved_entry(path).is_some() && stated(path).is_none());
    if new.is_empty() {
        return Ok(());
    }
    let mut taken: HashSet<String> = others.into_iter().map(|it| stated(it).unwrap_or_else(|| it.clone())).collect();
    taken.insert(TABLE_ENTRY.to_owned());
    for (path, entry) in new.into_iter().filter_map(|path| Some((path, moved_entry(path)?))) {
        if !taken.insert(entry.to_owned()) {
            let fault = Diagnostic::error(format!("this would be a second `{entry}` in the APK"));
            return Err(fault.with_help("remove one of the two".to_owned()).in_file(path));
        }
        settings.files.entry(path.clone()).or_default().entry = Some(entry.to_owned());
    }
    Ok(())
}

fn refuse_what_has_no_effect(yaml: &Yaml, project: &Project) -> Result<(), Diagnostic> {
    let settings = &project.settings;
    let compiles_manifest = matches!(settings.contents, Contents::Apk | Contents::ApkWithEmptyTable)
        && settings.files.get(MANIFEST_ENTRY).is_none_or(|file| file.form.is_none());
    let package = settings.packages.iter().find(|package| package.folder.is_none());
    let keeps_raw_values = settings.compiler.raw_text != RawText::Strings;
    for scalar in yaml.scalars() {
        let key = scalar.keys.join(".");
        let is_for_manifest = VERSIONS.contains(&key.as_str()) || key == "packageInfo.renameManifestPackage";
        let reason = match key.as_str() {
            "version" | "apkFileName" | "doNotCompress" => continue,
            _ if is_for_manifest && compiles_manifest => continue,
            _ if is_for_manifest => "this tree's manifest is not decoded".to_owned(),
            // These tell Apktool which frameworks to load. Here a name that none of them has is an error anyway.
            "usesFramework.ids" | "usesFramework.tag" => continue,
            "usesLibrary" if package.is_some_and(|it| it.libraries.iter().any(|it| it.name == scalar.text)) => continue,
            "resourcesInfo.keepRawValues" if scalar.text == keeps_raw_values.to_string() => continue,
            "resourcesInfo.packageId" if package.is_some_and(|it| it.id.to_string() == scalar.text) => continue,
            _ => format!("this tree has its other settings in {SETTINGS}"),
        };
        return Err(yaml.error(scalar, &format!("`{key}` can't be set here: {reason}")));
    }
    Ok(())
}

/// As with Apktool, a version in the manifest wins. The manifest's faults are reported when it is compiled.
fn overruled_versions(yaml: &Yaml, tree: &Tree, options: &BuildOptions) -> Option<Vec<Diagnostic>> {
    let text = load(MANIFEST_ENTRY, tree.files.get(MANIFEST_ENTRY)?, options).ok()?;
    let document = Document::parse(&text, &options.limits).ok()?;
    let root = document.root();
    let holders = || root.elements().filter(|element| element.name() == USES_SDK).chain([root]);
    let overruled = VERSIONS.into_iter().filter_map(|key| {
        let (stated, name) = (yaml.text(key)?, key.split_once('.')?.1);
        let own = holders().find_map(|element| element.attribute_in(ANDROID_NAMESPACE, name))?;
        let message = format!("this wins over `{name}: {stated}` in {APKTOOL_SETTINGS}");
        (own.value() != stated).then(|| text.warning(own.value_span(), message))
    });
    Some(overruled.collect())
}
