// The bindings and helpers that all stages of the small-step XPBD solver share (Macklin et al.,
// 2019). Each stage has a twin of the same file name in src/cloth/solver/cpu, which gives its
// formula in full.

struct Params {
    // The length of this substep; 0 to bring velocities up to date and not move.
    substep: f32,
    // The length of the substep before; 0 if velocities are up to date.
    last: f32,
    // From the start of the step to the end of this substep.
    time: f32,
    force_interval: f32,
    gravity: vec3<f32>,
    usual_substep: f32,
    wind: vec3<f32>,
    // The number of particles to work on, or the entry of `plan` for the first workgroup.
    extent: u32,
    solids: u32,
    recovery_speed: f32,
    skin_drag: f32,
    min_lever: f32,
    // The entry of `plan` at which the list of elements starts.
    list: u32,
    // The entry of `plan` at which the pressures of the chambers start.
    pressures: u32,
    recovery_rate: f32,
    // The entry of `velocities` at which the records of reactions start, or 0 if there are none.
    reactions: u32,
    rebound_speed: f32,
    padding: f32,
    more_padding: vec2<f32>,
}

const TINY = 1e-30;
const WORKGROUP = 128u;
// The records of reactions that each particle has. See src/cloth/solver/gpu/reactions.rs.
const RECORDS = 4u;

@group(0) @binding(0) var<uniform> params: Params;
// In `base`, `offsets` and `previous`, w is the inverse mass.
@group(0) @binding(1) var<storage, read> base: array<vec4<f32>>;
@group(0) @binding(2) var<storage, read_write> offsets: array<vec4<f32>>;
@group(0) @binding(3) var<storage, read_write> previous: array<vec4<f32>>;
@group(0) @binding(4) var<storage, read_write> velocities: array<vec4<f32>>;
// While forces are evaluated, the predicted offsets at the end of the force interval. After that,
// the accelerations that are held through the interval.
@group(0) @binding(5) var<storage, read_write> ahead: array<vec4<f32>>;
// The particle in each slot. Springs, hinges and aerodynamic triangles refer to slots, which stay
// the same when refinement renumbers the particles.
@group(0) @binding(6) var<storage, read> slots: array<u32>;

fn square(vector: vec3<f32>) -> f32 {
    return dot(vector, vector);
}

fn between(first: u32, second: u32) -> vec3<f32> {
    return (base[second].xyz - base[first].xyz) + (offsets[second].xyz - offsets[first].xyz);
}

// In a shortened step, relaxes a length limit by part of the violation that the step starts with.
fn relaxed_limit(limit: f32, start: vec3<f32>) -> f32 {
    return limit + max(length(start) - limit, 0.0) * (1.0 - params.substep / params.usual_substep);
}

// Elements of one colour may share a driven particle, so it must not be written.
fn apply_impulse(particle: u32, impulse: vec3<f32>) {
    let offset = offsets[particle];
    if offset.w > 0.0 {
        offsets[particle] = offset + vec4(impulse * offset.w, 0.0);
    }
}

// Adds to the first record of a particle, which no other invocation may be writing.
fn record(particle: u32, amount: vec3<f32>) {
    if params.reactions != 0u {
        velocities[params.reactions + RECORDS * particle] += vec4(amount, 0.0);
    }
}

// Records the reaction of a constraint on a particle, if that particle is driven.
fn record_if_driven(particle: u32, impulse: vec3<f32>) {
    if params.reactions != 0u && base[particle].w == 0.0 {
        record(particle, impulse);
    }
}

// Records the contact impulse of a driver on a free particle. `tag` is the driver's index plus one.
fn record_contact(particle: u32, tag: u32, impulse: vec3<f32>) {
    if params.reactions != 0u && tag != 0u && base[particle].w > 0.0 {
        var entry = params.reactions + RECORDS * particle + 1u;
        for (var skipped = 2u; skipped < RECORDS; skipped++) {
            let owner = velocities[entry].w;
            entry += u32(owner != 0.0 && owner != f32(tag));
        }
        velocities[entry] = vec4(velocities[entry].xyz + impulse, f32(tag));
    }
}

// Position-based Coulomb friction (Macklin et al., 2014): the displacement that undoes `depth`
// along `normal`, and up to `friction * depth` of the tangential part of `travel`.
fn contact_correction(normal: vec3<f32>, depth: f32, travel: vec3<f32>, friction: f32) -> vec3<f32> {
    let slip = travel - dot(travel, normal) * normal;
    return depth * normal - min(friction * depth / sqrt(square(slip) + TINY), 1.0) * slip;
}
