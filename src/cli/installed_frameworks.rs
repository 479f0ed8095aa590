//! The commands that list and remove installed frameworks.

use std::fs;
use std::path::PathBuf;

use super::arguments::InstalledArguments;
use super::{Console, Outcome};
use crate::Diagnostic;
use crate::diagnostic::printable;
use crate::error::{Context, Result};

#[derive(clap::Args)]
struct Selection {
    /// Take those of every tag [default: those with the tag of -t, or with none]
    #[arg(short, long, conflicts_with = "frame_tag")]
    all: bool,
    #[command(flatten)]
    installed: InstalledArguments,
}

impl Selection {
    /// Says how many others there are.
    fn paths(&self, console: &Console) -> Result<Vec<PathBuf>> {
        let frameworks = self.installed.to_frameworks();
        let (chosen, others): (Vec<_>, Vec<_>) =
            frameworks.all_installed(&console.limits)?.into_iter().partition(|it| self.all || it.tag == frameworks.tag);
        if !others.is_empty() {
            console.say(&Diagnostic::note(format!("passed over {} with another tag; -a takes all", others.len())));
        }
        Ok(chosen.into_iter().map(|framework| framework.path).collect())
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
        for path in self.selection.paths(console)? {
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
        remove(&self.selection.paths(console)?, console)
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
        let frameworks = self.installed.to_frameworks();
        let mut installed = frameworks.all_installed(&console.limits)?;
        installed.retain(|it| frameworks.tag.is_none() || it.tag == frameworks.tag);
        let paths: Vec<PathBuf> = installed.into_iter().map(|framework| framework.path).collect();
        // Scripts run this before each job, and don't mean to lose a ROM's frameworks by it.
        if !self.force && paths.iter().any(|path| !path.ends_with("1.apk")) {
            let warning = Diagnostic::warning("removed nothing, since there are other frameworks than 1.apk");
            console.say(&warning.with_help("--force removes them".to_owned()));
            return Ok(Outcome::Success);
        }
        remove(&paths, console)
    }
}

fn remove(paths: &[PathBuf], console: &Console) -> Result<Outcome> {
    for path in paths {
        fs::remove_file(path).in_file(path)?;
        console.done(format_args!("removed {}", path.display()))?;
    }
    Ok(Outcome::Success)
}
