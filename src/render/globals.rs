//! The camera, the lights and the planes, as `common.wgsl` lays them out.

use bytemuck::{Pod, Zeroable};
use glam::{Mat4, Vec2, Vec3, Vec4};

use super::color::{BACKDROP, linear};
use super::{Quality, Shot};
use crate::frame::{Bounds, Frame, Role};

/// The tiles of the sky's depth map, across and down.
pub(super) const SKY_TILES: [u32; 2] = [8, 4];
const MAX_SKY_LIGHTS: usize = (SKY_TILES[0] * SKY_TILES[1]) as usize;
/// Each light of the sky draws every triangle, so large meshes get fewer lights, to keep near this.
const SKY_TRIANGLES: usize = 4_000_000;
const MAX_PLANES: usize = 8;
/// Towards the sun: above, and to the left of the usual camera.
const SUN: Vec3 = Vec3::new(-0.52, 0.76, 0.4);
/// The sine of the lowest light of the sky. Those below the horizon stand for the ground.
const LOWEST_SKY: f32 = -0.45;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Globals {
    view_projection: Mat4,
    eye: Vec3,
    line_width: f32,
    centre: Vec3,
    radius: f32,
    backdrop: Vec3,
    grid: f32,
    size: Vec2,
    pub(super) sky_count: u32,
    shadow_taps: u32,
    lights: [Light; 1 + MAX_SKY_LIGHTS],
    planes: [Plane; MAX_PLANES],
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Light {
    right: Vec4,
    up: Vec4,
    toward: Vec4,
}

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Plane {
    point: Vec4,
    normal: Vec4,
    tangent: Vec4,
    color: Vec4,
}

impl Globals {
    pub(super) fn new(
        frame: &Frame,
        shot: &Shot,
        planes: &[Plane],
        size: [u32; 2],
        quality: Quality,
    ) -> Self {
        let size = Vec2::new(size[0] as f32, size[1] as f32);
        let (sky_count, shadow_taps) = match quality {
            Quality::Fine if size.min_element() < 480.0 => (16, 12),
            Quality::Fine => (MAX_SKY_LIGHTS, 16),
            Quality::Draft => (10, 3),
        };
        let triangles: usize = frame.surfaces.iter().map(|surface| surface.triangles.len()).sum();
        let sky_count = (SKY_TRIANGLES / triangles.max(1)).clamp(6, sky_count) as u32;
        let radius = 1.15 * shot.stage.radius();
        let scale = if frame.decor.reach.is_empty() { shot.stage } else { frame.decor.reach };
        let mut globals = Self {
            view_projection: shot.camera.view_projection(size.x / size.y),
            eye: shot.camera.position,
            line_width: (size.y / 720.0).max(0.75),
            centre: shot.stage.centre(),
            radius,
            backdrop: linear(BACKDROP),
            // Half a metre for a scene of everyday size.
            grid: 0.5 * 10f32.powf(scale.radius().log10().round()),
            size,
            sky_count,
            shadow_taps,
            ..Self::zeroed()
        };
        globals.lights[0] = Light::new(SUN.normalize(), 1.0);
        for index in 0..sky_count {
            globals.lights[1 + index as usize] = Light::of_sky(index, sky_count);
        }
        globals.planes[..planes.len()].copy_from_slice(planes);
        globals
    }
}

impl Light {
    fn new(toward: Vec3, weight: f32) -> Self {
        let (right, up) = toward.any_orthonormal_pair();
        Self { right: right.extend(0.0), up: up.extend(0.0), toward: toward.extend(weight) }
    }

    /// A Fibonacci spiral gives each light an equal part of the sky.
    fn of_sky(index: u32, count: u32) -> Self {
        let height = 1.0 + (LOWEST_SKY - 1.0) * (index as f32 + 0.5) / count as f32;
        let turn = index as f32 * std::f32::consts::PI * (3.0 - 5f32.sqrt());
        let around = Vec2::from_angle(turn) * (1.0 - height * height).sqrt();
        Self::new(Vec3::new(around.x, height, around.y), 1.0 + 0.6 * height)
    }
}

/// The planes of `frame`. With none, a floor that only takes shadows lies below everything.
pub(super) fn planes(frame: &Frame, shot: &Shot) -> Vec<Plane> {
    let centre = shot.stage.centre();
    let place = |point: Vec3, normal: Vec3, is_ruled: bool, color: Option<Vec3>| Plane {
        point: (centre - normal * normal.dot(centre - point)).extend(f32::from(is_ruled)),
        normal: normal.extend(0.0),
        tangent: normal.cross(Vec3::Z).normalize_or(Vec3::X).extend(0.0),
        color: color.map_or(Vec4::ZERO, |color| color.extend(1.0)),
    };
    if frame.decor.planes.is_empty() {
        return vec![place(floor_height(frame, shot.stage) * Vec3::Y, Vec3::Y, false, None)];
    }
    let given = frame.decor.planes.iter().take(MAX_PLANES);
    given.map(|plane| place(plane.point, plane.normal, true, plane.color.map(linear))).collect()
}

/// A collider may stand on this floor, but the subjects never seem to touch it.
fn floor_height(frame: &Frame, stage: Bounds) -> f32 {
    let gap = 0.2 * stage.radius();
    let has_colliders = frame.surfaces.iter().any(|surface| surface.role != Role::Subject);
    let lowest = frame.surfaces.iter().map(|surface| {
        Bounds::of(&surface.positions).min.y - if surface.role == Role::Subject { gap } else { 0.0 }
    });
    lowest.fold(stage.min.y - if has_colliders { 0.0 } else { gap }, f32::min)
}
