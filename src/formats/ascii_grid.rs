//! ESRI ASCII grids.

use std::io::{self, Write};

use glam::DVec2;

use super::InputError;
use super::words::Text;
use crate::geometry::raster::{MOST_CELLS, Raster};

/// The length of one degree of latitude on a spherical Earth, in metres.
const DEGREE: f64 = 111_195.0;
const KEYS: [&str; 10] = [
    "ncols",
    "nrows",
    "xllcorner",
    "yllcorner",
    "xllcenter",
    "yllcenter",
    "cellsize",
    "dx",
    "dy",
    "nodata_value",
];

/// `in_degrees` says what the header's lengths are. `None` guesses.
pub(super) fn parse(
    text: &str,
    origin: &str,
    in_degrees: Option<bool>,
) -> Result<Raster, InputError> {
    let file = Text { text, origin };
    let mut words = text
        .split(|c: char| c.is_whitespace() || c == ';')
        .filter(|word| !word.is_empty())
        .peekable();
    let number = |word: &str| {
        let number = word.parse().or_else(|_| word.replace(',', ".").parse::<f64>());
        number.map_err(|_| file.error(word, format!("`{word}` is not a number")))
    };
    let mut header = [None; KEYS.len()];
    while let Some(key) =
        words.next_if(|word| word.starts_with(char::is_alphabetic) && number(word).is_err())
    {
        let place =
            KEYS.iter().position(|known| known.eq_ignore_ascii_case(key)).ok_or_else(|| {
                file.error(key, format!("`{key}` is no key of an ESRI ASCII grid")).with_help(
                    "one starts with `ncols`, `nrows`, `xllcorner`, `yllcorner` and `cellsize`",
                )
            })?;
        let word = words.next().ok_or_else(|| file.error(key, format!("`{key}` has no value")))?;
        header[place] = Some((word, number(word)?));
    }
    let [columns, rows, west, south, x, y, cell, dx, dy, missing] = header;
    let checked =
        |entry: Option<(&str, f64)>, key: &str, wanted: &str, is_fit: &dyn Fn(f64) -> bool| {
            let (word, value) = entry
                .ok_or_else(|| file.error(&text[..0], format!("the header has no `{key}`")))?;
            Some(value)
                .filter(|&value| is_fit(value))
                .ok_or_else(|| file.error(word, format!("`{key}` is {word}, but must be {wanted}")))
        };
    let count = |entry, key| {
        checked(entry, key, "a whole number, at least 2", &|n| n >= 2.0 && n.fract() == 0.0)
    };
    let length = |entry: Option<_>| {
        checked(entry.or(cell), "cellsize", "from 1e-9 to 1e7", &|it| (1e-9..=1e7).contains(&it))
    };
    let (size, cell) = (
        DVec2::new(count(columns, "ncols")?, count(rows, "nrows")?),
        DVec2::new(length(dx)?, length(dy)?),
    );
    if size.element_product() > MOST_CELLS as f64 {
        let cause =
            format!("the grid has {} cells; the limit is {MOST_CELLS}", size.element_product());
        return Err(file.error(rows.map_or(text, |entry| entry.0), cause));
    }
    let edge = |corner: Option<_>, centre: Option<_>, key, cell: f64| {
        let shift = if corner.is_none() && centre.is_some() { 0.5 * cell } else { 0.0 };
        checked(corner.or(centre).or(Some(("0", 0.0))), key, "finite", &f64::is_finite)
            .map(|at| at - shift)
    };
    let corner =
        DVec2::new(edge(west, x, "xllcorner", cell.x)?, edge(south, y, "yllcorner", cell.y)?);

    let (size, missing) =
        ([size.x as usize, size.y as usize], missing.map_or(-9999.0, |entry| entry.1));
    let (wanted, mut values) = (size[0] * size[1], Vec::new());
    for word in words.by_ref().take(wanted) {
        values.push(match number(word)? {
            // The mark is often the least `f32`, written to different lengths.
            value if value == missing || value.is_nan() || missing < -1e30 && value < -1e30 => {
                f64::NAN
            }
            value if value.abs() <= 1e9 => value,
            _ => {
                return Err(file
                    .error(word, format!("`{word}` is beyond 1e9 in size"))
                    .with_help("if it stands for no data, give it as `NODATA_value`"));
            }
        });
    }
    let shape = format!("{} rows of {} need {wanted}", size[1], size[0]);
    if let Some(word) = words.next() {
        return Err(file.error(word, format!("there are too many values: {shape}")));
    } else if values.len() < wanted {
        let end = &text[text.trim_end().len()..];
        return Err(
            file.error(end, format!("the file ends after {} values, but {shape}", values.len()))
        );
    } else if values.iter().all(|value| value.is_nan()) {
        return Err(InputError::new(origin, "has no cell with data"));
    }
    let mut raster = Raster { size, values, spacing: cell, placing: [corner, cell] };
    if in_degrees.unwrap_or_else(|| seems_in_degrees(&raster)) {
        let latitude = (corner.y + 0.5 * size[1] as f64 * cell.y).clamp(-89.0, 89.0);
        raster.spacing *= DEGREE * DVec2::new(latitude.to_radians().cos(), 1.0);
    }
    Ok(raster)
}

/// Guesses whether the header is in degrees: the grid fits on the globe, and in metres its cells
/// would be tiny or its slopes cliffs.
fn seems_in_degrees(Raster { size, values, placing: [corner, cell], .. }: &Raster) -> bool {
    let steps =
        values.chunks(size[0]).flat_map(|row| row.windows(2)).map(|pair| (pair[1] - pair[0]).abs());
    let (count, rise) = steps
        .filter(|step| !step.is_nan())
        .fold((0.0, 0.0), |(n, sum), step| (n + 1.0, sum + step));
    let fits =
        corner.x.abs() <= 360.0 && corner.y >= -91.0 && corner.y + size[1] as f64 * cell.y <= 91.0;
    fits && (cell.x < 0.01 && *corner != DVec2::ZERO || cell.x < 1.0 && rise > 5.0 * count * cell.x)
}

/// Writes `raster` with enough digits to read each value back exactly.
pub(super) fn write(out: &mut dyn Write, raster: &Raster) -> io::Result<()> {
    let Raster { size: [columns, rows], placing: [corner, cell], values, .. } = raster;
    writeln!(out, "ncols {columns}\nnrows {rows}\nxllcorner {}\nyllcorner {}", corner.x, corner.y)?;
    match cell.x == cell.y {
        true => writeln!(out, "cellsize {}", cell.x)?,
        false => writeln!(out, "dx {}\ndy {}", cell.x, cell.y)?,
    }
    let missing = (2.0 * raster.range()[0].floor()).min(-9999.0);
    writeln!(out, "NODATA_value {missing}")?;
    for row in values.chunks(*columns) {
        for (column, value) in row.iter().enumerate() {
            write!(
                out,
                "{}{}",
                value.max(missing),
                if column + 1 == *columns { '\n' } else { ' ' }
            )?;
        }
    }
    Ok(())
}
