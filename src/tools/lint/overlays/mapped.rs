//! The faults in one overlay's resources.

use foldhash::{HashMap, HashSet};

use super::fault::Fault;
use crate::binary::table::{Package, Policy};
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::Result;
use crate::rom::overlays::DeviceOverlay;
use crate::runtime::overlay::{OverlayMap, Pairing, Refusal};
use crate::symbols::ResourceType;
use crate::tools::lint::{AffectedResource, Rule};
use crate::{Apk, Config, ResId};

/// An overlay, mapped to its target.
pub struct Mapped<'a> {
    pub on_device: &'a DeviceOverlay<'a>,
    pub apk: Apk,
    pub map: OverlayMap,
}

impl Mapped<'_> {
    /// `rivals` are the overlays that are always over it. `version` is the device's, if the ROM says it.
    pub fn faults(&self, target: &Package, rivals: &[&Mapped], version: Option<u16>) -> Result<Vec<Fault>> {
        let snapshot = self.apk.snapshot()?;
        let target_name = self.on_device.declaration.target_package.as_deref().unwrap_or_default();
        let own: HashSet<ResId> = self.map.pairings.iter().filter_map(Pairing::overlay_id).collect();
        let uses = self.apk.uses_of(&own)?;
        let used: HashSet<ResId> = uses.iter().map(|it| it.target).collect();
        let misreadings: HashMap<ResId, String> =
            uses.iter().rev().filter_map(|it| Some((it.user?, self.map.misreading_of(it.target)?))).collect();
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
                (Some(id), None) => {
                    if let Some(cause) = self.always_beaten(id, rivals)?.or(self.beaten_by_target(id, target, version)?)
                    {
                        (Rule::OverlayBeaten, cause)
                    } else if let Some(cause) = pairing.overlay_id().and_then(|own| misreadings.get(&own)) {
                        (Rule::OverlaySelfReference, cause.clone())
                    } else {
                        continue;
                    }
                }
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

    /// Says which of its values for a resource the target has with a higher `vN`, one that the device has reached.
    fn beaten_by_target(&self, id: ResId, target: &Package, version: Option<u16>) -> Result<Option<String>> {
        let (Some(version), Configs::These(own)) = (version, self.configs_for(id)?) else { return Ok(None) };
        let theirs = configs_of(Some(target), id);
        let supersedes = |later: &Config, config: &Config| {
            let its_version = later.sdk_version();
            its_version > config.sdk_version()
                && its_version <= version
                && *later == config.with_sdk_version(its_version)
        };
        // A value that the overlay itself supersedes is there for older devices.
        let mut in_use = own.iter().filter(|config| !own.iter().any(|later| supersedes(later, config)));
        Ok(in_use.find_map(|config| {
            let winner = theirs.iter().filter(|later| supersedes(later, config)).max_by_key(|it| it.sdk_version())?;
            let which = if own.len() > 1 { format!(" for {config}") } else { String::new() };
            Some(format!("the target's {winner} value always beats it{which}"))
        }))
    }

    /// The configurations in which it replaces a resource of the target.
    fn configs_for(&self, target: ResId) -> Result<Configs<'_>> {
        let Some(pairing) = self.map.pairing_for(target).filter(|pairing| pairing.refusal.is_none()) else {
            return Ok(Configs::These(Vec::new()));
        };
        Ok(match pairing.overlay_id() {
            Some(id) => Configs::These(configs_of(self.apk.snapshot()?.table()?.packages.first(), id)),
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
fn configs_of(package: Option<&Package>, id: ResId) -> Vec<&Config> {
    let package = package.filter(|package| package.id == id.package());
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
