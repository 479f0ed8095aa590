//! Styles, arrays, plurals and attributes to text. A bag that its type's element can't express gets a general form.

use std::fmt::Write;

use super::ARRAY_ELEMENTS;
use super::print::{PrintedEntry, Printer};
use crate::binary::table::{Bag, BagItem};
use crate::binary::{ResId, Value, ValueType};
use crate::symbols::{Attr, Formats, ResourceType};
use crate::text::fingerprint::Fingerprint;
use crate::text::literal::ANYTHING;
use crate::text::markup::{INDENT, push_attribute};
use crate::text::reference::print_target;
use crate::text::{ArrayKeys, number};

impl Printer<'_> {
    pub(super) fn bag(&mut self, printed: PrintedEntry, bag: &Bag) {
        let own_form = match printed.symbol.resource_type {
            ResourceType::Style => return self.style(printed, bag),
            _ if bag.parent != ResId::NONE => None,
            ResourceType::Array => self.array(printed, bag),
            ResourceType::Plurals => self.plurals(printed, bag),
            ResourceType::Attr => self.attr(printed, bag),
            _ => None,
        };
        if own_form.is_none() {
            self.general(printed, bag);
        }
    }

    /// Ends an open start tag, and appends a child for each item and the end tag.
    fn close_with_items(&mut self, element: &str, items: &[BagItem], mut child: impl FnMut(&mut Self, &BagItem)) {
        self.end_attributes();
        if items.is_empty() {
            return self.out.push_str(" />\n");
        }
        self.out.push_str(">\n");
        for item in items {
            if self.out.len() as u64 > self.room {
                return;
            }
            self.out.extend([INDENT, INDENT]);
            child(self, item);
        }
        self.out.extend([INDENT, "</", element, ">\n"]);
    }

    fn style(&mut self, printed: PrintedEntry, bag: &Bag) {
        let (scope, style) = (self.dialect.scope, self.dialect.conventions.style);
        self.open("style", printed);
        if bag.parent != ResId::NONE {
            self.out.push_str(" parent=\"@");
            // A parent that is no style is refused by name, so that it can't be written by mistake.
            if scope.symbols.by_id(bag.parent).is_some_and(|found| found.symbol.resource_type != ResourceType::Style) {
                self.out.push_str(&bag.parent.to_string());
            } else {
                print_target(&mut self.out, bag.parent, None, scope, style);
            }
            self.out.push('"');
        } else if printed.symbol.name.contains('.') {
            push_attribute(&mut self.out, "parent", "");
        }
        if !bag.items.is_sorted_by_key(|item| self.dialect.conventions.bag_order.sort_key(item.key)) {
            self.extension("order", "written");
            self.fingerprint = Some(Fingerprint::of_bag(bag, self.strings));
        }
        self.close_with_items("style", &bag.items, |printer, item| {
            printer.out.push_str("<item name=\"");
            let named = print_target(&mut printer.out, item.key, Some(ResourceType::Attr), scope, style);
            printer.out.push('"');
            printer.close_with_value("item", item.value, named.and_then(|it| it.attr.as_ref()).unwrap_or(&ANYTHING));
        });
    }

    fn array(&mut self, printed: PrintedEntry, bag: &Bag) -> Option<()> {
        let odd_keys = if self.dialect.conventions.array_keys.fits(bag) { None } else { Some(ArrayKeys::of(bag)?) };
        let literals = || bag.items.iter().filter_map(|item| self.format_in_array(item.value));
        let is_typed = |(_, formats): &&(&str, Formats)| {
            literals().next().is_some() && literals().all(|format| format == *formats)
        };
        let &(element, formats) = ARRAY_ELEMENTS.iter().find(is_typed).or(ARRAY_ELEMENTS.last())?;
        self.open(element, printed);
        if let Some(keys) = odd_keys {
            self.extension("keys", keys);
        }
        self.close_with_items(element, &bag.items, |printer, item| {
            printer.out.push_str("<item");
            printer.close_with_value("item", item.value, &Attr::plain(formats));
        });
        Some(())
    }

    /// What an item says of its array's kind. To Apktool, a reference to a string makes a `<string-array>` too.
    fn format_in_array(&self, value: Value) -> Option<Formats> {
        let format = Formats::of(value.kind);
        if format != Formats::REFERENCE {
            return Some(format);
        }
        if !self.dialect.is_apktool_style() {
            return None;
        }
        Some(match self.dialect.scope.symbols.by_id(value.target()?)?.symbol.resource_type {
            ResourceType::String => Formats::STRING,
            ResourceType::Integer => Formats::INTEGER,
            _ => Formats::REFERENCE,
        })
    }

    fn plurals(&mut self, printed: PrintedEntry, bag: &Bag) -> Option<()> {
        let quantity =
            |item: &BagItem| BagItem::QUANTITIES.iter().find(|(_, key)| *key == item.key).map(|(name, _)| *name);
        let present = BagItem::QUANTITIES.iter().filter(|(_, key)| bag.items.iter().any(|item| item.key == *key));
        if present.count() != bag.items.len() {
            return None;
        }
        self.open("plurals", printed);
        self.close_with_items("plurals", &bag.items, |printer, item| {
            printer.out.extend(["<item quantity=\"", quantity(item).unwrap_or_default(), "\""]);
            printer.close_with_value("item", item.value, &Attr::plain(Formats::STRING));
        });
        Some(())
    }

    fn attr(&mut self, printed: PrintedEntry, bag: &Bag) -> Option<()> {
        let is_early = |item: &BagItem| self.dialect.conventions.bag_order.precedes_formats(item.key);
        let (early, mut members) = bag.items.split_at(bag.items.iter().take_while(|item| is_early(item)).count());
        // An `attr` has its settings in a fixed order. What is left around them is its enums or flags.
        let mut take = |key: ResId| match members {
            [first, rest @ ..] if first.key == key && first.value.kind == ValueType::DECIMAL => {
                members = rest;
                Some(first.value.data)
            }
            _ => None,
        };
        let (formats, min, max) = (Formats(take(BagItem::FORMATS)?), take(BagItem::MIN), take(BagItem::MAX));
        let localization = take(BagItem::LOCALIZATION);
        if members.iter().any(is_early) {
            return None;
        }
        let members = &[early, members].concat()[..];
        let (element, implied) = match members {
            [] => ("", Formats::NONE),
            _ if formats.allows(Formats::FLAGS) => ("flag", Formats::FLAGS),
            _ if formats.allows(Formats::ENUM) => ("enum", Formats::ENUM),
            _ => return None,
        };
        let are_integers = members.iter().all(|member| Formats::of(member.value.kind) == Formats::INTEGER);
        if !are_integers || localization.is_some_and(|value| value != 1) {
            return None;
        }

        self.open("attr", printed);
        let unstated = if members.is_empty() { Formats::ANY } else { implied };
        if formats != unstated {
            let mut names = formats.without(implied).to_string();
            // Apktool names this format last.
            if self.dialect.is_apktool_style()
                && let Some(others) = names.strip_prefix("reference|")
            {
                names = format!("{others}|reference");
            }
            push_attribute(&mut self.out, "format", names);
        }
        for (name, bound) in [("min", min), ("max", max)] {
            if let Some(bound) = bound {
                push_attribute(&mut self.out, name, bound as i32);
            }
        }
        if localization.is_some() {
            push_attribute(&mut self.out, "localization", "suggested");
        }
        self.close_with_items("attr", members, |printer, member| printer.member(element, member.key, member.value));
        Some(())
    }

    fn member(&mut self, element: &str, key: ResId, value: Value) {
        self.out.extend(["<", element]);
        match self.own_symbol(key).filter(|symbol| symbol.resource_type == ResourceType::Id) {
            Some(symbol) => push_attribute(&mut self.out, "name", &symbol.name),
            None => {
                push_attribute(&mut self.out, "name", format_args!("{element}_{key}"));
                self.extension("id", key);
            }
        }
        self.out.push_str(" value=\"");
        number::print(&mut self.out, value);
        self.out.push_str("\" />\n");
    }

    fn general(&mut self, printed: PrintedEntry, bag: &Bag) {
        self.open("item", printed);
        self.extension("bag", bag.parent);
        self.close_with_items("item", &bag.items, |printer, item| {
            _ = write!(printer.out, "<arscribe:item key=\"{}\"", item.key);
            printer.close_with_value("arscribe:item", item.value, &ANYTHING);
        });
    }
}
