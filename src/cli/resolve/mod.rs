mod json;
mod plain;

use std::io::Write;
use std::path::PathBuf;

use super::arguments::{FrameworkArguments, name_and_value, note_missing_version};
use super::{Console, Outcome};
use crate::config::{Config, LocaleList};
use crate::error::{Context, Result, bail};
use crate::rom::PartitionKind;
use crate::rom::overlays::Origin;
use crate::symbols::LATEST_SDK;
use crate::tools::resolve::{Answer, Resolver, RomDevice, RomResource, Stack, StackOptions};
use crate::{Diagnostic, Rom};

/// Show the value that a device loads for a resource, and where it comes from
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe resolve Settings.apk string/app_name --config es-rMX-v36 --explain
  arscribe resolve Settings.apk string/app_name --locales eu,es-MX,fr --config v29
  arscribe resolve base.apk --with config.xhdpi.apk --config xhdpi-v29 --json
  arscribe resolve Settings.apk color/accent --overlay Pink.apk --config night-v36
  arscribe resolve Settings.apk '?android:attr/colorAccent' --theme Theme.Settings --with framework-res.apk
  arscribe resolve rom/ android:bool/config_showNavigationBar --explain --property ro.boot.hardware.sku=dual

Exit status: 1 if RESOURCE leads to no value on this device, 2 if it doesn't exist or leads to a cycle.")]
pub struct Arguments {
    /// An APK, a bundle of splits, a bare resources.arsc, or a ROM: a folder or a flashable zip
    #[arg(value_name = "APK|ROM")]
    target: PathBuf,
    /// `type/name`, `package:type/name`, `?attr/name` or an id [default: all of the APK's]. In a ROM, `PACKAGE:` comes first
    resource: Option<String>,
    /// The device, such as `pt-rBR-night-xhdpi-v29` [default: v36, or what a ROM's build.prop says]
    #[arg(short, long, value_name = "QUALIFIERS")]
    config: Option<String>,
    /// The person's locales, the preferred one first, such as `es-MX,fr`
    #[arg(long, value_name = "LIST")]
    locales: Option<String>,
    /// Load this framework, shared library or split before the APK
    #[arg(long, value_name = "APK")]
    with: Vec<PathBuf>,
    /// Apply this overlay to the package that its manifest names, or else to the APK
    #[arg(long, value_name = "APK")]
    overlay: Vec<PathBuf>,
    /// Where the --overlay files are on the device; `data` if installed [default: by their paths, or vendor]
    #[arg(long, value_name = "NAME", requires = "overlay", value_parser = origin)]
    partition: Option<Origin>,
    /// In a ROM, take this system property to be set
    #[arg(long, value_name = "NAME=VALUE", value_parser = name_and_value)]
    property: Vec<(String, String)>,
    /// In a ROM, turn this overlay on, as `cmd overlay enable` does
    #[arg(long, value_name = "PACKAGE")]
    enable: Vec<String>,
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
        let is_rom = Rom::is_at(&self.target, &console.limits);
        let in_rom =
            if is_rom { Some(RomResource::parse(self.resource.as_deref().unwrap_or_default())?) } else { None };
        let mut notes = Vec::new();
        let stack = self.load(in_rom.as_ref(), console, &mut notes);
        console.say_all(&notes);
        let stack = stack?;

        let mut resolver = Resolver::new(&stack, self.explain);
        for style in &self.theme {
            console.say_all(resolver.apply_style(style).within("--theme")?.as_slice());
        }
        match in_rom.map_or(self.resource.as_deref(), |it| it.resource) {
            Some(resource) => self.report_one(resource, &resolver, console),
            None => self.report_all(&resolver, console),
        }
    }

    fn load(&self, in_rom: Option<&RomResource>, console: &Console, notes: &mut Vec<Diagnostic>) -> Result<Stack> {
        let (locales, config) = self.locales_and_config()?;
        let options = StackOptions {
            locales: &locales.configs(),
            follows_latest_rules: config.is_none() && in_rom.is_none(),
            feature_flags: &self.feature_flag,
            loaded_first: &self.with,
            overlays: &self.overlay,
            origin: self.partition,
            open: self.frameworks.to_open_options(console.limits),
        };
        let Some(in_rom) = in_rom else {
            if !self.property.is_empty() || !self.enable.is_empty() {
                bail!(
                    InvalidArgument,
                    "--property and --enable are for a ROM; an overlay that --overlay names is always on"
                );
            }
            let device = config.unwrap_or_else(|| Config::default().with_sdk_version(LATEST_SDK));
            note_missing_version(&device, console);
            return Stack::load(&self.target, &device, &options, notes);
        };
        let device =
            RomDevice { config: config.unwrap_or_default(), properties: &self.property, enabled: &self.enable };
        Stack::of_rom(&Rom::open(&self.target, &options.open)?, in_rom.app, &device, &options, notes)
    }

    /// The list of locales, which `--config` may hold too, and the rest of the device.
    fn locales_and_config(&self) -> Result<(LocaleList, Option<Config>)> {
        let (in_config, config) = match self.config.as_deref() {
            Some(text) if text.contains(',') => {
                let (locales, config) = LocaleList::parse_with_device(text).within("--config")?;
                (locales, Some(config))
            }
            text => (LocaleList::default(), text.map(str::parse::<Config>).transpose().within("--config")?),
        };
        let Some(list) = &self.locales else { return Ok((in_config, config)) };
        if in_config != LocaleList::default() || config.as_ref().is_some_and(Config::has_locale) {
            bail!(InvalidArgument, "--config has a locale, and --locales would replace it; give only one of them");
        }
        Ok((list.parse().within("--locales")?, config))
    }

    fn report_one(&self, resource: &str, resolver: &Resolver, console: &Console) -> Result<Outcome> {
        let answer = resolver.answer(resource)?;
        if !answer.chain.is_empty() || !answer.candidates.is_empty() {
            console.report(|out| self.write(out, &answer, resolver))?;
        }
        console.say_all(&resolver.caveats(&answer));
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

fn origin(name: &str) -> Result<Origin, String> {
    if name == "data" {
        return Ok(Origin::Installed);
    }
    let names = PartitionKind::ALL.map(PartitionKind::as_str).join(", ");
    PartitionKind::of_folder(name)
        .map(Origin::Preinstalled)
        .ok_or_else(|| format!("it must be one of {names} and data"))
}
