//! A ROM's system properties, and what they say of its device.

mod reading;

use std::collections::BTreeMap;

pub(crate) use self::reading::PropertyReading;
pub(super) use self::reading::PropertySources;
use crate::Config;
use crate::config::ApiLevel;

/// A ROM's system properties. Real ones are untidy, so a value that makes no sense counts as missing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Properties(BTreeMap<String, String>);

impl Properties {
    /// The value of a property such as `ro.product.model`.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.0.get(name).map(String::as_str)
    }

    /// The API level. A ROM that lacks its system partition goes by another's.
    pub fn sdk_version(&self) -> Option<u16> {
        let of_partitions =
            ["system", "system_ext", "product", "vendor"].map(|it| format!("ro.{it}.build.version.sdk"));
        let mut names = ["ro.build.version.sdk"].into_iter().chain(of_partitions.iter().map(String::as_str));
        names.find_map(|name| self.number(name))
    }

    /// The version whose rules apply. With none stated, the latest.
    pub(crate) fn level(&self) -> ApiLevel {
        ApiLevel::new(self.sdk_version().unwrap_or(0))
    }

    /// The version that the vendor partition was built for. It may be older than the system's.
    pub(crate) fn vendor_level(&self) -> ApiLevel {
        ApiLevel::new(self.number("ro.vndk.version").unwrap_or(0))
    }

    /// The screen's density, in dots an inch.
    pub fn density(&self) -> Option<u16> {
        self.number("ro.sf.lcd_density")
    }

    /// The language that the device starts in.
    pub fn locale(&self) -> Option<Config> {
        let stated = |name| self.get(name).filter(|value| !value.is_empty());
        let whole = |name| stated(name).map(str::to_owned);
        let in_parts = |language, region| Some(format!("{}-{}", stated(language)?, stated(region).unwrap_or_default()));
        // The order is that of Android's `readLocale`.
        let tag = whole("persist.sys.locale")
            .or_else(|| in_parts("persist.sys.language", "persist.sys.country"))
            .or_else(|| whole("ro.product.locale"))
            .or_else(|| in_parts("ro.product.locale.language", "ro.product.locale.region"))?;
        let parts: Vec<&str> = tag.split(['-', '_']).filter(|part| !part.is_empty()).collect();
        let config: Config = format!("b+{}", parts.join("+")).parse().ok()?;
        config.has_locale().then_some(config)
    }

    /// A device, with the language, the density and the version that it leaves out taken from these.
    pub(crate) fn complete(&self, device: &Config) -> Config {
        let density: Config = self.density().and_then(|dots| format!("{dots}dpi").parse().ok()).unwrap_or_default();
        let with_locale = match self.locale() {
            Some(locale) if !device.has_locale() => locale.completed_by(device),
            _ => device.clone(),
        };
        with_locale.completed_by(&density.with_sdk_version(self.sdk_version().unwrap_or(0)))
    }

    /// Whether it is a preview of a version, which installs APKs that name that version by its code name.
    pub(crate) fn is_preview(&self) -> bool {
        self.get("ro.build.version.codename").is_some_and(|name| name != "REL")
    }

    fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), value.to_owned());
    }

    /// Unless a file sets `ro.product.device`, `init` takes it from the likes of `ro.product.vendor.device`.
    fn derive_those_of_product(&mut self) {
        let order = self.get("ro.product.property_source_order").unwrap_or("product,odm,vendor,system_ext,system");
        let order = order.to_owned();
        for part in ["brand", "device", "manufacturer", "model", "name"] {
            let name = format!("ro.product.{part}");
            let of_partitions = order.split(',').map(|partition| format!("ro.product.{partition}.{part}"));
            let mut values = [name.clone()].into_iter().chain(of_partitions).filter_map(|name| self.get(&name));
            if let Some(value) = values.find(|value| !value.is_empty()).map(str::to_owned) {
                self.set(&name, &value);
            }
        }
    }

    fn number(&self, name: &str) -> Option<u16> {
        self.get(name)?.parse().ok().filter(|number| *number > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::rom::files::RomFile;

    fn parse(text: &str) -> Properties {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("build.prop");
        std::fs::write(&path, text).unwrap();
        let (rom, texts, limits) = (folder.path(), &[RomFile::alone(&path)], &Default::default());
        PropertySources { rom, partitions: &[], texts, at_boot: &[], limits }.read().properties
    }

    #[test]
    fn untidy_values_count_as_missing() {
        let tidy =
            parse("\u{feff}ro.build.version.sdk = 10\r\n#ro.sf.lcd_density=1\nro.product.locale=pt-BR\nimport x");
        assert_eq!((tidy.sdk_version(), tidy.density()), (Some(10), None));
        assert_eq!(tidy.locale().unwrap().to_string(), "pt-rBR");
        let untidy = parse("ro.product.locale.language=hdpi\nro.product.locale.region=\nro.sf.lcd_density=high");
        assert_eq!((untidy.locale(), untidy.density()), (None, None));
        assert_eq!(parse("ro.product.locale.language=de").locale().unwrap().to_string(), "de");
    }
}
