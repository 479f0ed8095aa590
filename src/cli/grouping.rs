//! Folds many diagnostics that say the same thing into one.

use indexmap::{IndexMap, IndexSet};

use crate::diagnostic::{Diagnostic, Severity, counted};

/// Up to this many of a kind are all shown.
const MOST_OF_A_KIND: usize = 10;
/// How many files a summary names.
const MOST_FILES: usize = 3;

/// The diagnostics to show, in their order. Where many are alike, the help of the last one shown counts the rest.
pub fn folded(diagnostics: &[Diagnostic]) -> Vec<Diagnostic> {
    let mut kinds: IndexMap<(Severity, String), Vec<usize>> = IndexMap::new();
    for (index, diagnostic) in diagnostics.iter().enumerate() {
        kinds.entry((diagnostic.severity(), wording(diagnostic.message()))).or_default().push(index);
    }
    let mut shown: Vec<Option<Diagnostic>> = diagnostics.iter().cloned().map(Some).collect();
    for members in kinds.values().filter(|members| members.len() > MOST_OF_A_KIND) {
        // One that quotes its source takes several lines. The others take one, which mostly names a file.
        let count = if diagnostics[members[0]].position().is_some() { 1 } else { MOST_OF_A_KIND - 1 };
        let (listed, rest) = members.split_at(count);
        for &index in rest {
            shown[index] = None;
        }
        let last = listed[count - 1];
        let summary = summary(&rest.iter().map(|&index| &diagnostics[index]).collect::<Vec<_>>());
        let help = match diagnostics[last].help() {
            Some(help) => format!("{help}; {summary}"),
            None => summary,
        };
        shown[last] = Some(diagnostics[last].clone().with_help(help));
    }
    shown.into_iter().flatten().collect()
}

/// A message without its names, paths, numbers and configurations, such as `(fr)`.
fn wording(message: &str) -> String {
    let unquoted = message.split('`').step_by(2).flat_map(str::split_whitespace);
    let is_detail = |word: &str| word.contains(|c: char| matches!(c, '/' | '(' | '0'..='9'));
    let words: Vec<&str> = unquoted.filter(|word| !is_detail(word)).collect();
    words.join(" ")
}

/// `212 more like this in a.xml, b.xml, which -v lists`.
fn summary(rest: &[&Diagnostic]) -> String {
    let files: IndexSet<&str> = rest.iter().filter_map(|diagnostic| diagnostic.file()).collect();
    let named: Vec<&str> = files.iter().copied().take(MOST_FILES).collect();
    let place = match files.len() {
        0 => String::new(),
        count if count <= MOST_FILES => format!(" in {}", named.join(", ")),
        count => format!(" in {} and {}", named.join(", "), counted(count - MOST_FILES, "other file")),
    };
    format!("{} more like this{place}, which -v lists", rest.len())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_is_alike_and_many_is_folded() {
        let missing =
            |number| Diagnostic::error(format!("`string/s{number}` is missing")).in_file(format!("f{number}"));
        let few: Vec<_> = (0..MOST_OF_A_KIND).map(missing).collect();
        assert_eq!(folded(&few), few);

        let other = Diagnostic::error("`string/s0` is defined twice");
        let shown = folded(&(0..30).map(missing).chain([other.clone()]).collect::<Vec<_>>());
        assert_eq!(shown[8].help(), Some("21 more like this in f9, f10, f11 and 18 other files, which -v lists"));
        assert_eq!(shown[9..], [other]);
    }
}
