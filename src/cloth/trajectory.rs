//! How a collider or a pin gets from where it is to where the host wants it.

use glam::{Affine3A, DAffine3, DMat3, DQuat, DVec3, Quat, Vec3};

use crate::geometry::Bounds;

/// Driven vertices move on chords, so nothing turns by more than this in a collision step, in
/// radians.
const MOST_TURN: f64 = 10f64.to_radians();

/// Where the frame of a collider or a pin is in the world.
///
/// It is made from a position, from a position and a rotation, or from an affine map. A map that
/// scales moves the vertices of a shape, but leaves the radius of a sphere or a capsule as it is.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[doc(alias("Transform", "Isometry"))]
pub struct Pose(DAffine3);

impl Pose {
    /// The world's own frame.
    pub const IDENTITY: Self = Self(DAffine3::IDENTITY);

    /// The frame that is turned by `rotation`, with its origin at `position`, in m.
    pub fn new(position: Vec3, rotation: Quat) -> Self {
        // A rotation of no length becomes NaN here, which the world then refuses.
        let rotation = rotation.as_dquat() / rotation.as_dquat().length();
        Self(DAffine3::from_rotation_translation(rotation, position.into()))
    }

    /// Where its origin is, in m.
    pub fn position(&self) -> Vec3 {
        self.0.translation.as_vec3()
    }

    /// How it is turned.
    pub fn rotation(&self) -> Quat {
        rotation_of(self.0.matrix3).as_quat()
    }

    /// The map from the frame into the world.
    pub fn to_affine(&self) -> DAffine3 {
        self.0
    }
}

impl From<Vec3> for Pose {
    fn from(position: Vec3) -> Self {
        Self(DAffine3::from_translation(position.into()))
    }
}

impl From<Affine3A> for Pose {
    fn from(map: Affine3A) -> Self {
        Self(map.as_daffine3())
    }
}

impl From<DAffine3> for Pose {
    fn from(map: DAffine3) -> Self {
        Self(map)
    }
}

/// A frame and some points in it, through the step to come. Times count from the start of that step.
#[derive(Debug, Clone)]
pub(super) struct Trajectory {
    /// The pose at the start of the step.
    pub start: DAffine3,
    /// Poses that it passes through, in order of time.
    waypoints: Vec<(f64, DAffine3)>,
    /// The pose at the end of the step.
    target: DAffine3,
    /// The point of the frame that goes straight from one pose to the next, as the rest turns.
    pub pivot: DVec3,
    /// In the frame, at the start of the step.
    pub points: Vec<DVec3>,
    /// The same at its end. It is empty unless they move.
    target_points: Vec<DVec3>,
}

impl Trajectory {
    pub fn new(pose: DAffine3, pivot: DVec3, points: Vec<DVec3>) -> Self {
        let (waypoints, target_points) = Default::default();
        Self { start: pose, waypoints, target: pose, pivot, points, target_points }
    }

    pub fn set_target(&mut self, pose: DAffine3) {
        self.target = pose;
    }

    /// The time of the last waypoint, or 0.
    pub fn last_waypoint(&self) -> f64 {
        self.waypoints.last().map_or(0.0, |waypoint| waypoint.0)
    }

    pub fn add_waypoint(&mut self, time: f64, pose: DAffine3) {
        self.waypoints.push((time, pose));
        self.target = pose;
    }

    /// Lets `edit` move the points of the end of the step, which start out as they are now.
    pub fn set_target_points(&mut self, edit: impl FnOnce(&mut [DVec3])) {
        self.target_points.clone_from(&self.points);
        edit(&mut self.target_points);
        if self.target_points == self.points {
            self.target_points.clear();
        }
    }

    /// The points at the end of the step.
    pub fn end_points(&self) -> &[DVec3] {
        if self.is_deforming() { &self.target_points } else { &self.points }
    }

    /// Moves one point, with no motion, to where `place` is in the world.
    pub fn anchor(&mut self, point: usize, place: Vec3) {
        let local = self.start.inverse().transform_point3(place.into());
        self.points[point] = if local.is_finite() { local } else { place.into() };
    }

    /// Replaces its points, and keeps its poses.
    pub fn replace_points(&mut self, points: Vec<DVec3>) {
        (self.points, self.target_points) = (points, Vec::new());
    }

    /// Carries all of it by `map`, with no motion.
    pub fn teleport(&mut self, map: DAffine3) {
        let waypoints = self.waypoints.iter_mut().map(|waypoint| &mut waypoint.1);
        waypoints.chain([&mut self.start, &mut self.target]).for_each(|pose| *pose = map * *pose);
    }

    pub fn is_deforming(&self) -> bool {
        !self.target_points.is_empty()
    }

    pub fn is_moving(&self) -> bool {
        self.is_deforming() || self.poses().any(|pose| pose != self.start)
    }

    /// The start, the waypoints and the target.
    pub fn poses(&self) -> impl Iterator<Item = DAffine3> {
        let waypoints = self.waypoints.iter().map(|waypoint| waypoint.1);
        std::iter::once(self.start).chain(waypoints).chain([self.target])
    }

    /// The pose at `time` into a step of `dt`.
    pub fn pose_at(&self, time: f64, dt: f64) -> DAffine3 {
        let [(from_time, from), (to_time, to)] = self.segment(time, dt);
        if time >= dt {
            self.target
        } else if time == from_time || from == to {
            from
        } else {
            interpolate([from, to], (time - from_time) / (to_time - from_time), self.pivot)
        }
    }

    /// One point in the frame, at `fraction` of the step.
    pub fn point_at(&self, point: usize, fraction: f64) -> DVec3 {
        match self.target_points.get(point) {
            Some(&target) if fraction >= 1.0 => target,
            Some(&target) => self.points[point] + fraction * (target - self.points[point]),
            None => self.points[point],
        }
    }

    /// The time of the next waypoint after `time`, or `dt`; and the longest collision step that
    /// follows its turn closely until then.
    pub fn next_stop(&self, time: f64, dt: f64) -> [f64; 2] {
        let [(from_time, from), (to_time, to)] = self.segment(time, dt);
        [to_time, (to_time - from_time) * MOST_TURN / turn_between(from, to).length()]
    }

    /// The greatest angle between two poses that follow each other, in radians.
    pub fn greatest_turn(&self) -> f64 {
        let turns = self.poses().zip(self.poses().skip(1)).map(|(a, b)| turn_between(a, b));
        turns.map(DVec3::length).fold(0.0, f64::max)
    }

    /// About the farthest that it carries anything within `bounds` in the step, in m.
    pub fn travel(&self, bounds: Bounds) -> f32 {
        if !self.is_moving() {
            return 0.0;
        }
        let back = self.start.inverse();
        let carried = self.poses().skip(1).flat_map(|pose| {
            let corners = bounds.corners().map(Vec3::as_dvec3);
            corners.map(|corner| (pose * back).transform_point3(corner).distance(corner))
        });
        let shifts = self.target_points.iter().zip(&self.points).map(|(to, from)| to - from);
        let deformation = shifts.map(|it| (self.start.matrix3 * it).length_squared());
        (carried.fold(0.0, f64::max) + deformation.fold(0.0, f64::max).sqrt()) as f32
    }

    /// Ends the step: its targets are now where it is.
    pub fn commit(&mut self) {
        self.start = self.target;
        self.waypoints.clear();
        if self.is_deforming() {
            std::mem::swap(&mut self.points, &mut self.target_points);
            self.target_points.clear();
        }
    }

    /// The poses before and after `time`, each with its own time. Waypoints beyond `dt` are skipped.
    fn segment(&self, time: f64, dt: f64) -> [(f64, DAffine3); 2] {
        let waypoints = &self.waypoints[..self.waypoints.partition_point(|it| it.0 < dt)];
        let next = waypoints.partition_point(|waypoint| waypoint.0 <= time);
        let from = next.checked_sub(1).map_or((0.0, self.start), |last| waypoints[last]);
        [from, waypoints.get(next).copied().unwrap_or((dt, self.target))]
    }
}

/// The shortest turn from one pose to another, as its axis times its angle in radians.
pub(super) fn turn_between(from: DAffine3, to: DAffine3) -> DVec3 {
    if from.matrix3 == to.matrix3 {
        return DVec3::ZERO;
    }
    let turn = rotation_of(to.matrix3 * from.matrix3.inverse());
    (turn * turn.w.signum()).to_scaled_axis()
}

/// The rotation that is left of `axes` once their lengths are taken out.
fn rotation_of(axes: DMat3) -> DQuat {
    let x = axes.x_axis.normalize_or_zero();
    let y = (axes.y_axis - axes.y_axis.dot(x) * x).normalize_or_zero();
    if x.cross(y).is_normalized() {
        DQuat::from_mat3(&DMat3::from_cols(x, y, x.cross(y))).normalize()
    } else {
        DQuat::IDENTITY
    }
}

/// The pose at `fraction` of the way between two. The pivot goes straight, the frame turns at a
/// steady rate, and any scaling changes linearly.
fn interpolate([from, to]: [DAffine3; 2], fraction: f64, pivot: DVec3) -> DAffine3 {
    let turn = turn_between(from, to);
    let turned = |share: f64| DMat3::from_quat(DQuat::from_scaled_axis(share * turn));
    let scaled = from.matrix3 + (turned(-1.0) * to.matrix3 - from.matrix3) * fraction;
    let axes = turned(fraction) * scaled;
    let place = from.transform_point3(pivot).lerp(to.transform_point3(pivot), fraction);
    DAffine3::from_mat3_translation(axes, place - axes * pivot)
}
