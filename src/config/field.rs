//! Where `ResTable_config` keeps each thing. Offsets count from the end of its size field.

/// The length of Android's own structure, less the size field.
pub const STANDARD_LENGTH: usize = 60;

pub type Standard = [u8; STANDARD_LENGTH];

pub const EMPTY: Standard = [0; STANDARD_LENGTH];

/// Some adjacent bits of the little-endian word at an offset. Zero always means "unset".
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Field {
    offset: usize,
    mask: u32,
}

impl Field {
    const fn new(offset: usize, mask: u32) -> Self {
        Self { offset, mask }
    }

    fn word(self, bytes: &Standard) -> u32 {
        u32::from_le_bytes(array(bytes, self.offset))
    }

    pub fn get(self, bytes: &Standard) -> u32 {
        (self.word(bytes) & self.mask) >> self.mask.trailing_zeros()
    }

    /// The value shifted to where its bits are stored.
    pub fn in_place(self, value: u32) -> u32 {
        value << self.mask.trailing_zeros() & self.mask
    }

    /// Whether every bit of `other` is in this field, as the width is in the screen size.
    pub fn contains(self, other: Self) -> bool {
        let Some(distance @ 0..4) = other.offset.checked_sub(self.offset) else { return false };
        let other_mask = u64::from(other.mask) << (8 * distance);
        other_mask & !u64::from(self.mask) == 0
    }

    pub fn set(self, bytes: &mut Standard, value: u32) {
        let word = self.word(bytes) & !self.mask | self.in_place(value);
        bytes[self.offset..][..4].copy_from_slice(&word.to_le_bytes());
    }
}

pub fn array<const N: usize>(bytes: &Standard, offset: usize) -> [u8; N] {
    let mut array = [0; N];
    array.copy_from_slice(&bytes[offset..][..N]);
    array
}

pub const MCC: Field = Field::new(0, 0xffff);
pub const MNC: Field = Field::new(2, 0xffff);
pub const LANGUAGE_OFFSET: usize = 4;
pub const REGION_OFFSET: usize = 6;
pub const ORIENTATION: Field = Field::new(8, 0xff);
pub const TOUCHSCREEN: Field = Field::new(9, 0xff);
pub const DENSITY: Field = Field::new(10, 0xffff);
pub const KEYBOARD: Field = Field::new(12, 0xff);
pub const NAVIGATION: Field = Field::new(13, 0xff);
pub const KEYS_HIDDEN: Field = Field::new(14, 0x03);
pub const NAV_HIDDEN: Field = Field::new(14, 0x0c);
pub const GENDER: Field = Field::new(15, 0xff);
pub const WIDTH: Field = Field::new(16, 0xffff);
pub const HEIGHT: Field = Field::new(18, 0xffff);
pub const SDK_VERSION: Field = Field::new(20, 0xffff);
pub const MINOR_VERSION: Field = Field::new(22, 0xffff);
pub const SIZE_CLASS: Field = Field::new(24, 0x0f);
pub const LONG: Field = Field::new(24, 0x30);
pub const LAYOUT_DIRECTION: Field = Field::new(24, 0xc0);
pub const UI_MODE_TYPE: Field = Field::new(25, 0x0f);
pub const NIGHT: Field = Field::new(25, 0x30);
pub const SMALLEST_WIDTH_DP: Field = Field::new(26, 0xffff);
pub const WIDTH_DP: Field = Field::new(28, 0xffff);
pub const HEIGHT_DP: Field = Field::new(30, 0xffff);
pub const SCRIPT_OFFSET: usize = 32;
pub const VARIANT_OFFSET: usize = 36;
pub const ROUND: Field = Field::new(44, 0x03);
pub const WIDE_COLOR: Field = Field::new(45, 0x03);
pub const HDR: Field = Field::new(45, 0x0c);
pub const SCRIPT_WAS_COMPUTED_OFFSET: usize = 48;
pub const NUMBERING_SYSTEM_OFFSET: usize = 49;

// The structure's unions and whole bytes, which span several of the fields above.
const SCREEN_TYPE: Field = Field::new(8, u32::MAX);
const INPUT: Field = Field::new(12, 0x00ff_ffff);
pub const SCREEN_SIZE: Field = Field::new(16, u32::MAX);
pub const VERSION: Field = Field::new(20, u32::MAX);
const SCREEN_LAYOUT: Field = Field::new(24, 0xff);
pub const UI_MODE: Field = Field::new(25, 0xff);
pub const SCREEN_SIZE_DP: Field = Field::new(28, u32::MAX);
const SCREEN_LAYOUT_2: Field = Field::new(44, 0xff);
const COLOR_MODE: Field = Field::new(45, 0xff);

/// What `ResTable_config::compare` looks at once the network and the locale are equal.
pub const SORTED_AFTER_LOCALE: [Field; 11] = [
    GENDER,
    SCREEN_TYPE,
    INPUT,
    SCREEN_SIZE,
    VERSION,
    SCREEN_LAYOUT,
    SCREEN_LAYOUT_2,
    COLOR_MODE,
    UI_MODE,
    SMALLEST_WIDTH_DP,
    SCREEN_SIZE_DP,
];
