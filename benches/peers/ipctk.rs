//! The culling strategies and the certified test, beside those of the IPC Toolkit.

use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Instant;

use nappe::cloth::{ClothSimulation, Options};
use nappe::collision::{edge_edge, vertex_face};
use nappe::formats::{Query, read_mesh, read_queries};
use nappe::frame::Simulation;
use nappe::glam::{DVec3, Vec3};
use nappe::lab::{Lab, Recording};
use serde_json::json;

use super::support::built_in;
use super::{THREADS, install};

type Fallible<T = ()> = Result<T, Box<dyn Error>>;

const STRATEGIES: [&str; 4] = ["sphere-tree", "aabb-tree", "dop18-tree", "grid"];
const ROUNDS: usize = 5;

pub fn compare(python: &Path) -> Fallible {
    let mut pile = ClothSimulation::new(built_in("pile", &[]), &Options::default())?;
    (0..120).try_for_each(|_| pile.advance())?;
    let start = pile.positions(0);
    pile.advance()?;
    cull(python, "pile, frames 120 and 121", &pile.mesh(0).triangles, [start, pile.positions(0)])?;

    let data = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/data");
    if !data.exists() {
        println!("skipped the rods and the queries: ../shared/data is missing");
        return Ok(());
    }
    let rods =
        |frame: u32| read_mesh(data.join(format!("ccd-scenes/rod-twist/frames/{frame}.ply")));
    let (first, second) = (rods(3036)?, rods(3037)?);
    cull(python, "rod-twist", &first.triangles, [first.positions, second.positions])?;
    ["vertex-face", "edge-edge"]
        .iter()
        .try_for_each(|kind| answer(python, &data.join("ccd-queries"), kind))
}

fn cull(python: &Path, label: &str, triangles: &[[u32; 3]], frames: [Vec<Vec3>; 2]) -> Fallible {
    let frames = frames.map(|frame| Vec::from_iter(frame.iter().map(|at| at.as_dvec3())));
    let job =
        json!({ "triangles": triangles, "frames": frames.each_ref().map(|frame| arrays(frame)) });
    let lab = Lab::new(Recording::new(triangles.to_vec(), frames.into())?).with_repeats(5);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(THREADS).build()?;
    // The time and the candidates of each round, the rival's first.
    let mut rounds: [Vec<(f64, u64)>; 1 + STRATEGIES.len()] = Default::default();
    for _ in 0..ROUNDS {
        let theirs = install::ask(python, "ipctk", job.clone())?;
        rounds[0].extend(theirs["ms"].as_f64().zip(theirs["count"].as_u64()));
        for (rounds, name) in rounds[1..].iter_mut().zip(STRATEGIES) {
            let method = name.parse()?;
            let ours = pool.install(|| lab.measure(&method))?;
            assert_eq!(ours.missed, 0);
            rounds.push((ours.build.median + ours.query.median, ours.candidates));
        }
    }
    rounds.iter_mut().for_each(|rounds| rounds.sort_by(|a, b| a.0.total_cmp(&b.0)));
    for (name, (time, count)) in ["IPC Toolkit, LBVH"]
        .iter()
        .chain(&STRATEGIES)
        .zip(rounds.iter().map(|all| all[ROUNDS / 2]))
    {
        println!(
            "{label}, {name}: {time:.2} ms, {count} candidates, {:.1}×",
            rounds[0][ROUNDS / 2].0 / time
        );
    }
    Ok(())
}

fn answer(python: &Path, folder: &Path, kind: &str) -> Fallible {
    let index = fs::read_to_string(folder.join("counts.tsv"))?;
    let files =
        index.lines().filter_map(|line| line.split('\t').next()).filter(|file| file.contains(kind));
    let queries =
        files.map(|file| read_queries(folder.join(file))).collect::<Result<Vec<_>, _>>()?.concat();
    let points =
        Vec::from_iter(queries.iter().map(|query| arrays(&[query.start, query.end].concat())));
    let theirs = install::ask(
        python,
        "ipctk",
        json!({ "queries": points, "is_face": kind == "vertex-face" }),
    )?;

    let (test, started) =
        (if kind == "vertex-face" { vertex_face } else { edge_edge }, Instant::now());
    let ours = Vec::from_iter(queries.iter().map(|query| test(query.start, query.end).is_some()));
    let time = 1e3 * started.elapsed().as_secs_f64();
    let (their_time, answers) =
        (theirs["ms"].as_f64().unwrap_or(0.0), serde_json::from_value(theirs["answers"].clone())?);
    for (name, own, answers) in
        [("IPC Toolkit, Tight-Inclusion", their_time, answers), ("certified", time, ours)]
    {
        let wrong = |truth: bool| {
            let is_wrong =
                |(query, answer): &(&Query, &bool)| query.truth == Some(truth) && **answer != truth;
            queries.iter().zip(&answers).filter(is_wrong).count()
        };
        let (each, ratio) = (1e3 * own / queries.len() as f64, their_time / own);
        println!(
            "{kind}, {name}: {each:.1} µs, {} misses, {} false alarms, {ratio:.0}×",
            wrong(true),
            wrong(false)
        );
    }
    Ok(())
}

fn arrays(points: &[DVec3]) -> Vec<[f64; 3]> {
    points.iter().map(DVec3::to_array).collect()
}
