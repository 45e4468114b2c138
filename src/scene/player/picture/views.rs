//! What each view adds to a picture of cloth.

use crate::cloth::ClothSimulation;
use crate::frame::{Color, Frame, Legend, Look, Mark, Pattern, Role, View};

/// For cloth that is only the ground for marks.
const MUTED: Look = Look { color: Some([0xdd, 0xd9, 0xd0]), pattern: Pattern::Plain };
const CONTACT: Color = [0xff, 0x4a, 0x1c];
const SPHERE: Color = [0x14, 0x5c, 0xd0];
/// The scale of strain is logarithmic and fixed, so that any two pictures can be compared.
const STRAIN_TICKS: [&str; 4] = ["0.01%", "0.1%", "1%", "10%"];
const LEAST_STRAIN: f32 = 1e-4;

pub(super) fn add(view: View, simulation: &ClothSimulation, frame: &mut Frame) {
    let cloths = frame.surfaces.iter_mut().filter(|surface| surface.role == Role::Subject);
    let (marks, mut ticks) = (&mut frame.decor.marks, Vec::new());
    let title = match view {
        View::Strain => {
            let mut greatest = 0.0;
            for (cloth, surface) in cloths.enumerate() {
                let strains = simulation.strains(cloth);
                greatest = strains.iter().copied().fold(greatest, f32::max);
                surface.paint.heat = strains.into_iter().map(heat).collect();
            }
            ticks = STRAIN_TICKS.map(str::to_owned).into();
            format!("Strain, at most {:.2}%", 100.0 * greatest)
        }
        View::Levels => {
            let most = simulation.setup().cloths.iter().map(|cloth| cloth.levels).fold(2, u32::max);
            for (cloth, surface) in cloths.enumerate() {
                let (faces, mut heat) =
                    (simulation.active_triangles(cloth), vec![0.0f32; surface.positions.len()]);
                for &(corners, level) in &faces {
                    for vertex in corners.map(|vertex| vertex as usize) {
                        heat[vertex] = heat[vertex].max((level - 1.0) / (most - 1) as f32);
                    }
                }
                surface.triangles = faces.into_iter().map(|face| face.0).collect();
                (surface.paint.heat, surface.uvs) = (heat, None);
            }
            frame.decor.edges = true;
            ticks = (1..=most).map(|level| level.to_string()).collect();
            format!("Level, with {} particles active", simulation.active_particles())
        }
        View::Contacts => {
            cloths.for_each(|surface| surface.paint.look = MUTED);
            let contacts = simulation.contacts();
            marks.extend(contacts.iter().map(|&[a, b]| Mark::Point(a.midpoint(b), 6.0, CONTACT)));
            format!("Contacts: {}", contacts.len())
        }
        View::Tree(depth) => {
            cloths.for_each(|surface| surface.paint.look = MUTED);
            let spheres = simulation.tree_spheres(depth.into());
            marks.extend(spheres.iter().map(|&(at, radius)| Mark::Bubble(at, radius, SPHERE)));
            format!("Spheres at depth {depth}: {}", spheres.len())
        }
        _ => {
            frame.decor.edges = view == View::Wireframe;
            return;
        }
    };
    frame.decor.legend = Some(Legend { title, ticks });
}

fn heat(strain: f32) -> f32 {
    let decades = (STRAIN_TICKS.len() - 1) as f32;
    ((strain / LEAST_STRAIN).max(1.0).log10() / decades).min(1.0)
}
