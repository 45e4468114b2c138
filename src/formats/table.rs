//! Tables of numbers, as spreadsheets and instruments save them.

#[cfg(feature = "geology")]
use super::{InputError, words::Text};

/// The cells of a line, up to the last that is not empty. They are parted by tabs, semicolons,
/// commas or spaces: by the first of those that the line has. Any but commas allow decimal commas.
pub(super) fn cells(line: &str) -> Vec<&str> {
    let is_inner_comma = |(at, _): (usize, &str)| {
        line[..at].ends_with(char::is_numeric) && line[at + 1..].starts_with(char::is_numeric)
    };
    let is_spaced = line.trim().contains(' ') && line.match_indices(',').all(is_inner_comma);
    let separator = ['\t', ';', ',']
        .into_iter()
        .find(|&mark| line.contains(mark) && !(mark == ',' && is_spaced));
    let mut is_quoted = false;
    let parts = line.split(|letter: char| {
        is_quoted ^= letter == '"';
        !is_quoted && letter == separator.unwrap_or(' ')
    });
    let parts = parts
        .map(|cell| cell.trim().trim_matches('"'))
        .filter(|cell| separator.is_some() || !cell.is_empty());
    let mut cells = Vec::from_iter(parts);
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// Two `columns`, counted from 0, of each row. Titles before the first row, and empty rows and
/// comments anywhere, are passed over.
#[cfg(feature = "geology")]
pub(crate) fn pairs(
    text: &str,
    origin: &str,
    columns: [usize; 2],
) -> Result<Vec<glam::DVec2>, InputError> {
    let (file, mut rows) = (Text { text, origin }, Vec::new());
    for line in text.lines().filter(|line| !line.starts_with('#')) {
        let cells = cells(line);
        let is_numeric = |cell: &&str| {
            cell.trim_start_matches(['-', '−', '+', '.'])
                .starts_with(|first: char| first.is_ascii_digit())
        };
        if cells.is_empty()
            || rows.is_empty()
                && !columns.iter().all(|&column| cells.get(column).is_some_and(is_numeric))
        {
            continue;
        }
        let number = |column: usize| {
            let cell = cells.get(column).ok_or_else(|| {
                file.error(line, format!("this row has no column {}", column + 1))
            })?;
            let number = cell
                .replace(',', ".")
                .replace('−', "-")
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite());
            number.ok_or_else(|| file.error(cell, format!("`{cell}` is not a finite number")))
        };
        rows.push(glam::DVec2::new(number(columns[0])?, number(columns[1])?));
    }
    Ok(rows)
}
