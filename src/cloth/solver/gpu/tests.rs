//! Each shader against its CPU twin, and against the Rust structs that it reads.

use std::io::Write;
use std::mem::offset_of;

use glam::{Vec2, Vec3, Vec4};

use super::*;
use crate::cloth::Cloth;
use crate::cloth::model::{
    AeroTriangle, ContactMaterial, DihedralHinge, Scales, Spring, StepSettings, StitchConstraint,
    StrainLimit, SubstepPolicy, TriangleSprings,
};
use crate::cloth::solver::cpu::particles::Particles;
use crate::cloth::solver::cpu::{self, Group, RegionElements};
use crate::cloth::solver::{AnalyticCollider, Reactions, StepTiming};
use crate::collision::broad_phase::BroadPhase;
use crate::geometry::Mesh;
use crate::geometry::index::{DriverIndex, ParticleIndex};
use crate::testing::Random;

/// Twins may differ by this fraction of the greatest change that their stage makes.
const TOLERANCE: f32 = 2e-3;

macro_rules! layouts {
    ($($name:ident { $($field:ident),* }),* $(,)?) => {
        [$((stringify!($name), size_of::<$name>(), vec![$((stringify!($field), offset_of!($name, $field))),*])),*]
    };
}

#[test]
fn every_shader_is_valid_and_its_structs_are_laid_out_as_in_rust() {
    let expected = layouts![
        Params {
            gravity,
            usual_substep,
            wind,
            extent,
            solids,
            recovery_speed,
            skin_drag,
            min_lever,
            list,
            pressures,
            recovery_rate,
            reactions,
            rebound_speed,
            padding,
            more_padding
        },
        Spring { rest, limit, stiffness, max_inertia },
        TriangleSprings { vertices, springs, shear_sides },
        StrainLimit { vertices, limit, mass },
        StitchConstraint { vertices, along, limit, rate, mass },
        DihedralHinge { vertices, stiffness, cos, sin },
        AeroTriangle { vertices, shares, drag, lift, chamber },
        Tether { anchor, length },
        ContactMaterial { thickness, friction, layers },
        AnalyticCollider {
            point,
            radius,
            velocity,
            friction,
            axis,
            is_plane,
            axis_rate,
            body,
            spin,
            layers
        },
        Pair { vertices, gap, radius, friction, flags },
    ];
    let modules = Stage::ALL.map(|stage| {
        let module = naga::front::wgsl::parse_str(stage.shader().0).unwrap();
        let capabilities = naga::valid::Capabilities::empty();
        naga::valid::Validator::new(Default::default(), capabilities).validate(&module).unwrap();
        module
    });
    for (name, size, fields) in expected {
        let mut types = modules.iter().flat_map(|module| module.types.iter()).map(|found| found.1);
        let found = types.find(|found| found.name.as_deref() == Some(name)).expect(name);
        let naga::TypeInner::Struct { members, span } = &found.inner else { panic!("{name}") };
        assert_eq!(*span as usize, size, "{name}");
        for (field, offset) in fields {
            let member = members.iter().find(|member| member.name.as_deref() == Some(field));
            assert_eq!(member.map(|member| member.offset as usize), Some(offset), "{name}.{field}");
        }
    }
}

/// A crumpled sheet of several patches in a shortened step, with something for every stage.
struct Bench {
    model: ClothModel,
    layout: IslandLayout,
    materials: [ContactMaterial; 1],
    driver_of: Vec<DriverIndex>,
    broad_phase: BroadPhase,
    timing: StepTiming,
    base: Vec<Vec4>,
    /// As in `Arrays::state`.
    state: [Vec<Vec4>; 4],
    tethers: Vec<Tether>,
    strain_limits: Schedule<StrainLimit>,
    stitches: Schedule<StitchConstraint>,
    solids: [AnalyticCollider; 3],
    pairs: Vec<Pair>,
}

impl Bench {
    fn new() -> Self {
        let mut cloth = Cloth::new("sheet", Mesh::grid(Vec2::ONE, [48, 48]));
        (cloth.fabric.bend, cloth.fabric.lift, cloth.pressure) = (1e-3, 0.6, 1.0);
        let (model, mut random) = (ClothModel::plain(&cloth), Random(1));
        let settings = StepSettings { gravity: Vec3::ZERO, time_step: 1.0 / 60.0, substeps: None };
        let policy = SubstepPolicy::new(&cloth, &Scales::new(&cloth, &model), false, &settings);
        let timing = StepTiming::new(&policy, 3.0 * policy.substep);
        let count = model.rest.len() as u32;

        let mut base = model.rest.clone();
        for (index, at) in base.iter_mut().enumerate() {
            *at = (*at + 0.005 * random.vector().extend(0.0)).with_w(if index % 37 == 0 {
                0.0
            } else {
                at.w
            });
        }
        let mut noise = |size: f32, keeps_w: f32| -> Vec<Vec4> {
            base.iter().map(|at| (size * random.vector()).extend(keeps_w * at.w)).collect()
        };
        let (offsets, mut previous) = (noise(5e-4, 1.0), noise(5e-4, 1.0));
        let (velocities, mut ahead) = (noise(3.0, 0.0), noise(2e-3, 1.0));
        for index in (0..base.len()).filter(|&index| base[index].w == 0.0) {
            (previous[index], ahead[index]) =
                (offsets[index] - timing.substep * velocities[index], Vec4::ZERO);
        }

        let solid = |point: Vec3, axis: Vec3, radius: f32| AnalyticCollider {
            point,
            radius,
            velocity: Vec3::new(0.3, 1.0, 0.0),
            friction: 0.4,
            axis,
            is_plane: (radius == 0.0).into(),
            axis_rate: axis.cross(Vec3::X),
            spin: Vec3::X,
            ..AnalyticCollider::default()
        };
        // The corners of a cell make a pair, and no two pairs share one.
        let pair = |index: u32| Pair {
            vertices: [0, 25, 1, 24].map(|k| ParticleIndex(index / 12 * 48 + index % 12 * 2 + k)),
            gap: 0.03,
            radius: 0.002 * (index % 3) as f32,
            friction: 0.3,
            flags: index % 2,
        };
        let strain_limits = |index: u32| {
            let vertices = [index, index + 1].map(ParticleIndex);
            let mass = vertices.iter().map(|&v| base[v].w).sum::<f32>().recip();
            StrainLimit { vertices, limit: 0.02, mass }
        };
        let stitch = |index: u32| {
            let (vertices, mass) = (
                [index, count - 1 - index, count - 2 - index].map(ParticleIndex),
                strain_limits(index).mass,
            );
            StitchConstraint { vertices, along: 0.3, limit: 0.1, rate: 20.0, mass }
        };
        Self {
            stitches: Schedule::new((0..count / 4).map(stitch).collect(), &model.regions),
            broad_phase: BroadPhase::new(model.surfaces.clone(), &base),
            layout: IslandLayout::new(&[&model], &[], 0),
            materials: [ContactMaterial { thickness: 0.005, friction: 0.5, ..Default::default() }],
            driver_of: vec![DriverIndex(0); base.len()],
            state: [offsets, previous, velocities, ahead],
            tethers: (0..count)
                .map(|p| Tether { anchor: ParticleIndex(p / 37 * 37), length: 0.05 })
                .collect(),
            strain_limits: Schedule::new(
                (0..count - 1).map(strain_limits).collect(),
                &model.regions,
            ),
            solids: [
                solid(Vec3::ZERO, Vec3::new(0.6, 0.8, 0.0), 0.0),
                solid(Vec3::new(0.2, -0.3, 0.0), Vec3::ZERO, 0.32),
                solid(Vec3::new(0.4, -0.05, -0.3), 0.5 * Vec3::Z, 0.06),
            ],
            pairs: (0..count / 4).map(pair).collect(),
            model,
            timing,
            base,
        }
    }

    /// The twins measure the overlap of a pair at the start of a contact interval and of a step. Here
    /// the last substep began at the base positions, so those are the same.
    fn starting() -> Self {
        let mut bench = Self::new();
        bench.state[1].iter_mut().for_each(|previous| *previous *= Vec4::W);
        bench
    }

    fn input(&self) -> SolverInput<'_> {
        SolverInput {
            base: &self.base,
            broad_phase: &self.broad_phase,
            solids: &self.solids,
            materials: &self.materials,
            driver_of: &self.driver_of,
            strain_limits: &self.strain_limits,
            stitches: &self.stitches,
            pressures: &[0.0, 15.0],
            timing: self.timing,
            gravity: Vec3::new(1.0, -9.0, 0.0),
            wind: Vec3::new(4.0, 1.0, -2.0),
            first_collider: self.base.len(),
            moving: self.base.len(),
        }
    }

    fn substep_times(&self) -> Substep {
        Substep { force_interval: 4e-3, ..self.timing.substep_times(&(0..4), 1) }
    }

    /// The four arrays of the state after `stage`, and then its reactions on particles and on
    /// drivers.
    fn on_gpu(&self, device: &Device, stage: Stage) -> [Vec<Vec4>; 6] {
        // The workgroups are as wide as on hardware, whatever the adapter is.
        let pipelines = Arc::new(Pipelines::with_lanes(device.device(), WORKGROUP));
        let mut solver =
            GpuSolver::new(device, pipelines, &self.layout, &[&self.model], true).unwrap();
        let (mut state, mut reactions) = (self.state.clone(), Reactions::new(self.base.len(), 1));
        let input = self.input();
        solver.set_tethers(&self.tethers);
        solver.contacts.clone_from(&self.pairs);
        solver.tag_contacts(&input);
        let [offsets, previous, velocities, ahead] = &mut state;
        solver.upload(&input, &State { offsets, velocities, reactions: &mut reactions });
        solver.runner.write(&solver.runner.arrays.state[1], 0, previous);
        solver.runner.write(&solver.runner.arrays.state[3], 0, ahead);
        solver.queue(stage, &input, self.substep_times());
        let mut unused = reactions.clone();
        for (arrays, offsets, velocities, reactions) in
            [([0, 2], offsets, velocities, &mut reactions), ([1, 3], previous, ahead, &mut unused)]
        {
            solver.runner.finish(arrays, input.moving);
            solver.runner.read(State { offsets, velocities, reactions }, input.base).unwrap();
        }
        with_reactions(state, &reactions)
    }

    fn on_cpu(&self, stage: Stage) -> [Vec<Vec4>; 6] {
        let mut reactions = Reactions::new(self.base.len(), 1);
        let Reactions { of_particles, of_drivers } = &mut reactions;
        let (input, substep_times, mut state) =
            (self.input(), self.substep_times(), self.state.clone());
        let [offsets, previous, velocities, ahead] = &mut state;
        let mut whole = Particles {
            base: &self.base,
            offsets,
            previous,
            velocities,
            ahead,
            reactions: of_particles,
        };
        let [all, _] = &mut whole.split_at(input.moving);
        match stage {
            Stage::PredictOffsets => {
                cpu::forces::predict_offsets(all, substep_times.force_interval)
            }
            Stage::StoreAcceleration => {
                cpu::forces::store_acceleration(all, substep_times.force_interval, input.gravity)
            }
            Stage::Integrate => cpu::integrate::integrate(all, substep_times),
            Stage::Solids => {
                let (material, times) =
                    (self.materials[0], [substep_times.time, substep_times.substep]);
                cpu::solids::resolve_colliders(
                    &self.solids,
                    material,
                    all,
                    of_drivers,
                    times[0],
                    times[1],
                );
            }
            Stage::Tethers => {
                let mut batches: Vec<_> =
                    self.tethers.as_chunks().0.iter().map(cpu::tethers::Tethers::new).collect();
                let allowed_error = input.timing.allowed_error();
                cpu::tethers::prepare(
                    &mut batches,
                    all.base,
                    all.base,
                    all.velocities,
                    allowed_error,
                );
                cpu::tethers::solve_attachments(
                    &batches,
                    all.offsets,
                    all.reactions,
                    substep_times.time,
                );
            }
            Stage::Contacts => {
                let mut contacts = cpu::contacts::Contacts::default();
                self.pairs.iter().for_each(|&pair| contacts.fast_pairs.push(pair));
                let around = cpu::contacts::Surroundings {
                    base: all.base,
                    collider_velocities: &[],
                    driver_of: &self.driver_of,
                    first: 0,
                    first_collider: u32::MAX,
                };
                let [before, now] = [(&*all.previous, 0.0), (&*all.offsets, substep_times.time)]
                    .map(|(offsets, time)| cpu::contacts::Snapshot { offsets, time });
                cpu::contacts::begin_contact_interval(&mut contacts, around, before);
                contacts.update_fast_contacts(around, now, 0.0, false);
                let sums = cpu::ContactReactions {
                    base: all.base,
                    driver_of: &self.driver_of,
                    of_drivers,
                };
                cpu::contacts::solve(
                    &contacts,
                    all.previous,
                    all.offsets,
                    Some(sums),
                    substep_times.time,
                    substep_times.substep,
                );
            }
            Stage::Springs
            | Stage::StrainLimits
            | Stage::Stitches
            | Stage::Hinges
            | Stage::Wind => self.by_region(stage, all),
        }
        with_reactions(state, &reactions)
    }

    fn by_region(&self, stage: Stage, all: &mut Particles) {
        let (input, force_interval) = (self.input(), self.substep_times().force_interval);
        for (index, region) in self.model.regions.all.iter().enumerate() {
            let mut group = Group::new(&self.layout, index);
            group.elements = RegionElements::new(&self.model, index);
            group.prepare(&input, all.velocities);
            let ([_, own], limits) = (&mut all.split_at(region.particles.start), &group.limits);
            match stage {
                Stage::Springs => cpu::springs::solve_distance_constraints(
                    &group.elements.springs,
                    own.offsets,
                    own.reactions,
                ),
                Stage::StrainLimits => {
                    cpu::strain_limits::solve(limits, own.offsets, own.reactions)
                }
                Stage::Hinges => cpu::hinges::solve_dihedral_bending(
                    &group.elements.hinges,
                    own,
                    force_interval,
                    self.timing.substep,
                ),
                Stage::Stitches => self.stitches.group(index).for_each(|stitches| {
                    cpu::stitches::solve_stitches(
                        stitches,
                        own,
                        region.particles.start as u32,
                        self.substep_times().time,
                    );
                }),
                _ => {
                    cpu::wind::apply_drag_and_lift(
                        &group.elements.aero_triangles.all,
                        own,
                        force_interval,
                        input.wind,
                    );
                    cpu::wind::apply_pressure(
                        &group.elements.aero_triangles.all,
                        own,
                        force_interval,
                        input.pressures,
                    );
                }
            }
        }
    }
}

fn with_reactions([a, b, c, d]: [Vec<Vec4>; 4], reactions: &Reactions) -> [Vec<Vec4>; 6] {
    let of_drivers = reactions.of_drivers.iter().map(|sum| sum.linear.as_vec3().extend(0.0));
    [a, b, c, d, reactions.of_particles.to_vec(), of_drivers.collect()]
}

fn device() -> Option<Device> {
    let device = Device::open().ok();
    if device.is_none() {
        assert!(std::env::var_os("NAPPE_REQUIRE_ALL").is_none_or(|value| value != "1"));
        writeln!(std::io::stderr(), "skipped a test of the shaders: a GPU adapter is missing")
            .unwrap();
    }
    device
}

fn distances<'a>(a: &'a [Vec4], b: &'a [Vec4]) -> impl Iterator<Item = f32> {
    a.iter().zip(b).map(|(a, b)| (a - b).truncate().length())
}

#[test]
fn each_shader_agrees_with_its_twin() {
    let Some(device) = device() else { return };
    for stage in Stage::ALL {
        let bench = if stage == Stage::Contacts { Bench::starting() } else { Bench::new() };
        let (gpu, cpu) = (bench.on_gpu(&device, stage), bench.on_cpu(stage));
        let before = with_reactions(bench.state.clone(), &Reactions::new(bench.base.len(), 1));
        assert_ne!(cpu, before, "{stage:?} did nothing");
        for array in 0..before.len() {
            let change = distances(&cpu[array], &before[array]).fold(0.0, f32::max);
            for error in distances(&gpu[array], &cpu[array]) {
                assert!(
                    error <= TOLERANCE * change,
                    "{stage:?}, array {array}: {error} of {change}"
                );
            }
        }
    }
}

#[test]
fn a_full_contact_list_grows_and_drops_no_pair() {
    let mut bench = Bench::starting();
    assert!(size_of_val(&bench.pairs[..]) as u64 > 4 * buffers::LEAST_TABLE);
    // Every pair overlaps and is still, so every pair is pushed apart.
    bench.state[0] = bench.state[1].clone();
    bench.pairs.iter_mut().for_each(|pair| pair.gap = 2.0);
    let on_gpu = device().map(|device| bench.on_gpu(&device, Stage::Contacts));
    for [offsets, ..] in on_gpu.into_iter().chain([bench.on_cpu(Stage::Contacts)]) {
        let moved = |&vertex: &ParticleIndex| offsets[vertex] != bench.state[0][vertex];
        assert!(bench.pairs.iter().all(|pair| pair.vertices.iter().any(moved)));
    }
}
