//! An opened APK: its resources, XML files and entries, to read, edit and save.
//!
//! ```
//! use arscribe::model::{Color, Value};
//! use arscribe::{Apk, Config};
//!
//! let mut apk = Apk::open("testdata/Settings.apk", &Default::default())?;
//! let (title, spanish) = ("string/app_name".parse()?, "es".parse()?);
//! assert_eq!(apk.get(&title, &spanish)?, Some(Value::from("Ajustes")));
//!
//! apk.set(&title, &spanish, "Opciones")?;
//! apk.set(&"color/accent".parse()?, &Config::default(), Color::from_argb(0xffff_5500))?;
//! let saved = apk.to_bytes(&Default::default())?;
//! assert_eq!(saved.report.changes[0].to_string(), "changed string/app_name (es)");
//! # Ok::<(), arscribe::Error>(())
//! ```
//!
//! Edits are kept by name, and get their ids when the APK is saved. So a value may refer to a resource that is added
//! later, and the order of edits has no effect on ids. `docs/library.md` is the guide.

mod aliases;
mod apk;
mod app_edits;
mod change;
pub(crate) mod checks;
mod configs;
mod damage;
mod edits;
mod element;
mod entries;
mod exposure;
pub(crate) mod files;
mod follow_manifest;
pub(crate) mod frameworks;
pub(crate) mod installed_frameworks;
mod link;
mod lookup;
mod manifest_edit;
mod manifest_merge;
mod meaning;
mod name;
pub(crate) mod name_hints;
mod network_security;
mod pack;
mod read;
mod refusals;
mod rename;
mod resources;
mod save;
mod screening;
mod signature;
mod snapshot;
mod source;
mod system_partition;
mod text_edits;
pub(crate) mod three_way;
mod value;

pub use self::apk::{Apk, OpenOptions};
pub(crate) use self::app_edits::AppEdits;
pub use self::change::Change;
pub(crate) use self::configs::{ImpliedVersions, with_implied_version};
pub(crate) use self::damage::passed_over;
pub use self::element::{Attribute, Element, Node};
pub(crate) use self::exposure::Membership;
pub(crate) use self::follow_manifest::{EarlierManifest, follow_manifest};
pub use self::frameworks::Frameworks;
pub(crate) use self::link::{Linker, Use};
pub(crate) use self::manifest_edit::is_manifest_path;
pub(crate) use self::manifest_merge::{ObjectionKind, merge_manifest};
pub use self::name::{Reference, ResourceName};
pub(crate) use self::pack::{Draft, DraftContents, History, Packed};
pub(crate) use self::read::Namer;
pub use self::resources::Resource;
pub use self::save::{SaveOptions, SaveReport, Saved};
pub(crate) use self::screening::is_usual_place;
pub(crate) use self::signature::Lineage;
pub use self::signature::Signing;
pub(crate) use self::snapshot::{ApkContents, Lazy, Snapshot, TableSource};
pub use self::value::{
    AttrDefinition, AttrMember, Color, Dimension, File, Fraction, Parent, Plurals, Quantity, RawBag, Style, StyleItem,
    Text, Unit, Value,
};
#[cfg(feature = "sign")]
pub use crate::apk::SigningKey;
pub use crate::binary::Span;
pub use crate::symbols::Formats;
