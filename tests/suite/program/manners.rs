//! Signals, pipes, limits and help.

use std::process::{Command, Stdio};

use super::{command, finish, nappe, workplace};
use crate::support::assert_mentions;
use crate::support::process::{Process, wait_for};

#[test]
fn ctrl_c_leaves_whole_files_of_the_frames_so_far() {
    let (folder, has_film) =
        (workplace(), crate::support::needs::gpu() && crate::support::needs::program("ffmpeg"));
    let film = if has_film { "--size 64x64 --out a.mp4" } else { "" };
    let mut run = command(
        &folder,
        &format!(
            "run fall.toml --frames 60000 --out a.glb --out f/%d.obj --out a.obj --report a.json {film}"
        ),
    );
    let mut run = Process::start(std::os::unix::process::CommandExt::process_group(
        run.stdout(Stdio::null()).stderr(Stdio::null()),
        0,
    ));
    wait_for("some frames", || folder.path("f/3.obj").exists().then_some(()));
    // A terminal sends it to the whole group.
    finish(Command::new("sh").args(["-c", &format!("kill -INT -{}", run.0.id())]), 0);
    assert_eq!(run.0.wait().unwrap().code(), Some(130));

    let frames =
        serde_json::from_str::<serde_json::Value>(&folder.read("a.json")).unwrap()["frames"]
            .as_u64()
            .unwrap() as usize;
    assert_eq!(folder.read("a.obj"), folder.read(&format!("f/{frames}.obj")));
    let gltf = gltf::Gltf::open(folder.path("a.glb")).unwrap();
    assert_eq!(
        gltf.meshes().next().unwrap().primitives().next().unwrap().morph_targets().count(),
        frames
    );
    if has_film {
        let mut decode = Command::new("ffmpeg");
        let pixels = decode
            .arg("-i")
            .arg(folder.path("a.mp4"))
            .args("-f rawvideo -pix_fmt gray -".split(' '))
            .output()
            .unwrap()
            .stdout;
        assert_eq!(pixels.len(), 64 * 64 * (frames + 1));
    }
}

#[test]
fn a_closed_pipe_is_an_error_for_a_report_and_none_for_a_listing() {
    for (line, status, words) in
        [("run fall.toml --report -", 1, "cannot write to standard output"), ("scenes", 0, "")]
    {
        let (folder, (reader, writer)) = (workplace(), std::io::pipe().unwrap());
        drop(reader);
        assert_mentions(&finish(command(&folder, line).stdout(writer), status).err, &[words]);
    }
}

/// What would be allocated is far beyond the cap, so a late refusal would abort.
#[test]
fn inputs_past_the_limits_are_refused_within_4_gb() {
    let folder = workplace();
    folder.write("a.ply", "ply\nformat binary_little_endian 1.0\nelement vertex 4000000000\nproperty float x\nproperty float y\nproperty float z\nend_header\n");
    folder.write("a.stl", [&[b' '; 80][..], &u32::MAX.to_le_bytes()].concat());
    folder.write("deep.toml", format!("version = 1\nwind = {}", "[".repeat(100_000)));
    folder.write("new.toml", "version = 2\nmagic = true");
    std::fs::File::create(folder.path("a.obj")).and_then(|file| file.set_len(8 << 30)).unwrap();
    let mut cases = vec![
        ("inspect a.ply", "a.ply"),
        ("inspect a.stl", "cut short"),
        ("inspect a.obj", "over the limit"),
        ("run deep.toml", "deep.toml:2"),
        ("run new.toml", "newer than this nappe"),
        ("run drape --set cloth.0.grid.vertices=[99999,99999]", "the limit is"),
        ("run drape --size 99999x9 --out a.png", "8192"),
        ("run menger --set shape.depth=9", "the limit is"),
    ];
    if cfg!(feature = "geology") {
        folder.write(
            "a.lua",
            "local t = {}\nfor i = 1, 1e9 do pcall(function() t[i] = ('x'):rep(1e6) .. i end) end",
        );
        cases.extend([
            ("run a.lua", "a.lua"),
            ("run alps --set terrain.grid.cells=[99999,99999]", "the limit is"),
            ("run subduction --set plates.spacing=10", "the limit is"),
        ]);
    }
    for (line, cause) in cases {
        let mut capped = Command::new("sh");
        capped.current_dir(folder.path("")).args([
            "-c",
            "ulimit -v 4000000 && exec \"$@\"",
            "sh",
            env!("CARGO_BIN_EXE_nappe"),
        ]);
        assert_mentions(&finish(capped.args(line.split(' ')), 2).err, &[cause]);
    }
}

#[test]
fn it_has_help_a_version_completions_and_a_schema_and_sends_no_escapes_down_a_pipe() {
    let folder = workplace();
    for (line, words) in [
        ("--help", "Examples:"),
        ("run --help", "Examples:"),
        ("--version", env!("CARGO_PKG_VERSION")),
        ("completions bash", "--with-colliders"),
        ("completions zsh", "#compdef nappe"),
        ("schema", "self_collision"),
    ] {
        assert_mentions(&nappe(&folder, line, 0).out, &[words]);
    }
    let (good, bad) =
        (nappe(&folder, "run fall.toml", 0), nappe(&folder, "run fall.toml --set fsp=1", 2));
    assert!(good.err.is_empty() && !(good.out + &bad.err).contains('\x1b'));
}
