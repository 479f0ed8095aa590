//! Plurals that lack an item, and styles that have one twice.

use foldhash::HashMap;

use super::fault::{Fault, Identity};
use super::subject::Subject;
use crate::binary::table::{BagItem, Body};
use crate::symbols::ResourceType;

/// In these languages `one`, `few` and `many` cover every whole number.
const OTHER_ONLY_FOR_FRACTIONS: [&str; 4] = ["be", "pl", "ru", "uk"];

pub fn missing_quantities(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (&id, resource) in subject.resources_of(ResourceType::Plurals) {
        for value in &resource.values {
            let Body::Bag(bag) = value.body else { continue };
            let has = |quantity: &str| bag.items.iter().any(|item| BagItem::QUANTITIES.contains(&(quantity, item.key)));
            let is_covered = || {
                OTHER_ONLY_FOR_FRACTIONS.contains(&value.config.language().as_str())
                    && ["one", "few", "many"].into_iter().all(has)
            };
            if !has("other") && !is_covered() {
                faults.push(Fault {
                    identity: Identity::of_value(id, value.config, ""),
                    message: format!("{} has no item for `other`", subject.place(id, value.config)),
                    effect: "for a number that has no item, getQuantityString throws Resources.NotFoundException",
                    may_crash: true,
                    fix: "add <item quantity=\"other\">, since Android takes no item from another language",
                    ..Fault::default()
                });
            }
        }
    }
    faults
}

pub fn repeated_items(subject: &Subject) -> Vec<Fault> {
    let (mut faults, mut seen) = (Vec::new(), HashMap::default());
    let text = |value| subject.table.strings.text_of(value);
    for (&id, resource) in subject.resources_of(ResourceType::Style) {
        for value in &resource.values {
            let Body::Bag(bag) = value.body else { continue };
            seen.clear();
            for item in &bag.items {
                let Some(earlier) = seen.insert(item.key, item.value) else { continue };
                // A pool may hold one text twice.
                if earlier == item.value || text(earlier).is_some() && text(earlier) == text(item.value) {
                    continue;
                }
                let (place, name) = (subject.place(id, value.config), subject.name(item.key));
                faults.push(Fault {
                    identity: Identity {
                        resources: vec![id],
                        config: Some(value.config.clone()),
                        detail: name.clone(),
                    },
                    message: format!("{place} gives two values to {name}"),
                    effect: "only one of them counts, and it need not be the later",
                    fix: "keep one of the items",
                    ..Fault::default()
                });
            }
        }
    }
    faults
}
