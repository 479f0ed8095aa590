//! The hash by which names are looked up. `build.rs` includes this file too, to sort the built-in ones.

/// It need not resist collisions: names that share a hash are sorted, and searched by halves.
pub fn name_hash(type_name: &str, name: &str) -> u32 {
    let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    let (words, rest) = name.as_bytes().as_chunks();
    let hash = words.iter().fold(type_name.len() as u64, |hash, word| mix(hash, u64::from_le_bytes(*word)));
    (mix(hash, rest.iter().fold(0, |word, &byte| word << 8 | u64::from(byte))) >> 32) as u32
}
