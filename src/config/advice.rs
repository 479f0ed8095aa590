//! Says what is wrong with a name, and what was probably meant.

use super::locale::{Locale, LocaleStyle};
use super::qualifier::{self, decimal};
use super::token::{QualifierError, Setting, Token, assemble};
use super::vendor;

/// Explains `parts[index]`, which is no qualifier.
pub(super) fn unknown(parts: &[&str], index: usize) -> QualifierError {
    let part = parts[index];
    let numbered = |prefix, radix| {
        part.strip_prefix(prefix).is_some_and(|rest: &str| !rest.is_empty() && rest.chars().all(|c| c.is_digit(radix)))
    };
    let (message, help) = if part.is_empty() {
        ("a qualifier is empty".to_owned(), Some("remove the extra `-`".to_owned()))
    } else if numbered("err", 10) || numbered("unk", 16) {
        let help = "decode the APK with arscribe, which keeps them in a `vendor…` suffix";
        (format!("`{part}` is Apktool's mark for configuration bytes that it dropped"), Some(help.to_owned()))
    } else if part.starts_with(vendor::PREFIX) {
        let help = "write rising decimal offsets, each with its hex bytes: `vendor36x02_52xff01`";
        (format!("`{part}` is not a vendor suffix"), Some(help.to_owned()))
    } else if part.starts_with("b+") {
        let help = "write `b+language+Script+REGION+variant+u+nu+digits`, leaving out what you don't need";
        (format!("`{part}` is not a locale"), Some(help.to_owned()))
    } else {
        let meant = misspelt(part, 1).or_else(|| respelt_locale(parts, index)).or_else(|| respelt_number(part));
        (
            format!("unknown qualifier `{part}`"),
            meant.or_else(|| misspelt(part, (part.len() / 3).min(3))).map(did_you_mean),
        )
    };
    QualifierError { message, help }
}

/// Explains tokens that are each well-formed, but repeat a qualifier or stand in the wrong order.
pub(super) fn out_of_order(parts: &[&str], tokens: &[Token]) -> QualifierError {
    let mut sorted: Vec<&Token> = tokens.iter().collect();
    sorted.sort_by_key(|token| token.rank());
    if let Some([first, second]) = sorted.array_windows().find(|[a, b]| a.rank() == b.rank()) {
        // Any two or three letters read as a language, so a second one is usually a region or a typing error.
        let mut meant = None;
        if matches!(second.setting, Setting::Locale(_))
            && let Some(index) = parts.iter().rposition(|&part| part == second.text)
        {
            meant = respelt_locale(parts, index).or_else(|| misspelt(&second.text, 1));
        }
        let message = format!("`{}` and `{}` both set the {}", first.text, second.text, first.title());
        return QualifierError { message, help: meant.map(did_you_mean) };
    }
    let message = match tokens.array_windows().find(|[a, b]| a.rank() > b.rank()) {
        Some([a, b]) => format!("the {} `{}` must come before the {} `{}`", b.title(), b.text, a.title(), a.text),
        None => "the qualifiers are out of order".to_owned(),
    };
    QualifierError { message, help: assemble(tokens).ok().map(|config| did_you_mean(config.to_string())) }
}

fn did_you_mean(name: String) -> String {
    format!("did you mean `{name}`?")
}

/// The qualifier whose name is nearest to `part`, if at most `edits` letters differ.
fn misspelt(part: &str, edits: usize) -> Option<String> {
    let words = qualifier::ALL.iter().flat_map(|qualifier| qualifier.words).map(|&(word, _)| word);
    // A word that only goes on too long, such as `landscape` for `land`, counts as near.
    let distance = |word: &str| {
        let edits = strsim::osa_distance(part, word);
        if word.len() > 3 && part.starts_with(word) { edits.min(2) } else { edits }
    };
    let (distance, word) = words.map(|word| (distance(word), word)).min_by_key(|&(distance, _)| distance)?;
    (distance <= edits).then(|| word.to_owned())
}

/// The corrected name, if `parts[index]` belongs to a locale that is not spelt in Android's way: `pt-BR`, `pt_BR`,
/// `zh-Hans-CN`, `sr+Latn`.
fn respelt_locale(parts: &[&str], index: usize) -> Option<String> {
    let is_field = |part: &&str| matches!(Token::read(&[part]), Some(Token { setting: Setting::Field { .. }, .. }));
    let start = parts[..index].iter().rposition(is_field).map_or(0, |field| field + 1);
    let end = parts[index..].iter().position(is_field).map_or(parts.len(), |field| index + field);
    let subtags =
        parts[start..end].iter().flat_map(|part| part.split(['_', '+'])).enumerate().map(|(place, subtag)| {
            subtag.strip_prefix('r').filter(|region| place > 0 && region.len() == 2).unwrap_or(subtag)
        });
    // Any longer word would pass for a variant, so a suggestion with one would mostly mislead.
    let locale = Locale::from_subtags(subtags).filter(|locale| locale.variant[0] == 0)?;
    let name = locale.name(LocaleStyle::Bcp47);
    Some([&parts[..start], &[&name], &parts[end..]].concat().join("-"))
}

/// A numeric qualifier with its unit missing or wrong, or its numbers swapped.
fn respelt_number(part: &str) -> Option<String> {
    if let Some((width, height)) = part.split_once('x') {
        return Some(format!("{}x{}", decimal(height)?, decimal(width)?));
    }
    let (prefix, rest) = part.split_at(part.find(|c: char| c.is_ascii_digit())?);
    let number = decimal(rest.trim_end_matches(|c: char| c.is_ascii_alphabetic()))?;
    match prefix {
        "sw" | "w" | "h" => Some(format!("{prefix}{number}dp")),
        "v" | "api" | "sdk" => Some(format!("v{number}")),
        _ => None,
    }
}
