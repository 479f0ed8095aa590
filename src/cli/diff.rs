use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::arguments::FrameworkArguments;
use super::console::write_json;
use super::{Console, Outcome};
use crate::apk::Container;
use crate::diagnostic::printable;
use crate::error::{Result, bail};
use crate::project::bytes_of;
use crate::tools::{byte_diff, empty_zip};
use crate::{Apk, Diagnostic};

/// Byte differences beyond this many are listed only with -v.
const MOST_BYTE_DIFFERENCES: usize = 50;
/// What git gives for the side of a file that was added or deleted, on every system.
const ABSENT: &str = "/dev/null";

/// Show what was added, removed or changed, by resource name and configuration
///
/// Ids, pool order, line numbers and compression are no changes. Also works as git's external diff.
#[derive(clap::Args)]
#[command(
    override_usage = "arscribe diff [OPTIONS] <A> <B>",
    after_help = "\
Examples:
  arscribe diff Settings.apk Settings          # what the tree's edits change
  arscribe diff old.apk new.apk --bytes        # by chunk and field

As a git diff driver:
  echo '*.apk diff=apk' >> .gitattributes
  git config diff.apk.command 'arscribe diff --'

Exit status: 0 no difference, 1 a difference, 2 an error."
)]
pub struct Arguments {
    /// The two to compare, each an APK, a bare table or a tree
    #[arg(value_name = "A B", required = true)]
    paths: Vec<PathBuf>,
    /// Say where the bytes differ, by entry, chunk and field
    #[arg(long)]
    bytes: bool,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        match &self.paths[..] {
            [a, b] => self.compare(a, b, console).map(Outcome::found_if),
            // Git passes the name, then each side's file, hash and mode, and for a rename the new name and a message.
            // It stops at a status other than 0.
            [name, a, _, _, b, _, _] | [name, a, _, _, b, _, _, _, _] => {
                let names = format!("a/{} b/{}", name.display(), self.paths.get(7).unwrap_or(name).display());
                if !self.json {
                    console.report(|out| Ok(writeln!(out, "diff --arscribe {}", printable(&names))?))?;
                }
                self.compare(a, b, console).map(|_| Outcome::Success)
            }
            paths => bail!(InvalidArgument, "expected two things to compare, found {}", paths.len()),
        }
    }

    /// Returns whether the two differ.
    fn compare(&self, a: &Path, b: &Path, console: &Console) -> Result<bool> {
        if self.bytes {
            return self.compare_bytes(a, b, console);
        }
        let options = self.frameworks.to_open_options(console.limits);
        let open = |path: &Path| {
            if path == Path::new(ABSENT) {
                Apk::from_blob(empty_zip(), None, &options)
            } else {
                Apk::open_to_compare(path, &options)
            }
        };
        let (a, b) = rayon::join(|| open(a), || open(b));
        let report = a?.diff(&b?)?;
        console.say_all(&report.diagnostics);
        self.print(&report.differences, console)
    }

    fn compare_bytes(&self, a: &Path, b: &Path, console: &Console) -> Result<bool> {
        let options = self.frameworks.to_open_options(console.limits);
        let read =
            |path: &Path| if path == Path::new(ABSENT) { Ok(Vec::new().into()) } else { bytes_of(path, &options) };
        let most = if console.is_verbose { usize::MAX } else { MOST_BYTE_DIFFERENCES };
        if !a.is_dir() && !b.is_dir() {
            self.frameworks.warn_if_given(console, "--bytes names no resource of another package");
        }
        for path in [a, b] {
            if let Some(container) = Container::of_path(path, &console.limits) {
                let warning = container.refusal().to_warning(|cause| format!("compared as a plain zip: {cause}"));
                console.say(&warning.in_file(path.display().to_string()));
            }
        }
        let found = byte_diff::explain(&read(a)?, &read(b)?, &console.limits, most)?;
        let is_found = self.print(&found, console)?;
        if found.len() == most {
            console.say(&Diagnostic::note(format!("stopped after {most} differences; -v lists all")));
        }
        Ok(is_found)
    }

    fn print(&self, found: &[impl Display + Serialize], console: &Console) -> Result<bool> {
        console.report(|out| {
            found.iter().try_for_each(|it| if self.json { write_json(out, it) } else { Ok(writeln!(out, "{it}")?) })
        })?;
        Ok(!found.is_empty())
    }
}
