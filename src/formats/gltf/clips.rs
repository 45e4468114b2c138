//! The animations of a glTF file.

use gltf_json::animation::{self, Channel, Property};
use gltf_json::validation::Checked::Valid;

use super::GltfResult;
use super::accessor::BufferReader;
use super::nodes::Tree;
use crate::animation::curve::{Curve, Interpolation};
use crate::animation::rig::{Clip, Target};

pub(super) fn read(data: &BufferReader, tree: &Tree) -> GltfResult<Vec<Clip>> {
    let clip = |(index, source): (usize, &gltf_json::Animation)| {
        let name = source.name.clone().filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("animation_{index}"));
        let channels = source.channels.iter().map(|it| channel(data, tree, source, it));
        let channels = channels.filter_map(Result::transpose).collect::<GltfResult<_>>();
        Ok(Clip { channels: channels.map_err(|cause| format!("in `{name}`, {cause}"))?, name })
    };
    data.root.animations.iter().enumerate().map(clip).collect()
}

/// `None` for a channel that moves nothing.
fn channel(
    data: &BufferReader,
    tree: &Tree,
    clip: &gltf_json::Animation,
    channel: &Channel,
) -> GltfResult<Option<(Target, Curve)>> {
    let joint = tree.number(channel.target.node)?;
    let weights = tree.nodes[joint].weights.clone();
    let (target, width, stored_width) = match channel.target.path {
        Valid(Property::Translation) => (Target::Translation(joint), 3, 3),
        Valid(Property::Rotation) => (Target::Rotation(joint), 4, 4),
        Valid(Property::Scale) => (Target::Scale(joint), 3, 3),
        Valid(Property::MorphTargetWeights) if !weights.is_empty() => {
            (Target::Weights(weights.clone()), weights.len(), 1)
        }
        _ => return Ok(None),
    };
    let sampler = clip.samplers.get(channel.sampler.value()).ok_or("a sampler is missing")?;
    let (interpolation, rows) = match sampler.interpolation {
        Valid(animation::Interpolation::Step) => (Interpolation::Step, 1),
        Valid(animation::Interpolation::Linear) => (Interpolation::Linear, 1),
        Valid(animation::Interpolation::CubicSpline) => (Interpolation::Cubic, 3),
        _ => return Err("a sampler has an unknown interpolation".to_owned()),
    };
    let narrow = |numbers: Vec<f64>| Vec::from_iter(numbers.into_iter().map(|it| it as f32));
    let times = narrow(data.finite(sampler.input, 1)?);
    let values = narrow(data.finite(sampler.output, stored_width)?);
    if times.is_empty() || !times.is_sorted() {
        return Err("the times of a sampler are missing or out of order".to_owned());
    }
    if values.len() != times.len() * rows * width {
        return Err(format!("a sampler has {} numbers for {} keys", values.len(), times.len()));
    }
    Ok(Some((target, Curve { times, values, width, interpolation })))
}
