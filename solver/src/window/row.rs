//! The triangles on the edges from one centre to all later corners.
//!
//! A triangle is listed on each of its sides by its third corner alone. That takes two
//! bytes, which is what lets all triangles of some thousands of points fit in memory.

use super::{Corner, Side};

const LOW_BITS: u32 = u16::BITS;

/// A triangle, as one of its sides lists it.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    side: u32,
    apex: Corner,
}

impl Entry {
    #[inline(always)]
    pub fn new(side: Side, apex: Corner) -> Entry {
        Entry { side: place_in_row(side), apex }
    }
}

pub(super) struct Row {
    /// For each side, where its apexes start. One more ends the last.
    starts: Vec<u32>,
    low_bits: Vec<u16>,
    /// Empty unless the window has so many corners.
    high_bits: Vec<u16>,
}

impl Row {
    pub fn new(entries: &[Entry], centre: Corner, corners: usize) -> Row {
        let sides = 2 * (corners - 1 - centre as usize);
        let mut starts = vec![0; sides + 1];
        entries.iter().for_each(|entry| starts[entry.side as usize] += 1);
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut low_bits = vec![0; entries.len()];
        let mut high_bits =
            vec![0; if corners > 1 << LOW_BITS { entries.len() } else { 0 }];
        // Each list is filled from its end, which leaves its start behind.
        for &Entry { side, apex } in entries {
            starts[side as usize] -= 1;
            let at = starts[side as usize] as usize;
            low_bits[at] = apex as u16;
            if let Some(high) = high_bits.get_mut(at) {
                *high = (apex >> LOW_BITS) as u16;
            }
        }
        Row { starts, low_bits, high_bits }
    }

    #[inline(always)]
    pub fn apexes(&self, side: Side) -> impl ExactSizeIterator<Item = Corner> {
        let place = place_in_row(side) as usize;
        (self.starts[place] as usize..self.starts[place + 1] as usize).map(|at| {
            let high = self.high_bits.get(at).map_or(0, |&high| Corner::from(high));
            high << LOW_BITS | Corner::from(self.low_bits[at])
        })
    }
}

#[inline(always)]
fn place_in_row([a, b]: Side) -> u32 {
    2 * (a.abs_diff(b) - 1) + u32::from(a > b)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_apex_keeps_all_its_bits() {
        for corners in [1 << LOW_BITS, (1 << LOW_BITS) + 1, 200_000] {
            let last = corners - 1;
            let entries = [([3, last], 5), ([4, 3], last), ([4, 3], 0)];
            let entries = entries.map(|(side, apex)| Entry::new(side, apex));
            let row = Row::new(&entries, 3, corners as usize);
            let apexes = |side| Vec::from_iter(row.apexes(side));
            assert_eq!(
                [[3, last], [4, 3], [3, 4]].map(apexes),
                [vec![5], vec![0, last], vec![]]
            );
        }
    }
}
