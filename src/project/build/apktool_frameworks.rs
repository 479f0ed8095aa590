//! Finds the frameworks that an Apktool tree was decoded with.

use std::env;
use std::path::PathBuf;

use super::BuildOptions;
use crate::Diagnostic;
use crate::error::{Error, Result};
use crate::model::frameworks::{Framework, Frameworks};
use crate::project::paths::APKTOOL_SETTINGS;
use crate::remedy::Remedy;

/// The frameworks that Apktool took the tree's names from. Those may be private, and so differ from ROM to ROM.
#[derive(Default)]
pub struct UsedFrameworks {
    pub ids: Vec<u8>,
    pub tag: Option<String>,
}

impl UsedFrameworks {
    /// Those that the options give, and then from Apktool's own folder those that are still missing.
    pub fn load(&self, options: &BuildOptions, notes: &mut Vec<Diagnostic>) -> Result<Vec<Framework>> {
        let given =
            Frameworks { tag: options.frameworks.tag.clone().or(self.tag.clone()), ..options.frameworks.clone() };
        let mut frameworks = given.load(None, &options.limits, notes)?;
        let Some(folder) = given.installed.and(default_folder()) else { return Ok(frameworks) };
        let packages = || frameworks.iter().flat_map(|framework| &framework.table.packages);
        let missing = self.ids.iter().filter(|id| packages().all(|package| package.id != **id));
        let find = |id: &u8| {
            let tagged = given.tag.iter().filter(|tag| !tag.contains(['/', '\\'])).map(|tag| format!("{id}-{tag}.apk"));
            tagged.chain([format!("{id}.apk")]).map(|name| folder.join(name)).find(|path| path.is_file())
        };
        for path in missing.filter_map(find).collect::<Vec<_>>() {
            let note = Diagnostic::note(format!("using Apktool's framework {}", path.display()));
            match (Frameworks { paths: vec![path], ..Frameworks::default() }).load(None, &options.limits, notes) {
                Ok(found) => {
                    frameworks.extend(found);
                    notes.push(note);
                }
                Err(error) => notes.push(error.to_warning(|cause| format!("skipped a framework: {cause}"))),
            }
        }
        Ok(frameworks)
    }

    /// Adds what to pass, if a name of another package was missing.
    pub fn explain(&self, error: Error) -> Error {
        if self.ids.is_empty() || !error.diagnostics().iter().any(Diagnostic::lacks_foreign_name) {
            return error;
        }
        let tag = self.tag.as_ref().map(|tag| format!("-{tag}")).unwrap_or_default();
        let files = self.ids.iter().map(|id| format!("{id}{tag}.apk")).collect::<Vec<_>>().join(", ");
        let note = Diagnostic::note(format!("Apktool took this tree's names from the frameworks {files}"));
        Error::from_diagnostics(
            [error.diagnostics(), &[note.with_remedy(Remedy::GiveApktoolFrameworks).in_file(APKTOOL_SETTINGS)]]
                .concat(),
        )
    }
}

/// Where `apktool if` installs.
fn default_folder() -> Option<PathBuf> {
    let data = match env::var_os("XDG_DATA_HOME") {
        _ if cfg!(target_os = "macos") => env::home_dir()?.join("Library"),
        _ if cfg!(windows) => env::home_dir()?.join("AppData").join("Local"),
        Some(folder) if !folder.is_empty() => folder.into(),
        _ => env::home_dir()?.join(".local/share"),
    };
    Some(data.join("apktool").join("framework"))
}
