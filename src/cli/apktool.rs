//! The flags that `decode` and `build` have for Apktool's users: those about smali and partial trees, and those that
//! ask for something arscribe does anyway.

use std::ffi::OsString;
use std::path::Path;

use clap::Args;

use super::{Console, Outcome};
use crate::error::{Result, bail};
use crate::project::{DecodeOptions, SmaliOptions};

/// Whether the program was started through a link or a copy named `apktool` or `apktool.exe`.
pub fn is_running_as_apktool() -> bool {
    let program = std::env::args_os().next().unwrap_or_default();
    Path::new(&program).file_stem().is_some_and(|name| name.eq_ignore_ascii_case("apktool"))
}

/// To Apktool, 0 is the same as no level.
fn api_level_of(flag: Option<u32>) -> Option<u16> {
    flag.filter(|level| *level != 0).map(|level| level.try_into().unwrap_or(u16::MAX))
}

#[derive(Args)]
pub struct AcceptedByDecode {
    /// Disassemble the code with baksmali [default under the name apktool]
    #[arg(long, conflicts_with = "no_src")]
    smali: bool,
    /// Leave the code as dex files [default under any other name]
    #[arg(short = 's', long)]
    no_src: bool,
    /// Disassemble every .dex file, and not only classes.dex, classes2.dex and so on
    #[arg(short = 'a', long, overrides_with = "only_main_classes")]
    all_src: bool,
    /// Always so without `--all-src`.
    #[arg(long, hide = true)]
    only_main_classes: bool,
    /// Write smali without .line, .local and .param
    #[arg(short = 'b', long)]
    no_debug_info: bool,
    /// The API level of the smali [default: by each dex file's version]
    #[arg(long, alias = "api", value_name = "N")]
    api_level: Option<u32>,
    /// Leave out assets/; such a tree is for reading, and `build` refuses it
    #[arg(long)]
    no_assets: bool,
    /// Decode the manifest and leave out res/; such a tree is for reading, and `build` refuses it
    #[arg(long)]
    only_manifest: bool,
    /// With `-r`, Apktool 2's way to say `--only-manifest`.
    #[arg(long, hide = true)]
    force_manifest: bool,
    /// Always so: what can't be decoded is carried as it is.
    #[arg(short = 'k', long = "keep-broken-res", hide = true)]
    _keep_broken: bool,
    /// Always so: nothing is moved out of the manifest.
    #[arg(short = 'm', long = "match-original", hide = true)]
    _match_original: bool,
    #[arg(long, hide = true)]
    ignore_raw_values: bool,
    #[arg(long, alias = "resource-mode", hide = true)]
    res_resolve_mode: Option<String>,
}

impl AcceptedByDecode {
    fn wants_smali(&self) -> bool {
        self.smali || is_running_as_apktool() && !self.no_src
    }

    /// Adds what these flags say.
    pub fn complete(&self, options: DecodeOptions) -> DecodeOptions {
        let smali = SmaliOptions {
            all_dex_files: self.all_src,
            without_debug_info: self.no_debug_info,
            api_level: api_level_of(self.api_level),
        };
        let forces_manifest = self.force_manifest && options.keep_compiled;
        DecodeOptions {
            smali: self.wants_smali().then_some(smali),
            without_assets: self.no_assets,
            without_resources: self.only_manifest || forces_manifest,
            keep_compiled: options.keep_compiled && !forces_manifest,
            ..options
        }
    }

    pub fn warn_of_unobeyed(&self, console: &Console) {
        let about_smali = [
            ("--api-level", self.api_level.is_some()),
            ("--all-src", self.all_src),
            ("--only-main-classes", self.only_main_classes),
            ("--no-debug-info", self.no_debug_info),
        ];
        let reason = if self.no_src { "-s leaves the code as it is" } else { "code is disassembled only with --smali" };
        for (flag, is_given) in about_smali {
            if is_given && !self.wants_smali() {
                console.has_no_effect(flag, reason);
            }
        }
        if self.ignore_raw_values {
            console.has_no_effect("--ignore-raw-values", "an attribute is always written by its typed value");
        }
        if self.res_resolve_mode.as_deref().is_some_and(|mode| !["keep", "default"].contains(&mode)) {
            console.has_no_effect("--res-resolve-mode", "a reference that has no name always keeps its number");
        }
    }
}

#[derive(Args)]
pub struct AcceptedByBuild {
    /// The API level to assemble smali for [default: as decoded, or minSdkVersion in Apktool's tree]
    #[arg(long, alias = "api", value_name = "N")]
    api_level: Option<u32>,
    #[arg(short = 'a', long, hide = true)]
    aapt: Option<OsString>,
    #[arg(long, hide = true)]
    use_aapt1: bool,
    /// Always so: source is read as aapt2 reads it.
    #[arg(long = "use-aapt2", hide = true)]
    _use_aapt2: bool,
    /// Always so: images are never recompressed.
    #[arg(long = "no-crunch", hide = true)]
    _no_crunch: bool,
}

impl AcceptedByBuild {
    pub fn api_level(&self) -> Option<u16> {
        api_level_of(self.api_level)
    }

    pub fn warn_of_unobeyed(&self, console: &Console) {
        if self.aapt.is_some() {
            console.has_no_effect("--aapt", "arscribe compiles resources itself");
        }
        if self.use_aapt1 {
            console.has_no_effect("--use-aapt1", "arscribe compiles resources itself, by aapt2's rules");
        }
    }
}

/// Apktool's command to mark a whole table public, which arscribe has no need of
#[derive(Args)]
pub struct PublicizeArguments {
    #[arg(allow_hyphen_values = true)]
    _arguments: Vec<OsString>,
}

impl PublicizeArguments {
    pub(super) fn run(self) -> Result<Outcome> {
        bail!(
            Unsupported,
            "there is no publicize-resources, since `build` links to private resources as they are; give it the \
             framework with --framework, or use `install-framework`"
        )
    }
}
