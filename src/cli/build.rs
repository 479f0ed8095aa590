use std::path::PathBuf;

use super::app_edits::AppEditArguments;
use super::arguments::{CheckArguments, FrameworkArguments};
use super::keys::SigningArguments;
use super::{Console, Outcome};
use crate::binary::parse_hex;
use crate::error::Result;
use crate::project::{BuildOptions, build_to};

/// Changes beyond this many are listed only with -v.
const MOST_LISTED: usize = 20;

/// Compile a tree back to an APK: the original if nothing was edited
///
/// Takes a tree made by `decode`, one made by Apktool, or a plain folder with a manifest and res/. Smali that was edited
/// is assembled with the program `smali`.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe build Settings                      # writes Settings/dist/Settings.apk
  arscribe b Settings -c -o Settings.apk       # for a system partition
  arscribe b Settings --key platform.pk8 --cert platform.x509.pem")]
pub struct Arguments {
    /// The tree
    #[arg(value_name = "DIR", default_value = ".")]
    folder: PathBuf,
    /// The file to write [default: dist/ in the tree, under the original's name]
    #[arg(short, long, value_name = "APK")]
    output: Option<PathBuf>,
    /// Set android:debuggable="true" in the manifest
    #[arg(long, short_alias = 'd', alias = "debug")]
    debuggable: bool,
    #[command(flatten)]
    app_edits: AppEditArguments,
    /// Build the values marked product="NAME" in place of the default ones
    #[arg(long, value_name = "NAME")]
    product: Option<String>,
    /// The package id of a plain folder; 0x00 makes a shared library [default: as its <public> ids say, or 0x7f]
    #[arg(long, value_name = "ID", value_parser = parse_package_id)]
    package_id: Option<u8>,
    /// Accepted for Apktool's scripts: everything is always rebuilt
    #[arg(short = 'f', long = "force", alias = "force-all")]
    _force: bool,
    #[command(flatten)]
    apktool: super::apktool::AcceptedByBuild,
    #[command(flatten)]
    checks: CheckArguments,
    #[command(flatten)]
    frameworks: FrameworkArguments,
    #[command(flatten)]
    signing: SigningArguments,
    #[command(flatten)]
    source: super::build_source::SourceArguments,
}

fn parse_package_id(text: &str) -> Result<u8, &'static str> {
    parse_hex(text).and_then(|id| id.try_into().ok()).or(text.parse().ok()).ok_or("expected an id from 0x00 to 0xff")
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        self.apktool.warn_of_unobeyed(console);
        let signing = self.signing.load()?;
        let (path, report) = console.with_progress("building", |progress| {
            let options = BuildOptions {
                keep_signature: self.signing.copy_original,
                debuggable: self.debuggable,
                app_edits: self.app_edits.to_edits(),
                product: self.product.clone(),
                package_id: self.package_id,
                smali_api_level: self.apktool.api_level(),
                strict: self.checks.strict,
                frameworks: self.frameworks.to_frameworks(),
                limits: console.limits,
                progress: progress.clone(),
                ..self.source.to_options()
            };
            build_to(&self.folder, self.output.as_deref(), &options, &signing)
        })?;
        console.say_all(&report.diagnostics);
        let summary = match report.changes.as_deref() {
            _ if report.is_identical => ": identical to the original".to_owned(),
            None => String::new(),
            Some([]) if let Some(bundle) = &report.merged_from => format!(": the splits of {bundle}, merged"),
            Some([]) => ": the original's content, packed anew".to_owned(),
            Some([_]) => ": 1 change".to_owned(),
            Some(changes) => format!(": {} changes", changes.len()),
        };
        console.done(format_args!("built {}{summary}", path.display()))?;
        let changes = report.changes.unwrap_or_default();
        let listed = if console.is_verbose { changes.len() } else { changes.len().min(MOST_LISTED) };
        for change in &changes[..listed] {
            console.done(format_args!("  {change}"))?;
        }
        if listed < changes.len() {
            console.done(format_args!("  and {} more; -v lists them", changes.len() - listed))?;
        }
        Ok(Outcome::Success)
    }
}
