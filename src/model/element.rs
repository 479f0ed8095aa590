//! Compiled XML as a tree of elements.

use foldhash::HashSet;

use super::name::{Reference, ResourceName};
use super::value::Value;
use crate::binary;
use crate::symbols::ResourceType;
use crate::text::NamespacePackage;

/// The prefix of the APK's own attributes, as layouts usually declare it.
pub(super) const OWN_PREFIX: &str = "app";

const FEATURE_FLAG: &str = "android:featureFlag";

/// An element of the manifest, of a layout or of any other compiled XML file.
///
/// Attributes go by names that don't depend on the prefixes which the file declares:
///
/// | name | attribute |
/// |---|---|
/// | `android:label` | one of Android's |
/// | `app:title` | one of the APK's own `attr` resources |
/// | `org.example.library:title` | one of another package |
/// | `package`, `style` | one with no namespace |
/// | `{urn:example}title` | one in a namespace that is no package's |
/// | `0x01010999` | one whose name is not known |
///
/// ```
/// use arscribe::model::Element;
///
/// let mut apk = arscribe::Apk::open("testdata/Settings.apk", &Default::default())?;
/// let mut manifest = apk.manifest()?;
/// manifest.push(Element::new("uses-permission").with("android:name", "android.permission.INTERNET"));
/// manifest.child_mut("application").unwrap().set_attribute("android:debuggable", true);
/// apk.set_manifest(manifest)?;
/// # apk.to_bytes(&Default::default())?;
/// # Ok::<(), arscribe::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Element {
    /// The tag, such as `activity`.
    pub name: String,
    /// The URI of the tag's namespace. Nearly always empty.
    pub namespace: String,
    /// The elements and the text inside it.
    pub children: Vec<Node>,
    pub(super) attributes: Vec<Attribute>,
    pub(super) declarations: Vec<Declaration>,
    /// Set only while the attributes are those that were read, which then keep their order too.
    pub(super) style_index: Option<u16>,
    /// Whether its `android:featureFlag` goes into the element's header, as in the file that it was read from.
    pub(super) has_flag_in_header: bool,
    pub(super) line: u32,
}

/// `xmlns:prefix="uri"`.
#[derive(Debug, Clone)]
pub(super) struct Declaration {
    pub prefix: Option<String>,
    pub uri: Option<String>,
}

/// What an [`Element`] holds.
#[derive(Debug, Clone, PartialEq)]
pub enum Node {
    /// A child element.
    Element(Element),
    /// Text between tags.
    Text(String),
}

/// An attribute of an [`Element`].
#[derive(Debug, Clone)]
pub struct Attribute {
    pub(super) name: AttributeName,
    pub(super) value: Value,
    /// `None` for an attribute that was added.
    pub(super) name_as_read: Option<NameAsRead>,
    /// `None` once the value is changed.
    pub(super) value_as_read: Option<ValueAsRead>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) enum AttributeName {
    Resource(Reference),
    Plain(Spelling),
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Spelling {
    pub namespace: Option<String>,
    pub name: String,
}

#[derive(Debug, Clone)]
pub(super) struct NameAsRead {
    pub id: binary::ResId,
    /// Android goes by the id, so an obfuscator may have changed this.
    pub spelling: Spelling,
}

#[derive(Debug, Clone)]
pub(super) struct ValueAsRead {
    pub bits: binary::Value,
    /// What `getAttributeValue` returns to an app.
    pub raw_text: Option<String>,
}

impl AttributeName {
    fn parse(text: &str) -> Self {
        if let Ok(id) = text.parse() {
            return Self::Resource(Reference::Id(id));
        }
        if let Some((namespace, name)) = text.strip_prefix('{').and_then(|rest| rest.rsplit_once('}')) {
            if let Some(package) = NamespacePackage::of(namespace) {
                let package = package.name().map(str::to_owned);
                return Self::Resource(ResourceName { package, ..ResourceName::new(ResourceType::Attr, name) }.into());
            }
            return Self::Plain(Spelling { namespace: Some(namespace.to_owned()), name: name.to_owned() });
        }
        let Some((prefix, name)) = text.split_once(':') else {
            return Self::Plain(Spelling { namespace: None, name: text.to_owned() });
        };
        let package = if prefix == OWN_PREFIX { None } else { Some(prefix.to_owned()) };
        Self::Resource(ResourceName { package, resource_type: ResourceType::Attr, name: name.to_owned() }.into())
    }
}

impl Attribute {
    /// Such as `android:label`; see [`Element`].
    pub fn name(&self) -> String {
        match &self.name {
            AttributeName::Resource(Reference::Id(id)) => id.to_string(),
            AttributeName::Resource(Reference::Name(ResourceName { package, name, .. })) => {
                format!("{}:{name}", package.as_deref().unwrap_or(OWN_PREFIX))
            }
            AttributeName::Plain(Spelling { namespace: Some(namespace), name }) => format!("{{{namespace}}}{name}"),
            AttributeName::Plain(Spelling { namespace: None, name }) => name.clone(),
        }
    }

    /// What it is set to.
    pub fn value(&self) -> &Value {
        &self.value
    }
}

impl Element {
    /// An element with no attributes and no children.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            namespace: String::new(),
            children: Vec::new(),
            attributes: Vec::new(),
            declarations: Vec::new(),
            style_index: None,
            has_flag_in_header: false,
            line: 0,
        }
    }

    /// This element, with an attribute set.
    #[must_use]
    pub fn with(mut self, attribute: &str, value: impl Into<Value>) -> Self {
        self.set_attribute(attribute, value);
        self
    }

    /// Its attributes, without the `xmlns` ones.
    pub fn attributes(&self) -> &[Attribute] {
        &self.attributes
    }

    /// The value of an attribute.
    pub fn attribute(&self, name: &str) -> Option<&Value> {
        self.position_of(name).map(|at| &self.attributes[at].value)
    }

    /// The value of an attribute, if it is text.
    pub(super) fn text(&self, name: &str) -> Option<&str> {
        self.attribute(name)?.as_str()
    }

    /// Sets or adds an attribute. Saving checks that it exists and accepts the value.
    pub fn set_attribute(&mut self, name: &str, value: impl Into<Value>) {
        let value = value.into();
        match self.position_of(name) {
            Some(at) if self.attributes[at].value == value => {}
            Some(at) => {
                self.attributes[at].value = value;
                self.attributes[at].value_as_read = None;
                // Android may never find an attribute that is out of order, and so would miss the edit.
                if !self.is_sorted_as_read() {
                    self.style_index = None;
                }
            }
            None => {
                self.attributes.push(Attribute {
                    name: AttributeName::parse(name),
                    value,
                    name_as_read: None,
                    value_as_read: None,
                });
                self.style_index = None;
            }
        }
    }

    /// Takes out an attribute, and returns its value.
    pub fn remove_attribute(&mut self, name: &str) -> Option<Value> {
        let at = self.position_of(name)?;
        self.style_index = None;
        Some(self.attributes.remove(at).value)
    }

    fn is_sorted_as_read(&self) -> bool {
        let ids = self.attributes.iter().filter_map(|attribute| Some(attribute.name_as_read.as_ref()?.id));
        ids.is_sorted_by_key(|id| (id == binary::ResId::NONE, id))
    }

    /// The `android:featureFlag` that belongs in the element's header, and its position among the attributes.
    pub(super) fn header_flag(&self) -> Option<(usize, &str)> {
        if !self.has_flag_in_header {
            return None;
        }
        let name = AttributeName::parse(FEATURE_FLAG);
        let at = self.attributes.iter().position(|it| it.name == name && it.name_as_read.is_none())?;
        match &self.attributes[at].value {
            Value::Text(flag) => Some((at, &flag.text)),
            _ => None,
        }
    }

    /// Shows a flag from the element's header as the attribute that it was in source.
    pub(super) fn add_header_flag(&mut self, flag: String) {
        let name = AttributeName::parse(FEATURE_FLAG);
        self.attributes.push(Attribute { name, value: flag.into(), name_as_read: None, value_as_read: None });
        self.has_flag_in_header = true;
    }

    fn position_of(&self, name: &str) -> Option<usize> {
        // A file may have an attribute in a package's namespace that has no id. Only its own spelling finds that one.
        let as_spelt =
            || self.attributes.iter().position(|attribute| name.starts_with('{') && attribute.name() == name);
        let parsed = AttributeName::parse(name);
        self.attributes.iter().position(|attribute| attribute.name == parsed).or_else(as_spelt)
    }

    /// The children that are elements.
    pub fn elements(&self) -> impl Iterator<Item = &Self> {
        self.children.iter().filter_map(|child| match child {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// The children that are elements, to change them.
    pub fn elements_mut(&mut self) -> impl Iterator<Item = &mut Self> {
        self.children.iter_mut().filter_map(|child| match child {
            Node::Element(element) => Some(element),
            Node::Text(_) => None,
        })
    }

    /// The first child that has this tag.
    pub fn child(&self, name: &str) -> Option<&Self> {
        self.elements().find(|element| element.name == name)
    }

    /// The first child that has this tag, to change it.
    pub fn child_mut(&mut self, name: &str) -> Option<&mut Self> {
        self.elements_mut().find(|element| element.name == name)
    }

    /// Adds an element after the last child.
    pub fn push(&mut self, child: Self) {
        self.children.push(Node::Element(child));
    }

    /// Removes the child elements that fail a test.
    pub fn retain_elements(&mut self, mut keep: impl FnMut(&Self) -> bool) {
        self.children.retain(|child| match child {
            Node::Element(element) => keep(element),
            Node::Text(_) => true,
        });
    }

    /// Visits this element and every one below it, parents first.
    pub fn walk_mut(&mut self, mut visit: impl FnMut(&mut Self)) {
        let mut pending = vec![self];
        while let Some(element) = pending.pop() {
            visit(element);
            let first = pending.len();
            pending.extend(element.elements_mut());
            pending[first..].reverse();
        }
    }

    pub(super) fn add_numbers_to(&self, ids: &mut HashSet<binary::ResId>) {
        for attribute in &self.attributes {
            if let AttributeName::Resource(Reference::Id(id)) = attribute.name {
                ids.insert(id);
            }
            attribute.value.add_numbers_to(ids);
        }
        self.elements().for_each(|child| child.add_numbers_to(ids));
    }

    pub(super) fn for_each_reference(&mut self, visit: &mut dyn FnMut(&mut Reference)) {
        self.walk_mut(|element| {
            for attribute in &mut element.attributes {
                if let AttributeName::Resource(reference) = &mut attribute.name {
                    visit(reference);
                }
                attribute.value.for_each_reference(visit);
            }
        });
    }
}

/// Elements are equal if they mean the same: prefixes, line numbers and the order of attributes don't count.
impl PartialEq for Element {
    fn eq(&self, other: &Self) -> bool {
        (&self.name, &self.namespace, &self.children) == (&other.name, &other.namespace, &other.children)
            && self.attributes.len() == other.attributes.len()
            && self.attributes.iter().all(|attribute| other.attributes.contains(attribute))
    }
}

impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name && self.value == other.value
    }
}
