use std::path::PathBuf;

use super::arguments::InstalledArguments;
use super::{Console, Outcome};
use crate::error::Result;
use crate::model::Snapshot;

/// Keep a framework or shared library, so that later commands find its names
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe install-framework system/framework/org.cyanogenmod.platform-res.apk
  arscribe if framework-res.apk -t cm13 && arscribe d Settings.apk -t cm13")]
pub struct Arguments {
    /// The framework, such as framework-res.apk
    apk: PathBuf,
    #[command(flatten)]
    installed: InstalledArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let apk = Snapshot::open_alone(&self.apk, &console.limits)?;
        let path = self.installed.to_frameworks().install(&apk)?;
        console.say_all(&apk.diagnostics());
        console.done(format_args!("installed {}", path.display()))?;
        Ok(Outcome::Success)
    }
}
