//! Sets up an epoch: its layer operators, and the rock edges within their reach.

use glam::DVec2;

use super::working_map::{EdgeState, WorkingMap};
use super::{HistoryBuilder, Process};
use crate::geology::section::kinetic::*;
use crate::geology::section::map::{EdgeKind, End};

impl HistoryBuilder<'_> {
    /// The epoch of the processes from `first` on, with the `flow` of the phenomenon `mover`.
    pub(super) fn epoch(
        &mut self,
        first: usize,
        dates: [f64; 2],
        flow: Option<(Flow, Option<u32>)>,
        mover: Option<usize>,
    ) -> Epoch {
        let (mut epoch, mut deposits, mut cuts) = (Epoch::default(), Vec::new(), Vec::new());
        for index in first..self.processes.len() {
            let (number, progress) =
                (self.processes[index].0, self.progress(self.processes[index].0, dates));
            match &mut self.processes[index].1 {
                Process::SweepFront(front) => {
                    match front.operator(&mut self.working_map, dates, self.slack) {
                        Some(operator) if matches!(operator.effect, Effect::Deposit(_)) => {
                            deposits.push(operator)
                        }
                        operator => cuts.extend(operator),
                    }
                }
                Process::Dyke(whole) => {
                    let (mut operator, [from, to]) = (whole.clone(), whole.masks[1].shifts);
                    operator.masks[1].shifts = progress.map(|share| from.lerp(to, share));
                    epoch.operators.push(operator);
                }
                Process::Fault => {
                    let parts = self.faults[number].iter().flat_map(|fault| fault.parts(progress));
                    epoch.cracks.extend(parts.map(|ends| {
                        (WorkingMap::feature(number), ends.map(|end| end / self.working_map.scale))
                    }));
                }
                Process::Slide(..) | Process::Warp => {}
            }
        }
        // The higher of two deposits fills the air first, and erosion applies last.
        let level = |operator: &LayerOperator| operator.masks[0].shifts.iter().sum::<DVec2>().y;
        deposits.sort_by(|a, b| level(b).total_cmp(&level(a)));
        epoch.operators.extend(deposits.into_iter().chain(cuts));
        match flow.zip(mover) {
            Some((flow, mover)) => {
                self.working_map.take_all(&mut epoch, flow, WorkingMap::feature(mover))
            }
            None => self.working_map.take_within_reach(&mut epoch),
        }
        epoch
    }
}

impl WorkingMap {
    fn rock(
        &self,
        &EdgeState { family, layers, ends, .. }: &EdgeState,
        inert: Option<End>,
    ) -> RockEdge {
        let is_fault = self.features[family.feature as usize].kind == EdgeKind::Fault;
        RockEdge { side: Side { ends, parts: layers }, family, is_fault, inert }
    }

    /// Adds the edges that the operators can reach. A deposit reaches the ground below it. Other
    /// operators also take the edges above them, so that a ray cast upwards finds the right layer.
    fn take_within_reach(&self, epoch: &mut Epoch) {
        let swept = |Mask { partition, shifts, .. }: &Mask| {
            Bounds::of(
                partition.sides.iter().flat_map(|side| shifts.map(|shift| side.ends[0] + shift)),
            )
        };
        let upwards = |bounds: Bounds| {
            let (Bounds { low, high }, aside) = (bounds.grown(1e3 * NEAR), 2.0 * SKEW * DVec2::X);
            (Bounds { low: low - aside, high: high.with_y(2.0) + aside }, false)
        };
        let reaches = epoch.operators.iter().map(|operator| match operator.effect {
            Effect::Deposit(_) => (swept(&operator.masks[0]).grown(1e3 * NEAR), true),
            _ => upwards(swept(&operator.masks[0])),
        });
        let reaches = Vec::from_iter(
            reaches.chain(epoch.cracks.iter().map(|crack| upwards(Bounds::of(crack.1)))),
        );
        for (start, edge) in self.sides() {
            let (rock, bounds, is_ground) =
                (self.rock(edge, None), Bounds::of(edge.ends), edge.layers.contains(&AIR));
            let is_reached = reaches
                .iter()
                .any(|(reach, is_deposit)| reach.meets(&bounds) && (is_ground || !is_deposit));
            epoch.layers.sides.extend((is_reached || is_ground).then_some(rock.side));
            if is_reached {
                epoch.rock.push(rock);
                epoch.replaced.push(start);
            }
        }
        let others = epoch
            .replaced
            .iter()
            .flat_map(|start| start.both())
            .flat_map(|end| self.editor.round(end));
        let is_inert = |start: &End| {
            epoch.replaced.binary_search(start).is_err() && !self.fictives.contains(start)
        };
        let mut inert = Vec::from_iter(others.map(End::start).filter(is_inert));
        inert.sort_unstable();
        inert.dedup();
        epoch.rock.extend(
            inert.into_iter().map(|start| self.rock(&self.edges[start.edge()], Some(start))),
        );
    }

    /// Adds every edge, because a flow reaches them all, and the rock that flows in from beyond the
    /// frame. There the layers continue level from the sides, and straight down from the bottom.
    /// The new edges belong to `feature`.
    fn take_all(&self, epoch: &mut Epoch, flow: (Flow, Option<u32>), feature: u32) {
        let travel = flow.0.travel();
        let (length, new) =
            (travel + 0.05 + SKEW * travel.y * DVec2::X, Family { feature, piece: 0 });
        let is_top = |edge: &EdgeState| edge.ends.iter().all(|end| end.y == self.frame.y);
        // What lies beyond the border that has the outside on the right of `end`.
        let beyond = |end: End| {
            let edge = &self.edges[end.edge()];
            if is_top(edge) { AIR } else { edge.layers[end.side()] }
        };
        for (start, edge) in self.sides() {
            epoch.replaced.push(start);
            let Some(outer) = edge.layers.iter().position(|&layer| layer == OUTSIDE) else {
                epoch.rock.push(self.rock(edge, None));
                continue;
            };
            let end = start.both()[1 - outer];
            let (inside, [from, to]) =
                (edge.layers[end.side()], end.both().map(|end| edge.ends[end.side()]));
            let mut add = |ends, parts: [Layer; 2], family| {
                epoch.rock.extend((parts[0] != parts[1]).then_some(RockEdge {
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
        epoch.layers =
            Partition { sides: epoch.rock.iter().map(|rock| rock.side).collect(), beyond: AIR };
        epoch.operators.push(self.frame_operator());
        epoch.flow = Some(flow);
    }
}
