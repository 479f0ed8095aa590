//! A comparison as one HTML file, for a person who reviews a theme or an update.
//!
//! The page's policy lets a browser run only the page's own script and style, and load only `data:` images.

mod lookup;
mod markup;
mod pictures;
mod rows;
mod vector;

use std::collections::{BTreeMap, BTreeSet};
use std::io::{self, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use sha2::{Digest, Sha256};

use self::markup::{escaped, sign_of};
pub(super) use self::rows::Rows;
use self::rows::{PICTURE_BUDGET, TEXT_BUDGET};
use super::{AppDiff, AppStatus, Tally, Totals};
use crate::diagnostic::counted;

const STYLE: &str = include_str!("page.css");
const SCRIPT: &str = include_str!("page.js");
/// A page with more rows than this starts with its apps folded, unless it has only one.
const MOST_UNFOLDED_ROWS: usize = 300;

/// What a page says of how it was made.
pub struct Heading {
    pub old: String,
    pub new: String,
    /// What the comparison was narrowed to, if anything.
    pub narrowed_to: Option<String>,
    /// A sentence on how to see what did not fit.
    pub advice: &'static str,
}

/// Takes apps one by one, and keeps as much of them as a browser shows quickly.
#[derive(Default)]
pub struct Page {
    apps: Vec<AppDiff>,
    totals: Totals,
}

impl Page {
    /// Over a budget, the app that takes most of it gives way. So small changes are shown whole beside large ones.
    pub fn add(&mut self, mut app: AppDiff) {
        self.totals.add(&app);
        if app.listed_as().is_none() {
            return;
        }
        app.differences = Vec::new();
        self.apps.push(app);
        self.keep_within(TEXT_BUDGET, |rows| rows.text_cost, Rows::drop_last_row);
        self.keep_within(PICTURE_BUDGET, |rows| rows.picture_cost, Rows::drop_last_pictures);
    }

    fn keep_within(&mut self, budget: usize, cost: fn(&Rows) -> usize, shrink: fn(&mut Rows)) {
        let mut total: usize = self.apps.iter().map(|app| cost(&app.rows)).sum();
        while total > budget
            && let Some(largest) = self.apps.iter_mut().map(|app| &mut app.rows).max_by_key(|rows| cost(rows))
        {
            total -= cost(largest);
            shrink(largest);
            total += cost(largest);
        }
    }

    fn row_count(&self) -> usize {
        self.apps.iter().map(|app| app.rows.count()).sum()
    }

    /// What did not fit, such as `120 of 16000 differences`. `None` if all did.
    pub fn left_out(&self) -> Option<String> {
        let without_pictures = self.apps.iter().map(|app| app.rows.without_pictures()).sum();
        left_out(self.totals.differences.sum(), self.row_count(), without_pictures)
    }

    pub fn write(&self, heading: &Heading, out: &mut impl Write) -> io::Result<()> {
        // A browser hashes these after it has turned their line ends into `\n`.
        let [style, script] = [STYLE, SCRIPT].map(|text| text.replace('\r', ""));
        let [style_hash, script_hash] = [&style, &script].map(|text| STANDARD.encode(Sha256::digest(text)));
        let (old, new) = (escaped(&heading.old), escaped(&heading.new));
        writeln!(
            out,
            "<!DOCTYPE html>\n<html lang=en>\n<meta charset=utf-8>\n\
             <meta http-equiv=Content-Security-Policy content=\"default-src 'none'; img-src data:; \
             style-src 'sha256-{style_hash}'; script-src 'sha256-{script_hash}'; base-uri 'none'; form-action 'none'\">\n\
             <meta name=viewport content=\"width=device-width, initial-scale=1\">\n\
             <title>{old} → {new}</title>\n<style>{style}</style>\n\
             <header><div><p class=brand>arscribe diff</p><h1>{old} <span>→</span> {new}</h1></div>"
        )?;
        self.write_totals(out)?;
        writeln!(out, "</header>")?;
        if let Some(narrowed_to) = &heading.narrowed_to {
            writeln!(out, "<p class=notice>Only this was compared: <code>{}</code></p>", escaped(narrowed_to))?;
        }
        if let Some(left_out) = self.left_out() {
            let advice = escaped(heading.advice);
            writeln!(
                out,
                "<p class=notice id=left-out>To stay quick, this page leaves out {left_out}. They are counted in the \
                 totals, but the filter can’t find them. {advice}</p>"
            )?;
        }
        self.write_filter(out)?;
        writeln!(out, "<main>")?;
        let is_unfolded = self.apps.len() == 1 || self.row_count() <= MOST_UNFOLDED_ROWS;
        for app in &self.apps {
            write_app(app, is_unfolded, out)?;
        }
        let (hidden, text) =
            if self.apps.is_empty() { ("", "No differences.") } else { (" hidden", "Nothing matches.") };
        writeln!(out, "<p id=nothing{hidden}>{text}</p></main>\n<script>{script}</script>\n</html>")
    }

    fn write_totals(&self, out: &mut impl Write) -> io::Result<()> {
        let Totals { apps, same, moved, failed, differences } = self.totals;
        let figure = |class: &str, count: usize| format!("<li class={class}><b>{count}</b> {class}");
        let figures = |tally: Tally| {
            figure("added", tally.added) + &figure("removed", tally.removed) + &figure("changed", tally.changed)
        };
        write!(out, "<div class=totals>")?;
        if apps.sum() + same + failed > 1 {
            write!(out, "<section><h2>Apps</h2><ul>{}", figures(apps))?;
            for (word, count) in [("moved", moved), ("failed", failed), ("same", same)] {
                if count > 0 {
                    write!(out, "{}", figure(word, count))?;
                }
            }
            write!(out, "</ul></section>")?;
        }
        writeln!(out, "<section><h2>Differences</h2><ul>{}</ul></section></div>", figures(differences))
    }

    fn write_filter(&self, out: &mut impl Write) -> io::Result<()> {
        let options = |names: BTreeSet<&String>| -> String {
            names.into_iter().map(|name| format!("<option>{}</option>", escaped(name))).collect()
        };
        let types = options(self.apps.iter().flat_map(|app| app.counts.types.keys()).collect());
        let locales = options(self.apps.iter().flat_map(|app| app.counts.locales.keys()).collect());
        writeln!(
            out,
            "<nav><input id=filter type=search placeholder=\"Filter by app, name or text\" aria-label=Filter>\
             <select id=kind aria-label=Change><option value=\"\">All changes<option>added<option>removed\
             <option>changed</select>\
             <select id=type aria-label=Type><option value=\"\">All types</option>{types}</select>\
             <select id=locale aria-label=Locale><option value=\"\">All locales</option>{locales}</select>\
             <output id=count></output><button id=fold>Fold all</button><button id=theme>Light / dark</button></nav>"
        )
    }
}

fn left_out(differences: usize, rows: usize, without_pictures: usize) -> Option<String> {
    let mut parts = Vec::new();
    if rows < differences {
        parts.push(format!("{} of {}", differences - rows, counted(differences, "difference")));
    }
    if without_pictures > 0 {
        parts.push(format!("the pictures of {}", counted(without_pictures, "row")));
    }
    (!parts.is_empty()).then(|| parts.join(", and "))
}

fn write_app(app: &AppDiff, is_unfolded: bool, out: &mut impl Write) -> io::Result<()> {
    let status = app.listed_as().unwrap_or_default();
    let file_name = app.apk.rsplit(['/', '\\']).next().unwrap_or_default();
    let mut facts = vec![app.package.clone()];
    if file_name != app.apk {
        facts.push(app.apk.clone());
    }
    facts.extend(app.moved_from.iter().map(|path| format!("moved from {path}")));
    facts.retain(|fact| !fact.is_empty());
    let title = format!("<span class=title><b>{}</b> {}</span>", escaped(file_name), escaped(&facts.join(" · ")));

    if !matches!(app.status, AppStatus::Changed) {
        write!(out, "<div class=\"app {status}\"><div class=head>{title}<span class=badge>{status}</span></div>")?;
        if let AppStatus::Failed(error) = &app.status {
            write!(out, "<p class=notice>{}</p>", escaped(&error.to_string()))?;
        }
        return writeln!(out, "</div>");
    }
    let (open, total) = (if is_unfolded { " open" } else { "" }, signed(app.counts.total));
    writeln!(out, "<details class=app{open}><summary class=head>{title}<span class=tally>{total}</span></summary>")?;
    writeln!(out, "<ul class=types>{}</ul>", tallies(&app.counts.types))?;
    if let Some(left_out) = left_out(app.counts.total.sum(), app.rows.count(), app.rows.without_pictures()) {
        writeln!(out, "<p class=notice>Left out here: {left_out}.</p>")?;
    }
    writeln!(out, "<div class=columns><h2>Before</h2><h2>After</h2></div>")?;
    writeln!(out, "{}<button class=more hidden></button></details>", app.rows.to_html())
}

fn tallies(by_name: &BTreeMap<String, Tally>) -> String {
    by_name.iter().map(|(name, tally)| format!("<li>{}{}", escaped(name), signed(*tally))).collect()
}

/// Such as `+2 ~1`.
fn signed(tally: Tally) -> String {
    tally.parts().map(|(kind, count)| format!(" <b class={kind} title={kind}>{}{count}</b>", sign_of(kind))).collect()
}
