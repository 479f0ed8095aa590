//! Images where a colour, a text or a number belongs, and plain images where a nine-patch was.

use std::collections::BTreeSet;

use super::fault::{Fault, Identity};
use super::subject::{ResourceValues, Role, Subject, Use, is_image};
use super::types::{MAX_ALIASES, is_typed};
use crate::apk::Entry;
use crate::binary::table::Body;
use crate::binary::{ResId, nine_patch};
use crate::symbols::{ResourceType, Symbols};

/// Android's attributes that take no drawable. Their formats don't tell: `textColor` has those of `background`.
const COLOR_ATTRIBUTES: [&str; 6] = ["backgroundTint", "color", "textColor", "textColorHint", "textColorLink", "tint"];
const TEXT_ATTRIBUTES: [&str; 5] = ["hint", "label", "summary", "text", "title"];

#[derive(Clone, Copy, PartialEq)]
enum Form {
    NinePatch,
    Plain,
    Xml,
}

impl Form {
    /// A vendor's format has nine-patches too, such as `.9.qmg`.
    fn of(file: &Entry) -> Self {
        match file.name.rsplit_once('.') {
            Some((_, "xml")) => Self::Xml,
            Some((stem, _)) if stem.ends_with(".9") => Self::NinePatch,
            _ => Self::Plain,
        }
    }
}

/// The drawables that have a nine-patch, and no plain image.
pub fn nine_patch_ids(subject: &Subject) -> BTreeSet<ResId> {
    let has = |resource: &ResourceValues, form: Form| {
        let mut files = resource.values.iter().filter_map(|value| subject.file_of(resource, value.body));
        files.any(|file| Form::of(file) == form)
    };
    let images = subject.resources.iter().filter(|(_, resource)| is_image(resource.resource_type));
    images.filter(|(_, it)| has(it, Form::NinePatch) && !has(it, Form::Plain)).map(|(&id, _)| id).collect()
}

pub fn lost_nine_patches(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for &id in subject.baseline.iter().flat_map(|baseline| &baseline.nine_patches) {
        let Some(resource) = subject.resources.get(&id).filter(|it| is_image(it.resource_type)) else { continue };
        for value in &resource.values {
            if let Some(file) = subject.file_of(resource, value.body)
                && subject.edited_entries.is_some_and(|edited| edited.contains(&file.name))
                && let Some(plain) = as_plain_image(subject, file)
            {
                faults.push(Fault {
                    identity: Identity::of_value(id, value.config, "plain image"),
                    message: format!("{} is {plain}, and it was a nine-patch", subject.place(id, value.config)),
                    effect: "the whole image is stretched, and its view loses its padding",
                    fix: "draw the one-pixel border, and end the file's name in .9.png",
                    file: Some(file.name.clone()),
                    ..Fault::default()
                });
            }
        }
    }
    faults
}

/// What to call a file that has no stretch regions. `None` if it has some, or is XML.
fn as_plain_image(subject: &Subject, file: &Entry) -> Option<&'static str> {
    let is_unmarked = || file.read(subject.apk.limits()).is_ok_and(|png| nine_patch::is_unmarked(&png));
    match Form::of(file) {
        Form::Plain => Some("a plain image"),
        Form::NinePatch if is_unmarked() => Some("an image whose border marks nothing to stretch"),
        _ => None,
    }
}

pub fn misplaced(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (place, target) in subject.references().filter(|(place, _)| place.value.kind.is_reference()) {
        if let Some(wanted) = wanted_at(subject, place)
            && leads_to_image(subject, target, wanted)
        {
            let (at, name) = (subject.place_of(place), subject.name(target));
            let article = if wanted == ResourceType::Integer { "an" } else { "a" };
            faults.push(Fault {
                message: format!("{at} refers to the image {name} where {article} {wanted} belongs"),
                effect: "loading it as that type throws, or gives the image's path as text",
                fix: "refer to a resource of that type",
                ..Fault::at(place, wanted)
            });
        }
    }
    faults
}

/// The type that a place calls for, if that is one which no image can stand in for.
fn wanted_at(subject: &Subject, place: &Use) -> Option<ResourceType> {
    match place.role {
        Role::Value => subject.type_of_holder(place).filter(|&it| is_typed(it) || it == ResourceType::String),
        Role::Attribute(id) => match &*Symbols::android().by_id(id)?.name {
            name if COLOR_ATTRIBUTES.contains(&name) => Some(ResourceType::Color),
            name if TEXT_ATTRIBUTES.contains(&name) => Some(ResourceType::String),
            _ => None,
        },
        Role::Parent => None,
    }
}

/// Goes by each resource's first value. A drawable may be a plain colour, or a colour list in the wrong folder.
fn leads_to_image(subject: &Subject, mut id: ResId, wanted: ResourceType) -> bool {
    for _ in 0..MAX_ALIASES {
        let Some(resource) = subject.resources.get(&id) else {
            // Only the type is known of Android's own.
            let is_drawable = Symbols::android().by_id(id).is_some_and(|symbol| is_image(symbol.resource_type));
            return is_drawable && wanted != ResourceType::Color;
        };
        // An alias of another type is reported itself.
        if !is_image(resource.resource_type) {
            return false;
        }
        let body = resource.values[0].body;
        if let Some(file) = subject.file_of(resource, body) {
            return wanted != ResourceType::Color || !may_be_color_list(subject, file);
        }
        let Body::Value(value) = body else { return false };
        let Some(next) = value.target() else { return false };
        id = next;
    }
    false
}

fn may_be_color_list(subject: &Subject, file: &Entry) -> bool {
    if Form::of(file) != Form::Xml {
        return false;
    }
    // A file that can't be read has a warning of its own.
    let Ok(Some(xml)) = subject.apk.xml_in(file) else { return true };
    let root = xml.elements().next().map(|(_, root)| xml.strings.text(root.name));
    matches!(root, Some("selector" | "gradient"))
}
