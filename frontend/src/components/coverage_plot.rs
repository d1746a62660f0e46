use leptos::{html::Div, prelude::*};

use crate::{bridge, model::coverage_curve::CoverageCurve, state::App};

/// The ground covered and the ground known, against time.
#[component]
pub fn CoveragePlot() -> impl IntoView {
    let App { sweeps, workspace, .. } = App::get();
    let target = NodeRef::<Div>::new();
    let plot = StoredValue::new_local(None::<bridge::CoveragePlot>);
    Effect::new(move || {
        let Some(target) = target.get() else { return };
        workspace.night.track();
        // The time left is read only with a new curve, or the axis would creep between the two.
        let curve = CoverageCurve::of(&sweeps.curve.read(), sweeps.left_s.get_untracked());
        plot.update_value(|plot| {
            let plot = plot.get_or_insert_with(|| bridge::CoveragePlot::new(&target));
            plot.set_data(curve.times_s, curve.covered_m2, curve.known_m2, curve.until_s);
        });
    });
    on_cleanup(move || {
        plot.try_with_value(|plot| plot.as_ref().map(bridge::CoveragePlot::destroy));
    });
    view! {
        <div class="coverage-plot ages">
            <ul class="legend">
                <li><i class="key track"></i>"Covered, m²"</li>
                <li><i class="key transit"></i>"Known to be free"</li>
            </ul>
            <div data-plot="Coverage" role="img" aria-label="Coverage against time" node_ref=target></div>
        </div>
    }
    .into_any()
}
