//! Which permission a short name such as `CAMERA` stands for, and whether Android has it.

use std::collections::BTreeSet;

use crate::Diagnostic;
use crate::binary::full_class_name;
use crate::diagnostic::did_you_mean;
use crate::error::{Result, bail};
use crate::model::element::Element;

use super::path::USES_PERMISSION;

const USUAL_PREFIX: &str = "android.permission.";

/// The permissions that Android can grant to an app which is no part of the system. To move to a new API level, run the
/// test below with `ARSCRIBE_BLESS=1` and that level's framework.
const LISTING: &str = include_str!("permissions.txt");

/// The full name of the listed permission that has this last word.
fn androids(word: &str) -> Option<String> {
    let line = listed().find(|line| last_word(line).eq_ignore_ascii_case(word))?;
    Some(if line.contains('.') { line.to_owned() } else { format!("{USUAL_PREFIX}{line}") })
}

fn listed() -> impl Iterator<Item = &'static str> {
    LISTING.lines().filter(|line| !line.starts_with('#'))
}

fn last_word(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// A permission that a person has named.
pub struct Permission {
    pub full_name: String,
    /// Nothing is known to have this short name, so it was given Android's usual prefix.
    is_guess: bool,
}

impl Permission {
    /// A name with no dot is the last word of one of Android's, or else of one that the manifest asks for or defines.
    pub fn named(name: &str, manifest: &Element, remarks: &mut Vec<Diagnostic>) -> Result<Self> {
        if name.contains('.') {
            return Ok(Self { full_name: name.to_owned(), is_guess: false });
        }
        if let Some(full_name) = androids(name) {
            return Ok(Self { full_name, is_guess: false });
        }
        let usual = format!("{USUAL_PREFIX}{}", name.to_uppercase());
        let mut in_manifest = names_in(manifest);
        in_manifest.retain(|other| last_word(other).eq_ignore_ascii_case(name));
        if in_manifest.is_empty() || in_manifest.contains(&usual) {
            return Ok(Self { full_name: usual, is_guess: in_manifest.is_empty() });
        }
        let mut in_manifest = Vec::from_iter(in_manifest);
        if in_manifest.len() > 1 {
            bail!(InvalidArgument, "`{name}` may be {}; write it in full", in_manifest.join(" or "));
        }
        let full_name = in_manifest.remove(0);
        if full_name != name {
            remarks.push(Diagnostic::note(format!("`{name}` is taken for the manifest's `{full_name}`")));
        }
        Ok(Self { full_name, is_guess: false })
    }

    /// A warning, if asking for it is likely to be a slip. The system's own permissions are not listed, so a name that was
    /// written in full gets one only if it is very near to a listed one.
    pub fn doubt(&self) -> Option<Diagnostic> {
        let word = self.full_name.strip_prefix(USUAL_PREFIX)?;
        let known = androids(word);
        if known.as_ref() == Some(&self.full_name) {
            return None;
        }
        let is_near = |other: &&str| self.is_guess || strsim::osa_distance(other, &word.to_uppercase()) <= 1;
        let help = match known {
            Some(known) => Some(format!("did you mean `{known}`?")),
            None => did_you_mean(word, listed().map(last_word).filter(is_near)),
        };
        if help.is_none() && !self.is_guess {
            return None;
        }
        let message = format!("Android has no permission `{}` for an app outside the system", self.full_name);
        let help = help.unwrap_or_else(|| "write it in full if it is the system's, or another app's".to_owned());
        Some(Diagnostic::warning(message).with_help(help))
    }
}

/// The permissions that a manifest asks for or defines.
fn names_in(manifest: &Element) -> BTreeSet<String> {
    let package = manifest.text("package").unwrap_or_default();
    let mut names = BTreeSet::new();
    for element in manifest.elements() {
        match element.text("android:name") {
            Some(name) if element.name == "permission" => names.insert(full_class_name(package, name)),
            Some(name) if element.name.starts_with(USES_PERMISSION) => names.insert(name.to_owned()),
            _ => continue,
        };
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;
    use crate::apk::Archive;
    use crate::binary::xml::Xml;
    use crate::binary::{MANIFEST_ENTRY, attr_id};
    use crate::test_support::peer_file;
    use crate::text::document::android_attr;

    const HEADER: &str = "\
# The permissions of API 36 that are normal, dangerous, appop, development or pre23, generated from the framework's
# manifest. See NOTICE. A name with no dot follows `android.permission.`.
";

    #[test]
    fn no_two_have_one_last_word() {
        assert_eq!(listed().map(last_word).collect::<BTreeSet<_>>().len(), listed().count());
    }

    #[test]
    #[ignore = "needs the API 36 framework"]
    fn the_listing_is_the_frameworks() {
        const BASE: u32 = 0xf;
        const DANGEROUS: u32 = 1;
        const DEVELOPMENT_APPOP_OR_PRE23: u32 = 0x20 | 0x40 | 0x80;
        let limits = Limits::default();
        let archive = Archive::open(&peer_file("android-framework.jar"), &limits).unwrap();
        let xml = Xml::read(&archive.find(MANIFEST_ENTRY).unwrap().read(&limits).unwrap(), &limits).unwrap();
        let mut lines = BTreeSet::new();
        for (_, element) in xml.elements().filter(|(_, element)| xml.strings.text(element.name) == "permission") {
            let level = element.attribute(android_attr("protectionLevel").id).map_or(0, |it| it.value.data);
            let name = xml.strings.text_of(element.attribute(attr_id::NAME).unwrap().value).unwrap();
            if level & BASE <= DANGEROUS || level & DEVELOPMENT_APPOP_OR_PRE23 != 0 {
                let word = name.strip_prefix(USUAL_PREFIX).filter(|word| !word.contains('.'));
                lines.insert(format!("{}\n", word.unwrap_or(name)));
            }
        }
        let listing = HEADER.to_owned() + &String::from_iter(lines);
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/model/manifest_edit/permissions.txt");
        if std::env::var_os("ARSCRIBE_BLESS").is_some() {
            std::fs::write(path, &listing).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == listing);
    }
}
