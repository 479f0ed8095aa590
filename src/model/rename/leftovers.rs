//! What a rename can't follow, as warnings.

use std::collections::BTreeSet;

use memchr::memmem;

use super::names::{CONTENT_SCHEME, Names, PACKAGE_SCHEMES};
use crate::Diagnostic;
use crate::apk::is_code;
use crate::diagnostic::first_few;
use crate::error::{Context, Result};
use crate::model::element::Element;
use crate::model::snapshot::Snapshot;

/// How many places or names a warning lists.
const MOST_NAMED: usize = 5;

/// What a text may be that nothing says the purpose of.
#[derive(Clone, Copy)]
pub enum Leftover {
    OldName,
    RelativeClass,
}

/// The places that have such texts.
#[derive(Default)]
pub struct Leftovers {
    pub old_names: BTreeSet<String>,
    relative_classes: BTreeSet<String>,
}

impl Leftovers {
    pub fn add(&mut self, leftover: Leftover, place: String) {
        match leftover {
            Leftover::OldName => self.old_names.insert(place),
            Leftover::RelativeClass => self.relative_classes.insert(place),
        };
    }

    pub fn warnings(&self) -> Vec<Diagnostic> {
        let mut warnings = Vec::new();
        if !self.old_names.is_empty() {
            warnings.push(warning(
                format!("old names are kept in {}", first_few(&self.old_names, MOST_NAMED)),
                "nothing says what they are for; change those that mean this app",
            ));
        }
        if !self.relative_classes.is_empty() {
            warnings.push(warning(
                format!(
                    "what may be relative class names are kept in {}",
                    first_few(&self.relative_classes, MOST_NAMED)
                ),
                "code that puts the app's package before one won't find the class; write those in full",
            ));
        }
        warnings
    }
}

pub fn warning(message: String, help: &str) -> Diagnostic {
    Diagnostic::warning(message).with_help(help.to_owned())
}

/// What ties the app to others, or to its own splits.
pub fn in_manifest(root: &Element, apk: &Snapshot, names: &Names) -> Vec<Diagnostic> {
    let mut warnings = Vec::new();
    if root.attribute("android:sharedUserId").is_some() {
        warnings.push(warning(
            "android:sharedUserId is kept, so the app installs only with the key of the others that have it".to_owned(),
            "sign it with that key, or remove manifest@sharedUserId and do without what they share",
        ));
    }
    if apk.manifest().is_some_and(|manifest| manifest.split.is_some()) {
        warnings.push(warning(
            "this is a split: its base and the other splits need the same name, and its uses of their permissions and \
             providers are not renamed"
                .to_owned(),
            "merge them first, and rename the result",
        ));
    } else if apk.manifest().is_some_and(|manifest| manifest.needs_splits) {
        warnings.push(warning(
            "the app comes with splits, which need the same name".to_owned(),
            "merge them first, and rename the result",
        ));
    }
    for element in root.elements().chain(root.child("application").into_iter().flat_map(Element::elements)) {
        let (tag, name) = (element.name.as_str(), element.text("android:name").unwrap_or_default());
        let help = match tag {
            "library" | "static-library" | "sdk-library" => "only one app on a device can provide it",
            "original-package" | "adopt-permissions" if name != names.new_package => {
                "on a system partition, the app takes over from that package"
            }
            _ => continue,
        };
        warnings.push(warning(format!("<{tag}> `{name}` is kept"), help));
    }
    warnings
}

/// The old names that the code has as strings.
pub fn in_code(apk: &Snapshot, names: &Names) -> Result<Diagnostic> {
    let mut found = BTreeSet::new();
    for entry in apk.archive().into_iter().flat_map(|archive| archive.entries()).filter(|it| is_code(&it.name)) {
        let content = entry.content();
        let dex = content.bytes().within(&entry.name)?;
        found.extend(names.old_names().filter(|name| has_string(&dex, name)).map(|name| format!("`{name}`")));
    }
    if found.is_empty() {
        return Ok(Diagnostic::note("code, native libraries and assets are not changed, and may use the old names"));
    }
    Ok(warning(
        format!("the code still has {}", first_few(&found, MOST_NAMED)),
        "where it uses such a name it reaches the original app, or fails; change it in smali",
    ))
}

/// Whether a dex file has this very string, or a URI with it as the authority. A string there follows its length, which
/// takes one byte below 128, and ends with a zero.
fn has_string(dex: &[u8], name: &str) -> bool {
    let length = if name.len() < 0x80 { name.len() } else { name.len() >> 7 };
    memmem::find_iter(dex, name).any(|at| {
        let (before, after) = (&dex[..at], dex.get(at + name.len()));
        let is_whole = before.last().is_some_and(|byte| usize::from(*byte) == length) && after == Some(&0);
        let is_in_uri =
            PACKAGE_SCHEMES.iter().chain([&CONTENT_SCHEME]).any(|scheme| before.ends_with(scheme.as_bytes()));
        is_whole || is_in_uri && matches!(after, Some(0 | b'/'))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_whole_strings_and_authorities_count() {
        assert!(has_string(b"\0\x03a.b\0", "a.b") && has_string(b"\x0fcontent://a.b/x\0", "a.b"));
        assert!(has_string(b"\x0bpackage:a.b\0", "a.b"));
        assert!(!has_string(b"\x08a.b.Main\0\x05x.a.b\0\x0econtent://a.bc\0", "a.b"));
    }
}
