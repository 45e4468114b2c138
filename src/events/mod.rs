//! A time-ordered queue whose entries can go stale.
//!
//! An event is a prediction about some *subjects* (particles, darts, pins), numbered by the
//! caller. When a subject changes, every prediction made about it is void. Finding those in a
//! heap would be slow, so each subject has a version, and an entry that remembers an older one
//! is dropped when it reaches the front.

use std::cmp::Ordering;
use std::collections::BinaryHeap;

/// Events of type `E`, each about `N` subjects, earliest first.
/// Events at the same time come out in the order that they went in.
///
/// ```
/// use nappe::events::EventQueue;
///
/// let mut queue = EventQueue::new();
/// queue.push(2.0, [0, 1], "0 meets 1");
/// queue.push(3.0, [2, 3], "2 meets 3");
/// queue.invalidate(1);
/// assert_eq!(queue.pop(), Some((3.0, "2 meets 3")));
/// ```
#[derive(Debug, Clone)]
pub struct EventQueue<E, const N: usize> {
    heap: BinaryHeap<Entry<E, N>>,
    versions: Vec<u32>,
    pushed: u64,
}

#[derive(Debug, Clone)]
struct Entry<E, const N: usize> {
    time: f64,
    order: u64,
    /// Each subject, with its version when the event was predicted.
    stamps: [(u32, u32); N],
    event: E,
}

impl<E, const N: usize> EventQueue<E, N> {
    /// An empty queue.
    pub fn new() -> Self {
        Self { heap: BinaryHeap::new(), versions: Vec::new(), pushed: 0 }
    }

    /// Schedules `event`, which holds until one of its `subjects` is invalidated.
    pub fn push(&mut self, time: f64, subjects: [u32; N], event: E) {
        let stamps = subjects.map(|subject| (subject, self.version(subject)));
        self.heap.push(Entry { time, order: self.pushed, stamps, event });
        self.pushed += 1;
    }

    /// Makes stale every event already scheduled about `subject`.
    pub fn invalidate(&mut self, subject: u32) {
        let subject = subject as usize;
        if subject >= self.versions.len() {
            self.versions.resize(subject + 1, 0);
        }
        self.versions[subject] = self.versions[subject].wrapping_add(1);
    }

    /// The time of the earliest event that still holds.
    pub fn next_time(&mut self) -> Option<f64> {
        while self.is_stale(self.heap.peek()?) {
            self.heap.pop();
        }
        self.heap.peek().map(|entry| entry.time)
    }

    /// Takes the earliest event that still holds.
    pub fn pop(&mut self) -> Option<(f64, E)> {
        self.pop_until(f64::INFINITY)
    }

    /// Takes the earliest event that still holds, unless it comes after `time`.
    pub fn pop_until(&mut self, time: f64) -> Option<(f64, E)> {
        if self.next_time()? > time {
            return None;
        }
        self.heap.pop().map(|entry| (entry.time, entry.event))
    }

    /// Takes the earliest event, and says whether it is stale, for callers that predict it anew.
    pub(crate) fn pop_any(&mut self) -> Option<(E, bool)> {
        let entry = self.heap.pop()?;
        let stale = self.is_stale(&entry);
        Some((entry.event, stale))
    }

    /// Drops every event.
    pub fn clear(&mut self) {
        self.heap.clear();
    }

    fn version(&self, subject: u32) -> u32 {
        self.versions.get(subject as usize).copied().unwrap_or(0)
    }

    fn is_stale(&self, entry: &Entry<E, N>) -> bool {
        entry.stamps.iter().any(|&(subject, version)| self.version(subject) != version)
    }
}

impl<E, const N: usize> Default for EventQueue<E, N> {
    fn default() -> Self {
        Self::new()
    }
}

// Reversed, because `BinaryHeap` gives its greatest entry first.
impl<E, const N: usize> Ord for Entry<E, N> {
    fn cmp(&self, other: &Self) -> Ordering {
        other.time.total_cmp(&self.time).then(other.order.cmp(&self.order))
    }
}

impl<E, const N: usize> PartialOrd for Entry<E, N> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<E, const N: usize> PartialEq for Entry<E, N> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl<E, const N: usize> Eq for Entry<E, N> {}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::seeded(200))]

        /// Against a plain list that is filtered and sorted at every step.
        #[test]
        fn events_come_in_order_and_stale_ones_never(
            actions in prop::collection::vec((0..4u8, 0..6u8, [0..8u32, 0..8u32]), 0..80),
        ) {
            let (mut queue, mut list) = (EventQueue::new(), Vec::new());
            for (event, (action, time, subjects)) in actions.into_iter().enumerate() {
                let time = f64::from(time);
                if action < 2 {
                    queue.push(time, subjects, event);
                    list.push((time, event, subjects));
                    list.sort_by(|a, b| a.0.total_cmp(&b.0));
                } else if action == 2 {
                    queue.invalidate(subjects[0]);
                    list.retain(|entry| !entry.2.contains(&subjects[0]));
                } else {
                    let due = list.first().is_some_and(|first| first.0 <= time).then(|| list.remove(0));
                    prop_assert_eq!(queue.pop_until(time), due.map(|entry| (entry.0, entry.1)));
                }
                prop_assert_eq!(queue.next_time(), list.first().map(|first| first.0));
            }
        }
    }
}
