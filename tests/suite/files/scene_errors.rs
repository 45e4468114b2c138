//! A mistake in a scene is refused with its file, its line and its cause.

use nappe::formats::InputError;
use nappe::scene::{Override, Scene};
use proptest::prelude::*;

use crate::support::assert_mentions;
use crate::support::folder::Folder;

/// Three lines.
const START: &str = "version = 1\n[[cloth]]\ngrid = { size = [1, 1], vertices = [3, 3] }\n";

fn refusal(toml: &str) -> InputError {
    let folder = Folder::new();
    folder.write("bad.obj", "v 0 0 0\nv 1 0 0\nv 0 1 0\n\nf 1 2 4\n");
    Scene::load(folder.write("scene.toml", toml), &[]).expect_err(toml)
}

#[track_caller]
fn assert_refused(toml: &str, line: usize, cause: &str) {
    assert_mentions(&refusal(toml).to_string(), &[&format!("scene.toml:{line}: "), cause]);
}

#[test]
fn a_bad_value_is_refused_at_its_line() {
    for (rest, line, cause) in [
        ("density = -1", 4, "`cloth.0.density` is -1, but must be from"),
        ("density = nan", 4, "must be a finite number"),
        ("density = 'heavy'", 4, "must be a number"),
        ("density = 0,2", 4, "not valid TOML"),
        ("density = 1\ndensity = 2", 5, "duplicate key"),
        ("scale = 0", 4, "must be above 0"),
        ("translate = [1, 2]", 4, "a list of 3 numbers"),
        ("self_collision = 1", 4, "true or false"),
        ("levels = 6", 4, "from 1 to 5"),
        ("tear = 0", 4, "must be from 0.001 to 10"),
        ("rest = 'uv'", 4, "needs a mesh with texture coordinates"),
        ("grain = [0, 0, 0]", 4, "has no direction"),
        ("[[seam]]\npairs = [[0, 9999]]", 5, "stitches vertex 9999"),
        ("[[seam]]\nborders = [[0, 1], [2]]", 5, "at least two vertices"),
        ("[[seam]]\nborders = [[0, 1], [2, 9999]]", 5, "is 9999, which is not on the same border"),
        ("levels = 0", 4, "from 1 to 5"),
        ("mesh = 'bad.obj'", 4, "has both `grid` and `mesh`"),
        ("[[cloth.pin]]\nvertices = [\n0,\n9]", 7, "is 9, but the cloth's vertices are 0 to 8"),
        ("[[cloth.pin]]\nvertices = [-1]", 5, "at least 0"),
        ("[[cloth.pin]]\nvertices = [0.5]", 5, "a whole number"),
        ("[[cloth.pin]]\nbox = { min = [5, 5, 5], max = [6, 6, 6] }", 5, "selects no vertex"),
        ("[[cloth.pin]]\nuntil = 1", 4, "needs `vertices` or `box`"),
        ("[[collider]]\nsphere = { radius = -1 }", 5, "`collider.0.sphere.radius` is -1"),
        ("[[collider]]\nsphere = {}", 5, "needs `radius`"),
        ("[[collider]]\nsphere = { radius = 1 }\nscale = [1, 2, 1]", 6, "one number for a sphere"),
        ("[[collider]]\nplane = { normal = [0, 0, 0] }", 5, "no direction"),
        ("[[collider]]\nplane = {}\nspin = { axis = [0, 1, 0] }", 6, "needs `rate`"),
        ("[collider]\nplane = {}", 4, "must be a list"),
        ("[[collider]]\nmesh = 'absent.obj'", 5, "absent.obj, which cannot be read"),
        ("[[collider]]\nmesh = 'body.fbx'", 5, "not a kind of mesh"),
        ("[[cloth]]\ngrid = { size = [1, 1], vertices = [1, 9] }", 5, "at least 2"),
        ("[[cloth]]\ngrid = { size = [1, 1], vertices = [99999, 99999] }", 5, "the limit is"),
    ] {
        assert_refused(&format!("{START}{rest}"), line, cause);
    }
}

#[test]
fn the_version_is_checked_before_any_other_key() {
    assert_refused("", 1, "`version` is missing");
    assert_refused("novelty = 1\nversion = 2", 2, "newer than this nappe");
    assert_refused("version = 1", 1, "at least one cloth");
}

#[test]
fn a_slip_gets_the_word_that_was_meant() {
    for (rest, cause, meant) in [
        ("frction = 0.5", "unknown key `frction` in `cloth.0`", "friction"),
        ("selfCollision = true", "unknown key", "self_collision"),
        ("[[colliders]]", "unknown key `colliders`", "collider"),
        ("fabric = 'Denim'", "`cloth.0.fabric`", "denim"),
        ("refine = 'allways'", "`cloth.0.refine`", "always"),
    ] {
        let error = refusal(&format!("{START}{rest}"));
        assert_mentions(&error.to_string(), &["scene.toml:4: ", cause]);
        assert_eq!(error.help(), Some(&*format!("did you mean `{meant}`?")));
    }
    assert_eq!(Scene::load("drap", &[]).unwrap_err().help(), Some("did you mean `drape`?"));
}

#[test]
fn a_mistake_in_a_mesh_is_placed_in_the_mesh() {
    let error = refusal("version = 1\n[[cloth]]\nmesh = 'bad.obj'");
    assert_mentions(&error.to_string(), &["bad.obj:5: ", "vertex 4"]);
    assert_eq!(error.excerpt(), Some(("f 1 2 4", 6..7)));
}

#[test]
fn a_mistake_in_an_override_names_the_override() {
    for (change, cause) in [
        ("frames", "KEY=VALUE"),
        ("fps=0", "`fps` is 0"),
        ("cloth.0.densty=1", "unknown key `densty`"),
        ("cloth.density=1", "a number from 0 must come before `density`"),
        ("cloth.5.density=1", "has no item 5"),
        ("frames.x=1", "has no `x`"),
        ("wind=[1, 2", "not valid TOML"),
        ("cloth.0.translate.1=up", "must be a number"),
    ] {
        let outcome = change.parse().and_then(|change| Scene::load("drape", &[change]));
        let error = outcome.expect_err(change).to_string();
        assert_mentions(&error, &[&format!("--set {change}: "), cause]);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_override_gives_a_valid_scene_or_an_error(
        key in r"(cloth|collider)\.[01]\.(scale|rotate|translate|velocity|grid\.size|pin\.0\.box|plane\.normal|bend)(\.[0-3])?",
        value in r"-?(0|1|1e-45|1e38|1e400|inf|nan)|\[(1e38|1e-40|0), 1, (1e38|0)\]|\{\}|\[\]|é",
    ) {
        let change: Override = format!("{key}={value}").parse().unwrap();
        match Scene::from_toml(&format!("{START}[[collider]]\nplane = {{}}"), "", &[change]) {
            Ok(scene) => prop_assert_eq!(scene.cloth_setup().unwrap().validate(), Ok(())),
            Err(error) => prop_assert!(error.line().is_some() || error.origin().contains(&key)),
        }
    }
}
