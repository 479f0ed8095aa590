//! The output of Android 10's `aapt dump --values resources`, quirks included, for the scripts that read it.

use std::collections::BTreeMap;
use std::io::Write;

use indexmap::IndexMap;

use crate::binary::pool::Encoding;
use crate::binary::table::stored::{Stored, StoredEntry, StoredType};
use crate::binary::table::{Body, Entry, Package, Table, Type};
use crate::binary::{ResId, Value, ValueType};
use crate::error::Result;
use crate::lossless;
use crate::model::Snapshot;

/// What aapt gives the first shared library that it loads.
const FIRST_LIBRARY_ID: u8 = 0x02;

/// Hands over the listing of an APK's table, line by line. Lines hold the table's text raw, and no line break.
pub fn values(apk: &Snapshot, emit: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
    let stored = match apk.table_source()? {
        Some(source) => apk.in_table(Stored::read(&source.bytes, apk.limits()))?,
        None => Stored::default(),
    };
    let table = apk.table()?;
    let mut groups: IndexMap<u8, Vec<usize>> = IndexMap::new();
    let mut library_ids = FIRST_LIBRARY_ID..=u8::MAX;
    for (number, package) in table.packages.iter().enumerate() {
        let id = if package.id == 0 { library_ids.next().unwrap_or(0) } else { package.id };
        groups.entry(id).or_default().push(number);
    }
    let mut printer = Printer { table, stored: &stored, emit };
    printer.line(format_args!("Package Groups ({})", groups.len()))?;
    groups.iter().enumerate().try_for_each(|(number, (&id, members))| printer.group(number, id, members))
}

struct Printer<'a> {
    table: &'a Table,
    stored: &'a Stored,
    emit: &'a mut dyn FnMut(&[u8]) -> Result<()>,
}

/// The packages that have one id.
struct Group<'a> {
    id: u8,
    name: &'a str,
    packages: Vec<&'a Package>,
}

impl Group<'_> {
    /// `package:type/name`, from the first package that has the entry.
    fn name_of(&self, type_id: u8, entry: u16) -> Option<String> {
        self.packages.iter().filter_map(|package| package.type_by_id(type_id)).find_map(|kind| {
            let name = kind.resources.get(usize::from(entry))?.name.as_ref()?;
            Some(format!("{}:{}/{name}", self.name, kind.name))
        })
    }
}

impl Printer<'_> {
    fn line(&mut self, text: std::fmt::Arguments) -> Result<()> {
        (self.emit)(&lossless::to_bytes(&text.to_string()))
    }

    fn group(&mut self, number: usize, id: u8, members: &[usize]) -> Result<()> {
        let packages: Vec<&Package> = members.iter().map(|&member| &self.table.packages[member]).collect();
        let group = Group { id, name: &packages[0].name, packages };
        self.line(format_args!(
            "Package Group {number} id={id:#04x} packageCount={} name={}",
            members.len(),
            group.name
        ))?;

        let libraries = group.packages.iter().flat_map(|package| &package.libraries);
        let libraries: BTreeMap<&str, u8> = libraries.map(|library| (&*library.name, library.id)).collect();
        if !libraries.is_empty() {
            self.line(format_args!("  DynamicRefTable entryCount={}:", libraries.len()))?;
            libraries.iter().try_for_each(|(name, id)| self.line(format_args!("    {id:#04x} -> {name}")))?;
            self.line(format_args!(""))?;
        }

        // Where packages share a type id, aapt goes round again for the second of each, and so on.
        let mut types: BTreeMap<u8, Vec<(&Type, &StoredType)>> = BTreeMap::new();
        for (package, &member) in group.packages.iter().zip(members) {
            for kind in package.types.iter().filter(|kind| !kind.resources.is_empty()) {
                types
                    .entry(kind.id)
                    .or_default()
                    .extend(self.stored.packages[member].get(&kind.id).map(|stored| (kind, stored)));
            }
        }
        for round in 0..types.values().map(Vec::len).max().unwrap_or(0) {
            for (number, package) in group.packages.iter().enumerate() {
                self.line(format_args!("  Package {number} id={:#04x} name={}", package.id, package.name))?;
            }
            for (kind, stored) in types.values().filter_map(|sharing| sharing.get(round)) {
                self.kind(&group, kind, stored)?;
            }
        }
        Ok(())
    }

    fn kind(&mut self, group: &Group, kind: &Type, stored: &StoredType) -> Result<()> {
        let (configs, entries) = (kind.groups.len(), stored.spec_flags.len());
        self.line(format_args!("    type {} configCount={configs} entryCount={entries}", kind.id - 1))?;
        for (index, flags) in (0..=u16::MAX).zip(&stored.spec_flags) {
            let id = ResId::new(group.id, kind.id, index);
            match group.name_of(kind.id, index) {
                Some(name) => self.line(format_args!("      spec resource {id} {name}: flags={flags:#010x}"))?,
                None => self.line(format_args!("      INVALID TYPE CONFIG FOR RESOURCE {id}"))?,
            }
        }
        for (values, stored) in kind.groups.iter().zip(&stored.groups) {
            let config = values.variant.config.aapt_name();
            let flags = match stored.flags {
                0 => String::new(),
                flags => format!(" flags={flags:#04x}{}", if stored.is_sparse() { " [sparse]" } else { "" }),
            };
            self.line(format_args!("      config {}{flags}:", if config.is_empty() { "(default)" } else { &config }))?;
            let mut entries = values.entries.iter().zip(&stored.entries);
            entries.try_for_each(|(entry, stored)| self.entry(group, kind, entry, stored))?;
        }
        Ok(())
    }

    fn entry(&mut self, group: &Group, kind: &Type, entry: &Entry, stored: &StoredEntry) -> Result<()> {
        let id = ResId::new(group.id, kind.id, entry.index);
        let name = group.name_of(kind.id, entry.index).unwrap_or_default();
        let public = if stored.is_public { " (PUBLIC)" } else { "" };
        match &entry.body {
            Body::Value(value) => {
                let (kind, data, size, res0) = (value.kind.bits(), value.data, stored.value_size, stored.value_res0);
                self.line(format_args!(
                    "        resource {id} {name}: t={kind:#04x} d={data:#010x} (s={size:#06x} r={res0:#04x}){public}"
                ))?;
                self.value("", *value)
            }
            Body::Bag(bag) => {
                self.line(format_args!("        resource {id} {name}: <bag>{public}"))?;
                let (parent, count) = (bag.parent, bag.items.len());
                let is_own = parent.package() == 0 && parent != ResId::NONE;
                let resolved = if is_own { ResId::new(group.id, parent.type_id(), parent.entry()) } else { parent };
                self.line(format_args!("          Parent={parent}(Resolved={resolved}), Count={count}"))?;
                let mut items = bag.items.iter().enumerate();
                items.try_for_each(|(number, item)| self.value(&format!("#{number} (Key={}): ", item.key), item.value))
            }
        }
    }

    fn value(&mut self, prefix: &str, value: Value) -> Result<()> {
        let Some(text) = self.table.strings.text_of(value) else {
            return self.line(format_args!("          {prefix}{}", plain_value(value)));
        };
        let encoding = self.stored.encoding;
        let text = until_nul(text).replace('\\', "\\\\").replace('\n', "\\n").replace('"', "\\\"");
        let mut line = Vec::new();
        write!(line, "          {prefix}(string{}) ", if encoding == Encoding::Utf16 { 16 } else { 8 })?;
        line.extend([b"\"", &encoding.to_utf8(&text)[..], b"\""].concat());
        (self.emit)(&line)
    }
}

/// What `printf` shows of a string.
fn until_nul(text: &str) -> &str {
    text.split('\0').next().unwrap_or_default()
}

fn plain_value(Value { kind, data }: Value) -> String {
    let with_unit = |units: &[&str]| {
        let fraction_bits = [8, 15, 23, 31][(data >> 4 & 3) as usize];
        // aapt reads the mantissa as unsigned, so -1dp shows as 16777215dp.
        let number = f64::from(data & !0xff) / (1u64 << fraction_bits) as f64;
        format!("{number:.6}{}", units.get((data & 0xf) as usize).unwrap_or(&" (unknown unit)"))
    };
    match kind {
        ValueType::NULL => match data {
            0 => "(null)".into(),
            1 => "(null empty)".into(),
            _ => format!("(null) {data:#010x}"),
        },
        ValueType::REFERENCE => format!("(reference) {data:#010x}"),
        ValueType::DYNAMIC_REFERENCE => format!("(dynamic reference) {data:#010x}"),
        ValueType::ATTRIBUTE => format!("(attribute) {data:#010x}"),
        ValueType::DYNAMIC_ATTRIBUTE => format!("(dynamic attribute) {data:#010x}"),
        ValueType::FLOAT => format!("(float) {}", general_format(f32::from_bits(data).into())),
        ValueType::DIMENSION => format!("(dimension) {}", with_unit(&["px", "dp", "sp", "pt", "in", "mm"])),
        ValueType::FRACTION => format!("(fraction) {}", with_unit(&["%", "%p"])),
        // aapt's test for a colour holds for every type, so integers and booleans end here too.
        _ => format!("(color) #{data:08x}"),
    }
}

/// C's `%g`.
fn general_format(number: f64) -> String {
    let trimmed = |text: &str| {
        if text.contains('.') { text.trim_end_matches('0').trim_end_matches('.') } else { text }.to_owned()
    };
    let scientific = format!("{number:.5e}");
    match scientific.split_once('e').and_then(|(digits, exponent)| Some((digits, exponent.parse::<i32>().ok()?))) {
        Some((_, exponent @ -4..6)) => trimmed(&format!("{number:.*}", (5 - exponent) as usize)),
        Some((digits, exponent)) => format!("{}e{exponent:+03}", trimmed(digits)),
        None if number.is_nan() && number.is_sign_negative() => "-nan".into(),
        None => scientific.to_lowercase(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn floats_are_printed_as_c_does() {
        let numbers = [0.0, -1.5, 100_000.0, 999_999.5, 0.0001, 1e-7, 0.333_333_34, f64::NEG_INFINITY, f64::NAN];
        let expected = ["0", "-1.5", "100000", "1e+06", "0.0001", "1e-07", "0.333333", "-inf", "nan"];
        assert_eq!(numbers.map(general_format), expected);
    }
}
