//! Sets of split APKs: `.apks`, `.xapk` and `.apkm` archives, and folders.

use std::fs::File;
use std::io::{self, BufReader, Read};
use std::path::Path;

use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::archive::{check_count, check_total_size};
use super::blob::Blob;
use super::deflate::temporary_file;
use crate::error::{Context, Error, ErrorKind, Result, bail, error};
use crate::limits::Limits;

/// The folders in which bundletool puts the APKs that make up an app: its splits, and its install-time asset packs.
const BUNDLETOOL_FOLDERS: [&str; 2] = ["splits/", "asset-slices/"];

/// What a bundle or a folder holds, sorted by name.
#[derive(Debug, Default)]
pub struct Bundle {
    pub apks: Vec<Member>,
    /// The names of everything else. That of a folder which was not looked into ends with `/`.
    pub others: Vec<String>,
}

#[derive(Debug)]
pub struct Member {
    pub name: String,
    pub file: Blob,
}

impl Bundle {
    /// Finds the APKs anywhere in an archive. Those of a folder are directly in it, or where bundletool puts them if it
    /// has `splits/`. Having none is an error.
    pub fn open(path: &Path, limits: &Limits) -> Result<Self> {
        let mut bundle = if path.is_dir() { in_folder(path)? } else { in_archive(path, limits).in_file(path)? };
        if bundle.apks.is_empty() {
            return Err(error!(NotFound, "holds no APK")).in_file(path);
        }
        bundle.apks.sort_by(|a, b| a.name.cmp(&b.name));
        bundle.others.sort();
        Ok(bundle)
    }
}

/// Whether a file is named like a bundle. Only its entries tell whether it is one.
pub fn has_bundle_extension(path: &Path) -> bool {
    path.extension().is_some_and(|own| ["apks", "xapk", "apkm"].iter().any(|known| own.eq_ignore_ascii_case(known)))
}

/// macOS leaves a `._` file of attributes beside each file that it archives or copies.
pub fn is_apk(name: &str) -> bool {
    let file = name.rsplit('/').next().unwrap_or(name);
    !file.starts_with("._") && file.to_ascii_lowercase().ends_with(".apk")
}

fn in_folder(root: &Path) -> Result<Bundle> {
    let is_of_bundletool = root.join(BUNDLETOOL_FOLDERS[0]).is_dir();
    let mut bundle = Bundle::default();
    let mut prefixes = vec![String::new()];
    while let Some(prefix) = prefixes.pop() {
        let folder = root.join(&prefix);
        let holds_splits = !(is_of_bundletool && prefix.is_empty());
        for entry in folder.read_dir().in_file(&folder)? {
            let entry = entry.in_file(&folder)?;
            let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
            if entry.path().is_dir() {
                let name = name + "/";
                if is_of_bundletool && BUNDLETOOL_FOLDERS.contains(&name.as_str()) {
                    prefixes.push(name);
                } else {
                    bundle.others.push(name);
                }
            } else if holds_splits && is_apk(&name) {
                bundle.apks.push(Member { name, file: Blob::open(&entry.path())? });
            } else {
                bundle.others.push(name);
            }
        }
    }
    Ok(bundle)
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

fn in_archive(path: &Path, limits: &Limits) -> Result<Bundle> {
    let Extracted { files, others } = extract(path, is_apk, limits)?;
    let apks = files.into_iter().map(|(name, file)| Ok(Member { name, file: file? })).collect::<Result<_>>()?;
    Ok(Bundle { apks, others })
}

/// What [`extract`] took from a zip file, in the order of its entries.
#[derive(Default)]
pub struct Extracted {
    /// Each wanted entry's name and content. One that is damaged spoils no other.
    pub files: Vec<(String, Result<Blob>)>,
    /// The names of the other files, and of links.
    pub others: Vec<String>,
}

pub fn extract(path: &Path, is_wanted: impl Fn(&str) -> bool, limits: &Limits) -> Result<Extracted> {
    let whole = Blob::open(path)?;
    let mut archive = ZipArchive::new(BufReader::new(File::open(path)?)).map_err(unreadable)?;
    check_count(archive.len() as u64, limits)?;
    // An APK is read at random, so the compressed ones are expanded first, all into one file.
    let expanded = temporary_file()?;
    let expanded_blob = Blob::from_file(expanded.try_clone()?, u64::MAX);
    let mut extracted = Extracted::default();
    for index in 0..archive.len() {
        let entry = archive.by_index_raw(index).map_err(unreadable)?;
        let (name, is_link) = (String::from_utf8_lossy(entry.name_raw()).into_owned(), entry.is_symlink());
        drop(entry);
        if is_link || !is_wanted(&name) {
            if !name.ends_with('/') {
                extracted.others.push(name);
            }
            continue;
        }
        let mut extract = || {
            let entry = archive.by_index(index).map_err(unreadable)?;
            let size = entry.size();
            if let (CompressionMethod::Stored, Some(start)) = (entry.compression(), entry.data_start()) {
                return whole.slice(start..start.saturating_add(size));
            }
            // A damaged entry may have left a part of itself.
            let start = expanded.metadata()?.len();
            check_total_size([start, size], limits)?;
            let copied = io::copy(&mut entry.take(size.saturating_add(1)), &mut &expanded);
            if copied.map_err(|cause| Error::new(kind_of(&cause), cause.to_string()))? != size {
                bail!(Malformed, "the data does not expand to the {size} bytes declared");
            }
            expanded_blob.slice(start..start + size)
        };
        match extract().within(&name) {
            Err(error) if error.is_limit() => return Err(error),
            file => extracted.files.push((name, file)),
        }
    }
    Ok(extracted)
}
