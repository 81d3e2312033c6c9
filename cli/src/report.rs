//! `melt sweep report`: a sweep's plots and tables, as files.

use std::path::Path;

use anyhow::Context;
use futures::{Stream, TryStreamExt};
use melt_proto::v1::{Row, Sweep};
use melt_report::Results;

use crate::BadInput;

/// Writes the report into the folder `out`, and prints the path of its page.
pub(crate) async fn write(
    sweep: &Sweep,
    mut rows: impl Stream<Item = anyhow::Result<Row>> + Unpin,
    out: &Path,
) -> anyhow::Result<()> {
    std::fs::create_dir_all(out)
        .map_err(|error| BadInput(format!("cannot make the folder {}: {error}", out.display())))?;
    let mut results = Results::new(&sweep.name, sweep.time_limit_seconds);
    while let Some(row) = rows.try_next().await? {
        results.add(melt_coordinator::report_row(row));
    }
    for (name, text) in results.report()?.files() {
        let path = out.join(name);
        std::fs::write(&path, text).with_context(|| format!("cannot write {}", path.display()))?;
    }
    crate::output::print(|stdout| writeln!(stdout, "{}", out.join("index.html").display()))
}
