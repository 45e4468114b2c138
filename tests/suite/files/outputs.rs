//! What every output has in common: its name, and being written whole or not at all.

use std::io;

use nappe::formats::{OutputFile, OutputOptions, create_writer, read_mesh};
use nappe::glam::Vec3;

use super::{frame, write};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

fn refusal(folder: &Folder, name: &str, options: &OutputOptions) -> String {
    create_writer(folder.path(name), options).err().expect(name).to_string()
}

#[test]
fn a_number_in_the_name_gives_a_file_for_each_frame_in_a_new_folder() {
    let folder = Folder::new();
    write(&folder.path("a/b/50%_%04d.OBJ"), &OutputOptions::default(), (0..3).map(frame));
    assert_eq!(folder.list("a/b"), ["50%_0000.OBJ", "50%_0001.OBJ", "50%_0002.OBJ"]);
    let mesh = read_mesh(folder.path("a/b/50%_0001.OBJ")).unwrap();
    assert_eq!(mesh.positions[..9], frame(1).surfaces[0].positions);
}

#[test]
fn a_place_for_a_name_gives_each_surface_a_file_of_its_own_in_that_folder() {
    let (folder, mut named) = (Folder::new(), frame(1));
    (named.surfaces[0].name, named.surfaces[1].name) = ("../é%d".to_owned(), "Table".to_owned());
    write(&folder.path("a/%s.obj"), &super::with_colliders(), [named]);
    assert_eq!(folder.list("a"), ["Table.obj", "___é_d.obj", "table_2.obj"]);
    let mesh = read_mesh(folder.path("a/Table.obj")).unwrap();
    assert_eq!(mesh.positions, frame(1).surfaces[1].positions);
}

#[test]
fn a_still_format_gets_the_last_frame() {
    let folder = Folder::new();
    write(&folder.write("last.obj", "old"), &OutputOptions::default(), (0..3).map(frame));
    let mesh = read_mesh(folder.path("last.obj")).unwrap();
    assert_eq!(mesh.positions[..9], frame(2).surfaces[0].positions);
}

#[test]
fn a_run_that_stops_early_leaves_the_old_file_and_nothing_else() {
    for name in ["out.obj", "out.glb"] {
        let folder = Folder::new();
        let mut writer = create_writer(folder.write(name, "old"), &Default::default()).unwrap();
        (0..3).for_each(|index| writer.write(&frame(index)).unwrap());
        drop(writer);
        assert_eq!((folder.list(""), &*folder.read(name)), (vec![name.to_owned()], "old"));
    }
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_nothing_else() {
    let folder = Folder::new();
    let file = OutputFile::prepare(folder.write("out", "old"), &[]).unwrap();
    let outcome = file.write(|out| {
        out.write_all(&[0; 1 << 20])?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert_eq!(outcome.unwrap_err().cause.kind(), io::ErrorKind::StorageFull);
    assert_eq!((folder.list(""), &*folder.read("out")), (vec!["out".to_owned()], "old"));
}

#[test]
fn a_position_that_is_not_finite_is_never_written() {
    let (folder, mut broken) = (Folder::new(), frame(0));
    broken.surfaces[1].positions[2] = Vec3::NAN;
    for name in ["%d.obj", "out.glb"] {
        let mut writer = create_writer(folder.path(name), &Default::default()).unwrap();
        assert_mentions(&writer.write(&broken).unwrap_err().to_string(), &["strip", "not finite"]);
    }
    assert!(folder.list("").is_empty());
}

#[test]
fn an_input_is_never_an_output() {
    let folder = Folder::new();
    let mut options = OutputOptions::default();
    options.inputs = vec![folder.write("shirt_0002.obj", "input")];
    for name in ["shirt_0002.obj", "other/../shirt_0002.obj", "shirt_%04d.obj"] {
        assert_mentions(&refusal(&folder, name, &options), &["shirt_0002.obj", "is an input"]);
    }
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink("shirt_0002.obj", folder.path("link.obj")).unwrap();
        assert_mentions(&refusal(&folder, "link.obj", &options), &["is an input"]);
    }
    options.last_frame = Some(1);
    write(&folder.path("shirt_%04d.obj"), &options, (0..2).map(frame));
    assert_eq!(folder.read("shirt_0002.obj"), "input");
}

#[test]
fn a_path_that_cannot_be_written_fails_before_the_first_frame() {
    let folder = Folder::new();
    folder.write("folder.obj/file", "");
    for (name, cause) in [
        ("out.fbx", "`.obj` or `.glb`"),
        ("folder.obj", "it is a folder"),
        ("folder.obj/file/out.glb", "a file is in the place of its folder"),
        ("%04d/out.obj", "not in a folder's"),
        ("%d_%d.obj", "two frame numbers"),
    ] {
        assert_mentions(&refusal(&folder, name, &Default::default()), &["cannot write", cause]);
    }
}
