//! The keys of each call on a section.

use std::f64::consts::TAU;

use glam::DVec2;

use super::calls::WEIGHT_SAMPLES;
use super::curves::{Files, REACH, check_simple, rightwards, simplified};
use crate::geology::section::curve::{height, never_turns_back};
use crate::geology::section::rock::{LITHOLOGIES, Rock};
use crate::geology::section::scenario::{Action, Phenomenon, Scenario, Zone};
use crate::scene::field::{Field, Read, Table};
use crate::scene::looks;

pub const METHODS: [&str; 10] = [
    "profile",
    "sediment",
    "erode",
    "fault",
    "slide",
    "dyke",
    "fold",
    "tilt",
    "subside",
    "sea_level",
];
/// The names that the section gives itself.
const RESERVED: [&str; 7] =
    ["section", "air", "fictive", "border_bottom", "border_right", "border_top", "border_left"];
const DATES: &[&str] = &["start", "duration"];
const ROCK: &[&str] = &["lithology", "color", "erodibility"];
const ZONE: &[&str] = &["from", "to", "between"];

/// `scenario` holds the calls before it.
pub fn read(
    method: &str,
    name: &str,
    field: &Field,
    scenario: &Scenario,
    files: &mut Files,
) -> Read<Phenomenon> {
    let keys: &[&[&str]] = match method {
        "profile" => &[&["points", "columns", "line", "shape", "base", "relief"], ROCK],
        "sediment" => &[DATES, &["level"], ZONE, ROCK],
        "erode" => &[DATES, &["path", "columns", "depth", "samples"], ZONE],
        "fault" => &[DATES, &["path", "columns", "stop"]],
        "slide" => &[DATES, &["fault", "slip", "weight", "reach", "samples", "columns"]],
        "dyke" => &[DATES, &["path", "columns", "width"], ROCK],
        "fold" => &[DATES, &["amplitude", "wavelength", "crest", "samples", "from", "to"]],
        "tilt" => &[DATES, &["angle", "pivot"]],
        "subside" => &[DATES, &["depth", "columns"]],
        _ => &[
            DATES,
            &[
                "curve",
                "columns",
                "from",
                "to",
                "datum",
                "scale",
                "tolerance",
                "surface",
                "advance",
            ],
            ROCK,
        ],
    };
    let (call, size) = (&field.table(&[&["name"], &keys.concat()[..]].concat())?, scenario.size);
    check_name(call, name, scenario)?;
    let dates = if method == "profile" { [f64::NEG_INFINITY; 2] } else { dates(call)? };
    let length = |key: &str| length(&call.require(key)?, size);
    let action = match method {
        "profile" => Action::Profile(profile(call, size, files)?),
        "sediment" => Action::Sediment {
            level: length("level")?.min(2.0 * size.y).max(-size.y),
            zone: zone(call, size)?,
        },
        "erode" if call.one_of(&["path", "depth"])?.0 == "path" => {
            call.forbid(&[ZONE, &["samples"]].concat(), "depth")?;
            Action::Erode(files.graph(call, "path", size)?)
        }
        "erode" => Action::Trough {
            zone: zone(call, size)?,
            depth: length("depth")?,
            samples: samples(call, 16)?,
        },
        "fault" => Action::Fault {
            path: files.line(call, "path", size)?,
            stops: call.read("stop", Field::flag)?.unwrap_or(false),
        },
        "slide" => Action::Slide {
            fault: call.require("fault")?.text()?.to_owned(),
            slips: slips(call, length("slip")?, size, files)?,
        },
        "dyke" => {
            let path = Some(files.line(call, "path", size)?).filter(|path| never_turns_back(path));
            call.require("width")?.positive()?;
            Action::Dyke {
                path: path
                    .ok_or_else(|| call.nearest("path").refuse("must not turn back on itself"))?,
                width: length("width")?,
            }
        }
        "fold" => Action::Warp(fold(call, length("amplitude")?, size)?),
        "tilt" => {
            let field = call.require("angle")?;
            let angle = Some(field.number()?)
                .filter(|angle| angle.abs() <= 80.0)
                .ok_or_else(|| field.must_be("from -80 to 80 degrees"))?;
            let pivot =
                call.read("pivot", |field| self::length(field, size))?.unwrap_or(0.5 * size.x);
            Action::Warp(
                [0.0, size.x].map(|x| DVec2::new(x, (x - pivot) * angle.to_radians().tan())).into(),
            )
        }
        "subside" if call.require("depth")?.number().is_ok() => {
            Action::Warp(vec![-length("depth")? * DVec2::Y])
        }
        "subside" => Action::Warp(
            function(call, "depth", files.graph(call, "depth", size)?)?
                .iter()
                .map(|at| at.with_y(-at.y))
                .collect(),
        ),
        _ => sea(call, dates, size, files)?,
    };
    Ok(Phenomenon { name: name.to_owned(), dates, action, rock: rock(call)? })
}

pub fn rock(call: &Table) -> Read<Rock> {
    let erodibility = |field: &Field| {
        Some(field.number()?)
            .filter(|rate| (0.0..=1000.0).contains(rate))
            .ok_or_else(|| field.must_be("from 0 to 1000"))
    };
    Ok(Rock {
        lithology: call
            .read("lithology", |field| field.choice(&LITHOLOGIES.map(|own| (own.name, own))))?,
        color: call.read("color", looks::color)?,
        erodibility: call.read("erodibility", erodibility)?.unwrap_or(1.0),
    })
}

/// Names must stay apart from each other's descendants, and from the layers of a sea.
fn check_name(call: &Table, name: &str, scenario: &Scenario) -> Read<()> {
    let field = call.nearest("name");
    call.read("name", |field| field.text().map(drop))?;
    if name.is_empty() || name.len() > 200 || name.contains(char::is_control) {
        return Err(field.must_be("from 1 to 200 bytes of plain text"));
    }
    let descends = |name: &str, from: &str, marks: &str| {
        let rest = name
            .strip_prefix(from)
            .filter(|rest| rest.is_empty() || rest.starts_with(|mark| marks.contains(mark)));
        rest.is_some_and(|rest| {
            rest.split(['_', '.', '-'])
                .skip(1)
                .all(|part| part.parse::<u32>().is_ok_and(|number| number.to_string() == part))
        })
    };
    let marks = |is_sea: bool| if is_sea { "_.-" } else { "_." };
    let others = scenario
        .phenomena
        .iter()
        .map(|other| (&other.name[..], matches!(other.action, Action::Sea { .. })));
    let mut others = RESERVED.into_iter().map(|name| (name, false)).chain(others);
    match others.find(|&(other, is_sea)| descends(name, other, marks(is_sea)) || descends(other, name, marks(call.child("curve").is_some()))) {
        Some((other, _)) if other == name => Err(field.error(format!("the name `{name}` is taken")).with_help("give each phenomenon a name of its own")),
        Some((other, _)) => Err(field.error(format!("the names `{name}` and `{other}` clash: one is what a part of the other would be called"))),
        None => Ok(()),
    }
}

fn dates(call: &Table) -> Read<[f64; 2]> {
    let date = |field: Field| {
        Some(field.number()?)
            .filter(|date| date.abs() <= 1e12)
            .ok_or_else(|| field.must_be("at most 1e12 in size"))
    };
    let (start, duration) = (date(call.require("start")?)?, date(call.require("duration")?)?);
    if duration < 0.0 {
        Err(call.nearest("duration").must_be("0 or more"))
    } else {
        Ok([start, start + duration])
    }
}

fn length(field: &Field, size: DVec2) -> Read<f64> {
    let most = REACH * size.max_element();
    Some(field.number()?).filter(|length| length.abs() <= most).ok_or_else(|| {
        field.must_be(format!("at most {most} in size, which is {REACH} times the frame"))
    })
}

fn samples(call: &Table, default: u32) -> Read<u32> {
    Ok(call.read("samples", |field| field.whole(2..=1000))?.unwrap_or(default))
}

/// From `from` to `to`, or else past each side of the frame.
fn span(call: &Table, size: DVec2) -> Read<[f64; 2]> {
    let side = |key: &str, default: f64| {
        Ok::<_, crate::formats::InputError>(
            call.read(key, |field| length(field, size))?.unwrap_or(default),
        )
    };
    let (from, to) = (side("from", -size.x)?, side("to", 2.0 * size.x)?);
    if to - from > 1e-8 * size.x {
        Ok([from, to])
    } else {
        Err(call.nearest("to").refuse("must be greater than `from`"))
    }
}

fn zone(call: &Table, size: DVec2) -> Read<Zone> {
    let Some(names) =
        call.read("between", |field| field.list(|name| name.text().map(str::to_owned)))?
    else {
        return span(call, size).map(Zone::Span);
    };
    if call.child("from").or(call.child("to")).is_some() {
        return Err(call.nearest("between").refuse("cannot go with `from` or `to`"));
    }
    names
        .try_into()
        .map(Zone::Edges)
        .map_err(|_| call.nearest("between").must_be("the names of two edges"))
}

/// It goes on level from each end to the side of the frame.
fn profile(call: &Table, size: DVec2, files: &mut Files) -> Read<Vec<DVec2>> {
    let (key, _) = call.one_of(&["points", "shape"])?;
    call.forbid(if key == "shape" { &["line", "columns"] } else { &[] }, "`points`")?;
    call.forbid(if key == "shape" { &[] } else { &["base", "relief"] }, "a `shape`")?;
    let lengths = ["base", "relief"].map(|key| call.read(key, |field| length(field, size)));
    let [base, relief] = [lengths[0].clone()?, lengths[1].clone()?];
    let mut points = rightwards(if key == "shape" {
        files.shape(call, size.x, base.unwrap_or(0.25 * size.y), relief)?
    } else {
        files.line(call, key, size)?
    });
    let (left, right) =
        points.iter().fold((0.0, size.x), |(left, right), at| (at.x.min(left), at.x.max(right)));
    let (first, last) = (points[0], points[points.len() - 1]);
    points.insert(0, first.with_x(left));
    points.push(last.with_x(right));
    points.dedup();
    check_simple(&call.nearest(key), &points, usize::from(first.x == left))?;
    Ok(points)
}

fn function(call: &Table, key: &str, points: Vec<DVec2>) -> Read<Vec<DVec2>> {
    match points.windows(2).find(|pair| pair[1].x <= pair[0].x) {
        Some(pair) => Err(call.nearest(key).refuse(format!(
            "must be in order, with one value for each place, but {} follows {}",
            pair[1], pair[0]
        ))),
        None => Ok(points),
    }
}

/// The slip at some distances from the fault.
fn slips(call: &Table, slip: f64, size: DVec2, files: &mut Files) -> Read<Vec<DVec2>> {
    let Some(weight) = call.child("weight") else {
        call.forbid(&["reach", "samples"], "weight")?;
        return Ok(vec![slip * DVec2::Y]);
    };
    let count = samples(call, WEIGHT_SAMPLES)?;
    let weights = if weight.is_list() {
        function(call, "weight", files.pairs(call, "weight")?)?
    } else {
        weight.pick(&["gaussian"])?;
        let sigma = call.read("reach", Field::positive)?.unwrap_or(0.25 * size.max_element());
        let sigmas = (0..=count).map(|sample| 3.0 * f64::from(sample) / f64::from(count));
        sigmas.map(|own| DVec2::new(own * sigma, (-0.5 * own * own).exp())).collect()
    };
    if weights.iter().any(|at| at.x < 0.0 || at.y.abs() > REACH)
        || weights.windows(2).any(|pair| pair[1].x - pair[0].x < 1e-7 * size.max_element())
    {
        return Err(weight.refuse(format!(
            "must be at most {REACH} in size, at distances of 0 or more that are well apart"
        )));
    }
    Ok(weights.iter().map(|at| at.with_y(slip * at.y)).collect())
}

/// A cosine between `from` and `to`. Beyond those, rock rises as it does there.
fn fold(call: &Table, amplitude: f64, size: DVec2) -> Read<Vec<DVec2>> {
    let wavelength = call.read("wavelength", Field::positive)?.unwrap_or(size.x);
    let crest = call.read("crest", |field| length(field, size))?.unwrap_or(0.5 * size.x);
    let (step, [from, to]) = (
        wavelength / f64::from(samples(call, 16)?),
        span(call, size)?.map(|x| x.clamp(0.0, size.x)),
    );
    if (to - from) / step > 2000.0 {
        return Err(call
            .nearest("wavelength")
            .refuse("makes more than 2000 samples across the frame"));
    }
    let inner = (((from - crest) / step).floor() as i64..=((to - crest) / step).ceil() as i64)
        .map(|index| crest + index as f64 * step);
    let places = [from]
        .into_iter()
        .chain(inner.filter(|&x| from + 1e-3 * step < x && x < to - 1e-3 * step))
        .chain([to]);
    Ok(places.map(|x| DVec2::new(x, amplitude * (TAU * (x - crest) / wavelength).cos())).collect())
}

fn sea(call: &Table, [start, end]: [f64; 2], size: DVec2, files: &mut Files) -> Read<Action> {
    let curve = function(call, "curve", rightwards(files.pairs(call, "curve")?))?;
    let [youngest, oldest] = [curve[0].x, curve[curve.len() - 1].x];
    let age = |key: &str, default: f64| {
        let within = |field: &Field| {
            Some(field.number()?).filter(|age| (youngest..=oldest).contains(age)).ok_or_else(|| {
                field.must_be(format!("within the curve, from {youngest} to {oldest}"))
            })
        };
        call.read(key, within).map(|age| age.unwrap_or(default))
    };
    let (from, to) = (age("from", oldest)?, age("to", youngest)?);
    if from == to || start == end {
        return Err(call
            .nearest("duration")
            .refuse("must be above 0, and `from` must differ from `to`"));
    }
    let (datum, scale) =
        (length(&call.require("datum")?, size)?, call.read("scale", Field::number)?.unwrap_or(1.0));
    let (advance, tolerance) = (
        call.read("advance", |field| length(field, size))?.unwrap_or(0.0),
        call.read("tolerance", Field::positive)?,
    );
    let inner = curve
        .iter()
        .map(|at| at.with_x((at.x - from) / (to - from)))
        .filter(|at| 1e-9 < at.x && at.x < 1.0 - 1e-9);
    let mut course = Vec::from_iter(
        inner.chain([DVec2::new(0.0, height(&curve, from)), DVec2::new(1.0, height(&curve, to))]),
    );
    course.sort_by(|a, b| a.x.total_cmp(&b.x));
    let knot = |at: &DVec2| {
        (
            if at.x == 1.0 { end } else { start + at.x * (end - start) },
            DVec2::new(at.x * advance, datum + scale * at.y),
        )
    };
    let track = Vec::from_iter(simplified(&course, tolerance.unwrap_or(0.0)).iter().map(knot));
    if track.iter().any(|knot| knot.1.y.abs() > REACH * size.max_element()) {
        return Err(call
            .nearest("curve")
            .refuse("takes the sea far outside the frame; set `datum` and `scale`"));
    }
    let mut surface = if call.child("surface").is_some() {
        files.graph(call, "surface", size)?
    } else {
        vec![DVec2::ZERO]
    };
    let (first, last, far) = (surface[0], surface[surface.len() - 1], size.x + advance.abs());
    surface.insert(0, first.with_x(first.x.min(0.0) - far));
    surface.push(last.with_x(last.x.max(size.x) + far));
    Ok(Action::Sea { surface, track })
}
