//! Coverage as a table: a row for each app, a column for each locale, and as many blocks as it takes to fit a terminal.

use std::fmt;

use super::{AppCoverage, Coverage};
use crate::diagnostic::printable;

const LINE_WIDTH: usize = 110;

/// However long the apps' names are, a block has this much room for locales.
const LEAST_ROOM: usize = 50;

/// A heading, and a cell for each row.
struct Column {
    cells: Vec<String>,
    width: usize,
}

impl Column {
    fn new(heading: String, cells: impl Iterator<Item = String>) -> Self {
        let cells: Vec<String> = [heading].into_iter().chain(cells).collect();
        Self { width: cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0), cells }
    }
}

impl fmt::Display for Coverage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let apps: Vec<&AppCoverage> = self.apps.iter().filter(|it| it.total > 0).collect();
        if apps.is_empty() {
            return writeln!(f, "there is no text to translate");
        }
        let has_sum = apps.len() > 1;
        let with_sum = |mut counts: Vec<usize>| {
            if has_sum {
                counts.push(counts.iter().sum());
            }
            counts
        };
        let mut labels: Vec<String> = apps.iter().map(|it| label(it, &apps)).collect();
        if has_sum {
            labels.push("all".to_owned());
        }
        let labels = Column::new("% translated".to_owned(), labels.into_iter());
        let totals = with_sum(apps.iter().map(|it| it.total).collect());
        let texts = Column::new("texts".to_owned(), totals.iter().map(usize::to_string));

        let room = LINE_WIDTH.saturating_sub(labels.width + 1 + texts.width).max(LEAST_ROOM);
        let (mut blocks, mut block, mut used) = (Vec::new(), Vec::new(), 0);
        for locale in &self.locales {
            let counts = with_sum(apps.iter().map(|it| it.translated(locale)).collect());
            let cells = counts.iter().zip(&totals).map(|(&count, &total)| percent(count, total));
            let mut column = Column::new(locale.to_string(), cells);
            column.width = column.width.max("100".len());
            if used + 1 + column.width > room && !block.is_empty() {
                blocks.push(std::mem::take(&mut block));
                used = 0;
            }
            used += 1 + column.width;
            block.push(column);
        }
        blocks.push(block);

        for (number, block) in blocks.iter().enumerate() {
            if number > 0 {
                writeln!(f)?;
            }
            for (row, label) in labels.cells.iter().enumerate() {
                write!(f, "{label:<0$}", labels.width)?;
                for column in [&texts].into_iter().chain(block) {
                    write!(f, " {:>1$}", column.cells[row], column.width)?;
                }
                writeln!(f)?;
            }
        }
        Ok(())
    }
}

/// The file's name, or its path if another row has that name too.
fn label(row: &AppCoverage, rows: &[&AppCoverage]) -> String {
    let namesakes = rows.iter().filter(|other| other.app.file_name() == row.app.file_name()).count();
    printable(if namesakes > 1 { &row.app.path } else { row.app.file_name() }).into_owned()
}

/// Only a whole translation shows as 100, and only none as `-`.
fn percent(count: usize, total: usize) -> String {
    if count == 0 { "-".to_owned() } else { (count * 100 / total).max(1).to_string() }
}
