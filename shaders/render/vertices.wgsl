// Finds the normal of each vertex, and how much of the sky each of its sides sees.

struct Shade {
    normal: vec3f,
    // The visible fractions of the sky, front and back, as two 16-bit numbers.
    sky: u32,
}

@group(0) @binding(5) var<storage, read> positions: array<vec4f>;
@group(0) @binding(6) var<storage, read> corners: array<u32>;
// The triangles around vertex v are `fans[fan_starts[v] .. fan_starts[v + 1]]`.
@group(0) @binding(7) var<storage, read> fan_starts: array<u32>;
@group(0) @binding(8) var<storage, read> fans: array<u32>;
@group(0) @binding(9) var<storage, read_write> new_shades: array<Shade>;
@group(0) @binding(10) var<storage, read> shades: array<Shade>;

// Some drivers end long loops silently, and a few hundred triangles settle any mean.
fn fan_end(vertex: u32) -> u32 {
    return min(fan_starts[vertex + 1u], fan_starts[vertex] + 256u);
}

fn smooth_normal(vertex: u32) -> vec3f {
    var sum = vec3f(0.0);
    for (var at = fan_starts[vertex]; at < fan_end(vertex); at++) {
        let first = 3u * fans[at];
        let a = positions[corners[first]].xyz;
        let b = positions[corners[first + 1u]].xyz;
        sum += cross(b - a, positions[corners[first + 2u]].xyz - a);
    }
    return direction(sum);
}

fn visible_sky(at: vec3f, normal: vec3f) -> vec2f {
    let texel = 2.0 * globals.radius * f32(SKY_COLUMNS) / f32(textureDimensions(sky_map).x);
    let across = direction(cross(normal, vec3f(0.36, 0.48, 0.8)));
    let along = cross(normal, across);
    var seen = vec2f(1e-4);
    var whole = vec2f(1e-4);
    for (var index = 0u; index < globals.sky_count; index++) {
        let light = globals.lights[index + 1u];
        let facing = dot(normal, light.toward.xyz);
        let lifted = at + sign(facing) * 1.2 * texel * normal;
        var lit = 0.0;
        for (var tap = 0u; tap < 3u; tap++) {
            let angle = f32(index) * GOLDEN_ANGLE + f32(tap) * 2.094;
            let aside = 1.3 * texel * (cos(angle) * across + sin(angle) * along);
            lit += sky_reaches(index, seen_from(light, lifted + aside)) / 3.0;
        }
        let weight = light.toward.w * max(vec2f(facing, -facing), vec2f(0.0));
        seen += lit * weight;
        whole += weight;
    }
    return seen / whole;
}

@compute @workgroup_size(128)
fn shade_vertices(@builtin(global_invocation_id) id: vec3u) {
    if id.x + 1u >= arrayLength(&fan_starts) {
        return;
    }
    let normal = smooth_normal(id.x);
    new_shades[id.x] = Shade(normal, pack2x16unorm(visible_sky(positions[id.x].xyz, normal)));
}

// A fold that runs across the mesh zigzags, which would show as a row of beads. The mean over each
// vertex's triangles evens that out, and leaves alone what lies past a sharp crease.
@compute @workgroup_size(128)
fn even_shades(@builtin(global_invocation_id) id: vec3u) {
    if id.x + 1u >= arrayLength(&fan_starts) {
        return;
    }
    let own = shades[id.x];
    var normal = 1e-3 * own.normal;
    var sky = 1e-3 * vec3f(unpack2x16unorm(own.sky), 1.0);
    for (var at = 3u * fan_starts[id.x]; at < 3u * fan_end(id.x); at++) {
        let other = shades[corners[3u * fans[at / 3u] + at % 3u]];
        normal += saturate(0.5 + dot(own.normal, other.normal)) * other.normal;
        sky += vec3f(unpack2x16unorm(other.sky), 1.0);
    }
    new_shades[id.x] = Shade(direction(normal), pack2x16unorm(sky.xy / sky.z));
}
