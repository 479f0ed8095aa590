//! Which of a ROM's overlays a device turns on, and in what order.

mod config_file;
mod order;
mod place;
mod scan;
mod standing;

use std::fmt;

pub(crate) use self::standing::{Circumstances, Origin, Signature};
use super::{App, Properties};
use crate::config::ApiLevel;
use crate::runtime::overlay::{Declaration, MAX_PRIORITY};

/// What decides which overlays are on, besides the ROM's files.
pub(crate) struct DeviceState<'a> {
    pub level: ApiLevel,
    /// The ROM's own, and any that are set at boot.
    pub properties: Properties,
    /// The packages that someone has turned on, the latest last.
    pub enabled: &'a [String],
}

/// An overlay of a ROM, and what the device does with it.
pub(crate) struct DeviceOverlay<'r> {
    pub app: &'r App,
    pub declaration: &'r Declaration,
    pub origin: Origin,
    /// What gives it its place in the order.
    pub rank: Rank,
    /// Whether a user or an app may turn it on and off.
    pub is_mutable: bool,
    /// `None` if it is on.
    pub off: Option<Off>,
}

impl DeviceOverlay<'_> {
    /// Whether it is off, and `cmd overlay enable` would turn it on.
    pub fn can_be_turned_on(&self) -> bool {
        self.is_mutable && matches!(self.off, Some(Off::Disabled(_) | Off::NotListed(_) | Off::NotStatic))
    }
}

/// It displays as a few words, such as `static, priority 7`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Rank {
    /// It is listed at this file and line.
    Configured(String),
    Static {
        priority: i32,
    },
    /// Its priority alone, before Android had static overlays.
    Priority(Option<i32>),
    /// Only its being turned on does.
    Dynamic,
}

impl fmt::Display for Rank {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Configured(place) => write!(f, "listed at {place}"),
            Self::Static { priority } => write!(f, "static, priority {priority}"),
            Self::Priority(Some(priority)) => write!(f, "priority {priority}"),
            Self::Priority(None) => f.write_str("no priority"),
            Self::Dynamic => f.write_str("mutable"),
        }
    }
}

/// Why an overlay is off. It displays as a phrase.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Off {
    /// No version of Android looks for an overlay there.
    NeverScanned,
    /// Android looks there only from this version on.
    ScannedFrom(ApiLevel),
    /// It lies among the overlays, and its manifest does not say that it is one.
    Undeclared,
    /// Its `minSdkVersion` is above this, the device's version.
    TooNewFor(ApiLevel),
    /// It is static, and installed like an app.
    NotPreinstalled,
    /// It is to be installed like an app, which Android refuses for this reason.
    Refused(&'static str),
    BadPriority,
    /// `actual` is `None` if the property is not set.
    NeedsProperty {
        name: String,
        value: String,
        actual: Option<String>,
    },
    /// Its required properties and their values don't pair up.
    MalformedProperty,
    /// It requires several properties, on a version that knows only one.
    SeveralProperties,
    /// It requires this property to have two values.
    ContradictedProperty(String),
    /// The overlay at this path has the same package, and was found first. That is always so unless it depends on a property.
    SamePackage {
        path: String,
        is_always: bool,
    },
    /// This file and line turn it off.
    Disabled(String),
    /// This file and line make it immutable, and don't say whether it is enabled.
    Locked(String),
    /// This file decides for its partition, and leaves it out.
    NotListed(String),
    NotStatic,
}

impl fmt::Display for Off {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NeverScanned => f.write_str("Android looks for no overlay there; put it in vendor/overlay"),
            Self::ScannedFrom(level) => {
                write!(f, "Android looks for overlays there only from API {} on", level.number())
            }
            Self::Undeclared => f.write_str("its manifest has no <overlay>"),
            Self::TooNewFor(level) => {
                write!(f, "its minSdkVersion is above the device's API level, {}", level.number())
            }
            Self::NotPreinstalled => f.write_str("only a preinstalled overlay can be static; put it in vendor/overlay"),
            Self::Refused(reason) => write!(f, "Android does not install it: {reason}"),
            Self::BadPriority => write!(f, "it needs an android:priority from 0 to {MAX_PRIORITY}"),
            Self::NeedsProperty { name, value, actual: None } => write!(f, "it needs {name}={value}, which is not set"),
            Self::NeedsProperty { name, value, actual: Some(actual) } => {
                write!(f, "it needs {name}={value}, and that is `{actual}`")
            }
            Self::MalformedProperty => f.write_str("its required system properties and their values don't pair up"),
            Self::SeveralProperties => f.write_str("it requires several system properties, which needs Android 11"),
            Self::ContradictedProperty(name) => write!(f, "it requires {name} to have two values"),
            Self::Locked(place) => write!(f, "{place} makes it immutable, and does not enable it"),
            Self::SamePackage { path, .. } => write!(f, "{path} has the same package"),
            Self::Disabled(place) => write!(f, "{place} does not enable it"),
            Self::NotListed(file) => write!(f, "{file} does not list it, and overrules android:isStatic"),
            Self::NotStatic => f.write_str("it is not static, and nothing has turned it on"),
        }
    }
}
