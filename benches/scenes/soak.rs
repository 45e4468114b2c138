//! A long run in a gale, judged in every frame.

use nappe::cloth::{ClothSimulation, Options};
use nappe::frame::Simulation;

use super::heap;
use super::support::{Outcome, built_in};

const FRAMES: u32 = 20_000;

pub fn run() {
    let setup = built_in(
        "flag",
        &[
            "wind=[7, 0, 1]",
            "gusts=0.8",
            "cloth.0.fabric=silk",
            "cloth.0.self_collision=true",
            "cloth.0.grid.vertices=[30, 20]",
        ],
    );
    let (mut flag, mut touching) = (ClothSimulation::new(setup, &Options::default()).unwrap(), 0);
    for frame in 1..=FRAMES {
        flag.advance().unwrap();
        assert_eq!(
            Outcome::judge(0.0, flag.mesh(0), &flag.positions(0)).crossings,
            0,
            "frame {frame}"
        );
        touching += u32::from(flag.last_frame().contacts > 0);
        if frame.is_multiple_of(FRAMES / 10) {
            println!(
                "soak, frame {frame}: no crossing, {touching} frames with contacts, {:.2} MB",
                heap::live() as f64 / 1e6
            );
        }
    }
    assert!(touching > 0 && flag.report()["unresolved_frames"] == 0);
}
