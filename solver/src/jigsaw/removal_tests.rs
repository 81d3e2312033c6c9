//! Counters wrap around only in jigsaws too large for a test, so these are made up.

use super::assembly::Assembly;
use super::{Counter, FREE, Jigsaw, Piece, counter};

/// Around one and two turns of a counter.
const SIZES: [u32; 7] = [1, 255, 256, 257, 511, 512, 600];

/// So many pieces that all fit one more across their first side, and that one.
fn hub(spokes: u32, slots: Vec<Vec<Piece>>) -> Jigsaw {
    let pieces = spokes as usize + 1;
    let mut assembly = Assembly::new(pieces, slots);
    let mut add = |links: Vec<Counter>| {
        let size = links.len() as u32;
        assembly.links.extend(links);
        assembly.end_piece([size, FREE, FREE]);
    };
    (0..spokes).for_each(|_| add(vec![counter(spokes, 0)]));
    add((0..spokes).map(|spoke| counter(spoke, 0)).collect());
    assembly.finish(vec![[0, 1, 2]; pieces], Vec::new())
}

#[test]
fn a_piece_goes_with_its_last_neighbour_however_many_it_had() {
    for spokes in SIZES {
        let mut jigsaw = hub(spokes, Vec::new());
        let before = jigsaw.nodes.clone();
        for spoke in 0..spokes {
            assert!(jigsaw.has(spokes), "{spoke} of {spokes}");
            assert_eq!(jigsaw.compacted().sizes.last().unwrap()[0], spokes - spoke);
            jigsaw.remove([spoke]).unwrap();
        }
        assert_eq!(jigsaw.pieces_left(), 0);
        jigsaw.undo(0);
        assert_eq!(jigsaw.nodes, before);
        jigsaw.remove(0..spokes).unwrap();
        assert_eq!(jigsaw.pieces_left(), 0);
    }
}

#[test]
fn a_dead_end_comes_with_the_last_piece_of_a_slot_however_many_it_had() {
    for spokes in SIZES {
        let mut jigsaw = hub(spokes, vec![Vec::from_iter(0..spokes)]);
        for spoke in 0..spokes {
            assert_eq!(jigsaw.choices_at(0), spokes - spoke);
            let is_last = spoke + 1 == spokes;
            assert_eq!(jigsaw.remove([spoke]).is_err(), is_last);
            assert_eq!(jigsaw.is_at_dead_end(), is_last);
        }
    }
}
