//! Whether an edge meets a triangle, decided exactly.

use glam::{DVec2, DVec3, Vec3Swizzles};
use robust::{Coord, Coord3D};

/// Whether the closed segment and the closed triangle have a point in common.
pub fn edge_meets_triangle([p, q]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> bool {
    let ends = [side(a, b, c, p), side(a, b, c, q)];
    let turns = [side(p, q, a, b), side(p, q, b, c), side(p, q, c, a)];
    if ends[0] * ends[1] > 0 || (turns.contains(&1) && turns.contains(&-1)) {
        return false;
    }
    if ends != [0, 0] {
        return true;
    }
    // All in one plane: they meet if they do so seen along every axis.
    turns == [0; 3]
        && [DVec3::xy, DVec3::yz, DVec3::zx]
            .iter()
            .all(|view| meet_in_plane([p, q].map(view), [a, b, c].map(view)))
}

/// Whether the inside of the segment passes through the inside of the triangle.
pub fn edge_pierces_triangle([p, q]: [DVec3; 2], [a, b, c]: [DVec3; 3]) -> bool {
    side(a, b, c, p) * side(a, b, c, q) < 0
        && (side(p, q, a, b) + side(p, q, b, c) + side(p, q, c, a)).abs() == 3
}

fn meet_in_plane([p, q]: [DVec2; 2], [a, b, c]: [DVec2; 3]) -> bool {
    let boxes_apart =
        p.max(q).cmplt(a.min(b).min(c)).any() || p.min(q).cmpgt(a.max(b).max(c)).any();
    let edge_separates = (turn(p, q, a) + turn(p, q, b) + turn(p, q, c)).abs() == 3;
    let side_separates = |(u, v, w)| {
        let outside = turn(u, v, p);
        outside != 0 && outside == turn(u, v, q) && outside != turn(u, v, w)
    };
    let sides = [(a, b, c), (b, c, a), (c, a, b)];
    !(boxes_apart || edge_separates || sides.into_iter().any(side_separates))
}

fn side(a: DVec3, b: DVec3, c: DVec3, d: DVec3) -> i32 {
    let [a, b, c, d] = [a, b, c, d].map(|DVec3 { x, y, z }| Coord3D { x, y, z });
    sign(robust::orient3d(a, b, c, d))
}

fn turn(a: DVec2, b: DVec2, c: DVec2) -> i32 {
    let [a, b, c] = [a, b, c].map(|DVec2 { x, y }| Coord { x, y });
    sign(robust::orient2d(a, b, c))
}

fn sign(value: f64) -> i32 {
    i32::from(value > 0.0) - i32::from(value < 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn touching_counts_and_the_smallest_gap_does_not() {
        let triangle = [DVec3::ZERO, 4.0 * DVec3::X, 4.0 * DVec3::Y];
        let meets = |p: [f64; 3], q: [f64; 3]| edge_meets_triangle([p.into(), q.into()], triangle);
        assert!(meets([1.0, 1.0, -1.0], [1.0, 1.0, 1.0]));
        assert!(meets([1.0, 1.0, 0.0], [1.0, 1.0, 1.0]));
        assert!(!meets([1.0, 1.0, 1e-100], [1.0, 1.0, 1.0]));
        assert!(!meets([3.0, 3.0, -1.0], [3.0, 3.0, 1.0]));
        assert!(meets([1.0, 1.0, 0.0], [2.0, 1.0, 0.0]));
        assert!(!meets([3.0, 3.0, 0.0], [4.0, 3.0, 0.0]));
        assert!(!meets([5.0, 0.0, 0.0], [6.0, 0.0, 0.0]));
    }
}
