//! The surfaces of a frame on the device, joined into one mesh.

use std::ops::Range;
use std::sync::Arc;

use bytemuck::{Pod, Zeroable};
use glam::{Vec3, Vec4};
use wgpu::BufferUsages as Usage;

use super::{blank_buffer, buffer_of, color};
use crate::frame::{Frame, Role, Surface};
use crate::gpu::Device;

/// The kinds of material that are not patterns, as `pattern.wgsl` and `surface.wgsl` number them.
const SOLID: u32 = 0;
const HEAT: u32 = 5;
const TINTED: u32 = 6;
const FACETED: u32 = 8;
/// A solid is shaded flat if, on average, its facets are further than this cosine from smooth.
const SMOOTH: f32 = 0.94;

#[repr(C)]
#[derive(Clone, Copy, Pod, Zeroable)]
pub(super) struct Material {
    color: Vec3,
    kind: u32,
}

/// One surface's share of the buffers.
pub(super) struct Part {
    pub(super) corners: Range<u32>,
    vertices: Range<usize>,
    triangles: Arc<[[u32; 3]]>,
    twins: Option<Arc<[u32]>>,
    /// The pattern coordinates that `weaves` holds for this part, if it has any.
    weave: Option<Arc<[Vec3]>>,
    is_faceted: bool,
}

pub(super) struct Geometry {
    pub(super) parts: Vec<Part>,
    pub(super) positions: wgpu::Buffer,
    /// The shading of the vertices, before and after smoothing.
    pub(super) shades: [wgpu::Buffer; 2],
    pub(super) weaves: wgpu::Buffer,
    pub(super) materials: wgpu::Buffer,
    pub(super) corners: wgpu::Buffer,
    pub(super) fan_starts: wgpu::Buffer,
    pub(super) fans: wgpu::Buffer,
}

impl Geometry {
    /// Allocates buffers for frames that have the triangles of `frame`.
    pub(super) fn new(device: &Device, frame: &Frame) -> Self {
        let (mut parts, mut corners, mut count) = (Vec::new(), Vec::new(), 0);
        for surface in &frame.surfaces {
            let (first, vertices) = (corners.len() as u32, count..count + surface.positions.len());
            let own = surface.triangles.as_flattened().iter();
            corners.extend(own.map(|&vertex| surface.twin(vertex) + count as u32));
            count = vertices.end;
            parts.push(Part {
                corners: first..corners.len() as u32,
                vertices,
                triangles: surface.triangles.clone(),
                twins: surface.twins.clone(),
                weave: None,
                is_faceted: (surface.role != Role::Subject || surface.paint.is_rigid)
                    && is_faceted(surface),
            });
        }
        let (fan_starts, fans) = fans(&corners, count);
        let blank =
            |items: usize, usage| blank_buffer(device, bytes(items.max(1)), Usage::STORAGE | usage);
        Self {
            positions: blank(count, Usage::VERTEX),
            shades: [(); 2].map(|()| blank(count, Usage::empty())),
            weaves: blank(count, Usage::empty()),
            materials: blank(parts.len(), Usage::empty()),
            corners: buffer_of(device, &corners, Usage::STORAGE | Usage::INDEX),
            fan_starts: buffer_of(device, &fan_starts, Usage::STORAGE),
            fans: buffer_of(device, &fans, Usage::STORAGE),
            parts,
        }
    }

    pub(super) fn suits(&self, frame: &Frame) -> bool {
        let is_same = |(part, surface): (&Part, &Surface)| {
            part.vertices.len() == surface.positions.len()
                && part.twins == surface.twins
                && (Arc::ptr_eq(&part.triangles, &surface.triangles)
                    || part.triangles == surface.triangles)
        };
        self.parts.len() == frame.surfaces.len()
            && self.parts.iter().zip(&frame.surfaces).all(is_same)
    }

    pub(super) fn vertex_count(&self) -> u32 {
        self.parts.last().map_or(0, |part| part.vertices.end as u32)
    }

    pub(super) fn corner_count(&self) -> u32 {
        self.parts.last().map_or(0, |part| part.corners.end)
    }

    /// Takes the positions and paints of a frame that it [suits](Self::suits).
    pub(super) fn update(
        &mut self,
        device: &Device,
        encoder: &mut wgpu::CommandEncoder,
        frame: &Frame,
    ) {
        let resident = frame.decor.resident.as_ref().filter(|(owner, _)| owner == device);
        let mut materials = Vec::new();
        for (index, (part, surface)) in self.parts.iter_mut().zip(&frame.surfaces).enumerate() {
            let (start, length) = (bytes(part.vertices.start), bytes(part.vertices.len()));
            let upload = |buffer, items: &mut dyn Iterator<Item = Vec4>| {
                let items: Vec<_> = items.take(part.vertices.len()).collect();
                device.queue().write_buffer(buffer, start, bytemuck::cast_slice(&items));
            };
            match resident.filter(|_| surface.role == Role::Subject) {
                Some((_, source)) => {
                    encoder.copy_buffer_to_buffer(source, start, &self.positions, start, length);
                }
                None => upload(&self.positions, &mut padded(&surface.positions)),
            }
            let paint = &surface.paint;
            let kind = if !paint.heat.is_empty() {
                upload(&self.weaves, &mut paint.heat.iter().copied().map(Vec4::splat));
                part.weave = None;
                HEAT
            } else if !paint.tints.is_empty() {
                upload(
                    &self.weaves,
                    &mut paint.tints.iter().map(|&tint| color::linear(tint).extend(1.0)),
                );
                part.weave = None;
                TINTED + if part.is_faceted { FACETED } else { 0 }
            } else if let Some(weave) = &paint.weave {
                if !part.weave.as_ref().is_some_and(|held| Arc::ptr_eq(held, weave)) {
                    upload(&self.weaves, &mut padded(weave));
                    part.weave = Some(weave.clone());
                }
                paint.look.pattern as u32
            } else {
                SOLID + if part.is_faceted { FACETED } else { 0 }
            };
            let color = color::linear(color::of_surface(surface, index));
            materials.push(Material { color, kind });
        }
        device.queue().write_buffer(&self.materials, 0, bytemuck::cast_slice(&materials));
    }
}

/// Every buffer of vertices or materials has items of 16 bytes.
fn bytes(items: usize) -> u64 {
    16 * items as u64
}

fn padded(points: &[Vec3]) -> impl Iterator<Item = Vec4> {
    points.iter().map(|point| point.extend(1.0))
}

/// The triangles around each vertex, and where each vertex's run of them starts.
fn fans(corners: &[u32], vertices: usize) -> (Vec<u32>, Vec<u32>) {
    let mut starts = vec![0; vertices + 1];
    corners.iter().for_each(|&vertex| starts[vertex as usize] += 1);
    for vertex in 1..=vertices {
        starts[vertex] += starts[vertex - 1];
    }
    let mut fans = vec![0; corners.len()];
    for (corner, &vertex) in corners.iter().enumerate() {
        starts[vertex as usize] -= 1;
        fans[starts[vertex as usize] as usize] = corner as u32 / 3;
    }
    (starts, fans)
}

/// Whether smooth normals would round off sharp edges, as they do on a cube.
fn is_faceted(surface: &Surface) -> bool {
    let facet = |triangle: &[u32; 3]| {
        let [a, b, c] = triangle.map(|vertex| surface.positions[vertex as usize]);
        (b - a).cross(c - a)
    };
    let mut normals = vec![Vec3::ZERO; surface.positions.len()];
    for triangle in surface.triangles.iter() {
        triangle.iter().for_each(|&vertex| normals[vertex as usize] += facet(triangle));
    }
    let excess = surface.triangles.iter().flat_map(|triangle| {
        let facet = facet(triangle);
        triangle
            .map(|v| facet.dot(normals[v as usize].normalize_or_zero()) - SMOOTH * facet.length())
    });
    excess.sum::<f32>() < 0.0
}
