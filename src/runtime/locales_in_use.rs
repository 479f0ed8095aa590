//! The locales that an app has taken from the person's list.

use crate::config::{Config, Device};

/// The device once for each locale that lookups go through, in order. Most apps use one.
#[derive(PartialEq)]
pub(super) struct LocalesInUse {
    pub first: Device,
    pub later: Vec<Device>,
    /// The locale of values that have none, if the app names it.
    pub default: Option<Config>,
}

impl LocalesInUse {
    pub fn devices(&self) -> impl Iterator<Item = &Device> {
        [&self.first].into_iter().chain(&self.later)
    }
}
