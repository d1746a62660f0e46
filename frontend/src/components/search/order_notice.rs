use std::collections::BTreeSet;

use leadline_protocol::{api::CommandStatus, fleet_api::FleetCommands};
use leptos::prelude::*;

use crate::{
    components::{
        command_list::status_look,
        icon::*,
        notices::{ACCEPTED_SHOWN_MS, dismiss, notice},
    },
    model::format,
    state::{App, search::company::Company},
};

/// The icon, the verdict, and a sentence for each vehicle that did not obey.
fn tally(sent: &FleetCommands, company: Company) -> (&'static str, String, Vec<String>) {
    let vehicles = |counts: fn(CommandStatus) -> bool| {
        sent.commands.iter().filter(|it| counts(it.status)).map(|it| &it.vehicle).collect::<BTreeSet<_>>().len()
    };
    let (all, not_yet) = (vehicles(|_| true), vehicles(|status| status != CommandStatus::Accepted));
    let failed = sent.commands.iter().filter(|it| matches!(it.status, CommandStatus::Refused | CommandStatus::Expired));
    let failed = failed.map(|it| {
        let (name, word) = (company.name_of(&it.vehicle), status_look(it.status).0);
        format!("{name}: {word}. {}", format::sentence(it.reason.clone()))
    });
    let troubles: Vec<_> = failed.chain(sent.problems.iter().cloned()).collect();
    let path = match not_yet {
        _ if all == 0 || !troubles.is_empty() => ALERT,
        0 => CHECK,
        _ => CLOCK,
    };
    let verdict = match all {
        0 => "sent to no vehicle".to_owned(),
        _ => format!("accepted by {}{}", all - not_yet, if not_yet > 0 { format!(" of {all}") } else { String::new() }),
    };
    (path, verdict, troubles)
}

/// What became of the last command that this page gave to several vehicles.
#[component]
pub fn OrderNotice() -> impl IntoView {
    let App { orders, company, fleet, .. } = App::get();
    let shown = Memo::new(move |_| {
        let order = orders.last.get()?;
        let (path, verdict, troubles) = match order.sent {
            None => (CLOCK, "sending".to_owned(), Vec::new()),
            Some(Err(failure)) => (ALERT, "failed".to_owned(), vec![format::sentence(Some(failure.error))]),
            Some(Ok(sent)) => tally(&sent, company),
        };
        let has_faded = path == CHECK && fleet.now_ms.get() - order.changed_ms > ACCEPTED_SHOWN_MS;
        (!has_faded).then(|| (path, format!("{}: {verdict}.", order.label), troubles.join(" ")))
    });
    let content = move || {
        let (path, title, detail) = shown.get()?;
        Some(notice(
            if path == ALERT { "alarm" } else { "" },
            path,
            title,
            detail,
            dismiss(move || orders.last.set(None)),
        ))
    };
    view! { <div class="order-notice" aria-live="polite">{content}</div> }.into_any()
}
