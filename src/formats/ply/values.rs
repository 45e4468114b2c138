//! The records of a PLY file, in any of its encodings.

use std::str::{Lines, SplitWhitespace};

use super::header::{Element, Scalar};
use crate::formats::InputError;
use crate::formats::words::Text;

/// What follows the header.
pub(super) enum Values<'a> {
    /// With the line of the latest record, and what is left of it.
    Text {
        file: Text<'a>,
        lines: Lines<'a>,
        line: &'a str,
        words: SplitWhitespace<'a>,
    },
    Binary {
        origin: &'a str,
        bytes: &'a [u8],
        is_big_endian: bool,
    },
}

impl Values<'_> {
    /// Fills `record` with the numbers of each property of the next item of `element`.
    pub(super) fn record(
        &mut self,
        element: &Element,
        index: u64,
        record: &mut [Vec<f64>],
    ) -> Result<(), InputError> {
        let Element { name, count, properties } = element;
        let short = || format!("is cut short: it holds {index} of {count} `{name}` records");
        if let Self::Text { file, lines, line, words } = self {
            let next = lines.map(str::trim).find(|line| !line.is_empty());
            *line = next.ok_or_else(|| InputError::new(file.origin, short()))?;
            *words = line.split_whitespace();
        }
        for (property, numbers) in properties.iter().zip(record) {
            let mut next = |scalar| match (self.next(scalar)?, &*self) {
                (Some(number), _) => Ok(number),
                (None, Self::Binary { origin, .. }) => Err(InputError::new(origin, short())),
                (None, _) => Err(self.error(name, index, "has fewer values than the header says")),
            };
            numbers.clear();
            for _ in 0..property.length.map_or(Ok(1.0), &mut next)? as u64 {
                numbers.push(next(property.scalar)?);
            }
        }
        if let Self::Text { words, .. } = self
            && words.next().is_some_and(|word| !word.starts_with(['#', '{']))
        {
            return Err(self.error(name, index, "has more values than the header says"));
        }
        Ok(())
    }

    /// An error in the latest record, which is item `index` of `element`.
    pub(super) fn error(&self, element: &str, index: u64, problem: &str) -> InputError {
        match self {
            Self::Text { file, line, .. } => {
                file.error(line, format!("{element} {index} {problem}"))
            }
            Self::Binary { origin, .. } => {
                InputError::new(origin, format!("is damaged: {element} {index} {problem}"))
            }
        }
    }

    fn next(&mut self, scalar: Scalar) -> Result<Option<f64>, InputError> {
        match self {
            Self::Text { file, words, .. } => words.next().map(|it| file.number(it)).transpose(),
            Self::Binary { bytes, is_big_endian, .. } => {
                let (Scalar::Signed(size) | Scalar::Unsigned(size) | Scalar::Float(size)) = scalar;
                Ok(bytes.split_off(..size).map(|own| decode(own, scalar, *is_big_endian)))
            }
        }
    }
}

fn decode(bytes: &[u8], scalar: Scalar, is_big_endian: bool) -> f64 {
    let append = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
    let bits =
        if is_big_endian { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
    match scalar {
        Scalar::Unsigned(_) => bits as f64,
        Scalar::Signed(size) => ((bits << (64 - 8 * size)) as i64 >> (64 - 8 * size)) as f64,
        Scalar::Float(4) => f32::from_bits(bits as u32).into(),
        Scalar::Float(_) => f64::from_bits(bits),
    }
}
