//! Flags that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;

use super::Console;
use crate::apk::search::data_folder;
use crate::error::Context;
use crate::tools::merge::ReadOnlyInput;
use crate::{Config, Diagnostic, Limits};
use crate::{Frameworks, OpenOptions, SaveOptions, Signing};

#[derive(Args)]
#[command(next_help_heading = "General options")]
pub struct GlobalArguments {
    /// Print only errors and the results that were asked for
    #[arg(short, long, global = true, overrides_with = "verbose")]
    pub quiet: bool,
    /// Say more about what is done
    #[arg(short, long, global = true)]
    pub verbose: bool,
    /// Use this many threads [default: one for each core]
    #[arg(short, long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: Option<u16>,
    #[command(flatten)]
    pub limits: LimitArguments,
}

#[derive(Args)]
#[command(next_help_heading = "Limits on input")]
pub struct LimitArguments {
    /// What an archive's entries may expand to, in all [default: 8G]
    #[arg(long, global = true, hide_short_help = true, value_name = "BYTES", value_parser = parse_size)]
    max_size: Option<u64>,
    /// What one table, XML file or nine-patch may expand to [default: 512M]
    #[arg(long, global = true, hide_short_help = true, value_name = "BYTES", value_parser = parse_size)]
    max_resource_size: Option<u64>,
    /// Entries in an archive, or files in a tree [default: 500000]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_entries: Option<usize>,
    /// Depth of nested XML elements [default: 512]
    #[arg(long, global = true, hide_short_help = true, value_name = "N")]
    max_depth: Option<usize>,
    /// What DOCTYPE entities may add to one file, and macros to one build [default: 16M]
    #[arg(long, global = true, hide_short_help = true, value_name = "BYTES", value_parser = parse_size)]
    max_entity_size: Option<u64>,
}

impl LimitArguments {
    pub fn to_limits(&self) -> Limits {
        let default = Limits::default();
        Limits {
            max_size: self.max_size.unwrap_or(default.max_size),
            max_resource_size: self.max_resource_size.unwrap_or(default.max_resource_size),
            max_entries: self.max_entries.unwrap_or(default.max_entries),
            max_depth: self.max_depth.unwrap_or(default.max_depth),
            max_entity_size: self.max_entity_size.unwrap_or(default.max_entity_size),
        }
    }
}

fn parse_size(text: &str) -> Result<u64, &'static str> {
    let (digits, unit) = text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let unit = unit.to_ascii_uppercase();
    let power =
        ["", "K", "M", "G", "T"].iter().position(|known| *known == unit.trim_end_matches('B').trim_end_matches('I'));
    let size = digits.parse::<u64>().ok().zip(power).and_then(|(count, power)| count.checked_mul(1 << (10 * power)));
    size.ok_or("expected a number of bytes, such as 1048576, 600M or 16G")
}

/// For a command that writes an APK.
#[derive(Args)]
pub struct CheckArguments {
    /// Write nothing if the result has a fault that `lint` finds and the original lacked
    #[arg(long)]
    pub strict: bool,
}

impl CheckArguments {
    pub fn to_save_options(&self, signing: Signing) -> SaveOptions {
        SaveOptions { signing, strict: self.strict }
    }
}

#[derive(Args)]
pub struct InstalledArguments {
    /// The folder of installed frameworks [default: frameworks/ in $ARSCRIBE_HOME, or in the user's data folder]
    #[arg(short = 'p', long, value_name = "DIR")]
    frame_path: Option<PathBuf>,
    /// The tag of the installed frameworks, such as a ROM's name
    #[arg(short = 't', long, visible_alias = "tag", value_name = "TAG")]
    frame_tag: Option<String>,
}

impl InstalledArguments {
    pub fn to_frameworks(&self) -> Frameworks {
        let installed = self.frame_path.clone().or_else(|| Some(data_folder()?.join("frameworks")));
        let is_installed_by_default = self.frame_path.is_none();
        Frameworks { installed, is_installed_by_default, tag: self.frame_tag.clone(), ..Frameworks::default() }
    }
}

#[derive(Args)]
pub struct FrameworkArguments {
    /// Take names from this framework or shared library, or from all in this folder
    #[arg(long, value_name = "APK|DIR")]
    framework: Vec<PathBuf>,
    /// A shared library, in Apktool's form
    #[arg(short = 'l', long = "lib", value_name = "PACKAGE:APK", value_parser = parse_library)]
    libraries: Vec<PathBuf>,
    #[command(flatten)]
    installed: InstalledArguments,
}

impl FrameworkArguments {
    pub fn to_frameworks(&self) -> Frameworks {
        Frameworks { paths: [&self.framework[..], &self.libraries].concat(), ..self.installed.to_frameworks() }
    }

    pub fn to_open_options(&self, limits: Limits) -> OpenOptions {
        OpenOptions { frameworks: self.to_frameworks(), limits }
    }

    /// For a command whose other flags leave it no use for names.
    pub fn warn_if_given(&self, console: &Console, reason: &str) {
        let flags = [
            ("--framework", !self.framework.is_empty()),
            ("--lib", !self.libraries.is_empty()),
            ("--frame-path", self.installed.frame_path.is_some()),
            ("--frame-tag", self.installed.frame_tag.is_some()),
        ];
        for (flag, is_given) in flags {
            if is_given {
                console.has_no_effect(flag, reason);
            }
        }
    }
}

/// The library's table says what its package is, so only the path is needed. One letter before `:` is a drive.
fn parse_library(text: &str) -> Result<PathBuf, &'static str> {
    match text.split_once(':') {
        Some((package, path)) if package.len() > 1 => Ok(path.into()),
        _ => Ok(text.into()),
    }
}

/// What a command that only reads is given. A bundle of splits is merged, with a note.
pub fn read_only_input<'a>(path: &'a Path, console: &Console) -> crate::Result<ReadOnlyInput<'a>> {
    let mut diagnostics = Vec::new();
    let input = ReadOnlyInput::at(path, &console.limits, &mut diagnostics);
    console.say_all(&diagnostics);
    input
}

/// The device that `--config` describes.
pub fn device_config(qualifiers: &str, console: &Console) -> crate::Result<Config> {
    let config: Config = qualifiers.parse().within("--config")?;
    note_missing_version(&config, console);
    Ok(config)
}

pub fn note_missing_version(config: &Config, console: &Console) {
    if config.sdk_version() == 0 {
        let note = Diagnostic::note("--config gives no API level, so values for later versions do not apply");
        console.say(&note.with_help("add -v36 for a current device".to_owned()));
    }
}

/// Reads a system property, such as `ro.carrier=retus`.
pub fn name_and_value(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').filter(|(name, _)| !name.is_empty()).ok_or("it must be NAME=VALUE")?;
    Ok((name.to_owned(), value.to_owned()))
}
