//! Reads all that the patches have for one app, and lists the wishes for each value in the order of the patches.

use foldhash::{HashMap, HashSet};
use indexmap::IndexMap;

use super::wish::{Base, Wish, WishKind};
use crate::binary::table::Variant;
use crate::error::Result;
use crate::model::{File, Membership, Quantity, Value};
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
    pub values: IndexMap<Slot, Vec<Wish>, foldhash::fast::RandomState>,
    pub entries: IndexMap<String, Vec<Wish>>,
    pub manifest: Vec<Wish>,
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
        // An export's folder may have been renamed or copied, as from values-he to values-iw.
        let sources_by_name: HashMap<_, _> = sources.iter().map(|(slot, item)| (&slot.name, item)).collect();
        let mut seen = HashMap::default();
        for Item { name, variant, mut value, place, diagnostics } in wanted.items {
            let slot = Slot { variant: apk.variant_of(&name, &variant)?, name };
            if let Some(earlier) = seen.insert(slot.clone(), place.file.clone()) {
                let fault = Diagnostic::error(format!("`{}` is given twice for one configuration", slot.name));
                self.diagnostics.push(fault.with_help(format!("it is also in {earlier}")).in_file(&place.file));
            }
            let source = sources.get(&slot).or_else(|| sources_by_name.get(&slot.name).copied());
            if let (Some(Item { value: Some(source), .. }), Some(value)) = (source, &mut value) {
                if is_blank(value) {
                    continue;
                }
                fill_blank_items(value, source);
                if source.means(value) {
                    continue;
                }
            }
            let base = bases.remove(&slot).map_or(Base::Unknown, |base| base_of(base.value, &base.diagnostics));
            let kind = if slot.name.resource_type == ResourceType::Raw { WishKind::Exact } else { WishKind::Drawn };
            self.values.entry(slot).or_default().push(Wish { wanted: value, base, kind, place, diagnostics });
        }

        let as_value = |content: Option<_>| content.map(|content| File::named("", content).into());
        for EntryItem { name, content, place } in wanted.entries {
            let base = base.entries.iter().find(|base| base.name == name);
            let base = base.map_or(Base::Unknown, |base| Base::Was(as_value(base.content.clone())));
            let wish = Wish { wanted: as_value(content), base, kind: WishKind::Exact, place, diagnostics: Vec::new() };
            self.entries.entry(name).or_default().push(wish);
        }
        if let Some(ManifestItem { root, is_whole, place, diagnostics }) = wanted.manifest {
            let base = match base.manifest {
                Some(base) if is_whole => base_of(Some(base.root.into()), &base.diagnostics),
                _ => Base::Unknown,
            };
            let kind = if is_whole { WishKind::Exact } else { WishKind::ManifestPiece };
            self.manifest.push(Wish { wanted: Some(root.into()), base, kind, place, diagnostics });
        }
        self.declared.extend(wanted.declared);
        self.implied_ids.extend(wanted.implied_ids);
        self.is_public.append(&mut wanted.is_public);
        self.overlayable.append(&mut wanted.overlayable);
        self.undefined.append(&mut wanted.undefined);
        Ok(())
    }
}

fn base_of(value: Option<Value>, diagnostics: &[Diagnostic]) -> Base {
    if diagnostics.iter().any(Diagnostic::is_error) { Base::Unreadable } else { Base::Was(value) }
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

/// The untranslated items of a half-translated array or plural keep the text that the translator was given.
fn fill_blank_items(value: &mut Value, source: &Value) {
    match (value, source) {
        (Value::Array(items), Value::Array(sources)) => {
            for (item, source) in items.iter_mut().zip(sources) {
                if is_blank(item) {
                    *item = source.clone();
                }
            }
        }
        (Value::Plurals(plurals), Value::Plurals(sources)) => {
            let blanks: Vec<Quantity> = plurals.iter().filter(|(_, it)| is_blank(it)).map(|(it, _)| it).collect();
            for quantity in blanks {
                if let Some(source) = sources.get(quantity).or(sources.get(Quantity::Other)) {
                    plurals.set(quantity, source.clone());
                }
            }
        }
        _ => {}
    }
}
