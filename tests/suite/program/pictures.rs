//! Still pictures, judged by what is in them.

use super::{nappe, workplace};
use crate::support::folder::Folder;
use crate::support::image::{Image, Pixel, is_blue, is_green, is_red};
use crate::support::{assert_mentions, needs};

/// A red sheet above a green ball, over a floor. The ball is in the middle of the picture.
pub(super) const BALL: &str = "version = 1
frames = 50
camera = { position = [0, 2, 4], target = [0, 0.8, 0], fov = 40 }
[[cloth]]
grid = { size = [2, 2], vertices = [20, 20] }
translate = [0, 1.8, 0]
drag = 0
color = '#d01010'
pattern = 'plain'
[[collider]]
sphere = { radius = 0.4 }
translate = [0, 0.8, 0]
color = '#10c010'
[[collider]]
plane = {}
";

fn picture(scene: &str, flags: &str) -> Image {
    let folder = Folder::new();
    folder.write("scene.toml", scene);
    nappe(&folder, &format!("run scene.toml --out out.png --size 320x240 {flags}"), 0);
    Image::read_png(&folder.path("out.png"))
}

#[test]
fn the_cloth_covers_the_ball_on_either_back_end() {
    if !needs::gpu() {
        return;
    }
    // A ball of 0.4 m at 4.18 m, with 330 pixels to a unit of slope, is a disc of 3,150 pixels.
    let start = picture(BALL, "--frames 0");
    let ball = start.count(is_green);
    assert!(is_green(start.at(0.5, 0.5)) && (2900..3400).contains(&ball), "{ball}");
    for backend in ["cpu", "gpu"] {
        let end = picture(BALL, &format!("--backend {backend}"));
        assert!(is_red(end.at(0.5, 0.5)) && end.count(is_green) < ball / 50, "{backend}");
    }
}

#[test]
fn there_is_a_shadow_under_the_ball_with_a_soft_edge() {
    if !needs::gpu() {
        return;
    }
    let small = "--frames 0 --set cloth.0.scale=0.05";
    let with = picture(BALL, small);
    let without = picture(BALL, &format!("{small} --set collider.0.sphere.radius=0.01"));
    // The floor below the ball's centre is seen at 0.74 of the picture's height.
    let darkening = |x, y| 1.0 - f64::from(with.at(x, y)[0]) / f64::from(without.at(x, y)[0]);
    assert!(darkening(0.5, 0.74) > 0.05 && darkening(0.61, 0.69) > 0.2);
    assert!(darkening(0.05, 0.95).abs() < 0.02 && darkening(0.95, 0.3).abs() < 0.02);
    let across: Vec<_> = (0..320).map(|x| darkening((f64::from(x) + 0.5) / 320.0, 0.69)).collect();
    assert!(across.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.04), "{across:?}");
}

#[test]
fn with_no_camera_a_scene_of_any_size_and_place_fills_the_picture_in_a_colour_for_each_cloth() {
    if !needs::gpu() {
        return;
    }
    for (size, x) in [(0.02, 0.0), (1.0, -300.0), (500.0, 0.0)] {
        let cloth = |x: f64| {
            let grid = format!("grid = {{ size = [{size}, {size}], vertices = [3, 3] }}");
            format!(
                "[[cloth]]\n{grid}\ntranslate = [{x}, 0, 0]\nthickness = 1e-4\npattern = 'weave'\n"
            )
        };
        let image =
            picture(&format!("version = 1\nframes = 0\n{}{}", cloth(x), cloth(x + 1.5 * size)), "");
        let [first, second] = [is_red, is_blue].map(|test| image.find(test));
        assert!(first.len() > 1000 && second.len() > 1000, "{size}");
        let columns = || first.iter().chain(&second).map(|at| at[0]);
        let (left, right) = (columns().min().unwrap(), columns().max().unwrap());
        assert!(
            (20..50).contains(&left) && (270..300).contains(&right),
            "{size}: {left} to {right}"
        );
    }
}

#[test]
fn a_pattern_dyes_the_share_of_the_cloth_that_it_should() {
    if !needs::gpu() {
        return;
    }
    let is_undyed = |pixel: Pixel| pixel.iter().all(|&channel| channel > 190);
    let from_above = "--frames 0 --set camera={position=[0,3,0],target=[0,0,0],fov=33}";
    for (pattern, expected) in [("weave", 0.0), ("checker", 0.25), ("stripes", 0.5)] {
        let image = picture(BALL, &format!("{from_above} --set cloth.0.pattern={pattern}"));
        let share = image.count(is_undyed) as f64 / image.pixels.len() as f64;
        assert!((share - expected).abs() < 0.07, "{pattern}: {share}");
    }
}

#[test]
fn each_view_shows_what_it_is_named_for() {
    if !needs::gpu() {
        return;
    }
    let view = |name: &str, frames: u32| picture(BALL, &format!("--view {name} --frames {frames}"));
    // The legend is in the bottom quarter, and the cloth is above it.
    let above = |image: &Image, test: fn(Pixel) -> bool| {
        image.find(test).iter().filter(|at| at[1] < 175).count()
    };
    let is_warm = |[red, green, blue]: Pixel| red > 150 && green > 60 && blue < red / 2;

    let (slack, taut) = (view("strain", 0), view("strain --set cloth.0.stretch=50", 30));
    assert!(above(&slack, is_blue) > 1000 && above(&slack, is_warm) == 0);
    assert!(above(&taut, is_warm) > 50);
    assert!(slack.count(is_warm) > 20, "the legend has no colour bar");

    assert_eq!(view("contacts", 0).count(is_red), 0);
    let [x, y] = view("contacts", 30).centre(is_red).unwrap();
    assert!((x - 160.0).abs() < 10.0 && (85.0..120.0).contains(&y), "not atop the ball: {x}, {y}");

    let [coarse, fine] = ["tree:0", "tree:9"].map(|name| view(name, 30).count(is_blue));
    assert!(fine > 300 && fine > coarse, "{coarse} and {fine}");

    let (shaded, wires) = (view("shaded", 30), view("wireframe", 30));
    let steps = |image: &Image| {
        image.pixels.windows(2).filter(|it| it[0][0].abs_diff(it[1][0]) > 25).count()
    };
    assert!(steps(&wires) > 3 * steps(&shaded), "{} and {}", steps(&wires), steps(&shaded));
}

#[test]
fn a_picture_has_the_size_asked_for_and_leaves_mesh_files_as_they_would_be() {
    if !needs::gpu() {
        return;
    }
    let folder = workplace();
    folder.write("ball.toml", BALL);
    let run = "run ball.toml --frames 2 --with-colliders --view tree";
    nappe(&folder, &format!("{run} --out alone.obj"), 0);
    for (flag, size) in [("", [1280, 720]), ("--size 1x1", [1, 1]), ("--size 37x501", [37, 501])] {
        nappe(&folder, &format!("{run} --out both.obj --out new/both.PNG {flag}"), 0);
        assert_eq!(Image::read_png(&folder.path("new/both.PNG")).size, size);
        assert_eq!(folder.read("both.obj"), folder.read("alone.obj"));
    }
}

#[test]
fn a_bad_size_view_look_or_camera_gives_status_2_and_the_cause() {
    let folder = workplace();
    for (flags, cause) in [
        ("--size 640", "WIDTHxHEIGHT"),
        ("--size 0x10", "from 1 to 8192"),
        ("--size 10x8193", "from 1 to 8192"),
        ("--view x-ray", "shaded, wireframe, strain"),
        ("--view tree:-1", "tree:DEPTH"),
        ("--out film%04d.gif", "a series is `.png`"),
        ("--set cloth.0.color=red", "a colour such as"),
        ("--set cloth.0.color=#+12345", "a colour such as"),
        ("--set cloth.0.pattern=check", "did you mean `checker`?"),
        ("--set camera.fov=30", "needs `position`"),
        ("--set camera={position=[1,2,3],target=[1,2,3]}", "must not be at"),
        ("--set camera={position=[1e30,2,3],target=[1,2,3]}", "must be within"),
        ("--set camera={position=[0,0,1],target=[0,0,0],fov=180}", "from 1 to 150"),
    ] {
        assert_mentions(&nappe(&folder, &format!("run fall.toml {flags}"), 2).err, &[cause]);
    }
    assert_eq!(folder.list(""), ["fall.toml"]);
}

/// The run is far too long to finish, so an answer shows that it never began.
#[cfg(target_os = "linux")]
#[test]
fn with_no_adapter_a_picture_fails_at_once_and_a_mesh_is_still_written() {
    let folder = workplace();
    let run = |flags: &str, status| {
        let mut command = super::command(&folder, &format!("run fall.toml {flags}"));
        super::finish(super::without_drivers(&mut command, &folder), status)
    };
    for name in ["out.png", "%04d.png", "out.gif", "out.mp4"] {
        let printed = run(&format!("--frames 100000000 --out {name}"), 1);
        assert_mentions(&printed.err, &[name, "mesa-vulkan-drivers"]);
    }
    run("--out out.obj", 0);
    assert_eq!(folder.list(""), ["fall.toml", "out.obj"]);
}
