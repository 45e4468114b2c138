//! Makes the mesh. Each cell owns a run of vertices whose length is known, so neighbours find the
//! vertices that they share by arithmetic, and threads fill separate runs.

use glam::DVec3;
use rayon::prelude::*;

use super::ShapeMesh;
use super::counts::{Counts, table};
use super::grammar::{Cell, MOST_SIDES, MOST_SIZE, fan};
use super::matrix::SparseWeights;
use super::pattern::{Edge, Joins, Vertex};
use super::plan::SubdivisionPlan;

/// Fewer cells than this are not shared among threads.
const GRAIN: f64 = 20_000.0;

/// The inner vertices of an edge, in its own direction.
#[derive(Debug, Clone, Copy, Default)]
struct VertexRun {
    first: i32,
    step: i32,
    count: i32,
}

impl VertexRun {
    fn at(self, place: i32) -> i32 {
        self.first + self.step * place
    }

    fn turned(self, is_back: bool) -> Self {
        if is_back {
            Self { first: self.at(self.count - 1), step: -self.step, ..self }
        } else {
            self
        }
    }
}

/// The vertices on the boundary of a cell.
#[derive(Clone, Copy, Default)]
struct BoundaryVertices {
    corners: [u32; MOST_SIDES],
    sides: [VertexRun; MOST_SIDES],
    is_flipped: bool,
}

/// The unfilled part of the mesh's arrays, or of one cell's share of them.
struct MeshSlices<'a> {
    /// The mesh index of the first of `positions`.
    next: u32,
    positions: &'a mut [DVec3],
    triangles: (&'a mut [[u32; 3]], &'a mut [u8]),
    lines: (&'a mut [[u32; 2]], &'a mut [u8]),
}

#[inline]
fn take<'a, T>(from: &mut &'a mut [T], count: usize) -> &'a mut [T] {
    from.split_off_mut(..count).expect("the counts make room for all")
}

/// Adds each of `items`, with the `state` that it is drawn as.
#[inline]
fn put<T>(to: &mut (&mut [T], &mut [u8]), state: usize, items: impl Iterator<Item = T>) {
    for item in items {
        (take(&mut to.0, 1)[0], take(&mut to.1, 1)[0]) = (item, state as u8);
    }
}

impl<'a> MeshSlices<'a> {
    #[inline]
    fn vertices(&mut self, count: usize) -> (u32, &'a mut [DVec3]) {
        self.next += count as u32;
        (self.next - count as u32, take(&mut self.positions, count))
    }

    fn share(&mut self, counts: Counts) -> Self {
        let ((next, positions), triangles, lines) = (
            self.vertices(counts.vertices as usize),
            counts.triangles as usize,
            counts.lines as usize,
        );
        Self {
            next,
            positions,
            triangles: (
                take(&mut self.triangles.0, triangles),
                take(&mut self.triangles.1, triangles),
            ),
            lines: (take(&mut self.lines.0, lines), take(&mut self.lines.1, lines)),
        }
    }
}

struct Subdivision<'a> {
    plan: &'a SubdivisionPlan,
    counts: Vec<Vec<Counts>>,
    /// By depth and by step: where each part of an edge starts in it, or each new edge of a face among
    /// the vertices that the face owns; and how many it has.
    places: Vec<Vec<Vec<[i32; 2]>>>,
}

pub fn subdivide(plan: &SubdivisionPlan, depth: u32) -> ShapeMesh {
    let counts = table(plan, depth);
    let places = (0..counts.len()).map(|depth| {
        let of_step = plan.steps.iter().enumerate().map(|(state, step)| {
            let is_edge =
                plan.grammar.states.get(state).is_some_and(|own| own.cell == Some(Cell::Edge));
            let edges = step
                .edges
                .iter()
                .map(|edge| edge.0)
                .chain(step.parts.iter().map(|part| part.0).filter(|_| is_edge));
            let mut next = if is_edge { 0.0 } else { step.vertices.len() as f64 };
            Vec::from_iter(edges.map(|edge| {
                let (first, count) = (next, counts[depth.saturating_sub(1)][edge].vertices);
                next += count + f64::from(is_edge);
                [first as i32, count as i32]
            }))
        });
        of_step.collect()
    });
    let (whole, depth) = (plan.steps.len() - 1, depth as usize + 1);
    let [vertices, triangles, lines] =
        [counts[depth][whole].vertices, counts[depth][whole].triangles, counts[depth][whole].lines]
            .map(|count| count as usize);
    let mut mesh = ShapeMesh {
        positions: vec![DVec3::ZERO; vertices],
        triangles: vec![[0; 3]; triangles],
        lines: vec![[0; 2]; lines],
        states: [vec![0; triangles], vec![0; lines]],
    };
    let [of_triangles, of_lines] = &mut mesh.states;
    let mut output = MeshSlices {
        next: 0,
        positions: &mut mesh.positions,
        triangles: (&mut mesh.triangles, of_triangles),
        lines: (&mut mesh.lines, of_lines),
    };
    let subdivision = Subdivision { plan, places: places.collect(), counts };
    subdivision.split(
        (whole, depth),
        &plan.grammar.points,
        &BoundaryVertices::default(),
        &mut output,
        &mut scratch(depth),
    );
    mesh
}

/// Scratch space for the control points of one cell at each depth.
fn scratch(depth: usize) -> Vec<DVec3> {
    vec![DVec3::ZERO; MOST_SIZE * (depth + 1)]
}

/// The points that `blend` makes, and the rest of `scratch`.
#[inline]
fn blended<'a>(
    blend: &SparseWeights,
    points: &[DVec3],
    scratch: &'a mut [DVec3],
) -> (&'a [DVec3], &'a mut [DVec3]) {
    let (own, rest) = scratch.split_at_mut(blend.count());
    blend.apply(points, own);
    (own, rest)
}

impl Subdivision<'_> {
    /// Subdivides anything but an edge, at a depth of 1 or more.
    fn split(
        &self,
        (state, depth): (usize, usize),
        points: &[DVec3],
        rim: &BoundaryVertices,
        output: &mut MeshSlices,
        scratch: &mut [DVec3],
    ) {
        let (step, places) = (&self.plan.steps[state], &self.places[depth]);
        let (first, own) = output.vertices(step.vertices.len());
        step.vertices
            .iter()
            .zip(own.chunks_mut(1))
            .for_each(|(blend, own)| blend.apply(points, own));
        for ((edge, blend), place) in
            step.edges.iter().zip(&places[state]).filter(|both| both.1[1] > 0)
        {
            let (points, scratch) = blended(blend, points, scratch);
            self.chain((*edge, depth - 1), points, output.vertices(place[1] as usize).1, scratch);
        }
        let place = |side: usize, part: usize| {
            places[self.plan.grammar.states[state].boundaries[side].state][part]
        };
        let join = |joins: &Joins, own: &mut BoundaryVertices| {
            own.is_flipped = rim.is_flipped != joins.is_flipped;
            for (corner, vertex) in own.corners.iter_mut().zip(&joins.corners) {
                *corner = match *vertex {
                    Vertex::Corner(corner) => rim.corners[corner],
                    Vertex::Joint(side, part) => {
                        rim.sides[side].at(place(side, part).iter().sum()) as u32
                    }
                    Vertex::Own(vertex) => first + vertex as u32,
                };
            }
            for (run, &(edge, is_back)) in
                own.sides.iter_mut().zip(&joins.sides).filter(|_| depth > 1)
            {
                let (along, [start, count]) = match edge {
                    Edge::Part(side, part) => (rim.sides[side], place(side, part)),
                    Edge::Own(edge) => {
                        (VertexRun { first: first as i32, step: 1, count: 0 }, places[state][edge])
                    }
                };
                *run =
                    VertexRun { first: along.at(start), step: along.step, count }.turned(is_back);
            }
        };
        if self.counts[depth][state].cells < GRAIN {
            let mut own = BoundaryVertices::default();
            for (part, blend, joins) in &step.parts {
                join(joins, &mut own);
                self.part((*part, depth - 1), (blend, points), &own, output, scratch);
            }
            return;
        }
        let shares = Vec::from_iter(step.parts.iter().map(|&(part, ..)| {
            let counts = self.counts[depth - 1][part];
            output.share(if self.plan.grammar.states[part].cell == Some(Cell::Edge) {
                Counts { lines: counts.vertices + 1.0, ..counts }
            } else {
                counts
            })
        }));
        step.parts.par_iter().zip(shares).for_each_init(
            || self::scratch(depth),
            |scratch, ((part, blend, joins), mut output)| {
                let mut own = BoundaryVertices::default();
                join(joins, &mut own);
                self.part((*part, depth - 1), (blend, points), &own, &mut output, scratch);
            },
        );
    }

    /// Builds one part, whose control points are weighted sums of its parent's.
    #[inline]
    fn part(
        &self,
        (state, depth): (usize, usize),
        (blend, whole): (&SparseWeights, &[DVec3]),
        rim: &BoundaryVertices,
        output: &mut MeshSlices,
        scratch: &mut [DVec3],
    ) {
        let own = &self.plan.grammar.states[state];
        if own.cell == Some(Cell::Face) && depth == 0 {
            let turned = fan(&rim.corners[..own.boundaries.len()])
                .map(|[a, b, c]| if rim.is_flipped { [c, b, a] } else { [a, b, c] });
            return put(&mut output.triangles, state, turned);
        }
        let (points, scratch) = blended(blend, whole, scratch);
        if own.cell == Some(Cell::Edge) {
            let (first, inner) = output.vertices(self.counts[depth][state].vertices as usize);
            self.chain((state, depth), points, inner, scratch);
            let vertices =
                [rim.corners[0]].into_iter().chain(first..output.next).chain([rim.corners[1]]);
            put(
                &mut output.lines,
                state,
                vertices.clone().zip(vertices.skip(1)).map(<[u32; 2]>::from),
            );
        } else if depth == 0 || own.rules.is_empty() {
            let (first, positions) = output.vertices(own.figure.points.len());
            self.plan.figures[state].apply(points, positions);
            put(
                &mut output.triangles,
                state,
                own.figure.triangles.iter().map(|corners| corners.map(|corner| first + corner)),
            );
            put(
                &mut output.lines,
                state,
                own.figure.lines.iter().map(|ends| ends.map(|end| first + end)),
            );
        } else {
            self.split((state, depth), points, rim, output, scratch);
        }
    }

    /// Fills the `inner` vertices of an edge.
    fn chain(
        &self,
        (state, depth): (usize, usize),
        points: &[DVec3],
        mut inner: &mut [DVec3],
        scratch: &mut [DVec3],
    ) {
        if inner.is_empty() {
            return;
        }
        let (step, is_long) = (&self.plan.steps[state], inner.len() as f64 >= GRAIN);
        let shares = step.parts.iter().zip(&self.places[depth][state]).enumerate().map(
            |(number, (part, place))| {
                let share = take(&mut inner, place[1] as usize);
                step.vertices
                    .get(number)
                    .into_iter()
                    .for_each(|blend| blend.apply(points, take(&mut inner, 1)));
                (part, share)
            },
        );
        let fill = |scratch: &mut [DVec3],
                    ((part, blend, joins), share): (
            &(usize, SparseWeights, Joins),
            &mut [DVec3],
        )| {
            let (points, scratch) = blended(blend, points, scratch);
            self.chain((*part, depth - 1), points, share, scratch);
            if joins.is_flipped {
                share.reverse();
            }
        };
        let shares = shares.filter(|both| !both.1.is_empty());
        if is_long {
            Vec::from_iter(shares)
                .into_par_iter()
                .for_each(|share| fill(&mut self::scratch(depth), share));
        } else {
            shares.for_each(|share| fill(scratch, share));
        }
    }
}
