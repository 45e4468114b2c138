// What every stage of the cloth solver starts with. Each stage has a twin in src/cloth/solver/cpu.

struct Params {
    // The length of this substep; 0 to bring velocities up to date and not move.
    substep: f32,
    // The length of the one before; 0 if velocities are up to date.
    last: f32,
    // From the start of the step to the end of this substep.
    time: f32,
    force_interval: f32,
    gravity: vec3<f32>,
    usual_substep: f32,
    wind: vec3<f32>,
    // The particles to work on, or the entry of `plan` for the first workgroup.
    extent: u32,
    solids: u32,
    recovery_speed: f32,
    skin_drag: f32,
    least_lever: f32,
    // The entry of `plan` at which the list of elements starts.
    list: u32,
    // The same for the pressures of the chambers.
    pressures: u32,
    recovery_rate: f32,
    // The entry of `velocities` at which the records of reactions start, or 0 if there are none.
    reactions: u32,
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
// Where the leg would end, while its forces are found; then the acceleration that it holds.
@group(0) @binding(5) var<storage, read_write> ahead: array<vec4<f32>>;
// Springs, hinges and sails name a slot, which holds its particle whatever the levels are.
@group(0) @binding(6) var<storage, read> slots: array<u32>;

fn square(vector: vec3<f32>) -> f32 {
    return dot(vector, vector);
}

fn between(first: u32, second: u32) -> vec3<f32> {
    return (base[second].xyz - base[first].xyz) + (offsets[second].xyz - offsets[first].xyz);
}

// A limit, eased in a shortened step by part of the excess that the step starts with.
fn eased(limit: f32, start: vec3<f32>) -> f32 {
    return limit + max(length(start) - limit, 0.0) * (1.0 - params.substep / params.usual_substep);
}

// Elements of one colour may share a driven particle, so it must not be written.
fn shift(particle: u32, impulse: vec3<f32>) {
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

// Records what a spring, a hinge or a stitch does to a particle, if that particle is driven.
fn record_if_driven(particle: u32, impulse: vec3<f32>) {
    if params.reactions != 0u && base[particle].w == 0.0 {
        record(particle, impulse);
    }
}

// Records what a driver gives to a free particle by contact. `tag` is the driver's index plus one.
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

// The move that undoes `depth` along `normal`, and as much sideways `travel` as friction allows.
fn correction(normal: vec3<f32>, depth: f32, travel: vec3<f32>, friction: f32) -> vec3<f32> {
    let slip = travel - dot(travel, normal) * normal;
    return depth * normal - min(friction * depth / sqrt(square(slip) + TINY), 1.0) * slip;
}
