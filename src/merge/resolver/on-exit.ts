const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

const cleanUps = new Set<() => void>();

/**
 * Calls `cleanUp` if this process ends before the returned function is called. A resolver has its
 * own process group, so Ctrl-C does not reach it, and its time limit would end with this process.
 */
export function onExit(cleanUp: () => void): () => void {
  if (cleanUps.size === 0) {
    process.on("exit", cleanUpAll);
    // First in line, so that the host's `once` listeners can still be counted.
    for (const signal of SIGNALS) process.prependListener(signal, onSignal);
  }
  cleanUps.add(cleanUp);
  return () => {
    cleanUps.delete(cleanUp);
    if (cleanUps.size === 0) stopListening();
  };
}

function onSignal(signal: NodeJS.Signals): void {
  // A host that handles the signal lets its jobs finish, and exits later.
  if (process.listenerCount(signal) > 1) return;
  cleanUpAll();
  stopListening();
  process.kill(process.pid, signal);
}

/** The latest first, so that a program is stopped before its folder is removed. */
function cleanUpAll(): void {
  for (const cleanUp of [...cleanUps].reverse()) cleanUp();
}

function stopListening(): void {
  process.off("exit", cleanUpAll);
  for (const signal of SIGNALS) process.off(signal, onSignal);
}
