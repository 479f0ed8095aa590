//! What Android knows about locales: facts from Unicode's CLDR, in sorted tables. `tools/locale-data.py` writes those of
//! Android 16, and `tools/old-locale-data.py` those of older versions.

use super::behaviour::{ApiLevel, Behaviour};
use super::locale::{Code, NO_CODE, Script};

/// The tables of one version of Android.
struct Tables {
    /// Language, region (or none), and the script that they imply.
    scripts: &'static [[u8; 8]],
    /// Language, region and script of each locale that stands for its language, as `pt-BR` does.
    representatives: &'static [[u8; 8]],
    /// Language, region, script, and the parent's region, wherever the parent isn't the bare language.
    parents: &'static [[u8; 10]],
}

macro_rules! tables_in {
    ($folder:literal) => {
        Tables {
            scripts: include_bytes!(concat!($folder, "/scripts.bin")).as_chunks().0,
            representatives: include_bytes!(concat!($folder, "/representatives.bin")).as_chunks().0,
            parents: include_bytes!(concat!($folder, "/parents.bin")).as_chunks().0,
        }
    };
}

static ANDROID_10: Tables = tables_in!("v29");
static ANDROID_13: Tables = tables_in!("v33");
static ANDROID_16: Tables = tables_in!(".");

fn tables(level: ApiLevel) -> &'static Tables {
    if level.has(Behaviour::LocaleDataOf16) {
        &ANDROID_16
    } else if level.has(Behaviour::LocaleDataOf13) {
        &ANDROID_13
    } else {
        &ANDROID_10
    }
}

/// Language, and a bit for each plural form that it has: from the lowest, zero, one, two, few, many and other.
static PLURALS: &[[u8; 3]] = include_bytes!("plurals.bin").as_chunks().0;

/// The rest of the row that starts with `key`.
fn find<const WIDTH: usize, const REST: usize>(table: &[[u8; WIDTH]], key: &[Code]) -> Option<[u8; REST]> {
    let key = key.as_flattened();
    let index = table.binary_search_by(|row| row[..key.len()].cmp(key)).ok()?;
    table[index].last_chunk().copied()
}

pub fn likely_script(language: Code, region: Code, level: ApiLevel) -> Option<Script> {
    let scripts = tables(level).scripts;
    find(scripts, &[language, region]).or_else(|| find(scripts, &[language, NO_CODE]))
}

pub fn plural_forms(language: Code) -> Option<u8> {
    find(PLURALS, &[language]).map(|[bits]| bits)
}

/// A language in one script, whose regions form a tree: `es-MX` is under `es-419`, which is under `es`.
#[derive(Debug, Clone, Copy)]
pub struct Family {
    pub language: Code,
    pub script: Script,
    /// The version of Android whose tree it is.
    pub level: ApiLevel,
}

impl Family {
    fn key(self, region: Code) -> [Code; 4] {
        let [a, b, c, d] = self.script;
        [self.language, region, [a, b], [c, d]]
    }

    /// The region, its parent and so on, ending with no region.
    pub fn lineage(self, region: Code) -> impl Iterator<Item = Code> {
        let parents = tables(self.level).parents;
        let parent =
            move |&region: &Code| (region != NO_CODE).then(|| find(parents, &self.key(region)).unwrap_or(NO_CODE));
        std::iter::successors(Some(region), parent)
    }

    pub fn is_represented_by(self, region: Code) -> bool {
        find::<8, 0>(tables(self.level).representatives, &self.key(region)).is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LEVELS: [u16; 3] = [29, 33, 36];

    #[test]
    fn tables_are_sorted_with_one_row_a_key() {
        for tables in LEVELS.map(ApiLevel::new).map(tables) {
            assert!(tables.scripts.is_sorted_by(|a, b| a[..4] < b[..4]));
            assert!(tables.representatives.is_sorted_by(|a, b| a < b));
            assert!(tables.parents.is_sorted_by(|a, b| a[..8] < b[..8]));
        }
        assert!(PLURALS.is_sorted_by(|a, b| a[..2] < b[..2]));
    }

    #[test]
    fn every_lineage_ends() {
        for level in LEVELS.map(ApiLevel::new) {
            for &[l0, l1, r0, r1, script @ .., _, _] in tables(level).parents {
                let depth = Family { language: [l0, l1], script, level }.lineage([r0, r1]).take(5).count();
                assert!((3..=4).contains(&depth));
            }
        }
    }
}
