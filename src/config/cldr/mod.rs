//! What Android knows about locales: facts from Unicode's CLDR, in sorted tables that `tools/locale-data.py` writes.

use super::locale::{Code, NO_CODE, Script};

/// Language, region (or none), and the script that they imply.
static SCRIPTS: &[[u8; 8]] = include_bytes!("scripts.bin").as_chunks().0;

/// Language, region and script of each locale that stands for its language, as `pt-BR` does.
static REPRESENTATIVES: &[[u8; 8]] = include_bytes!("representatives.bin").as_chunks().0;

/// Language, region, script, and the parent's region, wherever the parent isn't the bare language.
static PARENTS: &[[u8; 10]] = include_bytes!("parents.bin").as_chunks().0;

/// Language, and a bit for each plural form that it has: from the lowest, zero, one, two, few, many and other.
static PLURALS: &[[u8; 3]] = include_bytes!("plurals.bin").as_chunks().0;

/// The rest of the row that starts with `key`.
fn find<const WIDTH: usize, const REST: usize>(table: &[[u8; WIDTH]], key: &[Code]) -> Option<[u8; REST]> {
    let key = key.as_flattened();
    let index = table.binary_search_by(|row| row[..key.len()].cmp(key)).ok()?;
    table[index].last_chunk().copied()
}

pub fn likely_script(language: Code, region: Code) -> Option<Script> {
    find(SCRIPTS, &[language, region]).or_else(|| find(SCRIPTS, &[language, NO_CODE]))
}

pub fn plural_forms(language: Code) -> Option<u8> {
    find(PLURALS, &[language]).map(|[bits]| bits)
}

/// A language in one script, whose regions form a tree: `es-MX` is under `es-419`, which is under `es`.
#[derive(Debug, Clone, Copy)]
pub struct Family {
    pub language: Code,
    pub script: Script,
}

impl Family {
    fn key(self, region: Code) -> [Code; 4] {
        let [a, b, c, d] = self.script;
        [self.language, region, [a, b], [c, d]]
    }

    /// The region, its parent and so on, ending with no region.
    pub fn lineage(self, region: Code) -> impl Iterator<Item = Code> {
        let parent =
            move |&region: &Code| (region != NO_CODE).then(|| find(PARENTS, &self.key(region)).unwrap_or(NO_CODE));
        std::iter::successors(Some(region), parent)
    }

    pub fn is_represented_by(self, region: Code) -> bool {
        find::<8, 0>(REPRESENTATIVES, &self.key(region)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn tables_are_sorted_with_one_row_a_key() {
        assert!(SCRIPTS.is_sorted_by(|a, b| a[..4] < b[..4]));
        assert!(REPRESENTATIVES.is_sorted_by(|a, b| a < b));
        assert!(PLURALS.is_sorted_by(|a, b| a[..2] < b[..2]));
        assert!(PARENTS.is_sorted_by(|a, b| a[..8] < b[..8]));
    }

    #[test]
    fn every_lineage_ends() {
        for &[l0, l1, r0, r1, script @ .., _, _] in PARENTS {
            let depth = Family { language: [l0, l1], script }.lineage([r0, r1]).take(5).count();
            assert!((3..=4).contains(&depth));
        }
    }
}
