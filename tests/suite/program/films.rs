//! Series of pictures, GIFs and MP4s, decoded again and held against each other.

use std::fs::File;
use std::process::Command;

use super::pictures::BALL;
use super::{command, finish, nappe, workplace};
use crate::support::folder::Folder;
use crate::support::image::{Image, is_red};
use crate::support::{assert_mentions, needs};

/// Films 13 frames of the sheet's fall as `name` and as a series, and gives the series.
fn film(name: &str, flags: &str) -> (Folder, Vec<Image>) {
    let folder = Folder::new();
    folder.write("ball.toml", BALL);
    let line = format!("run ball.toml --frames 12 --out series/%04d.png {flags}");
    finish(command(&folder, &line).arg(format!("--out={name}")), 0);
    let names = folder.list("series");
    assert_eq!((names.len(), names[0].as_str()), (13, "0000.png"));
    let series =
        names.iter().map(|name| Image::read_png(&folder.path("series").join(name))).collect();
    (folder, series)
}

/// Each frame as it is seen, and its delay in hundredths of a second.
fn read_gif(folder: &Folder, name: &str) -> Vec<(Image, u16)> {
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let decoder = options.read_info(File::open(folder.path(name)).unwrap()).unwrap();
    assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
    let size = [decoder.width(), decoder.height()].map(usize::from);
    let mut canvas = vec![[0; 3]; size[0] * size[1]];
    let frames = decoder.into_iter().map(Result::unwrap).map(|frame| {
        let drawn = canvas.iter_mut().zip(frame.buffer.as_chunks().0).filter(|it| it.1[3] > 0);
        drawn.for_each(|(pixel, &[red, green, blue, _])| *pixel = [red, green, blue]);
        (Image { size, pixels: canvas.clone() }, frame.delay)
    });
    frames.collect()
}

#[test]
fn a_gif_holds_every_frame_of_the_series_and_keeps_time() {
    if !needs::gpu() {
        return;
    }
    let (folder, series) = film("out.gif", "--size 96x64 --set fps=30");
    let heights: Vec<_> = series.iter().map(|image| image.centre(is_red).unwrap()[1]).collect();
    assert!(heights[12] > heights[0] + 8.0, "the sheet does not fall: {heights:?}");

    let frames = read_gif(&folder, "out.gif");
    assert_eq!(frames.len(), 13);
    assert_eq!(frames.iter().map(|frame| frame.1).sum::<u16>(), 43);
    for ((frame, _), picture) in frames.iter().zip(&series) {
        assert!(frame.difference(picture) < 2.5, "{}", frame.difference(picture));
    }
}

#[test]
fn a_gif_of_a_still_scene_at_a_high_rate_has_delays_that_browsers_honour() {
    if !needs::gpu() {
        return;
    }
    let folder = workplace();
    nappe(&folder, "run fall.toml --out out.gif --size 8x8 --set fps=240 --set gravity=[0,0,0]", 0);
    let frames = read_gif(&folder, "out.gif");
    assert!(frames.len() == 7 && frames.iter().all(|it| it.0 == frames[0].0 && it.1 == 2));
}

/// The name would be an option to `ffmpeg`, and two commands to a shell.
#[test]
fn an_mp4_holds_every_frame_of_the_series_whatever_it_is_called() {
    if !needs::gpu() || !needs::program("ffmpeg") {
        return;
    }
    let name = "-y a; touch b $(touch c).mp4";
    let (folder, series) = film(name, "--size 160x120 --set fps=30");
    assert_eq!(folder.list(""), [name, "ball.toml", "series"]);

    let mut decode = Command::new("ffmpeg");
    decode.arg("-i").arg(folder.path(name)).args(["-f", "rawvideo", "-pix_fmt", "rgb24", "-"]);
    let decoded = decode.output().unwrap();
    assert_mentions(&String::from_utf8_lossy(&decoded.stderr), &["30 fps", "yuv420p"]);
    assert_eq!(decoded.stdout.len(), 13 * 3 * 160 * 120);
    for (bytes, picture) in decoded.stdout.chunks(3 * 160 * 120).zip(&series) {
        let difference = Image::from_rgb([160, 120], bytes).difference(picture);
        assert!(difference < 3.5, "{difference}");
    }
    nappe(&folder, "run ball.toml --frames 0 --size 33x17 --out odd.mp4", 0);
}

#[cfg(unix)]
#[test]
fn an_ffmpeg_that_is_missing_or_fails_is_named_and_the_old_film_stays() {
    if !needs::gpu() {
        return;
    }
    let folder = workplace();
    folder.write("out.mp4", "old");
    let run = || {
        let mut command = command(&folder, "run fall.toml --frames 100000000 --out out.mp4");
        finish(command.env("PATH", folder.path("bin")), 1).err
    };
    assert_mentions(&run(), &["`ffmpeg`", "not on the PATH", "`.gif`"]);

    // `cat` takes none of ffmpeg's options, and says so.
    std::fs::create_dir(folder.path("bin")).unwrap();
    std::os::unix::fs::symlink("/bin/cat", folder.path("bin/ffmpeg")).unwrap();
    assert_mentions(&run(), &["cannot write out.mp4", "ffmpeg failed", "option"]);
    assert_eq!(folder.read("out.mp4"), "old");
    assert_eq!(folder.list(""), ["bin", "fall.toml", "out.mp4"]);
}

/// The pictures alone come to 35 MB, and the frames to 12 MB.
#[cfg(target_os = "linux")]
#[test]
fn memory_stays_flat_over_a_film_of_5000_frames() {
    use crate::support::process::{Process, wait_for};

    if !needs::gpu() {
        return;
    }
    let folder = workplace();
    let scene = "hang --frames 5000 --set cloth.0.grid.vertices=[12,12] --view strain";
    let line = format!("run {scene} --size 48x48 --out out.gif --out marks/%d.obj --threads 1");
    let mut process = Process::start(command(&folder, &line).stdout(std::process::Stdio::null()));
    let [early, late] = [500, 4900].map(|frame| {
        wait_for("the film", || folder.path(&format!("marks/{frame}.obj")).exists().then_some(()));
        process.megabytes().unwrap()
    });
    assert!(process.0.wait().unwrap().success());
    println!("{early:.1} MB at frame 500, {late:.1} MB at frame 4900");
    assert!(late < early + 4.0);
    assert_eq!(read_gif(&folder, "out.gif").len(), 5001);
}
