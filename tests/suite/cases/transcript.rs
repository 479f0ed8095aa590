//! The text of a case: comments, commands, and what each command prints.
//!
//! ```text
//! # A comment.
//! $ command
//! < a line of its input
//! ! a line of its stderr
//! > a line of its stdout
//! ? its exit status, unless that is 0
//! ```

use std::fmt;

use super::output::Output;
use super::{Failure, TRANSCRIPT};

pub struct Transcript {
    pub steps: Vec<Step>,
    /// The comments and blank lines after the last step.
    ending: String,
}

pub struct Step {
    /// The comments and blank lines before the command.
    comments: String,
    pub line_number: usize,
    pub command: String,
    pub input: String,
    pub output: Output,
}

impl Transcript {
    pub fn parse(text: &str) -> Result<Self, Failure> {
        if !text.starts_with("# ") {
            return Err(format!("{TRANSCRIPT} must start with a comment that says what is right, and why").into());
        }
        let mut steps: Vec<Step> = Vec::new();
        let mut comments = String::new();
        for (line_number, line) in (1..).zip(text.lines()) {
            let (mark, rest) = line.split_once(' ').unwrap_or((line, ""));
            match (mark, steps.last_mut()) {
                _ if line.is_empty() || line.starts_with('#') => comments.extend([line, "\n"]),
                ("$", _) => steps.push(Step {
                    comments: std::mem::take(&mut comments),
                    line_number,
                    command: rest.to_owned(),
                    input: String::new(),
                    output: Output::default(),
                }),
                ("<", Some(step)) => step.input.extend([rest, "\n"]),
                ("!", Some(step)) => step.output.stderr.extend([rest, "\n"]),
                (">", Some(step)) => step.output.stdout.extend([rest, "\n"]),
                ("?", Some(step)) => {
                    step.output.status = rest.parse().map_err(|error| format!("{TRANSCRIPT}:{line_number}: {error}"))?
                }
                _ => {
                    let expected = "expected `#`, `$`, or after a command `<`, `!`, `>` or `?`";
                    return Err(format!("{TRANSCRIPT}:{line_number}: {expected}").into());
                }
            }
        }
        if steps.is_empty() {
            return Err(format!("{TRANSCRIPT} has no command").into());
        }
        Ok(Self { steps, ending: comments })
    }
}

impl fmt::Display for Transcript {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for step in &self.steps {
            write!(f, "{}{step}", step.comments)?;
        }
        f.write_str(&self.ending)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "$ {}", self.command)?;
        for (mark, text) in [('<', &self.input), ('!', &self.output.stderr), ('>', &self.output.stdout)] {
            for line in text.lines() {
                let space = if line.is_empty() { "" } else { " " };
                writeln!(f, "{mark}{space}{line}")?;
            }
        }
        if self.output.status != 0 {
            writeln!(f, "? {}", self.output.status)?;
        }
        Ok(())
    }
}
