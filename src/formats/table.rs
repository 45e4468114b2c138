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
    let lines = text.lines().filter(|line| !line.starts_with('#')).map(|line| (line, cells(line)));
    let lines = Vec::from_iter(lines.filter(|line| !line.1.is_empty()));
    let is_numeric = |cell: &&str| {
        cell.trim_start_matches(['-', '−', '+', '.'])
            .starts_with(|first: char| first.is_ascii_digit())
    };
    let is_row = |cells: &[&str]| columns.iter().all(|&at| cells.get(at).is_some_and(is_numeric));
    let Some(mut first) = lines.iter().position(|line| is_row(&line.1)) else { return Ok(rows) };
    // A line just above that has a number in its place, and no more cells, is a row with a fault.
    while let Some((_, above)) = lines[..first].last()
        && above.len() <= lines[first].1.len()
        && above.get(columns[0]).and_then(|cell| parse(cell)).is_some()
    {
        first -= 1;
    }
    for (line, cells) in &lines[first..] {
        let number = |column: usize| {
            let cell = cells.get(column).ok_or_else(|| {
                file.error(line, format!("this row has no column {}", column + 1))
            })?;
            parse(cell).ok_or_else(|| file.error(cell, format!("`{cell}` is not a finite number")))
        };
        rows.push(glam::DVec2::new(number(columns[0])?, number(columns[1])?));
    }
    Ok(rows)
}

#[cfg(feature = "geology")]
fn parse(cell: &str) -> Option<f64> {
    cell.replace(',', ".").replace('−', "-").parse().ok().filter(|number: &f64| number.is_finite())
}

#[cfg(all(test, feature = "geology"))]
mod tests {
    use super::pairs;

    #[test]
    fn a_faulty_first_row_is_not_taken_for_a_title() {
        let read = |top: &str| pairs(&format!("{top}\n1,2\n3,4\n"), "a.csv", [0, 1]);
        for title in ["age,level", "2024 survey of the bay", "Survey,2024"] {
            assert_eq!(read(title).unwrap().len(), 2);
        }
        for row in ["0,n/a", "0,NaN", "0,"] {
            assert!(
                read(&format!("age,level\n{row}")).unwrap_err().to_string().contains("a.csv:2")
            );
        }
    }
}
