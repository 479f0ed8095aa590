//! An APK as its bytes are. Each part is read when it is first asked for, and then kept.
//!
//! Errors here name only the entry. Whoever reports one adds the file with [`Snapshot::naming`].

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use foldhash::HashSet;

use super::configs::ImpliedVersions;
use super::frameworks::{Framework, Frameworks, LoadedFrameworks, Role, symbols_for};
use super::{damage, files, name_hints};
use crate::apk::{Archive, Blob, Entry, Input};
use crate::binary::table::{Body, NewerForm, Table, TableLayout, UnfinishedLayout};
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, TABLE_ENTRY};
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Context, Result, bail};
use crate::symbols::{ResourceType, Symbols};
use crate::text::{Conventions, Dialect};
use crate::{Diagnostic, Limits, OpenOptions};

pub struct Snapshot {
    input: Input,
    /// What messages call it: its file, or the tree that it was built from.
    path: Option<PathBuf>,
    /// The file, if the frameworks of the ROM that it lies in are to be used.
    path_in_rom: Option<PathBuf>,
    /// Whether `path` is a bundle, and this is what merging its splits gave.
    is_merged: bool,
    wanted_frameworks: Frameworks,
    limits: Limits,

    table: Lazy<Result<ReadTable>>,
    manifest: Lazy<Result<Option<ReadManifest>>>,
    frameworks: Lazy<Result<LoadedFrameworks>>,
    symbols: Lazy<Symbols>,
    conventions: Lazy<Conventions>,
    implied_versions: Lazy<ImpliedVersions>,
    mentioned_ids: Lazy<HashSet<ResId>>,
}

#[derive(Default)]
struct ReadTable {
    table: Table,
    flaws: Option<String>,
    newer_forms: Vec<NewerForm>,
    /// `None` if there is no table, or if the layout has been handed out.
    layout: Option<UnfinishedLayout>,
}

struct ReadManifest {
    xml: Xml,
    facts: Manifest,
}

/// What it takes, beside a table's meaning, to record how the table was laid out.
pub struct TableSource {
    pub layout: UnfinishedLayout,
    pub bytes: Vec<u8>,
}

/// What is left of a snapshot that has been taken apart.
pub struct ApkContents {
    pub table: Table,
    /// `None` for a bare table.
    pub archive: Option<Archive>,
}

/// A table that the caller may change, and the layout to write it with.
#[derive(Default)]
pub(super) struct EditableTable {
    pub table: Table,
    pub layout: TableLayout,
}

impl Snapshot {
    /// Opens an APK or a bare table. Unlike the others, this error names the file.
    pub fn open(path: &Path, frameworks: &Frameworks, limits: &Limits) -> Result<Self> {
        let snapshot = Self::from_blob(Input::open_file(path, limits)?, Some(path), frameworks, limits)?;
        Ok(Self { path_in_rom: Some(path.to_owned()), ..snapshot })
    }

    /// The same, for an APK whose references need no names. No framework is looked for.
    pub fn open_alone(path: &Path, limits: &Limits) -> Result<Self> {
        Self::from_blob(Blob::open(path)?, Some(path), &Frameworks::default(), limits)
    }

    /// `path` is only for messages, of which this one's error is the first.
    pub fn from_blob(file: Blob, path: Option<&Path>, frameworks: &Frameworks, limits: &Limits) -> Result<Self> {
        Ok(Self {
            input: naming(path, Input::from_blob(file, limits))?,
            path: path.map(Path::to_owned),
            path_in_rom: None,
            is_merged: false,
            wanted_frameworks: frameworks.clone(),
            limits: *limits,
            table: Lazy::new(),
            manifest: Lazy::new(),
            frameworks: Lazy::new(),
            symbols: Lazy::new(),
            conventions: Lazy::new(),
            implied_versions: Lazy::new(),
            mentioned_ids: Lazy::new(),
        })
    }

    /// The APK that was merged from the splits in `bundle`.
    pub fn of_merged(file: Blob, bundle: &Path, frameworks: &Frameworks, limits: &Limits) -> Result<Self> {
        Ok(Self { is_merged: true, ..Self::from_blob(file, Some(bundle), frameworks, limits)? })
    }

    pub fn is_merged(&self) -> bool {
        self.is_merged
    }

    /// Other bytes that stand for the same APK, such as an edited version.
    pub(super) fn with_blob(&self, file: Blob) -> Result<Self> {
        let snapshot = Self::from_blob(file, self.path(), &self.wanted_frameworks, &self.limits)?;
        Ok(Self { path_in_rom: self.path_in_rom.clone(), ..snapshot })
    }

    pub fn path(&self) -> Option<&Path> {
        self.path.as_deref()
    }

    /// Adds the file to an error.
    pub fn naming<T>(&self, result: Result<T>) -> Result<T> {
        naming(self.path(), result)
    }

    pub fn limits(&self) -> &Limits {
        &self.limits
    }

    /// The frameworks and limits that it was opened with, for an APK that is made from it.
    pub fn open_options(&self) -> OpenOptions {
        OpenOptions { frameworks: self.wanted_frameworks.clone(), limits: self.limits }
    }

    /// The whole file.
    pub fn blob(&self) -> &Blob {
        self.input.blob()
    }

    /// `None` for a bare table.
    pub fn archive(&self) -> Option<&Archive> {
        self.input.archive()
    }

    /// The entry of this name, or an error that suggests another.
    pub fn entry(&self, name: &str) -> Result<&Entry> {
        let Some(archive) = self.archive() else { bail!(NotFound, "a bare table has no entries") };
        let Some(entry) = archive.find(name) else {
            let help = did_you_mean(name, archive.entries().iter().map(|entry| &entry.name));
            bail!(NotFound, "it has no entry `{name}`{}", help_suffix(help));
        };
        Ok(entry)
    }

    /// Whether an entry is compiled XML, going by its name and first bytes.
    pub fn is_xml(&self, entry: &Entry) -> Result<bool> {
        Ok(Xml::is_compiled_entry(&entry.name, &entry.content().head().within(&entry.name)?))
    }

    /// An entry's document. `None` if it is not compiled XML.
    pub fn xml_in(&self, entry: &Entry) -> Result<Option<Xml>> {
        read_if_xml(&entry.name, &entry.content(), &self.limits)
    }

    /// The table's bytes, which are read anew at each call. `None` if the APK has no table.
    pub fn table_bytes(&self) -> Result<Option<Vec<u8>>> {
        self.input.table_bytes(&self.limits)
    }

    /// The table's meaning; an empty one for an APK that has none.
    pub fn table(&self) -> Result<&Table> {
        Ok(&self.table.try_get(|| Ok(self.read_table()?.0))?.table)
    }

    /// Empty until the table has been read.
    pub fn newer_forms(&self) -> &[NewerForm] {
        if let Some(Ok(read)) = self.table.if_known() { &read.newer_forms } else { &[] }
    }

    /// Reads the table from the content that its entry was just made of, which spares inflating that.
    pub(super) fn knowing_table_content(self, content: Option<Blob>) -> Self {
        if let Some(content) = content.filter(|content| content.len() <= self.limits.max_resource_size) {
            self.table.get(|| self.parse_table(&content.bytes().within(TABLE_ENTRY)?));
        }
        self
    }

    /// Takes the table that its entry was just encoded from. Nothing is then known of how that is laid out.
    pub(super) fn knowing_table(self, table: Table) -> Self {
        self.table.get(|| Ok(ReadTable { table, ..ReadTable::default() }));
        self
    }

    /// Takes the table from another snapshot of the same bytes, if that has read it.
    pub fn adopt_table(&self, mut twin: Self) {
        if let Some(read) = twin.table.0.take() {
            self.table.get(|| read);
        }
    }

    fn read_table(&self) -> Result<(ReadTable, Vec<u8>)> {
        let Some(bytes) = self.table_bytes()? else { return Ok(Default::default()) };
        Ok((self.parse_table(&bytes)?, bytes))
    }

    fn parse_table(&self, bytes: &[u8]) -> Result<ReadTable> {
        let (table, layout) = self.in_table(Table::read_unfinished(bytes, &self.limits))?;
        Ok(ReadTable {
            table,
            flaws: layout.flaws().summary(),
            newer_forms: layout.newer_forms(),
            layout: Some(layout),
        })
    }

    /// Reads the table for `decode`. [`Snapshot::table`] then has its meaning. `None` if the APK has no table.
    pub fn table_source(&self) -> Result<Option<TableSource>> {
        let (mut read, bytes) = self.read_table()?;
        let source = read.layout.take().map(|layout| TableSource { layout, bytes });
        self.table.get(|| Ok(read));
        Ok(source)
    }

    /// A copy of the table, read anew.
    pub(super) fn read_table_to_edit(&self) -> Result<EditableTable> {
        Ok(self.read_table()?.0.into())
    }

    /// The same without a second copy in memory. The table is read again if it is asked for later.
    pub(super) fn take_table_to_edit(&mut self) -> Result<EditableTable> {
        match self.table.0.take() {
            Some(Ok(read)) if read.layout.is_some() => Ok(read.into()),
            _ => self.read_table_to_edit(),
        }
    }

    /// The table and the entries alone, for an APK that only supplies names or values to another.
    pub fn into_contents(mut self) -> Result<ApkContents> {
        let table = match self.table.0.take() {
            Some(read) => read?.table,
            None => self.read_table()?.0.table,
        };
        Ok(ApkContents { table, archive: self.input.into_archive() })
    }

    /// The entries alone, with no table read. `None` for a bare table.
    pub fn into_archive(self) -> Option<Archive> {
        self.input.into_archive()
    }

    /// Names the table's entry in an error, if the table is in one.
    pub fn in_table<T>(&self, result: Result<T>) -> Result<T> {
        if self.archive().is_some() { result.within(TABLE_ENTRY) } else { result }
    }

    fn read_manifest(&self) -> Result<Option<&ReadManifest>> {
        let read = || {
            let Some(entry) = self.archive().and_then(|archive| archive.find(MANIFEST_ENTRY)) else { return Ok(None) };
            let xml = Xml::read(&entry.read(&self.limits)?, &self.limits).within(MANIFEST_ENTRY)?;
            Ok(Some(ReadManifest { facts: Manifest::of(&xml), xml }))
        };
        Ok(self.manifest.try_get(read)?.as_ref())
    }

    /// `None` if there is none.
    pub fn manifest_xml(&self) -> Result<Option<&Xml>> {
        Ok(self.read_manifest()?.map(|read| &read.xml))
    }

    /// `None` if there is none, or if it can't be read: [`Snapshot::manifest_xml`] says why.
    pub fn manifest(&self) -> Option<&Manifest> {
        self.read_manifest().ok()?.map(|read| &read.facts)
    }

    /// The number of the app's own package among the table's.
    pub fn own_package(&self) -> Result<usize> {
        Ok(self.table()?.own_package(self.manifest().map_or("", |manifest| &manifest.package)))
    }

    /// The frameworks and libraries that were given or found, best first.
    pub fn frameworks(&self) -> Result<&[Framework]> {
        let read = || {
            let mut notes = Vec::new();
            let frameworks = self.wanted_frameworks.load(self.path_in_rom.as_deref(), &self.limits, &mut notes)?;
            Ok(LoadedFrameworks { list: frameworks, notes })
        };
        Ok(&self.frameworks.try_get(read)?.list)
    }

    /// The names of its resources and of its frameworks', as a decoded tree has them.
    pub fn symbols(&self) -> Result<&Symbols> {
        let (table, frameworks) = (self.table()?, self.frameworks()?);
        Ok(self.symbols.get(|| {
            let libraries: Vec<_> = table.libraries().cloned().collect();
            let hints = name_hints::find(table, self.archive(), &self.limits);
            let own = self.own_package().ok().and_then(|number| table.packages.get(number));
            Symbols::of_table(table, symbols_for(own, Role::of(self.manifest()), frameworks, &libraries), &hints)
        }))
    }

    pub fn conventions(&self) -> Result<&Conventions> {
        let table = self.table()?;
        let target_sdk = self.manifest().map_or(0, |manifest| manifest.target_sdk);
        Ok(self.conventions.get(|| Conventions { target_sdk, ..Conventions::of(table) }))
    }

    /// What it takes to print or read the text of the table's package with this number.
    pub fn dialect(&self, package: usize) -> Result<Dialect<'_>> {
        Ok(Dialect { scope: self.symbols()?.scope(package), conventions: self.conventions()? })
    }

    pub(super) fn implied_versions(&self) -> Result<&ImpliedVersions> {
        let (table, min_sdk) = (self.table()?, self.manifest().map_or(1, |manifest| manifest.min_sdk));
        Ok(self.implied_versions.get(|| ImpliedVersions::of(table, min_sdk)))
    }

    /// Every number that a value or an XML file uses as an id, or may.
    pub(super) fn mentioned_ids(&self, find: impl FnOnce() -> HashSet<ResId>) -> &HashSet<ResId> {
        self.mentioned_ids.get(find)
    }

    /// The entry that one of the table's values is the path of.
    pub fn file_of(&self, resource_type: ResourceType, body: &Body) -> Option<&Entry> {
        files::file_of(resource_type, body, &self.table().ok()?.strings, self.archive()?)
    }

    /// What has been noticed in the parts that were read so far: which frameworks were found, and damage that Android
    /// passes over.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        let mut diagnostics = Vec::new();
        if let Some(Ok(read)) = self.frameworks.if_known() {
            diagnostics.extend_from_slice(&read.notes);
        }
        if let Some(Ok(ReadTable { flaws: Some(flaws), .. })) = self.table.if_known() {
            diagnostics.push(damage::passed_over(TABLE_ENTRY, flaws));
        }
        diagnostics.extend(self.archive().into_iter().flat_map(damage::in_archive));
        diagnostics.extend(self.archive().and_then(damage::if_no_apk));
        diagnostics
    }

    /// The same for a command that reads several APKs: damage is told with the file that has it.
    pub fn diagnostics_with_path(&self) -> Vec<Diagnostic> {
        let mut diagnostics = self.diagnostics();
        for diagnostic in &mut diagnostics {
            if let (Some(path), Some(entry)) = (self.path(), diagnostic.file()) {
                let place = format!("{}: {entry}", path.display());
                *diagnostic = diagnostic.clone().in_file(place);
            }
        }
        diagnostics
    }
}

impl From<ReadTable> for EditableTable {
    fn from(ReadTable { table, layout, .. }: ReadTable) -> Self {
        Self { layout: layout.map(|layout| layout.without_residue(&table)).unwrap_or_default(), table }
    }
}

fn naming<T>(path: Option<&Path>, result: Result<T>) -> Result<T> {
    match path {
        Some(path) => result.in_file(path),
        None => result,
    }
}

/// The document in an entry's content. `None` if it is not compiled XML.
pub(super) fn read_if_xml(name: &str, content: &Blob, limits: &Limits) -> Result<Option<Xml>> {
    let read = || {
        if !Xml::is_compiled_entry(name, &content.head()?) {
            return Ok(None);
        }
        limits.check_resource_size("it has", content.len())?;
        Xml::read(&content.bytes()?, limits).map(Some)
    };
    read().within(name)
}

/// A value that is worked out on first use. Two threads may both work it out, since neither waits for the other: a
/// rayon thread that waits takes up other work meanwhile, which may need this very value.
pub struct Lazy<T>(OnceLock<T>);

impl<T> Lazy<T> {
    pub fn new() -> Self {
        Self(OnceLock::new())
    }

    pub fn if_known(&self) -> Option<&T> {
        self.0.get()
    }

    pub fn get(&self, work_out: impl FnOnce() -> T) -> &T {
        if let Some(value) = self.0.get() {
            return value;
        }
        let value = work_out();
        self.0.get_or_init(|| value)
    }
}

impl<T> Lazy<Result<T>> {
    pub fn try_get(&self, work_out: impl FnOnce() -> Result<T>) -> Result<&T> {
        self.get(work_out).as_ref().map_err(Clone::clone)
    }
}
