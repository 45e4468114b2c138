//! A T-shirt on a moving body, beside `pile`.

use std::path::Path;

use nappe::scene::Scene;

use super::support::{FRAMES, built_in, run, run_whole};
use super::{THREADS, in_turn};

const SCENE: &str = include_str!("tshirt.toml");

pub fn compare() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data/meshes");
    if !folder.exists() {
        return println!("skipped the T-shirt: ../shared/data/meshes is missing");
    }
    let (scene, pile) = (Scene::from_toml(SCENE, folder, &[]).unwrap(), built_in("pile", &[]));
    let shirt = scene.cloth_setup().unwrap();
    let [shirt, pile] = in_turn(|| run(shirt, FRAMES, THREADS), || run_whole(&pile, THREADS));
    println!("T-shirt {shirt:.2} ms, pile {pile:.2} ms, {:.2}×", shirt / pile);
}
