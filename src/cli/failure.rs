//! Why a command stopped: its message and its exit status.

use std::fmt::Display;
use std::process::ExitCode;

use miette::{
    Diagnostic, GraphicalReportHandler, LabeledSpan, MietteError, MietteSpanContents, SourceCode,
    SourceSpan, SpanContents,
};
use nappe::cloth::StartError;
use nappe::formats::InputError;

#[derive(Debug, thiserror::Error)]
pub(super) enum Failure {
    /// A mistake in a file or an override.
    #[error(transparent)]
    Input(#[from] InputError),
    /// A request that cannot be met, found before any work is done.
    #[error("{0}")]
    Usage(String),
    #[error("{0}")]
    Running(String),
    /// Ctrl-C came after this frame.
    #[error("interrupted after frame {0}; the outputs hold the run up to there")]
    Interrupted(u32),
}

impl Failure {
    pub(super) fn usage(cause: impl Display) -> Self {
        Self::Usage(cause.to_string())
    }

    pub(super) fn running(cause: impl Display) -> Self {
        Self::Running(cause.to_string())
    }

    pub(super) fn status(&self) -> ExitCode {
        match self {
            Self::Running(_) => ExitCode::from(1),
            Self::Input(_) | Self::Usage(_) => ExitCode::from(2),
            Self::Interrupted(_) => ExitCode::from(super::interrupt::STATUS),
        }
    }

    /// The message, with the line at fault and any help. It is in colour only on a terminal.
    pub(super) fn render(&self) -> String {
        // Wrapping would split the paths that editors and scripts look for.
        let handler = GraphicalReportHandler::new().with_wrap_lines(false);
        let mut text = String::new();
        match handler.render_report(&mut text, self) {
            Ok(()) => text,
            Err(_) => format!("{self}\n"),
        }
    }

    fn input(&self) -> Option<&InputError> {
        if let Self::Input(error) = self { Some(error) } else { None }
    }
}

impl From<StartError> for Failure {
    fn from(error: StartError) -> Self {
        match error {
            StartError::Setup(_) => Self::usage(error),
            _ => Self::running(error),
        }
    }
}

impl Diagnostic for Failure {
    fn help(&self) -> Option<Box<dyn Display + '_>> {
        Some(Box::new(self.input()?.help()?))
    }

    fn source_code(&self) -> Option<&dyn SourceCode> {
        Some(self)
    }

    fn labels(&self) -> Option<Box<dyn Iterator<Item = LabeledSpan> + '_>> {
        let (_, span) = self.input()?.excerpt()?;
        Some(Box::new(std::iter::once(LabeledSpan::underline(span))))
    }
}

/// An error keeps one line of its file, so that line answers every request.
impl SourceCode for Failure {
    fn read_span<'a>(
        &'a self,
        _: &SourceSpan,
        _: usize,
        _: usize,
    ) -> Result<Box<dyn SpanContents<'a> + 'a>, MietteError> {
        let quoted = self.input().and_then(|error| Some((error, error.excerpt()?, error.line()?)));
        let (error, (text, span), line) = quoted.ok_or(MietteError::OutOfBounds)?;
        let name = error.origin().to_owned();
        let column = text[..span.start].chars().count();
        let whole = (0..text.len()).into();
        Ok(Box::new(MietteSpanContents::new_named(
            name,
            text.as_bytes(),
            whole,
            line - 1,
            column,
            1,
        )))
    }
}
