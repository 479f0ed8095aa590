//! Every check on its seeds, and on the same few mutations of them on every run.

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::TestRunner;

use super::*;

/// Larger seeds are slow to check, and have no more kinds of byte.
const MAX_MUTATED: usize = 4000;

fn mutate(target: Target, cases: u32) {
    let mut seeds = (target.seeds)();
    seeds.iter().for_each(|seed| (target.check)(seed));
    seeds.retain(|seed| (1..=MAX_MUTATED).contains(&seed.len()));
    let byte = prop_oneof![0..=20u8, 0x20..=0x7fu8, Just(0xff), any::<u8>()];
    let mutations = (any::<Index>(), prop::collection::vec((any::<Index>(), byte), 1..4));
    let check = |(seed, changes): (Index, Vec<(Index, u8)>)| {
        let mut input = seed.get(&seeds).clone();
        changes.iter().for_each(|(at, byte)| *at.get_mut(&mut input) = *byte);
        (target.check)(&input);
        Ok(())
    };
    TestRunner::new(crate::seeded(cases)).run(&mutations, check).unwrap();
}

macro_rules! mutation_tests {
    ($($name:ident: $target:ident, $cases:literal;)*) => {
        $(#[test]
        fn $name() {
            mutate($target, $cases);
        })*
    };
}

mutation_tests! {
    mutated_tables: TABLE, 200;
    mutated_compiled_xml: XML, 150;
    mutated_archives: ZIP, 100;
    mutated_nine_patches: NINE_PATCH, 200;
    mutated_id_maps: IDMAP, 200;
    mutated_values: VALUES, 150;
    mutated_documents: DOCUMENT, 100;
    mutated_qualifiers: QUALIFIERS, 1000;
    mutated_records: RECORD, 100;
    mutated_patches: PATCH, 40;
    mutated_arguments: ARGUMENTS, 60;
    mutated_settings: SETTINGS, 60;
    mutated_roms: ROM, 30;
    mutated_containers: CONTAINERS, 200;
    mutated_apks_are_inspected: INSPECT, 60;
}

#[cfg(feature = "sign")]
mutation_tests! {
    mutated_keys: KEYS, 100;
}
