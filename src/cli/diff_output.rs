//! What `diff` prints about whole apps, and the page that it writes.

use std::path::Path;

use serde::Serialize;
use serde_json::json;

use super::Console;
use super::apps::AboutApp;
use super::console::write_json;
use super::remedies::error_with_flags;
use crate::Diagnostic;
use crate::apk::write_atomically;
use crate::error::Result;
use crate::tools::diff::{AppDiff, AppStatus, Counts, Filter, Heading, Page, Totals};

const HOW_TO_SEE_ALL: &str = "Narrow the comparison with --only or --config to see them.";

pub struct Output<'a> {
    console: &'a Console,
    is_json: bool,
    page_path: Option<&'a Path>,
    heading: Heading,
    page: Page,
}

#[derive(Serialize)]
struct Summary<'a> {
    change: &'a str,
    subject: &'a str,
    split: Option<&'a str>,
    moved_from: Option<&'a str>,
    counts: Option<&'a Counts>,
    error: Option<String>,
}

pub fn heading(old: &Path, new: &Path, filter: &Filter) -> Heading {
    let mut flags: Vec<String> = filter.only.iter().map(|pattern| format!("--only {pattern}")).collect();
    flags.extend(filter.config.iter().map(|config| format!("--config {config}")));
    let narrowed_to = (!flags.is_empty()).then(|| flags.join(" "));
    Heading { old: old.display().to_string(), new: new.display().to_string(), narrowed_to, advice: HOW_TO_SEE_ALL }
}

impl<'a> Output<'a> {
    pub fn new(console: &'a Console, is_json: bool, page_path: Option<&'a Path>, heading: Heading) -> Self {
        Self { console, is_json, page_path, heading, page: Page::default() }
    }

    pub fn app_of_rom(&mut self, app: AppDiff) -> Result<()> {
        if let AppStatus::Failed(error) = &app.status {
            self.console.fail(error);
        }
        self.summary(&app)?;
        self.console.report(|out| {
            for difference in &app.differences {
                if self.is_json {
                    write_json(out, &AboutApp { apk: &app.apk, package: &app.package, fields: difference })?;
                } else {
                    writeln!(out, "  {}", difference.to_string().replace('\n', "\n  "))?;
                }
            }
            Ok(())
        })?;
        self.add_to_page(app);
        Ok(())
    }

    /// What became of the app, and its counts. Nothing if it is the same.
    pub fn summary(&self, app: &AppDiff) -> Result<()> {
        let Some(change) = app.listed_as() else { return Ok(()) };
        if !self.is_json {
            return self.console.report(|out| Ok(writeln!(out, "{app}")?));
        }
        let summary = Summary {
            change,
            subject: "app",
            split: app.split.as_deref(),
            moved_from: app.moved_from.as_deref(),
            counts: matches!(app.status, AppStatus::Changed).then_some(&app.counts),
            error: match &app.status {
                AppStatus::Failed(error) => Some(error_with_flags(error).to_string()),
                _ => None,
            },
        };
        self.console.report(|out| write_json(out, &AboutApp { apk: &app.apk, package: &app.package, fields: summary }))
    }

    /// As for two APKs, nothing is printed if nothing differs.
    pub fn totals(&self, totals: &Totals) -> Result<()> {
        if !totals.has_differences() && totals.failed == 0 {
            return Ok(());
        }
        self.console.report(|out| {
            if self.is_json { write_json(out, &json!({ "totals": totals })) } else { Ok(writeln!(out, "{totals}")?) }
        })
    }

    pub fn add_to_page(&mut self, app: AppDiff) {
        if self.page_path.is_some() {
            self.page.add(app);
        }
    }

    pub fn write_page(&self) -> Result<()> {
        let Some(path) = self.page_path else { return Ok(()) };
        write_atomically(path, |out| Ok(self.page.write(&self.heading, out)?))?;
        if let Some(left_out) = self.page.left_out() {
            let note = Diagnostic::note(format!("to stay quick, {} leaves out {left_out}", path.display()));
            self.console.say(&note.with_help("--only and --config narrow the comparison".to_owned()));
        }
        Ok(())
    }
}
