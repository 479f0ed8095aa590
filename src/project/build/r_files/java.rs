//! `R.java` and `Manifest.java`.

use std::fmt::Write;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::class::{Field, FieldValue, RClass, field_name};
use crate::Diagnostic;
use crate::binary::xml::Xml;
use crate::binary::{MANIFEST_ENTRY, attr_id};
use crate::error::{Error, Result, bail};

const RESERVED_WORDS: &str = "_ abstract assert boolean break byte case catch char class const continue default do double \
    else enum extends false final finally float for goto if implements import instanceof int interface long native new null \
    package private protected public return short static strictfp super switch synchronized this throw throws transient true \
    try void volatile while";

/// A Java method may have 64 KB of code, and each statement that rewrites an id takes a dozen bytes.
const REWRITES_PER_METHOD: usize = 2000;

fn is_identifier(name: &str) -> bool {
    name.starts_with(|c: char| !c.is_numeric())
        && name.chars().all(|c| c.is_alphabetic() || c.is_ascii_digit() || c == '_' || c == '$')
        && !RESERVED_WORDS.split(' ').any(|word| word == name)
}

/// The folder of a package's classes below `root`.
pub fn folder_of(package: &str, root: &Path) -> Result<PathBuf> {
    if !package.split('.').all(is_identifier) {
        bail!(InvalidArgument, "`{package}` can't be the name of a Java package");
    }
    Ok(package.split('.').fold(root.to_owned(), |folder, part| folder.join(part)))
}

fn start_class(package: &str, name: &str) -> String {
    format!(
        "// Written by arscribe. The next build replaces it.\n\npackage {package};\n\npublic final class {name} {{\n"
    )
}

pub fn r_class(class: &RClass, package: &str, remarks: &mut Vec<Diagnostic>) -> Result<String> {
    let (mut out, mut rewritten, mut errors) = (start_class(package, "R"), Vec::new(), Vec::new());
    let modifiers = if class.is_shared_library { "public static" } else { "public static final" };
    for (resource_type, fields) in &class.types {
        if !is_identifier(resource_type.as_str()) {
            errors.push(Diagnostic::error(format!("the type `{resource_type}` can't be a class in R.java")));
        }
        _ = writeln!(out, "    public static final class {resource_type} {{");
        for Field { name, label, value } in one_for_each_name(fields, remarks) {
            if !is_identifier(name) {
                let message = format!("`{label}` can't be in R.java, since Java allows no field called `{name}`");
                errors.push(Diagnostic::error(message).with_help("rename it".to_owned()));
            }
            _ = match value {
                FieldValue::StagedId(id) if !class.is_shared_library => {
                    writeln!(out, "        {modifiers} int {name}; static {{ {name} = {id}; }}")
                }
                FieldValue::Id(id) | FieldValue::StagedId(id) => {
                    rewritten.push(format!("R.{resource_type}.{name}"));
                    writeln!(out, "        {modifiers} int {name} = {id};")
                }
                FieldValue::Index(index) => writeln!(out, "        {modifiers} int {name} = {index};"),
                FieldValue::Attrs(attrs) => {
                    let ids: Vec<String> = attrs.iter().map(|attr| attr.to_java(Some(&class.package))).collect();
                    writeln!(out, "        public static final int[] {name} = {{{}}};", ids.join(", "))
                }
            };
        }
        out.push_str("    }\n");
    }
    if class.is_shared_library {
        push_callback(&mut out, &rewritten);
    }
    if errors.is_empty() { Ok(out + "}\n") } else { Err(Error::from_diagnostics(errors)) }
}

/// Names such as `a.b` and `a_b` come to one field. As with aapt2, the last one gets it.
fn one_for_each_name<'f>(
    fields: &'f [Field],
    remarks: &mut Vec<Diagnostic>,
) -> impl Iterator<Item = &'f Field> + use<'f> {
    let mut by_name = IndexMap::new();
    for field in fields {
        if let Some(hidden) = by_name.insert(&field.name, field)
            && hidden.label != field.label
        {
            let Field { name, label, .. } = field;
            remarks.push(Diagnostic::warning(format!("in R.java `{name}` is `{label}`, and not `{}`", hidden.label)));
        }
    }
    by_name.into_values()
}

/// The method that Android calls with the package id that it has given to a shared library.
fn push_callback(out: &mut String, fields: &[String]) {
    out.push_str("    public static void onResourcesLoaded(int packageId) {\n");
    for number in 0..fields.len().div_ceil(REWRITES_PER_METHOD) {
        _ = writeln!(out, "        rewrite{number}(packageId << 24);");
    }
    out.push_str("    }\n");
    for (number, fields) in fields.chunks(REWRITES_PER_METHOD).enumerate() {
        _ = writeln!(out, "    private static void rewrite{number}(int packageBits) {{");
        for field in fields {
            _ = writeln!(out, "        {field} = {field} & 0x00ffffff | packageBits;");
        }
        out.push_str("    }\n");
    }
}

/// The names of the permissions and their groups. `None` if the manifest declares none.
pub fn manifest_class(manifest: &Xml, package: &str, remarks: &mut Vec<Diagnostic>) -> Option<String> {
    let mut classes = String::new();
    for tag in ["permission", "permission-group"] {
        let declared = manifest.elements().filter(|(depth, it)| *depth == 1 && manifest.strings.text(it.name) == tag);
        let mut fields = IndexMap::new();
        for name in declared.filter_map(|(_, it)| manifest.strings.text_of(it.attribute(attr_id::NAME)?.value)) {
            let field = field_name(name.rsplit('.').next().unwrap_or(name));
            let left_out = if is_identifier(&field) { fields.insert(field, name) } else { Some(name) };
            if let Some(left_out) = left_out {
                let message = format!("`{left_out}` is left out of Manifest.java, where it has no name of its own");
                remarks.push(Diagnostic::warning(message).in_file(MANIFEST_ENTRY));
            }
        }
        if fields.is_empty() {
            continue;
        }
        _ = writeln!(classes, "    public static final class {} {{", field_name(tag));
        for (field, name) in fields {
            _ = writeln!(classes, "        public static final String {field} = \"{}\";", escaped(name));
        }
        classes.push_str("    }\n");
    }
    if classes.is_empty() { None } else { Some(start_class(package, "Manifest") + &classes + "}\n") }
}

/// A text as it is written between Java's quotes.
fn escaped(text: &str) -> String {
    let escape = |unit: u16| match u8::try_from(unit).map(char::from) {
        Ok(c) if c.is_ascii_graphic() && c != '"' && c != '\\' => c.to_string(),
        // Java reads `\u0022` as a quote that ends the string, and an octal escape as a character in it.
        Ok(_) => format!("\\{unit:03o}"),
        Err(_) => format!("\\u{unit:04x}"),
    };
    text.encode_utf16().map(escape).collect()
}
