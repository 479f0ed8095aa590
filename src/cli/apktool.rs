//! The flags in Apktool users' scripts that ask for something arscribe does anyway, or for a step that it doesn't have.

use std::ffi::OsString;
use std::path::Path;

use clap::Args;

use super::Console;

const NO_SMALI: &str = "code is neither disassembled nor assembled";

/// Whether the program was started through a link or a copy named `apktool` or `apktool.exe`.
pub fn is_running_as_apktool() -> bool {
    let program = std::env::args_os().next().unwrap_or_default();
    Path::new(&program).file_stem().is_some_and(|name| name.eq_ignore_ascii_case("apktool"))
}

#[derive(Args)]
pub struct AcceptedByDecode {
    #[arg(long, hide = true)]
    api_level: Option<u32>,
    #[arg(short = 'a', long, alias = "only-main-classes", hide = true)]
    all_src: bool,
    #[arg(short = 'b', long, hide = true)]
    no_debug_info: bool,
    /// Always so: what can't be decoded is carried as it is.
    #[arg(short = 'k', long = "keep-broken-res", hide = true)]
    _keep_broken: bool,
    /// Always so: nothing is moved out of the manifest.
    #[arg(short = 'm', long = "match-original", hide = true)]
    _match_original: bool,
    #[arg(long, alias = "resource-mode", hide = true)]
    res_resolve_mode: Option<String>,
}

impl AcceptedByDecode {
    pub fn warn_of_unobeyed(&self, console: &Console) {
        if self.api_level.is_some() {
            console.has_no_effect("--api-level", NO_SMALI);
        }
        if self.all_src {
            console.has_no_effect("--all-src or --only-main-classes", NO_SMALI);
        }
        if self.no_debug_info {
            console.has_no_effect("--no-debug-info", NO_SMALI);
        }
        if self.res_resolve_mode.as_deref().is_some_and(|mode| mode != "keep") {
            console.has_no_effect("--res-resolve-mode", "a reference that has no name always keeps its number");
        }
    }
}

#[derive(Args)]
pub struct AcceptedByBuild {
    #[arg(long, hide = true)]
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
    pub fn warn_of_unobeyed(&self, console: &Console) {
        if self.api_level.is_some() {
            console.has_no_effect("--api-level", NO_SMALI);
        }
        if self.aapt.is_some() {
            console.has_no_effect("--aapt", "arscribe compiles resources itself");
        }
        if self.use_aapt1 {
            console.has_no_effect("--use-aapt1", "arscribe compiles resources itself, by aapt2's rules");
        }
    }
}

/// The arguments, with Apktool 2's long flags that have one dash spelt with two.
pub fn with_usual_dashes(arguments: impl Iterator<Item = OsString>) -> impl Iterator<Item = OsString> {
    let mut takes_flags = true;
    arguments.map(move |argument| {
        takes_flags &= argument != "--";
        match argument.to_str().filter(|_| takes_flags) {
            Some("-api") => "--api-level".into(),
            Some("-nc") => "--no-crunch".into(),
            Some("-resm") => "--resource-mode".into(),
            Some("-version") => "--version".into(),
            _ => argument,
        }
    })
}
