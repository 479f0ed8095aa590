//! Which resources a comparison is about.

use std::fmt;
use std::str::FromStr;

use super::difference::Subject;
use crate::diagnostic::did_you_mean;
use crate::error::{Error, Result, bail, error};
use crate::model::{Reference, Snapshot, with_implied_version};
use crate::{Apk, Config, ResourceName, ResourceType, Rom};

/// Narrows a comparison to some resources. The default takes everything.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Filter {
    /// If there are any, a resource must match one.
    pub only: Vec<Pattern>,
    /// Takes only the values of this configuration. A version that its qualifiers imply may be left out, so `xhdpi`
    /// takes `xhdpi-v4`. `es` takes neither `es-rMX` nor `es-land`.
    pub config: Option<Config>,
}

/// `[package:]type/name`, with `*`, `?` and `[a-z]` as in a shell: `string/*`, `android:bool/config_*`. The package is
/// that of the app. `*` alone stands for `*/*`.
#[derive(Debug, Clone)]
pub struct Pattern {
    text: String,
    package: Option<glob::Pattern>,
    resource_type: glob::Pattern,
    name: glob::Pattern,
}

impl Filter {
    /// Whether it may take anything of the app with this package.
    pub fn takes_app(&self, package: &str) -> bool {
        self.only.is_empty() || self.only.iter().any(|pattern| pattern.matches_app(package))
    }

    /// Whether it takes an app's resource in at least one configuration.
    pub fn takes_resource(&self, package: &str, resource: &ResourceName) -> bool {
        self.only.is_empty() || self.only.iter().any(|pattern| pattern.matches(package, resource))
    }

    /// Whether it takes the value that an app's resource has in a configuration.
    pub fn takes_value(&self, package: &str, resource: &ResourceName, config: &Config) -> bool {
        self.config.as_ref().is_none_or(|wanted| with_implied_version(wanted) == with_implied_version(config))
            && self.takes_resource(package, resource)
    }

    /// Whether it takes what is no resource, such as the manifest, assets and code. Only the default filter does.
    pub fn takes_non_resources(&self) -> bool {
        self.only.is_empty() && self.config.is_none()
    }

    /// Whether it takes what a difference in this app is about.
    pub(crate) fn takes_subject(&self, package: &str, subject: &Subject) -> bool {
        match subject {
            Subject::Value { resource, config, .. } => self.takes_value(package, resource, &config.config),
            Subject::Visibility(name) | Subject::Overlayable(Reference::Name(name)) => {
                self.config.is_none() && self.takes_resource(package, name)
            }
            _ => self.takes_non_resources(),
        }
    }

    /// A pattern that matches nothing would read as "no difference", so that is an error.
    pub(crate) fn check_against(&self, apks: [&Apk; 2]) -> Result<()> {
        for pattern in &self.only {
            if !pattern.may_match_in(apks[0].snapshot()?) && !pattern.may_match_in(apks[1].snapshot()?) {
                return Err(pattern.unmatched());
            }
        }
        Ok(())
    }

    /// The same for two ROMs. Apps are read only until each pattern has a match.
    pub(crate) fn check_against_roms(&self, roms: [&Rom; 2]) -> Result<()> {
        for pattern in &self.only {
            let may_match_in = |rom: &&Rom| {
                // An APK that is too damaged to name its package may be the one that is wanted.
                let mut apps =
                    rom.apps().iter().filter(|app| app.damage.is_some() || pattern.matches_app(&app.package));
                apps.any(|app| app.open_alone(rom.limits()).map_or(true, |apk| pattern.may_match_in(&apk)))
            };
            if !roms.iter().any(may_match_in) {
                return Err(pattern.unmatched());
            }
        }
        Ok(())
    }
}

impl Pattern {
    /// A table that can't be read may have anything. Comparing it reports the damage.
    fn may_match_in(&self, apk: &Snapshot) -> bool {
        let Ok(symbols) = apk.symbols() else { return true };
        symbols.own().iter().any(|package| {
            let app = apk.manifest().map_or(&*package.name, |manifest| &manifest.package);
            package.symbols().iter().any(|it| self.matches(app, &ResourceName::new(it.resource_type, &*it.name)))
        })
    }

    fn unmatched(&self) -> Error {
        error!(NotFound, "`{self}` matches no resource on either side")
    }

    fn matches_app(&self, package: &str) -> bool {
        self.package.as_ref().is_none_or(|pattern| pattern.matches(package))
    }

    fn matches(&self, package: &str, resource: &ResourceName) -> bool {
        self.matches_app(package)
            && self.resource_type.matches(resource.resource_type.as_str())
            && self.name.matches(&resource.name)
    }
}

impl fmt::Display for Pattern {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl FromStr for Pattern {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let bare = text.strip_prefix('@').unwrap_or(text);
        let (package, rest) = bare.split_once(':').map_or((None, bare), |(package, rest)| (Some(package), rest));
        let (resource_type, name) = if rest == "*" { ("*", "*") } else { rest.split_once('/').unwrap_or_default() };
        if resource_type.is_empty() || name.is_empty() || package == Some("") {
            bail!(InvalidArgument, "expected a pattern such as string/* or android:bool/config_*, found `{text}`");
        }
        // A misspelt type would match nothing, which reads as "no difference".
        if !resource_type.contains(['*', '?', '[']) {
            let is_standard = resource_type.parse::<ResourceType>()?.is_standard();
            if !is_standard && did_you_mean(resource_type, ResourceType::standard_names()).is_some() {
                return Err(ResourceType::unknown(resource_type));
            }
        }
        let glob = |part: &str| {
            glob::Pattern::new(part).map_err(|cause| error!(InvalidArgument, "`{text}` is no pattern: {}", cause.msg))
        };
        let package = package.map(glob).transpose()?;
        Ok(Self { text: text.to_owned(), package, resource_type: glob(resource_type)?, name: glob(name)? })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn takes(filter: &Filter, package: &str, name: &str, config: &str) -> bool {
        filter.takes_value(package, &name.parse().unwrap(), &config.parse().unwrap())
    }

    #[test]
    fn a_value_must_match_one_pattern_and_the_configuration() {
        let only = ["string/*", "android:bool/config_*"].map(|text| text.parse().unwrap()).into();
        let mut filter = Filter { only, config: None };
        assert!(takes(&filter, "a.b", "string/x", "es") && takes(&filter, "android", "bool/config_x", "land"));
        assert!(!takes(&filter, "a.b", "bool/config_x", "es") && !takes(&filter, "android", "bool/x", "es"));
        filter.config = Some("xhdpi".parse().unwrap());
        assert!(takes(&filter, "a.b", "string/x", "xhdpi-v4"));
        assert!(!takes(&filter, "a.b", "string/x", "xhdpi-v21") && !takes(&filter, "a.b", "string/x", "es-xhdpi"));
        assert!(!filter.takes_non_resources() && Filter::default().takes_non_resources());
    }

    #[test]
    fn a_pattern_that_can_match_nothing_is_refused() {
        for text in ["", "app_name", "strings/*", "string/", ":string/a", "string/[a"] {
            assert!(text.parse::<Pattern>().is_err(), "{text}");
        }
    }
}
