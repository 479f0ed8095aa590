//! The fields of each structure, under the names that `ResourceTypes.h` gives them.

use self::FieldKind::{Bookkeeping, Content, Data, Key, Text};
use crate::binary::chunk::ChunkType;

/// Why a field may differ between two files.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum FieldKind {
    /// It says something of its own.
    Content,
    /// A size, a count, an offset or padding, which follows from what is around it.
    Bookkeeping,
    /// An index into the file's main string pool.
    Text,
    /// An index into the package's pool of entry names.
    Key,
    /// A value's 32 bits, which are a [`FieldKind::Text`] if the type byte before them says so.
    Data,
}

/// A name, a width in bytes, and a kind.
pub type Field = (&'static str, usize, FieldKind);
pub type Fields = &'static [Field];

/// The width of a field that takes whatever is left.
pub const REST: usize = usize::MAX;

pub const CHUNK: Fields = &[("type", 2, Content), ("headerSize", 2, Bookkeeping), ("size", 4, Bookkeeping)];
pub const VALUE: Fields =
    &[("value.size", 2, Content), ("res0", 1, Content), ("dataType", 1, Content), ("data", 4, Data)];
pub const ENTRY: Fields = &[("size", 2, Bookkeeping), ("flags", 2, Content), ("key", 4, Key)];
pub const COMPACT_ENTRY: Fields =
    &[("key", 2, Key), ("flags", 1, Content), ("dataType", 1, Content), ("data", 4, Data)];
pub const BAG: Fields = &[("parent", 4, Content), ("count", 4, Bookkeeping)];
pub const BAG_ITEM: Fields = &[("name", 4, Content)];
pub const SPEC_FLAGS: Fields = &[("flags", 4, Content)];
pub const SPAN: Fields = &[("name", 4, Text), ("firstChar", 4, Content), ("lastChar", 4, Content)];
pub const LIBRARY: Fields = &[("packageId", 4, Content), ("packageName", 256, Content)];
pub const ALIAS: Fields = &[("stagedResId", 4, Content), ("finalizedResId", 4, Content)];
pub const ID: Fields = &[("id", 4, Content)];
pub const FLAG_NAME: Fields = &[("name", 4, Text)];
pub const NAME: Fields = &[("ns", 4, Text), ("name", 4, Text)];
pub const NAMESPACE: Fields = &[("prefix", 4, Text), ("uri", 4, Text)];
pub const RAW_VALUE: Fields = &[("rawValue", 4, Text)];
pub const TEXT: Fields = &[("text", 4, Text)];
pub const ELEMENT: Fields = &[
    ("attributeStart", 2, Bookkeeping),
    ("attributeSize", 2, Bookkeeping),
    ("attributeCount", 2, Bookkeeping),
    ("idIndex", 2, Bookkeeping),
    ("classIndex", 2, Bookkeeping),
    ("styleIndex", 2, Bookkeeping),
];

const TYPE: Fields = &[
    ("id", 1, Content),
    ("flags", 1, Content),
    ("reserved", 2, Content),
    ("entryCount", 4, Bookkeeping),
    ("entriesStart", 4, Bookkeeping),
    ("config.size", 4, Content),
    ("config.mcc", 2, Content),
    ("config.mnc", 2, Content),
    ("config.language", 2, Content),
    ("config.country", 2, Content),
    ("config.orientation", 1, Content),
    ("config.touchscreen", 1, Content),
    ("config.density", 2, Content),
    ("config.keyboard", 1, Content),
    ("config.navigation", 1, Content),
    ("config.inputFlags", 1, Content),
    ("config.grammaticalInflection", 1, Content),
    ("config.screenWidth", 2, Content),
    ("config.screenHeight", 2, Content),
    ("config.sdkVersion", 2, Content),
    ("config.minorVersion", 2, Content),
    ("config.screenLayout", 1, Content),
    ("config.uiMode", 1, Content),
    ("config.smallestScreenWidthDp", 2, Content),
    ("config.screenWidthDp", 2, Content),
    ("config.screenHeightDp", 2, Content),
    ("config.localeScript", 4, Content),
    ("config.localeVariant", 8, Content),
    ("config.screenLayout2", 1, Content),
    ("config.colorMode", 1, Content),
    ("config.screenConfigPad2", 2, Content),
    ("config.localeScriptWasComputed", 1, Content),
    ("config.localeNumberingSystem", 8, Content),
    ("config.endPadding", REST, Content),
];

/// What a chunk's header has after [`CHUNK`].
pub fn header(kind: ChunkType) -> Fields {
    match kind {
        ChunkType::TABLE => &[("packageCount", 4, Bookkeeping)],
        ChunkType::STRING_POOL => &[
            ("stringCount", 4, Bookkeeping),
            ("styleCount", 4, Bookkeeping),
            ("flags", 4, Content),
            ("stringsStart", 4, Bookkeeping),
            ("stylesStart", 4, Bookkeeping),
        ],
        ChunkType::PACKAGE => &[
            ("id", 4, Content),
            ("name", 256, Content),
            ("typeStrings", 4, Bookkeeping),
            ("lastPublicType", 4, Bookkeeping),
            ("keyStrings", 4, Bookkeeping),
            ("lastPublicKey", 4, Bookkeeping),
            ("typeIdOffset", 4, Content),
        ],
        ChunkType::TYPE => TYPE,
        ChunkType::TYPE_SPEC => {
            &[("id", 1, Content), ("res0", 1, Content), ("typesCount", 2, Bookkeeping), ("entryCount", 4, Bookkeeping)]
        }
        ChunkType::LIBRARY | ChunkType::STAGED_ALIAS => &[("count", 4, Bookkeeping)],
        ChunkType::OVERLAYABLE => &[("name", 512, Content), ("actor", 512, Content)],
        ChunkType::OVERLAYABLE_POLICY => &[("policy_flags", 4, Content), ("entry_count", 4, Bookkeeping)],
        ChunkType::FLAGGED => &[("flag_name_index", 4, Text), ("flag_negated", 1, Content)],
        ChunkType::START_NAMESPACE
        | ChunkType::END_NAMESPACE
        | ChunkType::START_ELEMENT
        | ChunkType::END_ELEMENT
        | ChunkType::TEXT => &[("lineNumber", 4, Content), ("comment", 4, Text)],
        _ => &[],
    }
}
