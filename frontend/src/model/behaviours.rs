//! The behaviours in an operator's words.

use leadline_protocol::Behaviour;

/// Each choice of what to do in an area, its name, and what the vehicle then does.
pub const CHOICES: [(Option<Behaviour>, &str, &str); 9] = [
    (None, "Survey it all", ""),
    (
        Some(Behaviour::Amax),
        "Most by a deadline (amax)",
        "Covers the largest open rectangles first, and then the rest.",
    ),
    (Some(Behaviour::Surprise), "Surprise", "Turns toward what is least like all that it has seen."),
    (Some(Behaviour::Curiosity), "Curiosity", "Goes to the most novel ground nearby, and away from where it has been."),
    (Some(Behaviour::CameraCuriosity), "Camera curiosity", "Steers for the most novel part of the camera's view."),
    (Some(Behaviour::Brownian), "Brownian", "Walks at random, whatever it sees."),
    (Some(Behaviour::Stochastic), "Stochastic", "Walks at random, and shuns where it has been."),
    (Some(Behaviour::Random), "Baseline: random", "Runs straight, and turns at random at each obstacle."),
    (Some(Behaviour::Boustrophedon), "Baseline: boustrophedon", "Runs parallel lines from where it starts."),
];

pub fn index_of(behaviour: Option<Behaviour>) -> usize {
    CHOICES.iter().position(|choice| choice.0 == behaviour).unwrap_or(0)
}

pub fn name(behaviour: Behaviour) -> &'static str {
    CHOICES[index_of(Some(behaviour))].1
}
