//! Real root isolation by Sturm's theorem, and the exact sign of another polynomial at each root by
//! the Sturm–Tarski theorem.
//!
//! With V(t) the number of sign changes along the signed remainder sequence of p and p′q, V(a) −
//! V(b) is the sum of the signs of q at the roots of p in (a, b]. With q = 1 it counts the roots.

use num_bigint::BigInt;

use super::polynomial::{Instant, Polynomial};

/// A time is given to this many bits, rounded down.
const TIME_BITS: usize = 44;

/// The signed remainder sequence of two polynomials.
struct SturmSequence(Vec<Polynomial>);

impl SturmSequence {
    fn new(first: &Polynomial, mut next: Polynomial) -> Self {
        let mut chain = vec![first.clone()];
        while !next.is_zero() {
            let after = -chain[chain.len() - 1].remainder(&next);
            chain.push(std::mem::replace(&mut next, after));
        }
        Self(chain)
    }

    /// The number of sign changes along the sequence, just after `time`.
    fn changes(&self, time: &Instant) -> i32 {
        let signs = Vec::from_iter(self.0.iter().map(|link| link.sign_after(time)));
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count() as i32
    }
}

/// A half-open interval of time that excludes its start, and is `2^-shift` long.
#[derive(Clone)]
struct Interval {
    start: Instant,
    /// The sign changes of the Sturm sequence at each end. They differ by the number of roots
    /// between.
    changes: [i32; 2],
}

impl Interval {
    fn end(&self) -> Instant {
        Instant { numerator: &self.start.numerator + 1, shift: self.start.shift }
    }

    fn count(&self) -> i32 {
        self.changes[0] - self.changes[1]
    }

    fn halves(&self, chain: &SturmSequence) -> [Self; 2] {
        let start = Instant { numerator: &self.start.numerator << 1, shift: self.start.shift + 1 };
        let middle = Instant { numerator: &start.numerator + 1, shift: start.shift };
        let between = chain.changes(&middle);
        [
            Self { start, changes: [self.changes[0], between] },
            Self { start: middle, changes: [between, self.changes[1]] },
        ]
    }
}

/// The sign of any polynomial at one instant.
pub type Signs<'a> = &'a dyn Fn(&Polynomial) -> i32;

/// The first root of `of` in (0, 1] at which the signs pass `test`. `of` must not be zero.
pub fn first_root(of: &Polynomial, test: impl Fn(Signs) -> bool) -> Option<f64> {
    let slope = of.derivative();
    let chain = SturmSequence::new(of, slope.clone());
    let [start, end] = [0, 1].map(|time| Instant { numerator: BigInt::from(time), shift: 0 });
    let changes = [chain.changes(&start), chain.changes(&end)];
    let mut waiting = vec![Interval { start, changes }];
    while let Some(interval) = waiting.pop() {
        let end = interval.end();
        let signs = |other: &Polynomial| {
            let weighted = SturmSequence::new(of, (&slope * other).remainder(of));
            weighted.changes(&interval.start) - weighted.changes(&end)
        };
        match interval.count() {
            0 => {}
            1 if test(&signs) => return Some(narrowed(interval, &chain)),
            1 => {}
            _ => waiting.extend(interval.halves(&chain).into_iter().rev()),
        }
    }
    None
}

/// A time just before the only root in `interval`.
fn narrowed(mut interval: Interval, chain: &SturmSequence) -> f64 {
    while interval.start.shift < TIME_BITS {
        let [first, second] = interval.halves(chain);
        interval = if first.count() > 0 { first } else { second };
    }
    let ticks = interval.start.numerator >> (interval.start.shift - TIME_BITS);
    u64::try_from(ticks).unwrap_or(0) as f64 / (1u64 << TIME_BITS) as f64
}
