//! What a patch calls an app's folder.

use super::{App, Rom};
use crate::project::is_portable_name;

impl Rom {
    /// The folder of a patch that is for this app and no other, with `/`.
    ///
    /// That is the package, so that the patch still fits when the app moves. An app whose package the ROM has twice, or
    /// whose package can't name a folder, goes by its path. A split goes by its file's name, or by its path if another
    /// APK has that name too.
    pub fn patch_folder_of(&self, app: &App) -> String {
        let mut others = self.apps.iter().filter(|other| other.path != app.path);
        // Some file systems take names that differ only in case for one.
        if app.split.is_some() {
            let is_shared = others.any(|other| other.file_name().eq_ignore_ascii_case(app.file_name()));
            return if is_shared { app.path.clone() } else { app.file_name().to_owned() };
        }
        let is_shared = others.any(|other| other.split.is_none() && other.package.eq_ignore_ascii_case(&app.package));
        if is_shared || !can_name_folder(&app.package) { app.path.clone() } else { app.package.clone() }
    }
}

/// Whether a folder of this name can be made everywhere, and would not be taken for something else in a patch.
fn can_name_folder(package: &str) -> bool {
    let has_other_meaning = package.starts_with('.')
        || package.to_ascii_lowercase().ends_with(".apk")
        || ["res", "assets"].contains(&package);
    is_portable_name(package) && !has_other_meaning
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn a_package_that_is_there_twice_goes_by_path() {
        let folder = tempfile::tempdir().unwrap();
        fs::create_dir(folder.path().join("app")).unwrap();
        for (app, path) in [("Browser", "Browser.apk"), ("Clock", "Clock.apk"), ("Clock", "app/Clock.apk")] {
            fs::copy(format!("testdata/roms/1.0/system/app/{app}/{app}.apk"), folder.path().join(path)).unwrap();
        }
        let rom = Rom::open(folder.path(), &Default::default()).unwrap();
        let folders: Vec<String> = rom.apps().iter().map(|app| rom.patch_folder_of(app)).collect();
        assert_eq!(folders, ["org.example.browser", "Clock.apk", "app/Clock.apk"]);
    }

    #[test]
    fn some_packages_name_no_folder() {
        for package in ["", "..", "a/b", "aux", "res", "org.example.apk", ".git"] {
            assert!(!can_name_folder(package), "{package}");
        }
    }
}
