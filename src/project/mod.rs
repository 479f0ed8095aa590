//! The decoded tree: `decode` writes it and `build` reads it.

mod build;
mod cache;
mod declarations;
mod decode;
mod digests;
mod folders;
mod identity;
pub(crate) mod patch;
mod paths;
mod record;
mod settings;
mod smali;
mod staging;
mod tree;

pub use self::build::{BuildOptions, BuildReport, RFileOptions, VersionOptions, build};
pub(crate) use self::build::{Compiled, build_to, bytes_of, is_tree};
pub use self::decode::{DecodeOptions, DecodeReport};
pub(crate) use self::decode::{decode_in_memory, decode_opened, default_folder, dialect_of_entry};
pub(crate) use self::paths::is_portable_name;
#[cfg(test)]
pub(crate) use self::record::Stored;
pub(crate) use self::settings::Form;
pub use self::smali::SmaliOptions;
pub(crate) use self::staging::Staging;
pub(crate) use self::tree::Sink;
#[cfg(any(fuzzing, test))]
pub(crate) use self::{record::FORMAT_1_MARK, record::MARK as RECORD_MARK, smali::dex, tree::Tree};
