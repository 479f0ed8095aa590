//! How far each app is translated, and what a locale lacks: see [`Rom::coverage`] and [`Rom::review_translation`].

mod coverage;
mod export;
mod review;
mod table;
mod texts;
mod translatable;

pub use self::coverage::{AppCoverage, Coverage};
pub use self::review::{Gap, GapKind, Review, ReviewOptions};
#[cfg(doc)]
use crate::Rom;
