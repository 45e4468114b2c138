//! Every scene, command and link that the manual shows.

use std::path::{Path, PathBuf};
use std::process::Command;

use nappe::scene::Scene;

use super::{finish, nappe};
use crate::support::folder::Folder;
use crate::support::{arm, needs};

/// Each with its text.
fn pages() -> Vec<(PathBuf, String)> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = std::fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = docs
        .filter(|path| path.extension().is_some_and(|it| it == "md"))
        .chain([root.join("README.md")]);
    pages.map(|path| (path.clone(), std::fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'a>(page: &'a str, language: &str) -> Vec<&'a str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n'))
        .collect()
}

/// A folder with the files that the manual takes a reader to have.
fn readers_folder() -> Folder {
    let folder = Folder::new();
    let sheet = "--set cloth.0.grid.vertices=[9,9] --set cloth.0.translate.1=1 --frames 2";
    nappe(
        &folder,
        &format!(
            "run drape {sheet} --out shirt.obj --out skirt.obj --out t%d.ply --out frames/%04d.obj"
        ),
        0,
    );
    let (mut body, buffer) = arm::arm();
    (body["animations"][0]["name"], body["buffers"][0]["uri"]) = ("Walk".into(), "body.bin".into());
    let json = format!("{body:<4000}", body = body.to_string());
    let header = [0x4654_6c67, 2, 4020, 4000, 0x4e4f_534a].map(u32::to_le_bytes).concat();
    folder.write("body.glb", [&header, json.as_bytes()].concat());
    folder.write("body.bin", buffer);
    folder.write("queries/a.csv", "1,4,3,4,-1,2,1\n".repeat(8));
    folder.write("sea_level.txt", "0 0\n20 -120\n80 -30\n130 5\n");
    folder.write("shirt.toml", nappe(&folder, "scenes drape", 0).out);
    folder
}

/// The scenes that a page shows, each made whole. A later block of Lua adds to the one before.
fn scenes(page: &str) -> Vec<(&'static str, String)> {
    let cloths = "cloth = [{ name = 'front', mesh = 'shirt.obj' }, { name = 'back', mesh = 'shirt.obj', translate = [0, 1, 0] }]";
    let whole = |block: &str| match block {
        _ if block.contains("version = ") => block.to_owned(),
        _ if block.starts_with("[[cloth") => format!("version = 1\n{block}"),
        _ if block.starts_with('[') => format!("version = 1\n{cloths}\n{block}"),
        _ => format!("version = 1\n{cloths}\n[[collider]]\nsphere.radius = 0.1\n{block}"),
    };
    let scripts = blocks(page, "lua").into_iter().scan(
        "local s = nappe.section{ width = 8, height = 6 }\n".to_owned(),
        |script, block| {
            *script += &block.replace("return s", "");
            Some(("lua", format!("{script}return s")))
        },
    );
    blocks(page, "toml").into_iter().map(|block| ("toml", whole(block))).chain(scripts).collect()
}

#[test]
fn every_scene_runs() {
    let (folder, mut count) = (readers_folder(), 0);
    for (kind, text) in pages().iter().flat_map(|page| scenes(&page.1)) {
        let scene = Scene::load(folder.write(&format!("a.{kind}"), &text), &[])
            .unwrap_or_else(|error| panic!("{error}\n{text}"));
        scene.start(&Default::default()).unwrap().advance().unwrap();
        count += 1;
    }
    assert!(count > 12);
}

/// Each is cut to one frame and a small picture, and `view` is given no display.
#[test]
fn every_command_runs() {
    if !needs::gpu() || !needs::program("ffmpeg") {
        return;
    }
    let (folder, programs) =
        (readers_folder(), Path::new(env!("CARGO_BIN_EXE_nappe")).with_file_name(""));
    for (_, page) in pages() {
        let commands = Vec::from_iter(
            blocks(&page, "sh")
                .into_iter()
                .flat_map(str::lines)
                .filter(|line| line.starts_with("nappe ")),
        );
        for line in commands {
            let mut words = Vec::from_iter(line.split(" # ").next().unwrap().trim().split(' '));
            // A file that is not there yet is the page's own last whole scene.
            for (kind, text) in scenes(&page)
                .into_iter()
                .rev()
                .filter(|scene| scene.0 == "lua" || page.contains(&scene.1))
            {
                words
                    .iter()
                    .filter(|word| word.ends_with(kind) && !folder.path(word).exists())
                    .take(1)
                    .for_each(|name| _ = folder.write(name, &text));
            }
            if let Some(at) = words.iter().position(|&word| word == "--size") {
                words[at + 1] = "160x120";
            }
            if let Some(at) = words.iter().position(|&word| word == "--frames") {
                words.drain(at..at + 2);
            }
            match words[1] {
                "run" | "cull" if words[1] == "run" || !words[2].contains('.') => {
                    words.extend(["--frames", "1"])
                }
                "bench" => words.extend(["--seconds", "1"]),
                _ => {}
            }
            let path = format!("{}:{}", programs.display(), std::env::var("PATH").unwrap());
            let mut shell = Command::new("sh");
            shell
                .args(["-c", &words.join(" ")])
                .current_dir(folder.path(""))
                .env("PATH", path)
                .env_remove("DISPLAY")
                .env_remove("WAYLAND_DISPLAY");
            let printed = finish(&mut shell, i32::from(words[1] == "view"));
            assert!(words[1] != "view" || printed.err.contains("no display"), "{line}");
        }
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    for (path, page) in pages() {
        for link in page
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split(')').next())
            .filter(|link| !link.starts_with("https:"))
        {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let slug = |line: &str| {
                line.trim_start_matches(['#', ' '])
                    .to_lowercase()
                    .replace(|c: char| !c.is_alphanumeric() && !" -".contains(c), "")
                    .replace(' ', "-")
            };
            let has_heading = || {
                std::fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && slug(line) == anchor)
            };
            assert!(
                target.exists() && (anchor.is_empty() || has_heading()),
                "{link} in {}",
                path.display()
            );
        }
    }
}
