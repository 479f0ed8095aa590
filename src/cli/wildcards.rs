//! Expands `*` and `?` in the paths of inputs, which on Windows no shell does. No file's name has either there.

use std::any::TypeId;
use std::ffi::{OsStr, OsString};
use std::path::{Component, Path, PathBuf};

use clap::{Arg, ArgAction, Command};
use glob::MatchOptions;

use crate::diagnostic::printable;
use crate::error::{Context, Result, bail, error};

/// No real argument has this character.
const MARKER: &str = "\0";

/// Replaces each pattern of input paths by its matches. `program` must accept `words`.
pub fn expand(words: &[OsString], program: &Command) -> Result<Vec<OsString>> {
    let mut expanded = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let pattern = word.to_str().filter(|word| !word.starts_with('-') && has_wildcard(word));
        let Some((pattern, input)) = pattern.and_then(|pattern| Some((pattern, input_at(at, words, program)?))) else {
            expanded.push(word.clone());
            continue;
        };
        let paths = matches_of(pattern).within(pattern)?;
        if let ([first, second, ..], false) = (&paths[..], takes_many(input)) {
            let [first, second] = [first, second].map(|path| printable(&path.to_string_lossy()).to_string());
            bail!(InvalidArgument, "{pattern}: one path is expected here, and this matches both {first} and {second}");
        }
        for (number, path) in paths.into_iter().enumerate() {
            if number > 0 && !input.is_positional() {
                expanded.extend(input.get_long().map(|flag| format!("--{flag}").into()));
            }
            expanded.push(path.into());
        }
    }
    Ok(expanded)
}

/// The `?` of `\\?\C:\` is none.
fn has_wildcard(path: &str) -> bool {
    let mut names = Path::new(path).components().filter(|part| matches!(part, Component::Normal(_)));
    names.any(|name| name.as_os_str().to_string_lossy().contains(['*', '?']))
}

/// The input that a word is a value of. The line is parsed with a marker in the word's place, to see where that ends up.
fn input_at<'c>(at: usize, words: &[OsString], program: &'c Command) -> Option<&'c Arg> {
    let mut marked = words.to_vec();
    marked[at] = MARKER.into();
    let parsed = program.clone().try_get_matches_from(marked).ok()?;
    let (command, values) = parsed.subcommand()?;
    let has_marker = |argument: &&Arg| {
        values.get_raw(argument.get_id().as_str()).into_iter().flatten().any(|value| value == OsStr::new(MARKER))
    };
    program.find_subcommand(command)?.get_arguments().filter(|argument| is_input(argument)).find(has_marker)
}

/// An output is always a flag that is given once.
fn is_input(argument: &Arg) -> bool {
    let is_path = argument.get_value_parser().type_id() == TypeId::of::<PathBuf>();
    is_path && (argument.is_positional() || takes_many(argument))
}

fn takes_many(argument: &Arg) -> bool {
    matches!(argument.get_action(), ArgAction::Append)
}

/// Sorted, and never empty. As in a shell, a name that starts with a dot is matched only by a pattern that does.
fn matches_of(pattern: &str) -> Result<Vec<PathBuf>> {
    // Brackets are plain characters in a name: `app[1].apk`.
    let found =
        glob::glob_with(&pattern.replace('[', "[[]"), MatchOptions { case_sensitive: false, ..MatchOptions::new() });
    let found = found.map_err(|cause| error!(InvalidArgument, "this is no pattern: {}", cause.msg))?;
    let mut paths = Vec::new();
    for path in found {
        let path = path.or_else(|fault| {
            let folder = fault.path().to_owned();
            Err(std::io::Error::from(fault)).in_file(&folder)
        })?;
        if hidden_names(&path) <= hidden_names(Path::new(pattern)) {
            let looks_like_flag = path.to_string_lossy().starts_with('-');
            paths.push(if looks_like_flag { Path::new(".").join(path) } else { path });
        }
    }
    if paths.is_empty() {
        bail!(NotFound, "no file or folder matches this");
    }
    Ok(paths)
}

fn hidden_names(path: &Path) -> usize {
    let is_hidden =
        |part: &Component| matches!(part, Component::Normal(name) if name.as_encoded_bytes().starts_with(b"."));
    path.components().filter(is_hidden).count()
}

#[cfg(test)]
mod tests {
    use std::path::MAIN_SEPARATOR;

    use clap::CommandFactory;

    use super::*;
    use crate::cli::Cli;

    /// `~` stands for a folder with a few files.
    fn expanded(line: &str) -> String {
        let folder = tempfile::tempdir().unwrap();
        for name in ["base.apk", "split_b.apk", "split_a.apk", "app[1].APK", "._base.apk"] {
            std::fs::write(folder.path().join(name), "").unwrap();
        }
        let prefix = format!("{}{MAIN_SEPARATOR}", folder.path().display());
        let words = ["arscribe"].into_iter().chain(line.split(' '));
        let words: Vec<OsString> = words.map(|word| word.replace('~', &prefix).into()).collect();
        Cli::command().try_get_matches_from(&words).unwrap();
        let result = match expand(&words, &Cli::command()) {
            Ok(words) => words[1..].join(OsStr::new(" ")).into_string().unwrap(),
            Err(error) => error.to_string(),
        };
        result.replace(&prefix, "~")
    }

    #[test]
    fn paths_of_inputs_are_expanded() {
        for (line, result) in [
            ("merge ~base.apk ~split_?.apk -o a", "merge ~base.apk ~split_a.apk ~split_b.apk -o a"),
            ("verify ~*.apk", "verify ~app[1].APK ~base.apk ~split_a.apk ~split_b.apk"),
            ("verify ~._*", "verify ~._base.apk"),
            ("-q d ~app[1].*", "-q d ~app[1].APK"),
            ("resolve a --with ~split* b", "resolve a --with ~split_a.apk --with ~split_b.apk b"),
            ("find ~b* ~b*", "find ~base.apk ~b*"),
            ("verify ~*.zip", "~*.zip: no file or folder matches this"),
            ("decode ~s*", "~s*: one path is expected here, and this matches both ~split_a.apk and ~split_b.apk"),
        ] {
            assert_eq!(expanded(line), result);
        }
    }

    #[test]
    fn patterns_values_and_outputs_are_not() {
        for line in [
            "diff a b --only string/* --only=*/*",
            "set a string/a=* ~* -o ~b*",
            "resolve a ?attr/b --property a=*",
            "sign a --ks b --ks-pass pass:* -o c",
        ] {
            assert_eq!(expanded(line), line);
        }
    }
}
