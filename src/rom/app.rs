//! One APK of a ROM.

use std::path::{Path, PathBuf};

use super::files::{Form, RomFile};
use super::partition::{Partition, PartitionKind};
use crate::apk::Blob;
use crate::binary::TABLE_ENTRY;
use crate::error::{Error, Result};
use crate::model::Snapshot;
use crate::runtime::overlay::Declaration;
use crate::{Frameworks, Limits};

/// How the file of a framework is named where no folder says that it is one: `framework-res`, `com.htc.resources`.
const FRAMEWORK_ENDINGS: [&str; 3] = ["-res", ".res", "resources"];

/// An APK of a [`Rom`](super::Rom), and what its manifest says. [`Rom::open_app`](super::Rom::open_app) reads the rest.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct App {
    /// Within the ROM, with `/`.
    pub path: String,
    /// Empty if the APK is damaged, or has no manifest.
    pub package: String,
    /// The name of the split. `None` for a base.
    pub split: Option<String>,
    /// For a runtime resource overlay, the package that it overlays.
    pub overlay_target: Option<String>,
    /// `None` in a flat folder.
    pub partition: Option<PartitionKind>,
    /// Why its list of entries or its manifest can't be read.
    pub damage: Option<Error>,
    /// What messages call it: the ROM's path and its own.
    pub(crate) full_path: PathBuf,
    /// Whether other apps may use its resources. Only its table can tell for sure.
    pub(crate) may_be_framework: bool,
    /// For a runtime resource overlay, all that its `<overlay>` says.
    pub(crate) overlay: Option<Declaration>,
    /// In bytes. The time that an edit takes goes mostly by this.
    pub(crate) table_size: u64,
    pub(super) file: RomFile,
}

impl App {
    pub(super) fn read(file: RomFile, rom: &Path, form: Form, limits: &Limits) -> Self {
        let mut app = Self {
            path: file.path.clone(),
            package: String::new(),
            split: None,
            overlay_target: None,
            partition: Partition::around(&file.path, rom).map(|partition| partition.kind),
            damage: None,
            full_path: if form == Form::SingleApk { rom.to_owned() } else { rom.join(&file.path) },
            may_be_framework: false,
            overlay: None,
            table_size: 0,
            file,
        };
        app.damage = app.read_manifest(limits).err();
        app
    }

    /// An APK that is in no ROM. Its path is its file's name.
    pub(crate) fn alone(path: &Path, limits: &Limits) -> Self {
        Self::read(RomFile::alone(path), path, Form::SingleApk, limits)
    }

    fn read_manifest(&mut self, limits: &Limits) -> Result<()> {
        let apk = self.open_alone(limits)?;
        self.table_size = apk.archive().and_then(|archive| archive.find(TABLE_ENTRY)).map_or(0, |table| table.size);
        let (Some(xml), Some(manifest)) = (apk.naming(apk.manifest_xml())?, apk.manifest()) else { return Ok(()) };
        self.package.clone_from(&manifest.package);
        self.split = manifest.split.as_ref().map(|split| split.name.clone());
        self.overlay_target.clone_from(&manifest.overlay_target);
        self.overlay = Declaration::of(xml);

        let stem = self.file_stem().to_ascii_lowercase();
        let lies_like_one = self.path.split('/').any(|folder| folder == "framework")
            || FRAMEWORK_ENDINGS.iter().any(|ending| stem.ends_with(ending));
        let says_so = self.package == "android" || manifest.is_static_library || xml.find(2, "library").is_some();
        self.may_be_framework = (lies_like_one || says_so) && !manifest.adds_to_another_apk();
        Ok(())
    }

    /// Such as `Settings.apk`.
    pub fn file_name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or(&self.path)
    }

    /// Such as `Settings`.
    pub(crate) fn file_stem(&self) -> &str {
        self.file_name().rsplit_once('.').map_or(self.file_name(), |(stem, _)| stem)
    }

    /// The APK's bytes. The file stays open while the blob lives.
    pub(crate) fn blob(&self) -> Result<Blob> {
        self.file.open()
    }

    /// For a reader that needs no framework's names.
    pub(crate) fn open_alone(&self, limits: &Limits) -> Result<Snapshot> {
        Snapshot::from_blob(self.blob()?, Some(&self.full_path), &Frameworks::default(), limits)
    }
}
