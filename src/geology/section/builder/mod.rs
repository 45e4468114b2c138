//! Plays a scenario, epoch by epoch, and writes its history into the map.
//!
//! An epoch ends wherever a phenomenon starts, ends or changes course.

mod detours;
mod epoch_setup;
mod erodibility;
mod faces;
mod faults;
mod fronts;
mod rewrite;
mod working_map;

use glam::DVec2;

use self::faults::Fault;
use self::fronts::SweepFront;
use self::working_map::WorkingMap;
use super::Stratum;
use super::curve::height;
use super::kinetic::{Epoch, Flow};
use super::map::Record;
use super::scenario::{Action, Remark, Scenario};
use crate::events::EventQueue;

/// Slides that overlap in time take turns. Each takes this many turns over its duration.
const TURNS: f64 = 4.0;

/// The state of a phenomenon that is in progress.
enum Process {
    SweepFront(SweepFront),
    /// A growing fault, whose state is in `HistoryBuilder::faults`.
    Fault,
    Dyke(super::kinetic::LayerOperator),
    /// The index of the slide's fault, and the fraction of its slip that remains.
    Slide(usize, f64),
    Warp,
}

struct HistoryBuilder<'a> {
    scenario: &'a Scenario,
    working_map: WorkingMap,
    /// The phenomena in progress, by number.
    processes: Vec<(usize, Process)>,
    /// The faults, indexed by their phenomenon.
    faults: Vec<Option<Fault>>,
    /// The coming events: the index of a phenomenon that starts, or `None` for a change of course.
    agenda: EventQueue<Option<usize>, 1>,
    /// Dates this near each other are the same.
    slack: f64,
    warnings: Vec<Remark>,
}

pub fn play(scenario: &Scenario) -> Result<(Record, Vec<Stratum>, Vec<Remark>), Remark> {
    let dates = || {
        scenario
            .phenomena
            .iter()
            .flat_map(|phenomenon| phenomenon.dates)
            .filter(|date| date.is_finite())
    };
    let (first, last) = (dates().fold(0.0, f64::min), dates().fold(0.0, f64::max));
    let mut builder = HistoryBuilder {
        scenario,
        working_map: WorkingMap::new(scenario, first)?,
        processes: Vec::new(),
        faults: scenario.phenomena.iter().map(|_| None).collect(),
        agenda: EventQueue::new(),
        slack: 1e-12 * (last - first),
        warnings: Vec::new(),
    };
    for (number, phenomenon) in scenario.phenomena.iter().enumerate() {
        builder.agenda.push(phenomenon.dates[0].max(first), [number as u32], Some(number));
    }
    while let Some(now) = builder.agenda.next_time() {
        builder
            .processes
            .retain(|process| scenario.phenomena[process.0].dates[1] > now + builder.slack);
        while let Some((_, event)) = builder.agenda.pop_until(now + builder.slack) {
            event.map_or(Ok(()), |number| builder.start(number, now))?;
        }
        if let Some(next) = builder.agenda.next_time().filter(|_| !builder.processes.is_empty()) {
            let next = builder.overtaking([now, next]).unwrap_or(next);
            builder.agenda.push(next, [builder.processes[0].0 as u32], None);
            builder.play_epoch([now, next], 0)?;
        }
    }
    builder.warn_of_idlers();
    let (record, strata) = builder.working_map.finish();
    Ok((record, strata, builder.warnings))
}

impl HistoryBuilder<'_> {
    fn start(&mut self, number: usize, now: f64) -> Result<(), Remark> {
        let phenomenon = &self.scenario.phenomena[number];
        let process = match &phenomenon.action {
            Action::Fault { path, stops } => {
                self.faults[number] = Some(self.fault(number, path, *stops));
                Some(Process::Fault)
            }
            Action::Dyke { path, width } => Some(Process::Dyke(self.dyke(number, path, *width))),
            Action::Slide { fault, .. } => {
                self.slide(number, fault)?.map(|fault| Process::Slide(fault, 1.0))
            }
            Action::Warp(_) => Some(Process::Warp),
            _ => self.front(number).map_err(|cause| (number, cause))?.map(Process::SweepFront),
        };
        let Some(process) = process else { return Ok(()) };
        let turns = match &process {
            Process::SweepFront(front) => front.dates().collect(),
            Process::Fault => self.faults[number].iter().flat_map(Fault::dates).collect(),
            _ => Vec::new(),
        };
        self.processes.push((number, process));
        if phenomenon.dates[1] <= now + self.slack {
            self.play_epoch([now; 2], self.processes.len() - 1)?;
            self.processes.pop();
            return Ok(());
        }
        for date in
            turns.into_iter().chain([phenomenon.dates[1]]).filter(|&date| date > now + self.slack)
        {
            self.agenda.push(date, [number as u32], None);
        }
        self.warn_of_rivals();
        Ok(())
    }

    /// How far a phenomenon has come on each of `dates`, from 0 to 1.
    fn progress(&self, number: usize, dates: [f64; 2]) -> [f64; 2] {
        let [start, end] = self.scenario.phenomena[number].dates;
        if dates[0] == dates[1] {
            return [0.0, 1.0];
        }
        dates.map(|date| match date {
            _ if date >= end - self.slack => 1.0,
            _ if date <= start + self.slack => 0.0,
            _ => (date - start) / (end - start),
        })
    }

    /// Plays the processes from `first` on. If both `dates` are equal, the processes complete at
    /// once.
    fn play_epoch(&mut self, dates: [f64; 2], first: usize) -> Result<(), Remark> {
        let numbers = |keep: fn(&Process) -> bool| {
            Vec::from_iter(
                self.processes[first..]
                    .iter()
                    .filter(|process| keep(&process.1))
                    .map(|process| process.0),
            )
        };
        let (warps, mut slides) = (
            numbers(|process| matches!(process, Process::Warp)),
            numbers(|process| matches!(process, Process::Slide(..))),
        );
        // Faults that cross would break each other at every turn. So the slide that is due first
        // goes alone, and the others catch up after it.
        let do_cross = self.do_slides_cross(first);
        if do_cross {
            let end = |number: usize| self.scenario.phenomena[number].dates[1];
            slides.sort_by(|&a, &b| end(a).total_cmp(&end(b)));
            slides.truncate(
                slides.iter().filter(|&&slide| end(slide) <= dates[1] + self.slack).count().max(1),
            );
        }
        // All warps add up to one motion. Slides do not.
        let mut movers = Vec::from_iter(slides.into_iter().map(|slide| vec![slide]));
        movers.extend((!warps.is_empty() || movers.is_empty()).then_some(warps));
        let shares = movers
            .iter()
            .flatten()
            .map(|&number| self.progress(number, dates))
            .map(|[from, to]| to - from);
        let rounds = if movers.len() > 1 && !do_cross {
            (TURNS * shares.fold(0.0, f64::max) - 1e-9).ceil().max(1.0) as usize
        } else {
            1
        };
        let date = |turn: usize| {
            let share = turn as f64 / (rounds * movers.len()) as f64;
            if share == 1.0 { dates[1] } else { dates[0] + share * (dates[1] - dates[0]) }
        };
        for (turn, mover) in movers.iter().cycle().take(rounds * movers.len()).enumerate() {
            let round = turn - turn % movers.len();
            let flow = self.flow(mover, [date(round), date(round + movers.len())])?;
            let dates = [date(turn), date(turn + 1)];
            let mut epoch = self.epoch(first, dates, flow, mover.first().copied());
            let played = self.working_map.play(&mut epoch, dates);
            played.map_err(|cause| (self.processes[self.processes.len() - 1].0, cause))?;
            if let Epoch { flow: Some((flow, fault)), .. } = epoch {
                self.carry_faults(&flow, fault);
            }
        }
        Ok(())
    }

    /// The flow of one slide, or of some warps, between `dates`.
    fn flow(
        &mut self,
        movers: &[usize],
        dates: [f64; 2],
    ) -> Result<Option<(Flow, Option<u32>)>, Remark> {
        let (size, mut warps) = (self.scenario.size, Vec::new());
        for &number in movers {
            let [from, to] = self.progress(number, dates);
            match &self.scenario.phenomena[number].action {
                Action::Warp(lifts) => warps.push((lifts, to - from)),
                Action::Slide { slips, .. } => {
                    return self.slip(number, slips, (to - from) / (1.0 - from)).map(Some);
                }
                _ => {}
            }
        }
        // A warp flows down vertical lines, which are parallel to one just left of the frame.
        let places = warps
            .iter()
            .flat_map(|warp| warp.0)
            .map(|lift| lift.x)
            .filter(|x| (0.0..size.x).contains(x));
        let mut places = Vec::from_iter(places.chain([0.0, size.x]));
        places.sort_by(f64::total_cmp);
        places.dedup_by(|later, first| *later - *first <= 1e-9 * size.x);
        let lift =
            |x: f64| warps.iter().map(|(lifts, share)| share * height(lifts, x)).sum::<f64>();
        let shifts = Vec::from_iter(places.into_iter().map(|x| DVec2::new(x + size.x, -lift(x))));
        let most = shifts.iter().map(|shift| shift.y.abs()).fold(0.0, f64::max);
        let (spine, reach) = (
            [-size.x * DVec2::X, DVec2::new(-size.x, -size.y)],
            3.0 * size.max_element() + 2.0 * most,
        );
        Ok((most > 0.0).then(|| (Flow::new(&spine, &shifts, reach, self.working_map.scale), None)))
    }

    /// Warns if the phenomenon that has just started competes with another, and nothing decides
    /// their order.
    fn warn_of_rivals(&mut self) {
        let Some(((number, process), others)) = self.processes.split_last() else { return };
        for (other, rival) in others {
            let outcome = match (process, rival) {
                (Process::Slide(..), Process::Slide(..)) => "they take turns",
                (Process::SweepFront(ours), Process::SweepFront(theirs))
                    if ours.competes_with(theirs) =>
                {
                    "the higher level deposits"
                }
                _ => continue,
            };
            let name = &self.scenario.phenomena[*other].name;
            self.warnings.push((
                *number,
                format!(
                    "acts at the same time as `{name}`, so their priority is ambiguous; {outcome}"
                ),
            ));
        }
    }

    fn warn_of_idlers(&mut self) {
        for (number, phenomenon) in self.scenario.phenomena.iter().enumerate() {
            let reason = match &phenomenon.action {
                Action::Slide { slips: moves, .. } | Action::Warp(moves)
                    if moves.iter().all(|at| at.y == 0.0) =>
                {
                    "it moves nothing"
                }
                Action::Slide { .. } | Action::Warp(_) => continue,
                _ if self.working_map.has_acted(number) => continue,
                Action::Profile(_) | Action::Sediment { .. } => "there is no air below it",
                Action::Erode(_) | Action::Trough { .. } => {
                    "there is no rock above it that can be eroded"
                }
                Action::Sea { .. } => "it finds no air to fill and no rock to erode",
                Action::Fault { .. } | Action::Dyke { .. } => "its path cuts no rock",
            };
            self.warnings.push((number, format!("has no effect: {reason}")));
        }
        self.warnings.sort_by_key(|warning| warning.0);
    }
}
