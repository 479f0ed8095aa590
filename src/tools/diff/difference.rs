//! One difference, as a program gets it and as a report shows it.

use std::fmt;

use serde::{Serialize, Serializer};

use crate::apk::ChangeKind;
use crate::binary::table::Variant;
use crate::config::Config;
use crate::diagnostic::printable;
use crate::model::{Reference, ResourceName};

/// One thing that is not the same in two APKs. It displays and serializes as `arscribe diff` prints it.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Difference {
    /// What happened to it.
    pub kind: ChangeKind,
    /// What it is that differs.
    pub subject: Subject,
    /// What it was, worded for a reader; [`Apk::get`](crate::Apk::get) gives the typed value. `None` if it was added, and
    /// for an entry.
    pub old_text: Option<String>,
    /// What it is now. `None` if it was removed, and for an entry.
    pub new_text: Option<String>,
    /// How two images differ, such as `the size was 48x48 and is 24x24`.
    pub image_change: Option<String>,
    /// For XML, a text file or a long string.
    pub unified_diff: Option<String>,
}

/// What a [`Difference`] is about. It displays as `plurals/apps[one] (es)` or `visibility of color/accent`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Subject {
    /// A resource's value in one configuration, or the file that is its value.
    #[non_exhaustive]
    Value {
        /// The resource.
        resource: ResourceName,
        /// Which of its values.
        config: ValueConfig,
        /// If only part of the value differs: an array's position, a plural's quantity, a style's attribute, or `parent`.
        item: Option<String>,
    },
    /// Whether a resource is public.
    Visibility(ResourceName),
    /// Which overlays may replace a resource.
    Overlayable(Reference),
    /// The id of the package with this name, or the shared libraries that it uses.
    Package(String),
    /// A file in the APK that is no resource, such as the manifest or an asset.
    Entry(String),
}

/// Which of a resource's values is meant. Nearly always its configuration says it all.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct ValueConfig {
    /// The qualifiers, such as `es-rMX`.
    pub config: Config,
    /// The feature flag that the value is behind, after `!` if the flag must be off.
    pub feature_flag: Option<String>,
    /// Above 0 if the table repeats the configuration. A device takes the first.
    pub copy: u32,
}

impl Difference {
    pub(super) fn new(kind: ChangeKind, subject: Subject) -> Self {
        Self { kind, subject, old_text: None, new_text: None, image_change: None, unified_diff: None }
    }

    /// An addition if there is no old text, and a removal if there is no new one.
    pub(super) fn between(subject: Subject, old_text: Option<String>, new_text: Option<String>) -> Self {
        let kind = match (&old_text, &new_text) {
            (None, _) => ChangeKind::Added,
            (_, None) => ChangeKind::Removed,
            _ => ChangeKind::Changed,
        };
        Self { old_text, new_text, ..Self::new(kind, subject) }
    }
}

/// One line and any unified diff, safe to show on a terminal.
impl fmt::Display for Difference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:<7} {}", self.kind, printable(&self.subject.to_string()))?;
        if let Some(diff) = &self.unified_diff {
            let mut lines = diff.split_terminator('\n');
            return lines.try_for_each(|line| write!(f, "\n{}", printable(&line.replace('\t', "    "))));
        }
        if let Some(change) = &self.image_change {
            return write!(f, ": {change}");
        }
        match (&self.old_text, &self.new_text) {
            (Some(old), Some(new)) if old != new => write!(f, ": {} -> {}", printable(old), printable(new)),
            (Some(only), _) | (_, Some(only)) => write!(f, ": {}", printable(only)),
            (None, None) => Ok(()),
        }
    }
}

impl Serialize for Difference {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Record<'a> {
            change: String,
            subject: &'static str,
            name: String,
            config: Option<String>,
            item: Option<&'a str>,
            old: Option<&'a str>,
            new: Option<&'a str>,
            reason: Option<&'a str>,
            diff: Option<&'a str>,
        }
        let (config, item) = match &self.subject {
            Subject::Value { config, item, .. } => (Some(config.to_string()), item.as_deref()),
            _ => (None, None),
        };
        let record = Record {
            change: self.kind.to_string(),
            subject: self.subject.category(),
            name: self.subject.name(),
            config,
            item,
            old: self.old_text.as_deref(),
            new: self.new_text.as_deref(),
            reason: self.image_change.as_deref(),
            diff: self.unified_diff.as_deref(),
        };
        record.serialize(serializer)
    }
}

impl Subject {
    pub(super) fn category(&self) -> &'static str {
        match self {
            Self::Value { .. } => "value",
            Self::Visibility(_) => "visibility",
            Self::Overlayable(_) => "overlayable",
            Self::Package(_) => "package",
            Self::Entry(_) => "entry",
        }
    }

    /// The name of the resource, the package or the entry.
    pub(super) fn name(&self) -> String {
        match self {
            Self::Value { resource, .. } | Self::Visibility(resource) => resource.to_string(),
            Self::Overlayable(resource) => resource.to_string(),
            Self::Package(name) | Self::Entry(name) => name.clone(),
        }
    }
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value { resource, config, item: Some(item) } => write!(f, "{resource}[{item}] ({config})"),
            Self::Value { resource, config, item: None } => write!(f, "{resource} ({config})"),
            Self::Visibility(resource) => write!(f, "visibility of {resource}"),
            Self::Overlayable(resource) => write!(f, "overlayable {resource}"),
            Self::Package(name) => write!(f, "package {name}"),
            Self::Entry(name) => f.write_str(name),
        }
    }
}

impl ValueConfig {
    pub(crate) fn of(Variant { config, flag, copy }: &Variant) -> Self {
        Self { config: config.clone(), feature_flag: flag.as_ref().map(ToString::to_string), copy: *copy }
    }
}

impl fmt::Display for ValueConfig {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}", self.config)?;
        if let Some(flag) = &self.feature_flag {
            write!(f, ", flag {flag}")?;
        }
        if self.copy > 0 {
            write!(f, ", copy {}", self.copy)?;
        }
        Ok(())
    }
}
