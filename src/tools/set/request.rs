//! All that one `set` is asked to do, sorted into resources and the manifest.

use super::assignment::Assignment;
use super::set;
use crate::Diagnostic;
use crate::config::Config;
use crate::error::{Result, bail};
use crate::model::{Apk, is_manifest_path};

#[derive(Default)]
pub struct Request<'a> {
    resources: Vec<Assignment<'a>>,
    /// Paths in the manifest.
    removals: Vec<&'a str>,
    manifest: Vec<ManifestAssignment<'a>>,
}

struct ManifestAssignment<'a> {
    path: &'a str,
    /// `None` for an element that is only to be there, such as a permission.
    value: Option<&'a str>,
}

impl<'a> Request<'a> {
    pub fn parse(assignments: &'a [String], removals: &'a [String]) -> Result<Self> {
        let mut request = Self::default();
        for text in assignments {
            let (path, value) = text.split_once('=').map_or((&**text, None), |(path, value)| (path, Some(value)));
            if is_manifest_path(path) {
                request.manifest.push(ManifestAssignment { path, value });
            } else {
                request.resources.push(Assignment::parse(text)?);
            }
        }
        for path in removals {
            if !is_manifest_path(path) || path.contains('=') {
                bail!(
                    InvalidArgument,
                    "expected a part of the manifest to remove, such as application@debuggable, found `{path}`; a \
                     resource can be removed only in a tree or by a patch"
                );
            }
            request.removals.push(path);
        }
        Ok(request)
    }

    pub fn has_resources(&self) -> bool {
        !self.resources.is_empty()
    }

    #[cfg(any(fuzzing, test))]
    pub fn names_files(&self) -> bool {
        self.resources.iter().any(super::files::names_file)
    }

    /// Resources come first, so that the manifest can refer to new ones. Returns remarks on what may be a slip.
    pub fn apply(&self, apk: &mut Apk, config: &Config) -> Result<Vec<Diagnostic>> {
        let mut remarks = if self.has_resources() { set(apk, &self.resources, config)? } else { Vec::new() };
        for path in &self.removals {
            remarks.extend(apk.remove_from_manifest(path)?);
        }
        for (at, &ManifestAssignment { path, value }) in self.manifest.iter().enumerate() {
            if self.manifest[..at].iter().any(|earlier| earlier.path == path && earlier.value != value) {
                remarks.push(Diagnostic::warning(format!("`{path}` is set twice, and only the later value counts")));
            }
            remarks.extend(match value {
                Some(value) => apk.set_in_manifest(path, value)?,
                None => apk.add_to_manifest(path)?,
            });
        }
        Ok(remarks)
    }
}
