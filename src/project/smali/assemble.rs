//! Puts a dex file in the place of each folder of smali.

use std::collections::BTreeMap;
use std::fs;

use rayon::prelude::*;

use super::dex::{self, LOWEST_API_LEVEL, USUAL_MAX_API_LEVEL};
use super::folders::{self, Folder};
use super::original::{self, Original};
use super::programs::{Complaints, Program};
use crate::apk::{Blob, dex_name, is_code};
use crate::error::{Context, Error, Result, bail};
use crate::project::paths::SETTINGS;
use crate::project::settings::SmaliSettings;
use crate::project::tree::{Tree, read_whole};
use crate::remedy::Remedy;
use crate::text::source::{SourceFile, Span, decode_text};
use crate::{Diagnostic, Limits};

pub struct Assembler<'a> {
    /// The API level that was asked for, which beats the two below.
    pub api_level: Option<u16>,
    /// The folders that `decode` wrote.
    pub decoded: &'a BTreeMap<String, SmaliSettings>,
    /// That of the APK which is being built; 1 if it is not known.
    pub min_sdk: u16,
    /// Whether the original had this `minSdkVersion` or a lower one, so that its dex versions are no news.
    pub trusts_original: bool,
    pub limits: &'a Limits,
}

struct Code {
    dex: Blob,
    is_assembled: bool,
    has_original_version: bool,
    remark: Option<Diagnostic>,
}

impl Assembler<'_> {
    pub fn replace_folders(&self, tree: &mut Tree, diagnostics: &mut Vec<Diagnostic>) -> Result<()> {
        let folders = folders::take_all(tree, diagnostics);
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::from_diagnostics(std::mem::take(diagnostics)));
        }
        let codes = Error::all_of(folders.par_iter().map(|folder| self.code_of(folder, tree)).collect())?;
        if self.api_level.is_some() && !codes.iter().any(|code| code.is_assembled) {
            diagnostics.push(Diagnostic::warning("the API level has no effect, since no smali had to be assembled"));
        }
        let mut with_new_version = Vec::new();
        for (folder, code) in folders.iter().zip(codes) {
            if !code.has_original_version {
                with_new_version.push(&folder.dex);
            }
            diagnostics.extend(code.remark);
            tree.files.insert(folder.dex.clone(), code.dex);
        }
        for (path, dex) in &tree.files {
            if is_code(path) && (!self.trusts_original || with_new_version.contains(&path)) {
                diagnostics.extend(self.check_version(dex).map(|warning| warning.in_file(path)));
            }
        }
        diagnostics.extend(self.missing_folders(tree));
        if !folders.is_empty() {
            diagnostics.extend(gap_in_numbers(tree));
        }
        Ok(())
    }

    /// A dex file may lie beside its smali. Whichever of the two was changed is used.
    fn code_of(&self, folder: &Folder, tree: &Tree) -> Result<Code> {
        let original = Original::of(folder, tree, self.limits)?;
        let beside = tree.files.get(&folder.dex);
        let new_dex = match (beside, &original) {
            (Some(dex), Some(original)) if dex.same_bytes(&original.dex)? => None,
            _ => beside,
        };
        let name = &folder.name;
        match (original, new_dex) {
            (Some(Original { dex, fits_smali: true }), None) => {
                Ok(Code { dex, is_assembled: false, has_original_version: true, remark: None })
            }
            (Some(Original { fits_smali: true, .. }), Some(dex)) => {
                let note = Diagnostic::note(format!("used in place of {name}/, which was not edited"));
                let remark = Some(note.in_file(&folder.dex));
                Ok(Code { dex: dex.clone(), is_assembled: false, has_original_version: false, remark })
            }
            (original, None) => self.assemble(folder, original.as_ref().map(|original| &original.dex)),
            (_, Some(_)) if folder.is_nested() => {
                let warning = Diagnostic::warning(format!("replaced by what {name}/ assembles to"))
                    .with_help("to keep this file, remove that folder".to_owned());
                Ok(Code { remark: Some(warning.in_file(&folder.dex)), ..self.assemble(folder, None)? })
            }
            (_, Some(_)) => {
                let fault = Diagnostic::error(format!("{name}/ stands for this file too, and either may have edits"));
                Err(fault.with_help("remove the one that is not to be used".to_owned()).in_file(&folder.dex).into())
            }
        }
    }

    /// A new folder goes by the others. In Apktool's tree all go by `minSdkVersion`, as they do for Apktool.
    fn api_level_of(&self, folder: &Folder) -> u16 {
        let decoded = self.decoded.get(&folder.name).or(self.decoded.values().next()).map(|settings| settings.api);
        let by_min_sdk = self.min_sdk.clamp(LOWEST_API_LEVEL, USUAL_MAX_API_LEVEL);
        self.api_level.or(decoded).unwrap_or(by_min_sdk)
    }

    fn assemble(&self, folder: &Folder, original: Option<&Blob>) -> Result<Code> {
        let place = format!("{}/", folder.name);
        let smali = Program::find("smali").within(&place)?;
        // smali gets copies, so that it reads just the files that were chosen. They are numbered, because Java can't
        // open every name in every locale.
        let scratch = tempfile::Builder::new().prefix("arscribe-").tempdir()?;
        let (input, output) = (scratch.path().join("in"), scratch.path().join("out.dex"));
        fs::create_dir(&input)?;
        for (number, (path, file)) in folder.files.iter().enumerate() {
            fs::write(input.join(format!("{number}.smali")), self.text_of(path, file)?).within(path)?;
        }
        let api_level = self.api_level_of(folder);
        let complaints = smali.assemble(&input, &output, api_level).within(&place)?;
        if !complaints.0.is_empty() {
            return Err(self.explain(&complaints, folder, api_level));
        }

        let bytes = fs::read(&output).unwrap_or_default();
        let (classes, files) = (dex::class_names(&bytes).unwrap_or_default().len(), folder.files.len());
        let (Some(version), true) = (dex::version(&bytes), classes == files) else {
            bail!(Source, "{place}: smali gave no error, but assembled only {classes} of its {files} classes");
        };
        let original_version = original.map(Blob::head).transpose()?.and_then(|head| dex::version(&head));
        let mut remark = None;
        if let Some(was) = original_version
            && was != version
        {
            let message = format!(
                "for API level {api_level} smali wrote dex version {version:03}, and the original had {was:03}"
            );
            remark = Some(Diagnostic::warning(message).in_file(place));
        }
        Ok(Code {
            dex: bytes.into(),
            is_assembled: true,
            has_original_version: original_version == Some(version),
            remark,
        })
    }

    /// A warning if some of the app's devices can't load a dex file. A split often leaves its level to its base.
    fn check_version(&self, dex: &Blob) -> Option<Diagnostic> {
        let (version, min_sdk) = (dex::version(&dex.head().ok()?)?, self.min_sdk);
        let needed = dex::first_api_level(version)?;
        if min_sdk == 1 || needed <= min_sdk {
            return None;
        }
        let message = format!("dex version {version:03} needs API level {needed}, and minSdkVersion is {min_sdk}");
        Some(Diagnostic::warning(message).with_help("older devices can't load this code".to_owned()))
    }

    /// smali itself refuses a byte-order mark, and silently replaces bytes that are not UTF-8.
    fn text_of(&self, path: &str, file: &Blob) -> Result<String> {
        let bytes = read_whole(file, self.limits).within(path)?;
        Ok(decode_text(bytes.into_owned()).map_err(|fault| fault.in_file(path))?)
    }

    /// smali's errors, at their places in the tree's own files.
    fn explain(&self, complaints: &Complaints, folder: &Folder, api_level: u16) -> Error {
        let files: Vec<_> = folder.files.iter().collect();
        let place = |line: &String| {
            let Complaint { file, line, column, message } = Complaint::parse(line)?;
            let (path, content) = files.get(file)?;
            let text = self.text_of(path, content).ok()?;
            let span = span_at(&text, line, column);
            Some(SourceFile::from_text(path.to_string(), text).error(span, message))
        };
        let mut faults: Vec<Diagnostic> = complaints.0.iter().filter_map(place).collect();
        if faults.is_empty() {
            let summary = complaints.summary();
            let mut fault = Diagnostic::error(format!("smali failed: {summary}"));
            if summary.contains("Unsigned short value out of range") {
                fault = fault.with_help(
                    "a dex file has room for 65,536 methods; move some classes to a new smali_classesN/".to_owned(),
                );
            }
            return fault.in_file(format!("{}/", folder.name)).into();
        }
        if api_level < USUAL_MAX_API_LEVEL {
            let note = Diagnostic::note(format!("assembled for API level {api_level}"));
            faults.push(note.with_remedy(Remedy::GiveApiLevel).in_file(format!("{}/", folder.name)));
        }
        Error::from_diagnostics(faults)
    }

    fn missing_folders(&self, tree: &Tree) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        for folder in self.decoded.keys() {
            if let Some(dex) = folders::dex_of(folder).filter(|dex| !tree.files.contains_key(dex)) {
                let help = format!(
                    "if that is meant, remove its line from {SETTINGS}; if not, copy {} to {dex}",
                    original::dex_path(folder)
                );
                let warning = Diagnostic::warning(format!("this folder is gone or empty, so the APK has no {dex}"));
                warnings.push(warning.with_help(help).in_file(format!("{folder}/")));
            }
        }
        warnings
    }
}

/// Android loads `classes.dex`, `classes2.dex` and so on, up to the first that is missing.
fn gap_in_numbers(tree: &Tree) -> Option<Diagnostic> {
    let loaded: Vec<String> = (1..).map(dex_name).take_while(|name| tree.files.contains_key(name)).collect();
    let stranded = tree.files.keys().find(|path| is_code(path) && !loaded.contains(path))?;
    let missing = dex_name(loaded.len() + 1);
    Some(Diagnostic::warning(format!("Android will not load {stranded}, since there is no {missing}")))
}

/// A line such as `/tmp/in/12.smali[3,4] Invalid register`.
struct Complaint<'a> {
    file: usize,
    line: usize,
    column: usize,
    message: &'a str,
}

impl<'a> Complaint<'a> {
    fn parse(text: &'a str) -> Option<Self> {
        let (path, rest) = text.split_once(".smali[")?;
        let (position, message) = rest.split_once("] ")?;
        let (line, column) = position.split_once(',')?;
        let file = path.rsplit(['/', '\\']).next()?.parse().ok()?;
        // The column is -1 at the end of a file.
        Some(Self { file, line: line.parse().ok()?, column: column.parse().unwrap_or(0), message })
    }
}

/// The word at a line that counts from 1, and a column that counts from 0.
fn span_at(text: &str, line: usize, column: usize) -> Span {
    let line_start: usize = text.split_inclusive('\n').take(line.saturating_sub(1)).map(str::len).sum();
    let line = text[line_start..].lines().next().unwrap_or_default();
    let start = line.char_indices().nth(column).map_or(line.len(), |(at, _)| at);
    let length = line[start..].find([' ', ',']).unwrap_or(line.len() - start);
    Span { start: (line_start + start) as u32, end: (line_start + start + length) as u32 }
}
