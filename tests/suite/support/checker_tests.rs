//! The exact checker, against known answers.

use nappe::glam::Vec3;

use super::crossings::{Sheet, count};
use super::exact::{orientation, segment_meets_triangle};

/// The expected counts are those that the data's README gives. For the dress it gives 528, in f64;
/// `peers/judge.py` counts 531 once the positions are rounded to f32, as they are here.
#[test]
fn the_checker_finds_the_known_crossings_of_real_meshes() {
    let Some(folder) = super::needs::shared("data/meshes") else { return };
    for (file, expected) in [
        ("garments/tshirt.obj", 0),
        ("obstacles/spot.obj", 0),
        ("bodies/smpl_female_tpose.obj", 114),
        ("garments/dress_draped.obj", 531),
    ] {
        let mesh = nappe::formats::read_mesh(folder.join(file)).unwrap();
        let sheet = Sheet { positions: &mesh.positions, triangles: &mesh.triangles };
        assert_eq!(count(&[sheet], |_, _| true), expected, "{file}");
    }
}

#[test]
fn orientation_agrees_with_integers_on_nearly_flat_points() {
    let mut random = super::random::Random(1);
    let mut signs_seen = [false; 3];
    for _ in 0..5000 {
        let mut point = |size| [(); 3].map(|()| random.within(size) as i128);
        let (a, u, skew, nudge) = (point(2e6), point(2e6), point(1.5), point(1.3));
        let v = [0, 1, 2].map(|i| u[i] + skew[i]);
        let w = [0, 1, 2].map(|i| u[i] + v[i] + nudge[i]);
        let minor = |i: usize, j: usize| v[i] * w[j] - v[j] * w[i];
        let expected = (u[0] * minor(1, 2) + u[1] * minor(2, 0) + u[2] * minor(0, 1)).signum();
        let at = |offset: [i128; 3]| Vec3::from_array([0, 1, 2].map(|i| (a[i] + offset[i]) as f32));
        assert_eq!(i128::from(orientation(at([0; 3]), at(u), at(v), at(w))), expected);
        signs_seen[(expected + 1) as usize] = true;
    }
    assert_eq!(signs_seen, [true; 3]);
}

#[test]
fn touching_counts_and_the_least_gap_does_not() {
    let triangle = [Vec3::ZERO, 4.0 * Vec3::X, 4.0 * Vec3::Y];
    for (p, q, meets) in [
        ([1.0, 1.0, -1.0], [1.0, 1.0, 1.0], true),
        ([1.0, 1.0, 0.0], [1.0, 1.0, 1.0], true),
        ([1.0, 1.0, -1e-44], [1.0, 1.0, 1.0], true),
        ([1.0, 1.0, 1e-44], [1.0, 1.0, 1.0], false),
        ([2.0, 2.0, -1.0], [2.0, 2.0, 1.0], true),
        ([2.0, 2f32.next_up(), -1.0], [2.0, 2.0, 1.0], false),
        ([1.0, 1.0, 0.0], [2.0, 1.0, 0.0], true),
        ([-1.0, 1.0, 0.0], [5.0, 1.0, 0.0], true),
        ([3.0, 3.0, 0.0], [4.0, 3.0, 0.0], false),
        ([5.0, 0.0, 0.0], [6.0, 0.0, 0.0], false),
    ] {
        assert_eq!(segment_meets_triangle([p, q].map(Vec3::from), triangle), meets, "{p:?} {q:?}");
    }
}
