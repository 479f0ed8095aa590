//! Sorts a package's values into groups, and settles what is defined twice.

use std::cmp::Reverse;

use indexmap::IndexMap;

use super::layers::{Layered, Outcome, overlay};
use super::{FileResource, LinkOptions, PackageSources};
use crate::Diagnostic;
use crate::binary::table::{BagItem, Body, Entry, Group, Overlayable, Package, Variant};
use crate::binary::{ResId, StringId, Strings, Value};
use crate::symbols::{Formats, ResourceType};
use crate::text::values::{Contents, Form, Strength};
use crate::text::versions::split_styles;

/// Two files that have more conflicts than this get one error for them all.
const MAX_LISTED_CONFLICTS: usize = 3;

/// The values of one file.
#[derive(Default)]
pub(super) struct FileValues {
    pub strings: Strings,
    pub entries: Vec<DefinedEntry>,
    pub overlayables: Vec<Overlayable>,
    /// References that lead nowhere, by the position of their definition. They are no fault if a later layer replaces it.
    pub dangling: Vec<(usize, Diagnostic)>,
    pub diagnostics: Vec<Diagnostic>,
}

/// One value of a values file.
pub(super) struct DefinedEntry {
    /// The position of its element among the file's definitions.
    pub definition: usize,
    pub id: ResId,
    /// `None` for the usual case: the folder's configuration, with no feature flag.
    pub variant: Option<Box<Variant>>,
    pub entry: Entry,
}

impl DefinedEntry {
    /// Stands in for a value that has a fault.
    pub fn unreadable(definition: usize, id: ResId) -> Self {
        Self { definition, id, variant: None, entry: Entry::new(id.entry(), Body::Value(Value::FALSE)) }
    }
}

/// Of two values for one resource and configuration, the one with the greater rank wins.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Rank {
    /// Of the value's folder.
    precedence: u16,
    strength: Strength,
}

pub(super) struct SourcedEntry {
    pub entry: Entry,
    pub origin: Origin,
}

/// One type's entries for one configuration, sorted, with none twice.
pub(super) struct SettledGroup {
    pub type_id: u8,
    pub variant: Variant,
    pub entries: Vec<SourcedEntry>,
}

/// Where an entry was defined: in a values file, by a file of its own, or by a mention such as `@+id/name`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Origin {
    Values { file: u32, definition: u32 },
    File(u32),
    Implied,
}

/// Two definitions of one value that can't stand together.
struct Conflict {
    first: Origin,
    second: Origin,
}

pub(super) struct Assembler<'s, 'a> {
    strings: &'s mut Strings,
    sources: &'s PackageSources<'a>,
    scanned: &'s [Contents<'a>],
    groups: IndexMap<(u8, Variant), Vec<SourcedEntry>, foldhash::fast::RandomState>,
    /// The group of the last entry, which is nearly always that of the next.
    current: usize,
    dangling: Vec<(Origin, Diagnostic)>,
    /// The values that a later layer has replaced.
    replaced: foldhash::HashSet<Origin>,
}

impl<'s, 'a> Assembler<'s, 'a> {
    pub fn new(strings: &'s mut Strings, sources: &'s PackageSources<'a>, scanned: &'s [Contents<'a>]) -> Self {
        Self {
            strings,
            sources,
            scanned,
            groups: IndexMap::default(),
            current: 0,
            dangling: Vec::new(),
            replaced: foldhash::HashSet::default(),
        }
    }

    pub fn add(&mut self, id: ResId, variant: &Variant, entry: Entry, origin: Origin) {
        if self
            .groups
            .get_index(self.current)
            .is_none_or(|((type_id, current), _)| *type_id != id.type_id() || current != variant)
        {
            let group = self.groups.entry((id.type_id(), variant.clone()));
            self.current = group.index();
            group.or_default();
        }
        self.groups[self.current].push(SourcedEntry { entry, origin });
    }

    pub fn add_values(&mut self, file: usize, read: FileValues) {
        let first = self.strings.append(read.strings);
        let usual = Variant::from(self.sources.values[file].config.clone());
        let origin = |definition| Origin::Values { file: file as u32, definition: definition as u32 };
        self.dangling.extend(read.dangling.into_iter().map(|(definition, fault)| (origin(definition), fault)));
        // Most files make one group, and a list that grows by doubling can waste half its memory.
        if let Some(type_id) = read.entries.first().filter(|it| it.variant.is_none()).map(|it| it.id.type_id()) {
            let count = read.entries.iter().filter(|it| it.id.type_id() == type_id).count();
            self.groups.entry((type_id, usual.clone())).or_default().reserve(count);
        }
        for DefinedEntry { definition, id, variant, mut entry } in read.entries {
            entry.body.map_values(|value| {
                value.as_string().map_or(value, |string| Value::string(StringId(first + string.0)))
            });
            self.add(id, variant.as_deref().unwrap_or(&usual), entry, origin(definition));
        }
    }

    pub fn add_file(&mut self, index: usize, id: ResId) {
        let file = &self.sources.files[index];
        let body = Body::Value(Value::string(self.strings.push(file.entry)));
        let entry = Entry { index: id.entry(), uses_feature_flags: file.uses_feature_flags, body };
        self.add(id, &file.config.clone().into(), entry, Origin::File(index as u32));
    }

    /// Puts the values in the package, and returns the files that other values have taken the place of.
    pub fn finish(
        mut self,
        package: &mut Package,
        options: LinkOptions,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Vec<&'s FileResource<'a>> {
        let styles =
            package.types.iter().find(|kind| ResourceType::of(kind) == ResourceType::Style).map(|kind| kind.id);
        let (versioned, mut dropped_versions) = (styles.zip(options.versions_styles_above), Vec::new());
        let groups = self.settle_all(diagnostics);
        let unused = if options.fills_gaps { self.unused_files(&groups, diagnostics) } else { Vec::new() };
        let dangling = std::mem::take(&mut self.dangling).into_iter();
        diagnostics.extend(dangling.filter(|(origin, _)| !self.replaced.contains(origin)).map(|(_, fault)| fault));
        for SettledGroup { type_id, variant, entries } in groups {
            if versioned.is_some_and(|(styles, _)| styles == type_id) {
                dropped_versions.extend(entries.iter().map(|it| self.rank(it.origin).precedence));
            }
            let entries = entries.into_iter().map(|it| it.entry).collect();
            package.type_or_insert(type_id, "").groups.push(Group { variant, entries });
        }
        if let Some((styles, min_sdk)) = versioned {
            split_styles(package.type_or_insert(styles, ""), &dropped_versions, min_sdk);
        }
        unused
    }

    fn unused_files(&self, groups: &[SettledGroup], diagnostics: &mut Vec<Diagnostic>) -> Vec<&'s FileResource<'a>> {
        let mut is_used = vec![false; self.sources.files.len()];
        for sourced in groups.iter().flat_map(|group| &group.entries) {
            if let Origin::File(index) = sourced.origin {
                is_used[index as usize] = true;
            }
        }
        // After an error, a file may be missing for that reason.
        let is_sound = !diagnostics.iter().any(Diagnostic::is_error);
        let mut unused = Vec::new();
        for (index, file) in self.sources.files.iter().enumerate().filter(|(index, _)| !is_used[*index]) {
            if is_sound && !self.replaced.contains(&Origin::File(index as u32)) {
                let message = "left out, since every device from minSdkVersion on loads a later version of it";
                diagnostics.push(Diagnostic::note(message).in_file(file.path));
            }
            unused.push(file);
        }
        unused
    }

    /// Takes out all that was added. What is defined twice is an error, unless one definition outranks the other.
    pub fn settle_all(&mut self, diagnostics: &mut Vec<Diagnostic>) -> Vec<SettledGroup> {
        let (mut groups, mut conflicts, has_layers) = (Vec::new(), Vec::new(), self.sources.has_layers());
        for ((type_id, variant), mut entries) in std::mem::take(&mut self.groups) {
            if !entries.is_sorted_by(|a, b| a.entry.index < b.entry.index) {
                if has_layers {
                    self.merge_layers(&mut entries, &mut conflicts);
                }
                entries.sort_by_key(|it| (it.entry.index, Reverse(self.rank(it.origin))));
                self.settle_neighbours(&mut entries, |it| it.entry.index, &mut conflicts);
            }
            groups.push(SettledGroup { type_id, variant, entries });
        }
        self.report(conflicts, diagnostics);
        groups
    }

    /// Leaves one of each run of entries that have the same key. The first of a run must rank highest.
    fn settle_neighbours<K: PartialEq>(
        &self,
        entries: &mut Vec<SourcedEntry>,
        key: impl Fn(&SourcedEntry) -> K,
        conflicts: &mut Vec<Conflict>,
    ) {
        entries.dedup_by(|later, kept| {
            let is_repeat = key(later) == key(kept);
            if is_repeat && !self.settle(kept, later) {
                conflicts.push(Conflict { first: kept.origin, second: later.origin });
            }
            is_repeat
        });
    }

    /// Settles each layer by itself, and lays each over those before it. As with aapt2, a value meets only those for the
    /// same product and the same written version: `values/` of a later layer leaves an earlier `values-v21/` alone.
    fn merge_layers(&mut self, entries: &mut Vec<SourcedEntry>, conflicts: &mut Vec<Conflict>) {
        let slot = |it: &SourcedEntry| {
            let rank = self.rank(it.origin);
            (it.entry.index, rank.precedence, rank.strength == Strength::Chosen)
        };
        let slot_in_layer = |it: &SourcedEntry| (slot(it), self.layer(it.origin));
        entries.sort_by_key(|it| (slot_in_layer(it), Reverse(self.rank(it.origin))));
        self.settle_neighbours(entries, slot_in_layer, conflicts);

        // `merged` has the styles that went into the current value.
        let (mut replaced, mut merged) = (Vec::new(), Vec::new());
        entries.dedup_by(|later, kept| {
            if slot(later) != slot(kept) {
                merged.clear();
                return false;
            }
            match overlay(self.layered(kept), self.layered(later)) {
                Outcome::Keep => return true,
                Outcome::Replace => replaced.extend(merged.drain(..).chain([kept.origin])),
                Outcome::Merged(style) => {
                    merged.push(kept.origin);
                    later.entry.body = Body::Bag(Box::new(style));
                }
            }
            std::mem::swap(kept, later);
            true
        });
        self.replaced.extend(replaced);
    }

    fn layered<'e>(&self, SourcedEntry { entry, origin }: &'e SourcedEntry) -> Layered<'e> {
        Layered { body: &entry.body, form: self.form(*origin), strength: self.rank(*origin).strength }
    }

    fn layer(&self, origin: Origin) -> usize {
        match origin {
            Origin::Values { file, .. } => self.sources.values[file as usize].layer,
            Origin::File(index) => self.sources.files[index as usize].layer,
            Origin::Implied => 0,
        }
    }

    fn rank(&self, origin: Origin) -> Rank {
        match origin {
            Origin::Values { file, definition } => {
                let strength = self.scanned[file as usize].definitions[definition as usize].strength;
                Rank { precedence: self.sources.values[file as usize].precedence, strength }
            }
            Origin::File(index) => {
                Rank { precedence: self.sources.files[index as usize].precedence, strength: Strength::Normal }
            }
            Origin::Implied => Rank { precedence: 0, strength: Strength::Weak },
        }
    }

    /// Whether two definitions of one value may stand together, and if so leaves in `kept` the one that counts. `kept`
    /// ranks at least as high as `later`.
    fn settle(&self, kept: &mut SourcedEntry, later: &mut SourcedEntry) -> bool {
        let (kept_rank, later_rank) = (self.rank(kept.origin), self.rank(later.origin));
        if self.form(kept.origin) == Some(Form::Attr) && are_alike_attrs(&kept.entry.body, &later.entry.body) {
            // Of those inside <declare-styleable>, aapt2 takes the last.
            if kept_rank == later_rank && kept_rank.strength == Strength::Weak {
                std::mem::swap(kept, later);
            }
            return true;
        }
        if later_rank.strength == Strength::Weak {
            kept.entry.body == later.entry.body || matches!(later.entry.body, Body::Value(_))
        } else {
            later_rank < kept_rank
        }
    }

    fn form(&self, origin: Origin) -> Option<Form> {
        let Origin::Values { file, definition } = origin else { return None };
        Some(self.scanned[file as usize].definitions[definition as usize].form)
    }

    /// An error for each conflict, but only one for two files that have many, as a file and its stray copy do.
    fn report(&self, conflicts: Vec<Conflict>, diagnostics: &mut Vec<Diagnostic>) {
        let mut by_files: IndexMap<_, Vec<Conflict>> = IndexMap::new();
        for conflict in conflicts {
            by_files.entry((self.path_of(conflict.first), self.path_of(conflict.second))).or_default().push(conflict);
        }
        for (paths, conflicts) in by_files {
            match paths {
                (Some(first), Some(second)) if first != second && conflicts.len() > MAX_LISTED_CONFLICTS => {
                    let message = format!("{} resources of this file are also defined in {first}", conflicts.len());
                    let help = "if one file is a copy of the other, move it out of res/".to_owned();
                    diagnostics.push(Diagnostic::error(message).with_help(help).in_file(second));
                }
                _ => diagnostics.extend(conflicts.iter().filter_map(|conflict| self.describe(conflict))),
            }
        }
    }

    fn describe(&self, conflict: &Conflict) -> Option<Diagnostic> {
        let (first, second) = (self.point_at(conflict.first)?, self.point_at(conflict.second)?);
        let line = first.line_and_column().map(|(line, _)| format!(":{line}")).unwrap_or_default();
        Some(second.with_help(format!("it is also defined at {}{line}", first.file()?)))
    }

    fn path_of(&self, origin: Origin) -> Option<&str> {
        match origin {
            Origin::Values { file, .. } => Some(self.sources.values[file as usize].file.path()),
            Origin::File(index) => Some(self.sources.files[index as usize].path),
            Origin::Implied => None,
        }
    }

    fn point_at(&self, origin: Origin) -> Option<Diagnostic> {
        let message = |resource_type, name| format!("`{resource_type}/{name}` is defined twice for one configuration");
        match origin {
            Origin::Values { file, definition } => {
                let definition = &self.scanned[file as usize].definitions[definition as usize];
                let span = definition.element.attribute("name")?.value_span();
                Some(
                    self.sources.values[file as usize]
                        .file
                        .error(span, message(*definition.resource_type, definition.name)),
                )
            }
            Origin::File(index) => {
                let file = &self.sources.files[index as usize];
                Some(Diagnostic::error(message(file.resource_type, file.name)).in_file(file.path))
            }
            Origin::Implied => None,
        }
    }
}

/// Whether two definitions of an attribute accept the same values. Each takes a reference, whether it says so or not.
fn are_alike_attrs(first: &Body, second: &Body) -> bool {
    let (Body::Bag(first), Body::Bag(second)) = (first, second) else { return false };
    let accepted = |item: &BagItem| {
        let implied = if item.key == BagItem::FORMATS { Formats::REFERENCE.0 } else { 0 };
        (item.key, item.value.data | implied)
    };
    first.items.iter().map(accepted).eq(second.items.iter().map(accepted))
}
