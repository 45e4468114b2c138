//! Builds a section from named operations, each of which is checked.

use std::collections::HashMap;
use std::time::Instant;

use glam::{DVec2, DVec3};

use super::kinetic::Path;
use super::map::{EdgeKind, Editor, End, Name, Trajectory};
use super::{Rock, Section, Stratum, scale_of};

pub struct Replay {
    size: DVec2,
    last_date: f64,
    editor: Editor,
    strata: Vec<Stratum>,
    /// The start of each edge, and the number of each face, that is there now.
    edges: HashMap<Name, End>,
    faces: HashMap<Name, u32>,
    date: Option<f64>,
    started: Instant,
}

type Done<T = ()> = Result<T, String>;

impl Replay {
    pub fn new(size: DVec2, last_date: f64) -> Self {
        let strata =
            ["", "air"].map(|name| Stratum { name: name.to_owned(), rock: Rock::default() }).into();
        let (editor, edges, faces) = Default::default();
        Self { size, last_date, editor, strata, edges, faces, date: None, started: Instant::now() }
    }

    /// How many operations and edges it holds.
    pub fn weight(&self) -> usize {
        self.editor.record.operations.len() + self.editor.record.edges.len() + self.strata.len()
    }

    pub fn layer(&mut self, name: String, rock: Rock) {
        self.strata.push(Stratum { name, rock });
    }

    pub fn at(&mut self, date: f64, is_settled: bool) -> Done {
        if let Some(last) = self.date.replace(date).filter(|&last| last > date) {
            return Err(format!("date {date} is before {last}"));
        }
        self.editor.at(date, is_settled);
        Ok(())
    }

    /// The start of the edge called `name`.
    pub fn edge(&self, name: &str) -> Done<End> {
        let edge = self.editor.record.names.find(name).and_then(|name| self.edges.get(&name));
        edge.copied()
            .filter(|&start| self.editor.is_alive(start))
            .ok_or_else(|| format!("there is no edge `{name}` on this date"))
    }

    pub fn create(&mut self, name: &str, kind: EdgeKind) -> Done {
        let parent =
            self.editor.record.names.root(name.rsplit_once('_').map_or(name, |parts| parts.0));
        self.date.ok_or("`at` or `settle` must give a date first")?;
        let start = self.editor.create(parent, kind);
        let given = self.editor.record.edges[start.edge()].name;
        self.edges.insert(given, start);
        self.check(given, name)
    }

    pub fn split(&mut self, start: End, count: u32) {
        for child in self.editor.split(start, count) {
            self.edges.insert(self.editor.record.edges[child.edge()].name, child);
        }
    }

    pub fn identify(&mut self, loose: End, end: End) -> Done {
        if self.editor.next(loose) != loose || loose == end {
            return Err(
                "only an end that is alone at its vertex can join another; unidentify it first"
                    .to_owned(),
            );
        }
        self.editor.identify(loose, end);
        Ok(())
    }

    /// The editor, for the operations that are valid on any edge and so need no check.
    pub fn editor(&mut self) -> &mut Editor {
        &mut self.editor
    }

    /// `terms` are the coefficients of x, y and their divisor, in true lengths.
    pub fn place(&mut self, end: End, terms: [DVec3; 3], dates: [f64; 2]) -> Done {
        let path = Path(terms.map(|term| term / scale_of(self.size).extend(1.0)));
        let trajectory = Trajectory { path, dates };
        if !trajectory.at(self.date.unwrap_or(0.0)).is_finite() {
            return Err("the vertex is nowhere on this date".to_owned());
        }
        self.editor.place(end, trajectory);
        Ok(())
    }

    /// Says that the face called `name`, which may be new, is on the left of `anchor`.
    pub fn face(&mut self, name: &str, anchor: End) -> Done {
        let names = &mut self.editor.record.names;
        if let Some(&face) = names.find(name).and_then(|name| self.faces.get(&name)) {
            self.editor.anchor(face, anchor);
            return Ok(());
        }
        let (layer, numbers) =
            name.rsplit_once('.').ok_or_else(|| format!("`{name}` is no name of a face"))?;
        let number = self
            .strata
            .iter()
            .rposition(|own| own.name == layer)
            .ok_or_else(|| format!("there is no layer `{layer}`"))?;
        let root = names.root(layer);
        let parent =
            numbers.rfind('_').map_or(Some(root), |mark| names.find(&name[..=layer.len() + mark]));
        let face = self.editor.open(
            parent.ok_or_else(|| format!("`{name}` has no parent"))?,
            number as u32,
            anchor,
        );
        let given = self.editor.record.faces[face as usize].name;
        self.faces.insert(given, face);
        self.check(given, name)
    }

    pub fn close(&mut self, name: &str) -> Done {
        let face = self.editor.record.names.find(name).and_then(|name| self.faces.remove(&name));
        self.editor.close(face.ok_or_else(|| format!("there is no face `{name}` on this date"))?);
        Ok(())
    }

    pub fn finish(self) -> Done<Section> {
        let (record, build_time) = (self.editor.finish(), self.started.elapsed());
        let last = record.moments.last().ok_or("makes no edge")?.date;
        Ok(Section {
            size: self.size,
            last_date: self.last_date.max(last),
            record,
            strata: self.strata,
            warnings: Vec::new(),
            build_time,
        })
    }

    fn check(&self, given: Name, wanted: &str) -> Done {
        let given = self.editor.record.names.text(given);
        if given == wanted {
            Ok(())
        } else {
            Err(format!("names are given in order, so this one is `{given}`, not `{wanted}`"))
        }
    }
}
