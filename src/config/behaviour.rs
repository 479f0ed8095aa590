//! What differs between versions of Android in choosing a resource's value: the one table of it.

use std::fmt;

/// The API level whose rules a device follows.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct ApiLevel(u16);

impl ApiLevel {
    /// For a device that states no version.
    pub const LATEST: Self = Self(u16::MAX);

    /// As in `v29`. Zero is no version.
    pub fn new(level: u16) -> Self {
        if level == 0 { Self::LATEST } else { Self(level) }
    }

    /// The number, as in `v29`.
    pub const fn number(self) -> u16 {
        self.0
    }

    pub fn has(self, behaviour: Behaviour) -> bool {
        self >= behaviour.since()
    }
}

impl Default for ApiLevel {
    fn default() -> Self {
        Self::LATEST
    }
}

impl fmt::Display for ApiLevel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "v{}", self.0)
    }
}

macro_rules! behaviours {
    ($($(#[$doc:meta])* $name:ident since $level:literal, from $aosp_function:literal;)*) => {
        /// Something that Android does from one API level on.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Behaviour {
            $($(#[$doc])* #[doc = concat!("\n\nFrom `", $aosp_function, "`.")] $name,)*
        }

        impl Behaviour {
            pub const ALL: &[Self] = &[$(Self::$name),*];

            /// The first version that has it.
            pub const fn since(self) -> ApiLevel {
                match self {
                    $(Self::$name => ApiLevel($level),)*
                }
            }
        }
    };
}

// docs/qualifiers.md has these for users, and says which were run against Android.
behaviours! {
    // Qualifiers. A version that doesn't know one takes a value that has it for a value that doesn't.

    /// The UI mode and night mode are read.
    UiModes since 8, from "ResTable_config::match";
    /// `sw600dp`, `w720dp` and `h480dp` are read.
    SizesInDp since 13, from "ResTable_config::match";
    /// `ldrtl` and `ldltr` are read.
    LayoutDirections since 17, from "ResTable_config::match";
    /// `round` and `notround` are read.
    RoundScreens since 23, from "ResTable_config::match";
    /// The colour gamut and the dynamic range are read.
    ColorModes since 26, from "ResTable_config::match";
    /// The grammatical gender is read.
    Genders since 34, from "ResTable_config::match";
    /// `v36.1` suits every later version too. Before, a minor version had to be the device's.
    OrderedMinorVersions since 36, from "ResTable_config::match";

    // Density.

    /// `anydpi` beats every density. Before, it was just a very high one.
    AnyDensity since 21, from "ResTable_config::isBetterThan";
    /// A device between two densities takes the higher. Before, it took the lower if that was close.
    AlwaysScalingDown since 33, from "ResTable_config::isBetterThan";

    // Locales.

    /// A script or a variant that is stated counts, if the device states one too.
    ScriptsAndVariants since 21, from "ResTable_config::isBetterThan";
    /// A device in `fil` asks for `tl` if no APK has `fil`. [`Self::TagalogIsFilipino`] replaces this.
    TagalogForFilipino since 21, from "AssetManager::setLocaleLocked";
    /// The script must be the device's, stated or implied, and any region will do. Before, a region had to be the
    /// device's, the script was not checked, and a worse locale always lost.
    LocaleFallback since 24, from "ResTable_config::isLocaleBetterThan";
    /// People set a list of locales, and an app takes the first that it has.
    LocaleLists since 24, from "ResourcesImpl.updateConfiguration";
    /// `tl` and `fil` are one language.
    TagalogIsFilipino since 26, from "langsAreEquivalent";
    /// A device with no variant prefers a value with none.
    AbsentVariantCounts since 26, from "ResTable_config::isLocaleBetterThan";
    /// `es-MX` and `es-US` stand in for `es-419`.
    LatinAmericanStandIns since 26, from "localeDataCompareRegions";
    /// The numbering system counts.
    NumberingSystems since 28, from "ResTable_config::isLocaleBetterThan";
    /// Scripts and parents are those of Android 13, where `en-CA` is under `en`. Before, those of Android 10 are used.
    LocaleDataOf13 since 33, from "LocaleDataTables.cpp";
    /// Scripts and parents are those of Android 16.
    LocaleDataOf16 since 35, from "LocaleDataLookup.cpp";
    /// If an app's locale config names a default locale, each lookup goes through the list of locales.
    LocaleListInEachLookup since 35, from "AssetManager2::FindEntry";

    // Tables.

    /// Sparse type chunks are read.
    SparseEntries since 26, from "ResTable::getEntry";
    /// A bag's items are sorted by key. Before, items that were out of order stayed so.
    SortedBags since 30, from "AssetManager2::GetBag";
    /// The framework's staged aliases turn the ids of a preview into the final ones.
    StagedAliases since 31, from "LoadedPackage::Load";
    /// Compact entries and 16-bit offsets are read.
    CompactEntries since 34, from "LoadedPackage::GetEntryOffset";
    /// Values behind a feature flag are read. Before, their chunks were skipped.
    FlaggedValues since 37, from "LoadedPackage::Load";

    // Preloading.

    /// Zygote drops a preloaded resource that varies with the configuration. Before, it only logged a warning.
    PreloadRefusals since 17, from "Resources.verifyPreloadConfig";
    /// Zygote keeps a drawable for each layout direction.
    PreloadByDirection since 18, from "Resources.loadDrawable";

    // System properties.

    /// The last definition of a property counts. Before, the first of an `ro.` property did, and the files had another order.
    LastPropertyWins since 29, from "init::property_load_boot_defaults";
    /// `ro.product.device` and the like come from a partition's property if no file sets them.
    DerivedProductProperties since 29, from "init::property_initialize_ro_product_props";

    // Overlays.

    /// Apps can be overlaid at run time. Every overlay in `/vendor/overlay` is on, and no other.
    Overlays since 21, from "AssetManager::addOverlayPath";
    /// An overlay is off until someone enables it, unless it is static, and may depend on a system property.
    OverlayManager since 26, from "OverlayManagerServiceImpl.updateState";
    /// `/product/overlay` is scanned too.
    ProductOverlays since 28, from "PackageManagerService.PackageManagerService";
    /// `/odm/overlay` and `/oem/overlay` are scanned too.
    OdmOverlays since 29, from "PackageManagerService.PackageManagerService";
    /// A target's `<overlayable>` limits what an overlay may replace.
    OverlayPolicies since 29, from "idmap2::CheckOverlayable";
    /// An overlay is a package of its own, and may have an `android:resourcesMap`. It is consulted only where the target has
    /// a value for the device. Before, it was searched as one more part of its target, and its references were read as the
    /// target's ids.
    OverlayPackages since 30, from "AssetManager2::FindEntry";
    /// A partition's `overlay/config/config.xml` overrules `android:isStatic` and `android:priority`.
    OverlayConfig since 30, from "OverlayConfig.OverlayConfig";
    /// An overlay's required system property may be a list of several, with commas.
    PropertyLists since 30, from "ParsingPackageUtils.parseOverlay";
    /// The overlay folders are scanned from the last partition back, so of two overlays with one package the later is kept.
    LastPartitionScannedFirst since 30, from "PackageManagerService.PackageManagerService";
    /// Turning an overlay on also puts it above the others. The level is an estimate.
    EnablingRaises since 31, from "OverlayManagerService.executeRequest";
    /// A later partition's overlays win whatever their priorities, even if no partition has a `config.xml`. The level is an
    /// estimate.
    PartitionsBeatPriorities since 34, from "OverlayConfig.OverlayConfig";
    /// `/product/overlay/partition_order.xml` may put the partitions in another order. The level is an estimate.
    PartitionOrder since 34, from "OverlayConfig.sortPartitions";
}
