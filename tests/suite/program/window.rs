//! The real window, on a display of its own, with real pointer events.

use std::io::{BufRead, BufReader};
use std::process::{Command, Stdio};

use super::{command, finish, nappe, without_drivers, workplace};
use crate::support::folder::Folder;
use crate::support::image::{Image, is_green};
use crate::support::process::{Process, wait_for};
use crate::support::{assert_mentions, needs};

/// A green sheet that lies still on the floor. Nothing else in the window is green.
const RUG: &str = "version = 1
camera = { position = [0, 5, 3], target = [0, 0, 0] }
[[cloth]]
grid = { size = [0.8, 0.8], vertices = [9, 9] }
translate = [0, 0.005, 0]
color = '#10c010'
pattern = 'plain'
[[collider]]
plane = {}
";
const SCREEN: [usize; 2] = [800, 600];

/// With no window manager, the window is at the screen's top left. Fields are dropped in order.
struct Desktop {
    viewer: Process,
    _server: Process,
    display: String,
    window: String,
    folder: Folder,
}

impl Desktop {
    /// `None` means that the test is skipped.
    fn open(flags: &str, scale: &str) -> Option<Self> {
        if !needs::gpu() || !["Xvfb", "xdotool", "ffmpeg"].into_iter().all(needs::program) {
            return None;
        }
        let mut server = Command::new("Xvfb");
        server.args("-displayfd 1 -nolisten tcp -noreset -screen 0 800x600x24".split(' '));
        let mut server = Process::start(server.stdout(Stdio::piped()).stderr(Stdio::null()));
        let number = BufReader::new(server.0.stdout.as_mut()?).lines().next().unwrap().unwrap();
        let (display, folder) = (format!(":{number}"), Folder::new());
        folder.write("rug.toml", RUG);
        let mut viewer = command(&folder, &format!("view rug.toml --threads 1 {flags}"));
        viewer.env("DISPLAY", &display).env_remove("WAYLAND_DISPLAY");
        let viewer = Process::start(viewer.env("WINIT_X11_SCALE_FACTOR", scale));

        let mut desktop = Self { viewer, _server: server, display, window: String::new(), folder };
        desktop.window = wait_for("the window", || {
            assert_eq!(desktop.viewer.0.try_wait().unwrap(), None);
            Some(desktop.xdotool("search --name rug.toml")).filter(|found| !found.is_empty())
        });
        desktop.xdotool("windowfocus --sync WINDOW");
        Some(desktop)
    }

    fn xdotool(&self, line: &str) -> String {
        let mut command = Command::new("xdotool");
        command.env("DISPLAY", &self.display).args(line.replace("WINDOW", &self.window).split(' '));
        String::from_utf8(command.output().unwrap().stdout).unwrap().trim().to_owned()
    }

    /// Waits until the middle of the sheet is at a place on the screen that passes `test`.
    #[track_caller]
    fn sheet(&self, what: &str, test: impl Fn([f64; 2]) -> bool) -> [f64; 2] {
        wait_for(what, || {
            let mut grab = Command::new("ffmpeg");
            grab.args(["-f", "x11grab", "-draw_mouse", "0", "-i", &self.display]);
            grab.args("-frames:v 1 -f rawvideo -pix_fmt rgb24 -".split(' '));
            let screen = Image::from_rgb(SCREEN, &grab.output().unwrap().stdout);
            screen.centre(is_green).filter(|&centre| test(centre))
        })
    }

    /// Pauses, and reads the frame's number in the title.
    fn pause(&self) -> u32 {
        self.xdotool("key space");
        wait_for("the pause", || {
            let title = self.xdotool("getwindowname WINDOW");
            title.split_once("paused at frame ")?.1.split(' ').next()?.parse().ok()
        })
    }

    fn quit(mut self) {
        self.xdotool("key ctrl+q");
        assert!(wait_for("the exit", || self.viewer.0.try_wait().unwrap()).success());
    }
}

/// The camera is fixed by the scene, and it stays so: a reset puts the sheet back where it was.
fn drag_the_sheet(desktop: &Desktop) {
    let [x, y] = desktop.sheet("the sheet", |_| true);
    desktop.xdotool(&format!("mousemove {x:.0} {y:.0} mousedown 1"));
    for step in 1..=6 {
        desktop.xdotool(&format!("mousemove {:.0} {y:.0} sleep 0.05", x + 20.0 * f64::from(step)));
    }
    desktop.sheet("the sheet to follow", |at| at[0] > x + 60.0);
    desktop.xdotool("mouseup 1 key r");
    desktop.sheet("the reset", |at| (at[0] - x).hypot(at[1] - y) < 3.0);
}

#[test]
fn the_pointer_drags_the_cloth() {
    let Some(desktop) = Desktop::open("", "1") else { return };
    drag_the_sheet(&desktop);
    desktop.quit();
}

#[test]
fn the_pointer_drags_the_cloth_at_double_density_while_paused_on_the_gpu() {
    let Some(desktop) = Desktop::open("--paused --backend gpu", "2") else { return };
    drag_the_sheet(&desktop);
    desktop.quit();
}

#[test]
fn the_window_can_be_resized_and_hidden_and_its_screenshot_has_the_new_size() {
    let Some(desktop) = Desktop::open("--backend gpu", "1") else { return };
    desktop.sheet("the sheet", |_| true);
    // A window this narrow has no panel, so the sheet is in its middle.
    desktop.xdotool("windowsize --sync WINDOW 1 1 sleep 0.3 windowsize --sync WINDOW 560 400");
    desktop.sheet("the new size", |at| (at[0] - 280.0).abs() < 3.0);
    desktop.xdotool("windowunmap --sync WINDOW sleep 0.5 windowsize WINDOW 520 400");
    desktop.xdotool("windowmap --sync WINDOW windowfocus --sync WINDOW");
    desktop.sheet("the window's return", |at| (at[0] - 260.0).abs() < 3.0);

    desktop.xdotool("key p");
    let is_picture = |name: &String| name.starts_with("rug-") && name.ends_with(".png");
    let name = wait_for("the screenshot", || desktop.folder.list("").into_iter().find(is_picture));
    let screenshot = Image::read_png(&desktop.folder.path(&name));
    assert!(screenshot.size[0] == 520 && is_green(screenshot.at(0.5, 0.5)));
    desktop.quit();
}

#[cfg(feature = "geology")]
#[test]
fn a_scene_that_is_saved_as_plates_and_then_as_a_terrain_is_played_as_those() {
    let Some(desktop) = Desktop::open("", "1") else { return };
    desktop.sheet("the sheet", |_| true);
    let title = |end: &str| {
        wait_for(end, || desktop.xdotool("getwindowname WINDOW").ends_with(end).then_some(()))
    };
    let plate = "{ box = { min = [0, 0], max = [9, 9] }, color = '#10c010', velocity = [-5, 0] }";
    let window = "window = { min = [-5, 0], max = [14, 9] }";
    desktop.folder.write(
        "rug.toml",
        format!(
            "version = 1\nframes = 5\n[plates]\nspacing = 1\nyears = 1\n{window}\nplate = [{plate}]"
        ),
    );
    title("paused at frame 5 - nappe");
    desktop.sheet("the plate to have moved left", |at| at[0] < 250.0);
    desktop.xdotool("key r");
    desktop.sheet("the plate's start", |at| at[0] > 330.0);

    desktop.folder.write(
        "rug.toml",
        "version = 1\nframes = 3\nterrain = { grid.cells = [9, 9], uplift = 1e-4 }",
    );
    wait_for("the terrain", || {
        desktop.xdotool("key Right sleep 0.1");
        desktop.xdotool("getwindowname WINDOW").contains("frame 3").then_some(())
    });
    desktop.folder.write("rug.toml", RUG);
    title("rug.toml - nappe");
    desktop.sheet("the sheet again", |_| true);
    desktop.quit();
}

/// Kept, the 4,000 later frames would take 40 MB.
#[test]
fn memory_stays_flat_over_5000_frames() {
    let flags = "--set fps=250 --set cloth.0.grid.vertices=[28,28] --set substeps=2";
    let Some(desktop) = Desktop::open(flags, "1") else { return };
    desktop.xdotool("windowsize --sync WINDOW 320 240");
    let [early, late] = [1000, 5000].map(|frames| {
        wait_for("the frames", || {
            let (megabytes, frame) = (desktop.viewer.megabytes().unwrap(), desktop.pause());
            desktop.xdotool("key space sleep 2");
            (frame >= frames).then_some((megabytes, frame))
        })
    });
    println!("{:.1} MB at frame {}, {:.1} MB at frame {}", early.0, early.1, late.0, late.1);
    assert!(late.0 < early.0 + 10.0);
    desktop.quit();
}

#[test]
fn with_no_adapter_view_names_the_driver() {
    let Some(desktop) = Desktop::open("--paused", "1") else { return };
    let mut viewer = command(&desktop.folder, "view drape");
    viewer.env("DISPLAY", &desktop.display).env_remove("WAYLAND_DISPLAY");
    let printed = finish(without_drivers(&mut viewer, &desktop.folder), 1);
    assert_mentions(&printed.err, &["mesa-vulkan-drivers", "nappe run drape"]);
}

#[test]
fn with_no_display_view_says_so_and_points_to_run() {
    let folder = workplace();
    let mut viewer = command(&folder, "view fall.toml");
    viewer.env_remove("DISPLAY").env_remove("WAYLAND_DISPLAY").env_remove("WAYLAND_SOCKET");
    assert_mentions(&finish(&mut viewer, 1).err, &["no display", "nappe run fall.toml --out"]);
    assert_mentions(&nappe(&folder, "view flagg", 2).err, &["did you mean `flag`?"]);
}
