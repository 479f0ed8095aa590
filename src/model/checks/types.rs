//! Values of another type than the code that loads them expects, and references to the wrong type of resource.

use std::collections::BTreeMap;

use super::fault::{Fault, Identity};
use super::images;
use super::subject::{ConfigValue, ResourceValues, Role, Subject};
use crate::binary::table::Body;
use crate::binary::{ResId, Value, ValueType};
use crate::symbols::{Formats, ResourceType, Symbols};

/// Android gives up on a chain of references at this length.
pub const MAX_ALIASES: usize = 20;

/// `getInteger`, `getBoolean` and `getColor` take any of these.
const INTEGERS: Formats = Formats(Formats::INTEGER.0 | Formats::BOOLEAN.0 | Formats::COLOR.0);

/// A window's size, for one, is a dimension on some screens and a fraction on others, and its code asks which.
const SIZES: Formats = Formats(Formats::DIMENSION.0 | Formats::FRACTION.0);

/// Whether code loads this type with a method that throws on a value of another format.
pub fn is_typed(resource_type: ResourceType) -> bool {
    use ResourceType::{Bool, Color, Dimen, Fraction, Integer};
    matches!(resource_type, Bool | Color | Dimen | Fraction | Integer)
}

/// A single value that is no reference and no file.
#[derive(Clone, Copy)]
pub struct Literal {
    pub format: Formats,
    pub value: Value,
}

impl Literal {
    /// What a value is, or leads to by way of the first value of each of the APK's own resources.
    pub fn of(subject: &Subject, mut value: Value) -> Option<Self> {
        for _ in 0..MAX_ALIASES {
            if !value.kind.is_reference() {
                let format = Formats::of(value.kind);
                let is_literal = format != Formats::REFERENCE && format != Formats::NONE;
                return is_literal.then_some(Self { format, value });
            }
            let target = subject.resources.get(&value.target()?)?;
            value = single_value(target, &target.values[0])?;
        }
        None
    }

    /// Whether it is `match_parent` or `wrap_content`, which stand in for a dimension.
    fn is_layout_keyword(self) -> bool {
        self.format == Formats::INTEGER && matches!(self.value.data as i32, -2 | -1)
    }
}

/// `None` for a bag, an id, and what may be a file.
fn single_value(resource: &ResourceValues, value: &ConfigValue) -> Option<Value> {
    let Body::Value(value) = value.body else { return None };
    let resource_type = resource.resource_type;
    let may_be_file = value.as_string().is_some() && (resource_type.has_folders() || !resource_type.is_standard());
    if may_be_file || resource_type == ResourceType::Id { None } else { Some(*value) }
}

fn literal_of(subject: &Subject, resource: &ResourceValues, value: &ConfigValue) -> Option<Literal> {
    Literal::of(subject, single_value(resource, value)?)
}

/// The formats that each resource has, for the types where that matters.
pub fn formats_by_id(subject: &Subject) -> BTreeMap<ResId, Formats> {
    let formats = |resource: &ResourceValues| {
        let literals = resource.values.iter().filter_map(|value| literal_of(subject, resource, value));
        literals.fold(Formats::NONE, |formats, literal| formats | literal.format)
    };
    let typed = subject.resources.iter().filter(|(_, resource)| is_typed(resource.resource_type));
    typed.map(|(&id, resource)| (id, formats(resource))).filter(|(_, formats)| *formats != Formats::NONE).collect()
}

/// `a dimension`, `an integer`.
pub fn noun(formats: Formats) -> String {
    let names = formats.to_string().replace('|', " or ");
    format!("{} {names}", if names.starts_with(['i', 'e']) { "an" } else { "a" })
}

/// A value is held against what its resource was before the edit or, failing that, against its default value.
pub fn mismatches(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (&id, resource) in subject.resources.iter().filter(|(_, resource)| is_typed(resource.resource_type)) {
        let before = subject.baseline.and_then(|baseline| baseline.formats.get(&id));
        let default = resource.values.iter().find(|value| value.config.is_default()).unwrap_or(&resource.values[0]);
        let usual = literal_of(subject, resource, default);
        for value in &resource.values {
            let Some(literal) = literal_of(subject, resource, value) else { continue };
            let contrast = match (before, usual) {
                (Some(&before), _) if !is_loaded_alike(literal.format, before) => format!("it was {}", noun(before)),
                (None, Some(usual)) if !go_together(literal, usual) => {
                    format!("its {} value is {}", default.config, noun(usual.format))
                }
                _ => continue,
            };
            faults.push(Fault {
                identity: Identity::of_value(id, value.config, literal.format),
                message: format!("{} is {}, and {contrast}", subject.place(id, value.config), noun(literal.format)),
                effect: "code that loads it as the other type throws Resources.NotFoundException",
                fix: "give it a value of the same type; a dimension needs a unit, as in 48dp",
                consequence_of: single_value(resource, value).and_then(Value::target),
                ..Fault::default()
            });
        }
    }
    faults.extend(images::lost_nine_patches(subject));
    faults
}

/// A resource that was never anything but `@null` is a placeholder, which the app's code expects.
pub fn null_values(subject: &Subject) -> Vec<Fault> {
    let is_null = |value: Value| value.kind == ValueType::NULL || value.kind.is_reference() && value.target().is_none();
    let mut faults = Vec::new();
    for (&id, resource) in subject.resources.iter().filter(|(_, resource)| is_typed(resource.resource_type)) {
        for value in resource.values.iter().filter(|value| single_value(resource, value).is_some_and(is_null)) {
            let before = subject.baseline.and_then(|baseline| baseline.formats.get(&id));
            let other = resource.values.iter().find_map(|other| Some((other, literal_of(subject, resource, other)?)));
            let contrast = match (before, other) {
                (Some(&before), _) => format!("it was {}", noun(before)),
                (None, Some((other, literal))) => format!("its {} value is {}", other.config, noun(literal.format)),
                (None, None) => continue,
            };
            faults.push(Fault {
                identity: Identity::of_value(id, value.config, ""),
                message: format!("{} is null, and {contrast}", subject.place(id, value.config)),
                effect: "code that loads it throws Resources.NotFoundException, and an attribute set to it has no value",
                fix: "give it a value, such as 0dp for no size or #00000000 for no colour",
                ..Fault::default()
            });
        }
    }
    faults
}

/// Whether the method that loads `formats` takes `format` too.
pub fn is_loaded_alike(format: Formats, formats: Formats) -> bool {
    formats.allows(format) || INTEGERS.allows(format) && INTEGERS.allows(formats)
}

/// Whether one resource may well have both.
fn go_together(a: Literal, b: Literal) -> bool {
    let is_size = |literal: Literal| SIZES.allows(literal.format) || literal.is_layout_keyword();
    is_loaded_alike(a.format, b.format) || is_size(a) && is_size(b)
}

pub fn wrong_parents(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (place, parent) in subject.references().filter(|(place, _)| place.role == Role::Parent) {
        let own_type = subject.resources.get(&parent).map(|resource| resource.resource_type);
        let parent_type = own_type.or_else(|| Some(Symbols::android().by_id(parent)?.resource_type));
        // An obfuscated table may call its styles anything.
        if parent_type.is_some_and(|it| it != ResourceType::Style && it.is_standard()) {
            faults.push(Fault {
                message: format!(
                    "the parent of {} is {}, which is no style",
                    subject.place_of(place),
                    subject.name(parent)
                ),
                effect: "the style inherits no items, or can't be loaded at all",
                fix: "name a style as its parent",
                ..Fault::at(place, "")
            });
        }
    }
    faults
}

pub fn wrong_references(subject: &Subject) -> Vec<Fault> {
    use ResourceType::{Array, Bool, Dimen, Drawable, Fraction, Integer, Layout, Mipmap, Plurals, Style, Xml};
    let mut faults = Vec::new();
    for (place, target) in subject.references().filter(|(place, _)| place.value.kind.is_reference()) {
        let holder_type = subject.type_of_holder(place);
        let wanted = match place.role {
            Role::Value => holder_type,
            // An app's own XML may mean anything by `style`.
            Role::Attribute(ResId::NONE) if holder_type != Some(Layout) => None,
            _ => place.wanted,
        };
        let Some(wanted @ (Style | Layout | Drawable | Mipmap)) = wanted else { continue };
        // A resource of any type may be an alias, and Android goes by where that leads.
        let found = match subject.resources.get(&target) {
            Some(resource) if matches!(resource.values[0].body, Body::Value(value) if value.target().is_some()) => None,
            Some(resource) => Some(resource.resource_type),
            None => Symbols::android().by_id(target).map(|symbol| symbol.resource_type),
        };
        let Some(found) = found.filter(|found| found.is_standard()) else { continue };
        let is_wrong = match wanted {
            Style => found != Style,
            Layout => !matches!(found, Layout | Xml),
            _ => matches!(
                found,
                Array | Bool | Dimen | Fraction | Integer | Layout | Plurals | ResourceType::String | Style
            ),
        };
        if is_wrong {
            faults.push(Fault {
                message: format!(
                    "{} refers to {} where a {wanted} belongs",
                    subject.place_of(place),
                    subject.name(target)
                ),
                effect: "loading it throws, or the style has no effect",
                fix: "refer to a resource of that type",
                ..Fault::at(place, wanted)
            });
        }
    }
    faults.extend(images::misplaced(subject));
    faults
}
