//! How fast shapes are subdivided, and how that and their memory grow with them.

#[path = "../../tests/suite/support/heap.rs"]
mod heap;

use std::time::Instant;

use nappe::scene::Scene;

fn main() {
    // Each with two depths, the pieces at depth 0, and what each depth multiplies them by.
    let cases = [
        ("fractal-torus", [7, 9], 48, 4),
        ("casteljau-patch", [9, 11], 2, 4),
        ("shear-mountain", [9, 11], 6, 4),
        ("sierpinski", [11, 13], 1, 3),
        ("koch", [10, 12], 1, 4u64),
    ];
    for (name, depths, first, factor) in cases {
        for depth in depths {
            let scene =
                Scene::load(name, &[format!("shape.depth={depth}").parse().unwrap()]).unwrap();
            let (shape, expected) = (scene.shape().unwrap(), first * factor.pow(depth));
            let (mesh, bytes) = heap::peak(|| shape.mesh());
            let (count, unit) = if mesh.triangles.is_empty() {
                (mesh.lines.len(), "segments")
            } else {
                (mesh.triangles.len(), "triangles")
            };
            assert!(count as u64 == expected && mesh.positions.iter().all(|at| at.length() < 3.0));
            drop(mesh);
            let [one, two] = [1, 2].map(|threads| {
                let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
                let mut times = [(); 5].map(|()| {
                    let (started, _mesh) = (Instant::now(), pool.install(|| shape.mesh()));
                    started.elapsed().as_secs_f64()
                });
                times.sort_by(f64::total_cmp);
                count as f64 / times[2] / 1e6
            });
            println!(
                "{name} at depth {depth}: {count} {unit}, {one:.1} million a second on one thread and {two:.1} on two, {:.1} bytes each",
                bytes as f64 / count as f64
            );
        }
    }
}
