//! What a ROM's `build.prop` files say.

use std::collections::BTreeMap;

use super::files::RomFile;
use super::partition::{Partition, PartitionKind};
use crate::config::ApiLevel;
use crate::error::Result;
use crate::{Config, Diagnostic, Limits};

/// The order in which Android's `init` reads the partitions' properties. A later one wins.
const READING_ORDER: [PartitionKind; 6] = [
    PartitionKind::System,
    PartitionKind::SystemExt,
    PartitionKind::Vendor,
    PartitionKind::Odm,
    PartitionKind::Oem,
    PartitionKind::Product,
];

/// A ROM's system properties. Real ones are untidy, so a value that makes no sense counts as missing.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Properties(BTreeMap<String, String>);

impl Properties {
    pub(super) fn of(
        partitions: &[Partition],
        texts: &[RomFile],
        limits: &Limits,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Self {
        let mut properties = Self::default();
        for kind in READING_ORDER {
            for partition in partitions.iter().filter(|partition| partition.kind == kind) {
                let is_its_own = |file: &&RomFile| {
                    matches!(file.path.strip_prefix(&partition.prefix), Some("build.prop" | "etc/build.prop"))
                };
                for file in texts.iter().filter(is_its_own) {
                    if let Err(error) = properties.read(file, limits) {
                        diagnostics.push(error.to_warning(|cause| format!("passed over {}: {cause}", file.path)));
                    }
                }
            }
        }
        properties
    }

    fn read(&mut self, file: &RomFile, limits: &Limits) -> Result<()> {
        let blob = file.open()?;
        limits.check_resource_size("it has", blob.len())?;
        self.add_lines(&String::from_utf8_lossy(&blob.bytes()?));
        Ok(())
    }

    fn add_lines(&mut self, text: &str) {
        let lines = text.trim_start_matches('\u{feff}').lines().map(str::trim).filter(|line| !line.starts_with('#'));
        for (name, value) in lines.filter_map(|line| line.split_once('=')) {
            self.0.insert(name.trim().to_owned(), value.trim().to_owned());
        }
    }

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
        let old_form = || {
            let (language, region) = (self.get("ro.product.locale.language")?, self.get("ro.product.locale.region"));
            Some(format!("{language}-{}", region.unwrap_or_default()))
        };
        let tag = self.get("ro.product.locale").map(str::to_owned).or_else(old_form)?;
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

    /// For what a bootloader or `init` sets, which no file of the ROM says.
    pub(crate) fn set(&mut self, name: &str, value: &str) {
        self.0.insert(name.to_owned(), value.to_owned());
    }

    fn number(&self, name: &str) -> Option<u16> {
        self.get(name)?.parse().ok().filter(|number| *number > 0)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Properties {
        let mut properties = Properties::default();
        properties.add_lines(text);
        properties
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
