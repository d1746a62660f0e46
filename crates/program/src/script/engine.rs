//! The part of Rhai that programs get, and its errors as sentences.

use std::sync::{Arc, LazyLock};

use rhai::packages::{
    ArithmeticPackage, BasicArrayPackage, BasicIteratorPackage, BasicMapPackage, BasicMathPackage, BasicStringPackage,
    LogicPackage, MoreStringPackage, Package,
};
use rhai::{Engine, EvalAltResult, Module, OptimizationLevel, Position};

use crate::limits;

/// Those of Rhai's own functions that code may call. None of them sleeps, prints or makes a function pointer, whose
/// captured values Rhai does not count against the limits of size.
#[rustfmt::skip]
pub const LIBRARY: &[&str] = &[
    "abs", "sign", "min", "max", "sqrt", "exp", "ln", "sin", "cos", "tan", "asin", "acos", "atan", "hypot", "floor",
    "ceiling", "round", "to_degrees", "to_radians", "PI", "is_nan", "to_int", "to_float", "parse_int", "parse_float",
    "to_string", "type_of", "range", "len", "is_empty", "contains", "index_of", "starts_with", "ends_with", "to_upper",
    "to_lower", "trim", "split", "sub_string", "push", "pop", "shift", "insert", "remove", "append", "reverse", "clear",
    "keys", "values",
];

static PACKAGES: LazyLock<Arc<Module>> = LazyLock::new(|| {
    let mut module = Module::new();
    ArithmeticPackage::init(&mut module);
    LogicPackage::init(&mut module);
    BasicMathPackage::init(&mut module);
    BasicStringPackage::init(&mut module);
    MoreStringPackage::init(&mut module);
    BasicIteratorPackage::init(&mut module);
    BasicArrayPackage::init(&mut module);
    BasicMapPackage::init(&mut module);
    accept_integers(&mut module);
    module.build_index();
    Arc::new(module)
});

/// Rhai has these for floats only.
fn accept_integers(module: &mut Module) {
    macro_rules! of_one {
        ($($name:ident)*) => { $(module.set_native_fn(stringify!($name), |x: i64| Ok((x as f64).$name()));)* };
    }
    of_one!(sqrt exp ln sin cos tan asin acos atan floor round to_degrees to_radians is_nan);
    module.set_native_fn("ceiling", |x: i64| Ok(x as f64));
    for (name, of_two) in [("hypot", f64::hypot as fn(f64, f64) -> f64), ("atan", f64::atan2)] {
        module.set_native_fn(name, move |x: i64, y: i64| Ok(of_two(x as f64, y as f64)));
        module.set_native_fn(name, move |x: i64, y: f64| Ok(of_two(x as f64, y)));
        module.set_native_fn(name, move |x: f64, y: i64| Ok(of_two(x, y as f64)));
    }
}

pub fn engine() -> Engine {
    let mut engine = Engine::new_raw();
    engine
        .register_global_module(PACKAGES.clone())
        // The optimiser would hide dead code from the check.
        .set_optimization_level(OptimizationLevel::None)
        .set_allow_anonymous_fn(false)
        .set_fail_on_invalid_map_property(true)
        .set_max_call_levels(limits::CALL_DEPTH)
        .set_max_expr_depths(limits::NESTING, limits::NESTING)
        .set_max_variables(limits::LOCAL_VARIABLES)
        .set_max_string_size(limits::STRING_BYTES)
        .set_max_array_size(limits::ARRAY_ITEMS)
        .set_max_map_size(limits::MAP_ENTRIES);
    engine
}

/// Why a block ended early.
#[derive(Debug, Clone, PartialEq)]
pub struct Failure {
    pub line: Option<u32>,
    pub message: String,
}

pub fn line(position: Position) -> Option<u32> {
    position.line().map(|line| line as u32)
}

impl From<EvalAltResult> for Failure {
    fn from(mut error: EvalAltResult) -> Self {
        let line = line(error.take_position());
        let message = match error {
            EvalAltResult::ErrorInFunctionCall(_, _, inner, _) => {
                let inner = Self::from(*inner);
                return Self { line: inner.line.or(line), ..inner };
            }
            EvalAltResult::ErrorRuntime(thrown, _) if thrown.is_unit() => "It threw an error.".to_owned(),
            EvalAltResult::ErrorRuntime(thrown, _) => thrown.to_string(),
            EvalAltResult::ErrorTerminated(..) => format!(
                "It ran {} operations without waiting. Put a wait(1) in its loop.",
                limits::OPERATIONS_WITHOUT_WAITING
            ),
            EvalAltResult::ErrorStackOverflow(_) => format!("Its calls go more than {} deep.", limits::CALL_DEPTH),
            EvalAltResult::ErrorTooManyVariables(_) => format!("It has over {} variables.", limits::LOCAL_VARIABLES),
            EvalAltResult::ErrorDataTooLarge(..) => format!(
                "A value is too large. One holds at most {} bytes of text, {} array items and {} map entries.",
                limits::STRING_BYTES,
                limits::ARRAY_ITEMS,
                limits::MAP_ENTRIES
            ),
            EvalAltResult::ErrorMismatchDataType(wanted, found, _) if wanted == "bool" => {
                format!("A condition must be true or false, not {found}. Compare it, as in operator_present == 1.")
            }
            other => format!("{other}."),
        };
        Self { line, message }
    }
}
