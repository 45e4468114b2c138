//! The files through which a rival's driver gets a scene and gives its result.
//!
//! A driver is started as `DRIVER job.txt result.txt`. The job is words between white space:
//! a count and that many `key number`, a count and that many `x y z mass pinned`, and a count and
//! that many triangles. The result is a line with the version, a line with the milliseconds of each
//! frame, and a line `x y z` for each vertex of the last frame.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::Command;

use nappe::cloth::{Setup, Shape};
use nappe::glam::Vec3;

use crate::install::succeed;
use crate::support::{FRAMES, Outcome};

pub type Setting<'a> = &'a [(&'a str, f32)];

/// Gives the rival's version, and how it did.
pub fn run(
    driver: &Path,
    setup: &Setup,
    setting: Setting,
    threads: usize,
) -> Result<(String, Outcome), Box<dyn Error>> {
    let folder = tempfile::tempdir()?;
    let [job, result] = ["job.txt", "result.txt"].map(|name| folder.path().join(name));
    fs::write(&job, describe(setup, setting, threads))?;
    succeed(Command::new(driver).args([&job, &result]))?;

    let text = fs::read_to_string(result)?;
    let version = text.split_whitespace().next().unwrap_or_default();
    let numbers =
        |line: &str| line.split_whitespace().map(str::parse).collect::<Result<Vec<f32>, _>>();
    let rows = text.lines().skip(1).map(numbers).collect::<Result<Vec<_>, _>>()?;
    let (times, points) = rows.split_first().ok_or("the driver gave no times")?;
    let positions: Vec<Vec3> = points.iter().map(|point| Vec3::from_slice(point)).collect();
    let mean = times.iter().map(|&time| f64::from(time)).sum::<f64>() / times.len() as f64;
    Ok((version.to_owned(), Outcome::judge(mean, &setup.cloths[0].mesh, &positions)))
}

/// The drivers know one grid, a floor, and a ball on the y axis.
fn describe(setup: &Setup, setting: Setting, threads: usize) -> String {
    let (cloth, mesh) = (&setup.cloths[0], &setup.cloths[0].mesh);
    let columns = mesh.triangles[0][1] as usize;
    let rows = mesh.positions.len() / columns;
    let ball = setup.colliders.iter().find_map(|collider| match collider.shape {
        Shape::Sphere { radius } => Some((radius, collider.position.y)),
        _ => None,
    });
    let has_floor =
        setup.colliders.iter().any(|collider| matches!(collider.shape, Shape::Plane { .. }));
    let scene = [
        ("gravity", -setup.gravity.y),
        ("fps", setup.fps as f32),
        ("thickness", cloth.fabric.thickness),
        ("friction", cloth.fabric.friction),
        ("floor", has_floor.into()),
        ("sphere_r", ball.unwrap_or_default().0),
        ("sphere_y", ball.unwrap_or_default().1),
        ("nx", columns as f32),
        ("ny", rows as f32),
        ("self_collision", cloth.self_collision.into()),
        ("frames", FRAMES as f32),
        ("threads", threads as f32),
        ("max_seconds", 1e6),
    ];
    let mut lines = vec![(scene.len() + setting.len()).to_string()];
    lines.extend(scene.iter().chain(setting).map(|(key, value)| format!("{key} {value}")));

    let side = |vertex: usize| mesh.positions[0].distance(mesh.positions[vertex]);
    let share =
        |index: usize, count: usize| if index == 0 || index == count - 1 { 0.5 } else { 1.0 };
    lines.push(mesh.positions.len().to_string());
    for (vertex, Vec3 { x, y, z }) in mesh.positions.iter().enumerate() {
        let area = side(1)
            * side(columns)
            * share(vertex % columns, columns)
            * share(vertex / columns, rows);
        let is_pinned = cloth.pins.iter().any(|pin| pin.vertices.contains(&(vertex as u32)));
        lines.push(format!("{x} {y} {z} {} {}", area * cloth.fabric.density, u8::from(is_pinned)));
    }
    lines.push(mesh.triangles.len().to_string());
    lines.extend(mesh.triangles.iter().map(|[a, b, c]| format!("{a} {b} {c}")));
    lines.join("\n")
}
