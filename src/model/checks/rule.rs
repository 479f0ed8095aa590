//! The list of rules.

use std::fmt;
use std::str::FromStr;

use super::fault::Fault;
use super::subject::Subject;
use super::{
    api_levels, arrays, attributes, bags, cycles, defaults, files, format, locales, manifest, markup, platform,
    references, types,
};
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Error, error};

macro_rules! rules {
    ($($(#[$doc:meta])* $variant:ident = $name:literal, checked by $check:path;)*) => {
        /// A kind of fault. It displays and parses as its name, such as `missing-file`.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Rule {
            $($(#[$doc])* $variant,)*
        }

        impl Rule {
            /// Every rule.
            pub const ALL: &[Self] = &[$(Self::$variant),*];

            /// The name, such as `missing-file`.
            pub fn as_str(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)*
                }
            }

            pub(super) fn check(self, subject: &Subject) -> Vec<Fault> {
                match self {
                    $(Self::$variant => $check(subject),)*
                }
            }
        }
    };
}

// A tree lists the rules that its original was checked with. So once a rule is released, more for it to find in unedited
// files needs a new rule: otherwise the faults of an older tree's original would be blamed on its edits.
rules! {
    /// Android 2.3 and earlier would show a colour in place of a drawable, or the other way round.
    DrawableCacheCollision = "drawable-cache-collision", checked by platform::drawable_cache_collisions;
    /// Some device finds no value for a resource.
    NoDefaultConfig = "no-default-config", checked by defaults::check;
    /// A value or an XML file refers to a resource that is not there.
    DanglingReference = "dangling-reference", checked by references::dangling;
    /// References, style parents, drawables or included layouts form a loop.
    CircularReference = "circular-reference", checked by cycles::check;
    /// A value is the path of a file that the APK lacks.
    MissingFile = "missing-file", checked by references::missing_files;
    /// A translation's format arguments, such as `%1$s`, differ from the original's.
    FormatMismatch = "format-mismatch", checked by format::check;
    /// A locale needs Android 5.0, and the app runs on earlier versions.
    LocaleTooNew = "locale-too-new", checked by platform::new_locales;
    /// `resources.arsc` is compressed, which Android refuses from `targetSdkVersion` 30 on.
    TableCompressed = "table-compressed", checked by platform::compressed_table;
    /// `resources.arsc` is not aligned, which Android refuses from `targetSdkVersion` 30 on.
    TableUnaligned = "table-unaligned", checked by platform::unaligned_table;
    /// A translated array has another length than the original.
    ArrayLength = "array-length", checked by arrays::check;
    /// A value has another type than its resource has in the default configuration, or had before an edit.
    TypeMismatch = "type-mismatch", checked by types::mismatches;
    /// A style or an XML file gives an attribute a value of a format that it doesn't take, or one beyond its bounds.
    AttributeMismatch = "attribute-mismatch", checked by attributes::check;
    /// A style's parent is no style.
    ParentNotStyle = "parent-not-style", checked by types::wrong_parents;
    /// Android can't load a file as a resource of its type.
    UnloadableFile = "unloadable-file", checked by files::check;
    /// A name of Android's is newer than `minSdkVersion`, or than the framework.
    NameTooNew = "name-too-new", checked by api_levels::new_names;
    /// The table has a form that is newer than `minSdkVersion`, or than the framework.
    EncodingTooNew = "encoding-too-new", checked by api_levels::new_encodings;
    /// The manifest has something that aapt2 or a device refuses.
    InvalidManifest = "invalid-manifest", checked by manifest::check;
    /// An attribute is written so that Android doesn't read it.
    IgnoredAttribute = "ignored-attribute", checked by markup::ignored_attributes;
    /// A view or a drawable lacks an attribute that it can't be inflated without.
    MissingAttribute = "missing-attribute", checked by markup::missing_attributes;
    /// A reference is to something else than is called for, such as a string for a style or an image for a colour.
    WrongReference = "wrong-reference", checked by types::wrong_references;
    /// A plural has no item for some numbers.
    MissingQuantity = "missing-quantity", checked by bags::missing_quantities;
    /// A style gives two values to one attribute.
    RepeatedItem = "repeated-item", checked by bags::repeated_items;
    /// A value's locale has a code that Android never asks for.
    UnusedLocale = "unused-locale", checked by locales::check;
    /// A number, a boolean or a colour is `@null`, and has a value in another configuration or had one before an edit.
    NullValue = "null-value", checked by types::null_values;
    /// A resource has a value where it is used only by falling back on another region, and the app runs before Android 7.
    NeedsLocaleFallback = "needs-locale-fallback", checked by defaults::needing_locale_fallback;
    /// In a ROM, an overlay has a resource that replaces none of its target's, and that it doesn't use itself.
    OverlayUnmatched = "overlay-unmatched", checked by needs_rom;
    /// In a ROM, an overlay may not replace a resource, because of the target's `<overlayable>`.
    OverlayForbidden = "overlay-forbidden", checked by needs_rom;
    /// In a ROM, an overlay's value is always replaced by another overlay's, or always loses to its target's.
    OverlayBeaten = "overlay-beaten", checked by needs_rom;
    /// In a ROM, the device never turns an overlay on.
    OverlayOff = "overlay-off", checked by needs_rom;
    /// In a ROM before Android 11, an overlay refers to a resource of its own, which Android looks for in the target.
    OverlaySelfReference = "overlay-self-reference", checked by needs_rom;
}

/// One APK can't show these faults. [`Rom::lint`](crate::Rom::lint) looks for them.
fn needs_rom(_: &Subject) -> Vec<Fault> {
    Vec::new()
}

impl Rule {
    /// Whether it holds a resource's values against each other.
    pub(super) fn compares_configs(self) -> bool {
        matches!(
            self,
            Self::NoDefaultConfig
                | Self::NeedsLocaleFallback
                | Self::UnusedLocale
                | Self::FormatMismatch
                | Self::ArrayLength
                | Self::TypeMismatch
                | Self::NullValue
        )
    }

    /// Whether it is about how a table is written, and not about its values.
    pub(crate) fn is_about_encoding(self) -> bool {
        matches!(self, Self::DrawableCacheCollision | Self::TableCompressed | Self::TableUnaligned)
    }
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl FromStr for Rule {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|rule| rule.as_str() == name).ok_or_else(|| {
            let help = did_you_mean(name, Self::ALL.iter().map(|rule| rule.as_str()));
            error!(InvalidArgument, "`{name}` is not a rule{}", help_suffix(help))
        })
    }
}
