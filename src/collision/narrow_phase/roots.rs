//! The roots of a polynomial during a step, and the exact sign of another at each, by the
//! theorems of Sturm and Tarski.

use num_bigint::BigInt;

use super::polynomial::{Instant, Polynomial};

/// A time is given to this many bits, rounded down.
const TIME_BITS: usize = 44;

/// The signed remainders of two polynomials.
struct Chain(Vec<Polynomial>);

impl Chain {
    fn new(first: &Polynomial, mut next: Polynomial) -> Self {
        let mut chain = vec![first.clone()];
        while !next.is_zero() {
            let after = -chain[chain.len() - 1].remainder(&next);
            chain.push(std::mem::replace(&mut next, after));
        }
        Self(chain)
    }

    /// The changes of sign along it, just after `time`.
    fn changes(&self, time: &Instant) -> i32 {
        let signs = Vec::from_iter(self.0.iter().map(|link| link.sign_after(time)));
        signs.windows(2).filter(|pair| pair[0] != pair[1]).count() as i32
    }
}

/// A stretch of time that leaves out its start, and is `2^-shift` long.
#[derive(Clone)]
struct Stretch {
    start: Instant,
    /// Those of Sturm's chain at each end. They differ by the number of roots between.
    changes: [i32; 2],
}

impl Stretch {
    fn end(&self) -> Instant {
        Instant { numerator: &self.start.numerator + 1, shift: self.start.shift }
    }

    fn count(&self) -> i32 {
        self.changes[0] - self.changes[1]
    }

    fn halves(&self, chain: &Chain) -> [Self; 2] {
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

/// The first root after 0 and up to 1 whose signs pass `test`. `of` is not zero.
pub fn first_root(of: &Polynomial, test: impl Fn(Signs) -> bool) -> Option<f64> {
    let slope = of.derivative();
    let chain = Chain::new(of, slope.clone());
    let [start, end] = [0, 1].map(|time| Instant { numerator: BigInt::from(time), shift: 0 });
    let changes = [chain.changes(&start), chain.changes(&end)];
    let mut waiting = vec![Stretch { start, changes }];
    while let Some(stretch) = waiting.pop() {
        let end = stretch.end();
        let signs = |other: &Polynomial| {
            let weighted = Chain::new(of, (&slope * other).remainder(of));
            weighted.changes(&stretch.start) - weighted.changes(&end)
        };
        match stretch.count() {
            0 => {}
            1 if test(&signs) => return Some(narrowed(stretch, &chain)),
            1 => {}
            _ => waiting.extend(stretch.halves(&chain).into_iter().rev()),
        }
    }
    None
}

/// A time just before the one root in `stretch`.
fn narrowed(mut stretch: Stretch, chain: &Chain) -> f64 {
    while stretch.start.shift < TIME_BITS {
        let [first, second] = stretch.halves(chain);
        stretch = if first.count() > 0 { first } else { second };
    }
    let ticks = stretch.start.numerator >> (stretch.start.shift - TIME_BITS);
    u64::try_from(ticks).unwrap_or(0) as f64 / (1u64 << TIME_BITS) as f64
}
