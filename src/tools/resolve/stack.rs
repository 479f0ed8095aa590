//! Loads an APK with all that a device would have loaded beside it.

use std::path::{Path, PathBuf};

use crate::binary::table::Package;
use crate::error::{Context, Result};
use crate::model::Snapshot;
use crate::runtime::overlay::Declaration;
use crate::runtime::{Assets, Cookie};
use crate::{Config, Diagnostic, OpenOptions};

/// The device, and what it loads beside the APK.
pub struct StackOptions<'a> {
    pub device: Config,
    /// The feature flags that are on.
    pub feature_flags: &'a [String],
    /// Frameworks, shared libraries and splits, which are loaded before the APK.
    pub loaded_first: &'a [PathBuf],
    /// Each is applied to the package that its manifest names, or else to the APK.
    pub overlays: &'a [PathBuf],
    /// Its frameworks are loaded only for packages that nothing else supplies.
    pub open: OpenOptions,
}

/// The loaded APKs, and which of them is being asked about.
pub struct Stack {
    pub assets: Assets,
    pub apk: Cookie,
}

impl Stack {
    /// `notes` gets what there is to say, even if loading then fails.
    pub fn load(path: &Path, options: &StackOptions, notes: &mut Vec<Diagnostic>) -> Result<Self> {
        let mut assets = Assets::with_limits(&options.device, options.open.limits);
        for flag in options.feature_flags {
            assets.set_feature_flag(flag, true);
        }
        for other in options.loaded_first {
            assets.add(other)?;
        }
        let apk = assets.add(path)?;

        // Loaded after the rest, a framework changes no shared library's id and hides no value.
        for framework in options.open.frameworks.load(Some(path), &options.open.limits, notes)? {
            if framework.table.packages.iter().any(|package| fills_a_gap(&assets, package)) {
                assets.add_with_table(&framework.path, std::sync::Arc::unwrap_or_clone(framework.table))?;
            }
        }

        let mut stack = Self { assets, apk };
        for overlay in options.overlays {
            let target = stack.target_of(overlay, notes)?;
            stack.assets.add_overlay(overlay, target)?;
        }
        notes.extend(stack.assets.diagnostics());
        for flag in options.feature_flags.iter().filter(|flag| !stack.has_feature_flag(flag)) {
            notes.push(Diagnostic::warning(format!("no value depends on the feature flag `{flag}`")));
        }
        Ok(stack)
    }

    fn has_feature_flag(&self, name: &str) -> bool {
        let mut groups = self.assets.packages().flat_map(|loaded| &loaded.package.types).flat_map(|kind| &kind.groups);
        groups.any(|group| group.variant.flag.as_ref().is_some_and(|flag| flag.name == name))
    }

    fn target_of(&self, overlay: &Path, notes: &mut Vec<Diagnostic>) -> Result<Cookie> {
        let snapshot = Snapshot::open_alone(overlay, self.assets.limits())?;
        let declaration = snapshot.manifest_xml().in_file(overlay)?.map(Declaration::of).unwrap_or_default();
        let Some(wanted) = declaration.target_package else { return Ok(self.apk) };
        let mut packages = self.assets.packages_of(self.apk).chain(self.assets.packages());
        if let Some(target) = packages.find(|loaded| loaded.package.name == wanted) {
            return Ok(target.cookie);
        }
        let warning = Diagnostic::warning(format!("its target, {wanted}, is not loaded, so it is applied to the APK"));
        notes.push(warning.in_file(overlay.display().to_string()));
        Ok(self.apk)
    }
}

/// Whether the stack lacks a framework's package. A shared library, whose id is 0, is lacking only if an APK uses it.
fn fills_a_gap(assets: &Assets, package: &Package) -> bool {
    if package.id != 0 {
        return assets.group(package.id).next().is_none();
    }
    let mut wanted = assets.packages().flat_map(|loaded| &loaded.package.libraries);
    wanted.any(|library| library.name == package.name) && assets.packages().all(|it| it.package.name != package.name)
}
