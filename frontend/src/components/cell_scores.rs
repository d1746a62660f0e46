use leadline_protocol::{Attention, Mode, UnixMs};
use leptos::prelude::*;

use crate::state::App;

/// Scores of a frame further than this from the one on show are of other ground.
const FARTHEST_MS: i64 = 3000;
const MOST_CELLS: usize = 256;

/// What the vehicle's behaviour makes of each part of the camera's picture.
#[component]
pub fn CellScores(shown_ms: Signal<Option<UnixMs>>) -> impl IntoView {
    let scene = App::get().scene;
    let attention = Memo::new(move |_| {
        let attention = scene.reading(|now| now.attention.clone().filter(|_| now.mode == Mode::Exploring))?;
        let is_near = attention.frame_time_ms.abs_diff(shown_ms.get()?) <= FARTHEST_MS.unsigned_abs();
        (is_near && attention.scores.len() <= MOST_CELLS).then_some(attention)
    });
    move || {
        let Attention { columns, rows, scores, chosen, .. } = attention.get()?;
        let cell = |(index, score): (u32, Option<u8>)| {
            let style = score.map(|score| format!("--score:{score}"));
            view! { <i class:chosen=chosen == Some(index) style=style><b>{score.map(|it| it.to_string())}</b></i> }
        };
        let grid = view! {
            <span class="cell-scores" aria-hidden="true" style=format!("--columns:{columns};--rows:{rows}")>
                {(0..).zip(scores).map(cell).collect_view()}
            </span>
        };
        Some(grid.into_any())
    }
}
