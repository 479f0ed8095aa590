//! Values for reports: as a tree would show them, but with no XML around them.

use std::fmt::Write;

use super::literal::ANYTHING;
use super::reference::print_target;
use super::{Conventions, Dialect};
use crate::binary::table::BagItem;
use crate::binary::{ResId, Strings, Value};
use crate::diagnostic::printable;
use crate::symbols::{ResourceType, Scope};

/// `48dp`, `@string/app_name`, `"text" <b 0-3>`. `attr` is the attribute that the value is for, whose enums and flags
/// then go by name. The text is safe to show on a terminal.
pub fn describe(value: Value, strings: &Strings, attr: Option<ResId>, scope: Scope) -> String {
    let mut out = String::new();
    if let Some(id) = value.as_string() {
        _ = write!(out, "\"{}\"", printable(&strings.text(id).replace('\\', "\\\\").replace('"', "\\\"")));
        for span in strings.spans(id) {
            _ = write!(out, " <{} {}-{}>", printable(&span.tag), span.first, span.last as i32);
        }
        return out;
    }
    let attr = attr.and_then(|attr| scope.symbols.attr(attr)).unwrap_or(&ANYTHING);
    let dialect = Dialect { scope, conventions: &Conventions::default() };
    if let Some(exact) = dialect.print(&mut out, value, attr).filter(|exact| exact.data.is_some()) {
        _ = write!(out, " ({exact})");
    }
    out
}

/// The key of the item at `position` in a bag of this type: `android:textColor`, `[2]`, `few`, `^format`.
pub fn describe_key(resource_type: ResourceType, key: ResId, position: usize, scope: Scope) -> String {
    let special = [
        ("^format", BagItem::FORMATS),
        ("^min", BagItem::MIN),
        ("^max", BagItem::MAX),
        ("^l10n", BagItem::LOCALIZATION),
    ];
    if resource_type == ResourceType::Array {
        return format!("[{position}]");
    }
    if let Some((name, _)) = special.iter().chain(&BagItem::QUANTITIES).find(|(_, known)| *known == key) {
        return (*name).to_owned();
    }
    let mut out = String::new();
    let implied = scope
        .symbols
        .by_id(key)
        .map(|found| found.symbol.resource_type)
        .filter(|key_type| matches!(key_type, ResourceType::Attr | ResourceType::Id));
    print_target(&mut out, key, implied, scope, super::TextStyle::default());
    out
}
