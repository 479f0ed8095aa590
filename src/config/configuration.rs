//! A configuration, as the bytes of Android's `ResTable_config`.

use std::cmp::Ordering;

use super::field::{self, Field, Standard};
use super::locale::{self, Locale, LocaleStyle};
use super::qualifier;

/// When a value applies, or what a device is like: Android's `ResTable_config`.
///
/// It holds any bytes that a table may, and every one of them shows in its name, such as `pt-rBR-land-xhdpi`.
/// `Ord` is an arbitrary order for maps.
///
/// ```
/// let config: arscribe::Config = "ast-rES-xhdpi".parse()?;
/// assert_eq!((config.language().as_str(), config.density()), ("ast", 320));
/// assert_eq!(config.with_sdk_version(21).to_string(), "b+ast+ES-xhdpi-v21");
/// # Ok::<(), arscribe::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Config(Bytes);

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Bytes {
    Standard(Standard),
    /// Longer than Android's own structure, with a last byte that isn't zero.
    Extended(Box<[u8]>),
}

impl Config {
    /// What [`Config::density`] is for `mdpi`.
    pub(crate) const MDPI: u16 = qualifier::DENSITY_MEDIUM as u16;
    /// What [`Config::density`] is for `anydpi`. Only `nodpi` is greater.
    pub(crate) const ANYDPI: u16 = qualifier::DENSITY_ANY as u16;

    /// Reads the bytes that follow a `ResTable_config`'s size field. Missing bytes count as zero.
    pub(crate) fn from_bytes(body: &[u8]) -> Self {
        let body = without_trailing_zeros(body);
        let (known, extra) = body.split_at(body.len().min(field::STANDARD_LENGTH));
        let mut standard = field::EMPTY;
        standard[..known.len()].copy_from_slice(known);
        locale::forget_computed_script(&mut standard);
        Self(if extra.is_empty() {
            Bytes::Standard(standard)
        } else {
            Bytes::Extended([&standard, extra].concat().into())
        })
    }

    /// The bytes after the size field, without trailing zeros.
    pub(crate) fn body(&self) -> &[u8] {
        match &self.0 {
            Bytes::Standard(bytes) => without_trailing_zeros(bytes),
            Bytes::Extended(bytes) => bytes,
        }
    }

    fn standard(&self) -> &Standard {
        match &self.0 {
            Bytes::Standard(bytes) => bytes,
            Bytes::Extended(bytes) => bytes.first_chunk().unwrap_or(&field::EMPTY),
        }
    }

    pub(super) fn get(&self, field: Field) -> u32 {
        field.get(self.standard())
    }

    pub(super) fn with(&self, field: Field, value: u32) -> Self {
        self.edited(|standard| field.set(standard, value))
    }

    fn edited(&self, edit: impl FnOnce(&mut Standard)) -> Self {
        let mut config = self.clone();
        let standard = match &mut config.0 {
            Bytes::Standard(bytes) => Some(bytes),
            Bytes::Extended(bytes) => bytes.first_chunk_mut(),
        };
        if let Some(standard) = standard {
            edit(standard);
        }
        config
    }

    /// Whether there is no qualifier at all, as for plain `values/`.
    pub fn is_default(&self) -> bool {
        // Faster than a comparison, which calls `memcmp`.
        matches!(&self.0, Bytes::Standard(bytes) if bytes.iter().fold(0, |bits, byte| bits | byte) == 0)
    }

    /// Dots per inch: 0 when unset, `0xfffe` for `anydpi` and `0xffff` for `nodpi`.
    pub fn density(&self) -> u16 {
        self.get(field::DENSITY) as u16
    }

    /// The API level of the `vN` qualifier, or 0.
    pub fn sdk_version(&self) -> u16 {
        self.get(field::SDK_VERSION) as u16
    }

    /// The same configuration at another API level; 0 removes the `vN` qualifier.
    pub fn with_sdk_version(&self, version: u16) -> Self {
        let config = self.with(field::SDK_VERSION, version.into());
        if version == self.sdk_version() { config } else { config.with(field::MINOR_VERSION, 0) }
    }

    /// This configuration, with each qualifier that it leaves unset taken from `other`. The locale is not taken.
    pub(crate) fn completed_by(&self, other: &Self) -> Self {
        self.edited(|standard| {
            for field in qualifier::ALL.iter().map(|qualifier| qualifier.field).filter(|&field| self.get(field) == 0) {
                field.set(standard, other.get(field));
            }
        })
    }

    /// The `vN` that aapt2 adds so that a device too old to know a qualifier skips the folder, or 0.
    pub(crate) fn implied_sdk_version(&self) -> u16 {
        qualifier::ALL
            .iter()
            .map(|qualifier| qualifier.implied_sdk_version(self.get(qualifier.field)))
            .max()
            .unwrap_or(0)
    }

    /// The order in which aapt2 writes a type's chunks (`ResTable_config::compare`). Vendor bytes break ties.
    pub(crate) fn android_cmp(&self, other: &Self) -> Ordering {
        let by = |fields: &[Field]| fields.iter().map(|&f| self.get(f)).cmp(fields.iter().map(|&f| other.get(f)));
        by(&[field::MNC, field::MCC])
            .then_with(|| self.locale().sort_key().cmp(&other.locale().sort_key()))
            .then_with(|| by(&field::SORTED_AFTER_LOCALE))
            .then_with(|| self.body().cmp(other.body()))
    }
}

/// The locale.
impl Config {
    pub(super) fn locale(&self) -> Locale {
        Locale::read(self.standard())
    }

    pub(super) fn with_locale(&self, locale: &Locale) -> Self {
        self.edited(|standard| locale.write(standard))
    }

    /// Whether there is a language or a region.
    pub fn has_locale(&self) -> bool {
        self.locale().is_set()
    }

    /// The language, such as `pt` or `ast`. Empty if there is none that is well-formed.
    pub fn language(&self) -> String {
        self.locale().nameable().language_text()
    }

    /// The region, such as `BR` or `419`, or empty.
    pub fn region(&self) -> String {
        self.locale().nameable().region_text()
    }

    /// The script, such as `Latn`, if the configuration states one; otherwise empty.
    pub fn script(&self) -> String {
        self.locale().nameable().script_text()
    }

    /// The locale alone, as a folder name spells it.
    pub(crate) fn locale_name(&self) -> String {
        self.locale().nameable().name(LocaleStyle::Bcp47)
    }

    /// Whether the locale has a three-character code, a script or a variant, which came with Android 5.0.
    pub(crate) fn locale_needs_api_21(&self) -> bool {
        let locale = self.locale().nameable();
        locale.has_long_language() || !locale.fits_short_form()
    }
}

fn without_trailing_zeros(bytes: &[u8]) -> &[u8] {
    let len = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
    &bytes[..len]
}

impl Default for Config {
    fn default() -> Self {
        Self(Bytes::Standard(field::EMPTY))
    }
}
