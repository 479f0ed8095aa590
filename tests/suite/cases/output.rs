//! What a step printed, and how that is matched with what the transcript expects.

use snapbox::filter::NormalizeToExpected;
use snapbox::{Data, Redactions};

#[derive(Default)]
pub struct Output {
    pub stdout: String,
    pub stderr: String,
    pub status: i32,
}

impl Output {
    /// This output, with the wildcards of `expected` wherever they match. So a diff shows only the real differences,
    /// and overwriting a transcript keeps its wildcards.
    pub fn worded_like(self, expected: &Self) -> Self {
        let word = if cfg!(windows) { worded_like_on_windows } else { worded_like };
        Self {
            stdout: word(&self.stdout, &expected.stdout),
            stderr: word(&self.stderr, &expected.stderr),
            status: self.status,
        }
    }
}

fn worded_like(actual: &str, expected: &str) -> String {
    // A transcript holds whole lines, whether or not the output ended in a line break.
    let actual: String = actual.lines().flat_map(|line| [line, "\n"]).collect();
    let redactions = Redactions::new();
    let matcher = NormalizeToExpected::new().redact_with(&redactions);
    matcher.normalize(Data::text(actual), &Data::text(expected)).to_string()
}

/// A backslash may be part of a path or of an escape such as `\'`. Nothing tells which, so both sides get slashes.
pub fn worded_like_on_windows(actual: &str, expected: &str) -> String {
    // JSON doubles each backslash.
    let portable = |text: &str| text.replace(r"\\", "/").replace('\\', "/").replace("arscribe.exe", "arscribe");
    if worded_like(&portable(actual), &portable(expected)) == portable(expected) {
        expected.to_owned()
    } else {
        worded_like(actual, expected)
    }
}
