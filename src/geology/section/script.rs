//! Writes a history as the Lua script of its operations.

use std::fmt::Write;

use glam::DVec3;

use super::map::{End, Operation, Trajectory};
use super::{Rock, Section};

impl Section {
    /// The low-level script: a Lua scene that makes the same keyframes by naming each operation.
    pub fn script(&self) -> String {
        let (record, [width, height]) = (&self.record, self.size.to_array());
        let mut text = format!(
            "-- The operations that make a section.\nlocal h = nappe.history{{ width = {width:?}, height = {height:?}, last_date = {:?} }}\n",
            self.last_date
        );
        for stratum in &self.strata[2..] {
            let Rock { lithology, color, .. } = stratum.rock;
            let lithology = lithology
                .map_or(String::new(), |own| format!(", lithology = {}", quoted(own.name)));
            let color = color
                .map_or(String::new(), |[r, g, b]| format!(", color = \"#{r:02x}{g:02x}{b:02x}\""));
            let _ =
                writeln!(text, "h:layer{{ name = {}{lithology}{color} }}", quoted(&stratum.name));
        }
        for (index, moment) in record.moments.iter().enumerate() {
            let _ = writeln!(
                text,
                "\nh:{}({:?})",
                if moment.is_settled { "settle" } else { "at" },
                moment.date
            );
            let end = record
                .moments
                .get(index + 1)
                .map_or(record.operations.len(), |next| next.first_operation);
            record.operations[moment.first_operation..end]
                .iter()
                .for_each(|&operation| _ = writeln!(text, "h:{}", self.call(operation)));
        }
        text + "return h\n"
    }

    fn call(&self, operation: Operation) -> String {
        let record = &self.record;
        let edge = |end: End| quoted(&record.names.text(record.edges[end.edge()].name));
        let face = |face: u32| quoted(&record.names.text(record.faces[face as usize].name));
        let vertex = |end: End| format!("{}, \"{}\"", edge(end), ["start", "end"][end.side()]);
        let side = |end: End| format!("{}, \"{}\"", edge(end), ["left", "right"][end.side()]);
        match operation {
            Operation::Create(start) => {
                format!("create({}, \"{}\")", edge(start), record.edges[start.edge()].kind.name())
            }
            Operation::Split(start, count) => format!("split({}, {count})", edge(start)),
            Operation::Identify(loose, end) => {
                format!("identify({}, {})", vertex(loose), vertex(end))
            }
            Operation::Unidentify(end) => format!("unidentify({})", vertex(end)),
            Operation::Remove(start) => format!("remove({})", edge(start)),
            Operation::Contract(start) => format!("contract({})", edge(start)),
            Operation::Move(end, path) => format!(
                "move({}, {})",
                vertex(end),
                self.table(&record.trajectories[path as usize])
            ),
            Operation::Open(number, end) | Operation::Anchor(number, end) => {
                format!("face({}, {})", face(number), side(end))
            }
            Operation::Close(number) => format!("close({})", face(number)),
        }
    }

    fn table(&self, &Trajectory { path, dates: [from, to] }: &Trajectory) -> String {
        let terms = path.0.map(|term| term * self.scale().extend(1.0));
        if path.is_still() {
            return format!("{{ {:?}, {:?} }}", terms[0].x / terms[0].z, terms[0].y / terms[0].z);
        }
        let used = &terms[..if terms[2] == DVec3::ZERO { 2 } else { 3 }];
        let list = |axis: usize| {
            Vec::from_iter(used.iter().map(|term| format!("{:?}", term[axis]))).join(", ")
        };
        let weights = if terms.map(|term| term.z) == [1.0, 0.0, 0.0] {
            String::new()
        } else {
            format!(", w = {{ {} }}", list(2))
        };
        format!(
            "{{ from = {from:?}, to = {to:?}, x = {{ {} }}, y = {{ {} }}{weights} }}",
            list(0),
            list(1)
        )
    }
}

/// Names hold no control character, so this is a Lua string.
fn quoted(name: &str) -> String {
    format!("\"{}\"", name.replace('\\', "\\\\").replace('"', "\\\""))
}
