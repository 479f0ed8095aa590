//! The little of a dex file that has to be known here: its version and the names of its classes.

/// Where the header has the offsets of three lists, and the length of the last.
const STRING_IDS: usize = 0x3c;
const TYPE_IDS: usize = 0x44;
const CLASS_COUNT: usize = 0x60;
const CLASS_DEFS: usize = 0x64;
const CLASS_DEF_SIZE: usize = 32;

/// The highest API level that every release of smali writes a dex file for that Android reads.
pub const USUAL_MAX_API_LEVEL: u16 = 29;
/// What smali takes if it is given none. Below 17 it avoids a fault of Android 4.1 with annotations.
pub const LOWEST_API_LEVEL: u16 = 15;

/// 35 for a file that starts with `dex\n035\0`.
pub fn version(dex: &[u8]) -> Option<u16> {
    let digits = dex.get(..8)?.strip_prefix(b"dex\n")?.strip_suffix(b"\0")?;
    str::from_utf8(digits).ok()?.parse().ok()
}

/// An API level for which smali writes this version. From version 41, one file may hold several dex files.
pub fn api_level_of(version: u16) -> Option<u16> {
    match version {
        35 => Some(LOWEST_API_LEVEL),
        37 => Some(24),
        38 => Some(26),
        // 28 gives this version too, but drops the marks of hidden APIs.
        39 => Some(29),
        40 => Some(30),
        _ => None,
    }
}

/// The API level from which Android loads this version. `None` for 35, which every Android loads, and for unknown ones.
pub fn first_api_level(version: u16) -> Option<u16> {
    match version {
        37 => Some(24),
        38 => Some(26),
        39 => Some(28),
        // Android 10 reads it already, though compilers write it only for later levels.
        40 => Some(29),
        41 => Some(35),
        _ => None,
    }
}

/// Such as `Lorg/example/Main;`. `None` if the file is damaged.
pub fn class_names(dex: &[u8]) -> Option<Vec<&[u8]>> {
    let number_at = |offset: usize| Some(u32::from_le_bytes(*dex.get(offset..)?.first_chunk()?) as usize);
    let item =
        |list: usize, index: usize, size: usize| number_at(number_at(list)?.checked_add(index.checked_mul(size)?)?);
    let mut names = Vec::new();
    let mut total = 0;
    for class in 0..number_at(CLASS_COUNT)? {
        let type_index = item(CLASS_DEFS, class, CLASS_DEF_SIZE)?;
        let string = dex.get(item(STRING_IDS, item(TYPE_IDS, type_index, 4)?, 4)?..)?;
        // A length comes first, whose last byte is below 0x80. A NUL ends the text.
        let text = &string[string.iter().take(5).position(|byte| *byte < 0x80)? + 1..];
        let name = &text[..memchr::memchr(0, text)?];
        // Each class has a name of its own, so together they fit in the file.
        total += name.len() + 1;
        if total > dex.len() {
            return None;
        }
        names.push(name);
    }
    Some(names)
}
