//! Tells the edits that only reword or translate, since those need far less checking than others.

use std::collections::BTreeSet;

use super::apk::Apk;
use super::checks::TextScope;
use super::edits::ResourceEdit;
use super::lookup::Located;
use super::value::Value;
use crate::ResourceType;
use crate::binary::table::{Body, Variant};

impl Apk {
    /// What there is to check, if each reference in an XML file still leads to the same kind of value.
    pub(super) fn text_scope(&self) -> Option<TextScope> {
        let edits = &self.edits.resources;
        if !self.edits.entries.is_empty() || !edits.iter().all(|edit| self.sets_only_texts(edit)) {
            return None;
        }
        let configs: BTreeSet<_> = edits.iter().flat_map(|edit| edit.values.keys()).map(|it| &it.config).collect();
        let are_translations = configs.iter().all(|config| config.has_locale());
        Some(TextScope {
            resources: edits.iter().map(|edit| Some(edit.origin.as_ref()?.id)).collect(),
            translations: are_translations.then(|| configs.into_iter().cloned().collect()),
        })
    }

    fn sets_only_texts(&self, edit: &ResourceEdit) -> bool {
        let is_text = |(variant, value): (&Variant, &Option<Value>)| match (edit.key.resource_type, value) {
            (ResourceType::String, Some(Value::Text(_))) => variant.config.has_locale() || self.was_text(edit),
            (ResourceType::Array, Some(Value::Array(_))) | (ResourceType::Plurals, Some(Value::Plurals(_))) => true,
            _ => false,
        };
        edit.origin.is_some() && !edit.is_removed && !edit.values.is_empty() && edit.values.iter().all(is_text)
    }

    /// A string may instead have been an alias of a colour, say, and a layout may rely on that.
    fn was_text(&self, edit: &ResourceEdit) -> bool {
        let located = Located { key: edit.key.clone(), origin: edit.origin.clone(), edit: None };
        let is_text = |body: &Body| matches!(body, Body::Value(value) if value.as_string().is_some());
        self.original_values(&located).is_ok_and(|values| values.into_values().all(is_text))
    }
}
