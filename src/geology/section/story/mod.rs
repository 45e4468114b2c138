//! Plays a scenario, epoch by epoch, and writes its history into the map.
//!
//! An epoch ends wherever a phenomenon starts, ends or changes course.

mod detours;
mod erodibility;
mod faces;
mod faults;
mod fronts;
mod ground;
mod rewrite;
mod staging;

use glam::DVec2;

use self::faults::Fault;
use self::fronts::Front;
use self::ground::Ground;
use super::Stratum;
use super::curve::height;
use super::kinetic::{Flow, Stage};
use super::map::Record;
use super::scenario::{Action, Remark, Scenario};
use crate::events::EventQueue;

/// Slides that overlap in time take turns, each this often in its course.
const TURNS: f64 = 4.0;

/// What a phenomenon does while it lasts.
enum Work {
    Front(Front),
    /// It is in `Story::faults`.
    Fault,
    Dyke(super::kinetic::Tool),
    /// With the number of its fault, and the share of its slip that is left.
    Slide(usize, f64),
    Warp,
}

struct Story<'a> {
    scenario: &'a Scenario,
    ground: Ground,
    /// The phenomena in progress, by number.
    works: Vec<(usize, Work)>,
    /// By the number of their phenomenon.
    faults: Vec<Option<Fault>>,
    /// When a phenomenon starts, with its number; or changes course, with none.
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
    let mut story = Story {
        scenario,
        ground: Ground::new(scenario, first)?,
        works: Vec::new(),
        faults: scenario.phenomena.iter().map(|_| None).collect(),
        agenda: EventQueue::new(),
        slack: 1e-12 * (last - first),
        warnings: Vec::new(),
    };
    for (number, phenomenon) in scenario.phenomena.iter().enumerate() {
        story.agenda.push(phenomenon.dates[0].max(first), [number as u32], Some(number));
    }
    while let Some(now) = story.agenda.next_time() {
        story.works.retain(|work| scenario.phenomena[work.0].dates[1] > now + story.slack);
        while let Some((_, event)) = story.agenda.pop_until(now + story.slack) {
            event.map_or(Ok(()), |number| story.start(number, now))?;
        }
        if let Some(next) = story.agenda.next_time().filter(|_| !story.works.is_empty()) {
            let next = story.overtaking([now, next]).unwrap_or(next);
            story.agenda.push(next, [story.works[0].0 as u32], None);
            story.play_epoch([now, next], 0)?;
        }
    }
    story.warn_of_idlers();
    let (record, strata) = story.ground.finish();
    Ok((record, strata, story.warnings))
}

impl Story<'_> {
    fn start(&mut self, number: usize, now: f64) -> Result<(), Remark> {
        let phenomenon = &self.scenario.phenomena[number];
        let work = match &phenomenon.action {
            Action::Fault { path, stops } => {
                self.faults[number] = Some(self.fault(number, path, *stops));
                Some(Work::Fault)
            }
            Action::Dyke { path, width } => Some(Work::Dyke(self.dyke(number, path, *width))),
            Action::Slide { fault, .. } => {
                self.slide(number, fault)?.map(|fault| Work::Slide(fault, 1.0))
            }
            Action::Warp(_) => Some(Work::Warp),
            _ => self.front(number).map_err(|cause| (number, cause))?.map(Work::Front),
        };
        let Some(work) = work else { return Ok(()) };
        let turns = match &work {
            Work::Front(front) => front.dates().collect(),
            Work::Fault => self.faults[number].iter().flat_map(Fault::dates).collect(),
            _ => Vec::new(),
        };
        self.works.push((number, work));
        if phenomenon.dates[1] <= now + self.slack {
            self.play_epoch([now; 2], self.works.len() - 1)?;
            self.works.pop();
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

    /// Plays the works from `first` on. If the `dates` are one, they do all of their work at once.
    fn play_epoch(&mut self, dates: [f64; 2], first: usize) -> Result<(), Remark> {
        let numbers = |keep: fn(&Work) -> bool| {
            Vec::from_iter(
                self.works[first..].iter().filter(|work| keep(&work.1)).map(|work| work.0),
            )
        };
        let (warps, mut slides) = (
            numbers(|work| matches!(work, Work::Warp)),
            numbers(|work| matches!(work, Work::Slide(..))),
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
            let mut stage = self.stage(first, dates, flow, mover.first().copied());
            let played = self.ground.play(&mut stage, dates);
            played.map_err(|cause| (self.works[self.works.len() - 1].0, cause))?;
            if let Stage { flow: Some((flow, fault)), .. } = stage {
                self.carry_faults(&flow, fault);
            }
        }
        Ok(())
    }

    /// What one slide, or some warps, do between `dates`.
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
        Ok((most > 0.0).then(|| (Flow::new(&spine, &shifts, reach, self.ground.scale), None)))
    }

    /// Of the phenomenon that has just started, and others that nothing ranks it against.
    fn warn_of_rivals(&mut self) {
        let Some(((number, work), others)) = self.works.split_last() else { return };
        for (other, rival) in others {
            let outcome = match (work, rival) {
                (Work::Slide(..), Work::Slide(..)) => "they take turns",
                (Work::Front(ours), Work::Front(theirs)) if ours.competes_with(theirs) => {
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
                _ if self.ground.has_acted(number) => continue,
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
