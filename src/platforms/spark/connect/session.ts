import { randomUUID } from 'node:crypto';
import { tableFromIPC, Vector, type StructRow } from 'apache-arrow';
import { MedallionError } from '../../../core/errors.ts';
import type { Task } from '../../../core/task.ts';
import { sparkName } from '../../../lakehouse/remote/spark-sql.ts';
import type { Column } from '../../../protocol/tables.ts';
import { columnsOfSchema } from './columns.ts';
import type { SparkEndpoint } from './endpoint.ts';
import { BRIEFLY, execute, Patience, type Identity } from './execution.ts';
import type { Command, ExecutePlanResponse, Plan, Relation } from './protocol.generated.ts';
import { Transport } from './transport.ts';

/** SQL, or a plan. */
export type Query = string | Relation;

const SECONDS_TO_CONNECT = 8;

const SETTINGS = {
  // Medallion takes the parts of a time in UTC everywhere.
  'spark.sql.session.timeZone': 'UTC',
  // Otherwise a name that holds ${env:X} would be filled in from the cluster's environment.
  'spark.sql.variable.substitute': 'false',
};

export const relationOf = (query: Query): Relation =>
  typeof query === 'string' ? { sql: { query } } : query;

function plain(value: unknown): unknown {
  if (typeof value === 'bigint') return Number(value);
  return value instanceof Vector ? Array.from(value as Iterable<unknown>, plain) : value;
}

async function gathered<T>(items: AsyncIterable<T>): Promise<T[]> {
  const all = [];
  for await (const item of items) all.push(item);
  return all;
}

/** One session on a cluster. Its views and models end with it, and so does all that it is running. */
export class SparkSession implements AsyncDisposable {
  readonly #transport: Transport;
  readonly #task: Task;
  readonly #identity: Identity = {
    sessionId: randomUUID(),
    userContext: { userId: 'medallion' },
    clientType: 'medallion',
  };
  readonly #cached = new Set<string>();

  private constructor(endpoint: SparkEndpoint, task: Task) {
    this.#transport = new Transport(endpoint);
    this.#task = task;
  }

  /** Fails within seconds if the cluster cannot be reached. */
  static async open(endpoint: SparkEndpoint, task: Task): Promise<SparkSession> {
    const session = new SparkSession(endpoint, task);
    try {
      const { serverSideSessionId } = await session.#configure(SETTINGS, true);
      if (!serverSideSessionId) {
        throw new MedallionError('unsupported', `${session.name} is too old. Use Spark 4.`);
      }
      // With this, a server that has restarted says so, and does not begin an empty session.
      session.#identity.clientObservedServerSideSessionId = serverSideSessionId;
      return session;
    } catch (error) {
      session.#transport[Symbol.dispose]();
      throw error;
    }
  }

  /** How messages name the cluster. */
  get name(): string {
    return this.#transport.name;
  }

  async set(settings: Record<string, string>): Promise<void> {
    await this.#patiently(() => this.#configure(settings, false));
  }

  /** Plans a query without running it. */
  async columns(query: Query): Promise<Column[]> {
    const request = { ...this.#identity, schema: { plan: { root: relationOf(query) } } };
    const { signal } = this.#task;
    const answer = await this.#patiently(() =>
      this.#transport.call('AnalyzePlan', request, { signal }),
    );
    return columnsOfSchema(answer.schema?.schema ?? {});
  }

  /** Each batch of a result, which is an Arrow IPC stream of its own. */
  async *batches(query: Query, doing?: string): AsyncGenerator<Uint8Array> {
    for await (const { arrowBatch } of this.#execute({ root: relationOf(query) }, doing)) {
      if (arrowBatch?.data) yield arrowBatch.data;
    }
  }

  /** A small result. Whole numbers become doubles, so cast any that must stay exact to text. */
  async rows<Row>(query: Query, doing?: string): Promise<Row[]> {
    const rows: Row[] = [];
    for await (const batch of this.batches(query, doing)) {
      for (const row of tableFromIPC(batch).toArray() as StructRow[]) {
        const cells = Object.entries(row.toJSON()).map(([name, cell]) => [name, plain(cell)]);
        rows.push(Object.fromEntries(cells) as Row);
      }
    }
    return rows;
  }

  async row<Row>(query: Query, doing?: string): Promise<Row> {
    const [row] = await this.rows<Row>(query, doing);
    if (row === undefined) throw new Error('Spark gave no row where one was certain.');
    return row;
  }

  command(command: Command, doing?: string): Promise<ExecutePlanResponse[]> {
    return gathered(this.#execute({ command }, doing));
  }

  /** Runs a statement for its effect. */
  async run(statement: string, doing?: string): Promise<void> {
    await this.command({ sqlCommand: { input: relationOf(statement) } }, doing);
  }

  /** Gives a query a name that SQL can use. */
  async view(query: Query, label = 'rows'): Promise<string> {
    const name = sparkName([`${label.replaceAll(/\W/g, '_')}_${randomUUID().slice(0, 8)}`]);
    await this.command({ createDataframeView: { input: relationOf(query), name, replace: true } });
    return name;
  }

  /** A view whose rows the cluster works out once and keeps, where it allows that. */
  async keptView(query: Query): Promise<string> {
    const name = await this.view(query);
    // Databricks' serverless compute refuses to cache, and then only does the work again.
    await this.run(`CACHE LAZY TABLE ${name}`).then(
      () => this.#cached.add(name),
      () => this.#task.signal.throwIfAborted(),
    );
    return name;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    using transport = this.#transport;
    // The cache belongs to the cluster, and would outlive the session.
    const signal = AbortSignal.timeout(
      1000 * BRIEFLY.seconds * (this.#task.signal.aborted ? 1 : 5),
    );
    await Promise.allSettled(
      [...this.#cached].map((name) => {
        const command = { sqlCommand: { input: relationOf(`UNCACHE TABLE ${name}`) } };
        return gathered(execute(transport, this.#identity, { command }, signal));
      }),
    );
    await transport.call('ReleaseSession', this.#identity, BRIEFLY).catch(() => undefined);
  }

  #configure(settings: Record<string, string>, silent: boolean) {
    const pairs = Object.entries(settings).map(([key, value]) => ({ key, value }));
    const request = { ...this.#identity, operation: { set: { pairs, silent } } };
    const { signal } = this.#task;
    return this.#transport.call('Config', request, { signal, seconds: SECONDS_TO_CONNECT });
  }

  async #patiently<T>(call: () => Promise<T>): Promise<T> {
    for (const patience = new Patience(); ;) {
      try {
        return await call();
      } catch (error) {
        await patience.bear(error, this.#task.signal);
      }
    }
  }

  /** With `doing`, the task is told how far the cluster has got. */
  async *#execute(plan: Plan, doing: string | undefined): AsyncGenerator<ExecutePlanResponse> {
    const { signal, progress } = this.#task;
    if (doing) progress({ message: doing });
    let told = 0;
    for await (const response of execute(this.#transport, this.#identity, plan, signal)) {
      const stages = response.executionProgress?.stages ?? [];
      const all = stages.reduce((sum, stage) => sum + (stage.numTasks ?? 0), 0);
      const done = stages.reduce((sum, stage) => sum + (stage.numCompletedTasks ?? 0), 0);
      if (doing && done > told && done < all) progress({ message: doing, fraction: done / all });
      told = Math.max(told, done);
      yield response;
    }
  }
}
