use super::config;
use crate::config::Device;
use crate::config::matching::Decision;

/// Each case is a device, the candidates, and the one that it picks from a table in aapt2's order.
#[track_caller]
fn assert_choices(cases: &[(&str, &str, &str)]) {
    for &(device_name, candidates, expected) in cases {
        let device = Device::new(config(device_name));
        let mut candidates: Vec<_> = candidates.split(' ').map(config).filter(|c| c.matches(&device)).collect();
        candidates.sort_by(|a, b| a.android_cmp(b));
        let best =
            candidates.into_iter().reduce(|best, next| if next.is_better_than(&best, &device) { next } else { best });
        assert_eq!(best, Some(config(expected)), "on {device_name}");
    }
}

#[test]
fn locales_fall_back_by_script_and_parent() {
    assert_choices(&[
        ("es-rMX", "default es es-rES b+es+419", "b+es+419"),
        ("es-rAR", "es es-rUS", "es-rUS"),
        ("es-rAR", "es-rUS es-rMX", "es-rMX"),
        ("zh-rHK", "default zh zh-rCN zh-rTW", "zh-rTW"),
        ("zh-rMO", "zh-rTW zh-rHK", "zh-rHK"),
        ("zh-rTW", "default zh", "default"),
        ("b+sr+Latn+RS", "sr sr-rRS b+sr+Latn", "b+sr+Latn"),
        ("pt-rAO", "pt pt-rBR pt-rPT", "pt-rPT"),
        ("de-rLU", "default de-rAT de-rDE", "de-rDE"),
        ("fr-rLU", "fr-rCA fr-rBE", "fr-rBE"),
        ("b+fil+PH", "default tl", "tl"),
        ("b+fil+PH", "b+fil tl", "b+fil"),
        ("b+qaa+US", "default b+qaa+GB", "default"),
        ("b+de+CH+1901", "de-rCH b+de+CH+1901", "b+de+CH+1901"),
        ("ar-rEG", "ar b+ar+u+nu+latn", "ar"),
        ("b+ar+EG+u+nu+latn", "ar b+ar+u+nu+latn", "b+ar+u+nu+latn"),
    ]);
}

#[test]
fn default_folders_count_as_us_english() {
    assert_choices(&[
        ("en-rUS", "default en-rGB en-rCA", "default"),
        ("en-rUS", "default en", "en"),
        ("en-rPR", "default en-rGB", "default"),
        ("en-rNZ", "default en-rAU en-rGB", "en-rGB"),
        ("en-rNZ", "en en-rGB b+en+001", "b+en+001"),
        ("en-rGB", "default en-rXA", "default"),
    ]);
}

#[test]
fn densities_scale_down_when_they_can() {
    assert_choices(&[
        ("xhdpi", "mdpi xhdpi xxhdpi", "xhdpi"),
        ("260dpi", "hdpi xxhdpi xxxhdpi", "xxhdpi"),
        ("xxxhdpi", "ldpi default hdpi", "hdpi"),
        ("xhdpi", "xhdpi anydpi", "anydpi"),
        ("xhdpi", "hdpi nodpi", "nodpi"),
        ("hdpi", "default mdpi", "mdpi"),
        ("ldpi", "default mdpi", "default"),
    ]);
}

#[test]
fn qualifiers_rank_by_precedence() {
    assert_choices(&[
        ("mcc310-fr", "fr mcc310", "mcc310"),
        ("fr-feminine-land", "fr-land fr-feminine fr-masculine", "fr-feminine"),
        ("sw700dp-land", "sw600dp sw720dp sw320dp-land", "sw600dp"),
        ("w800dp-h600dp", "w700dp w400dp-h400dp", "w400dp-h400dp"),
        ("large", "small default xlarge", "default"),
        ("small", "small default normal", "small"),
        ("keyssoft", "default keysexposed keyshidden", "keysexposed"),
        ("keyssoft", "keysexposed keyssoft", "keyssoft"),
        ("night-v30", "night v21 v31", "night"),
        ("v36.1", "v36 v36.1 v36.2", "v36.1"),
        ("v37", "v36 v36.1", "v36.1"),
    ]);
}

#[test]
fn older_versions_scale_up_from_a_density_that_is_close() {
    assert_choices(&[
        ("260dpi-v32", "hdpi xxhdpi", "hdpi"),
        ("260dpi-v33", "hdpi xxhdpi", "xxhdpi"),
        ("xhdpi-v29", "mdpi xxhdpi", "xxhdpi"),
        ("xhdpi-v29", "hdpi nodpi", "hdpi"),
        ("xhdpi-v19", "xhdpi anydpi", "xhdpi"),
        ("xhdpi-v21", "xhdpi anydpi", "anydpi"),
    ]);
}

#[test]
fn locales_match_as_the_version_has_it() {
    assert_choices(&[
        ("es-rMX-v23", "default es-rES b+es+419", "default"),
        ("es-rMX-v24", "default es-rES b+es+419", "b+es+419"),
        ("zh-rTW-v23", "default zh", "zh"),
        ("en-rUS-land-v23", "en land", "en"),
        ("b+sr+Latn+RS-v19", "sr b+sr+Latn", "sr"),
        ("b+sr+Latn+RS-v21", "sr b+sr+Latn", "b+sr+Latn"),
        ("sr-rRS-v23", "default b+sr+Latn", "b+sr+Latn"),
        ("sr-rRS-v24", "default b+sr+Latn", "default"),
        ("tl-rPH-v25", "default b+fil", "default"),
        ("tl-rPH-v26", "default b+fil", "b+fil"),
        ("es-rAR-v25", "es es-rUS", "es"),
        ("es-rAR-v26", "es es-rUS", "es-rUS"),
        ("b+ar+EG+u+nu+latn-v27", "ar b+ar+u+nu+latn", "ar"),
        ("en-rCA-v29", "default en-rGB", "en-rGB"),
        ("en-rCA-v33", "default en-rGB", "default"),
        ("en-rIT-v33", "default en-rGB", "default"),
        ("en-rIT-v36", "default en-rGB", "en-rGB"),
    ]);
}

#[test]
fn a_qualifier_that_a_version_does_not_know_is_ignored() {
    assert_choices(&[
        ("ldltr-hdpi-v16", "mdpi ldrtl-hdpi", "ldrtl-hdpi"),
        ("ldltr-hdpi-v17", "mdpi ldrtl-hdpi", "mdpi"),
        ("fr-v33", "default fr-feminine", "fr-feminine"),
        ("fr-v34", "default fr-feminine", "default"),
        ("v35", "default v30.1", "default"),
        ("v36", "default v30.1", "v30.1"),
    ]);
}

#[test]
fn reasons_name_the_qualifier() {
    let device = Device::new(config("fr-rFR-w400dp-h700dp-land-xhdpi-v30"));
    for (name, reason) in
        [("de-port", "locale"), ("port", "orientation"), ("h800dp", "available height"), ("v30.1", "version")]
    {
        assert_eq!(config(name).mismatch(&device), Some(reason));
    }
    for (a, b, is_better, qualifier) in [
        ("xhdpi", "hdpi-v4", true, "density"),
        ("default", "fr-land", false, "locale"),
        ("v4", "v21", false, "version"),
    ] {
        assert_eq!(config(a).decide(&config(b), &device), Some(Decision { is_better, qualifier }));
    }
    assert_eq!(config("land").decide(&config("land"), &device), None);
}

#[test]
fn a_worse_locale_can_still_win_on_a_lesser_qualifier() {
    let device = Device::new(config("fr-land"));
    assert!(config("fr").is_better_than(&config("land"), &device));
    assert!(config("land").is_better_than(&config("fr"), &device));
}
