//! The part of `.arscribe/encoding/files` that tells an edit's faults from the original's.

use minicbor::{Decode, Encode};

use crate::binary::ResId;
use crate::model::checks::{self, Rule};
use crate::symbols::Formats;

/// What a baseline covers if it lists no rules.
#[rustfmt::skip]
const FIRST_RULES: [Rule; 17] = [
    Rule::DrawableCacheCollision, Rule::NoDefaultConfig, Rule::DanglingReference, Rule::CircularReference,
    Rule::MissingFile, Rule::FormatMismatch, Rule::LocaleTooNew, Rule::TableCompressed, Rule::TableUnaligned,
    Rule::ArrayLength, Rule::TypeMismatch, Rule::AttributeMismatch, Rule::ParentNotStyle, Rule::UnloadableFile,
    Rule::NameTooNew, Rule::EncodingTooNew, Rule::InvalidManifest,
];

#[derive(Encode, Decode)]
pub struct Baseline {
    #[n(0)]
    faults: Vec<u64>,
    #[n(1)]
    foreign_ids: Vec<u32>,
    #[cbor(n(2), default)]
    formats: Vec<ResourceFormats>,
    /// By name. Those of a later release are passed over.
    #[n(3)]
    rules: Option<Vec<String>>,
    #[cbor(n(4), default)]
    nine_patches: Vec<u32>,
}

#[derive(Encode, Decode)]
struct ResourceFormats {
    /// Its id, less that of the previous one in the list.
    #[n(0)]
    distance: u32,
    #[n(1)]
    formats: u32,
}

impl From<&checks::Baseline> for Baseline {
    fn from(it: &checks::Baseline) -> Self {
        let mut previous = 0;
        let formats = it.formats.iter().map(|(id, formats)| {
            let distance = id.bits() - std::mem::replace(&mut previous, id.bits());
            ResourceFormats { distance, formats: formats.0 }
        });
        Self {
            faults: it.faults.iter().copied().collect(),
            foreign_ids: it.foreign_ids.iter().map(|id| id.bits()).collect(),
            formats: formats.collect(),
            rules: Some(it.rules.iter().map(Rule::to_string).collect()),
            nine_patches: it.nine_patches.iter().map(|id| id.bits()).collect(),
        }
    }
}

impl From<Baseline> for checks::Baseline {
    fn from(it: Baseline) -> Self {
        let mut id = 0u32;
        let formats = it.formats.into_iter().map(|ResourceFormats { distance, formats }| {
            id = id.wrapping_add(distance);
            (ResId::from_bits(id), Formats(formats))
        });
        Self {
            faults: it.faults.into_iter().collect(),
            foreign_ids: it.foreign_ids.into_iter().map(ResId::from_bits).collect(),
            formats: formats.collect(),
            rules: match it.rules {
                Some(names) => names.iter().filter_map(|name| name.parse().ok()).collect(),
                None => FIRST_RULES.to_vec(),
            },
            nine_patches: it.nine_patches.into_iter().map(ResId::from_bits).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn rules_in(stored: impl Encode<()>) -> Vec<Rule> {
        let stored: Baseline = minicbor::decode(&minicbor::to_vec(stored).unwrap()).unwrap();
        checks::Baseline::from(stored).rules
    }

    #[test]
    fn the_rules_of_this_an_earlier_and_a_later_release_are_read() {
        let today = checks::Baseline { rules: Rule::ALL.to_vec(), ..Default::default() };
        assert_eq!(rules_in(Baseline::from(&today)), Rule::ALL);
        let none = [0u32; 0];
        assert_eq!(rules_in((none, none, none)), FIRST_RULES);
        assert_eq!(rules_in((none, none, none, ["missing-file", "yet-to-come"])), [Rule::MissingFile]);
    }
}
