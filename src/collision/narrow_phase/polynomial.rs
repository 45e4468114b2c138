//! Polynomials in time with integer coefficients of any size.

use std::ops::{Add, Mul, Neg, Sub};

use num_bigint::{BigInt, Sign};

/// The coefficients from the constant up. The last is not zero.
#[derive(Debug, Clone, Default)]
pub struct Polynomial(Vec<BigInt>);

/// The time `numerator / 2^shift`.
#[derive(Debug, Clone)]
pub struct Instant {
    pub numerator: BigInt,
    pub shift: usize,
}

fn signum(number: &BigInt) -> i32 {
    i32::from(number.sign() == Sign::Plus) - i32::from(number.sign() == Sign::Minus)
}

impl Polynomial {
    pub fn new(mut terms: Vec<BigInt>) -> Self {
        while terms.pop_if(|term| signum(term) == 0).is_some() {}
        Self(terms)
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub fn derivative(&self) -> Self {
        Self(self.0.iter().enumerate().skip(1).map(|(power, term)| term * power).collect())
    }

    pub fn sign_at(&self, time: &Instant) -> i32 {
        let terms = self.0.iter().rev().enumerate();
        signum(&terms.fold(BigInt::ZERO, |sum, (place, term)| {
            sum * &time.numerator + (term << (place * time.shift))
        }))
    }

    /// The sign just after `time`, which is 0 only for the zero polynomial.
    pub fn sign_after(&self, time: &Instant) -> i32 {
        match self.sign_at(time) {
            0 if !self.is_zero() => self.derivative().sign_after(time),
            sign => sign,
        }
    }

    /// The pseudo-remainder: a positive multiple of the remainder after division by `divisor`,
    /// which must not be zero.
    pub fn remainder(&self, divisor: &Self) -> Self {
        let (lead, lower) = divisor.0.split_last().expect("a divisor is not zero");
        let (mut rest, scale) = (self.0.clone(), lead * signum(lead));
        while !lower.is_empty() && rest.len() > lower.len() {
            let top = rest.pop().unwrap_or_default() * signum(lead);
            rest.iter_mut().for_each(|term| *term *= &scale);
            let first = rest.len() - lower.len();
            rest[first..].iter_mut().zip(lower).for_each(|(term, by)| *term -= by * &top);
        }
        rest.truncate(lower.len());
        Self::new(rest)
    }
}

impl Add<&Self> for Polynomial {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.0.resize(self.0.len().max(other.0.len()), BigInt::ZERO);
        self.0.iter_mut().zip(&other.0).for_each(|(term, other)| *term += other);
        Self::new(self.0)
    }
}

impl Neg for Polynomial {
    type Output = Self;

    fn neg(self) -> Self {
        Self(self.0.into_iter().map(Neg::neg).collect())
    }
}

impl Sub<&Self> for Polynomial {
    type Output = Self;

    fn sub(self, other: &Self) -> Self {
        -(-self + other)
    }
}

#[expect(clippy::suspicious_arithmetic_impl, reason = "the product is a sum of products")]
impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut terms = vec![BigInt::ZERO; self.0.len() + other.0.len()];
        for (power, ours) in self.0.iter().enumerate() {
            terms[power..].iter_mut().zip(&other.0).for_each(|(sum, theirs)| *sum += ours * theirs);
        }
        Polynomial::new(terms)
    }
}
