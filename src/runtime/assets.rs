//! The stack of APKs, and the device that it is seen from.

use std::fmt;
use std::path::Path;

use foldhash::{HashMap, HashSet};

use super::cookie::Cookie;
use super::linking::{Links, Member};
use super::loaded::{LoadedApk, LoadedPackage};
use super::locales_in_use::LocalesInUse;
use crate::binary::table::Variant;
use crate::config::{ApiLevel, Behaviour, Config, Device, LocaleList};
use crate::error::{Context, Result, error};
use crate::{Diagnostic, Limits};

/// APKs in the order in which they were loaded, seen from one device.
pub struct Assets {
    pub(super) apks: Vec<LoadedApk>,
    pub(super) links: Links,
    /// The device as its configuration describes it.
    pub(super) described: Device,
    /// They replace that one's locale, unless there are none.
    pub(super) wanted_locales: LocaleList,
    pub(super) in_use: LocalesInUse,
    flags_on: HashSet<String>,
    limits: Limits,
}

impl Assets {
    /// An empty stack on the device that `config` describes: see [`Assets::set_config`].
    pub fn new(config: &Config) -> Self {
        Self::with_limits(config, Limits::default())
    }

    /// As [`Assets::new`], with other bounds on what an APK may expand to.
    pub fn with_limits(config: &Config, limits: Limits) -> Self {
        Self {
            apks: Vec::new(),
            links: Links::default(),
            described: device(config),
            wanted_locales: LocaleList::default(),
            in_use: LocalesInUse { first: device(config), later: Vec::new(), default: None },
            flags_on: HashSet::default(),
            limits,
        }
    }

    /// The device, with its API level filled in, and with the locale that the app takes.
    pub fn config(&self) -> &Config {
        self.in_use.first.config()
    }

    /// Changes the device.
    ///
    /// A qualifier that is left out accepts only values that leave it out too, so give a `vN`. One that is missing, or too
    /// old for the other qualifiers, is raised to the version that they imply, as aapt2 raises it.
    ///
    /// The `vN` also chooses the version of Android whose rules apply. Without one, the latest rules do.
    pub fn set_config(&mut self, config: &Config) {
        self.set_device(device(config));
    }

    /// Keeps the device's `vN` for matching folders, and follows the latest rules.
    pub(crate) fn follow_latest_rules(&mut self) {
        self.set_device(self.described.clone().following(ApiLevel::LATEST));
    }

    fn set_device(&mut self, device: Device) {
        let earlier = std::mem::replace(&mut self.described, device);
        if earlier.level() != self.described.level() {
            self.map_overlays_again();
        }
        self.settle(0);
    }

    /// Turns a feature flag, such as `com.example.new_icons`, on or off. All start off. A device with `v36` or less skips
    /// the values that depend on one.
    pub fn set_feature_flag(&mut self, name: &str, is_on: bool) {
        if is_on {
            self.flags_on.insert(name.to_owned());
        } else {
            self.flags_on.remove(name);
        }
        self.settle(0);
    }

    /// Brings the locales in use and the usable values up to date, after a change to the APKs from position `first` on.
    pub(super) fn settle(&mut self, first: usize) {
        // Choosing among locales may look the app's locale config up.
        self.find_usable_groups(first);
        let in_use = self.choose_locales();
        if in_use != self.in_use {
            self.in_use = in_use;
            self.find_usable_groups(0);
        }
    }

    /// Works out which configurations the device can use, in the APKs from position `first` on.
    fn find_usable_groups(&mut self, first: usize) {
        for at in first..self.apks.len() {
            let mut usable = HashMap::default();
            for (number, package) in self.apks[at].table.packages.iter().enumerate() {
                for kind in &package.types {
                    let positions = (0..kind.groups.len()).filter(|&position| {
                        let variant = &kind.groups[position].variant;
                        self.in_use.devices().any(|device| self.suits(variant, device))
                    });
                    usable.insert((number, kind.id), positions.collect());
                }
            }
            self.apks[at].usable = usable;
        }
    }

    pub(super) fn suits(&self, variant: &Variant, device: &Device) -> bool {
        self.flag_allows(variant, device) && variant.config.matches(device)
    }

    pub(super) fn flag_allows(&self, variant: &Variant, device: &Device) -> bool {
        let Some(flag) = &variant.flag else { return true };
        device.level().has(Behaviour::FlaggedValues) && self.flags_on.contains(&flag.name) != flag.is_negated
    }

    /// Warnings about damage in the loaded APKs that Android passes over, and about tables that are too new for the
    /// device. Each names its file.
    pub fn diagnostics(&self) -> Vec<Diagnostic> {
        self.apks.iter().flat_map(|apk| apk.diagnostics.iter().cloned()).chain(self.unreadable_forms()).collect()
    }

    /// The path by which an APK was first added.
    pub fn path(&self, apk: Cookie) -> Option<&Path> {
        Some(&self.apks.get(apk.0)?.path)
    }

    /// The content of an APK's entry, such as the file that a drawable's value names.
    ///
    /// ```
    /// # let mut assets = arscribe::runtime::Assets::new(&"xhdpi".parse()?);
    /// let app = assets.add("testdata/Settings.apk")?;
    /// let icon = assets.resolve(assets.identifier("drawable/ic_display", app).unwrap(), None)?.value;
    /// assert!(assets.read_file(icon.cookie, icon.text().unwrap())?.starts_with(b"\x89PNG"));
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn read_file(&self, apk: Cookie, name: &str) -> Result<Vec<u8>> {
        let apk = self.apks.get(apk.0).ok_or_else(|| error!(InvalidArgument, "no APK has the cookie {}", apk.get()))?;
        let entry = apk.archive.as_ref().and_then(|archive| archive.find(name));
        entry
            .ok_or_else(|| error!(NotFound, "it has no entry `{name}`"))
            .and_then(|it| it.read(&self.limits))
            .in_file(&apk.path)
    }

    /// The packages that have this id at run time, in the order of loading.
    pub(crate) fn group(&self, id: u8) -> impl Iterator<Item = LoadedPackage<'_>> {
        self.links.members(id).iter().map(move |&Member { cookie, number }| self.package(cookie, number, id))
    }

    /// Every package, in the order of loading.
    pub(crate) fn packages(&self) -> impl Iterator<Item = LoadedPackage<'_>> {
        (0..self.apks.len()).flat_map(|at| self.packages_of(Cookie(at)))
    }

    pub(crate) fn packages_of(&self, cookie: Cookie) -> impl Iterator<Item = LoadedPackage<'_>> {
        self.links.ids_of(cookie).iter().enumerate().map(move |(number, &id)| self.package(cookie, number, id))
    }

    /// The app's own package among those of an APK. `None` if it has no resources.
    pub(crate) fn own_package(&self, cookie: Cookie) -> Option<LoadedPackage<'_>> {
        self.packages_of(cookie).nth(self.apks.get(cookie.0)?.own_package)
    }

    fn package(&self, cookie: Cookie, number: usize, id: u8) -> LoadedPackage<'_> {
        LoadedPackage { cookie, number, id, package: &self.apks[cookie.0].table.packages[number] }
    }

    /// The version of Android whose rules apply.
    pub(crate) fn level(&self) -> ApiLevel {
        self.described.level()
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }
}

fn device(config: &Config) -> Device {
    let device = Device::new(config.with_sdk_version(config.sdk_version().max(config.implied_sdk_version())));
    if config.sdk_version() == 0 { device.following(ApiLevel::LATEST) } else { device }
}

impl fmt::Debug for Assets {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let paths: Vec<_> = self.apks.iter().map(|apk| &apk.path).collect();
        f.debug_struct("Assets").field("config", self.config()).field("apks", &paths).finish_non_exhaustive()
    }
}
