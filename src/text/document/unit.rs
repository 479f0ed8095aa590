//! The source of one compiled file. An XML file holds several if it uses `<aapt:attr>`, which writes a resource inside
//! the attribute that refers to it.

use super::{HEADER_FLAGS, LONG_RES_AUTO, VERBATIM};
use crate::binary::xml::{ANDROID_NAMESPACE, FEATURE_FLAG};
use crate::symbols::ResourceType;
use crate::text::markup::{AAPT, EXTENSIONS, is_on};
use crate::text::reference::created_id;
use crate::text::source::{Element, SourceFile};

/// What becomes one compiled file: a whole source file, or the element inside an `<aapt:attr>`.
#[derive(Clone)]
pub struct Unit<'a> {
    pub file: &'a SourceFile<'a>,
    pub root: Element<'a>,
    /// The resource's type and name, after which its inline resources are named. The manifest has none.
    pub resource: Option<UnitName>,
    /// The declarations of the elements around `root`.
    pub(super) inherited: Vec<(&'a str, &'a str)>,
    pub(super) is_verbatim: bool,
    pub(super) has_header_flags: bool,
    pub(super) takes_long_res_auto: bool,
}

/// The resource that a unit defines.
#[derive(Clone)]
pub struct UnitName {
    pub resource_type: ResourceType,
    pub name: String,
}

/// A resource that is written inside another's attribute.
pub struct Inline<'a> {
    /// The `<aapt:attr>` around it.
    pub holder: Element<'a>,
    pub unit: Unit<'a>,
}

impl<'a> Unit<'a> {
    pub fn new(file: &'a SourceFile<'a>, root: Element<'a>, resource: Option<UnitName>) -> Self {
        // A value that is no boolean is reported when the unit is compiled.
        let says = |name| is_on(root.attribute_in(EXTENSIONS, name), file).unwrap_or(false);
        Self {
            file,
            root,
            resource,
            inherited: Vec::new(),
            is_verbatim: says(VERBATIM),
            has_header_flags: says(HEADER_FLAGS),
            takes_long_res_auto: says(LONG_RES_AUTO),
        }
    }

    /// The same unit, with its `tools:` attributes compiled like any others.
    pub fn keeping_tools(self) -> Self {
        Self { is_verbatim: true, ..self }
    }

    /// Whether an element is an `<aapt:attr>` that is to be obeyed.
    pub(super) fn is_inline(&self, element: Element) -> bool {
        element.namespace() == AAPT && element.name() == "attr" && !self.is_verbatim
    }

    /// A quick test that spares most files a walk. An inline unit always passes: it is small, and searching the whole
    /// file for each of many would be slower than walking it.
    fn may_contain(&self, text: &str) -> bool {
        let is_inline_unit = !self.inherited.is_empty();
        is_inline_unit || self.file.text().contains(text)
    }

    /// Visits the elements in order, each with its ancestors, and stays out of inline resources.
    fn walk(&self, mut visit: impl FnMut(Element<'a>, &[Element<'a>])) {
        visit(self.root, &[]);
        let (mut ancestors, mut children) = (vec![self.root], vec![self.root.elements()]);
        while let Some(siblings) = children.last_mut() {
            match siblings.next() {
                Some(element) => {
                    visit(element, &ancestors);
                    if !self.is_inline(element) {
                        ancestors.push(element);
                        children.push(element.elements());
                    }
                }
                None => {
                    ancestors.pop();
                    children.pop();
                }
            }
        }
    }

    /// This unit, and then each resource that is written inside it, however deep.
    pub fn with_inline_units(self) -> Vec<Self> {
        let (mut units, mut next) = (vec![self], 0);
        while let Some(outer) = units.get(next) {
            let inner = outer.inline_units();
            units.extend(inner.into_iter().map(|inline| inline.unit));
            next += 1;
        }
        units
    }

    /// The resources written directly inside this one. They are named as aapt2 names them.
    pub(super) fn inline_units(&self) -> Vec<Inline<'a>> {
        let mut units = Vec::new();
        let Some(UnitName { resource_type, name }) = &self.resource else { return units };
        if !self.may_contain(AAPT) {
            return units;
        }
        self.walk(|element, ancestors| {
            if !self.is_inline(element) {
                return;
            }
            let Some(root) = element.elements().next() else { return };
            let mut inherited = self.inherited.clone();
            for (prefix, uri) in ancestors.iter().chain([&element]).flat_map(|ancestor| ancestor.declarations()) {
                inherited.retain(|(outer, _)| *outer != prefix);
                inherited.push((prefix, uri));
            }
            let resource = Some(UnitName { resource_type: *resource_type, name: format!("${name}__{}", units.len()) });
            units.push(Inline { holder: element, unit: Self { inherited, ..Self::new(self.file, root, resource) } });
        });
        units
    }

    /// The name of each `@+id/name`, given the name of the package that the file is in.
    pub fn implied_ids(&self, package: &str) -> Vec<&'a str> {
        let mut ids = Vec::new();
        if self.may_contain("@+") {
            self.walk(|element, _| {
                let values = element.attributes().filter(|it| it.namespace() != EXTENSIONS).map(|it| it.value());
                ids.extend(values.filter_map(created_id).filter(|id| id.is_in(package)).map(|id| id.name));
            });
        }
        ids
    }

    pub fn uses_feature_flags(&self) -> bool {
        let mut is_used = false;
        if self.may_contain(FEATURE_FLAG) {
            self.walk(|element, _| is_used |= element.attribute_in(ANDROID_NAMESPACE, FEATURE_FLAG).is_some());
        }
        is_used
    }
}
