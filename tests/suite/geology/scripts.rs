//! What a script may do, and what it is told when it is wrong.

use nappe::scene::Scene;

use super::{area, assert_near, section};
use crate::support::assert_mentions;
use crate::support::folder::Folder;

const HEAD: &str = "local s = nappe.section{ width = 8, height = 6 }\ns:profile{ name = 'C1', points = {{0, 4}, {4, 1}, {8, 4}} }\n";

/// The message for `call` on line 3.
#[track_caller]
fn refusal(call: &str) -> String {
    let error = Scene::from_lua(&format!("{HEAD}{call}\nreturn s"), "", &[])
        .err()
        .unwrap_or_else(|| panic!("{call} passed"));
    assert_eq!(error.line(), Some(3), "{error}");
    format!("{error} {}", error.help().unwrap_or_default())
}

#[test]
fn a_mistake_is_refused_with_its_line() {
    for (call, cause) in [
        ("s:profile{ points = {{0, 1}, {6, 3}, {6, 1}, {2, 3}, {8, 5}} }", "crosses itself"),
        ("s:slide{ fault = 'F9', start = 0, duration = 1, slip = 1 }", "unknown fault `F9`"),
        ("s:sediment{ start = 0, duration = -1, level = 2 }", "must be 0 or more"),
        ("s:sediment{ start = 0, duration = 1, levl = 2 }", "did you mean `level`"),
        ("s:sediment{ start = 0, duration = 1 }", "level"),
        ("s:sediment{ start = 0, duration = 1, level = 0/0 }", "finite"),
        ("s:sediment{ name = 'C1', start = 0, duration = 1, level = 2 }", "`C1` is taken"),
        ("s:sediment{ name = 'C1_0', start = 0, duration = 1, level = 2 }", "clash"),
        (
            "s:sediment{ start = 0, duration = 1, level = 2, between = {'C1_0', 'X'} }",
            "names the edge `X`",
        ),
        ("s:erode{ start = 0, duration = 1, path = {{1, 1}, {5, 2}, {3, 3}} }", "turns back"),
        ("s:fault{ start = 0, duration = 1, path = {{1, 1}} }", "from 2 to"),
        (
            "s:fault{ name = 'F', start = 5, duration = 1, path = {{1, 6}, {2, 0}} } s:slide{ fault = 'F', start = 0, duration = 1, slip = 1 }",
            "starts before",
        ),
        ("s:profile{ points = 'absent.csv' }", "no file"),
        ("s.sediment{ start = 0 }", "with a colon"),
        ("s:sedimnt{}", "did you mean `sediment`"),
        ("s:sediment{ start = = 1 }", "unexpected symbol"),
        ("local t = {} t[1] = t s:profile{ points = t }", "too deeply"),
        ("error('my own')", "my own"),
    ] {
        assert_mentions(&refusal(call), &[cause]);
    }
    assert_mentions(
        &Scene::from_lua(HEAD, "", &[]).unwrap_err().to_string(),
        &["returns no section"],
    );
}

#[test]
fn a_phenomenon_with_no_effect_gives_a_warning() {
    for call in [
        "sediment{ level = 0.5",
        "erode{ path = {{0, 5}, {8, 5}}",
        "fault{ path = {{0, 5}, {8, 5}}",
        "dyke{ path = {{0, 5}, {8, 5}}, width = 0.1",
        "tilt{ angle = 0",
    ] {
        let section = section(&format!(
            "s:profile{{ points = {{{{0, 1}}, {{8, 1}}}} }}\ns:{call}, name = 'X', start = 0, duration = 1 }}"
        ));
        assert!(
            matches!(section.warnings(), [only] if only.starts_with("script:3: `X` has no effect")),
            "{call}"
        );
    }
}

#[test]
fn a_script_reaches_nothing_outside_itself() {
    for name in [
        "io",
        "os",
        "require",
        "package",
        "dofile",
        "loadfile",
        "load",
        "debug",
        "coroutine",
        "string.dump",
    ] {
        assert_mentions(&refusal(&format!("assert({name}, 'not there')")), &["not there"]);
    }
    assert_mentions(&refusal("setmetatable({}, { __gc = print })"), &["__gc"]);
}

#[test]
fn pcall_does_not_escape_the_budgets() {
    assert_mentions(
        &refusal("while true do pcall(function() while true do end end) end"),
        &["more than 5 s"],
    );
    assert_mentions(
        &refusal("while true do xpcall(string.rep, print, 'x', 1 << 30) end"),
        &["MiB of memory"],
    );
    section("assert(not pcall(error, 'an ordinary mistake is caught'))");
}

#[test]
fn a_profile_reads_the_same_however_a_spreadsheet_saved_it() {
    let (folder, script) = (
        Folder::new(),
        "local s = nappe.section{ width = 8, height = 6 } s:profile{ name = 'P', points = 'p.csv' } return s",
    );
    let wide = |text: &str| {
        Vec::from_iter(format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes))
    };
    for table in [
        b"0,1.5\n8,2.5".to_vec(),
        b"Profil d'\xe9t\xe9;\r\nx;y\r\n;\r\n0;1,5\r\n\r\n8;2,5;\r\n".to_vec(),
        b"\"x\",\"y\"\n\"0\",\"1,5\"\n\"8\",\"2,5\"".to_vec(),
        b"# survey\n  0,0   1,5\n  8,0   2,5".to_vec(),
        b"x, y\n0, 1.5\n8, 2.5".to_vec(),
        wide("x\ty\r\n0\t1,5\r\n8\t2,5"),
    ] {
        folder.write("p.csv", table);
        assert_near(
            area(
                &Scene::from_lua(script, folder.path(""), &[]).unwrap().section().unwrap().at(0.0),
                "P",
            ),
            16.0,
        );
    }
    folder.write("p.csv", "x,y\n0,1\n4,?\n8,1");
    assert_mentions(
        &Scene::from_lua(script, folder.path(""), &[]).unwrap_err().to_string(),
        &["p.csv:3: `?` is not"],
    );
}

#[test]
fn a_wrong_operation_is_refused_with_its_line() {
    let script = section("").script();
    for (operation, cause) in [
        ("remove('none_0')", "no edge `none_0`"),
        ("identify('border_top_0', 'end', 'border_left_0', 'end')", "unidentify it first"),
        ("create('x_3', 'fault')", "is `x_0`"),
        ("at(-1)", "before"),
        ("face('ghost.0', 'border_top_0', 'left')", "no layer `ghost`"),
        ("split('border_top_0', 1)", "2 or more"),
    ] {
        let error =
            Scene::from_lua(&script.replace("return h", &format!("h:{operation}")), "", &[])
                .unwrap_err();
        assert_eq!(error.line(), Some(script.lines().count()));
        assert_mentions(error.cause(), &[cause]);
    }
}
