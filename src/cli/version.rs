use std::io::{self, IsTerminal};

use super::apktool::is_running_as_apktool;
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::error::Result;
use crate::text::APKTOOL_VERSION;

/// Print the version
///
/// Under the name `apktool` it prints only the number of the Apktool whose command lines it takes, for scripts to compare.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe version")]
pub struct Arguments {}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let own = concat!("arscribe ", env!("CARGO_PKG_VERSION"));
        let line = if is_running_as_apktool() { APKTOOL_VERSION } else { own };
        console.report(|out| Ok(writeln!(out, "{line}")?))?;
        // Some scripts read both streams as one, so only a person is told.
        if is_running_as_apktool() && io::stderr().is_terminal() {
            console.say(&Diagnostic::note(format!("this is {own}, which takes that Apktool's command lines")));
        }
        Ok(Outcome::Success)
    }
}
