interface Job {
  work: () => Promise<void>;
  remoteness: () => number;
}

/** Loads tiles one at a time, so that it takes one of the browser's six connections and a Stop never waits. */
export class Lane {
  private readonly waiting = new Set<Job>();
  private busy = false;

  /** The least remote goes first. One that is infinitely remote waits until it is not, or is dropped. */
  run<T>(work: () => Promise<T>, remoteness: () => number, dropped: AbortSignal): Promise<T> {
    return new Promise((resolve, reject) => {
      const job = { work: () => work().then(resolve, reject), remoteness };
      this.waiting.add(job);
      dropped.addEventListener("abort", () => this.waiting.delete(job));
    });
  }

  advance(): void {
    if (this.busy) return;
    let [next, least]: [Job | undefined, number] = [undefined, Number.POSITIVE_INFINITY];
    for (const job of this.waiting) {
      const remoteness = job.remoteness();
      if (remoteness < least) [next, least] = [job, remoteness];
    }
    if (!next) return;
    this.waiting.delete(next);
    this.busy = true;
    void next.work().finally(() => {
      this.busy = false;
      this.advance();
    });
  }
}
