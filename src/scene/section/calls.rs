//! What a script can call. The calls of a section are only noted, to be read once it has ended.

use mlua::{AnyUserData, Function, Lua, MultiValue, Table, UserData, Value as LuaValue};

use super::history::{self, History};
use super::phenomena::METHODS;
use super::sandbox::{line, stop};
use crate::scene::document::{Entry, Node, Place, Value};
use crate::scene::suggest::suggest;

/// The most calls of a section, and the most values in all of them.
const MOST_CALLS: usize = 10_000;
const MOST_VALUES: usize = 2_000_000;
const DEEPEST: usize = 4;
/// How often a weight is sampled, unless the call says.
pub const WEIGHT_SAMPLES: u32 = 12;

/// A call, with its one table. The places in that are lines, until the text is at hand.
pub struct Call {
    pub method: &'static str,
    pub table: Node,
}

/// The call that made a section, and then those on it.
pub struct Calls(Vec<Call>);

impl UserData for Calls {}

pub enum Returned {
    Section(Vec<Call>),
    History(Box<History>),
    Nothing,
}

/// How many values have been taken from the script.
struct Taken(usize);

pub fn prepare(lua: &Lua) -> mlua::Result<()> {
    lua.set_app_data(Taken(0));
    let nappe = lua.create_table()?;
    nappe.set("section", lua.create_function(section)?)?;
    nappe.set("history", lua.create_function(history::open)?)?;
    lua.globals().set("nappe", nappe)
}

pub fn take(returned: LuaValue) -> mlua::Result<Returned> {
    let Some(state) =
        returned.as_table().and_then(|table| table.raw_get::<AnyUserData>("state").ok())
    else {
        return Ok(Returned::Nothing);
    };
    Ok(if state.is::<Calls>() {
        Returned::Section(state.take::<Calls>()?.0)
    } else {
        Returned::History(Box::new(state.take()?))
    })
}

/// An object that has `state`, and that names its `methods` when another is asked for.
pub fn object(lua: &Lua, state: &AnyUserData, methods: Vec<&'static str>) -> mlua::Result<Table> {
    let (object, meta) = (lua.create_table_from([("state", state)])?, lua.create_table()?);
    let missing = move |lua: &Lua, (_, key): (LuaValue, LuaValue)| -> mlua::Result<()> {
        let key = key.to_string()?;
        Err(stop(lua, format!("there is no call `{key}`; {}", suggest(&key, &methods))))
    };
    meta.set("__index", lua.create_function(missing)?)?;
    object.set_metatable(Some(meta))?;
    Ok(object)
}

fn section(lua: &Lua, settings: LuaValue) -> mlua::Result<Table> {
    let state = lua.create_userdata(Calls(vec![call(lua, "section", &settings)?]))?;
    let section = object(lua, &state, METHODS.into())?;
    for method in METHODS {
        let state = state.clone();
        let note = move |lua: &Lua, arguments: MultiValue| {
            let (Some(own), Some(table), 2) =
                (arguments.front(), arguments.back(), arguments.len())
            else {
                return Err(stop(
                    lua,
                    format!("write `s:{method}{{ … }}`, with a colon and one table"),
                ));
            };
            let (call, mut calls) = (call(lua, method, table)?, state.borrow_mut::<Calls>()?);
            calls.0.push(call);
            if calls.0.len() > MOST_CALLS {
                Err(stop(lua, format!("a section has at most {MOST_CALLS} phenomena")))
            } else {
                Ok(own.clone())
            }
        };
        section.set(method, lua.create_function(note)?)?;
    }
    Ok(section)
}

pub fn call(lua: &Lua, method: &'static str, table: &LuaValue) -> mlua::Result<Call> {
    let line = line(lua).unwrap_or(1);
    let place = Place::Text(line..line);
    let mut node = convert(lua, table, &place, 0)?;
    if node.value == Value::List(Vec::new()) {
        node.value = Value::Table(Vec::new());
    }
    Ok(Call { method, table: node })
}

fn convert(lua: &Lua, value: &LuaValue, place: &Place, depth: usize) -> mlua::Result<Node> {
    let taken = lua.app_data_mut::<Taken>().map_or(0, |mut taken| {
        taken.0 += 1 + value.as_string().map_or(0, |text| text.as_bytes().len() / 64);
        taken.0
    });
    let value = match value {
        _ if taken > MOST_VALUES => {
            return Err(stop(lua, format!("the calls hold more than {MOST_VALUES} values")));
        }
        LuaValue::Boolean(flag) => Value::Flag(*flag),
        LuaValue::Integer(number) => Value::Number(*number as f64),
        LuaValue::Number(number) => Value::Number(*number),
        LuaValue::String(text) => Value::Text(text.to_string_lossy()),
        LuaValue::Table(table) if depth < DEEPEST => convert_table(lua, table, place, depth + 1)?,
        LuaValue::Table(_) => return Err(stop(lua, "tables are nested too deeply")),
        other => return Err(stop(lua, format!("a call cannot take a {} here", other.type_name()))),
    };
    Ok(Node { value, place: place.clone() })
}

fn convert_table(lua: &Lua, table: &Table, place: &Place, depth: usize) -> mlua::Result<Value> {
    let (mut items, mut entries) = (Vec::new(), Vec::new());
    for pair in table.pairs::<LuaValue, LuaValue>() {
        match pair? {
            (LuaValue::Integer(index), value) if (1..=table.raw_len() as i64).contains(&index) => {
                items.push((index, convert(lua, &value, place, depth)?))
            }
            (LuaValue::String(key), value) => {
                let key = key.to_string_lossy();
                let value = match value {
                    LuaValue::Function(weight) if key == "weight" && depth == 1 => {
                        LuaValue::Table(sampled(lua, &weight, table)?)
                    }
                    other => other,
                };
                entries.push(Entry {
                    key,
                    key_place: place.clone(),
                    node: convert(lua, &value, place, depth)?,
                });
            }
            _ => {
                return Err(stop(lua, "a list has a gap, or a key is neither a word nor a number"));
            }
        }
    }
    items.sort_by_key(|item| item.0);
    entries.sort_by(|a, b| a.key.cmp(&b.key));
    match (entries.is_empty(), items.len()) {
        (true, count) if count == table.raw_len() => {
            Ok(Value::List(items.into_iter().map(|item| item.1).collect()))
        }
        (false, 0) => Ok(Value::Table(entries)),
        _ => {
            Err(stop(lua, "a table has a gap, or mixes named keys with a list; is a `=` missing?"))
        }
    }
}

/// The distances and the weights of a function, as a script could have listed them.
fn sampled(lua: &Lua, weight: &Function, call: &Table) -> mlua::Result<Table> {
    let reach: f64 = call.raw_get("reach").map_err(|_| {
        stop(lua, "a function as `weight` needs a `reach`: the distance up to which it is sampled")
    })?;
    let samples = call.raw_get("samples").unwrap_or(WEIGHT_SAMPLES).clamp(1, 1000);
    let distances = (0..=samples).map(|sample| reach * f64::from(sample) / f64::from(samples));
    let pair = |distance: f64| {
        let found = weight.call::<LuaValue>(distance)?;
        let number = found.as_f64().or(found.as_i64().map(|whole| whole as f64));
        Ok([
            distance,
            number.ok_or_else(|| {
                stop(
                    lua,
                    format!(
                        "`weight` gave {} for the distance {distance}, not a number",
                        found.type_name()
                    ),
                )
            })?,
        ])
    };
    lua.create_sequence_from(distances.map(pair).collect::<mlua::Result<Vec<_>>>()?)
}
