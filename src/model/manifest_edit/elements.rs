//! Finds, adds and removes the elements that a path names.

use super::path::{Naming, Step, USES_PERMISSION};
use super::permissions::Permission;
use crate::Diagnostic;
use crate::binary::full_class_name;
use crate::diagnostic::{did_you_mean, help_suffix};
use crate::error::{Result, bail};
use crate::model::element::{Element, Node};

/// Other tags that ask for a permission, from Android 6 on.
const USES_PERMISSION_FROM_23: [&str; 2] = ["uses-permission-sdk-23", "uses-permission-sdk-m"];

pub struct Finder {
    pub package: String,
    /// What the path's `uses-permission:NAME` stands for.
    pub permission: Option<Permission>,
    pub remarks: Vec<Diagnostic>,
}

impl Finder {
    /// Adds the elements along a path that are missing and can be added.
    pub fn add_missing(&mut self, parent: &mut Element, steps: &[Step]) {
        let Some((step, rest)) = steps.split_first() else { return };
        let is_missing = !parent.elements().any(|child| self.is_named_by(child, step));
        if is_missing && step.kind.naming == Naming::Single {
            insert(parent, Element::new(step.kind.tag));
        } else if is_missing && step.kind.naming == Naming::Free {
            let (tag, name) = (step.kind.tag, self.full_name(step));
            // Many names differ in a word, as READ_SMS and SEND_SMS do, so only a very near one is likely to be a slip.
            let near = names_in(parent, tag).filter(|other| strsim::osa_distance(other, &name) <= 2);
            let message = format!("<{tag}> `{name}` is new");
            let remark = match did_you_mean(&name, near) {
                Some(help) => Diagnostic::warning(message).with_help(help),
                None => Diagnostic::note(message),
            };
            self.remarks.push(self.permission.as_ref().and_then(Permission::doubt).unwrap_or(remark));
            insert(parent, Element::new(tag).with("android:name", name));
        }
        for child in parent.elements_mut() {
            if self.is_named_by(child, step) {
                self.add_missing(child, rest);
            }
        }
    }

    /// The elements that a path leads to. There are several if the manifest repeats itself, and none if it lacks one
    /// that could be added. It is an error if it lacks any other.
    pub fn find<'e>(&self, parent: &'e mut Element, steps: &[Step]) -> Result<Vec<&'e mut Element>> {
        let Some((step, rest)) = steps.split_first() else { return Ok(vec![parent]) };
        let must_exist = matches!(step.kind.naming, Naming::Class | Naming::Defined);
        if must_exist && !parent.elements().any(|child| self.is_named_by(child, step)) {
            let help = help_suffix(self.suggestion(parent, step));
            bail!(NotFound, "the manifest has no <{}> `{}`{help}", step.kind.tag, step.name);
        }
        let mut found = Vec::new();
        for child in parent.elements_mut().filter(|child| self.is_named_by(child, step)) {
            found.extend(self.find(child, rest)?);
        }
        Ok(found)
    }

    /// Removes the children that a step names, or warns that there is none.
    pub fn remove(&mut self, parent: &mut Element, step: &Step) -> Result<()> {
        let Step { kind, name } = *step;
        let full_name = self.full_name(step);
        let is_its_alias = |child: &&Element| {
            let target = child.text("android:targetActivity");
            kind.tag == "activity" && target.is_some_and(|target| full_class_name(&self.package, target) == full_name)
        };
        if let Some(alias) = parent.elements().find(is_its_alias) {
            let alias = alias.text("android:name").unwrap_or_default();
            bail!(
                InvalidArgument,
                "Android would refuse the app, since activity-alias:{alias} leads to it; remove that first"
            );
        }
        let count = parent.children.len();
        parent.retain_elements(|child| {
            let asks_for_it = kind.tag == USES_PERMISSION
                && (child.name == USES_PERMISSION || USES_PERMISSION_FROM_23.contains(&child.name.as_str()))
                && child.text("android:name").is_some_and(|actual| actual == name || actual == full_name);
            !self.is_named_by(child, step) && !asks_for_it
        });
        if parent.children.len() == count {
            let message = format!("there is no <{}> `{name}` to remove", kind.tag);
            self.remarks.push(Diagnostic::warning(message).with_help(self.suggestion(parent, step)));
        }
        Ok(())
    }

    fn is_named_by(&self, element: &Element, step: &Step) -> bool {
        let has_name = |actual: &str| self.in_full(step.kind.naming, actual) == self.full_name(step);
        element.name == step.kind.tag
            && (step.kind.naming == Naming::Single || element.text("android:name").is_some_and(has_name))
    }

    /// The name that a step stands for.
    fn full_name(&self, step: &Step) -> String {
        match &self.permission {
            Some(permission) if step.kind.tag == USES_PERMISSION => permission.full_name.clone(),
            _ => self.in_full(step.kind.naming, step.name),
        }
    }

    /// A name as Android reads it: `.Main` is a class of the app's package.
    fn in_full(&self, naming: Naming, name: &str) -> String {
        match naming {
            Naming::Class | Naming::Defined => full_class_name(&self.package, name),
            Naming::Single | Naming::Free => name.to_owned(),
        }
    }

    fn suggestion(&self, parent: &Element, step: &Step) -> Option<String> {
        let Step { kind, name } = *step;
        if kind.naming == Naming::Defined && name.starts_with("android.") {
            return Some(format!("to ask for a permission, write {USES_PERMISSION}:{name}"));
        }
        let full_name = self.full_name(step);
        let is_same_class = |child: &&Element| {
            child.text("android:name").is_some_and(|other| full_class_name(&self.package, other) == full_name)
        };
        if let Some(other) = parent.elements().find(is_same_class) {
            return Some(format!("did you mean `{}:{name}`?", other.name));
        }
        // The last word is what people remember, and what they misspell.
        let last_word = |name: &str| name.rsplit('.').next().unwrap_or_default().to_owned();
        let is_alike = |other: &&str| did_you_mean(&last_word(name), [last_word(other)]).is_some();
        let distance = |other: &&str| strsim::osa_distance(&self.in_full(kind.naming, other), &full_name);
        let nearest = names_in(parent, kind.tag).filter(is_alike).min_by_key(distance)?;
        Some(format!("did you mean `{nearest}`?"))
    }
}

fn names_in<'e>(parent: &'e Element, tag: &'e str) -> impl Iterator<Item = &'e str> {
    parent.elements().filter(move |child| child.name == tag).filter_map(|child| child.text("android:name"))
}

/// Puts an element after the others with its tag. The first of a tag goes before `<application>`, which Android reads by
/// what it has seen of `<uses-sdk>`.
fn insert(parent: &mut Element, child: Element) {
    let has_tag = |node: &Node, tag: &str| matches!(node, Node::Element(element) if element.name == tag);
    let after_its_like = parent.children.iter().rposition(|node| has_tag(node, &child.name)).map(|at| at + 1);
    let before_application = parent.children.iter().position(|node| has_tag(node, "application"));
    let at = after_its_like.or(before_application).unwrap_or(parent.children.len());
    parent.children.insert(at, Node::Element(child));
}
