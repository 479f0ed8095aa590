//! An app's differences as rows of the page, with those that matter most first.

use std::fmt::Write;

use foldhash::HashMap;

use super::lookup::{Lookup, css_color};
use super::markup::{Marked, escaped, line_diff, marked_by_word, plain, sign_of};
use super::pictures::figure;
use crate::apk::ChangeKind;
use crate::binary::table::Body;
use crate::config::Config;
use crate::symbols::ResourceType;
use crate::tools::diff::findings::Finding;
use crate::tools::diff::index::{Index, TableValue};
use crate::tools::diff::{Comparison, Difference, Subject};

/// The bytes of text that a page may have, and those of pictures.
pub const TEXT_BUDGET: usize = 8 << 20;
pub const PICTURE_BUDGET: usize = 16 << 20;
/// However small a row or a picture is, it costs a browser time. So a page has at most 16,384 rows and 4,096 of them
/// have pictures.
const LEAST_ROW_COST: usize = 512;
const LEAST_PICTURE_COST: usize = 4096;

#[derive(Debug, Clone, Default)]
pub struct Rows {
    /// The last is the first to be left out.
    rows: Vec<Row>,
    /// How much of each budget they take.
    pub text_cost: usize,
    pub picture_cost: usize,
}

/// The parts of a row, as HTML.
#[derive(Debug, Clone)]
struct Row {
    /// Its place among the app's differences.
    position: usize,
    /// The opening tag and the name.
    head: String,
    old: String,
    new: String,
    /// What is as wide as both sides.
    details: String,
    pictures: Pictures,
}

#[derive(Debug, Clone)]
enum Pictures {
    None,
    Shown { old: String, new: String },
    LeftOut,
}

impl Rows {
    /// As many as would fit if the page had no other app.
    pub(in crate::tools::diff) fn of(comparison: &Comparison, findings: &[Finding]) -> Self {
        let mut rows = Self::default();
        for position in by_importance(findings) {
            if rows.text_cost >= TEXT_BUDGET {
                break;
            }
            let mut row = Row::of(comparison, &findings[position], position);
            if row.picture_cost() > PICTURE_BUDGET - rows.picture_cost {
                row.pictures = Pictures::LeftOut;
            }
            rows.text_cost += row.text_cost();
            rows.picture_cost += row.picture_cost();
            rows.rows.push(row);
        }
        rows
    }

    pub fn count(&self) -> usize {
        self.rows.len()
    }

    /// How many of the rows had to give up their pictures.
    pub fn without_pictures(&self) -> usize {
        self.rows.iter().filter(|row| matches!(row.pictures, Pictures::LeftOut)).count()
    }

    pub fn drop_last_row(&mut self) {
        if let Some(row) = self.rows.pop() {
            self.text_cost -= row.text_cost();
            self.picture_cost -= row.picture_cost();
        }
        if self.rows.len() < self.rows.capacity() / 2 {
            self.rows.shrink_to_fit();
        }
    }

    pub fn drop_last_pictures(&mut self) {
        if let Some(row) = self.rows.iter_mut().rfind(|row| row.picture_cost() > 0) {
            self.picture_cost -= row.picture_cost();
            row.pictures = Pictures::LeftOut;
        }
    }

    /// In the order of the app's differences.
    pub fn to_html(&self) -> String {
        let mut rows: Vec<&Row> = self.rows.iter().collect();
        rows.sort_by_key(|row| row.position);
        let mut html = String::new();
        for Row { head, old, new, details, pictures, .. } in rows {
            let (old_picture, new_picture, remark) = match pictures {
                Pictures::None => ("", "", ""),
                Pictures::Shown { old, new } => (old.as_str(), new.as_str(), ""),
                Pictures::LeftOut => ("", "", "<div class=remark><span class=cut>pictures left out</span></div>"),
            };
            html.push_str(head);
            if [old, new, old_picture, new_picture].iter().any(|part| !part.is_empty()) {
                _ = write!(html, "<div class=old>{old_picture}{old}</div><div class=new>{new_picture}{new}</div>");
            }
            _ = writeln!(html, "{details}{remark}</div>");
        }
        html
    }
}

/// The findings' positions. Types take turns, so that any start of the list has some of each. Translations and a
/// resource's further configurations get fewer turns.
fn by_importance(findings: &[Finding]) -> Vec<usize> {
    let mut turns: HashMap<(&str, bool), usize> = HashMap::default();
    let mut ranks = Vec::new();
    let mut previous = None;
    for Finding { difference, .. } in findings {
        let mut is_minor = false;
        if let Subject::Value { resource, config, item } = &difference.subject {
            is_minor = config.config.has_locale() || previous == Some(resource) && item.is_none();
            if !config.config.has_locale() {
                previous = Some(resource);
            }
        }
        let turn = turns.entry((difference.subject.type_name(), is_minor)).or_default();
        *turn += if is_minor { 4 } else { 1 };
        ranks.push(*turn);
    }
    let mut positions: Vec<usize> = (0..findings.len()).collect();
    positions.sort_by_key(|&position| ranks[position]);
    positions
}

impl Row {
    fn of(comparison: &Comparison, Finding { difference, values }: &Finding, position: usize) -> Self {
        let old = Side::of(&comparison.old, values.and_then(|pair| pair.old));
        let new = Side::of(&comparison.new, values.and_then(|pair| pair.new));
        let pictures = match (old.picture(&difference.subject), new.picture(&difference.subject)) {
            (None, None) => Pictures::None,
            (old, new) => Pictures::Shown { old: old.unwrap_or_default(), new: new.unwrap_or_default() },
        };
        let (old_text, new_text) = (difference.old_text.as_deref(), difference.new_text.as_deref());
        let are_files = old.is_file(&difference.subject) && new.is_file(&difference.subject);
        let is_one_picture = difference.kind != ChangeKind::Changed
            && matches!(pictures, Pictures::Shown { .. })
            && (old.is_file(&difference.subject) || new.is_file(&difference.subject));
        let texts = match (old_text, new_text) {
            // The text of a file is its path, which says no more than the row's name.
            _ if are_files || is_one_picture => Marked::default(),
            (Some(old), Some(new)) => marked_by_word(old, new),
            (old, new) => Marked { old: old.map(plain).unwrap_or_default(), new: new.map(plain).unwrap_or_default() },
        };
        let mut details = String::new();
        if let Some(change) = &difference.image_change {
            _ = write!(details, "<div class=remark>{}</div>", escaped(change));
        }
        // A long string has a diff too, but its marked words say more.
        if let Some(diff) = &difference.unified_diff
            && (are_files || values.is_none())
        {
            match pictures {
                Pictures::None => details.push_str(&line_diff(diff)),
                _ => _ = write!(details, "<details class=remark><summary>XML</summary>{}</details>", line_diff(diff)),
            }
        }
        let (old, new) = (old.swatch(old_text) + &texts.old, new.swatch(new_text) + &texts.new);
        Self { position, head: head(difference), old, new, details, pictures }
    }

    fn text_cost(&self) -> usize {
        (self.head.len() + self.old.len() + self.new.len() + self.details.len()).max(LEAST_ROW_COST)
    }

    fn picture_cost(&self) -> usize {
        let Pictures::Shown { old, new } = &self.pictures else { return 0 };
        (old.len() + new.len()).max(LEAST_PICTURE_COST)
    }
}

/// Opens a row. The page's filter reads its class and its `data-` attributes.
fn head(Difference { kind, subject, .. }: &Difference) -> String {
    let (type_name, locale) = (escaped(subject.type_name()), escaped(&subject.locale_name().unwrap_or_default()));
    let name = match subject {
        Subject::Value { resource, config, item } => {
            let item = item.as_ref().map(|item| format!("<wbr>[{}]", plain(item))).unwrap_or_default();
            let config = config.to_string();
            let label = if config == "default" { String::new() } else { format!(" <small>{}</small>", plain(&config)) };
            plain(&resource.to_string()) + &item + &label
        }
        other => plain(&other.to_string()),
    };
    let sign = sign_of(*kind);
    format!(
        "<div class=\"row {kind}\" data-type=\"{type_name}\" data-locale=\"{locale}\">\
         <b title={kind}>{sign}</b><div class=name>{name}</div>"
    )
}

/// One side of a row.
struct Side<'a> {
    lookup: Lookup<'a>,
    value: Option<TableValue<'a>>,
}

impl<'a> Side<'a> {
    fn of(index: &'a Index<'a>, value: Option<TableValue<'a>>) -> Self {
        let config = value.map_or_else(Config::default, |value| value.variant.config.clone());
        Self { lookup: Lookup::new(index, &config), value }
    }

    fn is_file(&self, subject: &Subject) -> bool {
        let (Subject::Value { resource, .. }, Some(value)) = (subject, self.value) else { return false };
        self.lookup.index.apk.file_of(resource.resource_type, &value.entry.body).is_some()
    }

    fn picture(&self, subject: &Subject) -> Option<String> {
        let index = self.lookup.index;
        let file = match subject {
            Subject::Entry(name) => index.apk.archive()?.find(name)?,
            Subject::Value { resource, .. } if resource.resource_type != ResourceType::String => {
                let Body::Value(value) = self.value?.entry.body else { return None };
                self.lookup.file(self.lookup.resolve(value, &index.table.strings)?)?
            }
            _ => return None,
        };
        figure(file, &self.lookup)
    }

    /// Empty unless the text is a colour, or a reference to one.
    fn swatch(&self, text: Option<&str>) -> String {
        let Some(argb) = text.and_then(|text| self.lookup.color_of_text(text)) else { return String::new() };
        format!("<svg class=swatch><rect width=\"100%\" height=\"100%\" fill=\"{}\"/></svg>", css_color(argb))
    }
}
