use std::path::PathBuf;

use super::arguments::FrameworkArguments;
use super::keys::SigningArguments;
use super::{Console, Outcome};
use crate::apk::write_atomically;
use crate::error::Result;
use crate::tools::set::{Assignment, Request, set};

/// Change or add resources in an APK or a bare table, with no tree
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
      'style/Title[android:textColor]=@color/accent' -o out.apk")]
pub struct Arguments {
    /// An APK or a bare table
    apk: PathBuf,
    /// What to set. ITEM is a quantity, a position from 0, + for one more, an attribute, or `parent`
    #[arg(value_name = "TYPE/NAME[ITEM]=VALUE", required = true)]
    assignments: Vec<String>,
    /// The configuration of the values, as in a folder's name
    #[arg(long, value_name = "QUALIFIERS", default_value = "default")]
    config: String,
    /// The file to write, which may be the input
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,
    #[command(flatten)]
    frameworks: FrameworkArguments,
    #[command(flatten)]
    signing: SigningArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let request = Request {
            assignments: self.assignments.iter().map(|text| Assignment::parse(text)).collect::<Result<_>>()?,
            qualifiers: &self.config,
            qualifiers_label: "--config",
            frameworks: self.frameworks.to_frameworks(),
            limits: console.limits,
        };
        let patched = set(&self.apk, &request, &self.signing.load()?)?;
        write_atomically(&self.output, |out| patched.file.write_to(out))?;
        console.say_all(&patched.notes);
        let summary = if patched.changes.is_empty() { ": it had these values already" } else { "" };
        console.done(format_args!("wrote {}{summary}", self.output.display()))?;
        patched.changes.iter().try_for_each(|it| console.done(format_args!("  {:<7} {}", it.kind, it.name)))?;
        Ok(Outcome::Success)
    }
}
