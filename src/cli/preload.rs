use std::collections::BTreeSet;
use std::io::Write;
use std::path::PathBuf;

use serde::Serialize;

use super::console::write_json;
use super::remedies::error_with_flags;
use super::{Console, Outcome};
use crate::cli::arguments::device_config;
use crate::diagnostic::printable;
use crate::error::{Context, Result};
use crate::runtime::Assets;
use crate::tools::preload::{Cache, Caching, LoadedAs, Preloaded, preload};

/// List the drawables and colors that Zygote preloads, and those that it refuses to keep
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe preload framework-res.apk --config xxhdpi-v36
  arscribe preload framework-res.apk --config ldrtl-xhdpi-v36 --overlay Icons.apk --json

Exit status: 1 if a resource can't be loaded. Refusals are usual, even in a stock framework.")]
pub struct Arguments {
    /// The framework, such as framework-res.apk
    framework: PathBuf,
    /// The device, such as `ldrtl-xxhdpi-v29`
    #[arg(short, long, value_name = "QUALIFIERS", default_value = "v36")]
    config: String,
    /// Apply this overlay to the framework
    #[arg(long, value_name = "APK")]
    overlay: Vec<PathBuf>,
    /// Print one JSON object for each resource
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Row<'a> {
    id: String,
    name: String,
    kind: LoadedAs,
    array: &'static str,
    enabled: bool,
    referrer: Option<String>,
    config: Option<String>,
    file: Option<&'a str>,
    color: Option<String>,
    cache: Option<Cache>,
    /// The ways in which it varies that Android doesn't allow.
    refused: Option<String>,
    width: Option<u32>,
    height: Option<u32>,
    bytes: Option<u64>,
    error: Option<String>,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        let config = device_config(&self.config, console)?;
        let mut assets = Assets::with_limits(&config, console.limits);
        let framework = assets.add(&self.framework)?;
        for overlay in &self.overlay {
            assets.add_overlay(overlay, framework)?;
        }
        console.say_all(&assets.diagnostics());
        let report = preload(&assets, framework).in_file(&self.framework)?;
        let rows: Vec<Row> = report.iter().map(|preloaded| Row::new(preloaded, &assets)).collect();
        console.report(|out| {
            if self.json {
                return rows.iter().try_for_each(|row| write_json(out, row));
            }
            let mut array = "";
            for (row, preloaded) in rows.iter().zip(&report) {
                if std::mem::replace(&mut array, row.array) != row.array {
                    let remark =
                        if row.enabled { "" } else { " (only if config_freeformWindowManagement is turned on)" };
                    writeln!(out, "{array}{remark}")?;
                }
                row.write(out, preloaded.depth + 1)?;
            }
            write_totals(out, &rows)
        })?;
        Ok(Outcome::found_if(rows.iter().any(|row| row.enabled && row.error.is_some())))
    }
}

fn write_totals(out: &mut dyn Write, rows: &[Row]) -> Result<()> {
    let count = |test: fn(&Row) -> bool| rows.iter().filter(|row| row.enabled && test(row)).count();
    let kept = count(|row| row.cache.is_some());
    let (refused, failed) = (count(|row| row.refused.is_some()), count(|row| row.error.is_some()));
    // Two names for one file share a bitmap.
    let cached = rows.iter().filter(|row| row.enabled && row.cache.is_some());
    let bitmaps: BTreeSet<_> = cached.filter_map(|row| row.file.zip(row.bytes)).collect();
    let bytes = bitmaps.iter().fold(0u64, |total, (_, bytes)| total.saturating_add(*bytes));
    Ok(writeln!(out, "{kept} kept, with {bytes} bytes of bitmaps; {refused} refused; {failed} not loaded")?)
}

impl<'a> Row<'a> {
    fn new(preloaded: &Preloaded<'a>, assets: &Assets) -> Self {
        let name = |id| assets.label(id);
        let loaded = preloaded.outcome.as_ref().ok();
        let (value, bitmap) = (loaded.map(|it| it.entry.value), loaded.and_then(|it| it.bitmap));
        let (cache, refused) = match loaded.map(|it| it.caching) {
            Some(Caching::Kept(cache)) => (Some(cache), None),
            Some(Caching::Refused(dimensions)) => (None, Some(dimensions.to_string())),
            None => (None, None),
        };
        Self {
            id: preloaded.id.to_string(),
            name: name(preloaded.id),
            kind: preloaded.loaded_as,
            array: preloaded.array,
            enabled: preloaded.is_enabled,
            referrer: preloaded.referrer.map(name),
            config: loaded.map(|it| it.entry.config.to_string()),
            file: value.and_then(|value| value.text()),
            color: value.filter(|value| value.kind.is_color()).map(|value| format!("#{:08x}", value.data)),
            cache,
            refused,
            width: bitmap.map(|bitmap| bitmap.width),
            height: bitmap.map(|bitmap| bitmap.height),
            bytes: bitmap.map(|bitmap| bitmap.bytes()),
            error: preloaded.outcome.as_ref().err().map(|error| error_with_flags(error).summary()),
        }
    }

    fn write(&self, out: &mut dyn Write, depth: usize) -> Result<()> {
        let mut parts = vec![self.name.clone()];
        parts.extend(self.file.map(str::to_owned).or(self.color.clone()));
        if let (Some(width), Some(height), Some(bytes)) = (self.width, self.height, self.bytes) {
            parts.push(format!("{width}x{height}, {bytes} bytes"));
        }
        parts.extend(self.cache.map(|cache| format!("[{}]", title(cache))));
        parts.extend(self.refused.as_ref().map(|dimensions| format!("[refused: varies by {dimensions}]")));
        parts.extend(self.error.as_ref().map(|error| format!("[not loaded: {error}]")));
        Ok(writeln!(out, "{}{}", "  ".repeat(depth), printable(&parts.join("  ")))?)
    }
}

fn title(cache: Cache) -> &'static str {
    match cache {
        Cache::Color => "color",
        Cache::Ltr => "left-to-right",
        Cache::Rtl => "right-to-left",
        Cache::Both => "both",
    }
}
