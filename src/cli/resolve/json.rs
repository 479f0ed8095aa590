//! The report for scripts.

use std::io::Write;

use serde::Serialize;

use crate::ResId;
use crate::cli::console::write_json;
use crate::error::Result;
use crate::runtime::{Bag, Entry, Span, Theme, Value, Verdict};
use crate::tools::resolve::{Answer, Fate, Names};

#[derive(Serialize)]
struct Line<'a> {
    #[serde(flatten)]
    resource: ResourceObject<'a>,
    resolved: Option<ResourceObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    candidates: Vec<Candidate<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    other_versions: Vec<OtherVersions<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    overlays: Vec<Overlay<'a>>,
}

#[derive(Serialize)]
struct OtherVersions<'a> {
    first: u16,
    last: Option<u16>,
    value: Option<Placed<'a>>,
}

#[derive(Serialize)]
struct Overlay<'a> {
    apk: String,
    package: &'a str,
    rank: &'a str,
    outcome: Fate,
    #[serde(skip_serializing_if = "str::is_empty")]
    reason: &'a str,
}

#[derive(Serialize)]
struct ResourceObject<'a> {
    id: String,
    name: Option<String>,
    #[serde(flatten)]
    value: Option<Placed<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    parents: Option<Vec<String>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    items: Option<Vec<Item<'a>>>,
}

/// A value and where it is defined.
#[derive(Serialize)]
struct Placed<'a> {
    config: String,
    #[serde(flatten)]
    value: Typed<'a>,
    apk: String,
    package: String,
    cookie: usize,
}

#[derive(Serialize)]
struct Typed<'a> {
    r#type: u8,
    data: u32,
    #[serde(skip_serializing_if = "Option::is_none")]
    string: Option<&'a str>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    spans: &'a [Span],
}

#[derive(Serialize)]
struct Item<'a> {
    key: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(flatten)]
    value: Typed<'a>,
    source: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    resolved: Option<ResourceObject<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    error: Option<String>,
}

#[derive(Serialize)]
struct Candidate<'a> {
    #[serde(flatten)]
    value: Placed<'a>,
    chosen: bool,
    reason: String,
}

pub fn write(out: &mut dyn Write, answer: &Answer, names: &Names, theme: Option<&Theme>) -> Result<()> {
    let mut first = resource(answer.id, answer.chain.first(), names);
    let mut resolved = answer.end().map(|end| resource(end.id, Some(end), names));
    let holder = if answer.chain.len() == 1 { Some(&mut first) } else { resolved.as_mut() };
    if let Some((holder, bag)) = holder.zip(answer.bag.as_ref()) {
        holder.parents = Some(bag.ancestors.iter().map(ResId::to_string).collect());
        holder.items = Some(items(bag, names, theme));
    }
    let candidates = answer.candidates.iter().map(|candidate| Candidate {
        value: placed(&candidate.entry, names),
        chosen: candidate.verdict == Verdict::Chosen,
        reason: candidate.verdict.to_string(),
    });
    let error = answer.fault.as_ref().map(|fault| names.message(fault));
    let other_versions = answer.other_choices.iter().map(|other| OtherVersions {
        first: other.first,
        last: other.last,
        value: other.entry.map(|entry| placed(&entry, names)),
    });
    let overlays = answer.overlays.iter().map(|overlay| Overlay {
        apk: overlay.path.display().to_string(),
        package: overlay.package,
        rank: overlay.rank,
        outcome: overlay.fate,
        reason: &overlay.reason,
    });
    write_json(
        out,
        &Line {
            resource: first,
            resolved,
            error,
            candidates: candidates.collect(),
            other_versions: other_versions.collect(),
            overlays: overlays.collect(),
        },
    )
}

fn items<'a>(bag: &Bag<'a>, names: &Names<'a>, theme: Option<&Theme<'a>>) -> Vec<Item<'a>> {
    let items = bag.items.iter().map(|item| {
        let end = names.assets.follow(item.value, theme).last().transpose();
        Item {
            key: item.key.to_string(),
            name: names.of(item.key).map(|name| name.to_string()),
            value: typed(item.value),
            source: item.source.to_string(),
            error: end.as_ref().err().map(|fault| names.message(fault)),
            resolved: end.ok().flatten().map(|end| resource(end.id, Some(&end), names)),
        }
    });
    items.collect()
}

fn resource<'a>(id: ResId, entry: Option<&Entry<'a>>, names: &Names) -> ResourceObject<'a> {
    let (name, value) = (names.of(id).map(|name| name.to_string()), entry.map(|entry| placed(entry, names)));
    ResourceObject { id: id.to_string(), name, value, parents: None, items: None }
}

fn placed<'a>(entry: &Entry<'a>, names: &Names) -> Placed<'a> {
    let apk = entry.value.cookie;
    Placed {
        config: entry.config.to_string(),
        value: typed(entry.value),
        apk: names.path(apk),
        package: names.assets.manifest_package(apk).to_owned(),
        cookie: apk.get(),
    }
}

fn typed(value: Value<'_>) -> Typed<'_> {
    Typed { r#type: value.kind.bits(), data: value.data, string: value.text(), spans: value.spans() }
}
