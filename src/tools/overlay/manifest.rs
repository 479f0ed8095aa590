//! The overlay's own manifest.

use super::OverlayOptions;
use crate::binary::xml::Xml;
use crate::binary::{Manifest, ResId, Value, ValueType, attr_id, is_package_name};
use crate::error::{Result, error};
use crate::remedy::Remedy;
use crate::runtime::overlay::Declaration;
use crate::symbols::LATEST_SDK;

/// Android 5.0 brought overlays.
const FIRST_SDK: u16 = 21;

pub fn check_package_name(name: &str, target: &str) -> Result<()> {
    if name == target || !is_package_name(name) {
        let refusal = error!(InvalidArgument, "`{name}` can't be the overlay's package");
        return Err(refusal.with_remedy(Remedy::NameOverlayPackage));
    }
    Ok(())
}

pub fn manifest(package: &str, declaration: &Declaration, target: Option<&Manifest>, options: &OverlayOptions) -> Xml {
    let target_sdk = target.map_or(LATEST_SDK, |target| target.target_sdk.clamp(FIRST_SDK, LATEST_SDK));
    let integer = |number: u16| Value::new(ValueType::DECIMAL, number.into());
    let mut xml = Xml::with_root("manifest");
    let package = xml.string_value(package);
    xml.set_attribute(0, "package", ResId::NONE, package);
    // An element is inserted as its parent's first child, so these come out in the opposite order.
    let application = xml.insert_element(0, "application");
    xml.set_attribute(application, "hasCode", attr_id::HAS_CODE, Value::FALSE);
    let overlay = xml.insert_element(0, "overlay");
    let Declaration { target_package, target_name } = declaration;
    for (name, id, text) in
        [("targetPackage", attr_id::TARGET_PACKAGE, target_package), ("targetName", attr_id::TARGET_NAME, target_name)]
    {
        if let Some(value) = text.as_ref().map(|text| xml.string_value(text)) {
            xml.set_attribute(overlay, name, id, value);
        }
    }
    xml.set_attribute(overlay, "priority", attr_id::PRIORITY, integer(options.priority));
    if options.is_static {
        xml.set_attribute(overlay, "isStatic", attr_id::IS_STATIC, Value::boolean(true));
    }
    let uses_sdk = xml.insert_element(0, "uses-sdk");
    xml.set_attribute(uses_sdk, "minSdkVersion", attr_id::MIN_SDK_VERSION, integer(FIRST_SDK));
    xml.set_attribute(uses_sdk, "targetSdkVersion", attr_id::TARGET_SDK_VERSION, integer(target_sdk));
    xml
}
