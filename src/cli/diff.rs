use std::fmt::Display;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::arguments::{FrameworkArguments, read_only_input};
use super::console::write_json;
use super::diff_output::{Output, heading};
use super::{Console, Outcome};
use crate::apk::{Container, is_windows_null};
use crate::diagnostic::printable;
use crate::error::{Context, Result, bail};
use crate::project::bytes_of;
use crate::tools::diff::{AppDiff, AppStatus, DiffOptions, Filter, Pattern};
use crate::tools::make_patch::write_patch_between;
use crate::tools::merge::ReadOnlyInput;
use crate::tools::{byte_diff, empty_zip};
use crate::{Apk, Config, Diagnostic, Limits, Rom};

/// Byte differences beyond this many are listed only with -v.
const MOST_BYTE_DIFFERENCES: usize = 50;

/// Show what was added, removed or changed, by resource name and configuration
///
/// Ids, pool order, line numbers and compression are no changes. For two ROMs it counts each app's changes, and -v
/// lists them. Also works as git's external diff.
#[derive(clap::Args)]
#[command(
    override_usage = "arscribe diff [OPTIONS] <A> <B>",
    after_help = "\
Examples:
  arscribe diff Settings.apk Settings          # what the tree's edits change
  arscribe diff old.apk new.apk --bytes        # by chunk and field
  arscribe diff rom/ next/ --html report.html  # a page to review
  arscribe diff stock/ edited/ --patch mine/   # to apply to the next build
  arscribe diff rom/ next/ -v --only 'string/*' --config es

As a git diff driver:
  echo '*.apk diff=apk' >> .gitattributes
  git config diff.apk.command 'arscribe diff --'

Exit status: 0 no difference, 1 a difference, 2 an error."
)]
pub struct Arguments {
    /// The two to compare, each an APK, a bundle, a bare table or a tree; or two ROMs, each a folder or a zip
    #[arg(value_name = "A B", required = true)]
    paths: Vec<PathBuf>,
    /// Say where the bytes differ, by entry, chunk and field
    #[arg(long, conflicts_with_all = ["stat", "only", "config", "html", "patch"])]
    bytes: bool,
    /// Print only the counts, by type and locale
    #[arg(long)]
    stat: bool,
    /// Compare only these resources, such as 'string/*' or 'android:bool/config_*'; may be repeated
    #[arg(long, value_name = "PATTERN")]
    only: Vec<Pattern>,
    /// Compare only the values of this configuration, such as es, xhdpi or default
    #[arg(long, value_name = "QUALIFIERS")]
    config: Option<Config>,
    /// Also write the changes as one page, with pictures and a filter
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
    /// Also write the changes as a patch for `apply`, into a new or empty folder
    #[arg(long, value_name = "DIR")]
    patch: Option<PathBuf>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        if let (Some(folder), [a, b]) = (&self.patch, &self.paths[..]) {
            are_roms(a, b, &console.limits)?;
            let (filter, options) = (self.to_options(false).filter, self.frameworks.to_open_options(console.limits));
            console.say_all(&write_patch_between([a, b], folder, &filter, &options)?);
        }
        match &self.paths[..] {
            [a, b] if !self.bytes && are_roms(a, b, &console.limits)? => self.compare_roms(a, b, console),
            [a, b] => self.compare_apks(a, b, console).map(Outcome::found_if),
            // Git passes the name, then each side's file, hash and mode, and for a rename the new name and a message.
            // It stops at a status other than 0.
            [name, a, _, _, b, _, _] | [name, a, _, _, b, _, _, _, _] => {
                if self.html.is_some() || self.patch.is_some() {
                    bail!(
                        InvalidArgument,
                        "--html and --patch can't be used in a git driver, which runs for each file"
                    );
                }
                let names = format!("a/{} b/{}", name.display(), self.paths.get(7).unwrap_or(name).display());
                if !self.json {
                    console.report(|out| Ok(writeln!(out, "diff --arscribe {}", printable(&names))?))?;
                }
                self.compare_apks(a, b, console).map(|_| Outcome::Success)
            }
            paths => bail!(InvalidArgument, "expected two things to compare, found {}", paths.len()),
        }
    }

    fn to_options(&self, counts_only: bool) -> DiffOptions {
        let filter = Filter { only: self.only.clone(), config: self.config.clone() };
        DiffOptions { filter, counts_only, is_for_page: self.html.is_some() }
    }

    fn output<'a>(&'a self, a: &Path, b: &Path, options: &DiffOptions, console: &'a Console) -> Output<'a> {
        Output::new(console, self.json, self.html.as_deref(), heading(a, b, &options.filter))
    }

    fn compare_roms(&self, a: &Path, b: &Path, console: &Console) -> Result<Outcome> {
        let open_options = self.frameworks.to_open_options(console.limits);
        let (old, new) = rayon::join(|| Rom::open(a, &open_options), || Rom::open(b, &open_options));
        let (old, new) = (old?, new?);
        let options = self.to_options(self.stat || !console.is_verbose);
        let mut output = self.output(a, b, &options, console);
        // Said at the end, so that those which are alike are folded.
        let mut of_apps = Vec::new();
        let totals = old.diff(&new, &options, |mut app| {
            of_apps.append(&mut app.diagnostics);
            output.app_of_rom(app)
        });
        console.say_all(&[old.diagnostics(), new.diagnostics(), of_apps].concat());
        let totals = totals?;
        output.totals(&totals)?;
        output.write_page()?;
        Ok(if totals.failed > 0 { Outcome::Failed } else { Outcome::found_if(totals.has_differences()) })
    }

    /// Returns whether the two differ.
    fn compare_apks(&self, a: &Path, b: &Path, console: &Console) -> Result<bool> {
        if self.bytes {
            return self.compare_bytes(a, b, console);
        }
        let open_options = self.frameworks.to_open_options(console.limits);
        let (old, new) = (read_only_input(a, console)?, read_only_input(b, console)?);
        let open = |input: &ReadOnlyInput| {
            if is_absent(input.path) {
                Apk::from_blob(empty_zip(), None, &open_options)
            } else {
                input.open_to_compare(&open_options)
            }
        };
        let (old, new) = rayon::join(|| open(&old), || open(&new));
        let options = self.to_options(self.stat);
        let (old, new) = (old?, new?);
        // Git's driver runs for every APK that changed, and the patterns may be meant for another.
        if self.paths.len() == 2 {
            options.filter.check_against([&old, &new])?;
        }
        let app = AppDiff::between(&old, &new, b.display().to_string(), &options)?;
        console.say_all(&app.diagnostics);
        if !options.filter.takes_app(&app.package) {
            console.say(&Diagnostic::warning(format!("nothing was compared: --only does not name {}", app.package)));
        }
        let is_changed = matches!(app.status, AppStatus::Changed);
        let mut output = self.output(a, b, &options, console);
        if self.stat {
            output.summary(&app)?;
        }
        self.print(&app.differences, console)?;
        output.add_to_page(app);
        output.write_page()?;
        Ok(is_changed)
    }

    fn compare_bytes(&self, a: &Path, b: &Path, console: &Console) -> Result<bool> {
        let options = self.frameworks.to_open_options(console.limits);
        let read = |path: &Path| if is_absent(path) { Ok(Vec::new().into()) } else { bytes_of(path, &options) };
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

/// Whether both are ROMs. It is an error if only one is.
fn are_roms(a: &Path, b: &Path, limits: &Limits) -> Result<bool> {
    let (rom, other) = match (Rom::is_at(a, limits), Rom::is_at(b, limits)) {
        (true, false) => (a, b),
        (false, true) => (b, a),
        (both, _) => return Ok(both),
    };
    other.metadata().in_file(other)?;
    let what = if rom.is_dir() { "not a tree, so it is taken for a ROM" } else { "a ROM" };
    let (rom, other) = (rom.display(), other.display());
    bail!(InvalidArgument, "{rom} is {what}, and {other} is not one; name two ROMs, or an app of each")
}

/// Whether this is what git gives for the side of a file that was added or deleted. Its shell on Windows may respell that.
fn is_absent(path: &Path) -> bool {
    path == Path::new("/dev/null") || is_windows_null(path)
}
