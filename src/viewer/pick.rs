//! Finds what is under the pointer.

use glam::{Vec2, Vec3};

use super::history::Snapshot;
use crate::collision::shapes::Ray;
use crate::frame::{Camera, Role, Surface};

/// How near the pointer must be to a pin, or to cloth that it misses, in points.
const REACH: f32 = 10.0;

/// A camera and the size of its picture. Screen positions are in points, from the top left.
#[derive(Debug, Clone, Copy)]
pub(super) struct ScreenProjection {
    pub(super) camera: Camera,
    pub(super) size: Vec2,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum PickTarget {
    Vertex { cloth: usize, vertex: u32 },
    Collider(usize),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Hit {
    pub(super) picked: PickTarget,
    /// The position of the vertex, or of the collider's origin.
    pub(super) handle: Vec3,
    /// The depth of the hit point, along the line of sight.
    depth: f32,
}

impl ScreenProjection {
    pub(super) fn ray(&self, place: Vec2) -> Vec3 {
        self.camera.ray(place / self.size, self.size.x / self.size.y)
    }

    pub(super) fn project(&self, point: Vec3) -> Option<Vec2> {
        Some(self.size * self.camera.project(point, self.size.x / self.size.y)?)
    }

    /// Where the handle goes as the point that was hit follows the pointer, parallel to the screen.
    pub(super) fn carry(&self, hit: &Hit, from: Vec2, to: Vec2) -> Vec3 {
        hit.handle + hit.depth * (self.ray(to) - self.ray(from))
    }

    /// Picks at `place`. A pin has priority, then the nearest surface, then cloth that was narrowly
    /// missed.
    pub(super) fn pick(&self, snapshot: &Snapshot, place: Vec2) -> Option<Hit> {
        let surfaces = &snapshot.frame.surfaces;
        let cloths = surfaces.iter().enumerate().filter(|(_, it)| it.role == Role::Subject);
        let vertices =
            cloths.flat_map(|(at, it)| (0..it.positions.len() as u32).map(move |v| (at, v)));
        self.nearest_vertex(surfaces, snapshot.pins.iter().copied(), place)
            .or_else(|| self.nearest_surface(snapshot, place))
            .or_else(|| self.nearest_vertex(surfaces, vertices, place))
    }

    fn nearest_vertex(
        &self,
        surfaces: &[Surface],
        among: impl Iterator<Item = (usize, u32)>,
        place: Vec2,
    ) -> Option<Hit> {
        let back = self.camera.axes().z_axis;
        let near = among.filter_map(|(cloth, vertex)| {
            let handle = surfaces[cloth].positions[vertex as usize];
            let gap = self.project(handle)?.distance(place);
            let depth = back.dot(self.camera.position - handle);
            (gap <= REACH).then_some((
                gap,
                Hit { picked: PickTarget::Vertex { cloth, vertex }, handle, depth },
            ))
        });
        Some(near.min_by(|a, b| a.0.total_cmp(&b.0))?.1)
    }

    fn nearest_surface(&self, snapshot: &Snapshot, place: Vec2) -> Option<Hit> {
        let (eye, ray) = (self.camera.position, self.ray(place));
        let hits = snapshot.frame.surfaces.iter().flat_map(|surface| {
            surface.triangles.iter().filter_map(move |triangle| {
                let corners = triangle.map(|vertex| surface.positions[vertex as usize]);
                let (depth, weights) = intersect(eye, ray, corners)?;
                Some((depth, surface, triangle[weights.max_position()]))
            })
        });
        let (depth, surface, vertex) = hits.min_by(|a, b| a.0.total_cmp(&b.0))?;
        let item = surface.paint.item;
        let (picked, handle) = match surface.role {
            Role::Subject => {
                (PickTarget::Vertex { cloth: item, vertex }, surface.positions[vertex as usize])
            }
            Role::MeshCollider | Role::Prop => (PickTarget::Collider(item), snapshot.origins[item]),
        };
        Some(Hit { picked, handle, depth })
    }
}

/// Intersects a ray with a triangle. Returns the ray parameter and the barycentric weights.
fn intersect(eye: Vec3, ray: Vec3, corners: [Vec3; 3]) -> Option<(f32, Vec3)> {
    let ray = Ray { origin: eye.into(), direction: ray.into() };
    let (depth, weights) = ray.meet_triangle(corners.map(Vec3::as_dvec3))?;
    Some((depth as f32, weights.as_vec3()))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::frame::{Frame, View};
    use crate::geometry::Mesh;

    /// From 2 m above the origin, where a metre is 100 points, with x to the right and z down.
    const PROJECTION: ScreenProjection = ScreenProjection {
        camera: Camera { position: Vec3::new(0.0, 2.0, 0.0), target: Vec3::ZERO, fov: 90.0 },
        size: Vec2::new(600.0, 400.0),
    };

    /// A sheet 2 m wide of 3×3 vertices, over the left half of a box.
    fn scene() -> Snapshot {
        let surface =
            |role, mesh: Mesh| Surface::new("", role, mesh.positions, mesh.triangles.into());
        let origin = Vec3::new(1.5, -1.0, 0.0);
        let sheet = surface(Role::Subject, Mesh::grid(Vec2::splat(2.0), [3, 3]));
        let block = surface(Role::Prop, Mesh::cuboid(Vec3::new(3.0, 1.0, 1.0)).translated(origin));
        Snapshot {
            frame: Frame::new(0, 0.0, vec![sheet, block]),
            view: View::Shaded,
            stats: Default::default(),
            stretch: Default::default(),
            pins: Vec::new(),
            origins: vec![origin],
        }
    }

    fn picked(
        projection: &ScreenProjection,
        snapshot: &Snapshot,
        x: f32,
        y: f32,
    ) -> Option<PickTarget> {
        projection.pick(snapshot, Vec2::new(x, y)).map(|hit| hit.picked)
    }

    fn vertex(vertex: u32) -> Option<PickTarget> {
        Some(PickTarget::Vertex { cloth: 0, vertex })
    }

    #[test]
    fn the_nearest_surface_is_picked_at_its_nearest_vertex() {
        assert_eq!(picked(&PROJECTION, &scene(), 330.0, 210.0), vertex(4));
        assert_eq!(picked(&PROJECTION, &scene(), 380.0, 210.0), vertex(5));
        assert_eq!(picked(&PROJECTION, &scene(), 220.0, 290.0), vertex(6));
        assert_eq!(picked(&PROJECTION, &scene(), 450.0, 200.0), Some(PickTarget::Collider(0)));
        assert_eq!(picked(&PROJECTION, &scene(), 50.0, 50.0), None);
    }

    #[test]
    fn cloth_is_picked_from_behind_but_not_behind_the_camera() {
        let below = |target: f32| {
            let (position, target) = (-2.0 * Vec3::Y, target * Vec3::Y);
            ScreenProjection { camera: Camera { position, target, fov: 90.0 }, ..PROJECTION }
        };
        assert_eq!(picked(&below(0.0), &scene(), 280.0, 190.0), vertex(4));
        assert_eq!(picked(&below(-9.0), &scene(), 300.0, 200.0), None);
    }

    #[test]
    fn a_near_miss_takes_the_vertex_and_a_pin_beats_the_surface_under_it() {
        assert_eq!(picked(&PROJECTION, &scene(), 194.0, 95.0), vertex(0));
        assert_eq!(picked(&PROJECTION, &scene(), 406.0, 200.0), Some(PickTarget::Collider(0)));
        assert_eq!(
            picked(&PROJECTION, &Snapshot { pins: vec![(0, 5)], ..scene() }, 406.0, 200.0),
            vertex(5)
        );
    }

    #[test]
    fn what_is_carried_keeps_its_depth_and_its_offset_from_the_pointer() {
        let from = Vec2::new(330.0, 210.0);
        let hit = PROJECTION.pick(&scene(), from).unwrap();
        let target = PROJECTION.carry(&hit, from, from + Vec2::new(50.0, -100.0));
        assert!(target.abs_diff_eq(Vec3::new(0.5, 0.0, -1.0), 1e-5), "{target}");
    }
}
