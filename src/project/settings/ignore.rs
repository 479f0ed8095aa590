//! The files of a tree that `build` is told to leave out.

use glob::{MatchOptions, Pattern};
use serde::Deserialize;

use crate::text::TextStyle;
use crate::text::source::decode_text;

/// `*` stays within one name, as in a shell.
const MATCHING: MatchOptions =
    MatchOptions { case_sensitive: true, require_literal_separator: true, require_literal_leading_dot: false };

/// A pattern in the manner of `.gitignore`: `README.md`, `*.patch`, `keys/`, `/notes.txt`, `assets/**/*.psd`.
#[derive(Debug, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub struct IgnorePattern {
    pub written: String,
    /// For a whole path in the tree.
    pattern: Pattern,
    is_for_folders: bool,
}

impl TryFrom<String> for IgnorePattern {
    type Error = String;

    fn try_from(written: String) -> Result<Self, String> {
        if written.starts_with('!') {
            return Err(format!("`{written}`: a pattern can't make an exception with `!`"));
        }
        // No name in a tree has a backslash, so it is Windows' separator.
        let slashed = written.replace('\\', "/");
        let path = slashed.trim_end_matches('/');
        let from_top = match path.strip_prefix("./").or(path.strip_prefix('/')) {
            Some(rest) => rest.to_owned(),
            None if path.contains('/') => path.to_owned(),
            None => format!("**/{path}"),
        };
        if path.is_empty() || from_top.split('/').any(|name| ["", ".", ".."].contains(&name)) {
            return Err(format!("`{written}` names nothing inside the tree"));
        }
        let pattern = Pattern::new(&from_top).map_err(|error| format!("`{written}` is no pattern: {}", error.msg))?;
        Ok(Self { is_for_folders: slashed.ends_with('/'), pattern, written })
    }
}

/// What `arscribe.toml` says of the files to take, which is needed before the tree is listed.
#[derive(Default, Deserialize)]
#[serde(default)]
pub struct FileChoice {
    pub ignore: Vec<IgnorePattern>,
    pub style: TextStyle,
}

impl FileChoice {
    /// Any fault is reported once the whole file is read.
    pub fn read(settings: Vec<u8>) -> Option<Self> {
        let text = decode_text(settings).ok()?;
        // The keys stand before the first table, and the tables may be long.
        toml::from_str(text.split("\n[").next()?).ok()
    }
}

impl IgnorePattern {
    pub fn matches(&self, path: &str, is_folder: bool) -> bool {
        (is_folder || !self.is_for_folders) && self.pattern.matches_with(path, MATCHING)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn patterns_match_as_in_gitignore() {
        let matches = |pattern: &str, path, is_folder| {
            IgnorePattern::try_from(pattern.to_owned()).unwrap().matches(path, is_folder)
        };
        assert!(matches("*.md", "README.md", false) && matches("*.md", "assets/a.md", false));
        assert!(matches("/*.md", "README.md", false) && !matches("/*.md", "assets/a.md", false));
        assert!(matches("keys/", "keys", true) && !matches("keys/", "keys", false));
        assert!(
            matches("assets\\**\\*.psd", "assets/a/b/c.psd", false)
                && !matches("assets/*.psd", "assets/a/c.psd", false)
        );
        for bad in ["", "/", "../a", "!a", "a[", "a**"] {
            assert!(IgnorePattern::try_from(bad.to_owned()).is_err(), "{bad}");
        }
    }
}
