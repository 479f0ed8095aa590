//! The versions that a manifest states, which `apktool.yml` and a build's options may give instead.

use crate::binary::parse_hex;
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::project::settings::USES_SDK;
use crate::text::source::{Attribute, Element};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Version {
    Code,
    Name,
    MinSdk,
    TargetSdk,
    MaxSdk,
}

impl Version {
    /// The attributes of `<manifest>`.
    pub const OF_APP: [Self; 2] = [Self::Code, Self::Name];
    /// The attributes of `<uses-sdk>`.
    pub const OF_SDK: [Self; 3] = [Self::MinSdk, Self::TargetSdk, Self::MaxSdk];

    pub fn all() -> impl Iterator<Item = Self> {
        Self::OF_APP.into_iter().chain(Self::OF_SDK)
    }

    /// Its place in `apktool.yml`.
    pub fn key(self) -> &'static str {
        match self {
            Self::Code => "versionInfo.versionCode",
            Self::Name => "versionInfo.versionName",
            Self::MinSdk => "sdkInfo.minSdkVersion",
            Self::TargetSdk => "sdkInfo.targetSdkVersion",
            Self::MaxSdk => "sdkInfo.maxSdkVersion",
        }
    }

    /// The name of Android's attribute.
    pub fn name(self) -> &'static str {
        self.key().rsplit('.').next().unwrap_or_default()
    }

    pub fn is_of_app(self) -> bool {
        Self::OF_APP.contains(&self)
    }

    /// The attribute that a manifest's text has for it.
    pub fn stated_in(self, root: Element<'_>) -> Option<Attribute<'_>> {
        let holder = if self.is_of_app() { root } else { root.elements().find(|it| it.name() == USES_SDK)? };
        holder.attribute_in(ANDROID_NAMESPACE, self.name())
    }

    /// Whether two texts give it the same value, as `0x15` and `21` do.
    pub fn is_same(self, first: &str, second: &str) -> bool {
        first == second || self != Self::Name && number(first).is_some() && number(first) == number(second)
    }

    /// What it must be, if the text is no such thing. A reference is taken on trust.
    pub fn expected_in_place_of(self, text: &str) -> Option<&'static str> {
        if number(text).is_some() || text.starts_with(['@', '?']) {
            return None;
        }
        match self {
            Self::Name => None,
            Self::MinSdk | Self::TargetSdk if text.starts_with(char::is_uppercase) => None,
            Self::MinSdk | Self::TargetSdk => Some("an API level such as 21, or a codename such as Baklava"),
            Self::Code | Self::MaxSdk => Some("a whole number of 32 bits"),
        }
    }
}

fn number(text: &str) -> Option<u32> {
    parse_hex(text).or(text.parse().ok()).or(text.parse().ok().map(i32::cast_unsigned))
}
