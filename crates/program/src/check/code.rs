//! Checking a block of code without running it.

use leadline_protocol::program::Problem;
use rhai::{AST, ASTNode, Engine, Expr, FnCallExpr, ParseError, ParseErrorType, Position, Stmt};

use super::Problems;
use crate::script::calls::{self, SIGNATURES};
use crate::script::engine::{LIBRARY, line};
use crate::vocabulary::Vocabulary;
use crate::{limits, suggest};

pub fn compile(
    engine: &Engine,
    path: &str,
    code: &str,
    vocabulary: &Vocabulary,
    problems: &mut Problems,
) -> Option<AST> {
    let mut report = |at: Position, message: String| {
        // An error at the very end has no position.
        let line = line(at).or(Some(code.lines().count() as u32));
        problems.push(Problem {
            path: path.to_owned(),
            line,
            column: at.position().map(|at| at.max(1) as u32),
            message,
        });
        !problems.is_full()
    };
    let ast = match engine.compile(code) {
        Ok(ast) => ast,
        Err(ParseError(kind, at)) => {
            report(at, syntax_message(&kind));
            return None;
        }
    };
    let mut locals = Vec::new();
    walk(&ast, &mut |node| {
        if let ASTNode::Stmt(Stmt::Var(definition, ..)) = node {
            locals.push(definition.0.name.to_string());
        }
        true
    });
    let functions = ast.iter_functions().map(|function| (function.name, function.params.len())).collect();
    let inspector = Inspector { vocabulary, locals, functions };
    for (name, _) in inspector.functions.iter().filter(|(name, _)| is_vehicle_function(name)) {
        let line = code.lines().position(|line| line.contains(&format!("fn {name}"))).unwrap_or(0);
        report(
            Position::new(line as u16 + 1, 1),
            format!("There is already a function \"{name}\". Choose another name."),
        );
    }
    walk(&ast, &mut |node| inspector.inspect(node).map_or_else(|(at, message)| report(at, message), |()| true));
    Some(ast)
}

pub fn reads(ast: &AST, variable: &str) -> bool {
    !walk(ast, &mut |node| !matches!(node, ASTNode::Expr(expr) if outer_name(expr) == Some(variable)))
}

/// Whether it visited every node.
fn walk(ast: &AST, visit: &mut dyn FnMut(ASTNode) -> bool) -> bool {
    fn step(trail: &[ASTNode], visit: &mut dyn FnMut(ASTNode) -> bool) -> bool {
        match trail.last() {
            // Rhai's own walk leaves out the value of a `break`.
            Some(ASTNode::Stmt(Stmt::BreakLoop(Some(value), ..))) => {
                value.walk(&mut Vec::new(), &mut |trail: &[ASTNode]| step(trail, visit))
            }
            node => node.is_none_or(|node| visit(*node)),
        }
    }
    ast.walk(&mut |trail: &[ASTNode]| step(trail, visit))
}

/// The name of a variable that the code has not declared where it is used.
fn outer_name(expr: &Expr) -> Option<&str> {
    match expr {
        Expr::Variable(variable, None, _) if variable.0.is_none() => Some(&variable.1),
        _ => None,
    }
}

fn is_vehicle_function(name: &str) -> bool {
    SIGNATURES.iter().any(|(known, _)| *known == name)
}

fn syntax_message(kind: &ParseErrorType) -> String {
    match kind {
        ParseErrorType::ExprTooDeep => {
            format!("The code nests or chains more than {} deep. Split it into statements.", limits::NESTING)
        }
        other => format!("Syntax error: {}.", other.to_string().chars().take(200).collect::<String>()),
    }
}

struct Inspector<'a> {
    vocabulary: &'a Vocabulary,
    locals: Vec<String>,
    /// The block's own, with how many parameters each has.
    functions: Vec<(&'a str, usize)>,
}

type Verdict = Result<(), (Position, String)>;

impl Inspector<'_> {
    fn inspect(&self, node: ASTNode) -> Verdict {
        match node {
            ASTNode::Stmt(Stmt::FnCall(call, at)) | ASTNode::Expr(Expr::FnCall(call, at)) => {
                self.call(call, false, *at)
            }
            ASTNode::Expr(Expr::MethodCall(call, at)) => self.call(call, true, *at),
            ASTNode::Expr(Expr::ThisPtr(at)) => Err((*at, "Programs have no \"this\". Pass a parameter.".into())),
            ASTNode::Expr(expr) => outer_name(expr)
                .map_or(Ok(()), |name| self.variable(name))
                .map_err(|message| (expr.position(), message)),
            ASTNode::Stmt(Stmt::Assignment(assignment)) => {
                let target = &assignment.1.lhs;
                let Some(name) = outer_name(target).filter(|name| self.vocabulary.slot(name).is_some()) else {
                    return Ok(());
                };
                let hint = || format!("To change {name}, call set(\"{name}\", value).");
                Err((target.position(), self.vocabulary.writable(name).err().unwrap_or_else(hint)))
            }
            _ => Ok(()),
        }
    }

    fn variable(&self, name: &str) -> Result<(), String> {
        if self.vocabulary.slot(name).is_some() {
            return self.vocabulary.readable(name).map(drop);
        }
        Err(if self.locals.iter().any(|local| local == name) {
            format!("The variable \"{name}\" is not in reach here. Declare it earlier, or pass it as a parameter.")
        } else if self.vocabulary.regions.iter().any(|region| region == name) {
            format!("\"{name}\" is a region, so its name goes in double quotes, as in inside(\"{name}\").")
        } else if is_vehicle_function(name) {
            format!("\"{name}\" is a function. {}", calls::usage(name))
        } else {
            suggest::unknown("variable", name, self.vocabulary.variables.iter().chain(&self.locals).map(String::as_str))
        })
    }

    fn call(&self, call: &FnCallExpr, is_method: bool, at: Position) -> Verdict {
        let (name, receivers) = (call.name.as_str(), usize::from(is_method));
        let is_operator = !name.starts_with(|first: char| first.is_alphabetic() || first == '_');
        if call.capture_parent_scope {
            return Err((at, format!("Call it without the \"!\", as {name}(...).")));
        }
        if is_vehicle_function(name) {
            let literals = call.args.iter().map(|argument| argument.get_literal_value(None));
            let values: Vec<_> = std::iter::repeat_n(None, receivers).chain(literals).collect();
            return calls::request(name, &values, self.vocabulary).map(drop).map_err(|(index, message)| {
                let argument = index.and_then(|index| call.args.get(index.checked_sub(receivers)?));
                (argument.map_or(at, Expr::position), message)
            });
        }
        if is_operator || LIBRARY.contains(&name) || self.functions.contains(&(name, call.args.len())) {
            return Ok(());
        }
        let message = match (name, self.functions.iter().find(|(own, _)| *own == name)) {
            (_, Some((_, count))) => {
                format!("The function \"{name}\" takes {count}, not {}, arguments.", call.args.len())
            }
            ("sleep", _) => "There is no function \"sleep\". Did you mean \"wait\"?".to_owned(),
            ("print" | "debug", _) => format!("There is no function \"{name}\". Did you mean \"log\"?"),
            _ => {
                let known =
                    SIGNATURES.iter().map(|(name, _)| *name).chain(self.functions.iter().map(|(name, _)| *name));
                suggest::unknown("function", name, known.chain(LIBRARY.iter().copied()))
            }
        };
        Err((at, message))
    }
}
