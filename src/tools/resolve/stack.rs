//! Loads an APK with all that a device would have loaded beside it.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::overlays::StackOverlay;
use crate::binary::table::Package;
use crate::config::ApiLevel;
use crate::config::Behaviour;
use crate::error::Result;
use crate::model::Snapshot;
use crate::model::frameworks::Framework;
use crate::rom::overlays::{DeviceOverlay, Origin};
use crate::runtime::{Assets, Cookie};
use crate::tools::merge::ReadOnlyInput;
use crate::{Config, Diagnostic, OpenOptions};

/// What a device loads beside the app.
pub struct StackOptions<'a> {
    /// The person's locales, which replace the device's. It may be empty.
    pub locales: &'a [Config],
    /// Whether the latest rules apply, whatever the device's version.
    pub follows_latest_rules: bool,
    /// The feature flags that are on.
    pub feature_flags: &'a [String],
    /// Frameworks, shared libraries and splits, which are loaded before the app.
    pub loaded_first: &'a [PathBuf],
    /// Each is applied to the package that its manifest names, or else to the app. They come after a ROM's own, and
    /// replace any that has their package.
    pub overlays: &'a [PathBuf],
    /// Where those overlays are on the device. By default their paths tell.
    pub origin: Option<Origin>,
    /// Its frameworks are loaded only for packages that nothing else supplies.
    pub open: OpenOptions,
}

/// The loaded APKs, and which of them is being asked about.
pub struct Stack {
    pub assets: Assets,
    pub apk: Cookie,
    /// Those of the loaded packages, on or off, from the lowest precedence up.
    pub(super) overlays: Vec<StackOverlay>,
    /// The version that the device's vendor partition was built for.
    pub(super) vendor_level: ApiLevel,
    /// Whether a ROM described the device, and so left out qualifiers that the person may expect it to know.
    pub(super) is_of_rom: bool,
}

impl Stack {
    /// `notes` gets what there is to say, even if loading then fails.
    pub fn load(path: &Path, device: &Config, options: &StackOptions, notes: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut assets = first_assets(device, options)?;
        let app = ReadOnlyInput::at(path, &options.open.limits, notes)?.snapshot(&options.open)?;
        let apk = assets.add_opened(app, path, None)?;
        let mut stack = Self { assets, apk, overlays: Vec::new(), vendor_level: ApiLevel::LATEST, is_of_rom: false };
        for framework in options.open.frameworks.load(Some(path), &options.open.limits, notes)? {
            if stack.lacks(&framework) {
                let file = Snapshot::open_alone(&framework.path, &options.open.limits)?;
                stack.assets.add_opened(file, &framework.path, Some(Arc::unwrap_or_clone(framework.table)))?;
            }
        }
        stack.finish(options, &[], notes)
    }

    /// Adds the overlays that are named by hand. `replaced` are the ROM's overlays that have their packages.
    pub(super) fn finish(
        mut self,
        options: &StackOptions,
        replaced: &[DeviceOverlay],
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        self.add_named_overlays(options.overlays, options.origin, replaced, notes)?;
        notes.extend(self.assets.diagnostics());
        let level = self.assets.level();
        for flag in options.feature_flags {
            if !self.has_feature_flag(flag) {
                notes.push(Diagnostic::warning(format!("no value depends on the feature flag `{flag}`")));
            } else if !level.has(Behaviour::FlaggedValues) {
                notes.push(Diagnostic::warning(format!("a device with {level} skips the values behind `{flag}`")));
            }
        }
        if options.locales.len() > 1 {
            let in_use: Vec<String> = self.assets.locales_in_use().iter().map(Config::to_string).collect();
            notes.push(Diagnostic::note(format!("of the locales, this app uses {}", in_use.join(", then "))));
        }
        Ok(self)
    }

    /// Whether a framework has a package that the stack needs. Loaded after the rest, it changes no shared library's id and
    /// hides no value.
    pub(super) fn lacks(&self, framework: &Framework) -> bool {
        framework.table.packages.iter().any(|package| fills_a_gap(&self.assets, package))
    }

    fn has_feature_flag(&self, name: &str) -> bool {
        let mut groups = self.assets.packages().flat_map(|loaded| &loaded.package.types).flat_map(|kind| &kind.groups);
        groups.any(|group| group.variant.flag.as_ref().is_some_and(|flag| flag.name == name))
    }
}

/// The stack before the app is loaded.
pub(super) fn first_assets(device: &Config, options: &StackOptions) -> Result<Assets> {
    let mut assets = Assets::with_limits(device, options.open.limits);
    if options.follows_latest_rules {
        assets.follow_latest_rules();
    }
    assets.set_locales(options.locales)?;
    for flag in options.feature_flags {
        assets.set_feature_flag(flag, true);
    }
    for other in options.loaded_first {
        assets.add(other)?;
    }
    Ok(assets)
}

/// A shared library, whose id is 0, is lacking only if an APK uses it.
fn fills_a_gap(assets: &Assets, package: &Package) -> bool {
    if package.id != 0 {
        return assets.group(package.id).next().is_none();
    }
    let mut wanted = assets.packages().flat_map(|loaded| &loaded.package.libraries);
    wanted.any(|library| library.name == package.name) && assets.packages().all(|it| it.package.name != package.name)
}
