//! `arscribe.toml`: what a tree means beyond its files.

mod compression;
mod ignore;
mod print;
mod uses_sdk;

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

pub use self::compression::{Uncompressed, apktool_items_for, is_media};
pub use self::ignore::{FileChoice, IgnorePattern};
pub use self::uses_sdk::{USES_SDK, UsesSdkPlace};
use super::paths::SETTINGS;
use crate::apk::Blob;
use crate::binary::table::{Library, Package, ResourceSpec, StagedAlias};
use crate::binary::{ResId, nine_patch};
use crate::symbols::ResourceType;
use crate::text::document::RawText;
use crate::text::source::{SourceFile, Span, decode_text};
use crate::text::values::PinDefaults;
use crate::text::{ArrayKeys, BagOrder, Conventions, SpanOrder, TextStyle};
use crate::{Diagnostic, Limits};

/// The version of the tree format that this release writes, and the latest that it reads.
pub const FORMAT: u32 = 2;

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    pub format: u32,
    pub contents: Contents,
    /// What `decode` was told not to write.
    pub left_out: BTreeSet<Part>,
    /// In Apktool's style, some settings are in `apktool.yml`.
    pub style: TextStyle,
    pub uses_sdk: UsesSdkPlace,
    pub ignore: Vec<IgnorePattern>,
    pub uncompressed: Uncompressed,
    pub original: Original,
    pub compiler: Compiler,
    pub qualifiers: Qualifiers,
    #[serde(rename = "package")]
    pub packages: Vec<PackageSettings>,
    /// By folder.
    pub smali: BTreeMap<String, SmaliSettings>,
    /// By path in the tree.
    pub files: BTreeMap<String, FileSettings>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Contents {
    /// An APK, which has a table if it has a package.
    #[default]
    Apk,
    /// An APK that has a table even if it has no package.
    ApkWithEmptyTable,
    /// An APK whose resources were left compiled.
    CompiledApk,
    /// A bare table.
    Table,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Original {
    pub name: String,
    pub sha256: String,
    /// The bundle, if the original is no file that someone had, but the APK that merging its splits gave.
    pub merged_from: Option<String>,
    /// These two are what its manifest said, so that `build` can tell an edit. A tree of format 1 has neither.
    pub package: Option<String>,
    pub min_sdk: Option<u16>,
}

/// A part of an APK that a tree may lack.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Part {
    Assets,
    Resources,
}

/// A folder that was disassembled from a dex file.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SmaliSettings {
    /// The API level to assemble it for, which decides the dex file's version.
    pub api: u16,
}

/// The habits of the original's compiler that an app can tell.
#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Compiler {
    pub raw_text: RawText,
    pub array_keys: ArrayKeys,
    pub span_order: SpanOrder,
    pub bag_order: BagOrder,
    pub dynamic_packages: BTreeSet<u8>,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Qualifiers {
    /// Folders that mean just what they say, with no implied `-vN`.
    pub exact: BTreeSet<String>,
    /// Short names for qualifiers that are too long for a folder.
    pub aliases: BTreeMap<String, String>,
}

#[derive(Debug, Default, PartialEq, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct PackageSettings {
    pub name: String,
    pub id: u8,
    /// The name under `packages/`. The main package has none.
    pub folder: Option<String>,
    #[serde(default)]
    pub type_id_offset: u8,
    /// Only those that `public.xml` doesn't imply.
    #[serde(default)]
    pub types: Vec<TypeSettings>,
    #[serde(default)]
    pub libraries: Vec<LibrarySettings>,
    /// Staged id, then final id.
    #[serde(default)]
    pub staged_aliases: Vec<(u32, u32)>,
    /// In Apktool's style, what `public.xml` does not say of its pins.
    pub pins: Option<PinDefaults>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TypeSettings {
    pub id: u8,
    pub name: String,
    /// How many ids are taken, with or without a resource here.
    pub entries: u32,
    /// How many of them the table admits to, if fewer.
    pub counted: Option<u32>,
}

#[derive(Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct LibrarySettings {
    pub id: u8,
    pub name: String,
}

/// Where a file is not what its path implies.
#[derive(Debug, Clone, Default, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct FileSettings {
    /// Its name in the APK.
    pub entry: Option<String>,
    pub form: Option<Form>,
    pub raw_text: Option<RawText>,
    /// For entries that have one name and differ in this.
    pub uncompressed: Option<bool>,
    /// The mark on its table entry, where that differs from whether the file has an `android:featureFlag`.
    pub uses_feature_flags: Option<bool>,
    /// The compiled file has none of the `xmlns` declarations in its text.
    pub no_xmlns: bool,
    /// Declarations that only repeat an outer one, and are not in the text: the element's number from 0, and the prefix.
    pub repeated_xmlns: Vec<(usize, String)>,
}

/// What `build` does with a file.
#[derive(Debug, Clone, Copy, PartialEq, Deserialize, serde::Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Form {
    Xml,
    NinePatch,
    Verbatim,
    /// A file that could not be decoded. It is verbatim until someone puts source in its place.
    Compiled,
}

impl Form {
    /// Whether a file holds what its name would have compiled: XML as text, or a PNG that is no compiled nine-patch.
    pub fn is_source(path: &str, content: &Blob, limits: &Limits) -> crate::Result<bool> {
        let form = Self::of_extension(path);
        if form == Self::Verbatim || content.len() > limits.max_resource_size {
            return Ok(false);
        }
        let bytes = content.bytes()?;
        Ok(match form {
            Self::Xml => decode_text(bytes.into_owned()).is_ok_and(|text| text.trim_ascii_start().starts_with('<')),
            _ => bytes.starts_with(b"\x89PNG") && !nine_patch::is_compiled(&bytes),
        })
    }

    /// What aapt2 would do with a resource of this type and file name.
    pub fn of_resource(resource_type: ResourceType, file_name: &str) -> Self {
        if resource_type == ResourceType::Raw { Self::Verbatim } else { Self::of_extension(file_name) }
    }

    /// What a file's name says that it is.
    pub fn of_extension(file_name: &str) -> Self {
        let ends_with = |end: &str| {
            file_name
                .len()
                .checked_sub(end.len())
                .is_some_and(|at| file_name.as_bytes()[at..].eq_ignore_ascii_case(end.as_bytes()))
        };
        if ends_with(".xml") {
            Self::Xml
        } else if ends_with(".9.png") {
            Self::NinePatch
        } else {
            Self::Verbatim
        }
    }
}

impl Settings {
    pub fn parse(bytes: Vec<u8>) -> Result<Self, Diagnostic> {
        #[derive(Deserialize)]
        struct Version {
            format: u32,
        }
        let text = decode_text(bytes).map_err(|fault| fault.in_file(SETTINGS))?;
        let place = |error: toml::de::Error| {
            let span = error
                .span()
                .map_or(Span { start: 0, end: 0 }, |span| Span { start: span.start as u32, end: span.end as u32 });
            SourceFile::from_text(SETTINGS.into(), text.clone()).error(span, error.message())
        };
        // The version is asked first if anything is amiss: a newer tree may have keys that this release doesn't know.
        let settings = toml::from_str::<Self>(&text);
        let format =
            settings.as_ref().map(|it| it.format).or_else(|_| toml::from_str::<Version>(&text).map(|it| it.format));
        let refusal = match format {
            Ok(0) => Diagnostic::error(format!("`format = {FORMAT}` is missing")),
            Ok(format) if format > FORMAT => Diagnostic::error(format!(
                "this tree has format version {format}, and this arscribe reads up to version {FORMAT}"
            ))
            .with_help("build it with a newer arscribe".to_owned()),
            _ => return settings.map_err(place),
        };
        Err(refusal.in_file(SETTINGS))
    }

    /// What the packages count for against the limit on a table's size, before any resource is added.
    pub fn cost_of_packages(&self) -> u64 {
        let types = self.packages.iter().flat_map(|package| &package.types);
        let rows = types.map(|kind| kind.rows() * size_of::<ResourceSpec>());
        rows.chain((0..self.packages.len()).map(Package::cost)).map(|cost| cost as u64).sum()
    }
}

impl TypeSettings {
    fn rows(&self) -> usize {
        self.entries.min(0x1_0000) as usize
    }
}

impl Compiler {
    pub fn new(conventions: Conventions, raw_text: RawText) -> Self {
        let Conventions { array_keys, span_order, bag_order, dynamic_packages, .. } = conventions;
        Self { raw_text, array_keys, span_order, bag_order, dynamic_packages }
    }

    pub fn conventions(&self, keeps_order: bool) -> Conventions {
        let Self { array_keys, span_order, bag_order, .. } = *self;
        let dynamic_packages = self.dynamic_packages.clone();
        Conventions { keeps_order, array_keys, span_order, bag_order, dynamic_packages, ..Conventions::default() }
    }
}

impl PackageSettings {
    pub fn of(package: &Package, folder: Option<String>, pins: Option<PinDefaults>) -> Self {
        let unimplied = package.types.iter().filter(|kind| {
            kind.resources.last().is_none_or(|last| last.name.is_none())
                || kind.counted.is_some()
                || ResourceType::of(kind).as_str() != kind.name
        });
        Self {
            name: package.name.clone(),
            id: package.id,
            folder,
            pins,
            type_id_offset: package.type_id_offset,
            types: unimplied
                .map(|kind| TypeSettings {
                    id: kind.id,
                    name: kind.name.clone(),
                    entries: kind.resources.len() as u32,
                    counted: kind.counted,
                })
                .collect(),
            libraries: package
                .libraries
                .iter()
                .map(|it| LibrarySettings { id: it.id, name: it.name.clone() })
                .collect(),
            staged_aliases: package.staged_aliases.iter().map(|it| (it.staged.bits(), it.finalized.bits())).collect(),
        }
    }

    /// The package, before any resource is added.
    pub fn skeleton(&self) -> Package {
        let alias = |&(staged, finalized)| StagedAlias {
            staged: ResId::from_bits(staged),
            finalized: ResId::from_bits(finalized),
        };
        let mut package = Package {
            id: self.id,
            name: self.name.clone(),
            type_id_offset: self.type_id_offset,
            libraries: self.libraries.iter().map(|it| Library { id: it.id, name: it.name.clone() }).collect(),
            staged_aliases: self.staged_aliases.iter().map(alias).collect(),
            ..Package::default()
        };
        for stated in &self.types {
            let kind = package.type_or_insert(stated.id, &stated.name);
            kind.resources.resize_with(stated.rows(), ResourceSpec::default);
            kind.counted = stated.counted;
        }
        package
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn error(text: &str) -> String {
        Settings::parse(text.into()).unwrap_err().to_string()
    }

    #[test]
    fn a_newer_format_is_refused_whatever_else_it_holds() {
        assert!(error("format = 3\nnovelty = true").contains("format version 3"));
        assert!(error("format = 1\nnovelty = true").starts_with("error: arscribe.toml:2:1: unknown field `novelty`"));
    }

    #[test]
    fn any_name_comes_back() {
        let name = "a\"\\\n\0\u{7f}\u{202e}é".to_owned();
        let file = FileSettings { entry: Some(name.clone()), form: Some(Form::NinePatch), ..FileSettings::default() };
        let package =
            PackageSettings { name: name.clone(), staged_aliases: vec![(1, 2)], ..PackageSettings::default() };
        let settings =
            Settings { format: FORMAT, files: [(name, file)].into(), packages: vec![package], ..Settings::default() };
        assert_eq!(Settings::parse(settings.to_string().into()).unwrap(), settings);
    }
}
