//! Faults and dykes: where they run, how they grow, and how rock slides on a fault.

use glam::DVec2;

use super::working_map::WorkingMap;
use super::{HistoryBuilder, Process};
use crate::geology::section::curve::{crossing, length, never_turns_back, segments, straightened};
use crate::geology::section::kinetic::*;
use crate::geology::section::map::EdgeKind;
use crate::geology::section::scenario::{Action, Remark};

pub struct Fault {
    /// The path as far as the fault grows, in true lengths.
    path: Vec<DVec2>,
    /// The length that it would have grown by its last date.
    length: f64,
    dates: [f64; 2],
    /// The path as the rock has since moved it. If a slide broke the fault, this is the longest
    /// part.
    trace: Vec<DVec2>,
    is_broken: bool,
}

impl Fault {
    /// Each segment, with how far the fault has come at its ends, from 0 to 1.
    fn legs(&self) -> impl Iterator<Item = ([DVec2; 2], [f64; 2])> {
        segments(&self.path).scan(0.0, |grown, ends| {
            let from = std::mem::replace(grown, *grown + ends[0].distance(ends[1]) / self.length);
            Some((ends, [from, *grown]))
        })
    }

    /// The dates on which the fault's tip reaches a corner.
    pub fn dates(&self) -> impl Iterator<Item = f64> {
        let shares = self.legs().map(|leg| leg.1[1]).filter(|&share| share < 1.0 - 1e-12);
        shares.map(|share| self.dates[0] + share * (self.dates[1] - self.dates[0]))
    }

    /// The segments that the fault grows while its progress goes from one value to the other.
    pub fn parts(&self, progress: [f64; 2]) -> impl Iterator<Item = [DVec2; 2]> {
        self.legs().filter_map(move |([a, b], [from, to])| {
            let at = |share: f64| match share {
                _ if share >= to - 1e-10 => b,
                _ if share <= from + 1e-10 => a,
                _ => a.lerp(b, (share - from) / (to - from)),
            };
            Some(progress.map(at)).filter(|[start, end]| start != end)
        })
    }
}

impl HistoryBuilder<'_> {
    pub(super) fn fault(&self, number: usize, path: &[DVec2], stops: bool) -> Fault {
        let (dates, path) = (self.scenario.phenomena[number].dates, path.to_vec());
        let mut fault =
            Fault { length: length(&path), dates, trace: Vec::new(), path, is_broken: false };
        if let Some((leg, point)) = stops.then(|| self.first_stop(&fault)).flatten() {
            fault.path.truncate(leg + 1);
            fault.path.push(point);
        }
        fault.trace.clone_from(&fault.path);
        fault
    }

    /// The first segment of `fault` that meets an older fault, and where. One that still grows
    /// counts where its tip has passed by then.
    fn first_stop(&self, fault: &Fault) -> Option<(usize, DVec2)> {
        let working_map = &self.working_map;
        let date = |own: &Fault, [from, to]: [f64; 2], share: f64| {
            own.dates[0] + (from + share * (to - from)) * (own.dates[1] - own.dates[0])
        };
        let old = working_map.sides().filter(|(_, edge)| {
            working_map.features[edge.family.feature as usize].kind == EdgeKind::Fault
        });
        let growing = self
            .processes
            .iter()
            .filter(|process| matches!(process.1, Process::Fault))
            .filter_map(|process| self.faults[process.0].as_ref());
        fault.legs().enumerate().find_map(|(index, (ends, progress))| {
            let met = old.clone().filter_map(|(_, edge)| {
                crossing(ends, edge.ends.map(|end| end * working_map.scale))
            });
            let overtaken = growing
                .clone()
                .flat_map(|other| other.legs().map(move |leg| (other, leg)))
                .filter_map(|(other, (theirs, grown))| {
                    crossing(ends, theirs).filter(|shares| {
                        date(other, grown, shares[1]) <= date(fault, progress, shares[0])
                            && working_map.is_rock(ends[0].lerp(ends[1], shares[0]))
                    })
                });
            let share = met
                .chain(overtaken)
                .map(|shares| shares[0])
                .filter(|&share| share > 1e-9)
                .min_by(f64::total_cmp)?;
            Some((index, ends[0].lerp(ends[1], share.min(1.0))))
        })
    }

    /// A strip along `path`, behind a front that advances along its chord.
    pub(super) fn dyke(&mut self, number: usize, path: &[DVec2], width: f64) -> LayerOperator {
        let (phenomenon, feature, scale) =
            (&self.scenario.phenomena[number], WorkingMap::feature(number), self.working_map.scale);
        let (along, span) = (path[path.len() - 1] - path[0]).normalize_and_length();
        let (aside, far) = (0.5 * width * along.perp(), length(path) + width);
        let strip = path.iter().map(|at| at - aside).chain(path.iter().rev().map(|at| at + aside));
        let behind = [[-2.0, -1.0], [0.0, -1.0], [0.0, 1.0], [-2.0, 1.0]]
            .map(|corner| path[0] + far * along.rotate(corner.into()));
        let mask = |corners: Vec<DVec2>, travel: f64| {
            let partition =
                Partition::polygon(&Vec::from_iter(corners.iter().map(|at| at / scale)));
            Mask { partition, shifts: [DVec2::ZERO, travel * along / scale], feature }
        };
        let layer = self.working_map.add_layer(&phenomenon.name, phenomenon.rock.clone(), feature);
        LayerOperator {
            effect: Effect::Replace(layer),
            masks: vec![mask(strip.collect(), 0.0), mask(behind.into(), span)],
        }
    }

    /// The number of the fault that the phenomenon `number` slides on, unless it has nothing to do.
    pub(super) fn slide(&mut self, number: usize, name: &str) -> Result<Option<usize>, Remark> {
        let phenomena = &self.scenario.phenomena;
        let own = phenomena
            .iter()
            .position(|own| own.name == name && matches!(own.action, Action::Fault { .. }));
        let Some((own, fault)) = own.and_then(|own| Some((own, self.faults[own].as_ref()?))) else {
            return Err((number, format!("starts before its fault `{name}` does")));
        };
        let mut warn = |text: String| self.warnings.push((number, text));
        let is_growing = self.processes.iter().any(|process| process.0 == own);
        if !self.working_map.has_acted(own) && !is_growing {
            warn(format!("has no effect: its fault `{name}` cuts no rock"));
            return Ok(None);
        }
        let (trace, step) = (&fault.trace, 1e-6 * self.scenario.size.min_element());
        let tips = [[trace[0], trace[1]], [trace[trace.len() - 1], trace[trace.len() - 2]]];
        if fault.is_broken {
            warn(format!(
                "is on `{name}`, which another slide has broken, so its priority is ambiguous; the longest part slides, and is extended"
            ));
        } else if tips
            .iter()
            .any(|&[tip, inner]| self.working_map.is_rock(tip + step * (tip - inner).normalize()))
        {
            warn(format!(
                "is on `{name}`, which ends in rock; it is extended straight on, so that the hanging wall comes free"
            ));
        }
        Ok(Some(own))
    }

    /// Whether two of the processes from `first` on slide on faults whose extensions meet within
    /// the frame.
    pub(super) fn do_slides_cross(&self, first: usize) -> bool {
        let (size, mut sides) = (self.scenario.size, Vec::<(usize, [DVec2; 2])>::new());
        for (_, process) in &self.processes[first..] {
            let Process::Slide(own, _) = *process else { continue };
            let Some(Fault { trace, .. }) = &self.faults[own] else { continue };
            let beyond = |tip: DVec2, inner: DVec2| {
                [tip, tip + (size.length() + tip.length()) * (tip - inner).normalize()]
            };
            let tips = [
                beyond(trace[0], trace[1]),
                beyond(trace[trace.len() - 1], trace[trace.len() - 2]),
            ];
            sides.extend(segments(trace).chain(tips).map(|ends| (own, ends)));
        }
        let is_inside = |at: DVec2| at.cmpgt(DVec2::ZERO).all() && at.cmplt(size).all();
        let meet = |ours: [DVec2; 2], theirs| {
            crossing(ours, theirs).is_some_and(|shares| is_inside(ours[0].lerp(ours[1], shares[0])))
        };
        sides
            .iter()
            .any(|ours| sides.iter().any(|theirs| ours.0 < theirs.0 && meet(ours.1, theirs.1)))
    }

    /// The flow for the fraction `share` of the remaining slip of the slide `number`.
    pub(super) fn slip(
        &mut self,
        number: usize,
        slips: &[DVec2],
        share: f64,
    ) -> Result<(Flow, Option<u32>), Remark> {
        let Some((_, Process::Slide(own, left))) =
            self.processes.iter_mut().find(|process| process.0 == number)
        else {
            unreachable!("a slide moves only while it is at work")
        };
        let (own, share, size) = (*own, share * *left, self.scenario.size);
        *left -= share;
        let mut spine = self.faults[own].as_ref().map_or(Vec::new(), |fault| fault.trace.clone());
        if spine.len() < 2 || !never_turns_back(&spine) {
            return Err((
                number,
                "is on a fault that turns back on itself, which has no one hanging wall".to_owned(),
            ));
        }
        // The hanging wall is on the left of a spine that runs to the right, or straight down. A
        // level fault slides the way that it was drawn.
        let chord = spine[spine.len() - 1] - spine[0];
        let is_reversed = if chord.x == 0.0 { chord.y > 0.0 } else { chord.x < 0.0 };
        if is_reversed {
            spine.reverse();
        }
        let sign = if (chord.y > 0.0) == is_reversed { share } else { -share };
        let shifts = Vec::from_iter(slips.iter().map(|slip| DVec2::new(slip.x, sign * slip.y)));
        let most = shifts.iter().map(|shift| shift.y.abs()).fold(0.0, f64::max);
        let reach = 2.0 * (size.length() + most) + spine[0].distance(0.5 * size);
        Ok((
            Flow::new(&spine, &shifts, reach, self.working_map.scale),
            Some(WorkingMap::feature(own)),
        ))
    }

    /// Moves the trace of each fault that has a slide still to come, except `own`.
    pub(super) fn carry_faults(&mut self, flow: &Flow, own: Option<u32>) {
        let (phenomena, scale) = (&self.scenario.phenomena, self.working_map.scale);
        for (number, fault) in self
            .faults
            .iter_mut()
            .enumerate()
            .filter(|both| Some(WorkingMap::feature(both.0)) != own)
        {
            let is_wanted = || {
                phenomena.iter().any(|other| matches!(&other.action, Action::Slide { fault, .. } if *fault == phenomena[number].name))
            };
            let Some(fault) = fault.as_mut().filter(|_| is_wanted()) else { continue };
            let mut parts = Vec::from_iter(
                segments(&fault.trace).flat_map(|ends| flow.moved(ends.map(|end| end / scale))),
            );
            parts.retain(|&[from, to]| from.distance(to) > NEAR);
            let chains = chains(parts);
            let frame = Bounds::of([DVec2::ZERO, self.working_map.frame]);
            let seen = |chain: &Vec<DVec2>| {
                length(&Vec::from_iter(chain.iter().map(|at| at.clamp(frame.low, frame.high))))
            };
            fault.is_broken |= chains.iter().filter(|chain| seen(chain) > 1e-6).count() > 1;
            if let Some(longest) = chains
                .into_iter()
                .filter(|chain| length(chain) > 1e-6)
                .max_by(|a, b| seen(a).total_cmp(&seen(b)))
            {
                fault.trace =
                    straightened(longest, 0.1 * NEAR).into_iter().map(|at| at * scale).collect();
            }
        }
    }
}

/// The polylines that `parts` make, end to start.
fn chains(mut parts: Vec<[DVec2; 2]>) -> Vec<Vec<DVec2>> {
    let mut chains = Vec::new();
    while let Some(first) = parts.pop() {
        let mut chain = std::collections::VecDeque::from(first);
        let meets = |a: DVec2, b: DVec2| a.distance(b) <= 100.0 * NEAR;
        while let Some(next) = parts
            .iter()
            .position(|part| meets(part[1], chain[0]) || meets(part[0], chain[chain.len() - 1]))
        {
            let [from, to] = parts.swap_remove(next);
            if meets(to, chain[0]) {
                chain.push_front(from)
            } else {
                chain.push_back(to)
            };
        }
        chains.push(chain.into());
    }
    chains
}

impl WorkingMap {
    /// Whether there is rock at `point`, which is in true lengths.
    fn is_rock(&self, point: DVec2) -> bool {
        let sides = self.sides().map(|(_, edge)| Side { ends: edge.ends, parts: edge.layers });
        Partition { sides: sides.collect(), beyond: OUTSIDE }.part_at(point / self.scale) > AIR
    }
}
