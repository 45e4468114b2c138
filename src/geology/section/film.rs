//! A history as a run of frames.

use std::collections::BTreeMap;
use std::sync::Arc;

use glam::{DVec2, Vec2};
use serde_json::{Value, json};

use super::draw::SectionLayout;
use super::{EdgeKind, Section, Snapshot};
use crate::SimulationError;
use crate::frame::{Drawing, Export, Figure, Flat, Frame, Role, Simulation, Surface, View};
use crate::geometry::fill::triangulate;

/// Plays a section as evenly spaced frames, from its first date to its last.
pub struct Film {
    section: Arc<Section>,
    frames: u32,
    fps: f64,
    index: u32,
}

#[derive(Debug)]
struct SectionFigure(Arc<Section>, Snapshot);

impl Film {
    pub fn new(section: Arc<Section>, frames: u32, fps: f64) -> Self {
        Self { section, frames, fps, index: 0 }
    }

    /// Each layer of rock is a surface in the plane z = 0.
    pub fn picture_at(&self, date: f64, view: View) -> Frame {
        let [first, last] = self.section.dates();
        let (snapshot, mut layers) =
            (self.section.at(date.max(first).min(last)), BTreeMap::<_, (Vec<_>, Vec<_>)>::new());
        for face in snapshot.faces.iter().filter(|face| face.layer != "air") {
            let (positions, triangles) = layers.entry((face.stratum, &face.layer)).or_default();
            triangles.extend(
                triangulate(&face.rings)
                    .iter()
                    .map(|corners| corners.map(|k| k + positions.len() as u32)),
            );
            positions.extend(face.rings.iter().flatten().map(|at| at.as_vec2().extend(0.0)));
        }
        let surfaces = layers.into_iter().map(|((_, name), (positions, triangles))| {
            Surface::new(name, Role::Subject, positions, triangles.into())
        });
        let mut frame =
            Frame::new(self.index, f64::from(self.index) / self.fps, surfaces.collect());
        frame.decor.flat =
            Some(Flat(Arc::new(SectionFigure(self.section.clone(), snapshot)), view));
        frame
    }
}

impl Simulation for Film {
    fn advance(&mut self) -> Result<(), SimulationError> {
        self.index += 1;
        Ok(())
    }

    fn frame(&self) -> Frame {
        self.picture(View::default())
    }

    fn picture(&self, view: View) -> Frame {
        let [first, last] = self.section.dates();
        self.picture_at(
            first + (last - first) * f64::from(self.index) / f64::from(self.frames.max(1)),
            view,
        )
    }

    fn report(&self) -> Value {
        let (section, keyframes) = (&self.section, self.section.keyed());
        json!({
            "frames": self.index,
            "dates": section.dates(),
            "keyframes": keyframes.len(),
            "keyframe_dates": section.keyframes(),
            "darts": keyframes.iter().map(|keyframe| 4 * keyframe.1).sum::<usize>(),
            "events": section.record.moments.len(),
            "operations": section.record.operations.len(),
            "layers": section.strata[2..].iter().map(|stratum| &stratum.name[..]).collect::<Value>(),
            "build_ms": 1e3 * section.build_time.as_secs_f64(),
            "warnings": section.warnings,
        })
    }
}

impl Figure for SectionFigure {
    fn draw(&self, size: Vec2, view: View) -> Drawing {
        SectionLayout::new(&self.0, &self.1, size, view).draw()
    }

    fn has(&self, export: Export) -> bool {
        export != Export::Csv
    }

    fn export(&self, export: Export) -> String {
        if export == Export::Lua { self.0.script() } else { format!("{}\n", self.features()) }
    }
}

impl SectionFigure {
    /// As a GeoJSON `FeatureCollection`.
    fn features(&self) -> Value {
        let (Self(section, Snapshot { date, faces, edges }), names) = (self, &self.0.record.names);
        let feature = |kind: &str, coordinates: Value, properties: Value| json!({ "type": "Feature", "geometry": { "type": kind, "coordinates": coordinates }, "properties": properties });
        let parent = |name: &str| Some(names.text(names.parent(names.find(name)?)?));
        let polygons = faces.iter().map(|face| {
            let closed = |ring: &Vec<DVec2>| Value::from_iter(ring.iter().chain(ring.first()).map(DVec2::to_array));
            let lithology = section.strata[face.stratum].rock.lithology.map(|own| own.name);
            let properties = json!({ "name": face.name, "layer": face.layer, "parent": parent(&face.name), "lithology": lithology });
            feature("Polygon", face.rings.iter().map(closed).collect(), properties)
        });
        let lines = edges.iter().filter(|edge| edge.kind != EdgeKind::Fictive).map(|edge| {
            let [left, right] = edge.faces.map(|face| face.map(|face| &faces[face].name));
            let properties = json!({ "name": edge.name, "kind": edge.kind.name(), "parent": parent(&edge.name), "left": left, "right": right });
            feature("LineString", json!(edge.ends.map(|end| end.to_array())), properties)
        });
        json!({ "type": "FeatureCollection", "date": date, "features": polygons.chain(lines).collect::<Value>() })
    }
}
