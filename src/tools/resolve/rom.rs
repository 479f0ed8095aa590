//! Loads an app of a ROM as that ROM's device does.

use std::path::Path;
use std::sync::Arc;

use super::overlays::{StackOverlay, State};
use super::stack::{Stack, StackOptions, first_assets};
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
        let (app, resource) = text.trim_start_matches(['@', '*']).split_once(':').unwrap_or((text, ""));
        if app.is_empty() || app.contains('/') && !app.ends_with(".apk") {
            bail!(InvalidArgument, "in a ROM, name the resource with its app: PACKAGE:TYPE/NAME");
        }
        Ok(Self { app, resource: (!resource.is_empty()).then_some(resource) })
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
        let mut properties = rom.properties().clone();
        device.properties.iter().for_each(|(name, value)| properties.set(name, value));
        let mut config = properties.complete(&device.config);
        if config.sdk_version() == 0 {
            config = config.with_sdk_version(LATEST_SDK);
        }
        let mut assets = first_assets(&config, options)?;
        notes.push(Diagnostic::note(format!("the device is {}", assets.config())));

        let frameworks = &rom.frameworks()?.list;
        notes.extend(rom.diagnostics());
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
        let mut stack = Self { assets, apk, overlays: Vec::new(), vendor_level: properties.vendor_level() };
        // One library may use another, in any order.
        while let Some(framework) = frameworks.iter().find(|it| stack.lacks(it) && !stack.assets.has_file(&it.path)) {
            rom.add_framework(framework, &mut stack.assets)?;
        }

        let state = DeviceState { level: stack.assets.level(), properties, enabled: device.enabled };
        for overlay in rom.overlays_on(&state, notes)? {
            let package = overlay.declaration.target_package.as_deref().unwrap_or_default();
            let Some(target) = stack.assets.apk_with_manifest(package) else {
                if device.enabled.contains(&overlay.app.package) {
                    let message = format!("it overlays {package}, which this app does not use");
                    notes.push(Diagnostic::warning(message).in_file(&overlay.app.path));
                }
                if rom.app(package).is_none() && strsim::osa_distance(package, stack.assets.manifest_package(apk)) <= 2
                {
                    let message =
                        format!("its target is {package}, which is nearly this app's name, and not in the ROM");
                    notes.push(Diagnostic::warning(message).in_file(&overlay.app.path));
                }
                continue;
            };
            if let Err(error) = stack.add_rom_overlay(rom, &overlay, target) {
                notes.push(error.to_warning(|cause| format!("passed over an overlay: {cause}")));
            }
        }
        for damage in rom.apps().iter().filter_map(|app| app.damage.as_ref()) {
            notes.push(damage.to_warning(|cause| format!("passed over an APK, which may be an overlay: {cause}")));
        }
        stack.finish(options, notes)
    }

    fn add_rom_overlay(&mut self, rom: &Rom, overlay: &DeviceOverlay, target: Cookie) -> Result<()> {
        let DeviceOverlay { app, declaration, rank, off, .. } = overlay;
        let (apk, path) = (app.open_alone(rom.limits())?, Path::new(&app.path));
        let mut terms = OverlayTerms::of(&apk)?;
        terms.standing = self.circumstances(&apk, declaration, target, overlay.origin())?.standing();
        let state = match off {
            None => State::On(self.assets.add_opened_overlay(apk, path, target, terms)?),
            Some(off) => {
                let remedy = match off {
                    Off::NeedsProperty { name, value, .. } => Some(Remedy::SetProperty(format!("{name}={value}"))),
                    _ if overlay.can_be_turned_on() => Some(Remedy::EnableOverlay(app.package.clone())),
                    _ => None,
                };
                let map = self.assets.map_overlay(apk.naming(apk.table())?, target, &terms).in_file(path)?;
                State::Off { reason: off.to_string(), remedy, map }
            }
        };
        let (path, package, rank) = (path.to_owned(), app.package.clone(), rank.to_string());
        self.overlays.push(StackOverlay { path, package, target, rank, state });
        Ok(())
    }
}

impl Rom {
    /// The base APK that has this package, path or file name.
    fn find_base(&self, wanted: &str, notes: &mut Vec<Diagnostic>) -> Option<&App> {
        let is_named = |app: &&App| app.split.is_none() && [&app.package, &app.path, app.file_name()].contains(&wanted);
        let mut named = self.apps().iter().filter(is_named);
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
        let help = did_you_mean(wanted, self.apps().iter().map(|app| &app.package));
        error!(NotFound, "it has no app `{wanted}`{}", help_suffix(help))
    }
}
