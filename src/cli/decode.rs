use std::path::PathBuf;

use super::apktool::is_running_as_apktool;
use super::arguments::FrameworkArguments;
use super::{Console, Outcome};
use crate::config::LocaleStyle;
use crate::error::{Result, bail};
use crate::project::{DecodeOptions, default_folder};
use crate::text::TextStyle;

/// Turn an APK, or a bare resources.arsc, into a tree of ordinary resource files
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe decode Settings.apk                              # writes Settings/
  arscribe d Settings.apk -o work -f --locale-style legacy  # values-ast-rES
  arscribe d Settings.apk --style apktool                   # for patches made with Apktool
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
    /// Whose text and folder names to write [default: $ARSCRIBE_STYLE, or apktool when run under that name]
    #[arg(long, value_enum, value_name = "STYLE")]
    style: Option<TreeStyle>,
    /// How folders name locales [default: bcp47, or legacy in Apktool's style]
    #[arg(long, value_enum, value_name = "STYLE")]
    locale_style: Option<Style>,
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

#[derive(Clone, clap::ValueEnum)]
enum TreeStyle {
    /// As people write XML: 16dp, and an attribute on each line
    Arscribe,
    /// As Apktool 3 writes it, so that patches made for its trees apply
    Apktool,
}

/// An empty variable counts as none.
fn style_of_environment() -> Result<Option<TreeStyle>> {
    let value = std::env::var_os("ARSCRIBE_STYLE").unwrap_or_default();
    match clap::ValueEnum::from_str(&value.to_string_lossy(), false) {
        Ok(style) => Ok(Some(style)),
        Err(_) if value.is_empty() => Ok(None),
        Err(_) => bail!(InvalidArgument, "ARSCRIBE_STYLE is `{}`; expected `arscribe` or `apktool`", value.display()),
    }
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        self.apktool.warn_of_unobeyed(console);
        if self.no_res {
            self.frameworks.warn_if_given(console, "-r leaves every id a number");
            if matches!(self.locale_style, Some(Style::Legacy)) {
                console.has_no_effect("--locale-style", "-r renames no folder");
            }
        }
        let folder = self.output.unwrap_or_else(|| default_folder(&self.apk));
        let style = match self.style.map_or_else(style_of_environment, |style| Ok(Some(style)))? {
            Some(TreeStyle::Apktool) => TextStyle::Apktool,
            None if is_running_as_apktool() => TextStyle::Apktool,
            Some(TreeStyle::Arscribe) | None => TextStyle::Arscribe,
        };
        let locale_style = match self.locale_style {
            Some(Style::Bcp47) if style == TextStyle::Apktool => {
                bail!(
                    InvalidArgument,
                    "Apktool's style has legacy locales; for --locale-style bcp47, add --style arscribe"
                )
            }
            Some(Style::Bcp47) | None => LocaleStyle::Bcp47,
            Some(Style::Legacy) => LocaleStyle::Legacy,
        };
        let report = console.with_progress("decoding", |progress| {
            let (frameworks, limits, progress) = (self.frameworks.to_frameworks(), console.limits, progress.clone());
            let options = DecodeOptions {
                replace: self.force,
                keep_compiled: self.no_res,
                style,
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
