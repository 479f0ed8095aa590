//! Values that their attribute doesn't take, in styles and XML files.

use foldhash::HashMap;

use super::api_levels::PublicIds;
use super::fault::Fault;
use super::subject::{Role, Subject};
use super::types::{Literal, is_loaded_alike, noun};
use crate::binary::ResId;
use crate::binary::table::{BagItem, Body};
use crate::symbols::{Formats, ResourceType, Symbols};

/// The `min` of each of Android's public attributes that has one. None has a `max`.
#[rustfmt::skip]
const ANDROID_MINIMUMS: [(&str, i32); 15] = [
    ("animationDuration", 0), ("numColumns", 0), ("baselineAlignedChildIndex", 0), ("indeterminateDuration", 1),
    ("maxLines", 0), ("lines", 0), ("minLines", 0), ("maxEms", 0), ("ems", 0), ("minEms", 0), ("maxLength", 0),
    ("completionThreshold", 1), ("flipInterval", 0), ("layout_rowSpan", 1), ("layout_columnSpan", 1),
];

/// Enums and flags are compiled to integers.
const NAMED_INTEGERS: Formats = Formats(Formats::ENUM.0 | Formats::FLAGS.0);

/// `TypedArray` converts a value to a string, an integer, a boolean or a float, and never to or from one of these.
const UNCONVERTED: Formats = Formats(Formats::DIMENSION.0 | Formats::FRACTION.0 | Formats::COLOR.0);

/// What an attribute takes.
struct Definition {
    formats: Formats,
    min: Option<i32>,
    max: Option<i32>,
    /// The values of its enum or flags, which its bounds don't apply to.
    members: Vec<u32>,
}

pub fn check(subject: &Subject) -> Vec<Fault> {
    let public_ids = PublicIds::of(subject);
    let (mut definitions, mut faults) = (HashMap::default(), Vec::new());
    for place in &subject.uses {
        let Role::Attribute(attribute) = place.role else { continue };
        let Some(literal) = Literal::of(subject, place.value) else { continue };
        let definition =
            definitions.entry(attribute).or_insert_with(|| Definition::of(subject, &public_ids, attribute));
        let target = place.value.target();
        let Some(objection) = definition.as_ref().and_then(|it| it.objection(literal, target.is_some())) else {
            continue;
        };
        let name = subject.name(attribute);
        let through = target.map(|target| format!(" ({})", subject.name(target))).unwrap_or_default();
        let Objection { given, wanted, effect } = objection;
        faults.push(Fault {
            message: format!("{} gives {given}{through} to {name}, which takes {wanted}", subject.place_of(place)),
            effect,
            fix: "give the attribute a value that it takes",
            consequence_of: target,
            ..Fault::at(place, format!("{name} {}", literal.format))
        });
    }
    faults
}

/// Why an attribute doesn't take a value.
struct Objection {
    given: String,
    wanted: String,
    effect: &'static str,
}

impl Definition {
    /// `None` unless it is the APK's own or public in Android.
    fn of(subject: &Subject, public_ids: &PublicIds, attribute: ResId) -> Option<Self> {
        let Some(resource) = subject.resources.get(&attribute) else {
            // A ROM's private attribute may have the id of a later public one, whose formats say nothing of it.
            public_ids.level_of(attribute)?;
            let symbol = Symbols::android().by_id(attribute)?;
            let attr = symbol.attr.as_ref()?;
            let min = ANDROID_MINIMUMS.iter().find(|(name, _)| *name == symbol.name).map(|(_, min)| *min);
            let members = attr.members.iter().map(|member| member.value).collect();
            return Some(Self { formats: attr.formats, min, max: None, members });
        };
        let (ResourceType::Attr, Body::Bag(bag)) = (resource.resource_type, resource.values[0].body) else {
            return None;
        };
        let setting = |key| bag.items.iter().find(|item| item.key == key).map(|item| item.value.data);
        let members = bag.items.iter().filter(|item| item.key.type_id() != 0);
        Some(Self {
            formats: Formats(setting(BagItem::FORMATS)?),
            min: setting(BagItem::MIN).map(u32::cast_signed),
            max: setting(BagItem::MAX).map(u32::cast_signed),
            members: members.map(|item| item.value.data).collect(),
        })
    }

    fn objection(&self, literal: Literal, is_referred_to: bool) -> Option<Objection> {
        if !self.takes(literal.format, is_referred_to) {
            return Some(Objection {
                given: noun(literal.format),
                wanted: noun(self.formats),
                effect: "reading the attribute throws, or gives another value than was meant",
            });
        }
        if literal.format != Formats::INTEGER || self.members.contains(&literal.value.data) {
            return None;
        }
        let number = literal.value.data.cast_signed();
        let wanted = match (self.min, self.max) {
            (Some(min), _) if number < min => format!("at least {min}"),
            (_, Some(max)) if number > max => format!("at most {max}"),
            _ => return None,
        };
        Some(Objection {
            given: number.to_string(),
            wanted,
            effect: "the code that reads it is not made for that value",
        })
    }

    fn takes(&self, format: Formats, is_referred_to: bool) -> bool {
        let mut formats = self.formats.without(Formats::REFERENCE | NAMED_INTEGERS);
        if self.formats.allows(NAMED_INTEGERS) {
            formats = formats | Formats::INTEGER;
        }
        if !is_referred_to {
            return formats.allows(format);
        }
        // Compilers let any attribute refer to anything, and apps rely on that. Only what can't be converted is wrong.
        if formats == Formats::NONE || formats.allows(Formats::STRING) || is_loaded_alike(format, formats) {
            return true;
        }
        !UNCONVERTED.allows(format) && !UNCONVERTED.allows(formats)
    }
}
