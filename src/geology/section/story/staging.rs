//! Sets up an epoch: its tools, and the rock within their reach.

use glam::DVec2;

use super::ground::{Ground, Working};
use super::{Story, Work};
use crate::geology::section::kinetic::*;
use crate::geology::section::map::{EdgeKind, End};

impl Story<'_> {
    /// For the works from `first` on, with the `flow` of the phenomenon `mover`.
    pub(super) fn stage(
        &mut self,
        first: usize,
        dates: [f64; 2],
        flow: Option<(Flow, Option<u32>)>,
        mover: Option<usize>,
    ) -> Stage {
        let (mut stage, mut deposits, mut cuts) = (Stage::default(), Vec::new(), Vec::new());
        for index in first..self.works.len() {
            let (number, progress) =
                (self.works[index].0, self.progress(self.works[index].0, dates));
            match &mut self.works[index].1 {
                Work::Front(front) => match front.tool(&mut self.ground, dates, self.slack) {
                    Some(tool) if matches!(tool.effect, Effect::Deposit(_)) => deposits.push(tool),
                    tool => cuts.extend(tool),
                },
                Work::Dyke(whole) => {
                    let (mut tool, [from, to]) = (whole.clone(), whole.masks[1].shifts);
                    tool.masks[1].shifts = progress.map(|share| from.lerp(to, share));
                    stage.tools.push(tool);
                }
                Work::Fault => {
                    let parts = self.faults[number].iter().flat_map(|fault| fault.parts(progress));
                    stage.cracks.extend(parts.map(|ends| {
                        (Ground::feature(number), ends.map(|end| end / self.ground.scale))
                    }));
                }
                Work::Slide(..) | Work::Warp => {}
            }
        }
        // The higher of two levels finds the air first, and erosion has the last word.
        let level = |tool: &Tool| tool.masks[0].shifts.iter().sum::<DVec2>().y;
        deposits.sort_by(|a, b| level(b).total_cmp(&level(a)));
        stage.tools.extend(deposits.into_iter().chain(cuts));
        match flow.zip(mover) {
            Some((flow, mover)) => self.ground.take_all(&mut stage, flow, Ground::feature(mover)),
            None => self.ground.take_within_reach(&mut stage),
        }
        stage
    }
}

impl Ground {
    fn rock(&self, &Working { family, layers, ends, .. }: &Working, inert: Option<End>) -> Rock {
        let is_fault = self.features[family.feature as usize].kind == EdgeKind::Fault;
        Rock { side: Side { ends, parts: layers }, family, is_fault, inert }
    }

    /// A deposit reaches the ground below it. All else reaches what is above it too, so that a ray
    /// from there finds the right layer.
    fn take_within_reach(&self, stage: &mut Stage) {
        let swept = |Mask { plan, shifts, .. }: &Mask| {
            Bounds::of(plan.sides.iter().flat_map(|side| shifts.map(|shift| side.ends[0] + shift)))
        };
        let upwards = |bounds: Bounds| {
            let (Bounds { low, high }, aside) = (bounds.grown(1e3 * NEAR), 2.0 * SKEW * DVec2::X);
            (Bounds { low: low - aside, high: high.with_y(2.0) + aside }, false)
        };
        let reaches = stage.tools.iter().map(|tool| match tool.effect {
            Effect::Deposit(_) => (swept(&tool.masks[0]).grown(1e3 * NEAR), true),
            _ => upwards(swept(&tool.masks[0])),
        });
        let reaches = Vec::from_iter(
            reaches.chain(stage.cracks.iter().map(|crack| upwards(Bounds::of(crack.1)))),
        );
        for (start, edge) in self.sides() {
            let (rock, bounds, is_ground) =
                (self.rock(edge, None), Bounds::of(edge.ends), edge.layers.contains(&AIR));
            let is_reached = reaches
                .iter()
                .any(|(reach, is_deposit)| reach.meets(&bounds) && (is_ground || !is_deposit));
            stage.layers.sides.extend((is_reached || is_ground).then_some(rock.side));
            if is_reached {
                stage.rock.push(rock);
                stage.replaced.push(start);
            }
        }
        let others = stage
            .replaced
            .iter()
            .flat_map(|start| start.both())
            .flat_map(|end| self.editor.round(end));
        let is_inert = |start: &End| {
            stage.replaced.binary_search(start).is_err() && !self.fictives.contains(start)
        };
        let mut inert = Vec::from_iter(others.map(End::start).filter(is_inert));
        inert.sort_unstable();
        inert.dedup();
        stage.rock.extend(
            inert.into_iter().map(|start| self.rock(&self.edges[start.edge()], Some(start))),
        );
    }

    /// A flow reaches everything, and brings in rock from beyond the frame. There the layers go on
    /// level from the sides, and straight down from the bottom. What is new is a part of `feature`.
    fn take_all(&self, stage: &mut Stage, flow: (Flow, Option<u32>), feature: u32) {
        let travel = flow.0.travel();
        let (length, new) =
            (travel + 0.05 + SKEW * travel.y * DVec2::X, Family { feature, piece: 0 });
        let is_top = |edge: &Working| edge.ends.iter().all(|end| end.y == self.frame.y);
        // What lies beyond the border that has the outside on the right of `end`.
        let beyond = |end: End| {
            let edge = &self.edges[end.edge()];
            if is_top(edge) { AIR } else { edge.layers[end.side()] }
        };
        for (start, edge) in self.sides() {
            stage.replaced.push(start);
            let Some(outer) = edge.layers.iter().position(|&layer| layer == OUTSIDE) else {
                stage.rock.push(self.rock(edge, None));
                continue;
            };
            let end = start.both()[1 - outer];
            let (inside, [from, to]) =
                (edge.layers[end.side()], end.both().map(|end| edge.ends[end.side()]));
            let mut add = |ends, parts: [Layer; 2], family| {
                stage.rock.extend((parts[0] != parts[1]).then_some(Rock {
                    side: Side { ends, parts },
                    family,
                    is_fault: false,
                    inert: None,
                }));
            };
            add([from, to], [inside, beyond(end)], new);
            let round =
                || self.editor.round(end).filter(|end| !self.fictives.contains(&end.start()));
            let before = round().last().unwrap_or(end).opposite();
            let away = match from.x {
                _ if from.y == 0.0 => -length.y * DVec2::Y,
                0.0 => -length.x * DVec2::X,
                _ => length.x * DVec2::X,
            };
            let families = round().map(|end| self.edges[end.edge()].family);
            let mut interfaces = families.filter(|family| {
                self.features[family.feature as usize].kind == EdgeKind::Interface
            });
            add(
                [from, from + away],
                [beyond(end), beyond(before)],
                interfaces.next().unwrap_or(new),
            );
        }
        stage.layers =
            Plan { sides: stage.rock.iter().map(|rock| rock.side).collect(), beyond: AIR };
        stage.tools.push(self.frame_tool());
        stage.flow = Some(flow);
    }
}
