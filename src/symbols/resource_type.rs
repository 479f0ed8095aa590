//! The type of a resource: the `string` of `@string/app_name`.

use std::cmp::Ordering;
use std::fmt;
use std::str::FromStr;

use super::naming::is_device_name;
use crate::binary::table::Type;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Error, error};

/// What a framework's table calls the type of the attributes that aren't public.
pub const PRIVATE_ATTR: &str = "^attr-private";

const MAX_NAME_LENGTH: usize = 32;

macro_rules! resource_types {
    ($($variant:ident = $name:literal,)*) => {
        /// The type of a resource: the `string` of `@string/app_name`. Types sort by name.
        ///
        /// ```
        /// use arscribe::ResourceType;
        ///
        /// assert_eq!("drawable".parse::<ResourceType>()?, ResourceType::Drawable);
        /// // A table may have types that aapt2 doesn't know.
        /// let vendors: ResourceType = "skin".parse()?;
        /// assert!(matches!(vendors, ResourceType::Other(_)) && vendors < ResourceType::String);
        /// # Ok::<(), arscribe::Error>(())
        /// ```
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum ResourceType {
            $(#[doc = concat!("`", $name, "`")] $variant,)*
            /// A type that aapt2 doesn't know, as a vendor's tools or an obfuscator make. If the table's name for it
            /// can't be a folder's, it is named after its id: `type_0x0f`.
            Other(TypeName),
        }

        impl ResourceType {
            /// The types that aapt2 knows.
            pub(crate) const STANDARD: &[Self] = &[$(Self::$variant),*];

            /// The name, as references and folders spell it.
            pub fn as_str(&self) -> &str {
                match self {
                    $(Self::$variant => $name,)*
                    Self::Other(name) => name.as_str(),
                }
            }

            /// `None` if no type can have this name.
            pub(crate) fn from_name(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    // Only the id sets a private attribute apart; source declares and uses it as any other.
                    PRIVATE_ATTR => Some(Self::Attr),
                    _ if is_type_name(name) => Some(Self::Other(TypeName::new(name))),
                    _ => None,
                }
            }
        }
    };
}

resource_types! {
    Anim = "anim",
    Animator = "animator",
    Array = "array",
    Attr = "attr",
    Bool = "bool",
    Color = "color",
    Dimen = "dimen",
    Drawable = "drawable",
    Font = "font",
    Fraction = "fraction",
    Id = "id",
    Integer = "integer",
    Interpolator = "interpolator",
    Layout = "layout",
    Menu = "menu",
    Mipmap = "mipmap",
    Navigation = "navigation",
    Plurals = "plurals",
    Raw = "raw",
    String = "string",
    Style = "style",
    Transition = "transition",
    Xml = "xml",
}

impl ResourceType {
    /// aapt2 gives this and [`Self::MACRO`] a type id, and then leaves them out of the table.
    pub(crate) const STYLEABLE: Self = Self::Other(TypeName::new("styleable"));
    pub(crate) const MACRO: Self = Self::Other(TypeName::new("macro"));
    /// Stands for `^attr-private` while ids are given out. It sorts right after `attr`, where aapt2 puts that type.
    pub(crate) const PRIVATE_ATTR: Self = Self::Other(TypeName::new("attr-private"));

    /// What a tree calls one of a table's types.
    pub(crate) fn of(table_type: &Type) -> Self {
        Self::in_table(table_type.id, &table_type.name)
    }

    /// What a tree calls the type that has this id and name in a table.
    pub(crate) fn in_table(id: u8, name: &str) -> Self {
        Self::from_name(name).unwrap_or_else(|| Self::Other(TypeName::new(&format!("type_{id:#04x}"))))
    }

    /// The type of the folder `res/<name>/`. A standard type may be spelt in any case.
    pub(crate) fn of_folder(name: &str) -> Option<Self> {
        if is_type_name(name) {
            return Self::from_name(name);
        }
        Self::STANDARD.iter().copied().find(|standard| standard.as_str().eq_ignore_ascii_case(name))
    }

    pub(crate) fn standard_names() -> impl Iterator<Item = &'static str> {
        Self::STANDARD.iter().map(Self::as_str)
    }

    /// Whether aapt2 knows this type.
    pub(crate) fn is_standard(self) -> bool {
        !matches!(self, Self::Other(_))
    }

    /// Whether aapt2 takes files of this type, from folders such as `res/drawable-hdpi/`.
    pub(crate) fn has_folders(self) -> bool {
        matches!(
            self,
            Self::Anim
                | Self::Animator
                | Self::Color
                | Self::Drawable
                | Self::Font
                | Self::Interpolator
                | Self::Layout
                | Self::Menu
                | Self::Mipmap
                | Self::Navigation
                | Self::Raw
                | Self::Transition
                | Self::Xml
        )
    }

    /// Whether a string of this type may be a file's path. Obfuscators and aliases put files under nearly any type.
    pub(crate) fn may_be_file(self) -> bool {
        !matches!(self, Self::String | Self::Id | Self::Attr)
    }

    /// The error for a name that is no type, or none that the table has.
    pub(crate) fn unknown(name: &str) -> Error {
        error!(
            InvalidArgument,
            "`{name}` is not a resource type{}",
            help_suffix(did_you_mean(name, Self::standard_names()))
        )
    }
}

/// New types get their ids in this order, as with aapt2.
impl Ord for ResourceType {
    fn cmp(&self, other: &Self) -> Ordering {
        if self == other { Ordering::Equal } else { self.as_str().cmp(other.as_str()) }
    }
}

impl PartialOrd for ResourceType {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for ResourceType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

/// Takes whatever `Display` can give. A name that isn't standard is [`ResourceType::Other`] if it is a lower-case letter
/// and up to 31 more letters, digits or `_`.
impl FromStr for ResourceType {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::from_name(name).ok_or_else(|| Self::unknown(name))
    }
}

/// The name of a [`ResourceType`] that is not a standard one. Parse a `ResourceType` to make one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct TypeName {
    /// ASCII, and then zeros.
    padded: [u8; MAX_NAME_LENGTH],
}

impl TypeName {
    /// `name` must pass [`is_type_name`].
    const fn new(name: &str) -> Self {
        let mut padded = [0; MAX_NAME_LENGTH];
        padded.split_at_mut(name.len()).0.copy_from_slice(name.as_bytes());
        Self { padded }
    }

    /// The name, of at most 32 ASCII characters.
    pub fn as_str(&self) -> &str {
        let length = self.padded.iter().position(|&byte| byte == 0).unwrap_or(MAX_NAME_LENGTH);
        str::from_utf8(&self.padded[..length]).unwrap_or_default()
    }
}

impl fmt::Display for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.as_str())
    }
}

impl fmt::Debug for TypeName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self.as_str(), f)
    }
}

/// Whether a type can have this name in a tree, where it also names folders.
fn is_type_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_lowercase())
        && name.bytes().all(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9' | b'_'))
        && name.len() <= MAX_NAME_LENGTH
        && name != "values"
        && !is_device_name(name)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_comes_back() {
        let longest = "a".repeat(MAX_NAME_LENGTH);
        for name in ResourceType::standard_names().map(String::from).chain(["skin_2".into(), longest]) {
            assert_eq!(name.parse::<ResourceType>().unwrap().to_string(), name);
        }
        assert_eq!(ResourceType::STANDARD.len(), 23);
        assert_eq!("macro".parse::<ResourceType>().unwrap(), ResourceType::MACRO);
    }

    #[test]
    fn types_sort_by_name() {
        use ResourceType::{Layout, Menu, Style, Transition};
        let mut types = [Transition, ResourceType::STYLEABLE, Style, Menu, ResourceType::MACRO, Layout];
        types.sort();
        assert_eq!(types, [Layout, ResourceType::MACRO, Menu, Style, ResourceType::STYLEABLE, Transition]);
    }

    #[test]
    fn a_type_whose_name_cannot_be_a_folders_goes_by_its_id() {
        for name in ["", "?15", "Skin", "values", "nul", "é", &"a".repeat(MAX_NAME_LENGTH + 1)] {
            assert_eq!(ResourceType::in_table(0x0f, name).as_str(), "type_0x0f");
            assert!(name.parse::<ResourceType>().is_err());
        }
        assert_eq!(ResourceType::in_table(0x11, PRIVATE_ATTR), ResourceType::Attr);
    }

    #[test]
    fn only_a_standard_folder_may_have_capitals() {
        assert_eq!(ResourceType::of_folder("Drawable"), Some(ResourceType::Drawable));
        assert_eq!(["Skin", PRIVATE_ATTR].map(ResourceType::of_folder), [None, None]);
    }

    #[test]
    fn a_near_type_is_suggested() {
        let refusal = "Strings".parse::<ResourceType>().unwrap_err();
        assert_eq!(refusal.to_string(), "`Strings` is not a resource type; did you mean `string`?");
    }
}
