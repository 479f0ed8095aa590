//! The ids of those of Android's attributes that this crate reads or writes itself.

use super::ResId;

pub const THEME: ResId = ResId::from_bits(0x0101_0000);
pub const NAME: ResId = ResId::from_bits(0x0101_0003);
pub const SHARED_USER_ID: ResId = ResId::from_bits(0x0101_000b);
pub const HAS_CODE: ResId = ResId::from_bits(0x0101_000c);
pub const DEBUGGABLE: ResId = ResId::from_bits(0x0101_000f);
pub const PRIORITY: ResId = ResId::from_bits(0x0101_001c);
pub const TARGET_PACKAGE: ResId = ResId::from_bits(0x0101_0021);
pub const VALUE: ResId = ResId::from_bits(0x0101_0024);
pub const TEXT_APPEARANCE: ResId = ResId::from_bits(0x0101_0034);
pub const ID: ResId = ResId::from_bits(0x0101_00d0);
pub const DRAWABLE: ResId = ResId::from_bits(0x0101_0199);
pub const MIN_SDK_VERSION: ResId = ResId::from_bits(0x0101_020c);
pub const VERSION_CODE: ResId = ResId::from_bits(0x0101_021b);
pub const TARGET_SDK_VERSION: ResId = ResId::from_bits(0x0101_0270);
pub const CATEGORY: ResId = ResId::from_bits(0x0101_03e8);
pub const TARGET_NAME: ResId = ResId::from_bits(0x0101_044d);
pub const EXTRACT_NATIVE_LIBS: ResId = ResId::from_bits(0x0101_04ea);
pub const SPLIT_NAME: ResId = ResId::from_bits(0x0101_0549);
pub const ISOLATED_SPLITS: ResId = ResId::from_bits(0x0101_054b);
pub const IS_STATIC: ResId = ResId::from_bits(0x0101_055a);
pub const IS_FEATURE_SPLIT: ResId = ResId::from_bits(0x0101_055b);
pub const REQUIRED_SYSTEM_PROPERTY_NAME: ResId = ResId::from_bits(0x0101_0565);
pub const REQUIRED_SYSTEM_PROPERTY_VALUE: ResId = ResId::from_bits(0x0101_0566);
pub const VERSION_CODE_MAJOR: ResId = ResId::from_bits(0x0101_0576);
pub const IS_SPLIT_REQUIRED: ResId = ResId::from_bits(0x0101_0591);
pub const RESOURCES_MAP: ResId = ResId::from_bits(0x0101_0609);
pub const REQUIRED_SPLIT_TYPES: ResId = ResId::from_bits(0x0101_064e);
pub const SPLIT_TYPES: ResId = ResId::from_bits(0x0101_064f);
pub const LOCALE_CONFIG: ResId = ResId::from_bits(0x0101_065b);
pub const DEFAULT_LOCALE: ResId = ResId::from_bits(0x0101_0688);
