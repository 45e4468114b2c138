//! Commands that fail, and the status that they give.

use super::{FALL, nappe, workplace};
use crate::support::assert_mentions;

#[test]
fn a_mistake_in_a_scene_is_quoted_with_its_place_and_a_fix() {
    let folder = workplace();
    folder.write("shirt.toml", format!("{FALL}frction = 0.5\n"));
    let printed = nappe(&folder, "run shirt.toml --out new/out.glb --report -", 2);
    let parts = ["shirt.toml:7:", "unknown key `frction`", "frction = 0.5", "mean `friction`?"];
    assert_mentions(&printed.err, &parts);
    assert_eq!(printed.out, "");
    assert_eq!(folder.list(""), ["fall.toml", "shirt.toml"]);
}

#[test]
fn bad_input_or_usage_gives_status_2_and_the_cause() {
    let folder = workplace();
    folder.write("bad.obj", "v 0 0 0\nf 1 1 7\n");
    for (line, cause) in [
        ("", "Usage"),
        ("run", "<SCENE>"),
        ("run absent.toml", "absent.toml: cannot be read"),
        ("run bad.obj", "not a kind of scene"),
        ("run flagg", "did you mean `flag`?"),
        ("scenes flagg", "did you mean `flag`?"),
        ("run fall.toml --frames -1", "--frames"),
        ("run fall.toml --threads 0", "--threads"),
        ("run fall.toml --backend metal", "auto, gpu, cpu"),
        ("run fall.toml --set cloth.0.thickness=0", "`cloth.0.thickness` is 0"),
        ("run fall.toml --set cloth.0.pin.0.vertices=[9]", "vertices are 0 to 8"),
        ("run fall.toml --set cloth.0.mesh=bad.obj", "bad.obj:2: a face names vertex 7"),
        ("run fall.toml --set cloth.0.mesh=absent.obj", "absent.obj"),
    ] {
        assert_mentions(&nappe(&folder, line, 2).err, &[cause]);
    }
}

/// Each run is far too long to finish, so an answer shows that it never began.
#[test]
fn an_output_that_cannot_be_written_stops_the_run_before_it_starts() {
    let (folder, mesh) = (workplace(), "v 0 0 0\nv 1 0 0\nv 0 0 1\nf 1 2 3");
    folder.write("in.obj", mesh);
    for (flags, cause) in [
        ("--out out.abc", "`.obj` or `.glb`"),
        ("--out fall.toml/out.obj", "cannot write"),
        ("--out out.glb", "a .glb holds at most"),
        ("--out in.obj --set cloth.0.mesh=in.obj", "is an input"),
        ("--report fall.toml", "is an input"),
        ("--out out.obj --report ./out.obj", "both name"),
    ] {
        let line = format!("run fall.toml --frames 100000000 {flags}");
        assert_mentions(&nappe(&folder, &line, 2).err, &[cause]);
    }
    assert_eq!(folder.list(""), ["fall.toml", "in.obj"]);
    assert_eq!([folder.read("fall.toml"), folder.read("in.obj")], [FALL, mesh]);
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_gives_status_1() {
    let printed = nappe(&workplace(), "run fall.toml --report /dev/full", 1);
    assert_mentions(&printed.err, &["cannot write /dev/full"]);
}

#[cfg(target_os = "linux")]
#[test]
fn asking_for_a_gpu_that_is_not_there_gives_status_1_and_a_way_out() {
    let folder = workplace();
    let mut command = super::command(&folder, "run fall.toml --backend gpu");
    let printed = super::finish(super::without_drivers(&mut command, &folder), 1);
    assert_mentions(&printed.err, &["no GPU adapter", "CPU back end"]);
}
