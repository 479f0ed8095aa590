//! The files in `res/values*/`.

mod dynamic_ids;
mod id_value;
mod parse;
mod pins;
mod print;
mod print_bag;
mod root_lists;
mod scan;

pub use self::id_value::{Filler, take_unusual_ids};
pub use self::parse::{Reader, parse_overlayable, unescaped, variant_in};
pub use self::pins::{Pin, PinDefaults, print_public};
pub use self::print::{Section, print_overlayables, print_values};
pub use self::scan::{Contents, Definition, Form, Strength, required, required_type, scan};
use crate::symbols::{Formats, ResourceType};

/// The types that have an element of their own for a single value, and what that element accepts.
const ITEM_ELEMENTS: [(ResourceType, Formats); 7] = [
    (ResourceType::String, Formats::STRING),
    (ResourceType::Bool, Formats::BOOLEAN),
    (ResourceType::Color, Formats::COLOR),
    (ResourceType::Drawable, Formats::COLOR),
    (ResourceType::Integer, Formats::INTEGER),
    (ResourceType::Dimen, NUMBERS),
    (ResourceType::Fraction, NUMBERS),
];

/// The annotation on the root that lists, by name, the resources that have an `arscribe:copy`.
const COPIES: &str = "copies";

const NUMBERS: Formats = Formats(Formats::FLOAT.0 | Formats::DIMENSION.0 | Formats::FRACTION.0);

const ARRAY_ELEMENTS: [(&str, Formats); 3] =
    [("string-array", Formats::STRING), ("integer-array", Formats::INTEGER), ("array", Formats::ANY)];

/// What a type's own element accepts, beside a reference.
pub fn formats_of(resource_type: ResourceType) -> Formats {
    match ITEM_ELEMENTS.iter().find(|(known, _)| *known == resource_type) {
        Some((_, formats)) => *formats,
        None if resource_type == ResourceType::Id || !resource_type.is_standard() => Formats::ANY,
        // `<layout name="a">@layout/b</layout>`
        None => Formats::REFERENCE,
    }
}

/// The file that holds a type's values: `strings.xml`.
pub fn file_name(resource_type: ResourceType) -> String {
    if resource_type.as_str().ends_with('s') { format!("{resource_type}.xml") } else { format!("{resource_type}s.xml") }
}

/// The order in which compilers put a style's items: by id, but with a shared library's own after the framework's.
pub fn style_order(key: crate::binary::ResId) -> (u8, bool, u32) {
    (key.package().max(1), key.package() == 0, key.bits())
}
