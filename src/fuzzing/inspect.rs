//! The tools that only read an APK take one with any damage, and find no difference between it and itself.

use std::io;
use std::path::Path;
use std::sync::LazyLock;

use super::folder::{CLOCKS, OVERLAY};
use super::rom::resolve_all;
use super::{LIMITS, archive_of, open_options, seeds};
use crate::apk::Blob;
use crate::diff::{DiffOptions, Heading, Page};
use crate::find::{FindOptions, Query};
use crate::{Apk, Result, Rom};

/// An entry that an input may replace, and the APK that has it.
struct Site {
    apk: Vec<(String, Blob)>,
    entry: usize,
}

/// An input's first byte chooses among these.
static SITES: LazyLock<Vec<Site>> = LazyLock::new(|| {
    let apks = [CLOCKS[1], OVERLAY, &seeds::read(&seeds::small_apk())].map(seeds::entries_of);
    apks.iter().flat_map(|apk| (0..apk.len()).map(|entry| Site { apk: apk.clone(), entry })).collect()
});

static QUERY: LazyLock<Query> = LazyLock::new(|| Query::regex("[a1]").expect("the pattern is sound"));

pub fn check(input: &[u8]) {
    let Some((&choice, content)) = input.split_first() else { return };
    let Site { apk, entry } = &SITES[usize::from(choice) % SITES.len()];
    let mut damaged = apk.clone();
    damaged[*entry].1 = content.to_vec().into();
    let (original, damaged) = (archive_of(apk.clone()), archive_of(damaged));
    _ = as_apk(&original, &damaged);
    _ = as_rom(&original, &damaged);
}

fn as_apk(original: &Blob, damaged: &Blob) -> Result<()> {
    let open = |file: &Blob| Apk::from_blob(file.clone(), None, &open_options(LIMITS));
    let (original, apk) = (open(original)?, open(damaged)?);
    let differences = apk.diff(&open(damaged)?)?.differences;
    assert!(differences.is_empty(), "it differs from itself: {}", differences[0]);
    _ = apk.lint(&Default::default()).map(|report| report.findings.iter().map(ToString::to_string).collect::<String>());
    _ = original.overlay(&apk, &Default::default());
    Ok(())
}

fn as_rom(original: &Blob, damaged: &Blob) -> Result<()> {
    let open = |file: &Blob| Rom::of_one_apk(file.clone(), Path::new("a.apk"), &open_options(LIMITS));
    let (original, rom) = (open(original)?, open(damaged)?);
    _ = rom.find(&QUERY, &FindOptions { uses: true }, |_, _| Ok(()));
    _ = rom.review_translation(&"es".parse()?, &Default::default(), |_, _| Ok(()));
    _ = resolve_all(&rom, &rom.apps()[0].package);

    let mut page = Page::default();
    original.diff(&rom, &DiffOptions { is_for_page: true, ..DiffOptions::default() }, |app| {
        page.add(app);
        Ok(())
    })?;
    let heading = Heading { old: String::new(), new: String::new(), narrowed_to: None, advice: "" };
    Ok(page.write(&heading, &mut io::sink())?)
}

pub fn seeds() -> Vec<Vec<u8>> {
    (0..).zip(&*SITES).map(|(choice, site)| [vec![choice], seeds::read(&site.apk[site.entry].1)].concat()).collect()
}
