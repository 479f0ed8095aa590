//! What the class `R` holds, and the same as `R.txt`.

use std::collections::BTreeMap;
use std::fmt::Write;

use crate::binary::ResId;
use crate::binary::table::{Table, Type};
use crate::project::build::compile::Parts;
use crate::project::build::project::Project;
use crate::symbols::{PRIVATE_ATTR, ResourceType, Symbol};
use crate::text::link::StyleableAttr;

/// Which resources a class has.
#[derive(Clone, Copy, PartialEq)]
pub enum Shown {
    All,
    Public,
    PublicAndJavaSymbols,
}

pub struct RClass {
    /// The package of the resources, which need not be that of the class.
    pub package: String,
    /// Its ids start with 0x00 until Android loads it.
    pub is_shared_library: bool,
    /// One inner class for each type.
    pub types: BTreeMap<ResourceType, Vec<Field>>,
}

pub struct Field {
    /// As Java has it: `Theme_Dark`.
    pub name: String,
    /// As the sources have it: `style/Theme.Dark`.
    pub label: String,
    pub value: FieldValue,
}

pub enum FieldValue {
    Id(ResId),
    /// An id of a preview, which will change, and so must not be compiled into its users.
    StagedId(ResId),
    /// A styleable.
    Attrs(Vec<AttrId>),
    /// An attribute's position in a styleable.
    Index(usize),
}

pub enum AttrId {
    Fixed(ResId),
    /// Known only at run time, from this field of the package's `R.attr`.
    Dynamic {
        package: String,
        field: String,
    },
}

impl RClass {
    /// The class for the table's package with this number.
    pub fn of(project: &Project, parts: &Parts, number: usize, shown: Shown) -> Self {
        let (own, code_names) = (&parts.symbols.own()[number], &parts.code_names[number]);
        let is_shown = |symbol: &Symbol| match shown {
            Shown::All => true,
            Shown::Public => symbol.is_public,
            Shown::PublicAndJavaSymbols => {
                symbol.is_public || code_names.java_symbols.contains(&(symbol.resource_type, symbol.name.to_string()))
            }
        };
        let mut symbols: Vec<&Symbol> = own.symbols().iter().chain(&code_names.announced).collect();
        symbols.sort_by_cached_key(|symbol| (is_private_attr(&parts.table, symbol.id), &symbol.name));

        let mut types = BTreeMap::<ResourceType, Vec<Field>>::new();
        for symbol in symbols {
            let fields = types.entry(symbol.resource_type).or_default();
            // A `$` marks a resource that was written inside another's <aapt:attr>.
            if is_shown(symbol) && !symbol.name.contains('$') {
                let value = if is_staged(&parts.table, symbol.id) { FieldValue::StagedId } else { FieldValue::Id };
                fields.push(Field { name: field_name(&symbol.name), label: symbol.label(), value: value(symbol.id) });
            }
        }

        let attr_id = |attr: &StyleableAttr| {
            let is_in_library = project.settings.compiler.dynamic_packages.contains(&attr.id.package());
            if is_in_library || is_staged(&parts.table, attr.id) {
                AttrId::Dynamic { package: attr.package.clone(), field: field_name(&attr.name) }
            } else {
                AttrId::Fixed(attr.id)
            }
        };
        for (name, attrs) in &code_names.styleables {
            let (fields, array) = (types.entry(ResourceType::STYLEABLE).or_default(), field_name(name));
            let value = FieldValue::Attrs(attrs.iter().map(attr_id).collect());
            fields.push(Field { name: array.clone(), label: format!("styleable/{name}"), value });
            for (index, attr) in attrs.iter().enumerate().filter(|(_, attr)| attr.is_public || shown != Shown::Public) {
                let package = if attr.package == own.name { String::new() } else { format!("{}_", attr.package) };
                fields.push(Field {
                    name: field_name(&format!("{array}_{package}{}", attr.name)),
                    label: format!("attr/{} of styleable/{name}", attr.name),
                    value: FieldValue::Index(index),
                });
            }
        }
        Self { package: own.name.to_string(), is_shared_library: own.id == 0, types }
    }

    pub fn to_text(&self) -> String {
        let mut out = String::new();
        for (resource_type, fields) in &self.types {
            for Field { name, value, .. } in fields {
                _ = match value {
                    FieldValue::Id(id) | FieldValue::StagedId(id) => writeln!(out, "int {resource_type} {name} {id}"),
                    FieldValue::Index(index) => writeln!(out, "int {resource_type} {name} {index}"),
                    FieldValue::Attrs(attrs) => {
                        let ids: Vec<String> = attrs.iter().map(|attr| format!(" {}", attr.to_java(None))).collect();
                        writeln!(out, "int[] {resource_type} {name} {{{} }}", ids.join(","))
                    }
                };
            }
        }
        out
    }
}

impl AttrId {
    /// An expression for the id. `within` is the package whose `R` it stands in, which may have been put elsewhere.
    pub fn to_java(&self, within: Option<&str>) -> String {
        match self {
            Self::Fixed(id) => id.to_string(),
            Self::Dynamic { package, field } if within == Some(package) => format!("R.attr.{field}"),
            Self::Dynamic { package, field } => format!("{package}.R.attr.{field}"),
        }
    }
}

pub fn field_name(name: &str) -> String {
    name.replace(['.', '-'], "_")
}

fn types_of(table: &Table, id: ResId) -> impl Iterator<Item = &Type> {
    let packages = table.packages.iter().filter(move |package| package.id == id.package());
    packages.filter_map(move |package| package.type_by_id(id.type_id()))
}

fn is_private_attr(table: &Table, id: ResId) -> bool {
    types_of(table, id).any(|kind| kind.name == PRIVATE_ATTR)
}

fn is_staged(table: &Table, id: ResId) -> bool {
    types_of(table, id).filter_map(|kind| kind.resources.get(usize::from(id.entry()))).any(|it| it.is_staged)
}
