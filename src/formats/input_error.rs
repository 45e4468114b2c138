//! An error in the user's input: its place, its cause, and how to fix it.

use std::fmt;
use std::ops::Range;

/// Longer lines are not quoted, and longer causes lose their middle. In characters.
const MAX_QUOTED: usize = 400;

/// A file or an override that cannot be used. It prints as `file:line: cause`.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub struct InputError(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    origin: String,
    line: Option<usize>,
    excerpt: Option<Excerpt>,
    cause: String,
    help: Option<String>,
}

/// The line that holds a mistake.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Excerpt {
    /// Free of control characters.
    text: String,
    /// The bytes of `text` at fault.
    span: Range<usize>,
}

impl InputError {
    pub(crate) fn new(origin: impl AsRef<str>, cause: impl AsRef<str>) -> Self {
        let [origin, cause] =
            [origin.as_ref(), cause.as_ref()].map(|text| plain(&shorten(text, MAX_QUOTED)));
        Self(Box::new(Details { origin, line: None, excerpt: None, cause, help: None }))
    }

    /// Places the mistake at the bytes `span` of `text`.
    pub(crate) fn at(mut self, text: &str, span: Range<usize>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let line_start = text[..start].rfind('\n').map_or(0, |newline| newline + 1);
        let line_end = text[start..].find('\n').map_or(text.len(), |length| start + length);
        let end = text.floor_char_boundary(span.end).clamp(start, line_end);
        self.0.line = Some(text[..start].matches('\n').count() + 1);
        if text[line_start..line_end].chars().count() <= MAX_QUOTED {
            let [before, inside, after] =
                [line_start..start, start..end, end..line_end].map(|part| plain(&text[part]));
            let span = before.len()..before.len() + inside.len();
            self.0.excerpt = Some(Excerpt { text: before + &inside + &after, span });
        }
        self
    }

    pub(crate) fn with_help(mut self, help: impl AsRef<str>) -> Self {
        self.0.help = Some(plain(&shorten(help.as_ref(), 2 * MAX_QUOTED)));
        self
    }

    /// The file, built-in scene or override that holds the mistake.
    pub fn origin(&self) -> &str {
        &self.0.origin
    }

    /// Counted from 1. `None` if the fault is with the input as a whole.
    pub fn line(&self) -> Option<usize> {
        self.0.line
    }

    /// The line itself and the bytes of it that are at fault, unless it is too long to quote.
    pub fn excerpt(&self) -> Option<(&str, Range<usize>)> {
        self.0.excerpt.as_ref().map(|excerpt| (excerpt.text.as_str(), excerpt.span.clone()))
    }

    /// What is wrong.
    pub fn cause(&self) -> &str {
        &self.0.cause
    }

    /// What to do about it.
    pub fn help(&self) -> Option<&str> {
        self.0.help.as_deref()
    }
}

impl fmt::Display for InputError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.line() {
            Some(line) => write!(out, "{}:{line}: {}", self.origin(), self.cause()),
            None => write!(out, "{}: {}", self.origin(), self.cause()),
        }
    }
}

/// Messages quote the input, which must not be able to send commands to a terminal.
fn plain(text: &str) -> String {
    text.replace(char::is_control, " ")
}

fn shorten(text: &str, most: usize) -> String {
    let head = text.char_indices().nth(most / 2);
    let tail = text.char_indices().nth_back(most / 2);
    match head.zip(tail) {
        Some(((head, _), (tail, _))) if head < tail => {
            format!("{}…{}", &text[..head], &text[tail..])
        }
        _ => text.to_owned(),
    }
}
