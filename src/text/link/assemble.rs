//! Sorts a package's values into groups, and settles what is defined twice.

use indexmap::IndexMap;

use super::{LinkOptions, PackageSources};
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
#[derive(Clone, Copy)]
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
}

impl<'s, 'a> Assembler<'s, 'a> {
    pub fn new(strings: &'s mut Strings, sources: &'s PackageSources<'a>, scanned: &'s [Contents<'a>]) -> Self {
        Self { strings, sources, scanned, groups: IndexMap::default(), current: 0 }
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
        for DefinedEntry { definition, id, variant, mut entry } in read.entries {
            entry.body.map_values(|value| {
                value.as_string().map_or(value, |string| Value::string(StringId(first + string.0)))
            });
            self.add(
                id,
                variant.as_deref().unwrap_or(&usual),
                entry,
                Origin::Values { file: file as u32, definition: definition as u32 },
            );
        }
    }

    pub fn add_file(&mut self, index: usize, id: ResId) {
        let file = &self.sources.files[index];
        let body = Body::Value(Value::string(self.strings.push(file.entry)));
        let entry = Entry { index: id.entry(), uses_feature_flags: file.uses_feature_flags, body };
        self.add(id, &file.config.clone().into(), entry, Origin::File(index as u32));
    }

    pub fn finish(mut self, package: &mut Package, options: LinkOptions, diagnostics: &mut Vec<Diagnostic>) {
        let styles =
            package.types.iter().find(|kind| ResourceType::of(kind) == ResourceType::Style).map(|kind| kind.id);
        let (versioned, mut dropped_versions) = (styles.zip(options.versions_styles_above), Vec::new());
        for SettledGroup { type_id, variant, entries } in self.settle_all(diagnostics) {
            if versioned.is_some_and(|(styles, _)| styles == type_id) {
                dropped_versions.extend(entries.iter().map(|it| self.rank(it.origin).precedence));
            }
            let entries = entries.into_iter().map(|it| it.entry).collect();
            package.type_or_insert(type_id, "").groups.push(Group { variant, entries });
        }
        if let Some((styles, min_sdk)) = versioned {
            split_styles(package.type_or_insert(styles, ""), &dropped_versions, min_sdk);
        }
    }

    /// Takes out all that was added. What is defined twice is an error, unless one definition outranks the other.
    pub fn settle_all(&mut self, diagnostics: &mut Vec<Diagnostic>) -> Vec<SettledGroup> {
        let (mut groups, mut conflicts) = (Vec::new(), Vec::new());
        for ((type_id, variant), mut entries) in std::mem::take(&mut self.groups) {
            if !entries.is_sorted_by(|a, b| a.entry.index < b.entry.index) {
                entries.sort_by_key(|it| (it.entry.index, std::cmp::Reverse(self.rank(it.origin))));
                entries.dedup_by(|later, kept| {
                    let is_repeat = later.entry.index == kept.entry.index;
                    if is_repeat && !self.settle(kept, later) {
                        conflicts.push(Conflict { first: kept.origin, second: later.origin });
                    }
                    is_repeat
                });
            }
            groups.push(SettledGroup { type_id, variant, entries });
        }
        self.report(conflicts, diagnostics);
        groups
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
        if self.is_attr(kept.origin) && are_alike_attrs(&kept.entry.body, &later.entry.body) {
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

    fn is_attr(&self, origin: Origin) -> bool {
        let Origin::Values { file, definition } = origin else { return false };
        self.scanned[file as usize].definitions[definition as usize].form == Form::Attr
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
                        .error(span, message(definition.resource_type, definition.name)),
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
