//! Meshes that move by their joints and morph targets.

pub(crate) mod curve;
pub(crate) mod rig;

use std::sync::Arc;

use glam::{DAffine3, Vec3};

use curve::hermite;
use rig::{LocalPose, Pose, Rig};

/// The number of samples from which a clip's top speed is estimated.
const SAMPLES: u32 = 24;
/// A clip loops by default if it could get from its end to its start, at its top speed, within this
/// time in s.
const LONGEST_SEAM: f64 = 0.1;
/// That time must also be at most this fraction of the clip's length.
const SEAM_OF_LENGTH: f64 = 0.1;
/// The difference between its ends fades within this fraction of each later loop.
const LONGEST_FADE: f64 = 0.25;

/// One clip of a file, and how it is played.
///
/// It comes from [`MeshFile::animation`](crate::formats::MeshFile::animation).
#[derive(Debug, Clone, PartialEq)]
#[doc(alias("skinning", "skeletal_animation", "clip"))]
pub struct Animation {
    /// Whether it starts again at its end, or else holds its last pose. It loops by default if
    /// it ends near where it starts. What difference there is fades early in the next loop.
    pub looping: bool,
    /// The time taken to ease from the bind pose to the clip's first, in s, before it plays.
    pub lead_in: f64,
    /// Seconds of the clip for each second of the scene.
    pub speed: f64,
    /// Applied to the posed mesh, as for a file in other units.
    pub transform: DAffine3,
    pub(crate) rig: Arc<Rig>,
    clip: usize,
    /// The clip's length. Like `fade`, it is in seconds of the clip.
    pub(crate) duration: f64,
    fade: f64,
}

impl Animation {
    pub(crate) fn new(rig: Arc<Rig>, clip: usize) -> Self {
        let [first, duration] = rig.clips[clip].span();
        let seam = seam(&rig, clip, duration);
        Self {
            looping: duration > 0.0 && seam <= LONGEST_SEAM.min(SEAM_OF_LENGTH * duration),
            lead_in: 0.0,
            speed: 1.0,
            transform: DAffine3::IDENTITY,
            // Exporters often leave out the key at 0, and that wait is there to be used.
            fade: (1.5 * seam).min(LONGEST_FADE * duration).max(first),
            rig,
            clip,
            duration,
        }
    }

    /// The number of the joint or node called `name`, for [`Follow`](crate::cloth::Follow).
    pub fn joint(&self, name: &str) -> Option<usize> {
        self.rig.joints.iter().position(|joint| joint.name == name)
    }

    /// Fills `pose` for `time` into the scene. It is continuous in `time`.
    pub(crate) fn pose(&self, time: f64, pose: &mut Pose) {
        self.rig.pose(&self.local_pose(time), self.transform, pose);
    }

    /// The transform from the frame of `joint` to the world, at `time` into the scene.
    pub(crate) fn joint_map(&self, joint: usize, time: f64) -> DAffine3 {
        let local_pose = self.local_pose(time);
        let chain = std::iter::successors(Some(joint), |&joint| self.rig.joints[joint].parent);
        self.transform
            * chain.fold(DAffine3::IDENTITY, |map, joint| local_pose.transforms[joint].map() * map)
    }

    /// The vertices of the mesh at `time` into the scene.
    pub(crate) fn positions(&self, time: f64) -> Vec<Vec3> {
        let mut pose = Pose::default();
        self.pose(time, &mut pose);
        pose.positions
    }

    /// Whether it has come to its last pose by `time`.
    pub(crate) fn has_ended(&self, time: f64) -> bool {
        !self.looping && time >= self.lead_in && (time - self.lead_in) * self.speed >= self.duration
    }

    fn local_pose(&self, time: f64) -> LocalPose {
        let at = |time: f64| self.rig.local_pose(self.clip, time);
        let waning = |along: f64| hermite([1.0, 0.0], [0.0; 2], along);
        if time < self.lead_in {
            let mut local_pose = at(0.0);
            local_pose.add(&at(0.0), &self.rig.bind, waning(time / self.lead_in));
            return local_pose;
        }
        let played = (time - self.lead_in) * self.speed;
        if !self.looping || played <= self.duration || self.duration == 0.0 {
            return at(played);
        }
        let into = played % self.duration;
        let mut local_pose = at(into);
        if into < self.fade {
            local_pose.add(&at(0.0), &at(self.duration), waning(into / self.fade));
        }
        local_pose
    }
}

/// How long a clip would take from its last pose back to its first, at its top speed.
fn seam(rig: &Rig, clip: usize, duration: f64) -> f64 {
    let at = |sample: u32| {
        let (time, mut pose) = (duration * f64::from(sample) / f64::from(SAMPLES), Pose::default());
        rig.pose(&rig.local_pose(clip, time), DAffine3::IDENTITY, &mut pose);
        pose.positions
    };
    let apart = |a: &[Vec3], b: &[Vec3]| {
        a.iter().zip(b).map(|(a, b)| f64::from(a.distance(*b))).fold(0.0, f64::max)
    };
    let (start, mut stride) = (at(0), f64::MIN_POSITIVE);
    let mut latest = start.clone();
    for next in (1..=SAMPLES).map(at) {
        stride = stride.max(apart(&latest, &next));
        latest = next;
    }
    apart(&start, &latest) / stride * duration / f64::from(SAMPLES)
}
