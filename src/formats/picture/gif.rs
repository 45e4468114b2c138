//! A looping GIF. Each frame has its own palette, and holds only the pixels that changed.

use std::fs::File;
use std::io::{self, BufWriter, Seek, Write};

use quantette::PaletteSize;
use quantette::color_map::IndexedColorMap;
use quantette::deps::palette::Srgb;
use quantette::wu::{BinnerU8x3, WuU8x3};

use super::VideoEncoder;
use crate::render::Image;

/// The palette's last entry, which lets the frame before show through.
const UNCHANGED: u8 = 255;
/// A pixel is drawn again once a channel is further than this from what it was drawn for.
const TOLERANCE: u8 = 2;
/// A frame with at most this many new pixels is quantized on a coarser histogram.
const FEW_PIXELS: usize = 4096;
/// In hundredths of a second. Browsers show a shorter frame for a whole tenth.
const LEAST_DELAY: f64 = 2.0;
/// Bayer's ordered dither, which unlike error diffusion does not crawl from frame to frame.
const DITHER: [[i8; 4]; 4] = [[-3, 0, -2, 1], [2, -1, 3, -1], [-2, 1, -3, 0], [3, 0, 2, -1]];

pub(super) struct Gif {
    encoder: gif::Encoder<BufWriter<File>>,
    /// The colour that each pixel was last drawn for. Empty before the first frame.
    shown: Vec<[u8; 3]>,
    /// Of a frame, and of those so far, in hundredths of a second.
    period: f64,
    elapsed: f64,
}

impl Gif {
    pub(super) fn new(spool: File, size: [u32; 2], fps: f64) -> io::Result<Self> {
        let [width, height] = size.map(|side| side as u16);
        let mut encoder =
            gif::Encoder::new(BufWriter::new(spool), width, height, &[]).map_err(into_io)?;
        encoder.set_repeat(gif::Repeat::Infinite).map_err(into_io)?;
        Ok(Self {
            encoder,
            shown: Vec::new(),
            period: (100.0 / fps).max(LEAST_DELAY),
            elapsed: 0.0,
        })
    }

    /// The pixels that must be drawn, and their dithered colours.
    fn changes(&mut self, image: &Image) -> (Vec<usize>, Vec<Srgb<u8>>) {
        let is_first = self.shown.is_empty();
        self.shown.resize(image.pixels.len(), [0; 3]);
        let width = image.size[0] as usize;
        let pixels = self.shown.iter_mut().zip(&image.pixels).enumerate();
        let changed = pixels.filter_map(|(at, (shown, pixel))| {
            (is_first || shown.iter().zip(pixel).any(|(a, b)| a.abs_diff(*b) > TOLERANCE)).then(
                || {
                    *shown = *pixel;
                    let nudge = DITHER[at / width % 4][at % width % 4];
                    (at, Srgb::from(pixel.map(|channel| channel.saturating_add_signed(nudge))))
                },
            )
        });
        changed.unzip()
    }
}

impl VideoEncoder for Gif {
    fn push(&mut self, image: &Image) -> io::Result<()> {
        let (places, colors) = self.changes(image);
        let (palette, indices) = quantize(&colors);
        let mut buffer = vec![UNCHANGED; image.pixels.len()];
        places.into_iter().zip(indices).for_each(|(at, index)| buffer[at] = index);

        // Delays are whole hundredths, so each makes up for the rounding of the one before.
        let start = self.elapsed.round();
        self.elapsed += self.period;
        let frame = gif::Frame {
            width: image.size[0] as u16,
            height: image.size[1] as u16,
            delay: (self.elapsed.round() - start) as u16,
            dispose: gif::DisposalMethod::Keep,
            transparent: Some(UNCHANGED),
            palette: Some(palette),
            buffer: buffer.into(),
            ..Default::default()
        };
        self.encoder.write_frame(&frame).map_err(into_io)
    }

    fn finish(self: Box<Self>, out: &mut dyn Write) -> io::Result<()> {
        let mut spool = self.encoder.into_inner().map_err(into_io)?.into_inner()?;
        spool.rewind()?;
        io::copy(&mut spool, out).map(drop)
    }
}

/// A full palette that leaves [`UNCHANGED`] unused, and the entry for each of `colors`.
fn quantize(colors: &[Srgb<u8>]) -> (Vec<u8>, Vec<u8>) {
    // A histogram costs its bins, and a few pixels leave most of them empty.
    if colors.len() <= FEW_PIXELS { quantize_in::<32>(colors) } else { quantize_in::<64>(colors) }
}

/// The same, by Wu's method on a histogram with `BINS` bins along each channel.
fn quantize_in<const BINS: usize>(colors: &[Srgb<u8>]) -> (Vec<u8>, Vec<u8>) {
    let (mut palette, mut indices) = (Vec::new(), Vec::new());
    // It fails only if there is no colour.
    if let Ok(histogram) = WuU8x3::run_slice(colors, BinnerU8x3::<BINS, BINS, BINS>::new()) {
        let map = histogram.color_map(PaletteSize::from_u8_clamped(UNCHANGED));
        palette.extend(map.palette().iter().flat_map(|color| [color.red, color.green, color.blue]));
        indices = map.map_to_indices(colors);
    }
    palette.resize(3 * 256, 0);
    (palette, indices)
}

fn into_io(error: gif::EncodingError) -> io::Error {
    match error {
        gif::EncodingError::Io(error) => error,
        other => io::Error::other(other),
    }
}
