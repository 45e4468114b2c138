//! One subdivision of a state, sewn as a generalized map by its relations. The cells of the map say
//! which vertices and edges its parts share, and which they inherit.

use std::collections::HashMap;

use super::grammar::{Cell, Flaw, Grammar, Relation, Symbol};
use super::outline::Outline;
use crate::geometry::DisjointSets;
use crate::topology::{Dart, GMap};

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Vertex {
    /// A corner of the parent, by its place in the parent's outline.
    Corner(usize),
    /// A vertex on a side of the parent: the side, and the index of the part that precedes the
    /// vertex.
    Joint(usize, usize),
    Own(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Edge {
    /// An edge on a side of the parent: the side, and the index of the part.
    Part(usize, usize),
    Own(usize),
}

/// The corners and sides of one part. A curve has its two ends and no sides.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Joins {
    pub corners: Vec<Vertex>,
    /// The edge of each boundary, and whether it runs the other way.
    pub sides: Vec<(Edge, bool)>,
    /// Whether the part's orientation is opposite to the parent's, or to that of the first part
    /// that it is sewn to.
    pub is_flipped: bool,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Pattern {
    pub parts: Vec<Joins>,
    /// The new vertices and edges, each as a part and the boundaries that lead to it from there.
    pub vertices: Vec<(usize, Vec<Symbol>)>,
    pub edges: Vec<(usize, Vec<Symbol>)>,
}

/// A polygon for each part that is a face, and one for the outside of the whole.
struct SewingLayout<'a> {
    grammar: &'a Grammar,
    outlines: &'a [Outline],
    whole: Option<usize>,
    parts: &'a [usize],
    map: GMap,
    darts: Vec<Dart>,
    /// The first dart of each part, followed by the total. The darts of the outside come first.
    firsts: Vec<usize>,
    /// For each side of the whole, the dart at the start of each of its parts, as the side runs.
    rim: Vec<Vec<usize>>,
}

impl Pattern {
    /// The pattern of the state `whole`, or of the first pieces if it is `None`. `parts` are the
    /// states of the parts.
    pub fn new(
        grammar: &Grammar,
        outlines: &[Outline],
        whole: Option<usize>,
        parts: &[usize],
        relations: &[Relation],
    ) -> Result<Self, Flaw> {
        let mut layout = SewingLayout::new(grammar, outlines, whole, parts);
        let (mut vertices, mut turns) = (DisjointSets::default(), DisjointSets::default());
        vertices.reset(layout.darts.len());
        turns.reset(2 * (1 + parts.len()));
        for relation in relations
            .iter()
            .filter(|it| it.paths[0].iter().any(|symbol| matches!(symbol, Symbol::Rule(_))))
        {
            let refuse = |problem: &str| Flaw(relation.key.clone(), problem.into());
            let ends = layout.locate(&relation.paths[0]).zip(layout.locate(&relation.paths[1]));
            let ((a, is_edge), (b, _)) =
                ends.ok_or_else(|| refuse("must join sides of faces, or ends of edges"))?;
            if !is_edge {
                vertices.join(a as u32, b as u32);
                continue;
            }
            let (first, second) = (layout.darts[a], layout.darts[b]);
            if layout.map.alpha(2, first) != second
                && (a ^ 1 == b || layout.map.sew(2, first, second).is_err())
            {
                return Err(refuse(
                    "joins more than two faces along one edge, or an edge to itself",
                ));
            }
            // Faces that turn the same way run along their edge in opposite ways, and the outside does not.
            let [p, q] =
                [a, b].map(|dart| layout.firsts.partition_point(|&first| first <= dart) as u32);
            let differ = u32::from(((a ^ b) & 1 == 0) != (p == 0 || q == 0));
            (0..2).for_each(|turn| _ = turns.join(2 * p + turn, 2 * q + (turn ^ differ)));
        }
        for (dart, i) in layout.map.darts().flat_map(|dart| [(dart, 1), (dart, 2)]) {
            vertices.join(dart.index() as u32, layout.map.alpha(i, dart).index() as u32);
        }
        let mut pattern = layout.read(&mut vertices)?;
        (1..)
            .zip(&mut pattern.parts)
            .for_each(|(part, joins)| joins.is_flipped = turns.root(2 * part) % 2 == 1);
        Ok(pattern)
    }
}

impl<'a> SewingLayout<'a> {
    fn new(
        grammar: &'a Grammar,
        outlines: &'a [Outline],
        whole: Option<usize>,
        parts: &'a [usize],
    ) -> Self {
        let (mut map, mut rim, mut count) = (GMap::new(2), Vec::new(), 0);
        if let Some(whole) = whole.filter(|&whole| grammar.states[whole].cell == Some(Cell::Face)) {
            rim.resize(outlines[whole].len(), Vec::new());
            for &(side, is_back) in &outlines[whole] {
                let length = outlines[grammar.states[whole].boundaries[side].state].len();
                rim[side] = (0..length)
                    .map(|place| {
                        if is_back { 2 * (count + length - place) - 1 } else { 2 * (count + place) }
                    })
                    .collect();
                count += length;
            }
            map.add_polygon(count);
        }
        let mut firsts = vec![map.darts().len()];
        for &part in parts {
            match grammar.states[part].cell {
                Some(Cell::Face) => _ = map.add_polygon(outlines[part].len()),
                Some(Cell::Edge) => (0..2).for_each(|_| _ = map.add_dart()),
                _ => {}
            }
            firsts.push(map.darts().len());
        }
        Self { grammar, outlines, whole, parts, darts: map.darts().collect(), map, firsts, rim }
    }

    /// The dart at the start of a side of a part that is a face.
    fn start(&self, part: usize, side: usize) -> usize {
        let sides = self.outlines[self.parts[part]].iter().enumerate();
        self.firsts[part]
            + sides
                .filter(|both| both.1.0 == side)
                .map(|(place, own)| 2 * place + usize::from(own.1))
                .sum::<usize>()
    }

    /// A dart at the vertex that `path` leads to; or the one at the start of its edge, with `true`.
    fn locate(&self, path: &[Symbol]) -> Option<(usize, bool)> {
        use Symbol::{Boundary, Reverse, Rule};
        let (start, rest) = match *path {
            [Rule(part), Boundary(end), ..]
                if self.grammar.states[self.parts[part]].cell == Some(Cell::Edge) =>
            {
                return Some((self.firsts[part] + end, false));
            }
            [Rule(part), Boundary(side), ..] => (self.start(part, side), &path[2..]),
            [Boundary(side), Boundary(end), Rule(_), ..] => {
                return Some(([self.rim[side].first()?, self.rim[side].last()?][end] ^ end, false));
            }
            [Boundary(side), Rule(rule), ..] => {
                let outline =
                    &self.outlines[self.grammar.states[self.whole?].boundaries[side].state];
                let place = outline.iter().position(|part| part.0 == rule)?;
                (self.rim[side][place] ^ usize::from(outline[place].1), &path[2..])
            }
            _ => return None,
        };
        match *rest {
            [] => Some((start, true)),
            [Reverse] => Some((start ^ 1, true)),
            [Boundary(end), ..] => Some((start ^ end, false)),
            _ => None,
        }
    }

    /// Reads the pattern off the sewn map. `vertices` groups the darts by vertex.
    fn read(&self, vertices: &mut DisjointSets) -> Result<Pattern, Flaw> {
        let (mut pattern, mut known, mut edges) =
            (Pattern::default(), HashMap::new(), HashMap::new());
        for (corner, &(side, is_back)) in
            self.whole.iter().flat_map(|&whole| self.outlines[whole].iter().enumerate())
        {
            let starts = &self.rim[side];
            edges.extend(starts.iter().enumerate().flat_map(|(place, &dart)| {
                [false, true].map(|is_back| {
                    (dart ^ usize::from(is_back), (Edge::Part(side, place), is_back))
                })
            }));
            let joints = starts[1..]
                .iter()
                .enumerate()
                .map(|(place, &dart)| (dart, Vertex::Joint(side, place)));
            for (dart, vertex) in joints.chain([(
                if is_back { starts[starts.len() - 1] ^ 1 } else { starts[0] },
                Vertex::Corner(corner),
            )]) {
                if let (Some(_), Some(whole)) =
                    (known.insert(vertices.root(dart as u32), vertex), self.whole)
                {
                    return Err(Flaw(
                        format!("{}.relations", self.grammar.states[whole].key()),
                        "join two different points of the face's own boundary".into(),
                    ));
                }
            }
        }
        for (part, &state) in self.parts.iter().enumerate() {
            let (mut joins, first) = (Joins::default(), self.firsts[part]);
            let corners = match self.grammar.states[state].cell {
                Some(Cell::Face) => Vec::from_iter(self.outlines[state].iter().enumerate().map(
                    |(place, &(side, is_back))| {
                        (first + 2 * place, vec![side, usize::from(is_back)])
                    },
                )),
                Some(Cell::Edge) => vec![(first, vec![0]), (first + 1, vec![1])],
                _ => Vec::new(),
            };
            for (dart, path) in corners {
                joins.corners.push(*known.entry(vertices.root(dart as u32)).or_insert_with(|| {
                    pattern.vertices.push((part, path.into_iter().map(Symbol::Boundary).collect()));
                    Vertex::Own(pattern.vertices.len() - 1)
                }));
            }
            for side in (0..self.outlines[state].len())
                .filter(|_| self.grammar.states[state].cell == Some(Cell::Face))
            {
                let start = self.start(part, side);
                joins.sides.push(
                    edges
                        .get(&self.map.alpha(2, self.darts[start]).index())
                        .copied()
                        .unwrap_or_else(|| {
                            let edge = Edge::Own(pattern.edges.len());
                            pattern.edges.push((part, vec![Symbol::Boundary(side)]));
                            edges.extend([(start, (edge, false)), (start ^ 1, (edge, true))]);
                            (edge, false)
                        }),
                );
            }
            pattern.parts.push(joins);
        }
        Ok(pattern)
    }
}
