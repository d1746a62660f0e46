//! The program file of a simulation.

use std::path::Path;

use anyhow::{Context, bail};
use leadline_agent::drivers::{
    Driver,
    simulator::{SimulatorConfig, SimulatorDriver},
};
use leadline_formats::program::{self, ProgramFile};
use leadline_protocol::{program::Program, state::Abilities};

use crate::cli::input;

const MOST_PROBLEMS_SHOWN: usize = 20;

pub fn read(path: &Path) -> anyhow::Result<ProgramFile> {
    let name = path.display().to_string();
    let bytes = input::read(path).with_context(|| format!("Cannot read the program {name}"))?;
    let file = program::read(&bytes, &name)?;
    file.notes.iter().for_each(|note| eprintln!("note: {name}: {note}"));
    Ok(file)
}

/// Refuses it with the file and line of each problem that it has on this vehicle.
pub fn accept(file: ProgramFile, simulator: &SimulatorConfig, executables: &[String]) -> anyhow::Result<Program> {
    let equipment = SimulatorDriver::new(simulator)?.equipment();
    let abilities = Abilities::new(&equipment.hull, equipment.camera.is_some(), executables.to_vec());
    let problems = leadline_program::check(&file.program, Some(&abilities));
    if problems.is_empty() {
        return Ok(file.program);
    }
    let lines: Vec<_> =
        problems.iter().take(MOST_PROBLEMS_SHOWN).map(|problem| file.locate(problem).to_string()).collect();
    bail!("{}", lines.join("\n"))
}

/// Whether it has a call that may use the operator's plan or its area.
pub fn wants_plan(program: &Program) -> bool {
    has_call(program, &["survey()", "curiosity(", "explore("])
}

pub fn flies_plan(program: &Program) -> bool {
    has_call(program, &["survey()"])
}

fn has_call(program: &Program, calls: &[&str]) -> bool {
    let waypoints = program.waypoints.iter().map(|waypoint| &waypoint.code);
    let mut blocks = waypoints.chain(program.rules.iter().map(|rule| &rule.code)).chain([&program.code]);
    blocks.any(|code| {
        let code: String = code.split_whitespace().collect();
        calls.iter().any(|call| code.contains(call))
    })
}
