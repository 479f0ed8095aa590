//! What a tree that `decode` wrote in Apktool's style has beyond any other: `apktool.yml`, `unknown/` and `original/`.

use foldhash::HashSet;

use super::BuildOptions;
use super::apktool::{OLDER_FOLDERS, read_manifest_edits};
use super::manifest_version::Version;
use super::output::Records;
use super::parse::load;
use super::project::Project;
use super::yaml::{Scalar, Yaml};
use crate::Diagnostic;
use crate::binary::table::TableLayout;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::Result;
use crate::project::paths::{APKTOOL_SETTINGS, ORIGINAL, RESOURCES, SETTINGS, UNKNOWN, path_below};
use crate::project::settings::Contents;
use crate::project::tree::Tree;
use crate::text::TextStyle;
use crate::text::document::RawText;
use crate::text::source::Document;

const SPARSE_ENTRIES: &str = "resourcesInfo.sparseEntries";
const COMPACT_ENTRIES: &str = "resourcesInfo.compactEntries";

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
    let yaml = Yaml::read(bytes)?;
    refuse_what_has_no_effect(&yaml, project)?;
    read_manifest_edits(&yaml, &mut project.manifest_edits)?;
    refuse_malformed_versions(&yaml)?;
    project.manifest_edits.uses_sdk_place = project.settings.uses_sdk;
    project.notes.extend(overruled_versions(&yaml, tree, options).unwrap_or_default());
    if let Some(name) = yaml.single("apkFileName")? {
        let other = std::mem::replace(&mut project.settings.original.name, name.text.clone());
        if !other.is_empty() && other != name.text {
            project.notes.push(yaml.warning(name, &format!("this wins over `name = \"{other}\"` in {SETTINGS}")));
        }
    }
    Ok(Some(yaml))
}

/// Gives new files their names in the APK, and every file its compression.
pub fn place_files(yaml: &Yaml, tree: &Tree, project: &mut Project) -> Result<()> {
    name_new_entries(tree, project)?;
    for item in yaml.all("doNotCompress") {
        let names = tree.files.keys().map(|path| moved_entry(path).unwrap_or(path));
        project.settings.uncompressed.add_apktool_item(&item.text, names);
    }
    Ok(())
}

/// The entry that a file in `unknown/` or `original/` stands for.
fn moved_entry(path: &str) -> Option<&str> {
    path_below(UNKNOWN, path).or(path_below(ORIGINAL, path))
}

/// The settings have the entry of each such file that `decode` wrote. One that was added must not repeat another entry.
/// The same goes for a file in one of Apktool 2's folders, which `decode` would have put in `unknown/`.
fn name_new_entries(tree: &Tree, project: &mut Project) -> Result<(), Diagnostic> {
    let settings = &mut project.settings;
    let is_unusual = |path: &str| {
        moved_entry(path).is_some() || OLDER_FOLDERS.iter().any(|folder| path_below(folder, path).is_some())
    };
    let stated = |path: &str| settings.files.get(path)?.entry.clone();
    let (new, others): (Vec<&String>, Vec<&String>) =
        tree.files.keys().partition(|path| is_unusual(path) && stated(path).is_none());
    if new.is_empty() {
        return Ok(());
    }
    let mut taken: HashSet<String> = others.into_iter().map(|it| stated(it).unwrap_or_else(|| it.clone())).collect();
    taken.insert(TABLE_ENTRY.to_owned());
    for path in new {
        let entry = moved_entry(path).unwrap_or(path);
        if !taken.insert(entry.to_owned()) {
            let fault = Diagnostic::error(format!("this would be a second `{entry}` in the APK"));
            return Err(fault.with_help("remove one of the two".to_owned()).in_file(path));
        }
        if path_below(RESOURCES, entry).is_some() && settings.contents != Contents::CompiledApk {
            let warning = Diagnostic::warning("this is packed as it is, and does not become a resource");
            project.notes.push(warning.with_help(format!("to compile it, move it to {entry}")).in_file(path));
        }
        if entry != path {
            settings.files.entry(path.clone()).or_default().entry = Some(entry.to_owned());
        }
    }
    Ok(())
}

fn refuse_what_has_no_effect(yaml: &Yaml, project: &Project) -> Result<(), Diagnostic> {
    let settings = &project.settings;
    let compiles_manifest = matches!(settings.contents, Contents::Apk | Contents::ApkWithEmptyTable)
        && settings.files.get(MANIFEST_ENTRY).is_none_or(|file| file.form.is_none());
    let package = settings.packages.iter().find(|package| package.folder.is_none());
    // Apktool goes by the manifest alone, which may differ from the other files.
    let of_manifest = settings.files.get(MANIFEST_ENTRY).and_then(|file| file.raw_text);
    let raw_texts = [Some(settings.compiler.raw_text), of_manifest];
    let describes_raw_text = |text| raw_texts.iter().flatten().any(|it| (*it != RawText::Strings).to_string() == text);
    for scalar in yaml.scalars() {
        let key = scalar.keys.join(".");
        let is_for_manifest =
            Version::all().any(|version| version.key() == key) || key == "packageInfo.renameManifestPackage";
        let reason = match key.as_str() {
            "version" | "apkFileName" | "doNotCompress" | SPARSE_ENTRIES | COMPACT_ENTRIES => continue,
            _ if is_for_manifest && compiles_manifest => continue,
            _ if is_for_manifest => "this tree's manifest is not decoded".to_owned(),
            // These tell Apktool which frameworks to load. Here a name that none of them has is an error anyway.
            "usesFramework.ids" | "usesFramework.tag" => continue,
            "usesLibrary" if package.is_some_and(|it| it.libraries.iter().any(|it| it.name == scalar.text)) => continue,
            "resourcesInfo.keepRawValues" if describes_raw_text(scalar.text.as_str()) => continue,
            "resourcesInfo.packageId" if package.is_some_and(|it| it.id.to_string() == scalar.text) => continue,
            "resourcesInfo.packageName" if package.is_some_and(|it| it.name == scalar.text) => continue,
            "usesLibrary" => format!("it is `libraries` under [[package]] in {SETTINGS}"),
            "resourcesInfo.keepRawValues" => format!("it is `raw-text` under [compiler] in {SETTINGS}"),
            "resourcesInfo.packageId" => format!("it is `id` under [[package]] in {SETTINGS}"),
            "resourcesInfo.packageName" => format!("it is `name` under [[package]] in {SETTINGS}"),
            _ => "arscribe has no such setting".to_owned(),
        };
        return Err(refusal(yaml, scalar, &reason));
    }
    Ok(())
}

fn refusal(yaml: &Yaml, scalar: &Scalar, reason: &str) -> Diagnostic {
    let fault = yaml.error(scalar, &format!("`{}` can't be set here: {reason}", scalar.keys.join(".")));
    fault.with_help("correct this line, or delete it".to_owned())
}

/// Apktool says how the table is encoded. Here the record decides that, so the line may only agree with it.
pub fn refuse_other_table_form(project: &Project, records: &Records) -> Result<(), Diagnostic> {
    let (TextStyle::Apktool, Some(yaml)) = (project.settings.style, &project.apktool_settings) else { return Ok(()) };
    let layout = records.table.as_ref().map(|record| &record.layout);
    let forms = [
        (SPARSE_ENTRIES, layout.is_some_and(TableLayout::has_sparse_chunks)),
        (COMPACT_ENTRIES, layout.is_some_and(TableLayout::has_compact_entries)),
    ];
    for (key, is_used) in forms {
        if let Some(scalar) = yaml.all(key).find(|scalar| scalar.text != is_used.to_string()) {
            return Err(refusal(yaml, scalar, "the table is encoded as .arscribe/ says that the original was"));
        }
    }
    Ok(())
}

fn refuse_malformed_versions(yaml: &Yaml) -> Result<(), Diagnostic> {
    for version in Version::all() {
        if let Some(scalar) = yaml.single(version.key())?
            && let Some(expected) = version.expected_in_place_of(&scalar.text)
        {
            let message = format!("`{}`: expected {expected}, found `{}`", version.name(), scalar.text);
            return Err(yaml.error(scalar, &message));
        }
    }
    Ok(())
}

/// As with Apktool, a version in the manifest wins. The manifest's faults are reported when it is compiled.
fn overruled_versions(yaml: &Yaml, tree: &Tree, options: &BuildOptions) -> Option<Vec<Diagnostic>> {
    let text = load(MANIFEST_ENTRY, tree.files.get(MANIFEST_ENTRY)?, options).ok()?;
    let document = Document::parse(&text, &options.limits).ok()?;
    let overruled = Version::all().filter_map(|version| {
        let (stated, own) = (yaml.text(version.key())?, version.stated_in(document.root())?);
        let message = format!("this wins over `{}: {stated}` in {APKTOOL_SETTINGS}", version.name());
        (!version.is_same(own.value(), &stated)).then(|| text.warning(own.value_span(), message))
    });
    Some(overruled.collect())
}
