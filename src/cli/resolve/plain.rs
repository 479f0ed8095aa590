//! The report for people.

use std::io::Write;

use crate::ResId;
use crate::cli::remedies::with_flags;
use crate::diagnostic::{help_suffix, printable};
use crate::error::Result;
use crate::runtime::{Entry, Theme, Value, Verdict};
use crate::symbols::ResourceType;
use crate::text::{describe, describe_key};
use crate::tools::resolve::{Answer, Fate, Names, OverlayOutcome};

pub fn write(out: &mut dyn Write, answer: &Answer, names: &Names, theme: Option<&Theme>) -> Result<()> {
    let mut line = |text: String| writeln!(out, "{}", printable(&text));
    if answer.chain.is_empty() {
        line(format!("{} {}", answer.id, names.short(answer.id)))?;
    }
    for (step, entry) in answer.chain.iter().enumerate() {
        let lead = if step == 0 { answer.id.to_string() } else { "  ->".to_owned() };
        let value = if entry.is_bag { String::new() } else { format!(" = {}", shown(entry, names)) };
        line(format!(
            "{lead} {}{value}  ({}, {})",
            names.short(entry.id),
            entry.config,
            names.path(entry.value.cookie)
        ))?;
    }
    if let Some((bag, end)) = answer.bag.as_ref().zip(answer.end()) {
        // A bag that has no name shows its keys, as a style does.
        let resource_type = names.resource_type(end.id).unwrap_or(ResourceType::Style);
        for (position, item) in bag.items.iter().enumerate() {
            let key = describe_key(resource_type, item.key, position, names.scope());
            let mut text = format!("    {key} = {}", literal(item.value, item.key, names));
            if let Some(Ok(target)) = names.assets.follow(item.value, theme).last().filter(|end| !is_bag(end)) {
                text += &format!(" -> {}", literal(target.value, item.key, names));
            }
            if item.source != end.id {
                text += &format!("  (from {})", names.short(item.source));
            }
            line(text)?;
        }
    }
    if let Some(fault) = &answer.fault {
        line(format!("  ! {}", names.message(fault)))?;
    }
    let width = answer.candidates.iter().map(|candidate| candidate.entry.config.to_string().len()).max().unwrap_or(0);
    for candidate in &answer.candidates {
        let (entry, verdict) = (&candidate.entry, candidate.verdict);
        let mark = if verdict == Verdict::Chosen { '*' } else { '-' };
        let apk = entry.value.cookie;
        let place = if apk == names.apk { String::new() } else { format!(" in {}", names.path(apk)) };
        line(format!("  {mark} {:width$}  {}{place}: {verdict}", entry.config, shown(entry, names)))?;
    }
    for other in &answer.other_choices {
        let versions = match other.last {
            Some(last) if last == other.first => format!("v{last}"),
            Some(last) => format!("v{} to v{last}", other.first),
            None => format!("v{} and later", other.first),
        };
        line(match &other.entry {
            Some(entry) => format!("  {versions} would choose {}: {}", entry.config, shown(entry, names)),
            None => format!("  {versions} would find no value"),
        })?;
    }
    if !answer.overlays.is_empty() {
        line("  overlays, from the lowest precedence up:".to_owned())?;
    }
    for OverlayOutcome { path, rank, fate, reason, remedy, .. } in &answer.overlays {
        let outcome = match fate {
            Fate::Won => "wins".to_owned(),
            Fate::Lost => format!("loses: {reason}"),
            Fate::Refused => format!("is refused: {reason}"),
            Fate::Off => format!("is off: {reason}{}", help_suffix(remedy.map(with_flags))),
        };
        line(format!("  {} {} ({rank}) {outcome}", if *fate == Fate::Won { '*' } else { '-' }, path.display()))?;
    }
    Ok(())
}

fn is_bag<E>(end: &Result<Entry, E>) -> bool {
    end.as_ref().is_ok_and(|end| end.is_bag)
}

fn shown(entry: &Entry, names: &Names) -> String {
    if entry.is_bag { "(bag)".to_owned() } else { literal(entry.value, entry.id, names) }
}

/// If `owner` is an attribute, its enums and flags go by name.
fn literal(value: Value, owner: ResId, names: &Names) -> String {
    describe(value.raw(), value.strings(), Some(owner), names.scope())
}
