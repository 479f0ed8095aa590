//! Which paths a tree may have, and which of them mean something. Paths in a tree are relative and use `/`.

use std::borrow::Cow;
use std::fmt::Write;

use foldhash::HashMap;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::Diagnostic;
use crate::binary::{MANIFEST_ENTRY, TABLE_ENTRY};
use crate::lossless;
use crate::symbols::is_device_name;

pub const SETTINGS: &str = "arscribe.toml";
pub const SYMBOLS: &str = "arscribe.symbols";
pub const APKTOOL_SETTINGS: &str = "apktool.yml";
pub const PRIVATE: &str = ".arscribe";
pub const RESOURCES: &str = "res";
pub const PACKAGES: &str = "packages";
/// Entries that can't be at their own path.
pub const RELOCATED: &str = "relocated";
/// In Apktool's trees: the entries that it has no place for.
pub const UNKNOWN: &str = "unknown";
/// In Apktool's trees: the signature.
pub const ORIGINAL: &str = "original";
/// Where `build` writes by default.
pub const DIST: &str = "dist";

/// What follows `folder/` in a path.
pub fn path_below<'p>(folder: &str, path: &'p str) -> Option<&'p str> {
    path.strip_prefix(folder)?.strip_prefix('/')
}

const MAX_COMPONENT: usize = 240;
const MAX_PATH: usize = 700;
const MAX_DEPTH: usize = 40;

/// What version control and IDEs keep beside a project's files.
pub fn is_workspace_data(name: &str) -> bool {
    const NAMES: [&str; 8] = [".git", ".gitignore", ".gitattributes", ".gitkeep", ".svn", ".hg", ".idea", ".vscode"];
    NAMES.iter().any(|known| name.eq_ignore_ascii_case(known))
}

/// What editors, file managers and version control leave about. `build` passes over these wherever they are.
pub fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 5] = [".ds_store", "thumbs.db", "desktop.ini", "__macosx", ".directory"];
    NAMES.iter().any(|litter| name.eq_ignore_ascii_case(litter))
        || is_workspace_data(name)
        || name.ends_with('~')
        || name.starts_with("._")
        || name.starts_with(".#")
        || name.len() > 1 && name.starts_with('#') && name.ends_with('#')
        || name.starts_with('.') && [".swp", ".swo", ".swx"].iter().any(|extension| name.ends_with(extension))
}

/// Under `res/`, hidden files and what `patch` and merge tools leave are litter too.
pub fn is_resource_litter(name: &str) -> bool {
    is_litter(name) || name.starts_with('.') || is_backup(name)
}

pub fn is_backup(name: &str) -> bool {
    [".bak", ".orig", ".rej"].iter().any(|extension| name.ends_with(extension))
}

/// What is said of a file with this name, which an editor, a file manager or `patch` left behind.
pub fn litter_left_out(name: &str) -> Diagnostic {
    if name.ends_with(".rej") {
        Diagnostic::warning("left out; it holds the parts of a patch that did not apply")
    } else {
        Diagnostic::note("left out, as a hidden file or a backup")
    }
}

/// At the top of a tree, such a file is an earlier build's.
pub fn is_output(name: &str) -> bool {
    name.ends_with(".apk") || name.ends_with(".apk.idsig")
}

fn is_portable_character(c: char) -> bool {
    // macOS passes over the invisible ones when it compares names.
    let is_invisible =
        matches!(c, '\u{200b}'..='\u{200f}' | '\u{202a}'..='\u{202e}' | '\u{2060}'..='\u{206f}' | '\u{feff}');
    !c.is_control() && !is_invisible && !matches!(c, '<' | '>' | ':' | '"' | '/' | '\\' | '|' | '?' | '*' | '\u{fdd0}')
}

/// Whether Linux, macOS and Windows all take this for the plain name of a file, and `build` would read it.
pub fn is_portable_name(name: &str) -> bool {
    let is_short_name = name
        .split_once('~')
        .is_some_and(|(stem, rest)| stem.len() <= 6 && rest.starts_with(|c: char| c.is_ascii_digit()));
    (1..=MAX_COMPONENT).contains(&name.len())
        && name.chars().all(is_portable_character)
        && !name.ends_with(['.', ' '])
        && !is_device_name(name.split('.').next().unwrap_or(name))
        && !is_short_name
        && !is_litter(name)
        && (name.is_ascii() || is_nfc(name))
}

/// The portable name nearest to one that isn't.
fn made_portable(name: &str) -> Cow<'_, str> {
    if is_portable_name(name) {
        return name.into();
    }
    let mut safe = String::from("_");
    for &byte in lossless::to_bytes(name).iter().take(MAX_COMPONENT / 4) {
        _ = if byte.is_ascii_alphanumeric() || b"._-".contains(&byte) {
            safe.write_char(byte.into())
        } else {
            write!(safe, "%{byte:02X}")
        };
    }
    if safe.ends_with('.') {
        safe.push('_');
    }
    safe.into()
}

/// Whether a name at the top of a tree is ours. `res` and the two compiled files are not when they stay compiled.
fn is_reserved(top: &str, keeps_compiled: bool) -> bool {
    let is_one_of = |names: &[&str]| names.iter().any(|name| fold(name) == fold(top));
    top.starts_with('.')
        || is_backup(top)
        || is_output(top)
        || top.starts_with("smali")
        || is_one_of(&[SETTINGS, SYMBOLS, APKTOOL_SETTINGS, PACKAGES, RELOCATED, DIST])
        || !keeps_compiled && is_one_of(&[RESOURCES, MANIFEST_ENTRY, TABLE_ENTRY])
}

fn is_short(path: &str) -> bool {
    path.len() <= MAX_PATH && path.split('/').count() <= MAX_DEPTH
}

/// What file systems that ignore case compare.
fn fold(path: &str) -> String {
    if path.is_ascii() { path.to_ascii_lowercase() } else { path.to_uppercase().to_lowercase().nfc().collect() }
}

/// Gives each entry that is no resource a path that no file system confuses with another's.
#[derive(Default)]
pub struct PathChooser {
    /// By folded path: its spelling, and whether it is a folder.
    taken: HashMap<String, (String, bool)>,
    keeps_compiled: bool,
    collisions: usize,
}

impl PathChooser {
    pub fn new(keeps_compiled: bool) -> Self {
        Self { keeps_compiled, ..Self::default() }
    }

    /// The entry's own name if that will do, and otherwise a path under `relocated/`.
    pub fn choose(&mut self, entry: &str) -> String {
        let names = || entry.split('/');
        if is_short(entry)
            && names().all(is_portable_name)
            && !is_reserved(names().next().unwrap_or(entry), self.keeps_compiled)
            && self.claim(entry)
        {
            return entry.to_owned();
        }
        self.relocate(entry)
    }

    /// A path under `relocated/`.
    pub fn relocate(&mut self, entry: &str) -> String {
        let names = || entry.split('/');
        let nearest = [RELOCATED.into()]
            .into_iter()
            .chain(names().take(MAX_DEPTH + 1).map(made_portable))
            .collect::<Vec<_>>()
            .join("/");
        if is_short(entry) && nearest.len() <= MAX_PATH && self.claim(&nearest) {
            return nearest;
        }
        loop {
            self.collisions += 1;
            let numbered =
                format!("{RELOCATED}/{}/{}", self.collisions, made_portable(names().next_back().unwrap_or(entry)));
            // A file whose path is its entry's name gets no setting, and `build` would take `relocated/` off that.
            if numbered != entry && self.claim(&numbered) {
                return numbered;
            }
        }
    }

    fn claim(&mut self, path: &str) -> bool {
        let folders = || path.match_indices('/').map(|(at, _)| &path[..at]);
        let fits = |folder: &str| {
            self.taken.get(&fold(folder)).is_none_or(|(spelling, is_folder)| *is_folder && spelling == folder)
        };
        if !folders().all(fits) || self.taken.contains_key(&fold(path)) {
            return false;
        }
        for folder in folders() {
            self.taken.entry(fold(folder)).or_insert_with(|| (folder.to_owned(), true));
        }
        self.taken.insert(fold(path), (String::new(), false));
        true
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn no_relocated_path_is_its_entrys_name() {
        let mut chooser = PathChooser::new(false);
        let paths = ["relocated/1/a"; 2].map(|entry| chooser.choose(entry));
        assert_eq!(paths, ["relocated/relocated/1/a", "relocated/2/a"]);
    }

    #[test]
    fn unsafe_and_clashing_names_are_relocated() {
        let mut chooser = PathChooser::new(false);
        for (entry, path) in [
            ("assets/a.txt", "assets/a.txt"),
            ("assets/A.txt", "relocated/assets/A.txt"),
            ("assets/A.txt", "relocated/1/A.txt"),
            ("Assets/b", "relocated/2/b"),
            ("assets/a.txt/c", "relocated/3/c"),
            ("../../etc/passwd", "relocated/_.._/_.._/etc/passwd"),
            ("/root", "relocated/_/root"),
            ("C:\\a\0", "relocated/_C%3A%5Ca%00"),
            ("lib/NUL.so", "relocated/lib/_NUL.so"),
            (".git/config", "relocated/_.git/config"),
            ("GIT~1/config", "relocated/_GIT%7E1/config"),
            ("ARSCRIBE.toml", "relocated/ARSCRIBE.toml"),
            ("res/raw/unnamed", "relocated/res/raw/unnamed"),
            ("e\u{301}", "relocated/_e%CC%81"),
        ] {
            assert_eq!(chooser.choose(entry), path);
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(1024))]

        #[test]
        fn every_path_is_portable_and_distinct(entries in prop::collection::vec(r"([aA1. ~#_/\\]|con|\.git|é|relocated){0,5}", 0..12)) {
            let mut chooser = PathChooser::new(false);
            let paths: Vec<String> = entries.iter().map(|entry| fold(&chooser.choose(entry))).collect();
            for (index, path) in paths.iter().enumerate() {
                prop_assert!(path.split('/').all(is_portable_name), "{}", path);
                let clashes = |other: &String| other == path || other.starts_with(&format!("{path}/"));
                prop_assert_eq!(paths.iter().position(clashes), Some(index));
            }
        }
    }
}
