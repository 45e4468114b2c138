//! Pictures, and what can be said about their content.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

pub type Pixel = [u8; 3];

#[derive(PartialEq)]
pub struct Image {
    pub size: [usize; 2],
    pub pixels: Vec<Pixel>,
}

impl Image {
    pub fn from_rgb(size: [usize; 2], bytes: &[u8]) -> Self {
        assert_eq!(bytes.len(), 3 * size[0] * size[1]);
        Self { size, pixels: bytes.as_chunks().0.to_vec() }
    }

    pub fn read_png(path: &Path) -> Self {
        let decoder = png::Decoder::new(BufReader::new(File::open(path).unwrap()));
        let mut reader = decoder.read_info().unwrap();
        let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
        let info = reader.next_frame(&mut bytes).unwrap();
        Self::from_rgb([info.width as usize, info.height as usize], &bytes)
    }

    /// At fractions of the width and the height.
    pub fn at(&self, x: f64, y: f64) -> Pixel {
        let [width, height] = self.size;
        self.pixels[(y * height as f64) as usize * width + (x * width as f64) as usize]
    }

    /// The column and the row of each pixel that passes `test`.
    pub fn find(&self, test: impl Fn(Pixel) -> bool) -> Vec<[usize; 2]> {
        let found = self.pixels.iter().enumerate().filter(|(_, pixel)| test(**pixel));
        found.map(|(at, _)| [at % self.size[0], at / self.size[0]]).collect()
    }

    pub fn count(&self, test: impl Fn(Pixel) -> bool) -> usize {
        self.find(test).len()
    }

    /// The mean of [`find`](Self::find), if it finds anything.
    pub fn centre(&self, test: impl Fn(Pixel) -> bool) -> Option<[f64; 2]> {
        let found = self.find(test);
        let mean =
            |axis: usize| found.iter().map(|at| at[axis] as f64).sum::<f64>() / found.len() as f64;
        (!found.is_empty()).then(|| [mean(0), mean(1)])
    }

    /// The mean over all channels, out of 255.
    pub fn difference(&self, other: &Self) -> f64 {
        assert_eq!(self.size, other.size);
        let pairs = self.pixels.as_flattened().iter().zip(other.pixels.as_flattened());
        pairs.map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>() / (3 * self.pixels.len()) as f64
    }
}

/// Whether one channel is well above the other two.
fn leads(pixel: Pixel, channel: usize) -> bool {
    (0..3).all(|other| other == channel || pixel[channel] / 3 * 2 > pixel[other].max(20))
}

pub fn is_red(pixel: Pixel) -> bool {
    leads(pixel, 0)
}

pub fn is_green(pixel: Pixel) -> bool {
    leads(pixel, 1)
}

pub fn is_blue(pixel: Pixel) -> bool {
    leads(pixel, 2)
}
