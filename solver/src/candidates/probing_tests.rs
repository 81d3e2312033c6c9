//! Probing one slot, its look-ahead, and the order of the slots.

use std::collections::BTreeSet;

use super::agenda::Agenda;
use super::tests::{candidate_set, hard_sets};
use super::{Candidate, CandidateSet, Minimality};
use crate::effort::Effort;
use crate::instance::Cutoff;
use crate::parameters::Parameters;
use melt_data::Deductions;

/// The candidate sets of the hard sets at their optimal indices, and those.
fn at_optimum() -> impl Iterator<Item = (CandidateSet, u64)> {
    hard_sets().map(|(points, solution)| {
        let minimality = Minimality::new(&points, Cutoff::Below(solution.lower.edge));
        (
            candidate_set(minimality, points.ids(), minimality.horizon).unwrap(),
            solution.lower.index.unwrap(),
        )
    })
}

#[test]
fn halving_a_slot_finds_what_its_single_candidates_do_and_a_look_ahead_part_of_that() {
    let effort = Effort::unlimited();
    let mut cases_seen = [0; 2];
    let [mut seen_ahead, mut found] = [0; 2];
    for (mut set, _) in at_optimum() {
        let before = set.nodes.clone();
        for centre in 0..set.stars.len() {
            let slot = set.thinnest_slot(centre);
            let all = 0..set.triangles.len() as Candidate;
            let mut expected = BTreeSet::from_iter(all.filter(|&it| set.has(it)));
            set.try_each(&slot, |case, _, result| {
                expected.retain(|&candidate| result.is_err() || !case.has(candidate));
                cases_seen[usize::from(result.is_ok())] += 1;
                true
            });
            let [ahead, whole] = [5, usize::MAX].map(|reach| {
                BTreeSet::from_iter(
                    set.for_a_moment(|set| {
                        set.always_gone(
                            &slot.candidates,
                            set.removed.len(),
                            reach,
                            &effort,
                        )
                    })
                    .unwrap(),
                )
            });
            assert_eq!(whole, expected);
            assert!(ahead.is_subset(&whole));
            assert_eq!(set.nodes, before);
            seen_ahead += ahead.len();
            found += whole.len();
        }
    }
    assert!(cases_seen.iter().all(|&count| count > 100), "{cases_seen:?}");
    assert!(0 < seen_ahead && seen_ahead < found, "{seen_ahead} {found}");
}

#[test]
fn a_centre_with_short_pairs_goes_before_a_thinner_slot_without() {
    let mut overtaken = 0;
    for (set, index) in at_optimum() {
        let close = set.stars.iter().map(|star| u64::from(star.close) - 1);
        assert_eq!(close.sum::<u64>(), 2 * (index - 1));

        let centres = set.stars.len();
        let agenda = Agenda::new(centres, &Parameters::DEFAULT);
        let first = agenda.shortlist(&set, &vec![None; centres], 1)[0];
        let thinnest = (0..centres).map(|centre| set.choices_at(centre)).min();
        overtaken += usize::from(Some(set.choices_at(first)) > thinnest);
    }
    assert!(overtaken > 0);
}

#[test]
fn a_centre_that_loses_its_look_ahead_is_still_probed_in_the_end() {
    let effort = Effort::unlimited();
    let mut reordered = 0;
    for (mut set, _) in at_optimum() {
        let centres = set.stars.len();
        let mut agenda = Agenda::new(centres, &Parameters::DEFAULT);
        let mut deductions =
            Deductions { visits: vec![None; centres], ..Deductions::default() };
        while let Some(&first) = agenda.shortlist(&set, &deductions.visits, 1).first() {
            let mut probed = Vec::new();
            while probed.is_empty() {
                let round = agenda.next(&set, &deductions.visits, 1).unwrap();
                let ratings =
                    set.probe(&round, &Parameters::DEFAULT, &mut deductions, &effort);
                (agenda.rated, probed) = (ratings.unwrap(), round.probed);
            }
            reordered += usize::from(probed[0] != first);
        }
        assert!(deductions.visits.iter().all(Option::is_some));
    }
    assert!(reordered > 0);
}
