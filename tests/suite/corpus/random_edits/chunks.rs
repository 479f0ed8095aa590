//! The facts of a table that neither aapt2 nor the runtimes print, read apart from the product's reader.

use std::path::Path;

use super::facts::Facts;
use crate::tree::entries;

pub const WEAK: &str = "has an entry that is weak";
pub const PACKAGE: &str = "has the package";
pub const TABLE: &str = "resources.arsc";
/// The bit of a spec's flags that says that a resource varies by version. aapt2 drops versions up to `minSdkVersion`.
const VARIES_BY_VERSION: usize = 0x400;

#[derive(Clone, Copy)]
struct Bytes<'a>(&'a [u8]);

impl<'a> Bytes<'a> {
    fn number(self, at: usize, size: usize) -> usize {
        self.0[at..at + size].iter().rfold(0, |sum, &byte| sum << 8 | usize::from(byte))
    }

    fn name(self, at: usize) -> String {
        let units = (0..128).map(|index| self.number(at + 2 * index, 2) as u16).take_while(|unit| *unit != 0);
        String::from_utf16_lossy(&units.collect::<Vec<_>>())
    }

    fn body(self) -> Self {
        Self(&self.0[self.number(2, 2)..])
    }

    fn children(self, kind: usize) -> Vec<Self> {
        let (mut rest, mut found) = (self.body(), Vec::new());
        while rest.0.len() >= 8 {
            let (chunk, after) = rest.0.split_at(rest.number(4, 4).clamp(8, rest.0.len()));
            if rest.number(0, 2) == kind {
                found.push(Self(chunk));
            }
            rest = Self(after);
        }
        found
    }
}

/// What a table needs of a device, and of other packages.
#[derive(Default)]
pub struct Needs {
    /// The first release that reads its encoding, or 0.
    pub sdk: u32,
    pub has_libraries: bool,
    /// The fact that its package lists itself as a library, if it does.
    pub own_library: Option<String>,
}

/// Adds the package's name, its libraries, and the flags of each resource and of each of its entries.
pub fn add(facts: &mut Facts, apk: &Path, min_sdk: u32) -> Needs {
    let mut needs = Needs::default();
    let Some(table) = entries(apk).remove(TABLE) else { return needs };
    for package in Bytes(&table.content).children(0x200) {
        let package_id = package.number(8, 4);
        facts.add(TABLE, "", format!("{PACKAGE} {package_id:#04x} {}", package.name(12)));
        for libraries in package.children(0x203) {
            for at in (0..libraries.number(8, 4)).map(|index| index * 260) {
                let (id, name) = (libraries.body().number(at, 4), libraries.body().name(at + 4));
                let fact = format!("has the library {id:#04x} {name}");
                facts.add(TABLE, "", &fact);
                if id == package_id && name == package.name(12) {
                    needs.own_library = Some(fact);
                }
                needs.has_libraries = true;
            }
        }
        let id = |chunk: Bytes, index: usize| format!("{:#010x}", package_id << 24 | chunk.number(8, 1) << 16 | index);
        for spec in package.children(0x202) {
            for index in 0..spec.number(12, 4) {
                let flags = spec.body().number(4 * index, 4) & !VARIES_BY_VERSION;
                for bit in (0..32).map(|shift| 1 << shift).filter(|bit| flags & bit != 0) {
                    facts.add(&id(spec, index), "", format!("has the spec flag {bit:#x}"));
                }
            }
        }
        for group in package.children(0x201) {
            needs.sdk = needs.sdk.max([0, 26, 34, 34][group.number(9, 1) & 3]);
            for (index, offset) in offsets(group) {
                let flags = group.number(group.number(16, 4) + offset + 2, 2);
                if flags & 0x08 != 0 {
                    needs.sdk = 34;
                }
                for (bit, name) in [(0x01, "a bag"), (0x02, "public"), (0x04, "weak"), (0x10, "behind feature flags")] {
                    let not = if flags & bit == 0 { "not " } else { "" };
                    facts.add(&id(group, index), "", format!("has an entry that is {not}{name}"));
                }
            }
        }
    }
    if needs.sdk > min_sdk {
        facts.add(TABLE, "", format!("needs API {}, and minSdkVersion is {min_sdk}", needs.sdk));
    }
    needs
}

/// The index and the offset of each entry of a type chunk.
fn offsets(group: Bytes) -> Vec<(usize, usize)> {
    let (flags, slots) = (group.number(9, 1), group.body());
    let read = |slot: usize| {
        if flags & 1 != 0 {
            Some((slots.number(4 * slot, 2), 4 * slots.number(4 * slot + 2, 2)))
        } else if flags & 2 != 0 {
            Some(slots.number(2 * slot, 2)).filter(|offset| *offset != 0xffff).map(|offset| (slot, 4 * offset))
        } else {
            Some(slots.number(4 * slot, 4)).filter(|offset| *offset != 0xffff_ffff).map(|offset| (slot, offset))
        }
    };
    (0..group.number(12, 4)).filter_map(read).collect()
}
