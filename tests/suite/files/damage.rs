//! Every reader, on seeded damage to a good input.

use nappe::formats::{OutputOptions, create_writer};
use nappe::scene::{BuiltIn, Scene};

use crate::support::arm;
use crate::support::feed::feed;
use crate::support::folder::Folder;
use crate::support::random::Random;

const WORDS: [&str; 14] =
    ["-1", "0", "1e308", "nan", "4000000000", "-0.0", "1e-320", "\n", "\"", "[", "{", "é", ",", ""];

fn damaged(good: &[u8], random: &mut Random) -> Vec<u8> {
    let (mut bytes, mut pick) =
        (good.to_vec(), |count: usize| random.between(0.0, count as f64) as usize % count.max(1));
    for _ in 0..1 + pick(3) {
        let at = pick(bytes.len());
        let word = at
            + bytes[at..]
                .iter()
                .take_while(|byte| byte.is_ascii_alphanumeric() || b".-".contains(byte))
                .count();
        match pick(8) {
            0 => bytes.truncate(at),
            1 => _ = bytes.splice(at..at, good[pick(good.len())..].iter().take(40).copied()),
            2 | 3 => bytes.iter_mut().skip(at).take(1).for_each(|byte| *byte = pick(256) as u8),
            _ => _ = bytes.splice(at..word, WORDS[pick(WORDS.len())].bytes()),
        }
    }
    bytes
}

/// A kind of input and a good one, for each reader.
fn samples(folder: &Folder) -> Vec<(&'static str, Vec<u8>)> {
    let written = |toml: &str, name: &str| {
        let frame = Scene::from_toml(&format!("version = 1\n{toml}"), "", &[])
            .unwrap()
            .start(&Default::default())
            .unwrap()
            .frame();
        let mut writer = create_writer(folder.path(name), &OutputOptions::default()).unwrap();
        writer.write(&frame).and_then(|()| writer.finish()).unwrap();
        std::fs::read(folder.path(name)).unwrap()
    };
    let cloth = "cloth = [{ grid = { size = [1, 1], vertices = [3, 3], uvs = true } }]";
    let mut samples = Vec::from(
        ["obj", "ply", "stl", "glb"].map(|kind| (kind, written(cloth, &format!("a.{kind}")))),
    );
    samples.push(("gltf", std::fs::read(arm::save(folder, |_| {})).unwrap()));
    samples.push(("csv", "1,4,3,4,-1,2,1\n".repeat(8).into()));
    samples.extend(
        [
            ("set", "shape.points.1=[0.5, '1/3']"),
            ("culling", "obb-tree:arity=2,update=lazy"),
            ("address", "0.a.b(c.d)"),
        ]
        .map(|(kind, text)| (kind, text.into())),
    );
    if cfg!(feature = "geology") {
        samples.extend(
            [("asc", "a.asc"), ("png", "a.height.png")]
                .map(|(kind, name)| (kind, written("terrain.grid.cells = [5, 4]", name))),
        );
        samples.push(("table", "Ground\nx;y\n0;1,5\n4;3\n\n9;2,25\n".into()));
    }
    let small =
        BuiltIn::ALL.iter().filter(|scene| !["menger", "rift", "thrust"].contains(&scene.name()));
    samples.into_iter().chain(small.map(|scene| (scene.extension(), scene.text().into()))).collect()
}

#[test]
fn no_damage_makes_a_reader_panic() {
    let (folder, mut random) = (Folder::new(), Random(11));
    for (number, (kind, good)) in samples(&folder).into_iter().enumerate() {
        // They are the fuzzer's first inputs too.
        if let Some(corpus) =
            std::env::var_os("NAPPE_CORPUS").map(|corpus| std::path::Path::new(&corpus).join(kind))
        {
            std::fs::create_dir_all(&corpus)
                .and_then(|()| std::fs::write(corpus.join(number.to_string()), &good))
                .unwrap();
        }
        assert!(feed(kind, &good, &folder.path("")), "the good {kind} is refused");
        let count = if ["toml", "lua"].contains(&kind) { 60 } else { 500 };
        let refused = (0..count)
            .filter(|_| !feed(kind, &damaged(&good, &mut random), &folder.path("")))
            .count();
        assert!(refused > 0, "no damage to a {kind} is noticed");
    }
}
