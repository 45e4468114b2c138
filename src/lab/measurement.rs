//! The timings and counts that the lab measures for one strategy.

/// The spread of a time over the repeats, in ms.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Timing {
    /// The median time.
    pub median: f64,
    /// The shortest time.
    pub min: f64,
    /// The longest time.
    pub max: f64,
}

impl Timing {
    /// Summarizes `times`, which must not be empty.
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
    /// The time to build the strategy's structure from nothing.
    pub build: Timing,
    /// The time to update it for the next step. A recording of one step is updated from its first
    /// frame at rest.
    pub update: Timing,
    /// The time to list the pairs of triangles, and from them the candidates.
    pub query: Timing,
    /// The part of `query` that went from triangles to candidates.
    pub features: Timing,
    /// The time of the narrow phase on the candidates, in ms. It is measured once.
    pub narrow: f64,
    /// How many times the other phases were timed.
    pub repeats: u32,
    /// The strategy's peak memory, without its lists of pairs.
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
    /// The pairs that touch but that the strategy did not list: its false negatives.
    pub missed: u64,
}
