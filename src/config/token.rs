//! The single qualifiers that a name is read into, and the configuration that they add up to.

use std::fmt;

use super::locale::{self, LeadingLocale, Locale};
use super::qualifier::{self, BEFORE_LOCALE};
use super::{Config, field, vendor};
use crate::error::{Error, error};

/// One qualifier of a name, such as `land` or `pt-rbr`.
pub(super) struct Token {
    pub setting: Setting,
    pub text: String,
    /// How many of the name's `-`-separated parts it takes.
    pub part_count: usize,
}

/// What a qualifier sets.
pub(super) enum Setting {
    Field {
        /// Of the qualifier in [`qualifier::ALL`].
        index: usize,
        value: u32,
    },
    Locale(Locale),
    /// The bytes of a vendor suffix.
    Vendor(Vec<u8>),
}

impl Token {
    /// Reads the qualifier that `parts` starts with.
    pub fn read(parts: &[&str]) -> Option<Self> {
        let token = |setting, part_count| Some(Self { setting, text: parts[..part_count].join("-"), part_count });
        if let Some(LeadingLocale { locale, part_count }) = Locale::parse(parts) {
            return token(Setting::Locale(locale), part_count);
        }
        let part = parts.first()?;
        for (index, qualifier) in qualifier::ALL.iter().enumerate() {
            if let Some(value) = qualifier.parse(part) {
                return token(Setting::Field { index, value }, 1);
            }
        }
        token(Setting::Vendor(vendor::parse(part)?), 1)
    }

    /// Where this kind of qualifier stands in a name. A valid name's tokens have rising ranks.
    pub fn rank(&self) -> usize {
        match self.setting {
            Setting::Field { index, .. } if index < BEFORE_LOCALE => index,
            Setting::Locale(_) => BEFORE_LOCALE,
            Setting::Field { index, .. } => index + 1,
            Setting::Vendor(_) => usize::MAX,
        }
    }

    /// What messages call this kind of qualifier.
    pub fn title(&self) -> &'static str {
        match self.setting {
            Setting::Field { index, .. } => qualifier::ALL[index].title,
            Setting::Locale(_) => locale::TITLE,
            Setting::Vendor(_) => "vendor suffix",
        }
    }
}

/// The configuration that the tokens describe, whatever their order.
pub(super) fn assemble(tokens: &[Token]) -> Result<Config, QualifierError> {
    let mut named = field::EMPTY;
    let mut suffix = None;
    for token in tokens {
        match &token.setting {
            Setting::Field { index, value } => qualifier::ALL[*index].field.set(&mut named, *value),
            Setting::Locale(locale) => locale.write(&mut named),
            Setting::Vendor(body) => suffix = Some((&token.text, body)),
        }
    }
    let Some((suffix_text, suffix_bytes)) = suffix else { return Ok(Config::from_bytes(&named)) };

    let mut body = suffix_bytes.clone();
    body.resize(body.len().max(named.len()), 0);
    for (byte, named_bits) in body.iter_mut().zip(named) {
        *byte |= named_bits;
    }
    let config = Config::from_bytes(&body);

    // A suffix may add bits, but not change what one of the other qualifiers says.
    let is_overwritten = |token: &&Token| match token.setting {
        Setting::Field { index, value } => config.get(qualifier::ALL[index].field) != value,
        Setting::Locale(locale) => config.locale().nameable() != locale,
        Setting::Vendor(_) => false,
    };
    if let Some(token) = tokens.iter().find(is_overwritten) {
        let message = format!("`{suffix_text}` changes the bytes of `{}`", token.text);
        return Err(QualifierError { message, help: None });
    }
    Ok(config)
}

/// Why some text is not a list of qualifiers.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct QualifierError {
    pub message: String,
    pub help: Option<String>,
}

impl fmt::Display for QualifierError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(help) = &self.help {
            write!(f, "; {help}")?;
        }
        Ok(())
    }
}

impl From<QualifierError> for Error {
    fn from(error: QualifierError) -> Self {
        error!(InvalidArgument, "{error}")
    }
}
