// Long-range attachments, or tethers (Kim, Chentanez and Müller, 2012). The twin is cpu/tethers.rs.
//
//   Δx = (limit / |d| − 1) d if |d| > limit, where d runs from the pin to the particle

struct Tether {
    anchor: u32,
    length: f32,
}

@group(1) @binding(1) var<storage, read> tethers: array<Tether>;

@compute @workgroup_size(WORKGROUP)
fn main(@builtin(global_invocation_id) id: vec3<u32>) {
    let index = id.x;
    if index >= params.extent {
        return;
    }
    let tether = tethers[index];
    let offset = offsets[index];
    let moved = offset.xyz - velocities[tether.anchor].xyz * params.time;
    let start = base[index].xyz - base[tether.anchor].xyz;
    let limit = relaxed_limit(tether.length, start);
    let span = start + moved;
    let extent = sqrt(square(span) + TINY);
    if offset.w > 0.0 && extent > limit {
        let moved_back = span * (limit / extent - 1.0);
        offsets[index] = offset + vec4(moved_back, 0.0);
        record(index, moved_back);
    }
}
