//! The files that describe the others: `arscribe.toml`, `arscribe.symbols`, the record and the cache.

use super::DecodeReport;
use super::files::Decoded;
use crate::apk::{Archive, KeyMaterial};
use crate::binary::TABLE_ENTRY;
use crate::error::Result;
use crate::model::Snapshot;
use crate::project::cache::{self, Cached};
use crate::project::paths::{DIST, SYMBOLS};
use crate::project::record::{FileKey, FilesRecord, XmlRecord, nine_patch_digest};
use crate::project::settings::{FileSettings, Settings, Uncompressed};
use crate::project::tree::Sink;
use crate::symbols::{Symbols, print_listing};
use crate::text::TextStyle;
use crate::text::document::RawText;

/// Git must not convert line ends: assets and signatures are exact bytes.
const GIT_ATTRIBUTES: &str = "* -text\n";

/// The setting that most XML files fit.
pub(super) fn usual_raw_text(files: &[Decoded]) -> RawText {
    let misfits = |setting: &RawText| {
        files.iter().filter(|file| file.xml.as_ref().is_some_and(|(_, fits)| !fits.contains(setting))).count()
    };
    RawText::ALL.into_iter().min_by_key(misfits).unwrap_or_default()
}

/// Adds to the settings whatever the files' paths don't imply. Returns the part that Apktool's style has in
/// `doNotCompress` instead.
pub(super) fn describe_files(files: &[Decoded], archive: &Archive, settings: &mut Settings) -> Vec<String> {
    // Where entries share a name, `uncompressed` describes the first, and `[files]` any that differ from it. The table
    // is always a first, which matters since it has no file to be listed under.
    let first_of_name = archive
        .entries()
        .iter()
        .filter(|entry| archive.find(&entry.name).is_some_and(|first| std::ptr::eq(first, *entry)));
    let methods = first_of_name.filter(|it| !it.is_directory()).map(|it| (it.name.as_str(), it.is_stored()));
    settings.uncompressed = Uncompressed::describing(methods.clone());
    let mut do_not_compress = Vec::new();
    if settings.style == TextStyle::Apktool {
        do_not_compress = settings.uncompressed.take_apktool_items(methods);
    }
    let mut listed = settings.uncompressed.clone();
    do_not_compress.iter().for_each(|item| listed.add_apktool_item(item, std::iter::empty()));
    for file in files {
        if let Some(versions) = &file.versions {
            settings.uses_sdk = versions.edits.uses_sdk_place;
        }
        let fitting =
            file.xml.as_ref().map(|(_, fits)| fits).filter(|fits| !fits.contains(&settings.compiler.raw_text));
        let is_stored = file.entry.is_stored();
        let is_implied = listed.contains(&file.entry.name) == is_stored;
        let described = FileSettings {
            raw_text: fitting.map(|fits| fits[0]),
            uncompressed: if is_implied { None } else { Some(is_stored) },
            ..file.settings.clone()
        };
        if described != FileSettings::default() || is_misplaced_key(file) {
            settings.files.insert(file.path.clone(), described);
        }
    }
    do_not_compress
}

/// `build` keeps such a key out unless the original had it. Being listed says so, even once `.arscribe/` is gone.
fn is_misplaced_key(file: &Decoded) -> bool {
    let is_elsewhere = file.xml.is_none() && !["res/", "assets/"].iter().any(|folder| file.path.starts_with(folder));
    is_elsewhere && matches!(KeyMaterial::of(&file.entry.content()), Ok(Some(_)))
}

/// Writes the cache, the symbols and git's files, and returns the record of the files. `has_table` says whether the
/// table was decoded.
pub(super) fn write_metadata(
    files: Vec<Decoded>,
    apk: &Snapshot,
    has_table: bool,
    symbols: &Symbols,
    sink: &dyn Sink,
    report: &mut DecodeReport,
) -> Result<FilesRecord> {
    let mut cached = Vec::new();
    // Otherwise it is among the files.
    if has_table {
        let stream = apk.archive().and_then(|archive| archive.find(TABLE_ENTRY)?.stream());
        cached.push(Cached { key: FileKey::table(), stream, nine_patch: None });
    }
    let mut record = FilesRecord::default();
    for file in files {
        if let Some(reason) = file.undecoded {
            report
                .diagnostics
                .push(reason.to_warning(|cause| format!("carried undecoded: {cause}")).in_file(&file.entry.name));
            report.undecoded.push(file.entry.name.clone());
        }
        let key = FileKey::new(&file.path, &file.entry.name);
        let flaws = file.xml.as_ref().and_then(|(layout, _)| layout.flaws.summary());
        report.diagnostics.extend(flaws.map(|flaws| crate::model::passed_over(&file.entry.name, flaws)));
        if let Some((layout, _)) = file.xml {
            record.xml.push(XmlRecord { key: key.clone(), layout });
        }
        if let Some(nine_patch) = &file.nine_patch {
            record.nine_patches.push(nine_patch_digest(&key, nine_patch.source_hash));
        }
        cached.push(Cached { key, stream: file.entry.stream(), nine_patch: file.nine_patch.map(|it| it.cached) });
    }
    // Resources that share one entry have a file each, and all those have the entry's key. One of them is kept: for the
    // cache, one that was decoded as a nine-patch, if any was.
    record.xml.sort_by(|a, b| a.key.cmp(&b.key));
    record.xml.dedup_by(|a, b| a.key == b.key);
    record.nine_patches.sort_unstable();
    record.nine_patches.dedup();
    cached.sort_by(|a, b| (&a.key, a.nine_patch.is_none()).cmp(&(&b.key, b.nine_patch.is_none())));
    cached.dedup_by(|a, b| a.key == b.key);
    let externals = symbols.used_externals();
    if !externals.is_empty() {
        let header = "# The names that this tree uses from its frameworks and libraries.\n";
        sink.put(SYMBOLS, (header.to_owned() + &print_listing(&externals)).into_bytes().into())?;
    }
    sink.put(".gitattributes", GIT_ATTRIBUTES.as_bytes().to_vec().into())?;
    // A tree that this one replaces hands on its own `.gitignore` instead.
    sink.put(".gitignore", format!("/{DIST}/\n").into_bytes().into())?;
    cache::save(cached, sink)?;
    Ok(record)
}
