//! What a reference in the manifest stands for, once every alias is followed.

use super::apk::Apk;
use super::name::{Reference, ResourceName};
use super::value::Value;
use crate::config::Config;
use crate::error::Result;

/// A value at the end of a chain of references.
pub(super) struct Referent {
    pub name: ResourceName,
    pub config: Config,
    pub value: Value,
}

impl Apk {
    /// The values that a reference leads to, in all configurations. `None` if it may lead out of the APK, or nowhere.
    pub(super) fn referents(&self, reference: &Reference) -> Result<Option<Vec<Referent>>> {
        let (mut pending, mut seen, mut referents) = (vec![reference.clone()], Vec::new(), Vec::new());
        while let Some(reference) = pending.pop() {
            let Reference::Name(name) = reference else { return Ok(None) };
            if seen.contains(&name) {
                continue;
            }
            // It is an error to ask for a resource of a package that the table lacks.
            let Ok(Some(resource)) = self.resource(&name) else { return Ok(None) };
            for config in resource.configs {
                match self.get(&name, &config)? {
                    Some(Value::Reference(next)) => pending.push(next),
                    Some(value) => referents.push(Referent { name: name.clone(), config, value }),
                    None => {}
                }
            }
            seen.push(name);
        }
        Ok(if referents.is_empty() { None } else { Some(referents) })
    }
}
