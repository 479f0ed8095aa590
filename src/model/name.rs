//! How a program says which resource it means.

use std::fmt;
use std::str::FromStr;

use crate::binary::ResId;
use crate::error::{Error, ErrorKind, error};
use crate::symbols::{ResourceType, Symbols};
use crate::text::Name;

/// A resource's name, such as `string/app_name` or `android:color/white`.
///
/// It is the name that a decoded tree shows, so a resource whose name is obfuscated or repeated has one that is made
/// up, such as `string/string_0x7f0d0001`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ResourceName {
    /// `None` for the APK's own package.
    pub package: Option<String>,
    /// The `string` of `string/app_name`.
    pub resource_type: ResourceType,
    /// The `app_name` of `string/app_name`.
    pub name: String,
}

impl ResourceName {
    /// A name in the APK's own package.
    pub fn new(resource_type: ResourceType, name: impl Into<String>) -> Self {
        Self { package: None, resource_type, name: name.into() }
    }

    /// A name in Android's framework.
    pub fn android(resource_type: ResourceType, name: impl Into<String>) -> Self {
        Self { package: Some("android".to_owned()), resource_type, name: name.into() }
    }

    pub(crate) fn of(Name { package, resource_type, name }: Name) -> Self {
        Self { package: package.map(str::to_owned), resource_type, name: name.to_owned() }
    }

    pub(crate) fn as_written(&self) -> Name<'_> {
        Name { package: self.package.as_deref(), resource_type: self.resource_type, name: &self.name }
    }

    /// The error for a name that nothing has, with a near one if there is any.
    pub(super) fn not_defined(&self, symbols: &Symbols, package: usize) -> Error {
        Error::from_unplaced(&self.as_written().not_found(symbols.scope(package))).with_kind(ErrorKind::NotFound)
    }

    /// The id of this name, as seen from the table's package with the number `own_package`. A name with no package that
    /// is not found there may be in another package of the table.
    pub(super) fn find_id(&self, symbols: &Symbols, own_package: usize) -> Option<ResId> {
        if let Some(found) = self.as_written().find(symbols.scope(own_package)) {
            return Some(found.symbol.id);
        }
        if self.package.is_some() {
            return None;
        }
        symbols.own().iter().find_map(|package| Some(package.by_name(self.resource_type, &self.name)?.id))
    }
}

impl fmt::Display for ResourceName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_written().fmt(f)
    }
}

/// Reads `[@][package:]type/name`.
impl FromStr for ResourceName {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let name = Name::parse(text.strip_prefix('@').unwrap_or(text), None);
        name.map(Self::of).ok_or_else(|| {
            error!(InvalidArgument, "expected a resource's name such as string/app_name, found `{text}`")
        })
    }
}

/// A resource that a value points to.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Reference {
    /// By name. It must be defined by the time that the APK is saved.
    Name(ResourceName),
    /// By number: a resource whose name is not known, such as a private one of a framework that was not given.
    Id(ResId),
}

impl Reference {
    pub(super) fn number(&self) -> Option<ResId> {
        match self {
            Self::Name(_) => None,
            Self::Id(id) => Some(*id),
        }
    }
}

impl From<ResourceName> for Reference {
    fn from(name: ResourceName) -> Self {
        Self::Name(name)
    }
}

impl fmt::Display for Reference {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Name(name) => name.fmt(f),
            Self::Id(id) => id.fmt(f),
        }
    }
}

/// Reads `[@][package:]type/name`, or an id such as `0x01040123`.
impl FromStr for Reference {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.strip_prefix('@').unwrap_or(text).parse() {
            Ok(id) => Ok(Self::Id(id)),
            Err(_) => text.parse().map(Self::Name),
        }
    }
}
