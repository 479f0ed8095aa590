//! XML that compiles, and that Android then passes over or refuses to inflate.

use super::fault::Fault;
use super::subject::{Subject, is_image};
use crate::binary::xml::{ANDROID_NAMESPACE, Element, Node, Xml};
use crate::binary::{ResId, ValueType};
use crate::symbols::{ResourceType, Symbols};

/// Android reads these with no namespace, though it also has attributes of these names.
const PLAIN_ATTRIBUTES: [&str; 2] = ["layout", "isFeatureSplit"];

/// These throw on a child that has no size. Others, such as tables and grids, may supply one.
const SIZING_PARENTS: [&str; 5] =
    ["FrameLayout", "HorizontalScrollView", "LinearLayout", "RelativeLayout", "ScrollView"];

/// Elements of a layout that are no views, or that take their size from elsewhere.
const UNSIZED: [&str; 3] = ["include", "requestFocus", "tag"];

/// Drawables that are made of `<item>`s, each of which needs a drawable.
const ITEM_LISTS: [&str; 7] =
    ["animated-selector", "animation-list", "layer-list", "level-list", "ripple", "selector", "transition"];

/// Drawables that wrap another.
const WRAPPERS: [&str; 5] = ["animated-rotate", "clip", "inset", "rotate", "scale"];

/// A mistake in an XML file. Whether it matters depends on the file's type.
pub(super) enum Flaw {
    /// The prefix `android` stands for this other URI.
    WrongNamespace(String),
    /// One of Android's attributes has no prefix.
    NoPrefix { tag: String, name: String },
    /// `style` has this text, and no reference.
    StyleAsText { tag: String, text: String },
    /// This attribute stands after the end of its tag, and so became text.
    OutsideTag(String),
    /// A view lacks this attribute.
    ViewLacks { tag: String, name: &'static str },
    /// A drawable lacks this attribute.
    DrawableLacks { tag: String, name: &'static str },
}

pub(super) fn flaws_of(xml: &Xml) -> Vec<Flaw> {
    let (mut flaws, mut open) = (Vec::new(), Vec::new());
    let is_color_list = is_color_list(xml);
    for (index, node) in xml.nodes.iter().enumerate() {
        match node {
            Node::Start(element) => {
                let tag = xml.strings.text(element.name);
                let is_item = tag == "item" && open.last().is_some_and(|parent| ITEM_LISTS.contains(parent));
                if (is_item && !is_color_list || WRAPPERS.contains(&tag))
                    && !has_child(&xml.nodes[index + 1..])
                    && !has_attribute(xml, element, "drawable")
                {
                    flaws.push(Flaw::DrawableLacks { tag: tag.to_owned(), name: "drawable" });
                }
                add_unread(&mut flaws, xml, element);
                add_lacking(&mut flaws, xml, element, open.last().copied());
                open.push(xml.strings.text(element.name));
            }
            Node::End => {
                open.pop();
            }
            Node::Text { text, .. } => {
                let name = xml.strings.text(*text).split_once('=').and_then(|(left, _)| left.split_whitespace().last());
                flaws.extend(name.filter(|name| name.contains(':')).map(|name| Flaw::OutsideTag(name.to_owned())));
            }
        }
    }
    flaws
}

/// A colour list is a selector too, and apps keep some among their drawables.
fn is_color_list(xml: &Xml) -> bool {
    let has_no_drawable = |element: &Element| {
        matches!(xml.strings.text(element.name), "selector" | "item") && !has_attribute(xml, element, "drawable")
    };
    xml.elements().all(|(_, element)| has_no_drawable(element))
        && xml.elements().any(|(_, element)| has_attribute(xml, element, "color"))
}

/// `rest` has the nodes after an element's start.
fn has_child(rest: &[Node]) -> bool {
    matches!(rest.iter().find(|node| !matches!(node, Node::Text { .. })), Some(Node::Start(_)))
}

/// One that is there by name alone counts, since it is reported as unread.
fn has_attribute(xml: &Xml, element: &Element, name: &str) -> bool {
    element.attributes.iter().any(|attribute| xml.strings.text(attribute.name) == name)
        || android_attribute(name).is_some_and(|id| element.attribute(id).is_some())
}

fn add_unread(flaws: &mut Vec<Flaw>, xml: &Xml, element: &Element) {
    for declaration in &element.declarations {
        let uri = xml.text_or_empty(declaration.uri);
        if xml.text_or_empty(declaration.prefix) == "android" && uri != ANDROID_NAMESPACE {
            flaws.push(Flaw::WrongNamespace(uri.to_owned()));
        }
    }
    let tag = || xml.strings.text(element.name).to_owned();
    for attribute in element.attributes.iter().filter(|it| it.id == ResId::NONE && it.namespace.is_none()) {
        let name = xml.strings.text(attribute.name);
        if name == "style" && attribute.value.kind == ValueType::STRING {
            let text = xml.strings.text_of(attribute.value).unwrap_or_default().to_owned();
            flaws.push(Flaw::StyleAsText { tag: tag(), text });
        } else if !PLAIN_ATTRIBUTES.contains(&name) && android_attribute(name).is_some() {
            flaws.push(Flaw::NoPrefix { tag: tag(), name: name.to_owned() });
        }
    }
}

fn add_lacking(flaws: &mut Vec<Flaw>, xml: &Xml, element: &Element, parent: Option<&str>) {
    let has = |name: &str| has_attribute(xml, element, name);
    let lacking = |names: &'static [&'static str]| names.iter().copied().filter(|name| !has(name));
    let tag = xml.strings.text(element.name);
    let needed: &[_] = match tag {
        "vector" => &["width", "height", "viewportWidth", "viewportHeight"],
        "bitmap" | "nine-patch" => &["src"],
        _ => &[],
    };
    flaws.extend(lacking(needed).map(|name| Flaw::DrawableLacks { tag: tag.to_owned(), name }));

    if parent.is_some_and(|parent| SIZING_PARENTS.contains(&parent)) && !UNSIZED.contains(&tag) {
        let mut sizes = lacking(&["layout_width", "layout_height"]).peekable();
        if sizes.peek().is_some() && element.style_index == 0 && !has("style") && !has("theme") {
            flaws.extend(sizes.map(|name| Flaw::ViewLacks { tag: tag.to_owned(), name }));
        }
    }
}

fn android_attribute(name: &str) -> Option<ResId> {
    Symbols::android().by_name(ResourceType::Attr, name).map(|symbol| symbol.id)
}

pub fn ignored_attributes(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (place, flaws) in &subject.flaws {
        let file_type = subject.type_of_holder(place);
        // Apps read these files with their own code, which may ask for any name.
        let is_free_form = file_type.is_some_and(|it| it == ResourceType::Xml || !it.is_standard());
        let is_layout = file_type == Some(ResourceType::Layout);
        for flaw in flaws.iter() {
            let (problem, fix) = match flaw {
                Flaw::WrongNamespace(uri) => (
                    format!("the prefix `android` stands for `{uri}`, so its attributes are not Android's"),
                    "write xmlns:android=\"http://schemas.android.com/apk/res/android\"",
                ),
                Flaw::NoPrefix { tag, name } if !is_free_form => (
                    format!("<{tag}> has `{name}` with no prefix, which is not android:{name}"),
                    "put `android:` or the app's prefix before the name",
                ),
                Flaw::StyleAsText { tag, text } if is_layout => (
                    format!("the style of <{tag}> is the text `{text}`"),
                    "refer to the style, as in style=\"@style/Name\"",
                ),
                Flaw::OutsideTag(name) if !is_free_form => {
                    (format!("`{name}` stands outside any tag, and is only text"), "move it before its tag's `>`")
                }
                _ => continue,
            };
            faults.push(Fault {
                message: format!("{}: {problem}", subject.place_of(place)),
                effect: "Android acts as if the attribute were not there",
                fix,
                ..Fault::at(place, problem)
            });
        }
    }
    faults
}

pub fn missing_attributes(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (place, flaws) in &subject.flaws {
        let Some(file_type) = subject.type_of_holder(place) else { continue };
        for flaw in flaws.iter() {
            let (tag, name) = match flaw {
                Flaw::ViewLacks { tag, name } if file_type == ResourceType::Layout => (tag, name),
                Flaw::DrawableLacks { tag, name } if is_image(file_type) => (tag, name),
                _ => continue,
            };
            faults.push(Fault {
                message: format!("{}: <{tag}> has no android:{name}", subject.place_of(place)),
                effect: "inflating the file throws",
                fix: "add the attribute",
                ..Fault::at(place, format!("{tag} {name}"))
            });
        }
    }
    faults
}
