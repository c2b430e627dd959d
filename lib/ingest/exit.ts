// Runs last flushes as the thread exits, through one listener that is there only while it is needed.

const tasks = new Set<() => void>();
let exiting = false;

function runAll(): void {
  exiting = true;
  for (const task of tasks) task();
}

/** Another listener may still log after ours. */
export const isExiting = (): boolean => exiting;

/** Returns a function that takes the task back. */
export function atExit(task: () => void): () => void {
  if (tasks.size === 0) process.on('exit', runAll);
  tasks.add(task);
  return () => {
    if (tasks.delete(task) && tasks.size === 0) process.off('exit', runAll);
  };
}
