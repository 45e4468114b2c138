//! `nappe ccd`.

use std::path::PathBuf;
use std::time::Instant;

use clap::ValueEnum;
use nappe::collision::NarrowPhase;
use nappe::formats::{Query, read_queries};
use serde_json::json;

use super::console;
use super::failure::Failure;
use super::report::{Report, check_outputs_differ};

#[derive(clap::Args)]
pub(super) struct Ccd {
    /// Tables of eight rows a query, each x_num,x_den,y_num,y_den,z_num,z_den and maybe the truth
    #[arg(required = true)]
    files: Vec<PathBuf>,

    /// What the four points of a query are
    #[arg(long)]
    kind: Kind,

    /// The test to answer with
    #[arg(long, value_name = "NAME", default_value = "certified")]
    narrow_phase: Phase,

    /// With advancement, features this near count as touching
    #[arg(long, value_name = "DISTANCE", allow_negative_numbers = true, value_parser = parse_gap)]
    gap: Option<f64>,

    /// Write 0 or 1, one line a query; - is standard output
    #[arg(long, value_name = "PATH")]
    answers: Option<PathBuf>,

    /// Write the time of impact or `none`, one line a query; - is standard output
    #[arg(long, value_name = "PATH")]
    times: Option<PathBuf>,

    /// Write a JSON report; - is standard output
    #[arg(long, value_name = "PATH")]
    report: Option<PathBuf>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    /// A vertex, then the corners of a triangle
    VertexFace,
    /// The ends of one edge, then of another
    EdgeEdge,
}

#[derive(Clone, Copy, ValueEnum)]
enum Phase {
    /// Exact: no miss and no false alarm
    Certified,
    /// Conservative advancement, which never misses
    Advancement,
    /// The roots of the coplanarity cubic, which can miss
    Cubic,
}

impl Ccd {
    pub(super) fn execute(self) -> Result<(), Failure> {
        let phase = match (self.narrow_phase, self.gap) {
            (Phase::Advancement, gap) => NarrowPhase::Advancement { gap: gap.unwrap_or(0.0) },
            (_, Some(_)) => return Err(Failure::usage("--gap needs --narrow-phase advancement")),
            (Phase::Certified, None) => NarrowPhase::Certified,
            (Phase::Cubic, None) => NarrowPhase::Cubic,
        };
        let queries = self.files.iter().map(read_queries).collect::<Result<Vec<_>, _>>()?.concat();
        check_outputs_differ([&self.answers, &self.times, &self.report].into_iter().flatten())?;
        let prepare = |path: &Option<PathBuf>| Report::prepare(path.as_deref(), &self.files);
        let (answers, times, report) =
            (prepare(&self.answers)?, prepare(&self.times)?, prepare(&self.report)?);

        let answer = |query: &Query| match self.kind {
            Kind::VertexFace => phase.vertex_face(query.start, query.end),
            Kind::EdgeEdge => phase.edge_edge(query.start, query.end),
        };
        let started = Instant::now();
        let impacts = Vec::from_iter(queries.iter().map(answer));
        let microseconds = 1e6 * started.elapsed().as_secs_f64() / queries.len() as f64;

        let lines = |line: fn(Option<f64>) -> String| {
            String::from_iter(impacts.iter().map(|&time| line(time) + "\n"))
        };
        answers.deliver(&lines(|time| u8::from(time.is_some()).to_string()))?;
        times.deliver(&lines(|time| time.map_or("none".into(), |time| time.to_string())))?;
        let count = |truth: Option<bool>, is_hit: bool| {
            queries
                .iter()
                .zip(&impacts)
                .filter(|(query, time)| (query.truth, time.is_some()) == (truth, is_hit))
                .count()
        };
        let (misses, false_alarms) = (count(Some(true), false), count(Some(false), true));
        let (hits, judged) = (
            impacts.iter().flatten().count(),
            queries.iter().filter_map(|query| query.truth).count(),
        );
        let figures = json!({
            "kind": name(&self.kind),
            "narrow_phase": name(&self.narrow_phase),
            "gap": self.gap,
            "queries": queries.len(),
            "hits": hits,
            "with_truth": judged,
            "true_hits": misses + count(Some(true), true),
            "misses": misses,
            "false_alarms": false_alarms,
            "us_per_query": microseconds,
        });
        let mut summary = format!(
            "queries       {}, {microseconds:.2} µs each\nhits          {hits}\n",
            queries.len()
        );
        if judged > 0 {
            summary += &format!("misses        {misses}\nfalse alarms  {false_alarms}\n");
        }
        if answers.is_standard_output() || times.is_standard_output() {
            console::note(&std::mem::take(&mut summary));
        }
        report.write(&figures, &summary)
    }
}

fn name(value: &impl ValueEnum) -> Option<String> {
    value.to_possible_value().map(|value| value.get_name().to_owned())
}

fn parse_gap(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|gap| (0.0..f64::INFINITY).contains(gap))
        .ok_or("a gap is a distance of 0 or more")
}
