use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::apps::{AboutApp, Failures};
use super::arguments::{FrameworkArguments, read_only_input};
use super::console::write_json;
use super::{Console, Outcome};
use crate::diagnostic::{counted, printable};
use crate::error::Result;
use crate::lint::{LintOptions, LintReport, Rule};
use crate::{Diagnostic, Rom};

/// Find faults that show only on a device
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe lint Settings.apk
  arscribe lint Settings.apk --framework system/framework    # also checks references to the ROM's resources
  arscribe lint app.apk --allow locale-too-new --json
  arscribe lint next-rom/ --baseline rom/

Exit status: 0 no finding, 1 a finding, 2 an error.")]
pub struct Arguments {
    /// An APK, a bundle of splits, a bare resources.arsc, or a ROM: a folder or a flashable zip
    target: PathBuf,
    /// Report only what this earlier APK or ROM did not have
    #[arg(long, value_name = "OLD")]
    baseline: Option<PathBuf>,
    /// Leave out this rule
    #[arg(short = 'A', long, value_name = "RULE", value_delimiter = ',')]
    #[arg(value_parser = PossibleValuesParser::new(Rule::ALL.iter().map(|rule| rule.as_str())).try_map(|name| name.parse::<Rule>()))]
    allow: Vec<Rule>,
    /// The oldest API level to check for [default: the manifest's minSdkVersion]
    #[arg(long, value_name = "N")]
    min_sdk: Option<u16>,
    /// Print one JSON object for each finding
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let options = LintOptions { allowed: self.allow.clone(), min_sdk: self.min_sdk };
        let open_options = self.frameworks.to_open_options(console.limits);
        let is_rom = Rom::is_at(&self.target, &console.limits);
        let mut failures = Failures::new(console, self.json);
        let mut count = 0;
        if is_rom || self.baseline.is_some() {
            let open_rom = |path| read_only_input(path, console)?.open_as_rom(&open_options);
            let rom = open_rom(&self.target)?;
            let baseline = self.baseline.as_deref().map(open_rom).transpose()?;
            // These are said together at the end, where many that are alike are shown as one.
            let mut diagnostics = Vec::new();
            rom.lint(&options, baseline.as_ref(), |app, outcome| match outcome {
                Ok(report) => {
                    count += report.findings.len();
                    diagnostics.extend_from_slice(&report.diagnostics);
                    self.print(&report, &app.path, &app.package, is_rom, console)
                }
                Err(error) => failures.report(app, &error),
            })?;
            diagnostics.extend([&rom].into_iter().chain(&baseline).flat_map(Rom::diagnostics));
            console.say_all(&diagnostics);
            failures.has_any |= diagnostics.iter().any(Diagnostic::is_error);
        } else {
            // Unlike an app of a ROM, an APK that is named alone is checked even if its manifest is damaged.
            let apk = read_only_input(&self.target, console)?.open(&open_options)?;
            let report = apk.lint(&options)?;
            console.say_all(&report.diagnostics);
            count = report.findings.len();
            let name = self.target.file_name().unwrap_or_default().to_string_lossy();
            let package = apk.snapshot()?.manifest().map_or("", |manifest| &manifest.package);
            self.print(&report, &name, package, is_rom, console)?;
        }
        if !self.json {
            let noun = if self.baseline.is_some() { "new finding" } else { "finding" };
            console.done(format_args!("{}: {}", self.target.display(), counted(count, noun)))?;
        }
        Ok(failures.outcome_or(Outcome::found_if(count > 0)))
    }

    fn print(&self, report: &LintReport, apk: &str, package: &str, is_rom: bool, console: &Console) -> Result<()> {
        console.report(|out| {
            for finding in &report.findings {
                if self.json {
                    write_json(out, &AboutApp { apk, package, fields: finding })?;
                } else if is_rom {
                    writeln!(out, "{}: {finding}\n", printable(apk))?;
                } else {
                    writeln!(out, "{finding}\n")?;
                }
            }
            Ok(())
        })
    }
}
