//! The edits of a resource that are refused at once. What depends on other edits is checked when the APK is saved.

use super::apk::Apk;
use super::edits::Key;
use super::files::NINE_PATCH;
use super::lookup::Located;
use super::name::ResourceName;
use super::value::{File, Value};
use crate::binary::table::Body;
use crate::binary::xml::Xml;
use crate::error::{Result, bail, error};
use crate::symbols::{Formats, ResourceType, is_file_name, is_resource_name};
use crate::text::values::formats_of;

impl Apk {
    pub(super) fn check_free(&self, name: &ResourceName) -> Result<()> {
        let located = self.locate(name)?;
        if located.exists() {
            bail!(AlreadyExists, "`{name}` exists already");
        }
        self.check_new_name(name, &located.key)
    }

    pub(super) fn check_new_name(&self, name: &ResourceName, key: &Key) -> Result<()> {
        if self.package_name(key.package).is_none() {
            bail!(NotFound, "it has no package to hold a resource");
        }
        let mut types = self.original.table()?.packages.get(key.package).into_iter().flat_map(|package| &package.types);
        if !name.resource_type.is_standard() && !types.any(|known| ResourceType::of(known) == name.resource_type) {
            return Err(ResourceType::unknown(name.resource_type.as_str()));
        }
        if !is_resource_name(&name.name) {
            bail!(
                InvalidArgument,
                "{name}: a name starts with a letter or `_`, and goes on with letters, digits, `_`, `.` and `-`"
            );
        }
        Ok(())
    }

    /// Refuses a value that a resource of this type can't have, and compiles a nine-patch.
    pub(super) fn checked(&self, located: &Located, value: Value) -> Result<Value> {
        let resource_type = located.key.resource_type;
        let is_suitable = match &value {
            Value::File(_) | Value::Xml(_) if self.original.archive().is_none() => {
                bail!(Unsupported, "a bare table can't hold a file")
            }
            Value::File(file)
                if file.extension == ".xml" && resource_type != ResourceType::Raw && !is_compiled(file)? =>
            {
                bail!(InvalidArgument, "Android loads only compiled XML here; give the file as an `Element`")
            }
            Value::File(_) | Value::Xml(_) => {
                check_file_name(&located.key.name)?;
                resource_type.has_folders() || !resource_type.is_standard() || self.has_file(located)?
            }
            Value::Array(_) => resource_type == ResourceType::Array,
            Value::Plurals(_) => resource_type == ResourceType::Plurals,
            Value::Style(_) => resource_type == ResourceType::Style,
            Value::Attr(_) => resource_type == ResourceType::Attr,
            Value::Id => resource_type == ResourceType::Id,
            Value::Named(_) => false,
            // An <item> may have a format that its type's own element doesn't take, such as an integer that is a float.
            other => match other.format() {
                Some(format) => formats_of(resource_type).allows(format) || self.formats_had(located)?.allows(format),
                None => true,
            },
        };
        match value {
            _ if !is_suitable => {
                bail!(InvalidArgument, "a resource of the type `{resource_type}` can't be {}", value.noun())
            }
            // The original's own file goes back as it is, even if it is damaged or was never compiled.
            Value::File(file) if file.extension == NINE_PATCH && self.had_file(located, &file)? => Ok(file.into()),
            Value::File(file) => file.compiled(self.original.limits()).map(Value::File),
            value => Ok(value),
        }
    }

    /// Whether one of the original's values for a resource is this very file.
    fn had_file(&self, located: &Located, file: &File) -> Result<bool> {
        let bodies = self.original_values(located)?.into_values();
        let mut entries = bodies.filter_map(|body| self.original.file_of(located.key.resource_type, body));
        Ok(entries.any(|entry| File::named(&entry.name, entry.content()) == *file))
    }

    /// The formats of the original's single values for a resource. A file's path doesn't count as a string.
    fn formats_had(&self, located: &Located) -> Result<Formats> {
        let mut formats = Formats::NONE;
        for body in self.original_values(located)?.into_values() {
            if let Body::Value(value) = body
                && self.original.file_of(located.key.resource_type, body).is_none()
            {
                formats = formats | Formats::of(value.kind);
            }
        }
        Ok(formats)
    }
}

fn is_compiled(file: &File) -> Result<bool> {
    Ok(Xml::is_compiled(&file.content.head()?))
}

pub(super) fn check_file_name(name: &str) -> Result<()> {
    if is_file_name(name) {
        Ok(())
    } else {
        Err(error!(
            InvalidArgument,
            "`{name}` can't name a file on every system; use ASCII, and leave out any extension"
        ))
    }
}
