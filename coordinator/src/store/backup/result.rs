//! A result's line in a backup, and the checks on its way back. The rules of
//! [`super::format`] hold for its fields too.

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use melt_data::witness::check_bound;
use melt_data::{Bound, Timings};
use melt_geometry::{Edge, PointSet, Triangle};
use melt_proto::{pack_certificate, unpack_certificate, v1};
use prost::Message;
use serde::{Deserialize, Serialize};
use serde_json::value::{RawValue, to_raw_value};

use super::format::check_date;
use crate::check;
use crate::error::{Error, Result};
use crate::records::{ResultRow, Series, Status, TestRow, Verification};
use crate::shape::{self, Flaw};
use crate::store::additions;
use crate::store::solutions::{self, Stored};
use crate::text::{storable, storable_timings};
use crate::trace::Trace;
use crate::transitions::{HeldResult, Replacements};

#[derive(Serialize, Deserialize)]
pub(super) struct SavedResult {
    /// In its series, from 0.
    pub position: i32,
    instance: String,
    status: Status,
    lower: Option<Bound>,
    upper: Option<Bound>,
    hull: Option<Bound>,
    non_separated: Option<Bound>,
    upper_rests_on: Option<String>,
    upper_proved: bool,
    seconds: f64,
    timings: Timings,
    finished_tests: i32,
    error: Option<String>,
    discredited: bool,
    engines: Vec<String>,
    peak_memory_bytes: i64,
    melt_version: String,
    host: String,
    other_hosts: Option<Vec<String>>,
    attempt: i32,
    verification: Option<Verification>,
    verified_on: Option<String>,
    verification_error: Option<String>,
    #[serde(default)]
    measures: v1::Measures,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    threads: Option<i32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    trace: Option<Trace>,
    /// Only a command's is taken. The others follow from the bounds.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    answered: bool,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    least_length: Option<Box<RawValue>>,
    witness: Option<SavedWitness>,
    certificate: Option<Box<RawValue>>,
    /// In base64.
    progress: Option<String>,
    tests: Vec<TestRow>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedWitness {
    Triangles(Vec<Triangle>),
    Separators(Vec<Edge>),
}

impl From<v1::Witness> for SavedWitness {
    fn from(witness: v1::Witness) -> SavedWitness {
        let (separators, _) = witness.separators.as_chunks::<2>();
        match separators {
            [] => SavedWitness::Triangles(witness.corners.as_chunks().0.to_vec()),
            _ => SavedWitness::Separators(separators.iter().map(|&e| e.into()).collect()),
        }
    }
}

impl From<SavedWitness> for v1::Witness {
    fn from(saved: SavedWitness) -> v1::Witness {
        let mut witness = v1::Witness::default();
        match saved {
            SavedWitness::Triangles(all) => witness.corners = all.into_flattened(),
            SavedWitness::Separators(all) => {
                witness.separators = all.into_iter().flat_map(Edge::ends).collect();
            }
        }
        witness
    }
}

impl SavedResult {
    pub(super) fn new(stored: Stored) -> Result<SavedResult> {
        let row = stored.row;
        let witness = stored.witness.as_deref().map(solutions::decode).transpose()?;
        let certificate = stored.certificate.map(|packed| {
            let certificate = unpack_certificate(&packed).map_err(Error::broken)?;
            to_raw_value(&certificate).map_err(Error::broken)
        });
        let verification = match row.verification {
            Some(Verification::Inherited) => Some(row.passing_verdict()),
            verdict => verdict,
        };
        let progress = stored.progress.unwrap_or_default();
        let progress = additions::folded(progress, &stored.additions, row.lower_index())?;
        let progress = Some(progress).filter(|bytes| !bytes.is_empty());
        let least_length = stored.least_length.map(RawValue::from_string).transpose();
        Ok(SavedResult {
            position: row.id.position(),
            instance: row.instance,
            status: row.status,
            lower: row.lower,
            upper: row.upper,
            hull: row.hull,
            non_separated: row.non_separated,
            upper_rests_on: row.upper_rests_on,
            upper_proved: row.upper_proved,
            seconds: row.seconds,
            timings: row.timings,
            finished_tests: row.tests,
            error: row.error,
            discredited: row.discredited,
            engines: row.engines,
            peak_memory_bytes: row.peak_memory,
            melt_version: row.melt_version,
            host: row.host,
            other_hosts: row.other_hosts,
            attempt: row.attempt,
            verification,
            verified_on: row.verified_on,
            verification_error: row.verification_error,
            measures: row.measures,
            threads: row.threads,
            trace: row.trace,
            answered: row.answered,
            least_length: least_length.map_err(Error::broken)?,
            witness: witness.map(Into::into),
            certificate: certificate.transpose()?,
            progress: progress.map(|bytes| BASE64_STANDARD.encode(bytes)),
            tests: stored.tests.0,
        })
    }

    /// Checks it as a worker's answer is checked. A verdict in its favour is only
    /// inherited.
    pub(super) fn restore(
        self,
        series: &Series,
        points: impl FnOnce() -> Result<PointSet>,
    ) -> Result<(HeldResult, Vec<TestRow>)> {
        let blank = series.blank_result(series.id.result(self.position));
        if self.instance != blank.instance {
            let found = storable(&self.instance);
            let expected = &blank.instance;
            return Err(Error::Invalid(format!("{found} is in the place of {expected}")));
        }
        let texts =
            |texts: Vec<String>| texts.iter().map(|text| storable(text)).collect();
        let mut row = ResultRow {
            status: self.status,
            lower: self.lower,
            upper: self.upper,
            hull: self.hull,
            non_separated: self.non_separated,
            upper_rests_on: text(self.upper_rests_on),
            upper_proved: self.upper_proved,
            seconds: self.seconds,
            timings: storable_timings(&self.timings.0),
            tests: self.finished_tests,
            error: self.error.map(|error| error.replace(char::is_control, " ")),
            discredited: self.discredited,
            engines: texts(self.engines),
            peak_memory: self.peak_memory_bytes,
            melt_version: storable(&self.melt_version),
            host: storable(&self.host),
            other_hosts: self.other_hosts.map(texts),
            attempt: self.attempt,
            verification: self.verification,
            verified_on: text(self.verified_on),
            verification_error: text(self.verification_error),
            measures: v1::Measures {
                cpu_model: text(self.measures.cpu_model),
                melt_commit: text(self.measures.melt_commit),
                ..self.measures
            },
            threads: self.threads,
            trace: self.trace.map(|trace| trace.checked(self.seconds)),
            answered: self.answered && series.settings.runs_command(),
            ..blank
        };
        let evidence = Evidence {
            witness: self.witness,
            certificate: self.certificate,
            progress: self.progress,
            least_length: self.least_length,
        };
        let replacements = match evidence.check(series, &mut row, points) {
            // It is known to be wrong, which must not cost the sweep its other results.
            Err(_) if row.status == Status::Failed && row.discredited => {
                forget_bounds(&mut row);
                shape::check(series, &row).map_err(Error::invalid)?;
                Replacements::default()
            }
            checked => checked?,
        };
        if let Some(Verification::Verified | Verification::Unproved) = row.verification {
            row.verification = Some(Verification::Inherited);
        }
        let tests = self.tests.into_iter().map(checked_test).collect::<Result<_>>()?;
        Ok((HeldResult { row, replacements, ..HeldResult::default() }, tests))
    }
}

/// What a result's bounds rest on.
struct Evidence {
    witness: Option<SavedWitness>,
    certificate: Option<Box<RawValue>>,
    progress: Option<String>,
    least_length: Option<Box<RawValue>>,
}

impl Evidence {
    /// Also gives the row the answer that follows from it.
    fn check(
        self,
        series: &Series,
        row: &mut ResultRow,
        points: impl FnOnce() -> Result<PointSet>,
    ) -> Result<Replacements> {
        shape::check(series, row).map_err(Error::invalid)?;
        for bound in bounds(row) {
            Bound::try_from(&v1::Bound::from(bound)).map_err(Error::invalid)?;
        }
        let progress = self.progress.map(|text| BASE64_STANDARD.decode(text));
        let (lower, witness, certificate) =
            match (&row.lower, self.witness, self.certificate) {
                (None, None, None) => return Ok(Replacements::default()),
                (Some(lower), Some(witness), Some(certificate)) => {
                    (lower, witness.into(), certificate)
                }
                _ => {
                    return Err(Error::invalid(
                        "a bound, witness or certificate is missing",
                    ));
                }
            };
        let certificate = checked_certificate(row, certificate)?;
        let points = points()?;
        check_witness(row, lower, &witness, &points)?;
        let least =
            self.least_length.map(|it| check::least_length(it.get(), &witness, &points));
        let (least, least_length) = least.transpose().map_err(Error::invalid)?.unzip();
        if least.is_some() && !series.settings.minimises() {
            return Err(Error::invalid(Flaw::TotalLength));
        }
        if row.is_answer() && series.settings.has_question() {
            row.set_answer(series, least.as_ref());
            shape::check(series, row).map_err(Error::invalid)?;
        }
        Ok(Replacements {
            witness: Some(witness.encode_to_vec()),
            certificate: Some(certificate),
            progress: progress.transpose().map_err(Error::invalid)?,
            least_length,
        })
    }
}

fn forget_bounds(row: &mut ResultRow) {
    [row.lower, row.upper, row.hull, row.non_separated] = Default::default();
    row.upper_rests_on = None;
    row.upper_proved = false;
    row.forget_answer();
}

fn bounds(row: &ResultRow) -> impl Iterator<Item = &Bound> {
    [&row.lower, &row.upper, &row.hull, &row.non_separated].into_iter().flatten()
}

fn check_witness(
    row: &ResultRow,
    lower: &Bound,
    witness: &v1::Witness,
    points: &PointSet,
) -> Result<()> {
    let proved = witness.check(points).map_err(Error::invalid)?;
    let indices = proved.index.zip(lower.index);
    if proved.squared != lower.squared || indices.is_some_and(|(one, other)| one != other)
    {
        return Err(Error::invalid("the witness does not prove the lower bound"));
    }
    if !bounds(row).all(|bound| check_bound(points, bound)) {
        return Err(Error::invalid("a bound is not the length of its edge"));
    }
    Ok(())
}

fn checked_certificate(row: &ResultRow, json: Box<RawValue>) -> Result<Vec<u8>> {
    let certificate =
        unpack_certificate(json.get().as_bytes()).map_err(Error::invalid)?;
    drop(json);
    // A false result keeps its certificate, and no longer counts as proved.
    let is_proved =
        certificate.is_proof() && row.verification != Some(Verification::False);
    if row.upper_rests_on.as_deref() != Some(certificate.kind())
        || row.upper_proved != is_proved
    {
        return Err(Error::invalid(Flaw::RestsOn));
    }
    pack_certificate(&certificate).map_err(Error::invalid)
}

fn checked_test(test: TestRow) -> Result<TestRow> {
    test.ended_at.as_deref().map(check_date).transpose()?;
    Ok(TestRow {
        seconds: shape::duration(test.seconds).map_err(Error::invalid)?,
        engine: text(test.engine),
        error: text(test.error),
        worker: storable(&test.worker),
        melt_version: storable(&test.melt_version),
        ..test
    })
}

fn text(text: Option<String>) -> Option<String> {
    text.as_deref().map(storable)
}
