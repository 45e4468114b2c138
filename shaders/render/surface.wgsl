// Draws meshes from both sides, lit by the sun and the sky.

const SUN = vec3f(0.98, 0.91, 0.80);
const SKY = vec3f(0.50, 0.53, 0.59);
const BOUNCE = vec3f(0.33, 0.32, 0.32);

struct Material {
    color: vec3f,
    // A pattern, with FACETED added for flat shading.
    kind: u32,
}
const FACETED = 8u;

// The place of each vertex in its pattern. With HEAT, x is its heat, and with TINTED it is its colour.
@group(0) @binding(11) var<storage, read> weaves: array<vec4f>;
@group(0) @binding(12) var<storage, read> materials: array<Material>;

struct SurfacePoint {
    @builtin(position) clip: vec4f,
    @location(0) at: vec3f,
    @location(1) normal: vec3f,
    @location(2) weave: vec3f,
    // The visible sky in front and behind, then two barycentric coordinates.
    @location(3) sky_and_corner: vec4f,
    @location(4) @interpolate(flat) color: vec3f,
    @location(5) @interpolate(flat) kind: u32,
}

fn surface_point(vertex: u32, surface: u32, corner: vec2f) -> SurfacePoint {
    let at = positions[vertex].xyz;
    let shade = shades[vertex];
    let material = materials[surface];
    let clip = globals.view_projection * vec4f(at, 1.0);
    let sky = vec4f(unpack2x16unorm(shade.sky), corner);
    let weave = weaves[vertex].xyz;
    return SurfacePoint(clip, at, shade.normal, weave, sky, material.color, material.kind);
}

@vertex
fn place_surface(
    @builtin(vertex_index) vertex: u32,
    @builtin(instance_index) surface: u32,
) -> SurfacePoint {
    return surface_point(vertex, surface, vec2f(0.0));
}

// With no index buffer, so that each corner knows which of its triangle's it is.
@vertex
fn place_wire(
    @builtin(vertex_index) corner: u32,
    @builtin(instance_index) surface: u32,
) -> SurfacePoint {
    return surface_point(corners[corner], surface, vec2f(vec2u(corner % 3u) == vec2u(1u, 2u)));
}

// The taps lie in the tangent plane, so that a slope does not shade itself.
fn sunlight(at: vec3f, normal: vec3f) -> f32 {
    let sun = globals.lights[0];
    let texel = 2.0 * globals.radius / f32(textureDimensions(sun_map).x);
    let spread = max(0.012 * globals.radius, texel);
    let across = spread * direction(cross(normal, sun.right.xyz));
    let centre = seen_from(sun, at + (texel + 0.4 * spread) * normal);
    let origin = seen_from(sun, globals.centre);
    let step_x = seen_from(sun, globals.centre + across) - origin;
    let step_y = seen_from(sun, globals.centre + cross(normal, across)) - origin;
    var lit = 0.0;
    for (var tap = 0u; tap < globals.shadow_taps; tap++) {
        let aside = disc(f32(tap), f32(globals.shadow_taps));
        lit += sun_reaches(centre + aside.x * step_x + aside.y * step_y);
    }
    return lit / f32(globals.shadow_taps);
}

// Leaves dark and middle tones alone, and bends highlights so that they never clip.
fn tone(color: vec3f) -> vec3f {
    let excess = max(color - 0.7, vec3f(0.0));
    return min(color, vec3f(0.7)) + 0.3 * excess / (excess + 0.3);
}

fn lit_color(point: SurfacePoint, is_front: bool) -> vec3f {
    let pattern = point.kind % FACETED;
    let facet = direction(cross(dpdy(point.at), dpdx(point.at)));
    let weave = point.weave;
    let woven = fabric_color(point.color, pattern, weave, dpdx(weave), dpdy(weave));
    let rounded = direction(point.normal) * select(-1.0, 1.0, is_front);
    let normal = select(rounded, facet, point.kind >= FACETED);
    // Depth maps miss the nearest blockers, so what they do find counts for more.
    let open = saturate(select(point.sky_and_corner.yx, point.sky_and_corner.xy, is_front));
    let sky = open * sqrt(open);

    let to_eye = direction(globals.eye - point.at);
    let to_sun = globals.lights[0].toward.xyz;
    let facing = dot(normal, to_sun);
    let sun = SUN * sunlight(point.at, normal * select(-1.0, 1.0, facing > 0.0));
    let direct = sun * max(facing, 0.0);
    let dome = mix(BOUNCE, SKY, 0.5 + 0.5 * normal.y);
    let grazing = 1.0 - saturate(abs(dot(normal, to_eye)));
    let glint = saturate(dot(normal, direction(to_sun + to_eye)));

    if pattern == HEAT {
        return heat_color(point.weave.x) * (0.3 + 0.45 * sky.x + 0.33 * direct.g);
    }
    if pattern == TINTED {
        return tone(point.weave * (1.1 * direct + 0.75 * dome * mix(0.25, 1.0, sky.x)));
    }
    if pattern == SOLID {
        let ambient = dome * mix(0.08, 1.0, sky.x);
        let gloss = 0.22 * pow(glint, 48.0) * direct + (0.02 + 0.3 * pow(grazing, 4.0)) * ambient;
        return tone(point.color * (direct + ambient) + gloss);
    }
    // Light that reaches into a fold has bounced off the fabric, and taken its colour.
    let ambient = dome * (sky.x + (1.0 - sky.x) * (0.05 + 0.26 * point.color));
    let through = (0.22 * sun * max(-facing, 0.0) + 0.07 * SKY * sky.y) * sqrt(woven);
    // Fibres that stand out of the surface catch the light at its outline.
    let fibres = mix(sqrt(woven), vec3f(1.0), 0.15) * pow(grazing, 2.5);
    let sheen = 0.5 * fibres * (direct + ambient) + 0.05 * sqrt(woven) * pow(glint, 10.0) * direct;
    return tone(woven * (direct + ambient + through) + sheen);
}

@fragment
fn paint_surface(point: SurfacePoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    return vec4f(lit_color(point, is_front), 1.0);
}

@fragment
fn paint_wire(point: SurfacePoint, @builtin(front_facing) is_front: bool) -> @location(0) vec4f {
    let weights = point.sky_and_corner.zw;
    let corner = vec3f(weights, 1.0 - weights.x - weights.y);
    let slope = max(sqrt(dpdx(corner) * dpdx(corner) + dpdy(corner) * dpdy(corner)), vec3f(1e-6));
    let pixels = corner / slope;
    let cover = saturate(0.45 * globals.line_width + 0.5 - min(pixels.x, min(pixels.y, pixels.z)));
    var pale = point;
    pale.color = mix(point.color, UNDYED, 0.85);
    let is_heat = point.kind % FACETED == HEAT;
    pale.kind = select(PLAIN, HEAT, is_heat);
    let face = lit_color(pale, is_front);
    return vec4f(mix(face, select(0.25 * point.color, 0.3 * face, is_heat), cover), 1.0);
}
