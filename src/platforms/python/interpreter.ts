import path from 'node:path';
import { PYTHON_ON_PATH, pythonIn } from '../../core/python-location.ts';
import { threadLimit } from '../../training/thread-limit.ts';

/** What the worker says of the Python that it runs in. */
export interface Interpreter {
  executable: string;
  version: string;
  has_pip: boolean;
}

export const HOW_TO_CHOOSE =
  'To use another Python, set MEDALLION_PYTHON, or run "Medallion: Select Python Interpreter" in the editor.';

/** The program to start. An activated environment has put its own first on PATH. */
export function pythonCommand(project: string): string {
  const chosen = process.env.MEDALLION_PYTHON?.trim();
  if (chosen) {
    // Python starts in the project's folder, where a relative path would mean something else.
    const isPath = path.basename(chosen) !== chosen;
    return pythonIn(chosen) ?? (isPath ? path.resolve(chosen) : chosen);
  }
  const own = process.env.VIRTUAL_ENV ? undefined : pythonIn(path.join(project, '.venv'));
  return own ?? PYTHON_ON_PATH;
}

/** For a run's tag. Nothing stored may hold an absolute path into the project. */
export function describeInterpreter({ executable, version }: Interpreter, project: string): string {
  const relative = path.relative(project, executable);
  const isInside = !relative.startsWith('..') && !path.isAbsolute(relative);
  return `Python ${version} at ${isInside ? relative : executable}`;
}

export function pythonEnvironment(): NodeJS.ProcessEnv {
  // Medallion's own variables include its secrets.
  const kept = Object.entries(process.env).filter(
    ([name]) => !/^(MEDALLION_|ELECTRON_RUN_AS_NODE$)/.test(name),
  );
  const threads = threadLimit()?.toString();
  return {
    MLFLOW_DISABLE_TELEMETRY: 'true',
    // The order of a set of strings would otherwise change from one training to the next.
    PYTHONHASHSEED: '0',
    ...Object.fromEntries(kept),
    ...(threads && { OMP_NUM_THREADS: threads, LOKY_MAX_CPU_COUNT: threads }),
    PYTHONIOENCODING: 'utf-8:replace',
  };
}
