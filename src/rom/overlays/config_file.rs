//! A partition's `overlay/config/config.xml`, and the product partition's `overlay/partition_order.xml`.

use crate::error::Result;
use crate::rom::{Partition, PartitionKind, Rom};
use crate::text::source::{Document, Element, SourceFile};
use crate::{Diagnostic, Error};

/// How deep Android lets `<merge>` nest.
const MAX_MERGE_DEPTH: usize = 5;

/// One partition's configuration, with the files that it merges.
pub struct ConfigFile {
    /// Within the ROM.
    pub path: String,
    /// From the lowest precedence up.
    pub entries: Vec<ConfigEntry>,
}

/// One `<overlay>`.
pub struct ConfigEntry {
    pub package: String,
    pub is_enabled: bool,
    pub is_mutable: bool,
    /// Its file within the ROM, and its line.
    pub place: String,
}

impl Rom {
    /// `None` if the partition has no such file. What is an error here stops a device from starting.
    pub(super) fn overlay_config(
        &self,
        partition: &Partition,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Option<ConfigFile>> {
        let folder = format!("{}overlay/config/", partition.prefix);
        let mut config = ConfigFile { path: format!("{folder}config.xml"), entries: Vec::new() };
        let Some(file) = self.source_file(&config.path)? else { return Ok(None) };
        Reader { rom: self, folder: &folder, entries: &mut config.entries, notes }.read(&file, 0)?;
        Ok(Some(config))
    }

    /// The partitions from the lowest precedence up, if the ROM orders them. Android passes over a list that doesn't name
    /// each once.
    pub(super) fn partition_order(&self) -> Result<Option<Vec<PartitionKind>>> {
        let Some(product) = self.partitions.iter().find(|it| it.kind == PartitionKind::Product) else {
            return Ok(None);
        };
        let Some(file) = self.source_file(&format!("{}overlay/partition_order.xml", product.prefix))? else {
            return Ok(None);
        };
        let document = Document::parse(&file, self.limits())?;
        let kind_of = |element: Element| PartitionKind::of_folder(element.attribute("name")?.value());
        let order: Vec<PartitionKind> = document.root().elements().filter_map(kind_of).collect();
        let is_whole =
            order.len() == PartitionKind::ALL.len() && PartitionKind::ALL.iter().all(|it| order.contains(it));
        Ok(is_whole.then_some(order))
    }

    fn source_file(&self, path: &str) -> Result<Option<SourceFile<'static>>> {
        let Some(text) = self.texts.iter().find(|text| text.path == path) else { return Ok(None) };
        let blob = text.open()?;
        self.limits().check_resource_size(&format!("{path} has"), blob.len())?;
        Ok(Some(SourceFile::new(path.to_owned(), blob.bytes()?.to_vec())?))
    }
}

struct Reader<'a> {
    rom: &'a Rom,
    /// What the paths of merged files start with.
    folder: &'a str,
    entries: &'a mut Vec<ConfigEntry>,
    notes: &'a mut Vec<Diagnostic>,
}

impl Reader<'_> {
    fn read(&mut self, file: &SourceFile, depth: usize) -> Result<()> {
        let document = Document::parse(file, self.rom.limits())?;
        let root = document.root();
        if root.name() != "config" {
            return Err(file.error(root.span(), "the root must be <config>").into());
        }
        for element in root.elements() {
            match element.name() {
                "overlay" => self.add_overlay(file, element)?,
                "merge" => self.merge(file, element, depth)?,
                other => self.notes.push(file.warning(element.span(), format!("Android passes over <{other}> here"))),
            }
        }
        Ok(())
    }

    fn add_overlay(&mut self, file: &SourceFile, element: Element) -> Result<()> {
        let fault = |message: String| Error::from(file.error(element.span(), message));
        let package = element.attribute("package").ok_or_else(|| fault("<overlay> needs a `package`".into()))?.value();
        // To Android, any other word is true.
        let flag = |name, default| element.attribute(name).map_or(default, |it| it.value() != "false");
        let (is_enabled, is_mutable) = (flag("enabled", false), flag("mutable", true));
        if let Some(earlier) = self.entries.iter().find(|entry| entry.package == package) {
            return Err(fault(format!("{package} is configured already, at {}", earlier.place)));
        }
        if !is_mutable && self.entries.iter().any(|entry| entry.is_mutable) {
            return Err(fault("an immutable overlay must come before the mutable ones".into()));
        }
        let place = format!("{}:{}", file.path(), file.line_of(element.span().start));
        self.entries.push(ConfigEntry { package: package.to_owned(), is_enabled, is_mutable, place });
        Ok(())
    }

    fn merge(&mut self, file: &SourceFile, element: Element, depth: usize) -> Result<()> {
        let fault = |message: String| Error::from(file.error(element.span(), message));
        let path = element.attribute("path").ok_or_else(|| fault("<merge> needs a `path`".into()))?.value();
        if depth == MAX_MERGE_DEPTH {
            return Err(fault(format!("<merge> nests more than {MAX_MERGE_DEPTH} deep")));
        }
        let merged = self.rom.source_file(&format!("{}{}", self.folder, path.trim_start_matches("./")))?;
        self.read(&merged.ok_or_else(|| fault(format!("there is no {path} in {}", self.folder)))?, depth + 1)
    }
}
