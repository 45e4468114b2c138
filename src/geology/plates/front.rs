//! Propagates one layer of velocity: the motion that one colliding cell passes through its plate,
//! in breadth-first fronts.

use glam::Vec2;

use super::neighbours::NeighbourLists;

/// A neighbour in the same plate, and the unit vector to it.
pub type Arm = (u32, Vec2);

/// A front is dropped once its speeds add up to less than this share of the first.
const FAINTEST: f32 = 1e-4;

/// Scratch space for the propagation, reused from layer to layer.
#[derive(Default)]
pub struct FrontPropagator {
    /// For each cell, the number of the last front that it was in, and its velocity there.
    marks: Vec<(u64, Vec2)>,
    /// The number of the current front. It keeps rising across layers, so that the marks never need
    /// clearing.
    number: u64,
    now: Vec<u32>,
    next: Vec<u32>,
}

impl FrontPropagator {
    pub fn new(cells: usize) -> Self {
        Self { marks: vec![Default::default(); cells], ..Self::default() }
    }

    /// Calls `visit` for each cell that is reached from `first`, with its front and its velocity.
    ///
    /// A cell gives each of its `n` neighbours that are in no earlier front the part of its velocity
    /// that is along the arm, over `n`. That is what a turn about their instantaneous centre of
    /// rotation gives, and the speeds of a front never add up to more than those before.
    #[inline]
    pub fn spread(
        &mut self,
        arms: &NeighbourLists<Arm>,
        (first, velocity): (u32, Vec2),
        mut visit: impl FnMut(usize, u32, Vec2),
    ) {
        let Self { marks, number, now, next } = self;
        let start = *number + 1;
        (*number, marks[first as usize]) = (start, (start, velocity));
        now.clear();
        now.push(first);
        while !now.is_empty() {
            let mut speeds = 0.0;
            *number += 1;
            for cell in now.drain(..).map(|cell| cell as usize) {
                let own = marks[cell].1;
                visit(cell, (*number - 1 - start) as u32, own);
                let is_ahead = |mark: u64| mark.wrapping_sub(start) >= *number - start;
                let count =
                    arms.of(cell).iter().filter(|arm| is_ahead(marks[arm.0 as usize].0)).count();
                let share = own / count as f32;
                for &(other, way) in arms.of(cell) {
                    let mark = &mut marks[other as usize];
                    if mark.0 < start {
                        *mark = (*number, Vec2::ZERO);
                        next.push(other);
                    }
                    if mark.0 == *number {
                        mark.1 += share.dot(way) * way;
                        speeds += share.dot(way).abs();
                    }
                }
            }
            std::mem::swap(now, next);
            if speeds < FAINTEST * velocity.length() {
                now.clear();
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The front and the velocity of each of `points`, when the first is struck.
    fn layer(points: &[Vec2], velocity: Vec2) -> Vec<(u32, Vec2)> {
        let pairs = (0..points.len().pow(2)).map(|k| (k / points.len(), k % points.len()));
        let near = pairs.filter(|&(a, b)| a != b && points[a].distance(points[b]) < 1.1);
        let arms = NeighbourLists::new(
            points.len(),
            near.map(|(a, b)| (a as u32, (b as u32, (points[b] - points[a]).normalize()))),
        );
        let (mut found, mut front) =
            (vec![(u32::MAX, Vec2::ZERO); points.len()], FrontPropagator::new(points.len()));
        // An earlier layer must leave no trace.
        front.spread(&arms, (1, Vec2::ONE), |_, _, _| {});
        front.spread(&arms, (0, velocity), |cell, front, velocity| found[cell] = (front, velocity));
        found
    }

    #[test]
    fn one_neighbour_gets_the_cosine_of_its_angle() {
        for degrees in [0.0f32, 30.0, 60.0, 89.0, 120.0] {
            let way = Vec2::from_angle(degrees.to_radians());
            let (front, velocity) = layer(&[Vec2::ZERO, way], 2.0 * Vec2::X)[1];
            assert!(
                front == 1 && velocity.abs_diff_eq(2.0 * degrees.to_radians().cos() * way, 1e-6)
            );
        }
    }

    /// The two in the middle touch, and pass each other nothing. Each gets cos 30° / 2, and gives
    /// the last cos 60° of that, of which cos 30° is along x.
    #[test]
    fn a_diamond_shares_the_velocity_out_and_gathers_it() {
        let x = 0.75f32.sqrt();
        let found = layer(
            &[Vec2::ZERO, Vec2::new(x, 0.5), Vec2::new(x, -0.5), Vec2::new(2.0 * x, 0.0)],
            Vec2::X,
        );
        assert_eq!(Vec::from_iter(found.iter().map(|it| it.0)), [0, 1, 1, 2]);
        assert!(found[1].1.abs_diff_eq(0.5 * x * Vec2::new(x, 0.5), 1e-6));
        assert!(found[3].1.abs_diff_eq(Vec2::new(0.375, 0.0), 1e-6));
    }

    #[test]
    fn no_front_is_faster_in_all_than_the_one_before() {
        let mut random = crate::testing::Random(3);
        let mut place = |k: usize| {
            Vec2::new((k % 12) as f32, (k / 12) as f32) * 0.75 + 0.1 * random.vector().truncate()
        };
        let found = layer(&Vec::from_iter((0..144).map(&mut place)), Vec2::new(0.8, 0.6));
        let sum = |front: u32| {
            found.iter().filter(|it| it.0 == front).map(|it| it.1.length()).sum::<f32>()
        };
        assert!(sum(5) > 0.0 && (1..20).all(|front| sum(front) <= sum(front - 1) + 1e-6));
    }
}
