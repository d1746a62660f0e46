//! Outside programs, which a mission program starts by name. They are served on a thread of their own, and the control
//! loop takes at most one request from each at a step, so none can hold it up.

mod process;
mod request;

use std::collections::BTreeMap;
use std::path::PathBuf;

use leadline_program::{Exchange, Launch};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinSet;

use self::{process::Process, request::Answer};
use crate::Agent;

const MOST_RUNNING: usize = 4;

/// One that the vehicle's configuration lists.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Executable {
    pub program: PathBuf,
    /// A block's own arguments come after these.
    pub arguments: Vec<String>,
    /// Where it runs.
    pub folder: PathBuf,
}

/// Without an exchange, it only asks for the state.
type Question = (Option<Exchange>, oneshot::Sender<Answer>);

/// The control loop's side.
pub struct Outside {
    executables: BTreeMap<String, Executable>,
    supervisor: mpsc::UnboundedSender<Process>,
    /// By launch. Dropping one ends its process.
    running: BTreeMap<u64, mpsc::Receiver<Question>>,
}

impl Outside {
    /// Also returns the work of the other thread, which ends once this is dropped and every process has ended.
    pub fn new(executables: BTreeMap<String, Executable>) -> (Self, impl FnOnce() + Send) {
        let (supervisor, processes) = mpsc::unbounded_channel();
        let work = move || match tokio::runtime::Builder::new_current_thread().enable_all().build() {
            Ok(runtime) => runtime.block_on(supervise(processes)),
            Err(error) => tracing::warn!("Outside programs cannot be started: {error}"),
        };
        (Self { executables, supervisor, running: BTreeMap::new() }, work)
    }

    pub fn step(&mut self, agent: &mut Agent, launches: Vec<Launch>) {
        if self.running.is_empty() && launches.is_empty() {
            return;
        }
        let open = agent.open_launches();
        self.running.retain(|id, questions| open.contains(id) && serve(agent, *id, questions));
        for launch in launches.into_iter().filter(|launch| open.contains(&launch.id)) {
            let id = launch.id;
            if let Err(cause) = self.start(launch) {
                let _ = agent.exchange(id, Exchange::Exited(Err(cause)));
            }
        }
    }

    fn start(&mut self, Launch { id, executable: name, arguments }: Launch) -> Result<(), String> {
        let listed = self.executables.get(&name).cloned();
        let mut executable = listed.ok_or_else(|| format!("The vehicle's configuration does not list {name:?}."))?;
        if self.running.len() >= MOST_RUNNING {
            return Err(format!(
                "Cannot start {name:?}: {MOST_RUNNING} outside programs are running, which is the most."
            ));
        }
        executable.arguments.extend(arguments);
        let (control, questions) = mpsc::channel(1);
        let sent = self.supervisor.send(Process { name, executable, control });
        sent.map_err(|_| "This vehicle cannot start outside programs. See the agent's log.".to_owned())?;
        self.running.insert(id, questions);
        Ok(())
    }
}

/// Answers one question, if there is one. False once the process is gone.
fn serve(agent: &mut Agent, launch: u64, questions: &mut mpsc::Receiver<Question>) -> bool {
    match questions.try_recv() {
        Ok((exchange, reply)) => {
            let has_exited = matches!(exchange, Some(Exchange::Exited(_)));
            let error = exchange.and_then(|exchange| agent.exchange(launch, exchange).err());
            let _ = reply.send(Answer { state: agent.program_state(), error });
            !has_exited
        }
        Err(mpsc::error::TryRecvError::Empty) => true,
        Err(mpsc::error::TryRecvError::Disconnected) => {
            let _ = agent.exchange(launch, Exchange::Exited(Err("The agent lost track of it.".to_owned())));
            false
        }
    }
}

async fn supervise(mut processes: mpsc::UnboundedReceiver<Process>) {
    let mut tasks = JoinSet::new();
    while let Some(process) = processes.recv().await {
        while tasks.try_join_next().is_some() {}
        tasks.spawn(process.run());
    }
    while tasks.join_next().await.is_some() {}
}
