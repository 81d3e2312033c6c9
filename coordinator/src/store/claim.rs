//! Claiming: which sweep's turn it is, and leasing its tasks.

use std::sync::Arc;
use std::time::Duration;

use melt_proto::v1;
use melt_solver::driver::Portfolio;

use super::cutting::{self, Purpose};
use super::locked::Locked;
use super::{Database, json, series};
use crate::error::{Error, Result};
use crate::ids::{ResultId, SweepId, TaskId, Token};
use crate::plan::shard_size;
use crate::protocols::{self, QUESTIONS};
use crate::records::Series;

/// The worker seconds that a task counts for as soon as it starts.
const STARTING_USAGE: f64 = 0.1;
/// Tasks cut beyond the need of the moment, so that most claims cut none.
const SPARE_TASKS: usize = 8;
/// Searches asked for more tests beyond one a slot, since some have none to offer.
const SPARE_SEARCHES: usize = 4;
/// The time that [`LEASE`] takes grows with the square of this.
const MOST_LEASES_AT_ONCE: usize = 256;
/// Checking a proof may take longer than finding it did.
const VERIFY_TIME_FACTOR: f64 = 10.0;
const LEAST_VERIFY_SECONDS: f64 = 600.0;

/// With one sweep there is nothing to share, and the running tasks are not read.
const ACTIVE_SWEEPS: &str = "
    SELECT id, priority, goal = 'bounds' AS bounds_only, shard_size,
        state = 'running' AS may_solve, verifying AND $3 AS may_verify,
        state = 'running' AND open > 0 AS has_open,
        state = 'running' AND EXISTS (
            SELECT FROM series WHERE sweep_id = s.id AND planned < count
                AND (needs IS NULL OR needs = ANY($5))
            OFFSET 0) AS has_unplanned,
        verifying AND $3 AND EXISTS (
            SELECT FROM series WHERE sweep_id = s.id AND unverified_from < unverified_to
                AND (needs IS NULL OR $6 = ANY($5))
            OFFSET 0) AS has_unverified,
        usage + CASE WHEN count(*) OVER () = 1 THEN 0 ELSE (
            SELECT coalesce(
                sum(least(extract(epoch FROM now() - claimed_at)::float8, 15) + $2), 0)
            FROM tasks WHERE sweep_id = s.id AND worker IS NOT NULL) END AS usage
    FROM counted_sweeps s
    WHERE $1 IN ('', name) AND (state = 'running' AND unfinished > 0 OR verifying)
        AND ($4 OR NOT EXISTS (
            SELECT FROM solvers
            WHERE sweep_id = s.id AND strategy ?| '{seed, work_limit, memory, settings}'))
    ORDER BY id";

/// Tests go before shards, which keeps the open instances few and the queue short.
/// Verifying runs no command, and so needs no leave to.
const LEASE: &str = "
    WITH free AS MATERIALIZED (SELECT ARRAY(
        SELECT id FROM tasks
        WHERE sweep_id = $1 AND worker IS NULL AND not_before <= now()
            AND CASE WHEN verifies THEN $5 ELSE $4 END
            AND (SELECT needs IS NULL
                     OR CASE WHEN verifies THEN $7 ELSE needs END = ANY($6)
                 FROM series WHERE id = (result_id >> 32)::int)
        ORDER BY test IS NULL, id LIMIT cardinality($2) FOR UPDATE SKIP LOCKED) AS ids)
    UPDATE tasks t SET token = nextval('attempt_tokens'),
        worker = $2[array_position((SELECT ids FROM free), id)],
        counted_work = 0, counted_cpu_seconds = 0,
        claimed_at = now(), lease_until = now() + make_interval(secs => $3),
        spent = CASE WHEN test IS NULL THEN 0
                     ELSE (SELECT seconds FROM results WHERE id = t.result_id) END
    WHERE id = ANY((SELECT ids FROM free)::bigint[])
    RETURNING array_position((SELECT ids FROM free), id) - 1 AS slot,
        id, token, result_id, count, test::text, verifies, spent";

const NARROWEST_SEARCHES: &str = "
    SELECT result_id FROM tasks WHERE sweep_id = $1 AND test IS NOT NULL
    GROUP BY result_id
    HAVING (SELECT needs IS NULL OR needs = ANY($3) FROM series
            WHERE id = (result_id >> 32)::int)
    ORDER BY count(*), random() LIMIT $2";

#[derive(sqlx::FromRow)]
struct ActiveSweep {
    id: SweepId,
    priority: i32,
    bounds_only: bool,
    shard_size: Option<i32>,
    may_solve: bool,
    may_verify: bool,
    has_open: bool,
    has_unplanned: bool,
    has_unverified: bool,
    usage: f64,
}

#[derive(sqlx::FromRow)]
struct Leased {
    slot: i32,
    id: TaskId,
    token: Token,
    result_id: ResultId,
    count: i32,
    test: Option<String>,
    verifies: bool,
    spent: f64,
}

/// Requests with the same wish can take each other's tasks.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Wish<'a> {
    /// Empty for any.
    sweep: &'a str,
    can_verify: bool,
    counts_work: bool,
    abilities: Vec<&'a str>,
}

fn wish(request: &v1::ClaimRequest) -> Wish<'_> {
    let can_verify = request.worker.as_ref().is_some_and(protocols::can_verify);
    let counts_work = request.worker.as_ref().is_some_and(protocols::counts_work);
    let abilities = request.worker.as_ref().map(protocols::abilities).unwrap_or_default();
    Wish { sweep: &request.sweep, can_verify, counts_work, abilities }
}

/// Slots go to extra tests of hard instances only if no sweep has needed work for them.
#[derive(Clone, Copy, PartialEq)]
enum Work {
    Needed,
    Extra,
}

/// Leases tasks for a batch of requests, and returns those of each.
pub(crate) async fn claim(
    database: &Database,
    lease: Duration,
    requests: &[Arc<v1::ClaimRequest>],
) -> Result<Vec<Vec<v1::Task>>> {
    let tasks = vec![Vec::new(); requests.len()];
    let mut round = Round {
        database,
        lease,
        requests,
        abilities: Vec::new(),
        free: Vec::new(),
        tasks,
    };
    let mut wishes: Vec<Wish> = requests.iter().map(|request| wish(request)).collect();
    wishes.sort_unstable();
    wishes.dedup();
    for wish in wishes {
        match round.fill(wish).await {
            Ok(()) => {}
            Err(error) if round.tasks.iter().all(Vec::is_empty) => return Err(error),
            // What is leased must reach its worker.
            Err(error) => tracing::warn!("a claim ended early: {error}"),
        }
    }
    Ok(round.tasks)
}

struct Round<'a> {
    database: &'a Database,
    lease: Duration,
    requests: &'a [Arc<v1::ClaimRequest>],
    /// Those of the requests that are being served.
    abilities: Vec<&'a str>,
    /// For each slot that is still free, the position of its request.
    free: Vec<usize>,
    tasks: Vec<Vec<v1::Task>>,
}

impl<'a> Round<'a> {
    async fn fill(&mut self, wanted: Wish<'a>) -> Result<()> {
        self.free.clear();
        for (position, request) in self.requests.iter().enumerate() {
            if wish(request) == wanted {
                self.free.extend(std::iter::repeat_n(position, request.slots as usize));
            }
        }
        let query = sqlx::query_as(ACTIVE_SWEEPS).bind(wanted.sweep).bind(STARTING_USAGE);
        let sweeps: Vec<ActiveSweep> = query
            .bind(wanted.can_verify)
            .bind(wanted.counts_work)
            .bind(&wanted.abilities)
            .bind(QUESTIONS)
            .fetch_all(self.database)
            .await?;
        self.abilities = wanted.abilities;
        for work in [Work::Needed, Work::Extra] {
            let mut willing: Vec<&ActiveSweep> = sweeps.iter().collect();
            willing.retain(|sweep| work == Work::Needed || sweep.has_open);
            while !self.free.is_empty() && !willing.is_empty() {
                let claims: Vec<_> =
                    willing.iter().map(|sweep| (sweep.usage, sweep.priority)).collect();
                let shares = shares(&claims, self.free.len().min(MOST_LEASES_AT_ONCE));
                let mut filled = Vec::new();
                for (sweep, share) in willing.into_iter().zip(shares) {
                    if share == 0 || self.serve(sweep, share, work).await? == share {
                        filled.push(sweep);
                    }
                }
                willing = filled;
            }
        }
        Ok(())
    }

    /// Fills up to `slots` slots from one sweep, and says how many.
    async fn serve(
        &mut self,
        sweep: &ActiveSweep,
        slots: usize,
        work: Work,
    ) -> Result<usize> {
        if work == Work::Extra {
            let has_more = widen(self.database, sweep.id, &self.abilities, slots).await?;
            return if has_more { self.lease(sweep, slots).await } else { Ok(0) };
        }
        let mut leased = self.lease(sweep, slots).await?;
        for (purpose, has_uncut) in [
            (Purpose::Verify, sweep.has_unverified),
            (Purpose::Solve, sweep.has_unplanned),
        ] {
            if leased < slots && has_uncut {
                let wanted = 2 * (slots - leased) + SPARE_TASKS;
                let size = |points| {
                    sweep
                        .shard_size
                        .unwrap_or_else(|| shard_size(points, sweep.bounds_only))
                };
                cutting::cut(
                    self.database,
                    sweep.id,
                    purpose,
                    &self.abilities,
                    wanted,
                    size,
                )
                .await?;
                leased += self.lease(sweep, slots - leased).await?;
            }
        }
        Ok(leased)
    }

    async fn lease(&mut self, sweep: &ActiveSweep, slots: usize) -> Result<usize> {
        let mut workers: Vec<&str> = Vec::new();
        for &position in &self.free[..slots] {
            let worker = self.requests[position].worker.as_ref();
            workers.push(worker.map_or("", |worker| &worker.id));
        }
        let query = sqlx::query_as(LEASE).bind(sweep.id).bind(workers);
        let query = query.bind(self.lease.as_secs_f64());
        let query = query.bind(sweep.may_solve).bind(sweep.may_verify);
        let query = query.bind(&self.abilities).bind(QUESTIONS);
        let leased: Vec<Leased> = query.fetch_all(self.database).await?;
        if leased.is_empty() {
            return Ok(0);
        }
        let results: Vec<ResultId> = leased.iter().map(|task| task.result_id).collect();
        let series = series::of_results(self.database, &results).await?;
        let owners: Vec<usize> = self.free.drain(..leased.len()).collect();
        for task in leased {
            let series = series.get(&task.result_id.series());
            let series = series
                .ok_or_else(|| Error::Unavailable("the sweep was just deleted".into()))?;
            self.tasks[owners[task.slot as usize]].push(task.into_message(series)?);
        }
        Ok(owners.len())
    }
}

impl Leased {
    fn into_message(self, series: &Series) -> Result<v1::Task> {
        let test = self.test.as_deref().and_then(|test| serde_json::from_str(test).ok());
        let is_part = test.as_ref().is_some_and(Portfolio::divides);
        let job = match self.test {
            Some(test) => v1::task::Job::TestJson(test),
            None if self.verifies => v1::task::Job::Verify(v1::Verify {}),
            None if series.bounds_only => v1::task::Job::BoundsOnly(v1::BoundsOnly {}),
            None if series.settings.runs_command() => {
                v1::task::Job::Command(v1::Command {
                    digest: series.needs.clone().unwrap_or_default(),
                    seed: series.settings.strategy.seed,
                    memory_bytes: series.settings.strategy.memory,
                })
            }
            None => v1::task::Job::StrategyJson(json(&series.strategy())?),
        };
        let time_limit_seconds = match self.verifies {
            true => LEAST_VERIFY_SECONDS.max(VERIFY_TIME_FACTOR * series.time_limit),
            false => (series.time_limit - self.spent).max(0.0),
        };
        Ok(v1::Task {
            lease: Some(v1::Lease { task: self.id.0, token: self.token.0 }),
            instance: Some(series.instance(self.result_id)),
            count: self.count as u32,
            time_limit_seconds,
            job: Some(job),
            search: if is_part { self.result_id.0 } else { 0 },
        })
    }
}

/// Gives each slot in turn to the sweep with the least usage for its priority.
fn shares(usage_and_priority: &[(f64, i32)], slots: usize) -> Vec<usize> {
    let mut shares = vec![0; usage_and_priority.len()];
    for _ in 0..slots {
        let load = |i: usize| {
            let (usage, priority) = usage_and_priority[i];
            (usage + STARTING_USAGE * (shares[i] + 1) as f64) / f64::from(priority)
        };
        let Some(lightest) =
            (0..shares.len()).min_by(|&a, &b| load(a).total_cmp(&load(b)))
        else {
            break;
        };
        shares[lightest] += 1;
    }
    shares
}

/// Queues up to `slots` more tests of the instances that have the fewest. Says whether
/// there were any.
async fn widen(
    database: &Database,
    sweep: SweepId,
    abilities: &[&str],
    slots: usize,
) -> Result<bool> {
    let searches = (slots + SPARE_SEARCHES) as i64;
    let query =
        sqlx::query_scalar(NARROWEST_SEARCHES).bind(sweep).bind(searches).bind(abilities);
    let results: Vec<ResultId> = query.fetch_all(database).await?;
    let mut locked = Locked::begin(database, &[], &results).await?;
    // The workers of earlier protocols would each run the whole test.
    let take_parts = abilities.contains(&QUESTIONS);
    let mut left = slots;
    for (position, &result) in results.iter().enumerate() {
        let even_share = left.div_ceil(results.len() - position);
        left = left.saturating_sub(locked.set.widen(result, even_share, take_parts));
    }
    Ok(locked.commit().await?.offers_work())
}

#[cfg(test)]
mod tests {
    use super::shares;

    #[test]
    fn slots_go_by_priority_and_make_up_for_past_usage() {
        assert_eq!(shares(&[(0.0, 10), (0.0, 30)], 100), [25, 75]);
        assert_eq!(shares(&[(2.0, 10), (0.0, 10)], 100), [40, 60]);
        assert_eq!(shares(&[(9.0, 100), (1.0, 10)], 1), [1, 0]);
    }
}
