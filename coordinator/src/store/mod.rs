//! All SQL that changes anything, and the reads that the gRPC services need.

pub(crate) mod additions;
pub(crate) mod backup;
mod binary_result;
pub(crate) mod claim;
mod cutting;
mod database;
pub(crate) mod details;
mod ended_tests;
pub(crate) mod export;
mod groups;
pub(crate) mod locked;
pub(crate) mod point_sets;
pub(crate) mod queue;
mod series;
pub(crate) mod solutions;
pub(crate) mod submit;
pub(crate) mod sweeps;
pub(crate) mod verification;
pub(crate) mod workers;
mod write;

use std::time::Duration;

use futures::{FutureExt, TryFutureExt};
use sqlx::migrate::{MigrateError, Migrator};

pub(crate) use self::database::Database;
use crate::error::{Error, Result};

const PING_LIMIT: Duration = Duration::from_secs(3);

static MIGRATIONS: Migrator = sqlx::migrate!();

pub(crate) async fn migrate(database: &Database) -> Result<()> {
    let cause = |error| match error {
        MigrateError::Execute(error) | MigrateError::ExecuteMigration(error, _) => error,
        error => error.into(),
    };
    let mut session = database.acquire().await?.unhurried();
    session
        .watch(|link| MIGRATIONS.run_direct(None, link, false).map_err(cause).boxed())
        .await?;
    Ok(())
}

/// Whether the database answers now, on the connections that serve the workers.
pub(crate) async fn ping(database: &Database) -> Result<()> {
    let database = database.with_fixed_plans();
    let answer = sqlx::query("SELECT 1").execute(&database);
    match tokio::time::timeout(PING_LIMIT, answer).await {
        Ok(answer) => Ok(answer.map(drop)?),
        Err(_) => Err(Error::Unavailable(format!("no answer within {PING_LIMIT:?}"))),
    }
}

/// Rows travel as one JSON text, whatever their number.
fn json(rows: &impl serde::Serialize) -> Result<String> {
    serde_json::to_string(rows).map_err(Error::broken)
}
