//! What aapt2 refuses in a manifest, or a device does when it installs the app.

use foldhash::HashSet;

use super::fault::{Fault, Identity};
use super::subject::Subject;
use crate::binary::xml::{Attribute, Element, Xml};
use crate::binary::{CLASS_NAMES, MANIFEST_ENTRY, ValueType, attr_id, full_class_name, is_package_name};
use crate::symbols::{ResourceType, Symbols};

const REFUSED: &str = "aapt2 refuses it, and a device may refuse the app or skip the element";

/// From this target on, a component that has an intent filter must say whether it is exported.
const FIRST_NEEDING_EXPORTED: u16 = 31;

const COMPONENTS: [&str; 6] = ["activity", "activity-alias", "service", "receiver", "provider", "apex-system-service"];

/// Whether `parent` may hold `child`.
fn may_hold(parent: &str, child: &str) -> bool {
    let children = match parent {
        "manifest" | "package" => {
            "adopt-permissions application attribution compatible-screens eat-comment feature-group install-constraints \
             instrumentation key-sets meta-data original-package overlay package package-verifier permission \
             permission-group permission-tree protected-broadcast queries restrict-update supports-gl-texture \
             supports-input supports-screens uses-configuration uses-feature uses-permission uses-permission-sdk-23 \
             uses-permission-sdk-m uses-sdk uses-split"
        }
        "application" => {
            "activity activity-alias apex-system-service library meta-data processes profileable property provider \
             receiver sdk-library service static-library uses-library uses-native-library uses-package \
             uses-sdk-library uses-static-library"
        }
        "activity" => "intent-filter preferred meta-data property layout",
        "provider" => "intent-filter preferred meta-data property grant-uri-permission path-permission",
        _ if COMPONENTS.contains(&parent) => "intent-filter preferred meta-data property",
        "intent-filter" | "preferred" | "intent" => "action category data uri-relative-filter-group",
        "uri-relative-filter-group" => "data",
        "instrumentation" | "permission" => "meta-data",
        "uses-sdk" => "extension-sdk",
        "attribution" => "inherit-from",
        "uses-permission" => "required-feature required-not-feature",
        "feature-group" => "uses-feature",
        "compatible-screens" => "screen",
        "install-constraints" => "fingerprint-prefix",
        "queries" => "package intent provider",
        "key-sets" => "key-set upgrade-key-set",
        "key-set" => "public-key",
        "uses-static-library" | "uses-sdk-library" | "uses-package" => "additional-certificate",
        "processes" => "process deny-permission allow-permission",
        "process" => "deny-permission allow-permission",
        _ => "",
    };
    children.split(' ').any(|name| name == child)
}

/// What an element's `android:name` must be.
#[derive(PartialEq)]
enum Name {
    Anything,
    NotEmpty,
    Class,
    ClassIfAny,
    JavaPackage,
}

/// What an element needs.
struct Needs {
    name: Name,
    /// Other attributes of Android's.
    attributes: &'static [&'static str],
    /// Of these it needs exactly one.
    one_of: Option<[&'static str; 2]>,
}

impl Needs {
    fn of(parent: &str, tag: &str) -> Self {
        let (name, attributes): (_, &[_]) = match (parent, tag) {
            ("queries", "provider") => (Name::Anything, &["authorities"]),
            ("queries", "package") | (_, "uses-split" | "uses-package") => (Name::JavaPackage, &[]),
            (_, "provider") => (Name::Class, &["authorities"]),
            (_, "activity-alias") => (Name::Class, &["targetActivity"]),
            _ if COMPONENTS.contains(&tag) || tag == "instrumentation" => (Name::Class, &[]),
            (_, "application") => (Name::ClassIfAny, &[]),
            (_, "action" | "category" | "required-feature" | "required-not-feature") => (Name::NotEmpty, &[]),
            (_, "library" | "uses-library" | "uses-native-library") => (Name::NotEmpty, &[]),
            (_, "static-library") => (Name::JavaPackage, &["version"]),
            (_, "uses-static-library") => (Name::JavaPackage, &["version", "certDigest"]),
            (_, "sdk-library") => (Name::JavaPackage, &["versionMajor"]),
            (_, "uses-sdk-library") => (Name::JavaPackage, &["versionMajor", "certDigest"]),
            _ => (Name::Anything, &[]),
        };
        let one_of = match tag {
            "property" => Some(["resource", "value"]),
            "uses-feature" => Some(["name", "glEsVersion"]),
            _ => None,
        };
        Self { name, attributes, one_of }
    }
}

/// An element that holds the one being checked.
struct Ancestor<'x> {
    element: &'x Element,
    /// `None` if what it holds goes unchecked, since it is out of place or has a namespace.
    tag: Option<&'x str>,
}

/// One thing that is wrong.
struct Problem<'x> {
    /// The element that `text` goes on from. `None` if that is a whole sentence.
    element: Option<Named<'x>>,
    text: String,
}

/// An element as a message names it.
#[derive(Clone, Copy)]
struct Named<'x> {
    tag: &'x str,
    name: Option<&'x str>,
}

impl<'x> Problem<'x> {
    fn general(text: String) -> Self {
        Self { element: None, text }
    }

    fn of(xml: &'x Xml, element: &Element, text: String) -> Self {
        Self { element: Some(Named { tag: xml.strings.text(element.name), name: name_of(xml, element) }), text }
    }

    fn into_fault(self, package: &str) -> Fault {
        let Self { element, text } = self;
        let with_name = |tag: &str, name: &str| format!("<{tag} android:name=\"{name}\"> {text}");
        let sentence = match element {
            None => text.clone(),
            Some(Named { tag, name: None }) => format!("<{tag}> {text}"),
            Some(Named { tag, name: Some(name) }) => with_name(tag, name),
        };
        // Renaming an app writes its class names in full, and that brings in no fault.
        let other_detail = match element {
            Some(Named { tag, name: Some(name) }) if CLASS_NAMES.contains(&(tag, "name")) => {
                Some(with_name(tag, &full_class_name(package, name)))
            }
            _ => None,
        };
        Fault {
            message: format!("{MANIFEST_ENTRY}: {sentence}"),
            identity: Identity::of_detail(sentence),
            other_detail,
            effect: REFUSED,
            fix: "correct the manifest",
            file: Some(MANIFEST_ENTRY.to_owned()),
            ..Fault::default()
        }
    }
}

pub fn check(subject: &Subject) -> Vec<Fault> {
    let (Ok(Some(xml)), Some(manifest)) = (subject.apk.manifest_xml(), subject.apk.manifest()) else {
        return Vec::new();
    };
    let (mut ancestors, mut problems): (Vec<Ancestor>, _) = (Vec::new(), Vec::new());
    for (depth, element) in xml.elements() {
        ancestors.truncate(depth);
        let tag = xml.strings.text(element.name);
        let mut is_checked = false;
        match ancestors.last() {
            None if tag != "manifest" => {
                problems.push(Problem::general(format!("the root is <{tag}>, and not <manifest>")));
            }
            None => {
                is_checked = true;
                problems.extend(root_problems(xml, element, subject.is_framework()).into_iter().map(Problem::general));
            }
            Some(Ancestor { tag: Some(parent), element: holder })
                if xml.text_or_empty(element.namespace).is_empty() =>
            {
                is_checked = may_hold(parent, tag);
                if is_checked {
                    let texts = element_problems(xml, element, &Needs::of(parent, tag));
                    problems.extend(texts.into_iter().map(|text| Problem::of(xml, element, text)));
                } else {
                    problems.push(Problem::of(xml, element, format!("doesn't belong in <{parent}>")));
                }
                let needs_exported = manifest.target_sdk >= FIRST_NEEDING_EXPORTED
                    && tag == "intent-filter"
                    && matches!(*parent, "activity" | "activity-alias" | "service" | "receiver");
                if needs_exported && !has_attribute(holder, "exported") {
                    let text = format!(
                        "has an intent filter and no android:exported, which targetSdkVersion \
                         {FIRST_NEEDING_EXPORTED} and later need"
                    );
                    problems.push(Problem::of(xml, holder, text));
                }
            }
            Some(_) => {}
        }
        ancestors.push(Ancestor { element, tag: if is_checked { Some(tag) } else { None } });
    }
    let is_application =
        |(depth, element): &(usize, &Element)| *depth == 1 && xml.strings.text(element.name) == "application";
    if xml.elements().filter(is_application).count() > 1 {
        let text = "there is a second <application>, and Android reads only the first";
        problems.push(Problem::general(text.to_owned()));
    }
    // A split's alias may lead to an activity of its base.
    if manifest.split.is_none() {
        problems.extend(aliases_of_nothing(xml, &manifest.package));
    }
    problems.into_iter().map(|problem| problem.into_fault(&manifest.package)).collect()
}

/// Android looks for an alias's target among the activities and aliases that it has read so far.
fn aliases_of_nothing<'x>(xml: &'x Xml, package: &str) -> Vec<Problem<'x>> {
    let (mut declared, mut problems) = (HashSet::default(), Vec::new());
    for (depth, element) in xml.elements() {
        let tag = xml.strings.text(element.name);
        if depth != 2 || !matches!(tag, "activity" | "activity-alias") {
            continue;
        }
        let target = attribute(element, "targetActivity").and_then(|it| xml.strings.text_of(it.value));
        if tag == "activity-alias" && target.is_some_and(|target| !declared.contains(&full_class_name(package, target)))
        {
            let text = "has an android:targetActivity that is none of the activities before it";
            problems.push(Problem::of(xml, element, text.to_owned()));
        }
        match name_of(xml, element) {
            Some(name) => _ = declared.insert(full_class_name(package, name)),
            // A name that is a reference may be any later alias's target.
            None if has_attribute(element, "name") => break,
            None => {}
        }
    }
    problems
}

fn root_problems(xml: &Xml, root: &Element, is_framework: bool) -> Vec<String> {
    let mut problems = Vec::new();
    // A vendor's framework may go by one word, as Android's does.
    match xml.plain_attribute(root, "package") {
        None => problems.push("<manifest> names no package".to_owned()),
        Some(package) if is_framework || package == "android" || is_package_name(package) => {}
        Some(package) => problems.push(format!(
            "`{package}` is no package name, which has two or more parts that each start with a letter and go on with \
             letters, digits or `_`"
        )),
    }
    if let Some(split) = xml.plain_attribute(root, "split").filter(|split| !split.is_empty() && !is_java_name(split)) {
        problems.push(format!("`{split}` can't name a split"));
    }
    let shared_user = root.attribute(attr_id::SHARED_USER_ID).and_then(|it| xml.strings.text_of(it.value));
    if let Some(user) = shared_user.filter(|user| !user.is_empty() && !is_framework && !is_package_name(user)) {
        problems.push(format!("android:sharedUserId is `{user}`, and must have the form of a package name"));
    }
    let mut plain = root.attributes.iter().filter(|attribute| attribute.namespace.is_none());
    let core_app = plain.find(|attribute| xml.strings.text(attribute.name) == "coreApp").map(|it| it.value);
    let is_spelt_boolean = |value| matches!(xml.strings.text_of(value), Some("true" | "false"));
    if core_app.is_some_and(|value| value.kind != ValueType::BOOLEAN && !is_spelt_boolean(value)) {
        problems.push("coreApp is no boolean".to_owned());
    }
    let requires_no_split = root.attribute(attr_id::IS_SPLIT_REQUIRED).is_some_and(|it| it.value.data == 0);
    let split_types = root.attribute(attr_id::REQUIRED_SPLIT_TYPES).and_then(|it| xml.strings.text_of(it.value));
    if requires_no_split && split_types.is_some_and(|types| !types.is_empty()) {
        problems.push("<manifest> has android:requiredSplitTypes, and android:isSplitRequired is false".to_owned());
    }
    problems
}

fn element_problems(xml: &Xml, element: &Element, needs: &Needs) -> Vec<String> {
    let mut problems = Vec::new();
    // A name that is a reference is taken on trust.
    let name = element.attribute(attr_id::NAME).map(|attribute| xml.strings.text_of(attribute.value));
    match (name, &needs.name) {
        (None, Name::NotEmpty | Name::Class | Name::JavaPackage) => problems.push("has no android:name".to_owned()),
        (Some(Some("")), wanted) if *wanted != Name::Anything || needs.one_of.is_some() => {
            problems.push("has an empty android:name".to_owned());
        }
        (Some(Some(name)), Name::Class | Name::ClassIfAny) if !is_java_name(name.strip_prefix('.').unwrap_or(name)) => {
            problems.push("has a name that no class can have".to_owned());
        }
        (Some(Some(name)), Name::JavaPackage) if !is_java_name(name) => {
            problems.push("has a name that no package can have".to_owned());
        }
        _ => {}
    }
    // Android takes text here for the code name of a preview, and refuses the app on every release.
    for (id, name) in [(attr_id::MIN_SDK_VERSION, "minSdkVersion"), (attr_id::TARGET_SDK_VERSION, "targetSdkVersion")] {
        let text = element.attribute(id).and_then(|attribute| xml.strings.text_of(attribute.value));
        if let Some(text) = text.filter(|text| !text.starts_with(char::is_uppercase)) {
            problems.push(format!("has `{text}` as android:{name}, which is neither an API level nor a code name"));
        }
    }
    let lacking = needs.attributes.iter().filter(|attribute| !has_attribute(element, attribute));
    problems.extend(lacking.map(|attribute| format!("has no android:{attribute}")));
    if let Some([first, second]) = needs.one_of
        && has_attribute(element, first) == has_attribute(element, second)
    {
        problems.push(format!("needs exactly one of android:{first} and android:{second}"));
    }
    problems
}

/// Its `android:name`, if that is text.
fn name_of<'x>(xml: &'x Xml, element: &Element) -> Option<&'x str> {
    xml.strings.text_of(element.attribute(attr_id::NAME)?.value)
}

fn attribute<'e>(element: &'e Element, name: &str) -> Option<&'e Attribute> {
    element.attribute(Symbols::android().by_name(ResourceType::Attr, name)?.id)
}

fn has_attribute(element: &Element, name: &str) -> bool {
    attribute(element, name).is_some()
}

/// Whether it is Java identifiers with dots between them.
fn is_java_name(name: &str) -> bool {
    let is_start = |c: char| c.is_alphabetic() || matches!(c, '_' | '$');
    name.split('.').all(|word| word.starts_with(is_start) && word.chars().all(|c| is_start(c) || c.is_numeric()))
}
