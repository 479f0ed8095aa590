//! What the rules look at: an APK's values, the attributes in its XML files, and its place among other APKs.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use foldhash::{HashMap, HashSet};
use rayon::prelude::*;

use super::baseline::Baseline;
use super::document::Document;
use super::locales::mistaken_code;
use super::markup::Flaw;
use crate::Diagnostic;
use crate::apk::Entry;
use crate::binary::table::{Body, Group, Table, Type};
use crate::binary::{MANIFEST_ENTRY, Manifest, ResId, Value, ValueType};
use crate::config::{Config, Device, Dimensions};
use crate::error::{Error, Result};
use crate::model::frameworks::Framework;
use crate::model::snapshot::Snapshot;
use crate::symbols::{ResourceType, Symbols};

/// The API level that brought splits and overlays, whose manifests seldom state one.
const FIRST_WITH_SPLITS: u16 = 21;

/// Compilers add this version to every density.
const FIRST_WITH_DENSITIES: u16 = 4;

/// What the manifest counts as being in.
static DEFAULT_CONFIG: LazyLock<Config> = LazyLock::new(Config::default);

/// What to look at, and with what help. The default is the whole APK, as its manifest describes it.
#[derive(Default)]
pub struct Scope<'a> {
    /// In place of the manifest's.
    pub min_sdk: Option<u16>,
    /// All the XML files by entry name, from a caller that has read them anyway.
    pub documents: Option<HashMap<&'a str, Document>>,
    /// If only texts are in question.
    pub texts: Option<&'a TextScope>,
    /// If an edit is being checked, the entries that it added or changed.
    pub edited_entries: Option<&'a BTreeSet<String>>,
    /// The ids that the edit reached by a framework's own names. A later Android may have given them to public ones.
    pub private_ids: Option<&'a BTreeSet<ResId>>,
    /// If an edit is being checked, what the APK was like before, if that is known.
    pub baseline: Option<&'a Baseline>,
}

/// Narrows the rules to what a text can spoil. None of the XML files that the table names is opened.
#[derive(Debug, Clone, Default)]
pub struct TextScope {
    /// `None` for all.
    pub resources: Option<HashSet<ResId>>,
    /// If only translations are in question, their configurations.
    pub translations: Option<Vec<Config>>,
}

impl TextScope {
    /// Whether a plain text of this configuration has no bearing on the translations in question.
    fn passes_over(&self, config: &Config) -> bool {
        // A value under a mistaken code is held against those of another language.
        let is_unrelated = |other: &Config| other.language() != config.language() && mistaken_code(other).is_none();
        config.has_locale() && self.translations.as_ref().is_some_and(|configs| configs.iter().all(is_unrelated))
    }
}

pub struct Subject<'a> {
    pub apk: &'a Snapshot,
    pub table: &'a Table,
    /// Other packages, whose resources are otherwise taken on trust: frameworks, libraries, a base or a target. Empty at
    /// first, since they are slow to read.
    pub frameworks: &'a [Framework],
    /// `None` if nothing says.
    pub min_sdk: Option<u16>,
    /// As in [`Scope`].
    pub texts: Option<&'a TextScope>,
    pub edited_entries: Option<&'a BTreeSet<String>>,
    pub private_ids: Option<&'a BTreeSet<ResId>>,
    pub baseline: Option<&'a Baseline>,
    /// The resources that have a value. With a [`TextScope`], they may lack texts of the languages that are not in question.
    pub resources: BTreeMap<ResId, ResourceValues<'a>>,
    /// The manifest's first, and then those of each resource.
    pub uses: Vec<Use<'a>>,
    /// Each XML file that has any, with its mistakes.
    pub flaws: Vec<(Use<'a>, Arc<[Flaw]>)>,
    /// A warning for each file that could not be read.
    pub unchecked: Vec<Diagnostic>,
    /// The same as `min_sdk`, unless that is only assumed.
    stated_min_sdk: Option<u16>,
    /// The id of the app's own package; `None` if it has no resources.
    own_package_id: Option<u8>,
}

/// All the values of one resource.
pub struct ResourceValues<'a> {
    pub resource_type: ResourceType,
    pub values: Vec<ConfigValue<'a>>,
    /// Its part of [`Subject::uses`].
    uses: Range<usize>,
}

/// A resource's value in one configuration.
#[derive(Clone, Copy)]
pub struct ConfigValue<'a> {
    pub config: &'a Config,
    pub body: &'a Body,
}

/// A value for some locale, and the value that it translates.
pub struct Translation<'a> {
    pub value: ConfigValue<'a>,
    pub original: ConfigValue<'a>,
}

/// A value that refers to a resource, or is given to an attribute, or both.
#[derive(Clone, Copy)]
pub struct Use<'a> {
    /// The resource that has it; `None` for the manifest.
    pub holder: Option<ResId>,
    pub config: &'a Config,
    /// The XML file that it is in.
    pub file: Option<&'a str>,
    pub role: Role,
    pub value: Value,
    /// Whether Android loads the target along with what refers to it, so that a loop of such references never ends. It does
    /// for an alias or a style's parent, and not for a style's item.
    pub is_followed: bool,
    /// The type that an XML attribute must refer to, if no other will do.
    pub wanted: Option<ResourceType>,
}

impl<'a> Use<'a> {
    /// Only a place, with no value yet.
    fn at(holder: Option<ResId>, config: &'a Config, file: Option<&'a str>) -> Self {
        Self { holder, config, file, role: Role::Value, value: Value::EMPTY, is_followed: false, wanted: None }
    }
}

/// What a [`Use`] is to the resource that has it.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// Its value, or an item of an array or a plural.
    Value,
    /// Its parent.
    Parent,
    /// The value of this attribute, in a style or an XML file.
    Attribute(ResId),
}

impl<'a> Subject<'a> {
    pub fn of(apk: &'a Snapshot, scope: Scope<'a>) -> Result<Self> {
        let table = apk.table()?;
        let min_sdk = scope.min_sdk.or_else(|| min_sdk_of(apk.manifest()?));
        let is_stated = scope.min_sdk.is_some() || apk.manifest().is_some_and(|manifest| manifest.min_sdk > 1);
        let mut subject = Self {
            apk,
            table,
            frameworks: &[],
            min_sdk,
            stated_min_sdk: if is_stated { min_sdk } else { None },
            texts: scope.texts,
            edited_entries: scope.edited_entries,
            private_ids: scope.private_ids,
            baseline: scope.baseline,
            resources: values_by_id(table, scope.texts),
            uses: Vec::new(),
            flaws: Vec::new(),
            unchecked: Vec::new(),
            own_package_id: table.packages.get(apk.own_package()?).map(|package| package.id),
        };
        match apk.manifest_xml() {
            Ok(None) => {}
            Ok(Some(xml)) => {
                let (place, document) = (Use::at(None, &DEFAULT_CONFIG, Some(MANIFEST_ENTRY)), Document::of(xml));
                add_uses_in_file(&mut subject.uses, place, ResourceType::Xml, &document);
                subject.flaws.push((place, document.flaws));
            }
            Err(error) => subject.unchecked.push(not_checked(&error)),
        }
        let documents = match scope.documents {
            Some(documents) => documents,
            None if scope.texts.is_some() => HashMap::default(),
            None => subject.read_documents(),
        };
        for (&id, resource) in &mut subject.resources {
            let start = subject.uses.len();
            for &value in &resource.values {
                let file = apk.file_of(resource.resource_type, value.body).map(|file| file.name.as_str());
                let place = Use::at(Some(id), value.config, file);
                match file.and_then(|file| documents.get(file)) {
                    Some(document) => {
                        add_uses_in_file(&mut subject.uses, place, resource.resource_type, document);
                        if !document.flaws.is_empty() {
                            subject.flaws.push((place, document.flaws.clone()));
                        }
                    }
                    None => add_uses_in_table(&mut subject.uses, place, resource.resource_type, value.body),
                }
            }
            resource.uses = start..subject.uses.len();
        }
        Ok(subject)
    }

    /// Reads each XML file that the table names.
    fn read_documents(&mut self) -> HashMap<&'a str, Document> {
        let (apk, mut seen, mut files) = (self.apk, HashSet::default(), Vec::new());
        for resource in self.resources.values().filter(|resource| resource.resource_type != ResourceType::Raw) {
            let named = resource.values.iter().filter_map(|value| self.file_of(resource, value.body));
            // Android takes a drawable for XML only if it is named so, which spares opening every image.
            let may_be_xml = |file: &&Entry| !is_image(resource.resource_type) || file.name.ends_with(".xml");
            files.extend(named.filter(may_be_xml).filter(|file| seen.insert(&file.name)));
        }
        let read = |file: &&Entry| Ok(apk.xml_in(file)?.as_ref().map(Document::of));
        let outcomes: Vec<Result<Option<Document>>> = files.par_iter().map(read).collect();
        let mut documents = HashMap::default();
        for (file, outcome) in files.into_iter().zip(outcomes) {
            match outcome {
                Ok(document) => documents.extend(document.map(|document| (file.name.as_str(), document))),
                Err(error) => self.unchecked.push(not_checked(&error)),
            }
        }
        documents
    }

    pub fn file_of(&self, resource: &ResourceValues, body: &Body) -> Option<&'a Entry> {
        self.apk.file_of(resource.resource_type, body)
    }

    /// Whether the translations in question may include one whose configuration `is_it` takes.
    pub fn may_concern(&self, is_it: impl Fn(&Config) -> bool) -> bool {
        self.texts.and_then(|texts| texts.translations.as_ref()).is_none_or(|configs| configs.iter().any(is_it))
    }

    /// Those of a resource's translations that are in question.
    pub fn translations_of<'s>(
        &'s self,
        id: ResId,
        resource: &'s ResourceValues<'a>,
    ) -> impl Iterator<Item = Translation<'a>> {
        let is_in_question = self.texts.and_then(|texts| texts.resources.as_ref()).is_none_or(|ids| ids.contains(&id));
        let values = if is_in_question { &resource.values[..] } else { &[] };
        let originals: Vec<_> = values.iter().filter(|value| !value.config.has_locale()).collect();
        let is_wanted = |value: &&ConfigValue| self.may_concern(|it| it == value.config) && value.config.has_locale();
        values.iter().filter(is_wanted).filter_map(move |&value| {
            // `mcc310-fr` translates `mcc310`, if there is such a value.
            let mut qualified = originals.iter().filter(|other| !other.config.is_default());
            let original = qualified.find(|other| other.config.diff(value.config) == Dimensions::LOCALE);
            let original = original.or_else(|| originals.iter().find(|other| other.config.is_default()))?;
            Some(Translation { value, original: **original })
        })
    }

    /// `None` for the manifest.
    pub fn type_of_holder(&self, place: &Use) -> Option<ResourceType> {
        Some(self.resources.get(&place.holder?)?.resource_type)
    }

    /// Those in a resource's values and in its files.
    pub fn uses_in(&self, resource: &ResourceValues) -> &[Use<'a>] {
        &self.uses[resource.uses.clone()]
    }

    /// Each use that refers to a resource, with that resource.
    pub fn references(&self) -> impl Iterator<Item = (&Use<'a>, ResId)> {
        self.uses.iter().filter_map(|place| Some((place, place.value.target()?)))
    }

    pub fn resources_of(&self, resource_type: ResourceType) -> impl Iterator<Item = (&ResId, &ResourceValues<'a>)> {
        self.resources.iter().filter(move |(_, resource)| resource.resource_type == resource_type)
    }

    /// The ids that are referred to or are set as attributes, and have no value here.
    pub fn foreign_ids(&self) -> BTreeSet<ResId> {
        let mut ids: HashSet<ResId> = self.references().map(|(_, target)| target).collect();
        for place in &self.uses {
            if let Role::Attribute(attribute) = place.role {
                ids.insert(attribute);
            }
        }
        ids.into_iter().filter(|id| *id != ResId::NONE && !self.resources.contains_key(id)).collect()
    }

    /// The oldest API level that may choose a value of this configuration. `None` if the app states no minimum, as those
    /// that come with a ROM need not.
    pub fn oldest_api(&self, config: &Config) -> Option<u16> {
        self.stated_min_sdk.map(|min_sdk| min_sdk.max(config.sdk_version()))
    }

    /// A device with this configuration, and the oldest Android that both it and the app allow. It matches by the latest
    /// rules, as it did when the rules of `lint` that use it were released.
    pub fn oldest_device(&self, config: &Config) -> Device {
        // With no known minimum, any version may be the oldest that matters.
        Device::with_latest_rules(
            config
                .with_sdk_version(self.min_sdk.unwrap_or(u16::MAX).max(config.sdk_version()).max(FIRST_WITH_DENSITIES)),
        )
    }

    /// Whether its package has an id of its own below the apps', as Android's and a vendor's frameworks have.
    pub fn is_framework(&self) -> bool {
        self.own_package_id.is_some_and(|id| (ResId::FRAMEWORK..ResId::APP).contains(&id))
    }

    /// Some vendors' apps carry a few additions to the framework, as a second package with its id.
    pub fn adds_to_framework(&self, id: ResId) -> bool {
        id.package() == ResId::FRAMEWORK && self.own_package_id != Some(ResId::FRAMEWORK)
    }

    /// Such as `string/name` or `android:attr/text`, or else the id.
    pub fn name(&self, id: ResId) -> String {
        match Symbols::android().by_id(id) {
            Some(symbol) if !self.resources.contains_key(&id) => {
                format!("android:{}/{}", symbol.resource_type, symbol.name)
            }
            _ => self.table.label(id),
        }
    }

    /// Such as `string/name (fr)`.
    pub fn place(&self, id: ResId, config: &Config) -> String {
        format!("{} ({config})", self.table.label(id))
    }

    /// Its file, or else its resource and configuration.
    pub fn place_of(&self, place: &Use) -> String {
        match (place.file, place.holder) {
            (None, Some(holder)) => self.place(holder, place.config),
            (file, _) => file.unwrap_or(MANIFEST_ENTRY).to_owned(),
        }
    }
}

/// Whether Android loads this type's files as drawables.
pub fn is_image(resource_type: ResourceType) -> bool {
    matches!(resource_type, ResourceType::Drawable | ResourceType::Mipmap)
}

fn not_checked(error: &Error) -> Diagnostic {
    error.to_warning(|cause| format!("not checked: {cause}"))
}

fn min_sdk_of(manifest: &Manifest) -> Option<u16> {
    // The framework runs only on its own release, and need not say which that is.
    if manifest.package == "android" && manifest.min_sdk <= 1 {
        return None;
    }
    let lowest = if manifest.needs_splits || manifest.adds_to_another_apk() { FIRST_WITH_SPLITS } else { 1 };
    Some(manifest.min_sdk.max(lowest))
}

fn values_by_id<'a>(table: &'a Table, texts: Option<&TextScope>) -> BTreeMap<ResId, ResourceValues<'a>> {
    let mut resources: BTreeMap<ResId, ResourceValues> = BTreeMap::new();
    for (package, table_type) in table.types() {
        let resource_type = ResourceType::of(table_type);
        let by_entry = values_by_entry(table_type, if resource_type == ResourceType::String { texts } else { None });
        for (entry, values) in (0..=u16::MAX).zip(by_entry).filter(|(_, values)| !values.is_empty()) {
            resources
                .entry(package.id_of(table_type, entry))
                // Several packages may have one id.
                .and_modify(|resource| resource.values.extend_from_slice(&values))
                .or_insert(ResourceValues { resource_type, values, uses: 0..0 });
        }
    }
    resources
}

/// It leaves out the plain translations of plain texts that `texts` passes over, which are most of a ROM's values.
fn values_by_entry<'a>(table_type: &'a Type, texts: Option<&TextScope>) -> Vec<Vec<ConfigValue<'a>>> {
    let is_text = |body: &Body| matches!(body, Body::Value(value) if value.as_string().is_some());
    let mut has_default_text = vec![false; table_type.resources.len()];
    for group in table_type.groups.iter().filter(|group| group.variant.config.is_default()) {
        group.entries.iter().for_each(|entry| has_default_text[usize::from(entry.index)] = is_text(&entry.body));
    }
    let has_default_text = &has_default_text;
    let kept = |group: &'a Group| {
        let is_passed_over = texts.is_some_and(|texts| texts.passes_over(&group.variant.config));
        let entries = group.entries.iter().map(|entry| (usize::from(entry.index), &entry.body));
        entries.filter(move |&(index, body)| !(is_passed_over && has_default_text[index] && is_text(body)))
    };
    let mut counts = vec![0; table_type.resources.len()];
    table_type.groups.iter().flat_map(kept).for_each(|(index, _)| counts[index] += 1);
    let mut by_entry: Vec<_> = counts.into_iter().map(Vec::with_capacity).collect();
    for group in &table_type.groups {
        kept(group).for_each(|(index, body)| by_entry[index].push(ConfigValue { config: &group.variant.config, body }));
    }
    by_entry
}

/// `place` says where the file is.
fn add_uses_in_file<'a>(uses: &mut Vec<Use<'a>>, place: Use<'a>, resource_type: ResourceType, document: &Document) {
    for attribute in &document.attributes {
        let is_loaded = match resource_type {
            ResourceType::Drawable | ResourceType::Mipmap | ResourceType::Color => true,
            ResourceType::Layout => attribute.is_on_include,
            _ => false,
        };
        let is_followed = is_loaded && attribute.value.kind.is_reference();
        uses.push(Use {
            role: Role::Attribute(attribute.id),
            value: attribute.value,
            is_followed,
            wanted: attribute.wanted,
            ..place
        });
    }
}

/// `place` says where the value is.
fn add_uses_in_table<'a>(uses: &mut Vec<Use<'a>>, place: Use<'a>, resource_type: ResourceType, body: &Body) {
    match body {
        Body::Value(value) if value.target().is_some() => {
            uses.push(Use { value: *value, is_followed: value.kind.is_reference(), ..place });
        }
        Body::Value(_) => {}
        Body::Bag(bag) => {
            let is_style = resource_type == ResourceType::Style;
            if bag.parent != ResId::NONE {
                let value = Value::new(ValueType::REFERENCE, bag.parent.bits());
                uses.push(Use { role: Role::Parent, value, is_followed: true, ..place });
            }
            for item in &bag.items {
                if is_style {
                    uses.push(Use { role: Role::Attribute(item.key), value: item.value, ..place });
                } else if item.value.target().is_some() {
                    uses.push(Use { value: item.value, ..place });
                }
            }
        }
    }
}
