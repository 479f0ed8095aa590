//! Which values an overlay needs, for a device to choose as it would from the edited APK.
//!
//! A device takes the overlay's best value only if that suits it at least as well as the target's best.

use crate::binary::table::Variant;
use crate::config::{Behaviour, Config, Device, Dimensions};
use crate::tools::diff::{Pair, TableValue};

/// A value of the edited APK, and the configuration in which the overlay has it.
#[derive(Debug, Clone, Copy)]
pub struct Placed<'a> {
    pub variant: &'a Variant,
    pub source: TableValue<'a>,
}

impl<'a> Placed<'a> {
    /// The new value, under the configuration as the target spells it: an overlay's `hdpi` would lose to its `hdpi-v4`.
    pub fn of(pair: &Pair<'a>) -> Option<Self> {
        pair.new.map(|source| Self { variant: pair.old.unwrap_or(source).variant, source })
    }
}

/// Whether the target has a value on every device of a configuration. From Android 11 on, an overlay is consulted only
/// then.
pub fn is_consulted(config: &Config, pairs: &[Pair], min_sdk: u16) -> bool {
    let first_sdk = Behaviour::OverlayPackages.since().number();
    let version = config.sdk_version().max(config.implied_sdk_version()).max(min_sdk).max(first_sdk);
    let plainest = Device::with_latest_rules(config.with_sdk_version(version));
    let mut in_target = pairs.iter().filter_map(|pair| pair.old).map(|old| &old.variant.config);
    in_target.any(|theirs| theirs == config || theirs.matches(&plainest))
}

/// The value that devices fall back on now that the one for `removed` is gone, if it is the same on all of them.
pub fn stand_in<'a>(removed: &Config, pairs: &[Pair<'a>], min_sdk: u16) -> Option<TableValue<'a>> {
    let version = removed.sdk_version().max(removed.implied_sdk_version()).max(min_sdk);
    let plainest = Device::with_latest_rules(removed.with_sdk_version(version));
    let mut best: Option<TableValue> = None;
    for value in pairs.iter().filter_map(|pair| pair.new) {
        let config = &value.variant.config;
        if !config.matches(&plainest) {
            // Some devices have both configurations. The copy under `removed` must not hide this value from them.
            let wins = |device: &Device| {
                config.is_better_than(removed, device)
                    && (!removed.is_better_than(config, device) || removed.android_cmp(config).is_lt())
            };
            if !removed.common_devices(config).iter().all(wins) {
                return None;
            }
        } else if value.variant.flag.is_some() || best.is_some_and(|it| it.variant.config.density() != config.density())
        {
            return None;
        } else if best.is_none_or(|best| config.is_better_than(&best.variant.config, &plainest)) {
            best = Some(value);
        }
    }
    best
}

/// For a value that moved from `drawable-mdpi` to `drawable`, keeps only the copy under `mdpi`.
///
/// On a screen below `mdpi` those two configurations tie. Android would take the overlay's `drawable` as its best, and a
/// tie is not enough to replace the target's `drawable-mdpi`.
pub fn drop_ties(placed: &mut Vec<Placed>, pairs: &[Pair], min_sdk: u16) {
    let is_twin = |copy: &Placed| {
        let (config, source) = (&copy.variant.config, &copy.source.variant.config);
        (config.density(), source.density()) == (Config::MDPI, 0)
            && (Dimensions::DENSITY | Dimensions::VERSION).contains(config.diff(source))
            && config.sdk_version() <= min_sdk.max(source.sdk_version()).max(config.implied_sdk_version())
    };
    let twinned: Vec<&Variant> = placed.iter().filter(|it| is_twin(it)).map(|it| it.source.variant).collect();
    let is_new = |variant| pairs.iter().filter_map(|pair| pair.old).all(|old| old.variant != variant);
    placed.retain(|it| !(twinned.contains(&it.variant) && is_new(it.variant)));
}

/// The unchanged values that those in `placed` would wrongly displace, and that the overlay must therefore hold too.
///
/// Android's comparison can favour each of two configurations over the other, as with `land` and `fr`. Then the later
/// one wins, and an overlay comes last; so it must have both, in a table's order.
pub fn rivals_of<'a>(mut placed: Vec<Placed<'a>>, pairs: &[Pair<'a>]) -> Vec<Placed<'a>> {
    let first_rival = placed.len();
    let mut unchanged: Vec<Placed> = pairs.iter().filter(|pair| pair.is_same).filter_map(Placed::of).collect();
    // A rival may have rivals of its own.
    let mut next = 0;
    while let Some(ours) = placed.get(next).map(|it| &it.variant.config) {
        let is_rival = |theirs: &Config| {
            let is_mutual =
                |device: &Device| ours.is_better_than(theirs, device) && theirs.is_better_than(ours, device);
            ours.common_devices(theirs).iter().any(is_mutual)
        };
        placed.extend(unchanged.extract_if(.., |it| is_rival(&it.variant.config)));
        next += 1;
    }
    placed.split_off(first_rival)
}
