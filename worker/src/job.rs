//! The messages between a worker and its child. Each goes as its length in 8 bytes, then
//! its protobuf encoding.

use std::ffi::OsStr;
use std::io::{self, ErrorKind, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::time::Duration;

use melt_proto::v1;
use prost::Message;

/// From the worker. All but a job are about the job under way, and may come too late.
#[derive(Message)]
pub(crate) struct Request {
    #[prost(message, optional, boxed, tag = "1")]
    pub job: Option<Box<Job>>,
    /// How many cores it has from now on.
    #[prost(uint32, optional, tag = "2")]
    pub cores: Option<u32>,
    /// For a part.
    #[prost(message, optional, tag = "3")]
    pub news: Option<v1::News>,
    /// A part is to reply with what it has found so far.
    #[prost(bool, tag = "4")]
    pub checkpoint: bool,
    /// A test is to end with what it has.
    #[prost(bool, tag = "5")]
    pub stop: bool,
}

/// One instance of a task.
#[derive(Message)]
pub(crate) struct Job {
    #[prost(message, required, tag = "1")]
    pub instance: v1::Instance,
    #[prost(double, tag = "2")]
    pub time_limit_seconds: f64,
    /// Left out if the child's last job had the same instance.
    #[prost(bytes = "vec", tag = "3")]
    pub uploaded: Vec<u8>,
    /// For a test.
    #[prost(message, required, tag = "4")]
    pub input: v1::TestInput,
    #[prost(oneof = "v1::task::Job", tags = "5, 6, 7, 8, 20")]
    pub kind: Option<v1::task::Job>,
    /// For the verifier.
    #[prost(message, required, tag = "9")]
    pub stored: v1::StoredResult,
    /// The work for the first tests of a shard's instance.
    #[prost(double, tag = "10")]
    pub shard_budget: f64,
    /// How many instances follow it in its task.
    #[prost(uint32, tag = "11")]
    pub followers: u32,
    /// The bytes that the solver may plan with, or that a command may take.
    #[prost(uint64, tag = "12")]
    pub memory: u64,
    /// A command's words, and the folder to run it in. They come from the worker's user.
    #[prost(string, repeated, tag = "13")]
    pub command: Vec<String>,
    #[prost(bytes = "vec", tag = "14")]
    pub folder: Vec<u8>,
    /// The first news, if the test is a part, and the seed of its own choices.
    #[prost(message, optional, tag = "15")]
    pub news: Option<v1::News>,
    #[prost(uint64, tag = "16")]
    pub part_seed: u64,
}

impl Job {
    pub(crate) fn time_limit(&self) -> Duration {
        Duration::try_from_secs_f64(self.time_limit_seconds).unwrap_or_default()
    }

    pub(crate) fn folder(&self) -> &Path {
        OsStr::from_bytes(&self.folder).as_ref()
    }

    /// For the upper bound beside a command's answer, which a short limit must not weaken.
    pub(crate) fn time_for_bounds(&self) -> Duration {
        const LEAST: Duration = Duration::from_secs(60);
        match self.command.is_empty() {
            true => Duration::ZERO,
            false => self.time_limit().max(LEAST),
        }
    }

    /// When a silent child counts as hung. Making the points and a first triangulation
    /// ignores the time limit.
    pub(crate) fn hang_limit(&self) -> Duration {
        const SETUP: Duration = Duration::from_secs(4);
        const SETUP_PER_POINT: Duration = Duration::from_micros(200);
        let points = self.instance.points;
        overrun_limit(self.time_limit() + self.time_for_bounds(), points)
            + SETUP
            + SETUP_PER_POINT * points
    }
}

/// When to stop waiting for a test. Winding up takes a while, the longer the more points.
pub(crate) fn overrun_limit(time_limit: Duration, points: u32) -> Duration {
    const TOLERANCE: f64 = 1.05;
    const WIND_UP: Duration = Duration::from_secs(1);
    const WIND_UP_PER_POINT: Duration = Duration::from_micros(20);
    time_limit.mul_f64(TOLERANCE) + WIND_UP + WIND_UP_PER_POINT * points
}

#[derive(Message)]
pub(crate) struct Reply {
    #[prost(message, required, tag = "1")]
    pub answer: v1::Answer,
    #[prost(message, optional, tag = "2")]
    pub failure: Option<v1::Failure>,
    /// An engine is still running, so the child must be killed.
    #[prost(bool, tag = "3")]
    pub stuck: bool,
    /// For the first of the job's followers.
    #[prost(message, repeated, tag = "4")]
    pub later_answers: Vec<v1::Answer>,
    /// The job goes on, and another reply follows.
    #[prost(bool, tag = "5")]
    pub is_checkpoint: bool,
}

impl From<v1::Answer> for Reply {
    fn from(answer: v1::Answer) -> Reply {
        Reply { answer, ..Reply::default() }
    }
}

pub(crate) fn frame(message: &impl Message) -> Vec<u8> {
    let length = message.encoded_len();
    let mut bytes = Vec::with_capacity(8 + length);
    bytes.extend((length as u64).to_le_bytes());
    message.encode_raw(&mut bytes);
    bytes
}

/// `None` if the other side has closed.
pub(crate) fn receive<M: Message + Default>(
    socket: &mut impl Read,
) -> io::Result<Option<M>> {
    let mut length = [0; 8];
    match socket.read_exact(&mut length) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
        result => result?,
    }
    let mut bytes = vec![0; u64::from_le_bytes(length) as usize];
    socket.read_exact(&mut bytes)?;
    Ok(Some(M::decode(&bytes[..])?))
}

pub(crate) fn failure(cause: impl Into<String>) -> v1::Failure {
    v1::Failure { cause: cause.into(), ..v1::Failure::default() }
}

pub(crate) fn permanent_failure(cause: impl ToString) -> v1::Failure {
    v1::Failure { permanent: true, ..failure(cause.to_string()) }
}
