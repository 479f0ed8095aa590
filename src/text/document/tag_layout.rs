//! Where a start tag has its declarations and attributes.

use crate::binary::ResId;
use crate::binary::xml::Attribute;
use crate::text::markup::INDENT;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum TagLayout {
    /// As in Android Studio: the first declaration or a lone attribute by the name, and the others below.
    Studio,
    /// The attributes by the name, and the declarations on the next line.
    Apktool,
    /// All on one line. Apktool edits a manifest that has a version with Java's XML library, which writes this.
    ApktoolRewritten,
}

impl TagLayout {
    /// Appends what follows the name of an element at this depth. Each field is `name="value"`.
    pub fn push_fields(self, out: &mut String, declarations: &[String], attributes: &[&str], depth: usize) {
        let new_line = |out: &mut String, indent: &str| {
            out.push('\n');
            out.extend(std::iter::repeat_n(INDENT, depth).chain([indent]));
        };
        let all = declarations.iter().map(String::as_str).chain(attributes.iter().copied());
        match self {
            Self::Studio => {
                let first_stays = !declarations.is_empty() || attributes.len() == 1;
                for (number, field) in all.enumerate() {
                    if number == 0 && first_stays {
                        out.push(' ');
                    } else {
                        new_line(out, INDENT);
                    }
                    out.push_str(field);
                }
            }
            Self::Apktool => {
                for attribute in attributes {
                    out.extend([" ", &attribute.replace("&gt;", ">")]);
                }
                if !declarations.is_empty() {
                    new_line(out, "  ");
                    out.push_str(&declarations.join(" "));
                }
            }
            Self::ApktoolRewritten => out.extend(all.flat_map(|field| [" ", field])),
        }
    }

    pub fn end_of_empty(self) -> &'static str {
        if self == Self::ApktoolRewritten { "/>" } else { " />" }
    }
}

/// Sorts the text of an element's attributes by name, as far as compiling gives their order back. It sorts by id, so
/// those that have no id keep their order among themselves.
pub(super) fn sort_by_name(fields: &mut [&str], attributes: &[Attribute]) {
    let with_id = attributes.iter().take_while(|attribute| attribute.id != ResId::NONE).count();
    if !attributes[..with_id].is_sorted_by(|a, b| a.id < b.id) {
        return;
    }
    let without_id = fields[with_id..].to_vec();
    fields.sort_by_key(|field| field.split('=').next());
    let members: foldhash::HashSet<&str> = without_id.iter().copied().collect();
    for (place, field) in fields.iter_mut().filter(|field| members.contains(**field)).zip(without_id) {
        *place = field;
    }
}
