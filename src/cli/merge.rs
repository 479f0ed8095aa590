use std::path::PathBuf;

use super::arguments::CheckArguments;
use super::keys::KeyArguments;
use super::{Console, Outcome};
use crate::diagnostic::counted;
use crate::error::Result;
use crate::{Apk, OpenOptions};

/// Join a base APK and its splits into one APK
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe merge base.apk split_config.*.apk -o app.apk --debug-key
  arscribe merge app.xapk -o app.apk --key release.p12")]
pub struct Arguments {
    /// The base and its splits: APKs, a folder of them, or an .apks, .xapk or .apkm file
    #[arg(value_name = "SPLITS", required = true)]
    inputs: Vec<PathBuf>,
    /// The file to write, which may be one of the inputs
    #[arg(short, long, value_name = "APK")]
    output: PathBuf,
    #[command(flatten)]
    checks: CheckArguments,
    #[command(flatten)]
    key: KeyArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let signing = self.key.load()?;
        let mut merged =
            Apk::merge_paths(&self.inputs, &OpenOptions { limits: console.limits, ..OpenOptions::default() })?;
        console.say_all(&merged.diagnostics);
        let saved = merged.apk.save(&self.output, &self.checks.to_save_options(signing))?;
        console.say_all(&saved.diagnostics);
        let splits = counted(merged.splits.len(), "split");
        console.done(format_args!("wrote {}: the base and {splits}", self.output.display()))?;
        merged.splits.iter().try_for_each(|name| console.done(format_args!("  {name}")))?;
        Ok(Outcome::Success)
    }
}
