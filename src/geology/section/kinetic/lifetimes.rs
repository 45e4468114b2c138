//! Predicts the collisions of each point that may be a vertex, and finds its star between them.

use glam::DVec2;

use super::carrier::{Carriers, Owner};
use super::path::roots;
use super::star::{Ray, Spoke, Star};
use super::{Bounds, Epoch, INSTANT, NEAR, Path};

/// A vertex, from one of its collisions to the next.
#[derive(Debug, Clone)]
pub struct VertexLifetime {
    pub path: Path,
    pub times: [f64; 2],
    pub rays: Vec<Ray>,
}

/// The origin of a point: an end of a carrier, or a crossing of two. Of coincident points, the
/// first represents the rest.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    End(usize, usize),
    Crossing(usize, usize),
}

/// A carrier whose line a point stays on, and whether it stays at each end.
type Rail = (usize, [bool; 2]);

struct LifetimeSearch<'a> {
    epoch: &'a Epoch,
    carriers: &'a Carriers,
    /// The frame, beyond which nothing is a vertex.
    frame: Bounds,
    lifetimes: Vec<VertexLifetime>,
    near: Vec<usize>,
    rails: Vec<Rail>,
    times: Vec<f64>,
    spokes: Vec<Spoke>,
}

/// The lifetime of every vertex of an epoch within `frame`, and the axis of each line.
pub fn lifetimes(epoch: &Epoch, frame: DVec2) -> (Vec<VertexLifetime>, Vec<DVec2>) {
    let carriers = &epoch.carriers();
    let frame = Bounds::of([DVec2::ZERO, frame]).grown(NEAR);
    let (lifetimes, near, rails, times, spokes) = Default::default();
    let (mut search, mut others) = (
        LifetimeSearch { epoch, carriers, frame, lifetimes, near, rails, times, spokes },
        Vec::new(),
    );
    for (index, own) in carriers.all.iter().enumerate().filter(|(_, own)| own.inert.is_none()) {
        for (side, &end) in own.ends.iter().enumerate() {
            search.follow(
                Origin::End(index, side),
                Path::straight(end),
                [0.0, 1.0],
                Bounds::of(end),
            );
        }
        if !matches!(own.owner, Owner::Rock(_)) {
            carriers.buckets.query(&carriers.buckets.bounds(index).common(frame), &mut others);
            for &other in
                others.iter().filter(|&&other| other < index && own.may_cross(&carriers.all[other]))
            {
                search.follow_crossing(other, index);
            }
        }
    }
    (search.lifetimes, (0..carriers.all.len()).map(|index| carriers.line(index).axis).collect())
}

impl LifetimeSearch<'_> {
    fn follow_crossing(&mut self, first: usize, second: usize) {
        let carriers = self.carriers;
        let (lines, ends) = (
            [first, second].map(|own| carriers.line(own)),
            [first, second].map(|own| &carriers.all[own].ends),
        );
        // Each end of one against the line of the other. One that stays on it is the crossing.
        let tests = [
            (ends[0][0], lines[1]),
            (ends[0][1], lines[1]),
            (ends[1][0], lines[0]),
            (ends[1][1], lines[0]),
        ];
        if carriers.leaders[first] == carriers.leaders[second]
            || tests.iter().any(|&(end, line)| line.carries(end))
        {
            return;
        }
        let mut times = Vec::new();
        tests.iter().for_each(|&(end, line)| {
            roots(Path::straight(end).over(line), [0.0, 1.0], &mut |time| times.push(time))
        });
        tidy(&mut times, [0.0, 1.0]);
        for span in times.windows(2).map(|span| [span[0], span[1]]) {
            let middle = 0.5 * (span[0] + span[1]);
            let [a, b, c, d] = tests
                .map(|([start, end], line)| line.height(start.lerp(end, middle), middle) > 0.0);
            if a != b && c != d {
                let path = Path::crossing(lines[0], lines[1], ends[usize::from(lines[1].turns())]);
                let bounds = if path.0[1].z == 0.0 {
                    Bounds::of(span.map(|time| path.at(time)))
                } else {
                    carriers.buckets.bounds(first).common(carriers.buckets.bounds(second))
                };
                self.follow(Origin::Crossing(first, second), path, span, bounds);
            }
        }
    }

    /// Adds the lifetimes of the point that follows `path` during `span`, while it is within
    /// `bounds`.
    fn follow(&mut self, origin: Origin, path: Path, span: [f64; 2], bounds: Bounds) {
        if !bounds.meets(&self.frame) {
            return;
        }
        self.carriers.buckets.query(&bounds.grown(NEAR), &mut self.near);
        self.find_rails(origin, &path, span);
        if matches!(origin, Origin::End(..)) && self.first_end(&self.rails) != Some(origin) {
            return;
        }
        self.predict(&path, span);
        // A lifetime ends even if the star stays the same, as the point may have passed a vertex on
        // its line.
        for index in 1..self.times.len() {
            let times = [self.times[index - 1], self.times[index]];
            let rays = self.star(origin, &path, 0.5 * (times[0] + times[1]));
            self.lifetimes.extend((!rays.is_empty()).then_some(VertexLifetime {
                path,
                times,
                rays,
            }));
        }
    }

    /// Moves from `near` to `rails` the carriers whose lines the point stays on.
    fn find_rails(&mut self, origin: Origin, path: &Path, [from, to]: [f64; 2]) {
        let samples = [0.5, 0.0, 1.0, 0.2]
            .map(|share| from + share * (to - from))
            .map(|time| (time, path.at(time)));
        let samples = &samples[..if self.epoch.is_frozen { 1 } else { 4 }];
        let (carriers, rails) = (self.carriers, &mut self.rails);
        let (Origin::End(own, _) | Origin::Crossing(own, _)) = origin;
        let partner = if let Origin::Crossing(_, partner) = origin { partner } else { own };
        let is_anchor = own == partner && matches!(carriers.all[own].owner, Owner::Rock(_));
        rails.clear();
        self.near.retain(|&other| {
            let (carrier, line) = (&carriers.all[other], carriers.line(other));
            let is_at = |[start, end]: [DVec2; 2]| {
                samples
                    .iter()
                    .all(|&(time, at)| at.distance_squared(start.lerp(end, time)) <= NEAR * NEAR)
            };
            let at_ends = carrier.ends.map(is_at);
            let is_rail = at_ends.contains(&true)
                || [own, partner]
                    .iter()
                    .any(|&own| carriers.leaders[own] == carriers.leaders[other])
                || samples.iter().all(|&(time, at)| line.height(at, time).abs() <= NEAR);
            let matters = carrier.inert.is_none() || is_anchor && at_ends.contains(&true);
            rails.extend((is_rail && matters).then_some((other, at_ends)));
            !is_rail && matters
        });
    }

    /// Sets `times` to the ends of `span`, and the collisions between.
    fn predict(&mut self, path: &Path, span: [f64; 2]) {
        let (carriers, times) = (self.carriers, &mut self.times);
        times.clear();
        for &other in if self.epoch.is_frozen { &[] } else { &self.near[..] } {
            let (line, ends) = (carriers.line(other), carriers.all[other].ends);
            roots(path.over(line), span, &mut |time| {
                let [a, b] =
                    ends.map(|[start, end]| line.axis.dot(start.lerp(end, time) - path.at(time)));
                times.extend((a.min(b) <= 1e-7 && a.max(b) >= -1e-7).then_some(time));
            });
        }
        for &(other, at_ends) in &self.rails {
            for side in (0..2).filter(|&side| !at_ends[side]) {
                let past = path.past(carriers.all[other].ends[side], carriers.line(other).axis);
                roots(past, span, &mut |time| times.push(time));
            }
        }
        tidy(times, span);
    }

    fn first_end(&self, rails: &[Rail]) -> Option<Origin> {
        let mut own = rails.iter().filter(|rail| self.carriers.all[rail.0].inert.is_none());
        own.find_map(|&(carrier, at_ends)| {
            Some(Origin::End(carrier, at_ends.iter().position(|&is_at| is_at)?))
        })
    }

    /// The edges at the point at `time`, unless a coincident point represents it then.
    fn star(&mut self, origin: Origin, path: &Path, time: f64) -> Vec<Ray> {
        let (carriers, point) = (self.carriers, path.at(time));
        if !Bounds::of([point]).meets(&self.frame) {
            return Vec::new();
        }
        self.spokes.clear();
        for &(carrier, at_ends) in &self.rails {
            let axis =
                carriers.line(carrier).axis * if carriers.is_forward(carrier) { 1.0 } else { -1.0 };
            let [start, end] = carriers.all[carrier]
                .ends
                .map(|[start, end]| axis.dot(start.lerp(end, time) - point));
            if at_ends.contains(&true) || start < 0.0 && end > 0.0 {
                let ways =
                    [(true, at_ends[1]), (false, at_ends[0])].into_iter().filter(|way| !way.1);
                self.spokes.extend(ways.map(|way| Spoke::new(carriers, carrier, way.0, time)));
            }
        }
        if self.spokes.is_empty()
            || matches!(origin, Origin::Crossing(..)) && self.first_crossing() != Some(origin)
        {
            return Vec::new();
        }
        Star { epoch: self.epoch, carriers, point, time, spokes: &mut self.spokes }.rays()
    }

    fn first_crossing(&self) -> Option<Origin> {
        let Carriers { all, leaders, .. } = self.carriers;
        let here = || self.spokes.iter().map(Spoke::carrier);
        let crosses =
            |a: usize, b: usize| a < b && leaders[a] != leaders[b] && all[a].may_cross(&all[b]);
        let crossing =
            || here().find_map(|a| Some(Origin::Crossing(a, here().find(|&b| crosses(a, b))?)));
        self.first_end(&self.rails).or_else(crossing)
    }
}

/// Sorts `times`, takes those that are simultaneous as one, and adds the ends of their `span`.
fn tidy(times: &mut Vec<f64>, [from, to]: [f64; 2]) {
    times.retain(|&time| time > from + INSTANT && time < to - INSTANT);
    times.sort_by(f64::total_cmp);
    times.dedup_by(|later, first| *later - *first <= INSTANT);
    times.insert(0, from);
    times.push(to);
}
