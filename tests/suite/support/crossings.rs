//! Judges a surface: the edges and triangles that meet without sharing a vertex, and its stretch.

use nappe::geometry::Mesh;
use nappe::glam::Vec3;

use super::exact::segment_meets_triangle;

/// One surface among those that are checked together.
pub struct Sheet<'a> {
    pub positions: &'a [Vec3],
    pub triangles: &'a [[u32; 3]],
}

/// Each edge once, with its lower vertex first.
pub fn edges(triangles: &[[u32; 3]]) -> Vec<[u32; 2]> {
    let sides = triangles.iter().flat_map(|&[a, b, c]| [[a, b], [b, c], [c, a]]);
    let mut edges: Vec<_> = sides.map(|[a, b]| [a.min(b), a.max(b)]).collect();
    edges.sort_unstable();
    edges.dedup();
    edges
}

/// How many edges of one sheet meet a triangle of another, or of the same, over the pairs of
/// sheets that `matters` accepts. Touching counts.
pub fn count(sheets: &[Sheet], matters: impl Fn(usize, usize) -> bool) -> usize {
    let trees: Vec<_> = sheets.iter().map(Tree::over).collect();
    let mut found = 0;
    for (own, sheet) in sheets.iter().enumerate() {
        let others: Vec<_> = (0..sheets.len()).filter(|&other| matters(own, other)).collect();
        for edge in edges(sheet.triangles) {
            let ends = sheet.points(edge);
            for &other in &others {
                trees[other].visit(Bounds::of(ends), &mut |triangle| {
                    if own != other || !edge.iter().any(|end| triangle.contains(end)) {
                        let corners = sheets[other].points(triangle);
                        found += usize::from(segment_meets_triangle(ends, corners));
                    }
                });
            }
        }
    }
    found
}

impl Sheet<'_> {
    pub fn points<const N: usize>(&self, vertices: [u32; N]) -> [Vec3; N] {
        vertices.map(|vertex| self.positions[vertex as usize])
    }
}

#[derive(Clone, Copy)]
struct Bounds {
    low: Vec3,
    high: Vec3,
}

impl Bounds {
    fn of(points: impl IntoIterator<Item = Vec3>) -> Self {
        let empty = Self { low: Vec3::MAX, high: Vec3::MIN };
        let grow = |so_far: Self, p| Self { low: so_far.low.min(p), high: so_far.high.max(p) };
        points.into_iter().fold(empty, grow)
    }

    fn meets(self, other: Self) -> bool {
        (self.low.cmple(other.high) & other.low.cmple(self.high)).all()
    }
}

/// Boxes, which take no arithmetic to build or compare, and so lose nothing to rounding.
enum Tree {
    Leaf(Vec<(Bounds, [u32; 3])>),
    Fork(Box<[(Bounds, Tree); 2]>),
}

impl Tree {
    fn over(sheet: &Sheet) -> Self {
        let boxed = |&triangle: &[u32; 3]| (Bounds::of(sheet.points(triangle)), triangle);
        Self::build(&mut sheet.triangles.iter().map(boxed).collect::<Vec<_>>()).1
    }

    fn build(items: &mut [(Bounds, [u32; 3])]) -> (Bounds, Self) {
        let bounds = Bounds::of(items.iter().flat_map(|(bounds, _)| [bounds.low, bounds.high]));
        if items.len() <= 8 {
            return (bounds, Self::Leaf(items.to_vec()));
        }
        let (axis, middle) = ((bounds.high - bounds.low).max_position(), items.len() / 2);
        items.select_nth_unstable_by(middle, |a, b| a.0.low[axis].total_cmp(&b.0.low[axis]));
        let (left, right) = items.split_at_mut(middle);
        (bounds, Self::Fork(Box::new([Self::build(left), Self::build(right)])))
    }

    fn visit(&self, near: Bounds, found: &mut impl FnMut([u32; 3])) {
        match self {
            Self::Leaf(items) => {
                items.iter().filter(|item| item.0.meets(near)).for_each(|item| found(item.1));
            }
            Self::Fork(halves) => {
                for (_, half) in halves.iter().filter(|half| half.0.meets(near)) {
                    half.visit(near, found);
                }
            }
        }
    }
}

/// The mean and the greatest of max(length / rest − 1, 0), over all edges but diagonals.
pub fn stretch(rest: &Mesh, now: &[Vec3]) -> [f64; 2] {
    let mut diagonals: Vec<_> = rest.diagonals.iter().map(|&[a, b]| [a.min(b), a.max(b)]).collect();
    diagonals.sort_unstable();
    let length = |at: &[Vec3], [a, b]: [u32; 2]| at[a as usize].distance(at[b as usize]);
    let threads =
        edges(&rest.triangles).into_iter().filter(|edge| diagonals.binary_search(edge).is_err());
    let strain = |edge| f64::from(length(now, edge) / length(&rest.positions, edge) - 1.0).max(0.0);
    let strains: Vec<f64> = threads.map(strain).collect();
    [strains.iter().sum::<f64>() / strains.len() as f64, strains.into_iter().fold(0.0, f64::max)]
}
