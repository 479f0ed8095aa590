//! The commands that list and remove installed frameworks.

use super::arguments::InstalledArguments;
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::diagnostic::printable;
use crate::error::Result;
use crate::model::installed_frameworks::{Installed, Tags};

#[derive(clap::Args)]
struct Selection {
    /// Take those of every tag [default: those with the tag of -t, or with none]
    #[arg(short, long, conflicts_with = "frame_tag")]
    all: bool,
    #[command(flatten)]
    installed: InstalledArguments,
}

impl Selection {
    fn list(&self, console: &Console) -> Result<Installed> {
        let tags = if self.all { Tags::All } else { Tags::Chosen };
        let installed = self.installed.to_frameworks().list_installed(tags, &console.limits)?;
        console.say_all(&installed.diagnostics);
        if let others @ 1.. = installed.with_other_tag {
            console.say(&Diagnostic::note(format!("passed over {others} with another tag; -a takes all")));
        }
        Ok(installed)
    }
}

/// List the installed frameworks
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe list-frameworks -a
  arscribe lf -t cm13")]
pub struct ListArguments {
    #[command(flatten)]
    selection: Selection,
}

impl ListArguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        for path in self.selection.list(console)?.paths {
            console.report(|out| Ok(writeln!(out, "{}", printable(&path.to_string_lossy()))?))?;
        }
        Ok(Outcome::Success)
    }
}

/// Remove installed frameworks
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe clean-frameworks -t cm13
  arscribe cf -a")]
pub struct CleanArguments {
    #[command(flatten)]
    selection: Selection,
}

impl CleanArguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        remove(&self.selection.list(console)?, console)
    }
}

/// Remove the installed frameworks, as Apktool 2's command does
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe empty-framework-dir --force")]
pub struct EmptyArguments {
    /// Remove them even if there are others than 1.apk
    #[arg(short, long)]
    force: bool,
    #[command(flatten)]
    installed: InstalledArguments,
}

impl EmptyArguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let installed = self.installed.to_frameworks().list_to_empty(self.force, &console.limits)?;
        console.say_all(&installed.diagnostics);
        remove(&installed, console)
    }
}

fn remove(installed: &Installed, console: &Console) -> Result<Outcome> {
    installed.remove(|path| console.done(format_args!("removed {}", path.display())))?;
    Ok(Outcome::Success)
}
