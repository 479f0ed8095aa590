//! Bytes to a [`Table`] and its layout.

use foldhash::HashMap;
use indexmap::IndexSet;

use super::extras::PACKAGE_NAME_UNITS;
use super::layout::{PackageLayout, PackagePart, SpareTypeName, TableLayout, TablePart, placeholder_type_name};
use super::plan::{flag_site, key_site, tag_sites, value_sites};
use super::spec_chunk::{SpecChunk, read_spec};
use super::type_chunk::{EntryHeader, TypeChunk, read_type};
use super::{
    FeatureFlag, Group, Library, Overlayable, Package, ResourceSpec, StagedAlias, Table, Type, UnfinishedLayout,
    Variant,
};
use crate::Limits;
use crate::binary::chunk::{Budget, Chunk, ChunkType, Reader, UnknownChunk};
use crate::binary::pool::{Pool, PoolOrder, UsedIndex};
use crate::binary::{Flaws, ResId, StringId};
use crate::error::{Context, Result, bail, error};

/// A table being read.
pub(super) struct Reading {
    values: Pool,
    packages: Vec<Package>,
    layout: TableLayout,
    variants: IndexSet<Variant>,
    /// Each use of the value pool, by site.
    uses: Vec<UsedIndex>,
    /// The type chunks so far, which is how sites number them.
    chunk_count: u32,
    budget: Budget,
}

pub(super) fn read(bytes: &[u8], limits: &Limits) -> Result<Reading> {
    let (mut budget, mut flaws) = (Budget::new(limits), Flaws::default());
    let chunks = top_chunks(bytes, &mut budget, &mut flaws)?;
    let pool = chunks.iter().find(|chunk| chunk.kind == ChunkType::STRING_POOL);
    let values = pool.map(|chunk| Pool::read(chunk, &mut budget)).transpose()?.unwrap_or_default();
    let layout = TableLayout { value_form: values.form, flaws, ..TableLayout::default() };
    let mut reading = Reading {
        // Most strings are used once, and some again.
        uses: Vec::with_capacity(values.strings.len() * 3 / 2),
        values,
        packages: Vec::new(),
        layout,
        variants: IndexSet::new(),
        chunk_count: 0,
        budget,
    };
    for chunk in &chunks {
        let part = match chunk.kind {
            ChunkType::PACKAGE => {
                reading.read_package(chunk).within(chunk)?;
                Some(TablePart::Package)
            }
            ChunkType::FLAG_LIST => Some(TablePart::FlagList),
            _ => {
                note_if_misplaced(chunk, &mut reading.layout.flaws);
                UnknownChunk::keep(chunk).map(TablePart::Unknown)
            }
        };
        reading.layout.parts.extend(part);
    }
    Ok(reading)
}

/// The pool and the packages. Android takes them from every table chunk of a file, and an empty file has none.
fn top_chunks<'a>(bytes: &'a [u8], budget: &mut Budget, flaws: &mut Flaws) -> Result<Vec<Chunk<'a>>> {
    let (mut file, mut chunks, mut has_table) = (Reader::new(bytes), Vec::new(), bytes.is_empty());
    while let Ok(Some(chunk)) = file.chunk() {
        if chunk.kind == ChunkType::TABLE {
            chunks.append(&mut chunk.children(budget, flaws)?);
            has_table = true;
        }
        note_if_misplaced(&chunk, flaws);
    }
    if has_table {
        return Ok(chunks);
    }
    if !bytes.starts_with(&ChunkType::TABLE.0.to_le_bytes()) {
        bail!(Malformed, "not a resource table: it does not start with a table chunk");
    }
    Err(file.chunk().err().unwrap_or_else(|| error!(Malformed, "the table chunk at offset 0x0 is truncated")))
}

/// A size that is too small can leave resources outside their parent, where Android doesn't look.
fn note_if_misplaced(chunk: &Chunk, flaws: &mut Flaws) {
    if [ChunkType::PACKAGE, ChunkType::TYPE_SPEC, ChunkType::TYPE].contains(&chunk.kind) {
        flaws.note(format_args!("the {chunk} is outside its parent"));
    }
}

/// A package's chunks, as they are met.
#[derive(Default)]
struct PackageChunks {
    type_names: Pool,
    keys: Pool,
    specs: Vec<SpecChunk>,
    types: Vec<(TypeChunk, Option<FeatureFlag>)>,
    parts: Vec<Part>,
}

/// The feature flag that the type chunks inside a flagged chunk depend on.
struct FlaggedHeader {
    name: StringId,
    is_negated: bool,
}

/// The layouts of specs and type chunks are known only when the whole package has been read.
enum Part {
    NextSpec,
    NextType,
    Known(PackagePart),
}

impl Reading {
    pub fn split(self) -> (Table, UnfinishedLayout) {
        let layout = TableLayout { variants: self.variants.into_iter().collect(), ..self.layout };
        let unfinished = UnfinishedLayout { layout, uses: self.uses, style_count: self.values.style_count };
        (Table { strings: self.values.strings, packages: self.packages }, unfinished)
    }

    fn read_package(&mut self, chunk: &Chunk) -> Result<()> {
        self.budget.spend(Package::cost(self.packages.len()))?;
        let mut header = chunk.header();
        let (id, name) = (header.u32("id")? as u8, header.fixed_utf16(PACKAGE_NAME_UNITS, "name")?);
        let (type_names, last_public_type) = (header.u32("typeStrings")?, header.u32("lastPublicType")?);
        let (keys, last_public_key) = (header.u32("keyStrings")?, header.u32("lastPublicKey")?);
        let type_id_offset = header.u32("typeIdOffset").ok();
        let Ok(offset) = u8::try_from(type_id_offset.unwrap_or(0)) else {
            bail!(Malformed, "typeIdOffset is above 255")
        };
        let mut package = Package { id, name, type_id_offset: offset, ..Package::default() };

        let mut chunks = PackageChunks::default();
        let children = chunk.children(&mut self.budget, &mut self.layout.flaws)?;
        for (pool, start) in [(&mut chunks.type_names, type_names), (&mut chunks.keys, keys)] {
            let is_it = |it: &&Chunk| it.kind == ChunkType::STRING_POOL && it.offset - chunk.offset == start as usize;
            if let Some(found) = children.iter().find(is_it) {
                *pool = Pool::read(found, &mut self.budget)?;
            }
        }
        for child in &children {
            self.read_child(child, &mut package, &mut chunks).within(child)?;
        }

        let mut layout = PackageLayout {
            has_type_id_offset: type_id_offset.is_some(),
            counts_names: last_public_type != 0 || last_public_key != 0,
            counts_chunks: chunks.specs.iter().any(|spec| spec.chunk_count != 0),
            type_form: chunks.type_names.form,
            type_name_count: chunks.type_names.strings.len() as u32,
            key_form: chunks.keys.form,
            ..PackageLayout::default()
        };
        self.assemble(&mut package, &mut layout, chunks);
        self.packages.push(package);
        self.layout.packages.push(layout);
        Ok(())
    }

    fn read_child(&mut self, child: &Chunk, package: &mut Package, chunks: &mut PackageChunks) -> Result<()> {
        match child.kind {
            ChunkType::TYPE_SPEC => {
                let spec = read_spec(child)?;
                // Android ignores a second spec for a type.
                if chunks.specs.iter().all(|earlier| earlier.type_id != spec.type_id) {
                    let kind = self.declare_type(package, spec.type_id, &chunks.type_names)?;
                    self.grow(kind, spec.flags.len())?;
                    chunks.specs.push(spec);
                    chunks.parts.push(Part::NextSpec);
                }
            }
            ChunkType::TYPE => self.read_group(child, None, package, chunks)?,
            // With a shorter header it is just a chunk that Android doesn't know.
            ChunkType::FLAGGED if child.header().rest().len() >= 8 => {
                let mut header = child.header();
                let name = self.values.checked(header.u32("flag_name_index")?)?;
                let is_negated = header.u8("flag_negated")? != 0;
                for inner in child.children(&mut self.budget, &mut self.layout.flaws)? {
                    if inner.kind == ChunkType::TYPE {
                        self.read_group(&inner, Some(FlaggedHeader { name, is_negated }), package, chunks)
                            .within(inner)?;
                    }
                }
            }
            ChunkType::LIBRARY => {
                Library::read_all(child, &mut package.libraries)?;
                chunks.parts.push(Part::Known(PackagePart::Libraries));
            }
            ChunkType::OVERLAYABLE => {
                self.budget.spend(child.bytes.len() / 4 * Budget::ITEM)?;
                let policies = child.children(&mut self.budget, &mut self.layout.flaws)?;
                package.overlayables.push(Overlayable::read(child, &policies)?);
                chunks.parts.push(Part::Known(PackagePart::Overlayable));
            }
            ChunkType::STAGED_ALIAS => {
                self.budget.spend(child.bytes.len() / 8 * Budget::ITEM)?;
                match StagedAlias::read_all(child) {
                    // Android reads only the framework's.
                    Err(_) if package.id != ResId::FRAMEWORK => return Ok(()),
                    aliases => package.staged_aliases.append(&mut aliases?),
                }
                chunks.parts.push(Part::Known(PackagePart::StagedAliases));
            }
            _ => chunks.parts.extend(UnknownChunk::keep(child).map(PackagePart::Unknown).map(Part::Known)),
        }
        Ok(())
    }

    fn read_group(
        &mut self,
        chunk: &Chunk,
        flag: Option<FlaggedHeader>,
        package: &mut Package,
        chunks: &mut PackageChunks,
    ) -> Result<()> {
        let read = read_type(chunk, &self.values, &chunks.keys, &mut self.budget, &mut self.layout.flaws)?;
        let kind = self.declare_type(package, read.layout.type_id, &chunks.type_names)?;
        self.grow(kind, read.entries.last().map_or(0, |entry| usize::from(entry.index) + 1))?;

        let number = self.chunk_count;
        self.chunk_count += 1;
        for (site, string) in value_sites(number, &read.entries) {
            self.uses.push(UsedIndex { site, index: string.0 });
            for (tag, site) in self.values.tags(string).iter().zip(tag_sites(site)) {
                self.uses.push(UsedIndex { site, index: tag.0 });
            }
        }
        let mut feature_flag = None;
        if let Some(FlaggedHeader { name, is_negated }) = flag {
            self.budget.spend(self.values.cost(name))?;
            self.uses.push(UsedIndex { site: flag_site(number), index: name.0 });
            feature_flag = Some(FeatureFlag { name: self.values.strings.text(name).to_owned(), is_negated });
        }
        chunks.types.push((read, feature_flag));
        chunks.parts.push(Part::NextType);
        Ok(())
    }

    fn declare_type<'p>(&mut self, package: &'p mut Package, id: u8, names: &Pool) -> Result<&'p mut Type> {
        let Some(index) = u32::from(id).checked_sub(1 + u32::from(package.type_id_offset)) else {
            bail!(Malformed, "type id {id:#04x} is below the package's first");
        };
        let name = names.checked(index).map(|name| names.strings.text(name));
        if let (Err(flaw), None) = (&name, package.type_by_id(id)) {
            self.layout.flaws.note(format_args!("the name of type {id:#04x}: {flaw}"));
        }
        Ok(package.type_or_insert(id, name.unwrap_or_default()))
    }

    /// Makes room for `count` resources. That counts against the limit, since one sparse entry can call for 65,536.
    fn grow(&mut self, kind: &mut Type, count: usize) -> Result<()> {
        self.budget.spend(count.saturating_sub(kind.resources.len()) * size_of::<ResourceSpec>())?;
        kind.resources.resize_with(count.max(kind.resources.len()), ResourceSpec::default);
        Ok(())
    }

    /// Joins a package's chunks into types, and works out what the layout must say beyond them.
    fn assemble(&mut self, package: &mut Package, layout: &mut PackageLayout, mut chunks: PackageChunks) {
        let mut key_uses = Vec::new();
        let mut copies = HashMap::default();
        for (read, flag) in &mut chunks.types {
            let kind = package.type_or_insert(read.layout.type_id, "");
            for (entry, EntryHeader { key, .. }) in read.entries.iter().zip(&read.headers) {
                kind.resources[usize::from(entry.index)].name.get_or_insert_with(|| {
                    key_uses.extend(key.map(|key| UsedIndex { site: key_site(kind.id, entry.index), index: key.0 }));
                    key.map_or("", |key| chunks.keys.strings.text(key)).to_owned()
                });
            }
            let mut variant = Variant { config: read.config.clone(), flag: flag.take(), copy: 0 };
            if !read.entries.is_empty() {
                variant.copy = *copies.entry((kind.id, variant.clone())).and_modify(|copy| *copy += 1).or_insert(0);
            }
            read.layout.variant = self.variants.insert_full(variant.clone()).0 as u32;
            kind.groups.push(Group { variant, entries: std::mem::take(&mut read.entries) });
        }
        key_uses.sort_unstable();
        layout.key_order = PoolOrder::record(&chunks.keys.items(), chunks.keys.style_count, &key_uses, &[]);

        let specs: Vec<_> =
            chunks.specs.iter().map(|spec| spec.apply_to(package.type_or_insert(spec.type_id, ""))).collect();
        let mut specs = specs.into_iter().map(PackagePart::Spec);
        let mut groups_seen = [0; 256];
        let mut types = chunks.types.into_iter().map(|(mut read, _)| {
            let kind = package.type_or_insert(read.layout.type_id, "");
            let seen = &mut groups_seen[usize::from(kind.id)];
            read.compare_with(&kind.groups[*seen].entries, &kind.resources);
            *seen += 1;
            PackagePart::Type(read.layout)
        });
        let parts = chunks.parts.into_iter().filter_map(|part| match part {
            Part::Known(part) => Some(part),
            Part::NextSpec => specs.next(),
            Part::NextType => types.next(),
        });
        layout.parts = parts.collect();

        for StringId(index) in chunks.type_names.strings.ids() {
            let name = chunks.type_names.strings.text(StringId(index));
            let id = u8::try_from(index + 1 + u32::from(package.type_id_offset)).ok();
            if id.and_then(|id| package.type_by_id(id)).is_none() && name != placeholder_type_name(index) {
                layout.spare_type_names.push(SpareTypeName { index, name: name.to_owned() });
            }
        }
    }
}
