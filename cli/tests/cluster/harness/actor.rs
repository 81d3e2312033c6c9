//! A worker played by the test, to say what no sound worker would.

use melt_geometry::PointSet;
use melt_proto::v1::report::Next;
use melt_proto::{PROTOCOL, WorkClient, v1};
use melt_solver::driver::preprocess;
use melt_solver::{Control, Solution, Strategy};

use super::{Cluster, WORKER_TOKEN, block_on, optimum, points, wait_for};

pub struct Actor {
    pub client: WorkClient,
    pub identity: v1::Worker,
}

impl Actor {
    pub fn new(cluster: &Cluster) -> Actor {
        let identity = v1::Worker {
            id: "actor".into(),
            host: "stage".into(),
            protocol: PROTOCOL,
            slots: 1,
            ..Default::default()
        };
        Actor { client: cluster.connect(WORKER_TOKEN).work(), identity }
    }

    pub fn claim_many(&mut self, slots: u32) -> Vec<v1::Task> {
        let worker = Some(self.identity.clone());
        let request = v1::ClaimRequest { worker, slots, ..Default::default() };
        block_on(self.client.claim(request)).unwrap().into_inner().tasks
    }

    pub fn claim(&mut self) -> v1::Task {
        wait_for("a task", || self.claim_many(1).pop())
    }

    pub fn deliver(
        &mut self,
        task: &v1::Task,
        answers: Vec<v1::Answer>,
        next: Option<Next>,
    ) -> v1::Receipt {
        let report = v1::Report {
            worker: Some(self.identity.clone()),
            lease: task.lease,
            instance: task.instance.clone(),
            answers,
            next,
            ..v1::Report::default()
        };
        block_on(self.client.deliver(report)).unwrap().into_inner()
    }

    /// Claims a task, and delivers answers that must be taken.
    #[track_caller]
    pub fn answer_next(&mut self, answers: Vec<v1::Answer>) -> v1::Task {
        let task = self.claim();
        assert_eq!(self.deliver(&task, answers, None), v1::Receipt::default());
        task
    }

    pub fn revoked(&mut self, tasks: &[v1::Task]) -> usize {
        let leases = tasks.iter().filter_map(|task| task.lease).collect();
        let worker = Some(self.identity.clone());
        let request = v1::HeartbeatRequest { worker, leases, leaving: false };
        block_on(self.client.heartbeat(request)).unwrap().into_inner().revoked.len()
    }
}

/// As a worker of the first protocol sends it: with whole triangles and plain JSON.
pub fn answer(solution: &Solution) -> v1::Answer {
    v1::Answer {
        lower: Some((&solution.lower).into()),
        witness: Some(solution.triangles[..].into()),
        upper: Some((&solution.upper).into()),
        certificate_json: serde_json::to_string(&solution.certificate).unwrap(),
        hull: Some((&solution.heuristic.hull).into()),
        non_separated: solution.heuristic.non_separated.as_ref().map(Into::into),
        ..Default::default()
    }
}

/// A uniform set whose optimum preprocessing does not reach.
pub struct OpenInstance {
    pub seed: u64,
    pub points: PointSet,
    /// What preprocessing finds.
    pub rough: Solution,
    pub best: Solution,
}

impl OpenInstance {
    pub const SIZE: u32 = 100;

    pub fn find() -> OpenInstance {
        let attempt = |seed| {
            let points = || points(Self::SIZE as usize, seed);
            let rough = preprocess(&points(), &Strategy::default(), &Control::default());
            let best = (!rough.is_optimal()).then(|| optimum(points()))?;
            let falls_short = rough.lower.squared < best.lower.squared;
            falls_short.then(|| OpenInstance { seed, points: points(), rough, best })
        };
        (1..100_000).find_map(attempt).expect("some instance needs tests")
    }

    /// Submits it alone, as the sweep "s".
    pub fn submit(cluster: &Cluster) -> OpenInstance {
        let found = OpenInstance::find();
        let seed = format!("seed = {}", found.seed);
        cluster.submit(&super::uniform("s", "", &[Self::SIZE], 1, &seed));
        found
    }
}
