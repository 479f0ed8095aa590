//! Which resources of an overlay replace which of its target's, as Android's `idmap2` works it out.

mod declaration;
mod map;
mod policy;
mod resources_map;

pub(crate) use self::declaration::{Declaration, MAX_PRIORITY, RequiredProperty};
pub(crate) use self::map::{OverlayMap, OverlayTerms, Pairing, Refusal, Replacement};
pub(crate) use self::policy::{Permission, Permissions, Standing};
