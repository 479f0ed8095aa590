use std::path::PathBuf;

use super::arguments::{CheckArguments, FrameworkArguments};
use super::keys::SigningArguments;
use super::{Console, Outcome};
use crate::error::{Context, Result};
use crate::tools::set::{Assignment, set};
use crate::{Apk, Config};

/// Change or add resources in an APK or a bare table, with no tree
///
/// A value is written as in a values file, though a plain &, < or ' needs no escape. For a drawable, a layout or
/// another file resource it may be the path of a source file. All else keeps its bytes.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe set Settings.apk string/app_name=Axustes --config b+ast+ES -o out.apk
  arscribe set framework-res.apk bool/config_showNavigationBar=true -c -o framework-res.apk
  arscribe set app.apk drawable/card=card.9.png --config xhdpi --debug-key -o out.apk
  arscribe set app.apk 'plurals/apps[one]=%d app' 'array/sizes[+]=20dp' \\
      'style/Title[android:textColor]=@color/accent' -o out.apk")]
pub struct Arguments {
    /// An APK or a bare table
    apk: PathBuf,
    /// What to set. ITEM is a quantity, a position from 0, + for one more, an attribute, or `parent`
    #[arg(value_name = "TYPE/NAME[ITEM]=VALUE", required = true)]
    assignments: Vec<String>,
    /// The configuration of the values, as in a folder's name
    #[arg(long, value_name = "QUALIFIERS", default_value = "default")]
    config: String,
    /// The file to write, which may be the input
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    checks: CheckArguments,
    #[command(flatten)]
    frameworks: FrameworkArguments,
    #[command(flatten)]
    signing: SigningArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let assignments = self.assignments.iter().map(|text| Assignment::parse(text)).collect::<Result<Vec<_>>>()?;
        let (config, signing) = (self.config.parse::<Config>().within("--config")?, self.signing.load()?);
        let mut apk = Apk::open(&self.apk, &self.frameworks.to_open_options(console.limits))?;
        console.say_all(&set(&mut apk, &assignments, &config)?);
        let report = apk.save(&self.output, &self.checks.to_save_options(signing))?;

        console.say_all(&report.diagnostics);
        let summary = if report.changes.is_empty() { ": it had these values already" } else { "" };
        console.done(format_args!("wrote {}{summary}", self.output.display()))?;
        report.changes.iter().try_for_each(|change| console.done(format_args!("  {change}")))?;
        Ok(Outcome::Success)
    }
}
