//! Sorts a package's values into groups, and settles what is defined twice.

use indexmap::IndexMap;

use super::{LinkOptions, PackageSources};
use crate::Diagnostic;
use crate::binary::table::{Body, Entry, Group, Overlayable, Package, Variant};
use crate::binary::{ResId, StringId, Strings, Value};
use crate::symbols::ResourceType;
use crate::text::values::{Contents, Strength};
use crate::text::versions::split_styles;

/// The values of one file.
pub(super) struct Read {
    pub strings: Strings,
    /// Each with the number of its definition, and its variant unless that is the folder's.
    pub entries: Vec<(usize, ResId, Option<Box<Variant>>, Entry)>,
    pub overlayables: Vec<Overlayable>,
    pub diagnostics: Vec<Diagnostic>,
}

#[derive(Clone, Copy)]
pub(super) enum Origin {
    Values { file: u32, definition: u32 },
    File(u32),
    Implied,
}

pub(super) struct Assembler<'s, 'a> {
    strings: &'s mut Strings,
    sources: &'s PackageSources<'a>,
    scanned: &'s [Contents<'a>],
    groups: IndexMap<(u8, Variant), Vec<(Entry, Origin)>, foldhash::fast::RandomState>,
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
        self.groups[self.current].push((entry, origin));
    }

    pub fn add_values(&mut self, file: usize, read: Read) {
        let first = self.strings.append(read.strings);
        let usual = Variant::from(self.sources.values[file].config.clone());
        for (definition, id, variant, mut entry) in read.entries {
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
        for ((type_id, variant), mut entries) in std::mem::take(&mut self.groups) {
            if !entries.is_sorted_by(|a, b| a.0.index < b.0.index) {
                entries.sort_by_key(|(entry, origin)| (entry.index, std::cmp::Reverse(self.strength(*origin))));
                entries.dedup_by(|later, kept| {
                    let is_repeat = later.0.index == kept.0.index;
                    diagnostics.extend(is_repeat.then(|| self.conflict(kept, later)).flatten());
                    is_repeat
                });
            }
            if versioned.is_some_and(|(styles, _)| styles == type_id) {
                dropped_versions.extend(entries.iter().map(|(_, origin)| self.strength(*origin).0));
            }
            let entries = entries.into_iter().map(|(entry, _)| entry).collect();
            package.type_or_insert(type_id, "").groups.push(Group { variant, entries });
        }
        if let Some((styles, min_sdk)) = versioned {
            split_styles(package.type_or_insert(styles, ""), &dropped_versions, min_sdk);
        }
    }

    fn strength(&self, origin: Origin) -> (u16, Strength) {
        match origin {
            Origin::Values { file, definition } => {
                let strength = self.scanned[file as usize].definitions[definition as usize].strength;
                (self.sources.values[file as usize].precedence, strength)
            }
            Origin::File(index) => (self.sources.files[index as usize].precedence, Strength::Normal),
            Origin::Implied => (0, Strength::Weak),
        }
    }

    /// The error in having both, if it is one. `kept` is at least as strong as `later`.
    fn conflict(&self, kept: &(Entry, Origin), later: &(Entry, Origin)) -> Option<Diagnostic> {
        let may_repeat = match self.strength(later.1) {
            (_, Strength::Weak) => kept.0.body == later.0.body || matches!(later.0.body, Body::Value(_)),
            strength => strength < self.strength(kept.1),
        };
        if may_repeat {
            return None;
        }
        let (first, second) = (self.point_at(kept.1)?, self.point_at(later.1)?);
        let line = first.line_and_column().map(|(line, _)| format!(":{line}")).unwrap_or_default();
        Some(second.with_help(format!("it is also defined at {}{line}", first.file()?)))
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
