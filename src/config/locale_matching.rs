//! Which locales a device accepts, and which of them it prefers.

use std::cmp::{Ordering, Reverse};

use super::behaviour::{ApiLevel, Behaviour};
use super::cldr::{self, Family};
use super::locale::{Code, Locale, NO_CODE, Script, pack};

pub(super) const ENGLISH: Code = *b"en";
pub(super) const TAGALOG: Code = *b"tl";
pub(super) const FILIPINO: Code = pack(*b"fil", b'a');
const SPANISH: Code = *b"es";

const LATIN: Script = *b"Latn";

const UNITED_STATES: Code = *b"US";
const MEXICO: Code = *b"MX";
const LATIN_AMERICA: Code = pack(*b"419", b'0');
const WORLD: Code = pack(*b"001", b'0');

/// In these, `device` is a locale that has been through [`Locale::with_likely_script`] for the same `level`.
impl Locale {
    /// Fills in the script if there is none and the language implies one. Before Android 7 no language does.
    pub fn with_likely_script(self, level: ApiLevel) -> Self {
        if self.has_script() || !level.has(Behaviour::LocaleFallback) {
            return self;
        }
        Self { script: cldr::likely_script(self.language, self.region, level).unwrap_or_default(), ..self }
    }

    pub fn matches(&self, device: &Self, level: ApiLevel) -> bool {
        if !self.is_set() {
            return true;
        }
        let has_its_region = self.region == NO_CODE || self.region == device.region;
        if !level.has(Behaviour::LocaleFallback) {
            return has_its_region && (self.language == NO_CODE || self.language == device.language);
        }
        if !same_language(self.language, device.language, level) {
            return false;
        }
        let ours = self.with_likely_script(level);
        if ours.has_script() && device.has_script() { ours.script == device.script } else { has_its_region }
    }

    /// Whether a device older than Android 7 prefers this locale to `other`. `None` leaves it to lesser qualifiers.
    ///
    /// It takes the one that states more, and looks only at each part's first letter. So a device in `sr-Latn` takes
    /// whichever of `sr-Cyrl` and `sr-Latn` comes later.
    pub fn states_more_than(&self, other: &Self, device: &Self, level: ApiLevel) -> Option<bool> {
        let initials = |locale: &Self| [locale.language[0], locale.region[0], locale.script[0], locale.variant[0]];
        let (ours, theirs, wanted) = (initials(self), initials(other), initials(device));
        let known_parts = if level.has(Behaviour::ScriptsAndVariants) { 4 } else { 2 };
        let deciding = (0..known_parts).find(|&part| ours[part] != theirs[part] && wanted[part] != 0)?;
        Some(ours[deciding] != 0)
    }

    /// For Android 7 and later. Both must match the device, so each has either its language or none.
    pub fn is_better_than(&self, other: &Self, device: &Self, level: ApiLevel) -> bool {
        if !self.is_set() && !other.is_set() {
            return false;
        }
        if !same_language(self.language, other.language, level) {
            return if self.language == NO_CODE {
                !other.beats_no_locale(device, level)
            } else {
                self.beats_no_locale(device, level)
            };
        }
        let variant_counts = device.variant[0] != 0 || level.has(Behaviour::AbsentVariantCounts);
        let exactness = |locale: &Self| {
            let variant = variant_counts && locale.variant == device.variant;
            let digits = level.has(Behaviour::NumberingSystems) && locale.numbering_system == device.numbering_system;
            (variant, digits, locale.language == device.language)
        };
        let by_region = compare_regions(self.region, other.region, device, level);
        by_region.then_with(|| exactness(self).cmp(&exactness(other))).is_gt()
    }

    /// Apps keep US English in their default folders, so there it beats the English of other countries.
    fn beats_no_locale(&self, device: &Self, level: ApiLevel) -> bool {
        let english = Family { language: ENGLISH, script: LATIN, level };
        let is_american = |region| english.lineage(region).all(|ancestor| ancestor != WORLD);
        if device.language != ENGLISH {
            true
        } else if device.region == UNITED_STATES {
            matches!(self.region, NO_CODE | UNITED_STATES)
        } else {
            !is_american(device.region) || is_american(self.region)
        }
    }
}

fn same_language(a: Code, b: Code, level: ApiLevel) -> bool {
    a == b || (matches!((a, b), (TAGALOG, FILIPINO) | (FILIPINO, TAGALOG)) && level.has(Behaviour::TagalogIsFilipino))
}

/// Greater if `a` is the better region for the device.
fn compare_regions(a: Code, b: Code, device: &Locale, level: ApiLevel) -> Ordering {
    if a == b {
        return Ordering::Equal;
    }
    let family = Family { language: device.language, script: device.script, level };
    let steps_from_device = |region| family.lineage(device.region).position(|ancestor| ancestor == region);
    // A lower key is a better region. For a device in `es-AR`, its ancestors (`es-419`, then `es`) come first. Other
    // regions follow by their distance in the tree, and of those equally far, one that represents the language wins.
    let remoteness = |region: Code| {
        let mut lineage = family.lineage(region).enumerate();
        let (up, down) =
            lineage.find_map(|(up, ancestor)| Some((up, steps_from_device(ancestor)?))).unwrap_or_default();
        (up > 0, up + down, Reverse(family.is_represented_by(region)), region)
    };
    // `es-MX` and `es-US` count as `es-419`, unless they are being compared with `es-419` or with each other.
    let stand_in = |region, rival| match (family.language, region, rival) {
        (_, _, MEXICO | UNITED_STATES | LATIN_AMERICA) => region,
        (SPANISH, MEXICO | UNITED_STATES, _) if level.has(Behaviour::LatinAmericanStandIns) => LATIN_AMERICA,
        _ => region,
    };
    remoteness(stand_in(b, a)).cmp(&remoteness(stand_in(a, b)))
}
