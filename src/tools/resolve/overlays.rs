//! Puts overlays on a stack, and says what became of each for one resource.

use std::path::{Path, PathBuf};

use serde::Serialize;

use super::stack::Stack;
use crate::apk::Signer;
use crate::config::{ApiLevel, Behaviour};
use crate::diagnostic::counted;
use crate::error::Result;
use crate::model::Snapshot;
use crate::remedy::Remedy;
use crate::rom::PartitionKind;
use crate::rom::overlays::{Circumstances, DeviceOverlay, Off, Origin, Signature};
use crate::runtime::overlay::{Declaration, OverlayMap, OverlayTerms, Refusal};
use crate::runtime::{Assets, Candidate, Cookie, Verdict};
use crate::{Diagnostic, ResId};

/// An overlay of one of a stack's packages.
pub(super) struct StackOverlay {
    pub path: PathBuf,
    pub package: String,
    pub target: Cookie,
    /// What gives it its place in the order, in a few words.
    pub rank: String,
    pub state: State,
}

pub(super) enum State {
    On(Cookie),
    Off { reason: String, remedy: Option<Remedy>, map: OverlayMap },
}

/// What became of one overlay's value for a resource.
pub struct OverlayOutcome<'a> {
    pub path: &'a Path,
    pub package: &'a str,
    pub rank: &'a str,
    pub fate: Fate,
    /// Why, unless it won.
    pub reason: String,
    /// What would turn it on.
    pub remedy: Option<&'a Remedy>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fate {
    Won,
    Lost,
    /// It is on, and may not replace this resource.
    Refused,
    Off,
}

impl Stack {
    /// What the device knows of an overlay of `target`.
    pub(super) fn circumstances<'d>(
        &self,
        overlay: &Snapshot,
        declaration: &'d Declaration,
        target: Cookie,
        origin: Origin,
    ) -> Result<Circumstances<'d>> {
        let signature = Signature::of(&overlay.naming(Signer::of(overlay.archive()))?, &self.assets.signer(target)?);
        Ok(Circumstances { declaration, origin, signature, vendor_level: self.vendor_level })
    }

    /// They keep the order given.
    pub(super) fn add_named_overlays(
        &mut self,
        paths: &[PathBuf],
        origin: Option<Origin>,
        replaced: &[DeviceOverlay],
        notes: &mut Vec<Diagnostic>,
    ) -> Result<()> {
        let mut earlier_static: Vec<(Cookie, i32, &Path)> = Vec::new();
        for path in paths {
            let mut warn = |warning: Diagnostic| notes.push(warning.in_file(path.display().to_string()));
            let overlay = Snapshot::open_alone(path, self.assets.limits())?;
            let mut terms = OverlayTerms::of(&overlay)?;
            let declaration = &terms.declaration;
            let target = self.target_named(declaration.target_package.as_deref(), &mut warn);
            if declaration.is_static {
                let priority = declaration.priority.unwrap_or(0);
                let higher =
                    earlier_static.iter().find(|(its_target, other, _)| *its_target == target && *other > priority);
                if let Some((_, other, earlier)) = higher {
                    let earlier = earlier.display();
                    warn(Diagnostic::warning(format!(
                        "it is applied over {earlier}, as given, although its android:priority is lower: {priority} against {other}"
                    )));
                }
                earlier_static.push((target, priority, path));
            }

            let package = overlay.manifest().map(|manifest| manifest.package.clone()).unwrap_or_default();
            let predecessor = replaced.iter().rfind(|old| old.app.package == package);
            if let Some(old) = predecessor {
                warn(Diagnostic::note(format!("it takes the place of the ROM's {}", old.app.path)));
            }
            let known_origin = origin.or_else(|| origin_of(path)).or(predecessor.map(|old| old.origin));
            let origin = known_origin.unwrap_or(Origin::ASSUMED);
            let (circumstances, level) =
                (self.circumstances(&overlay, declaration, target, origin)?, self.assets.level());
            if !level.has(Behaviour::Overlays) {
                warn(Diagnostic::warning(format!("it changes nothing: a {level} device has no overlays")));
            } else if let Some(obstacle) = circumstances.obstacle_to_installing(level) {
                warn(Diagnostic::warning(Off::Refused(obstacle).to_string()));
                continue;
            } else if let Some(off) = fault_of_manifest(&overlay, declaration, level) {
                warn(Diagnostic::warning(format!("it is applied as given, but a device would not apply it: {off}")));
            } else {
                circumstances.warnings(level).into_iter().for_each(&mut warn);
            }
            terms.standing = circumstances.standing();
            let cookie = self.assets.add_opened_overlay(overlay, path, target, terms)?;
            if let Some(warning) = warning_of_refusals(&self.assets, cookie, known_origin.is_some()) {
                warn(warning);
            }
            let (path, rank) = (path.clone(), "named".to_owned());
            self.overlays.push(StackOverlay { path, package, target, rank, state: State::On(cookie) });
        }
        Ok(())
    }

    fn target_named(&self, package: Option<&str>, warn: &mut impl FnMut(Diagnostic)) -> Cookie {
        let Some(package) = package.filter(|package| *package != self.assets.manifest_package(self.apk)) else {
            return self.apk;
        };
        self.assets.apk_of_package(package).unwrap_or_else(|| {
            warn(Diagnostic::warning(format!("its target, {package}, is not loaded, so it is applied to the APK")));
            self.apk
        })
    }

    /// Each overlay that has the resource, from the lowest precedence up. `candidates` are the resource's.
    pub(super) fn overlay_outcomes(&self, id: ResId, candidates: &[Candidate]) -> Vec<OverlayOutcome<'_>> {
        let is_its_target = |overlay: &&StackOverlay| {
            self.assets.packages_of(overlay.target).next().is_some_and(|first| first.id == id.package())
        };
        let mut outcomes = Vec::new();
        for overlay in self.overlays.iter().filter(is_its_target) {
            let Some(pairing) = overlay.map(&self.assets).and_then(|map| map.pairing_for(id)) else { continue };
            let (fate, reason, remedy) = match (&overlay.state, &pairing.refusal) {
                (State::Off { reason, remedy, .. }, _) => (Fate::Off, reason.clone(), remedy.as_ref()),
                (State::On(_), Some(refusal)) => (Fate::Refused, refusal.to_string(), None),
                (State::On(cookie), None) => match self.why_it_lost(*cookie, candidates) {
                    Some(reason) => (Fate::Lost, reason, None),
                    None => (Fate::Won, String::new(), None),
                },
            };
            let StackOverlay { path, package, rank, .. } = overlay;
            outcomes.push(OverlayOutcome { path, package, rank, fate, reason, remedy });
        }
        outcomes
    }

    /// `None` if it won.
    fn why_it_lost(&self, overlay: Cookie, candidates: &[Candidate]) -> Option<String> {
        let Some(winner) = candidates.iter().find(|it| it.verdict == Verdict::Chosen).map(|it| it.entry) else {
            return Some(Verdict::NothingToOverlay.to_string());
        };
        if self.assets.supplier_of(winner.id) == Some(overlay) {
            return None;
        }
        let own: Vec<&Candidate> = candidates.iter().filter(|it| it.entry.value.cookie == overlay).collect();
        let path = self.assets.path(winner.value.cookie).unwrap_or(Path::new("")).display();
        let is_usable = |it: &&Candidate| !matches!(it.verdict, Verdict::Mismatch(_) | Verdict::Flagged(_));
        Some(if !own.iter().any(is_usable) {
            "it has no value for this device".to_owned()
        } else if own.iter().any(|it| it.verdict == Verdict::Overlaid) {
            format!("{path} comes later")
        } else {
            format!("{path} has a value for {}, which suits the device better", winner.config)
        })
    }

    /// The overlays that have a `type/name` which their target lacks.
    pub(super) fn overlays_that_add(&self, name: &str) -> impl Iterator<Item = &Path> {
        let adds = move |overlay: &&StackOverlay| {
            let mut pairings = overlay.map(&self.assets).into_iter().flat_map(|map| &map.pairings);
            pairings.any(|pairing| pairing.target.is_none() && pairing.name == name)
        };
        self.overlays.iter().filter(adds).map(|overlay| overlay.path.as_path())
    }
}

impl StackOverlay {
    fn map<'a>(&'a self, assets: &'a Assets) -> Option<&'a OverlayMap> {
        match &self.state {
            State::On(cookie) => assets.overlay_map(*cookie),
            State::Off { map, .. } => Some(map),
        }
    }
}

/// What in its manifest keeps an overlay off wherever it lies. A bare table has no manifest to judge.
fn fault_of_manifest(overlay: &Snapshot, declaration: &Declaration, level: ApiLevel) -> Option<Off> {
    if overlay.manifest()?.overlay_target.is_none() {
        return Some(Off::Undeclared);
    }
    declaration.is_too_new_for(level).then_some(Off::TooNewFor(level))
}

/// The partition in a path such as `rom/product/overlay/Theme.apk`.
fn origin_of(path: &Path) -> Option<Origin> {
    let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
    let at = parts.iter().rposition(|part| part == "overlay")?;
    Some(Origin::Preinstalled(PartitionKind::of_folder(parts[..at].last()?)?))
}

fn warning_of_refusals(assets: &Assets, overlay: Cookie, is_origin_known: bool) -> Option<Diagnostic> {
    let pairings = assets.overlay_map(overlay)?.pairings.iter();
    let refused = pairings.filter_map(|pairing| Some((&pairing.name, pairing.refusal.as_ref()?)));
    let refused: Vec<_> = refused.filter(|(_, refusal)| **refusal != Refusal::NotListed).collect();
    let (name, refusal) = refused.first()?;
    let count = counted(refused.len(), "resource");
    let warning = Diagnostic::warning(format!("Android refuses {count} of it, such as {name}: {refusal}"));
    let is_guessed = !is_origin_known && matches!(refusal, Refusal::Policies { .. });
    Some(if is_guessed { warning.with_remedy(Remedy::NamePartition) } else { warning })
}
