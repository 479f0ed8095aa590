//! Values under a code that no device asks for.

use super::fault::{Fault, Identity};
use super::subject::{ConfigValue, Subject};
use crate::binary::table::Body;
use crate::config::{Config, Dimensions};

/// A code that people write, and the one that Android asks for. It keeps the old codes of Hebrew, Indonesian and
/// Yiddish. The rest are countries, and no language has their code.
#[rustfmt::skip]
const LANGUAGES: [(&str, &str); 13] = [
    ("he", "iw"), ("id", "in"), ("yi", "ji"),
    ("cn", "zh"), ("cz", "cs"), ("dk", "da"), ("gr", "el"), ("il", "iw"), ("ir", "fa"), ("jp", "ja"), ("kz", "kk"),
    ("ua", "uk"), ("vn", "vi"),
];

/// The code in a locale that no device asks for, and the one that they do.
pub fn mistaken_code(config: &Config) -> Option<(&'static str, &'static str)> {
    let language = config.language();
    match LANGUAGES.iter().find(|(written, _)| *written == language) {
        None if config.region() == "UK" => Some(("UK", "GB")),
        codes => codes.copied(),
    }
}

pub fn check(subject: &Subject) -> Vec<Fault> {
    let mut faults = Vec::new();
    for (package, table_type) in subject.table.types() {
        for group in table_type.groups.iter().filter(|group| group.variant.config.has_locale()) {
            let config = &group.variant.config;
            let Some((written, asked)) = mistaken_code(config) else { continue };
            let has_asked_code = |other: &Config| other.language() == asked || other.region() == asked;
            if !subject.may_concern(|other| other == config || has_asked_code(other)) {
                continue;
            }
            // Apps often carry each value under both codes, which does no harm.
            let is_twin = |other: &ConfigValue, body: &Body| {
                other.config.diff(config) == Dimensions::LOCALE
                    && has_asked_code(other.config)
                    && texts(subject, other.body).eq(texts(subject, body))
            };
            for entry in &group.entries {
                let id = package.id_of(table_type, entry.index);
                let values = subject.resources.get(&id).map_or(&[][..], |resource| &resource.values);
                if values.iter().any(|other| is_twin(other, &entry.body)) {
                    continue;
                }
                faults.push(Fault {
                    identity: Identity::of_value(id, config, ""),
                    message: format!(
                        "{} is never chosen, since Android asks for `{asked}` and not `{written}`",
                        subject.place(id, config)
                    ),
                    effect: "devices show another value",
                    fix: "move it to a folder with that code",
                    cause: Some(written.to_owned()),
                    ..Fault::default()
                });
            }
        }
    }
    faults
}

fn texts<'a>(subject: &'a Subject, body: &'a Body) -> impl Iterator<Item = Option<&'a str>> {
    body.values().map(|value| subject.table.strings.text_of(value))
}
