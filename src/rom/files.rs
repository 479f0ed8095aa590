//! Finds a ROM's files, in a folder or in a zip.

use std::path::{Path, PathBuf};

use crate::apk::bundle::{extract, is_apk};
use crate::apk::{Blob, Container, files_below, is_partition_image};
use crate::error::{Context, Error, Result, error};
use crate::{Diagnostic, Limits};

/// What a ROM was opened from.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Form {
    Folder,
    Zip,
    SingleApk,
}

#[derive(Debug, Clone)]
pub struct RomFile {
    /// Within the ROM, with `/`.
    pub path: String,
    source: Source,
}

#[derive(Debug, Clone)]
enum Source {
    Disk(PathBuf),
    /// An entry of a zip or a bundle's merged splits, or why it can't be read.
    Extracted(Result<Blob>),
}

impl RomFile {
    pub fn alone(path: &Path) -> Self {
        let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        Self { path: name, source: Source::Disk(path.to_owned()) }
    }

    pub fn is_on_disk(&self) -> bool {
        matches!(self.source, Source::Disk(_))
    }

    pub fn open(&self) -> Result<Blob> {
        match &self.source {
            Source::Disk(path) => Blob::open(path),
            Source::Extracted(blob) => blob.clone(),
        }
    }
}

/// Each list is sorted by path.
pub struct Files {
    pub form: Form,
    /// Never empty.
    pub apks: Vec<RomFile>,
    /// The text files that describe the device.
    pub texts: Vec<RomFile>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Files {
    /// An APK that stands for the file at `path`.
    pub fn of_one_apk(apk: Blob, path: &Path) -> Self {
        let apks = vec![RomFile { source: Source::Extracted(Ok(apk)), ..RomFile::alone(path) }];
        Self { form: Form::SingleApk, apks, texts: Vec::new(), diagnostics: Vec::new() }
    }

    pub fn of(path: &Path, limits: &Limits) -> Result<Self> {
        let mut diagnostics = Vec::new();
        let (form, mut found) = if path.is_dir() {
            (Form::Folder, in_folder(path, limits, &mut diagnostics)?)
        } else if Container::of_path(path, limits) == Some(Container::Rom) {
            (Form::Zip, in_zip(path, limits, &mut diagnostics)?)
        } else {
            let apks = vec![RomFile::alone(path)];
            return Ok(Self { form: Form::SingleApk, apks, texts: Vec::new(), diagnostics });
        };
        found.wanted.sort_by(|a, b| a.path.cmp(&b.path));
        let (apks, texts): (Vec<_>, Vec<_>) = found.wanted.into_iter().partition(|file| is_apk(&file.path));

        // A zip may have a few loose APKs beside the image that holds all the others.
        let has_system = apks.iter().any(|apk| apk.path.ends_with("framework-res.apk"));
        match found.images.iter().min() {
            Some(image) if apks.is_empty() || form == Form::Zip && !has_system => Err(packed(image)).in_file(path),
            None if apks.is_empty() => Err(error!(NotFound, "there is no APK below {}", path.display())),
            _ => {
                let is_unpacked = |image: &&String| {
                    let partition = image.rsplit('/').next().and_then(|name| name.split('.').next());
                    apks.iter().any(|apk| apk.path.split('/').any(|folder| Some(folder) == partition))
                };
                for image in found.images.iter().filter(|image| !is_unpacked(image)) {
                    let warning = packed(image).to_warning(|cause| format!("passed over: {cause}"));
                    diagnostics.push(warning.in_file(path.display().to_string()));
                }
                Ok(Self { form, apks, texts, diagnostics })
            }
        }
    }
}

#[derive(Default)]
struct Found {
    wanted: Vec<RomFile>,
    /// The paths of file system images, which hold APKs that can't be read here.
    images: Vec<String>,
}

fn is_text_of_device(path: &str) -> bool {
    marks_a_partition(path) || path.ends_with(".prop") || path.ends_with("prop.default")
}

/// Whether a text shows that its folder is a partition. Other property files lie outside of one too.
pub fn marks_a_partition(path: &str) -> bool {
    path.rsplit('/').next() == Some("build.prop") || path.contains("overlay/") && path.ends_with(".xml")
}

fn is_image(path: &str) -> bool {
    is_partition_image(path) || path.rsplit('/').next() == Some("payload.bin")
}

/// Says how to unpack an image.
fn packed(image: &str) -> Error {
    let how = if image.ends_with("payload.bin") {
        "take the images out of it with payload-dumper-go, and unpack those"
    } else if image.ends_with(".br") {
        "expand it with brotli, make an image of it with sdat2img, and unpack that"
    } else if image.contains(".new.dat") {
        "make an image of it with sdat2img, and unpack that"
    } else if image.ends_with(".zip") {
        "unzip it, and unpack the images in it"
    } else if image.contains("super.") {
        "split it with simg2img and lpunpack, and unpack the images"
    } else {
        "unpack it"
    };
    error!(Unsupported, "its apps are inside {image}; {how} with 7z, debugfs or fsck.erofs, then name the folder")
}

fn in_folder(root: &Path, limits: &Limits, diagnostics: &mut Vec<Diagnostic>) -> Result<Found> {
    let mut found = Found::default();
    for file in files_below(root, limits, diagnostics)? {
        let parts: Vec<_> = file.strip_prefix(root).unwrap_or(&file).iter().map(|it| it.to_string_lossy()).collect();
        let path = parts.join("/");
        if is_apk(&path) || is_text_of_device(&path) {
            found.wanted.push(RomFile { path, source: Source::Disk(file) });
        } else if is_image(&path) {
            found.images.push(path);
        }
    }
    Ok(found)
}

fn in_zip(zip: &Path, limits: &Limits, diagnostics: &mut Vec<Diagnostic>) -> Result<Found> {
    let extracted = extract(zip, |name| is_apk(name) || is_text_of_device(name), limits).in_file(zip)?;
    let mut pass_over = |path: &str, obstacle: &str| {
        let warning = Diagnostic::warning(format!("passed over {path}: {obstacle}"));
        diagnostics.push(warning.in_file(zip.display().to_string()));
    };
    for link in extracted.others.iter().filter(|name| is_apk(name)) {
        pass_over(link, "it is a link");
    }
    let mut found = Found { images: extracted.others, wanted: Vec::new() };
    found.images.retain(|name| is_image(name));
    for (path, blob) in extracted.files {
        // Outputs are written at these paths.
        let is_plain = path.split('/').all(|part| !["", ".", ".."].contains(&part) && !part.contains(['\\', ':']));
        let obstacle = if !is_plain {
            "its name is no plain path"
        } else if found.wanted.iter().any(|earlier| earlier.path == path) {
            "an earlier entry has the same name"
        } else {
            found.wanted.push(RomFile { path, source: Source::Extracted(blob.in_file(zip)) });
            continue;
        };
        pass_over(&path, obstacle);
    }
    Ok(found)
}
