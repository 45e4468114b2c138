//! The current map of the section while its history is built, and how an epoch changes it.

use glam::DVec2;

use crate::events::EventQueue;
use crate::geology::section::kinetic::*;
use crate::geology::section::map::{EdgeKind, Editor, End, Name, Record};
use crate::geology::section::scenario::{Action, Remark, Scenario};
use crate::geology::section::{Rock as Material, Stratum};

/// The features of the frame come first, anticlockwise, and then one for each phenomenon.
const BORDERS: [&str; 4] = ["border_bottom", "border_right", "border_top", "border_left"];
/// The most operations of a history. They take about 200 bytes each.
const MOST_OPERATIONS: usize = 5_000_000;
/// Simultaneous events that rounding has separated are within this fraction of an epoch.
const LONGEST_WAIT: f64 = 1e-5;

pub const NO_FACE: u32 = u32::MAX;

/// The current family, layers, faces and position of an edge of the map.
#[derive(Debug, Clone, Copy)]
pub struct EdgeState {
    pub family: Family,
    /// The layers on the left of the edge's start, and of its end.
    pub layers: [Layer; 2],
    pub faces: [u32; 2],
    /// Where it came to rest at the end of the last epoch that reached it.
    pub ends: [DVec2; 2],
}

pub struct Feature {
    pub name: Name,
    pub kind: EdgeKind,
    pub has_acted: bool,
}

pub struct WorkingMap {
    pub editor: Editor,
    /// The unit of length along each axis. Both are powers of two, so scaling rounds nothing.
    pub scale: DVec2,
    /// The far corner of the frame.
    pub frame: DVec2,
    pub features: Vec<Feature>,
    /// Each layer, with its root among the names and the feature that made it.
    pub strata: Vec<(Stratum, Name, usize)>,
    /// The state of every edge that has ever existed, by index.
    pub edges: Vec<EdgeState>,
    /// The start of each current edge, except the fictive ones. During an epoch it also holds
    /// removed edges.
    pub live: Vec<End>,
    pub fictives: Vec<End>,
    /// Whether the topology is being changed. The fictive edges are removed meanwhile.
    pub is_open: bool,
    /// For each end, the last loop that it was found in.
    pub marks: Vec<usize>,
    pub loops_traced: usize,
}

impl WorkingMap {
    /// A frame full of air, on `date`.
    pub fn new(scenario: &Scenario, date: f64) -> Result<Self, Remark> {
        let mut editor = Editor::default();
        let kind = |action: &Action| {
            if matches!(action, Action::Fault { .. }) {
                EdgeKind::Fault
            } else {
                EdgeKind::Interface
            }
        };
        let own = scenario.phenomena.iter().map(|own| (&own.name[..], kind(&own.action)));
        let features = BORDERS.map(|name| (name, EdgeKind::Border)).into_iter().chain(own);
        let features = features.map(|(name, kind)| Feature {
            name: editor.record.names.root(name),
            kind,
            has_acted: false,
        });
        let scale = crate::geology::section::scale_of(scenario.size);
        let (strata, edges, live, fictives, marks) = Default::default();
        let features = features.collect();
        let mut working_map = Self {
            editor,
            scale,
            frame: scenario.size / scale,
            features,
            strata,
            edges,
            live,
            fictives,
            is_open: false,
            marks,
            loops_traced: 0,
        };
        ["", "air"]
            .into_iter()
            .for_each(|name| _ = working_map.add_layer(name, Material::default(), 0));
        let mut epoch = Epoch {
            operators: vec![working_map.frame_operator()],
            layers: Partition { sides: Vec::new(), beyond: AIR },
            ..Epoch::default()
        };
        working_map.play(&mut epoch, [date; 2]).map_err(|cause| (0, cause))?;
        Ok(working_map)
    }

    pub fn feature(phenomenon: usize) -> u32 {
        (BORDERS.len() + phenomenon) as u32
    }

    pub fn has_acted(&self, phenomenon: usize) -> bool {
        self.features[Self::feature(phenomenon) as usize].has_acted
    }

    pub fn add_layer(&mut self, name: &str, rock: Material, feature: u32) -> Layer {
        self.strata.push((
            Stratum { name: name.to_owned(), rock },
            self.editor.record.names.root(name),
            feature as usize,
        ));
        self.strata.len() as Layer - 1
    }

    pub fn frame_operator(&self) -> LayerOperator {
        let corners =
            [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| corner * self.frame);
        LayerOperator {
            effect: Effect::Frame,
            masks: vec![Mask {
                partition: Partition::polygon(&corners),
                shifts: [DVec2::ZERO; 2],
                feature: 0,
            }],
        }
    }

    /// Each edge that is there between two epochs, with its start.
    pub fn sides(&self) -> impl Iterator<Item = (End, &EdgeState)> + Clone {
        self.live.iter().map(|&start| (start, &self.edges[start.edge()]))
    }

    pub fn finish(self) -> (Record, Vec<Stratum>) {
        (self.editor.finish(), self.strata.into_iter().map(|own| own.0).collect())
    }

    /// Plays the motion of `epoch` between `dates`, and then settles the map where that leaves it.
    pub fn play(&mut self, epoch: &mut Epoch, dates: [f64; 2]) -> Result<(), String> {
        let mut edges = std::mem::take(&mut epoch.replaced);
        if dates[1] > dates[0] {
            edges = self.pass(epoch, dates, edges)?;
        }
        epoch.is_frozen = true;
        self.pass(epoch, dates, edges)?;
        self.live.retain(|&start| self.editor.is_alive(start));
        Ok(())
    }

    /// Handles each event in turn. The edges of `epoch` replace `edges`, and those that remain at
    /// the end are returned.
    fn pass(
        &mut self,
        epoch: &Epoch,
        dates: [f64; 2],
        edges: Vec<End>,
    ) -> Result<Vec<End>, String> {
        let (lifetimes, axes) = lifetimes(epoch, self.frame);
        let mut queue = EventQueue::<Option<usize>, 0>::new();
        queue.push(0.0, [], None);
        for (vertex, lifetime) in lifetimes.iter().enumerate() {
            lifetime
                .times
                .into_iter()
                .filter(|&time| time < 1.0)
                .for_each(|time| queue.push(time, [], Some(vertex)));
        }
        let date = |time: f64| {
            if epoch.is_frozen { dates[1] } else { dates[0] + time * (dates[1] - dates[0]) }
        };
        let (mut links, mut waiting) = (EdgeLinker::new(lifetimes, axes, edges), None);
        while let Some(mut last) = queue.next_time() {
            let since = *waiting.get_or_insert(last);
            while let Some((time, vertex)) = queue.pop_until(last + 2.0 * INSTANT) {
                vertex.into_iter().for_each(|vertex| links.toggle(vertex));
                last = time;
            }
            let next = queue.next_time().unwrap_or(1.0);
            let probe = 0.5 * (last + next);
            if let Some((gone, pieces)) = links.relink(probe) {
                self.editor.at(date(since), epoch.is_frozen);
                self.rewrite(
                    &mut links,
                    &gone,
                    pieces,
                    super::rewrite::EventTime { dates, date: date(since), time: since, probe },
                );
                waiting = None;
            } else if next - since > LONGEST_WAIT {
                return Err(format!(
                    "meets edges too nearly coincident to tell apart, on date {}; move one of its points a little",
                    date(since)
                ));
            }
            if self.editor.record.operations.len() > MOST_OPERATIONS {
                return Err(format!("makes a history of more than {MOST_OPERATIONS} operations"));
            }
        }
        Ok(links.into_edges())
    }
}
