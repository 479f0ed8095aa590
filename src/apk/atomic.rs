//! Output files that appear whole or not at all.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use super::blob::Blob;
use super::rename::replace_file;
use crate::error::{Context, Result, bail};

const BUFFER_SIZE: usize = 256 << 10;
const MAX_LINKS: usize = 40;

/// Writes a file beside `path`, then renames it. `path` may be an input that `write` is still reading.
///
/// A link is followed, and a file that is replaced keeps its permissions. A device or a pipe is written directly.
pub fn write_atomically<T>(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> Result<T>) -> Result<T> {
    let (value, pending) = write_beside(path, write)?;
    pending.map_or(Ok(()), Pending::put_in_place).map(|()| value)
}

/// The same for several files, of which none is renamed before all have been written.
pub fn write_all_atomically(files: &[(PathBuf, Blob)]) -> Result<()> {
    check_outputs_differ(files.iter().map(|(path, _)| path))?;
    let mut written = Vec::new();
    for (path, content) in files {
        written.extend(write_beside(path, |out| content.write_to(out))?.1);
    }
    written.into_iter().try_for_each(Pending::put_in_place)
}

/// Refuses two paths that name one file, of which the later would silently replace the earlier.
pub fn check_outputs_differ<'a>(paths: impl IntoIterator<Item = &'a PathBuf>) -> Result<()> {
    let mut taken = foldhash::HashSet::default();
    for path in paths {
        let whole = std::path::absolute(path).in_file(path)?;
        if !taken.insert(if cfg!(windows) { whole.to_string_lossy().to_lowercase().into() } else { whole }) {
            bail!(InvalidArgument, "{}: two of the outputs would be this one file", path.display());
        }
    }
    Ok(())
}

/// Whether this is what Windows has for `/dev/null`.
pub fn is_windows_null(path: &Path) -> bool {
    cfg!(windows) && path.as_os_str().eq_ignore_ascii_case("nul")
}

/// A complete file beside its place. Dropping it removes it.
struct Pending {
    temporary: TempPath,
    target: PathBuf,
}

impl Pending {
    fn put_in_place(self) -> Result<()> {
        replace_file(&self.temporary, &self.target).in_file(&self.target)
    }
}

/// Nothing is pending for a device or a pipe.
fn write_beside<T>(path: &Path, write: impl FnOnce(&mut BufWriter<File>) -> Result<T>) -> Result<(T, Option<Pending>)> {
    let fill = |file: File| -> Result<T> {
        let mut out = BufWriter::with_capacity(BUFFER_SIZE, file);
        // A fault of the system, such as a full disk, names no file by itself.
        let value = write(&mut out).map_err(|e| if e.is_io() { e.within(path.display()) } else { e })?;
        out.flush().in_file(path)?;
        Ok(value)
    };
    let Some(target) = replaceable_target(path).in_file(path)? else {
        return Ok((fill(File::options().append(true).open(path).in_file(path)?)?, None));
    };
    let folder = target.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."));
    fs::create_dir_all(folder).in_file(folder)?;
    let temporary = tempfile::Builder::new().prefix(".arscribe-").make_in(folder, |path| File::create_new(path));
    let (file, temporary) = temporary.in_file(path)?.into_parts();
    if let Ok(existing) = target.metadata() {
        // Some file systems have no permissions to set.
        file.set_permissions(existing.permissions()).ok();
    }
    Ok((fill(file)?, Some(Pending { temporary, target })))
}

/// The file that `path` leads to, which need not exist, or `None` if it is a stream that must not be replaced.
fn replaceable_target(path: &Path) -> Result<Option<PathBuf>> {
    match path.metadata() {
        _ if is_windows_null(path) => return Ok(None),
        Ok(existing) if existing.is_dir() => bail!(Io(std::io::ErrorKind::IsADirectory), "is a folder, not a file"),
        Ok(existing) if !existing.is_file() => return Ok(None),
        _ if path.to_string_lossy().ends_with(std::path::is_separator) => {
            bail!(Io(std::io::ErrorKind::IsADirectory), "this names a folder; name the file to write")
        }
        _ => {}
    }
    let mut target = path.to_owned();
    for _ in 0..MAX_LINKS {
        let folder = target.parent().unwrap_or(Path::new(""));
        // `/dev/stdout` leads here, and looks like a file when it is redirected to one.
        if folder.canonicalize().is_ok_and(|folder| folder.starts_with("/proc") || folder == Path::new("/dev/fd")) {
            return Ok(None);
        }
        let Ok(link) = target.read_link() else { return Ok(Some(target)) };
        target = folder.join(link);
    }
    bail!(Io(std::io::ErrorKind::Other), "too many levels of symbolic links")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn write_text(path: &Path, text: &str) {
        write_atomically(path, |out| Ok(out.write_all(text.as_bytes())?)).unwrap();
    }

    #[test]
    fn a_failure_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("new/out.apk");
        write_text(&path, "old");
        let failure: Result<()> = write_atomically(&path, |out| {
            out.write_all(&vec![0; 2 * BUFFER_SIZE])?;
            bail!(Unsupported, "no")
        });
        assert_eq!(failure.unwrap_err().to_string(), "no");
        assert_eq!(fs::read(&path).unwrap(), b"old");
        assert_eq!(fs::read_dir(folder.path().join("new")).unwrap().count(), 1);
    }

    #[test]
    fn the_output_may_be_the_input() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("app.apk");
        write_text(&path, "ab");
        let input = Blob::open(&path).unwrap();
        write_atomically(&path, |out| Blob::concat(vec![input.clone(), input]).write_to(out)).unwrap();
        assert_eq!(fs::read(&path).unwrap(), b"abab");
    }

    // On Windows a link takes a privilege, and a file has no mode.
    #[cfg(unix)]
    #[test]
    fn links_and_permissions_stay() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let [link, file, plain] = ["link", "file", "plain"].map(|name| folder.path().join(name));
        let mode = |path: &Path| path.metadata().unwrap().permissions().mode() & 0o777;
        symlink("file", &link).unwrap();
        write_text(&link, "first");
        fs::write(&plain, "").unwrap();
        assert_eq!(mode(&file), mode(&plain));

        fs::set_permissions(&file, fs::Permissions::from_mode(0o640)).unwrap();
        write_text(&link, "second");
        assert!(link.is_symlink());
        assert_eq!((fs::read(&file).unwrap(), mode(&file)), (b"second".to_vec(), 0o640));
    }

    #[test]
    fn what_is_not_a_file_is_never_replaced() {
        for stream in if cfg!(windows) { ["NUL", "nul"] } else { ["/dev/null", "/dev/stdout"] } {
            assert_eq!(replaceable_target(Path::new(stream)).unwrap(), None);
        }
        assert!(replaceable_target(&std::env::temp_dir()).is_err());
    }
}
