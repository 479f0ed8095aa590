use std::collections::BTreeMap;
use std::io::Write;
use std::path::{self, Path, PathBuf};

use serde::Serialize;
use serde_json::json;

use super::console::write_json;
use super::{Console, Outcome};
use crate::apk::{Blob, Input, canonical_path, write_atomically};
use crate::binary::idmap::{Idmap, Stamp};
use crate::binary::table::{Package, Policy, Table};
use crate::binary::{ResId, TABLE_ENTRY};
use crate::diagnostic::printable;
use crate::error::{Context, Result, bail, error};
use crate::runtime::overlay::{Declaration, Pairing, Permission, Permissions, pair};
use crate::{Diagnostic, Limits};

/// Map an overlay's resources to its target's, or print an existing id map
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  arscribe idmap Settings.apk Pink.apk                # lists what maps and what doesn't
  arscribe idmap Settings.apk Pink.apk -o Pink.idmap --overlay-path /vendor/overlay/Pink.apk
  arscribe idmap Pink.idmap

The file has version 1, which Android 5 to 10 load. Android 11 and later build their own.")]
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
    /// Print one JSON object for each resource
    #[arg(long)]
    json: bool,
}

/// The target or the overlay.
struct Side<'a> {
    path: &'a Path,
    input: Input,
    /// Only a table's first package takes part.
    package: Package,
    crc32: u32,
}

#[derive(Serialize)]
struct Row {
    name: String,
    mapped: bool,
    target: Option<String>,
    overlay: String,
    /// Why Android 10 and later refuse the replacement.
    #[serde(skip_serializing_if = "Option::is_none")]
    forbidden: Option<String>,
    /// Of which the overlay must meet one.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    policies: Vec<&'static str>,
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
        let (target, overlay) = (Side::open(&self.target, &console.limits)?, Side::open(overlay, &console.limits)?);
        let manifest = overlay.input.manifest(&console.limits).in_file(overlay.path)?;
        let declaration = manifest.as_ref().map(Declaration::of).unwrap_or_default();
        if let Some(wanted) = declaration.target_package.as_ref().filter(|wanted| **wanted != target.package.name) {
            let warning = Diagnostic::warning(format!("it targets {wanted}, not {}", target.package.name));
            console.say(&warning.in_file(overlay.path.display().to_string()));
        }

        let pairings = pair([&target.package], &overlay.package);
        let pairs: BTreeMap<ResId, ResId> = pairings.iter().filter_map(|it| Some((it.target?, it.overlay))).collect();
        // The file comes first, so that a reader who closes the pipe early still gets it.
        let written = self.output.as_ref().map(|output| self.write(output, &target, &overlay, &pairs));

        let permissions = Permissions::of(&target.package);
        let permission = |id| permissions.to_replace(id, &declaration);
        let rows: Vec<Row> = pairings.iter().map(|it| Row::new(it, it.target.map(permission))).collect();
        console.report(|out| {
            rows.iter().try_for_each(|row| if self.json { write_json(out, row) } else { row.write(out) })
        })?;
        written.transpose()?;
        if self.json {
            return Ok(());
        }
        let forbidden = rows.iter().filter(|row| row.forbidden.is_some()).count();
        let forbidden = if forbidden > 0 { format!(" ({forbidden} forbidden)") } else { String::new() };
        let wrote = self.output.as_ref().map(|output| format!("; wrote {}", output.display())).unwrap_or_default();
        console.done(format_args!("{} mapped{forbidden}, {} not mapped{wrote}", pairs.len(), rows.len() - pairs.len()))
    }

    fn write(&self, output: &Path, target: &Side, overlay: &Side, pairs: &BTreeMap<ResId, ResId>) -> Result<()> {
        if let Ok(existing) = canonical_path(output)
            && [target, overlay].iter().any(|side| canonical_path(side.path).is_ok_and(|input| input == existing))
        {
            return Err(error!(InvalidArgument, "this is an input; name another file with -o")).in_file(output);
        }
        let target_stamp = target.stamp(self.target_path.as_deref()).within("--target-path")?;
        let overlay_stamp = overlay.stamp(self.overlay_path.as_deref()).within("--overlay-path")?;
        let idmap = Idmap::new(target_stamp, overlay_stamp, pairs).in_file(overlay.path)?;
        write_atomically(output, |out| Ok(out.write_all(&idmap.write())?))
    }

    fn show(&self, console: &Console) -> Result<()> {
        let file = Blob::open(&self.target)?;
        let read = || {
            let bytes = file.slice(0..file.len().min(Idmap::MAX_SIZE + 1))?;
            let bytes = bytes.bytes()?;
            if bytes.starts_with(b"PK") {
                bail!(Malformed, "this is an APK, not an id map; to make a map, name the overlay after it");
            }
            Idmap::read(&bytes)
        };
        let idmap = read().in_file(&self.target)?;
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

impl<'a> Side<'a> {
    fn open(path: &'a Path, limits: &Limits) -> Result<Self> {
        let input = Input::open(path, limits)?;
        let read = |bytes: &[u8], limits: &Limits| Ok((Table::read(bytes, limits)?, crc32fast::hash(bytes)));
        let (table, crc32) = input.read_table(read, limits).in_file(path)?.unwrap_or_default();
        let package = table
            .packages
            .into_iter()
            .next()
            .ok_or_else(|| error!(InvalidArgument, "it has no package in {TABLE_ENTRY}"));
        Ok(Self { path, input, package: package.in_file(path)?, crc32 })
    }

    fn stamp(&self, on_device: Option<&str>) -> Result<Stamp> {
        let here = path::absolute(self.path)?;
        let stored =
            on_device.or(here.to_str()).ok_or_else(|| error!(InvalidArgument, "{} is not UTF-8", here.display()))?;
        Stamp::new(stored, self.crc32)
    }
}

impl Row {
    fn new(pairing: &Pairing, permission: Option<Permission>) -> Self {
        let (forbidden, flags) = match permission {
            Some(Permission::NotOverlayable) => (Some("the target does not declare it overlayable".to_owned()), 0),
            Some(Permission::OtherSet(set)) => (Some(format!("the overlay needs android:targetName=\"{set}\"")), 0),
            Some(Permission::Policies(flags)) => (None, flags),
            Some(Permission::Unrestricted) | None => (None, 0),
        };
        Self {
            name: format!("{}/{}", pairing.kind, pairing.name),
            mapped: pairing.target.is_some(),
            target: pairing.target.map(|id| id.to_string()),
            overlay: pairing.overlay.to_string(),
            forbidden,
            policies: Policy::FLAGS.iter().filter(|(_, bit)| flags & bit != 0).map(|(name, _)| *name).collect(),
        }
    }

    fn write(&self, out: &mut dyn Write) -> Result<()> {
        let remark = match &self.forbidden {
            _ if !self.mapped => "  (not in the target)".to_owned(),
            Some(reason) => format!("  (forbidden from Android 10 on: {reason})"),
            None if self.policies.is_empty() => String::new(),
            None => format!("  (policy {})", self.policies.join("|")),
        };
        let target = self.target.as_deref().unwrap_or("not mapped");
        Ok(writeln!(out, "{target} -> {} {}{}", self.overlay, printable(&self.name), printable(&remark))?)
    }
}
