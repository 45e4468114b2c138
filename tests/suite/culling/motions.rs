//! Seeded motions that are hard on a culling strategy.

use nappe::geometry::Mesh;
use nappe::glam::{DVec3, Vec2};

use crate::support::random::Random;

pub struct Motion {
    pub name: &'static str,
    pub triangles: Vec<[u32; 3]>,
    pub frames: Vec<Vec<DVec3>>,
}

fn vector(random: &mut Random, size: f64) -> DVec3 {
    DVec3::from_array([(); 3].map(|()| random.within(size)))
}

/// Four frames of a grid. `place` takes the frame, and a point of the unit square about the origin.
fn sheet(
    name: &'static str,
    vertices: [u32; 2],
    mut place: impl FnMut(f64, DVec3) -> DVec3,
) -> Motion {
    let mesh = Mesh::grid(Vec2::ONE, vertices);
    let frame =
        |frame: u32| mesh.positions.iter().map(|at| place(frame.into(), at.as_dvec3())).collect();
    Motion { name, frames: (0..4).map(frame).collect(), triangles: mesh.triangles }
}

/// Loose triangles, a few of them huge. In each step only some move.
fn soup(random: &mut Random) -> Motion {
    let mut frames = vec![Vec::new()];
    for triangle in 0..150 {
        let (centre, size) = (vector(random, 1.0), if triangle == 7 { 30.0 } else { 0.15 });
        frames[0].extend([(); 3].map(|()| centre + vector(random, size)));
    }
    for share in [0.05, 1.0, 0.0, 0.05] {
        let step = |at: &DVec3| {
            if random.between(0.0, 1.0) < share { at + vector(random, 0.3) } else { *at }
        };
        frames.push(frames[frames.len() - 1].iter().map(step).collect());
    }
    let triangles = (0..150).map(|first| [0, 1, 2].map(|k| 3 * first + k)).collect();
    Motion { name: "soup", triangles, frames }
}

/// Coplanar, collapsed and repeated faces that touch exactly, and vertices that are in none.
fn lattice(random: &mut Random, name: &'static str, keep: DVec3) -> Motion {
    let mut triangles =
        Vec::from_iter((0..7).map(|_| [(); 3].map(|()| random.between(0.0, 9.0) as u32)));
    triangles.extend([triangles[0], [1, 1, 2]]);
    let frame = |_| (0..11).map(|_| keep * vector(random, 2.0).round()).collect();
    Motion { name, triangles, frames: (0..3).map(frame).collect() }
}

pub fn all(seed: u64) -> Vec<Motion> {
    let random = &mut Random(seed);
    let (far, flight) = (vector(random, 1e5), vector(random, 0.05));
    let spiral = |frame: f64, at: DVec3| {
        let (sine, cosine) = ((5.9 + 0.2 * frame) * at.x).sin_cos();
        DVec3::new(cosine, 0.0, sine) * (1.0 + 0.3 * at.z + 0.05 * at.x)
            + DVec3::Y * at.x * (0.25 - 0.1 * frame)
    };
    vec![
        soup(random),
        sheet("crumpling", [10, 10], |frame, at| at + vector(random, 0.04 * frame)),
        sheet("tiny, far and fast", [9, 9], |frame, at| {
            far + frame * flight + 1e-3 * (at + vector(random, 0.07))
        }),
        sheet("one spike", [9, 9], |frame, at| {
            if at == DVec3::ZERO { frame * vector(random, 0.15).with_y(0.0) } else { at }
        }),
        // Every normal points up, so only its contour shows that its ends pass through each other.
        sheet("spiral", [40, 3], spiral),
        lattice(random, "lattice", DVec3::ONE),
        lattice(random, "in a plane", DVec3::new(1.0, 0.0, 1.0)),
        lattice(random, "at a point", DVec3::ZERO),
    ]
}
