use std::path::PathBuf;

use serde_json::json;

use super::apps::AboutApp;
use super::arguments::FrameworkArguments;
use super::console::write_json;
use super::remedies::error_with_flags;
use super::{Console, Outcome};
use crate::diagnostic::{Diagnostic, printable};
use crate::error::Result;
use crate::project::DecodeOptions;
use crate::tools::verify::Verification;
use crate::tools::verify_all::{Checked, files_to_verify, verify_all};

/// Decode and build in memory, and check that the result is the original
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe verify Settings.apk
  arscribe verify system/ vendor/ --json

Exit status: 0 all identical, 1 some differ, 2 some could not be read or built.")]
pub struct Arguments {
    /// APKs, bare tables, or ROMs: a folder or a flashable zip means every APK in it
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each file, and one of totals
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let mut passed_over = Vec::new();
        let files = files_to_verify(&self.paths, &console.limits, &mut passed_over);
        console.say_all(&passed_over);
        let files = files?;
        let totals = console.with_progress("verifying", |progress| {
            let options = DecodeOptions {
                frameworks: self.frameworks.to_frameworks().only_those_asked_for(),
                limits: console.limits,
                progress: progress.clone(),
                ..Default::default()
            };
            verify_all(&files, &options, |checked| self.report(checked, console))
        })?;
        console.report(|out| {
            if self.json { write_json(out, &json!({ "totals": totals })) } else { Ok(writeln!(out, "{totals}")?) }
        })?;
        Ok(if totals.failed > 0 { Outcome::Failed } else { Outcome::found_if(totals.different > 0) })
    }

    fn report(&self, Checked { file, outcome, is_alone }: Checked, console: &Console) -> Result<()> {
        let name = file.full_path.display().to_string();
        let (apk, package) = (file.path.as_str(), file.package.as_str());
        let verification = match outcome {
            Ok(verification) => verification,
            Err(error) => {
                console.fail(&error);
                let fields = json!({ "path": name, "status": "failed", "error": error_with_flags(&error).to_string() });
                let object = AboutApp { apk, package, fields };
                return if self.json { console.report(|out| write_json(out, &object)) } else { Ok(()) };
            }
        };
        let status = if verification.is_identical() { "identical" } else { "different" };
        let in_this_file = |warning: &Diagnostic| warning.clone().within_file(&name);
        console.say_all(&verification.diagnostics.iter().map(in_this_file).collect::<Vec<_>>());
        console.report(|out| {
            if self.json {
                let Verification { undecoded, differences, .. } = &verification;
                let fields =
                    json!({ "path": name, "status": status, "undecoded": undecoded, "differences": differences });
                return write_json(out, &AboutApp { apk, package, fields });
            }
            if !verification.is_identical() || is_alone || console.is_verbose {
                writeln!(out, "{}: {status}", printable(&name))?;
            }
            Ok(verification.differences().iter().try_for_each(|difference| writeln!(out, "  {difference}"))?)
        })
    }
}
