//! Every qualifier, described once: its bits, its spelling, and the Android version that it implies.

use super::field::{self, Field};

pub const DENSITY_MEDIUM: u32 = 160;
pub const DENSITY_ANY: u32 = 0xfffe;
const DENSITY_NONE: u32 = 0xffff;
/// Zero means unset, so the network code `00` is stored as this.
const MNC_ZERO: u32 = 0xffff;
pub const SIZE_NORMAL: u32 = 2;
pub const VR_HEADSET: u32 = 7;
pub const KEYS_EXPOSED: u32 = 1;
pub const KEYS_SOFT: u32 = 3;

pub struct Qualifier {
    /// What messages call it.
    pub title: &'static str,
    pub field: Field,
    /// The values that have names of their own.
    pub words: &'static [(&'static str, u32)],
    /// How a value that is not among `words` is written.
    number: Option<Number>,
    /// The `vN` that aapt2 adds to a folder with this qualifier.
    implies: u16,
}

#[derive(Clone, Copy)]
enum Number {
    /// `mcc001`
    Country,
    /// `mnc4`
    Network,
    /// `sw600dp`, with this prefix.
    Dp(&'static str),
    /// `534dpi`
    Dpi,
    /// `640x480`, the larger first.
    Pixels,
    /// `v21`, `v36.1`
    Version,
}

/// How many of [`ALL`] stand before the locale in a name.
pub const BEFORE_LOCALE: usize = 2;

/// In the order that a name lists them. The locale spans several fields, and has a module to itself.
pub const ALL: [Qualifier; 23] = [
    number("mobile country code", field::MCC, Number::Country),
    Qualifier { words: &[("mnc00", MNC_ZERO)], ..number("mobile network code", field::MNC, Number::Network) },
    words("grammatical gender", field::GENDER, &[("neuter", 1), ("feminine", 2), ("masculine", 3)]).implies(34),
    words("layout direction", field::LAYOUT_DIRECTION, &[("ldltr", 1), ("ldrtl", 2)]),
    number("smallest width", field::SMALLEST_WIDTH_DP, Number::Dp("sw")).implies(13),
    number("available width", field::WIDTH_DP, Number::Dp("w")).implies(13),
    number("available height", field::HEIGHT_DP, Number::Dp("h")).implies(13),
    words("screen size", field::SIZE_CLASS, SIZE_CLASSES).implies(4),
    words("screen aspect", field::LONG, &[("notlong", 1), ("long", 2)]).implies(4),
    words("screen shape", field::ROUND, &[("notround", 1), ("round", 2)]).implies(23),
    words("color gamut", field::WIDE_COLOR, &[("nowidecg", 1), ("widecg", 2)]).implies(26),
    words("dynamic range", field::HDR, &[("lowdr", 1), ("highdr", 2)]).implies(26),
    words("orientation", field::ORIENTATION, &[("port", 1), ("land", 2), ("square", 3)]),
    words("UI mode", field::UI_MODE_TYPE, UI_MODES).implies(8),
    words("night mode", field::NIGHT, &[("notnight", 1), ("night", 2)]).implies(8),
    Qualifier { words: DENSITIES, ..number("density", field::DENSITY, Number::Dpi) }.implies(4),
    words("touchscreen", field::TOUCHSCREEN, &[("notouch", 1), ("stylus", 2), ("finger", 3)]),
    words("keyboard availability", field::KEYS_HIDDEN, KEY_STATES),
    words("keyboard", field::KEYBOARD, &[("nokeys", 1), ("qwerty", 2), ("12key", 3)]),
    words("navigation availability", field::NAV_HIDDEN, &[("navexposed", 1), ("navhidden", 2)]),
    words("navigation", field::NAVIGATION, &[("nonav", 1), ("dpad", 2), ("trackball", 3), ("wheel", 4)]),
    number("screen dimensions", field::SCREEN_SIZE, Number::Pixels),
    number("version", field::VERSION, Number::Version),
];

const SIZE_CLASSES: &[(&str, u32)] = &[("small", 1), ("normal", SIZE_NORMAL), ("large", 3), ("xlarge", 4)];

const KEY_STATES: &[(&str, u32)] = &[("keysexposed", KEYS_EXPOSED), ("keyshidden", 2), ("keyssoft", KEYS_SOFT)];

const UI_MODES: &[(&str, u32)] = &[
    ("desk", 2),
    ("car", 3),
    ("television", 4),
    ("appliance", 5),
    ("watch", 6),
    ("vrheadset", VR_HEADSET),
    // MIUI's font scales.
    ("godzillaui", 11),
    ("smallui", 12),
    ("mediumui", 13),
    ("largeui", 14),
    ("hugeui", 15),
];

const DENSITIES: &[(&str, u32)] = &[
    ("ldpi", 120),
    ("mdpi", DENSITY_MEDIUM),
    ("tvdpi", 213),
    ("hdpi", 240),
    ("xhdpi", 320),
    ("xxhdpi", 480),
    ("xxxhdpi", 640),
    ("anydpi", DENSITY_ANY),
    ("nodpi", DENSITY_NONE),
];

/// What messages call the qualifier that sets a field.
pub fn title_of(field: Field) -> &'static str {
    ALL.iter().find(|qualifier| qualifier.field.contains(field)).map_or("", |qualifier| qualifier.title)
}

const fn words(title: &'static str, field: Field, words: &'static [(&'static str, u32)]) -> Qualifier {
    Qualifier { title, field, words, number: None, implies: 0 }
}

const fn number(title: &'static str, field: Field, number: Number) -> Qualifier {
    Qualifier { title, field, words: &[], number: Some(number), implies: 0 }
}

impl Qualifier {
    const fn implies(self, version: u16) -> Self {
        Self { implies: version, ..self }
    }

    /// `None` if the value is unset, or has no name.
    pub fn name(&self, value: u32) -> Option<String> {
        match self.words.iter().find(|&&(_, named)| named == value) {
            Some(&(word, _)) => Some(word.to_owned()),
            None if value == 0 => None,
            None => self.number?.name(value),
        }
    }

    /// Reads one lower-case part of a name.
    pub fn parse(&self, part: &str) -> Option<u32> {
        let named = self.words.iter().find(|&&(word, _)| word == part).map(|&(_, value)| value);
        named.or_else(|| self.number?.parse(part))
    }

    /// The first API level that knows this value of the qualifier, where aapt2 adds it to a folder's name; otherwise 0.
    pub fn implied_sdk_version(&self, value: u32) -> u16 {
        match (self.field, value) {
            (_, 0) => 0,
            (field::UI_MODE_TYPE, VR_HEADSET) => 26,
            (field::DENSITY, DENSITY_ANY) => 21,
            _ => self.implies,
        }
    }
}

impl Number {
    fn name(self, value: u32) -> Option<String> {
        let (low, high) = (value & 0xffff, value >> 16);
        Some(match self {
            Self::Country => format!("mcc{value:03}"),
            Self::Network => format!("mnc{value}"),
            Self::Dp(prefix) => format!("{prefix}{value}dp"),
            Self::Dpi => format!("{value}dpi"),
            Self::Pixels if low < high => return None,
            Self::Pixels => format!("{low}x{high}"),
            Self::Version if high == 0 => format!("v{low}"),
            Self::Version => format!("v{low}.{high}"),
        })
    }

    fn parse(self, part: &str) -> Option<u32> {
        let pair = |(low, high)| Some((decimal(low)?, decimal(high)?));
        let join = |(low, high): (u32, u32)| low | high << 16;
        match self {
            Self::Country => decimal(part.strip_prefix("mcc")?).filter(|&code| code != 0),
            Self::Network => decimal(part.strip_prefix("mnc")?).map(|code| if code == 0 { MNC_ZERO } else { code }),
            Self::Dp(prefix) => decimal(part.strip_prefix(prefix)?.strip_suffix("dp")?),
            Self::Dpi => decimal(part.strip_suffix("dpi")?).filter(|&dpi| dpi != 0),
            Self::Pixels => pair(part.split_once('x')?).filter(|(width, height)| width >= height).map(join),
            Self::Version => {
                let version = part.strip_prefix('v')?;
                pair(version.split_once('.').unwrap_or((version, "0"))).map(join)
            }
        }
    }
}

/// A 16-bit number in plain digits, with no sign.
pub fn decimal(digits: &str) -> Option<u32> {
    // Rust's parser would accept `+1`.
    if digits.starts_with('+') {
        return None;
    }
    digits.parse::<u16>().ok().map(u32::from)
}
