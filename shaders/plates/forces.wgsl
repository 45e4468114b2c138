// One substep of the bonded-particle discrete element method (after Cundall and Strack, 1979), one
// cell to an invocation. Its twin, `src/geology/plates/bonded/forces.rs`, defines the terms.
//
//   normal force   fn = k (stretch + DASHPOT u·n), and only a push once the bond has broken
//   shear force    fs ← clamp(fs + k u·t, ±μ |fn|), and 0 in a bond
//   velocity       v ← clamp(v + (F − DAMPING |F| sign(v) − drag · submerged · v) / m, ±MAX_SPEED)
//   offset         x ← x + v

const DASHPOT = 0.2;
const DAMPING = 0.4;
const MAX_SPEED = 0.005;

struct LinkRow {
    others: array<u32, 16>,
    spans: array<array<f32, 16>, 2>,
    rests: array<f32, 16>,
    stiffness: array<f32, 16>,
    limits: array<f32, 16>,
    friction: array<f32, 16>,
    shears: array<f32, 16>,
}

struct CellBlock {
    inverse_mass: array<array<f32, 16>, 2>,
    weights: array<f32, 16>,
    depths: array<f32, 16>,
}

struct Table {
    buoyancy: f32,
    drag: f32,
    starts: array<u32>,
}

@group(0) @binding(0) var<storage, read> table: Table;
@group(0) @binding(1) var<storage, read> blocks: array<CellBlock>;
@group(0) @binding(2) var<storage, read> states: array<vec4f>;
@group(0) @binding(3) var<storage, read_write> next: array<vec4f>;
@group(0) @binding(4) var<storage, read_write> rows: array<LinkRow>;

fn link(row: u32, lane: u32, apart: vec4f) -> vec2f {
    let span = vec2f(rows[row].spans[0][lane], rows[row].spans[1][lane]);
    let limit = rows[row].limits[lane];
    let reach = span + select(apart.xy, span * dot(span, apart.xy), limit < 0.0);
    let length = sqrt(dot(reach, reach) + 1e-12);
    let along = reach / length;
    let across = vec2f(-along.y, along.x);
    let stretch = length - rows[row].rests[lane];

    let stiffness = rows[row].stiffness[lane];
    let is_bond = limit > max(stretch, 0.0);
    let pull = stiffness * (stretch + DASHPOT * dot(apart.zw, along));
    let push = select(0.0, min(pull, 0.0), stretch < 0.0);
    let friction_limit = select(push * rows[row].friction[lane], 0.0, is_bond);
    let trial_shear = rows[row].shears[lane] + stiffness * dot(apart.zw, across);
    let shear = min(max(trial_shear, friction_limit), -friction_limit);
    rows[row].limits[lane] = select(min(limit, 0.0), limit, is_bond);
    rows[row].shears[lane] = shear;
    return select(push, pull, is_bond) * along + shear * across;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
    if id.x >= arrayLength(&states) {
        return;
    }
    let block = id.x / 16u;
    let lane = id.x % 16u;
    let cell = 16u * block + lane % 4u * 4u + lane / 4u;
    let own = states[cell];
    let submerged = saturate(blocks[block].depths[lane] - own.y);
    var force = vec2f(0.0, submerged * table.buoyancy - blocks[block].weights[lane]);
    for (var row = table.starts[block]; row < table.starts[block + 1u]; row++) {
        force += link(row, lane, states[rows[row].others[lane]] - own);
    }
    let inverse_mass =
        vec2f(blocks[block].inverse_mass[0][lane], blocks[block].inverse_mass[1][lane]);
    let against = select(abs(force), -abs(force), own.zw < vec2f(0.0));
    let damped = force - DAMPING * against - table.drag * submerged * own.zw;
    let velocity = clamp(own.zw + damped * inverse_mass, vec2f(-MAX_SPEED), vec2f(MAX_SPEED));
    next[cell] = vec4f(own.xy + velocity, velocity);
}
