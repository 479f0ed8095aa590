//! `type/name[item]=VALUE`.

use crate::error::{Result, bail, error};
use crate::symbols::{ResourceType, is_name_character};
use crate::text::{Name, Spelling};

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Assignment<'a> {
    /// All that stands before the `=`.
    pub target: &'a str,
    pub name: Name<'a>,
    pub item: Option<&'a str>,
    pub value: &'a str,
}

impl<'a> Assignment<'a> {
    pub fn parse(text: &'a str) -> Result<Self> {
        let malformed =
            || error!(InvalidArgument, "expected TYPE/NAME=VALUE, such as string/app_name=Settings, found `{text}`");
        let (target, value) = text.split_once('=').ok_or_else(malformed)?;
        let bracketed = target.strip_suffix(']').and_then(|rest| rest.split_once('['));
        let (name, item) = bracketed.map_or((target, None), |(name, item)| (name, Some(item)));
        let name = name.strip_prefix('@').unwrap_or(name);
        let type_name = Spelling::parse(name).and_then(|spelling| spelling.type_name).ok_or_else(malformed)?;
        let name = Name::parse(name, None).ok_or_else(|| ResourceType::unknown(type_name).within(name))?;
        if item.is_some_and(|item| item.is_empty() || !item.chars().all(|c| is_name_character(c) || ":*+/".contains(c)))
        {
            bail!(InvalidArgument, "{target}: expected a quantity, a position or an attribute between the brackets");
        }
        Ok(Self { target, name, item, value })
    }

    /// Whether it undoes an earlier assignment to the same resource.
    pub(super) fn overwrites(&self, earlier: &Self) -> bool {
        match (self.item, earlier.item) {
            (None, _) => true,
            (Some("+"), _) | (_, None) => false,
            (Some(item), Some(earlier)) => item.replace("attr/", "") == earlier.replace("attr/", ""),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_may_hold_anything() {
        let assignment = Assignment::parse("android:style/A.B[android:text]=a=[b]").unwrap();
        assert_eq!(assignment.name, Name { package: Some("android"), resource_type: ResourceType::Style, name: "A.B" });
        assert_eq!((assignment.item, assignment.value), (Some("android:text"), "a=[b]"));
        assert!(["string/a", "a=b", "array/a[]=b", "style/a[b']=c"].iter().all(|it| Assignment::parse(it).is_err()));
    }
}
