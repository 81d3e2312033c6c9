//! Finds those of two lists that have a partner in the other.

/// Moves them to the front of their lists, and returns how many they are.
#[inline(always)]
pub(super) fn sift<T: Copy>(
    are_partners: impl Fn(T, T) -> bool,
    [first, second]: [&mut [T]; 2],
) -> [usize; 2] {
    let mut kept = [0; 2];
    for at in 0..first.len() {
        for partner in 0..second.len() {
            if are_partners(first[at], second[partner]) {
                first.swap(at, kept[0]);
                kept[0] += 1;
                if partner >= kept[1] {
                    second.swap(partner, kept[1]);
                    kept[1] += 1;
                }
                break;
            }
        }
    }
    for at in kept[1]..second.len() {
        for &partner in &first[..kept[0]] {
            if are_partners(partner, second[at]) {
                second.swap(at, kept[1]);
                kept[1] += 1;
                break;
            }
        }
    }
    kept
}
