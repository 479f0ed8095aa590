//! The files that assignments name.

use std::path::Path;

use super::assignment::Assignment;
use crate::Limits;
use crate::binary::xml::Xml;
use crate::error::{Context, Result, error};
use crate::model::File;
use crate::project::Form;
use crate::text::source::SourceFile;

pub enum Source {
    /// An image, or XML that was copied out of another APK.
    Ready(File),
    /// Compiled once every name has an id.
    Xml(SourceFile<'static>),
}

/// Whether the assignment's value is a path.
pub fn names_file(&Assignment { name, value, item, .. }: &Assignment) -> bool {
    name.resource_type.has_folders() && item.is_none() && !value.is_empty() && !value.starts_with(['#', '@', '?'])
}

impl Source {
    /// `None` if the assignment's value is no path.
    pub fn of(assignment: &Assignment, limits: &Limits) -> Result<Option<Self>> {
        if !names_file(assignment) {
            return Ok(None);
        }
        let Assignment { name, value, .. } = *assignment;
        let file = File::open(value).map_err(|cause| {
            error!(InvalidArgument, "expected a file, a reference or a colour such as #ff0000, but {cause}")
        })?;
        if Form::of_resource(name.resource_type, value) == Form::Xml {
            let bytes = file.read_within(limits).in_file(Path::new(value))?;
            if !Xml::is_compiled(&bytes) {
                return Ok(Some(Self::Xml(SourceFile::new(value.to_owned(), bytes)?)));
            }
        }
        Ok(Some(Self::Ready(file)))
    }
}
