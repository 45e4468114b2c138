//! The nodes of a glTF file, in an order in which parents come first.

use std::ops::Range;

use glam::{DAffine3, DVec3, Mat4, Vec3};
use gltf_json::{Index, Root};

use super::{GltfResult, item};
use crate::animation::curve::unit_rotation;
use crate::animation::rig::JointTransform;

pub(super) struct Node<'a> {
    pub(super) source: &'a gltf_json::Node,
    pub(super) mesh: Option<&'a gltf_json::Mesh>,
    /// The node's name, or one such as `node_7` if it has none.
    pub(super) name: String,
    pub(super) parent: Option<usize>,
    pub(super) transform: JointTransform,
    pub(super) world: DAffine3,
    /// The range of the node's morph weights in [`Tree::weights`].
    pub(super) weights: Range<usize>,
    pub(super) is_in_scene: bool,
}

pub(super) struct Tree<'a> {
    /// Depth first, with those of the default scene before the others.
    pub(super) nodes: Vec<Node<'a>>,
    pub(super) weights: Vec<f64>,
    /// The index in `nodes` of each node of the file.
    numbers: Vec<Option<usize>>,
}

impl<'a> Tree<'a> {
    pub(super) fn new(root: &'a Root) -> GltfResult<Self> {
        let mut is_child = vec![false; root.nodes.len()];
        for &child in root.nodes.iter().flat_map(|node| node.children.iter().flatten()) {
            item(root, child, "node")?;
            is_child[child.value()] = true;
        }
        let scene = root.scene.map(|scene| item(root, scene, "scene")).transpose()?;
        let scene = scene.or(root.scenes.first());
        let listed = scene.iter().flat_map(|scene| &scene.nodes).map(|&node| (node, true));
        let others = (0..).zip(&is_child).filter(|(_, is_child)| !**is_child);
        let others = others.map(|(node, _)| (Index::new(node), scene.is_none()));

        let numbers = vec![None; root.nodes.len()];
        let mut tree = Self { nodes: Vec::new(), weights: Vec::new(), numbers };
        for (top, is_in_scene) in listed.chain(others) {
            let mut waiting = vec![(top, None)];
            while let Some((index, parent)) = waiting.pop() {
                let source = item(root, index, "node")?;
                match (tree.numbers[index.value()], parent) {
                    (None, _) => tree.add(root, index, parent, is_in_scene)?,
                    (Some(_), Some(_)) if is_in_scene => {
                        return Err(format!("node {} is in the tree twice", index.value()));
                    }
                    _ => continue,
                }
                let children = source.children.iter().flatten().rev();
                waiting.extend(children.map(|&child| (child, Some(tree.nodes.len() - 1))));
            }
        }
        Ok(tree)
    }

    /// The index in `nodes` of a node of the file.
    pub(super) fn number(&self, node: Index<gltf_json::Node>) -> GltfResult<usize> {
        let number = self.numbers.get(node.value()).copied().flatten();
        number.ok_or_else(|| format!("node {} is missing, or is its own ancestor", node.value()))
    }

    fn add(
        &mut self,
        root: &'a Root,
        index: Index<gltf_json::Node>,
        parent: Option<usize>,
        is_in_scene: bool,
    ) -> GltfResult<()> {
        let source = item(root, index, "node")?;
        let mesh = source.mesh.map(|mesh| item(root, mesh, "mesh")).transpose()?;
        let matrix =
            source.matrix.map(|it| DAffine3::from_mat4(Mat4::from_cols_array(&it).as_dmat4()));
        let vector = |numbers: [f32; 3]| Vec3::from(numbers).as_dvec3();
        let transform = matrix.map(JointTransform::of).unwrap_or(JointTransform {
            scale: source.scale.map_or(DVec3::ONE, vector),
            rotation: unit_rotation(source.rotation.unwrap_or_default().0.map(f64::from)),
            translation: source.translation.map_or(DVec3::ZERO, vector),
        });
        let above = parent.map_or(DAffine3::IDENTITY, |parent| self.nodes[parent].world);

        let primitives = mesh.iter().flat_map(|mesh| &mesh.primitives);
        let targets = primitives.map(|it| it.targets.as_ref().map_or(0, Vec::len)).max();
        let weights = self.weights.len()..self.weights.len() + targets.unwrap_or(0);
        let given = source.weights.as_ref().or(mesh.and_then(|mesh| mesh.weights.as_ref()));
        self.weights.extend(given.into_iter().flatten().map(|&weight| f64::from(weight)));
        self.weights.resize(weights.end, 0.0);

        self.numbers[index.value()] = Some(self.nodes.len());
        let name = source.name.clone().filter(|name| !name.is_empty());
        let name = name.unwrap_or_else(|| format!("node_{}", index.value()));
        let world = above * matrix.unwrap_or(transform.map());
        self.nodes.push(Node {
            source,
            mesh,
            name,
            parent,
            transform,
            world,
            weights,
            is_in_scene,
        });
        Ok(())
    }
}
