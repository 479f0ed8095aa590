//! Gives the linker a tree's values and file resources, and the names that they may use.

use super::BuildOptions;
use super::manifest::needs_splits;
use super::manifest_version::Version;
use super::parse::{Parsed, XmlSource, load, load_all, parse_all};
use super::pending::PendingEntry;
use super::project::{Kind, Project};
use super::sources::ValuesSource;
use crate::Diagnostic;
use crate::binary::table::Package;
use crate::binary::xml::ANDROID_NAMESPACE;
use crate::binary::{MANIFEST_ENTRY, ResId, Split};
use crate::model::frameworks::{Framework, Role, symbols_for};
use crate::project::settings::{LibrarySettings, PackageSettings};
use crate::project::tree::Tree;
use crate::symbols::{LATEST_SDK, RenamedPackage, Splits};
use crate::text::Conventions;
use crate::text::document::Unit;
use crate::text::link::{FileResource, LinkOptions, Linked, PackageSources, ValuesFile, link};
use crate::text::source::Document;

/// What must be known of the manifest before anything is compiled.
pub struct ManifestFacts {
    pub min_sdk: u16,
    /// The API level that the app was compiled against, if it says.
    pub compile_sdk: Option<u16>,
    pub role: Role,
    /// Whether the tree is a split whose ids are its base's.
    pub takes_base_ids: bool,
    /// Whether other APKs of the app may have ids of its package that it does not count.
    pub expects_splits: bool,
    pub renamed: Option<RenamedPackage>,
}

impl ManifestFacts {
    /// The manifest's faults are reported when it is read again with the other files.
    pub fn read(tree: &Tree, project: &Project, options: &BuildOptions) -> Self {
        let text = tree.files.get(MANIFEST_ENTRY).and_then(|content| load(MANIFEST_ENTRY, content, options).ok());
        let document = text.as_ref().and_then(|text| Document::parse(text, &options.limits).ok());
        let root = document.as_ref().map(Document::root);
        let split = root.and_then(|root| {
            let is_feature =
                root.attribute_in(ANDROID_NAMESPACE, "isFeatureSplit").is_some_and(|it| it.value() != "false");
            Split::of(root.attribute("split").map(|name| name.value()), is_feature)
        });
        let mut packages = project.settings.packages.iter();
        let takes_base_ids = project.kind != Kind::Source
            && split.as_ref().is_some_and(|split| packages.all(|package| split.takes_base_ids(package.type_id_offset)));
        let expects_splits = project.kind != Kind::Source && (split.is_some() || root.is_some_and(needs_splits));
        let new_name = root.and_then(|root| root.attribute("package")).map(|name| name.value());
        let renamed = match (&project.settings.original.package, new_name) {
            (Some(old), Some(new)) if old != new && project.settings.packages.iter().all(|it| it.name != new) => {
                Some(RenamedPackage { old_name: old.clone(), new_name: new.to_owned() })
            }
            _ => None,
        };
        // Android's own manifest has no <uses-sdk>. It runs on one platform, and so needs no copies for older ones.
        let is_platform = project.kind == Kind::Source
            && project.settings.packages.iter().any(|package| package.id == ResId::FRAMEWORK)
            && !project.manifest_edits.versions.contains_key(&Version::MinSdk)
            && root.is_some_and(|root| root.elements().all(|element| element.name() != "uses-sdk"));
        let min_sdk = if is_platform { LATEST_SDK } else { project.manifest_edits.min_sdk(root) };
        let role = if split.is_some() || root.is_some_and(|root| root.attribute("featureSplit").is_some()) {
            Role::Split
        } else if root.is_some_and(|root| root.elements().any(|element| element.name() == "overlay")) {
            Role::Overlay
        } else {
            Role::App
        };
        let compile_sdk = root.and_then(|root| {
            let stated = root.attribute_in(ANDROID_NAMESPACE, "compileSdkVersion");
            stated.or(root.attribute("platformBuildVersionCode"))?.value().parse().ok()
        });
        Self { min_sdk, compile_sdk, role, takes_base_ids, expects_splits, renamed }
    }
}

/// As with aapt2, each shared library that was asked for gets the next free package id.
pub fn add_libraries(project: &mut Project, frameworks: &[Framework], options: &BuildOptions) {
    let settings = &mut project.settings;
    let Some(package) = settings.packages.iter_mut().find(|package| package.folder.is_none()) else { return };
    let is_asked_for =
        |framework: &&Framework| options.frameworks.paths.iter().any(|path| framework.path.starts_with(path));
    for library in frameworks.iter().filter(is_asked_for).flat_map(|framework| &framework.table.packages) {
        if library.id != 0 || package.libraries.iter().any(|known| known.name == library.name) {
            continue;
        }
        let is_free = |id: &u8| *id != package.id && package.libraries.iter().all(|known| known.id != *id);
        if let Some(id) = (2..ResId::APP).find(is_free) {
            package.libraries.push(LibrarySettings { id, name: library.name.clone() });
            settings.compiler.dynamic_packages.insert(id);
        }
    }
}

/// All that linking a tree depends on, beside its files.
pub struct Linking<'a> {
    pub project: &'a Project,
    pub frameworks: &'a [Framework],
    /// The packages of the app's splits that were given.
    pub splits: &'a [&'a Package],
    pub manifest: &'a ManifestFacts,
    pub conventions: &'a Conventions,
    pub options: &'a BuildOptions,
}

impl Linking<'_> {
    /// Reads the values files, and makes a table of them and of the file resources.
    pub fn link(&self, values: &[ValuesSource], files: &[PendingEntry], diagnostics: &mut Vec<Diagnostic>) -> Linked {
        let Self { project, manifest, conventions, options, .. } = *self;
        let sources: Vec<_> = values.iter().map(|it| Some(XmlSource { path: it.path, content: it.content })).collect();
        let texts = load_all(&sources, options, diagnostics);
        let parsed = parse_all(&texts, options, diagnostics);

        let own = project.package_with_names().map(|number| project.settings.packages[number].skeleton());
        let mut external = project.symbols.clone();
        let mut fallback = symbols_for(own.as_ref(), manifest.role, self.frameworks, &project.libraries());
        let base = manifest.takes_base_ids.then(|| [&external[..], &fallback].concat());
        // What happens to be installed must not change what a decoded tree's names meant when it was made.
        if project.kind != Kind::Decoded {
            external.append(&mut fallback);
        }
        let is_source = project.kind == Kind::Source;
        let link_options = LinkOptions {
            base: base.as_deref(),
            splits: Splits { are_expected: manifest.expects_splits, given: self.splits },
            renamed: manifest.renamed.as_ref(),
            conventions,
            product: options.product.as_deref(),
            fills_gaps: is_source,
            versions_styles_above: if is_source && !options.no_auto_version { Some(manifest.min_sdk) } else { None },
            reads_code_names: options.r_files.asks_for_any(),
            is_incomplete: diagnostics.iter().any(Diagnostic::is_error),
            limits: &options.limits,
        };
        link(by_package(project, values, &parsed, files), external, fallback, link_options, diagnostics)
    }
}

/// `parsed` has an item for each of `values`.
pub fn by_package<'a>(
    project: &Project,
    values: &'a [ValuesSource],
    parsed: &'a [Option<Box<Parsed>>],
    files: &'a [PendingEntry],
) -> Vec<PackageSources<'a>> {
    let skeletons = project.settings.packages.iter().map(PackageSettings::skeleton);
    let mut packages: Vec<_> =
        skeletons.map(|skeleton| PackageSources { skeleton, ..PackageSources::default() }).collect();
    for (source, parsed) in values.iter().zip(parsed) {
        let Some(Parsed { file, document }) = parsed.as_deref() else { continue };
        let (config, precedence) = (&source.folder.config, source.folder.dropped_version);
        let is_pins_file = source.path.ends_with("/values/public.xml");
        packages[source.package].values.push(ValuesFile {
            config,
            precedence,
            layer: source.layer,
            file,
            root: document.root(),
            pin_defaults: if is_pins_file { project.settings.packages[source.package].pins.clone() } else { None },
        });
    }
    for pending in files {
        let Some(package) = packages.get_mut(pending.source.package) else { continue };
        if let Some(unit) = &pending.unit {
            package.implied_ids.extend(unit.implied_ids(&package.skeleton.name));
            if pending.inline_entry.is_none() {
                package.documents.push(unit.file.text());
            }
        }
        let (Some(resource), Some(name)) = (&pending.source.resource, pending.resource_name()) else { continue };
        let shows_flags = project.settings.format != 1 && pending.unit.as_ref().is_some_and(Unit::uses_feature_flags);
        package.files.push(FileResource {
            resource_type: resource.resource_type,
            name,
            config: &resource.folder.config,
            precedence: resource.folder.dropped_version,
            layer: resource.layer,
            path: pending.source.path,
            entry: pending.entry(),
            uses_feature_flags: pending.source.settings.uses_feature_flags.unwrap_or(shows_flags),
        });
    }
    packages
}
