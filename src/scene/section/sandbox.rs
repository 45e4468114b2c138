//! Runs a script that can reach nothing outside itself, within a budget.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use mlua::chunk::ChunkMode;
use mlua::{Error, HookTriggers, Lua, LuaOptions, StdLib, Value, VmState};

const TIME: Duration = Duration::from_secs(5);
/// A script that is stuck inside one call of Lua's library is left behind this long after that.
const GRACE: Duration = Duration::from_secs(2);
const MEMORY: usize = 512 << 20;
/// What Lua calls the script in its messages.
const CHUNK: &str = "script";

/// An error that is caught is raised again once a budget is spent. Finalizers run with no hook, so
/// there are none.
const PRELUDE: &str = r#"
local is_spent, catch, set, error, type, rawget = ..., pcall, setmetatable, error, type, rawget
local function checked(ok, ...)
    if not ok and is_spent((...) == "not enough memory") then error((...), 0) end
    return ok, ...
end
local function handled(handler, ok, ...)
    if ok then return ok, ... end
    return ok, handler((...))
end
function pcall(...) return checked(catch(...)) end
function xpcall(work, handler, ...) return handled(handler, checked(catch(work, ...))) end
function setmetatable(table, meta)
    if type(meta) == "table" and rawget(meta, "__gc") ~= nil then error("a script cannot have __gc", 2) end
    return set(table, meta)
end
dofile, loadfile, load, collectgarbage, warn, string.dump = nil
math.randomseed(0)
"#;

/// Why a script stopped, and on which line if that is known.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{1}")]
pub struct Stop(pub Option<usize>, pub String);

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::external(stop)
    }
}

/// The line of the script that is running.
pub fn line(lua: &Lua) -> Option<usize> {
    let own = |level| {
        lua.inspect_stack(level, |frame| {
            frame.current_line().filter(|_| frame.source().short_src.as_deref() == Some(CHUNK))
        })
    };
    (0..8).map_while(own).flatten().next()
}

pub fn stop(lua: &Lua, cause: impl Into<String>) -> Error {
    Stop(line(lua), cause.into()).into()
}

/// Runs `text` on a thread of its own. `prepare` gives it its calls, and `take` gets what it returns.
pub fn run<T: Send + 'static>(
    text: &str,
    prepare: fn(&Lua) -> mlua::Result<()>,
    take: fn(Value) -> mlua::Result<T>,
) -> Result<T, Stop> {
    let (text, reached, (sender, outcome)) =
        (text.to_owned(), Arc::new(AtomicUsize::new(0)), mpsc::channel());
    let shared = reached.clone();
    let last_line = move || Some(reached.load(Ordering::Relaxed)).filter(|&line| line > 0);
    let work = move || {
        let run = |lua: Lua| {
            confine(&lua, shared)?;
            prepare(&lua)?;
            take(lua.load(&text).set_name(format!("={CHUNK}")).set_mode(ChunkMode::Text).eval()?)
        };
        let libraries = StdLib::MATH | StdLib::STRING | StdLib::TABLE | StdLib::UTF8;
        let _ = sender.send(
            Lua::new_with(libraries, LuaOptions::default())
                .and_then(run)
                .map_err(|error| explained(&error)),
        );
    };
    let thread = std::thread::Builder::new().stack_size(16 << 20).spawn(work);
    thread.map_err(|error| Stop(None, format!("cannot be run: {error}")))?;
    let outcome =
        outcome.recv_timeout(TIME + GRACE).unwrap_or_else(|_| Err(Stop(None, out_of_time())));
    outcome.map_err(|Stop(line, cause)| Stop(line.or_else(last_line), cause))
}

fn confine(lua: &Lua, reached: Arc<AtomicUsize>) -> mlua::Result<()> {
    let (deadline, is_spent) = (Instant::now() + TIME, Rc::new(Cell::new(false)));
    let (flag, lines) = (is_spent.clone(), Cell::new(0u32));
    let check = lua.create_function(move |_, is_out_of_memory: bool| {
        Ok(flag.replace(flag.get() | is_out_of_memory) | is_out_of_memory)
    })?;
    lua.load(PRELUDE).set_name("=prelude").call::<()>(check)?;
    // Standard output may hold a report.
    let print = lua.create_function(|_, values: mlua::MultiValue| {
        let words = values.iter().map(Value::to_string).collect::<mlua::Result<Vec<_>>>()?;
        let _ = std::io::Write::write_all(
            &mut std::io::stderr(),
            (words.join(" ").replace(char::is_control, " ") + "\n").as_bytes(),
        );
        Ok(())
    })?;
    lua.globals().set("print", print)?;
    lua.set_memory_limit(MEMORY)?;
    lua.set_hook(HookTriggers::EVERY_LINE.every_nth_instruction(1000), move |lua, frame| {
        lines.set(lines.get().wrapping_add(1));
        if let Some(line) =
            frame.current_line().filter(|_| frame.source().short_src.as_deref() == Some(CHUNK))
        {
            reached.store(line, Ordering::Relaxed);
        }
        if is_spent.get() || lines.get() % 16 == 0 && Instant::now() > deadline {
            let cause = if Instant::now() > deadline { out_of_time() } else { out_of_memory() };
            is_spent.set(true);
            return Err(stop(lua, cause));
        }
        Ok(VmState::Continue)
    })
}

fn out_of_time() -> String {
    format!("the script ran for more than {} s", TIME.as_secs())
}

fn out_of_memory() -> String {
    format!("the script took more than {} MiB of memory", MEMORY >> 20)
}

fn explained(error: &Error) -> Stop {
    let message = match error {
        Error::CallbackError { cause, .. } => return explained(cause),
        Error::MemoryError(_) => return Stop(None, out_of_memory()),
        Error::SyntaxError { message, .. } | Error::RuntimeError(message) => message.clone(),
        other => {
            return other.downcast_ref().cloned().unwrap_or_else(|| Stop(None, other.to_string()));
        }
    };
    let message = message.split("\nstack traceback").next().unwrap_or_default();
    let placed =
        message.strip_prefix(CHUNK).and_then(|rest| rest.strip_prefix(':')?.split_once(": "));
    match placed.and_then(|(line, cause)| Some((line.parse().ok()?, cause))) {
        Some((line, cause)) => Stop(Some(line), cause.to_owned()),
        None if message == "not enough memory" => Stop(None, out_of_memory()),
        None => Stop(None, message.to_owned()),
    }
}
