//! Text as HTML: escaped, with the words or lines that differ marked.

use std::fmt::Write;

use similar::DiffTag;

use crate::apk::ChangeKind;
use crate::diagnostic::printable;
use crate::sequence_diff;

/// A longer text is cut. This also bounds the time that marking its words takes.
const MAX_CHARACTERS: usize = 3000;
const MAX_DIFF_LINES: usize = 200;

/// Text for an element or a quoted attribute. All text from an APK goes through here.
pub fn escaped(text: &str) -> String {
    let mut html = String::with_capacity(text.len());
    for c in printable(text).chars() {
        match c {
            '&' => html.push_str("&amp;"),
            '<' => html.push_str("&lt;"),
            '>' => html.push_str("&gt;"),
            '"' => html.push_str("&quot;"),
            '\'' => html.push_str("&#39;"),
            c => html.push(c),
        }
    }
    html
}

/// At a small size, a terminal's `~` and `-` look alike.
pub fn sign_of(kind: ChangeKind) -> char {
    match kind {
        ChangeKind::Added => '+',
        ChangeKind::Removed => '−',
        ChangeKind::Changed => '±',
    }
}

/// The start of a text, and HTML that says how much more there is.
fn cut(text: &str) -> (&str, String) {
    let Some((end, _)) = text.char_indices().nth(MAX_CHARACTERS) else { return (text, String::new()) };
    (&text[..end], format!("<span class=cut>{} more characters left out</span>", text[end..].chars().count()))
}

pub fn plain(text: &str) -> String {
    let (start, rest) = cut(text);
    escaped(start) + &rest
}

/// The HTML of two versions of a text.
#[derive(Default)]
pub struct Marked {
    pub old: String,
    pub new: String,
}

/// Puts the words that only the old text has in `<del>`, and those that only the new one has in `<ins>`.
pub fn marked_by_word(old: &str, new: &str) -> Marked {
    let ((old, old_rest), (new, new_rest)) = (cut(old), cut(new));
    let (old, new) = (words(old), words(new));
    let steps = sequence_diff::steps(&old, &new);
    let mut marked = Marked::default();
    for (number, step) in steps.iter().enumerate() {
        let (old, new) = (old[step.old_range()].concat(), new[step.new_range()].concat());
        // A lone space between two changes would break one phrase into pieces.
        let is_gap = old == " " && number > 0 && number + 1 < steps.len();
        let is_changed = step.tag() != DiffTag::Equal || is_gap;
        append(&mut marked.old, &old, is_changed.then_some("del"));
        append(&mut marked.new, &new, is_changed.then_some("ins"));
    }
    Marked { old: marked.old + &old_rest, new: marked.new + &new_rest }
}

/// Adds text, within the element `tag` if there is one. An element that has just ended is continued.
fn append(html: &mut String, text: &str, tag: Option<&str>) {
    let Some(tag) = tag.filter(|_| !text.is_empty()) else { return html.push_str(&escaped(text)) };
    let end = format!("</{tag}>");
    match html.strip_suffix(&end) {
        Some(before) => html.truncate(before.len()),
        None => _ = write!(html, "<{tag}>"),
    }
    _ = write!(html, "{}{end}", escaped(text));
}

/// Words, and each character between them. In scripts that have no spaces, each character is a word.
fn words(text: &str) -> Vec<&str> {
    let is_of_word = |c: char| match c {
        '\u{2000}'..='\u{abff}' | '\u{ff00}'.. => false,
        // Combining marks are not alphanumeric, and belong to their letter.
        '\u{300}'.. => true,
        _ => c.is_alphanumeric() || c == '_',
    };
    let (mut words, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let end = rest.find(|c| !is_of_word(c)).unwrap_or(rest.len()).max(first.len_utf8());
        words.push(&rest[..end]);
        rest = &rest[end..];
    }
    words
}

/// A unified diff. Where as many lines were added as removed, the words that differ are marked too.
pub fn line_diff(unified: &str) -> String {
    let unified = unified.replace('\t', "    ");
    // What comes before the first hunk names the files.
    let all: Vec<&str> = unified.lines().skip_while(|line| !line.starts_with("@@")).collect();
    let mut lines = &all[..all.len().min(MAX_DIFF_LINES)];
    let mut html = String::from("<div class=diff>");
    while let Some(first) = lines.first() {
        let run = |lines: &[&str], sign| lines.iter().take_while(|line| line.starts_with(sign)).count();
        let (removed, rest) = lines.split_at(run(lines, '-'));
        let (added, rest) = rest.split_at(run(rest, '+'));
        if removed.is_empty() && added.is_empty() {
            _ = write!(html, "<p{}>{}</p>", if first.starts_with("@@") { " class=hunk" } else { "" }, plain(first));
            lines = &lines[1..];
            continue;
        }
        let (old, new): (Vec<String>, Vec<String>) = if removed.len() == added.len() {
            let marked = removed.iter().zip(added).map(|(old, new)| marked_by_word(&old[1..], &new[1..]));
            marked.map(|marked| (marked.old, marked.new)).unzip()
        } else {
            let unmarked = |lines: &[&str]| lines.iter().map(|line| plain(&line[1..])).collect();
            (unmarked(removed), unmarked(added))
        };
        html.extend(old.iter().map(|line| format!("<p class=minus>-{line}</p>")));
        html.extend(new.iter().map(|line| format!("<p class=plus>+{line}</p>")));
        lines = rest;
    }
    if all.len() > MAX_DIFF_LINES {
        _ = write!(html, "<p><span class=cut>{} more lines left out</span></p>", all.len() - MAX_DIFF_LINES);
    }
    html + "</div>"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn changed_words_are_marked_as_phrases() {
        let marked = marked_by_word("Saver may delay <b>", "Saver never delays <b>!");
        assert_eq!(marked.old, "Saver <del>may delay</del> &lt;b&gt;");
        assert_eq!(marked.new, "Saver <ins>never delays</ins> &lt;b&gt;<ins>!</ins>");
        assert_eq!(marked_by_word("省电模式", "节电模式").new, "<ins>节</ins>电模式");
    }

    #[test]
    fn what_is_cut_is_counted() {
        assert!(plain(&"é".repeat(MAX_CHARACTERS + 7)).ends_with("é<span class=cut>7 more characters left out</span>"));
        let diff = format!("--- a\n+++ b\n@@ -0,0 +1 @@\n{}", "+x\n".repeat(MAX_DIFF_LINES + 4));
        assert!(line_diff(&diff).contains(">5 more lines left out<"));
    }
}
