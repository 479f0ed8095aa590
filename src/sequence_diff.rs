//! What turns one list into another. Every caller comes here, so that the algorithm is compiled only once.

use std::fmt::Write;
use std::hash::Hash;
use std::ops::Range;

use foldhash::HashMap;
use similar::algorithms::{Capture, Compact, Replace, myers};
use similar::{DiffOp, DiffTag};

/// How many unchanged lines a unified diff shows around a change.
const CONTEXT_LINES: usize = 3;

/// The steps from `old` to `new`, which cover both in order.
pub fn steps<T: Hash + Eq>(old: &[T], new: &[T]) -> Vec<DiffOp> {
    let mut numbers: HashMap<&T, usize> = HashMap::default();
    let mut numbered = Vec::with_capacity(old.len() + new.len());
    for item in old.iter().chain(new) {
        let next = numbers.len();
        numbered.push(*numbers.entry(item).or_insert(next));
    }
    let (old, new) = numbered.split_at(old.len());
    steps_between_numbers(old, new)
}

fn steps_between_numbers(old: &[usize], new: &[usize]) -> Vec<DiffOp> {
    let mut recorder = Compact::new(Replace::new(Capture::new()), old, new);
    let Ok(()) = myers::diff(&mut recorder, old, 0..old.len(), new, 0..new.len());
    recorder.into_inner().into_inner().into_ops()
}

/// The hunks of a unified diff, without the names of the files. Empty if the texts are the same.
pub fn unified(old: &str, new: &str) -> String {
    let [old, new] = [old, new].map(|text| text.split_inclusive('\n').collect::<Vec<_>>());
    let mut out = String::new();
    for hunk in similar::group_diff_ops(steps(&old, &new), CONTEXT_LINES) {
        let (Some(first), Some(last)) = (hunk.first(), hunk.last()) else { continue };
        let old_lines = line_range(first.old_range().start..last.old_range().end);
        let new_lines = line_range(first.new_range().start..last.new_range().end);
        _ = writeln!(out, "@@ -{old_lines} +{new_lines} @@");
        for step in hunk {
            if step.tag() == DiffTag::Equal {
                push_lines(&mut out, ' ', &old[step.old_range()]);
            } else {
                push_lines(&mut out, '-', &old[step.old_range()]);
                push_lines(&mut out, '+', &new[step.new_range()]);
            }
        }
    }
    out
}

/// As a hunk's header has it: the first line, from 1, and the count. An empty range goes by the line before it.
fn line_range(lines: Range<usize>) -> String {
    match lines.len() {
        0 => format!("{},0", lines.start),
        1 => format!("{}", lines.start + 1),
        count => format!("{},{count}", lines.start + 1),
    }
}

fn push_lines(out: &mut String, sign: char, lines: &[&str]) {
    for line in lines {
        _ = write!(out, "{sign}{line}");
        if !line.ends_with('\n') {
            out.push_str("\n\\ No newline at end of file\n");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each expected text is what GNU `diff -u` prints.
    #[test]
    fn hunks_are_those_of_diff() {
        assert_eq!(unified("a\n", "a\n"), "");
        assert_eq!(unified("", "a\n"), "@@ -0,0 +1 @@\n+a\n");
        assert_eq!(unified("a\nb", "a\nc\n"), "@@ -1,2 +1,2 @@\n a\n-b\n\\ No newline at end of file\n+c\n");
        assert_eq!(
            unified("0\n1\n2\n3\n4\n5\n6\n7\n8\n", "1\n2\n3\n4\n5\n6\n7\n8\n9\n"),
            "@@ -1,4 +1,3 @@\n-0\n 1\n 2\n 3\n@@ -7,3 +6,4 @@\n 6\n 7\n 8\n+9\n"
        );
    }
}
