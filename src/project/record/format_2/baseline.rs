//! The part of `.arscribe/encoding/files` that tells an edit's faults from the original's.

use minicbor::{Decode, Encode};

use crate::binary::ResId;
use crate::model::checks;
use crate::symbols::Formats;

#[derive(Encode, Decode)]
pub struct Baseline {
    #[n(0)]
    faults: Vec<u64>,
    #[n(1)]
    foreign_ids: Vec<u32>,
    #[cbor(n(2), default)]
    formats: Vec<ResourceFormats>,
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
        }
    }
}
