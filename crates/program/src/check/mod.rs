//! Everything that can be found wrong with a program before it runs.

mod code;
mod regions;
mod sizes;
mod waypoints;

use std::fmt::Display;
use std::sync::Arc;

use leadline_protocol::program::{PROGRAM_VERSION, Problem, Program};
use leadline_protocol::state::{Abilities, Variable};
use rhai::{AST, Engine};

use crate::limits;
use crate::regions::{Regions, axes};
use crate::script::engine::engine;
use crate::shape::Shape;
use crate::vocabulary::{Vocabulary, in_range};

/// A program that one vehicle can run, compiled. It is cheap to clone.
#[derive(Debug, Clone)]
pub struct Checked {
    pub(crate) program: Arc<Program>,
    pub(crate) vocabulary: Arc<Vocabulary>,
    pub(crate) regions: Arc<Regions>,
    /// In the order of [`blocks`], and None where there is no code.
    code: Arc<[Option<Arc<AST>>]>,
}

impl Checked {
    pub fn new(program: &Program, abilities: &Abilities) -> Result<Self, Vec<Problem>> {
        compile(program, Some(abilities))
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub(crate) fn opening_code(&self) -> Option<Arc<AST>> {
        self.code[0].clone()
    }

    pub(crate) fn waypoint_code(&self, index: usize) -> Option<Arc<AST>> {
        self.code[1 + index].clone()
    }

    pub(crate) fn rule_code(&self, index: usize) -> Option<Arc<AST>> {
        self.code[1 + self.program.waypoints.len() + index].clone()
    }
}

/// The first 50 problems. Without abilities, whatever some vehicle can do is allowed.
pub fn check(program: &Program, abilities: Option<&Abilities>) -> Vec<Problem> {
    compile(program, abilities).err().unwrap_or_default()
}

/// Whether a region, a waypoint or any code refers to the variable.
pub fn uses(program: &Program, variable: Variable) -> bool {
    let name = variable.name();
    let in_code = || {
        let mut mentions = blocks(program).filter(|(_, code)| code.len() <= limits::CODE_BYTES && code.contains(name));
        mentions.any(|(_, code)| engine().compile(code).is_ok_and(|ast| code::reads(&ast, name)))
    };
    program
        .regions
        .values()
        .any(|region| region.limits.contains_key(name) || (Shape::of(region).is_some() && axes(region).contains(&name)))
        || program.waypoints.iter().any(|waypoint| waypoint.at.contains_key(name))
        || on_deep_stack(in_code).unwrap_or(true)
}

/// Every block's path and code.
fn blocks(program: &Program) -> impl Iterator<Item = (String, &String)> {
    let waypoints =
        program.waypoints.iter().enumerate().map(|(i, waypoint)| (format!("waypoints[{i}].code"), &waypoint.code));
    let rules = program.rules.iter().enumerate().map(|(i, rule)| (format!("rules[{i}].code"), &rule.code));
    [("code".to_owned(), &program.code)].into_iter().chain(waypoints).chain(rules)
}

/// Rhai's parser recurses, and the caller's stack may be small.
fn on_deep_stack<T: Send>(work: impl FnOnce() -> T + Send) -> Option<T> {
    let thread = std::thread::Builder::new().stack_size(limits::STACK_BYTES);
    std::thread::scope(|scope| thread.spawn_scoped(scope, work).ok()?.join().ok())
}

fn compile(program: &Program, abilities: Option<&Abilities>) -> Result<Checked, Vec<Problem>> {
    let mut problems = Problems::default();
    if program.version == PROGRAM_VERSION {
        sizes::check(program, &mut problems);
    } else {
        let version = program.version;
        problems.add("version", format!("The program is of version {version}. This Leadline reads {PROGRAM_VERSION}."));
    }
    if !problems.0.is_empty() {
        return Err(problems.0);
    }
    if program.origin.is_some_and(|origin| !origin.is_on_earth()) {
        problems.add("origin", "The origin needs a lat from -90 to 90 and a lon from -180 to 180.");
    }
    let (vocabulary, engine) = (Vocabulary::new(program, abilities), engine());
    for (name, value) in &program.variables {
        problems.test(format_args!("variables.{name}"), || check_variable(&engine, name, *value));
    }
    waypoints::check(program, &vocabulary, &mut problems);
    let order = regions::check(program, &vocabulary, &mut problems);
    let code = on_deep_stack(|| {
        let compile = |(path, code): (String, &String)| {
            let is_wanted = !code.trim().is_empty() && !problems.is_full();
            is_wanted.then(|| code::compile(&engine, &path, code, &vocabulary, &mut problems))?.map(Arc::new)
        };
        blocks(program).map(compile).collect()
    });
    if code.is_none() {
        problems.add("code", "The interpreter could not read the code.");
    }
    let Some(code) = code.filter(|_| problems.0.is_empty()) else { return Err(problems.0) };
    let regions = Arc::new(Regions::new(program, &vocabulary, &order));
    Ok(Checked { program: Arc::new(program.clone()), vocabulary: Arc::new(vocabulary), regions, code })
}

fn check_variable(engine: &Engine, name: &str, value: f64) -> Result<f64, String> {
    const REGION_KEYS: [&str; 7] = ["any", "all", "not", "polygon", "circle", "axes", "hysteresis"];
    let is_word = name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name.chars().all(|letter| letter.is_ascii_alphanumeric() || letter == '_');
    if !is_word {
        Err("A variable's name starts with a letter, and has only the letters a to z, digits and underscores.".into())
    } else if Variable::named(name).is_some() {
        Err(format!("{name} is a built-in variable. Choose another name."))
    } else if REGION_KEYS.contains(&name) || engine.compile(format!("let {name} = 0;")).is_err() {
        Err(format!("\"{name}\" is a reserved word. Choose another name."))
    } else {
        in_range(name, value, -limits::MAGNITUDE, limits::MAGNITUDE)
    }
}

#[derive(Default)]
struct Problems(Vec<Problem>);

impl Problems {
    fn is_full(&self) -> bool {
        self.0.len() >= limits::PROBLEMS
    }

    fn push(&mut self, problem: Problem) {
        if !self.is_full() {
            self.0.push(problem);
        }
    }

    fn add(&mut self, path: impl Display, message: impl Into<String>) {
        self.push(Problem { path: path.to_string(), line: None, column: None, message: message.into() });
    }

    /// The test is not run once the list is full, since looking for the name that was meant takes time.
    fn test<T>(&mut self, path: impl Display, test: impl FnOnce() -> Result<T, String>) {
        if let Some(Err(message)) = (!self.is_full()).then(test) {
            self.add(path, message);
        }
    }
}
