// What every stage of the renderer shares. The other files follow this one in a single module.

const SKY_COLUMNS = 8u;
const SKY_ROWS = 4u;
// Depth maps reach this many radii of the stage either side of its centre.
const DEPTH_REACH = 8.0;
const GOLDEN_ANGLE = 2.39996323;

// The axes of a light's depth map; `toward` points at the light.
struct Light {
    right: vec4f,
    up: vec4f,
    // w is its share of the light of the sky.
    toward: vec4f,
}

struct Plane {
    // The point nearest the centre of the stage. w is 1 if the plane is ruled with a grid.
    point: vec4f,
    normal: vec4f,
    tangent: vec4f,
    // w is 0 for a plane in the backdrop's own colour.
    color: vec4f,
}

struct Globals {
    view_projection: mat4x4f,
    eye: vec3f,
    // Pixels in a line of nominal width 1.
    line_width: f32,
    // The stage: the sphere within which shadows are cast.
    centre: vec3f,
    radius: f32,
    backdrop: vec3f,
    // Metres between the lines on a plane.
    grid: f32,
    // Of the picture, in pixels.
    size: vec2f,
    sky_count: u32,
    shadow_taps: u32,
    // The sun, then the lights of the sky.
    lights: array<Light, 33>,
    planes: array<Plane, 8>,
}

@group(0) @binding(0) var<uniform> globals: Globals;
@group(0) @binding(1) var sun_map: texture_depth_2d;
@group(0) @binding(2) var sky_map: texture_depth_2d;
@group(0) @binding(3) var comparison: sampler_comparison;
@group(0) @binding(4) var bilinear: sampler;

// Where `at` falls in a light's map: x and y from -1 to 1 over the stage, and depth from 0 to 1.
fn seen_from(light: Light, at: vec3f) -> vec3f {
    let offset = (at - globals.centre) / globals.radius;
    let depth = 0.5 - dot(offset, light.toward.xyz) / (2.0 * DEPTH_REACH);
    return vec3f(dot(offset, light.right.xyz), dot(offset, light.up.xyz), depth);
}

fn map_uv(place: vec2f) -> vec2f {
    return vec2f(0.5, -0.5) * place + 0.5;
}

fn is_off_map(place: vec2f) -> bool {
    return max(abs(place.x), abs(place.y)) > 0.97;
}

// Point `index` of `count`, spread evenly over the unit disc.
fn disc(index: f32, count: f32) -> vec2f {
    let angle = index * GOLDEN_ANGLE;
    return sqrt((index + 0.5) / count) * vec2f(cos(angle), sin(angle));
}

// 1 where the sun reaches `place` of its map, and 0 in shadow.
fn sun_reaches(place: vec3f) -> f32 {
    let lit = textureSampleCompareLevel(sun_map, comparison, map_uv(place.xy), saturate(place.z));
    return select(lit, 1.0, is_off_map(place.xy));
}

fn sky_uv(index: u32, place: vec2f) -> vec2f {
    let tile = vec2f(f32(index % SKY_COLUMNS), f32(index / SKY_COLUMNS));
    return (tile + saturate(map_uv(place))) / vec2f(f32(SKY_COLUMNS), f32(SKY_ROWS));
}

fn sky_reaches(index: u32, place: vec3f) -> f32 {
    let uv = sky_uv(index, place.xy);
    let lit = textureSampleCompareLevel(sky_map, comparison, uv, saturate(place.z));
    return select(lit, 1.0, is_off_map(place.xy));
}

// A vector of any length, or none, made safe to use as a direction.
fn direction(vector: vec3f) -> vec3f {
    let largest = max(abs(vector.x), max(abs(vector.y), abs(vector.z)));
    return normalize(select(vec3f(0.0, 1.0, 0.0), vector / largest, largest > 1e-30));
}

// The colour of a heat from 0 to 1, in linear light: indigo, teal, yellow, red.
fn heat_color(heat: f32) -> vec3f {
    let at = 4.0 * saturate(heat);
    var color = mix(vec3f(0.17, 0.16, 0.50), vec3f(0.10, 0.52, 0.78), saturate(at));
    color = mix(color, vec3f(0.36, 0.80, 0.56), saturate(at - 1.0));
    color = mix(color, vec3f(0.99, 0.82, 0.22), saturate(at - 2.0));
    color = mix(color, vec3f(0.86, 0.13, 0.12), saturate(at - 3.0));
    return pow(color, vec3f(2.2));
}

// Corner `index` of a triangle strip over the square from -1 to 1.
fn strip_corner(index: u32) -> vec2f {
    return 2.0 * vec2f(f32(index & 1u), f32(index >> 1u)) - 1.0;
}

// Draws the depth that light number `light` sees.
@vertex
fn cast_shadow(
    @location(0) at: vec4f,
    @builtin(instance_index) light: u32,
) -> @builtin(position) vec4f {
    return vec4f(seen_from(globals.lights[light], at.xyz), 1.0);
}
