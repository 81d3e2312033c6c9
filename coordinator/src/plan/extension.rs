//! What a plan adds to the stored sweep of its name, or how it conflicts with it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::time::Duration;

use serde::Serialize;

use super::ranges::{merge, without};
use super::solvers::describe;
use super::{File, Plan, PlanError, file_stem};
use crate::ids::SweepId;
use crate::records::Series;

const DIFFERENCES_SHOWN: usize = 12;

#[derive(sqlx::FromRow)]
pub(crate) struct Stored {
    pub id: SweepId,
    pub goal: String,
    pub first_time_limit: f64,
    pub time_limit: f64,
    #[sqlx(skip)]
    pub series: Vec<Series>,
}

pub(crate) type Additions<'a> = Vec<NewSeries<'a>>;

#[derive(Debug, Default, PartialEq, Serialize)]
pub(crate) struct NewSeries<'a> {
    pub solver: &'a str,
    /// For a file, the store knows.
    pub points: Option<i32>,
    pub generator: Option<&'a str>,
    pub first_seed: Option<i64>,
    pub file: Option<&'a str>,
    pub digest: Option<&'a str>,
    pub notices: &'a [String],
    pub count: i64,
}

impl Plan {
    /// A client names a file by its path once another has the same stem. If `stored` has
    /// it under that stem, it gets the name back.
    pub(crate) fn keep_names(&mut self, stored: &Stored) -> Result<(), PlanError> {
        let known = stored.series.iter();
        let known: BTreeMap<&str, &String> = known
            .filter_map(|series| Some((series.file.as_deref()?, series.digest.as_ref()?)))
            .collect();
        let mut new: Vec<String> = self.files.keys().cloned().collect();
        new.retain(|name| !known.contains_key(name.as_str()));
        for path in new {
            let stem = file_stem(&path);
            if known.get(stem) == Some(&&self.files[&path].digest)
                && !self.files.contains_key(stem)
                && let Some(file) = self.files.remove(&path)
            {
                self.files.insert(stem.into(), file);
            }
        }
        self.check_file_names()
    }

    /// The notices that a stored series lacks. An older client sends none, so an empty
    /// list takes none away.
    pub(crate) fn new_notices(&self, series: &Series) -> Option<&[String]> {
        let notices = &self.files.get(series.file.as_ref()?)?.notices;
        (!notices.is_empty() && *notices != series.notices).then_some(notices)
    }

    /// The series that `stored` lacks. A plan that does more than add is refused.
    pub(crate) fn extend<'a>(
        &'a self,
        stored: &Stored,
    ) -> Result<Additions<'a>, PlanError> {
        let differences = self.differences(stored);
        if !differences.is_empty() {
            let mut lines: Vec<_> =
                differences.iter().take(DIFFERENCES_SHOWN).cloned().collect();
            if differences.len() > lines.len() {
                lines.push(format!("and {} more", differences.len() - lines.len()));
            }
            return Err(PlanError::Differs { name: self.name.clone(), lines });
        }
        let mut seeds = BTreeMap::<_, Vec<Range<i64>>>::new();
        let mut files = BTreeSet::new();
        for series in &stored.series {
            match (&series.generator, &series.file) {
                (Some(generator), _) => {
                    seeds
                        .entry((&series.solver, generator, series.points))
                        .or_default()
                        .push(seeds_of(series));
                }
                (_, file) => drop(files.insert((&series.solver, file.as_ref()))),
            }
        }
        seeds.values_mut().for_each(merge);
        let mut additions = Vec::new();
        for (solver, _) in &self.solvers {
            for ((generator, points), wanted) in &self.seeds {
                let known = seeds
                    .get(&(solver, generator, *points))
                    .map_or(&[][..], Vec::as_slice);
                additions.extend(
                    wanted.iter().flat_map(|range| without(range, known)).map(|range| {
                        NewSeries {
                            solver,
                            points: Some(*points),
                            generator: Some(generator),
                            first_seed: Some(range.start),
                            count: range.end - range.start,
                            ..NewSeries::default()
                        }
                    }),
                );
            }
            for (file, File { digest, notices }) in self
                .files
                .iter()
                .filter(|&(file, _)| !files.contains(&(solver, Some(file))))
            {
                additions.push(NewSeries {
                    solver,
                    file: Some(file),
                    digest: Some(digest),
                    notices,
                    count: 1,
                    ..NewSeries::default()
                });
            }
        }
        Ok(additions)
    }

    fn differences(&self, stored: &Stored) -> Vec<String> {
        let mut lines = Vec::new();
        if self.goal != stored.goal {
            lines.push(format!("goal: was {}, now {}", stored.goal, self.goal));
        }
        if ![stored.first_time_limit, stored.time_limit].contains(&self.time_limit) {
            let [old, new] =
                [stored.time_limit, self.time_limit].map(Duration::from_secs_f64);
            lines.push(format!(
                "time_limit: was {old:?}, now {new:?} \
                 (`melt sweep retry --time-limit` raises it)"
            ));
        }
        let stems: BTreeSet<&str> =
            self.files.keys().map(|name| file_stem(name)).collect();
        for series in &stored.series {
            let solver = &series.solver;
            let was = describe(&series.strategy);
            match self
                .solvers
                .iter()
                .find(|(name, _)| name == solver)
                .map(|(_, strategy)| describe(strategy))
            {
                None => lines.push(format!("solver {solver:?}: removed")),
                Some(now) if now != was => {
                    lines.push(format!("solver {solver:?}: was {was}, now {now}"))
                }
                Some(_) => {}
            }
            if let Some(generator) = &series.generator {
                let wanted = self
                    .seeds
                    .get(&(generator.clone(), series.points))
                    .map_or(&[][..], Vec::as_slice);
                lines.extend(without(&seeds_of(series), wanted).iter().map(
                    |Range { start, end }| {
                        format!(
                            "{generator}, size {}: seeds {start} to {} removed",
                            series.points,
                            end - 1
                        )
                    },
                ));
            } else if let Some(file) = &series.file {
                match self.files.get(file).map(|planned| &planned.digest) {
                    None if stems.contains(file.as_str()) => {
                        lines.push(format!("file {file:?}: removed, or other points"))
                    }
                    None => lines.push(format!("file {file:?}: removed")),
                    digest if digest != series.digest.as_ref() => {
                        lines.push(format!("file {file:?}: other points"))
                    }
                    Some(_) => {}
                }
            }
        }
        let mut seen = BTreeSet::new();
        lines.retain(|line| seen.insert(line.clone()));
        lines
    }
}

fn seeds_of(series: &Series) -> Range<i64> {
    let first = series.first_seed.unwrap_or_default();
    first..first + i64::from(series.count)
}
