//! The lines of `arscribe.toml` that describe a file, after that file was replaced, renamed or removed.

use foldhash::HashSet;

use super::compile::Parts;
use super::output::Records;
use crate::apk::{NewEntry, ZipLayout};
use crate::binary::table::Package;
use crate::binary::{ResId, TABLE_ENTRY};
use crate::diagnostic::first_few;
use crate::error::{Context, Result};
use crate::project::paths::SETTINGS;
use crate::project::record::TableRecord;
use crate::project::settings::{Contents, Form, Settings};
use crate::project::tree::Tree;
use crate::{Diagnostic, Limits};

/// Settles each `form` by what its file holds now, and names the lines of `[files]` that have no file.
pub fn check_files(
    settings: &mut Settings,
    tree: &Tree,
    records: &Records,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<()> {
    let mut missing = Vec::new();
    let has_verbatim = settings.files.values().any(|file| file.form == Some(Form::Verbatim));
    let originals = match &records.zip {
        Some(layout) if has_verbatim => layout.checksums(),
        _ => Default::default(),
    };
    for (path, file) in &mut settings.files {
        let Some(content) = tree.files.get(path) else {
            missing.push(path.as_str());
            continue;
        };
        let is_source = || Form::is_source(path, content, limits).within(path);
        if file.form == Some(Form::Compiled) {
            file.form = if is_source()? { None } else { Some(Form::Verbatim) };
        } else if file.form == Some(Form::Verbatim)
            && let Some(original) = originals.get(file.entry.as_deref().unwrap_or(path))
            && is_source()?
            && original.crc32 != content.crc32().within(path)?
        {
            let message = format!("this file was edited, and is packed uncompiled since {SETTINGS} calls it verbatim");
            let help = "to have it compiled, remove its `form` there".to_owned();
            diagnostics.push(Diagnostic::warning(message).with_help(help).in_file(path));
        }
    }
    if !missing.is_empty() {
        let missing = first_few(&missing, 1);
        let note = Diagnostic::note(format!("[files] lists {missing}, which the tree does not have"));
        let help = "a file that was renamed is treated as its new path implies, unless its line is renamed too";
        diagnostics.push(note.with_help(help.to_owned()).in_file(SETTINGS));
    }
    Ok(())
}

/// Warns of each new, compressed entry that seems to stand for one which `uncompressed` names and which is gone. An
/// app that opens such a file with `openFd` fails once it is compressed.
pub fn check_uncompressed(settings: &Settings, entries: &[NewEntry], original: Option<&ZipLayout>) -> Vec<Diagnostic> {
    let names: HashSet<&str> = entries.iter().map(|entry| entry.name.as_str()).chain([TABLE_ENTRY]).collect();
    let gone: Vec<&str> = settings.uncompressed.names().filter(|name| !names.contains(name)).collect();
    let originals = match original {
        Some(layout) if !gone.is_empty() => layout.checksums(),
        _ => return Vec::new(),
    };
    let mut warnings = Vec::new();
    for entry in entries.iter().filter(|entry| !entry.stored && !originals.contains_key(entry.name.as_str())) {
        let has_content_of = |name: &str| {
            originals.get(name).is_some_and(|old| {
                old.size == entry.content.len() && entry.content.crc32().is_ok_and(|crc32| crc32 == old.crc32)
            })
        };
        if let Some(old) = gone.iter().find(|old| stem(old) == stem(&entry.name) || has_content_of(old)) {
            let message = format!("{} is compressed, while {old}, which is gone, was not", entry.name);
            let help = "if it takes that file's place, list it in `uncompressed`".to_owned();
            warnings.push(Diagnostic::warning(message).with_help(help).in_file(SETTINGS));
        }
    }
    warnings
}

/// A file's name without its folders and extensions.
fn stem(path: &str) -> &str {
    let name = path.rsplit('/').next().unwrap_or(path);
    name.split('.').next().unwrap_or(name)
}

/// Warns of a package whose `id` or `name` was edited while its `libraries` were not. Android resolves the styles of a
/// package with an unusual id only if the package lists itself there.
pub fn check_libraries(settings: &Settings, parts: &Parts, record: &TableRecord) -> Vec<Diagnostic> {
    let lists_itself =
        |package: &Package| package.libraries.iter().any(|it| it.id == package.id && it.name == package.name);
    let is_edited = |package: &Package| {
        let has_new_id = record.digests.types.iter().all(|table_type| table_type.first_id.package() != package.id);
        let has_new_name = package.name == parts.manifest.package
            && package.libraries.iter().any(|library| library.id == package.id)
            && settings.original.package.as_ref().is_some_and(|original| *original != package.name);
        !package.types.is_empty() && (has_new_id || has_new_name)
    };
    let mut warnings = Vec::new();
    for package in &parts.table.packages {
        if ![ResId::FRAMEWORK, ResId::APP].contains(&package.id) && !lists_itself(package) && is_edited(package) {
            let Package { id, name, .. } = package;
            let message =
                format!("package {name} does not list itself as a library, so its styles are empty on a device");
            let help = format!("put {{ id = {id:#04x}, name = \"{name}\" }} in its `libraries`");
            warnings.push(Diagnostic::warning(message).with_help(help).in_file(SETTINGS));
        }
    }
    warnings
}

/// For a tree that does not say what the manifest's package was, so that the table can't follow it.
pub fn check_package_name(settings: &Settings, parts: &Parts) -> Option<Diagnostic> {
    let wanted = &parts.manifest.package;
    let own = parts.table.packages.get(parts.table.own_package(wanted))?;
    if settings.original.package.is_some() || settings.contents != Contents::Apk || own.name == *wanted {
        return None;
    }
    let note = Diagnostic::note(format!("the manifest's package is {wanted}, and the table's is {}", own.name));
    let help = "if you renamed the app, change the `name` of its [[package]] too".to_owned();
    Some(note.with_help(help).in_file(SETTINGS))
}
