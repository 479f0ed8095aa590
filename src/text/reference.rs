//! `@package:type/name` and `?package:attr/name`.

use std::fmt::{self, Write};

use super::TextStyle;
use super::markup::NamespacePackage;
use super::source::Element;
use crate::Diagnostic;
use crate::binary::{ResId, parse_hex};
use crate::diagnostic::did_you_mean;
use crate::remedy::Remedy;
use crate::symbols::{Found, ResourceType, Scope, Symbol};

/// A resource as text names it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Name<'a> {
    /// `None` for the package that the text is in.
    pub package: Option<&'a str>,
    pub resource_type: ResourceType,
    pub name: &'a str,
}

/// The parts of a name as it is written. What stands for its type may be no type at all.
#[derive(Debug, Clone, Copy)]
pub struct Spelling<'a> {
    pub package: Option<&'a str>,
    pub type_name: Option<&'a str>,
    pub name: &'a str,
}

impl<'a> Spelling<'a> {
    /// Reads `[*][package:][type/]name`, in which the package may also follow the type.
    pub fn parse(text: &'a str) -> Option<Self> {
        // `*` asks for a private symbol, which is never refused here.
        let text = text.strip_prefix('*').unwrap_or(text);
        let (head, name) = text.split_once('/').map_or((None, text), |(head, name)| (Some(head), name));
        let qualified =
            |part: &'a str| part.split_once(':').map_or((None, part), |(package, rest)| (Some(package), rest));
        let (late_package, name) = qualified(name);
        let (package, type_name) = head.map(qualified).unzip();
        let package = package.flatten().or(late_package);
        if name.is_empty() || type_name == Some("") || package == Some("") {
            return None;
        }
        Some(Self { package, type_name, name })
    }
}

impl<'a> Name<'a> {
    /// Reads a [`Spelling`]. `implied` is the type if the text has none.
    pub fn parse(text: &'a str, implied: Option<ResourceType>) -> Option<Self> {
        let Spelling { package, type_name, name } = Spelling::parse(text)?;
        let resource_type = type_name.map_or(implied, ResourceType::from_name)?;
        Some(Self { package, resource_type, name })
    }

    /// Replaces an `xmlns` prefix by its package: in `@app:color/a`, `app` may be a prefix that `element` declares.
    /// A real package of that name comes first.
    pub fn seen_from(self, element: Option<Element<'a>>, scope: Scope) -> Self {
        if let Some(prefix) = self.package
            && !scope.symbols.has_package_named(prefix)
            && let Some(uri) = element.and_then(|element| element.resolve_prefix(prefix))
            && let Some(package) = NamespacePackage::of(uri)
        {
            return Self { package: package.name(), ..self };
        }
        self
    }

    /// Whether it names one of this package's resources, given that the text is in that package.
    pub fn is_in(self, package: &str) -> bool {
        self.package.is_none_or(|named| named == package)
    }

    pub fn find(self, scope: Scope<'_>) -> Option<Found<'_>> {
        scope.by_name(self.package, self.resource_type, self.name)
    }

    pub fn resolve(self, scope: Scope) -> Result<ResId, Diagnostic> {
        self.find(scope).map(|found| found.symbol.id).ok_or_else(|| self.not_found(scope))
    }

    pub fn not_found(self, scope: Scope) -> Diagnostic {
        let mut fault = Diagnostic::error(format!("`{self}` is not defined")).for_undefined_name(self.to_string());
        if let Some(package) = self.package {
            fault = fault.for_foreign_name();
            if !scope.symbols.has_package_named(package) {
                return fault.with_remedy(Remedy::GivePackage(package.to_owned()));
            }
        }
        let in_android = Self { package: Some("android"), ..self };
        let suggestion = did_you_mean(self.name, scope.names(self.package, self.resource_type))
            .or_else(|| in_android.find(scope).map(|_| format!("did you mean `{in_android}`?")));
        let is_foreign = self.package.is_some_and(|package| scope.home.is_none_or(|home| home.name != package));
        if suggestion.is_none() && is_foreign {
            if self.package.is_some_and(|package| scope.symbols.has_framework_named(package)) {
                return fault.with_help("the framework in use lacks it; private resources differ by ROM".to_owned());
            }
            return fault.with_remedy(Remedy::GivePrivateFramework);
        }
        fault.with_help(suggestion)
    }

    /// Whether text with this name after `@` is meant as a reference. Otherwise it is a string, as for aapt2.
    pub fn is_plausible(self, scope: Scope) -> bool {
        self.resource_type.is_standard() || self.find(scope).is_some()
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(package) = self.package {
            write!(f, "{package}:")?;
        }
        write!(f, "{}/{}", self.resource_type, self.name)
    }
}

/// The `id` that `@+id/name` asks to have made.
pub fn created_id(text: &str) -> Option<Name<'_>> {
    let name = Name::parse(without_second_at(text.trim_ascii().strip_prefix("@+")?), None)?;
    if name.resource_type == ResourceType::Id { Some(name) } else { None }
}

/// What follows a reference's `@` or `?`, less one more `@`: aapt and aapt2 read `@@string/name` as `@string/name`.
pub fn without_second_at(target: &str) -> &str {
    match target.strip_prefix('@').or(target.strip_prefix("*@")) {
        Some(name) if name.contains('/') && !name.starts_with('@') => name,
        _ => target,
    }
}

/// Reads a resource's name or hexadecimal id, as it follows `@` or `?`, or stands in `parent="…"`.
///
/// Text that is not meant as a reference, such as `twitter/handle`, gives `None`. A name that is not defined is an
/// error.
pub fn parse_target(
    text: &str,
    implied: Option<ResourceType>,
    element: Option<Element>,
    scope: Scope,
) -> Result<Option<ResId>, Diagnostic> {
    if let Some(bits) = parse_hex(text) {
        return Ok(Some(ResId::from_bits(bits)));
    }
    let Some(name) = Name::parse(text, implied) else {
        return Ok(match Spelling::parse(text) {
            Some(Spelling { package, type_name: Some(_), name }) => apktool_dummy_id(package, name),
            _ => None,
        });
    };
    let name = name.seen_from(element, scope);
    match name.find(scope) {
        Some(found) => Ok(Some(found.symbol.id)),
        None if let Some(id) = apktool_dummy_id(name.package, name.name) => Ok(Some(id)),
        None if name.is_plausible(scope) => Err(name.not_found(scope)),
        None => Ok(None),
    }
}

/// The id in `android:type/APKTOOL_DUMMY_0x01020304`, which is what Apktool calls one that its framework lacks.
fn apktool_dummy_id(package: Option<&str>, name: &str) -> Option<ResId> {
    let (Some(_), Some(hex)) = (package, name.strip_prefix("APKTOOL_DUMMY_")) else { return None };
    parse_hex(hex).map(ResId::from_bits)
}

/// The reverse of [`parse_target`]: the name if there is one that leads back to the id, and otherwise the number.
/// `implied` is the type that the place calls for, which is then left out. Returns the symbol that it named.
pub fn print_target<'a>(
    out: &mut String,
    id: ResId,
    implied: Option<ResourceType>,
    scope: Scope<'a>,
    style: TextStyle,
) -> Option<&'a Symbol> {
    let start = out.len();
    if let Some(Found { package, symbol }) =
        scope.symbols.by_id(id).filter(|found| implied.is_none_or(|implied| found.symbol.resource_type == implied))
    {
        if !scope.is_home(package) {
            let is_starred = !symbol.is_public && style != TextStyle::Apktool;
            out.extend([if is_starred { "*" } else { "" }, &package.name, ":"]);
        }
        if implied.is_none() {
            out.extend([symbol.resource_type.as_str(), "/"]);
        }
        out.push_str(&symbol.name);
        let is_plain = scope.is_home(package)
            || package.name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"._-".contains(&byte));
        if is_plain
            && Name::parse(&out[start..], implied)
                .and_then(|name| name.find(scope))
                .is_some_and(|found| found.symbol.id == id)
        {
            return Some(symbol);
        }
        out.truncate(start);
    }
    _ = write!(out, "{id}");
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_of_a_name_is_read() {
        let expected = Some(Name { package: Some("android"), resource_type: ResourceType::Id, name: "list" });
        for text in ["android:id/list", "*android:id/list", "id/android:list", "android:list"] {
            assert_eq!(Name::parse(text, Some(ResourceType::Id)), expected, "{text}");
        }
        for text in ["list", "id/", ":id/list", "/list", "Id/list"] {
            assert_eq!(Name::parse(text, None), None, "{text}");
        }
    }
}
