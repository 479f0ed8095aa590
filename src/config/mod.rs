//! Device configurations: their bytes, their folder names, and how Android matches them.

mod aapt;
mod advice;
mod behaviour;
mod cldr;
mod configuration;
mod dimensions;
mod field;
mod locale;
mod locale_list;
mod locale_matching;
mod matching;
mod name;
mod parse;
mod qualifier;
#[cfg(test)]
mod tests;
mod token;
mod translating;
mod vendor;

pub use behaviour::{ApiLevel, Behaviour};
pub use configuration::Config;
pub use dimensions::Dimensions;
pub use locale::LocaleStyle;
pub use locale_list::{DeclaredLocales, LocaleList};
pub use matching::Device;
pub(crate) use token::QualifierError;
