//! Renaming, which Windows refuses while a file is in use.

use std::path::Path;
use std::time::Duration;
use std::{fs, io, thread};

const ERROR_ACCESS_DENIED: i32 = 5;
const ERROR_SHARING_VIOLATION: i32 = 32;
const RETRIES: usize = 40;
const PAUSE: Duration = Duration::from_millis(50);

/// Renames a file or a folder. On Windows it waits a little for a virus scanner or an indexer, which open new files.
pub fn rename(from: &Path, to: &Path) -> io::Result<()> {
    for _ in 0..RETRIES {
        match fs::rename(from, to) {
            Err(error) if is_in_use(&error) => thread::sleep(PAUSE),
            result => return result,
        }
    }
    fs::rename(from, to)
}

/// Renames a file over another, which this process may still have open as its input.
pub fn replace_file(new: &Path, target: &Path) -> io::Result<()> {
    match fs::rename(new, target) {
        Err(error) if is_in_use(&error) && target.is_file() => replace_in_two_steps(new, target),
        Err(error) if is_in_use(&error) => rename(new, target),
        result => result,
    }
}

/// Windows replaces an open file only where the file system has POSIX's rules, as NTFS does. Any lets it be renamed.
fn replace_in_two_steps(new: &Path, target: &Path) -> io::Result<()> {
    let folder = target.parent().unwrap_or(Path::new(""));
    let move_aside = |aside: &Path| rename(target, aside);
    let old = tempfile::Builder::new()
        .prefix(".arscribe-")
        .suffix(".old")
        .disable_cleanup(true)
        .make_in(folder, move_aside)?;
    let old = old.path();
    if let Err(error) = rename(new, target) {
        return Err(match rename(old, target) {
            Ok(()) => error,
            Err(_) => {
                io::Error::new(error.kind(), format!("{error}; the file that was there is now {}", old.display()))
            }
        });
    }
    // The new file is in place, so the old one is at worst left behind.
    _ = fs::remove_file(old).or_else(|_| remove_read_only(old));
    Ok(())
}

#[expect(clippy::permissions_set_readonly_false, reason = "on Windows it is one attribute, and no right of others")]
fn remove_read_only(file: &Path) -> io::Result<()> {
    let mut permissions = file.metadata()?.permissions();
    permissions.set_readonly(false);
    fs::set_permissions(file, permissions)?;
    fs::remove_file(file)
}

fn is_in_use(error: &io::Error) -> bool {
    cfg!(windows) && matches!(error.raw_os_error(), Some(ERROR_ACCESS_DENIED | ERROR_SHARING_VIOLATION))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_old_file_comes_back_if_the_new_one_cannot_be_moved() {
        let folder = tempfile::tempdir().unwrap();
        let target = folder.path().join("app.apk");
        fs::write(&target, "old").unwrap();
        let error = replace_in_two_steps(&folder.path().join("missing"), &target).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::NotFound);
        assert_eq!(fs::read(&target).unwrap(), b"old");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }

    // Only Windows lets a reader forbid a rename.
    #[cfg(windows)]
    #[test]
    fn a_file_that_is_held_is_waited_for_but_not_for_ever() {
        use std::os::windows::fs::OpenOptionsExt;
        let folder = tempfile::tempdir().unwrap();
        let [new, target] = ["new", "target"].map(|name| folder.path().join(name));
        fs::write(&new, "new").unwrap();
        fs::write(&target, "old").unwrap();
        let held = fs::File::options().read(true).share_mode(0).open(&target).unwrap();
        assert!(is_in_use(&replace_file(&new, &target).unwrap_err()));

        thread::spawn(move || {
            thread::sleep(PAUSE);
            drop(held);
        });
        replace_file(&new, &target).unwrap();
        assert_eq!(fs::read(&target).unwrap(), b"new");
    }
}
