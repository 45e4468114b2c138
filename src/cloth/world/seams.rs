//! Draws stitches shut, and holds them.
//!
//! The two sides stay separate surfaces, under the guarantee like any others.

use std::collections::{HashMap, HashSet};

use glam::{Vec3, Vec4};

use super::reach::Reach;
use crate::cloth::model::{GraphColoring, IDLE, Model, Schedule, StitchConstraint};
use crate::cloth::prepare::Stock;
use crate::cloth::{Setup, Sewing};
use crate::collision::untangle::Tie;
use crate::geometry::tolerance::{GAP_OF_STITCH, GAP_OF_WAY};
use crate::geometry::weld::edges;
use crate::geometry::{Mesh, Stitch};

/// A stitch that is held back is at most this much shorter than its ends are apart, in m,
const LEAD: f32 = 0.002;
/// and catches up at this speed, in m/s.
const CATCH_UP: f32 = 0.2;
/// A seam starts open if a stitch is longer than this, in m.
const OPEN: f32 = 0.01;
/// Gravity comes back in this time, in s.
const LOWERING: f64 = 0.25;
/// The passes over the stitches in each substep.
const PASSES: usize = 2;

/// A stitch by name.
#[derive(Clone, Copy)]
struct Thread {
    names: [u32; 3],
    along: f32,
    /// At the start, in m.
    length: f32,
}

#[derive(Clone)]
pub struct Seams {
    threads: Vec<Thread>,
    /// By name, what a vertex adds to the gap of a pair at most. It is empty if there is no seam.
    gaps: Vec<f32>,
    is_open: bool,
    coloring: Option<GraphColoring<StitchConstraint>>,
    /// For the step being tried.
    pub stitches: Schedule<StitchConstraint>,
}

impl Seams {
    /// `reach` is along all springs of the finest levels.
    pub fn new(setup: &Setup, stock: &Stock, model: &Model, reach: impl FnOnce() -> Reach) -> Self {
        let own =
            setup.cloths.iter().enumerate().map(|(index, cloth)| ([index; 2], loose(&cloth.mesh)));
        let given = setup
            .seams
            .iter()
            .flat_map(|seam| seam.stitches(seam.cloths.map(|cloth| &setup.cloths[cloth].mesh)));
        let mut threads = Vec::new();
        for ([from, to], stitches) in own.chain(given) {
            for stitch in stitches {
                let ends = [(from, stitch.vertex), (to, stitch.edge[0]), (to, stitch.edge[1])];
                let particles @ [a, b, c] =
                    ends.map(|(cloth, vertex)| model.cloths[cloth][vertex as usize]);
                let is_cloth =
                    particles.iter().all(|&particle| model.rest[particle as usize].w > 0.0);
                if is_cloth && a != b && a != c {
                    let length = span(particles, stitch.along, &model.rest).length();
                    threads.push(Thread {
                        names: particles.map(|p| model.names[p as usize]),
                        along: stitch.along,
                        length,
                    });
                }
            }
        }
        let mut gaps = Vec::new();
        if !threads.is_empty() {
            add_middles(&mut threads, stock, model);
            let ways = reach().nearest(threads.iter().flat_map(|thread| thread.names));
            gaps.extend(
                ways.iter()
                    .map(|way| 0.5 * GAP_OF_STITCH * setup.sewing.width + GAP_OF_WAY * way.length),
            );
        }
        let is_open = threads.iter().any(|thread| thread.length > OPEN);
        Self { threads, gaps, is_open, coloring: None, stitches: Schedule::default() }
    }

    /// For each particle, what it adds to the gap of a pair at most; or nothing.
    pub fn gaps(&self, model: &Model) -> Vec<f32> {
        let gap = |particle: usize| self.gaps.get(*model.names.get(particle)? as usize).copied();
        (0..model.rest.len())
            .filter(|_| !self.gaps.is_empty())
            .map(|p| gap(p).unwrap_or(f32::INFINITY))
            .collect()
    }

    /// The share of gravity that acts at `time`.
    pub fn weight(&self, sewing: &Sewing, time: f64) -> f32 {
        if self.is_open && sewing.weightless {
            smooth((time - sewing.time) / LOWERING)
        } else {
            1.0
        }
    }

    /// The length of each stitch that takes part.
    pub fn lengths<'a>(
        &'a self,
        model: &'a Model,
        positions: &'a [Vec4],
    ) -> impl Iterator<Item = f32> {
        active(&self.threads, model)
            .map(|(particles, thread)| span(particles, thread.along, positions).length())
    }

    /// Makes the laces of the step from `now`, for the stitches and for `ties`.
    pub fn plan(
        &mut self,
        sewing: &Sewing,
        model: &Model,
        positions: &[Vec4],
        ties: impl Iterator<Item = Tie>,
        [now, duration]: [f64; 2],
        allowed_error: f32,
    ) {
        let left = [now, now + duration].map(|time| 1.0 - smooth(time / sewing.time));
        let sewn = active(&self.threads, model).map(|(particles, thread)| {
            (
                particles,
                thread.along,
                left.map(|left| sewing.width + left * (thread.length - sewing.width).max(0.0)),
            )
        });
        let ties = ties.map(|Tie { vertices: [a, b], length }| ([a, b, b], 0.0, [length; 2]));
        let lace = |(vertices, along, [from, to]): ([u32; 3], f32, [f32; 2])| {
            let [a, b, c] = vertices.map(|particle| positions[particle as usize].w);
            let inverse_mass_sum = a + (1.0 - along).powi(2) * b + along * along * c;
            let excess = (span(vertices, along, positions).length() - from).max(0.0);
            let behind = (allowed_error * excess).max(excess - LEAD);
            let rate = (from - to) / duration as f32 + CATCH_UP.min(behind / duration as f32);
            let mass = inverse_mass_sum.max(0.25 * (a + b + c) * f32::from(a == 0.0)).recip();
            (inverse_mass_sum > 0.0).then_some(StitchConstraint {
                vertices,
                along,
                limit: from + behind,
                rate,
                mass,
            })
        };
        let stitches = &mut self.stitches;
        stitches.elements.clear();
        stitches.elements.extend(sewn.chain(ties).filter_map(lace));
        if stitches.elements.is_empty() {
            *stitches = Schedule::default();
        } else {
            let coloring = self.coloring.get_or_insert_with(|| GraphColoring::new(model.capacity));
            stitches.sort(&model.regions, coloring, PASSES);
        }
    }
}

/// Files may list the edges of their faces, and not only loose ones.
fn loose(mesh: &Mesh) -> Vec<Stitch> {
    let sides = if mesh.stitches.is_empty() { Vec::new() } else { edges(&mesh.triangles) };
    let is_loose = |&&Stitch { vertex: a, edge: [b, c], .. }: &&Stitch| {
        b != c || sides.binary_search_by_key(&[a.min(b), a.max(b)], |side| side.0).is_err()
    };
    mesh.stitches.iter().filter(is_loose).copied().collect()
}

fn smooth(fraction: f64) -> f32 {
    let fraction = fraction.clamp(0.0, 1.0);
    (fraction * fraction * (3.0 - 2.0 * fraction)) as f32
}

fn span(particles: [u32; 3], along: f32, positions: &[Vec4]) -> Vec3 {
    let [a, b, c] = particles.map(|particle| positions[particle as usize].truncate());
    (b - a).lerp(c - a, along)
}

fn active<'a>(
    threads: &'a [Thread],
    model: &'a Model,
) -> impl Iterator<Item = ([u32; 3], &'a Thread)> {
    let placed = threads
        .iter()
        .map(|thread| (thread.names.map(|name| model.particles[name as usize]), thread));
    placed.filter(|(particles, _)| !particles.contains(&IDLE))
}

/// Where two edges are stitched end to end, so are the finer vertices on them.
fn add_middles(threads: &mut Vec<Thread>, stock: &Stock, model: &Model) {
    let mut halved: HashMap<u32, Vec<(u32, u32, Vec3)>> = HashMap::new();
    for (own, &first) in stock.layered.iter().zip(&model.first_names) {
        let Some(hierarchy) = own.as_ref().map(|own| &own.levels.hierarchy) else { continue };
        for (name, &at) in hierarchy.positions.iter().enumerate().skip(hierarchy.base) {
            let ([a, b], middle) = (
                hierarchy.parents(name as u32).map(|end| end + first as u32),
                (first + name) as u32,
            );
            halved.entry(a).or_default().push((b, middle, at));
            halved.entry(b).or_default().push((a, middle, at));
        }
    }
    let pair = |&Thread { names: [a, b, c], along, .. }: &Thread| {
        (along.fract() == 0.0).then_some([a, if along == 0.0 { b } else { c }])
    };
    let (mut pairs, mut done) = (HashSet::new(), 0);
    let mut known: HashSet<_> = threads.iter().filter_map(pair).collect();
    while let Some(thread) = threads.get(done) {
        if let Some([a, b]) = pair(thread) {
            pairs.extend([[a, b], [b, a]]);
            for &(ours, first, from) in halved.get(&a).into_iter().flatten() {
                for &(theirs, second, to) in halved.get(&b).into_iter().flatten() {
                    if first != second
                        && pairs.contains(&[ours, theirs])
                        && known.insert([first, second])
                    {
                        threads.push(Thread {
                            names: [first, second, second],
                            along: 0.0,
                            length: from.distance(to),
                        });
                    }
                }
            }
        }
        done += 1;
    }
}
