//! A package's sources to a table: names get ids, and then text gets values.

mod assemble;
mod code_names;
mod fragment;
mod gaps;
mod ids;
mod layers;
mod staged;

use rayon::prelude::*;

use self::assemble::{Assembler, DefinedEntry, FileValues, Origin};
pub use self::code_names::{CodeNames, StyleableAttr};
pub use self::fragment::{Fragment, FragmentValue};
use self::ids::Names;
pub use self::ids::unknown_type;
use super::markup::{EXTENSIONS, is_on};
use super::source::{Element, SourceFile};
use super::values::{Contents, Definition, PinDefaults, Reader, Strength, parse_overlayable, scan, variant_in};
use super::{Conventions, Dialect, macros};
use crate::binary::table::{Body, Entry, Overlayable, Package, ResourceSpec, Table, Variant};
use crate::binary::{ResId, Strings, Value};
use crate::config::Config;
use crate::symbols::{PackageSymbols, RenamedPackage, ResourceType, Splits, Symbol, Symbols};
use crate::{Diagnostic, FILES_PER_TASK, Limits};

/// How many values files are read before their values move into the table. Reading all first would hold every text twice.
const FILES_PER_BATCH: usize = 64;

/// All that goes into one package.
#[derive(Default)]
pub struct PackageSources<'a> {
    /// Its id, name and libraries, and the types that the pins don't imply.
    pub skeleton: Package,
    pub values: Vec<ValuesFile<'a>>,
    pub files: Vec<FileResource<'a>>,
    /// Each `@+id/name` in the package's XML files.
    pub implied_ids: Vec<&'a str>,
    /// The text of those files.
    pub documents: Vec<&'a str>,
}

impl PackageSources<'_> {
    fn has_layers(&self) -> bool {
        self.values.iter().any(|values| values.layer > 0) || self.files.iter().any(|file| file.layer > 0)
    }
}

pub struct ValuesFile<'a> {
    pub config: &'a Config,
    /// Of two values for one configuration, the one with the higher precedence wins.
    pub precedence: u16,
    /// Which folder of resources it is in. Of two values that are otherwise equals, that of the higher layer wins.
    pub layer: usize,
    pub file: &'a SourceFile<'a>,
    pub root: Element<'a>,
    /// What the tree's settings say of its pins.
    pub pin_defaults: Option<PinDefaults>,
}

pub struct FileResource<'a> {
    pub resource_type: ResourceType,
    pub name: &'a str,
    pub config: &'a Config,
    pub precedence: u16,
    pub layer: usize,
    /// In the tree, for diagnostics.
    pub path: &'a str,
    /// In the APK, which is the resource's value.
    pub entry: &'a str,
    pub uses_feature_flags: bool,
}

#[derive(Clone, Copy)]
pub struct LinkOptions<'a> {
    pub conventions: &'a Conventions,
    /// Which `product="…"` to build.
    pub product: Option<&'a str>,
    /// New resources take the lowest free ids, as with aapt2. Otherwise they follow the highest id ever used.
    pub fills_gaps: bool,
    /// The minimum SDK, if styles with newer attributes are to get `-vN` copies.
    pub versions_styles_above: Option<u16>,
    /// Whether to fill in [`Linked::code_names`].
    pub reads_code_names: bool,
    /// Some file could not be read. Its resources are taken to be there, so that their uses raise no further errors.
    pub is_incomplete: bool,
    /// Set for a configuration split, whose ids are those of its base: the packages that may be that base.
    pub base: Option<&'a [PackageSymbols]>,
    pub splits: Splits<'a>,
    /// Lets text call the app by its new name, too.
    pub renamed: Option<&'a RenamedPackage>,
    pub limits: &'a Limits,
}

pub struct Linked {
    pub table: Table,
    pub symbols: Symbols,
    /// What is pinned and has no value: resources that were removed.
    pub retired: Vec<Symbol>,
    /// Their pins.
    pub empty_pins: Vec<EmptyPin>,
    /// The ids that the sources state, as opposed to those that were given out.
    pub pinned: Vec<ResId>,
    /// One for each package.
    pub code_names: Vec<CodeNames>,
    /// The path and the entry of each file resource that another value takes the place of.
    pub unused_files: foldhash::HashSet<(String, String)>,
}

/// A pin that nothing gives a value.
pub struct EmptyPin {
    /// `type/name`
    pub label: String,
    /// For a caller who knows that there never was such a resource.
    pub warning: Diagnostic,
}

/// Links the packages. The table is of use only if no error was added to `diagnostics`; the symbols are in any case.
pub fn link(
    mut packages: Vec<PackageSources>,
    external: Vec<PackageSymbols>,
    fallback: Vec<PackageSymbols>,
    options: LinkOptions,
    diagnostics: &mut Vec<Diagnostic>,
) -> Linked {
    let mut scanned: Vec<Vec<Contents>> = (packages.iter())
        .map(|package| {
            let name = &package.skeleton.name;
            package
                .values
                .par_iter()
                .with_max_len(FILES_PER_TASK)
                .map(|it| scan(it.root, it.file, name, options.product, it.pin_defaults.as_ref()))
                .collect()
        })
        .collect();
    for contents in scanned.iter_mut().flatten() {
        diagnostics.append(&mut contents.diagnostics);
    }
    let pinned_size = scanned.iter().map(|package| pinned_rows(package) * size_of::<ResourceSpec>() as u64).sum();
    if let Err(refusal) = options.limits.check_resource_size("the pinned ids would take", pinned_size) {
        diagnostics.push(refusal.to_diagnostic());
        for contents in scanned.iter_mut().flatten() {
            contents.pins.clear();
        }
    }

    let (mut table, mut own, mut implied) = (Table::default(), Vec::new(), Vec::new());
    let (mut retired, mut code_names, mut unused_files) = (Vec::new(), Vec::new(), foldhash::HashSet::default());
    for (sources, contents) in packages.iter_mut().zip(&scanned) {
        let mut package = std::mem::take(&mut sources.skeleton);
        let names = Names::collect(sources, contents, &mut package, options, diagnostics);
        if !options.is_incomplete {
            diagnostics.extend(gaps::lacking_default_product(sources, contents));
        }
        retired.extend(names.retired());
        let assigned = names.assign(sources, &mut package, options, diagnostics);
        table.packages.push(package);
        own.push(assigned.symbols);
        implied.push(assigned.implied);
        code_names.push(CodeNames { announced: assigned.announced, ..CodeNames::default() });
    }
    let mut symbols = Symbols::new(own, external).with_fallback(fallback);
    symbols.renamed = options.renamed.cloned();
    symbols.macro_room = options.limits.max_entity_size.into();
    for (number, (sources, contents)) in packages.iter().zip(&scanned).enumerate() {
        define_macros(sources, contents, &mut symbols, options.conventions, diagnostics);
        define_attrs(number, sources, contents, &mut symbols, options.conventions);
    }

    for (number, (sources, contents)) in packages.iter().zip(&scanned).enumerate() {
        let dialect = Dialect { scope: symbols.scope(number), conventions: options.conventions };
        let has_layers = sources.has_layers();
        let read_batch = |(values, contents): (&[ValuesFile], &[Contents])| -> Vec<FileValues> {
            let files = values.par_iter().zip(contents).with_max_len(1);
            files.map(|(values, contents)| read_file(values, contents, dialect, has_layers)).collect()
        };
        let read = sources.values.chunks(FILES_PER_BATCH).zip(contents.chunks(FILES_PER_BATCH)).flat_map(read_batch);
        if options.reads_code_names {
            code_names[number].read(sources, contents, dialect.scope, diagnostics);
        }
        // More than is needed, which costs nothing until it is written to. Growing would hold the text twice for a moment.
        let count = contents.iter().map(|it| it.definitions.len()).sum::<usize>() + sources.files.len();
        table.strings.reserve(count, sources.values.iter().map(|it| it.file.text().len()).sum());
        let mut assembler = Assembler::new(&mut table.strings, sources, contents);
        for (file, mut read) in read.enumerate() {
            diagnostics.append(&mut read.diagnostics);
            let (overlayables, path) = (&mut table.packages[number].overlayables, sources.values[file].file.path());
            for overlayable in std::mem::take(&mut read.overlayables) {
                if has_layers {
                    diagnostics.extend(layers::add_overlayable(overlayables, overlayable, path).err());
                } else {
                    overlayables.push(overlayable);
                }
            }
            assembler.add_values(file, read);
        }
        for (index, file) in sources.files.iter().enumerate() {
            if let Some(symbol) = symbols.own()[number].by_name(file.resource_type, file.name) {
                assembler.add_file(index, symbol.id);
            }
        }
        for &id in &implied[number] {
            assembler.add(id, &Variant::default(), Entry::new(id.entry(), Body::Value(Value::FALSE)), Origin::Implied);
        }
        let unused = assembler.finish(&mut table.packages[number], options, diagnostics);
        unused_files.extend(unused.into_iter().map(|file| (file.path.to_owned(), file.entry.to_owned())));
        let further = staged::finish(&mut table.packages[number], contents, &symbols.own()[number]);
        table.packages.extend(further);
    }
    // aapt2 refuses a table with an alias to or from nothing.
    let removed: foldhash::HashSet<ResId> = retired.iter().map(|symbol| symbol.id).collect();
    for package in &mut table.packages {
        package.staged_aliases.retain(|alias| !removed.contains(&alias.staged) && !removed.contains(&alias.finalized));
    }
    let pinned = scanned.iter().flatten().flat_map(|contents| &contents.pins).filter_map(|pin| pin.id).collect();
    let empty_pins = if removed.is_empty() { Vec::new() } else { empty_pins(&packages, &scanned, &removed) };
    Linked { table, symbols, retired, empty_pins, pinned, code_names, unused_files }
}

fn empty_pins(packages: &[PackageSources], scanned: &[Vec<Contents>], ids: &foldhash::HashSet<ResId>) -> Vec<EmptyPin> {
    let mut found = Vec::new();
    for (values, contents) in packages.iter().flat_map(|package| &package.values).zip(scanned.iter().flatten()) {
        for pin in contents.pins.iter().filter(|pin| pin.id.is_some_and(|id| ids.contains(&id))) {
            let label = format!("{}/{}", pin.resource_type, pin.name);
            let message = format!("`{label}` is pinned, but nothing defines it, so its id stays empty");
            found.push(EmptyPin { label, warning: values.file.warning(pin.element.span(), message) });
        }
    }
    found
}

/// A type has a row for every id up to its highest, so one pin can call for 65,536.
fn pinned_rows(package: &[Contents]) -> u64 {
    let mut rows = [0; 256];
    for id in package.iter().flat_map(|contents| &contents.pins).filter_map(|pin| pin.id) {
        rows[usize::from(id.type_id())] = rows[usize::from(id.type_id())].max(u64::from(id.entry()) + 1);
    }
    rows.iter().sum()
}

fn id_of(definition: &Definition, dialect: Dialect) -> Option<ResId> {
    let symbol = dialect.scope.home?.by_name(*definition.resource_type, definition.name)?;
    if definition.strength == Strength::Excluded { None } else { Some(symbol.id) }
}

fn define_macros(
    sources: &PackageSources,
    scanned: &[Contents],
    symbols: &mut Symbols,
    conventions: &Conventions,
    diagnostics: &mut Vec<Diagnostic>,
) {
    let mut files: Vec<_> = sources.values.iter().zip(scanned).collect();
    files.sort_by_key(|(values, _)| values.layer);
    let mut layers = foldhash::HashMap::default();
    for (values, contents) in files {
        for &(name, element) in &contents.macros {
            let fault = |message: &str| values.file.error(element.span(), message);
            match macros::read(element, values.file, conventions) {
                Ok(_) if !values.config.is_default() => {
                    diagnostics.push(fault("a macro can be defined only in res/values/"));
                }
                Ok(read) => {
                    let is_replaced = symbols.macros.insert(name.to_owned(), read).is_some();
                    let earlier_layer = layers.insert(name, values.layer);
                    if is_replaced && earlier_layer.is_none_or(|layer| layer == values.layer) {
                        diagnostics.push(fault("this macro is defined twice"));
                    }
                }
                Err(fault) => diagnostics.push(fault),
            }
        }
    }
}

struct AttrDefinition {
    variant: Variant,
    layer: usize,
    strength: Strength,
    id: ResId,
    body: Body,
}

/// Styles and layouts are typed by their attributes' definitions, so those are read ahead. Their faults are reported
/// when they are read again with the rest.
fn define_attrs(
    package: usize,
    sources: &PackageSources,
    scanned: &[Contents],
    symbols: &mut Symbols,
    conventions: &Conventions,
) {
    let dialect = Dialect { scope: symbols.scope(package), conventions };
    let mut attrs = Vec::new();
    for (values, contents) in sources.values.iter().zip(scanned) {
        let mut reader = Reader::new(values.file, dialect);
        for definition in
            contents.definitions.iter().filter(|definition| *definition.resource_type == ResourceType::Attr)
        {
            let variant = variant_in(definition.element, definition.listed_copy, values.config, values.file)
                .ok()
                .flatten()
                .unwrap_or_else(|| values.config.clone().into());
            if let Some(id) = id_of(definition, dialect)
                && let Ok(body) = reader.body(definition)
            {
                attrs.push(AttrDefinition { variant, layer: values.layer, strength: definition.strength, id, body });
            }
        }
    }
    // Each definition replaces the one before, so the one that should count goes last: that of the configuration that
    // sorts first, which is the default one, and within it the strongest of the highest layer.
    attrs.sort_by(|a, b| b.variant.cmp(&a.variant).then((a.layer, a.strength).cmp(&(b.layer, b.strength))));
    for AttrDefinition { id, body, .. } in attrs {
        symbols.own_mut()[package].define_attr(id, &body);
    }
}

fn read_file(values: &ValuesFile, contents: &Contents, dialect: Dialect, has_layers: bool) -> FileValues {
    let mut reader = Reader::new(values.file, dialect);
    reader.read_root(values.root);
    reader.strings = Strings::with_capacity(contents.definitions.len(), values.file.text().len() / 2);
    let (mut entries, mut dangling) = (Vec::with_capacity(contents.definitions.len()), Vec::new());
    for (number, definition) in contents.definitions.iter().enumerate() {
        let Some(id) = id_of(definition, dialect) else { continue };
        let earlier_faults = reader.diagnostics.len();
        let mut entry = read_definition(&mut reader, values.config, definition, number, id);
        if has_layers {
            for fault in reader.diagnostics.extract_if(earlier_faults.., |fault| fault.undefined_name().is_some()) {
                dangling.push((number, fault));
                entry.get_or_insert_with(|| DefinedEntry::unreadable(number, id));
            }
        }
        entries.extend(entry);
    }
    for &listed in &contents.listed_attrs {
        let found = reader.target(listed, listed.value().trim_ascii(), ResourceType::Attr, Some(values.root));
        reader.note(found);
    }
    for removal in &contents.removals {
        let fault = values.file.error(removal.span(), "only a patch can remove a value; here, delete the value itself");
        reader.diagnostics.push(fault);
    }
    let overlayables = read_overlayables(&mut reader, contents);
    FileValues { strings: reader.strings, entries, overlayables, dangling, diagnostics: reader.diagnostics }
}

/// `number` is the definition's position in its file. `None` if it has a fault, which the reader then has.
fn read_definition(
    reader: &mut Reader,
    config: &Config,
    definition: &Definition,
    number: usize,
    id: ResId,
) -> Option<DefinedEntry> {
    let read = variant_in(definition.element, definition.listed_copy, config, reader.file)
        .and_then(|variant| Ok((variant, reader.body(definition)?)));
    let (variant, body) = reader.note(read)?;
    let flags_mark = definition.element.attribute_in(EXTENSIONS, "uses-feature-flags");
    let uses_feature_flags = reader.note(is_on(flags_mark, reader.file))?;
    let entry = Entry { index: id.entry(), uses_feature_flags, body };
    Some(DefinedEntry { definition: number, id, variant: variant.map(Box::new), entry })
}

fn read_overlayables(reader: &mut Reader, contents: &Contents) -> Vec<Overlayable> {
    let mut overlayables = Vec::new();
    for &element in &contents.overlayables {
        let overlayable = parse_overlayable(reader, element);
        overlayables.extend(reader.note(overlayable));
    }
    overlayables
}
