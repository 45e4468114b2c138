//! The section as it is now, and how an epoch changes it.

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
/// Events that rounding has parted are within this fraction of an epoch.
const LONGEST_WAIT: f64 = 1e-5;

pub const NO_FACE: u32 = u32::MAX;

/// What an edge of the map is.
#[derive(Debug, Clone, Copy)]
pub struct Working {
    pub family: Family,
    /// On the left of its start, and of its end.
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

pub struct Ground {
    pub editor: Editor,
    /// The lengths that count as 1. They are powers of two, so nothing is rounded.
    pub scale: DVec2,
    /// The far corner of the frame.
    pub frame: DVec2,
    pub features: Vec<Feature>,
    /// Each layer, with its root among the names and the feature that made it.
    pub strata: Vec<(Stratum, Name, usize)>,
    /// By the number of each edge there has been.
    pub edges: Vec<Working>,
    /// The start of each that is there now, fictive ones aside. During an epoch it holds dead ones too.
    pub live: Vec<End>,
    pub fictives: Vec<End>,
    /// Whether the topology is being changed, for which the fictive edges are taken off.
    pub is_open: bool,
    /// For each end, the last loop that it was found in.
    pub marks: Vec<usize>,
    pub loops_traced: usize,
}

impl Ground {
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
        let mut ground = Self {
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
        ["", "air"].into_iter().for_each(|name| _ = ground.add_layer(name, Material::default(), 0));
        let mut stage = Stage {
            tools: vec![ground.frame_tool()],
            layers: Plan { sides: Vec::new(), beyond: AIR },
            ..Stage::default()
        };
        ground.play(&mut stage, [date; 2]).map_err(|cause| (0, cause))?;
        Ok(ground)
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

    pub fn frame_tool(&self) -> Tool {
        let corners =
            [DVec2::ZERO, DVec2::X, DVec2::ONE, DVec2::Y].map(|corner| corner * self.frame);
        Tool {
            effect: Effect::Frame,
            masks: vec![Mask {
                plan: Plan::polygon(&corners),
                shifts: [DVec2::ZERO; 2],
                feature: 0,
            }],
        }
    }

    /// Each edge that is there between two epochs, with its start.
    pub fn sides(&self) -> impl Iterator<Item = (End, &Working)> + Clone {
        self.live.iter().map(|&start| (start, &self.edges[start.edge()]))
    }

    pub fn finish(self) -> (Record, Vec<Stratum>) {
        (self.editor.finish(), self.strata.into_iter().map(|own| own.0).collect())
    }

    /// Plays the motion of `stage` between `dates`, and then settles the map where that leaves it.
    pub fn play(&mut self, stage: &mut Stage, dates: [f64; 2]) -> Result<(), String> {
        let mut edges = std::mem::take(&mut stage.replaced);
        if dates[1] > dates[0] {
            edges = self.pass(stage, dates, edges)?;
        }
        stage.is_frozen = true;
        self.pass(stage, dates, edges)?;
        self.live.retain(|&start| self.editor.is_alive(start));
        Ok(())
    }

    /// Handles each event in turn. `edges` give way to those of `stage`, and it gives the last of those.
    fn pass(
        &mut self,
        stage: &Stage,
        dates: [f64; 2],
        edges: Vec<End>,
    ) -> Result<Vec<End>, String> {
        let (lives, axes) = lives(stage, self.frame);
        let mut queue = EventQueue::<Option<usize>, 0>::new();
        queue.push(0.0, [], None);
        for (vertex, life) in lives.iter().enumerate() {
            life.times
                .into_iter()
                .filter(|&time| time < 1.0)
                .for_each(|time| queue.push(time, [], Some(vertex)));
        }
        let date = |time: f64| {
            if stage.is_frozen { dates[1] } else { dates[0] + time * (dates[1] - dates[0]) }
        };
        let (mut links, mut waiting) = (Links::new(lives, axes, edges), None);
        while let Some(mut last) = queue.next_time() {
            let since = *waiting.get_or_insert(last);
            while let Some((time, vertex)) = queue.pop_until(last + 2.0 * INSTANT) {
                vertex.into_iter().for_each(|vertex| links.toggle(vertex));
                last = time;
            }
            let next = queue.next_time().unwrap_or(1.0);
            let probe = 0.5 * (last + next);
            if let Some((gone, pieces)) = links.relink(probe) {
                self.editor.at(date(since), stage.is_frozen);
                self.rewrite(
                    &mut links,
                    &gone,
                    pieces,
                    super::rewrite::Clock { dates, date: date(since), time: since, probe },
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
