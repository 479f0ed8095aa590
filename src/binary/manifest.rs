//! The few facts of a compiled manifest that tools depend on.

use super::xml::{Element, Xml};
use super::{ResId, Value, ValueType, attr_id};

/// What Android takes a preview's code name for.
const PREVIEW_SDK: u16 = 10_000;

/// How the names start of the `<meta-data>` by which Play marks an app that comes with splits.
pub const SPLITS_META_DATA: &str = "com.android.vending.splits";

/// The attributes that name a class, which may be relative to the package.
pub const CLASS_NAMES: [(&str, &str); 15] = [
    ("application", "name"),
    ("application", "backupAgent"),
    ("application", "appComponentFactory"),
    ("application", "manageSpaceActivity"),
    ("application", "zygotePreloadName"),
    ("activity", "name"),
    ("activity", "parentActivityName"),
    ("activity-alias", "name"),
    ("activity-alias", "parentActivityName"),
    ("activity-alias", "targetActivity"),
    ("instrumentation", "name"),
    ("process", "name"),
    ("provider", "name"),
    ("receiver", "name"),
    ("service", "name"),
];

/// The class that Android takes a name for: `.Main` and `Main` are in the app's package.
pub fn full_class_name(package: &str, name: &str) -> String {
    if name.starts_with('.') {
        format!("{package}{name}")
    } else if name.is_empty() || name.contains('.') {
        name.to_owned()
    } else {
        format!("{package}.{name}")
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Manifest {
    pub package: String,
    pub min_sdk: u16,
    pub target_sdk: u16,
    /// If not, native libraries are loaded straight from the APK, and must be stored.
    pub extracts_native_libs: bool,
    /// `None` for a base, or for an app that has no splits.
    pub split: Option<Split>,
    /// Whether it says that it comes with splits, so that some of its resources may be in those.
    pub needs_splits: bool,
    /// For a runtime resource overlay, the package that it overlays. Empty if `<overlay>` names none.
    pub overlay_target: Option<String>,
    /// Whether it declares a `<static-library>`.
    pub is_static_library: bool,
}

/// What a manifest says of being one of an app's splits.
#[derive(Debug, Clone, PartialEq)]
pub struct Split {
    pub name: String,
    /// Whether it brings code and resources of its own, and not only further values for its base's resources.
    pub is_feature: bool,
}

impl Split {
    /// From the root's `split` and `android:isFeatureSplit`. Android takes an empty name for none.
    pub fn of(name: Option<&str>, is_feature: bool) -> Option<Self> {
        name.filter(|name| !name.is_empty()).map(|name| Self { name: name.to_owned(), is_feature })
    }

    /// Whether the ids of its package are its base's. Old feature splits don't say that they are such, and show it by
    /// numbering their types after the base's.
    pub fn takes_base_ids(&self, type_id_offset: u8) -> bool {
        !self.is_feature && type_id_offset == 0
    }
}

impl Default for Manifest {
    fn default() -> Self {
        Self {
            package: String::new(),
            min_sdk: 1,
            target_sdk: 1,
            extracts_native_libs: true,
            split: None,
            needs_splits: false,
            overlay_target: None,
            is_static_library: false,
        }
    }
}

impl Manifest {
    pub fn of(xml: &Xml) -> Self {
        let package = xml.elements().next().and_then(|(_, root)| xml.plain_attribute(root, "package"));
        let uses_sdk =
            xml.elements().filter(|(depth, element)| *depth == 1 && xml.strings.text(element.name) == "uses-sdk");
        let uses_sdk = uses_sdk.last().map(|(_, element)| element);
        let min_sdk = uses_sdk.and_then(|element| sdk_version(xml, element, attr_id::MIN_SDK_VERSION)).unwrap_or(1);
        let target_sdk =
            uses_sdk.and_then(|element| sdk_version(xml, element, attr_id::TARGET_SDK_VERSION)).unwrap_or(min_sdk);
        let split = xml.elements().next().and_then(|(_, root)| {
            let is_feature = root.attribute(attr_id::IS_FEATURE_SPLIT).is_some_and(|it| it.value != Value::FALSE);
            Split::of(xml.plain_attribute(root, "split"), is_feature)
        });
        let mut extracts = xml.elements().filter_map(|(_, element)| element.attribute(attr_id::EXTRACT_NATIVE_LIBS));
        let extracts_native_libs = extracts.all(|attribute| attribute.value != Value::FALSE);
        Self {
            package: package.unwrap_or_default().to_owned(),
            min_sdk,
            target_sdk,
            extracts_native_libs,
            split,
            needs_splits: needs_splits(xml),
            overlay_target: overlay_target(xml),
            is_static_library: xml.find(2, "static-library").is_some(),
        }
    }

    /// Whether it is a split or an overlay, whose values a device loads on top of another APK's.
    pub fn adds_to_another_apk(&self) -> bool {
        self.split.is_some() || self.overlay_target.is_some()
    }

    /// Android 11 and later install such an app only if its table is stored and aligned.
    pub fn needs_stored_table(&self) -> bool {
        self.target_sdk >= 30
    }
}

/// Whether Android installs an app of this name.
pub fn is_package_name(name: &str) -> bool {
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
    };
    name.contains('.') && name.split('.').all(is_word)
}

/// Android has two attributes for this, and Play adds a `<meta-data>` of its own.
fn needs_splits(xml: &Xml) -> bool {
    xml.elements().any(|(_, element)| {
        element.attribute(attr_id::IS_SPLIT_REQUIRED).is_some_and(|attribute| attribute.value.data != 0)
            || !attribute_text(xml, element, attr_id::REQUIRED_SPLIT_TYPES).is_empty()
            || attribute_text(xml, element, attr_id::NAME).starts_with(SPLITS_META_DATA)
    })
}

fn overlay_target(xml: &Xml) -> Option<String> {
    let (_, overlay) =
        xml.elements().find(|(depth, element)| *depth == 1 && xml.strings.text(element.name) == "overlay")?;
    Some(attribute_text(xml, overlay, attr_id::TARGET_PACKAGE).to_owned())
}

/// Empty if the attribute is missing or is not text.
fn attribute_text<'x>(xml: &'x Xml, element: &Element, attribute: ResId) -> &'x str {
    element.attribute(attribute).and_then(|attribute| xml.strings.text_of(attribute.value)).unwrap_or_default()
}

fn sdk_version(xml: &Xml, element: &Element, attribute: ResId) -> Option<u16> {
    let value = element.attribute(attribute)?.value;
    match xml.strings.text_of(value) {
        Some(text) => Some(text.parse().unwrap_or(PREVIEW_SDK)),
        None => matches!(value.kind, ValueType::DECIMAL | ValueType::HEX)
            .then(|| value.data.try_into().unwrap_or(PREVIEW_SDK)),
    }
}
