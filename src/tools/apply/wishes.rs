//! Reads all that the patches have for one app, and folds it into one wish for each value.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::wish::Wish;
use crate::binary::table::Variant;
use crate::error::Result;
use crate::model::{File, Membership, Value};
use crate::project::BuildOptions;
use crate::project::patch::{AppFolder, EntryItem, Item, Layer, LayerKind, ManifestItem, Names, Setting};
use crate::{Apk, Diagnostic, ResourceName, ResourceType};

/// One value of one resource, with its configuration as the app spells it.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub struct Slot {
    pub name: ResourceName,
    pub variant: Variant,
}

#[derive(Default)]
pub struct Wishes {
    pub values: IndexMap<Slot, Wish, foldhash::fast::RandomState>,
    pub entries: IndexMap<String, Wish>,
    pub whole_manifest: Option<Wish>,
    /// To be merged in after that, in this order.
    pub manifest_pieces: Vec<ManifestItem>,
    pub declared: HashSet<ResourceName>,
    pub implied_ids: HashSet<ResourceName>,
    pub is_public: Vec<Setting<bool>>,
    pub overlayable: Vec<Setting<Vec<Membership>>>,
    /// The error for each mention of a name that nothing defines.
    pub undefined: Vec<(ResourceName, Diagnostic)>,
    pub diagnostics: Vec<Diagnostic>,
}

impl Wishes {
    /// Adds a patch's folder, which wins over those that were added before.
    pub fn add(&mut self, folder: &AppFolder, apk: &Apk, names: &mut Names, options: &BuildOptions) -> Result<()> {
        let mut wanted = folder.compile(LayerKind::Wanted, names, options)?;
        let mut base = folder.compile(LayerKind::Base, names, options)?;
        let mut source = folder.compile(LayerKind::Source, names, options)?;
        let errors = base.diagnostics.drain(..).chain(source.diagnostics.drain(..)).filter(Diagnostic::is_error);
        self.diagnostics.extend(wanted.diagnostics.drain(..).chain(errors));

        let (mut bases, sources) = (by_slot(&mut base, apk)?, by_slot(&mut source, apk)?);
        let mut seen = HashMap::default();
        for Item { name, variant, value, place, diagnostics } in wanted.items {
            let slot = Slot { variant: apk.variant_of(&name, &variant)?, name };
            if let Some(earlier) = seen.insert(slot.clone(), place.file.clone()) {
                let fault = Diagnostic::error(format!("`{}` is given twice for one configuration", slot.name));
                self.diagnostics.push(fault.with_help(format!("it is also in {earlier}")).in_file(&place.file));
            }
            if let (Some(source), Some(value)) = (sources.get(&slot), &value)
                && (is_blank(value) || source.value.as_ref().is_some_and(|source| source.means(value)))
            {
                continue;
            }
            let base = bases.remove(&slot);
            let has_unreadable_base = base.as_ref().is_some_and(|it| it.diagnostics.iter().any(Diagnostic::is_error));
            let bases = if has_unreadable_base { Vec::new() } else { Vec::from_iter(base.map(|base| base.value)) };
            let is_drawn = slot.name.resource_type != ResourceType::Raw;
            let wish = Wish { wanted: value, bases, has_unreadable_base, is_drawn, place, diagnostics };
            let earlier = self.values.swap_remove(&slot);
            self.values.insert(slot, follow(earlier, wish, apk));
        }

        let as_value = |content: Option<_>| content.map(|content| File::named("", content).into());
        for EntryItem { name, content, place } in wanted.entries {
            let base = base.entries.iter().find(|base| base.name == name).map(|base| as_value(base.content.clone()));
            let (wanted, bases, diagnostics) = (as_value(content), Vec::from_iter(base), Vec::new());
            let wish = Wish { wanted, bases, has_unreadable_base: false, is_drawn: false, place, diagnostics };
            let earlier = self.entries.shift_remove(&name);
            self.entries.insert(name, follow(earlier, wish, apk));
        }
        if let Some(manifest) = wanted.manifest {
            self.add_manifest(manifest, base.manifest, apk);
        }
        self.declared.extend(wanted.declared);
        self.implied_ids.extend(wanted.implied_ids);
        self.is_public.append(&mut wanted.is_public);
        self.overlayable.append(&mut wanted.overlayable);
        self.undefined.append(&mut wanted.undefined);
        Ok(())
    }

    fn add_manifest(&mut self, manifest: ManifestItem, base: Option<ManifestItem>, apk: &Apk) {
        if !manifest.is_whole {
            return self.manifest_pieces.push(manifest);
        }
        let has_unreadable_base = base.as_ref().is_some_and(|it| it.diagnostics.iter().any(Diagnostic::is_error));
        let bases = if has_unreadable_base { Vec::new() } else { Vec::from_iter(base.map(|it| Some(it.root.into()))) };
        let ManifestItem { root, place, diagnostics, .. } = manifest;
        let wish = Wish { wanted: Some(root.into()), bases, has_unreadable_base, is_drawn: false, place, diagnostics };
        self.whole_manifest = Some(follow(self.whole_manifest.take(), wish, apk));
    }
}

fn follow(earlier: Option<Wish>, later: Wish, apk: &Apk) -> Wish {
    match earlier {
        Some(earlier) => earlier.followed_by(later, apk.limits()),
        None => later,
    }
}

fn by_slot(layer: &mut Layer, apk: &Apk) -> Result<HashMap<Slot, Item>> {
    let with_slot =
        |it: Item| Ok((Slot { variant: apk.variant_of(&it.name, &it.variant)?, name: it.name.clone() }, it));
    layer.items.drain(..).map(with_slot).collect()
}

/// Translation tools may write an entry that nobody has translated with no text.
fn is_blank(value: &Value) -> bool {
    match value {
        Value::Array(items) => items.iter().all(|item| is_blank(item) || matches!(item, Value::Reference(_))),
        Value::Plurals(plurals) => plurals.iter().all(|(_, item)| is_blank(item)),
        _ => value.as_str() == Some(""),
    }
}
