//! The threads that a simulation runs on.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::{Duration, Instant};

use rayon::{ThreadPool, ThreadPoolBuilder, Yield};

use crate::SimulationError;

/// An idle thread looks for work this long before it may sleep. The limit also ends the wait of
/// one that started to look in the middle of work that others are waiting for.
const PATIENCE: Duration = Duration::from_micros(400);

/// A pool of its own, or else whichever rayon pool it is called from.
#[derive(Clone)]
pub struct Workers(Option<Arc<ThreadPool>>);

impl Workers {
    pub fn new(threads: Option<usize>) -> Result<Self, SimulationError> {
        let pool = threads.map(|threads| ThreadPoolBuilder::new().num_threads(threads).build());
        let pool = pool.transpose().map_err(|error| SimulationError::Threads(error.to_string()))?;
        Ok(Self(pool.map(Arc::new)))
    }

    /// The same workers, unless those would be rayon's global pool, which belongs to the host. Then they
    /// are a pool of all cores that this crate keeps for itself.
    pub fn apart_from_host(&self) -> Self {
        static SHARED: LazyLock<Option<Arc<ThreadPool>>> = LazyLock::new(|| {
            let builder = ThreadPoolBuilder::new().thread_name(|index| format!("nappe-{index}"));
            builder.build().ok().map(Arc::new)
        });
        let is_global = self.0.is_none() && rayon::current_thread_index().is_none();
        if is_global { Self(SHARED.clone()) } else { self.clone() }
    }

    pub fn count(&self) -> usize {
        self.0.as_ref().map_or_else(rayon::current_num_threads, |pool| pool.current_num_threads())
    }

    pub fn run<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        match &self.0 {
            Some(pool) => pool.install(work),
            None => work(),
        }
    }

    /// Runs `work` with up to `threads` awake. A substep forks every few microseconds, and waking
    /// a thread takes longer than that.
    pub fn run_alert<T: Send>(&self, threads: usize, work: impl FnOnce() -> T + Send) -> T {
        let (helpers, is_done) =
            (threads.min(self.count()).saturating_sub(1), AtomicBool::new(false));
        let work = || {
            let result = work();
            is_done.store(true, Ordering::Relaxed);
            result
        };
        self.run(|| rayon::join(work, || help(helpers, &is_done)).0)
    }
}

/// Keeps `threads` looking for work.
fn help(threads: usize, is_done: &AtomicBool) {
    if threads > 1 {
        rayon::join(|| help(threads / 2, is_done), || help(threads - threads / 2, is_done));
        return;
    }
    let mut idle_since = Instant::now();
    for round in 1u64.. {
        if threads == 0 || is_done.load(Ordering::Relaxed) {
            return;
        }
        if rayon::yield_now() == Some(Yield::Executed) {
            idle_since = Instant::now();
        } else if round % 64 != 0 {
            std::hint::spin_loop();
        } else if idle_since.elapsed() < PATIENCE {
            // There may be more threads than cores.
            std::thread::yield_now();
        } else {
            return;
        }
    }
}
