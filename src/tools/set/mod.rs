//! Changes or adds resources in place. Only the table and the files that are replaced are encoded again.

mod assignment;
mod files;
mod names;

use std::path::Path;

pub use self::assignment::Assignment;
use self::assignment::ValueParser;
use self::files::{Content, Entries, Source, with_inline_units};
use self::names::Place;
use crate::apk::{Archive, Blob, ChangeKind, Input, Signing, pack};
use crate::binary::table::{Body, Entry, Package, Table, UnfinishedLayout, Variant, collisions};
use crate::binary::{Manifest, ResId, Strings, TABLE_ENTRY, Value, ValueType};
use crate::config::Config;
use crate::error::{Context, Result, bail, error};
use crate::project::frameworks::{Framework, symbols_of};
use crate::project::{Change, Frameworks, config_in, entry_suffix, name_hints};
use crate::remedy::Remedy;
use crate::symbols::{ResourceType, Symbols};
use crate::text::document::Unit;
use crate::text::source::Document;
use crate::text::{Conventions, Dialect, Name, created_id};
use crate::{Diagnostic, Limits};

pub struct Request<'a> {
    /// Applied in order.
    pub assignments: Vec<Assignment<'a>>,
    pub qualifiers: &'a str,
    /// What an error calls the qualifiers.
    pub qualifiers_label: &'a str,
    pub frameworks: Frameworks,
    pub limits: Limits,
}

pub struct Patched {
    pub file: Blob,
    pub changes: Vec<Change>,
    pub notes: Vec<Diagnostic>,
}

pub fn set(path: &Path, request: &Request, signing: &Signing) -> Result<Patched> {
    let input = Input::open(path, &request.limits)?;
    if input.archive().is_none() && signing.has_key() {
        return Err(error!(Signing, "a bare table can't be signed")).in_file(path);
    }
    // Reading a framework takes as long as all the rest, so one that wasn't named waits until a name is not found.
    if request.frameworks.paths.is_empty()
        && let Ok(patched) = patch(path, &input, request, &[], signing)
    {
        return Ok(patched);
    }
    let mut notes = Vec::new();
    let frameworks = request.frameworks.load(Some(path), &request.limits, &mut notes)?;
    let mut patched = patch(path, &input, request, &frameworks, signing)?;
    patched.notes.splice(..0, notes);
    Ok(patched)
}

fn patch(
    path: &Path,
    input: &Input,
    request: &Request,
    frameworks: &[Framework],
    signing: &Signing,
) -> Result<Patched> {
    let (limits, archive) = (&request.limits, input.archive());
    let (table, zip_layout) =
        rayon::join(|| input.read_table(Table::read_unfinished, limits), || archive.map(Archive::layout).transpose());
    let with_layout = |(table, layout): (_, UnfinishedLayout)| (layout.without_residue(&table), table);
    let (layout, mut table) = table.in_file(path)?.map(with_layout).unwrap_or_default();
    let manifest = input.manifest(limits).in_file(path)?.map(|xml| Manifest::of(&xml)).unwrap_or_default();
    if table.packages.is_empty() {
        if manifest.package.is_empty() {
            return Err(error!(NotFound, "it has no package to hold a resource")).in_file(path);
        }
        table.packages.push(Package { id: ResId::APP, name: manifest.package.clone(), ..Package::default() });
    }
    let known_collisions = collisions::find(&table, manifest.min_sdk);

    let mut editor = Editor {
        variant: config_in(&table, request.qualifiers, manifest.min_sdk).within(request.qualifiers_label)?.into(),
        home: table.packages.iter().position(|package| package.name == manifest.package).unwrap_or(0),
        entries: Entries::new(archive.map(Archive::to_new_entries).unwrap_or_default(), manifest.min_sdk, *limits),
        table,
        changes: Vec::new(),
        notes: Vec::new(),
        is_split: manifest.is_config_split,
        is_table_edited: false,
    };
    editor.apply(request, archive, frameworks)?;

    let Editor { table, entries, changes, mut notes, is_table_edited, .. } = editor;
    let encoded = is_table_edited.then(|| table.write(&layout).within(TABLE_ENTRY).in_file(path)).transpose()?;
    if let Some(encoded) = &encoded {
        notes.extend(collisions::warnings(encoded, manifest.min_sdk, &known_collisions)?);
    }
    let Some(zip_layout) = zip_layout.in_file(path)? else {
        return Ok(Patched { file: encoded.map_or_else(|| input.blob().clone(), Blob::from), changes, notes });
    };
    let packed =
        pack(entries.finish(&table, encoded), Some(&zip_layout), &manifest, signing, &|_| false).in_file(path)?;
    notes.extend(packed.notes);
    Ok(Patched { file: packed.file, changes, notes })
}

struct Editor {
    table: Table,
    /// The number of the app's own package.
    home: usize,
    variant: Variant,
    entries: Entries,
    changes: Vec<Change>,
    notes: Vec<Diagnostic>,
    is_split: bool,
    is_table_edited: bool,
}

impl Editor {
    fn apply(&mut self, request: &Request, archive: Option<&Archive>, frameworks: &[Framework]) -> Result<()> {
        let Request { assignments, limits, .. } = request;
        let sources =
            assignments.iter().map(|it| Source::of(it, limits).within(it.target)).collect::<Result<Vec<_>>>()?;
        let documents = sources.iter().map(|source| match source {
            Some(Source { content: Content::Xml(file), .. }) => Ok(Some((file, Document::parse(file, limits)?))),
            _ => Ok(None),
        });
        let documents = documents.collect::<Result<Vec<_>>>()?;
        let units = assignments.iter().zip(&documents).map(|(Assignment { name, .. }, document)| {
            let resource = Some((name.resource_type, name.name.to_owned()));
            document.as_ref().map(|(file, document)| with_inline_units(Unit::new(file, document.root(), resource)))
        });
        let units: Vec<Vec<Unit>> = units.map(Option::unwrap_or_default).collect();

        // Every name gets its id first, so that values can refer to one another.
        let libraries: Vec<_> = self.table.libraries().cloned().collect();
        let hints = name_hints(&self.table, archive, limits);
        let symbols_now = |table: &Table| Symbols::of_table(table, symbols_of(frameworks, &libraries), &hints);
        let mut symbols = symbols_now(&self.table);
        let is_new = |name: &Name| names::find(*name, &symbols, self.home).is_none();
        let ids = units.iter().flatten().flat_map(Unit::implied_ids).map(|name| Name {
            package: None,
            resource_type: ResourceType::Id,
            name,
        });
        let new_ids: Vec<Name> =
            ids.chain(assignments.iter().filter_map(|it| created_id(it.value))).filter(is_new).collect();
        let assigned = || assignments.iter().map(|it| it.name);
        self.notes
            .extend(assigned().filter(is_new).map(|name| names::announce(name, &symbols, self.home, self.is_split)));
        self.notes.dedup();
        let inline = units.iter().flat_map(|units| units.iter().skip(1)).filter_map(inline_name);
        if names::add_missing(&mut self.table, assigned().chain(inline).chain(new_ids.clone()), &symbols, self.home)? {
            symbols = symbols_now(&self.table);
        }
        let home = self.home;
        let find = |name: Name| {
            names::find(name, &symbols, home)
                .ok_or_else(|| error!(InvalidArgument, "`{name}` can't name a file on every system"))
        };
        for name in new_ids {
            self.put(&name.to_string(), find(name)?, &Variant::default(), Body::Value(Value::FALSE));
        }

        let conventions = Conventions::of(&self.table);
        for ((assignment, source), units) in assignments.iter().zip(&sources).zip(&units) {
            let place = find(assignment.name)?;
            let dialect = Dialect { scope: symbols.scope(place.package), conventions: &conventions };
            match source {
                None => self.set_value(assignment, place, dialect, limits).within(assignment.target)?,
                Some(Source { content: Content::Ready(content), extension }) => {
                    self.set_file(assignment.name, place, content.clone(), extension)?;
                }
                Some(Source { content: Content::Xml(_), extension }) => {
                    let names = [assignment.name].into_iter().chain(units.iter().skip(1).filter_map(inline_name));
                    for (name, unit) in names.zip(units) {
                        let place = find(name)?;
                        let content =
                            self.entries.compile(unit, self.old_text(place).as_deref(), dialect, &mut self.notes)?;
                        self.set_file(name, place, content, extension)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Where the resource's value is or goes. One table may spell a configuration both with its version and without.
    fn variant_for(&self, place: Place) -> Variant {
        let versioned =
            |config: &Config| config.with_sdk_version(config.sdk_version().max(config.implied_sdk_version()));
        let wanted = Variant::from(versioned(&self.variant.config));
        let variants = self.table.values_of(place.id).map(|(variant, _)| variant);
        let alike = variants.filter(|it| Variant { config: versioned(&it.config), ..(*it).clone() } == wanted);
        alike.max_by_key(|variant| **variant == self.variant).unwrap_or(&self.variant).clone()
    }

    fn old(&self, place: Place, variant: &Variant) -> Option<&Body> {
        let kind = self.table.packages[place.package].type_by_id(place.id.type_id())?;
        Some(&kind.groups.iter().find(|group| group.variant == *variant)?.entry(place.id.entry())?.body)
    }

    fn old_text(&self, place: Place) -> Option<String> {
        let Body::Value(value) = self.old(place, &self.variant_for(place))? else { return None };
        self.table.strings.text_of(*value).map(str::to_owned)
    }

    fn set_value(&mut self, assignment: &Assignment, place: Place, dialect: Dialect, limits: &Limits) -> Result<()> {
        let variant = self.variant_for(place);
        let old = self.old(place, &variant).cloned();
        let is_bag = |(_, entry): (_, &Entry)| matches!(entry.body, Body::Bag(_));
        if old.is_none() && assignment.item.is_some() && self.table.values_of(place.id).any(is_bag) {
            let message =
                format!("`{}` is new in `{}`, and has only the items set there", assignment.name, variant.config);
            self.notes.push(Diagnostic::warning(message));
        }
        let body = ValueParser { dialect, strings: &mut self.table.strings, limits }.body(assignment, old.as_ref())?;
        if body.values().any(|value| value.target() == Some(place.id)) && matches!(body, Body::Value(_)) {
            bail!(InvalidArgument, "it would refer to itself");
        }
        if assignment.name.resource_type != ResourceType::String {
            self.entries.release(self.old_text(place).as_deref());
        }
        self.put(assignment.target, place, &variant, body);
        Ok(())
    }

    fn set_file(&mut self, name: Name, place: Place, content: Blob, extension: &str) -> Result<()> {
        let (variant, old) = (self.variant_for(place), self.old_text(place));
        if self.entries.holds(old.as_deref(), &content)? {
            return Ok(());
        }
        let stem = format!("res/{}{}/{}", name.resource_type, entry_suffix(&variant.config), name.name);
        let path = self.entries.put(content, &stem, extension, old.as_deref(), &self.table).within(name)?;
        if old.as_ref() == Some(&path) {
            self.record(ChangeKind::Changed, &name.to_string(), &variant);
            return Ok(());
        }
        self.entries.release(old.as_deref());
        let body = Body::Value(Value::string(self.table.strings.push(&path)));
        self.put(&name.to_string(), place, &variant, body);
        Ok(())
    }

    fn put(&mut self, label: &str, place: Place, variant: &Variant, body: Body) {
        let change = match self.old(place, variant) {
            Some(old) if is_same(old, &body, &self.table.strings) => return,
            Some(_) => ChangeKind::Changed,
            None => ChangeKind::Added,
        };
        let others: Vec<_> = self.table.values_of(place.id).map(|(it, _)| it.config.to_string()).collect();
        if change == ChangeKind::Added && variant.config.is_default() && !others.is_empty() {
            let message = format!("`{label}` had no default value, and its others still apply: {}", others.join(", "));
            self.notes.push(Diagnostic::warning(message).with_remedy(Remedy::ChooseConfig));
        }
        let kind = self.table.packages[place.package].type_or_insert(place.id.type_id(), "");
        kind.group_or_insert(variant).put(Entry::new(place.id.entry(), body));
        self.is_table_edited = true;
        self.record(change, label, variant);
    }

    fn record(&mut self, kind: ChangeKind, label: &str, variant: &Variant) {
        self.changes.push(Change { kind, name: format!("{label} ({})", variant.config) });
    }
}

fn inline_name<'u>(unit: &'u Unit) -> Option<Name<'u>> {
    unit.resource.as_ref().map(|(resource_type, name)| Name { package: None, resource_type: *resource_type, name })
}

fn is_same(old: &Body, new: &Body, strings: &Strings) -> bool {
    let same_value = |(old, new): (Value, Value)| match (old.as_string(), new.as_string()) {
        (Some(old), Some(new)) => (strings.text(old), strings.spans(old)) == (strings.text(new), strings.spans(new)),
        _ if [old.kind, new.kind] == [ValueType::BOOLEAN; 2] => (old.data == 0) == (new.data == 0),
        _ => old == new,
    };
    let shape = |body: &Body| match body {
        Body::Value(_) => None,
        Body::Bag(bag) => Some((bag.parent, bag.items.iter().map(|item| item.key).collect::<Vec<_>>())),
    };
    shape(old) == shape(new) && old.values().zip(new.values()).all(same_value)
}
