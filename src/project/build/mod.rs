//! A tree to an APK or a bare table.

mod apktool;
mod apktool_frameworks;
mod apktool_style;
mod apktool_visibility;
mod changes;
mod code;
mod compile;
mod do_not_compress;
mod encode;
mod entries;
pub(super) mod linking;
pub(super) mod manifest;
pub(super) mod manifest_version;
mod options;
mod outdated;
mod output;
pub(super) mod parse;
mod partial;
pub(super) mod pending;
pub(super) mod project;
mod r_files;
mod relink;
mod res_folders;
pub(super) mod selection;
mod sharing;
pub(super) mod sources;
mod version_options;
mod versions;
mod yaml;

use std::path::{Path, PathBuf};

pub(crate) use self::output::Compiled;
use self::output::Records;
use self::project::Project;
pub use self::r_files::RFileOptions;
use self::res_folders::ResFolders;
pub use self::version_options::VersionOptions;
use super::paths::{APKTOOL_SETTINGS, DIST, SETTINGS, is_portable_name};
use super::tree::Tree;
use crate::apk::{Blob, write_all_atomically};
use crate::binary::MANIFEST_ENTRY;
use crate::error::{Context, Result, error};
use crate::model::frameworks::Frameworks;
use crate::model::{Apk, AppEdits, Change, Draft, OpenOptions, Packed, SaveOptions, Signing, Snapshot};
use crate::progress::Progress;
use crate::remedy::Remedy;
use crate::{Diagnostic, Limits};

/// How to build. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BuildOptions {
    /// Keep the original's signature although an edit broke it, as is done for system partitions.
    pub keep_signature: bool,
    /// Set `android:debuggable="true"` in the manifest.
    pub debuggable: bool,
    /// Which `product="…"` to build, if not the default.
    pub product: Option<String>,
    /// The package id of a plain source folder; 0 makes a shared library. By default its `<public>` ids say, or 0x7f.
    pub package_id: Option<u8>,
    /// The API level to assemble smali for. By default the tree says.
    pub smali_api_level: Option<u16>,
    /// For plain source: further folders like `res/`, each laid over those before it. The tree's own `res/` is the lowest,
    /// unless it is among them.
    pub res_folders: Vec<PathBuf>,
    /// Make no `-vN` copies of the styles and XML files that use newer attributes. Only plain source gets any.
    pub no_auto_version: bool,
    /// Versions for the manifest.
    pub versions: VersionOptions,
    /// Whether to write `R.txt` and `R.java`. [`Apk::open_tree`] refuses to.
    pub r_files: RFileOptions,
    /// Fail, and write nothing, if the edits bring in a fault that [`Apk::lint`] would find. Otherwise that is a warning.
    pub strict: bool,
    /// Where the names come from that the tree neither defines nor lists.
    pub frameworks: Frameworks,
    /// Bounds on the input.
    pub limits: Limits,
    pub(crate) progress: Progress,
    /// The command's. A program makes these edits itself, after [`Apk::open_tree`].
    pub(crate) app_edits: AppEdits,
    /// For `verify`: compile even the nine-patches that the cache has, and use the cached one only if they draw the same.
    pub(crate) checks_nine_patch_compiler: bool,
}

/// What a build made.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct BuildReport {
    /// Whether the output is, byte for byte, the file that the tree was decoded from.
    pub is_identical: bool,
    /// That file's name, if it was a bundle of splits. The output is one APK, and so never identical to it.
    pub merged_from: Option<String>,
    /// What differs from that file; `None` if the tree doesn't say what it held.
    pub changes: Option<Vec<Change>>,
    /// The files that were written for [`BuildOptions::r_files`].
    pub r_files: Vec<PathBuf>,
    /// Warnings and notes.
    pub diagnostics: Vec<Diagnostic>,
}

/// Builds a decoded tree, an Apktool tree or a plain source folder into `output`, which appears whole or not at all.
/// Smali that was edited is assembled by running `smali`.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// # let (folder, apk) = (scratch.path().join("Settings"), scratch.path().join("Settings.apk"));
/// arscribe::decode("testdata/Settings.apk", &folder, &Default::default())?;
/// assert!(arscribe::build(&folder, &apk, &Default::default())?.is_identical);
///
/// let strings = folder.join("res/values-b+ast+ES/strings.xml");
/// std::fs::write(&strings, std::fs::read_to_string(&strings)?.replace(">Axustes<", ">Preferencies<"))?;
/// let changes = arscribe::build(&folder, &apk, &Default::default())?.changes.unwrap();
/// assert_eq!(changes[0].name, "string/app_name");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn build(folder: impl AsRef<Path>, output: impl AsRef<Path>, options: &BuildOptions) -> Result<BuildReport> {
    let signing = if options.keep_signature { Signing::Keep } else { Signing::Remove };
    Ok(build_to(folder.as_ref(), Some(output.as_ref()), options, &signing)?.1)
}

/// Builds and signs. With no `output` it writes where Apktool would, and returns that path.
pub(crate) fn build_to(
    folder: &Path,
    output: Option<&Path>,
    options: &BuildOptions,
    signing: &Signing,
) -> Result<(PathBuf, BuildReport)> {
    let mut compiled = Compiled::of_folder(folder, output, options)?;
    let r_files = compiled.r_files(&options.r_files).in_file(folder)?;
    let path = match output {
        Some(path) => path.to_owned(),
        None => default_output(folder, &compiled.project.settings.original.name)?,
    };
    let original = compiled.original_identity();
    let merged_from = compiled.project.settings.original.merged_from.clone();
    let knows_original = compiled.knows_original();
    let packed = compiled.into_draft().and_then(|draft| pack(draft, options, signing));
    let Packed { file, changes, diagnostics, .. } = packed.in_file(folder)?;
    let mut outputs: Vec<_> = r_files.iter().map(|it| (it.path.clone(), it.text.as_bytes().to_vec().into())).collect();
    outputs.push((path.clone(), file.clone()));
    let (is_original, written) = rayon::join(|| original.matches(&file), || write_all_atomically(&outputs));
    let r_files = r_files.into_iter().map(|file| file.path).collect();
    let is_identical = written.and(is_original)? && merged_from.is_none();
    Ok((
        path,
        BuildReport { is_identical, merged_from, changes: knows_original.then_some(changes), r_files, diagnostics },
    ))
}

fn pack(draft: Draft, options: &BuildOptions, signing: &Signing) -> Result<Packed> {
    let BuildOptions { frameworks, limits, strict, app_edits, .. } = options;
    if app_edits.is_empty() {
        return draft.pack_and_check(signing, *strict, |file| Snapshot::from_blob(file, None, frameworks, limits));
    }
    let apk = Apk::from_draft(draft, None, &OpenOptions { frameworks: frameworks.clone(), limits: *limits })?;
    app_edits.pack(apk, &SaveOptions { signing: signing.clone(), strict: *strict })
}

impl Apk {
    /// Builds a decoded tree, an Apktool tree or a plain source folder in memory, and opens the result. Saving it gives
    /// what [`build`] would, with any further edits, and reports the tree's changes and warnings too.
    ///
    /// The tree's files must not change meanwhile. [`SaveOptions`](crate::SaveOptions) decides about the signature and
    /// about strictness, and not [`BuildOptions`].
    pub fn open_tree(folder: impl AsRef<Path>, options: &BuildOptions) -> Result<Self> {
        let folder = folder.as_ref();
        if options.r_files != RFileOptions::default() {
            return Err(error!(InvalidArgument, "opening a tree writes no R.txt or R.java; `build` does"));
        }
        let draft = Compiled::of_folder(folder, None, options)?.into_draft().in_file(folder)?;
        Self::from_draft(
            draft,
            Some(folder),
            &OpenOptions { frameworks: options.frameworks.clone(), limits: options.limits },
        )
    }
}

impl Apk {
    /// Opens one of two things that are to be compared: an APK, a bare table or a tree.
    ///
    /// The frameworks of a ROM around the file are not looked for. The other of the two may lie elsewhere, and both must
    /// give the same names to the same ids.
    pub(crate) fn open_to_compare(path: &Path, options: &OpenOptions) -> Result<Self> {
        if !path.is_dir() {
            return Self::from_blob(Blob::open(path)?, Some(path), options);
        }
        if !is_tree(path) {
            return Err(error!(InvalidArgument, "this folder is not a tree: it has no arscribe.toml and no manifest"))
                .in_file(path);
        }
        let OpenOptions { frameworks, limits } = options.clone();
        Self::open_tree(path, &BuildOptions { frameworks, limits, ..BuildOptions::default() })
    }
}

/// The bytes that a tree builds to, or those of a file, which may be too damaged to open as an APK.
pub(crate) fn bytes_of(path: &Path, options: &OpenOptions) -> Result<Blob> {
    if path.is_dir() { Ok(Apk::open_to_compare(path, options)?.snapshot()?.blob().clone()) } else { Blob::open(path) }
}

impl Compiled {
    /// Compiles the tree in a folder. `output` is left out of it, should it be inside.
    fn of_folder(folder: &Path, output: Option<&Path>, options: &BuildOptions) -> Result<Self> {
        let mut warnings = Vec::new();
        let mut tree = selection::read_tree(folder, output, &options.limits, &mut warnings)?;
        options.r_files.leave_out_of(folder, &mut tree, &mut warnings);
        let res_folders = ResFolders::read(folder, &mut tree, options, &mut warnings)?;
        let mut compiled = Self::of_layers(tree, res_folders, options).in_file(folder)?;
        compiled.diagnostics.splice(..0, warnings);
        Ok(compiled)
    }

    pub(crate) fn of_tree(tree: Tree, options: &BuildOptions) -> Result<Self> {
        Self::of_layers(tree, ResFolders::default(), options)
    }

    fn of_layers(mut tree: Tree, res_folders: ResFolders, options: &BuildOptions) -> Result<Self> {
        let (private_files, mut of_records) = (tree.private_files(), Vec::new());
        let (project, records) = rayon::join(
            || Project::of(&mut tree, res_folders, options),
            || Records::load(&private_files, &options.limits, &mut of_records),
        );
        let mut project = project?;
        options::check(options, &tree, &mut project)?;
        project.notes.append(&mut of_records);
        compile::compile(&tree, project, records, options)
    }
}

/// Whether a folder is something that `build` takes.
pub(crate) fn is_tree(folder: &Path) -> bool {
    [SETTINGS, APKTOOL_SETTINGS, MANIFEST_ENTRY].iter().any(|name| folder.join(name).is_file())
}

fn default_output(folder: &Path, original: &str) -> Result<PathBuf> {
    let after_folder = || Some(format!("{}.apk", std::fs::canonicalize(folder).ok()?.file_name()?.to_string_lossy()));
    let name =
        is_portable_name(original).then(|| original.to_owned()).or_else(after_folder).unwrap_or("out.apk".into());
    let path = folder.join(DIST).join(name);
    // A tree from elsewhere must not choose where we write.
    if let Some(link) = path.ancestors().take(2).find(|path| path.is_symlink()) {
        let refusal = error!(AlreadyExists, "this is a link, so it is not written to unasked");
        return Err(refusal.with_remedy(Remedy::NameOutput)).in_file(link);
    }
    Ok(path)
}
