//! The kernels that `main.rs` prints, each checked against a plain loop or a closed form.

use std::hint::black_box;
use std::time::Instant;

use glam::{DVec3, Vec2, Vec3, Vec4};

use crate::cloth::Cloth;
use crate::cloth::model::{
    ClothModel, ContactMaterial, MAX_SPRING_RATE, Scales, StepSettings, SubstepPolicy, Tether,
};
use crate::cloth::solver::cpu::particles::Particles;
use crate::cloth::solver::cpu::{self, RegionElements};
use crate::cloth::solver::{AnalyticCollider, StepTiming, Substep};
use crate::collision::broad_phase::{BroadPhase, PairRange};
use crate::collision::narrow_phase::proximity::MinkowskiDifferences;
use crate::collision::pair::Pairs;
use crate::collision::surfaces::Surfaces;
use crate::geometry::Mesh;
use crate::geometry::index::{ParticleIndex, VertexId};
use crate::simd::*;

/// A kernel's name, its time for one item in ns, and that of a plain loop if there is one.
pub type Row = (&'static str, f64, Option<f64>);

/// The least time of many runs, in ns for each of `items`.
fn time(items: usize, mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let started = Instant::now();
        (0..8).for_each(|_| work());
        started.elapsed().as_secs_f64()
    };
    (0..60).map(once).fold(f64::MAX, f64::min) * 1e9 / (8 * items) as f64
}

/// Measures every kernel. It panics on a wrong result.
pub fn measure() -> Vec<Row> {
    let mut sheet = Sheet::new();
    let mut rows = vec![
        sheet.springs(),
        sheet.hinges(),
        sheet.wind(),
        sheet.integrate(),
        sheet.tethers(),
        sheet.solids(),
    ];
    rows.extend(collisions());
    rows
}

/// One patch, flat at rest.
struct Sheet {
    model: ClothModel,
    group: RegionElements,
    timing: StepTiming,
    state: [Vec<Vec4>; 4],
}

impl Sheet {
    fn new() -> Self {
        let cloth = Cloth::new("", Mesh::grid(Vec2::ONE, [32, 32]));
        let model = ClothModel::plain(&cloth);
        let settings = StepSettings { gravity: Vec3::ZERO, time_step: 1.0 / 60.0, substeps: None };
        let policy = SubstepPolicy::new(&cloth, &Scales::new(&cloth, &model), false, &settings);
        let timing = StepTiming::new(&policy, settings.time_step);
        Self { group: RegionElements::new(&model, 0), state: Default::default(), model, timing }
    }

    /// Puts the particles at rest, each displaced by `shift` of its position.
    fn moved(&mut self, shift: impl Fn(Vec3) -> Vec3) -> (&RegionElements, Particles<'_>) {
        let offsets: Vec<Vec4> =
            self.model.rest.iter().map(|at| shift(at.truncate()).extend(at.w)).collect();
        self.state = [offsets.clone(), offsets.clone(), vec![Vec4::ZERO; offsets.len()], offsets];
        let [offsets, previous, velocities, ahead] = &mut self.state;
        (
            &self.group,
            Particles {
                base: &self.model.rest,
                offsets,
                previous,
                velocities,
                ahead,
                reactions: &mut [],
            },
        )
    }

    fn springs(&mut self) -> Row {
        cpu::springs::prepare(&mut self.group.springs.all, &self.model.rest, &self.timing);
        let (rest, substep) = (self.model.rest.clone(), f64::from(self.timing.substep));
        let springs: Vec<_> =
            self.model.springs.elements.iter().flat_map(|triangle| triangle.sides(0)).collect();
        let mut plain: Vec<DVec3> = rest.iter().map(|at| 1.1 * at.truncate().as_dvec3()).collect();
        let relax = |places: &mut [DVec3]| {
            for (ends, spring) in &springs {
                let ([a, b], [wa, wb]) =
                    (ends.map(ParticleIndex::index), ends.map(|v| f64::from(rest[v].w)));
                let rate = (f64::from(spring.stiffness) * (wa + wb) * substep * substep)
                    .min(MAX_SPRING_RATE.into());
                let (span, length) = (places[b] - places[a], places[a].distance(places[b]));
                let elastic = 2.0 * rate / (2.0 + rate) * (length - f64::from(spring.rest));
                let impulse =
                    span * (elastic.max(length - f64::from(spring.limit)) / (length * (wa + wb)));
                (places[a], places[b]) = (places[a] + wa * impulse, places[b] - wb * impulse);
            }
        };
        let (group, all) = self.moved(|at| 0.1 * at);
        cpu::springs::solve_distance_constraints(&group.springs, all.offsets, &mut []);
        relax(&mut plain);
        for ((base, offset), expected) in all.base.iter().zip(&*all.offsets).zip(&plain) {
            assert!((base + offset).truncate().as_dvec3().distance(*expected) < 1e-6);
        }
        let wide = time(springs.len(), || {
            cpu::springs::solve_distance_constraints(&group.springs, all.offsets, &mut [])
        });
        ("spring", wide, Some(time(springs.len(), || relax(black_box(&mut plain)))))
    }

    fn hinges(&mut self) -> Row {
        cpu::hinges::prepare(&mut self.group.hinges.all, &self.model.rest);
        let count = self.model.hinges.elements.len();
        let (group, mut all) = self.moved(|at| 1e-3 * (100.0 * at.x).sin() * Vec3::Y);
        let each = time(count, || {
            cpu::hinges::solve_dihedral_bending(&group.hinges, &mut all, 0.01, 1e-3)
        });
        assert!(all.ahead.iter().all(|at| at.y.abs() < 3e-4), "the ripples stayed");
        ("hinge", each, None)
    }

    fn wind(&mut self) -> Row {
        let count = self.model.aero_triangles.elements.len();
        let (group, mut all) = self.moved(|_| Vec3::ZERO);
        let apply_drag_and_lift = |all: &mut Particles| {
            cpu::wind::apply_drag_and_lift(&group.aero_triangles.all, all, 1e-3, Vec3::Y)
        };
        apply_drag_and_lift(&mut all);
        // The expected shift is ½·ρ_air·C·v² over the density, times the square of the force
        // interval.
        assert!(all.ahead.iter().all(|at| (at.y / 3e-6 - 1.0).abs() < 1e-3));
        ("triangle in the wind", time(count, || apply_drag_and_lift(&mut all)), None)
    }

    fn integrate(&mut self) -> Row {
        let (_, mut all) = self.moved(|_| Vec3::ZERO);
        all.ahead.fill(Vec4::Y);
        let (mut last, mut steps) = (0.0, 0.0f32);
        let each = time(all.base.len(), || {
            cpu::integrate::integrate(
                &mut all,
                Substep { substep: 1e-3, last, ..Substep::default() },
            );
            (last, steps) = (1e-3, steps + 1.0);
        });
        assert!(
            all.offsets
                .iter()
                .all(|at| (at.y / (0.5e-6 * steps * (steps + 1.0)) - 1.0).abs() < 1e-3)
        );
        ("particle integrated", each, None)
    }

    fn tethers(&mut self) -> Row {
        let (_, all) = self.moved(|_| Vec3::ZERO);
        let tethers = [Tether { anchor: ParticleIndex(0), length: 0.5 }; LANES];
        let mut batches: Vec<_> =
            (0..all.base.len() / LANES).map(|_| cpu::tethers::Tethers::new(&tethers)).collect();
        cpu::tethers::prepare(&mut batches, all.base, all.base, all.velocities, 0.0);
        let each = time(all.base.len(), || {
            cpu::tethers::solve_attachments(&batches, all.offsets, &mut [], 0.0)
        });
        let reach =
            |(base, offset): (&Vec4, &Vec4)| (base + offset - all.base[0]).truncate().length();
        assert!(all.base.iter().zip(&*all.offsets).map(reach).all(|reach| reach < 0.50001));
        ("tether", each, None)
    }

    fn solids(&mut self) -> Row {
        let (material, ball) = (
            ContactMaterial { thickness: 0.005, friction: 0.5, ..Default::default() },
            AnalyticCollider { point: -0.2 * Vec3::Y, radius: 0.4, ..AnalyticCollider::default() },
        );
        let (_, mut all) = self.moved(|_| Vec3::ZERO);
        let each = time(all.base.len(), || {
            cpu::solids::resolve_colliders(&[ball], material, &mut all, &mut [], 0.0, 10.0)
        });
        let height =
            |(base, offset): (&Vec4, &Vec4)| (base + offset).truncate().distance(ball.point);
        assert!(all.base.iter().zip(&*all.offsets).map(height).all(|height| height > 0.4049));
        ("particle against a sphere", each, None)
    }
}

/// Two sheets, turned against each other and 4 mm apart.
fn collisions() -> Vec<Row> {
    let lower = Mesh::grid(Vec2::ONE, [48, 48]);
    let upper =
        lower.clone().transformed(glam::DAffine3::from_rotation_y(0.3)).translated(0.004 * Vec3::Y);
    let models = [lower, upper].map(|mesh| ClothModel::plain(&Cloth::new("", mesh)));
    let (mut surfaces, base) =
        (Surfaces::default(), &[&models[0].rest[..], &models[1].rest].concat());
    models.iter().for_each(|model| surfaces.append(&model.surfaces));
    let mut broad_phase = BroadPhase::new(surfaces, base);
    let (away, mut is_away): (Vec<Vec4>, _) = (base.iter().map(|at| at + Vec4::X).collect(), false);
    let cache = time(base.len(), || {
        is_away = !is_away;
        broad_phase
            .update(base, if is_away { &away } else { base }, PairRange::Gap, f32::INFINITY)
            .unwrap();
    });
    let count = broad_phase.pair_count();
    let (mut wide_sum, mut plain_sum) = (0.0, 0.0);
    let closest =
        time(count, || wide_sum = broad_phase.pairs().map(|pairs| distances(pairs, base)).sum());
    let plain = time(count, || {
        let place = |vertex: ParticleIndex| black_box(base)[vertex].truncate().as_dvec3();
        let pairs = broad_phase.pairs().flat_map(Pairs::iter);
        plain_sum =
            pairs.map(|pair| pair.features().closest(pair.vertices.map(place)).distance).sum();
    });
    assert!(count > 10_000 && (wide_sum / plain_sum - 1.0f64).abs() < 1e-4);

    let still: Vec<Vec4> = base.iter().map(|at| at * Vec4::W).collect();
    let (mut offsets, mut contacts) = (still.clone(), cpu::contacts::Contacts::default());
    broad_phase.pairs().flat_map(Pairs::iter).for_each(|pair| contacts.fast_pairs.push(pair));
    let around = cpu::contacts::Surroundings {
        base,
        collider_velocities: &[],
        driver_of: &[],
        first: 0,
        first_collider: u32::MAX,
    };
    let now = cpu::contacts::Snapshot { offsets: &still, time: 0.0 };
    cpu::contacts::begin_contact_interval(&mut contacts, around, now);
    let following = time(count, || contacts.update_fast_contacts(around, now, 0.0, true));
    let solving =
        time(count, || cpu::contacts::solve(&contacts, &still, &mut offsets, None, 1.0, 1.0));
    let middle = |cloth: usize| {
        offsets[cloth * base.len() / 2 + models[cloth].particles[VertexId(24 * 48 + 24)].index()].y
    };
    assert!(middle(1) - middle(0) > 0.0009, "the sheets did not part to their thickness");
    vec![
        ("particle refitted and culled, on all cores", cache, None),
        ("closest points of a pair", closest, Some(plain)),
        ("pair made a contact", following, None),
        ("pair solved", solving, None),
    ]
}

kernel!(
    fn distances<S: Simd>(simd: S, pairs: &Pairs, positions: &[Vec4]) -> f64 {
        let mut sum = 0.0;
        for (batch, lanes) in pairs.batches() {
            let distance =
                MinkowskiDifferences::gather(simd, batch, positions).0.nearest(simd).distance;
            sum += f64::from(
                mask32x16::from_bitmask(simd, lanes.into())
                    .select(distance, splat(simd, 0.0))
                    .reduce_sum(),
            );
        }
        sum
    }
);
