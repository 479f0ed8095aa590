//! The difference between an APK and an edited copy, as a runtime resource overlay: see [`Apk::overlay`].

mod carry;
mod configs;
mod contents;
mod faults;
mod left_out;
mod manifest;
mod selection;

use std::fmt;

use foldhash::HashSet;

pub use self::left_out::{Edit, LeftOut, Obstacle};
use self::selection::Selection;
use super::diff::{Comparison, ValueConfig};
use crate::apk::NewEntry;
use crate::binary::table::{TableLayout, Variant};
use crate::binary::xml::XmlLayout;
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, TABLE_ENTRY};
use crate::error::{Result, bail, error};
use crate::model::{Draft, DraftContents, History, Lineage};
pub(crate) use crate::runtime::overlay::MAX_PRIORITY;
use crate::{Apk, Diagnostic, ResourceName};

/// What the overlay's manifest says. Start from `default()` and set fields.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OverlayOptions {
    /// The overlay's own package. By default it is the target's, followed by `.overlay`.
    pub package: Option<String>,
    /// The target's `<overlayable>` to overlay. By default it is the one that holds the most edits, if any does.
    pub target_name: Option<String>,
    /// From 0 to 9999, and 1 by default. Of two static overlays, the one with the higher priority wins.
    pub priority: u16,
    /// Have it always on, when it is installed in a system partition.
    pub is_static: bool,
    /// Such as `android.theme.customization.accent_color`. A theme picker turns on one overlay of a category at a time.
    pub category: Option<String>,
    /// The name and the value of each system property that a device must have to take the overlay. Android reads one from
    /// 8 on, and several from 11 on.
    pub required_properties: Vec<(String, String)>,
}

impl Default for OverlayOptions {
    fn default() -> Self {
        Self {
            package: None,
            target_name: None,
            priority: 1,
            is_static: false,
            category: None,
            required_properties: Vec::new(),
        }
    }
}

/// What [`Apk::overlay`] made.
#[derive(Debug)]
#[non_exhaustive]
pub struct Overlay {
    /// The overlay, neither saved nor signed yet. `None` if there is nothing to put in it.
    pub apk: Option<Apk>,
    /// What it holds.
    pub resources: Vec<OverlaidResource>,
    /// The edits that won't show on a device.
    pub left_out: Vec<LeftOut>,
    /// Warnings and notes, those of [`Apk::diagnostics`] first.
    pub diagnostics: Vec<Diagnostic>,
}

/// A resource that an overlay has values for. It displays as `string/app_name (default, es)`.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct OverlaidResource {
    /// Its name in the target.
    pub name: ResourceName,
    /// Its id in the target.
    pub id: ResId,
    /// The configurations in which the overlay has a value.
    pub configs: Vec<ValueConfig>,
}

impl fmt::Display for OverlaidResource {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let configs: Vec<String> = self.configs.iter().map(ToString::to_string).collect();
        write!(f, "{} ({})", self.name, configs.join(", "))
    }
}

impl Apk {
    /// Makes an overlay with which this APK, the target, has the values of `edited`. Edits that are not saved yet count,
    /// and the two may give their resources different ids.
    ///
    /// An edit that no overlay can express is no error: it is listed in [`Overlay::left_out`]. A warning says if the
    /// overlay holds ids that another build of the target may give to other resources.
    ///
    /// ```
    /// # use arscribe::Apk;
    /// let target = Apk::open("testdata/Settings.apk", &Default::default())?;
    /// let mut edited = Apk::open("testdata/Settings.apk", &Default::default())?;
    /// edited.set(&"string/app_name".parse()?, &"es".parse()?, "Opciones")?;
    ///
    /// let overlay = target.overlay(&edited, &Default::default())?;
    /// assert!(overlay.left_out.is_empty());
    /// assert_eq!(overlay.resources[0].to_string(), "string/app_name (es)");
    /// let unsigned = overlay.apk.unwrap().to_bytes(&Default::default())?.bytes;
    /// # Ok::<(), arscribe::Error>(())
    /// ```
    pub fn overlay(&self, edited: &Self, options: &OverlayOptions) -> Result<Overlay> {
        self.overlay_restating(edited, HashSet::default(), options)
    }

    /// The same, with some values that did not change, to win over another overlay that has them.
    pub(crate) fn overlay_restating(
        &self,
        edited: &Self,
        restated: HashSet<(ResourceName, Variant)>,
        options: &OverlayOptions,
    ) -> Result<Overlay> {
        if options.priority > MAX_PRIORITY {
            bail!(InvalidArgument, "an overlay's priority is at most {MAX_PRIORITY}, and not {}", options.priority);
        }
        let mut comparison = Comparison::new(self, edited)?;
        comparison.restated = restated;
        let base = comparison.old.apk;
        // Android overlays the first package of a table, even where that is not the app's own.
        let Some(target) = comparison.old.table.packages.first() else {
            return base.naming(Err(error!(InvalidArgument, "it has no resources to overlay")));
        };
        let target_package = base.manifest().map_or(&target.name, |manifest| &manifest.package);
        let package = options.package.clone().unwrap_or_else(|| format!("{target_package}.overlay"));
        manifest::check_package_name(&package, target_package)?;

        let mut selection = Selection::of(&comparison, target)?;
        let mut diagnostics = super::diagnostics_of_all([self, edited]);
        let target_name = options.target_name.clone().or_else(|| selection.fullest_overlayable());
        let declaration = manifest::declaration(target_package, target_name, options)?;
        selection.check_policies(&declaration, &mut diagnostics);
        let Selection { contents, resources, left_out, .. } = selection;
        if resources.is_empty() {
            return Ok(Overlay { apk: None, resources, left_out, diagnostics });
        }

        diagnostics.extend(contents.warning_of_ids());
        let manifest = manifest::manifest(&package, &declaration, base.manifest());
        let finished = contents.finish(&package)?;
        let mut entries = vec![
            NewEntry::new(MANIFEST_ENTRY, manifest.write(&XmlLayout::utf16())?, false),
            NewEntry::new(TABLE_ENTRY, finished.table.write(&TableLayout::default())?, true),
        ];
        entries.extend(finished.files);
        let faults_elsewhere = faults::brought_in(base, edited, &resources)?;
        let history = History { lineage: Lineage::Overlay, faults_elsewhere, ..History::default() };
        let draft = Draft { contents: DraftContents::Entries(entries), manifest: Manifest::of(&manifest), history };
        let apk = Self::from_new_draft(draft, &base.open_options())?;
        Ok(Overlay { apk: Some(apk), resources, left_out, diagnostics })
    }
}
