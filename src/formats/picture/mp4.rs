//! An MP4, encoded by `ffmpeg`. It is started with no shell, and never sees the output's name.

use std::fs::{self, File};
use std::io::{self, Write};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

use super::VideoEncoder;
use crate::render::Image;

/// In the scratch folder. An MP4's index is written last, so it cannot go through a pipe.
const FILM: &str = "film.mp4";
const LOG: &str = "log";

/// Players need even sides and 4:2:0 colour, and guess the matrix unless they are told it.
const ENCODING: &str = "-vf pad=ceil(iw/2)*2:ceil(ih/2)*2:color=0xbcc0c6,scale=out_color_matrix=bt709 \
    -pix_fmt yuv420p -colorspace bt709 -color_primaries bt709 -color_trc iec61966-2-1 \
    -crf 18 -movflags +faststart";

pub(super) struct Mp4 {
    ffmpeg: Child,
    scratch: TempDir,
}

impl Mp4 {
    pub(super) fn new([width, height]: [u32; 2], fps: f64) -> io::Result<Self> {
        let scratch = tempfile::Builder::new().prefix("nappe-").tempdir()?;
        let mut command = Command::new("ffmpeg");
        // In a group of its own, it outlives a Ctrl-C and can finish the film.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        #[cfg(windows)]
        std::os::windows::process::CommandExt::creation_flags(&mut command, 0x200);
        let started = command
            .args(["-loglevel", "error", "-f", "rawvideo", "-pixel_format", "rgb24"])
            .args(["-video_size", &format!("{width}x{height}"), "-framerate", &fps.to_string()])
            .args(["-i", "pipe:0"])
            .args(ENCODING.split_whitespace())
            .arg(scratch.path().join(FILM))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(File::create(scratch.path().join(LOG))?)
            .spawn();
        let ffmpeg = started.map_err(|error| {
            let problem = match error.kind() {
                io::ErrorKind::NotFound => "is not on the PATH".to_owned(),
                _ => format!("did not start ({error})"),
            };
            let cause =
                format!("an .mp4 needs `ffmpeg`, which {problem}; install it, or write `.gif`");
            io::Error::new(io::ErrorKind::Unsupported, cause)
        })?;
        Ok(Self { ffmpeg, scratch })
    }

    /// Closes its input and waits for it.
    fn wait(&mut self) -> io::Result<()> {
        let status = self.ffmpeg.wait()?;
        if status.success() {
            return Ok(());
        }
        let log = fs::read(self.scratch.path().join(LOG)).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let reason = log.lines().next().map_or(status.to_string(), str::to_owned);
        Err(io::Error::other(format!("ffmpeg failed: {reason}")))
    }
}

impl VideoEncoder for Mp4 {
    fn push(&mut self, image: &Image) -> io::Result<()> {
        let input = self.ffmpeg.stdin.as_mut().ok_or(io::ErrorKind::BrokenPipe)?;
        // Its own complaint says more than a broken pipe does.
        input.write_all(image.pixels.as_flattened()).or_else(|error| self.wait().and(Err(error)))
    }

    fn finish(mut self: Box<Self>, out: &mut dyn Write) -> io::Result<()> {
        self.wait()?;
        io::copy(&mut File::open(self.scratch.path().join(FILM))?, out).map(drop)
    }
}

impl Drop for Mp4 {
    fn drop(&mut self) {
        // Both do nothing if it has ended.
        let _ = self.ffmpeg.kill();
        let _ = self.ffmpeg.wait();
    }
}
