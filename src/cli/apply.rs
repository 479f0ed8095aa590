use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::json;

use super::arguments::{CheckArguments, FrameworkArguments};
use super::console::write_json;
use super::keys::{SigningArguments, open_key_folder};
use super::{Console, Outcome};
use crate::Rom;
use crate::apply::{AppReport, ApplyOptions, ApplyReport, Destination, Patch, Reason, Unapplied};
use crate::diagnostic::{counted, printable};
use crate::error::Result;
use crate::rom::Form;

/// Of a ROM's app, more changes than this are listed only with -v.
const MOST_CHANGES: usize = 10;

/// Apply patches to an APK or a whole ROM, by name
///
/// A patch is a folder of ordinary resource files that hold only what changes, in a folder for each app: its package, or
/// its file's name. A translation repository and a build-time overlay are patches, and `diff --patch` makes one.
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe apply rom/ asturian/ tweaks/ --keys keys/ -o out/
  arscribe apply rom/ tweaks/ --dry-run
  arscribe apply rom.zip tweaks/ --overlays --debug-key --module -o tweaks.zip
  arscribe apply Settings.apk my-strings/ -c --in-place

Exit status: 0 all applied, 1 something is stale or in conflict (the rest is written), 2 an error (nothing is).")]
pub struct Arguments {
    /// An APK, a ROM's folder or its zip
    target: PathBuf,
    /// The patches, of which the later win
    #[arg(value_name = "PATCH", required = true)]
    patches: Vec<PathBuf>,
    /// The APK to write, or for a ROM the folder that gets the APKs that changed
    #[arg(short, long, value_name = "OUT", required_unless_present_any = ["in_place", "dry_run"])]
    output: Option<PathBuf>,
    /// Replace the APKs that change
    #[arg(long, conflicts_with = "output")]
    in_place: bool,
    /// Report, and write nothing
    #[arg(short = 'n', long)]
    dry_run: bool,
    /// Add each resource that the app lacks, in place of skipping it as stale
    #[arg(long)]
    add_missing: bool,
    /// Let the patch win each conflict
    #[arg(short, long)]
    force: bool,
    /// Write an overlay for each app, and leave the apps alone
    #[arg(long, conflicts_with = "copy_original")]
    overlays: bool,
    /// Make OUT a zip that Magisk installs
    #[arg(long, requires = "output", conflicts_with = "in_place")]
    module: bool,
    /// Take the values marked product="NAME" in place of the default ones
    #[arg(long, value_name = "NAME")]
    product: Option<String>,
    /// Print one JSON object a line
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    checks: CheckArguments,
    #[command(flatten)]
    frameworks: FrameworkArguments,
    /// Sign each APK with the key in this folder whose certificate signed the original
    #[arg(long, value_name = "DIR", conflicts_with_all = ["key", "debug_key", "copy_original"], help_heading = "Signing")]
    keys: Option<PathBuf>,
    #[command(flatten)]
    signing: SigningArguments,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let limits = console.limits;
        let options = ApplyOptions {
            add_missing: self.add_missing,
            force: self.force,
            product: self.product.clone(),
            overlays: self.overlays,
            dry_run: self.dry_run,
            strict: self.checks.strict,
            signing: self.signing.load()?,
            keys: self.keys.as_deref().map(open_key_folder).transpose()?.map(Arc::new),
        };
        let destination = match self.output.clone() {
            Some(zip) if self.module => Destination::Module(zip),
            Some(path) => Destination::Path(path),
            None if self.in_place => Destination::InPlace,
            None => Destination::Nowhere,
        };
        let patches = self.patches.iter().map(|path| Patch::open(path, &limits)).collect::<Result<Vec<_>>>()?;
        let rom = Rom::open(&self.target, &self.frameworks.to_open_options(limits))?;
        let report = rom.apply(&patches, &destination, &options)?;

        let of_apps = report.apps.iter().flat_map(|app| &app.diagnostics);
        console.say_all(&of_apps.chain(&report.diagnostics).cloned().collect::<Vec<_>>());
        if self.json {
            console.report(|out| write_as_json(out, &report))?;
        } else {
            self.print(&report, console.is_verbose || rom.form() == Form::SingleApk, console)?;
        }
        Ok(Outcome::found_if(report.unapplied().next().is_some()))
    }

    fn print(&self, report: &ApplyReport, lists_all: bool, console: &Console) -> Result<()> {
        for app in &report.apps {
            let mut heading = format!("{}: {}", app.apk, counted(app.changes.len(), "change"));
            if let Some(overlay) = app.written.as_ref().filter(|path| **path != app.apk) {
                heading += &format!(", in {overlay}");
            }
            if app.unapplied.is_empty() {
                console.done(heading)?;
            } else {
                console.report(|out| Ok(writeln!(out, "{}", printable(&heading))?))?;
            }
            if lists_all || app.changes.len() <= MOST_CHANGES {
                app.changes.iter().try_for_each(|change| console.done(format_args!("  {change}")))?;
            }
            console.report(|out| Ok(app.unapplied.iter().try_for_each(|it| writeln!(out, "  {it}"))?))?;
        }
        console.report(|out| Ok(report.stale_folders.iter().try_for_each(|it| writeln!(out, "{it}"))?))?;

        let count = report.apps.iter().filter(|app| app.written.is_some()).count();
        let files = counted(count, if self.overlays { "overlay" } else { "APK" });
        let verb = if self.dry_run { "would write" } else { "wrote" };
        let place = self.output.as_ref().map(|path| format!(" to {}", path.display())).unwrap_or_default();
        let mut summary = format!("{verb} {files}{}", if self.in_place { " in place" } else { &place });
        for (reason, words) in
            [(Reason::Stale, "stale"), (Reason::Conflict, "in conflict"), (Reason::LeftOut, "left out")]
        {
            if count_of(report, reason) > 0 {
                summary += &format!("; {} {words}", count_of(report, reason));
            }
        }
        console.done(summary)
    }
}

fn count_of(report: &ApplyReport, reason: Reason) -> usize {
    report.unapplied().filter(|unapplied| unapplied.reason == reason).count()
}

fn write_as_json(out: &mut dyn Write, report: &ApplyReport) -> Result<()> {
    let unapplied = |app: Option<&AppReport>, Unapplied { reason, name, config, message, file, line }: &Unapplied| {
        json!({
            "apk": app.map(|app| &app.apk), "package": app.map(|app| &app.package), "status": reason.to_string(),
            "name": name, "config": config.as_ref().map(ToString::to_string),
            "message": message, "file": file, "line": line,
        })
    };
    for app in &report.apps {
        for change in &app.changes {
            let (status, config) = (change.kind.to_string(), change.config.as_ref().map(ToString::to_string));
            let line = json!({
                "apk": app.apk, "package": app.package, "status": status, "name": change.name, "config": config,
                "written": app.written,
            });
            write_json(out, &line)?;
        }
        app.unapplied.iter().try_for_each(|it| write_json(out, &unapplied(Some(app), it)))?;
    }
    report.stale_folders.iter().try_for_each(|it| write_json(out, &unapplied(None, it)))?;
    let totals = json!({
        "written": report.apps.iter().filter(|app| app.written.is_some()).count(),
        "changes": report.apps.iter().map(|app| app.changes.len()).sum::<usize>(),
        "stale": count_of(report, Reason::Stale),
        "conflicts": count_of(report, Reason::Conflict),
        "left_out": count_of(report, Reason::LeftOut),
    });
    write_json(out, &json!({ "totals": totals }))
}
