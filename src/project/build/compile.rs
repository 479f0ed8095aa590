//! The steps of compiling a tree: sort its files, parse them, link a table, and encode each entry.

use std::collections::BTreeSet;

use rayon::prelude::*;

use super::encode::{Encoded, Encoder};
use super::entries::{EncodedEntry, LargeFiles};
use super::linking::{Linking, ManifestFacts, add_libraries};
use super::output::{Compiled, Records};
use super::parse::{load_all, parse_all};
use super::pending::{PendingEntry, pending_entries};
use super::project::{Kind, Project};
use super::sources::FileSource;
use super::{
    BuildOptions, apktool_style, apktool_visibility, changes, entries, outdated, relink, sharing, sources, versions,
};
use crate::Diagnostic;
use crate::FILES_PER_TASK;
use crate::apk::{Blob, NewEntry};
use crate::binary::table::{Package, Table};
use crate::binary::{Manifest, ResId};
use crate::error::{Error, Result};
use crate::model::frameworks::{Framework, split_packages};
use crate::project::tree::Tree;
use crate::symbols::{Symbol, Symbols};
use crate::text::Conventions;
use crate::text::link::{CodeNames, Linked};

/// What compiling gives, before it is packed.
pub struct Parts {
    pub table: Table,
    pub symbols: Symbols,
    pub retired: Vec<Symbol>,
    pub pinned: Vec<ResId>,
    /// For each package, if the options ask for `R`.
    pub code_names: Vec<CodeNames>,
    /// `table` as bytes, if it could be encoded along with the files. Whatever changes `table` later must clear this.
    pub encoded_table: Option<Blob>,
    pub manifest: Manifest,
    pub entries: Vec<NewEntry>,
    /// The entries that are nine-patches and were not edited.
    pub unedited_nine_patches: BTreeSet<String>,
}

pub fn compile(tree: &Tree, mut project: Project, records: Records, options: &BuildOptions) -> Result<Compiled> {
    let mut diagnostics = std::mem::take(&mut project.notes);
    outdated::check_files(&mut project.settings, tree, &records, &options.limits, &mut diagnostics)?;
    apktool_style::refuse_other_table_form(&project, &records)?;
    let manifest = &ManifestFacts::read(tree, &project, options);

    // A decoded tree lists the names that it needs, so frameworks that weren't given are read only if an edit needs more.
    let is_decoded = project.kind == Kind::Decoded;
    let is_any_given = !options.frameworks.paths.is_empty() || options.frameworks.tag.is_some();
    let is_loaded = is_any_given || !is_decoded;
    let mut frameworks = if is_loaded { project.used_frameworks.load(options, &mut diagnostics)? } else { Vec::new() };
    let libraries = project.libraries();
    relink::take_given_ids(&mut project.symbols, &frameworks, &libraries, &mut diagnostics);

    let has_base = manifest.takes_base_ids && !options.frameworks.paths.is_empty();
    if is_decoded && !has_base {
        let splits = &split_packages(&frameworks);
        let attempt =
            Attempt { tree, project: &project, frameworks: &[], splits, records: &records, manifest, options };
        let mut found = diagnostics.clone();
        match rayon::join(|| attempt.run(&mut found), || LargeFiles::check(tree, &records.cache)) {
            (Ok(mut parts), large_files) => {
                large_files.apply_to(&mut parts.entries);
                return Ok(Compiled::new(project, records, parts, found));
            }
            (Err(error), _) if !lacks_a_name(&error) || options.frameworks.is_empty() => return Err(error),
            (Err(_), _) => {}
        }
    }

    if !is_loaded {
        frameworks = project.used_frameworks.load(options, &mut diagnostics)?;
    }
    if !has_base {
        diagnostics.extend(relink::mismatches(&project.symbols, &frameworks, &libraries));
    }
    if !manifest.takes_base_ids {
        add_libraries(&mut project, &frameworks, options);
    }
    let (frameworks, splits) = (&frameworks, &split_packages(&frameworks));
    let attempt = Attempt { tree, project: &project, frameworks, splits, records: &records, manifest, options };
    let parts = attempt.run(&mut diagnostics).map_err(|error| project.used_frameworks.explain(error))?;
    diagnostics.extend(relink::of_other_android(&parts.symbols, frameworks, manifest.compile_sdk));
    Ok(Compiled::new(project, records, parts, diagnostics))
}

/// Names are all that a framework can add, so any other fault would only be found again.
fn lacks_a_name(error: &Error) -> bool {
    error.diagnostics().iter().any(|fault| fault.undefined_name().is_some())
}

/// One try at compiling a tree, with one set of frameworks.
#[derive(Clone, Copy)]
struct Attempt<'a> {
    tree: &'a Tree,
    project: &'a Project,
    frameworks: &'a [Framework],
    records: &'a Records,
    splits: &'a [&'a Package],
    manifest: &'a ManifestFacts,
    options: &'a BuildOptions,
}

impl Attempt<'_> {
    fn run(self, diagnostics: &mut Vec<Diagnostic>) -> Result<Parts> {
        let Self { tree, project, frameworks, splits, records, manifest, options } = self;
        let sources = sources::sort(tree, project, manifest.min_sdk, diagnostics);
        options.progress.expect(sources.values.len() + 2 * sources.files.len());

        let xml: Vec<_> = sources.files.iter().map(FileSource::as_xml).collect();
        let texts = load_all(&xml, options, diagnostics);
        let parsed = parse_all(&texts, options, diagnostics);
        let mut pending = pending_entries(&sources.files, &parsed);

        let conventions = &Conventions {
            is_format_1: project.settings.format == 1,
            ..project.settings.compiler.conventions(project.kind == Kind::Decoded)
        };
        let linking = Linking { project, frameworks, splits, manifest, conventions, options };
        let linked = linking.link(&sources.values, &pending, diagnostics);
        if let Some(record) = &records.table {
            diagnostics.extend(changes::new_empty_pins(&record.digests, &linked.empty_pins));
        }
        if !linked.unused_files.is_empty() {
            pending.retain(|it| !linked.unused_files.contains(&(it.source.path.to_owned(), it.entry().to_owned())));
        }

        let encoder =
            Encoder { project, records, symbols: &linked.symbols, conventions, min_sdk: manifest.min_sdk, options };
        let (encoded_table, mut encoded): (_, Vec<Encoded>) = rayon::join(
            || self.encode_table_early(&linked.table, diagnostics),
            || pending.par_iter().with_max_len(FILES_PER_TASK).map(|it| encoder.encode(it)).collect(),
        );
        for file in &mut encoded {
            diagnostics.append(&mut file.diagnostics);
        }
        diagnostics.sort();
        diagnostics.dedup();
        if diagnostics.iter().any(Diagnostic::is_error) {
            return Err(Error::from_diagnostics(std::mem::take(diagnostics)));
        }
        self.assemble(linked, encoded_table, &pending, encoded, diagnostics)
    }

    /// Encoding a table takes one thread, so a decoded tree's is encoded while the others see to its files. If that fails,
    /// the error is reported when the table is encoded in its turn.
    fn encode_table_early(self, table: &Table, diagnostics: &[Diagnostic]) -> Option<Blob> {
        if self.project.kind != Kind::Decoded || diagnostics.iter().any(Diagnostic::is_error) {
            return None;
        }
        self.records.table.as_ref()?.encode_table(table, &self.project.limits).ok()
    }

    /// `encoded` has an item for each of `pending`.
    fn assemble(
        self,
        mut linked: Linked,
        mut encoded_table: Option<Blob>,
        pending: &[PendingEntry],
        encoded: Vec<Encoded>,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Parts> {
        let (mut files, mut manifest, mut unedited_nine_patches) = (Vec::new(), None, BTreeSet::new());
        for (pending, encoded) in pending.iter().zip(encoded) {
            let name = pending.entry().to_owned();
            if encoded.is_unedited_nine_patch {
                unedited_nine_patches.insert(name.clone());
            }
            manifest = manifest.or(encoded.manifest);
            files.push(EncodedEntry { pending, name, content: encoded.content });
        }
        let has_new_paths = sharing::separate(&mut files, &mut linked, self.records.zip.as_ref())?;
        if has_new_paths {
            encoded_table = None;
        }
        let entries = entries::collect(files, self.project, self.records, diagnostics)?;

        let (Linked { table, symbols, retired, pinned, code_names, .. }, manifest) =
            (linked, manifest.unwrap_or_default());
        let mut parts = Parts {
            table,
            symbols,
            retired,
            pinned,
            code_names,
            encoded_table,
            manifest,
            entries,
            unedited_nine_patches,
        };
        if self.project.kind == Kind::Source {
            versions::add_copies(&mut parts, self.manifest.min_sdk, self.options)?;
        }
        if self.project.kind == Kind::Apktool {
            apktool_visibility::keep_manifest_strings_private(&mut parts, &self.options.limits)?;
        }
        Ok(parts)
    }
}
