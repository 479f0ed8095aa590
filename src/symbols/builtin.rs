//! Android's public symbols. `build.rs` turns `android.symbols` into static data, so that nothing is parsed at start-up.
//!
//! To move to a new API level, run the test below with `ARSCRIBE_BLESS=1` and that level's framework table.

use std::borrow::Cow;

use super::package::type_starts;
use super::shared::Shared;
use super::{Attr, Formats, Member, PackageSymbols, ResourceType, Symbol};
use crate::binary::ResId;

/// The API level of the built-in symbols, which is the latest that this crate knows.
pub const LATEST_SDK: u16 = 36;

pub(super) static ANDROID: PackageSymbols = PackageSymbols {
    name: Cow::Borrowed("android"),
    id: ResId::FRAMEWORK,
    is_from_framework: false,
    symbols: Shared::BuiltIn(&SYMBOLS),
    type_starts: Shared::BuiltIn(&type_starts(&SYMBOLS)),
    by_name: Shared::BuiltIn(&BY_NAME),
};

const fn symbol(id: u32, resource_type: ResourceType, name: &'static str, attr: Option<Attr>) -> Symbol {
    Symbol { id: ResId::from_bits(id), resource_type, name: Cow::Borrowed(name), is_public: true, attr }
}

const fn attr(formats: u32, members: &'static [Member]) -> Attr {
    Attr::built_in(Formats(formats), members)
}

const fn member(name: &'static str, value: i64, is_hex: bool) -> Member {
    Member { name: Cow::Borrowed(name), value: value as u32, is_hex }
}

include!(concat!(env!("OUT_DIR"), "/android_symbols.rs"));

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Limits;
    use crate::apk::Archive;
    use crate::binary::table::Table;
    use crate::symbols::{NameHints, parse_listing, print_listing};
    use crate::test_support::peer_file;

    const HEADER: &str =
        "# The public resources of Android through API 36, generated from its framework table. See NOTICE.\n";

    #[test]
    fn the_static_data_is_the_listing() {
        assert!(parse_listing(include_str!("android.symbols")).unwrap() == [ANDROID.clone()]);
    }

    #[test]
    #[ignore = "needs the API 36 framework table"]
    fn the_listing_is_the_frameworks_public_part() {
        let limits = Limits::default();
        let archive = Archive::open(&peer_file("android-framework.jar"), &limits).unwrap();
        let table = Table::read(&archive.find("resources.arsc").unwrap().read(&limits).unwrap(), &limits).unwrap();
        // The other packages hold the ids that resources had in previews.
        let package = &table.packages[0];
        let is_staged = |id: ResId| package.type_by_id(id.type_id()).unwrap().resources[id.entry() as usize].is_staged;
        let mut symbols = PackageSymbols::of(package, &NameHints::default()).symbols.to_vec();
        symbols.retain(|symbol| symbol.is_public && !is_staged(symbol.id));
        let listing = HEADER.to_owned() + &print_listing(&[PackageSymbols::new("android".into(), 1, symbols)]);
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/src/symbols/android.symbols");
        if std::env::var_os("ARSCRIBE_BLESS").is_some() {
            std::fs::write(path, &listing).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == listing);
    }
}
