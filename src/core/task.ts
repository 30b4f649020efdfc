export interface Progress {
  message: string;
  /** How much of the current step is done, from 0 to 1, where that is known. */
  fraction?: number;
  /** News to keep in a log, where other progress is soon replaced. */
  lasting?: boolean;
}

/** What long work needs from its caller: a way to be stopped and a way to speak. */
export interface Task {
  signal: AbortSignal;
  progress: (update: Progress) => void;
  warn: (message: string) => void;
}

/** A task that nobody watches. */
export function silentTask(signal: AbortSignal = new AbortController().signal): Task {
  return { signal, progress: () => undefined, warn: () => undefined };
}
