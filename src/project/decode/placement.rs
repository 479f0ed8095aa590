//! Where in the tree each value and each entry goes.

use std::cell::LazyCell;
use std::sync::Arc;

use foldhash::HashSet;
use indexmap::IndexMap;

use super::{DecodeOptions, apktool_style};
use crate::apk::{Archive, Entry};
use crate::binary::table::{self, Table, Variant};
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::error::{Result, bail};
use crate::model::files::{entry_suffix, file_of};
use crate::project::folders::FolderNamer;
use crate::project::paths::{PACKAGES, PathChooser, RESOURCES, is_portable_name};
use crate::project::settings::Qualifiers;
use crate::symbols::{PRIVATE_ATTR, ResourceType, Symbol, Symbols};
use crate::text::TextStyle;
use crate::text::values::{Section, file_name, take_unusual_ids};

pub(super) struct Placement<'a> {
    /// For each package, its name under `packages/` and the path of its `res`.
    pub package_folders: Vec<Option<String>>,
    pub roots: Vec<String>,
    pub qualifiers: Qualifiers,
    pub values: Vec<ValuesFile<'a>>,
    pub files: Vec<File<'a>>,
}

pub(super) struct ValuesFile<'a> {
    pub package: usize,
    pub path: String,
    pub sections: Vec<Section<'a>>,
}

pub(super) struct File<'a> {
    pub entry: &'a Entry,
    /// The package whose names its XML uses.
    pub package: usize,
    pub purpose: Purpose<'a>,
}

/// The path of a resource folder, and the one that `build` would give it.
pub(super) struct Folder {
    pub in_tree: String,
    pub in_apk: String,
}

/// What an entry is to the app, which decides where it goes and whether it is decoded.
pub(super) enum Purpose<'a> {
    Manifest,
    /// Its extension depends on its content.
    ResourceFile {
        folder: Arc<Folder>,
        symbol: &'a Symbol,
        uses_feature_flags: bool,
    },
    /// `may_be_xml` for an entry under `res/` that the table doesn't name as a file.
    Other {
        path: String,
        may_be_xml: bool,
    },
}

impl<'a> Placement<'a> {
    pub fn new(
        table: &'a Table,
        symbols: &'a Symbols,
        archive: Option<&'a Archive>,
        main: usize,
        keeps_compiled: bool,
        options: &DecodeOptions,
    ) -> Result<Self> {
        let package_folders = package_folders(table, main);
        let root = |folder: &Option<String>| {
            folder.as_ref().map_or(RESOURCES.to_owned(), |it| format!("{PACKAGES}/{it}/{RESOURCES}"))
        };
        let roots: Vec<String> = package_folders.iter().map(root).collect();
        let is_apktool_style = options.style == TextStyle::Apktool;
        let mut namer =
            if is_apktool_style { FolderNamer::like_apktool() } else { FolderNamer::new(options.locale_style) };
        let (mut values, mut files) = (IndexMap::<String, (usize, Vec<Section>)>::new(), Vec::new());
        for (number, package) in table.packages.iter().enumerate() {
            for (kind, group) in
                package.types.iter().flat_map(|kind| kind.groups.iter().map(move |group| (kind, group)))
            {
                if group.entries.is_empty() {
                    continue;
                }
                let (resource_type, suffix) = (ResourceType::of(kind), namer.suffix(&group.variant.config));
                let may_have_files = if holds_files(resource_type, &group.variant) { archive } else { None };
                let folder = LazyCell::new(|| {
                    let in_apk = format!("{RESOURCES}/{resource_type}{}", entry_suffix(&group.variant.config));
                    Arc::new(Folder { in_tree: format!("{}/{resource_type}{suffix}", roots[number]), in_apk })
                });
                let mut entries = Vec::with_capacity(group.entries.len());
                for value in &group.entries {
                    let symbol = || symbols.own()[number].by_id(package.id_of(kind, value.index));
                    match may_have_files
                        .and_then(|archive| file_of(resource_type, &value.body, &table.strings, archive).zip(symbol()))
                    {
                        None => entries.push(value),
                        Some((entry, symbol)) => {
                            let purpose = Purpose::ResourceFile {
                                folder: Arc::clone(&folder),
                                symbol,
                                uses_feature_flags: value.uses_feature_flags,
                            };
                            files.push(File { entry, package: number, purpose });
                        }
                    }
                }
                let mut add = |name: &str, entries: Vec<_>| {
                    if !entries.is_empty() {
                        let path = format!("{}/values{suffix}/{name}", roots[number]);
                        let section = Section { kind, variant: &group.variant, entries };
                        values.entry(path).or_insert((number, Vec::new())).1.push(section);
                    }
                };
                if resource_type == ResourceType::Id && !is_apktool_style {
                    let unusual = take_unusual_ids(&mut entries, &table.strings);
                    for (name, ids) in ["ids_other.xml", "ids_rare.xml"].into_iter().zip(unusual) {
                        add(name, ids);
                    }
                }
                if is_apktool_style && kind.name == PRIVATE_ATTR {
                    add("attrs-private.xml", entries);
                } else {
                    add(&file_name(resource_type), entries);
                }
            }
        }
        if let Some(archive) = archive {
            place_others(archive, main, keeps_compiled, options.style, &mut files);
        }
        // Each resource gets a file of its own, so a table can multiply an entry.
        let limits = &options.limits;
        if files.iter().fold(0u64, |size, file| size.saturating_add(file.entry.size)) > limits.max_size {
            bail!(Limit(Size), "its files expand to more than {} bytes", limits.max_size);
        }
        if files.len() + values.len() > limits.max_entries {
            bail!(Limit(Entries), "it decodes to more than {} files", limits.max_entries);
        }
        // A dex file takes as long as hundreds of resources, so it must not come last.
        files.sort_by_key(|file| file.entry.size < 1 << 20);
        let values =
            values.into_iter().map(|(path, (package, sections))| ValuesFile { package, path, sections }).collect();
        Ok(Self { package_folders, roots, qualifiers: namer.qualifiers, values, files })
    }
}

/// A folder's name can't say a feature flag or a repeat, so such a group's paths stay values.
fn holds_files(resource_type: ResourceType, variant: &Variant) -> bool {
    resource_type.may_be_file() && variant.flag.is_none() && variant.copy == 0
}

fn place_others<'a>(
    archive: &'a Archive,
    package: usize,
    keeps_compiled: bool,
    style: TextStyle,
    files: &mut Vec<File<'a>>,
) {
    let mut placed: HashSet<*const Entry> = files.iter().map(|file| file.entry as *const Entry).collect();
    if !keeps_compiled {
        placed.extend(
            [TABLE_ENTRY, MANIFEST_ENTRY].into_iter().filter_map(|name| archive.find(name)).map(std::ptr::from_ref),
        );
        files.extend(archive.find(MANIFEST_ENTRY).map(|entry| File { entry, package, purpose: Purpose::Manifest }));
    }
    let mut chooser = PathChooser::new(keeps_compiled);
    for entry in
        archive.entries().iter().filter(|entry| !entry.is_directory() && !placed.contains(&std::ptr::from_ref(entry)))
    {
        let may_be_xml = !keeps_compiled && entry.name.starts_with("res/") && !entry.name.starts_with("res/raw");
        let path = match style {
            TextStyle::Arscribe => chooser.choose(&entry.name),
            TextStyle::Apktool => {
                let wanted = apktool_style::path_of(&entry.name, keeps_compiled);
                // The record tells entries of one name apart only if all but the first are relocated.
                let is_repeat = archive.find(&entry.name).is_some_and(|first| !std::ptr::eq(first, entry));
                if is_repeat { chooser.relocate(&wanted) } else { chooser.choose(&wanted) }
            }
        };
        files.push(File { entry, package, purpose: Purpose::Other { path, may_be_xml } });
    }
}

fn package_folders(table: &Table, main: usize) -> Vec<Option<String>> {
    let mut taken = HashSet::default();
    let folder = |(number, package): (usize, &table::Package)| {
        if number == main {
            return None;
        }
        let is_usable = package.name.is_ascii() && is_portable_name(&package.name) && !package.name.starts_with('.');
        let stem = if is_usable { &package.name } else { "package" };
        let mut candidates =
            [stem.to_owned()].into_iter().chain((number + 1..).map(|number| format!("{stem}-{number}")));
        candidates.find(|name| taken.insert(name.to_ascii_lowercase()))
    };
    table.packages.iter().enumerate().map(folder).collect()
}
