//! The overlay's own manifest.

use super::OverlayOptions;
use crate::binary::xml::Xml;
use crate::binary::{Manifest, ResId, Value, ValueType, attr_id, is_package_name};
use crate::config::Behaviour;
use crate::error::{Result, bail, error};
use crate::remedy::Remedy;
use crate::runtime::overlay::{Declaration, RequiredProperty};
use crate::symbols::LATEST_SDK;

pub fn check_package_name(name: &str, target: &str) -> Result<()> {
    if name == target || !is_package_name(name) {
        let refusal = error!(InvalidArgument, "`{name}` can't be the overlay's package");
        return Err(refusal.with_remedy(Remedy::NameOverlayPackage));
    }
    Ok(())
}

pub fn declaration(target_package: &str, target_name: Option<String>, options: &OverlayOptions) -> Result<Declaration> {
    let (mut names, mut values) = (Vec::new(), Vec::new());
    for (name, value) in &options.required_properties {
        // Android takes a comma for the start of the next one, and turns off an overlay that asks for an empty value.
        if [name, value].iter().any(|part| part.is_empty() || part.contains(',')) {
            bail!(InvalidArgument, "`{name}={value}` can't be required: it needs a name and a value, without commas");
        }
        names.push(name.as_str());
        values.push(value.as_str());
    }
    let required = RequiredProperty { name: names.join(","), value: values.join(",") };
    if let Some(name) = required.contradicted_name() {
        bail!(InvalidArgument, "`{name}` can't be required to have two values: a device needs all that are required");
    }
    Ok(Declaration {
        target_package: Some(target_package.to_owned()),
        target_name,
        category: options.category.clone(),
        is_static: options.is_static,
        priority: Some(options.priority.into()),
        required_property: (!names.is_empty()).then_some(required),
        ..Declaration::default()
    })
}

pub fn manifest(package: &str, declaration: &Declaration, target: Option<&Manifest>) -> Xml {
    let first_sdk = Behaviour::Overlays.since().number();
    let target_sdk = target.map_or(LATEST_SDK, |target| target.target_sdk.clamp(first_sdk, LATEST_SDK));
    let integer = |number: u16| Value::new(ValueType::DECIMAL, number.into());
    let mut xml = Xml::with_root("manifest");
    let package = xml.string_value(package);
    xml.set_attribute(0, "package", ResId::NONE, package);
    // An element is inserted as its parent's first child, so these come out in the opposite order.
    let application = xml.insert_element(0, "application");
    xml.set_attribute(application, "hasCode", attr_id::HAS_CODE, Value::FALSE);
    let overlay = xml.insert_element(0, "overlay");
    let required = declaration.required_property.as_ref();
    for (name, id, text) in [
        ("targetPackage", attr_id::TARGET_PACKAGE, declaration.target_package.as_ref()),
        ("targetName", attr_id::TARGET_NAME, declaration.target_name.as_ref()),
        ("category", attr_id::CATEGORY, declaration.category.as_ref()),
        ("requiredSystemPropertyName", attr_id::REQUIRED_SYSTEM_PROPERTY_NAME, required.map(|it| &it.name)),
        ("requiredSystemPropertyValue", attr_id::REQUIRED_SYSTEM_PROPERTY_VALUE, required.map(|it| &it.value)),
    ] {
        if let Some(value) = text.map(|text| xml.string_value(text)) {
            xml.set_attribute(overlay, name, id, value);
        }
    }
    xml.set_attribute(
        overlay,
        "priority",
        attr_id::PRIORITY,
        Value::new(ValueType::DECIMAL, declaration.priority.unwrap_or(0).cast_unsigned()),
    );
    if declaration.is_static {
        xml.set_attribute(overlay, "isStatic", attr_id::IS_STATIC, Value::boolean(true));
    }
    let uses_sdk = xml.insert_element(0, "uses-sdk");
    xml.set_attribute(uses_sdk, "minSdkVersion", attr_id::MIN_SDK_VERSION, integer(first_sdk));
    xml.set_attribute(uses_sdk, "targetSdkVersion", attr_id::TARGET_SDK_VERSION, integer(target_sdk));
    xml
}
