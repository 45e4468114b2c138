//! Height maps as greyscale PNG. Files written here record their scale in a text chunk.

use std::io::{self, Cursor, Write};

use glam::DVec2;

use super::InputError;
use crate::geometry::raster::{MOST_CELLS, Raster};

/// The note has the heights of black and white, and the two spacings.
const NOTE: &str = "nappe heights";

/// What the greys of a picture stand for, where the scene says so.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Scale {
    /// The values of black and white.
    pub range: Option<[f64; 2]>,
    pub spacing: Option<f64>,
}

/// Reads a height map. In a colour picture, red is the height. Transparent pixels have no data.
pub(super) fn parse(bytes: &[u8], origin: &str, scale: Scale) -> Result<Raster, InputError> {
    let refuse = |cause: String| InputError::new(origin, cause);
    let broken = |error: png::DecodingError| refuse(format!("is not a whole PNG file: {error}"));
    let mut decoder = png::Decoder::new(Cursor::new(bytes));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().map_err(broken)?;
    let size = [reader.info().width, reader.info().height].map(|side| side as usize);
    if size[0].saturating_mul(size[1]) > MOST_CELLS || size.contains(&1) {
        return Err(refuse(format!(
            "is {} by {}, but must have sides of 2 or more, and at most {MOST_CELLS} pixels",
            size[0], size[1]
        )));
    }
    let note =
        reader.info().uncompressed_latin1_text.iter().find(|note| note.keyword == NOTE).and_then(
            |note| {
                let numbers: Option<Vec<f64>> =
                    note.text.split(' ').map(|word| word.parse().ok()).collect();
                let numbers = <[f64; 4]>::try_from(numbers?).ok()?;
                (numbers.iter().all(|it| it.abs() <= 1e9) && numbers[2].min(numbers[3]) >= 1e-9)
                    .then_some(numbers)
            },
        );
    let lacks = |what: &str, example: &str| {
        refuse(format!("does not say {what}")).with_help(format!("add `{example}` beside it"))
    };
    let [black, white] = scale
        .range
        .or(note.map(|it| [it[0], it[1]]))
        .ok_or_else(|| lacks("what black and white stand for", "range = [0, 3000]"))?;
    let spacing = scale
        .spacing
        .map(DVec2::splat)
        .or(note.map(|it| DVec2::new(it[2], it[3])))
        .ok_or_else(|| lacks("how wide a pixel is", "spacing = 30"))?;

    let mut pixels = vec![0; reader.output_buffer_size().unwrap_or(0)];
    let found = reader.next_frame(&mut pixels).map_err(broken)?;
    let (width, channels) = (found.bit_depth as usize / 8, found.color_type.samples());
    if [found.width, found.height].map(|side| side as usize) != size {
        return Err(refuse("is an animation".into()));
    }
    let raster = Raster::new(size, spacing, |column, row| {
        let pixel = &pixels[row * found.line_size + column * width * channels..];
        let share = |channel: usize| {
            f64::from(u16::from_be_bytes([
                pixel[channel * width],
                pixel[(channel + 1) * width - 1],
            ])) / 65535.0
        };
        if channels % 2 == 0 && share(channels - 1) == 0.0 {
            f64::NAN
        } else {
            black + (white - black) * share(0)
        }
    });
    if raster.values.iter().all(|value| value.is_nan()) {
        Err(refuse("is all transparent".into()))
    } else {
        Ok(raster)
    }
}

/// In 16 bits, from black at the lowest to white at the highest.
pub(super) fn write(out: &mut dyn Write, raster: &Raster) -> io::Result<()> {
    let ([low, high], has_gaps) =
        (raster.range(), raster.values.iter().any(|value| value.is_nan()));
    let mut encoder = png::Encoder::new(out, raster.size[0] as u32, raster.size[1] as u32);
    encoder.set_color(if has_gaps {
        png::ColorType::GrayscaleAlpha
    } else {
        png::ColorType::Grayscale
    });
    encoder.set_depth(png::BitDepth::Sixteen);
    encoder.add_text_chunk(
        NOTE.into(),
        format!("{low} {high} {} {}", raster.spacing.x, raster.spacing.y),
    )?;
    let samples = raster.values.iter().flat_map(|value| {
        let grey = (65535.0 * (value - low) / (high - low)).round() as u16;
        [grey].into_iter().chain(has_gaps.then_some(if value.is_nan() { 0 } else { u16::MAX }))
    });
    let mut writer = encoder.write_header()?;
    writer.write_image_data(&Vec::from_iter(samples.flat_map(u16::to_be_bytes)))?;
    Ok(writer.finish()?)
}
