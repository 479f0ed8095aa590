//! Tests of the command and the public API, in one binary so that they link once.
//!
//! Those that need the corpus or outside tools are `#[ignore]`d; `.ci/run` installs what they need and runs them.

mod aapt2;
mod aapt2_source;
mod apktool;
mod apply;
mod bad_input;
mod bundles;
mod by_name;
mod cases;
mod corpus;
mod diff;
mod diff_page;
mod dump;
mod editing;
mod error_kinds;
mod errors;
mod extensions;
mod file_systems;
mod guides;
mod idmap;
mod imports;
mod kept_signature;
mod keystores;
mod library;
mod limits;
mod lint;
mod manifest;
mod merge;
mod overlay;
mod preload;
mod resolve;
mod rom_files;
mod rom_guide;
mod round_trip;
mod safety;
mod saved_files;
mod set;
mod sign;
mod silence;
mod source_options;
mod support;
mod tree;
// It compares this system with Windows.
#[cfg(unix)]
mod wine;
