//! Loads an app of a ROM as that ROM's device does.

use std::path::{Component, Path};
use std::sync::Arc;

use super::overlays::{StackOverlay, State};
use super::stack::{Stack, StackOptions, first_assets};
use crate::apk::search::is_same_file;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Context, Error, Result, bail, error};
use crate::model::Snapshot;
use crate::model::frameworks::Framework;
use crate::remedy::Remedy;
use crate::rom::overlays::{DeviceOverlay, DeviceState, Off};
use crate::rom::{App, Rom};
use crate::runtime::overlay::OverlayTerms;
use crate::runtime::{Assets, Cookie};
use crate::symbols::LATEST_SDK;
use crate::{Config, Diagnostic};

/// What a ROM's files can't say of its device.
pub struct RomDevice<'a> {
    /// The ROM's `build.prop` supplies the locale, the density and the version that this leaves out.
    pub config: Config,
    /// The names and values of system properties. They beat the ROM's own.
    pub properties: &'a [(String, String)],
    /// The overlays that someone has turned on, the latest last.
    pub enabled: &'a [String],
}

/// `PACKAGE:RESOURCE`, or a package alone.
pub struct RomResource<'a> {
    /// A package, or an APK's path or name.
    pub app: &'a str,
    /// As it is written for an APK.
    pub resource: Option<&'a str>,
}

impl<'a> RomResource<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let bare = text.trim_start_matches(['@', '*']);
        let colon = bare.match_indices(':').map(|(at, _)| at).find(|at| *at >= drive_length(bare));
        let (app, resource) = colon.map_or((text, ""), |at| (&bare[..at], &bare[at + 1..]));
        if app.is_empty() || app.contains('/') && !app.ends_with(".apk") {
            bail!(InvalidArgument, "in a ROM, name the resource with its app: PACKAGE:TYPE/NAME");
        }
        Ok(Self { app, resource: (!resource.is_empty()).then_some(resource) })
    }
}

/// How much of a whole path of Windows is its drive, such as `C:`. 0 for any other text.
fn drive_length(text: &str) -> usize {
    match Path::new(text).components().next() {
        Some(Component::Prefix(drive)) if Path::new(text).has_root() => drive.as_os_str().len(),
        _ => 0,
    }
}

impl Stack {
    /// Loads an app with its splits, its frameworks and libraries, and the overlays that the device turns on.
    pub fn of_rom(
        rom: &Rom,
        app: &str,
        device: &RomDevice,
        options: &StackOptions,
        notes: &mut Vec<Diagnostic>,
    ) -> Result<Self> {
        let reading = rom.properties_with(device.properties);
        let properties = reading.properties;
        let mut config = properties.complete(&device.config);
        if config.sdk_version() == 0 {
            config = config.with_sdk_version(LATEST_SDK);
        }
        let mut assets = first_assets(&config, options)?;
        notes.push(Diagnostic::note(format!("the device is {}", assets.config())));

        let frameworks = &rom.frameworks()?.list;
        let about_rom = rom.diagnostics();
        notes.extend(reading.warnings.into_iter().filter(|warning| !about_rom.contains(warning)));
        notes.extend(about_rom);
        let apk = match rom.find_base(app, notes) {
            Some(base) => {
                let apk = assets.add_opened(base.open_alone(rom.limits())?, Path::new(&base.path), None)?;
                for split in rom.other_parts_of(base).into_iter().filter(|other| other.split.is_some()) {
                    assets.add_opened(split.open_alone(rom.limits())?, Path::new(&split.path), None)?;
                }
                apk
            }
            None => {
                let has_it = |framework: &&Framework| framework.table.packages.iter().any(|it| it.name == app);
                match (assets.apk_of_package(app), frameworks.iter().find(has_it)) {
                    (Some(given), _) => given,
                    (None, Some(framework)) => rom.add_framework(framework, &mut assets)?,
                    (None, None) => return Err(rom.lacks_app(app)).in_file(rom.path()),
                }
            }
        };
        let mut stack =
            Self { assets, apk, overlays: Vec::new(), vendor_level: properties.vendor_level(), is_of_rom: true };
        // One library may use another, in any order.
        while let Some(framework) = frameworks.iter().find(|it| stack.lacks(it) && !stack.assets.has_file(&it.path)) {
            rom.add_framework(framework, &mut stack.assets)?;
        }

        let state = DeviceState { level: stack.assets.level(), properties, enabled: device.enabled };
        let named: Vec<String> = options.overlays.iter().map(|path| App::alone(path, rom.limits()).package).collect();
        let (replaced, overlays): (Vec<_>, Vec<_>) =
            rom.overlays_on(&state, notes)?.into_iter().partition(|overlay| named.contains(&overlay.app.package));
        stack.add_rom_overlays(rom, &overlays, device.enabled, notes);
        if stack.overlays.iter().any(|it| matches!(it.state, State::Off { remedy: Some(Remedy::SetProperty(_)), .. })) {
            notes.extend(reading.unread_imports);
        }
        for app in rom.undeclared_overlays() {
            notes.push(Diagnostic::warning(format!("it overlays nothing: {}", Off::Undeclared)).in_file(&app.path));
        }
        for damage in rom.apps().iter().filter_map(|app| app.damage.as_ref()) {
            notes.push(damage.to_warning(|cause| format!("passed over an APK, which may be an overlay: {cause}")));
        }
        stack.finish(options, &replaced, notes)
    }

    /// Adds those whose targets are loaded.
    fn add_rom_overlays(
        &mut self,
        rom: &Rom,
        overlays: &[DeviceOverlay],
        enabled: &[String],
        notes: &mut Vec<Diagnostic>,
    ) {
        for overlay in overlays {
            let package = overlay.declaration.target_package.as_deref().unwrap_or_default();
            let about_it = |warning: Diagnostic| warning.in_file(&overlay.app.path);
            let Some(target) = self.assets.apk_with_manifest(package) else {
                if enabled.contains(&overlay.app.package) {
                    notes.push(about_it(Diagnostic::warning(format!(
                        "it overlays {package}, which this app does not use"
                    ))));
                }
                if rom.is_slip_for(package, self.assets.manifest_package(self.apk)) {
                    let message =
                        format!("its target is {package}, which is nearly this app's name, and not in the ROM");
                    notes.push(about_it(Diagnostic::warning(message)));
                }
                continue;
            };
            match self.add_rom_overlay(rom, overlay, target) {
                Ok(warnings) => notes.extend(warnings.into_iter().map(about_it)),
                Err(error) => notes.push(error.to_warning(|cause| format!("passed over an overlay: {cause}"))),
            }
        }
    }

    /// Returns the warnings about it.
    fn add_rom_overlay(&mut self, rom: &Rom, overlay: &DeviceOverlay, target: Cookie) -> Result<Vec<Diagnostic>> {
        let DeviceOverlay { app, declaration, rank, .. } = overlay;
        let (apk, path, level) = (app.open_alone(rom.limits())?, Path::new(&app.path), self.assets.level());
        let mut terms = OverlayTerms::of(&apk)?;
        let circumstances = self.circumstances(&apk, declaration, target, overlay.origin)?;
        terms.standing = circumstances.standing();
        let refusal = circumstances.obstacle_to_installing(level).map(Off::Refused);
        let off = if overlay.can_be_turned_on() {
            refusal.as_ref().or(overlay.off.as_ref())
        } else {
            overlay.off.as_ref().or(refusal.as_ref())
        };
        let warnings = if off.is_none() { circumstances.warnings(level) } else { Vec::new() };
        let state = match off {
            None => State::On(self.assets.add_opened_overlay(apk, path, target, terms)?),
            Some(off) => {
                let remedy = match off {
                    Off::NeedsProperty { name, value, .. } => Some(Remedy::SetProperty(format!("{name}={value}"))),
                    Off::Refused(_) => None,
                    _ if overlay.can_be_turned_on() => Some(Remedy::EnableOverlay(app.package.clone())),
                    _ => None,
                };
                let map = self.assets.map_overlay(apk.naming(apk.table())?, target, &terms).in_file(path)?;
                State::Off { reason: off.to_string(), remedy, map }
            }
        };
        let (path, package, rank) = (path.to_owned(), app.package.clone(), rank.to_string());
        self.overlays.push(StackOverlay { path, package, target, rank, state });
        Ok(warnings)
    }
}

impl Rom {
    /// The base APK that has this package, path or file name. The path may be the whole one, and the name may lack `.apk`.
    fn find_base(&self, wanted: &str, notes: &mut Vec<Diagnostic>) -> Option<&App> {
        let bases = || self.apps().iter().filter(|app| app.split.is_none());
        let mut named: Vec<&App> =
            bases().filter(|app| [&app.package, &app.path, app.file_name()].contains(&wanted)).collect();
        if named.is_empty() {
            let path = Path::new(wanted);
            let is_at =
                |app: &App| Path::new(&app.path) == path || app.full_path == path || is_same_file(&app.full_path, path);
            // An overlay is often named after its target's package, as `android.apk` is.
            named.extend(bases().filter(|app| app.overlay.is_none() && app.file_stem() == wanted || is_at(app)));
        }
        let mut named = named.into_iter();
        let first = named.next()?;
        if let Some(second) = named.next() {
            let warning = Diagnostic::warning(format!("{wanted} is both {} and {}", first.path, second.path));
            notes
                .push(warning.with_help("this is for the first; to ask about another, name it by its path".to_owned()));
        }
        Some(first)
    }

    fn add_framework(&self, framework: &Framework, assets: &mut Assets) -> Result<Cookie> {
        let table = Some(Arc::unwrap_or_clone(framework.table.clone()));
        match self.apps().iter().find(|app| app.full_path == framework.path) {
            Some(app) => assets.add_opened(app.open_alone(self.limits())?, Path::new(&app.path), table),
            None => assets.add_opened(Snapshot::open_alone(&framework.path, self.limits())?, &framework.path, table),
        }
    }

    fn lacks_app(&self, wanted: &str) -> Error {
        if self.overlays_of(wanted).next().is_some() {
            return error!(NotFound, "it has overlays of `{wanted}`, and not that app")
                .with_remedy(Remedy::LoadPackage);
        }
        if wanted == "android" {
            return error!(NotFound, "it has no framework-res.apk, which is the package `android`")
                .with_remedy(Remedy::LoadPackage);
        }
        let help = did_you_mean(wanted, self.apps().iter().map(|app| &app.package));
        error!(NotFound, "it has no app `{wanted}`{}", help_suffix(help))
    }
}
