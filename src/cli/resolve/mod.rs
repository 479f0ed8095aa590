mod json;
mod plain;

use std::io::Write;
use std::path::PathBuf;

use super::arguments::{FrameworkArguments, device_config};
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::error::{Context, Result};
use crate::tools::resolve::{Answer, Resolver, Stack, StackOptions};

/// Show the value that a device loads for a resource, and where it comes from
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe resolve Settings.apk string/app_name --config es-rMX-v36 --explain
  arscribe resolve base.apk --with config.xhdpi.apk --config xhdpi-v29 --json
  arscribe resolve Settings.apk color/accent --overlay Pink.apk --config night-v36
  arscribe resolve Settings.apk '?android:attr/colorAccent' --theme Theme.Settings --with framework-res.apk

Exit status: 1 if RESOURCE leads to no value on this device, 2 if it doesn't exist or leads to a cycle.")]
pub struct Arguments {
    /// The APK, or a bare resources.arsc
    apk: PathBuf,
    /// `type/name`, `package:type/name`, `?attr/name` or an id [default: all of the APK's]
    resource: Option<String>,
    /// The device, such as `pt-rBR-night-xhdpi-v29`
    #[arg(short, long, value_name = "QUALIFIERS", default_value = "v36")]
    config: String,
    /// Load this framework, shared library or split before the APK
    #[arg(long, value_name = "APK")]
    with: Vec<PathBuf>,
    /// Apply this overlay to the package that its manifest names, or else to the APK
    #[arg(long, value_name = "APK")]
    overlay: Vec<PathBuf>,
    /// Look `?attr` up in this style; a further one is applied over it
    #[arg(long, value_name = "STYLE")]
    theme: Vec<String>,
    /// List every candidate, and why it lost
    #[arg(long)]
    explain: bool,
    /// Take this feature flag to be on
    #[arg(long, value_name = "NAME")]
    feature_flag: Vec<String>,
    /// Print one JSON object for each resource
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let options = StackOptions {
            device: device_config(&self.config, console)?,
            feature_flags: &self.feature_flag,
            loaded_first: &self.with,
            overlays: &self.overlay,
            open: self.frameworks.to_open_options(console.limits),
        };
        let mut notes = Vec::new();
        let stack = Stack::load(&self.apk, &options, &mut notes);
        console.say_all(&notes);
        let stack = stack?;

        let mut resolver = Resolver::new(&stack, self.explain);
        for style in &self.theme {
            console.say_all(resolver.apply_style(style).within("--theme")?.as_slice());
        }
        match &self.resource {
            Some(resource) => self.report_one(resource, &resolver, console),
            None => self.report_all(&resolver, console),
        }
    }

    fn report_one(&self, resource: &str, resolver: &Resolver, console: &Console) -> Result<Outcome> {
        let answer = resolver.answer(resource)?;
        if !answer.chain.is_empty() || !answer.candidates.is_empty() {
            console.report(|out| self.write(out, &answer, resolver))?;
        }
        let Some(shortfall) = resolver.shortfall(&answer)? else { return Ok(Outcome::Success) };
        console.say(&shortfall.warning);
        Ok(Outcome::found_if(shortfall.fails_on_device))
    }

    fn report_all(&self, resolver: &Resolver, console: &Console) -> Result<Outcome> {
        let survey = console.report(|out| resolver.answer_all(|answer| self.write(out, answer, resolver)))?;
        console.say_all(&survey.warnings);
        if survey.absent > 0 && !self.explain {
            let note = Diagnostic::note(format!("resources with no value for this device: {}", survey.absent));
            console.say(&note.with_help("--explain lists them".to_owned()));
        }
        Ok(Outcome::Success)
    }

    fn write(&self, out: &mut dyn Write, answer: &Answer, resolver: &Resolver) -> Result<()> {
        let write = if self.json { json::write } else { plain::write };
        write(out, answer, &resolver.names, resolver.theme.as_ref())
    }
}
