//! Arithmetic in text, such as `7/24` or `1 - 2*r`.

use crate::scene::field::{Field, Read};
use crate::scene::suggest::suggest;

/// In bytes. It also bounds the depth of the recursion.
const LONGEST: usize = 500;

type Function = fn(f64) -> f64;

const FUNCTIONS: [(&str, Function); 5] = [
    ("sqrt", f64::sqrt),
    ("abs", f64::abs),
    ("sin", |degrees| degrees.to_radians().sin()),
    ("cos", |degrees| degrees.to_radians().cos()),
    ("tan", |degrees| degrees.to_radians().tan()),
];

/// The value of each parameter.
#[derive(Default)]
pub struct Scope(pub Vec<(String, f64)>);

impl Scope {
    /// A number, or text that gives one.
    pub fn number(&self, field: &Field) -> Read<f64> {
        let Ok(text) = field.text() else { return field.number() };
        if text.len() > LONGEST {
            return Err(field.refuse(format!("is longer than {LONGEST} bytes")));
        }
        let mut parser = Parser { rest: text, scope: self };
        let value = parser.sum().and_then(|value| {
            if parser.rest.trim().is_empty() { Ok(value) } else { Err(parser.stuck()) }
        });
        match value {
            Ok(value) if value.abs() <= 1e15 => Ok(value),
            Ok(value) => Err(field.refuse(format!("is `{text}`, which gives {value}"))),
            Err(problem) => Err(field.refuse(format!("is `{text}`, which {problem}"))),
        }
    }
}

struct Parser<'a> {
    rest: &'a str,
    scope: &'a Scope,
}

type Value = Result<f64, String>;

impl<'a> Parser<'a> {
    fn eat(&mut self, signs: &[char]) -> Option<char> {
        let sign = self.rest.trim_start().chars().next().filter(|sign| signs.contains(sign))?;
        self.rest = &self.rest.trim_start()[sign.len_utf8()..];
        Some(sign)
    }

    fn stuck(&self) -> String {
        match self.rest.trim() {
            "" => "ends too soon".to_owned(),
            rest => format!("cannot be read from `{rest}` on"),
        }
    }

    fn sum(&mut self) -> Value {
        let mut value = self.product()?;
        while let Some(sign) = self.eat(&['+', '-', '−']) {
            value += self.product()? * if sign == '+' { 1.0 } else { -1.0 };
        }
        Ok(value)
    }

    fn product(&mut self) -> Value {
        let mut value = self.power()?;
        while let Some(sign) = self.eat(&['*', '×', '/']) {
            value = if sign == '/' { value / self.power()? } else { value * self.power()? };
        }
        Ok(value)
    }

    fn power(&mut self) -> Value {
        if let Some(sign) = self.eat(&['+', '-', '−']) {
            return Ok(self.power()? * if sign == '+' { 1.0 } else { -1.0 });
        }
        let base = self.atom()?;
        Ok(if self.eat(&['^']).is_some() { base.powf(self.power()?) } else { base })
    }

    fn atom(&mut self) -> Value {
        if self.eat(&['(']).is_some() {
            let value = self.sum()?;
            return self.eat(&[')']).map(|_| value).ok_or_else(|| self.stuck());
        }
        let text: &'a str = self.rest.trim_start();
        let is_number = text.starts_with(|first: char| first.is_ascii_digit() || first == '.');
        let belongs = |&(at, letter): &(usize, char)| {
            letter.is_alphanumeric()
                || "._".contains(letter)
                || is_number && "+-".contains(letter) && text[..at].ends_with(['e', 'E'])
        };
        let (word, rest) = text.split_at(
            text.char_indices().find(|both| !belongs(both)).map_or(text.len(), |both| both.0),
        );
        if is_number || word.is_empty() {
            let value = word.parse().map_err(|_| self.stuck())?;
            self.rest = rest;
            return Ok(value);
        }
        self.rest = rest;
        let named = self
            .scope
            .0
            .iter()
            .map(|(name, value)| (&name[..], *value))
            .chain([("pi", std::f64::consts::PI)]);
        match (named.clone().find(|own| own.0 == word), FUNCTIONS.iter().find(|own| own.0 == word))
        {
            (Some((_, value)), _) => Ok(value),
            (None, Some((_, function))) if rest.trim_start().starts_with('(') => {
                self.atom().map(function)
            }
            _ => Err(format!(
                "has the unknown name `{word}`; {}",
                suggest(word, &Vec::from_iter(named.map(|own| own.0)))
            )),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_keeps_the_usual_precedence_and_refuses_what_is_unfinished() {
        let scope = Scope(vec![("r".to_owned(), 0.25)]);
        let value = |rest| Parser { rest, scope: &scope }.sum();
        for (text, expected) in [
            ("7/24", 7.0 / 24.0),
            ("1 - 2*r - r", 0.25),
            ("-2^2", -4.0),
            ("2^-1/4", 0.125),
            ("(1+r)/5e-1", 2.5),
            ("2*cos(60)", 1.0),
            ("8/2/2", 2.0),
        ] {
            assert!((value(text).unwrap() - expected).abs() < 1e-15, "{text}");
        }
        assert!(
            ["", "1+", "(1", "s", "sqrt 2", "1..2", "*"]
                .into_iter()
                .all(|text| value(text).is_err())
        );
    }
}
