//! The two bounds on one instance's optimum.

use std::cmp::Ordering;

use melt_geometry::Decimal;

use crate::{Bound, Certificate, Solution};

/// The best bounds so far. They only ever tighten.
#[derive(Clone, Debug, Default)]
pub struct Bracket {
    pub lower: Option<Bound>,
    pub upper: Option<UpperBound>,
}

/// An upper bound, with what a driver must know of its certificate.
#[derive(Clone, Debug)]
pub struct UpperBound {
    pub bound: Bound,
    /// The certificate's [kind](Certificate::kind).
    pub rests_on: String,
    pub is_proved: bool,
}

/// Which bounds were replaced. The driver keeps the witness or certificate of those.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Tightened {
    pub lower: bool,
    pub upper: bool,
}

/// How the two bounds stand to each other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Standing {
    /// A bound is missing, or there is a gap between them.
    Open,
    Optimal,
    Crossed(Contradiction),
}

/// A checked triangulation beats an upper bound.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "a checked triangulation has the squared length {lower}, \
     above the upper bound {upper} ({rests_on})"
)]
pub struct Contradiction {
    pub lower: Decimal,
    pub upper: Decimal,
    pub rests_on: String,
}

impl UpperBound {
    pub fn new(bound: &Bound, certificate: &Certificate) -> UpperBound {
        UpperBound {
            bound: bound.clone(),
            rests_on: certificate.kind().to_owned(),
            is_proved: certificate.is_proof(),
        }
    }

    /// At equal length, a proof beats an engine's word.
    fn beats(&self, other: &UpperBound) -> bool {
        match self.bound.squared.cmp(&other.bound.squared) {
            Ordering::Less => true,
            Ordering::Equal => self.is_proved && !other.is_proved,
            Ordering::Greater => false,
        }
    }
}

impl Bracket {
    pub fn of(solution: &Solution) -> Bracket {
        Bracket {
            lower: Some(solution.lower.clone()),
            upper: Some(UpperBound::new(&solution.upper, &solution.certificate)),
        }
    }

    /// Keeps each new bound that beats the old one. `lower` must have a checked witness.
    pub fn tighten(
        &mut self,
        lower: Option<Bound>,
        upper: Option<UpperBound>,
    ) -> Tightened {
        let lower = lower.filter(|new| {
            self.lower.as_ref().is_none_or(|old| new.squared > old.squared)
        });
        let upper =
            upper.filter(|new| self.upper.as_ref().is_none_or(|old| new.beats(old)));
        let tightened = Tightened { lower: lower.is_some(), upper: upper.is_some() };
        self.lower = lower.or(self.lower.take());
        self.upper = upper.or(self.upper.take());
        // Equal lengths share an index, and the upper bound's may not have been counted.
        if let (Some(lower), Some(upper)) = (&self.lower, &mut self.upper)
            && lower.squared == upper.bound.squared
        {
            upper.bound.index = lower.index.or(upper.bound.index);
        }
        tightened
    }

    /// Those of the lower and the upper bound, where they are known.
    pub fn indices(&self) -> [Option<u64>; 2] {
        let upper = self.upper.as_ref().map(|upper| &upper.bound);
        [self.lower.as_ref(), upper].map(|bound| bound?.index)
    }

    pub fn standing(&self) -> Standing {
        let (Some(lower), Some(upper)) = (&self.lower, &self.upper) else {
            return Standing::Open;
        };
        match lower.squared.cmp(&upper.bound.squared) {
            Ordering::Less => Standing::Open,
            Ordering::Equal => Standing::Optimal,
            Ordering::Greater => Standing::Crossed(Contradiction {
                lower: lower.squared.clone(),
                upper: upper.bound.squared.clone(),
                rests_on: upper.rests_on.clone(),
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use melt_geometry::Edge;

    use super::*;
    use crate::Engine;

    fn bound(squared: i64, index: Option<u64>) -> Bound {
        Bound { edge: Edge::new(0, 1), squared: squared.into(), index }
    }

    fn upper(squared: i64, certificate: &Certificate) -> Option<UpperBound> {
        Some(UpperBound::new(&bound(squared, None), certificate))
    }

    #[test]
    fn bounds_only_tighten_and_a_proof_replaces_an_engines_word() {
        let word = Certificate::Unproved { engine: Engine::Highs };
        let proof = Certificate::HullEdge { edge: Edge::new(0, 1) };
        let mut bracket = Bracket::default();
        let mut tighten = |lower, upper| {
            let Tightened { lower, upper } =
                bracket.tighten(Some(bound(lower, Some(7))), upper);
            [lower, upper]
        };
        assert_eq!(tighten(2, upper(9, &word)), [true, true]);
        assert_eq!(tighten(1, upper(10, &proof)), [false, false]);
        assert_eq!(tighten(2, upper(9, &proof)), [false, true]);
        assert_eq!(tighten(9, upper(9, &word)), [true, false]);
        assert_eq!(bracket.standing(), Standing::Optimal);
        assert_eq!(bracket.upper.as_ref().unwrap().bound.index, Some(7));

        bracket.tighten(Some(bound(10, None)), None);
        assert!(matches!(bracket.standing(), Standing::Crossed(_)));
    }
}
