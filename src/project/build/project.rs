//! The three kinds of tree, and the settings that each comes to.

use std::collections::BTreeSet;

use super::apktool_frameworks::UsedFrameworks;
use super::manifest::ManifestEdits;
use super::parse::load;
use super::res_folders::ResFolders;
use super::yaml::Yaml;
use super::{BuildOptions, apktool, apktool_style, code, partial, version_options};
use crate::binary::table::Library;
use crate::binary::{MANIFEST_ENTRY, ResId, TABLE_ENTRY, parse_hex};
use crate::error::{Context, Result};
use crate::project::paths::{APKTOOL_SETTINGS, SETTINGS, SYMBOLS};
use crate::project::settings::{Contents, LibrarySettings, PackageSettings, Settings, Uncompressed};
use crate::project::tree::Tree;
use crate::symbols::{PackageSymbols, parse_listing};
use crate::text::source::{Document, decode_text};
use crate::{Diagnostic, Limits};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Kind {
    /// Made by `decode`.
    Decoded,
    /// Made by Apktool.
    Apktool,
    /// A manifest and `res/`, to be treated as aapt2 would treat them.
    Source,
}

pub struct Project {
    pub kind: Kind,
    pub settings: Settings,
    pub res_folders: ResFolders,
    /// What the tree lists of its frameworks' names.
    pub symbols: Vec<PackageSymbols>,
    pub manifest_edits: ManifestEdits,
    /// The tree's line ends were converted to CRLF, as `arscribe.toml` shows.
    pub has_converted_line_ends: bool,
    /// `apktool.yml`, if the tree's versions come from there.
    pub(super) apktool_settings: Option<Yaml>,
    /// Only Apktool's trees name any.
    pub used_frameworks: UsedFrameworks,
    /// The entries that `apktool.yml` lists as the original's.
    pub unknown_files: BTreeSet<String>,
    /// The tree has a signature that stays out of the APK.
    pub lost_signature: bool,
    pub notes: Vec<Diagnostic>,
    pub limits: Limits,
}

impl Project {
    fn empty(kind: Kind, limits: &Limits) -> Self {
        Self {
            kind,
            settings: Settings::default(),
            res_folders: ResFolders::default(),
            symbols: Vec::new(),
            manifest_edits: ManifestEdits::default(),
            has_converted_line_ends: false,
            apktool_settings: None,
            used_frameworks: UsedFrameworks::default(),
            unknown_files: BTreeSet::new(),
            lost_signature: false,
            notes: Vec::new(),
            limits: *limits,
        }
    }

    /// What it takes to sort the files of a patch for an app with these packages. As in Apktool's trees, folders mean
    /// what they say; the app decides later how it spells each configuration.
    pub fn of_patch(packages: &[PackageSymbols], own_package: usize, limits: &Limits) -> Self {
        let mut project = Self::empty(Kind::Apktool, limits);
        for (number, package) in packages.iter().enumerate() {
            let (name, id) = (package.name.to_string(), package.id);
            let folder = if number == own_package { None } else { Some(name.clone()) };
            project.settings.packages.push(PackageSettings { name, id, folder, ..PackageSettings::default() });
        }
        project
    }

    /// Takes the files that describe the tree out of it, and puts dex files in the place of its smali.
    pub fn of(tree: &mut Tree, res_folders: ResFolders, options: &BuildOptions) -> Result<Self> {
        let limits = &options.limits;
        let listing =
            tree.read_file(SYMBOLS, limits)?.map(decode_text).transpose().map_err(|fault| fault.in_file(SYMBOLS))?;
        let mut project = Self {
            symbols: parse_listing(&listing.unwrap_or_default()).within(SYMBOLS)?,
            manifest_edits: ManifestEdits { debuggable: options.debuggable, ..ManifestEdits::default() },
            res_folders,
            ..Self::empty(Kind::Source, limits)
        };
        let (mut apktool_settings, mut style_settings) = (None, None);
        if let Some(bytes) = tree.read_file(SETTINGS, limits)? {
            project.has_converted_line_ends = bytes.windows(2).any(|pair| pair == b"\r\n");
            (project.kind, project.settings) = (Kind::Decoded, Settings::parse(bytes)?);
            let cost = project.settings.cost_of_packages();
            limits.check_resource_size("its packages would take", cost).within(SETTINGS)?;
            partial::refuse_decoded(&project.settings)?;
            style_settings = apktool_style::read(tree, &mut project, options)?;
        } else if let Some(bytes) = tree.read_file(APKTOOL_SETTINGS, limits)? {
            project.kind = Kind::Apktool;
            apktool_settings = Some(apktool::read(bytes, tree, &mut project, options)?);
        } else {
            project.settings.uncompressed = Uncompressed::describing([(TABLE_ENTRY, true)].into_iter());
            project.manifest_edits.completes_source = true;
        }
        version_options::plan(options, tree, &mut project)?;
        code::assemble(tree, &mut project, options)?;
        if let Some(yaml) = &apktool_settings {
            apktool::place_files(yaml, tree, &mut project);
        }
        if let Some(yaml) = &style_settings {
            apktool_style::place_files(yaml, tree, &mut project)?;
        }
        project.apktool_settings = apktool_settings.or(style_settings);
        tree.files.retain(|path, _| ![SETTINGS, SYMBOLS, APKTOOL_SETTINGS].contains(&path.as_str()));
        let has_resources = project.settings.contents != Contents::CompiledApk
            && tree.files.keys().any(|path| path.starts_with("res/"));
        if project.settings.packages.is_empty() && (has_resources || project.kind == Kind::Source) {
            project.add_package(None, None, tree, options)?;
        }
        Ok(project)
    }

    /// The number of the package of `res/`, if that is compiled.
    pub fn package_with_names(&self) -> Option<usize> {
        if self.settings.contents == Contents::CompiledApk {
            return None;
        }
        self.settings.packages.iter().position(|package| package.folder.is_none())
    }

    /// The shared libraries of all its packages.
    pub fn libraries(&self) -> Vec<Library> {
        let libraries = self.settings.packages.iter().flat_map(|package| &package.libraries);
        libraries.map(|it| Library { id: it.id, name: it.name.clone() }).collect()
    }

    /// Adds the package of `res/`. By default it has the manifest's name, and the id of its pinned resources.
    pub fn add_package(
        &mut self,
        name: Option<String>,
        id: Option<u8>,
        tree: &Tree,
        options: &BuildOptions,
    ) -> Result<&mut PackageSettings> {
        let name = name.map_or_else(|| manifest_package(tree, options), Ok)?;
        let id = options
            .package_id
            .or(id)
            .or_else(|| pinned_package_id(tree, &self.res_folders, options))
            .unwrap_or(ResId::APP);
        // As with aapt2, a package with an unusual id lists itself, or Android can't resolve its styles.
        let mut libraries = Vec::new();
        if ![ResId::FRAMEWORK, ResId::APP].contains(&id) {
            libraries.push(LibrarySettings { id, name: name.clone() });
        }
        self.settings.compiler.dynamic_packages.extend((id == 0).then_some(0));
        Ok(self.settings.packages.push_mut(PackageSettings { name, id, libraries, ..PackageSettings::default() }))
    }
}

pub fn manifest_package(tree: &Tree, options: &BuildOptions) -> Result<String, Diagnostic> {
    let content = tree.files.get(MANIFEST_ENTRY);
    let content = content.ok_or_else(|| Diagnostic::error("this file is missing").in_file(MANIFEST_ENTRY))?;
    let text = load(MANIFEST_ENTRY, content, options)?;
    // Its faults are reported when it is read again with the rest.
    let Ok(document) = Document::parse(&text, &options.limits) else { return Ok(String::new()) };
    let package = document.root().attribute("package").map(|package| package.value().to_owned());
    package.ok_or_else(|| text.error(document.root().span(), "<manifest> needs a `package` attribute"))
}

/// The package of the first id that a source folder pins.
fn pinned_package_id(tree: &Tree, res_folders: &ResFolders, options: &BuildOptions) -> Option<u8> {
    let is_values = |path| res_folders.locate(path).is_some_and(|found| found.rest.starts_with("values/"));
    tree.files.iter().filter(|(path, _)| is_values(path) && path.ends_with(".xml")).find_map(|(path, content)| {
        let text = load(path, content, options).ok().filter(|text| text.text().contains("<public"))?;
        let document = Document::parse(&text, &options.limits).ok()?;
        let id = document
            .root()
            .elements()
            .filter(|it| it.name().starts_with("public"))
            .find_map(|it| it.attribute("id").or(it.attribute("first-id")))?;
        Some(ResId::from_bits(parse_hex(id.value())?).package())
    })
}
