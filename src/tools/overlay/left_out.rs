//! The edits that an overlay can't bring to a device, and why.

use std::fmt;

use crate::diff::{Difference, ValueConfig};
use crate::remedy::Remedy;
use crate::{Diagnostic, ResourceName};

/// An edit that won't show on a device.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct LeftOut {
    /// What was edited.
    pub edit: Edit,
    /// Why the overlay can't bring it.
    pub obstacle: Obstacle,
}

/// What was edited.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Edit {
    /// A resource, in all the configurations in which it changed.
    Resource(ResourceName),
    /// One of a resource's values. Its others may be in the overlay.
    Value {
        /// The resource.
        resource: ResourceName,
        /// Which of its values.
        config: ValueConfig,
    },
    /// Something that is no value, such as an asset.
    Other(Box<Difference>),
}

/// Why an overlay can't bring an edit to a device.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Obstacle {
    /// The target lacks the resource.
    AddedResource,
    /// The edited APK lacks the resource.
    RemovedResource,
    /// The value was removed, and devices now fall back on different ones, or on an image of another density.
    RemovedValue,
    /// Android overlays only the first package of the target's table.
    NotInFirstPackage,
    /// Android pairs resources by name, and the target has several of this one.
    RepeatedName,
    /// The value is the path of this file, which the edited APK lacks.
    MissingFile(String),
    /// The value refers to this resource, which the target lacks.
    NeedsNewResource(ResourceName),
    /// The edit is to the manifest.
    Manifest,
    /// The edit is to code, an asset, or anything else that is no value.
    NotAValue,
    /// The resource is in the target's `<overlayable>` of this name, which is not the overlay's target name. It is in the
    /// overlay all the same, since Android checks this only from version 10 on.
    OtherOverlayable(String),
    /// The target has `<overlayable>` sets, and none holds the resource. It is in the overlay all the same.
    NotOverlayable,
    /// On some devices of the value's configuration the target has no value, and Android 11 and later then consult no
    /// overlay. It is in the overlay all the same.
    NoValueInTarget,
    /// The target is a feature split, and Android maps an overlay against the base APK alone.
    InFeatureSplit,
}

impl LeftOut {
    /// The warning that says this.
    pub fn to_diagnostic(&self) -> Diagnostic {
        let warning = Diagnostic::warning(self.to_string());
        match &self.obstacle {
            Obstacle::OtherOverlayable(name) => warning.with_remedy(Remedy::NameOverlayable(name.clone())),
            _ => warning,
        }
    }
}

impl fmt::Display for LeftOut {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.edit, self.obstacle)
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Resource(resource) => write!(f, "{resource}"),
            Self::Value { resource, config } => write!(f, "{resource} ({config})"),
            Self::Other(difference) => write!(f, "{} {}", difference.kind, difference.subject),
        }
    }
}

impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::AddedResource => "an overlay can't add a resource",
            Self::RemovedResource => "an overlay can't remove a resource",
            Self::RemovedValue => "an overlay can't remove a value, and no other can stand in for it on every device",
            Self::NotInFirstPackage => "an overlay reaches only the first package of a table",
            Self::RepeatedName => "an overlay goes by name, and other resources of the target have the same one",
            Self::MissingFile(path) => return write!(f, "its file {path} is missing"),
            Self::NeedsNewResource(name) => return write!(f, "it refers to {name}, which the target lacks"),
            Self::Manifest => "an overlay can't change the target's manifest",
            Self::NotAValue => "an overlay can't change anything but resources' values",
            Self::OtherOverlayable(_) => "forbidden from Android 10 on",
            Self::NotOverlayable => "forbidden from Android 10 on: the target does not declare it overlayable",
            Self::NoValueInTarget => "from Android 11 on, it is ignored on devices for which the target has no value",
            Self::InFeatureSplit => "an overlay reaches only an app's base APK, and this is a feature split",
        })
    }
}
