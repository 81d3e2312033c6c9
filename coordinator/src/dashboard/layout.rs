//! The frame of every page, and the pieces that several share.

use axum::response::{Html, IntoResponse, Response};
use maud::{DOCTYPE, Markup, PreEscaped, html};
use melt_data::Bound;

use super::queries::Sweep;
use crate::ids::SweepId;

const STYLE: &str = "
body { max-width: 72rem; margin-top: 1rem }
nav { display: flex; flex-wrap: wrap; gap: .25rem 1.25rem; padding-bottom: .5rem;
      margin-bottom: 1.25rem; border-bottom: 1px solid #ccc }
nav .brand { font-weight: bold; color: #1c1c1c }
nav .note { margin-left: auto }
dl { display: grid; grid-template-columns: max-content auto; gap: .15rem 1.25rem }
dt { color: #555 }
dd { margin: 0 }
form { display: flex; flex-wrap: wrap; gap: .5rem 1rem; margin: 1rem 0 }
.wide { width: 100% }
.bar { display: flex; height: .9rem; min-width: 9rem; margin: .2rem 0;
       background: #e2e2e2; border-radius: 3px; overflow: hidden }
.bar span { min-width: 2px; background: currentColor }
.optimal, .done, .feasible, .finished { color: #00795a }
.open, .running { color: #0072b2 }
.bounded, .timeout, .paused { color: #b07800 }
.failed, .infeasible { color: #c24400 }
.cause { overflow-wrap: anywhere }
";

pub(super) struct Page {
    title: String,
    sweep: Option<(SweepId, String)>,
    reload_seconds: Option<u32>,
    body: Markup,
}

impl Page {
    pub fn new(title: &str, body: Markup) -> Page {
        Page { title: title.to_owned(), sweep: None, reload_seconds: None, body }
    }

    /// Adds links to the pages of a sweep.
    pub fn within(self, sweep: &Sweep) -> Page {
        Page { sweep: Some((sweep.id, sweep.name.clone())), ..self }
    }

    pub fn live(self, live: bool) -> Page {
        self.reloading(live.then_some(3))
    }

    pub fn reloading(self, reload_seconds: Option<u32>) -> Page {
        Page { reload_seconds, ..self }
    }
}

impl IntoResponse for Page {
    fn into_response(self) -> Response {
        let page = html! {
            (DOCTYPE)
            html lang="en" {
                head {
                    meta charset="utf-8";
                    meta name="viewport" content="width=device-width, initial-scale=1";
                    @if let Some(seconds) = self.reload_seconds {
                        meta http-equiv="refresh" content=(seconds);
                    }
                    title { (self.title) " · melt" }
                    style { (PreEscaped(melt_report::STYLE)) (PreEscaped(STYLE)) }
                }
                body {
                    nav {
                        a.brand href="/" { "melt" }
                        @if let Some((SweepId(id), name)) = &self.sweep {
                            a href={ "/sweeps/" (id) } { (name) }
                            a href={ "/sweeps/" (id) "/instances" } { "Instances" }
                            a href={ "/sweeps/" (id) "/plots" } { "Plots" }
                        }
                        @if let Some(seconds) = self.reload_seconds {
                            span.note { "Reloads every " (seconds) " s" }
                        }
                    }
                    main { h1 { (self.title) } (self.body) }
                }
            }
        };
        Html(page.into_string()).into_response()
    }
}

/// A table whose `columns` are separated by commas. A leading # marks numbers.
pub(super) fn table(
    columns: &str,
    rows: impl IntoIterator<Item = Vec<Markup>>,
) -> Markup {
    let columns: Vec<_> = columns
        .split(", ")
        .map(|name| (name.trim_start_matches('#'), name.starts_with('#')))
        .collect();
    html! { div.scroll { table.wide {
        thead { tr { @for (name, number) in &columns { th.number[*number] { (name) } } } }
        tbody { @for row in rows {
            tr { @for (cell, (_, number)) in row.iter().zip(&columns) {
                td.number[*number] { (cell) }
            } }
        } }
    } } }
}

/// A table's row from values of mixed types. Text is escaped.
macro_rules! cells {
    ($($value:expr),* $(,)?) => { vec![$(maud::Render::render(&$value)),*] };
}
pub(super) use cells;

/// A status or verdict, in its colour.
pub(super) fn status(word: &str) -> Markup {
    html! { span class=(word) { (word) } }
}

pub(super) fn or_dash(value: Option<impl ToString>) -> String {
    value.map_or("–".into(), |value| value.to_string())
}

pub(super) fn index(bound: &Option<Bound>) -> String {
    or_dash(bound.as_ref().and_then(|bound| bound.index))
}

/// How many results of a sweep have each status.
pub(super) fn counts(sweep: &Sweep) -> impl Iterator<Item = (&'static str, i64)> {
    let Sweep { optimal, done, bounded, failed, open, .. } = *sweep;
    let counts = [
        ("optimal", optimal),
        ("done", done),
        ("bounded", bounded),
        ("failed", failed),
        ("open", open),
    ];
    counts.into_iter().filter(|(_, count)| *count > 0)
}

pub(super) fn progress_bar(sweep: &Sweep) -> Markup {
    html! {
        div.bar role="progressbar" aria-valuemax=(sweep.total)
            aria-valuenow=(sweep.total - sweep.unfinished) {
            @for (status, count) in counts(sweep) {
                @let share = 100.0 * count as f64 / sweep.total as f64;
                span class=(status) title={ (count) " " (status) }
                    style=(format!("width: {share:.3}%")) {}
            }
        }
    }
}

pub(super) fn duration(seconds: f64) -> String {
    match seconds {
        ..0.9995 => format!("{:.1} ms", seconds * 1e3),
        ..10.0 if seconds.fract() != 0.0 => format!("{seconds:.2} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.1} days", seconds / 86_400.0),
    }
}
