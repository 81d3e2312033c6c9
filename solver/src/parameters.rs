//! The tuning values of the default method. They are for experiments: any of them may
//! change or go in the next version.

use melt_data::Settings;

/// A setting that the table does not allow.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadSetting {
    #[error("there is no parameter {0:?}. These exist:\n{table}", table = table())]
    Unknown(String),
    #[error("the parameter {name} takes a number from {range}, not {value:?}")]
    Value { name: String, value: String, range: &'static str },
}

macro_rules! parameters {
    ($($name:ident: $type:ty = $default:literal, $low:literal..=$high:literal, $meaning:literal;)+) => {
        #[derive(Clone, Debug)]
        pub(crate) struct Parameters {
            $(#[doc = $meaning] pub $name: $type,)+
        }

        impl Parameters {
            pub const DEFAULT: Parameters = Parameters { $($name: $default,)+ };

            fn set(&mut self, name: &str, value: &str) -> Result<(), BadSetting> {
                let number = if value == "off" { "0" } else { value };
                let bad = |range| BadSetting::Value { name: name.into(), value: value.into(), range };
                match name.replace('-', "_").as_str() {
                    $(stringify!($name) => {
                        let parsed = number.parse().ok().filter(|it| ($low..=$high).contains(it));
                        self.$name = parsed.ok_or_else(|| bad(concat!($low, " to ", $high)))?;
                    })+
                    _ => return Err(BadSetting::Unknown(name.into())),
                }
                Ok(())
            }
        }

        fn table() -> String {
            [$(format!(
                "  {:<28}{:>9}  {}",
                stringify!($name).replace('_', "-"),
                Parameters::DEFAULT.$name,
                $meaning
            )),+].join("\n")
        }
    };
}

// Each has its default, its range and its meaning. Patience is in steps of local search
// that may pass without an improvement.
parameters! {
    windows: f64 = 4.0, 0.0..=1e6, "this subsolver's share of the work; off or 0 for none";
    separators: f64 = 0.6, 0.0..=1e6, "this subsolver's share";
    local_search: f64 = 8.0, 0.0..=1e6, "this subsolver's share";
    restart: f64 = 7.0, 0.0..=1e6, "this subsolver's share";
    probing: f64 = 140.0, 0.0..=1e6, "this subsolver's share";

    gain_bonus: f64 = 4.0, 1.0..=1e3, "the factor on a share while its subsolver gains";
    gain_memory: f64 = 0.5, 0.0..=1.0, "the latest part of the search in which a gain counts";
    first_slice: f64 = 0.006, 1e-6..=1e3, "the work of a subsolver's first test";
    first_slice_per_point: f64 = 5e-5, 0.0..=1.0, "what each point adds to that";
    loan_ratio: f64 = 16.0, 0.0..=1e3, "threads lent to probing, over the square of those that run other tests";
    loan_while_gaining: f64 = 0.4, 0.0..=1.0, "the factor on that while those tests move a bound";
    loan_turn: f64 = 0.5, 1e-3..=1e3, "about the work for which a thread is lent";
    most_points_for_all: usize = 1_600, 0..=100_000, "up to here, a candidate set is quick to build";

    preprocess_patience: u64 = 800, 0..=1_000_000, "patience for each point";
    preprocess_most_patience: u64 = 40_000_000, 0..=10_000_000_000, "the most patience";
    preprocess_steps: u64 = 5_000_000, 0..=10_000_000_000, "steps in all; a dense set would creep on for long";
    preprocess_steps_per_point: u64 = 1_000, 0..=1_000_000, "what each point adds to that";

    polygon_work: f64 = 100.0, 0.0..=1e6, "the most work for the dynamic program on a domain's polygons";
    polygon_run_share: f64 = 0.4, 0.0..=1.0, "the share of what is left that one run of it may take";
    polygon_runs: usize = 3, 1..=1_000, "its runs for one threshold in the first round, and what each round adds";
    polygon_round_failures: usize = 3, 1..=1_000, "thresholds that stay unknown before a round with a wider beam";
    polygon_listing_work: f64 = 4.0, 0.0..=1e6, "the most work for listing all pieces in the first round; each round doubles it";
    polygon_first_span: f64 = 0.5, 0.0..=0.5, "the share of its corners that a piece of the first contraction may have";
    polygon_span_shrinkage: usize = 2, 2..=1_000, "the factor on that from one contraction to the next";
    polygon_contractions: usize = 5, 0..=100, "contractions that follow in the first round; later ones have half as many again";
    polygon_core_work: f64 = 1.5, 0.0..=1e6, "about the work for filling what one leaves";
    polygon_first_pockets: usize = 8, 0..=2_000, "corners of the first core that are examined as pockets; it doubles for each further one";
    polygon_most_pockets: usize = 1_000, 0..=2_000, "the most pockets in a proof";
    polygon_pocket_work: f64 = 0.002, 0.0..=1e6, "the most work for the pieces around one";

    goal_factor: u64 = 3, 1..=1_000, "local search aims at most at this multiple of the threshold";
    goal_margin: u64 = 1_000, 0..=1_000_000_000, "and at so many indices more";
    scout_patience: u64 = 200, 0..=1_000_000, "patience for each point, to find the stubborn edges";
    scout_most_patience: u64 = 500_000, 0..=10_000_000_000, "the most patience for that";
    patience: u64 = 300_000, 0..=10_000_000_000, "of local-search and restart";
    patience_per_point: u64 = 100, 0..=1_000_000, "what each point adds to that";
    patience_per_short_pair: u64 = 100, 0..=1_000_000, "what each short pair adds for local-search";

    move_along_first: f64 = 0.9, 0.0..=1.0, "the share of an edge's first moves that follow a separator";
    move_along_later: f64 = 0.4, 0.0..=1.0, "the same for later moves; the others follow a random line";
    move_first_few: u32 = 10, 0..=1_000_000, "how many moves count as first";
    move_surrounding: f64 = 12.0, 1.0..=1e4, "triangles searched for a separator's ends";
    move_surrounding_growth: f64 = 2.0, 0.0..=1e3, "what each failure may add to that";
    move_most_surrounding: usize = 4_000, 2..=1_000_000, "the most triangles searched";
    move_listing_without: u32 = 6, 0..=1_000_000, "failures before listing separators, if none is near";
    move_listing_with: u32 = 150, 0..=1_000_000, "the same if one is near";
    move_reach: usize = 40, 1..=10_000, "triangles that a random line is followed for, each way";
    weight_fading: f32 = 0.9, 0.0..=1.0, "what a period leaves of a short edge's weight";
    weight_period: usize = 30, 1..=1_000_000, "moves in a period, for each blocking edge";

    spot_patience: u64 = 100_000, 1..=10_000_000_000, "patience before a spot is restarted in its own metric";
    spot_fewest_points: f64 = 30.0, 3.0..=1e6, "the smallest such spot";
    spot_most_points: f64 = 400.0, 3.0..=1e6, "the largest";
    spot_angle_noise: f64 = 1.5, 0.0..=1e3, "how far its direction strays, as a slope in the metric";
    spot_factor_noise: f64 = 8.0, 1.0..=1e3, "by what factor its anisotropy strays";
    spot_patience_per_point: f64 = 1_500.0, 0.0..=1e9, "patience after that restart";
    turn_work: f64 = 3.0, 0.0..=1e3, "work for restarts in new directions, over that of the stall";
    turn_along_separator: f64 = 0.6, 0.0..=1.0, "how often the direction is that of a separator";
    turn_fewest_points: f64 = 20.0, 1.0..=1e6, "the fewest points that are turned";
    turn_least_power: f64 = 0.2, 0.0..=3.0, "the anisotropy is their number to at least this power";
    turn_most_power: f64 = 1.7, 0.0..=3.0, "and at most this; above 1 they lie in a thin corridor";
    turn_patience_per_point: f64 = 8_000.0, 0.0..=1e9, "patience after a turn";

    restart_least_factor: f64 = 12.0, 0.0..=1e3, "the least anisotropy, for each short pair at a point";
    restart_most_power: f64 = 0.85, 0.0..=2.0, "the most is the number of points to this power";
    restart_patience_growth: u64 = 3, 1..=20, "the factor on the patience of a promising direction";

    windows_first_slice: f64 = 0.06, 1e-6..=1e3, "the work of a first test";
    windows_first_centres: usize = 4, 1..=1_000_000, "the centres of a test's first window";
    windows_growth: usize = 3, 2..=100, "the factor from one window to the next";
    separators_first_limit: usize = 200, 1..=1_000_000, "edges with more separators than this wait";

    probing_pruning_gap: f64 = 2.0, 1.0..=1e18, "pruning comes first if the indices are this factor apart";
    probing_step_builds: f64 = 24.0, 1.0..=1e3, "work for a first step down, in builds";
    probing_step_work: f64 = 50.0, 1e-3..=1e6, "but at most this";
    probing_least_builds: f64 = 8.0, 1.0..=1e3, "and at least so many builds";
    probing_steepness: f64 = 8.0, 0.0..=1e3, "a refutation's work grows with this power of the step, as a ratio of indices; 0 if steps ignore that";
    probing_horizon: f64 = 0.25, 0.0..=1.0, "how far above its threshold a test may climb";
    probing_large_horizon: f64 = 0.12, 0.0..=1.0, "the same where candidates barely fit the memory";
    probing_look_aheads: usize = 8, 1..=1_000, "slots that get a look-ahead for each that is probed";
    probing_look_ahead_reach: f64 = 0.005, 1e-9..=1.0, "the share of the candidates that one follows";
    probing_least_change: f64 = 0.01, 1e-9..=1.0, "the share that must go before a slot is probed again";
    probing_stall: f64 = 5e-4, 0.0..=1e3, "above this work for each candidate that goes, dives get as much as probing";
    round_threads_per_slot: usize = 6, 1..=4_096, "a round has one slot for so many threads";
    round_jobs_per_thread: usize = 8, 1..=1_000, "a round's cases are halved down to about so many jobs for each thread";
    round_least_gain: f64 = 0.03, 0.0..=1.0, "a slot that adds less than this share of a round's best is left out of the proof";
    round_speed: f64 = 0.7, 0.0..=1.0, "probing counts as faster by its threads to this power";
    pentagons_share: f64 = 0.3, 0.0..=0.99, "pentagons are checked again when this share is left";
    compaction_share: f64 = 0.85, 0.0..=0.99, "the candidates are compacted when this share is left";
    dive_price: f64 = 3.0, 0.0..=1e6, "the work of probing over that of dives";
    dive_price_in_steps: f64 = 10.0, 0.0..=1e6, "the same in a step down";
    dive_sample: usize = 3, 1..=1_000, "candidates that a dive compares for a slot";
    dive_first_failures: f64 = 5.0, 1.0..=1e6, "conflicts that the first dive may back out of";
    dive_failures_growth: f64 = 1.05, 1.001..=10.0, "the factor on that from dive to dive";
    dive_fading: f64 = 0.96, 0.0..=1.0, "what each dive leaves of activity and boldness";

    lazy_patience: f64 = 1.0, 0.0..=1e6, "the factor on the work of formulation lazy before it takes all triangles";
    lazy_conflicts: usize = 3, 1..=1_000_000, "conflicts in its smallest search tree";
    lazy_pricings: usize = 20, 1..=1_000, "rounds of pricing at a node of that tree";
    lazy_cuttings: usize = 20, 0..=1_000, "rounds of cuts before it branches";
    lazy_batch_growth: f64 = 1.2, 1.01..=10.0, "the factor on a row's new columns from round to round";
    lazy_violation: f64 = 0.1, 1e-3..=0.99, "the least violation of a clique cut";
    lazy_age: usize = 10, 1..=1_000_000, "solves for which an idle cut, or at a restart a column, is kept";
    lazy_overlap_price: f64 = 0.3, 0.0..=1e3, "what pricing charges for an overlap, besides the duals";
    lazy_noise: f64 = 0.1, 0.0..=1e3, "the most that chance adds to a price";
    lazy_fading: f64 = 0.97, 0.0..=1.0, "what each conflict leaves of a row's activity";

    length_diamond_points: usize = 1_000, 0..=100_000_000, "from here on, --minimise length uses the diamond property";
    length_improving_points: usize = 8_000, 0..=100_000_000, "and from here on also for a first witness without forbidden edges";
    length_all_columns: usize = 2_000, 0..=100_000_000, "a face with so few triangles goes straight to HiGHS";
    length_first_heat: f64 = 0.07, 0.0..=1e3, "the first temperature of scaling, in triangles";
    length_last_heat: f64 = 0.003, 1e-9..=1e3, "the last one";
    length_cooling: f64 = 0.7, 0.0..=0.999, "the factor on it after a round that has settled";
    length_settled: f64 = 2e-3, 0.0..=1e3, "a round has settled at this imbalance for each slot";
    length_patience: usize = 40, 0..=1_000_000, "so many rounds may leave the temperature as it is";
    length_sweeps: usize = 100, 0..=1_000_000, "the sweeps in a round of scaling";
    length_margin: f64 = 12.0, 1.0..=100.0, "triangles are on the shortlist up to this reduced cost, in temperatures";
    length_box: f64 = 0.5, 1e-6..=1e6, "how far HiGHS may move a price at first, in triangles";
    length_box_growth: f64 = 4.0, 1.5..=1e3, "the factor on that, once it is all that holds the bound down";
    length_crowded: f64 = 1.7, 0.0..=1e9, "probing comes in if scaling leaves so many cheap triangles for each slot";
    length_probing_work: f64 = 20.0, 0.0..=1e6, "the most work for that";
    length_cuts: usize = 16, 0..=16, "the most cuts from the star of one point";
    length_cut_heat: f64 = 0.04, 0.0..=1e3, "scaling looks for cuts from this temperature down";
    length_cut_value: f64 = 0.02, 0.0..=1.0, "among the triangles of at least this weight";
    length_cut_part: f64 = 0.7, 0.0..=1.0, "and takes those that are met to less than this part";
    length_rings: usize = 2, 0..=1_000, "a block grows by so many further steps over cheap triangles";
    length_cheap: f64 = 0.3, 0.0..=1e6, "the reduced cost of those, in triangles";
    length_reach_growth: f64 = 3.0, 1.5..=1e3, "the most that the limit on reduced costs grows by, from one branching to the next";
    length_spare_reach: f64 = 1.1, 1.01..=1e3, "that limit, over the block's last optimum";
    length_first_reach: f64 = 1.0, 0.0..=1e6, "the first limit on reduced costs in branching, in triangles";

    proof_work: f64 = 4.0, 0.0..=1e9, "unasked, the work for CaDiCaL's second run, with a trace";
    proof_work_factor: f64 = 3.0, 0.0..=1e3, "and so many times the work of its first";
}

impl Parameters {
    pub fn new(settings: &Settings) -> Result<Parameters, BadSetting> {
        let mut parameters = Parameters::DEFAULT;
        settings.iter().try_for_each(|(name, value)| parameters.set(name, value))?;
        Ok(parameters)
    }

    /// A sweep may have been stored with a parameter that has gone since.
    pub fn of_stored(settings: &Settings) -> Parameters {
        let mut parameters = Parameters::DEFAULT;
        settings.iter().for_each(|(name, value)| drop(parameters.set(name, value)));
        parameters
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_default_in_the_table_is_a_setting_that_it_allows() {
        for line in table().lines() {
            let [name, value, ..] = line.split_whitespace().collect::<Vec<_>>()[..]
            else {
                panic!("{line}")
            };
            let set = Parameters::new(&[(name.into(), value.into())].into()).unwrap();
            assert_eq!(format!("{set:?}"), format!("{:?}", Parameters::DEFAULT));
        }
    }
}
