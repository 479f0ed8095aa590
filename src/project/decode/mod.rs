//! An APK or a bare table to a tree.

mod apktool_style;
mod files;
mod metadata;
mod naming;
mod partial;
mod placement;

use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::files::Decoded;
pub(super) use self::files::extension_in_tree;
use self::metadata::{describe_files, usual_raw_text, write_metadata};
pub(crate) use self::naming::dialect_of_entry;
use self::placement::{Placement, ValuesFile};
use super::digests::Digests;
use super::identity::FileHashes;
use super::paths::{APKTOOL_SETTINGS, SETTINGS};
use super::record::{FilesRecord, Stored, TableRecord};
use super::settings::{Compiler, Contents, FORMAT, Original, PackageSettings, Settings};
use super::smali::{self, SmaliOptions};
use super::staging::Staging;
use super::tree::{Sink, Tree};
use crate::FILES_PER_TASK;
use crate::apk::bundle::has_bundle_extension;
use crate::binary::table::{Table, collisions};
use crate::binary::{ResId, to_hex};
use crate::config::LocaleStyle;
use crate::error::{Context, Result, bail};
use crate::model::checks::Baseline;
use crate::model::{Frameworks, Snapshot, TableSource};
use crate::progress::Progress;
use crate::remedy::Remedy;
use crate::symbols::Symbols;
use crate::text::values::{PinDefaults, print_overlayables, print_public, print_values};
use crate::text::{Conventions, Dialect, TextStyle};
use crate::{Diagnostic, Limits};

/// How to decode. Start from `default()` and set fields.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DecodeOptions {
    /// Replace the output folder if it is empty or a decoded tree. Its `.git` is kept.
    pub replace: bool,
    /// Leave the table and the XML compiled, and only unpack.
    pub keep_compiled: bool,
    /// Disassemble the code, by running `baksmali`.
    pub smali: Option<SmaliOptions>,
    /// Leave out `assets/`. If the APK has any, [`build`](crate::build) refuses the tree.
    pub without_assets: bool,
    /// Leave out `res/`, and decode only the manifest. [`build`](crate::build) refuses such a tree.
    pub without_resources: bool,
    /// Whose text and folder names the tree has.
    pub style: TextStyle,
    /// How folders name locales, unless `style` is Apktool's, which has its own way.
    pub locale_style: LocaleStyle,
    /// Where the names of other packages' resources come from.
    pub frameworks: Frameworks,
    /// Bounds on the input.
    pub limits: Limits,
    pub(crate) progress: Progress,
    /// For `verify`, whose tree is never edited: leave out the original's hashes and faults.
    pub(crate) is_never_edited: bool,
}

/// What a decode has to say.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct DecodeReport {
    /// Warnings and hints.
    pub diagnostics: Vec<Diagnostic>,
    /// The entries that could not be decoded, and are in the tree as they were.
    pub undecoded: Vec<String>,
    /// The folders of smali, such as `smali_classes2`.
    pub smali_folders: Vec<String>,
}

/// [`decode`](crate::decode) for an APK that is open already. The snapshot has the frameworks and the limits.
pub(crate) fn decode_opened(apk: &Snapshot, folder: &Path, options: &DecodeOptions) -> Result<DecodeReport> {
    let path = apk.path().unwrap_or(Path::new(""));
    let staging = Staging::new(folder, options.replace, path)?;
    let mut report = apk.naming(decode_into(apk, &staging, options))?;
    if let Some(smali_options) = &options.smali {
        let warnings = smali::disassemble(staging.root(), &report.smali_folders, smali_options, &options.limits);
        report.diagnostics.extend(warnings.in_file(path)?);
    }
    staging.commit().map(|()| report)
}

/// Decodes with no file written. The snapshot has the frameworks and the limits.
pub(crate) fn decode_in_memory(apk: &Snapshot, options: &DecodeOptions) -> Result<(Tree, DecodeReport)> {
    let tree = Mutex::default();
    let report = decode_into(apk, &tree, options)?;
    Ok((tree.into_inner().unwrap_or_else(PoisonError::into_inner), report))
}

/// The folder that Apktool would choose: the file's name without `.apk` or a bundle's extension, in the current folder.
pub(crate) fn default_folder(apk: &Path) -> PathBuf {
    let name = apk.file_name().unwrap_or_default().to_string_lossy();
    let stem =
        if has_bundle_extension(apk) { name.rsplit_once('.').map(|(stem, _)| stem) } else { name.strip_suffix(".apk") };
    stem.map(str::trim).filter(|stem| !stem.is_empty()).map_or(format!("{name}.out"), String::from).into()
}

/// What every file's decoding draws on.
struct Decoder<'a> {
    apk: &'a Snapshot,
    table: &'a Table,
    symbols: &'a Symbols,
    conventions: &'a Conventions,
    sink: &'a dyn Sink,
    options: &'a DecodeOptions,
    /// Of all the text so far.
    text_size: AtomicU64,
}

fn decode_into(apk: &Snapshot, sink: &dyn Sink, options: &DecodeOptions) -> Result<DecodeReport> {
    let archive = apk.archive();
    let keeps_compiled = options.keep_compiled;
    if keeps_compiled && archive.is_none() {
        bail!(InvalidArgument, "a bare table can't be left compiled: there is nothing else to unpack");
    }
    if options.without_resources && keeps_compiled {
        bail!(
            InvalidArgument,
            "the manifest can't both be the only file that is decoded and stay compiled; choose one"
        );
    }
    if options.without_resources && archive.is_none() {
        bail!(InvalidArgument, "only the manifest was asked for, and a bare table has none");
    }
    let record_file = || {
        if let Some(archive) = archive {
            archive.layout()?.save(sink)?;
        }
        if options.is_never_edited { Ok(FileHashes::default()) } else { FileHashes::of(apk.blob()) }
    };
    let (contents, hashes) = rayon::join(|| decode_contents(apk, sink, options), record_file);
    let DecodedContents { mut settings, mut record, report } = contents?;
    let hashes = hashes?;
    settings.original.sha256 = to_hex(&hashes.sha256);
    record.original = Some(hashes);
    let (record, settings) =
        rayon::join(|| record.save(sink), || sink.put(SETTINGS, settings.to_string().into_bytes().into()));
    record.and(settings).map(|()| report)
}

/// What remains to be written once the hashes of the whole file are known.
struct DecodedContents {
    settings: Settings,
    record: FilesRecord,
    report: DecodeReport,
}

/// Writes the visible files, the table's record and the cache.
fn decode_contents(apk: &Snapshot, sink: &dyn Sink, options: &DecodeOptions) -> Result<DecodedContents> {
    let (archive, keeps_compiled) = (apk.archive(), options.keep_compiled);
    let table_source = if keeps_compiled {
        None
    } else {
        let (table_source, frameworks) = rayon::join(|| apk.table_source(), || apk.frameworks());
        let table_source = table_source?;
        frameworks?;
        table_source
    };
    let has_table = table_source.is_some();
    let mut report = DecodeReport { diagnostics: apk.diagnostics(), ..DecodeReport::default() };

    // Files that stay compiled are placed as if there were no table.
    let nothing = (Table::default(), Symbols::new(Vec::new(), Vec::new()), Conventions::default());
    let (table, symbols, conventions) = if keeps_compiled {
        (&nothing.0, &nothing.1, &nothing.2)
    } else {
        (apk.table()?, apk.symbols()?, apk.conventions()?)
    };
    let conventions = &Conventions { style: options.style, ..conventions.clone() };
    let own_package = if keeps_compiled { 0 } else { apk.own_package()? };
    let decoder = Decoder { apk, table, symbols, conventions, sink, options, text_size: AtomicU64::new(0) };
    // A manifest that can't be read is carried as it is, and reported then.
    let min_sdk = apk.manifest().map_or(1, |manifest| manifest.min_sdk);
    let record_table = || table_source.map(|source| apk.in_table(decoder.record_table(source, min_sdk)));
    let write_files = || {
        let mut placement = Placement::new(table, symbols, archive, own_package, keeps_compiled, options)?;
        let left_out = partial::leave_out(&mut placement, options);
        decoder.write_all(&placement).map(|written| (placement, written, left_out))
    };
    let (recorded, written) = rayon::join(record_table, write_files);
    // Any file may be the one that passes the limit on text, so that error is made here, where it names none.
    decoder.count_text(0)?;
    let (placement, Written { mut files, baseline }, left_out) = recorded.transpose().and(written)?;

    let contents = match archive {
        None => Contents::Table,
        Some(_) if keeps_compiled => Contents::CompiledApk,
        Some(_) if has_table && table.packages.is_empty() => Contents::ApkWithEmptyTable,
        Some(_) => Contents::Apk,
    };
    let file = Path::new(apk.path().and_then(Path::file_name).unwrap_or_default());
    let merged_from = apk.is_merged().then(|| file.display().to_string());
    let name = if apk.is_merged() { file.with_extension("apk") } else { file.to_owned() }.display().to_string();
    let packages = table.packages.iter().zip(symbols.own()).zip(placement.package_folders);
    let packages = packages.map(|((package, names), folder)| {
        let has_plain_pins = options.style == TextStyle::Apktool;
        let pins = has_plain_pins.then(|| PinDefaults::for_package(package, names, options.style));
        PackageSettings::of(package, folder, pins)
    });
    let mut settings = Settings {
        format: FORMAT,
        contents,
        left_out,
        style: options.style,
        original: Original {
            name,
            sha256: String::new(),
            merged_from,
            package: apk.manifest().map(|manifest| manifest.package.clone()),
            min_sdk: apk.manifest().map(|manifest| manifest.min_sdk),
        },
        compiler: Compiler::new(conventions.clone(), usual_raw_text(&files)),
        qualifiers: placement.qualifiers,
        packages: packages.collect(),
        ..Settings::default()
    };
    let do_not_compress = archive.map(|archive| describe_files(&files, archive, &mut settings)).unwrap_or_default();
    if options.style == TextStyle::Apktool {
        let versions = files.iter_mut().find_map(|file| file.versions.take()).unwrap_or_default();
        report.diagnostics.extend(versions.warning.clone());
        let text = apktool_style::take_settings(&mut settings, &versions, symbols, &do_not_compress);
        sink.put(APKTOOL_SETTINGS, text.into_bytes().into())?;
    }
    if let Some(smali_options) = &options.smali {
        let entries = files.iter().map(|file| (file.path.as_str(), file.entry));
        settings.smali = smali::choose(entries, smali_options, &options.limits, &mut report.diagnostics)?;
        report.smali_folders = settings.smali.keys().cloned().collect();
    }
    if !keeps_compiled {
        let mut packages = apk.frameworks()?.iter().flat_map(|framework| &framework.table.packages);
        let has_android = packages.any(|package| package.id == ResId::FRAMEWORK);
        report.diagnostics.extend(missing_framework_hint(symbols, has_android));
    }
    let record = FilesRecord { baseline, ..write_metadata(files, apk, has_table, symbols, sink, &mut report)? };
    Ok(DecodedContents { settings, record, report })
}

/// What writing the visible files gives.
struct Written<'a> {
    /// Those that were entries, by path.
    files: Vec<Decoded<'a>>,
    baseline: Option<Baseline>,
}

impl Decoder<'_> {
    fn dialect(&self, package: usize) -> Dialect<'_> {
        Dialect { scope: self.symbols.scope(package), conventions: self.conventions }
    }

    /// Many small files can each stand for much text.
    fn count_text(&self, size: usize) -> Result<()> {
        let limit = self.options.limits.max_size;
        if self.text_size.fetch_add(size as u64, Ordering::Relaxed) + size as u64 > limit {
            bail!(Limit(Size), "it decodes to more than {limit} bytes of text");
        }
        Ok(())
    }

    fn record_table(&self, TableSource { layout, bytes }: TableSource, min_sdk: u16) -> Result<()> {
        let layout = layout.finish(self.table, &bytes, &self.options.limits)?;
        drop(bytes);
        let collisions = collisions::find(self.table, min_sdk);
        TableRecord { layout, digests: Digests::of(self.table).with_names(self.symbols.own()), collisions }
            .save(self.sink)
    }

    fn write_all<'a>(&self, placement: &Placement<'a>) -> Result<Written<'a>> {
        self.options.progress.expect(placement.values.len() + placement.files.len());
        // Collected in two steps, so that the error reported is the first in order, not the first in time.
        let files = || placement.files.par_iter().with_max_len(FILES_PER_TASK).map(|it| self.file(it)).collect();
        let (files, ()): (Vec<_>, _) = rayon::join(files, || self.make_values_folders(placement));
        let mut files = files.into_iter().collect::<Result<Vec<Decoded>>>()?;
        files.sort_unstable_by(|a, b| a.path.cmp(&b.path));

        // The values come last, to keep the other threads busy while one works out the baseline.
        let values = || {
            let lists = || placement.roots.iter().enumerate().try_for_each(|(package, root)| self.lists(package, root));
            let files = placement.values.par_iter().with_max_len(FILES_PER_TASK);
            let (lists, files) = rayon::join(lists, || files.try_for_each(|file| self.values(file)));
            lists.and(files)
        };
        let (baseline, values) = rayon::join(|| self.baseline(&mut files), values);
        Ok(Written { baseline: values.and(baseline)?, files })
    }

    /// Only one folder can be made in `res/` at a time, so threads that each needed one would wait for each other.
    fn make_values_folders(&self, placement: &Placement) {
        for (folder, _) in placement.values.iter().filter_map(|file| file.path.rsplit_once('/')) {
            // A failure is reported with the folder's first file.
            _ = self.sink.make_folder(folder);
        }
    }

    /// The faults that the APK has already. It takes the documents out of `files`.
    fn baseline(&self, files: &mut [Decoded]) -> Result<Option<Baseline>> {
        if self.options.keep_compiled || self.options.is_never_edited {
            return Ok(None);
        }
        let documents = files.iter_mut().filter_map(|file| Some((file.entry.name.as_str(), file.document.take()?)));
        Baseline::with_documents(self.apk, documents.collect()).map(Some)
    }

    /// A package's pins and overlayables.
    fn lists(&self, number: usize, root: &str) -> Result<()> {
        let package = &self.table.packages[number];
        let put = |name: &str, text: String| self.sink.put(&format!("{root}/values/{name}"), text.into_bytes().into());
        if !package.overlayables.is_empty() {
            put("overlayable.xml", print_overlayables(package, self.dialect(number)))?;
        }
        put("public.xml", print_public(package, &self.symbols.own()[number], self.options.style))
    }

    fn values(&self, file: &ValuesFile) -> Result<()> {
        let text = print_values(
            &self.table.packages[file.package],
            &file.sections,
            &self.table.strings,
            self.dialect(file.package),
            &self.options.limits,
        )
        .within(&file.path)?;
        self.count_text(text.len())?;
        self.options.progress.step();
        self.sink.put(&file.path, text.into_bytes().into())
    }
}

fn missing_framework_hint(symbols: &Symbols, has_android: bool) -> Option<Diagnostic> {
    let is_missing = |id: &u8| {
        if *id == ResId::FRAMEWORK { !has_android && !symbols.is_framework() } else { !symbols.has_package_id(*id) }
    };
    let describe =
        |id| if id == ResId::FRAMEWORK { "private Android resources".to_owned() } else { format!("package {id:#04x}") };
    let missing: Vec<String> = symbols.packages_with_unknown_ids().filter(is_missing).map(describe).collect();
    let hint = Diagnostic::note(format!("references to {} stay numeric", missing.join(" and ")));
    (!missing.is_empty()).then(|| hint.with_remedy(Remedy::GiveFramework))
}
