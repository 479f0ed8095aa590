use proptest::collection::vec;
use proptest::prelude::*;

use super::config;
use crate::config::{Config, Dimensions, LocaleStyle, qualifier};

/// Bytes at their offsets in the body.
type Patches<'a> = &'a [(usize, &'a [u8])];

fn patched(patches: Patches) -> Config {
    let mut body = [0; 80];
    for &(offset, bytes) in patches {
        body[offset..][..bytes.len()].copy_from_slice(bytes);
    }
    Config::from_bytes(&body)
}

#[track_caller]
fn assert_names(cases: &[(&str, Patches)]) {
    for &(name, patches) in cases {
        assert_eq!(patched(patches).to_string(), name);
        assert_eq!(config(name).body(), patched(patches).body(), "{name}");
    }
}

#[test]
fn names_give_the_bytes_that_aapt2_writes() {
    assert_names(&[
        ("default", &[]),
        ("mcc001-mnc00", &[(0, &[1, 0, 0xff, 0xff])]),
        ("mcc310-mnc4", &[(0, &[0x36, 1, 4])]),
        ("pt-rPT", &[(4, b"ptPT")]),
        ("b+ast+ES", &[(4, b"\xce\x40ES")]),
        ("b+car", &[(4, b"\xc4\x02")]),
        ("car", &[(25, &[3])]),
        ("b+es+419", &[(4, b"es\xa4\x24")]),
        ("b+es+419+latn", &[(4, b"es\xa4\x24"), (36, b"latn")]),
        ("b+sr+Cyrl+RS", &[(4, b"srRS"), (32, b"Cyrl")]),
        ("b+de+1901", &[(4, b"de"), (36, b"1901")]),
        ("b+en+US+POSIX", &[(4, b"enUS"), (36, b"posix")]),
        ("b+ca+ES+valencia", &[(4, b"caES"), (36, b"valencia")]),
        ("fr-feminine", &[(4, b"fr"), (15, &[2])]),
        ("ldrtl-xlarge-notlong", &[(24, &[0x94])]),
        ("sw600dp-w720dp-h480dp", &[(26, &[0x58, 2, 0xd0, 2, 0xe0, 1])]),
        ("round-widecg-highdr", &[(44, &[2, 0x0a])]),
        ("land-vrheadset-night", &[(8, &[2]), (25, &[0x27])]),
        ("tvdpi", &[(10, &[0xd5])]),
        ("534dpi", &[(10, &[0x16, 2])]),
        ("anydpi", &[(10, &[0xfe, 0xff])]),
        ("finger-keyssoft-12key-navhidden-dpad", &[(9, &[3]), (12, &[3, 2, 0x0b])]),
        ("640x480-v35", &[(16, &[0x80, 2, 0xe0, 1, 35])]),
    ]);
}

#[test]
fn what_aapt2_cannot_build_has_a_name_too() {
    assert_names(&[
        ("mcc9460", &[(0, &[0xf4, 0x24])]),
        ("b+ar+u+nu+latn", &[(4, b"ar"), (49, b"latn")]),
        ("largeui", &[(25, &[14])]),
        ("v36.1", &[(20, &[36, 0, 1])]),
        ("ja-hdpi-v4-vendor36x02", &[(4, b"ja"), (10, &[240]), (20, &[4]), (32, &[2])]),
        ("night-vendor29x88", &[(25, &[0xa8])]),
        ("vendor10x5553", &[(6, b"US")]),
        ("en-vendor10x7573", &[(4, b"enus")]),
        ("en-vendor40x6c61746e", &[(4, b"en"), (36, b"latn")]),
        ("vendor20xe0018002", &[(16, &[0xe0, 1, 0x80, 2])]),
        ("vendor50x01000002_74xff", &[(46, &[1, 0, 0, 2]), (70, &[0xff])]),
    ]);
}

#[test]
fn a_computed_script_is_no_part_of_the_configuration() {
    assert_eq!(patched(&[(4, b"sr"), (32, b"Cyrl"), (48, &[1])]), config("sr"));
    assert_eq!(patched(&[(4, b"sr"), (32, &[2]), (48, &[1])]).to_string(), "sr-vendor36x02_52x01");
}

#[test]
fn legacy_style_is_used_only_where_it_is_unambiguous() {
    for (name, legacy) in [("b+ast+ES", "ast-rES"), ("b+fil-land", "fil-land")] {
        assert_eq!(config(name).name(LocaleStyle::Legacy), legacy);
    }
    for name in ["b+car", "b+car+VE", "b+any", "b+es+419", "b+ast+Latn", "pt-rBR"] {
        assert_eq!(config(name).name(LocaleStyle::Legacy), name);
    }
}

#[test]
fn other_tools_spellings_are_read() {
    for (spelling, name) in [
        ("", "default"),
        ("PT-rbr-LAND", "pt-rBR-land"),
        ("b+PT+br", "pt-rBR"),
        ("ast-rES", "b+ast+ES"),
        ("car-rVE-car", "b+car+VE-car"),
        ("es-r419", "b+es+419"),
        ("mcc1-mnc004", "mcc001-mnc4"),
        ("mnc65535", "mnc00"),
        ("160dpi", "mdpi"),
        ("any-sw0dp-land", "land"),
    ] {
        assert_eq!(config(spelling).to_string(), name);
    }
}

#[test]
fn mistakes_get_advice() {
    for (name, message, help) in [
        ("nigth", "unknown qualifier `nigth`", "`night`"),
        ("fr-xhpdi", "unknown qualifier `xhpdi`", "`xhdpi`"),
        ("landscape", "unknown qualifier", "`land`"),
        ("sw600", "unknown qualifier", "`sw600dp`"),
        ("480x640", "unknown qualifier", "`640x480`"),
        ("pt-BR", "both set the locale", "`pt-rBR`"),
        ("pt-BR-land", "both set the locale", "`pt-rBR-land`"),
        ("mcc310-pt_BR", "unknown qualifier", "`mcc310-pt-rBR`"),
        ("zh-Hans-CN", "unknown qualifier `hans`", "`b+zh+Hans+CN`"),
        ("es-419", "unknown qualifier", "`b+es+419`"),
        ("fr-lnd", "both set the locale", "`land`"),
        ("hdpi-fr-rCA", "the locale `fr-rca` must come before the density `hdpi`", "`fr-rCA-hdpi`"),
        ("land-", "empty", "`-`"),
        ("b+en+", "not a locale", "b+language"),
        ("hdpi-ERR0", "Apktool", "decode the APK"),
        ("unk0A1B2C3D", "Apktool", "decode the APK"),
        ("vendor36x0", "not a vendor suffix", "vendor36x02"),
    ] {
        let error = Config::parse(name).unwrap_err();
        assert!(error.message.contains(message), "{name}: {error}");
        assert!(error.help.as_ref().is_some_and(|text| text.contains(help)), "{name}: {error}");
    }
    for name in ["land-port", "v65536", "v+1", "mcc000", "land-vendor12x01", "vendor3x01", "vendor40x01_36x01"] {
        assert!(Config::parse(name).is_err(), "{name}");
    }
}

#[test]
fn qualifiers_imply_the_versions_that_aapt2_adds() {
    for (name, version) in [
        ("fr-ldrtl-land", 0),
        ("hdpi", 4),
        ("large-night", 8),
        ("h480dp", 13),
        ("anydpi", 21),
        ("notround", 23),
        ("vrheadset", 26),
        ("neuter-lowdr", 34),
    ] {
        assert_eq!(config(name).implied_sdk_version(), version, "{name}");
    }
    assert_eq!(config("land-v36.1-vendor70x01").with_sdk_version(0), config("land-vendor70x01"));
}

#[test]
fn chunks_sort_as_aapt2_writes_them() {
    let order = "default w1dp sw1dp car vrheadset night widecg lowdr round large long ldrtl v36 640x480 qwerty land anydpi \
                 neuter feminine-land b+car b+ast fr fr-land fr-neuter b+fr+Latn b+es+419 pt-rPT mcc310 mnc1";
    let configs: Vec<Config> = order.split(' ').map(config).collect();
    for [a, b] in configs.array_windows() {
        assert!(a.android_cmp(b).is_lt() && b.android_cmp(a).is_gt(), "{a} < {b}");
    }
}

#[test]
fn differences_are_androids_bits() {
    for (a, b, bits, text) in [
        ("fr-hdpi", "de", 0x104, "locale|density"),
        ("b+sr+Latn", "sr", 0x4, "locale"),
        ("w600dp-navhidden", "", 0x220, "keyboardHidden|screenSize"),
        ("neuter-ldrtl-highdr", "", 0x3_4000, "layoutDirection|colorMode|grammaticalGender"),
        ("vendor70x01", "", 0, "none"),
    ] {
        let diff = config(a).diff(&config(b));
        assert_eq!((diff.bits(), diff.to_string().as_str()), (bits, text));
    }
    assert!("locale|dpi".parse::<Dimensions>().is_err());
}

#[test]
fn aapt_names_keep_its_quirks() {
    for (name, printed) in [
        ("default", ""),
        ("mcc001-mnc00-b+es+419-feminine", "mcc1-mnc65535-es-r419"),
        ("b+en+US+POSIX-hdpi-v4", "b+en+US+posix-hdpi-v4"),
        ("large-hugeui", "large-uiModeType=3"),
        ("vendor29x30", "uiModeNight=48"),
    ] {
        assert_eq!(config(name).aapt_name(), printed);
    }
}

/// A name as a person or aapt2 would write it.
fn realistic_name() -> impl Strategy<Value = String> {
    let locale = "([a-z]{2}(-r[A-Z]{2})?|b\\+[a-z]{2,3}(\\+[A-Z][a-z]{3})?(\\+[A-Z]{2}|\\+[0-9]{3})?\
                  (\\+[a-z0-9]{5,8})?(\\+u\\+nu\\+[a-z]{3,8})?)?";
    let value = prop_oneof![6 => Just(0), 2 => 1..8u32, 1 => 1..1000u32];
    (locale, vec(value, qualifier::ALL.len())).prop_map(|(locale, values)| {
        let mut parts: Vec<_> =
            qualifier::ALL.iter().zip(values).map(|(qualifier, value)| qualifier.name(value)).collect();
        parts.insert(qualifier::BEFORE_LOCALE, Some(locale).filter(|locale| !locale.is_empty()));
        parts.into_iter().flatten().collect::<Vec<_>>().join("-")
    })
}

/// Noise, or a realistic configuration with a few bytes changed.
fn any_config() -> impl Strategy<Value = Config> {
    let byte = prop_oneof![any::<u8>(), 0..3u8, b'a'..=b'z', b'A'..=b'Z'];
    let damaged = (realistic_name(), vec((0..70usize, byte), 0..4)).prop_map(|(name, changes)| {
        let mut body = config(&name).body().to_vec();
        body.resize(70, 0);
        changes.into_iter().for_each(|(offset, byte)| body[offset] = byte);
        body
    });
    prop_oneof![1 => vec(any::<u8>(), 0..100), 3 => damaged].prop_map(|body| Config::from_bytes(&body))
}

proptest! {
    #![proptest_config(crate::seeded(3000))]

    // Since the name is read back in another case, no two configurations share a folder on any file system.
    #[test]
    fn every_configuration_has_a_portable_name_of_its_own(original in any_config()) {
        for style in [LocaleStyle::Bcp47, LocaleStyle::Legacy] {
            let name = original.name(style);
            prop_assert!(name.chars().all(|c| c.is_ascii_alphanumeric() || "+-_.".contains(c)) && !name.ends_with('.'));
            prop_assert_eq!(&config(&name), &original);
            prop_assert_eq!(&config(&name.to_uppercase()), &original);
        }
        prop_assert_eq!(&Config::from_bytes(original.body()), &original);
    }

    #[test]
    fn ordinary_names_need_no_vendor_suffix(name in realistic_name()) {
        prop_assert!(!config(&name).to_string().contains("-vendor"));
    }

    #[test]
    fn any_text_is_refused_or_names_a_configuration(text in "(b\\+|vendor|mcc|sw|dp|en|rUS|[-+_.xvé0-9a-f]){0,9}") {
        if let Ok(parsed) = Config::parse(&text) {
            prop_assert_eq!(config(&parsed.to_string()), parsed);
        }
    }

    #[test]
    fn dimensions_survive_text(bits: u32) {
        prop_assert_eq!(Dimensions::from_bits(bits).to_string().parse::<Dimensions>()?.bits(), bits);
    }
}
