//! Bounds on what input may cost.

use crate::error::{Result, bail};

/// The most that one input may expand to. The defaults are far above any real APK.
///
/// ```
/// let mut limits = arscribe::Limits::default();
/// limits.max_entries = 3;
/// let refusal = arscribe::verify("testdata/Settings.apk", &limits).unwrap_err();
/// assert_eq!(refusal.kind(), arscribe::ErrorKind::Limit(arscribe::Limit::Entries));
/// ```
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Bytes that an archive's entries may expand to, in all.
    pub max_size: u64,
    /// Bytes of a table, an XML file or a nine-patch, which are held in memory whole.
    pub max_resource_size: u64,
    /// Entries in an archive, or files in a tree.
    pub max_entries: usize,
    /// Depth of nested XML elements.
    pub max_depth: usize,
    /// Bytes that DOCTYPE entities may add to one file, and macros to one build.
    pub max_entity_size: u64,
}

/// One of the fields of [`Limits`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Limit {
    /// [`Limits::max_size`].
    Size,
    /// [`Limits::max_resource_size`].
    ResourceSize,
    /// [`Limits::max_entries`].
    Entries,
    /// [`Limits::max_depth`].
    Depth,
    /// [`Limits::max_entity_size`].
    EntitySize,
}

impl Limit {
    pub(crate) fn field_name(self) -> &'static str {
        match self {
            Self::Size => "max_size",
            Self::ResourceSize => "max_resource_size",
            Self::Entries => "max_entries",
            Self::Depth => "max_depth",
            Self::EntitySize => "max_entity_size",
        }
    }
}

impl Limits {
    /// Refuses a size above `max_resource_size`. `subject` begins the message: "its values expand to".
    #[inline]
    pub(crate) fn check_resource_size(&self, subject: &str, size: u64) -> Result<()> {
        if size > self.max_resource_size {
            bail!(Limit(ResourceSize), "{subject} more than {} bytes", self.max_resource_size);
        }
        Ok(())
    }
}

impl Default for Limits {
    fn default() -> Self {
        Self {
            max_size: 8 << 30,
            max_resource_size: 512 << 20,
            max_entries: 500_000,
            max_depth: 512,
            max_entity_size: 16 << 20,
        }
    }
}
