//! Whole jobs, made of the layers below.

pub mod apply;
pub(crate) mod byte_diff;
pub(crate) mod decode;
pub mod diff;
pub(crate) mod dump;
pub mod find;
pub(crate) mod idmap;
pub(crate) mod in_order;
pub mod lint;
pub(crate) mod make_patch;
pub mod merge;
pub mod overlay;
pub(crate) mod preload;
pub(crate) mod resolve;
pub(crate) mod set;
#[cfg(feature = "sign")]
pub(crate) mod sign_splits;
pub mod translations;
pub(crate) mod verify;
pub(crate) mod verify_all;

use crate::apk::Blob;
use crate::{Apk, Diagnostic};

/// The [diagnostics](Apk::diagnostics) of several APKs. Damage is told with the APK that has it, and a note about
/// frameworks, which is the same for all, is told once.
fn diagnostics_of_all<'a>(apks: impl IntoIterator<Item = &'a Apk>) -> Vec<Diagnostic> {
    let mut all = Vec::new();
    for apk in apks {
        for diagnostic in apk.diagnostics_with_path() {
            if !all.contains(&diagnostic) {
                all.push(diagnostic);
            }
        }
    }
    all
}

/// A zip file with no entries: only the record that ends every zip, with all its counts at zero.
pub(crate) fn empty_zip() -> Blob {
    [&b"PK\x05\x06"[..], &[0; 18]].concat().into()
}
