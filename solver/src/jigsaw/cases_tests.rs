//! The cases of one slot, their previews, and the order of the slots.

use std::collections::BTreeSet;

use super::agenda::Agenda;
use super::tests::{hard_sets, jigsaw};
use super::{Fit, Jigsaw, Piece};
use crate::Control;
use crate::instance::Cutoff;
use crate::search::{Findings, Part};

/// The jigsaws of the hard sets at their optimal indices, and those.
fn at_optimum() -> impl Iterator<Item = (Jigsaw, u64)> {
    hard_sets().map(|(points, solution)| {
        let fit = Fit::new(&points, Cutoff::Below(solution.lower.edge));
        (jigsaw(fit, points.ids(), fit.horizon).unwrap(), solution.lower.index.unwrap())
    })
}

#[test]
fn halving_a_slot_finds_what_its_single_pieces_do_and_a_preview_part_of_that() {
    let control = Control::default();
    let mut cases_seen = [0; 2];
    let [mut previewed, mut found] = [0; 2];
    for (mut jigsaw, _) in at_optimum() {
        let before = jigsaw.nodes.clone();
        for centre in 0..jigsaw.stars.len() {
            let slot = jigsaw.stars[centre].thinnest_slot(|piece| jigsaw.has(piece));
            let all = 0..jigsaw.triangles.len() as Piece;
            let mut expected = BTreeSet::from_iter(all.filter(|&it| jigsaw.has(it)));
            jigsaw.try_each(&slot, |case, _, result| {
                expected.retain(|&piece| result.is_err() || !case.has(piece));
                cases_seen[usize::from(result.is_ok())] += 1;
                true
            });
            let [preview, whole] = [5, usize::MAX].map(|reach| {
                BTreeSet::from_iter(jigsaw.always_gone(&slot, reach, &control).unwrap())
            });
            assert_eq!(whole, expected);
            assert!(preview.is_subset(&whole));
            assert_eq!(jigsaw.nodes, before);
            previewed += preview.len();
            found += whole.len();
        }
    }
    assert!(cases_seen.iter().all(|&count| count > 100), "{cases_seen:?}");
    assert!(0 < previewed && previewed < found, "{previewed} {found}");
}

#[test]
fn a_centre_with_short_pairs_goes_before_a_thinner_slot_without() {
    let mut overtaken = 0;
    for (jigsaw, index) in at_optimum() {
        let crowds = jigsaw.stars.iter().map(|star| u64::from(star.crowd) - 1);
        assert_eq!(crowds.sum::<u64>(), 2 * (index - 1));

        let centres = jigsaw.stars.len();
        let agenda = Agenda::new(centres, Part::default());
        let first = agenda.candidates(&jigsaw, &vec![None; centres])[0];
        let thinnest = (0..centres).map(|centre| jigsaw.choices_at(centre)).min();
        overtaken += usize::from(Some(jigsaw.choices_at(first)) > thinnest);
    }
    assert!(overtaken > 0);
}

#[test]
fn a_centre_that_loses_its_preview_is_still_visited_in_the_end() {
    let control = Control::default();
    let mut reordered = 0;
    for (mut jigsaw, _) in at_optimum() {
        let centres = jigsaw.stars.len();
        let agenda = Agenda::new(centres, Part::default());
        let mut findings =
            Findings { visits: vec![None; centres], ..Findings::default() };
        while let Some(&first) = agenda.candidates(&jigsaw, &findings.visits).first() {
            let centre = agenda.next(&mut jigsaw, &findings.visits, &control).unwrap();
            jigsaw.visit(centre, &mut findings, &control).unwrap();
            reordered += usize::from(centre != first);
        }
        assert!(findings.visits.iter().all(Option::is_some));
    }
    assert!(reordered > 0);
}
