//! One coordinate, from its text to its exact value.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, Zero};
use melt_geometry::Decimal;

use super::error::{Fault, quote};

/// A longer fraction cannot be within the limits of a coordinate, unless it is padded.
const MAX_FRACTION_BYTES: usize = 2000;

/// A decimal, or a fraction `p/q` that equals one.
pub(super) fn parse_coordinate(text: &str) -> Result<Decimal, Fault> {
    text.parse().or_else(|error| match split_fraction(text) {
        Some([numerator, denominator]) => {
            divide(numerator, denominator).ok_or_else(|| Fault::Fraction(quote(text)))
        }
        None if text.is_empty() => Err(Fault::Missing),
        None => from_fortran(text)
            .map_or(Err(error), |plain| plain.parse())
            .map_err(|error| Fault::Number(quote(text), error)),
    })
}

/// Whether a text is meant as a number, be it a fraction, NaN or out of range.
pub(super) fn is_number(text: &str) -> bool {
    text.parse::<f64>().is_ok()
        || split_fraction(text).is_some()
        || from_fortran(text).is_some()
}

/// Whether a text is digits alone, as a count or an index is.
pub(super) fn is_whole(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether a text is digits, perhaps with a sign. `4.0` is not: no count is spelled so.
pub(super) fn is_integer(text: &str) -> bool {
    is_whole(text.strip_prefix(['-', '+']).unwrap_or(text))
}

/// The value of a count or an index.
pub(super) fn whole(text: &str) -> Option<usize> {
    text.parse().ok().filter(|_| is_whole(text))
}

/// A number to compute with, exactly.
pub(super) fn parse_operand(text: &str) -> Result<BigDecimal, Fault> {
    let plain = parse_coordinate(text)?.to_string();
    Ok(plain.parse().expect("a decimal prints as digits"))
}

/// The result of a computation, if it is within the limits of a coordinate.
pub(super) fn computed(value: &BigDecimal) -> Result<Decimal, Fault> {
    let (digits, places) = value.as_bigint_and_scale();
    parse_coordinate(&format!("{digits}e{}", -places))
}

/// `1.5D+02` with an ordinary exponent. A name such as `1D2` has no point.
fn from_fortran(text: &str) -> Option<String> {
    let (mantissa, exponent) = text.split_once(['D', 'd'])?;
    let plain = format!("{mantissa}e{exponent}");
    (mantissa.contains('.') && plain.parse::<f64>().is_ok()).then_some(plain)
}

fn split_fraction(text: &str) -> Option<[&str; 2]> {
    let (numerator, denominator) = text.split_once('/')?;
    (is_integer(numerator) && is_whole(denominator) && text.len() <= MAX_FRACTION_BYTES)
        .then_some([numerator, denominator])
}

fn divide(numerator: &str, denominator: &str) -> Option<Decimal> {
    let numerator: BigInt = numerator.parse().ok()?;
    let denominator: BigInt = denominator.parse().ok()?;
    // The denominator has fewer factors 2 and 5 than bits, and each takes one place.
    let places = u32::try_from(denominator.bits()).ok()?;
    let scaled = numerator * BigInt::from(10).pow(places);
    if denominator.is_zero() || !(&scaled % &denominator).is_zero() {
        return None;
    }
    format!("{}e-{places}", scaled / denominator).parse().ok()
}
