use std::path::PathBuf;

use super::apps::{Failures, write_json_about};
use super::arguments::{FrameworkArguments, read_only_input};
use super::{Console, Outcome};
use crate::diagnostic::printable;
use crate::error::Result;
use crate::find::{FindOptions, FindReport, Query};

/// Find a text, a colour or a name in an APK or a ROM
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe find rom/ \"Battery saver\"
  arscribe find rom/ '#f50' --uses                    # also what refers to each resource found
  arscribe find rom.zip --regex '^bool/config_.*bar'

Exit status: 0 something was found, 1 nothing, 2 an error.")]
pub struct Arguments {
    /// An APK, a bundle of splits, or a ROM: a folder or a flashable zip
    target: PathBuf,
    /// A part of a string or a name, or a whole value such as #f50 or 48dp; case doesn't count
    text: String,
    /// Take TEXT as a regular expression
    #[arg(long)]
    regex: bool,
    /// Also list what refers to each resource that is found
    #[arg(long)]
    uses: bool,
    /// Print one JSON object for each match
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let query = if self.regex { Query::regex(&self.text) } else { Query::text(&self.text) }?;
        let rom =
            read_only_input(&self.target, console)?.open_as_rom(&self.frameworks.to_open_options(console.limits))?;
        let (mut failures, mut is_found) = (Failures::new(console, self.json), false);
        rom.find(&query, &FindOptions { uses: self.uses }, |app, outcome| {
            let FindReport { matches, unreadable, diagnostics } = match outcome {
                Ok(report) => report,
                Err(error) => return failures.report(app, &error),
            };
            console.say_all(&diagnostics);
            unreadable.iter().try_for_each(|error| failures.report(app, error))?;
            is_found |= !matches.is_empty();
            console.report(|out| {
                for found in &matches {
                    if self.json {
                        write_json_about(out, app, found)?;
                    } else {
                        writeln!(out, "{}: {found}", printable(&app.path))?;
                    }
                }
                Ok(())
            })
        })?;
        console.say_all(&rom.diagnostics());
        // As with grep, it is finding nothing that has the status 1.
        Ok(failures.outcome_or(Outcome::found_if(!is_found)))
    }
}
