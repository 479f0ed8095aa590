//! Turns the dex files of a tree that is being written into folders of smali.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

use super::programs::Program;
use super::{SmaliOptions, dex, folders, original};
use crate::apk::{Blob, Entry, is_code, rename};
use crate::error::{Context, Result, bail, error};
use crate::project::paths::{PRIVATE, is_litter};
use crate::project::settings::SmaliSettings;
use crate::project::tree::{Choice, Tree};
use crate::remedy::Remedy;
use crate::{Diagnostic, Limits};

/// Which entries are to be disassembled, by the name of their folder. `files` has each with its path in the tree.
pub fn choose<'a>(
    files: impl Iterator<Item = (&'a str, &'a Entry)>,
    options: &SmaliOptions,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<BTreeMap<String, SmaliSettings>> {
    let mut chosen = BTreeMap::new();
    let is_wanted = |name: &str| is_code(name) || options.all_dex_files && name.ends_with(".dex");
    for (path, entry) in files.filter(|(_, entry)| is_wanted(&entry.name)) {
        let mut pass_over = |reason: &str| {
            diagnostics.push(Diagnostic::warning(format!("not disassembled, since {reason}")).in_file(path));
        };
        let (Some(folder), true) = (folders::folder_of(path), path == entry.name) else {
            pass_over("no folder can be named after it");
            continue;
        };
        let bytes = entry.read(limits).within(path)?;
        let (Some(version), Some(classes)) = (dex::version(&bytes), dex::class_names(&bytes)) else {
            pass_over("it is no dex file, or a damaged one");
            continue;
        };
        match dex::api_level_of(version) {
            None => pass_over(&format!("its version is {version:03}")),
            Some(_) if classes.is_empty() => pass_over("it has no classes"),
            // No class has these in its name, and baksmali makes a path of it.
            Some(_) if classes.iter().any(|name| name.contains(&b'.') || name.contains(&b'\\')) => {
                pass_over("a class's name could lead out of the tree");
            }
            Some(level) => _ = chosen.insert(folder, SmaliSettings { api: options.api_level.unwrap_or(level) }),
        }
    }
    Ok(chosen)
}

/// Writes each of these folders below `root`, and moves its dex file to `.arscribe/`. Returns warnings.
pub fn disassemble(root: &Path, names: &[String], options: &SmaliOptions, limits: &Limits) -> Result<Vec<Diagnostic>> {
    let mut warnings = Vec::new();
    for folder in names {
        let Some(dex) = folders::dex_of(folder) else { continue };
        warnings.extend(disassemble_one(root, &dex, folder, options, limits).within(&dex)?);
    }
    Ok(warnings)
}

fn disassemble_one(
    root: &Path,
    dex: &str,
    folder: &str,
    options: &SmaliOptions,
    limits: &Limits,
) -> Result<Vec<Diagnostic>> {
    let baksmali = Program::find("baksmali").map_err(|error| error.with_remedy(Remedy::LeaveCode))?;
    let (dex_path, folder_path) = (root.join(dex), root.join(folder));
    let complaints = baksmali.disassemble(&dex_path, &folder_path, options.api_level, !options.without_debug_info)?;
    if !complaints.0.is_empty() {
        return Err(error!(Unsupported, "baksmali failed: {}", complaints.summary()).with_remedy(Remedy::LeaveCode));
    }

    // A class that `build` would not find would be lost with the first edit of another.
    let as_build_would = |path: &str, _| if path.split('/').any(is_litter) { Choice::Skip } else { Choice::Take };
    fs::create_dir_all(&folder_path)?;
    let files = Tree::read(&folder_path, &as_build_would, limits, &mut Vec::new())?.files;
    let bytes = fs::read(&dex_path)?;
    let classes = dex::class_names(&bytes).unwrap_or_default().len();
    if files.len() != classes {
        let fault =
            error!(Unsupported, "it has {classes} classes, and baksmali wrote usable files for {}", files.len());
        return Err(fault.with_remedy(Remedy::LeaveCode));
    }

    let digest = original::digest(&Blob::from(bytes), &files, limits)?;
    fs::create_dir_all(root.join(PRIVATE).join("smali"))?;
    fs::write(root.join(original::digest_path(folder)), digest + "\n")?;
    rename(&dex_path, &root.join(original::dex_path(folder)))?;

    let mut warnings = Vec::new();
    for (path, file) in &files {
        if !has_unknown_instruction(&file.bytes()?) {
            continue;
        }
        if let Some(level) = options.api_level {
            bail!(InvalidArgument, "{path} has an instruction that baksmali does not know for API level {level}");
        }
        let message =
            "baksmali wrote `nop` for an instruction that it does not know, which any edit of this folder loses";
        warnings.push(Diagnostic::warning(message).in_file(format!("{folder}/{path}")));
    }
    Ok(warnings)
}

/// baksmali says so only in a comment.
fn has_unknown_instruction(smali: &[u8]) -> bool {
    ["\n    #unknown opcode", "\n    #disallowed odex opcode"]
        .iter()
        .any(|mark| memchr::memmem::find(smali, mark.as_bytes()).is_some())
}
