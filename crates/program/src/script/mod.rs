//! Running one block of Rhai. Rhai cannot suspend, so each block has a thread that runs only when the executive lets it.

pub mod calls;
pub mod engine;

use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use rhai::{AST, Dynamic, Engine, EvalAltResult, NativeCallContext, Position};

use self::calls::{Request, SIGNATURES};
use self::engine::Failure;
use crate::limits;
use crate::vocabulary::Vocabulary;

/// After each of these the thread does nothing until it is resumed.
pub enum Message {
    Call {
        request: Request,
        line: Option<u32>,
    },
    /// It has used this step's operations.
    Spent,
    Ended(Result<(), Failure>),
}

/// What a call returns, or a sentence to throw.
pub type Reply = Result<Dynamic, String>;

struct Resumption {
    reply: Reply,
    values: Vec<f64>,
    has_waited: bool,
}

/// Dropping it ends the thread within one step's operations.
pub struct Script {
    resumptions: Sender<Resumption>,
    messages: Receiver<Message>,
}

impl Script {
    /// It runs up to its first message.
    pub fn start(code: Arc<AST>, vocabulary: Arc<Vocabulary>, values: &[f64]) -> Self {
        let ((resumptions, resumed), (sender, messages)) = (channel(), channel());
        let tether = Tether { sender: sender.clone(), resumed, values: values.to_vec(), in_step: 0, since_wait: 0 };
        let run = move || {
            let ending = tethered_engine(tether, vocabulary).run_ast(&code).map_err(|error| Failure::from(*error));
            sender.send(Message::Ended(ending)).ok();
        };
        // If no thread can be had, the channel closes, which `next` reports.
        std::thread::Builder::new().name("program block".into()).stack_size(limits::STACK_BYTES).spawn(run).ok();
        Self { resumptions, messages }
    }

    pub fn resume(&self, reply: Reply, values: &[f64], has_waited: bool) {
        self.resumptions.send(Resumption { reply, values: values.to_vec(), has_waited }).ok();
    }

    /// None if it is still computing at the deadline.
    pub fn next(&self, deadline: Option<Instant>) -> Option<Message> {
        let received = match deadline {
            Some(deadline) => self.messages.recv_timeout(deadline.saturating_duration_since(Instant::now())),
            None => self.messages.recv().map_err(RecvTimeoutError::from),
        };
        match received {
            Ok(message) => Some(message),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Message::Ended(Err(Failure { line: None, message: "The interpreter could not run it.".into() })))
            }
        }
    }
}

/// The thread's end of a [`Script`], with the operations that it has used.
struct Tether {
    sender: Sender<Message>,
    resumed: Receiver<Resumption>,
    values: Vec<f64>,
    in_step: u64,
    since_wait: u64,
}

impl Tether {
    /// None once the executive has let go.
    fn ask(&mut self, message: Message) -> Option<Reply> {
        self.sender.send(message).ok()?;
        let Resumption { reply, values, has_waited } = self.resumed.recv().ok()?;
        self.values = values;
        if has_waited {
            (self.in_step, self.since_wait) = (0, 0);
        }
        Some(reply)
    }

    /// Whether the block may go on.
    fn spend(&mut self, operations: u64) -> bool {
        self.in_step += operations;
        self.since_wait += operations;
        if self.since_wait > limits::OPERATIONS_WITHOUT_WAITING {
            return false;
        }
        if self.in_step > limits::OPERATIONS_PER_STEP {
            // Rhai swallows an error in `to_string`, so once let go it must be refused at every operation.
            if self.ask(Message::Spent).is_none() {
                return false;
            }
            self.in_step = 0;
        }
        true
    }
}

fn lock(tether: &Mutex<Tether>) -> MutexGuard<'_, Tether> {
    tether.lock().unwrap_or_else(PoisonError::into_inner)
}

type Outcome = Result<Dynamic, Box<EvalAltResult>>;

fn call(name: &str, values: &[Option<Dynamic>], at: Position, tether: &mut Tether, vocabulary: &Vocabulary) -> Outcome {
    let thrown = |message: String| Box::new(EvalAltResult::ErrorRuntime(message.into(), at));
    let ended = || Box::new(EvalAltResult::ErrorTerminated(Dynamic::UNIT, at));
    if !tether.spend(limits::OPERATIONS_PER_CALL) {
        return Err(ended());
    }
    let request = calls::request(name, values, vocabulary).map_err(|(_, message)| thrown(message))?;
    tether.ask(Message::Call { request, line: engine::line(at) }).ok_or_else(ended)?.map_err(thrown)
}

fn tethered_engine(tether: Tether, vocabulary: Arc<Vocabulary>) -> Engine {
    let mut engine = engine::engine();
    let shared = Arc::new((Mutex::new(tether), vocabulary));
    let caller = |name: &'static str| {
        let shared = shared.clone();
        move |context: NativeCallContext, values: &[Option<Dynamic>]| {
            call(name, values, context.call_position(), &mut lock(&shared.0), &shared.1)
        }
    };
    for (name, parameters) in SIGNATURES {
        let call = caller(name);
        macro_rules! register {
            ($($value:ident)*) => {
                engine.register_fn(*name, move |at: NativeCallContext, $($value: Dynamic),*| call(at, &[$(Some($value)),*]))
            };
        }
        match parameters.len() {
            0 => register!(),
            1 => register!(a),
            2 => register!(a b),
            _ => register!(a b c),
        };
    }
    // Or else `log(depth_m)` would be Rhai's logarithm.
    let log = caller("log");
    engine.register_fn("log", move |at: NativeCallContext, number: f64| log(at, &[Some(number.into())]));

    let counted = shared.clone();
    engine.on_progress(move |_| (!lock(&counted.0).spend(1)).then_some(Dynamic::UNIT));
    #[allow(deprecated, reason = "Rhai marks as deprecated what it may yet change")]
    engine.on_var(move |name, _, context| match context.scope().get(name) {
        // Rhai does not weigh a whole map or array when one of its items is assigned.
        Some(local) => context.engine().ensure_data_size_within_limits(local).map(|()| None),
        None => Ok(shared.1.slot(name).map(|slot| lock(&shared.0).values[slot].into())),
    });
    engine
}
