//! Shares the work on contacts among the threads.

use rayon::prelude::*;

use super::contacts::{self, Contacts};
use super::particles::Particles;
use crate::cloth::solver::Job;
use crate::cloth::solver::waking::Way;
use crate::simd::*;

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
            wide!(contacts => wake(pairs, way, [all.base, all.offsets]));
            wide!(contacts => open_watch(all.base, all.offsets));
        });
    }

    pub fn substep(&mut self, all: &mut Particles, substep: f32) {
        let follow = |contacts: &mut Contacts| {
            if contacts.fast_pairs.len() > 0 {
                wide!(contacts => follow(all.offsets));
            }
        };
        if self.lists.iter().map(|contacts| contacts.fast_pairs.len()).sum::<usize>() < LEAST_SHARE
        {
            self.lists.iter_mut().for_each(follow);
        } else {
            self.lists.par_iter_mut().with_max_len(1).for_each(follow);
        }
        wide!(contacts::solve(&self.lists, all.previous, all.offsets, substep));
    }
}
