//! Puts a cloth scene in the renderer's terms: meshes, lines, points and labels.

mod reach;
mod views;
mod weave;

use std::sync::Arc;

use glam::Vec3;

use super::ClothSimulation;
use crate::SimulationError;
use crate::frame::{
    Bounds, Camera, Color, Frame, Look, Mark, Paint, Plane, Role, Simulation, Surface, View,
};

const PIN: Color = [0x2a, 0x2e, 0x38];

/// What a scene says about its pictures. A cloth or collider past the end of a list has the
/// default look.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Looks {
    pub(crate) camera: Option<Camera>,
    pub(crate) cloths: Vec<Look>,
    pub(crate) colliders: Vec<Look>,
}

/// A simulation with the looks of its scene.
pub(crate) struct Illustrated {
    pub(crate) cloth: ClothSimulation,
    illustrator: Illustrator,
}

impl Illustrated {
    pub(crate) fn new(cloth: ClothSimulation, looks: Looks) -> Self {
        Self { illustrator: Illustrator::new(&cloth, looks), cloth }
    }
}

impl Simulation for Illustrated {
    fn advance(&mut self) -> Result<(), SimulationError> {
        self.cloth.advance()
    }

    fn frame(&self) -> Frame {
        let (mut frame, looks) = (self.cloth.frame(), &self.illustrator.looks);
        let colliders = self.cloth.setup().colliders.iter().zip(&looks.colliders);
        let meshes = colliders.filter(|(collider, _)| collider.shape.mesh().is_some());
        let looks = looks.cloths.iter().chain(meshes.map(|(_, look)| look));
        frame.surfaces.iter_mut().zip(looks).for_each(|(surface, look)| surface.paint.look = *look);
        frame
    }

    fn picture(&self, view: View) -> Frame {
        self.illustrator.picture(&self.cloth, view)
    }

    fn report(&self) -> serde_json::Value {
        self.cloth.report()
    }
}

/// The parts of a picture that are the same in every frame.
pub(super) struct Illustrator {
    looks: Looks,
    weaves: Vec<Arc<[Vec3]>>,
    /// The colliders that are neither planes nor meshes, each in its own frame.
    props: Vec<Surface>,
    reach: Bounds,
}

impl Illustrator {
    pub(super) fn new(simulation: &ClothSimulation, looks: Looks) -> Self {
        let setup = simulation.setup();
        let props = setup.colliders.iter().enumerate().filter_map(|(item, collider)| {
            let mesh = collider.shape.display_mesh()?;
            let triangles = mesh.triangles.into();
            let mut prop = Surface::new(&collider.name, Role::Prop, mesh.positions, triangles);
            prop.paint.item = item;
            Some(prop)
        });
        Self {
            looks,
            weaves: (0..setup.cloths.len())
                .map(|cloth| weave::places(simulation.mesh(cloth)))
                .collect(),
            props: props.collect(),
            reach: reach::of(setup),
        }
    }

    pub(super) fn picture(&self, simulation: &ClothSimulation, view: View) -> Frame {
        let mut frame = simulation.frame();
        frame.decor.camera = self.looks.camera;
        frame.decor.reach = self.reach;
        #[cfg(feature = "render")]
        {
            frame.decor.resident = resident(simulation);
        }
        self.dress_cloths(simulation, &mut frame);
        self.add_colliders(simulation, &mut frame);
        views::add(view, simulation, &mut frame);
        frame
    }

    fn dress_cloths(&self, simulation: &ClothSimulation, frame: &mut Frame) {
        for (item, (surface, weave)) in frame.surfaces.iter_mut().zip(&self.weaves).enumerate() {
            let look = self.looks.cloths.get(item).copied().unwrap_or_default();
            let is_torn = weave.len() < surface.positions.len();
            let weave = if is_torn { weave::places(simulation.mesh(item)) } else { weave.clone() };
            surface.paint = Paint { look, weave: Some(weave), item, ..Paint::default() };
            let pins = simulation.pinned(item).into_iter().map(|v| surface.positions[v as usize]);
            frame.decor.marks.extend(pins.map(|at| Mark::Point(at, 7.0, PIN)));
        }
    }

    fn add_colliders(&self, simulation: &ClothSimulation, frame: &mut Frame) {
        let look = |item: usize| self.looks.colliders.get(item).copied().unwrap_or_default();
        let mut meshes = frame.surfaces.iter_mut().skip(self.weaves.len());
        for (item, collider) in simulation.setup().colliders.iter().enumerate() {
            if let Some(normal) = collider.shape.plane_normal() {
                let pose = simulation.collider_pose(item);
                frame.decor.planes.push(Plane {
                    point: pose.translation.into(),
                    normal: pose.transform_vector3(normal).normalize_or(Vec3::Y),
                    color: look(item).color,
                });
            } else if collider.shape.mesh().is_some()
                && let Some(surface) = meshes.next()
            {
                surface.paint = Paint { look: look(item), item, ..Paint::default() };
            }
        }
        for mut prop in self.props.iter().cloned() {
            let pose = simulation.collider_pose(prop.paint.item);
            prop.positions.iter_mut().for_each(|at| *at = pose.transform_point3(*at));
            prop.paint.look = look(prop.paint.item);
            frame.surfaces.push(prop);
        }
    }
}

/// The buffer of verified positions, copied on its device, because the next frame may replace them
/// before they are drawn.
/// If that fails, the frame's own positions serve.
#[cfg(feature = "render")]
fn resident(simulation: &ClothSimulation) -> Option<(crate::gpu::Device, wgpu::Buffer)> {
    let (device, source) =
        (simulation.world.options().device.as_ref()?, simulation.position_buffer()?);
    let copy = device.guarded(|| {
        let copy = device.device().create_buffer(&wgpu::BufferDescriptor {
            label: Some("pictured positions"),
            size: source.size(),
            usage: wgpu::BufferUsages::COPY_SRC | wgpu::BufferUsages::COPY_DST,
            mapped_at_creation: false,
        });
        let mut encoder = device.device().create_command_encoder(&Default::default());
        encoder.copy_buffer_to_buffer(source, 0, &copy, 0, source.size());
        device.queue().submit([encoder.finish()]);
        copy
    });
    Some((device.clone(), copy.ok()?))
}
