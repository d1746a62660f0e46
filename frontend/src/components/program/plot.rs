//! A plot of any two state variables, to draw on as on the map.

use std::collections::BTreeMap;

use leptos::{html::Div, prelude::*};
use web_sys::{MouseEvent, PointerEvent};

use super::fields::{icon_button, name_field};
use crate::{
    components::icon::CROSS,
    model::program::{Plane, Point, axis, edits::variable_names, figures::Figure, sketch::Tool},
    state::{App, program::Programs},
};

/// Of the drawing area, in the units of the SVG. At full width they are pixels.
const SIZE: Point = [400.0, 220.0];
const REACH: f64 = 14.0;
const LEAST_DRAG: f64 = 4.0;

type Layer = Box<dyn Fn(&Plane) -> Vec<Figure> + Send>;

fn to_screen(plane: &Plane, at: Point) -> Point {
    let [x, y] =
        [0, 1].map(|axis| (at[axis] - plane.ranges[axis][0]) / (plane.ranges[axis][1] - plane.ranges[axis][0]));
    [x * SIZE[0], (1.0 - y) * SIZE[1]]
}

fn from_screen(plane: &Plane, [x, y]: Point) -> Point {
    let parts = [x / SIZE[0], 1.0 - y / SIZE[1]];
    [0, 1].map(|axis| {
        plane.ranges[axis][0] + parts[axis].clamp(0.0, 1.0) * (plane.ranges[axis][1] - plane.ranges[axis][0])
    })
}

fn gap(from: Point, to: Point) -> f64 {
    (from[0] - to[0]).hypot(from[1] - to[1])
}

fn state_at(plane: &Plane, state: &BTreeMap<String, f64>) -> Option<Point> {
    Some([*state.get(&plane.axes[0])?, *state.get(&plane.axes[1])?])
}

#[component]
pub fn StatePlot() -> impl IntoView {
    let App { programs, fleet, .. } = App::get();
    let Programs { editor, gestures, rehearsals, .. } = programs;
    let (fitted, pointer) = (RwSignal::new(false), RwSignal::new(None::<Point>));
    // The axes hold still under a drag.
    let plane = Memo::new(move |before: Option<&Plane>| match before.filter(|_| editor.dragging.get()) {
        Some(before) => before.clone(),
        None => {
            let (axes, rehearsal) = (editor.plot_axes.get(), rehearsals.shown());
            let program = programs.shown.get().map(|shown| shown.0).unwrap_or_default();
            let ranges = axes.each_ref().map(|name| {
                let track = rehearsal.iter().flat_map(|it| &it.track).filter_map(|it| it.state.get(name).copied());
                axis::range(&program, name, track, fitted.get())
            });
            editor.dragging.track();
            Plane::plot(axes, ranges)
        }
    });
    let axis_field = move |label, axis: usize| {
        let names =
            Signal::derive(move || (variable_names(&editor.program.read()), editor.plot_axes.read()[axis].clone()));
        let choose = move |name: String| {
            let mut axes = editor.plot_axes.write();
            if axes[1 - axis] == name { axes.swap(0, 1) } else { axes[axis] = name }
        };
        name_field(label, None, names, Box::new(choose))
    };
    let layer = move |figures: Layer| {
        move || plane.with(|plane| figures(plane).into_iter().map(|figure| draw(plane, figure)).collect_view())
    };
    let vehicle = move |plane: &Plane| {
        let now = fleet.reading(|now| state_at(plane, &now.program.as_ref()?.state));
        now.map(|at| Figure::dot("vehicle-now", at, Some("now".into()))).into_iter().collect()
    };
    let reading = move || pointer.get().map(|at| plane.read().snap(at)).map(|[x, y]| format!("{x}, {y}"));
    view! {
        <figure class="state-plot" aria-label="State plot">
            <figcaption>
                {axis_field("Up", 1)} {axis_field("Across", 0)}
                <button
                    title="Fit the axes to the program and its rehearsal"
                    aria-pressed=move || fitted.get().to_string()
                    on:click=move |_| fitted.update(|fitted| *fitted = !*fitted)
                >
                    "Zoom"
                </button>
                {icon_button(CROSS, "Close the plot".into(), Box::new(move || editor.shows_plot.set(false)))}
            </figcaption>
            <div class="plot-area">
                <svg viewBox=format!("0 0 {} {}", SIZE[0], SIZE[1]) aria-hidden="true">
                    <g class="grid">{move || grid(&plane.read())}</g>
                    <svg width=SIZE[0] height=SIZE[1]>
                        <g>{layer(Box::new(move |plane| programs.figures(plane)))}</g>
                        <g>{layer(Box::new(move |plane| rehearsals.figures(&|sample| state_at(plane, &sample.state))))}</g>
                        <g>{layer(Box::new(vehicle))}</g>
                        <g>{layer(Box::new(move |plane| gestures.sketch_figures(plane, || pointer.get())))}</g>
                    </svg>
                </svg>
                {surface(programs, plane, pointer)}
                <output>{reading}</output>
            </div>
        </figure>
    }
    .into_any()
}

/// The clear sheet that takes the pointer.
fn surface(
    Programs { editor, gestures, .. }: Programs,
    plane: Memo<Plane>,
    pointer: RwSignal<Option<Point>>,
) -> AnyView {
    let sheet = NodeRef::<Div>::new();
    // Where the button went down, and the target there.
    let pressed = StoredValue::new(None::<(Point, Option<usize>)>);
    let spot = move |event: &MouseEvent| {
        let size = sheet.get_untracked().map_or(SIZE, |it| [it.client_width().into(), it.client_height().into()]);
        [f64::from(event.offset_x()) * SIZE[0] / size[0], f64::from(event.offset_y()) * SIZE[1] / size[1]]
    };
    let target_at = move |spot: Point| {
        let plane = plane.get();
        let gaps = gestures.targets(&plane).into_iter().map(|target| gap(to_screen(&plane, target), spot)).enumerate();
        gaps.filter(|&(_, gap)| gap <= REACH).min_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
    };
    let click = move |spot, target| gestures.click(&plane.get(), from_screen(&plane.get(), spot), target);
    let down = move |event: PointerEvent| {
        if event.button() == 0 && editor.is_drawing() {
            let _ = sheet.get().map(|sheet| sheet.set_pointer_capture(event.pointer_id()));
            let (spot, target) = (spot(&event), target_at(spot(&event)));
            pressed.set_value(Some((spot, target)));
            if gestures.tool.get() == Some(Tool::Limits) {
                click(spot, None);
                // That may have been the second of two clicks.
                pressed.update_value(|pressed| *pressed = pressed.filter(|_| gestures.tool.get().is_some()));
            }
        }
    };
    let moved = move |event: PointerEvent| {
        let (plane, spot) = (plane.get(), spot(&event));
        pointer.set(Some(from_screen(&plane, spot)));
        if let Some((from, Some(target))) = pressed.get_value().filter(|_| gestures.can_drag())
            && (editor.dragging.get() || gap(from, spot) > LEAST_DRAG)
        {
            gestures.drag(&plane, from_screen(&plane, spot), target);
        }
    };
    let up = move |event: PointerEvent| {
        let Some((from, target)) = pressed.get_value() else { return };
        pressed.set_value(None);
        let has_moved = gap(from, spot(&event)) > LEAST_DRAG;
        match gestures.tool.get() == Some(Tool::Limits) {
            _ if editor.dragging.get() || event.type_() == "pointercancel" => gestures.drop(),
            true if has_moved => click(spot(&event), None),
            true => {}
            false => click(from, target),
        }
    };
    let menu = move |event: MouseEvent| {
        if let Some(target) = target_at(spot(&event)) {
            event.prevent_default();
            gestures.erase(&plane.get(), target);
        }
    };
    view! {
        <div
            class="pad"
            class:aiming=move || gestures.tool.get().is_some()
            node_ref=sheet
            on:pointerdown=down
            on:pointermove=moved
            on:pointerup=up
            on:pointercancel=up
            on:pointerleave=move |_| pointer.set(None)
            on:contextmenu=menu
        ></div>
    }
    .into_any()
}

fn text(class: &'static str, [x, y]: Point, text: String) -> AnyView {
    view! { <text class=class x=x y=y>{text}</text> }.into_any()
}

fn path(class: &'static str, steps: String) -> AnyView {
    view! { <path class=class d=steps /> }.into_any()
}

fn grid(plane: &Plane) -> Vec<AnyView> {
    let across = axis::ticks(plane.ranges[0]).into_iter().flat_map(|value| {
        let [x, _] = to_screen(plane, [value, 0.0]);
        [path("", format!("M{x} 0v{}", SIZE[1])), text("", [x, SIZE[1] + 15.0], value.to_string())]
    });
    let up = axis::ticks(plane.ranges[1]).into_iter().flat_map(|value| {
        let [_, y] = to_screen(plane, [0.0, value]);
        [path("", format!("M0 {y}h{}", SIZE[0])), text("up", [-5.0, y + 4.0], value.to_string())]
    });
    across.chain(up).collect()
}

fn draw(plane: &Plane, Figure { look, points, closed, label }: Figure) -> AnyView {
    let spots: Vec<_> = points.into_iter().map(|point| to_screen(plane, point)).collect();
    let [[x, y]] = spots[..] else {
        let steps: Vec<_> = spots.iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
        return path(look, format!("M{}{}", steps.join("L"), if closed { "z" } else { "" }));
    };
    // A label goes below its point where there is no room above. A region's has no dot to keep clear of.
    let y = if look == "region-name" { y + 15.0 } else { y };
    let label = label
        .map(|label| text("label", [x.clamp(24.0, SIZE[0] - 24.0), if y < 24.0 { y + 22.0 } else { y - 11.0 }], label));
    view! { <circle class=look cx=x cy=y r="6" /> {label} }.into_any()
}
