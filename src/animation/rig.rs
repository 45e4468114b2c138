//! Linear blend skinning with morph targets: a skeleton, and the vertices that are bound to it.

use std::ops::Range;

use glam::{Affine3A, DAffine3, DQuat, DVec3, Mat3A, Vec3, Vec3A};

use super::curve::{Curve, unit_rotation};

/// Everything that can move a mesh: joints, skin weights, morph targets and clips.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Rig {
    /// Parents come before their children.
    pub(crate) joints: Vec<Joint>,
    /// The pose of any joint or weight for which a clip has no channel.
    pub(crate) rest: LocalPose,
    /// The bind pose, in which the mesh was modelled.
    pub(crate) bind: LocalPose,
    pub(crate) bones: Vec<Bone>,
    pub(crate) vertices: Vec<Vertex>,
    /// A bone and its weight. Those of one vertex add up to 1.
    pub(crate) influences: Vec<(u32, f32)>,
    pub(crate) morphs: Vec<Morph>,
    pub(crate) clips: Vec<Clip>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Joint {
    pub(crate) name: String,
    pub(crate) parent: Option<usize>,
}

/// A joint with its inverse bind matrix, which maps stored vertices into the joint's frame.
#[derive(Debug, PartialEq)]
pub(crate) struct Bone {
    pub(crate) joint: usize,
    pub(crate) offset: DAffine3,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Vertex {
    pub(crate) stored: Vec3,
    pub(crate) influences: Range<usize>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Morph {
    /// Its index in [`LocalPose::weights`].
    pub(crate) weight: usize,
    /// The vertex that the first of `shifts` moves.
    pub(crate) first: usize,
    pub(crate) shifts: Vec<Vec3>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Clip {
    pub(crate) name: String,
    pub(crate) channels: Vec<(Target, Curve)>,
}

/// The property that a channel animates: a part of a joint's transform, or morph weights.
#[derive(Debug, PartialEq)]
pub(crate) enum Target {
    Translation(usize),
    Rotation(usize),
    Scale(usize),
    Weights(Range<usize>),
}

/// The local transform of every joint, and the weight of every morph target.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct LocalPose {
    pub(crate) transforms: Vec<JointTransform>,
    pub(crate) weights: Vec<f64>,
}

/// A joint's transform, relative to its parent.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct JointTransform {
    pub(crate) scale: DVec3,
    pub(crate) rotation: DQuat,
    pub(crate) translation: DVec3,
}

/// An evaluated pose: the world transforms of the joints, and the skinned vertices.
#[derive(Clone, Default)]
pub(crate) struct Pose {
    /// The transform from the frame of each joint to the world.
    pub(crate) joints: Vec<DAffine3>,
    pub(crate) positions: Vec<Vec3>,
    bones: Vec<Affine3A>,
}

impl JointTransform {
    pub(crate) fn of(map: DAffine3) -> Self {
        let (scale, rotation, translation) = map.to_scale_rotation_translation();
        let scale = if scale.is_finite() { scale } else { DVec3::ZERO };
        Self { scale, rotation: unit_rotation(rotation.to_array()), translation }
    }

    pub(crate) fn map(&self) -> DAffine3 {
        DAffine3::from_scale_rotation_translation(self.scale, self.rotation, self.translation)
    }
}

impl LocalPose {
    /// Adds the fraction `share` of the difference between the poses `from` and `to`.
    pub(crate) fn add(&mut self, from: &Self, to: &Self, share: f64) {
        for ((own, from), to) in
            self.transforms.iter_mut().zip(&from.transforms).zip(&to.transforms)
        {
            let turn = DQuat::IDENTITY.slerp(to.rotation * from.rotation.inverse(), share);
            own.rotation = (turn * own.rotation).normalize();
            own.scale += share * (to.scale - from.scale);
            own.translation += share * (to.translation - from.translation);
        }
        for ((own, from), to) in self.weights.iter_mut().zip(&from.weights).zip(&to.weights) {
            *own += share * (to - from);
        }
    }
}

impl Clip {
    /// The times of its first and last keys.
    pub(crate) fn span(&self) -> [f64; 2] {
        let times = || self.channels.iter().flat_map(|(_, curve)| &curve.times).copied();
        [times().reduce(f32::min), times().reduce(f32::max)]
            .map(|time| f64::from(time.unwrap_or(0.0).max(0.0)))
    }
}

impl Rig {
    pub(crate) fn local_pose(&self, clip: usize, time: f64) -> LocalPose {
        let mut local_pose = self.rest.clone();
        for (target, curve) in &self.clips[clip].channels {
            let LocalPose { transforms, weights } = &mut local_pose;
            match *target {
                Target::Translation(joint) => {
                    curve.sample(time, transforms[joint].translation.as_mut());
                }
                Target::Rotation(joint) => transforms[joint].rotation = curve.rotation(time),
                Target::Scale(joint) => curve.sample(time, transforms[joint].scale.as_mut()),
                Target::Weights(ref range) => curve.sample(time, &mut weights[range.clone()]),
            }
        }
        local_pose
    }

    /// Morphs, then skins, then maps by `root`.
    pub(crate) fn pose(&self, local_pose: &LocalPose, root: DAffine3, pose: &mut Pose) {
        let Pose { joints, positions, bones } = pose;
        joints.clear();
        for (joint, transform) in self.joints.iter().zip(&local_pose.transforms) {
            joints.push(joint.parent.map_or(root, |parent| joints[parent]) * transform.map());
        }
        bones.clear();
        bones.extend(self.bones.iter().map(|it| (joints[it.joint] * it.offset).as_affine3a()));
        positions.clear();
        positions.extend(self.vertices.iter().map(|vertex| vertex.stored));
        for morph in self.morphs.iter().filter(|morph| local_pose.weights[morph.weight] != 0.0) {
            morph.apply(local_pose.weights[morph.weight], &mut positions[morph.first..]);
        }
        for (position, vertex) in positions.iter_mut().zip(&self.vertices) {
            let carried = |&(bone, weight): &(u32, f32)| {
                weight * bones[bone as usize].transform_point3a((*position).into())
            };
            let influences = self.influences[vertex.influences.clone()].iter();
            *position = influences.map(carried).sum::<Vec3A>().into();
        }
    }

    /// How the skin round `vertex` is turned and stretched.
    pub(crate) fn warp(&self, pose: &Pose, vertex: u32) -> Mat3A {
        let influences = self.influences_of(vertex).iter();
        influences.map(|&(bone, weight)| pose.bones[bone as usize].matrix3 * weight).sum()
    }

    /// Whether two coincident vertices stay together in every pose.
    pub(crate) fn move_alike(&self, a: u32, b: u32) -> bool {
        let shift = |morph: &Morph, vertex: u32| {
            let index = (vertex as usize).checked_sub(morph.first);
            index.and_then(|index| morph.shifts.get(index)).copied().unwrap_or_default()
        };
        self.influences_of(a) == self.influences_of(b)
            && self.morphs.iter().all(|morph| shift(morph, a) == shift(morph, b))
    }

    fn influences_of(&self, vertex: u32) -> &[(u32, f32)] {
        &self.influences[self.vertices[vertex as usize].influences.clone()]
    }
}

impl Morph {
    /// Adds the morph, scaled by `weight`. `positions` start at the morph's first vertex.
    pub(crate) fn apply(&self, weight: f64, positions: &mut [Vec3]) {
        positions.iter_mut().zip(&self.shifts).for_each(|(at, shift)| *at += weight as f32 * shift);
    }
}
