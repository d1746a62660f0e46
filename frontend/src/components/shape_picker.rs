use std::sync::Arc;

use leadline_protocol::shapes::{NamedShape, ShapeKind, ShapeSet};
use leptos::prelude::*;

use super::{
    icon::*,
    inputs::{checkbox, select, text_input},
    plan_result::remark,
};
use crate::{
    model::{
        format,
        shape_uses::{USES, Use, description},
    },
    state::{App, picker::Picker},
};

const MOST_ROWS: usize = 100;
const FILTERED_FROM: usize = 6;

fn row(picker: Picker, index: usize, shape: &NamedShape) -> AnyView {
    view! {
        <li>
            <label class="check">
                <input
                    type="checkbox"
                    prop:checked=move || picker.ticked.read().contains(&index)
                    on:change=move |event| picker.tick(index, event_target_checked(&event))
                />
                <span><b>{shape.name.clone()}</b> <small>{description(shape)}</small></span>
            </label>
            <button class="quiet" title="Show on the map" aria-label=format!("Show {}", shape.name) on:click=move |_| picker.look_at(&[index])>
                {icon(FIT)}
            </button>
        </li>
    }
    .into_any()
}

/// The shapes of an imported file, to tick and put to use.
pub fn shape_picker(set: Arc<ShapeSet>) -> AnyView {
    let App { picker, draft, .. } = App::get();
    let (name, count) = (set.name.clone(), set.shapes.len());
    let notes = set.notes.iter().map(|note| remark("warning", note.clone())).collect_view();
    let rows = move || {
        let shown = picker.shown.get().into_iter().take(MOST_ROWS);
        shown.filter_map(|index| Some(row(picker, index, set.shapes.get(index)?))).collect_view()
    };
    let tally = move || {
        let more = match picker.shown.read().len() {
            0 => " None matches the filter.".to_owned(),
            shown @ 101.. => format!(" {MOST_ROWS} of {shown} are listed: filter, or click on the map."),
            _ => String::new(),
        };
        format!("{} of {} ticked.{more}", picker.ticked.read().len(), format::count(count as u64, "shape"))
    };
    let none_ticked = Memo::new(move |_| picker.ticked.read().is_empty());
    let tick_all = move |_| picker.ticked.set(if none_ticked.get() { picker.shown.get() } else { Vec::new() });
    let filter = (count >= FILTERED_FROM)
        .then(|| text_input("Filter", "A name or a kind", picker.filter.into(), move |text| picker.filter.set(text)));
    let could_replace = move || {
        let chosen = USES.get(picker.chosen_use.get()).map(|(chosen, _)| *chosen);
        matches!(chosen, Some(Use::AsMarked | Use::Plan(ShapeKind::Area | ShapeKind::Route))) && !draft.is_blank()
    };
    let outcome = move || match picker.outcome.get()? {
        Ok(said) => Some(view! { <p class="help" role="status">{said}</p> }.into_any()),
        Err(cause) => Some(remark("alarm", cause)),
    };
    view! {
        <section class="shape-picker" aria-label="Imported shapes">
            <h2><span>{name}</span> <button class="link" on:click=move |_| picker.show("")>"Close file"</button></h2>
            {filter}
            <ul>{rows}</ul>
            <p class="help tally" hidden={count == 1}>
                <span>{tally}</span>
                <button class="link" on:click=tick_all>{move || if none_ticked.get() { "Tick all" } else { "Untick all" }}</button>
            </p>
            <div class="row">
                {select("Use as", USES.map(|it| it.1).to_vec(), picker.chosen_use.into(), move |index| picker.chosen_use.set(index))}
                <button class="primary" disabled=none_ticked on:click=move |_| picker.apply()>"Use"</button>
            </div>
            <div hidden=move || !could_replace()>
                {checkbox("Keep what is already drawn", picker.adds.into(), move |adds| picker.adds.set(adds))}
            </div>
            {outcome}
            {notes}
        </section>
    }
    .into_any()
}
