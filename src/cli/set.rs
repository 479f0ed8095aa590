use std::path::PathBuf;

use super::app_edits::AppEditArguments;
use super::arguments::{CheckArguments, FrameworkArguments};
use super::keys::SigningArguments;
use super::{Console, Outcome};
use crate::error::{Context, Result, bail};
use crate::tools::set::Request;
use crate::{Apk, Config};

/// Change resources or the manifest of an APK, with no tree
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
      'style/Title[android:textColor]=@color/accent' -o out.apk
  arscribe set app.apk application@debuggable=true activity:.Main@exported=false -o out.apk
  arscribe set app.apk uses-permission:INTERNET meta-data:KEY=VALUE --remove uses-permission:CAMERA -o out.apk
  arscribe set app.apk --rename-package org.example.clone --debug-key -o clone.apk")]
pub struct Arguments {
    /// An APK or a bare table
    apk: PathBuf,
    /// What to set. ITEM is a quantity, a position from 0, + for one more, an attribute, or `parent`. In the manifest:
    /// ELEMENT[:NAME]@ATTRIBUTE=VALUE, meta-data:KEY=VALUE, or uses-permission:NAME
    #[arg(value_name = "TYPE/NAME[ITEM]=VALUE", required_unless_present_any = ["remove", "rename_package", "net_sec_conf"])]
    assignments: Vec<String>,
    /// Remove an attribute or an element from the manifest, before anything is set there
    #[arg(long, value_name = "ELEMENT[:NAME][@ATTRIBUTE]")]
    remove: Vec<String>,
    #[command(flatten)]
    app_edits: AppEditArguments,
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
        let request = Request::parse(&self.assignments, &self.remove)?;
        let (config, signing) = (self.config.parse::<Config>().within("--config")?, self.signing.load()?);
        if !config.is_default() && !request.has_resources() {
            bail!(InvalidArgument, "--config is for resources, and none is set; a manifest has no configurations");
        }
        let mut apk = Apk::open(&self.apk, &self.frameworks.to_open_options(console.limits))?;
        console.say_all(&request.apply(&mut apk, &config)?);
        console.say_all(&self.app_edits.to_edits().apply(&mut apk)?);
        let report = apk.save(&self.output, &self.checks.to_save_options(signing))?;

        console.say_all(&report.diagnostics);
        let summary = if report.changes.is_empty() { ": it had these values already" } else { "" };
        console.done(format_args!("wrote {}{summary}", self.output.display()))?;
        report.changes.iter().try_for_each(|change| console.done(format_args!("  {change}")))?;
        Ok(Outcome::Success)
    }
}
