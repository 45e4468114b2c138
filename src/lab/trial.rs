//! Runs one broad-phase strategy through a recording.

use std::time::Instant;

use rayon::prelude::*;

use super::candidates::{self, Candidates};
use super::filter::stays_out_of_plane;
use super::replay::ReplayStep;
use super::{Measurement, Pair};
use crate::SimulationError;
use crate::collision::NarrowPhase;
use crate::collision::broad_phase::{Found, Method, Strategy};
use crate::simd::set_lanes;

/// The most pairs of triangles in one task.
const SHARE: usize = 4096;

pub struct StrategyRun<'a> {
    method: &'a Method,
    strategy: Box<dyn Strategy>,
    found: Found,
    /// One list for each task.
    candidates: Vec<Vec<Candidates>>,
    triangle_pairs: usize,
}

impl<'a> StrategyRun<'a> {
    pub fn new(method: &'a Method) -> Result<Self, SimulationError> {
        let (strategy, found) = (method.start()?, Found::default());
        Ok(Self { method, strategy, found, candidates: Vec::new(), triangle_pairs: 0 })
    }

    /// Returns the collisions of each step, and a measurement that lacks only the repeated timings
    /// and the misses.
    pub fn judge(
        &mut self,
        replays: &mut [ReplayStep],
    ) -> Result<(Vec<Vec<Pair>>, Measurement), SimulationError> {
        let (name, exact) = (self.method.to_string(), self.strategy.is_exact());
        let (mut steps, mut sum) =
            (Vec::new(), Measurement { name, exact, ..Measurement::default() });
        for replay in replays {
            for step in 0..replay.steps() {
                self.follow(replay, [step, step + 1], step == 0)?;
                self.query(replay)?;
                let started = Instant::now();
                let collisions = self.collisions(replay);
                sum.narrow += milliseconds(started);
                let faces = collisions.partition_point(|pair| matches!(pair, Pair::VertexFace(..)));
                sum.vertex_face += faces as u64;
                sum.edge_edge += (collisions.len() - faces) as u64;
                sum.candidates += self
                    .candidates
                    .iter()
                    .flatten()
                    .map(|it| u64::from(it.bits.count_ones()))
                    .sum::<u64>();
                sum.triangle_pairs += self.triangle_pairs as u64;
                sum.volume_tests += self.found.tests();
                sum.bytes = sum.bytes.max(self.strategy.bytes());
                steps.push(collisions);
            }
        }
        sum.narrow /= steps.len() as f64;
        Ok((steps, sum))
    }

    /// The mean time of a build, an update, a query, and the features in a query, in ms.
    pub fn time(&mut self, replays: &mut [ReplayStep]) -> Result<[f64; 4], SimulationError> {
        let mut times: [Vec<f64>; 4] = Default::default();
        for replay in &mut *replays {
            for step in 0..replay.steps() {
                times[usize::from(step > 0)].push(self.follow(
                    replay,
                    [step, step + 1],
                    step == 0,
                )?);
                let [whole, features] = self.query(replay)?;
                times[2].push(whole);
                times[3].push(features);
            }
        }
        if times[1].is_empty() {
            self.follow(&mut replays[0], [0, 0], true)?;
            times[1].push(self.follow(&mut replays[0], [0, 1], false)?);
        }
        Ok(times.map(|times| times.iter().sum::<f64>() / times.len() as f64))
    }

    /// Builds or updates for the step between `frames`, and gives the time that took.
    fn follow(
        &mut self,
        replay: &mut ReplayStep,
        frames: [usize; 2],
        is_new: bool,
    ) -> Result<f64, SimulationError> {
        replay.load(frames);
        let (items, started) = (replay.items(), Instant::now());
        if is_new { self.strategy.build(&items) } else { self.strategy.update(&items) }?;
        Ok(milliseconds(started))
    }

    /// Lists the candidates. Returns the total time, and the part of it spent on features.
    fn query(&mut self, replay: &ReplayStep) -> Result<[f64; 2], SimulationError> {
        let started = Instant::now();
        self.found.fill(self.strategy.as_mut(), &replay.items())?;
        let (listed, mut shares) = (Instant::now(), Vec::new());
        self.found.for_each_list(&mut |list| shares.extend(list.chunks(SHARE)));
        self.triangle_pairs = shares.iter().map(|share| share.len()).sum();
        self.candidates.resize_with(shares.len(), Vec::new);
        let (representatives, is_filtered) =
            (self.method.is_on("representatives"), self.method.is_on("filter"));
        self.candidates.par_iter_mut().zip(shares).with_max_len(1).for_each(|(found, pairs)| {
            found.clear();
            candidates::list(replay, pairs, representatives, found);
            for own in if is_filtered { &mut found[..] } else { &mut [] } {
                for bit in set_lanes(own.bits) {
                    own.bits ^=
                        u32::from(stays_out_of_plane(replay.paths(own.query(replay, bit).1)))
                            << bit;
                }
            }
        });
        Ok([started, listed].map(milliseconds))
    }

    /// The candidates that touch, in order and once each.
    fn collisions(&self, replay: &ReplayStep) -> Vec<Pair> {
        let touching = self.candidates.par_iter().with_max_len(1).flat_map_iter(|list| {
            list.iter().flat_map(|own| {
                let touches = |&bit: &usize| {
                    let (features, vertices) = own.query(replay, bit);
                    let [start, end] = replay.paths(vertices);
                    NarrowPhase::Certified.first_touch(features, start, end).is_some()
                };
                set_lanes(own.bits).filter(touches).map(|bit| own.pair(replay, bit))
            })
        });
        let mut pairs: Vec<Pair> = touching.collect();
        pairs.sort_unstable();
        pairs.dedup();
        pairs
    }
}

fn milliseconds(since: Instant) -> f64 {
    1e3 * since.elapsed().as_secs_f64()
}
