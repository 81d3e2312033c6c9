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

use crate::Deductions;

/// The first byte of the encoding. Gzipped JSON follows, whose checksum shows damage.
const VERSION: u8 = 2;
/// The search has moved on from the thresholds of older entries.
const MOST_ENTRIES: usize = 5;
/// The most steps and triangles in an entry. It keeps the encoding within about 10 MiB.
const LARGEST_ENTRY: usize = 300_000;
const MOST_JSON_BYTES: u64 = 64 << 20;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Progress {
    /// The latest last.
    entries: Vec<SharedDeductions>,
}

/// Deductions about the candidate set of all points, and the thresholds at which they hold.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct SharedDeductions {
    pub thresholds: RangeInclusive<u64>,
    #[serde(rename = "findings")]
    pub deductions: Deductions,
}

impl From<SharedDeductions> for Progress {
    fn from(entry: SharedDeductions) -> Progress {
        let mut progress = Progress::default();
        progress.learn(&entry);
        progress
    }
}

impl Progress {
    /// Says without any proof that these triangles are out. It is for tests.
    pub fn sample(threshold: u64, ruled_out: &[Triangle]) -> Progress {
        let deductions =
            Deductions { ruled_out: ruled_out.to_vec(), ..Deductions::default() };
        SharedDeductions { thresholds: threshold..=threshold, deductions }.into()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    /// All that holds at each `needed` threshold, and up to which one all of that does.
    pub fn throughout(&self, needed: RangeInclusive<u64>) -> Option<SharedDeductions> {
        let ends = [needed.start(), needed.end()];
        let holds =
            |it: &&SharedDeductions| ends.iter().all(|end| it.thresholds.contains(end));
        let entries = self.entries.iter().rev().filter(holds);
        let last = entries.clone().map(|entry| *entry.thresholds.end()).min()?;
        let mut deductions = Deductions::default();
        entries.for_each(|entry| deductions.merge(&entry.deductions));
        Some(SharedDeductions { thresholds: *needed.start()..=last, deductions })
    }

    /// Adds what `news` says beyond what is known. Merging it twice adds nothing.
    pub fn merge(&mut self, news: &Progress) {
        news.entries.iter().for_each(|entry| self.learn(entry));
    }

    fn learn(&mut self, news: &SharedDeductions) {
        let same = self.entries.iter().position(|old| old.thresholds == news.thresholds);
        let mut deductions =
            same.map(|at| self.entries[at].deductions.clone()).unwrap_or_default();
        deductions.merge(&news.deductions);
        if deductions.steps.len() + deductions.ruled_out.len() > LARGEST_ENTRY {
            return;
        }
        self.entries.retain(|old| old.thresholds != news.thresholds);
        self.entries
            .push(SharedDeductions { thresholds: news.thresholds.clone(), deductions });
        self.entries.drain(..self.entries.len().saturating_sub(MOST_ENTRIES));
    }

    /// Empty for no progress.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.is_empty() {
            return Vec::new();
        }
        let json = serde_json::to_vec(&self.entries).expect("entries are plain numbers");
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
        Progress { entries: read().unwrap_or_default() }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn entry(
        thresholds: RangeInclusive<u64>,
        ruled_out: &[Triangle],
    ) -> SharedDeductions {
        let deductions =
            Deductions { ruled_out: ruled_out.to_vec(), ..Deductions::default() };
        SharedDeductions { thresholds, deductions }
    }

    #[test]
    fn entries_together_hold_only_where_each_of_them_does() {
        let [low, high] = [[0, 1, 2], [0, 1, 70_000]];
        let mut progress = Progress::from(entry(10..=20, &[low]));
        progress.merge(&entry(15..=30, &[high]).into());
        let progress = Progress::from_bytes(&progress.to_bytes());
        let at = |threshold| progress.throughout(threshold..=threshold);
        assert_eq!(at(9), None);
        assert_eq!(at(10), Some(entry(10..=20, &[low])));
        assert_eq!(at(17), Some(entry(17..=20, &[high, low])));
        assert_eq!(at(21), Some(entry(21..=30, &[high])));
        assert_eq!(at(31), None);
        assert_eq!(progress.throughout(17..=21), Some(entry(17..=30, &[high])));
        assert_eq!(progress.throughout(14..=21), None);
    }
}
