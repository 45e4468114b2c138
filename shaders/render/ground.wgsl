// Draws planes. Their shadows are wide and costly, so they are first gathered into a small
// texture, with a tile for each plane. Each texel of a 4×4 block takes other samples, and a blur
// over the block joins them.

// The tangent of half the angle that the sun, and each light of the sky, takes up.
const SUN_SPREAD = 0.11;
const SKY_SPREAD = 0.5;
// How far aside blockers of the sky are looked for, in radii of the stage.
const PROBE = 0.36;

@group(0) @binding(13) var ground_light: texture_2d<f32>;

struct PlanePoint {
    @builtin(position) clip: vec4f,
    // In a tile, from -1 to 1. In the picture, in radii of the stage from the plane's `point`.
    @location(0) place: vec2f,
    @location(1) @interpolate(flat) plane: u32,
}

fn on_plane(plane: Plane, place: vec2f) -> vec3f {
    let bitangent = cross(plane.normal.xyz, plane.tangent.xyz);
    return plane.point.xyz + globals.radius * (place.x * plane.tangent.xyz + place.y * bitangent);
}

// A tile covers the whole plane, most finely at its middle.
fn to_tile(place: vec2f) -> vec2f {
    return place * inverseSqrt(place * place + 1.5);
}

fn from_tile(tile: vec2f) -> vec2f {
    return tile * sqrt(1.5 / max(1.0 - tile * tile, vec2f(1e-4)));
}

@vertex
fn place_tile(
    @builtin(vertex_index) corner: u32,
    @builtin(instance_index) plane: u32,
) -> PlanePoint {
    return PlanePoint(vec4f(strip_corner(corner), 0.0, 1.0), strip_corner(corner), plane);
}

// How far towards the light the first surface at `uv` lies, in radii of the stage.
fn blocker(map: texture_depth_2d, uv: vec2f, depth: f32) -> f32 {
    let size = textureDimensions(map);
    let found = textureLoad(map, min(vec2u(saturate(uv) * vec2f(size)), size - 1u), 0);
    return select(0.0, (depth - found) * 2.0 * DEPTH_REACH, found < 1.0);
}

// The depth of the plane, `aside` from `place` in a light's map.
fn follow(light: Light, normal: vec3f, place: vec3f, aside: vec2f) -> vec3f {
    let rise = dot(normal, aside.x * light.right.xyz + aside.y * light.up.xyz);
    return place + vec3f(aside, rise / (dot(normal, light.toward.xyz) * 2.0 * DEPTH_REACH));
}

// The shadow's edge is as wide as the blockers nearby are far away.
fn sun_on_plane(at: vec3f, normal: vec3f, phase: f32) -> f32 {
    let sun = globals.lights[0];
    let place = seen_from(sun, at);
    if dot(normal, sun.toward.xyz) < 0.05 || is_off_map(0.8 * place.xy) {
        return 1.0;
    }
    var distances = vec2f(0.0);
    for (var tap = 0.0; tap < 5.0; tap += 1.0) {
        let aside = disc(16.0 * tap + phase, 80.0);
        let near = follow(sun, normal, place, 1.6 * SUN_SPREAD * aside * length(aside));
        let distance = blocker(sun_map, map_uv(near.xy), near.z);
        let is_in_cone = 1.5 * SUN_SPREAD * distance > length(near.xy - place.xy);
        distances += select(vec2f(0.0), vec2f(distance, 1.0), is_in_cone);
    }
    let spread = SUN_SPREAD * distances.x / max(distances.y, 1.0);
    var lit = 0.0;
    for (var tap = 0.0; tap < 5.0; tap += 1.0) {
        lit += sun_reaches(follow(sun, normal, place, spread * disc(16.0 * tap + phase, 80.0)));
    }
    return lit / 5.0;
}

fn sky_on_plane(at: vec3f, normal: vec3f, phase: f32) -> f32 {
    var seen = vec2f(1e-4);
    for (var index = 0u; index < globals.sky_count; index++) {
        let light = globals.lights[index + 1u];
        let facing = dot(normal, light.toward.xyz);
        if facing > 0.05 {
            // A probe finds how far the blockers are, and so how wide the light's cone is there.
            let place = seen_from(light, at);
            let aside = PROBE * disc(phase + fract(0.618034 * f32(index)) - 0.5, 16.0);
            let near = follow(light, normal, place, aside);
            let far = blocker(sky_map, sky_uv(index, near.xy), near.z);
            let straight = blocker(sky_map, sky_uv(index, place.xy), place.z);
            let width = saturate(SKY_SPREAD * max(far, straight) / PROBE);
            let tap = follow(light, normal, place, width * aside);
            let is_clear = blocker(sky_map, sky_uv(index, tap.xy), tap.z) <= 0.0;
            seen += light.toward.w * facing * vec2f(f32(is_clear || is_off_map(tap.xy)), 1.0);
        }
    }
    return seen.x / seen.y;
}

@fragment
fn gather_ground_light(point: PlanePoint) -> @location(0) vec4f {
    let plane = globals.planes[point.plane];
    let at = on_plane(plane, from_tile(point.place));
    let block = vec2u(point.clip.xy) % 4u;
    let phase = f32((7u * (block.x + 4u * block.y)) % 16u);
    let normal = plane.normal.xyz;
    return vec4f(sun_on_plane(at, normal, phase), sky_on_plane(at, normal, phase), 0.0, 1.0);
}

@fragment
fn blur_ground_light(point: PlanePoint) -> @location(0) vec4f {
    let size = vec2f(textureDimensions(ground_light));
    var sum = vec4f(0.0);
    // Each tap is the mean of four texels. The sky's light is the noisier, so it takes more.
    for (var y = -3.0; y < 4.0; y += 2.0) {
        for (var x = -3.0; x < 4.0; x += 2.0) {
            let uv = (point.clip.xy + vec2f(x, y) + 0.5) / size;
            let found = textureSampleLevel(ground_light, bilinear, uv, 0.0);
            sum += found * vec4f(f32(max(abs(x), abs(y)) < 2.0) / 4.0, 1.0 / 16.0, 0.0, 0.0);
        }
    }
    return sum;
}

@vertex
fn place_plane(
    @builtin(vertex_index) corner: u32,
    @builtin(instance_index) plane: u32,
) -> PlanePoint {
    let place = 14.0 * strip_corner(corner);
    let at = on_plane(globals.planes[plane], place);
    return PlanePoint(globals.view_projection * vec4f(at, 1.0), place, plane);
}

@fragment
fn paint_plane(point: PlanePoint) -> @location(0) vec4f {
    let plane = globals.planes[point.plane];
    let size = vec2f(textureDimensions(ground_light));
    let uv = clamp(map_uv(to_tile(point.place)), vec2f(5.0 / size.y), vec2f(1.0 - 5.0 / size.y));
    let tile = vec2f((uv.x + f32(point.plane)) * size.y / size.x, uv.y);
    let light = textureSampleLevel(ground_light, bilinear, tile, 0.0).xy;
    let sun = SUN * max(dot(plane.normal.xyz, globals.lights[0].toward.xyz), 0.0);
    let open = mix(0.08, 1.0, light.y);
    let shade = (sun * light.x * sqrt(open) + 1.9 * SKY * open) / (0.76 * SUN + 1.9 * SKY);

    // The grid is fixed in the world, whereas `place` moves with the stage.
    let at = on_plane(plane, point.place) / globals.grid;
    let cell = at * mat2x3f(plane.tangent.xyz, cross(plane.normal.xyz, plane.tangent.xyz));
    let width = max(fwidth(cell), vec2f(1e-6));
    let pixels = abs(fract(cell + 0.5) - 0.5) / width;
    let lines = saturate(globals.line_width - pixels) * saturate(1.0 - 8.0 * width);

    let away = dot(point.place, point.place);
    let pool = 1.0 / (1.0 + 0.07 * away);
    let ruled = 1.0 - 0.11 * plane.point.w * max(lines.x, lines.y) * pool;
    let own = mix(globals.backdrop * mix(1.0, 1.5, pool), plane.color.rgb, plane.color.w);
    return vec4f(mix(own * shade * ruled, globals.backdrop, smoothstep(9.0, 190.0, away)), 1.0);
}
