//! How a person names a place in the manifest: `application@debuggable`, `activity:.Main@meta-data:KEY`.

use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Result, bail};

/// What follows an element's tag in a path.
#[derive(Clone, Copy, PartialEq)]
pub enum Naming {
    /// Nothing, since a manifest has only one. It is added when one of its attributes is set.
    Single,
    /// The name of a class, which may be relative to the package. The element must be there already.
    Class,
    /// The name of something that the app defines. The element must be there already.
    Defined,
    /// Any name. The element is added if it is missing.
    Free,
}

/// An element that a path can name.
pub struct Kind {
    pub tag: &'static str,
    pub naming: Naming,
    is_in_application: bool,
}

pub const META_DATA: &str = "meta-data";
pub const USES_PERMISSION: &str = "uses-permission";

const APPLICATION: Kind = Kind { tag: "application", naming: Naming::Single, is_in_application: false };

static KINDS: [Kind; 12] = [
    APPLICATION,
    Kind { tag: "uses-sdk", naming: Naming::Single, is_in_application: false },
    Kind { tag: USES_PERMISSION, naming: Naming::Free, is_in_application: false },
    Kind { tag: "uses-feature", naming: Naming::Free, is_in_application: false },
    Kind { tag: "permission", naming: Naming::Defined, is_in_application: false },
    Kind { tag: "activity", naming: Naming::Class, is_in_application: true },
    Kind { tag: "activity-alias", naming: Naming::Class, is_in_application: true },
    Kind { tag: "service", naming: Naming::Class, is_in_application: true },
    Kind { tag: "receiver", naming: Naming::Class, is_in_application: true },
    Kind { tag: "provider", naming: Naming::Class, is_in_application: true },
    Kind { tag: "uses-library", naming: Naming::Free, is_in_application: true },
    Kind { tag: META_DATA, naming: Naming::Free, is_in_application: true },
];

/// One element on the way down from the root.
#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub kind: &'static Kind,
    /// Its `android:name`. Empty for [`Naming::Single`].
    pub name: &'a str,
}

pub struct ManifestPath<'a> {
    /// Empty for the root.
    pub steps: Vec<Step<'a>>,
    /// Without `android:`.
    pub attribute: Option<&'a str>,
}

/// Whether a text is meant as a place in the manifest, rightly spelt or not. A resource's name always has a `/`, and a
/// path can have one only in the key of a `<meta-data>`.
pub fn is_manifest_path(text: &str) -> bool {
    let (before_slash, has_slash) = text.split_once('/').map_or((text, false), |(before, _)| (before, true));
    if has_slash {
        return before_slash.contains("meta-data:");
    }
    text.trim_start_matches('@').contains(['@', ':']) || tags().any(|tag| tag == text)
}

fn tags() -> impl Iterator<Item = &'static str> {
    KINDS.iter().map(|kind| kind.tag).chain(["manifest"])
}

impl<'a> ManifestPath<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let mut parts = text.split('@').peekable();
        let mut steps = Vec::new();
        if let Some(first) = parts.next().filter(|first| *first != "manifest") {
            let step = Step::parse(first)?;
            if step.kind.is_in_application {
                steps.push(Step { kind: &APPLICATION, name: "" });
            }
            steps.push(step);
        }
        if let Some(part) = parts.next_if(|part| part.split(':').next() == Some(META_DATA)) {
            let may_hold_it = |step: &Step| step.kind.tag == APPLICATION.tag || step.kind.naming == Naming::Class;
            if !steps.last().is_some_and(may_hold_it) {
                bail!(InvalidArgument, "a <meta-data> goes into the application or into a component");
            }
            steps.push(Step::parse(part)?);
        }
        let attribute = parts.next().map(|name| name.strip_prefix("android:").unwrap_or(name));
        if attribute == Some("") || parts.next().is_some() {
            bail!(InvalidArgument, "expected one attribute after the element, as in application@debuggable");
        }
        Ok(Self { steps, attribute })
    }

    /// Of the element that it leads to.
    pub fn tag(&self) -> &'static str {
        self.steps.last().map_or("manifest", |step| step.kind.tag)
    }
}

impl<'a> Step<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let (tag, name) = text.split_once(':').unwrap_or((text, ""));
        if tag == "manifest" {
            bail!(InvalidArgument, "<manifest> takes no name; write manifest@ATTRIBUTE");
        }
        let Some(kind) = KINDS.iter().find(|kind| kind.tag == tag) else {
            let help = did_you_mean(tag, tags())
                .unwrap_or_else(|| format!("expected one of {}", tags().collect::<Vec<_>>().join(", ")));
            bail!(InvalidArgument, "`{tag}` is no element that can be edited{}", help_suffix(Some(help)));
        };
        if kind.naming == Naming::Single && text != tag {
            bail!(InvalidArgument, "<{tag}> takes no name; write {tag}@ATTRIBUTE");
        }
        if kind.naming != Naming::Single && name.is_empty() {
            bail!(InvalidArgument, "say which <{tag}> is meant, as in {tag}:NAME");
        }
        if kind.tag != META_DATA && name.contains(|c: char| c.is_whitespace() || ",=".contains(c)) {
            bail!(InvalidArgument, "expected one name after `{tag}:`, found `{name}`");
        }
        Ok(Self { kind, name })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_resource_is_taken_for_a_path() {
        let resources = ["string/a", "@string/a", "android:bool/a", "activity:string/a", "style/A[android:text]", "a"];
        assert!(!resources.into_iter().any(is_manifest_path));
        let paths = ["application", "aplication@label", "meta-data:a/b", "service:.S@meta-data:a/b@value"];
        assert!(paths.into_iter().all(is_manifest_path));
    }
}
