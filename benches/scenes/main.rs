//! Whole scenes: how the time depends on the mesh, its size and the threads, and the memory taken.
//!
//! `cargo bench --bench scenes -- PART` runs one part, such as `size`.

mod chart;
mod culling;
mod garment;
#[path = "../../tests/suite/support/heap.rs"]
mod heap;
mod islands;
mod levels;
#[path = "../../tests/suite/support/random.rs"]
mod random;
mod soak;
#[path = "../support/mod.rs"]
mod support;

use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

use nappe::cloth::Setup;
use nappe::geometry::Mesh;
use nappe::glam::Vec3;

use self::random::Random;
use self::support::{Outcome, built_in, median, run, run_whole};

const THREADS: usize = 2;
/// Sheets of every size get these substeps, and these frames: the fall and the first folds.
const EQUAL_SUBSTEPS: &str = "substeps=60";
const SHORT: u32 = 45;

fn main() {
    let wanted: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let parts: [(&str, fn()); 9] = [
        ("mesh", mesh),
        ("threads", threads),
        ("size", size),
        ("million", million),
        ("levels", levels::compare),
        ("islands", islands::compare),
        ("culling", culling::compare),
        ("garment", garment::compare),
        ("soak", soak::run),
    ];
    for (name, part) in parts {
        if wanted.is_empty() || wanted.iter().any(|word| word == name) {
            part();
        }
    }
}

/// The median of five runs of each, taken in turn.
fn in_turn(first: impl Fn() -> Outcome, second: impl Fn() -> Outcome) -> [f64; 2] {
    let (a, b) = (0..5).map(|_| (first(), second())).unzip();
    [a, b].map(|outcomes| median(outcomes).frame_time)
}

fn mesh() {
    for self_collision in [true, false] {
        let grid = built_in("drape", &[&format!("cloth.0.self_collision={self_collision}")]);
        let mut scrambled = grid.clone();
        scrambled.cloths[0].mesh = irregular(&grid.cloths[0].mesh, 64);
        let [grid, irregular] =
            in_turn(|| run_whole(&grid, THREADS), || run(&scrambled, support::FRAMES, THREADS));
        let ratio = irregular / grid;
        println!(
            "drape, self_collision = {self_collision}: grid {grid:.2} ms, irregular {irregular:.2} ms, {ratio:.2}×"
        );
    }
}

/// A square `grid` with its vertices moved, its diagonals random, and everything in random order.
fn irregular(grid: &Mesh, side: usize) -> Mesh {
    let (mut random, cell) = (Random(1), f64::from(grid.positions[0].distance(grid.positions[1])));
    let (order, mut positions) =
        (shuffled((0..side * side).collect(), &mut random), grid.positions.clone());
    for (&place, at) in order.iter().zip(&grid.positions) {
        positions[place] = at
            + Vec3::new(random.within(0.24 * cell) as f32, 0.0, random.within(0.24 * cell) as f32);
    }
    let mut triangles = Vec::new();
    for first in (0..side * (side - 1)).filter(|first| first % side < side - 1) {
        let [a, b, c, d] = [0, side, side + 1, 1].map(|step| order[first + step] as u32);
        triangles.extend(if random.within(1.0) > 0.0 {
            [[a, b, c], [a, c, d]]
        } else {
            [[a, b, d], [b, c, d]]
        });
    }
    Mesh::new(positions, shuffled(triangles, &mut random))
}

fn shuffled<T>(mut items: Vec<T>, random: &mut Random) -> Vec<T> {
    for last in 1..items.len() {
        items.swap(last, random.between(0.0, (last + 1) as f64) as usize);
    }
    items
}

fn threads() {
    let pile = built_in("pile", &[]);
    let [one, two] = in_turn(|| run_whole(&pile, 1), || run_whole(&pile, 2));
    let plain = plain_loop(1) / plain_loop(2);
    println!(
        "pile: one thread {one:.2} ms, two {two:.2} ms, {:.2}×; a plain loop gains {plain:.2}×",
        one / two
    );
}

/// The seconds that `threads` take to share some arithmetic that needs no memory.
fn plain_loop(threads: u32) -> f64 {
    let work = || {
        let step = |lanes: [f32; 48], _| lanes.map(|lane| lane * 0.999 + 0.5);
        black_box((0..400_000_000 / threads).fold(black_box([1.0; 48]), step));
    };
    let started = Instant::now();
    std::thread::scope(|scope| (0..threads).for_each(|_| drop(scope.spawn(work))));
    started.elapsed().as_secs_f64()
}

fn drape_of(side: usize, self_collision: bool) -> Setup {
    let grid = format!("cloth.0.grid.vertices=[{side}, {side}]");
    built_in("drape", &[&grid, EQUAL_SUBSTEPS, &format!("cloth.0.self_collision={self_collision}")])
}

fn size() {
    let mut curves = Vec::new();
    for (label, self_collision) in [("with self-collision", true), ("without", false)] {
        let mut points = Vec::new();
        for side in [32, 56, 100, 178, 316] {
            let setup = drape_of(side, self_collision);
            let (outcome, bytes) = heap::peak(|| run(&setup, SHORT, THREADS));
            let (count, time) = (side * side, outcome.frame_time);
            println!(
                "drape {label}, {count} particles: {time:.2} ms, {} bytes a particle",
                bytes / count
            );
            points.push([count as f64, time]);
        }
        println!("10 times the particles: {:.1}× the time", points[4][1] / points[2][1]);
        curves.push((label, points));
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("size.svg");
    std::fs::write(&path, chart::draw(&curves)).unwrap();
    println!("the chart is in {}", path.display());
}

fn million() {
    let mut setup = drape_of(1000, true);
    setup.cloths[0].mesh.positions.iter_mut().for_each(|at| at.y = 1.21);
    let (outcome, bytes) = heap::peak(|| run(&setup, 8, THREADS));
    println!(
        "a million particles on the ball: {:.0} ms, {} bytes a particle",
        outcome.frame_time,
        bytes / 1_000_000
    );
}
