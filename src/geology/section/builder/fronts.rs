//! Surfaces that sweep through the section, and deposit below them or erode above them.

use glam::DVec2;

use super::working_map::WorkingMap;
use super::{HistoryBuilder, Process};
use crate::geology::section::Rock as Material;
use crate::geology::section::curve::{level, segments};
use crate::geology::section::kinetic::*;
use crate::geology::section::scenario::{Action, Zone};

pub struct SweepFront {
    /// The surface from left to right, in true lengths.
    surface: Vec<DVec2>,
    /// Its offset on two or more dates.
    track: Vec<(f64, DVec2)>,
    feature: u32,
    kind: FrontKind,
}

enum FrontKind {
    Always(Effect),
    /// Each rise of the sea deposits a new layer. `layer` is the latest, unless the sea has fallen
    /// since.
    Sea {
        name: String,
        rock: Material,
        rises: u32,
        layer: Option<Layer>,
    },
}

impl SweepFront {
    pub fn dates(&self) -> impl Iterator<Item = f64> {
        self.track.iter().map(|knot| knot.0)
    }

    /// Whether both deposit on some of the same ground.
    pub fn competes_with(&self, other: &Self) -> bool {
        let [ours, theirs] =
            [self, other].map(|front| Bounds::of(front.surface.iter().map(|at| at.with_y(0.0))));
        let deposits = |front: &Self| !matches!(front.kind, FrontKind::Always(Effect::Replace(_)));
        deposits(self)
            && deposits(other)
            && ours.low.x < theirs.high.x
            && theirs.low.x < ours.high.x
    }

    /// The front's offset on each of `dates`. No date of its track lies between them.
    fn offsets(&self, dates: [f64; 2], slack: f64) -> [DVec2; 2] {
        if dates[0] == dates[1] {
            return [self.track[0].1, self.track[self.track.len() - 1].1];
        }
        let next = self
            .track
            .partition_point(|knot| knot.0 < 0.5 * (dates[0] + dates[1]))
            .clamp(1, self.track.len() - 1);
        let ((start, from), (end, to)) = (self.track[next - 1], self.track[next]);
        dates.map(|date| match date {
            _ if date >= end - slack => to,
            _ if date <= start + slack => from,
            _ => from.lerp(to, (date - start) / (end - start)),
        })
    }

    pub fn operator(
        &mut self,
        working_map: &mut WorkingMap,
        dates: [f64; 2],
        slack: f64,
    ) -> Option<LayerOperator> {
        let shifts = self.offsets(dates, slack).map(|offset| offset / working_map.scale);
        let effect = match &mut self.kind {
            FrontKind::Always(effect) => *effect,
            FrontKind::Sea { layer, .. } if shifts[1].y < shifts[0].y => {
                *layer = None;
                Effect::Replace(AIR)
            }
            FrontKind::Sea { name, rock, rises, layer } => {
                Effect::Deposit(*layer.get_or_insert_with(|| {
                    *rises += 1;
                    working_map.add_layer(&format!("{name}-{rises}"), rock.clone(), self.feature)
                }))
            }
        };
        // The polygon closes beyond the frame: below it for a deposit, and above it for erosion.
        let mut corners = Vec::from_iter(self.surface.iter().map(|at| at / working_map.scale));
        // A step at either end would lie along the polygon's own side.
        while matches!(corners[..], [a, b, _, ..] if (b.x - a.x).abs() <= NEAR) {
            corners.remove(0);
        }
        while matches!(corners[..], [.., _, a, b] if (b.x - a.x).abs() <= NEAR) {
            corners.pop();
        }
        let (first, last, bounds) =
            (corners[0], corners[corners.len() - 1], Bounds::of(corners.iter().copied()));
        let is_deposit = matches!(effect, Effect::Deposit(_));
        let far = if is_deposit {
            bounds.low.y.min(-shifts[0].y.max(shifts[1].y)) - 1.0
        } else {
            bounds.high.y.max(-shifts[0].y.min(shifts[1].y)) + 2.0
        };
        corners.extend([last.with_y(far), first.with_y(far)]);
        let mut partition = Partition::polygon(&corners);
        partition.sides.iter_mut().filter(|_| is_deposit).for_each(|side| side.parts.reverse());
        Some(LayerOperator {
            effect,
            masks: vec![Mask { partition, shifts, feature: self.feature }],
        })
    }
}

impl HistoryBuilder<'_> {
    /// The front of a phenomenon that starts now, unless it has nothing to do.
    pub(super) fn front(&mut self, number: usize) -> Result<Option<SweepFront>, String> {
        let (phenomenon, feature) = (&self.scenario.phenomena[number], WorkingMap::feature(number));
        let ([start, end], name, rock) =
            (phenomenon.dates, &phenomenon.name, phenomenon.rock.clone());
        let steady = |surface, [from, to]: [f64; 2], effect| SweepFront {
            surface,
            track: vec![(start, from * DVec2::Y), (end, to * DVec2::Y)],
            feature,
            kind: FrontKind::Always(effect),
        };
        let path = match &phenomenon.action {
            Action::Profile(points) => {
                return Ok(Some(steady(
                    points.clone(),
                    [0.0; 2],
                    Effect::Deposit(self.working_map.add_layer(name, rock, feature)),
                )));
            }
            Action::Sediment { level, zone } => {
                let span = self.span(zone)?;
                let lowest = self.working_map.lowest_air(span);
                let surface = span.map(|x| x * DVec2::X).into();
                return Ok((lowest < *level - NEAR * self.working_map.scale.y).then(|| {
                    steady(
                        surface,
                        [lowest, *level],
                        Effect::Deposit(self.working_map.add_layer(name, rock, feature)),
                    )
                }));
            }
            Action::Sea { surface, track } => {
                let kind = FrontKind::Sea { name: name.clone(), rock, rises: 0, layer: None };
                return Ok(Some(SweepFront {
                    surface: surface.clone(),
                    track: track.clone(),
                    feature,
                    kind,
                }));
            }
            Action::Trough { zone, depth, samples } => {
                self.trough(self.span(zone)?, *depth, *samples)
            }
            Action::Erode(path) => path.clone(),
            _ => return Ok(None),
        };
        let path = self.working_map.resisted(path);
        let lift = self.working_map.rock_above(&path);
        Ok((lift > NEAR * self.working_map.scale.y)
            .then(|| steady(path, [lift, 0.0], Effect::Replace(AIR))))
    }

    /// The first date between `dates` at which one level passes another.
    pub(super) fn overtaking(&self, dates: [f64; 2]) -> Option<f64> {
        let fronts = Vec::from_iter(self.processes.iter().filter_map(|process| {
            if let Process::SweepFront(front) = &process.1 { Some(front) } else { None }
        }));
        let pairs = fronts
            .iter()
            .enumerate()
            .flat_map(|(index, ours)| fronts[..index].iter().map(move |theirs| [*ours, *theirs]));
        let passes = pairs.filter(|[ours, theirs]| ours.competes_with(theirs)).map(|pair| {
            let [[a, next_a], [b, next_b]] = pair.map(|front| front.offsets(dates, self.slack));
            (a.y - b.y) / (a.y - b.y - next_a.y + next_b.y)
        });
        let first =
            passes.filter(|share| (1e-7..1.0 - 1e-7).contains(share)).min_by(f64::total_cmp)?;
        Some(dates[0] + first * (dates[1] - dates[0]))
    }

    fn span(&self, zone: &Zone) -> Result<[f64; 2], String> {
        let names = match zone {
            Zone::Span(span) => return Ok(*span),
            Zone::Edges(names) => names,
        };
        let (record, mut points) = (&self.working_map.editor.record, Vec::new());
        for text in names {
            let name = record.names.find(text);
            let own = self.working_map.sides().filter(|(start, _)| {
                record.names.lineage(record.edges[start.edge()].name).any(|own| Some(own) == name)
            });
            let known = points.len();
            points.extend(own.flat_map(|(_, edge)| edge.ends));
            if points.len() == known {
                return Err(format!(
                    "names the edge `{text}`, but there is none of that name or descent when it starts"
                ));
            }
        }
        let Bounds { low, high } = Bounds::of(points);
        (low.x < high.x)
            .then(|| [low.x, high.x].map(|x| x * self.working_map.scale.x))
            .ok_or_else(|| "names edges that span no width".to_owned())
    }

    /// A parabola that hangs `depth` below the chord between the ground at each end of `span`.
    fn trough(&self, span: [f64; 2], depth: f64, samples: u32) -> Vec<DVec2> {
        let [from, to] = span
            .map(|x| x.clamp(0.0, self.scenario.size.x))
            .map(|x| DVec2::new(x, self.working_map.summit(x)));
        let shares = (0..=samples).map(|sample| f64::from(sample) / f64::from(samples));
        shares
            .map(|share| from.lerp(to, share) - 4.0 * depth * share * (1.0 - share) * DVec2::Y)
            .collect()
    }
}

impl WorkingMap {
    /// The edges whose layer passes `test` on one side only, in true lengths, from left to right
    /// and clipped to `span`. Vertical edges are left out.
    fn outline(
        &self,
        test: fn(Layer) -> bool,
        [left, right]: [f64; 2],
    ) -> impl Iterator<Item = [DVec2; 2]> {
        let own =
            self.sides().filter(move |(_, edge)| test(edge.layers[0]) != test(edge.layers[1]));
        own.filter_map(move |(_, edge)| {
            let [a, b] = edge.ends.map(|end| end * self.scale);
            let ends @ [a, b] = if a.x <= b.x { [a, b] } else { [b, a] };
            let (from, to, near) = (a.x.max(left), b.x.min(right), NEAR * self.scale.x);
            let cut =
                |end: DVec2, x: f64| if x == end.x { end } else { DVec2::new(x, level(ends, x)) };
            (to - from > near).then(|| [cut(a, from), cut(b, to)])
        })
    }

    fn lowest_air(&self, span: [f64; 2]) -> f64 {
        self.outline(|layer| layer == AIR, span)
            .flatten()
            .map(|end| end.y)
            .fold(f64::INFINITY, f64::min)
    }

    /// The height of the highest rock at `x`, or 0.
    fn summit(&self, x: f64) -> f64 {
        let over = self
            .outline(|layer| layer > AIR, [0.0, f64::INFINITY])
            .filter(|[a, b]| (a.x..=b.x).contains(&x));
        over.map(|ends| level(ends, x)).fold(0.0, f64::max)
    }

    /// How far the rock rises above `path`, at most.
    fn rock_above(&self, path: &[DVec2]) -> f64 {
        let outline =
            Vec::from_iter(self.outline(|layer| layer > AIR, [path[0].x, path[path.len() - 1].x]));
        let rises = outline.iter().flat_map(|&[a, b]| {
            let first = path.partition_point(|at| at.x <= a.x).saturating_sub(1);
            let under = segments(&path[first..])
                .take_while(move |[p, _]| p.x < b.x)
                .filter(|[p, q]| p.x < q.x);
            under.flat_map(move |[p, q]| {
                [p.x.max(a.x), q.x.min(b.x)].map(|x| level([a, b], x) - level([p, q], x))
            })
        });
        rises.fold(0.0, f64::max)
    }
}
