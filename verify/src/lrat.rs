//! Checks binary LRAT in which every lemma follows by unit propagation along its hints.

use std::io::{BufReader, Read};

use base64::{engine::general_purpose::STANDARD, read::DecoderReader};
use flate2::read::GzDecoder;

use crate::clauses::Clauses;
use crate::fault::{Check, Fault, require};
use crate::progress::{Observer, Stage};

/// The format's limit on the literals of all lemmas, which are kept. Gzip can shrink them
/// a thousandfold, but does not get near that on a solver's proof.
const LITERALS_OF_ANY_PROOF: usize = 1 << 27;
const LITERALS_PER_PACKED_BYTE: usize = 4;
/// A lemma's own entry takes the room of so many literals.
const LITERALS_PER_LEMMA: usize = 2;
/// So many literals are looked at between polls.
const POLL_INTERVAL: usize = 1 << 16;

/// Checks that `packed`, gzipped and in base 64, refutes `clauses`.
pub(crate) fn check(
    mut clauses: Clauses,
    variables: usize,
    packed: &str,
    observer: &Observer,
) -> Check {
    if clauses.iter().any(<[i32]>::is_empty) {
        return Ok(());
    }
    let stage = Stage::new(observer, "checking LRAT lemmas", None);
    let mut proof =
        BufReader::new(GzDecoder::new(DecoderReader::new(packed.as_bytes(), &STANDARD)))
            .bytes();
    let mut byte = || match proof.next() {
        Some(Ok(byte)) => Ok(byte),
        _ => Err(Fault::ProofEndsEarly),
    };
    let most_literals = LITERALS_OF_ANY_PROOF + LITERALS_PER_PACKED_BYTE * packed.len();
    let [mut literals, mut unpolled] = [0; 2];
    // A literal is false in the current lemma if its entry is that lemma's id.
    let mut false_in = vec![0; 2 * variables + 2];
    let entry =
        |literal: i32| 2 * literal.unsigned_abs() as usize + usize::from(literal < 0);
    let mut lemma = Vec::new();
    loop {
        let id = clauses.len() + 1;
        let malformed = || Fault::MalformedProofStep(id);
        require(
            byte()? == b'a' && usize::try_from(number(&mut byte)?) == Ok(id),
            malformed,
        )?;
        lemma.clear();
        literals += LITERALS_PER_LEMMA;
        while let literal @ (..=-1 | 1..) = number(&mut byte)? {
            require(literal.unsigned_abs() as usize <= variables, malformed)?;
            literals += 1;
            require(literals <= most_literals, || {
                Fault::TooMany(most_literals, "literals in its LRAT lemmas")
            })?;
            if std::mem::replace(&mut false_in[entry(literal)], id) != id {
                lemma.push(literal);
            }
        }
        let mut has_conflict = false;
        while let hint @ (..=-1 | 1..) = number(&mut byte)? {
            require(hint > 0 && (hint as usize) < id, malformed)?;
            let clause = &clauses[hint as usize - 1];
            let mut open =
                clause.iter().filter(|&&literal| false_in[entry(literal)] != id);
            match open.next() {
                None => has_conflict = true,
                Some(&unit) => {
                    require(
                        has_conflict || open.all(|&literal| literal == unit),
                        || Fault::NotUnit(id),
                    )?;
                    false_in[entry(-unit)] = id;
                }
            }
            unpolled += clause.len();
            if unpolled > POLL_INTERVAL {
                unpolled = 0;
                stage.poll()?;
            }
        }
        require(has_conflict, || Fault::ProofStepFails(id))?;
        if lemma.is_empty() {
            return Ok(());
        }
        clauses.push(&lemma)?;
        stage.advance(1)?;
    }
}

/// Seven bits a byte, lowest first; the lowest of all is the sign.
#[inline]
fn number(byte: &mut impl FnMut() -> Result<u8, Fault>) -> Result<i32, Fault> {
    let mut code = 0u64;
    for shift in [0, 7, 14, 21, 28] {
        let next = byte()?;
        code |= u64::from(next & 127) << shift;
        if next < 128 {
            let Ok(size) = i32::try_from(code >> 1) else { break };
            return Ok(if code & 1 == 0 { size } else { -size });
        }
    }
    Err(Fault::ProofNumberTooLarge)
}
