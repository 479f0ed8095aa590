//! Turns the listing of Android's public symbols into the static data of `src/symbols/builtin.rs`.

use std::fmt::Write;
use std::path::Path;
use std::{env, fs};

#[path = "src/symbols/name_hash.rs"]
mod name_hash;

const LISTING: &str = "src/symbols/android.symbols";

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("cargo::rerun-if-changed={LISTING}");
    let listing = fs::read_to_string(LISTING)?;
    let (mut code, mut symbols, mut names) = (String::new(), String::new(), Vec::new());
    for line in listing.lines().filter(|line| line.starts_with("0x")) {
        let mut words = line.split(' ');
        let (id, (type_name, name)) =
            words.next().zip(words.next().and_then(|name| name.split_once('/'))).ok_or(line)?;
        let mut settings = words.filter_map(|word| word.split_once('='));
        let attr = match settings.next() {
            None => "None".to_owned(),
            Some((_, formats)) => {
                let members: Vec<String> = settings
                    .map(|(name, value)| format!("member({name:?}, {value}, {})", value.starts_with("0x")))
                    .collect();
                writeln!(code, "static M{}: [Member; {}] = [{}];", names.len(), members.len(), members.join(", "))?;
                format!("Some(attr({formats}, &M{}))", names.len())
            }
        };
        let (initial, rest) = type_name.split_at_checked(1).ok_or(line)?;
        writeln!(symbols, "symbol({id}, ResourceType::{}{rest}, {name:?}, {attr}),", initial.to_ascii_uppercase())?;
        names.push((name_hash::name_hash(type_name, name), name, type_name, names.len()));
    }
    names.sort_unstable();
    let by_name: Vec<_> = names.iter().map(|(hash, _, _, position)| (hash, position)).collect();
    writeln!(code, "static SYMBOLS: [Symbol; {}] = [\n{symbols}];", names.len())?;
    writeln!(code, "static BY_NAME: [(u32, u32); {}] = {by_name:?};", names.len())?;
    Ok(fs::write(Path::new(&env::var("OUT_DIR")?).join("android_symbols.rs"), code)?)
}
