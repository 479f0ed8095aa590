//! Making an app trust the certificates that a device's user has installed.
//! See <https://developer.android.com/privacy-and-security/security-config>.

use super::aliases::Referent;
use super::apk::Apk;
use super::element::{Element, Node};
use super::name::ResourceName;
use super::value::Value;
use crate::config::Config;
use crate::error::{Result, bail, error};
use crate::{Diagnostic, ResourceType};

const ATTRIBUTE: &str = "android:networkSecurityConfig";
const ROOT: &str = "network-security-config";
const USUAL_NAME: &str = "network_security_config";

impl Apk {
    /// Makes the app trust the system's certificates and the user's, as it must to be debugged through a proxy.
    ///
    /// An app that has a network security config keeps it, with these two added to its `<base-config>`. Any other gets
    /// `xml/network_security_config`. Returns warnings of the domains whose own rules still apply.
    pub fn trust_user_certificates(&mut self) -> Result<Vec<Diagnostic>> {
        let mut root = self.manifest()?;
        if let Some(split) = root.text("split").filter(|split| !split.is_empty()) {
            return self.naming(|| {
                bail!(InvalidArgument, "it is the split `{split}`, and only a base has a network security config")
            });
        }
        let mut remarks = Vec::new();
        let application = child_or_new(&mut root, "application");
        match application.attribute(ATTRIBUTE) {
            None | Some(Value::Null) => {
                let config = self.new_network_config(application, &mut remarks)?;
                let name = self.free_config_name()?;
                self.add(&name, &Config::default(), config)?;
                application.set_attribute(ATTRIBUTE, name);
                self.set_manifest(root)?;
            }
            Some(value) => {
                for (Referent { name, config, .. }, mut document) in self.network_configs(value)? {
                    let is_changed = trust_both(&mut document);
                    remarks.extend(rules_that_remain(&document, &name));
                    if is_changed {
                        self.set(&name, &config, document)?;
                    }
                }
            }
        }
        remarks.dedup_by(|a, b| a.message() == b.message());
        Ok(remarks)
    }

    /// The documents that the manifest's attribute leads to.
    fn network_configs(&self, attribute: &Value) -> Result<Vec<(Referent, Element)>> {
        let referents = if let Value::Reference(target) = attribute { self.referents(target)? } else { None };
        let with_document = |referent: Referent| match referent.value.clone() {
            Value::Xml(document) if document.name == ROOT => Ok((referent, document)),
            _ => bail!(Malformed, "its {ATTRIBUTE} leads to `{}`, which is no <{ROOT}>", referent.name),
        };
        self.naming(|| {
            let referents = referents.ok_or_else(|| error!(NotFound, "its {ATTRIBUTE} names no file in this APK"))?;
            referents.into_iter().map(with_document).collect()
        })
    }

    /// Android passes over `android:usesCleartextTraffic` in an app that has a config, so the config says the same.
    fn new_network_config(&self, application: &Element, remarks: &mut Vec<Diagnostic>) -> Result<Element> {
        let values = match application.attribute("android:usesCleartextTraffic") {
            Some(Value::Reference(target)) => {
                let referents = self.referents(target)?;
                referents.map_or(vec![Value::Null], |all| all.into_iter().map(|referent| referent.value).collect())
            }
            other => other.cloned().into_iter().collect(),
        };
        let mut base = Element::new("base-config");
        match values.first() {
            None => {}
            Some(first @ Value::Bool(_)) if values.iter().all(|value| value == first) => {
                base.set_attribute("cleartextTrafficPermitted", first.clone());
            }
            Some(_) => {
                let message =
                    "android:usesCleartextTraffic has no one value, and a network security config overrules it";
                let help = "cleartext is now allowed only if targetSdkVersion is below 28".to_owned();
                remarks.push(Diagnostic::warning(message).with_help(help));
            }
        }
        let mut document = Element::new(ROOT);
        document.push(base);
        trust_both(&mut document);
        Ok(document)
    }

    /// A config that the manifest doesn't name has had no effect so far, so it is not put to use.
    fn free_config_name(&self) -> Result<ResourceName> {
        let (mut name, mut number) = (ResourceName::new(ResourceType::Xml, USUAL_NAME), 1);
        while self.resource(&name)?.is_some() {
            number += 1;
            name.name = format!("{USUAL_NAME}_{number}");
        }
        Ok(name)
    }
}

fn child_or_new<'e>(parent: &'e mut Element, tag: &str) -> &'e mut Element {
    if parent.child(tag).is_none() {
        parent.push(Element::new(tag));
    }
    parent.child_mut(tag).expect("it was just added")
}

/// Returns whether either was missing.
fn trust_both(document: &mut Element) -> bool {
    let anchors = child_or_new(child_or_new(document, "base-config"), "trust-anchors");
    let count = anchors.children.len();
    for source in ["system", "user"] {
        if !anchors.elements().any(|it| it.text("src") == Some(source)) {
            anchors.push(Element::new("certificates").with("src", source));
        }
    }
    anchors.children.len() > count
}

/// A warning for the domains that have pins, or trust anchors of their own without the user's.
fn rules_that_remain(document: &Element, name: &ResourceName) -> Option<Diagnostic> {
    let lacks_user = |anchors: &Element| !anchors.elements().any(|it| it.text("src") == Some("user"));
    let (mut pending, mut domains) = (vec![document], Vec::new());
    while let Some(element) = pending.pop() {
        pending.extend(element.elements().filter(|child| child.name == "domain-config"));
        if element.child("pin-set").is_some() || element.child("trust-anchors").is_some_and(lacks_user) {
            let nodes = element.elements().filter(|child| child.name == "domain").flat_map(|domain| &domain.children);
            domains.extend(nodes.filter_map(|node| match node {
                Node::Text(domain) => Some(domain.trim()),
                Node::Element(_) => None,
            }));
        }
    }
    if domains.is_empty() {
        return None;
    }
    domains.sort_unstable();
    let message = format!("`{name}` has pins or trust anchors that still apply to {}", domains.join(", "));
    let help = "to trust the user's certificates there too, edit that <domain-config>".to_owned();
    Some(Diagnostic::warning(message).with_help(help))
}
