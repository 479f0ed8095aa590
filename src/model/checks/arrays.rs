//! Translated arrays that have another length than the original.

use super::fault::{Fault, Identity};
use super::subject::{Subject, Translation};
use crate::binary::table::Body;
use crate::diagnostic::counted;
use crate::symbols::ResourceType;

pub fn check(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (&id, resource) in subject.resources_of(ResourceType::Array) {
        for Translation { value, original } in subject.translations_of(id, resource) {
            let (Body::Bag(ours), Body::Bag(theirs)) = (value.body, original.body) else { continue };
            let (length, expected) = (ours.items.len(), theirs.items.len());
            // An empty original is a list for each locale to fill in.
            if length == expected || expected == 0 {
                continue;
            }
            let is_short = length < expected;
            let difference = format!("{} {}", length.abs_diff(expected), if is_short { "fewer" } else { "more" });
            let place = subject.place(id, value.config);
            faults.push(Fault {
                identity: Identity::of_value(id, value.config, difference),
                message: format!("{place} has {}, and the original has {expected}", counted(length, "item")),
                effect: if is_short {
                    "in that language, code that takes an item by its position throws ArrayIndexOutOfBoundsException"
                } else {
                    "in that language, the items no longer match those of an array that goes with this one"
                },
                may_crash: is_short,
                fix: "give the translation the same items as the original, or remove it",
                ..Fault::default()
            });
        }
    }
    faults
}
