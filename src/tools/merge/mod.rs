//! A base APK and its splits, to one APK: see [`Apk::merge`].

mod bundles;
mod entries;
mod input;
mod manifest;
mod parts;
mod table;

use std::path::Path;

use self::entries::MergedEntries;
pub(crate) use self::input::ReadOnlyInput;
use self::parts::SplitApp;
use crate::apk::NewEntry;
use crate::binary::table::TableLayout;
use crate::binary::xml::XmlLayout;
use crate::binary::{MANIFEST_ENTRY, Manifest, TABLE_ENTRY};
use crate::error::{Context, Result};
use crate::model::checks::{Baseline, Original};
use crate::model::{Draft, DraftContents, History, Lineage, Snapshot, TableSource};
use crate::{Apk, Diagnostic, OpenOptions};

/// What [`Apk::merge`] made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Merged {
    /// The whole app, not saved yet. It needs a new signature to be installed. What merging did to the base is not among
    /// the changes that saving lists.
    pub apk: Apk,
    /// The names of the splits that went into it, such as `config.xhdpi`.
    pub splits: Vec<String>,
    /// Warnings and notes, those of each input's [`Apk::diagnostics`] first.
    pub diagnostics: Vec<Diagnostic>,
}

impl Apk {
    /// Joins a base APK and its splits, given in any order. Edits that are not saved yet count, and resources keep their
    /// ids. The result has the frameworks and limits that the base was opened with.
    ///
    /// It is an error if there is no base or more than one, or if a split is of another app, version or build.
    ///
    /// ```
    /// # use arscribe::Apk;
    /// let base = Apk::open("testdata/apks/split-base.apk", &Default::default())?;
    /// let density = Apk::open("testdata/apks/split-config.xhdpi.apk", &Default::default())?;
    ///
    /// let mut merged = Apk::merge([&base, &density])?;
    /// assert_eq!(merged.splits, ["config.xhdpi"]);
    /// let unsigned = merged.apk.to_bytes(&Default::default())?.bytes;
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn merge<'a>(apks: impl IntoIterator<Item = &'a Self>) -> Result<Merged> {
        let apks: Vec<&Self> = apks.into_iter().collect();
        let app = SplitApp::of(&apks)?;
        let (base, mut warnings) = (&app.base, Vec::new());
        let layout = table_layout(base.apk).within(&base.label)?;
        let mut table = base.apk.table().within(&base.label)?.clone();
        let mut entries = MergedEntries::of_base(base, &mut warnings);
        for split in &app.splits {
            let mut add_split = || {
                let new_paths = entries.add_split(split, &mut warnings)?;
                table::join(&mut table, split.apk.table()?, &new_paths)
            };
            let losses = add_split().within(&split.label)?;
            warnings.extend(losses.into_iter().map(|warning| warning.in_file(&split.label)));
        }
        warnings.extend(manifest::missing_splits(&app));

        let manifest = manifest::merge(&app, &mut warnings);
        entries.put(NewEntry::new(MANIFEST_ENTRY, manifest.write(&XmlLayout::utf16()).within(MANIFEST_ENTRY)?, false));
        if !table.packages.is_empty() {
            entries.put(NewEntry::new(TABLE_ENTRY, table.write(&layout).within(TABLE_ENTRY)?, true));
        }
        let history = History {
            layout: Some(base.archive.layout().within(&base.label)?),
            lineage: Lineage::Merged,
            original: Some(faults_of(&app)?),
            ..History::default()
        };
        let contents = DraftContents::Entries(entries.by_name.into_values().collect());
        let draft = Draft { contents, manifest: Manifest::of(&manifest), history };
        Ok(Merged {
            apk: Self::from_new_draft(draft, &base.apk.open_options())?,
            splits: app.splits.iter().filter_map(|split| split.split_name().map(str::to_owned)).collect(),
            diagnostics: [super::diagnostics_of_all(apks), warnings].concat(),
        })
    }

    /// [Merges](Self::merge) the APKs at these paths. Each is an APK, a folder of them, or an `.apks`, `.xapk` or `.apkm`
    /// file. Of bundletool's output only the first variant's splits are taken, and a note names what is not.
    pub fn merge_paths(paths: impl IntoIterator<Item = impl AsRef<Path>>, options: &OpenOptions) -> Result<Merged> {
        let (mut apks, mut passed_over) = (Vec::new(), Vec::new());
        for path in paths {
            apks.extend(bundles::open_all(path.as_ref(), options, &mut passed_over)?);
        }
        let mut merged = Self::merge(&apks)?;
        merged.diagnostics.extend(passed_over);
        Ok(merged)
    }
}

fn faults_of(app: &SplitApp) -> Result<Original> {
    let mut baseline = Baseline::default();
    for part in [&app.base].into_iter().chain(&app.splits) {
        baseline.join(Baseline::of(part.apk).within(&part.label)?);
    }
    Ok(Original::Splits(baseline.into()))
}

/// How the base's table is laid out, so that the merged one differs from it no more than it must.
fn table_layout(base: &Snapshot) -> Result<TableLayout> {
    let Some(TableSource { layout, bytes }) = base.table_source()? else { return Ok(TableLayout::default()) };
    base.in_table(layout.finish(base.table()?, &bytes, base.limits()))
}
