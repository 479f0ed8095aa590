//! What a device does with resources: which value it picks, from which APK, and where references lead.
//!
//! [`Assets`] is a stack of APKs seen from one device, like Android's `AssetManager`. The device's `vN` chooses the
//! version of Android whose rules it follows.
//!
//! ```
//! use arscribe::runtime::Assets;
//!
//! let mut assets = Assets::new(&"es-rMX-xhdpi".parse()?);
//! let app = assets.add("testdata/Settings.apk")?;
//!
//! let title = assets.identifier("string/app_name", app).unwrap();
//! let entry = assets.resolve(title, None)?;
//! assert_eq!(entry.value.text(), Some("Ajustes"));
//! assert_eq!(entry.config.to_string(), "es");
//! # Ok::<(), arscribe::Error>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | load an app, a split, a framework or a shared library | [`Assets::add`] |
//! | load a runtime resource overlay | [`Assets::add_overlay`] |
//! | go between names and ids | [`Assets::identifier`], [`Assets::name`], [`Assets::ids`] |
//! | choose a value, and learn why | [`Assets::get`], [`Assets::explain`], [`Assets::other_choices`] |
//! | give the person's list of locales | [`Assets::set_locales`] |
//! | follow `@` and `?` | [`Assets::resolve`], [`Assets::follow`], [`Theme`] |
//! | read a style, an array or a plural | [`Assets::bag`] |
//! | read a drawable or a layout | [`Assets::read_file`] |

mod assets;
mod bag;
mod chain;
mod cookie;
mod entry;
mod error;
mod linking;
mod loaded;
mod loading;
mod locales;
mod locales_in_use;
mod name;
mod names;
mod overlaid;
pub(crate) mod overlay;
mod references;
mod select;
#[cfg(test)]
mod tests;
mod theme;
mod versions;

pub use self::assets::Assets;
pub use self::bag::{Bag, Item};
pub use self::cookie::Cookie;
pub use self::entry::{Entry, Value};
pub use self::error::ResolveError;
pub use self::name::Name;
pub use self::select::{Candidate, Verdict};
pub use self::theme::Theme;
pub use self::versions::OtherChoice;
pub use crate::binary::Span;
