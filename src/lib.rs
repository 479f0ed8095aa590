//! Decodes an APK's resources to an ordinary `res/` tree and builds them back. With no edit the result is the original,
//! byte for byte; with an edit, only that changes.
//!
//! ```
//! # let scratch = tempfile::tempdir()?;
//! # let (tree, apk) = (scratch.path().join("Settings"), scratch.path().join("Settings.apk"));
//! arscribe::decode("testdata/Settings.apk", &tree, &arscribe::DecodeOptions::default())?;
//! let report = arscribe::build(&tree, &apk, &arscribe::BuildOptions::default())?;
//! assert!(report.is_identical);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | to | use |
//! |---|---|
//! | open an APK, read and edit it, sign and save it | [`Apk`], in [`model`] |
//! | compare two APKs, or find faults that show only on a device | [`Apk::diff`], [`Apk::lint`] |
//! | make an overlay of edits, or join split APKs | [`Apk::overlay`], [`Apk::merge`] |
//! | search a ROM, lint it, or see how far it is translated | [`Rom::find`], [`Rom::lint`], [`Rom::coverage`] |
//! | patch, compare, search or check a whole ROM | [`Rom`] |
//! | turn an APK or a bare table into a tree | [`decode`] |
//! | compile a tree, Apktool's tree or plain source | [`build`] |
//! | check that a file round-trips, in memory | [`verify`] |
//! | learn what a device would load | [`runtime`] |
//!
//! Work is spread over the current [rayon](https://docs.rs/rayon) thread pool. Nothing is printed: warnings come back as
//! [`Diagnostic`]s. `docs/architecture.md` is the map of the private modules.
//!
//! # Cargo features
//!
//! Both are on by default. A program that only reads and edits can set `default-features = false`.
//!
//! | feature | adds |
//! |---|---|
//! | `sign` | reading keys and signing APKs |
//! | `cli` | the `arscribe` command; implies `sign` |

// Some of the private code is called only by the commands.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

mod diagnostic;
mod error;
mod limits;
mod lossless;
mod progress;
mod remedy;
mod sequence_diff;
#[cfg(test)]
mod test_support;

mod apk;
mod binary;
mod config;
pub mod model;
mod project;
mod symbols;
mod text;
mod tools;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
#[cfg(fuzzing)]
pub mod fuzzing;
#[cfg(all(test, not(fuzzing)))]
mod fuzzing;
pub mod rom;
pub mod runtime;

pub use apk::ChangeKind;
pub use binary::{ResId, ValueType};
pub use config::{Config, LocaleStyle};
pub use diagnostic::{Diagnostic, Severity};
pub use error::{Error, ErrorKind, Result};
pub use limits::{Limit, Limits};
#[cfg(feature = "sign")]
pub use model::SigningKey;
pub use model::{Apk, Change, Frameworks, OpenOptions, ResourceName, SaveOptions, SaveReport, Signing};
pub use project::{
    BuildOptions, BuildReport, DecodeOptions, DecodeReport, RFileOptions, SmaliOptions, VersionOptions, build,
};
pub use rom::Rom;
pub use symbols::{ResourceType, TypeName};
pub use text::TextStyle;
pub use tools::decode::decode;
#[cfg(feature = "sign")]
pub use tools::sign_splits::SignedSplits;
pub use tools::verify::{Verification, verify};
pub use tools::{apply, diff, find, lint, merge, overlay, translations};

/// The most files that one thread takes on at a time. Sizes vary so much that with larger batches, one thread would
/// still be busy long after the others had finished.
const FILES_PER_TASK: usize = 16;

/// The guide's examples run as tests.
#[cfg(all(doctest, feature = "sign"))]
#[doc = include_str!("../docs/library.md")]
struct LibraryGuide;

/// Settings for a property test that tries the same cases on every run.
#[cfg(test)]
fn seeded(cases: u32) -> proptest::test_runner::Config {
    let rng_seed = proptest::test_runner::RngSeed::Fixed(0x7f01_0000);
    proptest::test_runner::Config { cases, rng_seed, failure_persistence: None, ..Default::default() }
}
