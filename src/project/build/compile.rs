//! Parses a tree's sources, links them into a table, and compiles every file.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::encode::{Encoded, Encoder};
use super::entries::LargeFiles;
use super::jobs::{jobs_of, package_sources};
use super::output::{Compiled, Records};
use super::project::{Kind, Project};
use super::{BuildOptions, sources};
use crate::Diagnostic;
use crate::apk::{Blob, FILES_PER_TASK, NewEntry};
use crate::binary::table::{Library, Table};
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, Split};
use crate::error::{Error, Result};
use crate::model::frameworks::{Framework, symbols_of};
use crate::project::settings::{Form, LibrarySettings};
use crate::project::tree::{Tree, read_whole};
use crate::symbols::{PackageSymbols, Symbol, Symbols};
use crate::text::link::{LinkOptions, Linked, link};
use crate::text::source::{Document, SourceFile};

pub fn compile(tree: &Tree, mut project: Project, options: &BuildOptions) -> Result<Compiled> {
    let mut diagnostics = std::mem::take(&mut project.notes);
    let records = Records::load(tree, &options.limits, &mut diagnostics);
    // A decoded tree lists the names that it needs, so frameworks are read for it only if an edit needs more.
    if project.kind == Kind::Decoded {
        let mut more = diagnostics.clone();
        let first_attempt = || attempt(tree, &mut project, &[], &records, options, &mut more);
        let (large_files, outcome) = rayon::join(|| LargeFiles::check(tree, &records.cache), first_attempt);
        match outcome {
            // A split's new resources take their ids from its base.
            Ok(parts) if parts.is_split && !options.frameworks.paths.is_empty() => {}
            Ok(mut parts) => {
                large_files.apply_to(&mut parts.entries);
                return Ok(Compiled::new(project, records, parts, more));
            }
            Err(error) if options.frameworks.is_empty() => return Err(error),
            Err(_) => {}
        }
    }
    let frameworks = project.used_frameworks.load(options, &mut diagnostics)?;
    let parts = attempt(tree, &mut project, &frameworks, &records, options, &mut diagnostics)
        .map_err(|error| project.used_frameworks.explain(error))?;
    Ok(Compiled::new(project, records, parts, diagnostics))
}

/// What compiling gives, before it is packed.
pub struct Parts {
    pub table: Table,
    pub symbols: Symbols,
    pub retired: Vec<Symbol>,
    pub is_split: bool,
    pub manifest: Manifest,
    pub entries: Vec<NewEntry>,
    /// The entries that are nine-patches and were not edited.
    pub unedited_nine_patches: BTreeSet<String>,
}

pub fn load<'t>(path: &str, content: &'t Blob, options: &BuildOptions) -> Result<SourceFile<'t>, Diagnostic> {
    SourceFile::from_bytes(
        path.to_owned(),
        read_whole(content, &options.limits).map_err(|error| fault_in(path, &error))?,
    )
}

pub fn fault_in(path: &str, error: &Error) -> Diagnostic {
    error.to_diagnostic().in_file(path)
}

/// Moves the faults into `diagnostics`, and keeps each file's place.
fn keep_good<T>(results: Vec<Result<Option<T>, Diagnostic>>, diagnostics: &mut Vec<Diagnostic>) -> Vec<Option<T>> {
    results.into_iter().map(|result| result.map_err(|fault| diagnostics.push(fault)).ok().flatten()).collect()
}

fn parse_all<'a>(
    texts: &'a [Option<SourceFile<'a>>],
    options: &BuildOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Option<Document<'a>>> {
    let documents =
        texts.par_iter().map(|text| text.as_ref().map(|text| Document::parse(text, &options.limits)).transpose());
    keep_good(documents.inspect(|_| options.progress.step()).collect(), diagnostics)
}

fn attempt(
    tree: &Tree,
    project: &mut Project,
    frameworks: &[Framework],
    records: &Records,
    options: &BuildOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<Parts> {
    let (min_sdk, is_split) = prepare(tree, project, frameworks, options);
    let project = &*project;
    let mut sources = sources::sort(tree, project, min_sdk, diagnostics);
    super::entries::unshare_edited(&mut sources.files, records.zip.as_ref());
    options.progress.expect(sources.values.len() + 2 * sources.files.len());

    let values = sources.values.par_iter().map(|it| load(it.path, it.content, options).map(Some));
    let xml = sources.files.par_iter().map(|it| (it.form == Form::Xml).then(|| load(it.path, it.content, options)));
    let (value_texts, file_texts) = rayon::join(|| values.collect(), || xml.map(Option::transpose).collect());
    let (value_texts, file_texts) = (keep_good(value_texts, diagnostics), keep_good(file_texts, diagnostics));
    let (values, documents) =
        (parse_all(&value_texts, options, diagnostics), parse_all(&file_texts, options, diagnostics));
    let jobs = jobs_of(&sources, &file_texts, &documents);

    let conventions = project.settings.compiler.conventions(project.kind == Kind::Decoded);
    let is_incomplete = diagnostics.iter().any(Diagnostic::is_error);
    let (external, fallback) = external_symbols(project, frameworks);
    let base = is_split.then(|| [&external[..], &fallback].concat());
    let link_options = LinkOptions {
        base: base.as_deref(),
        conventions: &conventions,
        product: options.product.as_deref(),
        fills_gaps: project.kind == Kind::Source,
        versions_styles_above: (project.kind == Kind::Source).then_some(min_sdk),
        is_incomplete,
        limits: &options.limits,
    };
    let packages = package_sources(project, &sources, &value_texts, &values, &jobs);
    let Linked { table, symbols, retired } = link(packages, external, fallback, link_options, diagnostics);
    drop(values);
    drop(value_texts);

    let encoder = Encoder { project, records, symbols: &symbols, conventions: &conventions, min_sdk, options };
    let mut encoded: Vec<Encoded> =
        jobs.par_iter().with_max_len(FILES_PER_TASK).map(|job| encoder.encode(job)).collect();
    encoded.iter_mut().for_each(|file| diagnostics.append(&mut file.diagnostics));
    diagnostics.sort();
    diagnostics.dedup();
    if diagnostics.iter().any(Diagnostic::is_error) {
        return Err(Error::from_diagnostics(std::mem::take(diagnostics)));
    }
    let nine_patches = jobs.iter().zip(&encoded).filter(|(_, file)| file.is_unedited_nine_patch);
    let unedited_nine_patches = nine_patches.map(|(job, _)| job.entry().to_owned()).collect();
    let manifest = encoded.iter_mut().find_map(|file| file.manifest.take()).unwrap_or_default();
    let entries = super::entries::collect(
        jobs.iter().zip(encoded).map(|(job, file)| (job.source, job.entry(), file.content)),
        project,
        records,
        diagnostics,
    )?;
    let mut parts = Parts { table, symbols, retired, is_split, manifest, entries, unedited_nine_patches };
    if project.kind == Kind::Source {
        super::versions::add_copies(&mut parts, min_sdk, &options.limits)?;
    }
    Ok(parts)
}

/// Completes the settings from the frameworks, and returns the minimum SDK and whether this is a
/// configuration split.
fn prepare(tree: &Tree, project: &mut Project, frameworks: &[Framework], options: &BuildOptions) -> (u16, bool) {
    // Its faults are reported when it is read again with the rest.
    let text = tree.files.get(MANIFEST_ENTRY).and_then(|content| load(MANIFEST_ENTRY, content, options).ok());
    let document = text.as_ref().and_then(|text| Document::parse(text, &options.limits).ok());
    let root = document.as_ref().map(Document::root);
    let settings = &mut project.settings;
    let split = root.and_then(|root| {
        let is_feature = root.attribute_in(ANDROID_NAMESPACE, "isFeatureSplit").is_some_and(|it| it.value() != "false");
        Split::of(root.attribute("split").map(|name| name.value()), is_feature)
    });
    let is_split = project.kind != Kind::Source
        && split
            .is_some_and(|split| settings.packages.iter().all(|package| split.takes_base_ids(package.type_id_offset)));
    // As with aapt2, a shared library that was asked for gets the next free id.
    let asked_for = frameworks
        .iter()
        .filter(|framework| options.frameworks.paths.iter().any(|path| framework.path.starts_with(path)));
    for library in
        asked_for.flat_map(|framework| &framework.table.packages).filter(|package| package.id == 0 && !is_split)
    {
        let Some(package) = settings.packages.iter_mut().find(|package| package.folder.is_none()) else { break };
        let is_free = |id: &u8| *id != package.id && package.libraries.iter().all(|known| known.id != *id);
        if let Some(id) =
            (2..ResId::APP).find(is_free).filter(|_| package.libraries.iter().all(|known| known.name != library.name))
        {
            package.libraries.push(LibrarySettings { id, name: library.name.clone() });
            settings.compiler.dynamic_packages.insert(id);
        }
    }
    (project.manifest_edits.min_sdk(root), is_split)
}

/// The symbols that come before Android's built-in ones, and those that come after.
fn external_symbols(project: &Project, frameworks: &[Framework]) -> (Vec<PackageSymbols>, Vec<PackageSymbols>) {
    let libraries = project.settings.packages.iter().flat_map(|package| &package.libraries);
    let libraries: Vec<Library> = libraries.map(|it| Library { id: it.id, name: it.name.clone() }).collect();
    let (listed, found) = (project.symbols.clone(), symbols_of(frameworks, &libraries));
    // What happens to be installed must not change what a decoded tree's names meant when it was made.
    if project.kind == Kind::Decoded { (listed, found) } else { ([listed, found].concat(), Vec::new()) }
}
