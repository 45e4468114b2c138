// The colour of a fabric at each point. Detail finer than a pixel fades to its mean.

const SOLID = 0u;
const PLAIN = 1u;
const STRIPES = 3u;
const CHECKER = 4u;
const HEAT = 5u;
const TINTED = 6u;

const UNDYED = vec3f(0.86, 0.83, 0.77);
// Threads across one square of the pattern.
const THREADS = 12.0;

// The mean over `width` of a wave that is 1 from 0 to 1, and 0 from 1 to 2.
fn square_wave(at: vec2f, width: vec2f) -> vec2f {
    let high = at + 0.5 * width;
    let low = at - 0.5 * width;
    let to_high = floor(0.5 * high) + min(2.0 * fract(0.5 * high), vec2f(1.0));
    let to_low = floor(0.5 * low) + min(2.0 * fract(0.5 * low), vec2f(1.0));
    return saturate((to_high - to_low) / width);
}

// Smooth noise from -0.5 to 0.5, along each axis on its own.
fn streaks(at: vec2f) -> vec2f {
    let cell = floor(at) + vec2f(0.0, 57.0);
    let here = fract(0.1031 * cell * fract(0.618034 * cell) * 317.0);
    let next = fract(0.1031 * (cell + 1.0) * fract(0.618034 * (cell + 1.0)) * 317.0);
    return mix(here, next, smoothstep(vec2f(0.0), vec2f(1.0), fract(at))) - 0.5;
}

// The lightness of a plain weave, about 1: threads go over and under, and no two are alike.
fn threads(at: vec2f, width: vec2f) -> f32 {
    let thread = THREADS * at;
    let blur = THREADS * width;
    let over = square_wave(thread, 1.5 * blur) - 0.5;
    let uneven = streaks(thread) * saturate(1.4 - blur)
        + 0.6 * streaks(0.31 * thread) * saturate(1.4 - 0.31 * blur);
    return 1.0 + 0.36 * over.x * over.y + 0.14 * (uneven.x + uneven.y);
}

// `place` is projected along the axis that the fabric faces most, so any shape takes a pattern.
fn fabric_color(dye: vec3f, pattern: u32, place: vec3f, step_x: vec3f, step_y: vec3f) -> vec3f {
    let facing = abs(cross(step_x, step_y));
    let spread = max(abs(step_x) + abs(step_y), vec3f(1e-3));
    var at = place.xy;
    var width = spread.xy;
    if facing.x > max(facing.y, facing.z) {
        at = place.zy;
        width = spread.zy;
    } else if facing.y > facing.z {
        at = place.xz;
        width = spread.xz;
    }
    let dyed = square_wave(at, width);
    let lightness = select(threads(at, width), 1.0, pattern == PLAIN);
    // Where a thread stands out, it has taken less of the dye.
    var share = select(0.975 - 0.16 * (lightness - 1.0), 1.0, pattern == PLAIN);
    if pattern == CHECKER {
        // Gingham: half the threads are dyed each way, so a square has none, half or all.
        share = 0.74 * (dyed.x + dyed.y) - 0.48 * dyed.x * dyed.y;
    } else if pattern == STRIPES {
        share = dyed.x;
    }
    return mix(UNDYED, dye, min(share, 1.0)) * lightness;
}
