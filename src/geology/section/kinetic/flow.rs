//! How a slide or a fold moves the rock, keeping every area.
//!
//! Rock flows along lines that are parallel to a *spine*, which for a slide is the fault. In
//! coordinates along and across those lines the motion is a simple shear. The map to them is affine
//! in each *cell*: the part of a band that lies between the bisectors of two bends.

use glam::{DAffine2, DVec2};

use super::{Bounds, NEAR, Side};
use crate::geology::section::curve::height;

/// The cell of all that is on the right of the spine, and stays still.
pub const STILL: u32 = u32::MAX;

struct FlowCell {
    band: usize,
    /// The map to flow coordinates: the distance along the flow, and the distance from the spine.
    to_flow: DAffine2,
    from_flow: DAffine2,
    /// Where the cell starts and ends along the flow, on the near and on the far side of its band.
    spans: [[f64; 2]; 2],
}

struct Band {
    /// The distances of the band's near and far sides from the spine.
    distances: [f64; 2],
    /// How far rock flows along each of those sides.
    shifts: [f64; 2],
    cells: std::ops::Range<usize>,
}

impl Band {
    fn share(&self, distance: f64) -> f64 {
        (distance - self.distances[0]) / (self.distances[1] - self.distances[0])
    }

    fn shift(&self, distance: f64) -> f64 {
        self.shifts[0] + self.share(distance) * (self.shifts[1] - self.shifts[0])
    }
}

#[derive(Default)]
pub struct Flow {
    cells: Vec<FlowCell>,
    bands: Vec<Band>,
    /// The boundaries between cells. Those on the spine have [`STILL`] on their right.
    pub sides: Vec<Side>,
}

impl Flow {
    /// Moves what is on the left of `spine`, which never turns back along its chord and goes on
    /// straight from its ends. `shifts` give the travel at some distances from it, from 0 up.
    /// Nothing matters beyond `reach`. These are true lengths; all else is in units of `scale`.
    pub fn new(spine: &[DVec2], shifts: &[DVec2], reach: f64, scale: DVec2) -> Self {
        let mut flow = Self::default();
        let origin = spine[0];
        // Each segment's direction, and its cell in the last band.
        let mut segments =
            Vec::from_iter(spine.windows(2).map(|ends| ((ends[1] - ends[0]).normalize(), STILL)));
        let (first, mut near) = (segments[0].0, 0.0);
        let mut bends = Vec::from_iter(spine[1..spine.len() - 1].iter().map(|bend| bend - origin));
        while near < reach {
            // Where the parallel at `distance` bends, and its two far ends.
            let corners = |distance: f64| {
                let moved = bends.iter().zip(segments.windows(2)).map(|(bend, pair)| {
                    let (a, b) = (pair[0].0, pair[1].0);
                    bend + (distance - near) * (a + b).perp() / (1.0 + a.dot(b))
                });
                let moved = Vec::from_iter(moved);
                let far_end = |bend: Option<&DVec2>, away: DVec2| {
                    let from = bend.copied().unwrap_or(distance * first.perp());
                    from + away * (2.0 * reach - away.dot(from).min(0.0))
                };
                [
                    &[far_end(moved.first(), -first)],
                    &moved[..],
                    &[far_end(moved.last(), segments[segments.len() - 1].0)],
                ]
                .concat()
            };
            let lengths = |corners: &[DVec2]| {
                Vec::from_iter(
                    corners
                        .windows(2)
                        .zip(&segments)
                        .map(|(ends, own)| own.0.dot(ends[1] - ends[0])),
                )
            };
            let (inner, limit) =
                (corners(near), shifts.iter().map(|at| at.x).find(|&x| x > near).unwrap_or(reach));
            let (now, then) = (lengths(&inner), lengths(&corners(limit)));
            let vanishes = now
                .iter()
                .zip(then)
                .filter(|both| both.1 < 0.0)
                .map(|(now, then)| now / (now - then));
            let far = vanishes.map(|share| near + share * (limit - near)).fold(limit, f64::min);
            let outer = corners(far);
            let remaining = lengths(&outer);

            let (band, first_cell) = (flow.bands.len(), flow.cells.len());
            let world = |at: DVec2| (origin + at) / scale;
            let mut starts = [first.dot(inner[0]), first.dot(outer[0])];
            for (k, (along, below)) in segments.iter_mut().enumerate() {
                let (cell, ends) =
                    (flow.cells.len() as u32, [starts[0] + now[k], starts[1] + remaining[k]]);
                let across =
                    (outer[k] - inner[k] - *along * (starts[1] - starts[0])) / (far - near);
                let base = world(inner[k] - *along * starts[0] - across * near);
                let from_flow = DAffine2::from_cols(*along / scale, across / scale, base);
                let spans = [0, 1].map(|side| [starts[side], ends[side]]);
                flow.cells.push(FlowCell { band, to_flow: from_flow.inverse(), from_flow, spans });
                flow.sides.push(Side {
                    ends: [inner[k], inner[k + 1]].map(world),
                    parts: [cell, *below],
                });
                flow.sides.extend((k > 0).then(|| Side {
                    ends: [inner[k], outer[k]].map(world),
                    parts: [cell - 1, cell],
                }));
                (*below, starts) = (cell, ends);
            }
            let shifts = [near, far].map(|distance| height(shifts, distance));
            flow.bands.push(Band {
                distances: [near, far],
                shifts,
                cells: first_cell..flow.cells.len(),
            });
            // Where two bisectors meet, the segment between them is gone.
            let kept =
                Vec::from_iter((0..segments.len()).filter(|&k| remaining[k] > 1e-13 * reach));
            bends = kept[1..].iter().map(|&k| outer[k]).collect();
            segments = kept.iter().map(|&k| segments[k]).collect();
            near = far;
        }
        flow
    }

    pub fn cell_at(&self, point: DVec2) -> u32 {
        let holds = |cell: &FlowCell| {
            let (place, band) = (cell.to_flow.transform_point2(point), &self.bands[cell.band]);
            let (share, [start, end]) = (band.share(place.y), self.span(cell, place.y));
            (0.0..=1.0).contains(&share) && (start..=end).contains(&place.x)
        };
        self.cells.iter().position(holds).map_or(STILL, |cell| cell as u32)
    }

    /// The initial position of the rock that is at `point` in `cell` at `time`.
    pub fn source(&self, cell: u32, point: DVec2, time: f64) -> DVec2 {
        let Some(cell) = self.cells.get(cell as usize) else { return point };
        let (mut place, band) = (cell.to_flow.transform_point2(point), &self.bands[cell.band]);
        place.x -= time * band.shift(place.y);
        let cells = &self.cells[band.cells.clone()];
        let home = cells.iter().find(|cell| place.x <= self.span(cell, place.y)[1]);
        home.unwrap_or(&cells[cells.len() - 1]).from_flow.transform_point2(place)
    }

    /// Cuts a segment of rock at the cell boundaries. Calls `visit` for each part and each cell
    /// that the part passes through, with that cell and the paths of the part's ends.
    pub fn carry(&self, ends: [DVec2; 2], visit: &mut dyn FnMut(u32, [[DVec2; 2]; 2])) {
        for part in self.cut(ends) {
            // A part that lies along a band's side belongs to both bands.
            let [left, right] = self.cells_beside(part);
            let band = |cell: u32| self.cells.get(cell as usize).map(|cell| cell.band);
            for home in [left].into_iter().chain((band(left) != band(right)).then_some(right)) {
                self.carry_part(home, part, visit);
            }
        }
    }

    fn cells_beside(&self, [from, to]: [DVec2; 2]) -> [u32; 2] {
        let aside = 4.0 * NEAR * (to - from).normalize().perp();
        [aside, -aside].map(|aside| self.cell_at(from.midpoint(to) + aside))
    }

    fn cut(&self, [from, to]: [DVec2; 2]) -> Vec<[DVec2; 2]> {
        let (mut cuts, bounds) = (vec![0.0, 1.0], Bounds::of([from, to]).grown(NEAR));
        for side in self.sides.iter().filter(|side| side.bounds().meets(&bounds)) {
            let [a, b] = side.ends;
            let ((along, length), [p, q]) = ((b - a).normalize_and_length(), [from - a, to - a]);
            let [first, last] = [p, q].map(|end| along.perp_dot(end));
            if first.min(last) < -NEAR && first.max(last) > NEAR {
                let share = first / (first - last);
                cuts.extend(
                    (-NEAR..length + NEAR).contains(&along.dot(p.lerp(q, share))).then_some(share),
                );
            }
        }
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|later, first| (*later - *first) * from.distance(to) <= NEAR);
        let at = |cut: f64| if cut == 1.0 { to } else { from.lerp(to, cut) };
        cuts.windows(2).map(|cuts| [at(cuts[0]), at(cuts[1])]).collect()
    }

    fn carry_part(&self, home: u32, ends: [DVec2; 2], visit: &mut dyn FnMut(u32, [[DVec2; 2]; 2])) {
        let Some(own) = self.cells.get(home as usize) else {
            return visit(STILL, ends.map(|end| [end; 2]));
        };
        let band = &self.bands[own.band];
        let paths = ends
            .map(|end| own.to_flow.transform_point2(end))
            .map(|at| [at, at + band.shift(at.y) * DVec2::X]);
        let slack = 1e-9 * self.bands[self.bands.len() - 1].distances[1];
        for (number, cell) in band.cells.clone().zip(&self.cells[band.cells.clone()]) {
            let places = paths.as_flattened().iter().map(|at| (at.x, self.span(cell, at.y)));
            if places.clone().all(|(x, span)| x < span[0] - slack)
                || places.clone().all(|(x, span)| x > span[1] + slack)
            {
                continue;
            }
            let shown = |k: usize| {
                let [start, finish] = paths[k];
                let at = if number == home as usize {
                    ends[k]
                } else {
                    cell.from_flow.transform_point2(start)
                };
                [at, at + cell.from_flow.transform_vector2(finish - start)]
            };
            visit(number as u32, [shown(0), shown(1)]);
        }
    }

    /// The parts that a segment of rock ends up as.
    pub fn moved(&self, ends: [DVec2; 2]) -> Vec<[DVec2; 2]> {
        // The shear bends it where it starts in a new cell, and where it ends in one.
        let mut parts = Vec::new();
        self.carry(ends, &mut |cell, [[_, from], [_, to]]| {
            let own = self.cut([from, to]).into_iter();
            parts.extend(own.filter(|&[from, to]| self.cells_beside([from, to])[1] == cell));
        });
        parts
    }

    /// The farthest that any rock goes along each axis.
    pub fn travel(&self) -> DVec2 {
        let travel = |cell: &FlowCell| {
            let [near, far] = self.bands[cell.band].shifts;
            near.abs().max(far.abs()) * cell.from_flow.x_axis.abs()
        };
        self.cells.iter().map(travel).fold(DVec2::ZERO, DVec2::max)
    }

    fn span(&self, cell: &FlowCell, distance: f64) -> [f64; 2] {
        let (share, [near, far]) = (self.bands[cell.band].share(distance), cell.spans);
        [0, 1].map(|end| near[end] + share * (far[end] - near[end]))
    }
}
