//! A partition's `overlay/config/config.xml`, and the product partition's `overlay/partition_order.xml`.

use crate::config::{ApiLevel, Behaviour};
use crate::error::Result;
use crate::rom::{Partition, PartitionKind, Rom};
use crate::text::source::{Document, Element, SourceFile};
use crate::{Diagnostic, Error};

/// How deep Android lets `<merge>` nest.
const MAX_MERGE_DEPTH: usize = 5;
/// Far more than any ROM has. Files that merge each other many times over would otherwise take hours.
const MAX_MERGES: usize = 1000;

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
    /// `None` if the file does not say, which leaves it off.
    pub is_enabled: Option<bool>,
    pub is_mutable: bool,
    /// Its file within the ROM, and its line.
    pub place: String,
}

impl Rom {
    /// `None` if the partition has no such file.
    pub(super) fn overlay_config(
        &self,
        partition: &Partition,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Option<ConfigFile>> {
        let folder = format!("{}overlay/config/", partition.prefix);
        let mut config = ConfigFile { path: format!("{folder}config.xml"), entries: Vec::new() };
        let Some(file) = self.source_file(&config.path)? else { return Ok(None) };
        Reader { rom: self, folder: &folder, entries: &mut config.entries, notes, merges: 0 }.read(&file, 0)?;
        let is_here = |package: &str| {
            self.apps
                .iter()
                .any(|app| app.package == package && app.overlay.is_some() && app.partition == Some(partition.kind))
        };
        // This is no error, since the ROM may be only a part of one.
        for ConfigEntry { package, place, .. } in config.entries.iter().filter(|entry| !is_here(&entry.package)) {
            let message =
                format!("{package} is not an overlay of this partition, which may stop a device from starting");
            notes.push(Diagnostic::warning(message).in_file(place));
        }
        Ok(Some(config))
    }

    /// The partitions from the lowest precedence up. Android passes over a faulty file.
    pub(crate) fn partition_order(&self, level: ApiLevel, notes: &mut Vec<Diagnostic>) -> Vec<PartitionKind> {
        let product = self.partitions.iter().find(|it| it.kind == PartitionKind::Product);
        if let Some(product) = product.filter(|_| level.has(Behaviour::PartitionOrder)) {
            let path = format!("{}overlay/partition_order.xml", product.prefix);
            match self.partitions_listed_in(&path) {
                Ok(None) => {}
                Ok(Some(order))
                    if order.len() == PartitionKind::ALL.len()
                        && PartitionKind::ALL.iter().all(|it| order.contains(it)) =>
                {
                    return order;
                }
                _ => notes.push(
                    Diagnostic::warning("Android passes it over: it must name each partition once").in_file(path),
                ),
            }
        }
        PartitionKind::ALL.to_vec()
    }

    fn partitions_listed_in(&self, path: &str) -> Result<Option<Vec<PartitionKind>>> {
        let Some(file) = self.source_file(path)? else { return Ok(None) };
        let document = Document::parse(&file, self.limits())?;
        let kind_of = |element: Element| PartitionKind::of_folder(element.attribute("name")?.value());
        Ok(Some(document.root().elements().filter_map(kind_of).collect()))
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
    /// How many files have been merged.
    merges: usize,
}

impl Reader<'_> {
    fn read(&mut self, file: &SourceFile, depth: usize) -> Result<()> {
        let document = Document::parse(file, self.rom.limits()).map_err(without_advice_to_declare)?;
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
        let package = value_of(element, "package").ok_or_else(|| fault("<overlay> needs a `package`".into()))?;
        // To Android, any other word is true.
        let flag = |name| value_of(element, name).map(|value| value != "false");
        let (is_enabled, is_mutable) = (flag("enabled"), flag("mutable").unwrap_or(true));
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
        let path = value_of(element, "path").ok_or_else(|| fault("<merge> needs a `path`".into()))?;
        if depth == MAX_MERGE_DEPTH {
            return Err(fault(format!("<merge> nests more than {MAX_MERGE_DEPTH} deep")));
        }
        self.merges += 1;
        if self.merges > MAX_MERGES {
            return Err(fault(format!("more than {MAX_MERGES} files are merged")));
        }
        let mut parts = Vec::new();
        for part in path.split('/').filter(|part| !["", "."].contains(part)) {
            if part != ".." {
                parts.push(part);
            } else if parts.pop().is_none() {
                return Err(fault(format!("{path} leads out of {}", self.folder)));
            }
        }
        let merged = self.rom.source_file(&format!("{}{}", self.folder, parts.join("/")))?;
        self.read(&merged.ok_or_else(|| fault(format!("there is no {path} in {}", self.folder)))?, depth + 1)
    }
}

/// Android finds these attributes in any namespace.
fn value_of<'a>(element: Element<'a>, name: &str) -> Option<&'a str> {
    element.attributes().find(|attribute| attribute.name() == name).map(|attribute| attribute.value())
}

/// People write `android:enabled` from habit. In this file the mend is not to declare the prefix.
fn without_advice_to_declare(fault: Diagnostic) -> Diagnostic {
    if fault.position().is_some_and(|position| position.split_excerpt().1.starts_with("android:")) {
        return fault.with_help("drop `android:`; the attributes of this file have no prefix".to_owned());
    }
    fault
}
