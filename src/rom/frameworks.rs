//! Opens a ROM's apps with its frameworks, which are read once and shared.

use rayon::prelude::*;

use super::{App, Form, Rom};
use crate::apk::Blob;
use crate::binary::ResId;
use crate::error::{Context, Result};
use crate::model::frameworks::{Framework, LoadedFrameworks};
use crate::{Apk, OpenOptions};

impl Rom {
    /// Opens one of its apps, with the names of the ROM's frameworks, and for a split those of its base.
    pub fn open_app(&self, app: &App) -> Result<Apk> {
        self.open_app_with(app, Vec::new())
    }

    /// The same with further frameworks, which take the place of any that have their packages.
    pub(crate) fn open_app_with(&self, app: &App, first: Vec<Framework>) -> Result<Apk> {
        self.open_file_of(app, first, App::blob)
    }

    /// The same for an app that will be saved, and so read from end to end several times.
    pub(crate) fn open_app_to_edit(&self, app: &App, first: Vec<Framework>) -> Result<Apk> {
        self.open_file_of(app, first, |app| app.blob()?.loaded_if_small().in_file(&app.full_path))
    }

    fn open_file_of(&self, app: &App, mut first: Vec<Framework>, open: fn(&App) -> Result<Blob>) -> Result<Apk> {
        if let Some(damage) = &app.damage {
            return Err(damage.clone());
        }
        if self.form == Form::SingleApk {
            if app.file.is_on_disk() {
                return Apk::open(&self.path, &self.options);
            }
            return Apk::from_blob(app.blob()?, Some(&self.path), &self.options);
        }
        if app.split.is_some()
            && let Some(base) = self.base_of(app)
        {
            // It goes after an edited version of itself, and before the other splits.
            let at = first.iter().position(|framework| framework.is_split).unwrap_or(first.len());
            first.insert(at, self.as_framework(base)?);
        }
        let mut frameworks = LoadedFrameworks { list: first, notes: Vec::new() };
        self.frameworks()?.list.iter().for_each(|framework| frameworks.add(framework.clone()));
        // A framework must not find its own names, or those of another version of it, among the others'.
        frameworks.list.retain(|framework| {
            let is_itself = app.split.is_none() && framework.table.packages.iter().any(|it| it.name == app.package);
            !is_itself && framework.path != app.full_path
        });
        let options = OpenOptions { frameworks: frameworks.list.into(), limits: self.options.limits };
        Apk::from_blob(open(app)?, Some(&app.full_path), &options)
    }

    /// Whether the other apps are opened with this one's names. The frameworks must have been read.
    pub(crate) fn is_framework(&self, app: &App) -> bool {
        self.frameworks().is_ok_and(|loaded| loaded.list.iter().any(|framework| framework.path == app.full_path))
    }

    /// An app's table, to supply names to another: a split's base, or an overlay's target.
    pub(crate) fn as_framework(&self, app: &App) -> Result<Framework> {
        Framework::of(app.open_alone(self.limits())?)
    }

    /// The base beside a split, or else any that has its package.
    pub(crate) fn base_of(&self, split: &App) -> Option<&App> {
        let is_beside = |app: &&App| {
            app.package == split.package && app.split.is_none() && app.full_path.parent() == split.full_path.parent()
        };
        self.apps.iter().find(is_beside).or_else(|| self.app(&split.package))
    }

    /// The other APKs that make up one app with this one: its splits, or its base and that base's other splits.
    pub(crate) fn other_parts_of(&self, app: &App) -> Vec<&App> {
        let base_path = |part: &App| match part.split {
            Some(_) => self.base_of(part).map(|base| base.path.clone()),
            None => Some(part.path.clone()),
        };
        let others = self.apps.iter().filter(|other| other.package == app.package && other.path != app.path);
        others.filter(|other| base_path(other) == base_path(app)).collect()
    }

    /// Call this before opening apps in parallel, or each thread may read the frameworks for itself.
    pub(crate) fn frameworks(&self) -> Result<&LoadedFrameworks> {
        self.frameworks.try_get(|| self.load_frameworks())
    }

    fn load_frameworks(&self) -> Result<LoadedFrameworks> {
        let mut loaded = LoadedFrameworks::default();
        if self.form == Form::SingleApk {
            return Ok(loaded);
        }
        // A ROM has its own frameworks. The private ids of whatever happens to be installed would be another build's.
        let (given, found): (Vec<_>, Vec<_>) = self
            .options
            .frameworks
            .only_those_asked_for()
            .load(None, self.limits(), &mut loaded.notes)?
            .into_iter()
            .partition(|it| it.is_given);
        loaded.list = given;
        let candidates: Vec<&App> = self.apps.iter().filter(|app| app.may_be_framework).collect();
        let opened: Vec<Result<Framework>> = candidates.par_iter().map(|app| self.as_framework(app)).collect();
        for framework in opened {
            match framework {
                Ok(framework) if framework.table.packages.iter().any(|package| package.id == ResId::APP) => {}
                Ok(framework) => loaded.add(framework),
                Err(error) => loaded.notes.push(error.to_warning(|cause| format!("skipped a framework: {cause}"))),
            }
        }
        // A folder of installed frameworks that was asked for only fills gaps.
        found.into_iter().for_each(|framework| loaded.add(framework));
        Ok(loaded)
    }
}
