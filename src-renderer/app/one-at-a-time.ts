/**
 * Wraps work that is asked for more often than it can be done. Asking while it runs makes it run once more afterwards,
 * no sooner than `restMs` after it ended. The work handles its own failures.
 */
export function oneAtATime(work: () => Promise<unknown>, restMs = 0): () => void {
  let running = false;
  let wanted = false;
  async function run(): Promise<void> {
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
        if (restMs) await new Promise((resolve) => setTimeout(resolve, restMs));
      }
    } finally {
      running = false;
    }
  }
  return () => {
    wanted = true;
    if (!running) run();
  };
}
