//! Maps the frames of a run to dates.

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Span {
    pub years: f64,
    /// The number of frames over which `years` pass. A run may have fewer frames, or more.
    pub frames: u32,
    pub fps: f64,
    /// The latest date of any frame.
    pub end: f64,
}

impl Span {
    /// The date of `frame`, in years.
    pub fn date(&self, frame: u32) -> f64 {
        (self.years * (f64::from(frame) / f64::from(self.frames.max(1)))).min(self.end)
    }

    /// The seconds of film before `frame`.
    pub fn time(&self, frame: u32) -> f64 {
        f64::from(frame) / self.fps
    }

    /// Ends the run on `date`, or on its last if that is sooner, and says how many frames that takes.
    pub fn stop_at(&mut self, date: f64) -> u32 {
        self.end = date.clamp(0.0, self.years);
        (self.end / self.years.max(f64::MIN_POSITIVE) * f64::from(self.frames) - 1e-9).ceil() as u32
    }
}

/// Formats a duration, as in `2.5 million years`.
pub fn in_words(years: f64) -> String {
    match years {
        1e6.. => format!("{:.2} million years", years / 1e6),
        100.0.. => format!("{years:.0} years"),
        _ => format!("{} years", (years * 1e4).round() / 1e4),
    }
}
