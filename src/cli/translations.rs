use std::path::PathBuf;

use indexmap::IndexMap;
use serde::Serialize;

use super::apps::{Failures, write_json_about};
use super::arguments::{FrameworkArguments, read_only_input};
use super::{Console, Outcome};
use crate::diagnostic::{counted, printable};
use crate::error::{Context, Result};
use crate::model::checks::mistaken_code;
use crate::translations::{GapKind, Review, ReviewOptions};
use crate::{Config, Diagnostic, Rom};

/// Show how far an APK or a ROM is translated, and export what is missing
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe translations rom/
  arscribe translations rom/ --locale pt-rBR
  arscribe translations rom/ --locale b+ast+ES --export asturian/

Exit status: 0 success, 1 --locale without --export listed something, 2 an error.")]
pub struct Arguments {
    /// An APK, a bundle of splits, or a ROM: a folder or a flashable zip
    target: PathBuf,
    /// List what is missing, stale or would crash in this locale, such as de, pt-rBR or b+ast+ES
    #[arg(long, value_name = "Q")]
    locale: Option<String>,
    /// Write what is missing to this new or empty folder, as a patch to translate
    #[arg(long, value_name = "DIR", requires = "locale")]
    export: Option<PathBuf>,
    /// Print one JSON object for each app, or with --locale for each thing listed
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    frameworks: FrameworkArguments,
}

#[derive(Serialize)]
struct Counts {
    total: usize,
    translated: IndexMap<String, usize>,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let locale = self.locale.as_deref().map(str::parse::<Config>).transpose().within("--locale")?;
        let rom =
            read_only_input(&self.target, console)?.open_as_rom(&self.frameworks.to_open_options(console.limits))?;
        let mut failures = Failures::new(console, self.json);
        let outcome = match &locale {
            Some(locale) => self.review(&rom, locale, &mut failures, console)?,
            None => self.count(&rom, &mut failures, console)?,
        };
        console.say_all(&rom.diagnostics());
        Ok(failures.outcome_or(outcome))
    }

    fn count(&self, rom: &Rom, failures: &mut Failures, console: &Console) -> Result<Outcome> {
        let coverage = rom.coverage()?;
        console.say_all(&coverage.diagnostics);
        console.report(|out| {
            if !self.json {
                return Ok(write!(out, "{coverage}")?);
            }
            coverage.apps.iter().try_for_each(|row| {
                let translated = coverage.locales.iter().map(|it| (it.to_string(), row.translated(it))).collect();
                write_json_about(out, &row.app, Counts { total: row.total, translated })
            })
        })?;
        coverage.unreadable.iter().try_for_each(|(app, error)| failures.report(app, error))?;
        Ok(Outcome::Success)
    }

    fn review(&self, rom: &Rom, locale: &Config, failures: &mut Failures, console: &Console) -> Result<Outcome> {
        if let Some((written, asked)) = mistaken_code(locale) {
            let warning = Diagnostic::warning(format!("Android asks for `{asked}` and not `{written}`"));
            console.say_all(&[warning.with_help(format!("give --locale with `{asked}`"))]);
        }
        // What is missing is in the exported files.
        let lists_missing = self.export.is_none() || console.is_verbose;
        let (mut texts, mut kinds) = (0, Vec::new());
        rom.review_translation(locale, &ReviewOptions { export: self.export.clone() }, |app, outcome| {
            let Review { total, gaps, diagnostics } = match outcome {
                Ok(review) => review,
                Err(error) => return failures.report(app, &error),
            };
            console.say_all(&diagnostics);
            texts += total;
            kinds.extend(gaps.iter().map(|gap| gap.kind));
            console.report(|out| {
                for gap in &gaps {
                    if self.json {
                        write_json_about(out, app, gap)?;
                    } else if lists_missing || gap.kind != GapKind::Missing {
                        writeln!(out, "{}: {gap}", printable(&app.path))?;
                    }
                }
                Ok(())
            })
        })?;
        if !self.json {
            let [missing, stale, crash, mismatch] =
                [GapKind::Missing, GapKind::Stale, GapKind::Crash, GapKind::Mismatch]
                    .map(|wanted| kinds.iter().filter(|kind| **kind == wanted).count());
            console.done(format_args!(
                "{locale}: {missing} of {} missing, {stale} stale, {crash} may crash, {mismatch} mismatched",
                counted(texts, "text")
            ))?;
            if let Some(folder) = &self.export {
                console.done(format_args!("exported {} to {}", counted(missing, "text"), folder.display()))?;
            }
        }
        Ok(Outcome::found_if(self.export.is_none() && !kinds.is_empty()))
    }
}
