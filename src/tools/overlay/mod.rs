//! The difference between an APK and an edited copy, as a runtime resource overlay.

mod configs;
mod contents;

use foldhash::HashMap;

use self::configs::Placed;
use self::contents::{Contents, Values};
use super::diff::{Comparison, Key, Pair, Side, variant_name};
use crate::Diagnostic;
use crate::apk::{Blob, NewEntry};
use crate::binary::table::{Package, Policy, TableLayout};
use crate::binary::xml::{Xml, XmlLayout};
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, TABLE_ENTRY, Value, ValueType, attr_id};
use crate::error::{Context, Result, error};
use crate::model::{Draft, DraftContents, History, Lineage, Signing};
use crate::remedy::Remedy;
use crate::runtime::overlay::{Declaration, Permission, Permissions};
use crate::symbols::{LATEST_SDK, bit_names};

/// Android 5.0 brought overlays.
const FIRST_SDK: u16 = 21;

pub struct Request {
    pub package: Option<String>,
    pub target_name: Option<String>,
    pub priority: u16,
    pub is_static: bool,
}

#[derive(Default)]
pub struct Overlay {
    /// `None` if there is nothing to put in it.
    pub file: Option<Blob>,
    /// A line for each resource: its name and configurations.
    pub resources: Vec<String>,
    /// The edits that won't show on a device.
    pub left_out: Vec<Diagnostic>,
    pub notes: Vec<Diagnostic>,
}

pub fn overlay(base: &Side, edited: &Side, request: &Request, signing: &Signing) -> Result<Overlay> {
    let target = base
        .table
        .packages
        .first()
        .ok_or_else(|| error!(InvalidArgument, "it has no resources to overlay"))
        .in_file(&base.path)?;
    let target_package = base.manifest.as_ref().map_or(&target.name, |manifest| &manifest.package);
    let package = request.package.clone().unwrap_or_else(|| format!("{target_package}.overlay"));
    check_package_name(&package, target_package)?;

    let comparison = Comparison::new(base, edited);
    let (mut made, mut contents) = (Overlay::default(), Contents::new(&comparison, target)?);
    let mut name_counts: HashMap<_, usize> = HashMap::default();
    for listed in comparison.old.resources.values() {
        *name_counts.entry((&listed.kind.name, &listed.resource.name)).or_default() += 1;
    }
    let mut overlaid = Vec::new();
    for (key, pairs) in comparison.changed_resources()? {
        let Some(listed) = comparison.old.resources.get(&key) else {
            made.leave_out(key, "an overlay can't add a resource");
            continue;
        };
        if !comparison.new.resources.contains_key(&key) {
            made.leave_out(key, "an overlay can't remove a resource");
        } else if listed.id.package() != target.id {
            made.leave_out(key, "an overlay reaches only the first package of a table");
        } else if name_counts[&(&listed.kind.name, &listed.resource.name)] > 1 {
            made.leave_out(key, "an overlay goes by name, and other resources of the target have the same one");
        } else {
            let values = made.values(key, &pairs, &comparison, &mut contents)?;
            if !values.is_empty() {
                let configs: Vec<_> = values.iter().map(|(placed, _)| variant_name(placed.variant)).collect();
                made.resources.push(format!("{key} ({})", configs.join(", ")));
                contents.add(&listed.kind.name, listed.resource.name.as_deref().unwrap_or_default(), values);
                overlaid.push((key, listed.id));
            }
        }
    }
    for difference in comparison.beyond_values(&mut Vec::new())? {
        let what =
            if difference.name == MANIFEST_ENTRY { "the target's manifest" } else { "anything but resources' values" };
        made.leave_out(
            format_args!("{} {}", difference.change, difference.title()),
            &format!("an overlay can't change {what}"),
        );
    }
    if overlaid.is_empty() {
        return Ok(made);
    }

    let target_name = request.target_name.clone().or_else(|| fullest_set(target, &overlaid));
    let declaration = Declaration { target_package: Some(target_package.clone()), target_name };
    made.check_policies(target, &overlaid, &declaration);
    let target_sdk = base.manifest.as_ref().map_or(LATEST_SDK, |it| it.target_sdk.clamp(FIRST_SDK, LATEST_SDK));
    let manifest = manifest(&package, &declaration, target_sdk, request);
    let (table, files) = contents.finish(&package)?;
    let mut entries = vec![
        NewEntry::new(MANIFEST_ENTRY, manifest.write(&XmlLayout::utf16())?, false),
        NewEntry::new(TABLE_ENTRY, table.write(&TableLayout::default())?, true),
    ];
    entries.extend(files);
    let history = History { lineage: Lineage::Overlay, ..History::default() };
    let packed = Draft { contents: DraftContents::Entries(entries), manifest: Manifest::of(&manifest), history }
        .pack(signing)?;
    made.notes.extend(packed.diagnostics);
    Ok(Overlay { file: Some(packed.file), ..made })
}

impl Overlay {
    fn leave_out(&mut self, what: impl std::fmt::Display, reason: &str) {
        self.left_out.push(Diagnostic::warning(format!("{what}: {reason}")));
    }

    /// What the overlay must hold of one resource.
    fn values<'a>(
        &mut self,
        key: Key<'a>,
        pairs: &[Pair<'a>],
        comparison: &Comparison<'a>,
        contents: &mut Contents<'_, 'a>,
    ) -> Result<Values<'a>> {
        let edited = comparison.new.side;
        let mut wanted: Vec<Placed> = pairs.iter().filter(|pair| !pair.is_same).filter_map(Placed::of).collect();
        for removed in pairs.iter().filter(|pair| pair.new.is_none()).filter_map(|pair| pair.old) {
            let (variant, density) = (removed.variant, removed.variant.config.density());
            let source = configs::stand_in(&variant.config, pairs, comparison.min_sdk);
            // An image is scaled by the density of its configuration.
            let image = source.filter(|it| it.variant.config.density() != density);
            let image = image.and_then(|it| edited.file_of(key.resource_type, &it.entry.body));
            let keeps_size = image.map_or(Ok(true), |file| edited.is_compiled_xml(file))?;
            match source.filter(|_| keeps_size) {
                Some(source) => wanted.push(Placed { variant, source }),
                None => self.leave_out(
                    format_args!("{key} ({})", variant_name(variant)),
                    "an overlay can't remove a value, and no other can stand in for it on every device",
                ),
            }
        }
        configs::drop_ties(&mut wanted, pairs, comparison.min_sdk);
        let mut translate = |made: &mut Self, wanted: &[Placed<'a>]| {
            let mut values = Vec::new();
            for &placed in wanted {
                match contents.translate(key.resource_type, placed.source)? {
                    Ok(value) => values.push((placed, value)),
                    Err(obstacle) => {
                        made.leave_out(format_args!("{key} ({})", variant_name(placed.variant)), &obstacle)
                    }
                }
            }
            Ok::<_, crate::Error>(values)
        };
        let mut values = translate(self, &wanted)?;
        let mut placed: Vec<Placed> = values.iter().map(|(placed, _)| *placed).collect();
        configs::add_rivals(&mut placed, pairs);
        values.extend(translate(self, &placed[values.len()..])?);
        Ok(values)
    }

    /// What a policy forbids stays in the overlay, since Android 5 to 9 know no policies.
    fn check_policies(&mut self, target: &Package, overlaid: &[(Key, ResId)], declaration: &Declaration) {
        let (permissions, mut needed) = (Permissions::of(target), indexmap::IndexSet::new());
        for &(key, id) in overlaid {
            let forbidden = || format!("{key}: forbidden from Android 10 on");
            let warning = match permissions.to_replace(id, declaration) {
                Permission::Unrestricted => continue,
                Permission::Policies(flags) => {
                    if flags & Policy::PUBLIC == 0 {
                        needed.insert(bit_names(flags, Policy::FLAGS.into_iter()));
                    }
                    continue;
                }
                Permission::OtherSet(name) => {
                    Diagnostic::warning(forbidden()).with_remedy(Remedy::NameOverlayable(name.to_owned()))
                }
                Permission::NotOverlayable => {
                    Diagnostic::warning(forbidden() + ": the target does not declare it overlayable")
                }
            };
            self.left_out.push(warning);
        }
        let note = |policies| Diagnostic::note(format!("the overlay's partition or signature must meet `{policies}`"));
        self.notes.extend(needed.into_iter().map(note));
    }
}

fn check_package_name(name: &str, target: &str) -> Result<()> {
    let is_word = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_alphabetic())
            && word.bytes().all(|it| it.is_ascii_alphanumeric() || it == b'_')
    };
    if name == target || !name.contains('.') || !name.split('.').all(is_word) {
        let refusal = error!(InvalidArgument, "`{name}` can't be the overlay's package");
        return Err(refusal.with_remedy(Remedy::NameOverlayPackage));
    }
    Ok(())
}

/// The name of the target's `<overlayable>` that holds the most of these resources.
fn fullest_set(target: &Package, overlaid: &[(Key, ResId)]) -> Option<String> {
    let ids: foldhash::HashSet<ResId> = overlaid.iter().map(|(_, id)| *id).collect();
    let counts = target.overlayables.iter().map(|set| {
        (set.policies.iter().flat_map(|policy| &policy.resources).filter(|id| ids.contains(id)).count(), &set.name)
    });
    counts.filter(|(count, name)| *count > 0 && !name.is_empty()).max().map(|(_, name)| name.clone())
}

fn manifest(package: &str, declaration: &Declaration, target_sdk: u16, request: &Request) -> Xml {
    let integer = |number: u16| Value::new(ValueType::DECIMAL, number.into());
    let mut xml = Xml::with_root("manifest");
    let package = xml.string_value(package);
    xml.set_attribute(0, "package", ResId::NONE, package);
    // Each element goes before the last.
    let application = xml.insert_element(0, "application");
    xml.set_attribute(application, "hasCode", attr_id::HAS_CODE, Value::FALSE);
    let overlay = xml.insert_element(0, "overlay");
    let Declaration { target_package, target_name } = declaration;
    for (name, id, text) in
        [("targetPackage", attr_id::TARGET_PACKAGE, target_package), ("targetName", attr_id::TARGET_NAME, target_name)]
    {
        if let Some(value) = text.as_ref().map(|text| xml.string_value(text)) {
            xml.set_attribute(overlay, name, id, value);
        }
    }
    xml.set_attribute(overlay, "priority", attr_id::PRIORITY, integer(request.priority));
    if request.is_static {
        xml.set_attribute(overlay, "isStatic", attr_id::IS_STATIC, Value::boolean(true));
    }
    let uses_sdk = xml.insert_element(0, "uses-sdk");
    xml.set_attribute(uses_sdk, "minSdkVersion", attr_id::MIN_SDK_VERSION, integer(FIRST_SDK));
    xml.set_attribute(uses_sdk, "targetSdkVersion", attr_id::TARGET_SDK_VERSION, integer(target_sdk));
    xml
}
