//! The values of a ROM's overlays that can never apply.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;
use rayon::prelude::*;

use super::{AffectedResource, Finding, Rule};
use crate::apk::Signer;
use crate::binary::table::{Package, Policy, Table};
use crate::config::ApiLevel;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::Result;
use crate::model::Snapshot;
use crate::rom::overlays::{Circumstances, DeviceOverlay, DeviceState, Off};
use crate::rom::{Form, Properties};
use crate::runtime::overlay::{OverlayMap, OverlayTerms, Pairing, Refusal};
use crate::symbols::ResourceType;
use crate::{Apk, Config, Diagnostic, ResId, Rom};

/// For each overlay's path, its faults.
pub type OverlayFaults = HashMap<String, Vec<Fault>>;

/// One resource of an overlay that does not apply.
pub struct Fault {
    rule: Rule,
    /// The `type/name` that it is meant for.
    name: String,
    resource: Option<AffectedResource>,
    /// A phrase about it. Faults of one rule and one cause are shown as one finding.
    cause: String,
}

/// An overlay, mapped to its target.
struct Mapped<'a> {
    on_device: &'a DeviceOverlay<'a>,
    apk: Apk,
    map: OverlayMap,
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
            faults.entry(overlay.app.path.clone()).or_default().extend(never_on(overlay));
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
            let is_signed_as_target = Signer::of(snapshot.archive()).is_ok_and(|its| its.is_same_as(&signer));
            let (declaration, vendor_level) = (on_device.declaration, self.properties().vendor_level());
            terms.standing =
                Circumstances { declaration, origin: on_device.origin(), is_signed_as_target, vendor_level }.standing();
            match OverlayMap::new(package, table.packages.first(), &terms, level) {
                Ok(map) => mapped.push(Mapped { on_device, apk, map }),
                Err(error) => {
                    let (name, cause) = ("the overlay".to_owned(), error.summary());
                    let fault = Fault { rule: Rule::OverlayForbidden, name, resource: None, cause };
                    faults.insert(on_device.app.path.clone(), vec![fault]);
                }
            }
        }
        for (at, overlay) in mapped.iter().enumerate() {
            let is_always_over_it =
                |later: &&Mapped| is_always_over(later.on_device, overlay.on_device, self.properties());
            let rivals: Vec<&Mapped> = mapped[at + 1..].iter().filter(is_always_over_it).collect();
            if let Ok(found) = overlay.faults(package, &rivals) {
                faults.insert(overlay.on_device.app.path.clone(), found);
            }
        }
        Ok(faults)
    }
}

/// A fault if the overlay is off, and that is not for the device or its user to choose.
fn never_on(overlay: &DeviceOverlay) -> Option<Fault> {
    let off = overlay.off.as_ref()?;
    let is_mistake = match off {
        Off::NotScanned | Off::BadPriority | Off::MalformedProperty | Off::NotListed(_) => true,
        Off::SamePackage { is_always, .. } => *is_always,
        Off::NeedsProperty { .. } | Off::Disabled(_) | Off::NotStatic => false,
    };
    is_mistake.then(|| Fault {
        rule: Rule::OverlayOff,
        name: "the overlay".to_owned(),
        resource: None,
        cause: off.to_string(),
    })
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

impl Mapped<'_> {
    fn faults(&self, target: &Package, rivals: &[&Mapped]) -> Result<Vec<Fault>> {
        let snapshot = self.apk.snapshot()?;
        let target_name = self.on_device.declaration.target_package.as_deref().unwrap_or_default();
        let own: HashSet<ResId> = self.map.pairings.iter().filter_map(Pairing::overlay_id).collect();
        let used: HashSet<ResId> = self.apk.uses_of(&own)?.into_iter().map(|it| it.target).collect();
        let mut faults = Vec::new();
        for pairing in &self.map.pairings {
            // A resource that the overlay itself refers to has a use, and an id or an attribute is there for its number.
            let resource_type = pairing.name.split('/').next().and_then(ResourceType::from_name);
            let is_helper = !pairing.is_listed
                && (pairing.overlay_id().is_some_and(|id| used.contains(&id))
                    || matches!(resource_type, Some(ResourceType::Id | ResourceType::Attr)));
            let (rule, cause) = match (pairing.target, &pairing.refusal) {
                (None, _) | (_, Some(_)) if is_helper => continue,
                (None, _) => {
                    (Rule::OverlayUnmatched, format!("{target_name} has no such resource{}", near(pairing, target)))
                }
                (_, Some(refusal @ Refusal::NotListed)) => (Rule::OverlayUnmatched, refusal.to_string()),
                // Whose signatures these are is not among a ROM's files that are read.
                (_, Some(Refusal::Policies { needed, .. }))
                    if needed & (Policy::ACTOR | Policy::CONFIG_SIGNATURE) != 0 =>
                {
                    continue;
                }
                (_, Some(refusal)) => (Rule::OverlayForbidden, refusal.to_string()),
                (Some(id), None) => match self.always_beaten(id, rivals)? {
                    Some(cause) => (Rule::OverlayBeaten, cause),
                    None => continue,
                },
            };
            let resource = pairing.overlay_id().map(|id| AffectedResource::of(id, snapshot)).transpose()?;
            faults.push(Fault { rule, name: pairing.name.clone(), resource, cause });
        }
        Ok(faults)
    }

    /// Says which of its values for a resource a later overlay has in the same configuration.
    fn always_beaten(&self, target: ResId, rivals: &[&Mapped]) -> Result<Option<String>> {
        let own = self.configs_for(target)?;
        for rival in rivals.iter().rev() {
            let (rank, path) = (&rival.on_device.rank, &rival.on_device.app.path);
            let beaten: Vec<String> = match (&own, rival.configs_for(target)?) {
                (_, Configs::All) => return Ok(Some(format!("{path} ({rank}) always replaces it"))),
                (Configs::These(own), Configs::These(theirs)) => {
                    own.iter().filter(|config| theirs.contains(config)).map(ToString::to_string).collect()
                }
                (Configs::All, Configs::These(_)) => Vec::new(),
            };
            if !beaten.is_empty() {
                let which = match &own {
                    Configs::These(own) if own.len() > beaten.len() => format!(" for {}", beaten.join(", ")),
                    _ => String::new(),
                };
                return Ok(Some(format!("{path} ({rank}) always replaces it{which}")));
            }
        }
        Ok(None)
    }

    /// The configurations in which it replaces a resource of the target.
    fn configs_for(&self, target: ResId) -> Result<Configs<'_>> {
        let Some(pairing) = self.map.pairing_for(target).filter(|pairing| pairing.refusal.is_none()) else {
            return Ok(Configs::These(Vec::new()));
        };
        Ok(match pairing.overlay_id() {
            Some(id) => Configs::These(configs_of(self.apk.snapshot()?.table()?, id)),
            None => Configs::All,
        })
    }
}

enum Configs<'a> {
    /// For a value in a `resourcesMap`.
    All,
    These(Vec<&'a Config>),
}

/// Without those that depend on a feature flag.
fn configs_of(table: &Table, id: ResId) -> Vec<&Config> {
    let package = table.packages.first().filter(|package| package.id == id.package());
    let groups = package.and_then(|package| package.type_by_id(id.type_id())).into_iter().flat_map(|kind| &kind.groups);
    let with_value = groups.filter(|group| group.variant.flag.is_none() && group.entry(id.entry()).is_some());
    with_value.map(|group| &group.variant.config).collect()
}

/// Suggests a name of the target's.
fn near(pairing: &Pairing, target: &Package) -> String {
    let (type_name, name) = pairing.name.split_once('/').unwrap_or_default();
    let of_type = target.types.iter().filter(|kind| kind.name == type_name);
    help_suffix(did_you_mean(name, of_type.flat_map(|kind| kind.named().map(|(_, name, _)| name))))
}

/// Those of `faults` whose keys are not `known`.
pub fn findings(faults: &[Fault], allowed: &[Rule], known: &HashSet<String>) -> Vec<Finding> {
    let key = |fault: &Fault| format!("{} {}", fault.rule, fault.name);
    let mut groups: IndexMap<(Rule, &str), Vec<&Fault>> = IndexMap::new();
    for fault in faults.iter().filter(|fault| !allowed.contains(&fault.rule) && !known.contains(&key(fault))) {
        groups.entry((fault.rule, &fault.cause)).or_default().push(fault);
    }
    let finding = |((rule, cause), group): ((Rule, &str), Vec<&Fault>)| Finding {
        rule,
        resources: group.iter().filter_map(|fault| fault.resource.clone()).collect(),
        message: format!("{} never applies: {cause}", group[0].name),
        effect: "the device shows another value, and reports nothing",
        fix: match rule {
            Rule::OverlayUnmatched => "use the name that the target has, or remove the value",
            Rule::OverlayOff => "mend its manifest, its place or its partition's configuration, or remove it",
            Rule::OverlayForbidden => "change the overlay's partition, signature or manifest, or patch the target",
            _ => "remove one of the values, or change the overlays' order",
        },
        keys: group.iter().map(|fault| key(fault)).collect(),
    };
    let mut findings: Vec<Finding> = groups.into_iter().map(finding).collect();
    findings.sort_by_key(|finding| Rule::ALL.iter().position(|rule| *rule == finding.rule));
    findings
}
