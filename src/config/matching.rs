//! How each version of Android chooses among configurations: `ResTable_config`'s `match` and `isBetterThan`.

use std::cmp::Ordering;

use super::field::{self, Field};
use super::locale::{self, Locale};
use super::qualifier::{self, DENSITY_ANY, DENSITY_MEDIUM, KEYS_EXPOSED, KEYS_SOFT, SIZE_NORMAL};
use super::{ApiLevel, Behaviour, Config};

/// The configuration of a device, ready to be compared with many others.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Device {
    config: Config,
    /// With its script worked out.
    locale: Locale,
    level: ApiLevel,
}

impl Device {
    /// A qualifier that `config` leaves unset accepts only values that leave it unset too, the version included.
    /// The version also chooses the rules.
    pub fn new(config: Config) -> Self {
        let level = ApiLevel::new(config.sdk_version());
        Self { locale: config.locale().with_likely_script(level), level, config }
    }

    /// A device that follows the latest rules whatever its version.
    pub fn with_latest_rules(config: Config) -> Self {
        Self::new(config).following(ApiLevel::LATEST)
    }

    /// The same device with the rules of another version.
    pub fn following(self, level: ApiLevel) -> Self {
        Self { locale: self.config.locale().with_likely_script(level), level, ..self }
    }

    /// The version of Android whose rules it follows.
    pub fn level(&self) -> ApiLevel {
        self.level
    }

    /// The configuration that it was made from.
    pub fn config(&self) -> &Config {
        &self.config
    }

    /// Whether its version knows the qualifier that sets a field.
    fn reads(&self, field: Field) -> bool {
        self.level.has(match field {
            field::UI_MODE_TYPE | field::NIGHT => Behaviour::UiModes,
            field::SMALLEST_WIDTH_DP | field::WIDTH_DP | field::HEIGHT_DP => Behaviour::SizesInDp,
            field::LAYOUT_DIRECTION => Behaviour::LayoutDirections,
            field::ROUND => Behaviour::RoundScreens,
            field::WIDE_COLOR | field::HDR => Behaviour::ColorModes,
            field::GENDER => Behaviour::Genders,
            _ => return true,
        })
    }
}

/// What settled a comparison between two configurations.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Decision {
    pub is_better: bool,
    /// Such as `density` or `night mode`.
    pub qualifier: &'static str,
}

/// What a device accepts in one field, and what it prefers. It always accepts zero.
#[derive(Clone, Copy)]
enum Rule {
    /// Only its own value.
    Exact,
    /// The greatest value that isn't above its own.
    AtMost,
    /// For a width or a height. It accepts as `AtMost` does, and prefers the greatest sum of this field and the given
    /// one, which is the other side of the screen.
    Side(Field),
    /// As `AtMost`, with unset ranking just below `normal`.
    SizeClass,
    /// Any, since images can be scaled.
    Density,
    /// As `Exact`, but a soft keyboard is an exposed one too.
    Keys,
    /// As `AtMost` within the device's own major version, and any within an earlier one. `v0.1` is no version.
    MinorVersion,
}

const ABOVE_LOCALE: [(Field, Rule); 2] = [(field::MCC, Rule::Exact), (field::MNC, Rule::Exact)];

/// From the most important down.
const BELOW_LOCALE: [(Field, Rule); 23] = [
    (field::GENDER, Rule::Exact),
    (field::LAYOUT_DIRECTION, Rule::Exact),
    (field::SMALLEST_WIDTH_DP, Rule::AtMost),
    (field::WIDTH_DP, Rule::Side(field::HEIGHT_DP)),
    (field::HEIGHT_DP, Rule::Side(field::WIDTH_DP)),
    (field::SIZE_CLASS, Rule::SizeClass),
    (field::LONG, Rule::Exact),
    (field::ROUND, Rule::Exact),
    (field::WIDE_COLOR, Rule::Exact),
    (field::HDR, Rule::Exact),
    (field::ORIENTATION, Rule::Exact),
    (field::UI_MODE_TYPE, Rule::Exact),
    (field::NIGHT, Rule::Exact),
    (field::DENSITY, Rule::Density),
    (field::TOUCHSCREEN, Rule::Exact),
    (field::KEYS_HIDDEN, Rule::Keys),
    (field::NAV_HIDDEN, Rule::Exact),
    (field::KEYBOARD, Rule::Exact),
    (field::NAVIGATION, Rule::Exact),
    (field::WIDTH, Rule::Side(field::HEIGHT)),
    (field::HEIGHT, Rule::Side(field::WIDTH)),
    (field::SDK_VERSION, Rule::AtMost),
    (field::MINOR_VERSION, Rule::MinorVersion),
];

impl Config {
    /// Whether the device could use a value of this configuration.
    pub(crate) fn matches(&self, device: &Device) -> bool {
        self.mismatch(device).is_none()
    }

    /// The most important qualifier that rules this configuration out, such as `locale` or `orientation`.
    pub(crate) fn mismatch(&self, device: &Device) -> Option<&'static str> {
        let refused = |rules: &[(Field, Rule)]| {
            let found = rules.iter().find(|&&(field, rule)| !rule.accepts(field, self, device));
            found.map(|&(field, _)| qualifier::title_of(field))
        };
        if let Some(title) = refused(&ABOVE_LOCALE) {
            return Some(title);
        }
        if !self.locale().matches(&device.locale, device.level) {
            return Some(locale::TITLE);
        }
        refused(&BELOW_LOCALE)
    }

    /// Whether this one displaces `other` as the best so far. Both must match the device.
    ///
    /// As on Android, two configurations can each be better than the other, so try candidates in the table's order.
    pub(crate) fn is_better_than(&self, other: &Self, device: &Device) -> bool {
        self.decide(other, device).is_some_and(|decision| decision.is_better)
    }

    /// [`Config::is_better_than`], with the reason. `None` if the device has no preference.
    pub(crate) fn decide(&self, other: &Self, device: &Device) -> Option<Decision> {
        let by_lesser_qualifiers = || self.decide_by(&BELOW_LOCALE, other, device);
        let by_locale = |is_better| Some(Decision { is_better, qualifier: locale::TITLE });
        self.decide_above_locale(other, device).or_else(|| {
            let (ours, theirs) = (self.locale(), other.locale());
            if !device.level.has(Behaviour::LocaleFallback) {
                return match ours.states_more_than(&theirs, &device.locale, device.level) {
                    Some(is_better) => by_locale(is_better),
                    None => by_lesser_qualifiers(),
                };
            }
            if ours.is_better_than(&theirs, &device.locale, device.level) {
                return by_locale(true);
            }
            // Android doesn't stop at a worse locale: a lesser qualifier can still win.
            match by_lesser_qualifiers() {
                won @ Some(Decision { is_better: true, .. }) => won,
                _ if theirs.is_better_than(&ours, &device.locale, device.level) => by_locale(false),
                lost_or_tied => lost_or_tied,
            }
        })
    }

    /// [`Config::decide`], by only those qualifiers that count for more than the locale.
    pub(crate) fn decide_above_locale(&self, other: &Self, device: &Device) -> Option<Decision> {
        self.decide_by(&ABOVE_LOCALE, other, device)
    }

    fn decide_by(&self, rules: &[(Field, Rule)], other: &Self, device: &Device) -> Option<Decision> {
        rules.iter().find_map(|&(field, rule)| {
            let is_better = rule.prefers(field, self, other, device)?;
            Some(Decision { is_better, qualifier: qualifier::title_of(field) })
        })
    }

    /// Devices on which values of the two configurations would compete. Each has only the qualifiers that the two ask
    /// for, with the locale and the density of one or the other. Empty if they exclude each other, as `port` and `land`
    /// do.
    pub(crate) fn common_devices(&self, other: &Self) -> Vec<Device> {
        let mut devices = Vec::new();
        for first in [self, other] {
            let fields = ABOVE_LOCALE.iter().chain(&BELOW_LOCALE).map(|&(field, _)| field);
            let joined = fields.fold(first.clone(), |config, it| config.with(it, self.get(it).max(other.get(it))));
            // Try a normal screen as well: there a value with no size qualifier beats one for `small`.
            let size = joined.get(field::SIZE_CLASS);
            for config in [size, size.max(SIZE_NORMAL)].map(|size| joined.with(field::SIZE_CLASS, size)) {
                for density in [self.get(field::DENSITY), other.get(field::DENSITY)] {
                    devices.push(Device::with_latest_rules(config.with(field::DENSITY, density)));
                }
            }
        }
        devices.retain(|device| self.matches(device) && other.matches(device));
        devices
    }
}

impl Rule {
    fn accepts(self, field: Field, config: &Config, device: &Device) -> bool {
        let (value, actual) = (config.get(field), device.config.get(field));
        match self {
            _ if value == 0 || !device.reads(field) => true,
            Self::MinorVersion if !device.level.has(Behaviour::OrderedMinorVersions) => value == actual,
            Self::MinorVersion if config.sdk_version() == 0 => false,
            _ if value == actual => true,
            Self::Exact => false,
            Self::AtMost | Self::Side(_) | Self::SizeClass => value < actual,
            Self::Density => true,
            Self::Keys => (value, actual) == (KEYS_EXPOSED, KEYS_SOFT),
            Self::MinorVersion => value < actual || config.sdk_version() < device.config.sdk_version(),
        }
    }

    /// Whether the device prefers `a` to `b`. `None` leaves it to the next field.
    fn prefers(self, field: Field, a: &Config, b: &Config, device: &Device) -> Option<bool> {
        let (ours, theirs, actual) = (a.get(field), b.get(field), device.config.get(field));
        if ours == theirs || !device.reads(field) {
            return None;
        }
        let order = match self {
            Self::Exact | Self::AtMost | Self::MinorVersion => ours.cmp(&theirs),
            Self::Side(side) => (ours + a.get(side)).cmp(&(theirs + b.get(side))),
            Self::SizeClass => {
                let effective = |size| if size == 0 && actual >= SIZE_NORMAL { SIZE_NORMAL } else { size };
                let rank = |size| (effective(size), size);
                rank(ours).cmp(&rank(theirs))
            }
            Self::Density => return Some(prefers_density(ours, theirs, actual, device.level)),
            Self::Keys => (ours == actual, ours).cmp(&(theirs == actual, theirs)),
        };
        if order == Ordering::Equal { None } else { Some(order.is_gt()) }
    }
}

/// `anydpi` first, then the least density that needs no scaling up, then the greatest.
fn prefers_density(ours: u32, theirs: u32, actual: u32, level: ApiLevel) -> bool {
    if level.has(Behaviour::AnyDensity) && (ours == DENSITY_ANY || theirs == DENSITY_ANY) {
        return ours == DENSITY_ANY;
    }
    let actual = if actual == DENSITY_ANY { DENSITY_MEDIUM } else { actual };
    let [ours, theirs, actual] =
        [ours, theirs, actual].map(|density| i64::from(if density == 0 { DENSITY_MEDIUM } else { density }));
    let (low, high) = (ours.min(theirs), ours.max(theirs));
    let smaller_is_enough = if actual >= high {
        false
    } else if low >= actual {
        true
    } else {
        // Older versions weigh the two, and count scaling up as twice as bad as scaling down.
        !level.has(Behaviour::AlwaysScalingDown) && (2 * low - actual) * high > actual * actual
    };
    // An unset density counts as `mdpi`, so the two can be equal here. Android reports no tie for that: the result is
    // the same whichever of them is `ours`.
    if smaller_is_enough { ours < theirs } else { ours >= theirs }
}
