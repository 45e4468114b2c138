// Draws lines, points and see-through spheres, each on a quad that faces the eye.

struct MarkPoint {
    @builtin(position) clip: vec4f,
    // Over the quad, in radii of the mark.
    @location(0) place: vec2f,
    @location(1) @interpolate(flat) color: vec4f,
}

// Nearer the eye by a little, so that a mark on a surface, or just under it, is not hidden.
fn lifted(at: vec3f) -> vec4f {
    return globals.view_projection * vec4f(mix(at, globals.eye, 0.006), 1.0);
}

// A line from `start` to `end`, or a point if they are the same. `start.w` is its width.
@vertex
fn place_stroke(
    @builtin(vertex_index) index: u32,
    @location(0) start: vec4f,
    @location(1) end: vec4f,
    @location(2) color: vec4f,
) -> MarkPoint {
    let corner = strip_corner(index);
    let first = lifted(start.xyz);
    let last = lifted(end.xyz);
    if min(first.w, last.w) <= 0.0 {
        return MarkPoint(vec4f(0.0, 0.0, -1.0, 1.0), corner, color);
    }
    let span = (last.xy / last.w - first.xy / first.w) * globals.size;
    let along = select(vec2f(1.0, 0.0), normalize(span), dot(span, span) > 1e-4);
    let radius = 0.5 * start.w * globals.line_width;
    let pixels = (radius + 1.0) * (corner.x * along + corner.y * vec2f(-along.y, along.x));
    let tip = select(first, last, corner.x > 0.0);
    let clip = vec4f(tip.xy / tip.w + 2.0 * pixels / globals.size, tip.z / tip.w, 1.0);
    let is_point = all(start.xyz == end.xyz);
    return MarkPoint(clip, corner * vec2f(f32(is_point), 1.0) * (radius + 1.0) / radius, color);
}

fn stroke_color(point: MarkPoint) -> vec4f {
    let reach = length(point.place);
    let pixel = length(dpdx(point.place)) + length(dpdy(point.place));
    let cover = saturate(0.5 + (1.0 - reach) / max(0.6 * pixel, 1e-4));
    return vec4f(point.color.rgb * (1.0 - 0.55 * smoothstep(0.6, 1.0, reach)), cover);
}

@fragment
fn paint_stroke(point: MarkPoint) -> @location(0) vec4f {
    return stroke_color(point);
}

@fragment
fn paint_hidden_stroke(point: MarkPoint) -> @location(0) vec4f {
    return stroke_color(point) * vec4f(1.0, 1.0, 1.0, 0.16);
}

// The quad touches the sphere at its nearest point, and covers its outline.
// `centre.w` is the radius.
@vertex
fn place_bubble(
    @builtin(vertex_index) index: u32,
    @location(0) centre: vec4f,
    @location(2) color: vec4f,
) -> MarkPoint {
    let corner = 1.05 * strip_corner(index);
    let away = distance(centre.xyz, globals.eye);
    let radius = centre.w;
    if away <= 1.001 * radius {
        return MarkPoint(vec4f(0.0, 0.0, -1.0, 1.0), corner, color);
    }
    let to_eye = (globals.eye - centre.xyz) / away;
    let right = direction(cross(vec3f(0.001, 1.0, 0.0), to_eye));
    let outline = radius * sqrt((away - radius) / (away + radius));
    let aside = corner.x * right + corner.y * cross(to_eye, right);
    let at = centre.xyz + radius * to_eye + outline * aside;
    return MarkPoint(globals.view_projection * vec4f(at, 1.0), corner, color);
}

@fragment
fn paint_bubble(point: MarkPoint) -> @location(0) vec4f {
    let reach = length(point.place);
    let pixels = (1.0 - reach) / max(length(dpdx(point.place)), 1e-6);
    let rim = saturate(0.7 * globals.line_width + 0.5 - abs(pixels));
    let film = (0.03 + 0.26 * pow(saturate(reach), 6.0)) * saturate(pixels);
    return vec4f(point.color.rgb, max(film, 0.85 * rim));
}
