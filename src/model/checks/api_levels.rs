//! What an APK needs of Android that a device which loads it may lack: a name or an encoding.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::fault::{Fault, Identity};
use super::subject::{Role, Subject, Use};
use crate::binary::ResId;
use crate::binary::table::Package;
use crate::config::Config;
use crate::symbols::{LATEST_SDK, ResourceType, Symbol, Symbols, first_api_level};

/// How far to follow what refers to a resource, in search of a version that keeps it from older devices.
const MAX_DEPTH: usize = 8;

/// The oldest Android that will load the APK, and what says so.
struct Oldest {
    level: u16,
    /// Ends a sentence.
    reason: String,
}

impl Oldest {
    fn by_manifest(subject: &Subject) -> Option<Self> {
        let level = subject.oldest_api(&Config::default())?;
        Some(Self { level, reason: format!("minSdkVersion is {level}") })
    }

    /// A table doesn't state its API level, so this is that of the latest public attribute that it has.
    fn by_framework(subject: &Subject) -> Option<Self> {
        let mut packages = subject.frameworks.iter().flat_map(|framework| &framework.table.packages);
        let android = packages.find(|package| package.id == ResId::FRAMEWORK && package.name == "android")?;
        let attributes = Symbols::android().symbols().iter().filter(|it| it.resource_type == ResourceType::Attr);
        let level = first_api_level(attributes.rev().find(|symbol| has_symbol(android, symbol))?.id)?;
        Some(Self { level, reason: format!("the framework is of API {level}") })
    }
}

fn has_symbol(package: &Package, symbol: &Symbol) -> bool {
    let kind = package.type_by_id(symbol.id.type_id());
    let resource = kind.and_then(|kind| kind.resources.get(usize::from(symbol.id.entry())));
    resource.is_some_and(|resource| resource.name.as_deref() == Some(&*symbol.name))
}

/// Tells which ids are meant as Android's public ones. A release numbers its private resources right after its public
/// ones, so a ROM's app may use an id that a later release made public for something else.
pub struct PublicIds<'s, 'a> {
    subject: &'s Subject<'a>,
    /// The latest API level whose names the APK can have been compiled with.
    latest: u16,
}

impl<'s, 'a> PublicIds<'s, 'a> {
    pub fn of(subject: &'s Subject<'a>) -> Self {
        // An edit may use any of the built-in names, however old the app is.
        let latest = if subject.edited_entries.is_some() { None } else { compile_sdk(subject) };
        Self { subject, latest: latest.unwrap_or(LATEST_SDK) }
    }

    /// The API level that made an id public. `None` if it is not meant as such, and in the framework itself.
    pub fn level_of(&self, id: ResId) -> Option<u16> {
        let level = first_api_level(id)?;
        let is_private = level > self.latest || self.subject.private_ids.is_some_and(|ids| ids.contains(&id));
        let is_public = !is_private && self.subject.adds_to_framework(id) && Symbols::android().by_id(id).is_some();
        is_public.then_some(level)
    }
}

/// What the manifest says that it was compiled against. Old compilers don't say, and the target is the next best thing.
fn compile_sdk(subject: &Subject) -> Option<u16> {
    let (xml, manifest) = (subject.apk.manifest_xml().ok()??, subject.apk.manifest()?);
    let (_, root) = xml.elements().next()?;
    let states_it = |name: &str| matches!(name, "compileSdkVersion" | "platformBuildVersionCode");
    let attributes = root.attributes.iter().filter(|attribute| states_it(xml.strings.text(attribute.name)));
    let stated = attributes.filter_map(|attribute| match xml.strings.text_of(attribute.value) {
        Some(text) => text.parse().ok(),
        None => u16::try_from(attribute.value.data).ok(),
    });
    stated.chain([manifest.target_sdk]).max()
}

pub fn new_names(subject: &Subject) -> Vec<Fault> {
    let (by_manifest, by_framework) = (Oldest::by_manifest(subject), Oldest::by_framework(subject));
    let public_ids = PublicIds::of(subject);
    let (mut versions, mut faults) = (Versions::new(&public_ids), Vec::new());
    for place in &subject.uses {
        let attribute = if let Role::Attribute(attribute) = place.role { Some(attribute) } else { None };
        let attribute_level = attribute.and_then(|attribute| public_ids.level_of(attribute));
        let mut report = |id: ResId, level: u16, oldest: &Option<Oldest>, is_foreign: bool| {
            let Some(oldest) = oldest.as_ref().filter(|oldest| oldest.level < level) else { return false };
            if versions.lowest_of_use(place, MAX_DEPTH) >= level {
                return false;
            }
            let name = subject.name(id);
            faults.push(Fault {
                message: format!("{} uses {name}, which needs API {level}, and {}", subject.place_of(place), oldest.reason),
                effect: "on an older Android, its id is that of another resource or of none",
                fix: "move the value to a folder with that API level, such as values-v31, and keep one for older devices",
                cause: Some(name.clone()),
                foreign_id: if is_foreign { Some(id) } else { None },
                ..Fault::at(place, name)
            });
            true
        };
        // A device that doesn't know an attribute never reads its value.
        if let Some(target) = place.value.target()
            && let Some(level) = public_ids.level_of(target)
            && attribute_level.is_none_or(|attribute_level| attribute_level < level)
            && !report(target, level, &by_manifest, false)
        {
            report(target, level, &by_framework, true);
        }
        // Apps set new attributes for the devices that know them. Whoever edits one for a given ROM means it to act there.
        if let (Some(attribute), Some(level), Some(_)) = (attribute, attribute_level, subject.edited_entries) {
            report(attribute, level, &by_framework, true);
        }
    }
    faults
}

/// Works out from which API level on a value can be loaded: that of its folder, or of all that refers to its resource.
struct Versions<'s, 'a> {
    public_ids: &'s PublicIds<'s, 'a>,
    /// Made on first use, which most APKs never come to.
    referrers: Option<HashMap<ResId, Vec<&'s Use<'a>>>>,
    by_resource: HashMap<ResId, u16>,
}

impl<'s, 'a> Versions<'s, 'a> {
    fn new(public_ids: &'s PublicIds<'s, 'a>) -> Self {
        Self { public_ids, referrers: None, by_resource: HashMap::default() }
    }

    fn lowest_of_use(&mut self, place: &Use, depth: usize) -> u16 {
        let of_attribute = if let Role::Attribute(id) = place.role { self.public_ids.level_of(id) } else { None };
        // The attribute's level counts only for a use that leads to the one in question.
        let of_attribute = if depth < MAX_DEPTH { of_attribute.unwrap_or(0) } else { 0 };
        let of_holder = place.holder.map_or(0, |holder| self.lowest_of_resource(holder, depth));
        place.config.sdk_version().max(of_attribute).max(of_holder)
    }

    /// 0 if nothing refers to it, since then only code can load it.
    fn lowest_of_resource(&mut self, id: ResId, depth: usize) -> u16 {
        if depth == 0 {
            return 0;
        }
        if let Some(&known) = self.by_resource.get(&id) {
            return known;
        }
        let referrers = self.referrers.get_or_insert_with(|| {
            let mut referrers: HashMap<_, Vec<_>> = HashMap::default();
            self.public_ids
                .subject
                .references()
                .for_each(|(place, target)| referrers.entry(target).or_default().push(place));
            referrers
        });
        // Taking them out ends a loop of references.
        let places = referrers.remove(&id).unwrap_or_default();
        let lowest = places.into_iter().map(|place| self.lowest_of_use(place, depth - 1)).min().unwrap_or(0);
        self.by_resource.insert(id, lowest);
        lowest
    }
}

pub fn new_encodings(subject: &Subject) -> Vec<Fault> {
    // No edit changes the encoding to suit another framework, so that is held only against an APK with no past.
    let by_framework = if subject.baseline.is_none() { Oldest::by_framework(subject) } else { None };
    let oldest = Oldest::by_manifest(subject).into_iter().chain(by_framework).min_by_key(|oldest| oldest.level);
    let mut faults = flagged_values(subject, oldest.as_ref().map_or(1, |oldest| oldest.level));
    let Some(Oldest { level, reason }) = oldest else { return faults };
    for form in subject.apk.newer_forms() {
        if form.first_sdk > level.max(form.lowest_version) {
            faults.push(Fault {
                identity: Identity::of_detail(form.name),
                message: format!("the table has {}, which need API {}, and {reason}", form.name, form.first_sdk),
                effect: "an older Android refuses the table, or finds wrong values in it",
                fix: "raise minSdkVersion, or build the APK from a tree that has no .arscribe/",
                ..Fault::default()
            });
        }
    }
    faults
}

/// Values behind a feature flag are in chunks of their own, which Android skips as of [`LATEST_SDK`].
fn flagged_values(subject: &Subject, oldest: u16) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (package, kind) in subject.table.types() {
        let flagged = kind.groups.iter().filter(|group| group.variant.flag.is_some());
        let too_new = flagged.filter(|group| oldest.max(group.variant.config.sdk_version()) <= LATEST_SDK);
        let values: BTreeSet<(ResId, &Config)> = too_new
            .flat_map(|group| group.entries.iter().map(|it| (package.id_of(kind, it.index), &group.variant.config)))
            .collect();
        faults.extend(values.into_iter().map(|(id, config)| Fault {
            identity: Identity::of_value(id, config, "feature flag"),
            message: format!(
                "{} is behind a feature flag, and Android skips such values through API {LATEST_SDK}",
                subject.place(id, config)
            ),
            effect: "on those devices the value is never chosen, whether the flag is on or off",
            fix: "remove android:featureFlag from the value",
            ..Fault::default()
        }));
    }
    faults
}
