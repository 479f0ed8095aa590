//! Sets of split APKs: `.apks`, `.xapk` and `.apkm` archives, and folders.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::{Path, PathBuf};

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::archive::{check_count, check_total_size};
use super::blob::Blob;
use super::deflate::temporary_file;
use crate::error::{Context, Error, ErrorKind, Result, bail, error};
use crate::limits::Limits;

/// Where a folder's splits are: in itself, or in `splits/` as bundletool has them. `None` if `path` is no folder.
pub fn folder_of_splits(path: &Path) -> Option<PathBuf> {
    [path.join("splits"), path.to_owned()].into_iter().find(|folder| folder.is_dir())
}

/// The APKs anywhere in a bundle, or directly in a folder, sorted by their names there. Having none is an error.
pub fn apks_in(path: &Path, limits: &Limits) -> Result<Vec<(String, Blob)>> {
    let mut apks =
        if path.is_dir() { in_folder(path)? } else { in_archive(path, Blob::open(path)?, limits).in_file(path)? };
    if apks.is_empty() {
        return Err(error!(NotFound, "holds no APK")).in_file(path);
    }
    apks.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(apks)
}

/// macOS leaves a `._` file of attributes beside each file that it archives or copies.
fn is_apk(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    !file.starts_with("._") && file.to_ascii_lowercase().ends_with(".apk")
}

fn in_folder(folder: &Path) -> Result<Vec<(String, Blob)>> {
    let mut apks = Vec::new();
    for entry in folder.read_dir().in_file(folder)? {
        let entry = entry.in_file(folder)?;
        let name = entry.file_name().to_string_lossy().into_owned();
        if is_apk(&name) && !entry.path().is_dir() {
            apks.push((name, Blob::open(&entry.path())?));
        }
    }
    Ok(apks)
}

fn unreadable(error: ZipError) -> Error {
    match &error {
        ZipError::Io(cause) => Error::new(kind_of(cause), error.to_string()),
        ZipError::InvalidArchive(_) => error!(Malformed, "{error}"),
        _ => error!(Unsupported, "{error}"),
    }
}

/// The `zip` crate reports a damaged stream as an I/O error.
fn kind_of(cause: &io::Error) -> ErrorKind {
    match cause.kind() {
        io::ErrorKind::InvalidData | io::ErrorKind::InvalidInput | io::ErrorKind::UnexpectedEof => ErrorKind::Malformed,
        other => ErrorKind::Io(other),
    }
}

fn in_archive(path: &Path, whole: Blob, limits: &Limits) -> Result<Vec<(String, Blob)>> {
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).map_err(unreadable)?;
    check_count(archive.len() as u64, limits)?;
    // An APK is read at random, so the compressed ones are expanded first, all into one file.
    let expanded = temporary_file()?;
    let mut expanded_len = 0;
    let expanded_blob = Blob::from_file(expanded.try_clone()?, u64::MAX);
    let mut apks = Vec::new();
    for index in 0..archive.len() {
        let name = String::from_utf8_lossy(archive.by_index_raw(index).map_err(unreadable)?.name_raw()).into_owned();
        if !is_apk(&name) {
            continue;
        }
        let mut extract = || {
            let entry = archive.by_index(index).map_err(unreadable)?;
            let size = entry.size();
            if let (CompressionMethod::Stored, Some(start)) = (entry.compression(), entry.data_start()) {
                return whole.slice(start..start.saturating_add(size));
            }
            check_total_size([expanded_len, size], limits)?;
            let copied = io::copy(&mut entry.take(size.saturating_add(1)), &mut &expanded);
            if copied.map_err(|cause| Error::new(kind_of(&cause), cause.to_string()))? != size {
                bail!(Malformed, "the data does not expand to the {size} bytes declared");
            }
            expanded_len += size;
            expanded_blob.slice(expanded_len - size..expanded_len)
        };
        let apk = extract().within(&name)?;
        apks.push((name, apk));
    }
    Ok(apks)
}
