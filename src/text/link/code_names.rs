//! What a package's sources say for its code alone, and no table holds.

use std::collections::BTreeMap;

use super::{PackageSources, ValuesFile};
use crate::Diagnostic;
use crate::binary::ResId;
use crate::symbols::{ResourceType, Scope, Symbol};
use crate::text::reference::Name;
use crate::text::source::Element;
use crate::text::values::{Contents, required, required_type, style_order};

#[derive(Default)]
pub struct CodeNames {
    /// The attributes of each `<declare-styleable>`, in the order of their ids.
    pub styleables: BTreeMap<String, Vec<StyleableAttr>>,
    /// Each `<add-resource>` that has an id and no value.
    pub announced: Vec<Symbol>,
    /// What `<java-symbol>` names: private resources that the platform's own code uses.
    pub java_symbols: foldhash::HashSet<(ResourceType, String)>,
}

pub struct StyleableAttr {
    pub id: ResId,
    pub package: String,
    pub name: String,
    pub is_public: bool,
}

impl CodeNames {
    pub(super) fn read(
        &mut self,
        sources: &PackageSources,
        scanned: &[Contents],
        scope: Scope,
        diagnostics: &mut Vec<Diagnostic>,
    ) {
        let mut declared_in = foldhash::HashMap::default();
        for (values, contents) in sources.values.iter().zip(scanned) {
            for &element in &contents.styleables {
                diagnostics.extend(self.add_styleable(element, values, scope, &mut declared_in).err());
            }
            for element in values.root.elements().filter(|it| ["java-symbol", "symbol"].contains(&it.name())) {
                diagnostics.extend(self.add_java_symbol(element, values).err());
            }
        }
    }

    /// `declared_in` has the file of each styleable so far, by its layer and name.
    fn add_styleable<'a>(
        &mut self,
        element: Element<'a>,
        values: &ValuesFile<'a>,
        scope: Scope,
        declared_in: &mut foldhash::HashMap<(usize, &'a str), &'a str>,
    ) -> Result<(), Diagnostic> {
        let written = required(element, "name", values.file)?;
        let name = written.value().trim_ascii();
        if let Some(first) = declared_in.insert((values.layer, name), values.file.path()) {
            let fault = values.file.error(written.value_span(), format!("`styleable/{name}` is declared twice"));
            return Err(fault.with_help(format!("it is also declared in {first}")));
        }
        let is_merged = self.styleables.contains_key(name);
        let attrs = self.styleables.entry(name.to_owned()).or_default();
        for child in element.elements().filter(|child| child.name() == "attr" && child.namespace().is_empty()) {
            let written = required(child, "name", values.file)?;
            let text = written.value().trim_ascii();
            let place = |fault| values.file.place(fault, written.value_span());
            let name = Name::parse(text, Some(ResourceType::Attr))
                .ok_or_else(|| place(Diagnostic::error(format!("expected an attribute's name, found `{text}`"))))?
                .seen_from(Some(values.root), scope);
            let found = name.find(scope).ok_or_else(|| place(name.not_found(scope)))?;
            let (package, symbol) = (found.package.name.to_string(), found.symbol);
            attrs.push(StyleableAttr { id: symbol.id, package, name: name.name.into(), is_public: symbol.is_public });
        }
        attrs.sort_by_key(|attr| style_order(attr.id));
        // aapt2 keeps an attribute that one declaration repeats, until it merges that with another.
        if is_merged {
            attrs.dedup_by_key(|attr| attr.id);
        }
        Ok(())
    }

    fn add_java_symbol(&mut self, element: Element, values: &ValuesFile) -> Result<(), Diagnostic> {
        let name = required(element, "name", values.file)?.value().trim_ascii();
        self.java_symbols.insert((required_type(element, values.file)?, name.to_owned()));
        Ok(())
    }
}
