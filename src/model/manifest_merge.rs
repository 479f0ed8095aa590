//! Merges a piece of a manifest into an app's, by the rules of Android's manifest merger. The piece has the higher
//! priority. See <https://developer.android.com/build/manage-manifests>.

use super::element::{Attribute, AttributeName, Element, Node, Spelling};
use super::three_way::label_of;
use super::value::Value;
use crate::binary::{CLASS_NAMES, full_class_name};
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::text::TOOLS;

/// The elements that their parent has only one of.
const SINGLE: [&str; 10] = [
    "application",
    "compatible-screens",
    "layout",
    "overlay",
    "profileable",
    "queries",
    "supports-screens",
    "uses-configuration",
    "uses-sdk",
    "restrict-update",
];

/// The elements that declare a part of the app's code.
const COMPONENTS: [&str; 5] = ["activity", "activity-alias", "provider", "receiver", "service"];

/// The attributes that tell an element from others with its tag.
const KEYS: [&str; 3] = ["android:name", "android:glEsVersion", "android:authorities"];

/// The one placeholder that needs no build script.
const APPLICATION_ID: &str = "${applicationId}";

/// Something in the piece that was not obeyed, or may not be meant.
#[derive(PartialEq)]
pub struct Objection {
    /// In the piece's source.
    pub line: u32,
    pub kind: ObjectionKind,
    pub message: String,
}

#[derive(Clone, Copy, PartialEq)]
pub enum ObjectionKind {
    /// The app says otherwise, and the piece has no marker that settles it.
    Conflict,
    /// A marker makes no sense.
    Mistake,
    /// What is to be removed is not there. That may be a slip, or the piece has been merged in before.
    NothingToRemove,
    /// A component is added. The piece may have meant to change one that the app no longer has.
    NewComponent,
}

/// What `tools:node` asks for.
#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Merge,
    MergeOnlyAttributes,
    Remove,
    RemoveAll,
    Replace,
    Strict,
}

/// `piece` has its `tools:` attributes still. `manifest` is what earlier pieces have made of the app's `original`. This one
/// wins over them, so it is in conflict only with the original. With `piece_wins`, there are no conflicts.
pub fn merge_manifest(manifest: &mut Element, piece: &Element, original: &Element, piece_wins: bool) -> Vec<Objection> {
    let package = manifest.text("package").unwrap_or_default().to_owned();
    let merger = |with_original| Merger { package: package.clone(), piece_wins, with_original, objections: Vec::new() };
    let with_original = merger(None).merge(&mut original.clone(), piece.clone());
    let mut objections = merger(Some(with_original)).merge(manifest, piece.clone());
    let is_mistake = |objection: &Objection| objection.kind == ObjectionKind::Mistake;
    if !objections.iter().any(is_mistake) && changes_again(manifest, piece) {
        let message = "applying this a second time would change the manifest again; look for an element that it has twice, \
                       or names by a package that it replaces";
        objections.push(Objection { line: piece.line, kind: ObjectionKind::Mistake, message: message.to_owned() });
    }
    objections
}

/// Whether a piece undoes or repeats a part of its own work in the manifest that it was merged into.
fn changes_again(merged: &Element, piece: &Element) -> bool {
    let package = merged.text("package").unwrap_or_default().to_owned();
    let mut again = merged.clone();
    Merger { package, piece_wins: false, with_original: None, objections: Vec::new() }.merge(&mut again, piece.clone());
    !again.means(merged)
}

struct Merger {
    package: String,
    piece_wins: bool,
    /// What merging the piece into the app's original gave. `None` while that is being found out.
    with_original: Option<Vec<Objection>>,
    objections: Vec<Objection>,
}

impl Merger {
    fn merge(mut self, manifest: &mut Element, mut piece: Element) -> Vec<Objection> {
        let application_id = self.package_after(&piece);
        piece.walk_mut(|element| fill_in_package(element, &application_id));
        // The markers within an element that is added whole are never obeyed, so all are checked here.
        piece.walk_mut(|element| self.check_operation(element));
        piece.walk_mut(|element| self.drop_markers_for_others(element));
        piece.walk_mut(|element| self.check_listed_attributes(element));
        if piece.name == "manifest" {
            self.attributes(manifest, &piece);
            self.children(manifest, &piece);
        } else {
            self.object(&piece, ObjectionKind::Mistake, format!("expected <manifest>, found <{}>", piece.name));
        }
        self.objections
    }

    /// The app's package, once the piece is merged in.
    fn package_after(&self, piece: &Element) -> String {
        let is_replaced = self.piece_wins || listed(piece, "replace").iter().any(|name| name == "package");
        match piece.text("package") {
            Some(package) if is_replaced && !package.contains(APPLICATION_ID) => package.to_owned(),
            _ => self.package.clone(),
        }
    }

    fn object(&mut self, element: &Element, kind: ObjectionKind, message: String) {
        self.objections.push(Objection { line: element.line, kind, message });
    }

    /// Returns whether the piece wins a conflict, and otherwise objects.
    fn wins(&mut self, element: &Element, message: String) -> bool {
        let conflict = Objection { line: element.line, kind: ObjectionKind::Conflict, message };
        let wins = self.piece_wins || self.with_original.as_ref().is_some_and(|all| !all.contains(&conflict));
        if !wins {
            self.objections.push(conflict);
        }
        wins
    }

    /// A selector limits an element's markers to one of several lower manifests, and here there is only the app's. An
    /// element that is there only to remove something from another has nothing left to say.
    fn drop_markers_for_others(&mut self, element: &mut Element) {
        let package = self.package.clone();
        let is_for_other = |element: &Element| marker(element, "selector").is_some_and(|it| it != package);
        for idle in element.elements().filter(|child| is_for_other(child) && is_removal(child)) {
            let message = format!("{} is not removed, since its tools:selector is not {package}", label_of(idle));
            self.object(idle, ObjectionKind::NothingToRemove, message);
        }
        element.retain_elements(|child| !(is_for_other(child) && is_removal(child)));
        if is_for_other(element) {
            element.attributes.retain(|attribute| !is_marker(attribute));
        }
    }

    fn check_operation(&mut self, element: &Element) {
        if let (None, Some(word)) = (operation_of(element), marker(element, "node")) {
            let expected = "merge, mergeOnlyAttributes, remove, removeAll, replace or strict";
            self.object(element, ObjectionKind::Mistake, format!("tools:node takes {expected}, not `{word}`"));
        }
    }

    fn check_listed_attributes(&mut self, element: &Element) {
        for name in listed(element, "replace").iter().filter(|name| element.attribute(name).is_none()) {
            let message = format!("tools:replace names {name}, which this element does not set");
            self.object(element, ObjectionKind::Mistake, message);
        }
        for name in listed(element, "remove").iter().filter(|name| element.attribute(name).is_some()) {
            let message = format!("tools:remove names {name}, which this element sets; did you mean tools:replace?");
            self.object(element, ObjectionKind::Mistake, message);
        }
    }

    fn children(&mut self, parent: &mut Element, piece: &Element) {
        // First, so that a piece can take out all of a tag and then put in its own.
        for all in piece.elements().filter(|child| marker(child, "node") == Some("removeAll")) {
            parent.retain_elements(|old| old.name != all.name || adds(piece.elements(), old));
        }
        for (position, new) in piece.elements().enumerate() {
            let operation = operation_of(new).unwrap_or(Operation::Merge);
            if operation == Operation::Remove {
                if !parent.elements().any(|old| self.is_match(old, new)) {
                    let message = format!("{} is not there to be removed{}", label_of(new), self.nearest(parent, new));
                    self.object(new, ObjectionKind::NothingToRemove, message);
                }
                // One that the piece goes on to add again keeps its place, so that a second run changes nothing.
                let comes_back = |old: &Element| adds(piece.elements().skip(position), old);
                parent.retain_elements(|old| !self.is_match(old, new) || comes_back(old));
            } else if operation != Operation::RemoveAll {
                self.child(parent, piece, new, operation);
            }
        }
    }

    /// `new` is a child of `piece`.
    fn child(&mut self, parent: &mut Element, piece: &Element, new: &Element, operation: Operation) {
        let plain = without_markers(new);
        if let Some(old) = parent.elements_mut().find(|old| old.means(&plain)) {
            // Nothing is left to set, but a removal within it may miss.
            if operation == Operation::Merge {
                self.remove_attributes(old, new);
                self.children(old, new);
            }
            return;
        }
        // An intent filter is never merged into another: a component may have many with the same actions.
        // Nor does it replace one that the piece has too.
        let may_match = |old: &Element| {
            new.name != "intent-filter" || operation != Operation::Merge && !adds(piece.elements(), old)
        };
        let Some(old) = parent.elements_mut().find(|old| self.is_match(old, new) && may_match(old)) else {
            self.remove_attributes(&mut plain.clone(), new);
            if parent.name == "application" && COMPONENTS.contains(&new.name.as_str()) {
                let message =
                    format!("{} is added, since the app has none{}", label_of(new), self.nearest(parent, new));
                self.object(new, ObjectionKind::NewComponent, message);
            }
            // Old versions of Android read nothing that follows <application>.
            let is_application = |child: &Node| matches!(child, Node::Element(it) if it.name == "application");
            let at = parent.children.iter().position(is_application).unwrap_or(parent.children.len());
            return parent.children.insert(at, Node::Element(plain));
        };
        match operation {
            Operation::Strict => {
                if self.wins(new, format!("{} differs from the app's, and is marked strict", label_of(new))) {
                    *old = plain;
                }
            }
            Operation::Replace => *old = plain,
            Operation::MergeOnlyAttributes => {
                self.attributes(old, new);
                old.children = plain.children;
            }
            _ => {
                self.attributes(old, new);
                self.children(old, new);
            }
        }
    }

    fn remove_attributes(&mut self, old: &mut Element, new: &Element) {
        for name in listed(new, "remove") {
            if old.remove_attribute(&name).is_none() {
                let message = format!("{name} of {} is not there to be removed", label_of(new));
                self.object(new, ObjectionKind::NothingToRemove, message);
            }
        }
    }

    fn attributes(&mut self, old: &mut Element, new: &Element) {
        self.remove_attributes(old, new);
        let replaced = listed(new, "replace");
        for attribute in new.attributes.iter().filter(|attribute| !is_marker(attribute)) {
            let (name, value) = (attribute.name(), attribute.value.clone());
            let Some(old_value) = old.attribute(&name) else {
                let is_required_anyway = name == "android:required" && !replaced.contains(&name);
                if !is_required_anyway {
                    old.set_attribute(&name, value);
                }
                continue;
            };
            if self.full_value(old, &name, old_value).means(&self.full_value(new, &name, &value)) {
                continue;
            }
            let higher_wins = ["manifest", "uses-sdk"].contains(&new.name.as_str()) && name != "package";
            if replaced.contains(&name) || higher_wins {
                old.set_attribute(&name, value);
            } else if name == "android:required" {
                // It is required if either says so.
                old.set_attribute(&name, true);
            } else {
                let label = label_of(new);
                let message = format!("{label} has another {name} in the app; add tools:replace=\"{name}\"");
                if self.wins(new, message) {
                    old.set_attribute(&name, value);
                }
            }
        }
    }

    /// A suggestion to end a message with, if one of `parent`'s children has nearly the name of `new`.
    fn nearest(&self, parent: &Element, new: &Element) -> String {
        // The package is left off, or all of an app's classes would be much alike.
        let name_of = |element: &Element| {
            let name = self.full_value(element, "android:name", element.attribute("android:name")?);
            name.as_str().map(|name| name.strip_prefix(&self.package).unwrap_or(name).to_owned())
        };
        let names: Vec<String> = parent.elements().filter(|old| old.name == new.name).filter_map(name_of).collect();
        help_suffix(name_of(new).and_then(|name| did_you_mean(&name, names.iter().map(String::as_str))))
    }

    fn is_match(&self, old: &Element, new: &Element) -> bool {
        if old.name != new.name {
            return false;
        }
        if SINGLE.contains(&new.name.as_str()) {
            return true;
        }
        if new.name == "intent-filter" {
            return actions_and_categories(old) == actions_and_categories(new);
        }
        let Some((key, value)) = KEYS.iter().find_map(|key| Some((key, new.attribute(key)?))) else {
            return without_markers(new).means(old);
        };
        old.attribute(key).is_some_and(|ours| self.full_value(old, key, ours).means(&self.full_value(new, key, value)))
    }

    /// An attribute's value, with the package before a class name such as `.Main`.
    fn full_value(&self, element: &Element, attribute: &str, value: &Value) -> Value {
        let is_class = CLASS_NAMES.contains(&(&element.name, attribute.trim_start_matches("android:")));
        match value.as_str() {
            Some(class) if is_class => full_class_name(&self.package, class).into(),
            _ => value.clone(),
        }
    }
}

/// `None` if `tools:node` has a word that means nothing.
fn operation_of(element: &Element) -> Option<Operation> {
    Some(match marker(element, "node") {
        None | Some("merge") => Operation::Merge,
        Some("mergeOnlyAttributes" | "merge-only-attributes") => Operation::MergeOnlyAttributes,
        Some("remove") => Operation::Remove,
        Some("removeAll") => Operation::RemoveAll,
        Some("replace") => Operation::Replace,
        Some("strict") => Operation::Strict,
        Some(_) => return None,
    })
}

fn actions_and_categories(filter: &Element) -> Vec<String> {
    let named = filter.elements().filter(|child| child.name == "action" || child.name == "category");
    let mut labels: Vec<String> = named.map(label_of).collect();
    labels.sort();
    labels
}

fn is_removal(element: &Element) -> bool {
    matches!(marker(element, "node"), Some("remove" | "removeAll"))
}

fn is_marker(attribute: &Attribute) -> bool {
    matches!(&attribute.name, AttributeName::Plain(Spelling { namespace: Some(namespace), .. }) if namespace == TOOLS)
}

/// The text of `tools:name`.
fn marker<'e>(element: &'e Element, name: &str) -> Option<&'e str> {
    element.text(&format!("{{{TOOLS}}}{name}"))
}

/// The attributes that a marker such as `tools:replace="android:label, icon"` lists.
fn listed(element: &Element, marker_name: &str) -> Vec<String> {
    let names = marker(element, marker_name).unwrap_or_default().split(',').map(str::trim).filter(|it| !it.is_empty());
    let is_complete = |name: &str| name.contains(':') || element.attribute(name).is_some();
    names.map(|name| if is_complete(name) { name.to_owned() } else { format!("android:{name}") }).collect()
}

/// Whether one of these elements of a piece would add `element` just as it is.
fn adds<'a>(mut of_piece: impl Iterator<Item = &'a Element>, element: &Element) -> bool {
    of_piece.any(|it| !is_removal(it) && without_markers(it).means(element))
}

/// The element as it goes into the app.
fn without_markers(element: &Element) -> Element {
    let mut plain = element.clone();
    plain.walk_mut(|element| {
        element.retain_elements(|child| !is_removal(child));
        element.attributes.retain(|attribute| !is_marker(attribute));
        element.declarations.retain(|declaration| declaration.uri.as_deref() != Some(TOOLS));
        element.style_index = None;
    });
    plain
}

fn fill_in_package(element: &mut Element, package: &str) {
    for attribute in &mut element.attributes {
        if let Some(text) = attribute.value.as_str().filter(|text| text.contains(APPLICATION_ID)) {
            attribute.value = text.replace(APPLICATION_ID, package).into();
            attribute.value_as_read = None;
        }
    }
}
