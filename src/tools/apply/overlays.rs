//! An app's edits as an overlay, and where in the ROM that goes.

use super::report::{AppReport, Reason, Unapplied};
use super::rivals::Rival;
use super::wishes::Slot;
use crate::config::Behaviour;
use crate::error::{Context, Result, error};
use crate::overlay::{Edit, LeftOut, MAX_PRIORITY, OverlayOptions};
use crate::rom::{App, Form, Partition, PartitionKind};
use crate::{Apk, Change, ChangeKind, Diagnostic, Rom};

pub struct PlacedOverlay {
    pub apk: Apk,
    /// In the output.
    pub path: String,
}

/// `None` if there is nothing to overlay. The report gets what the overlay holds, and what it leaves out.
/// `confirmed` has the values that the patches want as the app has them.
pub fn make(
    rom: &Rom,
    app: &App,
    edited: &Apk,
    confirmed: &[Slot],
    report: &mut AppReport,
) -> Result<Option<PlacedOverlay>> {
    if !rom.properties().level().has(Behaviour::Overlays) {
        let (sdk, first_sdk) = (rom.properties().level().number(), Behaviour::Overlays.since().number());
        return Err(error!(Unsupported, "its API level is {sdk}, and overlays need {first_sdk}")).in_file(rom.path());
    }
    // Two APKs of one package must not get overlays of one package.
    let earlier = rom.apps().iter().filter(|other| other.package == app.package && other.path < app.path).count();
    let package = format!("{}.patch{}", app.package, if earlier > 0 { earlier.to_string() } else { String::new() });

    let rivals = Rival::all_of(app, rom);
    let is_ours = |rival: &Rival| rival.overlay.package == package;
    // The overlay of an earlier run hides nothing if an edit makes a new one that takes its place.
    let is_hidden =
        |slot: &&Slot| rivals.iter().any(|rival| rival.has(slot) && !(is_ours(rival) && edited.is_edited()));
    let restated: Vec<&Slot> = confirmed.iter().filter(is_hidden).collect();
    let is_needed = edited.is_edited() || !restated.is_empty();
    let made = if is_needed { make_named(&package, rom, app, edited, &restated, report)? } else { None };
    for ours in rivals.iter().filter(|rival| is_ours(rival)) {
        report.diagnostics.extend(ours.warning_of_succession(made.as_ref().map(|it| (&it.apk, it.path.as_str())))?);
    }
    Ok(made)
}

fn make_named(
    package: &str,
    rom: &Rom,
    app: &App,
    edited: &Apk,
    restated: &[&Slot],
    report: &mut AppReport,
) -> Result<Option<PlacedOverlay>> {
    if app.overlay_target.is_some() {
        let message = "it is an overlay itself, and Android lays none over another".to_owned();
        report.unapplied.push(unapplied(app.package.clone(), None, message));
        return Ok(None);
    }
    let options = OverlayOptions {
        package: Some(package.to_owned()),
        priority: MAX_PRIORITY,
        is_static: true,
        ..Default::default()
    };
    let restated = restated.iter().map(|slot| (slot.name.clone(), slot.variant.clone())).collect();
    let made = rom.open_app(app)?.overlay_restating(edited, restated, &options)?;

    let with_app = |remark: Diagnostic| if remark.file().is_some() { remark } else { remark.in_file(&app.path) };
    report.diagnostics.extend(made.diagnostics.into_iter().map(with_app));
    for LeftOut { edit, obstacle } in made.left_out {
        let (name, config) = match edit {
            Edit::Value { resource, config } => (resource.to_string(), Some(config.config)),
            other => (other.to_string(), None),
        };
        report.unapplied.push(unapplied(name, config, obstacle.to_string()));
    }
    report.changes.extend(made.resources.iter().map(|it| Change::new(ChangeKind::Changed, it.name.to_string())));
    let Some(apk) = made.apk else { return Ok(None) };

    let folder = folder_for(rom, app);
    if rom.has_text(&format!("{folder}config/config.xml")) {
        let warning = Diagnostic::warning(format!("{folder}config/config.xml decides which overlays are on"));
        let help = format!("add <overlay package=\"{package}\" enabled=\"true\" /> at its end");
        report.diagnostics.push(warning.with_help(help).in_file(&app.path));
    }
    Ok(Some(PlacedOverlay { apk, path: format!("{folder}{package}.apk") }))
}

fn unapplied(name: String, config: Option<crate::Config>, message: String) -> Unapplied {
    Unapplied { reason: Reason::LeftOut, name, config, message, file: None, line: None }
}

/// A later partition's overlays may beat an earlier one's whatever their priorities, so this is the last that has any for the
/// app, and otherwise the last that Android scans for sure.
fn folder_for(rom: &Rom, app: &App) -> String {
    let partition = |kind| rom.partitions().iter().find(|partition| partition.kind == kind);
    let has_product = rom.properties().level().has(Behaviour::ProductOverlays);
    let usual = if has_product { partition(PartitionKind::Product) } else { None };
    let of_rivals = rom.overlays_of(&app.package).filter_map(|overlay| partition(overlay.partition?));
    let candidates = of_rivals.chain(usual).chain(partition(PartitionKind::Vendor));
    let order = rom.partition_order(rom.properties().level(), &mut Vec::new());
    let last = candidates.max_by_key(|partition| order.iter().position(|kind| *kind == partition.kind));
    match (last, partition(PartitionKind::System)) {
        _ if rom.form() == Form::SingleApk => "vendor/overlay/".to_owned(),
        (Some(Partition { kind, prefix }), _) if *kind != PartitionKind::System => format!("{prefix}overlay/"),
        (_, Some(system)) => format!("{}vendor/overlay/", system.prefix),
        _ => "vendor/overlay/".to_owned(),
    }
}
