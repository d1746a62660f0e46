//! One run of an outside program, from its start to its end.

use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use leadline_program::Exchange;
use tokio::io::{AsyncBufReadExt, AsyncReadExt, AsyncWriteExt, BufReader};
use tokio::process::{Child, ChildStderr, Command};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{sleep, timeout};

use super::request::{self, Answer, INTERFACE_VERSION, MOST_LINE_BYTES};
use super::{Executable, Question};

/// How long it has to leave once its input is closed. Also how long its pipes are read after it has left, since a
/// child of its own may hold them open.
const GRACE: Duration = Duration::from_millis(500);
/// Between reads of standard error, so that a flood costs the agent little.
const ERROR_PAUSE: Duration = Duration::from_millis(10);
const LAST_WORDS_BYTES: usize = 300;

pub struct Process {
    pub name: String,
    pub executable: Executable,
    /// Closed when the process is no longer wanted.
    pub control: mpsc::Sender<Question>,
}

impl Process {
    pub async fn run(self) {
        let Executable { program, arguments, folder } = &self.executable;
        let mut command = Command::new(program);
        command.args(arguments).current_dir(folder).env("LEADLINE_INTERFACE", INTERFACE_VERSION).kill_on_drop(true);
        let ending = match command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
            Ok(child) => self.attend(child).await,
            Err(error) => Err(format!("Cannot start {:?}: {error}.", self.name)),
        };
        self.ask(Some(Exchange::Exited(ending))).await;
    }

    async fn attend(&self, mut child: Child) -> Result<i64, String> {
        let mut last_words = tokio::spawn(last_words(child.stderr.take()));
        let status = tokio::select! {
            status = self.converse(&mut child) => status,
            () = self.control.closed() => Err(String::new()),
        };
        if timeout(GRACE, child.wait()).await.is_err() {
            let _ = child.kill().await;
        }
        let words = timeout(GRACE, &mut last_words).await.ok().and_then(Result::ok).unwrap_or_default();
        last_words.abort();
        let status = status?;
        if !status.success() && !words.is_empty() {
            self.ask(Some(Exchange::Log(format!("{} failed: {words}", self.name)))).await;
        }
        status.code().map(i64::from).ok_or_else(|| format!("{:?} was ended by the system ({status}).", self.name))
    }

    /// Answers each line until the process ends. Its input is closed when this returns or is cancelled.
    async fn converse(&self, child: &mut Child) -> Result<ExitStatus, String> {
        let broken = |error: std::io::Error| format!("Cannot follow {:?}: {error}.", self.name);
        let pipes = child.stdin.take().zip(child.stdout.take().map(BufReader::new));
        let (mut input, mut output) = pipes.ok_or_else(|| broken(std::io::ErrorKind::BrokenPipe.into()))?;
        for number in 1_u64.. {
            let (mut line, mut bounded) = (Vec::new(), (&mut output).take(MOST_LINE_BYTES as u64 + 1));
            match while_alive(child, bounded.read_until(b'\n', &mut line)).await.transpose().map_err(broken)? {
                None | Some(0) => break,
                Some(_) => {}
            }
            let exchange =
                request::parse(&line).map_err(|cause| format!("Line {number} from {:?} {cause}.", self.name))?;
            let Some(answer) = self.ask(exchange).await else { return Err(String::new()) };
            let mut text = serde_json::to_vec(&answer).map_err(|error| broken(error.into()))?;
            text.push(b'\n');
            // It may have left without waiting for the answer, and its other lines still count.
            while_alive(child, input.write_all(&text)).await;
        }
        child.wait().await.map_err(broken)
    }

    /// `None` once the process is no longer wanted.
    async fn ask(&self, exchange: Option<Exchange>) -> Option<Answer> {
        let (reply, answer) = oneshot::channel();
        self.control.send((exchange, reply)).await.ok()?;
        answer.await.ok()
    }
}

async fn while_alive<T>(child: &mut Child, work: impl Future<Output = T>) -> Option<T> {
    let gone = async {
        let _ = child.wait().await;
        sleep(GRACE).await;
    };
    tokio::select! {
        done = work => Some(done),
        () = gone => None,
    }
}

/// The last line of standard error, which is where most languages say why they failed.
async fn last_words(errors: Option<ChildStderr>) -> String {
    let Some(mut errors) = errors else { return String::new() };
    let (mut tail, mut chunk) = (Vec::new(), vec![0; MOST_LINE_BYTES]);
    while let Ok(length @ 1..) = errors.read(&mut chunk).await {
        tail.extend(&chunk[..length]);
        tail.drain(..tail.len().saturating_sub(LAST_WORDS_BYTES));
        sleep(ERROR_PAUSE).await;
    }
    String::from_utf8_lossy(&tail).trim().lines().last().unwrap_or_default().to_owned()
}
