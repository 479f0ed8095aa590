//! Writes one tree of an app's folder in a patch, as `decode` would write those values and files.

use std::fmt::Write;

use indexmap::{IndexMap, IndexSet};

use super::folders::{BASE, is_taken_as_it_is};
use crate::apk::Blob;
use crate::binary::table::{Entry, Overlayable, Package, Type, Variant};
use crate::binary::{MANIFEST_ENTRY, ResId, nine_patch};
use crate::config::{Config, LocaleStyle};
use crate::error::{Context, Result};
use crate::model::files::NINE_PATCH;
use crate::model::{Membership, ResourceName, Snapshot};
use crate::project::decode::extension_in_tree;
use crate::project::paths::{PACKAGES, PathChooser, RELOCATED, RESOURCES, is_portable_name};
use crate::project::settings::Form;
use crate::project::tree::Sink;
use crate::symbols::{ResourceType, is_file_name};
use crate::text::values::{Section, file_name, print_overlayables, print_values};
use crate::text::{DECLARATION, EXTENSIONS, TOOLS, document, push_text_attribute};

/// The values file that has the statements.
const STATEMENTS: &str = "patch.xml";

/// One value of the APK that a tree is written from.
#[derive(Clone, Copy)]
pub struct StoredValue<'a> {
    /// The number of its package.
    pub package: usize,
    pub table_type: &'a Type,
    pub variant: &'a Variant,
    pub entry: &'a Entry,
}

/// What has no portable form is passed over here. Whoever makes a patch applies it once, and reports what is missing.
pub struct LayerWriter<'a> {
    apk: &'a Snapshot,
    sink: &'a dyn Sink,
    /// What every path starts with.
    prefix: String,
    /// By path.
    values: IndexMap<String, Vec<StoredValue<'a>>>,
    statements: IndexMap<String, IndexSet<String>>,
    /// By the number of the package.
    overlayables: IndexMap<usize, Vec<Overlayable>>,
    entry_paths: PathChooser,
}

impl<'a> LayerWriter<'a> {
    /// For what is wanted, in the app's folder with this path.
    pub fn new(apk: &'a Snapshot, sink: &'a dyn Sink, folder: &str) -> Self {
        let (values, statements, overlayables) = Default::default();
        let (prefix, entry_paths) = (format!("{folder}/"), PathChooser::new(false));
        Self { apk, sink, prefix, values, statements, overlayables, entry_paths }
    }

    pub fn for_base(apk: &'a Snapshot, sink: &'a dyn Sink, folder: &str) -> Self {
        Self { prefix: format!("{folder}/{BASE}"), ..Self::new(apk, sink, folder) }
    }

    /// Writes a value into the folder of `config`, which may differ from its own by a version that goes without saying.
    pub fn value(&mut self, name: &ResourceName, config: &Config, value: StoredValue<'a>) -> Result<()> {
        let is_plain = value.variant.flag.is_none() && value.variant.copy == 0;
        if is_plain && let Some(entry) = self.apk.file_of(name.resource_type, &value.entry.body) {
            let Some(folder) = folder_of(name, name.resource_type.as_str(), config) else { return Ok(()) };
            return self.file(name, &folder, entry, value.package).within(&entry.name);
        }
        let Some(folder) = folder_of(name, "values", config) else { return Ok(()) };
        let mut file = file_name(name.resource_type);
        // A framework has further packages of its own name, and a file's names are those of one package.
        if name.package.is_none() && value.package != self.apk.own_package()? {
            file = format!("{}_{file}", value.package);
        }
        self.values.entry(format!("{folder}/{file}")).or_default().push(value);
        Ok(())
    }

    fn file(&self, name: &ResourceName, folder: &str, entry: &crate::apk::Entry, package: usize) -> Result<()> {
        let limits = self.apk.limits();
        let (mut content, mut form) = (entry.content(), Form::Verbatim);
        if name.resource_type != ResourceType::Raw {
            if let Ok(Some(xml)) = self.apk.xml_in(entry) {
                let text = document::print_by_meaning(&xml, self.apk.dialect(package)?, limits)?;
                (content, form) = (text.into_bytes().into(), Form::Xml);
            } else if entry.name.ends_with(NINE_PATCH) {
                let compiled = entry.read(limits)?;
                if !nine_patch::is_compiled(&compiled) {
                    return Ok(());
                }
                // One that has no source goes in as it is.
                content = nine_patch::to_source(&compiled, limits).unwrap_or(compiled).into();
                form = Form::NinePatch;
            }
        }
        let file = format!("{}{}", name.name, extension_in_tree(&entry.name, &name.name, form, &content.head()?));
        if is_file_name(&name.name) && Form::of_resource(name.resource_type, &file) == form {
            self.put(&format!("{folder}/{file}"), content)?;
        }
        Ok(())
    }

    /// Says that a resource has no value in this variant.
    pub fn no_value(&mut self, name: &ResourceName, Variant { config, flag, copy }: &Variant) {
        let mut more = String::new();
        if let Some(flag) = flag {
            _ = write!(more, " xmlns:android=\"{}\"", crate::binary::xml::ANDROID_NAMESPACE);
            push_text_attribute(&mut more, "android:featureFlag", &flag.to_string());
        }
        if *copy > 0 {
            _ = write!(more, " arscribe:copy=\"{copy}\"");
        }
        self.state(name, config, format!("<arscribe:remove {}{more} />", type_and_name(name)));
    }

    /// Says that a resource is new.
    pub fn declare(&mut self, name: &ResourceName) {
        self.state(name, &Config::default(), format!("<add-resource {} />", type_and_name(name)));
    }

    pub fn visibility(&mut self, name: &ResourceName, is_public: bool) {
        let visibility = if is_public { "" } else { " arscribe:visibility=\"private\"" };
        self.state(name, &Config::default(), format!("<public {}{visibility} />", type_and_name(name)));
    }

    /// Says what the APK says of overlaying a resource. `id` is `None` if it lacks the resource.
    pub fn overlayable(&mut self, name: &ResourceName, id: Option<ResId>) -> Result<()> {
        let mut is_listed = false;
        for (number, package) in self.apk.table()?.packages.iter().enumerate() {
            for (listed, membership) in Membership::all_in(&package.overlayables).filter(|(it, _)| Some(*it) == id) {
                membership.add_to(self.overlayables.entry(number).or_default(), listed);
                is_listed = true;
            }
        }
        if !is_listed && id.is_some() {
            let statement = format!("<arscribe:remove overlayable=\"{}/{}\" />", name.resource_type, name.name);
            self.state(name, &Config::default(), statement);
        }
        Ok(())
    }

    /// Writes an entry that is no resource, or says that there is none.
    pub fn entry(&mut self, name: &str) -> Result<()> {
        let Some(entry) = self.apk.archive().and_then(|archive| archive.find(name)) else {
            let mut statement = "<arscribe:remove".to_owned();
            push_text_attribute(&mut statement, "entry", name);
            self.statements.entry(format!("{RESOURCES}/values/{STATEMENTS}")).or_default().insert(statement + " />");
            return Ok(());
        };
        if name == MANIFEST_ENTRY {
            let Some(xml) = self.apk.manifest_xml()? else { return Ok(()) };
            let text = document::print_by_meaning(xml, self.apk.dialect(self.apk.own_package()?)?, self.apk.limits())?;
            let declaration =
                if text.contains("xmlns:tools=") { String::new() } else { format!(" xmlns:tools=\"{TOOLS}\"") };
            let text = text.replacen("<manifest", &format!("<manifest{declaration} tools:node=\"replace\"\n   "), 1);
            return self.put(name, text.into_bytes().into());
        }
        let (chosen, relocated) = (self.entry_paths.choose(name), format!("{RELOCATED}/{name}"));
        if chosen == name && is_taken_as_it_is(name) {
            self.put(name, entry.content())
        } else if chosen == name || chosen == relocated {
            self.put(&relocated, entry.content())
        } else {
            Ok(())
        }
    }

    fn state(&mut self, name: &ResourceName, config: &Config, statement: String) {
        if let Some(folder) = folder_of(name, "values", config) {
            self.statements.entry(format!("{folder}/{STATEMENTS}")).or_default().insert(statement);
        }
    }

    pub fn finish(self) -> Result<()> {
        let table = self.apk.table()?;
        for (path, values) in &self.values {
            let section =
                |it: &StoredValue<'a>| Section { kind: it.table_type, variant: it.variant, entries: vec![it.entry] };
            let (package, sections) = (values[0].package, values.iter().map(section).collect::<Vec<_>>());
            let dialect = self.apk.dialect(package)?;
            let text = print_values(&table.packages[package], &sections, &table.strings, dialect, self.apk.limits())?;
            self.put(path, text.into_bytes().into())?;
        }
        for (path, statements) in &self.statements {
            let mut text = format!("{DECLARATION}<resources xmlns:arscribe=\"{EXTENSIONS}\">\n");
            statements.iter().for_each(|statement| _ = writeln!(text, "    {statement}"));
            self.put(path, (text + "</resources>\n").into_bytes().into())?;
        }
        for (&number, overlayables) in &self.overlayables {
            let package = &table.packages[number];
            let is_own = package.name == table.packages[self.apk.own_package()?].name;
            let Some(root) = root_of(if is_own { None } else { Some(&package.name) }) else { continue };
            let listed = Package { overlayables: overlayables.clone(), ..Package::default() };
            let text = print_overlayables(&listed, self.apk.dialect(number)?);
            let file = if number == 0 { "overlayable.xml".to_owned() } else { format!("{number}_overlayable.xml") };
            self.put(&format!("{root}/values/{file}"), text.into_bytes().into())?;
        }
        Ok(())
    }

    fn put(&self, path: &str, content: Blob) -> Result<()> {
        self.sink.put(&format!("{}{path}", self.prefix), content)
    }
}

fn type_and_name(name: &ResourceName) -> String {
    format!("type=\"{}\" name=\"{}\"", name.resource_type, name.name)
}

/// The `res` of the app's own package, or of another in its table.
fn root_of(package: Option<&str>) -> Option<String> {
    match package {
        None => Some(RESOURCES.to_owned()),
        Some(package) => is_portable_name(package).then(|| format!("{PACKAGES}/{package}/{RESOURCES}")),
    }
}

fn folder_of(name: &ResourceName, type_name: &str, config: &Config) -> Option<String> {
    let qualifiers = config.name(LocaleStyle::default());
    let folder = if qualifiers.is_empty() { type_name.to_owned() } else { format!("{type_name}-{qualifiers}") };
    is_portable_name(&folder).then_some(format!("{}/{folder}", root_of(name.package.as_deref())?))
}
