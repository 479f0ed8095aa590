use std::io::Write;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::console::write_json;
use super::{Console, Outcome};
use crate::binary::ResId;
use crate::binary::idmap::Idmap;
use crate::config::ApiLevel;
use crate::diagnostic::printable;
use crate::error::{Context, Result};
use crate::tools::idmap::{Mapping, MappingRow, Purpose, read_idmap};

/// Map an overlay's resources to its target's, or print an existing id map
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe idmap Settings.apk Pink.apk                # lists what maps and what doesn't
  arscribe idmap Settings.apk Pink.apk -o Pink.idmap --overlay-path /vendor/overlay/Pink.apk
  arscribe idmap Pink.idmap

The file is for Android 5 to 9, or with --api 29 for Android 10. Android 11 and later build their own.")]
pub struct Arguments {
    /// The APK that is overlaid; or, on its own, an id map to print
    #[arg(value_name = "TARGET|FILE")]
    target: PathBuf,
    /// The overlay's APK
    overlay: Option<PathBuf>,
    /// Write the id map to this file
    #[arg(short, long, value_name = "FILE", requires = "overlay")]
    output: Option<PathBuf>,
    /// The target's path on the device [default: its absolute path here]
    #[arg(long, value_name = "PATH", requires = "output")]
    target_path: Option<String>,
    /// The overlay's path on the device [default: its absolute path here]
    #[arg(long, value_name = "PATH", requires = "output")]
    overlay_path: Option<String>,
    /// Map as Android does at this API level, and write the checksums that it expects
    #[arg(long, value_name = "N", requires = "overlay", value_parser = clap::value_parser!(u16).range(21..))]
    api: Option<u16>,
    /// Print one JSON object for each resource
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub(super) fn run(self, console: &Console) -> Result<Outcome> {
        match &self.overlay {
            Some(overlay) => self.create(overlay, console)?,
            None => self.show(console)?,
        }
        Ok(Outcome::Success)
    }

    fn create(&self, overlay: &Path, console: &Console) -> Result<()> {
        let purpose = if self.output.is_some() { Purpose::File } else { Purpose::Listing };
        let mapping = Mapping::new(&self.target, overlay, self.api.map(ApiLevel::new), purpose, &console.limits)?;
        console.say_all(&mapping.diagnostics);
        // The file comes first, so that a reader who closes the pipe early still gets it.
        let written = match &self.output {
            Some(output) => self.write(&mapping, output),
            None => Ok(()),
        };
        let rows = &mapping.rows;
        console.report(|out| {
            rows.iter().try_for_each(|row| if self.json { write_json(out, row) } else { write_row(out, row) })
        })?;
        written?;
        if self.json {
            return Ok(());
        }
        let forbidden = rows.iter().filter(|row| row.forbidden.is_some()).count();
        let forbidden = if forbidden > 0 { format!(" ({forbidden} forbidden)") } else { String::new() };
        let wrote = self.output.as_ref().map(|output| format!("; wrote {}", output.display())).unwrap_or_default();
        let mapped = rows.iter().filter(|row| row.mapped).count();
        console.done(format_args!("{mapped} mapped{forbidden}, {} not mapped{wrote}", rows.len() - mapped))
    }

    fn write(&self, mapping: &Mapping, output: &Path) -> Result<()> {
        let target = mapping.target.stamp(self.target_path.as_deref()).within("--target-path")?;
        let overlay = mapping.overlay.stamp(self.overlay_path.as_deref()).within("--overlay-path")?;
        mapping.write(target, overlay, output)
    }

    fn show(&self, console: &Console) -> Result<()> {
        let idmap = read_idmap(&self.target)?;
        console.report(|out| if self.json { write_file_as_json(out, &idmap) } else { write_file(out, &idmap) })
    }
}

fn write_file(out: &mut dyn Write, idmap: &Idmap) -> Result<()> {
    writeln!(out, "version  {}", Idmap::VERSION)?;
    for (label, stamp) in [("target", &idmap.target), ("overlay", &idmap.overlay)] {
        writeln!(out, "{label:8} {} (CRC {:#010x})", printable(&stamp.path()), stamp.crc32)?;
    }
    idmap.pairs().try_for_each(|(target, overlay)| Ok(writeln!(out, "{target} -> {overlay}")?))
}

fn write_file_as_json(out: &mut dyn Write, idmap: &Idmap) -> Result<()> {
    let header = json!({
        "version": Idmap::VERSION,
        "target_path": idmap.target.path(),
        "target_crc": idmap.target.crc32,
        "overlay_path": idmap.overlay.path(),
        "overlay_crc": idmap.overlay.crc32,
    });
    write_json(out, &header)?;
    let row =
        |(target, overlay): (ResId, ResId)| json!({ "target": target.to_string(), "overlay": overlay.to_string() });
    idmap.pairs().try_for_each(|pair| write_json(out, &row(pair)))
}

fn write_row(out: &mut dyn Write, row: &MappingRow) -> Result<()> {
    let remark = match &row.forbidden {
        _ if row.target.is_none() => "  (not in the target)".to_owned(),
        _ if !row.mapped => "  (not in the resourcesMap)".to_owned(),
        Some(reason) => format!("  (forbidden from Android 10 on: {reason})"),
        None if row.policies.is_empty() => String::new(),
        None => format!("  (policy {})", row.policies.join("|")),
    };
    let target = if row.mapped { row.target.as_deref() } else { None }.unwrap_or("not mapped");
    let overlay = row.overlay.as_deref().unwrap_or("(a value)");
    Ok(writeln!(out, "{target} -> {overlay} {}{}", printable(&row.name), printable(&remark))?)
}
