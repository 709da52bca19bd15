//! Columns of text.

use std::fmt;

use guildhall_translator::printable;
use unicode_width::UnicodeWidthStr;

/// Rows under headings, indented and aligned. With no row it prints nothing.
pub(crate) struct Table<const COLUMNS: usize> {
    rows: Vec<[String; COLUMNS]>,
}

impl<const COLUMNS: usize> Table<COLUMNS> {
    pub(crate) fn new(headings: [&str; COLUMNS], rows: impl IntoIterator<Item = [String; COLUMNS]>) -> Self {
        let rows = rows.into_iter().map(|row| row.map(|cell| printable(&cell).into_owned()));
        Self { rows: [headings.map(str::to_owned)].into_iter().chain(rows).collect() }
    }
}

impl<const COLUMNS: usize> fmt::Display for Table<COLUMNS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // One very long cell overflows its own row instead of widening all the others.
        const WIDEST: usize = 60;

        if self.rows.len() == 1 {
            return Ok(());
        }
        let widths: [usize; COLUMNS] = std::array::from_fn(|column| {
            self.rows
                .iter()
                .map(|row| row[column].width())
                .filter(|&width| width <= WIDEST)
                .max()
                .unwrap_or(0)
        });
        writeln!(f)?;
        for row in &self.rows {
            let padded = row
                .iter()
                .zip(widths)
                .map(|(cell, width)| format!("  {cell}{}", " ".repeat(width.saturating_sub(cell.width()))));
            writeln!(f, "{}", padded.collect::<String>().trim_end())?;
        }
        Ok(())
    }
}
