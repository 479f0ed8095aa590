//! What an overlay's manifest says.

use foldhash::HashMap;

use crate::Diagnostic;
use crate::binary::xml::Xml;
use crate::binary::{Manifest, ResId, attr_id};
use crate::config::{ApiLevel, Behaviour};

/// The highest `android:priority` that Android takes for an overlay.
pub(crate) const MAX_PRIORITY: u16 = 9999;

/// The attributes of `<overlay>`.
#[derive(Debug, Clone, Default)]
pub(crate) struct Declaration {
    pub target_package: Option<String>,
    /// The name of one of the target's `<overlayable>` sets.
    pub target_name: Option<String>,
    /// Settings and theme pickers turn on one overlay of a category at a time.
    pub category: Option<String>,
    pub is_static: bool,
    pub priority: Option<i32>,
    pub required_property: Option<RequiredProperty>,
    /// The `xml` resource that lists what it replaces.
    pub resources_map: Option<ResId>,
    /// The overlay's own `minSdkVersion`.
    pub min_sdk: u16,
    /// The overlay's own `targetSdkVersion`.
    pub target_sdk: u16,
}

/// A system property without which Android passes the overlay over. Both parts may be lists, with commas.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct RequiredProperty {
    pub name: String,
    pub value: String,
}

impl Declaration {
    /// `None` if the manifest has no `<overlay>`.
    pub fn of(manifest: &Xml) -> Option<Self> {
        let mut elements = manifest.elements();
        let (_, overlay) = elements.find(|(depth, it)| *depth == 1 && manifest.strings.text(it.name) == "overlay")?;
        let value = |id| Some(overlay.attribute(id)?.value);
        let text = |id| Some(manifest.strings.text_of(value(id)?)?.to_owned());
        let name = text(attr_id::REQUIRED_SYSTEM_PROPERTY_NAME).unwrap_or_default();
        let required_value = text(attr_id::REQUIRED_SYSTEM_PROPERTY_VALUE).unwrap_or_default();
        let requires_any = !name.is_empty() || !required_value.is_empty();
        let Manifest { min_sdk, target_sdk, .. } = Manifest::of(manifest);
        Some(Self {
            target_package: text(attr_id::TARGET_PACKAGE),
            target_name: text(attr_id::TARGET_NAME),
            category: text(attr_id::CATEGORY),
            is_static: value(attr_id::IS_STATIC).is_some_and(|value| value.data != 0),
            priority: value(attr_id::PRIORITY).map(|value| value.data.cast_signed()),
            required_property: requires_any.then_some(RequiredProperty { name, value: required_value }),
            resources_map: value(attr_id::RESOURCES_MAP).and_then(|value| value.target()),
            min_sdk,
            target_sdk,
        })
    }

    /// Whether Zygote maps it, before the package manager has seen it.
    pub fn is_static_for_framework(&self) -> bool {
        self.is_static && self.target_package.as_deref() == Some("android")
    }

    /// Whether its `minSdkVersion` keeps it off a device. Before Android 11, Zygote does not look at that.
    pub fn is_too_new_for(&self, level: ApiLevel) -> bool {
        let is_always_on = self.is_static || !level.has(Behaviour::OverlayManager);
        let is_zygotes = is_always_on && self.target_package.as_deref() == Some("android");
        let is_checked = level.has(Behaviour::OverlayConfig) || !is_zygotes;
        is_checked && self.min_sdk > level.number()
    }

    /// A warning if it has an `android:resourcesMap`, and the device is too old to read that.
    pub fn warning_of_unread_map(&self, level: ApiLevel) -> Option<Diagnostic> {
        let is_unread = self.resources_map.is_some() && !level.has(Behaviour::OverlayPackages);
        is_unread
            .then(|| Diagnostic::warning("Android 10 and earlier ignore its android:resourcesMap, and go by names"))
    }
}

impl RequiredProperty {
    /// Each name with its value. `None` if they don't pair up, which no device satisfies.
    pub fn pairs(&self, level: ApiLevel) -> Option<Vec<(&str, &str)>> {
        let most = if level.has(Behaviour::PropertyLists) { usize::MAX } else { 1 };
        let (names, values) = (self.name.splitn(most, ','), self.value.splitn(most, ','));
        let is_whole = !self.name.is_empty() && !self.value.is_empty();
        (is_whole && names.clone().count() == values.clone().count()).then(|| names.zip(values).collect())
    }

    /// A property that is required to have two values.
    pub fn contradicted_name(&self) -> Option<&str> {
        let mut values = HashMap::default();
        let mut pairs = self.pairs(ApiLevel::LATEST)?.into_iter();
        pairs.find(|(name, value)| *values.entry(*name).or_insert(*value) != *value).map(|(name, _)| name)
    }
}
