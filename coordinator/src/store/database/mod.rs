//! Connections to PostgreSQL on which no wait is endless.
//!
//! sqlx's own pool will not do: it talks to a connection that comes back to it, without
//! a deadline, so each silent one takes a place for good. Here a connection comes back
//! only from a statement that succeeded, and is closed otherwise.

mod executor;
mod watchdog;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use futures::future::BoxFuture;
use sqlx::postgres::PgConnectOptions;
use sqlx::{ConnectOptions, Connection, PgConnection};
use tokio::sync::{OwnedSemaphorePermit, Semaphore};
use tokio::time::timeout;

use self::watchdog::{Backend, no_answer};

const OLDEST_POSTGRESQL: u32 = 12;
const CONNECTIONS_PER_POOL: usize = 6;
/// For a place in the pool, and for a new connection.
const ACQUIRE_LIMIT: Duration = Duration::from_secs(10);
/// A connection that has been idle for longer must first show that it is alive.
const TRUSTED_IDLE_TIME: Duration = Duration::from_millis(250);
const PING_LIMIT: Duration = Duration::from_secs(2);
/// For a statement on which the server is at work all the while.
const STATEMENT_LIMIT: Duration = Duration::from_secs(600);

/// The timeouts free the locks of a coordinator that froze or was cut off.
const SETTINGS: &str = "
    SET jit = off; SET extra_float_digits = 2;
    SET idle_in_transaction_session_timeout = '20s';
    SET tcp_user_timeout = '20s'; SET tcp_keepalives_idle = '20s'";

/// The queue and the results grow a thousandfold within seconds, so a plan that went by
/// their size would soon be a bad one. Planning each time costs more than running.
const FIXED_PLANS: &str = "
    SET plan_cache_mode = force_generic_plan; SET enable_seqscan = off;
    SET enable_bitmapscan = off; SET lock_timeout = '30s'";
const FRESH_PLANS: &str = "SET plan_cache_mode = force_custom_plan";

/// Runs each statement on a pooled connection. Clones share their connections.
#[derive(Clone)]
pub(crate) struct Database {
    server: Arc<Server>,
    has_fixed_plans: bool,
}

struct Server {
    options: PgConnectOptions,
    /// Two pools, so that no report or export holds up the workers.
    fixed_plans: Pool,
    fresh_plans: Pool,
    last_outage: Mutex<Instant>,
}

struct Pool {
    idle: Mutex<Vec<(Link, Instant)>>,
    places: Arc<Semaphore>,
}

struct Link {
    connection: PgConnection,
    backend: Backend,
}

/// One connection, out of the pool. Dropping it rolls back an open transaction.
pub(crate) struct Session {
    /// `None` only while it is dropped.
    link: Option<Link>,
    database: Database,
    /// A statement is under way, or was cut short, or has failed.
    is_in_doubt: bool,
    is_in_transaction: bool,
    limit: Duration,
    _place: OwnedSemaphorePermit,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Database {
    /// Connects on first use.
    pub(crate) fn new(options: PgConnectOptions) -> Database {
        // PgBouncer refuses `extra_float_digits` in the handshake, so SETTINGS has it.
        let options = options.extra_float_digits(None);
        let options = options.application_name("melt").disable_statement_logging();
        let pool = || Pool {
            idle: Mutex::default(),
            places: Arc::new(Semaphore::new(CONNECTIONS_PER_POOL)),
        };
        let server = Server {
            options,
            fixed_plans: pool(),
            fresh_plans: pool(),
            last_outage: Mutex::new(Instant::now()),
        };
        Database { server: Arc::new(server), has_fixed_plans: false }
    }

    /// For frequent statements that only look rows up by index. Each is planned once.
    pub(crate) fn with_fixed_plans(&self) -> Database {
        Database { server: self.server.clone(), has_fixed_plans: true }
    }

    /// The time since a connection last broke, went silent or could not be made.
    pub(crate) fn time_without_outage(&self) -> Duration {
        lock(&self.server.last_outage).elapsed()
    }

    /// Says goodbye on the idle connections.
    pub(crate) async fn close(&self) {
        for link in self.server.take_idle() {
            drop(timeout(PING_LIMIT, link.connection.close()).await);
        }
    }

    pub(super) async fn begin(&self) -> sqlx::Result<Session> {
        let mut session = self.acquire().await?;
        session.is_in_transaction = true;
        sqlx::raw_sql("BEGIN").execute(&mut session).await?;
        Ok(session)
    }

    pub(super) async fn acquire(&self) -> sqlx::Result<Session> {
        let place = timeout(ACQUIRE_LIMIT, self.pool().places.clone().acquire_owned());
        let place = place.await.map_err(|_| sqlx::Error::PoolTimedOut)?;
        let place = place.map_err(|_| sqlx::Error::PoolClosed)?;
        let link = match self.reuse().await {
            Some(link) => link,
            None => timeout(ACQUIRE_LIMIT, self.connect())
                .await
                .unwrap_or_else(|_| Err(no_answer()))
                .inspect_err(|_| self.server.note_outage())?,
        };
        Ok(Session {
            link: Some(link),
            database: self.clone(),
            is_in_doubt: false,
            is_in_transaction: false,
            limit: STATEMENT_LIMIT,
            _place: place,
        })
    }

    fn pool(&self) -> &Pool {
        if self.has_fixed_plans {
            &self.server.fixed_plans
        } else {
            &self.server.fresh_plans
        }
    }

    async fn reuse(&self) -> Option<Link> {
        let (mut link, idle_since) = lock(&self.pool().idle).pop()?;
        if idle_since.elapsed() < TRUSTED_IDLE_TIME {
            return Some(link);
        }
        if let Ok(Ok(())) = timeout(PING_LIMIT, link.connection.ping()).await {
            return Some(link);
        }
        // The others have been idle for longer still.
        lock(&self.pool().idle).clear();
        None
    }

    async fn connect(&self) -> sqlx::Result<Link> {
        let mut connection = self.server.options.connect().await?;
        if let Some(major) = connection.server_version_num().map(|number| number / 10_000)
            && major < OLDEST_POSTGRESQL
        {
            let cause = format!(
                "it is PostgreSQL {major}, and melt needs {OLDEST_POSTGRESQL} or newer"
            );
            return Err(sqlx::Error::Configuration(cause.into()));
        }
        let plans = if self.has_fixed_plans { FIXED_PLANS } else { FRESH_PLANS };
        let backend = Backend::of(&mut connection).await?;
        for settings in [SETTINGS, plans] {
            sqlx::raw_sql(settings).execute(&mut connection).await?;
        }
        Ok(Link { connection, backend })
    }
}

impl Server {
    fn take_idle(&self) -> Vec<Link> {
        let idle = [&self.fixed_plans, &self.fresh_plans]
            .map(|pool| std::mem::take(&mut *lock(&pool.idle)));
        idle.into_iter().flatten().map(|(link, _)| link).collect()
    }

    /// What broke one connection has probably broken all.
    fn note_outage(&self) {
        *lock(&self.last_outage) = Instant::now();
        drop(self.take_idle());
    }
}

impl Session {
    /// Lets statements take as long as the server is at work on them.
    pub(super) fn unhurried(mut self) -> Session {
        self.limit = Duration::MAX;
        self
    }

    pub(super) async fn commit(mut self) -> sqlx::Result<()> {
        sqlx::raw_sql("COMMIT").execute(&mut self).await?;
        self.is_in_transaction = false;
        Ok(())
    }

    /// Does `work` on the connection, unless that goes silent or the time is over.
    pub(super) fn watch<'s, T: Send + 's>(
        &'s mut self,
        work: impl FnOnce(&'s mut PgConnection) -> BoxFuture<'s, sqlx::Result<T>>,
    ) -> BoxFuture<'s, sqlx::Result<T>> {
        let Session { link, database, is_in_doubt, limit, .. } = self;
        let Link { connection, backend } = link.as_mut().expect("it is not dropped");
        let was_in_doubt = std::mem::replace(is_in_doubt, true);
        let work = work(connection);
        Box::pin(async move {
            let server = &database.server;
            let outcome = tokio::select! {
                biased;
                outcome = work => outcome,
                error = backend.give_up(&server.options, *limit) => Err(error),
            };
            match &outcome {
                Ok(_) => *is_in_doubt = was_in_doubt,
                Err(sqlx::Error::Io(_)) => server.note_outage(),
                Err(_) => {}
            }
            outcome
        })
    }
}

impl Drop for Session {
    fn drop(&mut self) {
        let is_clean = !self.is_in_doubt && !self.is_in_transaction;
        if let Some(link) = self.link.take().filter(|_| is_clean) {
            lock(&self.database.pool().idle).push((link, Instant::now()));
        }
    }
}
