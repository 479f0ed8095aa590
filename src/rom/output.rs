//! Writes a ROM's changed files, all or none.
//!
//! Each is first written near its place under a hidden name, and they are renamed when all are ready. A run that is
//! killed leaves each APK whole. The hidden names are the same in every run, so the next one takes their place.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Component, Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use xxhash_rust::xxh3::xxh3_64;

use super::{Form, Rom, magisk};
use crate::Diagnostic;
use crate::apk::bundle::is_apk;
use crate::apk::search::{is_same_file, plain_canonical_path};
use crate::apk::{Blob, check_outputs_differ, files_below, has_extension, replace_file, write_atomically};
use crate::diagnostic::counted;
use crate::error::{Context, Result, bail, error};
use crate::remedy::Remedy;

/// Where the APKs that changed go.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Destination {
    /// For a ROM, a folder that gets them at their own paths. For a lone APK, the file.
    Path(PathBuf),
    /// Over the originals.
    InPlace,
    /// A zip that Magisk installs.
    Module(PathBuf),
    /// Nowhere, for a dry run that has no destination to check.
    Nowhere,
}

pub struct Output<'a> {
    rom: &'a Rom,
    destination: &'a Destination,
    is_dry_run: bool,
    /// By path in the output.
    staged: Mutex<BTreeMap<String, Staged>>,
}

/// A file under its hidden name, which is removed unless it was renamed.
struct Staged {
    hidden: PathBuf,
    len: u64,
}

impl Drop for Staged {
    fn drop(&mut self) {
        _ = fs::remove_file(&self.hidden);
    }
}

impl<'a> Output<'a> {
    /// Refuses a destination that can't work, before any work is done.
    pub fn new(rom: &'a Rom, destination: &'a Destination, is_dry_run: bool) -> Result<Self> {
        match (destination, rom.form) {
            (Destination::InPlace, Form::Zip) => {
                let refusal = error!(Unsupported, "a ROM's zip is signed as a whole, and is not patched in place");
                return Err(refusal.with_remedy(Remedy::NameOutput)).in_file(&rom.path);
            }
            (Destination::Path(folder), Form::Folder | Form::Zip) if folder.is_file() => {
                return Err(error!(AlreadyExists, "this is a file, and a ROM's output is a folder")).in_file(folder);
            }
            (Destination::Path(folder), Form::Folder | Form::Zip)
                if has_extension(folder, "zip") && !folder.is_dir() =>
            {
                let refusal =
                    error!(InvalidArgument, "a ROM's output is a folder, and a zip only if it is a Magisk module");
                return Err(refusal).in_file(folder);
            }
            (Destination::Path(folder), _) => check_is_outside(folder, rom)?,
            (Destination::Module(zip), _) if is_same_file(&resolved(zip), &rom.path) => {
                return Err(error!(InvalidArgument, "this is the input").with_remedy(Remedy::NameOtherOutput))
                    .in_file(zip);
            }
            _ => {}
        }
        Ok(Self {
            rom,
            destination,
            is_dry_run: is_dry_run || *destination == Destination::Nowhere,
            staged: Mutex::default(),
        })
    }

    pub fn is_in_place(&self) -> bool {
        *self.destination == Destination::InPlace
    }

    /// Whether the ROM itself is the destination, and has this very file.
    pub fn has_already(&self, path: &str, content: &Blob) -> bool {
        let is_same = || Blob::open(&self.rom.path.join(path))?.same_bytes(content);
        self.is_in_place() && is_same().unwrap_or(false)
    }

    /// The file that a path in the output ends up as, or in.
    fn target_of(&self, path: &str) -> PathBuf {
        match (self.destination, self.rom.form) {
            (Destination::Module(file), _) | (Destination::Path(file), Form::SingleApk) => file.clone(),
            // The APK may have been named by a link, which stays one.
            (Destination::InPlace, Form::SingleApk) => {
                plain_canonical_path(&self.rom.path).unwrap_or(self.rom.path.clone())
            }
            (Destination::InPlace | Destination::Nowhere, _) => self.rom.path.join(path),
            (Destination::Path(folder), _) => folder.join(path),
        }
    }

    /// Stages a file. It may be called from any thread.
    pub fn put(&self, path: &str, content: Blob) -> Result<()> {
        let target = self.target_of(path);
        match self.destination {
            Destination::Nowhere => {}
            Destination::Module(_) => _ = magisk::entry_for(self.rom, path)?,
            _ if target.is_dir() => return Err(error!(AlreadyExists, "this is a folder")).in_file(&target),
            Destination::InPlace if self.rom.form == Form::SingleApk && path != self.rom.apps[0].path => {
                let refusal = error!(InvalidArgument, "an overlay can't take the place of its target");
                return Err(refusal.with_remedy(Remedy::NameOutput)).in_file(&target);
            }
            _ if self.rom.form == Form::SingleApk => {}
            Destination::InPlace => check_stays_inside(&target, &self.rom.path)?,
            Destination::Path(folder) => {
                check_stays_inside(&target, folder)?;
                // The output may be a folder above the ROM.
                check_is_outside(&target, self.rom)?;
            }
        }
        if self.is_dry_run {
            return Ok(());
        }
        let is_stream = target.exists() && !target.is_file();
        let folder =
            if is_stream { std::env::temp_dir() } else { nearest_existing(target.parent().unwrap_or(&target)) };
        let name = xxh3_64(format!("{}\0{path}", target.file_name().unwrap_or_default().display()).as_bytes());
        let name = format!(".arscribe-{name:016x}");
        // An earlier file for this path has the same hidden name, and must go before this one is written.
        drop(self.staged.lock().unwrap_or_else(PoisonError::into_inner).remove(path));
        if self.is_in_place() {
            // A run that was killed may have made the folder after it staged the file further up.
            let above = folder.ancestors().take_while(|folder| folder.starts_with(&self.rom.path));
            above.for_each(|folder| _ = fs::remove_file(folder.join(&name)));
        }
        let staged = Staged { hidden: folder.join(name), len: content.len() };
        self.write(&staged.hidden, &target, &content).in_file(&target)?;
        self.staged.lock().unwrap_or_else(PoisonError::into_inner).insert(path.to_owned(), staged);
        Ok(())
    }

    fn write(&self, hidden: &Path, target: &Path, content: &Blob) -> Result<()> {
        // Removed first, in case it is a link.
        _ = fs::remove_file(hidden);
        let mut out = BufWriter::new(File::create_new(hidden)?);
        content.write_to(&mut out)?;
        out.flush()?;
        if let Ok(existing) = target.metadata() {
            // Some file systems have no permissions to set.
            _ = out.get_ref().set_permissions(existing.permissions());
        }
        // The original must not go before its replacement is on the disk.
        if self.is_in_place() {
            out.get_ref().sync_all()?;
        }
        Ok(())
    }

    /// Moves every file into its place. Returns warnings about an empty module, and about an earlier run's APKs.
    pub fn commit(self) -> Result<Vec<Diagnostic>> {
        let staged = std::mem::take(&mut *self.staged.lock().unwrap_or_else(PoisonError::into_inner));
        let mut warnings = self.replaced(&staged);
        if let (Destination::Module(zip), true) = (self.destination, staged.is_empty()) {
            let warning = Diagnostic::warning("this module is empty, since the patches change nothing");
            warnings.push(warning.in_file(zip.display().to_string()));
        }
        let contents = staged.iter().map(|(path, it)| (path.as_str(), Blob::from_path(&it.hidden, it.len)));
        match self.destination {
            _ if self.is_dry_run => {}
            Destination::Module(zip) => magisk::write(self.rom, contents, zip)?,
            _ if self.rom.form == Form::SingleApk && !(self.is_in_place() && self.rom.path.is_file()) => {
                for (path, content) in contents {
                    write_atomically(&self.target_of(path), |out| content.write_to(out))?;
                }
            }
            _ => {
                let targets: Vec<PathBuf> = staged.keys().map(|path| self.target_of(path)).collect();
                check_outputs_differ(&targets)?;
                for folder in targets.iter().filter_map(|target| target.parent()) {
                    fs::create_dir_all(folder).in_file(folder)?;
                }
                // Frameworks go last: after a kill, the apps that are left still need the names that a framework loses.
                let frameworks = self.rom.apps.iter().filter(|app| self.rom.is_framework(app));
                let frameworks: Vec<&String> = frameworks.map(|app| &app.path).collect();
                let mut moves: Vec<_> = staged.iter().zip(&targets).collect();
                moves.sort_by_key(|((path, _), _)| frameworks.contains(path));
                for ((_, file), target) in moves {
                    replace_file(&file.hidden, target).in_file(target)?;
                }
                warnings.extend(self.leftovers(&targets)?);
            }
        }
        Ok(warnings)
    }

    /// A warning if the output folder has other versions of the staged APKs, which may hold other patches.
    fn replaced(&self, staged: &BTreeMap<String, Staged>) -> Vec<Diagnostic> {
        let (Destination::Path(folder), Form::Folder | Form::Zip) = (self.destination, self.rom.form) else {
            return Vec::new();
        };
        let differs = |(path, new): &(&String, &Staged)| {
            let is_same = |old: Blob| old.same_bytes(&Blob::from_path(&new.hidden, new.len));
            let target = folder.join(path);
            target.is_file() && !Blob::open(&target).and_then(is_same).unwrap_or(false)
        };
        let paths: Vec<&String> = staged.iter().filter(differs).map(|(path, _)| path).collect();
        let Some(first) = paths.first() else { return Vec::new() };
        let message = format!("this replaces {} of an earlier run, such as {first}", counted(paths.len(), "APK"));
        let help = "each run starts from the ROM, so to keep both runs' changes give all the patches at once";
        vec![Diagnostic::warning(message).with_help(help.to_owned()).in_file(folder.display().to_string())]
    }

    fn leftovers(&self, written: &[PathBuf]) -> Result<Option<Diagnostic>> {
        let Destination::Path(folder) = self.destination else { return Ok(None) };
        fs::create_dir_all(folder).in_file(folder)?;
        let mut others = files_below(folder, self.rom.limits(), &mut Vec::new())?;
        others.retain(|file| is_apk(&file.to_string_lossy()) && !written.contains(file));
        Ok(others.first().map(|first| {
            let (count, first) = (counted(others.len(), "APK"), first.display());
            let warning =
                Diagnostic::warning(format!("it also has {count} that this run did not write, such as {first}"));
            warning.in_file(folder.display().to_string())
        }))
    }
}

fn nearest_existing(folder: &Path) -> PathBuf {
    folder.ancestors().find(|folder| folder.is_dir()).unwrap_or(Path::new(".")).to_owned()
}

/// Where a path leads once its missing folders are made, with no link and no `..` left in it.
fn resolved(path: &Path) -> PathBuf {
    let mut resolved = Path::new(".").canonicalize().unwrap_or_default();
    for component in path.components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
        }
        // A drive's letter alone would stand for the current folder on that drive.
        if let Component::Normal(_) = component {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    resolved
}

/// Whether a path, which need not exist, leads to `root` or below it.
fn is_within(path: &Path, root: &Path) -> bool {
    root.canonicalize().is_ok_and(|root| resolved(path).starts_with(root))
}

fn check_is_outside(path: &Path, rom: &Rom) -> Result<()> {
    if rom.form == Form::Folder && is_within(path, &rom.path) {
        let refusal = error!(InvalidArgument, "this is inside the ROM, which would then have each app twice");
        return Err(refusal).in_file(path);
    }
    Ok(())
}

/// An unpacked image has links such as `system/vendor` to `/vendor`, which is this machine's.
fn check_stays_inside(target: &Path, root: &Path) -> Result<()> {
    let mut folders = target.ancestors().skip(1).take_while(|folder| *folder != root);
    if let Some(link) = folders.find(|folder| folder.is_symlink() && !(folder.exists() && is_within(folder, root))) {
        bail!(InvalidArgument, "{}: this link leads out of {}", link.display(), root.display());
    }
    Ok(())
}
