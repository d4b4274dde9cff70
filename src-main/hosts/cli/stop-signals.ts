/** SIGHUP is a closed terminal, on Windows too. SIGBREAK is Ctrl+Break there, and never arrives elsewhere. */
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGBREAK'] as const;

/** Hears every request to stop. Repeats are heard too, and so do not kill the process: npm passes Ctrl+C on a second time. */
export function onStopSignal(listener: (signal: NodeJS.Signals) => void): void {
  for (const signal of STOP_SIGNALS) process.on(signal, () => listener(signal));
}
