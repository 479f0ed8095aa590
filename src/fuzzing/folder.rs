//! Several files as one input, and a temporary folder to put them in.

use std::fs;
use std::path::{Path, PathBuf};

use memchr::memmem;
use tempfile::TempDir;

/// Starts each file of an input. Its path follows on that line, and its content on the next.
const SEPARATOR: &[u8] = b"\n==> ";

pub const CLOCK_PATH: &str = "system/app/Clock/Clock.apk";
/// The clock of each version of the ROM in `testdata/roms/`.
pub const CLOCKS: [&[u8]; 2] = [
    include_bytes!("../../testdata/roms/1.0/system/app/Clock/Clock.apk"),
    include_bytes!("../../testdata/roms/2.0/system/app/Clock/Clock.apk"),
];
const PLATFORMS: [&[u8]; 2] = [
    include_bytes!("../../testdata/roms/1.0/system/framework/platform-res.apk"),
    include_bytes!("../../testdata/roms/2.0/system/framework/platform-res.apk"),
];
pub const OVERLAY: &[u8] = include_bytes!("../../testdata/roms/1.0/vendor/overlay/ClockOverlay.apk");

/// Each file's path and content. What comes before the first is left out, and so is a file whose path could lead out of
/// a folder.
pub fn files_in(input: &[u8]) -> Vec<(&str, &[u8])> {
    let starts: Vec<usize> = memmem::find_iter(input, SEPARATOR).chain([input.len()]).collect();
    starts.windows(2).filter_map(|pair| path_and_content(&input[pair[0] + SEPARATOR.len()..pair[1]])).collect()
}

fn path_and_content(file: &[u8]) -> Option<(&str, &[u8])> {
    let end = memchr::memchr(b'\n', file)?;
    let path = str::from_utf8(&file[..end]).ok()?;
    let stays_inside = path.split('/').all(crate::project::is_portable_name);
    stays_inside.then_some((path, &file[end + 1..]))
}

/// The input that has these files after one byte, with which a check chooses its options.
pub fn input_of(choice: u8, files: &[(&str, &[u8])]) -> Vec<u8> {
    let mut input = vec![choice];
    for (path, content) in files {
        input.extend([SEPARATOR, path.as_bytes(), b"\n", content].concat());
    }
    input
}

/// A folder that is removed when it is dropped.
pub struct Folder(TempDir);

impl Folder {
    /// A file is left out if it can't be made, as when its path is too long or is another file's folder.
    pub fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self(tempfile::tempdir().expect("the temporary folder is writable"));
        folder.add(files);
        folder
    }

    /// A ROM with a framework, a clock and its overlay. `version` is 0 or 1.
    pub fn with_rom(version: usize) -> Self {
        Self::with(&[
            (CLOCK_PATH, CLOCKS[version]),
            ("system/framework/platform-res.apk", PLATFORMS[version]),
            ("vendor/overlay/ClockOverlay.apk", OVERLAY),
        ])
    }

    pub fn add(&self, files: &[(&str, &[u8])]) {
        for (path, content) in files {
            let path = self.join(path);
            _ = fs::create_dir_all(path.parent().unwrap_or(self.path())).and_then(|()| fs::write(&path, content));
        }
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }

    pub fn join(&self, path: &str) -> PathBuf {
        self.path().join(path)
    }
}
