//! The part of `.arscribe/encoding/files` that tells an edit's faults from the original's.

use minicbor::{Decode, Encode};

use crate::binary::ResId;
use crate::model::checks;

#[derive(Encode, Decode)]
pub struct Baseline {
    #[n(0)]
    faults: Vec<u64>,
    #[n(1)]
    foreign_ids: Vec<u32>,
}

impl From<&checks::Baseline> for Baseline {
    fn from(it: &checks::Baseline) -> Self {
        Self {
            faults: it.faults.iter().copied().collect(),
            foreign_ids: it.foreign_ids.iter().map(|id| id.bits()).collect(),
        }
    }
}

impl From<Baseline> for checks::Baseline {
    fn from(it: Baseline) -> Self {
        Self {
            faults: it.faults.into_iter().collect(),
            foreign_ids: it.foreign_ids.into_iter().map(ResId::from_bits).collect(),
        }
    }
}
