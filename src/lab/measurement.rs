//! What the lab finds out about one strategy.

/// The spread of a time over the repeats, in ms.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The one in the middle.
    pub median: f64,
    /// The least.
    pub min: f64,
    /// The greatest.
    pub max: f64,
}

impl Timing {
    /// There is at least one time.
    pub(super) fn of(mut times: Vec<f64>) -> Self {
        times.sort_by(f64::total_cmp);
        Self { median: times[times.len() / 2], min: times[0], max: times[times.len() - 1] }
    }
}

/// Times are for one step, on average. Counts are summed over all steps.
#[derive(Debug, Clone, Default, PartialEq)]
#[non_exhaustive]
pub struct Measurement {
    /// The method, with its options.
    pub name: String,
    /// False for a strategy that may miss by design.
    pub exact: bool,
    /// To build from nothing.
    pub build: Timing,
    /// To follow the motion into the next step. A lone step follows its first frame at rest.
    pub update: Timing,
    /// To list the pairs of triangles, and from them the candidates.
    pub query: Timing,
    /// The part of `query` that went from triangles to candidates.
    pub features: Timing,
    /// To put the candidates to the narrow phase, in ms. It is timed once.
    pub narrow: f64,
    /// How often the rest was timed.
    pub repeats: u32,
    /// The most that the strategy held, its lists of pairs aside.
    pub bytes: usize,
    /// The tests of one bounding volume against another.
    pub volume_tests: u64,
    /// The pairs of triangles that the strategy listed.
    pub triangle_pairs: u64,
    /// The pairs of features that went to the narrow phase.
    pub candidates: u64,
    /// The pairs of a vertex and a triangle among them that touch.
    pub vertex_face: u64,
    /// The pairs of edges among them that touch.
    pub edge_edge: u64,
    /// The pairs that touch, and that it did not list.
    pub missed: u64,
}
