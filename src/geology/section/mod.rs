//! The history of a cross-section.

mod builder;
pub(crate) mod curve;
pub(crate) mod draw;
mod film;
mod kinetic;
pub(crate) mod map;
pub(crate) mod replay;
pub(crate) mod rock;
pub(crate) mod scenario;
mod script;
mod snapshot;

use std::time::{Duration, Instant};

use glam::DVec2;

pub(crate) use self::film::Film;
pub use self::map::EdgeKind;
use self::map::{End, Record};
use self::rock::{Rock, Stratum};
use self::scenario::{Remark, Scenario};
pub use self::snapshot::{Edge, Face, Snapshot};
use crate::topology::GMap;

/// The whole history of a cross-section: one keyframe for each change of topology, and between
/// them a trajectory for each vertex.
#[derive(Debug, Clone)]
#[doc(alias("cross_section", "stratigraphy"))]
pub struct Section {
    size: DVec2,
    /// The end of the last phenomenon.
    last_date: f64,
    pub(crate) record: Record,
    /// The layers by index: the outside, the air, and then the rocks.
    pub(crate) strata: Vec<Stratum>,
    pub(crate) warnings: Vec<String>,
    build_time: Duration,
}

/// Two are equal if their frames, layers and keyframes are, however they were made.
impl PartialEq for Section {
    fn eq(&self, other: &Self) -> bool {
        self.script() == other.script()
    }
}

impl Section {
    /// The section, and the warnings about its phenomena.
    pub(crate) fn build(scenario: &Scenario) -> Result<(Self, Vec<Remark>), Remark> {
        let started = Instant::now();
        let (record, strata, warnings) = builder::play(scenario)?;
        let last_date = scenario
            .phenomena
            .iter()
            .map(|own| own.dates[1])
            .fold(record.moments[0].date, f64::max);
        let section = Self {
            size: scenario.size,
            last_date,
            record,
            strata,
            warnings: Vec::new(),
            build_time: started.elapsed(),
        };
        Ok((section, warnings))
    }

    /// The width and the height of the frame, whose lower left corner is the origin.
    pub fn size(&self) -> DVec2 {
        self.size
    }

    /// Its first date and its last.
    pub fn dates(&self) -> [f64; 2] {
        [self.record.moments[0].date, self.last_date]
    }

    /// The dates on which the topology changes, the first included.
    pub fn keyframes(&self) -> Vec<f64> {
        self.keyed().into_iter().map(|keyframe| keyframe.0).collect()
    }

    /// Warnings about requests in the script that had no effect or no clear meaning, each as
    /// `file:line: text`.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names that an edge or a face comes from: its parent first, and last the phenomenon.
    pub fn ancestors(&self, name: &str) -> Vec<String> {
        let names = &self.record.names;
        names
            .find(name)
            .into_iter()
            .flat_map(|name| names.lineage(name).skip(1))
            .map(|name| names.text(name))
            .collect()
    }

    /// The names of the edges or faces that `name` splits into, or that a phenomenon makes, on any date.
    pub fn children(&self, name: &str) -> Vec<String> {
        let names = &self.record.names;
        names
            .find(name)
            .into_iter()
            .flat_map(|name| names.children(name))
            .map(|name| names.text(name))
            .collect()
    }

    /// The generalized map on `date`. It is closed and connected, and has the outside as a face.
    pub fn map_at(&self, date: f64) -> GMap {
        let (record, moment, mut map) = (&self.record, self.record.moment_at(date), GMap::new(2));
        let starts = Vec::from_iter(
            (0..record.edges.len())
                .map(End::of)
                .filter(|&start| record.end_at(start, moment).is_some()),
        );
        let darts = Vec::from_iter(starts.iter().flat_map(|_| map.add_closed_edge()));
        let dart = |end: End, side: usize| {
            starts.binary_search(&end.start()).map(|edge| darts[4 * edge + 2 * end.side() + side])
        };
        darts.iter().for_each(|&dart| map.unsew(1, dart));
        for end in starts.iter().flat_map(|start| start.both()) {
            if let (Ok(left), Some(Ok(right))) =
                (dart(end, 0), record.end_at(end, moment).map(|next| dart(next.0, 1)))
            {
                // A dart that is left free shows in any check of the map.
                let _ = map.sew(1, left, right);
            }
        }
        map
    }

    /// The date of each keyframe, and how many edges it has.
    fn keyed(&self) -> Vec<(f64, usize)> {
        let dates = self.record.moments.chunk_by(|a, b| a.date == b.date);
        dates
            .filter(|same| same.iter().any(|moment| moment.is_key))
            .map(|same| (same[0].date, same[same.len() - 1].edges))
            .collect()
    }

    fn scale(&self) -> DVec2 {
        scale_of(self.size)
    }
}

/// The least powers of two that are no less than `size`.
fn scale_of(size: DVec2) -> DVec2 {
    size.map(|side| 2f64.powi(side.log2().ceil() as i32))
}
