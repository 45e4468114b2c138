//! `nappe run` on terrains and plates.

use super::{nappe, workplace};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

const PLATEAU: &str = "version = 1
[terrain]
grid = { cells = [3, 3], spacing = 100 }
noise = { height = 0 }
years = 1000
step = 100
uplift = 0.5
";

#[test]
fn a_terrain_ends_on_the_date_or_the_frame_asked_for() {
    let folder = Folder::new();
    folder.write("a.toml", PLATEAU);
    for (flags, height) in [
        ("", 500),
        ("--at 250", 125),
        ("--at 1e9", 500),
        ("--frames 3", 150),
        ("--frames 0", 0),
        ("--set frames=3", 500),
    ] {
        let report =
            nappe(&folder, &format!("run a.toml --out a.asc --out a.obj --report - {flags}"), 0)
                .report();
        assert_eq!(report["years"], 2.0 * f64::from(height));
        assert_eq!(folder.read("a.asc").lines().nth(7), Some(&*format!("0 {height} 0")));
        assert_mentions(&folder.read("a.obj"), &["o terrain", &format!("v 0 {height} 0")]);
    }
}

#[test]
fn each_kind_of_scene_refuses_the_formats_of_the_others() {
    let folder = workplace();
    folder.write("a.toml", PLATEAU);
    for (line, cause) in [
        ("fall.toml --out a.asc", "only a terrain"),
        ("a.toml --out a.csv", "only plates"),
        ("plate-collision --out a.geojson", "only a geological section"),
    ] {
        assert_mentions(&nappe(&folder, &format!("run {line}"), 2).err, &[cause]);
    }
    let report =
        nappe(&folder, "run plate-collision --frames 1 --out a.csv --report -", 0).report();
    assert_eq!(report["cells"], folder.read("a.csv").lines().count() - 1);
}

#[cfg(feature = "render")]
#[test]
fn each_view_of_plates_and_of_a_terrain_has_its_own_picture() {
    let (folder, mut pictures) = (Folder::new(), std::collections::HashSet::new());
    let mut cases = vec![
        ("plate-collision --frames 12", "shaded plates strain thickness fronts layers"),
        ("subduction --frames 1", "shaded bonds"),
    ];
    cases.extend(crate::support::needs::gpu().then_some((
        "alps --set terrain.grid.cells=[40,40] --set terrain.grid.spacing=2500 --frames 20",
        "shaded height sediment",
    )));
    for (scene, view) in
        cases.into_iter().flat_map(|(scene, views)| views.split(' ').map(move |view| (scene, view)))
    {
        nappe(&folder, &format!("run {scene} --view {view} --size 320x240 --out a.png"), 0);
        let image = crate::support::image::Image::read_png(&folder.path("a.png"));
        let middle =
            Vec::from_iter((0..400).map(|k| {
                image.at(0.3 + 0.02 * f64::from(k % 20), 0.25 + 0.025 * f64::from(k / 20))
            }));
        assert!(pictures.insert(middle), "{scene} in {view}");
    }
}
