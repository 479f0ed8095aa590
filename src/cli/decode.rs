use std::path::PathBuf;

use super::arguments::FrameworkArguments;
use super::{Console, Outcome};
use crate::config::LocaleStyle;
use crate::error::Result;
use crate::project::{DecodeOptions, default_folder};

/// Turn an APK, or a bare resources.arsc, into a tree of ordinary resource files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe decode Settings.apk                              # writes Settings/
  arscribe d Settings.apk -o work -f --locale-style legacy  # values-ast-rES
  arscribe d Trebuchet.apk --framework rom/system/framework")]
pub struct Arguments {
    /// An APK, a resources.arsc, or a bundle of splits (.apks, .xapk, .apkm), which is merged first
    apk: PathBuf,
    /// The folder to write [default: the APK's name without .apk]
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
    /// Replace the folder if it is empty or a decoded tree; its .git is kept
    #[arg(short, long)]
    force: bool,
    /// How folders name locales
    #[arg(long, value_enum, default_value = "bcp47", value_name = "STYLE")]
    locale_style: Style,
    /// Only unpack: leave the table and the XML compiled
    #[arg(short = 'r', long)]
    no_res: bool,
    #[command(flatten)]
    apktool: super::apktool::AcceptedByDecode,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

#[derive(Clone, clap::ValueEnum)]
enum Style {
    /// values-b+ast+ES
    Bcp47,
    /// values-ast-rES, wherever that is unambiguous
    Legacy,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        self.apktool.warn_of_unobeyed(console);
        if self.no_res {
            self.frameworks.warn_if_given(console, "-r leaves every id a number");
            if matches!(self.locale_style, Style::Legacy) {
                console.has_no_effect("--locale-style", "-r renames no folder");
            }
        }
        let folder = self.output.unwrap_or_else(|| default_folder(&self.apk));
        let locale_style = match self.locale_style {
            Style::Bcp47 => LocaleStyle::Bcp47,
            Style::Legacy => LocaleStyle::Legacy,
        };
        let report = console.with_progress("decoding", |progress| {
            let (frameworks, limits, progress) = (self.frameworks.to_frameworks(), console.limits, progress.clone());
            let options = DecodeOptions {
                replace: self.force,
                keep_compiled: self.no_res,
                locale_style,
                frameworks,
                limits,
                progress,
                ..DecodeOptions::default()
            };
            crate::decode(&self.apk, &folder, &self.apktool.complete(options))
        })?;
        console.say_all(&report.diagnostics);
        console.done(format_args!("decoded {} to {}", self.apk.display(), folder.display()))?;
        Ok(Outcome::Success)
    }
}
