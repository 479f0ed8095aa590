//! Keeps private keys out of an APK, and warns of new files that hardly belong in one.
//!
//! | entry | under `assets/`, or a raw resource | elsewhere |
//! |---|---|---|
//! | the key that the APK is signed with | kept out | kept out |
//! | another key or keystore that the original didn't hold | a warning | kept out |
//! | any other new file | | a warning, unless APKs usually have files there |
//!
//! An entry is kept out with a warning. If the APK can't do without it, that is an error.

use std::collections::BTreeSet;

use foldhash::HashMap;
use rayon::prelude::*;

use super::files::possible_path;
use super::signature::{Lineage, Signing};
use crate::FILES_PER_TASK;
use crate::apk::{KeyMaterial, Plan, PlannedContent, is_code, is_signature_file};
use crate::binary::table::Table;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Context, Error, Result};
use crate::symbols::ResourceType;
use crate::{Diagnostic, Limits};

const HOW_TO_IGNORE: &str = "in a tree, move it out, or list it under `ignore` in arscribe.toml";

pub(super) struct Screening<'a> {
    pub signing: &'a Signing,
    pub lineage: Lineage,
    /// Whether the plan has the layout of an original. Without one, nothing says which files are new.
    pub knows_original: bool,
    /// The entries that count as the original's, whatever the layout says.
    pub inherited: &'a BTreeSet<String>,
}

#[derive(Clone, Copy)]
enum Suspicion {
    SigningKey,
    Key(KeyMaterial),
    UnusualPlace,
}

/// Whether APKs usually have an entry of such a name.
pub fn is_usual_place(entry: &str) -> bool {
    match entry.split_once('/') {
        Some(("lib", rest)) => rest.contains('/'),
        Some((folder, _)) => ["res", "assets", "META-INF", "kotlin"].contains(&folder),
        None => [MANIFEST_ENTRY, TABLE_ENTRY].contains(&entry) || is_code(entry) || is_signature_file(entry),
    }
}

/// Scripts for Apktool's trees put files in `unknown/`, which in other trees is a folder like any other.
fn advice_on_place(entry: &str) -> String {
    match entry.strip_prefix("unknown/") {
        Some(meant) => format!("unknown/ means the APK's top level only in Apktool's trees; here, move it to {meant}"),
        None => HOW_TO_IGNORE.to_owned(),
    }
}

impl Screening<'_> {
    /// The plan without the entries that must stay out.
    pub fn apply(&self, plan: Plan, diagnostics: &mut Vec<Diagnostic>) -> Result<Plan> {
        if plan.is_exact() && !self.signing.has_key() && self.lineage != Lineage::Overlay {
            return Ok(plan);
        }
        let entries = plan.contents();
        let suspicions: Vec<Result<Option<Suspicion>>> =
            entries.par_iter().with_max_len(FILES_PER_TASK).map(|it| self.examine(it).within(it.name)).collect();
        let mut suspects = Vec::new();
        for (entry, suspicion) in entries.iter().zip(suspicions) {
            suspects.extend(suspicion?.map(|suspicion| (entry, suspicion)));
        }
        if suspects.is_empty() {
            return Ok(plan);
        }

        let resource_files = resource_files(&entries);
        let (mut kept_out, mut errors) = (BTreeSet::new(), Vec::new());
        for (entry, suspicion) in suspects {
            let resource_type = resource_files.get(entry.name).copied();
            let is_shipped = entry.name.starts_with("assets/") || resource_type == Some(ResourceType::Raw);
            let what = match suspicion {
                Suspicion::UnusualPlace => {
                    if resource_type.is_none() {
                        let warning = Diagnostic::warning("this new file is packed, although APKs have none like it");
                        diagnostics.push(warning.with_help(advice_on_place(entry.name)).in_file(entry.name));
                    }
                    continue;
                }
                Suspicion::Key(kind) if is_shipped => {
                    let warning = Diagnostic::warning(format!("this is {kind}, and whoever gets the APK gets it too"));
                    diagnostics.push(warning.in_file(entry.name));
                    continue;
                }
                Suspicion::Key(kind) => kind.to_string(),
                Suspicion::SigningKey => "the signing key".to_owned(),
            };
            if resource_type.is_some() || [MANIFEST_ENTRY, TABLE_ENTRY].contains(&entry.name) || is_code(entry.name) {
                let error = Diagnostic::error(format!("this is {what}, which must not go into the APK"));
                errors.push(
                    error.with_help("remove it, or put another file in its place".to_owned()).in_file(entry.name),
                );
            } else {
                diagnostics.push(Diagnostic::warning(format!("this is {what}, so it is left out")).in_file(entry.name));
                kept_out.insert(entry.name.to_owned());
            }
        }
        if !errors.is_empty() {
            return Err(Error::from_diagnostics(errors));
        }
        Ok(if kept_out.is_empty() { plan } else { plan.without(|name| kept_out.contains(name)) })
    }

    fn examine(&self, entry: &PlannedContent) -> Result<Option<Suspicion>> {
        let is_inherited = self.inherited.contains(entry.name);
        // All that an overlay holds is an edit of its target.
        let is_new = !is_inherited && (entry.is_new_content || self.lineage == Lineage::Overlay);
        let key = if is_new || self.signing.has_key() { KeyMaterial::of(entry.content)? } else { None };
        if key.is_some() && self.is_signing_key(entry)? {
            return Ok(Some(Suspicion::SigningKey));
        }
        Ok(match key {
            // Libraries bring their trusted roots along, so the unknown original may well have had this file.
            Some(KeyMaterial::TrustStore) if !self.knows_original => None,
            Some(kind) if is_new => Some(Suspicion::Key(kind)),
            _ if self.knows_original && entry.is_new_name && !is_inherited && !is_usual_place(entry.name) => {
                Some(Suspicion::UnusualPlace)
            }
            _ => None,
        })
    }

    #[cfg_attr(not(feature = "sign"), expect(unused_variables, reason = "there is no key to compare with"))]
    fn is_signing_key(&self, entry: &PlannedContent) -> Result<bool> {
        #[cfg(feature = "sign")]
        if let Signing::Sign(key) = self.signing {
            return Ok(key.is_in(&entry.content.bytes()?));
        }
        Ok(false)
    }
}

/// The type of each resource's file, by entry. The entry's name doesn't tell, since it may be obfuscated.
fn resource_files(entries: &[PlannedContent]) -> HashMap<String, ResourceType> {
    let limits = Limits::default();
    let read = |entry: &PlannedContent| {
        limits.check_resource_size("it has", entry.content.len())?;
        Table::read(&entry.content.bytes()?, &limits)
    };
    // A table that can't be read, as one that stayed compiled may be, names no file.
    let table =
        entries.iter().find(|entry| entry.name == TABLE_ENTRY).and_then(|entry| read(entry).ok()).unwrap_or_default();
    let mut files = HashMap::default();
    for (_, kind) in table.types() {
        let resource_type = ResourceType::of(kind);
        for entry in kind.groups.iter().flat_map(|group| &group.entries) {
            if let Some(path) = possible_path(resource_type, &entry.body, &table.strings) {
                files.insert(path.to_owned(), resource_type);
            }
        }
    }
    files
}
