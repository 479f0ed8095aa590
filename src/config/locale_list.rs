//! The list of locales that people set, and which of them an app uses: `ResourcesImpl.updateConfiguration`.

use std::str::FromStr;

use super::locale::{Locale, NO_CODE};
use super::locale_matching::{ENGLISH, FILIPINO, TAGALOG};
use super::{ApiLevel, Behaviour, Config};
use crate::error::{Error, bail, error};

/// Locales in the order of preference. It is written with commas: `es-MX,sr-Latn,pt-rBR`.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct LocaleList(Vec<Locale>);

/// What an app's `android:localeConfig` says, if it names a default locale.
#[derive(Debug, Clone)]
pub struct DeclaredLocales {
    /// The locale of the values that have none.
    pub default: Config,
    pub supported: LocaleList,
}

impl LocaleList {
    /// The locales of those configurations that have one, each once.
    pub fn of<'a>(configs: impl IntoIterator<Item = &'a Config>) -> Self {
        let mut locales = Vec::new();
        for locale in configs.into_iter().map(Config::locale).filter(Locale::is_set) {
            if !locales.contains(&locale) {
                locales.push(locale);
            }
        }
        Self(locales)
    }

    /// Each locale as a configuration with no other qualifier.
    pub fn configs(&self) -> Vec<Config> {
        self.0.iter().map(|locale| Config::default().with_locale(locale)).collect()
    }

    /// Whether there is no locale but those that compilers make up.
    pub fn has_only_pseudo_locales(&self) -> bool {
        self.0.iter().all(is_pseudo)
    }

    /// The first of these that an app with the locales `available` has, or else the first of all. Every app is taken to
    /// have English, unless it has no locale at all. From `LocaleList.getFirstMatchWithEnglishSupported`.
    pub fn first_match(&self, available: &Self, level: ApiLevel) -> Self {
        let english = Locale { language: ENGLISH, ..Locale::default() };
        let is_available = |wanted: &&Locale| available.0.iter().chain([&english]).any(|it| serves(it, wanted, level));
        let found = if available.has_only_pseudo_locales() { None } else { self.0.iter().find(is_available) };
        Self(found.or(self.0.first()).into_iter().copied().collect())
    }

    /// Those of these that an app with the locales `supported` has. From `LocaleList.getIntersection`.
    pub fn all_matches(&self, supported: &Self, level: ApiLevel) -> Self {
        let is_supported = |wanted: &Locale| supported.0.iter().any(|it| serves(it, wanted, level));
        Self(self.0.iter().copied().filter(is_supported).collect())
    }
}

/// `LocaleList.matchesLanguageAndScript`.
fn serves(supported: &Locale, wanted: &Locale, level: ApiLevel) -> bool {
    // An APK's locales are listed with `fil` for `tl`.
    let language = |locale: &Locale| if locale.language == TAGALOG { FILIPINO } else { locale.language };
    if supported == wanted {
        return true;
    }
    if language(supported) != language(wanted) || is_pseudo(supported) || is_pseudo(wanted) {
        return false;
    }
    let supported = supported.with_likely_script(level);
    if supported.has_script() {
        supported.script == wanted.with_likely_script(level).script
    } else {
        supported.region == NO_CODE || supported.region == wanted.region
    }
}

fn is_pseudo(locale: &Locale) -> bool {
    matches!((&locale.language, &locale.region), (b"en", b"XA") | (b"ar", b"XB"))
}

impl LocaleList {
    /// Reads a device that has a list in the locale's place, such as `mcc310-es-MX,fr-land-v29`. The configuration that is
    /// returned has no locale.
    pub fn parse_with_device(text: &str) -> Result<(Self, Config), Error> {
        let pieces = text.split(',').map(str::parse).collect::<Result<Vec<Config>, Error>>()?;
        let mut device = Config::default();
        for piece in &pieces {
            if !piece.has_locale() {
                bail!(InvalidArgument, "a comma stands between two locales, and `{piece}` has none");
            }
            device = device.completed_by(piece);
            if piece.completed_by(&device) != device.with_locale_of(piece) {
                bail!(InvalidArgument, "`{piece}` contradicts the qualifiers before it");
            }
        }
        Ok((Self::of(&pieces), device))
    }
}

impl FromStr for LocaleList {
    type Err = Error;

    fn from_str(list: &str) -> Result<Self, Error> {
        let mut locales = Vec::new();
        for name in list.split(',').map(str::trim) {
            let locale = parse_locale(name).ok_or_else(|| {
                error!(InvalidArgument, "`{name}` is not a locale, such as `fr`, `es-MX` or `sr-Latn`")
            })?;
            if locales.contains(&locale) {
                bail!(InvalidArgument, "`{name}` is in the list twice");
            }
            locales.push(locale);
        }
        Ok(Self(locales))
    }
}

/// Reads a locale as a folder's name has it, or as a language tag.
fn parse_locale(name: &str) -> Option<Locale> {
    match Config::parse(name) {
        // `fr-land` would pass for a tag with a script.
        Ok(config) if !config.has_locale() || config != config.locale_alone() => None,
        Ok(config) => Some(config.locale()),
        Err(_) => Locale::from_subtags(name.to_ascii_lowercase().split('-')),
    }
}

impl Config {
    /// The same with the locale of `other`.
    pub(crate) fn with_locale_of(&self, other: &Self) -> Self {
        self.with_locale(&other.locale())
    }

    /// The device with `tl` in place of `fil`, if its version asks for that when the APKs have the locales `available`.
    pub(crate) fn with_tagalog_if_needed(&self, available: impl FnOnce() -> LocaleList, level: ApiLevel) -> Self {
        let locale = self.locale();
        let is_needed = locale.language == FILIPINO
            && level.has(Behaviour::TagalogForFilipino)
            && !level.has(Behaviour::TagalogIsFilipino)
            && available().0.iter().all(|it| it.language != FILIPINO);
        if is_needed { self.with_locale(&Locale { language: TAGALOG, ..locale }) } else { self.clone() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn list(names: &str) -> LocaleList {
        names.parse().unwrap()
    }

    #[test]
    fn an_app_takes_the_first_locale_that_it_has() {
        for (wanted, available, expected) in [
            ("de-CH,es-MX,fr", "fr,es-ES", "es-MX"),
            ("de,en-GB,fr", "fr", "en-GB"),
            ("zh-TW,fr", "zh,fr", "fr"),
            ("de,fil-PH", "tl", "fil-PH"),
            ("de,it", "fr", "de"),
            ("de,en", "en-XA,ar-XB", "de"),
            ("ar,fr", "ar-XB,fr", "fr"),
        ] {
            assert_eq!(list(wanted).first_match(&list(available), ApiLevel::new(24)), list(expected), "{wanted}");
        }
    }

    #[test]
    fn a_list_may_stand_in_a_devices_name() {
        let (locales, device) = LocaleList::parse_with_device("mcc310-es-MX,b+ast,fr-rCA-land-v29").unwrap();
        assert_eq!((locales, device.to_string()), (list("es-MX,ast,fr-CA"), "mcc310-land-v29".to_owned()));
        for wrong in ["fr,land", "fr,", "fr-port,de-land"] {
            assert!(LocaleList::parse_with_device(wrong).is_err(), "{wrong}");
        }
    }

    #[test]
    fn a_list_holds_only_locales_and_each_once() {
        assert_eq!(list("es-MX, sr-Latn,es-419"), list("es-rMX,b+sr+Latn,b+es+419"));
        for wrong in ["", "fr,", "fr-land", "night", "fr,fr", "es_MX"] {
            assert!(wrong.parse::<LocaleList>().is_err(), "{wrong}");
        }
    }
}
