//! What tests have learnt about one instance besides its bounds.
//!
//! A test that starts from it trusts it, as a driver trusts a refutation. It carries the
//! steps of its proof, so the certificate at the end is whole, and the verifier checks
//! all of it. Progress that is lost or damaged only costs time.

use std::io::Read;
use std::ops::RangeInclusive;

use flate2::Compression;
use flate2::read::{GzDecoder, GzEncoder};
use melt_geometry::Triangle;
use serde::{Deserialize, Serialize};

use super::Findings;

/// The first byte of the encoding. Gzipped JSON follows, whose checksum shows damage.
const VERSION: u8 = 2;
/// The search has moved on from the thresholds of older lessons.
const MOST_LESSONS: usize = 5;
/// The most steps and triangles in a lesson. It keeps the encoding within about 10 MiB.
const LARGEST_LESSON: usize = 300_000;
const MOST_JSON_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The latest last.
    lessons: Vec<Lesson>,
}

/// Findings about the jigsaw of all points, and the thresholds at which they hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Lesson {
    pub thresholds: RangeInclusive<u64>,
    pub findings: Findings,
}

impl From<Lesson> for Progress {
    fn from(lesson: Lesson) -> Progress {
        let mut progress = Progress::default();
        progress.learn(&lesson);
        progress
    }
}

impl Progress {
    /// Says without any proof that these triangles are out. It is for tests.
    pub fn sample(threshold: u64, ruled_out: &[Triangle]) -> Progress {
        let findings = Findings { ruled_out: ruled_out.to_vec(), ..Findings::default() };
        Lesson { thresholds: threshold..=threshold, findings }.into()
    }

    pub fn is_empty(&self) -> bool {
        self.lessons.is_empty()
    }

    /// All that holds at each `needed` threshold, and up to which one all of that does.
    pub(crate) fn throughout(&self, needed: RangeInclusive<u64>) -> Option<Lesson> {
        let ends = [needed.start(), needed.end()];
        let holds = |it: &&Lesson| ends.iter().all(|end| it.thresholds.contains(end));
        let lessons = self.lessons.iter().rev().filter(holds);
        let last = lessons.clone().map(|lesson| *lesson.thresholds.end()).min()?;
        let mut findings = Findings::default();
        lessons.for_each(|lesson| findings.merge(&lesson.findings));
        Some(Lesson { thresholds: *needed.start()..=last, findings })
    }

    /// Adds what `news` says beyond what is known. Merging it twice adds nothing.
    pub fn merge(&mut self, news: &Progress) {
        news.lessons.iter().for_each(|lesson| self.learn(lesson));
    }

    fn learn(&mut self, news: &Lesson) {
        let same = self.lessons.iter().position(|old| old.thresholds == news.thresholds);
        let mut findings =
            same.map(|at| self.lessons[at].findings.clone()).unwrap_or_default();
        findings.merge(&news.findings);
        if findings.steps.len() + findings.ruled_out.len() > LARGEST_LESSON {
            return;
        }
        self.lessons.retain(|old| old.thresholds != news.thresholds);
        self.lessons.push(Lesson { thresholds: news.thresholds.clone(), findings });
        self.lessons.drain(..self.lessons.len().saturating_sub(MOST_LESSONS));
    }

    /// Empty for no progress.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.is_empty() {
            return Vec::new();
        }
        let json = serde_json::to_vec(&self.lessons).expect("lessons are plain numbers");
        let mut bytes = vec![VERSION];
        let mut packed = GzEncoder::new(&json[..], Compression::fast());
        packed.read_to_end(&mut bytes).expect("memory can be read");
        bytes
    }

    /// Bytes that this version cannot read count as no progress.
    pub fn from_bytes(bytes: &[u8]) -> Progress {
        let read = || {
            let packed = bytes.strip_prefix(&[VERSION])?;
            let mut json = Vec::new();
            GzDecoder::new(packed).take(MOST_JSON_BYTES).read_to_end(&mut json).ok()?;
            serde_json::from_slice(&json).ok()
        };
        Progress { lessons: read().unwrap_or_default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lesson(thresholds: RangeInclusive<u64>, ruled_out: &[Triangle]) -> Lesson {
        let findings = Findings { ruled_out: ruled_out.to_vec(), ..Findings::default() };
        Lesson { thresholds, findings }
    }

    #[test]
    fn lessons_together_hold_only_where_each_of_them_does() {
        let [low, high] = [[0, 1, 2], [0, 1, 70_000]];
        let mut progress = Progress::from(lesson(10..=20, &[low]));
        progress.merge(&lesson(15..=30, &[high]).into());
        let progress = Progress::from_bytes(&progress.to_bytes());
        let at = |threshold| progress.throughout(threshold..=threshold);
        assert_eq!(at(9), None);
        assert_eq!(at(10), Some(lesson(10..=20, &[low])));
        assert_eq!(at(17), Some(lesson(17..=20, &[high, low])));
        assert_eq!(at(21), Some(lesson(21..=30, &[high])));
        assert_eq!(at(31), None);
        assert_eq!(progress.throughout(17..=21), Some(lesson(17..=30, &[high])));
        assert_eq!(progress.throughout(14..=21), None);
    }
}
