/**
 * Wraps a refresh so that it never overlaps itself. All the calls made while it runs share one more
 * run afterwards, so a burst of changes costs two runs and the last one sees everything.
 */
export function oneAtATime(refresh: () => Promise<void>): () => Promise<void> {
  let current: Promise<unknown> = Promise.resolve();
  let next: Promise<void> | undefined;
  return () => {
    if (next) return next;
    const run = current.then(() => {
      next = undefined;
      return refresh();
    });
    next = run;
    current = run.catch(() => undefined);
    return run;
  };
}
