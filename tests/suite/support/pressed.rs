//! A ball that presses into cloth with several levels, and how near two such runs are.

use nappe::cloth::{Cloth, ClothSimulation, Collider, Pin, Setup, Shape};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3};

/// A small ball rises into a sheet that is held at its corners.
pub fn sheet() -> Setup {
    let sheet = Cloth::new("sheet", Mesh::grid(Vec2::ONE, [18, 18])).with_levels(3);
    let mut ball = Collider::new(Shape::Sphere { radius: 0.05 }, Vec3::new(0.1, -0.3, 0.05));
    ball.motion.velocity = 0.12 * Vec3::Y;
    Setup::default().with_cloth(sheet.with_pin(Pin::new([0, 17, 306, 323]))).with_collider(ball)
}

/// The mean distance between the two, over the vertices of `fine` that are within two radii of the
/// ball's centre. `None` unless `fine` touches the ball.
pub fn distance_near_the_ball(other: &ClothSimulation, fine: &ClothSimulation) -> Option<f64> {
    let Shape::Sphere { radius } = fine.setup().colliders[0].shape else { return None };
    let (centre, places) = (Vec3::from(fine.collider_pose(0).translation), fine.positions(0));
    let near =
        places.iter().zip(other.positions(0)).filter(|(at, _)| at.distance(centre) < 2.0 * radius);
    let distances: Vec<f64> = near.map(|(at, other)| at.distance(other).into()).collect();
    let touches = places.iter().any(|at| at.distance(centre) < radius + 0.006);
    touches.then(|| distances.iter().sum::<f64>() / distances.len() as f64)
}
