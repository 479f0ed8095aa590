//! What else has to change when an edit lowers `minSdkVersion` or renames the app.
//!
//! This works on entries that are already encoded, so it is the same for a tree, for `set` and for an opened APK.

use std::ops::RangeInclusive;

use crate::apk::NewEntry;
use crate::binary::pool::reads_utf8;
use crate::binary::table::{Table, TableLayout, Variant};
use crate::binary::xml::Xml;
use crate::binary::{CLASS_NAMES, MANIFEST_ENTRY, Manifest, TABLE_ENTRY, full_class_name};
use crate::error::{Context, Result};
use crate::{Diagnostic, Limits};

/// What the manifest said before it was edited, as far as that is known.
#[derive(Default)]
pub struct EarlierManifest<'a> {
    pub package: Option<&'a str>,
    pub min_sdk: Option<u16>,
}

/// Brings the table and the XML files in line with the manifest, if that was edited.
pub fn follow_manifest(
    entries: &mut [NewEntry],
    earlier: &EarlierManifest,
    manifest: &Manifest,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<()> {
    // A manifest that is missing or can't be read says nothing.
    if manifest.package.is_empty() {
        return Ok(());
    }
    let is_renamed = earlier.package.is_some_and(|package| package != manifest.package);
    let may_be_lowered = earlier.min_sdk.is_none_or(|min_sdk| manifest.min_sdk < min_sdk);
    if !is_renamed && !may_be_lowered {
        return Ok(());
    }
    if let Some(entry) = entries.iter_mut().find(|entry| entry.name == TABLE_ENTRY) {
        follow_in_table(entry, earlier, manifest, limits, diagnostics).within(TABLE_ENTRY)?;
    }
    if may_be_lowered && earlier.min_sdk.is_some() && !reads_utf8(manifest.min_sdk) {
        for entry in entries.iter_mut() {
            let name = entry.name.clone();
            encode_xml_for(manifest.min_sdk, entry, limits).within(&name)?;
        }
    }
    if is_renamed && let Some(entry) = entries.iter().find(|entry| entry.name == MANIFEST_ENTRY) {
        let xml = Xml::read(&entry.content.bytes()?, limits).within(MANIFEST_ENTRY)?;
        diagnostics.extend(relative_class_warning(&xml, &manifest.package));
    }
    Ok(())
}

fn follow_in_table(
    entry: &mut NewEntry,
    earlier: &EarlierManifest,
    manifest: &Manifest,
    limits: &Limits,
    diagnostics: &mut Vec<Diagnostic>,
) -> Result<()> {
    limits.check_resource_size("it has", entry.content.len())?;
    let (mut table, layout) = Table::read_unfinished(&entry.content.bytes()?, limits)?;
    let mut layout = layout.without_residue(&table);
    let Manifest { package, min_sdk, .. } = manifest;
    let mut notes = Vec::new();

    if let Some(old_name) = earlier.package
        && old_name != package
        && rename_package(&mut table, old_name, package)
    {
        notes.push(format!("the table's package is renamed to {package}, as the manifest's is"));
    }
    let mut is_encoded_anew = false;
    if earlier.min_sdk.is_none_or(|earlier| *min_sdk < earlier) {
        is_encoded_anew = layout.fit_chunks_to(*min_sdk);
    }
    // Many APKs state no `minSdkVersion` and use UTF-8, so the rest is only for one that is known to be lowered.
    if let Some(earlier_sdk) = earlier.min_sdk
        && *min_sdk < earlier_sdk
    {
        is_encoded_anew |= layout.fit_pools_to(*min_sdk);
        if add_implied_versions(&mut table, &mut layout, *min_sdk + 1..=earlier_sdk) {
            notes.push(format!("configurations that API {min_sdk} does not know get the -vN that they imply"));
        }
    }
    if is_encoded_anew {
        notes.push(format!("the table is encoded anew, so that API {min_sdk} can read it"));
    }
    if !notes.is_empty() {
        entry.content = table.write_within(&layout, limits)?.into();
        diagnostics.extend(notes.into_iter().map(Diagnostic::note));
    }
    Ok(())
}

/// `getIdentifier(name, type, getPackageName())` finds a resource only if the table has the app's name. A table that had
/// another name from the start keeps it. Returns whether any package was renamed.
fn rename_package(table: &mut Table, old_name: &str, new_name: &str) -> bool {
    if table.packages.iter().any(|package| package.name == new_name) {
        return false;
    }
    let mut ids = Vec::new();
    for package in table.packages.iter_mut().filter(|package| package.name == old_name) {
        new_name.clone_into(&mut package.name);
        ids.push(package.id);
    }
    for library in table.packages.iter_mut().flat_map(|package| &mut package.libraries) {
        if library.name == old_name && ids.contains(&library.id) {
            new_name.clone_into(&mut library.name);
        }
    }
    !ids.is_empty()
}

/// aapt2 leaves `-v21` off `anydpi` if `minSdkVersion` is 21 or more. An older device would misread that qualifier, so
/// the version comes back once it is needed. Returns whether any did.
fn add_implied_versions(table: &mut Table, layout: &mut TableLayout, needed: RangeInclusive<u16>) -> bool {
    let mut is_changed = false;
    for variant in &mut layout.variants {
        let implied = variant.config.implied_sdk_version();
        if variant.config.sdk_version() >= implied || !needed.contains(&implied) {
            continue;
        }
        let versioned = Variant { config: variant.config.with_sdk_version(implied), ..variant.clone() };
        for table_type in table.packages.iter_mut().flat_map(|package| &mut package.types) {
            let Some(at) = table_type.groups.iter().position(|group| group.variant == *variant) else { continue };
            let unversioned = table_type.groups.remove(at);
            let group = table_type.group_or_insert(&versioned);
            // Where both have a value, the one with the version has always won.
            for entry in unversioned.entries {
                if group.entry(entry.index).is_none() {
                    group.put(entry);
                }
            }
            is_changed = true;
        }
        *variant = versioned;
    }
    is_changed
}

/// Encodes an entry again if it is compiled XML that this API level can't read. Assets and raw files are the app's own
/// business, and a file that can't be decoded is carried as it is.
fn encode_xml_for(min_sdk: u16, entry: &mut NewEntry, limits: &Limits) -> Result<()> {
    if entry.name.starts_with("assets/")
        || entry.name.starts_with("res/raw")
        || entry.content.len() > limits.max_resource_size
        || !Xml::is_compiled_entry(&entry.name, &entry.content.head()?)
    {
        return Ok(());
    }
    let Ok((xml, mut layout)) = Xml::read_exactly(&entry.content.bytes()?, limits) else { return Ok(()) };
    if layout.form.fit_to(min_sdk) {
        entry.content = xml.write(&layout)?.into();
    }
    Ok(())
}

/// Android puts the package before a class name such as `.Main`, and the code has not moved with the package.
fn relative_class_warning(xml: &Xml, package: &str) -> Option<Diagnostic> {
    for (_, element) in xml.elements() {
        for attribute in &element.attributes {
            let names = (xml.strings.text(element.name), xml.strings.text(attribute.name));
            if CLASS_NAMES.contains(&names)
                && let Some(class) = xml.strings.text_of(attribute.value)
                && full_class_name(package, class) != class
            {
                let message =
                    format!("the package is renamed, so Android now looks for the class `{class}` in {package}");
                let help = "unless the code moved too, write each class name in full".to_owned();
                return Some(Diagnostic::warning(message).with_help(help).in_file(MANIFEST_ENTRY));
            }
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Apk;
    use crate::apk::Plan;
    use crate::binary::pool::Encoding;
    use crate::binary::table::layout::{Offsets, PackagePart, TypeForm};
    use crate::model::Element;

    /// Has sparse chunks and UTF-8 pools, and needs API 32.
    fn sparse() -> Apk {
        Apk::open(concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/apks/tricky-compact.apk"), &Default::default())
            .unwrap()
    }

    /// The same as aapt2 encodes it for API 34.
    fn compact() -> Apk {
        let apk = with_min_sdk(sparse(), 34);
        let (table, mut layout) = table_of(&apk);
        for part in &mut layout.packages[0].parts {
            if let PackagePart::Type(chunk) = part {
                chunk.form = TypeForm { is_compact: true, offsets: Offsets::Dense16, ..chunk.form };
            }
        }
        let manifest = NewEntry::new(MANIFEST_ENTRY, apk.read_entry(MANIFEST_ENTRY).unwrap(), true);
        let entries = vec![manifest, NewEntry::new(TABLE_ENTRY, table.write(&layout).unwrap(), true)];
        let mut bytes = Vec::new();
        Plan::new(entries, None).unwrap().write(&mut bytes, false).unwrap();
        Apk::from_bytes(bytes, &Default::default()).unwrap()
    }

    /// The APK as it is saved after an edit to its manifest.
    fn edited(mut apk: Apk, edit: impl FnOnce(&mut Element)) -> Apk {
        let mut manifest = apk.manifest().unwrap();
        edit(&mut manifest);
        apk.set_manifest(manifest).unwrap();
        Apk::from_bytes(apk.to_bytes(&Default::default()).unwrap().bytes, &Default::default()).unwrap()
    }

    fn with_min_sdk(apk: Apk, level: i32) -> Apk {
        edited(apk, |root| root.child_mut("uses-sdk").unwrap().set_attribute("android:minSdkVersion", level))
    }

    fn table_of(apk: &Apk) -> (Table, TableLayout) {
        Table::read_exactly(&apk.read_entry(TABLE_ENTRY).unwrap(), &Limits::default()).unwrap()
    }

    fn has_form(apk: &Apk, is_it: impl Fn(TypeForm) -> bool) -> bool {
        let parts = &table_of(apk).1.packages[0].parts;
        parts.iter().any(|part| matches!(part, PackagePart::Type(chunk) if is_it(chunk.form)))
    }

    #[test]
    fn each_form_of_a_chunk_goes_just_below_the_level_that_reads_it() {
        for (level, is_kept) in [(34, true), (33, false)] {
            let apk = with_min_sdk(compact(), level);
            assert_eq!(has_form(&apk, |form| form.is_compact), is_kept);
            assert_eq!(has_form(&apk, |form| form.offsets == Offsets::Dense16), is_kept);
        }
        for (level, is_kept) in [(26, true), (25, false)] {
            assert_eq!(has_form(&with_min_sdk(sparse(), level), |form| form.offsets == Offsets::Sparse), is_kept);
        }
    }

    #[test]
    fn the_table_and_xml_leave_utf8_below_api_7() {
        for (level, encoding) in [(7, Encoding::Utf8), (6, Encoding::Utf16)] {
            let apk = with_min_sdk(sparse(), level);
            let layout = table_of(&apk).1;
            let main =
                Xml::read_exactly(&apk.read_entry("res/layout/main.xml").unwrap(), &Limits::default()).unwrap().1;
            assert_eq!(
                [layout.value_form, layout.packages[0].key_form, main.form].map(|it| it.encoding),
                [encoding; 3]
            );
        }
    }

    #[test]
    fn the_table_takes_the_manifests_new_package() {
        let apk = edited(sparse(), |root| root.set_attribute("package", "org.example.clone"));
        assert_eq!(table_of(&apk).0.packages[0].name, "org.example.clone");
    }
}
