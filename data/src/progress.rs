//! What tests have learnt about one instance besides its bounds.
//!
//! A test that starts from it trusts it, as a driver trusts a refutation. It carries the
//! steps of its proof, so the certificate at the end is whole, and the verifier checks
//! all of it. Progress that is lost or damaged only costs time.
//!
//! An *entry* has all its steps. An *addition* has only the latest: its proof starts with
//! the entries and the earlier additions that hold at all its thresholds.

use std::io::Read;
use std::ops::RangeInclusive;

use flate2::Compression;
use flate2::read::{GzDecoder, GzEncoder};
use melt_geometry::Triangle;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Deductions;

/// The first byte of the encoding. Gzipped JSON follows, whose checksum shows damage.
const VERSION: u8 = 2;
/// What may be unpacked: so many bytes, and so many more for each packed one. Triangles
/// shrink to about a third.
const UNPACKED_BYTES: u64 = 64 << 20;
const UNPACKED_PER_BYTE: u64 = 16;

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

impl SharedDeductions {
    pub fn holds_throughout(&self, needed: &RangeInclusive<u64>) -> bool {
        [needed.start(), needed.end()].iter().all(|end| self.thresholds.contains(end))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        pack(self)
    }

    pub fn from_bytes(bytes: &[u8]) -> Option<SharedDeductions> {
        unpack(bytes)
    }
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

    pub fn any(&self, is_wanted: impl Fn(&SharedDeductions) -> bool) -> bool {
        self.entries.iter().any(is_wanted)
    }

    /// All that holds at each `needed` threshold, and up to which one all of that does.
    pub fn throughout(&self, needed: RangeInclusive<u64>) -> Option<SharedDeductions> {
        let entries = self.entries.iter().rev().filter(|it| it.holds_throughout(&needed));
        let last = entries.clone().map(|entry| *entry.thresholds.end()).min()?;
        let mut deductions = Deductions::default();
        entries.for_each(|entry| deductions.merge(&entry.deductions));
        Some(SharedDeductions { thresholds: *needed.start()..=last, deductions })
    }

    /// Adds what `news` says beyond what is known. Merging it twice adds nothing.
    pub fn merge(&mut self, news: &Progress) {
        news.entries.iter().for_each(|entry| self.learn(entry));
    }

    /// Makes entries of `additions`, as far as they hold from the `first_open` threshold up.
    pub fn fold(&mut self, additions: &[SharedDeductions], first_open: u64) {
        let still_open = |it: &SharedDeductions| {
            first_open.max(*it.thresholds.start())..=*it.thresholds.end()
        };
        let mut ranges = Vec::from_iter(additions.iter().map(still_open));
        ranges.retain(|range| !range.is_empty());
        ranges.sort_by_key(|range| (*range.start(), *range.end()));
        ranges.dedup();
        let entry = |thresholds: RangeInclusive<u64>| {
            let start = self.throughout(thresholds.clone());
            let mut deductions = start.map(|it| it.deductions).unwrap_or_default();
            let holding = additions.iter().filter(|it| it.holds_throughout(&thresholds));
            holding.for_each(|addition| deductions.append(&addition.deductions));
            SharedDeductions { thresholds, deductions }
        };
        let entries = Vec::from_iter(ranges.into_iter().map(entry));
        entries.iter().for_each(|entry| self.learn(entry));
    }

    /// Drops the entries that hold at no threshold above `lower` and up to `upper`.
    pub fn keep_between(&mut self, lower: Option<u64>, upper: Option<u64>) {
        self.entries.retain(|SharedDeductions { thresholds, .. }| {
            lower < Some(*thresholds.end())
                && upper.is_none_or(|upper| *thresholds.start() <= upper)
        });
    }

    fn learn(&mut self, news: &SharedDeductions) {
        let same = self.entries.iter().position(|old| old.thresholds == news.thresholds);
        let mut deductions =
            same.map(|at| self.entries.remove(at).deductions).unwrap_or_default();
        deductions.merge(&news.deductions);
        self.entries
            .push(SharedDeductions { thresholds: news.thresholds.clone(), deductions });
    }

    /// Empty for no progress.
    pub fn to_bytes(&self) -> Vec<u8> {
        if self.is_empty() { Vec::new() } else { pack(&self.entries) }
    }

    /// Bytes that this version cannot read count as no progress.
    pub fn from_bytes(bytes: &[u8]) -> Progress {
        Progress { entries: unpack(bytes).unwrap_or_default() }
    }
}

fn pack(value: &impl Serialize) -> Vec<u8> {
    let json = serde_json::to_vec(value).expect("deductions are plain numbers");
    let mut bytes = vec![VERSION];
    let mut packed = GzEncoder::new(&json[..], Compression::fast());
    packed.read_to_end(&mut bytes).expect("memory can be read");
    bytes
}

fn unpack<T: DeserializeOwned>(bytes: &[u8]) -> Option<T> {
    let packed = bytes.strip_prefix(&[VERSION])?;
    let most = UNPACKED_BYTES + UNPACKED_PER_BYTE * packed.len() as u64;
    let mut json = Vec::new();
    GzDecoder::new(packed).take(most).read_to_end(&mut json).ok()?;
    serde_json::from_slice(&json).ok()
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

    #[test]
    fn nothing_is_dropped_for_its_size_or_number_but_only_by_the_bounds() {
        let many = Vec::from_iter((0..400_000).map(|at| [at % 997, at % 1_009, at]));
        let mut progress = Progress::from(entry(1..=2, &many));
        (3..20).for_each(|at| progress.merge(&entry(at..=at, &[[0, 1, 2]]).into()));
        let mut progress = Progress::from_bytes(&progress.to_bytes());
        assert_eq!(progress.throughout(1..=2), Some(entry(1..=2, &many)));
        progress.keep_between(Some(2), Some(4));
        let holds = |&at: &u64| progress.throughout(at..=at).is_some();
        assert_eq!(Vec::from_iter((1..20).filter(holds)), [3, 4]);
    }
}
