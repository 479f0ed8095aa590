//! Writes a configuration as the qualifiers in a folder's name.

use std::fmt;

use super::locale::LocaleStyle;
use super::qualifier::{self, BEFORE_LOCALE};
use super::{Config, field, vendor};

/// What messages and arguments call the configuration that has no qualifier.
pub(super) const DEFAULT: &str = "default";

impl Config {
    /// The qualifiers joined by `-`, as they follow the type in a folder's name. Empty for the default.
    pub(crate) fn name(&self, style: LocaleStyle) -> String {
        let mut parts = Vec::new();
        // The bytes that `parts` account for. Any others go into the vendor suffix.
        let mut named = field::EMPTY;
        for (index, qualifier) in qualifier::ALL.iter().enumerate() {
            if index == BEFORE_LOCALE && self.has_locale() {
                let locale = self.locale().nameable();
                locale.write(&mut named);
                if locale.is_set() {
                    parts.push(locale.name(style));
                }
            }
            let value = self.get(qualifier.field);
            if let Some(name) = qualifier.name(value) {
                qualifier.field.set(&mut named, value);
                parts.push(name);
            }
        }
        parts.extend(vendor::name(self.body(), &named));
        parts.join("-")
    }
}

impl fmt::Display for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_default() { f.pad(DEFAULT) } else { f.pad(&self.name(LocaleStyle::Bcp47)) }
    }
}

impl fmt::Debug for Config {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Config({self})")
    }
}
