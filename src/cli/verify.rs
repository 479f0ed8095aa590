use std::collections::BTreeMap;
use std::fmt;
use std::path::PathBuf;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

use serde::Serialize;
use serde_json::json;

use super::arguments::FrameworkArguments;
use super::console::write_json;
use super::remedies::error_with_flags;
use super::{Console, Outcome};
use crate::apk::apks_below;
use crate::diagnostic::printable;
use crate::error::{Result, bail};
use crate::progress::Progress;
use crate::project::DecodeOptions;
use crate::tools::verify::{Verification, verify_file};

/// Decode and build in memory, and check that the result is the original
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe verify Settings.apk
  arscribe verify system/ vendor/ --json

Exit status: 0 all identical, 1 some differ, 2 some could not be read or built.")]
pub struct Arguments {
    /// APKs, bare tables, or folders: a folder means every APK below it
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Print one JSON object for each file, and one of totals
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

#[derive(Default, Serialize)]
struct Totals {
    files: usize,
    identical: usize,
    different: usize,
    failed: usize,
    undecoded: usize,
}

impl fmt::Display for Totals {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { files, identical, different, failed, undecoded } = self;
        write!(f, "{files} checked: {identical} identical, {different} different, {failed} failed; ")?;
        write!(f, "{undecoded} files carried undecoded")
    }
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let files: Vec<Result<PathBuf>> = self.paths.iter().flat_map(|path| apks_below(path)).collect();
        if files.is_empty() {
            bail!(NotFound, "there is no APK below {}", self.paths[0].display());
        }
        let mut totals = Totals::default();
        console.with_progress("verifying", |progress| {
            self.verify_all(&files, console, progress, |index, result| {
                self.report(files[index].as_ref().ok(), result, files.len() == 1, &mut totals, console)
            })
        })?;
        console.report(|out| {
            if self.json { write_json(out, &json!({ "totals": totals })) } else { Ok(writeln!(out, "{totals}")?) }
        })?;
        Ok(if totals.failed > 0 { Outcome::Failed } else { Outcome::found_if(totals.different > 0) })
    }

    /// Reports in the files' order. Each thread takes one file at a time, which bounds memory; a parallel iterator
    /// would start further files while it waits for the parts of one.
    fn verify_all(
        &self,
        files: &[Result<PathBuf>],
        console: &Console,
        progress: &Progress,
        mut report: impl FnMut(usize, Result<Verification>) -> Result<()>,
    ) -> Result<()> {
        let inner = if files.len() == 1 { progress.clone() } else { Progress::default() };
        let options = DecodeOptions {
            frameworks: self.frameworks.to_named_frameworks(),
            limits: console.limits,
            progress: inner,
            ..Default::default()
        };
        let verify = |path: &PathBuf| verify_file(path, &options);
        let (next, (sender, results)) = (AtomicUsize::new(0), mpsc::channel());
        progress.expect(files.len());
        std::thread::scope(|scope| {
            for sender in std::iter::repeat_n(sender, rayon::current_num_threads().min(files.len())) {
                let (next, verify) = (&next, &verify);
                scope.spawn(move || {
                    loop {
                        let index = next.fetch_add(1, Ordering::Relaxed);
                        let Some(file) = files.get(index) else { break };
                        // On the pool, so that no more threads work than were asked for.
                        let result = rayon::scope(|_| file.as_ref().map_err(Clone::clone).and_then(verify));
                        progress.step();
                        if sender.send((index, result)).is_err() {
                            break;
                        }
                    }
                });
            }
            let (mut waiting, mut reported) = (BTreeMap::new(), 0);
            for (index, result) in results {
                waiting.insert(index, result);
                while let Some(result) = waiting.remove(&reported) {
                    report(reported, result)?;
                    reported += 1;
                }
            }
            Ok(())
        })
    }

    fn report(
        &self,
        path: Option<&PathBuf>,
        result: Result<Verification>,
        is_alone: bool,
        totals: &mut Totals,
        console: &Console,
    ) -> Result<()> {
        let name = path.map(|path| path.display().to_string()).unwrap_or_default();
        totals.files += 1;
        let verification = match result {
            Ok(verification) => verification,
            Err(error) => {
                totals.failed += 1;
                console.fail(&error);
                let object = json!({ "path": name, "status": "failed", "error": error_with_flags(&error).to_string() });
                return if self.json { console.report(|out| write_json(out, &object)) } else { Ok(()) };
            }
        };
        let (count, status) = if verification.is_identical() {
            (&mut totals.identical, "identical")
        } else {
            (&mut totals.different, "different")
        };
        *count += 1;
        totals.undecoded += verification.undecoded.len();
        for warning in &verification.diagnostics {
            let place = warning.file().map_or(name.clone(), |entry| format!("{name}: {entry}"));
            console.say(&warning.clone().in_file(place));
        }
        console.report(|out| {
            if self.json {
                let Verification { undecoded, differences, .. } = &verification;
                return write_json(
                    out,
                    &json!({ "path": name, "status": status, "undecoded": undecoded, "differences": differences }),
                );
            }
            if !verification.is_identical() || is_alone || console.is_verbose {
                writeln!(out, "{}: {status}", printable(&name))?;
            }
            Ok(verification.differences().iter().try_for_each(|difference| writeln!(out, "  {difference}"))?)
        })
    }
}
