//! A code editor: a clear textarea over the same text in colour. Both wrap alike, so neither scrolls.

use leadline_protocol::state::Variable;
use leptos::{html::Textarea, prelude::*};

use crate::{
    model::program::{edits::variable_names, highlight, items::Item},
    state::program::Programs,
};

const FUNCTIONS: [(&str, &str); 16] = [
    ("wait(s)", "Let time pass"),
    ("wait_until(\"region\")", "Wait until a region holds"),
    ("inside(\"region\")", "Whether it holds now"),
    ("log(text)", "Raise an event"),
    ("mark(text)", "Raise an event with its place"),
    ("set(\"name\", value)", "Set a variable, yours or a writable one"),
    ("go_to(east, north)", "Go to a point, in metres"),
    ("hold(s)", "Keep this place"),
    ("steer(heading, s)", "Keep a heading"),
    ("return_home()", "Go home round the keep-out zones"),
    ("survey(\"region\", spacing)", "Cover a region; with no arguments, fly the loaded plan"),
    ("explore(\"behaviour\", s)", "Explore by a behaviour"),
    ("explore(\"amax\", s)", "Cover the most in that time; its baselines are \"random\" and \"boustrophedon\""),
    ("curiosity(s)", "Explore by curiosity"),
    ("release()", "Give up the helm, speed and depth"),
    ("run(\"name\", [args])", "Start an outside program"),
];

/// Where a line begins, counted as a textarea does.
fn start_of_line(code: &str, line: u32) -> u32 {
    code.split_inclusive('\n')
        .take(line.saturating_sub(1) as usize)
        .map(|text| text.encode_utf16().count() as u32)
        .sum()
}

pub fn code_editor(Programs { editor, dispatch, .. }: Programs, item: Item) -> AnyView {
    let path = if item == Item::Start { item.path() } else { item.path() + ".code" };
    let problems =
        Memo::new(move |_| dispatch.problems.read().iter().filter(|it| it.path == path).cloned().collect::<Vec<_>>());
    let (item, area) = (StoredValue::new(item), NodeRef::<Textarea>::new());
    let code = Memo::new(move |_| item.read_value().code(&editor.program.read()).cloned().unwrap_or_default());
    Effect::new(move || {
        let (code, Some(area)) = (code.get(), area.get()) else { return };
        if area.value() != code {
            area.set_value(&code);
        }
        if let Some(line) = editor.wanted_line.get() {
            let start = start_of_line(&code, line);
            let _ = area.focus().and_then(|()| area.set_selection_range(start, start));
            editor.wanted_line.set(None);
        }
    });
    let typed = move |event| {
        let (item, text) = (item.get_value(), event_target_value(&event));
        editor.type_in(&item.path(), |program| {
            item.code_mut(program).into_iter().for_each(|code| code.clone_from(&text))
        });
    };
    let lines = move || {
        let lines = highlight::lines(&code.read(), &variable_names(&editor.program.read()));
        let line = |(runs, number): (Vec<highlight::Run>, u32)| {
            let is_faulty = problems.read().iter().any(|problem| problem.line == Some(number));
            let runs = runs.into_iter().map(|(class, text)| view! { <span class=class>{text}</span> });
            view! { <div class=if is_faulty { "faulty" } else { "" }>{runs.collect_view()}</div> }
        };
        lines.into_iter().zip(1..).map(line).collect_view()
    };
    let messages = move || {
        let message = |problem: leadline_protocol::program::Problem| {
            let place = problem.line.map(|line| format!("Line {line}: ")).unwrap_or_default();
            view! { <li>{place + &problem.message}</li> }
        };
        problems.get().into_iter().map(message).collect_view()
    };
    let terms = FUNCTIONS.into_iter().chain(Variable::ALL.map(|variable| (variable.name(), variable.meaning())));
    view! {
        <div class="code">
            <div class="coloured" aria-hidden="true">{lines}</div>
            <textarea
                aria-label="Code"
                placeholder="log(\"here\"); wait(10);"
                spellcheck="false"
                autocapitalize="off"
                node_ref=area
                on:input=typed
            ></textarea>
        </div>
        <ul class="code-problems">{messages}</ul>
        <details class="more terms">
            <summary>"Functions and variables"</summary>
            <dl>{terms.map(|(term, meaning)| view! { <dt>{term}</dt><dd>{meaning}</dd> }).collect_view()}</dl>
        </details>
    }
    .into_any()
}
