//! The API level in which each of Android's public resources appeared, as its `public-final.xml` tells.

use crate::binary::ResId;

/// For each type id: the last entry number that an API level added, and that level. Ids are left out, since only their
/// numbers are ever used.
#[rustfmt::skip]
const LAST_ENTRIES: [(u8, &[(u16, u16)]); 16] = [
    // attr
    (0x01, &[
        (0x21c, 1), (0x21d, 2), (0x269, 3), (0x28d, 4), (0x2ad, 5), (0x2b3, 6), (0x2b5, 7), (0x2bd, 8), (0x2cb, 9),
        (0x361, 11), (0x363, 12), (0x366, 13), (0x3a6, 14), (0x3ae, 16), (0x3cc, 17), (0x3da, 18), (0x3f1, 19),
        (0x3f6, 20), (0x4ce, 21), (0x4d8, 22), (0x4f1, 23), (0x527, 24), (0x530, 25), (0x568, 26), (0x56d, 27),
        (0x586, 28), (0x606, 29), (0x616, 30), (0x64b, 31), (0x64c, 32), (0x672, 33), (0x687, 34), (0x6a3, 35),
        (0x6ac, 36),
    ]),
    // style
    (0x03, &[
        (0x053, 1), (0x05a, 3), (0x05d, 4), (0x064, 5), (0x068, 9), (0x0ef, 11), (0x117, 13), (0x1d4, 14), (0x1d8, 16),
        (0x1dc, 17), (0x1e0, 18), (0x1e4, 19), (0x2d0, 21), (0x2d2, 22), (0x2d7, 23), (0x2df, 24), (0x2e1, 28),
        (0x2e4, 29), (0x2e5, 33),
    ]),
    // string
    (0x04, &[
        (0x14, 1), (0x15, 3), (0x16, 11), (0x17, 14), (0x18, 23), (0x19, 26), (0x1a, 27), (0x24, 29), (0x27, 30),
        (0x3b, 31), (0x43, 33), (0x47, 34), (0x49, 35), (0x4b, 36),
    ]),
    // dimen
    (0x05, &[(0x02, 1), (0x06, 11), (0x07, 29), (0x09, 31), (0x0a, 34), (0x1b, 36)]),
    // color
    (0x06, &[(0x11, 1), (0x1b, 14), (0x1c, 29), (0x5d, 31), (0xc1, 34), (0xd1, 35)]),
    // array
    (0x07, &[(0x04, 1), (0x05, 19), (0x06, 33)]),
    // drawable
    (0x08, &[(0x9d, 1), (0xa6, 3), (0xa8, 4), (0xab, 5), (0xb1, 9), (0xb3, 11), (0xb4, 29), (0xb5, 33)]),
    // layout
    (0x09, &[(0x13, 1), (0x17, 11)]),
    // anim
    (0x0a, &[(0x06, 1), (0x0c, 4)]),
    // animator
    (0x0b, &[(0x01, 11)]),
    // interpolator
    (0x0c, &[(0x0c, 11), (0x0f, 21), (0x1a, 28)]),
    // mipmap
    (0x0d, &[(0x00, 11)]),
    // integer
    (0x0e, &[(0x02, 3), (0x03, 14), (0x0f, 36)]),
    // transition
    (0x0f, &[(0x07, 21)]),
    // raw
    (0x10, &[(0x01, 21)]),
    // bool
    (0x11, &[(0x04, 29), (0x06, 30), (0x08, 33), (0x0b, 34), (0x0c, 36)]),
];

/// `None` for an id that is beyond Android's public ones, or is of another package.
pub fn first_api_level(id: ResId) -> Option<u16> {
    if id.package() != ResId::FRAMEWORK {
        return None;
    }
    let (_, levels) = LAST_ENTRIES.iter().find(|(type_id, _)| *type_id == id.type_id())?;
    levels.iter().find(|(last, _)| id.entry() <= *last).map(|(_, level)| *level)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::symbols::{ResourceType, Symbols};

    #[test]
    fn every_built_in_name_has_a_level() {
        for symbol in Symbols::android().symbols().iter().filter(|symbol| symbol.resource_type != ResourceType::Id) {
            assert!(first_api_level(symbol.id).is_some(), "{}", symbol.name);
        }
    }
}
