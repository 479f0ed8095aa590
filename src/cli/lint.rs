use std::path::PathBuf;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::arguments::FrameworkArguments;
use super::console::write_json;
use super::{Console, Outcome};
use crate::Apk;
use crate::diagnostic::counted;
use crate::error::Result;
use crate::lint::{LintOptions, LintReport, Rule};

/// Find faults that show only on a device
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe lint Settings.apk
  arscribe lint Settings.apk --framework system/framework    # also checks references to the ROM's resources
  arscribe lint app.apk --allow locale-too-new --json

Exit status: 0 no finding, 1 a finding, 2 an error.")]
pub struct Arguments {
    /// An APK, or a bare resources.arsc
    apk: PathBuf,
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
        let apk = Apk::open(&self.apk, &self.frameworks.to_open_options(console.limits))?;
        let LintReport { findings, diagnostics } =
            apk.lint(&LintOptions { allowed: self.allow, min_sdk: self.min_sdk })?;
        console.say_all(&diagnostics);
        console.report(|out| {
            findings.iter().try_for_each(|finding| {
                if self.json { write_json(out, finding) } else { Ok(writeln!(out, "{finding}\n")?) }
            })
        })?;
        if !self.json {
            console.done(format_args!("{}: {}", self.apk.display(), counted(findings.len(), "finding")))?;
        }
        Ok(Outcome::found_if(!findings.is_empty()))
    }
}
