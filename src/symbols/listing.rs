//! Symbols as lines of text: a tree's `arscribe.symbols`, and the source of the built-in ones.
//!
//! ```text
//! package cyanogenmod.platform 0x3f
//! 0x3f010000 attr/side private format=0x10000 left=0 right=1
//! 0x3f020004 drawable/ic_tile
//! ```

use std::fmt::Write;

use super::{Attr, Formats, Member, PackageSymbols, ResourceType, Symbol, is_resource_name};
use crate::binary::{ResId, parse_hex};
use crate::error::{Context, Result, error};

pub fn print_listing(packages: &[PackageSymbols]) -> String {
    let mut out = String::new();
    for package in packages {
        let name: String =
            package.name.chars().map(|c| if c.is_whitespace() || c.is_control() { '?' } else { c }).collect();
        _ = writeln!(out, "package {} {:#04x}", if name.is_empty() { "?" } else { &name }, package.id);
        for Symbol { id, resource_type, name, is_public, attr } in package.symbols() {
            _ = write!(out, "{id} {resource_type}/{name}{}", if *is_public { "" } else { " private" });
            if let Some(Attr { formats, members, .. }) = attr {
                _ = write!(out, " format={:#x}", formats.0);
                for Member { name, value, is_hex } in members.iter() {
                    _ = if *is_hex {
                        write!(out, " {name}={value:#x}")
                    } else {
                        write!(out, " {name}={}", *value as i32)
                    };
                }
            }
            out.push('\n');
        }
    }
    out
}

pub fn parse_listing(text: &str) -> Result<Vec<PackageSymbols>> {
    let mut packages: Vec<(&str, u8, Vec<Symbol>)> = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let words: Vec<&str> = line.split_ascii_whitespace().collect();
        let parsed = match (&words[..], packages.last_mut()) {
            (words, _) if words.first().is_none_or(|word| word.starts_with('#')) => Some(()),
            (["package", name, id], _) => {
                parse_hex(id).and_then(|id| id.try_into().ok()).map(|id| packages.push((name, id, Vec::new())))
            }
            ([id, name, rest @ ..], Some((_, package, symbols))) => parse_symbol(id, name, rest)
                .filter(|symbol| symbol.id.package() == *package)
                .map(|symbol| symbols.push(symbol)),
            _ => None,
        };
        let expected =
            || error!(Source, "expected `package NAME ID`, or `ID type/name` with an id of the package above");
        parsed.ok_or_else(expected).within_with(|| format!("line {number}"))?;
    }
    Ok(packages.into_iter().map(|(name, id, symbols)| PackageSymbols::new(name.to_owned(), id, symbols)).collect())
}

fn parse_symbol(id: &str, name: &str, rest: &[&str]) -> Option<Symbol> {
    let (type_name, name) = name.split_once('/').filter(|(_, name)| is_resource_name(name))?;
    let (is_public, rest) = rest.strip_prefix(&["private"]).map_or((true, rest), |rest| (false, rest));
    let member = |word: &&str| {
        let (name, value) = word.split_once('=')?;
        let (value, is_hex) =
            parse_hex(value).map(|hex| (hex, true)).or_else(|| Some((value.parse::<i32>().ok()? as u32, false)))?;
        Some(Member { name: name.to_owned().into(), value, is_hex })
    };
    let attr = match rest {
        [] => None,
        [formats, members @ ..] => Some(Attr::new(
            Formats::parse(formats.strip_prefix("format=")?).ok()?,
            members.iter().map(member).collect::<Option<_>>()?,
        )),
    };
    Some(Symbol {
        id: ResId::from_bits(parse_hex(id)?),
        resource_type: ResourceType::from_name(type_name)?,
        name: name.to_owned().into(),
        is_public,
        attr,
    })
}
