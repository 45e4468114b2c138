//! The calls of the low-level script.

use glam::{DVec2, DVec3};
use mlua::{FromLuaMulti, Lua, LuaString, Table, UserData, Value};

use super::calls::{call, object};
use super::sandbox::stop;
use super::{phenomena, read_size};
use crate::geology::EdgeKind;
use crate::geology::section::map::End;
use crate::geology::section::replay::Replay;
use crate::scene::document::Document;
use crate::scene::field::{Field, Read};

const METHODS: [&str; 12] = [
    "layer",
    "at",
    "settle",
    "create",
    "split",
    "identify",
    "unidentify",
    "remove",
    "contract",
    "move",
    "face",
    "close",
];
/// The most operations and edges together.
const HEAVIEST: usize = 5_000_000;

pub struct History(pub Replay);

impl UserData for History {}

type Done = Result<(), String>;

/// Reads the one table of a call.
fn read<T>(
    lua: &Lua,
    method: &'static str,
    table: &Value,
    read: impl FnOnce(&Field) -> Read<T>,
) -> mlua::Result<T> {
    let document = Document::of("", "", &[], method, call(lua, method, table)?.table);
    let outcome = document.and_then(|document| read(&Field::root(&document).nearest(method)));
    outcome.map_err(|error| stop(lua, error.cause()))
}

pub fn open(lua: &Lua, settings: Value) -> mlua::Result<Table> {
    let replay = read(lua, "history", &settings, |field| {
        let table = field.table(&["width", "height", "last_date"])?;
        Ok(Replay::new(
            read_size(&table)?,
            table.read("last_date", Field::number)?.unwrap_or(f64::MIN),
        ))
    })?;
    let history = object(lua, &lua.create_userdata(History(replay))?, METHODS.into())?;
    let vertex = |replay: &Replay, name: &LuaString, word: &LuaString| {
        end(replay, name, word, ["start", "end"])
    };
    add(lua, &history, "at", |_, replay, date: f64| replay.at(finite(date)?, false))?;
    add(lua, &history, "settle", |_, replay, date: f64| replay.at(finite(date)?, true))?;
    add(lua, &history, "close", |_, replay, name: String| replay.close(&name))?;
    add(lua, &history, "remove", |_, replay, name: String| {
        replay.edge(&name).map(|start| replay.editor().remove(start))
    })?;
    add(lua, &history, "contract", |_, replay, name: String| {
        replay.edge(&name).map(|start| replay.editor().contract(start))
    })?;
    add(lua, &history, "face", |_, replay, (face, name, side): (String, _, _)| {
        replay.face(&face, end(replay, &name, &side, ["left", "right"])?)
    })?;
    add(lua, &history, "unidentify", move |_, replay, (name, word)| {
        vertex(replay, &name, &word).map(|end| replay.editor().unidentify(end))
    })?;
    add(lua, &history, "identify", move |_, replay, (a, b, c, d)| {
        replay.identify(vertex(replay, &a, &b)?, vertex(replay, &c, &d)?)
    })?;
    add(lua, &history, "split", |_, replay, (name, count): (String, u32)| {
        let count = Some(count)
            .filter(|count| (2..=1_000_000).contains(count))
            .ok_or("an edge splits into 2 or more")?;
        replay.edge(&name).map(|start| replay.split(start, count))
    })?;
    add(lua, &history, "create", |_, replay, (name, kind): (String, String)| {
        let kind = EdgeKind::ALL
            .into_iter()
            .find(|own| own.name() == kind)
            .ok_or("an edge is a border, an interface, a fault or fictive")?;
        replay.create(&name.replace(char::is_control, " "), kind)
    })?;
    add(lua, &history, "move", move |_, replay, (name, word, table): (_, _, Table)| {
        let (terms, dates) = trajectory(&table).map_err(
            |_| "a trajectory is `{ x, y }`, or has `from`, `to`, `x`, `y` and maybe `w`",
        )?;
        replay.place(vertex(replay, &name, &word)?, terms, dates)
    })?;
    add(lua, &history, "layer", |lua, replay, table: Value| {
        let layer = read(lua, "layer", &table, |field| {
            let table = field.table(&["name", "lithology", "color"])?;
            Ok((
                table.require("name")?.text()?.replace(char::is_control, " "),
                phenomena::rock(&table)?,
            ))
        });
        let cause = |error: mlua::Error| error.to_string();
        layer.map(|(name, rock)| replay.layer(name, rock)).map_err(cause)
    })?;
    Ok(history)
}

fn add<A: FromLuaMulti>(
    lua: &Lua,
    history: &Table,
    method: &str,
    work: impl Fn(&Lua, &mut Replay, A) -> Done + 'static,
) -> mlua::Result<()> {
    let state: mlua::AnyUserData = history.raw_get("state")?;
    let run = move |lua: &Lua, (_, arguments): (Table, A)| {
        let replay = &mut state.borrow_mut::<History>()?.0;
        work(lua, replay, arguments).map_err(|cause| stop(lua, cause))?;
        if replay.weight() > HEAVIEST {
            Err(stop(lua, format!("a history has at most {HEAVIEST} operations and edges")))
        } else {
            Ok(())
        }
    };
    history.set(method, lua.create_function(run)?)
}

/// The end of an edge that one of two `words` stands for.
fn end(
    replay: &Replay,
    name: &LuaString,
    word: &LuaString,
    words: [&str; 2],
) -> Result<End, String> {
    let side = words.iter().position(|own| word == own).ok_or_else(|| {
        format!("an edge's name is followed by \"{}\" or \"{}\"", words[0], words[1])
    })?;
    Ok(replay.edge(&name.to_string_lossy())?.both()[side])
}

fn finite(date: f64) -> Result<f64, &'static str> {
    Some(date).filter(|date| date.abs() <= 1e15).ok_or("a date is at most 1e15 in size")
}

fn trajectory(table: &Table) -> mlua::Result<([DVec3; 3], [f64; 2])> {
    if table.raw_len() == 2 {
        return Ok((
            [
                DVec2::new(table.raw_get(1)?, table.raw_get(2)?).extend(1.0),
                DVec3::ZERO,
                DVec3::ZERO,
            ],
            [0.0, 1.0],
        ));
    }
    let lists: [Vec<f64>; 3] = [
        table.raw_get("x")?,
        table.raw_get("y")?,
        table.raw_get::<Option<_>>("w")?.unwrap_or(vec![1.0]),
    ];
    let term = |power: usize| {
        DVec3::from_array([0, 1, 2].map(|axis| lists[axis].get(power).copied().unwrap_or(0.0)))
    };
    Ok(([0, 1, 2].map(term), [table.raw_get("from")?, table.raw_get("to")?]))
}
