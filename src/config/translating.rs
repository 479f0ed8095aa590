//! What a translator needs to know of locales.

use super::cldr::{self, Family};
use super::locale::NO_CODE;
use super::{ApiLevel, Config, Device};

/// The locales that compilers make up for testing.
const PSEUDO_LOCALES: [&str; 3] = ["en-rXA", "ar-rXB", "en-rXC"];

impl Config {
    /// The same with no other qualifier than its locale.
    pub(crate) fn locale_alone(&self) -> Self {
        Self::default().with_locale_of(self)
    }

    pub(crate) fn has_pseudo_locale(&self) -> bool {
        PSEUDO_LOCALES.contains(&self.locale_name().as_str())
    }

    /// Whether this locale is `other`, or one that `other` falls back on: `es` and `es-419` serve `es-MX`, while `zh`
    /// doesn't serve `zh-TW`, which has another script.
    ///
    /// From Android 7 on a device that finds neither takes another region's text, such as `pt-PT` for `pt-BR`. That is
    /// not counted as a translation.
    pub(crate) fn locale_serves(&self, other: &Self) -> bool {
        if !self.has_locale() || !self.locale_alone().matches(&Device::new(other.locale_alone())) {
            return false;
        }
        let (ours, theirs) = (self.locale(), other.locale().with_likely_script(ApiLevel::LATEST));
        let family = Family { language: theirs.language, script: theirs.script, level: ApiLevel::LATEST };
        ours.region == NO_CODE || family.lineage(theirs.region).any(|region| region == ours.region)
    }

    /// For each of `zero`, `one`, `two`, `few`, `many` and `other`, whether the language has that form. `None` if CLDR has
    /// no rules for it.
    pub(crate) fn plural_forms(&self) -> Option<[bool; 6]> {
        let bits = cldr::plural_forms(self.locale().language)?;
        Some(std::array::from_fn(|at| bits & 1 << at != 0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn config(name: &str) -> Config {
        name.parse().unwrap()
    }

    #[test]
    fn a_locale_serves_its_regions_in_its_script() {
        for (ours, theirs, serves) in [
            ("es", "es-rMX", true),
            ("b+es+419", "es-rMX", true),
            ("es-land", "es", true),
            ("tl", "b+fil+PH", true),
            ("es-rUS", "es", false),
            ("pt-rPT", "pt-rBR", false),
            ("zh", "zh-rTW", false),
            ("sr", "b+sr+Latn", false),
            ("land", "en", false),
        ] {
            assert_eq!(config(ours).locale_serves(&config(theirs)), serves, "{ours} for {theirs}");
        }
    }

    #[test]
    fn languages_have_their_own_plural_forms() {
        let count = |name| config(name).plural_forms().map(|forms| forms.iter().filter(|has| **has).count());
        let counts = ["ja", "in", "b+ast+ES", "iw", "ru", "ar", "qq"].map(count);
        assert_eq!(counts, [Some(1), Some(1), Some(2), Some(3), Some(4), Some(6), None]);
    }
}
