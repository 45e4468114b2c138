//! The primitives of a glTF scene as one mesh, with the rig that carries its vertices.

use std::collections::HashMap;
use std::ops::Range;

use glam::{DAffine3, DMat4, DVec2, Vec2, Vec3};
use gltf_json::mesh::{Mode, Primitive, Semantic};
use gltf_json::validation::Checked::Valid;
use gltf_json::{Index, Skin};

use super::accessor::BufferReader;
use super::nodes::{Node, Tree};
use super::{GltfResult, item};
use crate::animation::rig::{Bone, Joint, JointTransform, LocalPose, Morph, Rig, Vertex};
use crate::formats::polygon::uv;
use crate::geometry::{Mesh, Uvs};

#[derive(Default)]
pub(super) struct MeshBuilder {
    pub(super) mesh: Mesh,
    pub(super) objects: Vec<String>,
    /// With no clips yet.
    pub(super) rig: Rig,
    /// Empty, or one for each vertex up to the last that has one.
    uvs: Vec<Vec2>,
    /// The bones of each skin.
    skins: HashMap<usize, Range<usize>>,
    /// Where each joint of a skin is in the bind pose.
    bound: HashMap<usize, DAffine3>,
}

/// The bones that the primitives of one node are bound to.
struct NodeBinding {
    /// The node's own bone, for vertices with no weights.
    bone: u32,
    skin: Range<usize>,
    /// The transform from stored vertices to the scene, when no clip plays.
    placement: DAffine3,
}

impl MeshBuilder {
    /// A node is taken if it, its mesh or one of its ancestors has a name in `wanted`.
    pub(super) fn gather(data: &BufferReader, tree: &Tree, wanted: &[&str]) -> GltfResult<Self> {
        let (mut parts, mut is_taken) = (Self::default(), Vec::new());
        for (number, node) in tree.nodes.iter().enumerate().filter(|(_, node)| node.is_in_scene) {
            let names = [Some(node.name.as_str()), node.mesh.and_then(|it| it.name.as_deref())];
            let named = names.into_iter().flatten().filter(|name| wanted.contains(name));
            let known = parts.objects.len();
            parts.objects.extend(named.map(str::to_owned));
            let is_wanted = wanted.is_empty() || parts.objects.len() > known;
            is_taken.push(is_wanted || node.parent.is_some_and(|parent| is_taken[parent]));
            let Some(mesh) = node.mesh else { continue };
            parts.objects.push(node.name.clone());
            if is_taken[number] {
                let binding = parts.binding(data, tree, number)?;
                for primitive in &mesh.primitives {
                    parts.add(data, primitive, node, &binding, &tree.weights)?;
                }
            }
        }
        if !parts.uvs.is_empty() {
            parts.uvs.resize(parts.mesh.positions.len(), Vec2::ZERO);
            let points = std::mem::take(&mut parts.uvs);
            parts.mesh.uvs = Some(Uvs::new(points, parts.mesh.triangles.clone()));
        }
        parts.add_joints(tree);
        Ok(parts)
    }

    fn binding(
        &mut self,
        data: &BufferReader,
        tree: &Tree,
        number: usize,
    ) -> GltfResult<NodeBinding> {
        let node = &tree.nodes[number];
        let skin = node.source.skin.map_or(Ok(0..0), |skin| self.skin(data, tree, skin))?;
        let bones = &self.rig.bones[skin.clone()];
        let top = bones.iter().min_by_key(|bone| bone.joint);
        let skinned = top.map(|bone| tree.nodes[bone.joint].world * bone.offset);
        let placement = skinned.map_or(node.world, |skinned| bind_placement(node.world, skinned));
        for bone in bones {
            let world = Some(placement * bone.offset.inverse()).filter(DAffine3::is_finite);
            self.bound.entry(bone.joint).or_insert(world.unwrap_or(tree.nodes[bone.joint].world));
        }
        self.rig.bones.push(Bone { joint: number, offset: DAffine3::IDENTITY });
        Ok(NodeBinding { bone: self.rig.bones.len() as u32 - 1, skin, placement })
    }

    fn skin(
        &mut self,
        data: &BufferReader,
        tree: &Tree,
        index: Index<Skin>,
    ) -> GltfResult<Range<usize>> {
        if let Some(bones) = self.skins.get(&index.value()) {
            return Ok(bones.clone());
        }
        let (skin, first) = (item(data.root, index, "skin")?, self.rig.bones.len());
        let matrices = skin.inverse_bind_matrices.map(|it| data.finite(it, 16)).transpose()?;
        for (transform, &joint) in skin.joints.iter().enumerate() {
            let matrix = matrices.as_ref().map(|numbers| numbers.as_chunks().0.get(transform));
            let offset = match matrix {
                None => DAffine3::IDENTITY,
                Some(Some(matrix)) => DAffine3::from_mat4(DMat4::from_cols_array(matrix)),
                Some(None) => return Err(format!("skin {} has too few matrices", index.value())),
            };
            self.rig.bones.push(Bone { joint: tree.number(joint)?, offset });
        }
        self.skins.insert(index.value(), first..self.rig.bones.len());
        Ok(first..self.rig.bones.len())
    }

    fn add(
        &mut self,
        data: &BufferReader,
        primitive: &Primitive,
        node: &Node,
        binding: &NodeBinding,
        weights: &[f64],
    ) -> GltfResult<()> {
        let attribute = |semantic| primitive.attributes.get(&Valid(semantic)).copied();
        let Some(positions) = attribute(Semantic::Positions) else { return Ok(()) };
        let (mut positions, first) = (data.vectors(positions)?, self.mesh.positions.len());
        let faulty = |cause: String| format!("`{}` {cause}", node.name);
        self.hang(data, primitive, &positions, binding).map_err(faulty)?;
        for (weight, target) in node.weights.clone().zip(primitive.targets.iter().flatten()) {
            let Some(shifts) = target.positions else { continue };
            let mut morph = Morph { weight, first, shifts: data.vectors(shifts)? };
            morph.shifts.truncate(positions.len());
            morph.apply(weights[weight], &mut positions);
            self.rig.morphs.push(morph);
        }
        if let Some(uvs) = attribute(Semantic::TexCoords(0)) {
            // In glTF, v runs down the picture.
            let upright = |&[u, v]: &[f64; 2]| uv(DVec2::new(u, 1.0 - v).as_vec2());
            let numbers = data.numbers(uvs, 2)?;
            self.uvs.resize(first, Vec2::ZERO);
            self.uvs.extend(numbers.as_chunks().0.iter().take(positions.len()).map(upright));
        }
        let is_mirrored = binding.placement.matrix3.determinant() < 0.0;
        for [a, b, c] in triangles(data, primitive, positions.len()).map_err(faulty)? {
            let corners = if is_mirrored { [a, c, b] } else { [a, b, c] };
            self.mesh.triangles.push(corners.map(|corner| first as u32 + corner));
        }
        let placed = Mesh::new(positions, Vec::new()).transformed(binding.placement).positions;
        if !placed.iter().all(|position| position.is_finite()) {
            return Err(faulty("has a vertex that is not finite".to_owned()));
        }
        self.mesh.positions.extend(placed);
        Ok(())
    }

    /// Adds `positions` to the rig, each on the bones that its weights name.
    fn hang(
        &mut self,
        data: &BufferReader,
        primitive: &Primitive,
        positions: &[Vec3],
        binding: &NodeBinding,
    ) -> GltfResult<()> {
        let attribute = |semantic| primitive.attributes.get(&Valid(semantic)).copied();
        let sets = (0..).take_while(|_| !binding.skin.is_empty()).map_while(|set| {
            attribute(Semantic::Joints(set)).zip(attribute(Semantic::Weights(set)))
        });
        let read = |(joints, weights)| Ok((data.finite(joints, 4)?, data.finite(weights, 4)?));
        let sets = sets.map(read).collect::<GltfResult<Vec<_>>>()?;
        if sets.iter().any(|(a, b)| a.len().min(b.len()) < 4 * positions.len()) {
            return Err("has fewer weights than vertices".to_owned());
        }
        let Rig { vertices, influences, .. } = &mut self.rig;
        for (vertex, &stored) in positions.iter().enumerate() {
            let own = sets.iter().flat_map(|(joints, weights)| {
                joints[4 * vertex..].iter().zip(&weights[4 * vertex..]).take(4)
            });
            let own = own.filter(|(_, weight)| **weight > 0.0);
            let (first, total) = (influences.len(), own.clone().map(|it| it.1).sum::<f64>());
            for (&joint, weight) in own {
                let bone = binding.skin.clone().nth(joint as usize);
                let bone = bone.ok_or_else(|| format!("names joint {joint}, which is missing"))?;
                influences.push((bone as u32, (weight / total) as f32));
            }
            if influences.len() == first {
                influences.push((binding.bone, 1.0));
            }
            influences[first..].sort_by_key(|influence| influence.0);
            vertices.push(Vertex { stored, influences: first..influences.len() });
        }
        Ok(())
    }

    fn add_joints(&mut self, tree: &Tree) {
        let transforms = tree.nodes.iter().map(|node| node.transform).collect();
        self.rig.rest = LocalPose { transforms, weights: tree.weights.clone() };
        self.rig.bind = self.rig.rest.clone();
        let mut worlds: Vec<DAffine3> = Vec::new();
        for (number, node) in tree.nodes.iter().enumerate() {
            let above = node.parent.map_or(DAffine3::IDENTITY, |parent| worlds[parent]);
            let local = self.bound.get(&number).map(|&world| above.inverse() * world);
            let transform =
                local.filter(DAffine3::is_finite).map_or(node.transform, JointTransform::of);
            worlds.push(above * transform.map());
            self.rig.bind.transforms[number] = transform;
            self.rig.joints.push(Joint { name: node.name.clone(), parent: node.parent });
        }
    }
}

/// Where a skinned mesh stands in its bind pose, which glTF does not record. Exporters store its
/// vertices in the frame of its `node` or in that of the scene, and its top joint, which maps them
/// by `skinned`, tells which. If the size fits neither, they are quantized and the joint is right.
fn bind_placement(node: DAffine3, skinned: DAffine3) -> DAffine3 {
    let misfit = |map: DAffine3| {
        let pairs = map.to_cols_array().into_iter().zip(skinned.to_cols_array());
        pairs.map(|(a, b)| (a - b).abs()).sum::<f64>()
    };
    let nearer = if misfit(node) <= misfit(DAffine3::IDENTITY) { node } else { DAffine3::IDENTITY };
    let volume = skinned.matrix3.determinant() / nearer.matrix3.determinant();
    if (0.25..4.0).contains(&volume.abs()) || volume == 0.0 { nearer } else { skinned }
}

/// The triangles of `primitive`. Point and line primitives have none.
fn triangles(
    data: &BufferReader,
    primitive: &Primitive,
    count: usize,
) -> GltfResult<Vec<[u32; 3]>> {
    let corners: Vec<u32> = match primitive.indices {
        Some(indices) => data.numbers(indices, 1)?.into_iter().map(|it| it as u32).collect(),
        None => (0..count as u32).collect(),
    };
    if let Some(corner) = corners.iter().find(|&&corner| corner as usize >= count) {
        return Err(format!("names vertex {corner}, but has {count}, numbered from 0"));
    }
    let windows = corners.windows(3);
    Ok(match primitive.mode {
        Valid(Mode::Triangles) => corners.as_chunks().0.to_vec(),
        Valid(Mode::TriangleStrip) => {
            windows.enumerate().map(|(at, it)| [it[0], it[1 + at % 2], it[2 - at % 2]]).collect()
        }
        Valid(Mode::TriangleFan) => windows.map(|it| [it[1], it[2], corners[0]]).collect(),
        Valid(_) => Vec::new(),
        _ => return Err("has a primitive of an unknown mode".to_owned()),
    })
}
