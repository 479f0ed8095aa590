//! Which app each folder of a patch is for.

use std::collections::BTreeMap;

use super::report::{Reason, Unapplied};
use crate::apk::bundle::is_apk;
use crate::binary::is_package_name;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Context, Result, error};
use crate::project::patch::{AppFolder, Patch, Place, Stray};
use crate::rom::{App, Form};
use crate::{Diagnostic, Rom};

/// Where AOSP's source, and so a build-time overlay, has the framework's resources.
const FRAMEWORK_SOURCE: &str = "core/res";

/// An app, and the folders that are for it in the order of their patches.
pub struct Job<'a> {
    pub app: &'a App,
    pub folders: Vec<&'a AppFolder>,
}

#[derive(Default)]
pub struct Targets<'a> {
    /// By path.
    pub jobs: Vec<Job<'a>>,
    pub stale_folders: Vec<Unapplied>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'a> Targets<'a> {
    pub fn of(rom: &'a Rom, patches: &'a [Patch]) -> Result<Self> {
        let (mut targets, mut jobs) = (Self::default(), BTreeMap::new());
        for patch in patches {
            let mut unmatched = Vec::new();
            for folder in &patch.folders {
                let apps = apps_for(folder, rom).in_file(&folder.on_disk)?;
                if apps.is_empty() {
                    unmatched.push(folder);
                }
                for app in apps {
                    targets.diagnostics.extend(warning_of_other_file(folder, app));
                    jobs.entry(&app.path).or_insert(Job { app, folders: Vec::new() }).folders.push(folder);
                }
            }
            for Stray { file, message } in &patch.strays {
                let place = Place { file: patch.path().join(file).display().to_string(), line: None };
                targets.stale_folders.push(Unapplied::new(Reason::Stale, file.clone(), None, message.clone(), &place));
            }
            // Whoever gives one APK a patch for a whole ROM wants its part of it.
            if rom.form() == Form::SingleApk && (1..patch.folders.len()).contains(&unmatched.len()) {
                let names: Vec<&str> = unmatched.iter().map(|folder| folder.path.as_str()).collect();
                let note = Diagnostic::note(format!("passed over the folders for other apps: {}", names.join(", ")));
                targets.diagnostics.push(note.in_file(patch.path().display().to_string()));
            } else {
                targets.stale_folders.extend(unmatched.into_iter().map(|folder| stale(folder, rom)));
            }
        }
        for app in rom.apps() {
            if let Some(damage) = &app.damage {
                if jobs.contains_key(&app.path) {
                    return Err(damage.clone());
                }
                targets.diagnostics.push(damage.to_warning(|cause| format!("passed over a damaged APK: {cause}")));
            }
        }
        Ok(Self { jobs: jobs.into_values().collect(), ..targets })
    }
}

/// A way in which a folder may name an app.
type Sign<'a> = &'a dyn Fn(&App) -> bool;

/// Several, if the ROM has the app twice: either may be the one that a device loads.
fn apps_for<'a>(folder: &AppFolder, rom: &'a Rom) -> Result<Vec<&'a App>> {
    if folder.path.is_empty() && rom.form() == Form::SingleApk {
        return Ok(rom.apps().iter().filter(|app| !names_other_package(&folder.name, app)).collect());
    }
    let (path, name) = (folder.path.as_str(), folder.name.as_str());
    let is_base = |app: &App| app.split.is_none();
    // A damaged APK can't say its package, which usually ends in a part of its file's name.
    let last_word = name.rsplit('.').next().unwrap_or(name).to_lowercase();
    let may_be_package_of = |app: &App| name.contains('.') && app.file_stem().to_lowercase().contains(&last_word);
    // From the surest sign to the least sure.
    let signs: [Sign; 7] = [
        &|app| app.path == path,
        &|app| app.package == name && is_base(app),
        &|app| path.contains('/') && app.path.ends_with(&format!("/{path}")),
        &|app| app.file_name().eq_ignore_ascii_case(name),
        &|app| app.file_stem() == name,
        &|app| path.ends_with(FRAMEWORK_SOURCE) && app.package == "android",
        &|app| {
            app.damage.is_some() && (may_be_package_of(app) || name == "android" && app.file_stem() == "framework-res")
        },
    ];
    let matching = |sign: Sign| rom.apps().iter().filter(|app| sign(app)).collect::<Vec<_>>();
    let apps = signs.into_iter().map(matching).find(|apps| !apps.is_empty()).unwrap_or_default();
    match &apps[..] {
        [] if path.is_empty() => Err(error!(
            InvalidArgument,
            "this patch is for one app; for a ROM, put it in a folder named after that app"
        )),
        [first, others @ ..] if let Some(other) = others.iter().find(|it| it.package != first.package) => {
            let (first, other) = (&first.path, &other.path);
            Err(error!(InvalidArgument, "both {first} and {other} have this name; name the folder after the package"))
        }
        _ => Ok(apps),
    }
}

/// For a patch that is itself an app's folder, and so may have any name: `org.example.notes` is a package, and `fix.v2` not.
fn names_other_package(name: &str, app: &App) -> bool {
    let is_package = name == "android" || is_package_name(name) && name.split('.').count() > 2 && !is_apk(name);
    is_package && !name.starts_with(&app.package) && name != app.file_stem()
}

/// A lone APK may have been renamed, so a patch that is named after another file is applied all the same.
fn warning_of_other_file(folder: &AppFolder, app: &App) -> Option<Diagnostic> {
    if !folder.path.is_empty() || !is_apk(&folder.name) || app.file_name().eq_ignore_ascii_case(&folder.name) {
        return None;
    }
    let message = format!("this patch is named after another APK than {}", app.file_name());
    Some(Diagnostic::warning(message).in_file(folder.on_disk.display().to_string()))
}

fn stale(folder: &AppFolder, rom: &Rom) -> Unapplied {
    let names = rom.apps().iter().flat_map(|app| [app.package.as_str(), app.file_name()]);
    let message = match rom.apps() {
        [only] if rom.form() == Form::SingleApk => format!("the APK is another app, {}", only.package),
        _ => format!("the ROM has no such app{}", help_suffix(did_you_mean(&folder.name, names))),
    };
    let place = Place { file: folder.on_disk.display().to_string(), line: None };
    let name = if folder.path.is_empty() { &folder.name } else { &folder.path };
    Unapplied::new(Reason::Stale, name.clone(), None, message, &place)
}
