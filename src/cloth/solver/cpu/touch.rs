//! Shares the work on contacts among the threads.

use rayon::prelude::*;

use super::contacts::{self, Contacts};
use super::particles::Particles;
use crate::cloth::solver::Job;
use crate::cloth::solver::waking::{Rule, Way};
use crate::simd::*;

const RULE: Rule = Rule { slow_travel: 0.25, reach: [contacts::REACH + 0.01, 1.1] };
/// Fewer fast pairs than this are not worth a second thread.
const LEAST_SHARE: usize = 512;

#[derive(Default)]
pub struct Touch {
    way: Way,
    /// One for each list of the culling.
    lists: Vec<Contacts>,
}

impl Touch {
    pub fn open_watch(&mut self, job: &Job, all: &Particles, watch: f32) {
        self.way.foresee(job, all.offsets, all.velocities, watch);
        self.lists.resize_with(job.culling.par_pairs().len(), Contacts::default);
        let way = &self.way;
        let lists = job.culling.par_pairs().zip(&mut self.lists).with_max_len(1);
        lists.for_each(|(pairs, contacts)| {
            wide!(way => wake( pairs, RULE, &mut contacts.awake));
            wide!(contacts => open_watch( all.base, all.offsets));
        });
    }

    pub fn substep(&mut self, all: &mut Particles, substep: f32) {
        let follow = |contacts: &mut Contacts| {
            if contacts.fast_pairs() > 0 {
                wide!(contacts => follow( all.offsets));
            }
        };
        if self.lists.iter().map(Contacts::fast_pairs).sum::<usize>() < LEAST_SHARE {
            self.lists.iter_mut().for_each(follow);
        } else {
            self.lists.par_iter_mut().with_max_len(1).for_each(follow);
        }
        wide!(contacts::solve(&self.lists, all.previous, all.offsets, substep));
    }
}
