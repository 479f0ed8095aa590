//! The files that tell code the ids of a build's resources: `R.txt`, `R.java` and `Manifest.java`.

mod class;
mod java;

use std::path::{Path, PathBuf};

use self::class::{RClass, Shown};
use super::compile::Parts;
use super::project::{Kind, Project};
use super::selection::{forget_remarks_on, leave_out_output, path_inside};
use crate::Diagnostic;
use crate::binary::MANIFEST_ENTRY;
use crate::binary::xml::Xml;
use crate::error::{Context, Result, bail};
use crate::project::tree::Tree;

const R_JAVA: &str = "R.java";
const MANIFEST_JAVA: &str = "Manifest.java";

/// Which files to write beside the APK, for code that uses its resources. They are as aapt2 writes them, less its comments.
///
/// ```
/// # let scratch = tempfile::tempdir()?;
/// let mut options = arscribe::BuildOptions::default();
/// options.r_files.text = Some(scratch.path().join("R.txt"));
/// let report = arscribe::build("testdata/settings", scratch.path().join("Settings.apk"), &options)?;
/// assert!(std::fs::read_to_string(&report.r_files[0])?.contains("int string app_name 0x7f"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct RFileOptions {
    /// Where to write `R.txt`.
    pub text: Option<PathBuf>,
    /// The root of Java sources under which to write `R.java`, and `Manifest.java` if the app declares permissions.
    pub java: Option<PathBuf>,
    /// The Java package of those classes, if not the app's.
    pub java_package: Option<String>,
    /// A Java package for a second `R.java`, with the public resources and those that `<java-symbol>` names. `R.txt` and
    /// the first then have only the public ones.
    pub private_package: Option<String>,
}

pub struct RFile {
    pub path: PathBuf,
    pub text: String,
}

impl RFileOptions {
    pub(super) fn asks_for_any(&self) -> bool {
        self.text.is_some() || self.java.is_some()
    }

    /// Takes what an earlier build wrote out of the tree that was read from `root`.
    pub(super) fn leave_out_of(&self, root: &Path, tree: &mut Tree, remarks: &mut Vec<Diagnostic>) {
        if let Some(text) = self.text.as_deref().and_then(|text| path_inside(text, root)) {
            forget_remarks_on(&text, root, remarks);
            leave_out_output(&text, tree, remarks);
        }
        if let Some(java) = self.java.as_deref().and_then(|java| path_inside(java, root)) {
            let is_written = |path: &Path| path.ends_with(R_JAVA) || path.ends_with(MANIFEST_JAVA);
            forget_remarks_on(&java, root, remarks);
            let below = tree.files.keys().filter(|path| Path::new(path).starts_with(&java));
            for path in below.filter(|path| is_written(Path::new(path))).cloned().collect::<Vec<_>>() {
                leave_out_output(&path, tree, remarks);
            }
        }
    }
}

/// The files that the options ask for.
pub fn make(
    options: &RFileOptions,
    project: &Project,
    parts: &Parts,
    remarks: &mut Vec<Diagnostic>,
) -> Result<Vec<RFile>> {
    if options.java.is_none() && options.java_package.is_some() {
        bail!(InvalidArgument, "a Java package is given, and no folder for {R_JAVA}");
    }
    if !options.asks_for_any() {
        if options.private_package.is_some() {
            bail!(
                InvalidArgument,
                "a package for private symbols is given, and neither R.txt nor {R_JAVA} is asked for"
            );
        }
        return Ok(Vec::new());
    }
    let Some(number) = project.package_with_names() else {
        bail!(InvalidArgument, "there is nothing to list in R.txt or {R_JAVA}: this tree has no resources to compile");
    };
    let class = |shown| RClass::of(project, parts, number, shown);
    let main = class(if options.private_package.is_some() { Shown::Public } else { Shown::All });
    if main.is_shared_library && options.private_package.is_some() {
        bail!(InvalidArgument, "a shared library can't have a package for private symbols");
    }
    if project.kind != Kind::Source && parts.code_names[number].styleables.is_empty() {
        remarks.push(Diagnostic::note("R has no styleables, since an APK does not keep its <declare-styleable>"));
    }

    let mut files = Vec::new();
    if let Some(path) = &options.text {
        files.push(RFile { path: path.clone(), text: main.to_text() });
    }
    let Some(root) = &options.java else { return Ok(files) };
    let package = options.java_package.as_deref().unwrap_or(&main.package);
    let folder = java::folder_of(package, root)?;
    files.push(RFile { path: folder.join(R_JAVA), text: java::r_class(&main, package, remarks)? });
    if let Some(manifest) = parts.entries.iter().find(|entry| entry.name == MANIFEST_ENTRY) {
        let manifest = Xml::read(&manifest.content.bytes()?, &project.limits).within(MANIFEST_ENTRY)?;
        let text = java::manifest_class(&manifest, package, remarks);
        files.extend(text.map(|text| RFile { path: folder.join(MANIFEST_JAVA), text }));
    }
    if let Some(package) = &options.private_package {
        let path = java::folder_of(package, root)?.join(R_JAVA);
        files.push(RFile { path, text: java::r_class(&class(Shown::PublicAndJavaSymbols), package, remarks)? });
    }
    Ok(files)
}
