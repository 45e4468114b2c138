// Draws flat rectangles over the picture: glyphs, cards and the colour bar.

const GLYPH = 0.0;
const CARD = 1.0;

@group(0) @binding(14) var glyphs: texture_2d<f32>;

struct OverlayPoint {
    @builtin(position) clip: vec4f,
    // Left, top, width and height, in pixels.
    @location(0) @interpolate(flat) rectangle: vec4f,
    // The corner of a glyph in the atlas, the kind of rectangle, and the radius of its corners.
    @location(1) @interpolate(flat) source: vec4f,
    @location(2) @interpolate(flat) color: vec4f,
}

@vertex
fn place_overlay(
    @builtin(vertex_index) index: u32,
    @location(0) rectangle: vec4f,
    @location(1) source: vec4f,
    @location(2) color: vec4f,
) -> OverlayPoint {
    let pixel = rectangle.xy + rectangle.zw * (0.5 + 0.5 * strip_corner(index));
    let clip = vec2f(2.0, -2.0) * pixel / globals.size + vec2f(-1.0, 1.0);
    return OverlayPoint(vec4f(clip, 1.0, 1.0), rectangle, source, color);
}

@fragment
fn paint_overlay(point: OverlayPoint) -> @location(0) vec4f {
    let within = point.clip.xy - point.rectangle.xy;
    if point.source.z == GLYPH {
        return vec4f(point.color.rgb, textureLoad(glyphs, vec2u(point.source.xy + within), 0).r);
    }
    let half_size = 0.5 * point.rectangle.zw;
    let past = max(abs(within - half_size) - half_size + point.source.w, vec2f(0.0));
    let cover = saturate(0.5 + point.source.w - length(past));
    let bar = heat_color(within.x / point.rectangle.z);
    let color = select(bar, point.color.rgb, point.source.z == CARD);
    return vec4f(color, cover * point.color.a);
}
