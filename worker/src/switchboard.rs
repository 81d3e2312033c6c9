//! A child's end of its socket. A thread reads the worker's requests while a job runs.

use std::io::{self, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::sync::mpsc::{self, Receiver, Sender};
use std::time::Instant;

use melt_data::Outcome;
use melt_solver::SolveError;
use melt_solver::driver::Cores;

use crate::job::{Job, Reply, Request, frame, receive};

pub(crate) enum Event {
    /// `None` if the worker has closed the socket.
    Request(io::Result<Option<Request>>),
    /// A test's thread has come to its end, or panicked.
    Ended(Box<std::thread::Result<Result<Outcome, SolveError>>>),
}

pub(crate) struct Switchboard {
    socket: UnixStream,
    events: Receiver<Event>,
    pub sender: Sender<Event>,
    /// Those of the job under way.
    pub cores: Cores,
}

impl Switchboard {
    pub(crate) fn new(socket: UnixStream) -> io::Result<Switchboard> {
        let (sender, events) = mpsc::channel();
        let cores = Cores::new(1);
        let (mut requests, its_sender, its_cores) =
            (BufReader::new(socket.try_clone()?), sender.clone(), cores.clone());
        std::thread::Builder::new().name("requests".into()).spawn(move || {
            loop {
                let request = receive::<Request>(&mut requests);
                let Ok(Some(Request { job, cores, .. })) = &request else {
                    return drop(its_sender.send(Event::Request(request)));
                };
                if let Some(cores) = cores.or(job.as_ref().map(|_| 1)) {
                    its_cores.set(cores as usize);
                }
                drop(its_sender.send(Event::Request(request)));
            }
        })?;
        Ok(Switchboard { socket, events, sender, cores })
    }

    /// Passes over what has come too late for the last one.
    pub(crate) fn next_job(&self) -> io::Result<Option<Job>> {
        for event in &self.events {
            if let Event::Request(request) = event {
                let Some(request) = request? else { break };
                if let Some(job) = request.job {
                    return Ok(Some(*job));
                }
            }
        }
        Ok(None)
    }

    pub(crate) fn next_event(&self, deadline: Instant) -> Option<Event> {
        self.events.recv_timeout(deadline.checked_duration_since(Instant::now())?).ok()
    }

    pub(crate) fn reply(&self, reply: &Reply) -> io::Result<()> {
        (&self.socket).write_all(&frame(reply))
    }
}
