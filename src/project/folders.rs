//! Which configuration a folder under `res/` stands for, and the reverse.

use std::sync::Arc;

use foldhash::HashMap;

use super::settings::Qualifiers;
use crate::config::{Config, LocaleStyle, QualifierError};
use crate::model::ImpliedVersions;
use crate::model::files::entry_suffix;

/// Longer qualifiers would not leave room for the type in a folder's name.
const MAX_QUALIFIERS: usize = 200;

/// The aapt2 that knows later qualifiers, such as a gender, adds no version for them.
const LAST_IMPLIED_BY_AAPT2: u16 = 26;

/// Names folders for a decode, and notes what `build` can't tell from a name.
#[derive(Default)]
pub struct FolderNamer {
    style: LocaleStyle,
    /// `mnc04` for `mnc4`.
    pads_network_code: bool,
    suffixes: HashMap<Config, String>,
    pub qualifiers: Qualifiers,
}

impl FolderNamer {
    pub fn new(style: LocaleStyle) -> Self {
        Self { style, ..Self::default() }
    }

    /// Names folders as Apktool does.
    pub fn like_apktool() -> Self {
        Self { pads_network_code: true, ..Self::new(LocaleStyle::Legacy) }
    }

    /// What follows the type in the folder's name: `-b+ast+ES`, or nothing for the default.
    pub fn suffix(&mut self, config: &Config) -> &str {
        self.suffixes.entry(config.clone()).or_insert_with(|| {
            let mut name = config.name(self.style);
            if self.pads_network_code {
                name = with_padded_network_code(&name);
            }
            if name.len() > MAX_QUALIFIERS {
                let alias = format!("config{}", self.qualifiers.aliases.len() + 1);
                self.qualifiers.aliases.insert(alias.clone(), std::mem::replace(&mut name, alias));
            } else if config.sdk_version() < config.implied_sdk_version() {
                self.qualifiers.exact.insert(name.clone());
            }
            if name.is_empty() { name } else { format!("-{name}") }
        })
    }
}

fn with_padded_network_code(name: &str) -> String {
    let padded = |part: &str| match part.strip_prefix("mnc") {
        Some(code) if code.len() == 1 => format!("mnc0{code}"),
        _ => part.to_owned(),
    };
    name.split('-').map(padded).collect::<Vec<_>>().join("-")
}

/// Reads folder names for a build.
pub struct FolderReader<'a> {
    qualifiers: &'a Qualifiers,
    implied: ImpliedVersions,
    versions: Versions,
}

/// What becomes of a version that goes without saying.
#[derive(Clone, Copy, PartialEq)]
pub enum Versions {
    /// It is added if the original's compiler would have added it.
    AsOriginal,
    /// No version is added or dropped, as with Apktool 3.
    AsWritten,
    /// It is dropped, as aapt2 does with source.
    Dropped,
}

/// A configuration, and for those that had a version and lost it, which. Of two values the one with the higher wins.
#[derive(Clone)]
pub struct FolderConfig {
    pub config: Config,
    pub dropped_version: u16,
    /// What follows the type in the folder's name in the APK, however the tree spells it.
    pub entry_suffix: Arc<str>,
}

impl FolderConfig {
    fn new(config: Config, dropped_version: u16) -> Self {
        Self { entry_suffix: entry_suffix(&config).into(), config, dropped_version }
    }
}

impl<'a> FolderReader<'a> {
    pub fn new<'n>(
        qualifiers: &'a Qualifiers,
        all: impl Iterator<Item = &'n str>,
        min_sdk: u16,
        versions: Versions,
    ) -> Self {
        let unversioned = qualifiers.exact.iter().filter_map(|name| Config::parse(name).ok()).collect();
        let in_use = all.filter_map(|name| Config::parse(name).ok()).collect();
        Self { qualifiers, implied: ImpliedVersions { unversioned, in_use, min_sdk }, versions }
    }

    /// `qualifiers` is what follows the type and its `-`.
    pub fn config(&self, qualifiers: &str) -> Result<FolderConfig, QualifierError> {
        let as_it_is = |config| Ok(FolderConfig::new(config, 0));
        if let Some(full) = self.qualifiers.aliases.get(qualifiers) {
            return as_it_is(Config::parse(full)?);
        }
        let written = Config::parse(qualifiers)?;
        match self.versions {
            Versions::AsWritten => as_it_is(written),
            Versions::AsOriginal => as_it_is(self.implied.complete(&written)),
            Versions::Dropped => {
                let implied = written.implied_sdk_version();
                let version = written.sdk_version().max(if implied <= LAST_IMPLIED_BY_AAPT2 { implied } else { 0 });
                if version <= self.implied.min_sdk {
                    Ok(FolderConfig::new(written.with_sdk_version(0), version))
                } else {
                    as_it_is(written.with_sdk_version(version))
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(exact: &[&str], others: &[&str], min_sdk: u16, versions: Versions, name: &str) -> String {
        let qualifiers =
            Qualifiers { exact: exact.iter().map(|name| name.to_string()).collect(), ..Qualifiers::default() };
        FolderReader::new(&qualifiers, others.iter().copied(), min_sdk, versions)
            .config(name)
            .unwrap()
            .config
            .to_string()
    }

    #[test]
    fn versions_are_implied_as_the_originals_compiler_would() {
        assert_eq!(read(&[], &[], 21, Versions::AsOriginal, "sw600dp"), "sw600dp-v13");
        assert_eq!(read(&["sw600dp"], &[], 1, Versions::AsOriginal, "sw600dp"), "sw600dp");
        assert_eq!(read(&["hdpi"], &[], 21, Versions::AsOriginal, "night"), "night");
        assert_eq!(read(&["hdpi"], &["night-v8"], 21, Versions::AsOriginal, "night"), "night-v8");
        assert_eq!(read(&["hdpi"], &[], 21, Versions::AsOriginal, "round"), "round-v23");
        assert_eq!(read(&[], &[], 21, Versions::Dropped, "hdpi-v11"), "hdpi");
        assert_eq!(read(&[], &[], 9, Versions::Dropped, "sw600dp"), "sw600dp-v13");
        assert_eq!(read(&[], &[], 21, Versions::Dropped, "feminine"), "feminine");
        assert_eq!(read(&[], &[], 21, Versions::AsWritten, "hdpi-v11"), "hdpi-v11");
        assert_eq!(read(&[], &[], 1, Versions::AsWritten, "hdpi"), "hdpi");
    }

    #[test]
    fn a_name_too_long_for_a_folder_gets_an_alias() {
        let config = Config::from_bytes(&[7; 300]);
        let mut namer = FolderNamer::default();
        assert_eq!(namer.suffix(&config), "-config1");
        let reader = FolderReader::new(&namer.qualifiers, [].into_iter(), 1, Versions::AsOriginal);
        assert_eq!(reader.config("config1").unwrap().config, config);
    }
}
