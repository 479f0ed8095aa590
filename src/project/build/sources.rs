//! Sorts a tree's files by what they are: values, file resources, the manifest, and other entries.

use foldhash::HashMap;

use super::parse::XmlSource;
use super::project::{Kind, Project};
use super::res_folders::LayeredPath;
use crate::Diagnostic;
use crate::apk::Blob;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::project::folders::{FolderConfig, FolderReader, Versions};
use crate::project::paths::{PACKAGES, RELOCATED, RESOURCES, is_resource_litter, litter_left_out};
use crate::project::record::FileKey;
use crate::project::settings::{Contents, FileSettings, Form};
use crate::project::tree::Tree;
use crate::symbols::{ResourceType, is_name_character};
use crate::text::link::unknown_type;

static NO_SETTINGS: FileSettings = FileSettings {
    entry: None,
    form: None,
    raw_text: None,
    uncompressed: None,
    uses_feature_flags: None,
    no_xmlns: false,
    repeated_xmlns: Vec::new(),
};

#[derive(Default)]
pub struct Sources<'t> {
    pub values: Vec<ValuesSource<'t>>,
    pub files: Vec<FileSource<'t>>,
}

pub struct ValuesSource<'t> {
    pub path: &'t str,
    pub content: &'t Blob,
    pub package: usize,
    pub folder: FolderConfig,
    /// Which of the folders of resources it is in.
    pub layer: usize,
}

/// A file that becomes an entry.
pub struct FileSource<'t> {
    pub path: &'t str,
    pub content: &'t Blob,
    pub settings: &'t FileSettings,
    pub entry: String,
    pub form: Form,
    /// The package that it belongs to, or whose names it uses.
    pub package: usize,
    pub resource: Option<FileAsResource<'t>>,
}

impl<'t> FileSource<'t> {
    /// `None` unless it is XML that is to be compiled.
    pub fn as_xml(&self) -> Option<XmlSource<'t>> {
        if self.form == Form::Xml { Some(XmlSource { path: self.path, content: self.content }) } else { None }
    }

    pub fn key(&self) -> FileKey {
        FileKey::new(self.path, &self.entry)
    }
}

/// What a file's path under `res/` says.
pub struct FileAsResource<'t> {
    pub resource_type: ResourceType,
    pub name: &'t str,
    pub folder: FolderConfig,
    pub layer: usize,
}

/// A path under some package's `res/`.
struct ResourcePath<'p> {
    /// The name under `packages/`.
    package: Option<&'p str>,
    layer: usize,
    /// What follows `res/`.
    rest: &'p str,
}

impl<'p> ResourcePath<'p> {
    fn of(path: &'p str, project: &Project) -> Option<Self> {
        if let Some(LayeredPath { layer, rest }) = project.res_folders.locate(path) {
            return Some(Self { package: None, layer, rest });
        }
        let (package, rest) = path.strip_prefix(PACKAGES)?.strip_prefix('/')?.split_once('/')?;
        Some(Self { package: Some(package), layer: 0, rest: rest.strip_prefix(RESOURCES)?.strip_prefix('/')? })
    }
}

fn split_folder(folder: &str) -> (&str, &str) {
    folder.split_once('-').unwrap_or((folder, ""))
}

struct Sorter<'t> {
    project: &'t Project,
    reader: FolderReader<'t>,
    /// By path. `None` for a folder whose fault has been reported.
    folders: HashMap<&'t str, Option<FolderConfig>>,
    sources: Sources<'t>,
}

pub fn sort<'t>(tree: &'t Tree, project: &'t Project, min_sdk: u16, diagnostics: &mut Vec<Diagnostic>) -> Sources<'t> {
    let settings = &project.settings;
    let folders = tree
        .files
        .keys()
        .filter_map(|path| Some(split_folder(ResourcePath::of(path, project)?.rest.split_once('/')?.0).1));
    let all: foldhash::HashSet<&str> = folders.collect();
    let versions = match project.kind {
        Kind::Decoded => Versions::AsOriginal,
        Kind::Apktool => Versions::AsWritten,
        Kind::Source => Versions::Dropped,
    };
    let reader = FolderReader::new(&settings.qualifiers, all.into_iter(), min_sdk, versions);
    let mut sorter = Sorter { project, reader, folders: HashMap::default(), sources: Sources::default() };
    let is_compiled = settings.contents == Contents::CompiledApk;
    let main = settings.packages.iter().position(|package| package.folder.is_none()).unwrap_or(0);
    for (path, content) in &tree.files {
        let settings = settings.files.get(path).unwrap_or(&NO_SETTINGS);
        if !is_compiled && let Some(parts) = ResourcePath::of(path, project) {
            diagnostics.extend(sorter.resource(path, content, settings, parts).err());
            continue;
        }
        if path.starts_with('.') {
            continue;
        }
        if path == TABLE_ENTRY && !is_compiled {
            diagnostics
                .push(Diagnostic::error("the table is built from res/, so this file has no place here").in_file(path));
        }
        let own_entry = path.strip_prefix(RELOCATED).and_then(|rest| rest.strip_prefix('/')).unwrap_or(path);
        let entry = settings.entry.as_deref().unwrap_or(own_entry).to_owned();
        let form =
            settings.form.unwrap_or(if path == MANIFEST_ENTRY && !is_compiled { Form::Xml } else { Form::Verbatim });
        sorter.sources.files.push(FileSource { path, content, settings, entry, form, package: main, resource: None });
    }
    sorter.sources
}

impl<'t> Sorter<'t> {
    fn resource(
        &mut self,
        path: &'t str,
        content: &'t Blob,
        settings: &'t FileSettings,
        ResourcePath { package, layer, rest }: ResourcePath<'t>,
    ) -> Result<(), Diagnostic> {
        let fault = |message: &str| Diagnostic::error(message).in_file(path);
        if rest.split('/').any(is_resource_litter) {
            return Err(litter_left_out(rest).in_file(path));
        }
        let Some((folder_name, file_name)) = rest.split_once('/') else {
            return Err(Diagnostic::warning("a file directly in res/ is no resource, and is left out").in_file(path));
        };
        if file_name.contains('/') {
            return Err(fault("resource folders cannot be nested"));
        }
        let packages = &self.project.settings.packages;
        let found = packages.iter().position(|known| known.folder.as_deref() == package);
        let package = found.ok_or_else(|| fault("no [[package]] in arscribe.toml has this folder"))?;
        let Some(folder) = self.folder(&path[..path.len() - file_name.len() - 1], folder_name)? else { return Ok(()) };

        // The one sound folder that is not a type's is `values`.
        let Some(resource_type) = ResourceType::of_folder(split_folder(folder_name).0) else {
            if Form::of_extension(file_name) != Form::Xml {
                return Err(fault("a file of values must end in .xml"));
            }
            self.sources.values.push(ValuesSource { path, content, package, folder, layer });
            return Ok(());
        };
        let name = file_name.split('.').next().unwrap_or(file_name);
        if let Some(c) = name.chars().find(|&c| !is_name_character(c)) {
            return Err(fault(&format!("a resource's name cannot have `{c}`"))
                .with_help("use letters, digits and `_`".to_owned()));
        }
        let entry = settings
            .entry
            .clone()
            .unwrap_or_else(|| format!("{RESOURCES}/{resource_type}{}/{file_name}", folder.entry_suffix));
        let form = settings.form.unwrap_or_else(|| Form::of_resource(resource_type, file_name));
        let resource = Some(FileAsResource { resource_type, name, folder, layer });
        self.sources.files.push(FileSource { path, content, settings, entry, form, package, resource });
        Ok(())
    }

    /// A folder's configuration. Its fault is reported for the first of its files only.
    fn folder(&mut self, path: &'t str, name: &str) -> Result<Option<FolderConfig>, Diagnostic> {
        if let Some(known) = self.folders.get(path) {
            return Ok(known.clone());
        }
        let (type_name, qualifiers) = split_folder(name);
        let folder = match self.reader.config(qualifiers) {
            _ if ResourceType::of_folder(type_name).is_none() && !type_name.eq_ignore_ascii_case("values") => {
                Err(unknown_type(type_name))
            }
            Err(fault) => Err(Diagnostic::error(fault.message).with_help(fault.help)),
            Ok(folder) => Ok(folder),
        };
        self.folders.insert(path, folder.as_ref().ok().cloned());
        folder.map(Some).map_err(|fault| fault.in_file(path))
    }
}
