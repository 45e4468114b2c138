//! Time against size, as an SVG with logarithmic axes.

const COLOURS: [&str; 2] = ["#c8332b", "#2b6cb0"];

/// Each curve is a label and points of particles and milliseconds.
pub fn draw(curves: &[(&str, Vec<[f64; 2]>)]) -> String {
    let x = |particles: f64| 70.0 + 230.0 * (particles.log10() - 2.9);
    let y = |time: f64| 320.0 - 72.0 * (time.log10() + 1.0);
    let text = |[x, y]: [f64; 2], style: &str, words: &str| {
        format!(r#"<text x="{x:.0}" y="{y:.0}" {style}>{words}</text>"#)
    };
    let rule = |[a, b, c, d]: [f64; 4], style: &str| {
        format!(r#"<path d="M{a:.0} {b:.0}L{c:.0} {d:.0}" {style}/>"#)
    };
    let (faint, middle) = (r##"stroke="#ddd""##, r#"text-anchor="middle""#);

    let mut parts = vec![
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 600 370" font-family="sans-serif" font-size="13">"#.to_owned(),
        r#"<rect width="600" height="370" fill="white"/>"#.to_owned(),
        text([320.0, 360.0], middle, "particles"),
        text([10.0, 18.0], "", "ms a frame"),
        rule([70.0, y(1e3 / 60.0), 580.0, y(1e3 / 60.0)], r##"stroke="#888" stroke-dasharray="5 4""##),
        text([76.0, y(1e3 / 60.0) - 5.0], r##"fill="#666""##, "60 frames a second"),
    ];
    for (particles, label) in [(1e3, "1,000"), (1e4, "10,000"), (1e5, "100,000")] {
        parts.extend([
            rule([x(particles), 32.0, x(particles), 320.0], faint),
            text([x(particles), 338.0], middle, label),
        ]);
    }
    for time in [0.1, 1.0, 10.0, 100.0, 1000.0] {
        let label = text([62.0, y(time) + 4.0], r#"text-anchor="end""#, &time.to_string());
        parts.extend([rule([70.0, y(time), 580.0, y(time)], faint), label]);
    }
    for (index, ((label, points), colour)) in curves.iter().zip(COLOURS).enumerate() {
        let places: Vec<_> =
            points.iter().map(|&[a, b]| format!("{:.0},{:.0}", x(a), y(b))).collect();
        parts.push(format!(
            r#"<polyline points="{}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            places.join(" ")
        ));
        let dot = |&[a, b]: &[f64; 2]| {
            format!(r#"<circle cx="{:.0}" cy="{:.0}" r="4" fill="{colour}"/>"#, x(a), y(b))
        };
        parts.extend(points.iter().map(dot));
        parts.push(text(
            [104.0, 56.0 + 20.0 * index as f64],
            &format!(r#"fill="{colour}""#),
            label,
        ));
    }
    parts.join("\n") + "\n</svg>\n"
}
