//! Compiles one tree of a patch against an app, with `build`'s own steps, to values that go by name.

use std::fmt;

use foldhash::{HashMap, HashSet};

use super::folders::{AppFolder, LayerKind};
use super::names::Names;
use super::statements;
use crate::Diagnostic;
use crate::apk::Blob;
use crate::binary::MANIFEST_ENTRY;
use crate::binary::table::Variant;
use crate::error::Result;
use crate::model::{Element, File, Membership, Namer, ResourceName, Value};
use crate::project::BuildOptions;
use crate::project::build::linking::by_package;
use crate::project::build::parse::{XmlSource, fault_in, load_all, parse_all};
use crate::project::build::pending::{PendingEntry, pending_entries};
use crate::project::build::project::Project;
use crate::project::build::sources;
use crate::symbols::{ResourceType, Symbols};
use crate::text::document::{self, RawText, Unit};
use crate::text::link::{Fragment, FragmentValue};
use crate::text::{Dialect, TOOLS};

/// Where in a patch something is said.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Place {
    pub file: String,
    pub line: Option<u32>,
}

/// What a patch says of one value of one resource.
pub struct Item {
    pub name: ResourceName,
    pub variant: Variant,
    /// `None` if there is to be none.
    pub value: Option<Value>,
    pub place: Place,
    /// If one of these is an error, the value is of no use.
    pub diagnostics: Vec<Diagnostic>,
}

pub struct ManifestItem {
    pub root: Element,
    /// Whether it takes the place of the app's. Otherwise it is merged in, and has its `tools:` attributes.
    pub is_whole: bool,
    pub place: Place,
    pub diagnostics: Vec<Diagnostic>,
}

/// An entry that is no resource.
pub struct EntryItem {
    pub name: String,
    /// `None` if there is to be none.
    pub content: Option<Blob>,
    pub place: Place,
}

/// Something that holds for a resource in all its configurations.
pub struct Setting<T> {
    pub name: ResourceName,
    pub value: T,
    pub place: Place,
}

/// One tree of an app's folder, compiled.
#[derive(Default)]
pub struct Layer {
    pub items: Vec<Item>,
    pub manifest: Option<ManifestItem>,
    pub entries: Vec<EntryItem>,
    /// By `<add-resource>`.
    pub declared: HashSet<ResourceName>,
    /// By `@+id/name`, and by the members of attributes.
    pub implied_ids: HashSet<ResourceName>,
    pub is_public: Vec<Setting<bool>>,
    pub overlayable: Vec<Setting<Vec<Membership>>>,
    /// The error for each mention of a name that neither the app nor this tree has.
    pub undefined: Vec<(ResourceName, Diagnostic)>,
    /// Those that belong to no one item.
    pub diagnostics: Vec<Diagnostic>,
}

impl AppFolder {
    /// `names` gains those that the tree has and the app lacks. `options` has the product and the limits.
    pub fn compile(&self, kind: LayerKind, names: &mut Names, options: &BuildOptions) -> Result<Layer> {
        let (tree, mut diagnostics) = (self.tree(kind), Vec::new());
        if tree.files.is_empty() {
            return Ok(Layer::default());
        }
        let project = Project::of_patch(names.packages(), names.own_package, &options.limits);
        let sources = sources::sort(tree, &project, 1, &mut diagnostics);
        let xml: Vec<_> = sources.files.iter().map(sources::FileSource::as_xml).collect();
        let texts = load_all(&xml, options, &mut diagnostics);
        let parsed = parse_all(&texts, options, &mut diagnostics);
        let files = pending_entries(&sources.files, &parsed);

        let values: Vec<_> =
            sources.values.iter().map(|it| Some(XmlSource { path: it.path, content: it.content })).collect();
        let texts = load_all(&values, options, &mut diagnostics);
        let texts: Vec<_> = texts.into_iter().map(|text| text.map(statements::with_our_namespace)).collect();
        let parsed = parse_all(&texts, options, &mut diagnostics);
        let packages = by_package(&project, &sources.values, &parsed, &files);
        let scan = |package| Fragment::scan(package, options.product.as_deref(), &mut diagnostics);
        let fragments: Vec<Fragment> = packages.iter().map(scan).collect();

        let mut layer = compile_until_all_have_ids(kind, &fragments, &files, names)?;
        for (package, fragment) in fragments.iter().enumerate() {
            statements::read(fragment, package, names, &mut layer);
        }
        for entry in files.iter().filter(|it| it.source.resource.is_none() && it.source.path != MANIFEST_ENTRY) {
            let (name, content) = (entry.entry().to_owned(), Some(entry.source.content.clone()));
            layer.entries.push(EntryItem { name, content, place: Place::of_file(entry.source.path) });
        }
        layer.diagnostics.append(&mut diagnostics);
        layer.label_files(|path| self.label(kind, path));
        Ok(layer)
    }
}

/// An undefined name stops the compiler before it sees the rest of a value. So each gets a stand-in, and the compiler runs
/// again. Whether a value that needs such a name is an error or stale depends on the whole patch.
fn compile_until_all_have_ids(
    kind: LayerKind,
    fragments: &[Fragment],
    files: &[PendingEntry],
    names: &mut Names,
) -> Result<Layer> {
    for (package, fragment) in fragments.iter().enumerate() {
        for (resource_type, name) in fragment.defined().chain(fragment.implied_ids().map(|id| (ResourceType::Id, id))) {
            names.add(package, resource_type, name);
        }
    }
    let mut undefined = Vec::new();
    loop {
        let (mut symbols, mut layer) = (names.symbols()?, Layer::default());
        for (package, fragment) in fragments.iter().enumerate() {
            fragment.define(package, &mut symbols, names.apk.original().conventions()?, &mut layer.diagnostics);
        }
        let mut faults = Vec::new();
        for (package, fragment) in fragments.iter().enumerate() {
            let (first_item, first_fault) = (layer.items.len(), layer.diagnostics.len());
            Compiler { kind, names, symbols: &symbols, package, files }.compile(fragment, &mut layer)?;
            let of_items = layer.items[first_item..].iter().flat_map(|item| &item.diagnostics);
            faults.extend(of_items.chain(&layer.diagnostics[first_fault..]).map(|fault| (package, fault.clone())));
        }
        let of_manifest = layer.manifest.iter().flat_map(|manifest| &manifest.diagnostics);
        faults.extend(of_manifest.map(|fault| (names.own_package, fault.clone())));

        let mut has_new_names = false;
        for (from, fault) in faults {
            let Some(name) = fault.undefined_name().and_then(|name| name.parse::<ResourceName>().ok()) else {
                continue;
            };
            let Some(package) = names.package_of(&name, from) else { continue };
            has_new_names |= names.add(package, name.resource_type, &name.name);
            undefined.push((names.name_in(package, name.resource_type, &name.name), fault));
        }
        if !has_new_names {
            return Ok(Layer { undefined, ..layer });
        }
    }
}

/// Compiles what a tree has for one package.
struct Compiler<'a> {
    kind: LayerKind,
    names: &'a Names<'a>,
    symbols: &'a Symbols,
    package: usize,
    files: &'a [PendingEntry<'a>],
}

impl Compiler<'_> {
    fn compile(&self, fragment: &Fragment, layer: &mut Layer) -> Result<()> {
        let read = fragment.read(self.dialect()?, &mut layer.diagnostics);
        let files: HashMap<_, _> = self.files.iter().map(|it| ((it.source.path, it.resource_name()), it)).collect();
        let symbol_of = |id| self.symbols.own()[self.package].by_id(id);
        for FragmentValue { id, variant, body, path, line, mut diagnostics } in read.values {
            let Some(symbol) = symbol_of(id) else { continue };
            let name = self.names.name_in(self.package, symbol.resource_type, &symbol.name);
            let value = match files.get(&(path, Some(&*symbol.name))) {
                Some(file) => self.file(file, &name, &variant, &mut diagnostics)?,
                None => self.namer().body(symbol.resource_type, &body, &read.strings),
            };
            let place = Place { file: path.to_owned(), line };
            layer.items.push(Item { name, variant, value: Some(value), place, diagnostics });
        }

        let listing = fragment.sources.values.iter().zip(&fragment.scanned).find(|(_, it)| !it.overlayables.is_empty());
        let place = Place::of_file(listing.map_or("", |(values, _)| values.file.path()));
        for (id, membership) in Membership::all_in(&read.overlayables) {
            let Some(symbol) = symbol_of(id) else { continue };
            let name = self.names.name_in(self.package, symbol.resource_type, &symbol.name);
            match layer.overlayable.iter_mut().find(|setting| setting.name == name) {
                Some(setting) => setting.value.push(membership),
                None => layer.overlayable.push(Setting { name, value: vec![membership], place: place.clone() }),
            }
        }

        if self.package == self.names.own_package
            && let Some(unit) = files.get(&(MANIFEST_ENTRY, None)).and_then(|manifest| manifest.unit.clone())
        {
            let is_whole = unit.root.attribute_in(TOOLS, "node").is_some_and(|node| node.value() == "replace");
            let (unit, mut diagnostics) = (if is_whole { unit } else { unit.keeping_tools() }, Vec::new());
            let root = self.element(&unit, self.raw_text_of_manifest(), &mut diagnostics)?;
            layer.manifest = Some(ManifestItem { root, is_whole, place: Place::of_file(MANIFEST_ENTRY), diagnostics });
        }
        Ok(())
    }

    fn file(
        &self,
        file: &PendingEntry,
        name: &ResourceName,
        variant: &Variant,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Result<Value> {
        let (apk, path) = (self.names.apk, file.source.path);
        if let Some(unit) = &file.unit {
            let old = apk.original_xml(name, &variant.config)?;
            let raw_text = old.map_or_else(|| self.raw_text_of_manifest(), |old| RawText::of(&old));
            return self.element(unit, raw_text, diagnostics).map(Value::Xml);
        }
        Ok(match File::named(path, file.source.content.clone()).compiled(apk.limits()) {
            Ok(file) => file.into(),
            Err(error) => {
                diagnostics.push(fault_in(path, &error));
                Value::Null
            }
        })
    }

    fn element(&self, unit: &Unit, raw_text: RawText, diagnostics: &mut Vec<Diagnostic>) -> Result<Element> {
        Ok(self.namer().element(&document::compile(unit, self.dialect()?, raw_text, diagnostics)))
    }

    /// The habit of the app's compiler, for a file that replaces none.
    fn raw_text_of_manifest(&self) -> RawText {
        self.names.apk.original().manifest_xml().ok().flatten().map(RawText::of).unwrap_or_default()
    }

    fn dialect(&self) -> Result<Dialect<'_>> {
        Ok(Dialect { scope: self.symbols.scope(self.package), conventions: self.names.apk.original().conventions()? })
    }

    fn namer(&self) -> Namer<'_> {
        // A base is held against the app's values, so an id that has two names gets the one that it has there.
        let namer = if self.kind == LayerKind::Base { Namer::new } else { Namer::for_new_text };
        namer(self.symbols, self.names.own_package)
    }
}

impl Place {
    fn of_file(path: &str) -> Self {
        Self { file: path.to_owned(), line: None }
    }

    pub fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).in_file(self.to_string())
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.file)?;
        self.line.map_or(Ok(()), |line| write!(f, ":{line}"))
    }
}

impl Layer {
    /// Turns each path within the tree into one that leads to the file.
    fn label_files(&mut self, label: impl Fn(&str) -> String) {
        let mut places: Vec<&mut Place> = self.entries.iter_mut().map(|entry| &mut entry.place).collect();
        let mut diagnostics: Vec<&mut Diagnostic> = self.diagnostics.iter_mut().collect();
        diagnostics.extend(self.undefined.iter_mut().map(|(_, fault)| fault));
        places.extend(self.is_public.iter_mut().map(|setting| &mut setting.place));
        places.extend(self.overlayable.iter_mut().map(|setting| &mut setting.place));
        for item in &mut self.items {
            places.push(&mut item.place);
            diagnostics.extend(&mut item.diagnostics);
        }
        if let Some(manifest) = &mut self.manifest {
            places.push(&mut manifest.place);
            diagnostics.extend(&mut manifest.diagnostics);
        }
        for place in places {
            place.file = label(&place.file);
        }
        for diagnostic in diagnostics {
            if let Some(file) = diagnostic.file().map(&label) {
                *diagnostic = diagnostic.clone().in_file(file);
            }
        }
    }
}
