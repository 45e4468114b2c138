//! Seeded scenarios. Half are snapped to a coarse grid, so that events coincide, vertices meet and
//! edges lie flat. `NAPPE_SECTIONS=10000` tries that many of each kind.

use nappe::geology::Section;
use nappe::glam::DVec2;
use nappe::scene::Scene;

use super::checks;
use super::clipper::Layers;
use crate::support::random::Random;

struct Dice {
    random: Random,
    is_snapped: bool,
}

impl Dice {
    fn new(seed: u64) -> Self {
        Self { random: Random(seed), is_snapped: seed.is_multiple_of(2) }
    }

    fn number(&mut self, low: f64, high: f64) -> f64 {
        let number = self.random.between(low, high);
        if self.is_snapped { (2.0 * number).round() / 2.0 } else { number }
    }

    fn pick(&mut self, count: usize) -> usize {
        self.random.between(0.0, count as f64) as usize
    }

    fn point(&mut self) -> DVec2 {
        DVec2::new(self.number(-0.5, 8.5), self.number(-0.5, 6.5))
    }

    /// From left to right, with upright steps where points share an x.
    fn graph(&mut self, [left, right]: [f64; 2], [low, high]: [f64; 2]) -> Vec<DVec2> {
        let mut places = Vec::from_iter(
            (0..self.pick(6)).map(|_| self.number(left, right)).chain([left, right]),
        );
        places.sort_by(f64::total_cmp);
        let mut points = Vec::<DVec2>::new();
        for x in places {
            if !matches!(points[..], [.., before, _] if before.x == x) {
                points.push(DVec2::new(x, self.number(low, high)));
            }
        }
        points
    }

    fn span(&mut self) -> [f64; 2] {
        if self.pick(2) == 0 { [0.0, 8.0] } else { [self.number(-0.5, 3.5), self.number(4.5, 8.5)] }
    }

    /// Two different points, from left to right or else downwards.
    fn segment(&mut self) -> [DVec2; 2] {
        match [self.point(), self.point()] {
            [a, b] if a.distance(b) < 0.4 => self.segment(),
            [a, b] if (a.x, -a.y) < (b.x, -b.y) => [a, b],
            [a, b] => [b, a],
        }
    }
}

fn listed(points: &[DVec2]) -> String {
    format!(
        "{{{}}}",
        Vec::from_iter(points.iter().map(|at| format!("{{{:?}, {:?}}}", at.x, at.y))).join(", ")
    )
}

/// A call, but for its name and dates; and what it does to the layers in the end.
type Step = (String, Effect);
type Effect = Box<dyn Fn(&mut Layers, &str)>;

/// One phenomenon, or a fault and a slide on it.
fn plain_steps(dice: &mut Dice, name: &str) -> Vec<Step> {
    let one = |call: String, effect: Effect| vec![(call, effect)];
    match dice.pick(9) {
        0..3 => {
            let ([from, to], level) = (dice.span(), dice.number(1.0, 6.2));
            let line = [from, to].map(|x| DVec2::new(x, level));
            one(
                format!("sediment{{ level = {level:?}, from = {from:?}, to = {to:?}"),
                Box::new(move |layers, name| layers.fill_below(name, &line)),
            )
        }
        3..5 => {
            let span = dice.span();
            let path = dice.graph(span, [-0.3, 5.5]);
            one(
                format!("erode{{ path = {}", listed(&path)),
                Box::new(move |layers, _| layers.erode_above(&path)),
            )
        }
        5 => {
            let (ends, width) = (dice.segment(), dice.number(0.3, 1.0));
            one(
                format!("dyke{{ path = {}, width = {width:?}", listed(&ends)),
                Box::new(move |layers, name| layers.intrude(name, ends, width)),
            )
        }
        6 => {
            let depths = Vec::from_iter(
                (0..3).map(|k| DVec2::new(f64::from(3 * k + 1), dice.number(-1.0, 1.0))),
            );
            let call = format!("subside{{ depth = {}", listed(&depths));
            let depth = move |x: f64| {
                depths
                    .iter()
                    .map(|at| at.y * (1.0 - (x.clamp(1.0, 7.0) - at.x).abs() / 3.0).max(0.0))
                    .sum::<f64>()
            };
            one(call, Box::new(move |layers, _| layers.warp(|x| -depth(x))))
        }
        _ => {
            let (ends @ [from, to], slip) = (dice.segment(), dice.number(-1.5, 1.5));
            let shift = slip * (to - from).normalize() * if to.y > from.y { -1.0 } else { 1.0 };
            vec![
                (format!("fault{{ path = {}", listed(&ends)), Box::new(|_, _| {})),
                (
                    format!("slide{{ fault = '{name}', slip = {slip:?}"),
                    Box::new(move |layers, _| layers.slide(ends, shift)),
                ),
            ]
        }
    }
}

/// Those that the clipper cannot follow.
fn wild_calls(dice: &mut Dice, name: &str) -> Vec<String> {
    let bent = |dice: &mut Dice| {
        let mut path = dice.graph([0.0, 8.0], [-0.5, 0.5]);
        path.dedup_by(|later, first| later.x - first.x < 0.45);
        let (level, dip) = (dice.number(1.0, 5.0), dice.number(-1.0, 1.0));
        listed(&Vec::from_iter(path.iter().map(|at| at + (level + dip * (at.x - 4.0)) * DVec2::Y)))
    };
    match dice.pick(10) {
        0 => vec![format!("fault{{ path = {}, stop = true", bent(dice))],
        1 | 2 => {
            let weight = ["", "", ", weight = 'gaussian', samples = 3"][dice.pick(3)];
            vec![
                format!("fault{{ path = {}", bent(dice)),
                format!("slide{{ fault = '{name}', slip = {:?}{weight}", dice.number(-2.0, 2.0)),
            ]
        }
        3 => vec![format!(
            "fold{{ amplitude = {:?}, samples = 4, wavelength = {:?}",
            dice.number(-1.0, 1.0),
            dice.number(4.0, 8.0)
        )],
        4 => vec![format!("tilt{{ angle = {:?}", dice.number(-15.0, 15.0))],
        5 => vec![format!(
            "erode{{ depth = {:?}, samples = 4, from = {:?}, to = 7",
            dice.number(0.5, 2.0),
            dice.number(0.0, 4.0)
        )],
        6 => vec![format!(
            "sediment{{ level = {:?}, erodibility = {:?}",
            dice.number(2.0, 6.0),
            dice.number(0.0, 2.0)
        )],
        7 => {
            let curve =
                Vec::from_iter((0..5).map(|age| DVec2::new(age.into(), dice.number(-1.0, 1.0))));
            vec![format!(
                "sea_level{{ curve = {}, datum = 3.5, surface = {}, advance = {:?}",
                listed(&curve),
                bent(dice),
                dice.number(-1.0, 1.0)
            )]
        }
        _ => plain_steps(dice, name).into_iter().map(|step| step.0).collect(),
    }
}

fn build(calls: &str) -> Result<Section, String> {
    let script = format!("local s = nappe.section{{ width = 8, height = 6 }}\n{calls}return s");
    Ok(Scene::from_lua(&script, "", &[])
        .map_err(|error| error.to_string())?
        .section()
        .unwrap()
        .clone())
}

/// Runs `case` on each seed, with the calls that it has made so far, and shows the shortest failure.
fn try_seeds(count: u64, case: fn(&mut Dice, &mut String) -> Result<(), String>) {
    let count = std::env::var("NAPPE_SECTIONS").map_or(count, |count| count.parse().unwrap());
    let failures = Vec::from_iter((0..count).filter_map(|seed| {
        let mut calls = String::new();
        case(&mut Dice::new(seed), &mut calls)
            .err()
            .map(|fault| (calls.len(), format!("seed {seed}: {fault}\n{calls}")))
    }));
    assert!(
        failures.is_empty(),
        "{} of {count} fail, such as {}",
        failures.len(),
        failures.iter().min().unwrap().1
    );
}

#[test]
fn each_layer_matches_a_polygon_clipper_after_each_phenomenon() {
    try_seeds(300, |dice, calls| {
        let (profile, mut steps) = (dice.graph([0.0, 8.0], [0.5, 5.0]), Vec::new());
        *calls = format!("s:profile{{ name = 'P', points = {} }}\n", listed(&profile));
        for _ in 0..2 + dice.pick(6) {
            steps.extend(plain_steps(dice, &format!("S{}", steps.len())));
        }
        for (index, (call, _)) in steps.iter().enumerate() {
            *calls +=
                &format!("s:{call}, name = 'S{index}', start = {}, duration = 10 }}\n", 10 * index);
        }
        let (section, mut layers) = (build(calls)?, Layers::default());
        checks::history(&section, || dice.random.between(0.0, 1.0))?;
        layers.fill_below("P", &profile);
        for (index, (_, effect)) in steps.iter().enumerate() {
            let name = format!("S{index}");
            if !section
                .warnings()
                .iter()
                .any(|warning| warning.contains(&format!("`{name}` has no effect: its fault")))
            {
                effect(&mut layers, &name);
            }
            let (wrong, layer) = layers.difference(&section.at(10.0 * (index + 1) as f64));
            if wrong > 1e-8 {
                return Err(format!("after {name}, {wrong} of {layer} is wrong"));
            }
        }
        Ok(())
    });
}

#[test]
fn phenomena_that_overlap_in_time_leave_a_valid_section_that_replays() {
    try_seeds(200, |dice, calls| {
        let (profile, mut index) = (dice.graph([0.0, 8.0], [0.5, 5.0]), 0);
        *calls = format!("s:profile{{ name = 'P', points = {} }}\n", listed(&profile));
        for _ in 0..2 + dice.pick(4) {
            let mut start = dice.number(0.0, 6.0);
            for call in wild_calls(dice, &format!("S{index}")) {
                let duration = if call.starts_with("sea") { 2.0 } else { dice.number(0.0, 3.0) };
                *calls += &format!(
                    "s:{call}, name = 'S{index}', start = {start:?}, duration = {duration:?} }}\n"
                );
                (index, start) = (index + 1, start + dice.number(0.0, 3.0));
            }
        }
        let section = match build(calls) {
            Err(fault) if fault.contains("turns back on itself") => return Ok(()),
            built => built?,
        };
        checks::history(&section, || dice.random.between(0.0, 1.0))?;
        let replayed =
            Scene::from_lua(&section.script(), "", &[]).map_err(|error| error.to_string())?;
        let (replayed, date) = (replayed.section().unwrap(), dice.random.between(0.0, 9.0));
        let scripts = [section.script(), replayed.script()];
        if let Some(lines) = scripts[0].lines().zip(scripts[1].lines()).find(|(a, b)| a != b) {
            return Err(format!("the replay has {lines:?}"));
        }
        let is_same = *replayed == section
            && replayed.keyframes() == section.keyframes()
            && replayed.at(date) == section.at(date);
        if is_same { Ok(()) } else { Err("the replay differs".to_owned()) }
    });
}
