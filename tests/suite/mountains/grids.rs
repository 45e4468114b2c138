//! Grids in files, and what else takes them.

use nappe::glam::DVec2;

use super::*;
use crate::support::{assert_close, assert_mentions, needs};

fn mistake(folder: &Folder, toml: &str) -> String {
    Scene::from_toml(&format!("version = 1\n{toml}"), folder.path(""), &[]).unwrap_err().to_string()
}

#[test]
fn the_public_grids_load_run_and_keep_their_gaps_and_their_place() {
    let Some(data) = needs::shared("data/terrain") else { return };
    for (name, cells, spacing) in [
        ("front_range_srtm", 240 * 144, [71.0, 93.0]),
        ("west_bijou_escarpment", 129 * 67, [24.0, 31.0]),
        ("west_bijou_gully", 3827 - 2739, [3.0, 3.0]),
    ] {
        let (folder, path) = (Folder::new(), data.join(name).with_extension("asc"));
        let keys =
            "years = 1e4\nstep = 1e3\nfluvial = {}\nhillslope = {}\nsediment = {}\nlandslides = {}";
        let simulation =
            finish(&load(&folder, &format!("[terrain]\nelevation = {path:?}\n{keys}")));
        let report = simulation.report();
        assert!(
            report["cells"] == cells
                && number(&report["height"]["min"]) > 1600.0
                && number(&report["mass"]["outflow"]) > 0.0,
            "{report}"
        );
        (0..2).for_each(|axis| {
            assert_close(number(&report["spacing"][axis]), spacing[axis], 0.01, name)
        });
        assert_eq!(report["warnings"].to_string().contains("degrees"), spacing[0] != 3.0);

        save(simulation.as_ref(), &folder, "last.asc");
        let header = |text: String| {
            Vec::from_iter(
                text.lines()
                    .take(5)
                    .map(|line| line.split_whitespace().last().unwrap().parse::<f64>().unwrap()),
            )
        };
        assert_eq!(header(folder.read("last.asc")), header(std::fs::read_to_string(path).unwrap()));
        assert_eq!(
            parse(&folder.read("last.asc")).concat().iter().filter(|it| !it.is_nan()).count(),
            cells
        );
    }
}

#[test]
fn a_grid_is_the_same_however_it_was_saved_and_a_png_keeps_16_bits_of_it() {
    let (folder, first) =
        (Folder::new(), grid(7, 4, |x, y| if x + y == 0.0 { f64::NAN } else { 100.5 * x + y * y }));
    let again = |file: &str| {
        let simulation =
            finish(&load(&folder, &format!("terrain = {{ elevation = '{file}', years = 0 }}")));
        ["a.asc", "a.height.png"].iter().for_each(|name| save(simulation.as_ref(), &folder, name));
        folder.read("a.asc")
    };
    let plain = ascii(&first);
    let centred = plain.replace("corner 0", "center 50");
    for text in [
        plain.to_uppercase(),
        plain.replace('.', ",").replace('\n', "\r\n"),
        centred.replace(' ', "\t"),
        plain.replace(".5 ", ".5\n"),
    ] {
        folder.write("b.ASC", text);
        assert_eq!(again("b.ASC"), plain.replace("\n ", "\n"));
    }
    let read = parse(&again("a.height.png")).concat();
    assert!(
        read[0].is_nan()
            && read
                .iter()
                .zip(first.concat())
                .skip(1)
                .all(|(a, b)| (a - b).abs() < 612.0 / 65535.0)
    );
}

#[test]
fn mistakes_name_their_line_and_cause() {
    let (folder, good) = (Folder::new(), ascii(&grid(3, 3, |x, _| x)));
    for (text, parts) in [
        (good.replace("nrows 3", "nrows 4"), ["a.asc:9", "ends after 9 values"]),
        (good.replace("nrows 3", "nrows 2"), ["a.asc:9", "too many"]),
        (good.replace("nrows 3", "nrows 4000000000"), ["a.asc:2", "the limit"]),
        (good.replace("size 100", "size -1"), ["a.asc:5", "`cellsize` is -1"]),
        (good.replace(" 2\n", " two\n"), ["a.asc:7", "`two` is not a number"]),
        (good.replace("ncols", "columns"), ["a.asc:1", "`columns` is no key"]),
    ] {
        folder.write("a.asc", text);
        assert_mentions(&mistake(&folder, "terrain.elevation = 'a.asc'"), &parts);
    }
    let plate = "plate = [{ box = { min = [0, 0], max = [9, 9] } }]";
    for (toml, cause) in [
        ("terrain.grid.cells = [1e5, 1e5]".to_owned(), "makes 10000000000 cells"),
        ("terrain = { grid.cells = [9, 9], step = 0 }".to_owned(), "`terrain.step` is 0"),
        ("terrain = { grid.cells = [9, 9], fluval = {} }".to_owned(), "unknown key `fluval`"),
        ("terrain.elevation = 'none.asc'".to_owned(), "cannot be read"),
        (format!("plates = {{ spacing = 1e-3, {plate} }}"), "the limit is 4000000"),
        (format!("plates = {{ spacing = 100, {plate} }}"), "has no cell"),
        (
            format!("plates = {{ spacing = 1, floor = {{}}, {plate} }}"),
            "needs `model = \"bonded\"`",
        ),
        (
            format!("plates = {{ spacing = 1, model = 'bonded', {plate} }}"),
            "nothing to hold its cells up",
        ),
    ] {
        assert_mentions(&mistake(&folder, &toml), &["scene:2", cause]);
    }
}

#[test]
fn cloth_lands_on_a_grid_and_a_line_across_it_is_a_profile() {
    let folder = Folder::new();
    folder.write("a.asc", ascii(&grid(5, 5, |x, y| 100.0 + 10.0 * x + 20.0 * y)));
    let cloth = "frames = 60\ncloth = [{ grid = { size = [1, 1], vertices = [6, 6] }, translate = [0, 2, 0] }]\ncollider = [{ mesh = 'a.asc', scale = 0.01 }]";
    let frame = finish(&load(&folder, cloth)).frame();
    assert!(
        frame.surfaces[0]
            .positions
            .iter()
            .all(|at| (0.0..0.02).contains(&(at.y - 1.6 - 0.1 * at.x - 0.2 * at.z)))
    );

    // From the south-western corner, 300 m east and 400 m north.
    let script = "local s = nappe.section{ width = 500, height = 300 }\ns:profile{ points = 'a.asc', line = {{0, 0}, {300, 400}} }\nreturn s";
    let snapshot =
        Scene::from_lua(script, folder.path(""), &[]).unwrap().section().unwrap().at(0.0);
    let rock = snapshot.faces.iter().find(|face| face.contains(DVec2::ONE)).unwrap();
    assert_close(rock.area(), 500.0 * (180.0 + 130.0) / 2.0, 1e-9, "the area");
}
