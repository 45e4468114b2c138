//! Cusick's drape test: a disc of radius 15 cm hangs over one of 9 cm, and casts a shadow.

use std::f32::consts::{PI, TAU};

use nappe::cloth::{Backend, Cloth, Fabric, Pin, Setup};
use nappe::geometry::Mesh;
use nappe::glam::{Vec2, Vec3, Vec3Swizzles};

use crate::support::run::Run;

const SAMPLE: f32 = 0.15;
const STAND: f32 = 0.09;

/// Ring k has 6k vertices.
fn disc(rings: u32) -> Mesh {
    let number = |ring: u32, step: u32| match ring {
        0 => 0,
        _ => 1 + 3 * ring * (ring - 1) + step % (6 * ring),
    };
    let mut mesh = Mesh::new(vec![Vec3::ZERO], Vec::new());
    for ring in 1..=rings {
        for step in 0..6 * ring {
            let way = Vec2::from_angle(TAU * step as f32 / (6 * ring) as f32);
            mesh.positions.push(SAMPLE * ring as f32 / rings as f32 * Vec3::new(way.x, 0.0, way.y));
            let (inner, next) = (step - step / ring, number(ring, step + 1));
            mesh.triangles.push([number(ring - 1, inner), next, number(ring, step)]);
            if (step + 1) % ring != 0 {
                mesh.triangles.push([number(ring - 1, inner), number(ring - 1, inner + 1), next]);
            }
        }
    }
    mesh
}

/// The area of the shadow, by counting square millimetres.
fn shadow(positions: &[Vec3], triangles: &[[u32; 3]]) -> f32 {
    let mut is_dark = vec![[false; 400]; 400];
    for triangle in triangles {
        let [a, b, c] = triangle.map(|vertex| 1000.0 * positions[vertex as usize].xz() + 200.0);
        let (low, high) = (a.min(b).min(c).as_uvec2(), a.max(b).max(c).as_uvec2());
        for (x, y) in (low.x..=high.x).flat_map(|x| (low.y..=high.y).map(move |y| (x, y))) {
            let point = Vec2::new(x as f32 + 0.5, y as f32 + 0.5);
            let sides = [(a, b), (b, c), (c, a)].map(|(u, v)| (v - u).perp_dot(point - u) > 0.0);
            is_dark[x as usize][y as usize] |= sides == [sides[0]; 3];
        }
    }
    1e-6 * is_dark.as_flattened().iter().filter(|is_dark| **is_dark).count() as f32
}

/// The share of the overhang's flat area that its shadow still covers, in percent.
fn drape_coefficient(fabric: Fabric, rings: u32) -> f32 {
    let mesh = disc(rings);
    let held = (0..).zip(&mesh.positions).filter(|(_, at)| at.length() < STAND + 1e-4);
    let pin = Pin::new(held.map(|(vertex, _)| vertex));
    let cloth = Cloth::new("sample", mesh.clone()).with_fabric(fabric).with_pin(pin);
    let mut run = Run::start(Setup::default().with_cloth(cloth), Backend::Cpu, "");
    run.advance(120);
    let area = run.average(20, |run| shadow(&run.positions(0), &mesh.triangles).into()) as f32;
    100.0 * (area / PI - STAND * STAND) / (SAMPLE * SAMPLE - STAND * STAND)
}

#[test]
fn each_preset_drapes_within_the_published_band_of_its_fabric() {
    let bands = [
        ("silk", 20.0..40.0),
        ("cotton", 60.0..76.0),
        ("wool", 40.0..70.0),
        ("leather", 47.0..70.0),
        ("denim", 70.0..90.0),
    ];
    let found = bands.clone().map(|(name, _)| drape_coefficient(Fabric::preset(name).unwrap(), 20));
    println!("{found:.0?}");
    for ((name, band), found) in bands.into_iter().zip(found) {
        assert!(band.contains(&found), "{name}: {found}%");
    }
}
