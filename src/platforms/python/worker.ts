import { type ErrorReason, MedallionError } from '../../core/errors.ts';
import type { Task } from '../../core/task.ts';
import type { Interpreter } from './interpreter.ts';
import type { Message } from './messages.ts';
import { missingPackages } from './packages.ts';
import { type PythonProcess, startPython } from './python-process.ts';

const ALWAYS_NEEDED = ['numpy', 'pandas', 'pyarrow'];
const MOST_WARNINGS = 10;
const LONGEST_WARNING = 500;

interface Failure {
  message: string;
  /** The module that could not be imported. */
  missing: string | null;
  /** The last line of the project's own code that was running. */
  place: [file: string, line: number] | null;
}

interface Round {
  iteration: number;
  losses: [train: number, valid?: number];
}

type Answer = { result: unknown } | { error: Failure } | { warning: string } | Round;

export interface Asking {
  /** What runs the request, to name in an error. */
  subject: string;
  reason?: ErrorReason;
  body?: Uint8Array;
  onRound?: (round: Round) => void;
}

interface Needs {
  modules: string[];
  /** The lines of a stored model's requirements.txt. */
  pinned?: string[];
}

/** One Python process, which answers requests in order. Cancelling its task kills it. */
export class PythonWorker implements AsyncDisposable {
  /** Who hears from it, and may cancel it. */
  task: Task;
  interpreter!: Interpreter;
  readonly #process: PythonProcess;
  readonly #needs: Needs;
  readonly #waiting: (Asking & PromiseWithResolvers<Message<unknown>>)[] = [];
  readonly #warned = new Set<string>();
  #death: MedallionError | undefined;

  private constructor(project: string, needs: Needs, task: Task) {
    this.task = task;
    this.#needs = needs;
    this.#process = startPython(project, {
      message: (message) => this.#hear(message as Message<Answer>),
      line: (message) => this.task.progress({ message, lasting: true }),
    });
    void this.#process.ended.then((death) => {
      this.#death = death;
      for (const { reject } of this.#waiting.splice(0)) reject(death);
    });
  }

  /** Says which Python it is, and names every package that it lacks in one go. */
  static async start(project: string, needs: Needs, task: Task): Promise<PythonWorker> {
    task.signal.throwIfAborted();
    const worker = new PythonWorker(project, needs, task);
    return worker.orStop(async () => {
      const modules = [...new Set([...ALWAYS_NEEDED, ...needs.modules])];
      const { header } = await worker.ask<Interpreter & { missing: string[] }>(
        { do: 'hello', modules },
        { subject: 'Python' },
      );
      worker.interpreter = header;
      const message = `Using Python ${header.version} at ${header.executable}`;
      task.progress({ message, lasting: true });
      if (header.missing.length > 0) throw missingPackages(header, header.missing, needs.pinned);
    });
  }

  get isAlive(): boolean {
    return this.#death === undefined;
  }

  /** Leaves no process behind if making the worker ready fails. */
  async orStop(prepare: () => Promise<unknown>): Promise<this> {
    try {
      await prepare();
      return this;
    } catch (error) {
      await this.#process.stop();
      throw error;
    }
  }

  /** `do` names a method in `python/medallion_worker`. The caller vouches for the result's shape. */
  async ask<Result>(
    request: { do: string } & Record<string, unknown>,
    asking: Asking,
  ): Promise<Message<Result>> {
    const { signal } = this.task;
    signal.throwIfAborted();
    if (this.#death) throw this.#death;
    const call = { ...asking, ...Promise.withResolvers<Message<unknown>>() };
    this.#waiting.push(call);
    this.#process.hold(true);
    this.#process.send(request, asking.body ?? new Uint8Array());
    // However many requests wait, a signal keeps this listener only once.
    signal.addEventListener('abort', this.#kill);
    try {
      return (await call.promise) as Message<Result>;
    } catch (error) {
      signal.throwIfAborted();
      throw error;
    } finally {
      if (this.#waiting.length === 0) {
        signal.removeEventListener('abort', this.#kill);
        this.#process.hold(false);
      }
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.#process.stop();
  }

  readonly #kill = (): void => this.#process.kill();

  #hear({ header, body }: Message<Answer>): void {
    if ('warning' in header) this.warnOnce(`Python: ${header.warning}`);
    else if ('iteration' in header) this.#waiting[0]?.onRound?.(header);
    else if ('result' in header) this.#waiting.shift()?.resolve({ header: header.result, body });
    else {
      const call = this.#waiting.shift();
      call?.reject(this.#errorOf(header.error, call));
    }
  }

  /** A library repeats itself on every fold of every trial. */
  warnOnce(warning: string): void {
    const text = warning.replaceAll(/\s+/g, ' ').trim().slice(0, LONGEST_WARNING);
    if (this.#warned.has(text) || this.#warned.size >= MOST_WARNINGS) return;
    this.#warned.add(text);
    this.task.warn(text);
  }

  #errorOf({ message, missing, place }: Failure, { subject, reason = 'data' }: Asking): Error {
    // With a dot in its name, the package is there and only lacks that part.
    if (missing && !missing.includes('.')) {
      return missingPackages(this.interpreter, [missing], this.#needs.pinned);
    }
    const location = place ? { file: place[0], line: place[1], column: 1 } : undefined;
    return new MedallionError(reason, `${subject} failed. ${message}`, { location });
  }
}
