//! The words of a mesh file in text, with errors that point at them.

use glam::Vec3;

use super::InputError;

#[derive(Clone, Copy)]
pub(super) struct Text<'a> {
    pub(super) text: &'a str,
    pub(super) origin: &'a str,
}

impl Text<'_> {
    /// The first three of `words`, which follow `keyword`. Other numbers may come after them.
    pub(super) fn position(&self, keyword: &str, words: &[&str]) -> Result<Vec3, InputError> {
        let [x, y, z, rest @ ..] = words else {
            let cause = format!("a vertex needs 3 coordinates, but has {}", words.len());
            return Err(self.error(keyword, cause));
        };
        let position = Vec3::new(self.coordinate(x)?, self.coordinate(y)?, self.coordinate(z)?);
        // Two statements run together would shift the number of every later vertex.
        rest.iter().try_for_each(|word| self.number::<f32>(word).map(drop))?;
        Ok(position)
    }

    fn coordinate(&self, word: &str) -> Result<f32, InputError> {
        let number = Some(self.number::<f32>(word)?).filter(|number| number.is_finite());
        number.ok_or_else(|| self.error(word, format!("`{word}` is not a finite coordinate")))
    }

    pub(super) fn number<T: std::str::FromStr>(&self, word: &str) -> Result<T, InputError> {
        word.parse().map_err(|_| {
            let error = self.error(word, format!("`{word}` is not a number"));
            let help = "write decimals with a point, and put spaces between numbers";
            if word.contains(',') { error.with_help(help) } else { error }
        })
    }

    /// `word` is a slice of the text, so its address gives its place.
    pub(super) fn error(&self, word: &str, cause: impl AsRef<str>) -> InputError {
        let start = word.as_ptr().addr() - self.text.as_ptr().addr();
        InputError::new(self.origin, cause).at(self.text, start..start + word.len())
    }
}
