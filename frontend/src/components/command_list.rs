use leadline_protocol::api::{Command, CommandStatus};
use leptos::prelude::*;

use super::icon::*;
use crate::{model::format, state::App};

/// A status's word, icon and tone.
pub fn status_look(status: CommandStatus) -> (&'static str, &'static str, &'static str) {
    match status {
        CommandStatus::Sent => ("sent", CLOCK, ""),
        CommandStatus::Accepted => ("accepted", CHECK, ""),
        CommandStatus::Refused => ("refused", ALERT, "alarm"),
        CommandStatus::Expired => ("expired", ALERT, "alarm"),
    }
}

#[component]
pub fn CommandList() -> impl IntoView {
    let listed = App::get().commands.listed;
    let row = |command: Command| {
        let (word, path, tone) = status_look(command.status);
        view! {
            <li class=tone>
                <time>{format::clock(command.sent_ms)}</time>
                <span>
                    <strong>{icon(path)} {format!("{}: {word}. ", command.label)}</strong>
                    {format::sentence(command.reason)}
                </span>
            </li>
        }
    };
    view! {
        <section>
            <h2>"Commands" <small>"UTC"</small></h2>
            <ol class="log" aria-label="Command history">{move || listed.get().into_iter().map(row).collect_view()}</ol>
        </section>
    }
}
