//! Which locales a device accepts, and which of them it prefers.

use std::cmp::{Ordering, Reverse};

use super::cldr::{self, Family};
use super::locale::{Code, Locale, NO_CODE, pack};

const ENGLISH: Family = Family { language: *b"en", script: *b"Latn" };
const SPANISH: Code = *b"es";
const TAGALOG: Code = *b"tl";
const FILIPINO: Code = pack(*b"fil", b'a');

const UNITED_STATES: Code = *b"US";
const MEXICO: Code = *b"MX";
const LATIN_AMERICA: Code = pack(*b"419", b'0');
const WORLD: Code = pack(*b"001", b'0');

/// In these, `device` is a locale that has been through [`Locale::with_likely_script`].
impl Locale {
    /// Fills in the script if there is none and the language implies one.
    pub fn with_likely_script(self) -> Self {
        if self.has_script() {
            return self;
        }
        Self { script: cldr::likely_script(self.language, self.region).unwrap_or_default(), ..self }
    }

    pub fn matches(&self, device: &Self) -> bool {
        if !self.is_set() {
            return true;
        }
        if !same_language(self.language, device.language) {
            return false;
        }
        let ours = self.with_likely_script();
        if ours.has_script() && device.has_script() {
            ours.script == device.script
        } else {
            self.region == NO_CODE || self.region == device.region
        }
    }

    /// Both must match the device, so each has either its language or none.
    pub fn is_better_than(&self, other: &Self, device: &Self) -> bool {
        if !self.is_set() && !other.is_set() {
            return false;
        }
        if !same_language(self.language, other.language) {
            return if self.language == NO_CODE {
                !other.beats_no_locale(device)
            } else {
                self.beats_no_locale(device)
            };
        }
        let exactness = |locale: &Self| {
            let digits = locale.numbering_system == device.numbering_system;
            (locale.variant == device.variant, digits, locale.language == device.language)
        };
        compare_regions(self.region, other.region, device).then_with(|| exactness(self).cmp(&exactness(other))).is_gt()
    }

    /// Apps keep US English in their default folders, so there it beats the English of other countries.
    fn beats_no_locale(&self, device: &Self) -> bool {
        let is_american = |region| ENGLISH.lineage(region).all(|ancestor| ancestor != WORLD);
        if device.language != ENGLISH.language {
            true
        } else if device.region == UNITED_STATES {
            matches!(self.region, NO_CODE | UNITED_STATES)
        } else {
            !is_american(device.region) || is_american(self.region)
        }
    }
}

fn same_language(a: Code, b: Code) -> bool {
    a == b || matches!((a, b), (TAGALOG, FILIPINO) | (FILIPINO, TAGALOG))
}

/// Greater if `a` is the better region for the device.
fn compare_regions(a: Code, b: Code, device: &Locale) -> Ordering {
    if a == b {
        return Ordering::Equal;
    }
    let family = Family { language: device.language, script: device.script };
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
        (SPANISH, MEXICO | UNITED_STATES, _) => LATIN_AMERICA,
        _ => region,
    };
    remoteness(stand_in(b, a)).cmp(&remoteness(stand_in(a, b)))
}
