//! Which of a person's locales an app uses, and lookups that go through several.

use super::locales_in_use::LocalesInUse;
use super::select::Stored;
use super::{Assets, Cookie, Verdict};
use crate::binary::xml::{Element, Xml};
use crate::binary::{MANIFEST_ENTRY, ResId, attr_id};
use crate::config::{Behaviour, Config, DeclaredLocales, Device, LocaleList};
use crate::error::{Result, bail};

/// Android's package has the id 0x01, and a ROM's own frameworks have ids up to this one.
const LAST_FRAMEWORK_ID: u8 = 0x3f;

impl Assets {
    /// Sets the person's locales, the preferred one first, in place of the configuration's. An empty list undoes that.
    ///
    /// As on Android, the first that the loaded APKs have is used for every lookup, and [`Assets::config`] shows it. From
    /// Android 15 on, in an app whose `android:localeConfig` names a default locale, each lookup takes the first that has
    /// a value. It is an error to give more than one to a device before Android 7, or a qualifier that is no locale.
    ///
    /// ```
    /// let mut assets = arscribe::runtime::Assets::new(&"v29".parse()?);
    /// let app = assets.add("testdata/Settings.apk")?;
    /// assets.set_locales(&["eu".parse()?, "es-MX".parse()?])?;
    /// let title = assets.resolve(assets.identifier("string/app_name", app).unwrap(), None)?;
    /// assert_eq!(title.value.text(), Some("Ajustes"));
    /// assert_eq!(assets.config().to_string(), "es-rMX-v29");
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn set_locales(&mut self, locales: &[Config]) -> Result<()> {
        if let Some(wrong) = locales.iter().find(|it| !it.has_locale() || **it != it.locale_alone()) {
            bail!(InvalidArgument, "`{wrong}` is not a locale alone");
        }
        if locales.len() > 1 && !self.level().has(Behaviour::LocaleLists) {
            let (level, since) = (self.level(), Behaviour::LocaleLists.since());
            bail!(InvalidArgument, "a device with {level} has one locale, and a list needs {since}");
        }
        self.wanted_locales = LocaleList::of(locales);
        self.settle(0);
        Ok(())
    }

    /// The locales that lookups go through, in order.
    pub(crate) fn locales_in_use(&self) -> Vec<Config> {
        self.in_use.devices().map(|device| device.config().locale_alone()).collect()
    }

    /// `ResourcesImpl.updateConfiguration`.
    pub(super) fn choose_locales(&self) -> LocalesInUse {
        let (wanted, level) = (&self.wanted_locales, self.level());
        let mut chosen = wanted.configs();
        let mut default = None;
        if chosen.len() > 1 && level.has(Behaviour::LocaleLists) {
            chosen = wanted.first_match(&self.available_locales(), level).configs();
            if level.has(Behaviour::LocaleListInEachLookup)
                && let Some(declared) = (0..self.apks.len()).find_map(|at| self.declared_locales(Cookie(at)))
                && let shared = wanted.all_matches(&declared.supported, level).configs()
                && !shared.is_empty()
            {
                (chosen, default) = (shared, Some(declared.default));
            }
        } else {
            chosen.truncate(1);
        }
        let described = self.described.config();
        let device_in = |locale: &Config| {
            let config = described.with_locale_of(locale).with_tagalog_if_needed(|| self.locales_of(|_| true), level);
            Device::new(config).following(level)
        };
        let first = device_in(chosen.first().unwrap_or(described));
        LocalesInUse { first, later: chosen.iter().skip(1).map(device_in).collect(), default }
    }

    /// Those of the app, its libraries and its overlays. The frameworks' count only if these have none.
    fn available_locales(&self) -> LocaleList {
        let is_framework = |apk: Cookie| {
            let apk = self.apks[apk.0].overlay.as_ref().map_or(apk, |overlay| overlay.target);
            self.own_package(apk).is_some_and(|own| (ResId::FRAMEWORK..=LAST_FRAMEWORK_ID).contains(&own.package.id))
        };
        let of_app = self.locales_of(|apk| !is_framework(apk));
        if of_app.has_only_pseudo_locales() { self.locales_of(|_| true) } else { of_app }
    }

    fn locales_of(&self, is_counted: impl Fn(Cookie) -> bool) -> LocaleList {
        let types = self.packages().filter(|loaded| is_counted(loaded.cookie)).flat_map(|loaded| &loaded.package.types);
        LocaleList::of(types.flat_map(|kind| &kind.groups).map(|group| &group.variant.config))
    }

    /// `None` unless the APK's locale config names a default that is among its locales. Android, too, takes a config that it
    /// can't read for none.
    fn declared_locales(&self, apk: Cookie) -> Option<DeclaredLocales> {
        let read = |apk, name| Xml::read(&self.read_file(apk, name).ok()?, self.limits()).ok();
        if self.apks[apk.0].overlay.is_some() {
            return None;
        }
        let manifest = read(apk, MANIFEST_ENTRY)?;
        let reference = manifest.elements().find_map(|(_, element)| element.attribute(attr_id::LOCALE_CONFIG))?;
        let file = self.resolve(self.reference_in(apk, reference.value)?, None).ok()?.value;
        let xml = read(file.cookie, file.text()?)?;

        let locale_in = |element: &Element, attribute| {
            let tag = xml.strings.text_of(element.attribute(attribute)?.value)?;
            tag.parse::<LocaleList>().ok()?.configs().pop()
        };
        let default = locale_in(xml.elements().next()?.1, attr_id::DEFAULT_LOCALE)?;
        let supported: Vec<Config> = xml.elements().filter_map(|(_, it)| locale_in(it, attr_id::NAME)).collect();
        supported.contains(&default).then(|| DeclaredLocales { default, supported: LocaleList::of(&supported) })
    }

    /// Looks a value up for each locale in use, and takes the first that is in its locale: `AssetManager2::FindEntry`. As
    /// there, a locale that finds nothing at all fails the whole lookup.
    pub(super) fn in_each_locale<'a, L: FnMut(Stored<'a>, Verdict<'a>)>(
        &'a self,
        lost: &mut L,
        look_up: impl Fn(&Device, &mut L) -> Option<Stored<'a>>,
    ) -> Option<Stored<'a>> {
        let is_in_locale = |stored: Stored, device: &Device| {
            stored.variant.config.has_locale() || self.in_use.default.as_ref().is_some_and(|it| it.matches(device))
        };
        let mut best = look_up(&self.in_use.first, lost)?;
        let mut best_device = &self.in_use.first;
        for device in &self.in_use.later {
            let next = look_up(device, lost)?;
            let (ours, theirs) = (&next.variant.config, &best.variant.config);
            let (wins, qualifier) = match ours.decide_above_locale(theirs, device) {
                Some(decision) => (decision.is_better, decision.qualifier),
                None => (is_in_locale(next, device) && !is_in_locale(best, best_device), "the list of locales"),
            };
            let (winner, loser) = if wins { (next, best) } else { (best, next) };
            if ours != theirs {
                lost(loser, Verdict::Beaten { by: &winner.variant.config, qualifier: Some(qualifier) });
            }
            if wins {
                (best, best_device) = (next, device);
            }
        }
        Some(best)
    }
}
