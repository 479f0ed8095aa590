//! Sources that hold only some of a package's resources, as a patch does. The package has its ids already, so this reads
//! values as [`link`](super::link) does, and makes no table of them.

use foldhash::HashMap;

use super::assemble::{Assembler, DefinedEntry, FileValues, Origin};
use super::{PackageSources, define_attrs, define_macros, gaps, id_of, read_definition, read_overlayables};
use crate::Diagnostic;
use crate::binary::table::{Body, Overlayable, Variant};
use crate::binary::{ResId, Strings};
use crate::symbols::{ResourceType, Symbols};
use crate::text::values::{Contents, Reader, Strength, scan};
use crate::text::{Conventions, Dialect};

pub struct Fragment<'s, 'a> {
    pub sources: &'s PackageSources<'a>,
    /// An item for each values file.
    pub scanned: Vec<Contents<'a>>,
}

#[derive(Default)]
pub struct FragmentValues<'a> {
    pub strings: Strings,
    pub values: Vec<FragmentValue<'a>>,
    pub overlayables: Vec<Overlayable>,
}

pub struct FragmentValue<'a> {
    pub id: ResId,
    pub variant: Variant,
    pub body: Body,
    /// The file that it is in, or that it is.
    pub path: &'a str,
    /// `None` if it is a file.
    pub line: Option<u32>,
    /// What is wrong with it. These are kept apart, since a value that turns out to be stale need not be right.
    pub diagnostics: Vec<Diagnostic>,
}

impl<'s, 'a> Fragment<'s, 'a> {
    pub fn scan(sources: &'s PackageSources<'a>, product: Option<&'a str>, diagnostics: &mut Vec<Diagnostic>) -> Self {
        let package = &sources.skeleton.name;
        let mut scanned: Vec<Contents> =
            sources.values.iter().map(|it| scan(it.root, it.file, package, product, None)).collect();
        for contents in &mut scanned {
            diagnostics.append(&mut contents.diagnostics);
        }
        // The app has its own value for the default product, so here that is no fault.
        let others = gaps::lacking_default_product(sources, &scanned).into_iter();
        diagnostics.extend(others.map(|fault| fault.into_note("so it is passed over")));
        Self { sources, scanned }
    }

    /// The resources that it gives a value.
    pub fn defined(&self) -> impl Iterator<Item = (ResourceType, &'a str)> {
        let definitions = self.scanned.iter().flat_map(|contents| &contents.definitions);
        let in_values =
            definitions.filter(|it| it.strength != Strength::Excluded).map(|it| (*it.resource_type, it.name));
        in_values.chain(self.sources.files.iter().map(|file| (file.resource_type, file.name)))
    }

    /// The `id` resources that it makes by mentioning them.
    pub fn implied_ids(&self) -> impl Iterator<Item = &'a str> {
        self.scanned.iter().flat_map(|contents| &contents.implied_ids).chain(&self.sources.implied_ids).copied()
    }

    /// Gives `symbols` its macros and the definitions of its attributes. `package` is its number among them.
    pub fn define(
        &self,
        package: usize,
        symbols: &mut Symbols,
        conventions: &Conventions,
        faults: &mut Vec<Diagnostic>,
    ) {
        define_macros(self.sources, &self.scanned, symbols, conventions, faults);
        define_attrs(package, self.sources, &self.scanned, symbols, conventions);
    }

    /// `dialect` must have an id for each of the [defined](Self::defined) names.
    pub fn read(&self, dialect: Dialect, diagnostics: &mut Vec<Diagnostic>) -> FragmentValues<'a> {
        let mut read = FragmentValues::default();
        let Some(home) = dialect.scope.home else { return read };
        let mut faults = HashMap::default();
        let mut assembler = Assembler::new(&mut read.strings, self.sources, &self.scanned);
        for (file, (values, contents)) in self.sources.values.iter().zip(&self.scanned).enumerate() {
            let mut reader = Reader::new(values.file, dialect);
            reader.read_root(values.root);
            let overlayables = read_overlayables(&mut reader, contents);
            read.overlayables.extend(overlayables);
            diagnostics.append(&mut reader.diagnostics);

            let mut entries = Vec::new();
            for (number, definition) in contents.definitions.iter().enumerate() {
                let Some(id) = id_of(definition, dialect) else { continue };
                let unreadable = DefinedEntry::unreadable(number, id);
                entries.push(read_definition(&mut reader, values.config, definition, number, id).unwrap_or(unreadable));
                if !reader.diagnostics.is_empty() {
                    faults.insert((file as u32, number as u32), std::mem::take(&mut reader.diagnostics));
                }
            }
            assembler.add_values(file, FileValues { strings: reader.strings, entries, ..FileValues::default() });
        }
        for (index, file) in self.sources.files.iter().enumerate() {
            if let Some(symbol) = home.by_name(file.resource_type, file.name) {
                assembler.add_file(index, symbol.id);
            }
        }

        for group in assembler.settle_all(diagnostics) {
            for sourced in group.entries {
                let (path, line, diagnostics) = match sourced.origin {
                    Origin::Values { file, definition } => {
                        let source = self.sources.values[file as usize].file;
                        let element = self.scanned[file as usize].definitions[definition as usize].element;
                        let faults = faults.remove(&(file, definition)).unwrap_or_default();
                        (source.path(), Some(source.line_of(element.span().start)), faults)
                    }
                    Origin::File(index) => (self.sources.files[index as usize].path, None, Vec::new()),
                    Origin::Implied => continue,
                };
                let id = ResId::new(home.id, group.type_id, sourced.entry.index);
                let (variant, body) = (group.variant.clone(), sourced.entry.body);
                read.values.push(FragmentValue { id, variant, body, path, line, diagnostics });
            }
        }
        read.values.sort_by_key(|value| (value.path, value.line));
        read
    }
}
