//! The values of a ROM's overlays that can never apply.

mod fault;
mod mapped;

use foldhash::HashMap;
use indexmap::IndexMap;
use rayon::prelude::*;

use self::fault::Fault;
pub use self::fault::findings;
use self::mapped::Mapped;
use super::Rule;
use crate::apk::Signer;
use crate::binary::table::Package;
use crate::config::ApiLevel;
use crate::error::Result;
use crate::model::Snapshot;
use crate::rom::overlays::{Circumstances, DeviceOverlay, DeviceState, Off, Signature};
use crate::rom::{Form, Properties};
use crate::runtime::overlay::{OverlayMap, OverlayTerms};
use crate::{Diagnostic, Rom};

/// For each overlay's path, what is wrong with it.
pub type OverlayFaults = HashMap<String, Wrongs>;

#[derive(Default)]
pub struct Wrongs {
    pub faults: Vec<Fault>,
    pub warnings: Vec<Diagnostic>,
}

impl Rom {
    /// An overlay that can't be read, or whose target can't, has none: linting that APK reports why.
    pub(super) fn overlay_faults(&self, notes: &mut Vec<Diagnostic>) -> Result<OverlayFaults> {
        if self.form() == Form::SingleApk {
            return Ok(OverlayFaults::default());
        }
        let level = self.properties().level();
        let device = DeviceState { level, properties: self.properties().clone(), enabled: &[] };
        let overlays = self.overlays_on(&device, notes)?;
        let mut by_target: IndexMap<&str, Vec<&DeviceOverlay>> = IndexMap::new();
        for overlay in &overlays {
            by_target
                .entry(overlay.declaration.target_package.as_deref().unwrap_or_default())
                .or_default()
                .push(overlay);
        }
        let by_target: Vec<_> = by_target.into_iter().collect();
        let of_target = |(package, overlays): &(&str, Vec<&DeviceOverlay>)| {
            self.open_target(package).and_then(|target| self.faults_against(&target, overlays, level).ok())
        };
        let mut faults: OverlayFaults = by_target.par_iter().filter_map(of_target).flatten_iter().collect();
        for overlay in &overlays {
            faults.entry(overlay.app.path.clone()).or_default().faults.extend(never_on(overlay));
        }
        for app in self.undeclared_overlays() {
            let fault = Fault::of_whole(Rule::OverlayOff, Off::Undeclared.to_string());
            faults.entry(app.path.clone()).or_default().faults.push(fault);
        }
        Ok(faults)
    }

    fn open_target(&self, package: &str) -> Option<Snapshot> {
        if let Some(app) = self.app(package) {
            return app.open_alone(self.limits()).ok();
        }
        // A framework that this machine happens to have installed is another device's.
        let mut given = self.frameworks().ok()?.list.iter().filter(|framework| framework.is_given);
        let framework = given.find(|framework| framework.table.packages.iter().any(|it| it.name == package))?;
        Snapshot::open_alone(&framework.path, self.limits()).ok()
    }

    /// `overlays` are those of one target, from the lowest precedence up.
    fn faults_against(&self, target: &Snapshot, overlays: &[&DeviceOverlay], level: ApiLevel) -> Result<OverlayFaults> {
        let empty = Package::default();
        let (package, signer) = (target.table()?.packages.first().unwrap_or(&empty), Signer::of(target.archive())?);
        let (mut faults, mut mapped) = (OverlayFaults::default(), Vec::new());
        for &on_device in overlays {
            let Ok(apk) = self.open_app(on_device.app) else { continue };
            let snapshot = apk.snapshot()?;
            let (Ok(table), Ok(mut terms)) = (snapshot.table(), OverlayTerms::of(snapshot)) else { continue };
            let signature = Signer::of(snapshot.archive()).map_or(Signature::Other, |its| Signature::of(&its, &signer));
            let (declaration, vendor_level) = (on_device.declaration, self.properties().vendor_level());
            let circumstances = Circumstances { declaration, origin: on_device.origin, signature, vendor_level };
            terms.standing = circumstances.standing();
            let wrongs = faults.entry(on_device.app.path.clone()).or_default();
            wrongs.warnings = circumstances.warnings(level);
            if let Some(obstacle) = circumstances.obstacle_to_installing(level) {
                if never_on(on_device).is_none() {
                    wrongs.faults.push(Fault::of_whole(Rule::OverlayOff, Off::Refused(obstacle).to_string()));
                }
                continue;
            }
            match OverlayMap::new(package, table.packages.first(), &terms, level) {
                Ok(map) => mapped.push(Mapped { on_device, apk, map }),
                Err(error) => wrongs.faults.push(Fault::of_whole(Rule::OverlayForbidden, error.summary())),
            }
        }
        for (at, overlay) in mapped.iter().enumerate() {
            let is_always_over_it =
                |later: &&Mapped| is_always_over(later.on_device, overlay.on_device, self.properties());
            let rivals: Vec<&Mapped> = mapped[at + 1..].iter().filter(is_always_over_it).collect();
            let Ok(mut found) = overlay.faults(package, &rivals, self.properties().sdk_version()) else { continue };
            // An overlay that is never on competes with nothing.
            if never_on(overlay.on_device).is_some() {
                found.retain(|fault| fault.rule != Rule::OverlayBeaten);
            }
            faults.entry(overlay.on_device.app.path.clone()).or_default().faults.extend(found);
        }
        Ok(faults)
    }
}

/// A fault if the overlay is off, and that is not for the device or its user to choose.
fn never_on(overlay: &DeviceOverlay) -> Option<Fault> {
    let off = overlay.off.as_ref()?;
    let is_mistake = match off {
        Off::NeedsProperty { .. } | Off::Disabled(_) | Off::NotStatic => false,
        Off::SamePackage { is_always, .. } => *is_always,
        _ => true,
    };
    is_mistake.then(|| Fault::of_whole(Rule::OverlayOff, off.to_string()))
}

/// Whether a later overlay is on whenever `overlay` is, and stays above it.
fn is_always_over(later: &DeviceOverlay, overlay: &DeviceOverlay, properties: &Properties) -> bool {
    let needs_the_same = later.declaration.required_property == overlay.declaration.required_property;
    let is_on = match &later.off {
        None => true,
        Some(Off::NeedsProperty { .. }) => needs_the_same,
        Some(_) => false,
    };
    // Only a read-only property keeps the value that `build.prop` gives it.
    let pairs = later
        .declaration
        .required_property
        .as_ref()
        .and_then(|required| required.pairs(properties.level()))
        .unwrap_or_default();
    let stays_on =
        needs_the_same || pairs.iter().all(|(name, _)| name.starts_with("ro.") && properties.get(name).is_some());
    is_on && stays_on && !later.is_mutable && !overlay.is_mutable && later.app.package != overlay.app.package
}
