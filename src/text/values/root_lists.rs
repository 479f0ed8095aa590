//! What a root says of single resources in its file. Apktool's style has this in place of an annotation on each of their
//! lines, so that those lines stay as Apktool writes them.
//!
//! A list has groups with spaces between them, each a value and what it holds for: `string=first,second bag=third`.

use std::fmt::{self, Display};
use std::hash::Hash;

use indexmap::IndexMap;

use crate::Diagnostic;
use crate::binary::{ResId, parse_hex};
use crate::text::markup::EXTENSIONS;
use crate::text::source::{Element, SourceFile};

/// Values by the name of a resource.
pub struct ByName<T>(IndexMap<String, T>);

/// Values by id. Neighbours with one value are written as a run: `0x01010000-0x010100ff`.
#[derive(Debug, Clone, PartialEq)]
pub struct ById<T>(Vec<Run<T>>);

#[derive(Debug, Clone, PartialEq)]
struct Run<T> {
    first: u32,
    last: u32,
    value: T,
}

impl<T> Default for ByName<T> {
    fn default() -> Self {
        Self(IndexMap::new())
    }
}

impl<T> Default for ById<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T: Copy> ByName<T> {
    /// Reads an annotation of the root. One that is not there is an empty list.
    pub fn read(root: Element, annotation: &str, file: &SourceFile, parse: Parse<T>) -> Result<Self, Diagnostic> {
        read_annotation(root, annotation, file, |text| {
            let mut list = Self::default();
            read_groups(text, parse, |name, value| match list.0.insert(name.to_owned(), value) {
                _ if name.is_empty() => {
                    Err(Diagnostic::error("expected a name on each side of a comma, and after `=`"))
                }
                Some(_) => Err(Diagnostic::error(format!("this list has `{name}` twice"))),
                None => Ok(()),
            })?;
            Ok(list)
        })
    }

    pub fn insert(&mut self, name: &str, value: T) {
        self.0.insert(name.to_owned(), value);
    }

    pub fn get(&self, name: &str) -> Option<T> {
        self.0.get(name).copied()
    }
}

impl<T: Copy + PartialEq> ById<T> {
    /// Reads an annotation of the root. One that is not there is an empty list.
    pub fn read(root: Element, annotation: &str, file: &SourceFile, parse: Parse<T>) -> Result<Self, Diagnostic> {
        read_annotation(root, annotation, file, |text| Self::parse(text, parse))
    }

    pub fn parse(list: &str, parse: Parse<T>) -> Result<Self, Diagnostic> {
        let mut runs = Vec::new();
        read_groups(list, parse, |text, value| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            match (parse_hex(first), parse_hex(last)) {
                (Some(first), Some(last)) if first <= last => runs.push(Run { first, last, value }),
                _ => return Err(Diagnostic::error(format!("expected an id or a run of ids, found `{text}`"))),
            }
            Ok(())
        })?;
        runs.sort_by_key(|run| run.first);
        if let Some(pair) = runs.windows(2).find(|pair| pair[1].first <= pair[0].last) {
            let id = ResId::from_bits(pair[1].first);
            return Err(Diagnostic::error(format!("this list has {id} twice")));
        }
        Ok(Self(runs))
    }

    pub fn get(&self, id: ResId) -> Option<T> {
        let run = self.0.get(self.0.partition_point(|run| run.last < id.bits()))?;
        if run.first <= id.bits() { Some(run.value) } else { None }
    }
}

impl<T: PartialEq> FromIterator<(ResId, T)> for ById<T> {
    fn from_iter<I: IntoIterator<Item = (ResId, T)>>(values: I) -> Self {
        let sorted: std::collections::BTreeMap<u32, T> = values.into_iter().map(|(id, it)| (id.bits(), it)).collect();
        let mut runs: Vec<Run<T>> = Vec::new();
        for (id, value) in sorted {
            match runs.last_mut() {
                Some(run) if run.last + 1 == id && run.value == value => run.last = id,
                _ => runs.push(Run { first: id, last: id, value }),
            }
        }
        Self(runs)
    }
}

impl<T: Display + Hash + Eq> Display for ByName<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_groups(f, self.0.iter().map(|(name, value)| (name.clone(), value)))
    }
}

impl<T: Display + Hash + Eq> Display for ById<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |&Run { first, last, .. }: &Run<T>| {
            if first == last { format!("{first:#010x}") } else { format!("{first:#010x}-{last:#010x}") }
        };
        write_groups(f, self.0.iter().map(|run| (text(run), &run.value)))
    }
}

/// ` arscribe:annotation="list"`, or nothing for an empty list.
pub fn as_attribute(annotation: &str, list: &impl Display) -> String {
    let text = list.to_string();
    if text.is_empty() { text } else { format!(" arscribe:{annotation}=\"{text}\"") }
}

/// Reads the value of a group.
type Parse<T> = fn(&str) -> Result<T, Diagnostic>;

/// A warning for each name in one of the root's lists that is not among the `defined`.
pub fn undefined_names<'a>(
    root: Element,
    annotation: &str,
    file: &SourceFile,
    defined: impl Iterator<Item = &'a str>,
) -> Vec<Diagnostic> {
    let Some(attribute) = root.attribute_in(EXTENSIONS, annotation) else { return Vec::new() };
    // A list that can't be read is reported where its values are needed.
    let list = ByName::read(root, annotation, file, |_| Ok(())).unwrap_or_default();
    let defined: foldhash::HashSet<&str> = defined.collect();
    let undefined = list.0.keys().filter(|name| !defined.contains(name.as_str()));
    let message = |name| format!("`arscribe:{annotation}` lists `{name}`, which this file does not define");
    undefined.map(|name| file.warning(attribute.value_span(), message(name))).collect()
}

fn read_annotation<List: Default>(
    root: Element,
    annotation: &str,
    file: &SourceFile,
    parse: impl FnOnce(&str) -> Result<List, Diagnostic>,
) -> Result<List, Diagnostic> {
    let Some(attribute) = root.attribute_in(EXTENSIONS, annotation) else { return Ok(List::default()) };
    parse(attribute.value()).map_err(|fault| file.place(fault, attribute.value_span()))
}

fn read_groups<T: Copy>(
    list: &str,
    parse: Parse<T>,
    mut add: impl FnMut(&str, T) -> Result<(), Diagnostic>,
) -> Result<(), Diagnostic> {
    list.split_ascii_whitespace().try_for_each(|group| {
        let Some((value, members)) = group.split_once('=') else {
            return Err(Diagnostic::error(format!("expected `value=first,second`, found `{group}`")));
        };
        let value = parse(value)?;
        members.split(',').try_for_each(|member| add(member, value))
    })
}

fn write_groups<T: Display + Hash + Eq>(
    f: &mut fmt::Formatter<'_>,
    members: impl Iterator<Item = (String, T)>,
) -> fmt::Result {
    let mut groups: IndexMap<T, Vec<String>> = IndexMap::new();
    for (member, value) in members {
        groups.entry(value).or_default().push(member);
    }
    let groups: Vec<String> = groups.iter().map(|(value, members)| format!("{value}={}", members.join(","))).collect();
    f.write_str(&groups.join(" "))
}
