import { readFileSync } from 'node:fs';
import { Client, credentials, Metadata, type ServiceError } from '@grpc/grpc-js';
import protobuf from 'protobufjs/light.js';
import { MedallionError } from '../../../core/errors.ts';
import { isLoopback, type SparkEndpoint } from './endpoint.ts';
import { explainFailure } from './failures.ts';
import * as wire from './protocol.generated.ts';

interface Calls {
  AnalyzePlan: [wire.AnalyzePlanRequest, wire.AnalyzePlanResponse];
  Config: [wire.ConfigRequest, wire.ConfigResponse];
  Interrupt: [wire.InterruptRequest, object];
  ReleaseExecute: [wire.ReleaseExecuteRequest, object];
  ReleaseSession: [wire.ReleaseSessionRequest, object];
}

interface Streams {
  ExecutePlan: wire.ExecutePlanRequest;
  ReattachExecute: wire.ReattachExecuteRequest;
}

const SERVICE = '/spark.connect.SparkConnectService';

// As proto2, a field that is set to 0 or false is sent too, which the members of a oneof need.
const messages = protobuf.Root.fromJSON({
  nested: Object.fromEntries(
    Object.entries(wire.MESSAGES).map(([name, fields]) => [name, { edition: 'proto2', fields }]),
  ),
});

function encoder(name: string): (message: object) => Buffer {
  const type = messages.lookupType(name);
  return (message) => Buffer.from(type.encode(message).finish());
}

function decoder(name: string): (bytes: Buffer) => object {
  const type = messages.lookupType(name in wire.MESSAGES ? name : 'Empty');
  return (bytes) => type.toObject(type.decode(bytes), { longs: Number });
}

const CHANNEL_OPTIONS = {
  // An ordinary batch of rows is over gRPC's usual 4 MB.
  'grpc.max_receive_message_length': -1,
  // Spark ends a connection that is pinged more often than this while it is silent.
  'grpc.keepalive_time_ms': 60_000,
  'grpc.keepalive_timeout_ms': 10_000,
  'grpc.initial_reconnect_backoff_ms': 200,
  'grpc.max_reconnect_backoff_ms': 1000,
  'grpc.use_local_subchannel_pool': 1,
};

/** The gRPC calls of Spark Connect, whose failures are all `SparkError`s. */
export class Transport implements Disposable {
  /** How messages name the server. */
  readonly name: string;
  readonly #endpoint: SparkEndpoint;
  readonly #client: Client;
  readonly #secrets = new Set<string>();

  constructor(endpoint: SparkEndpoint) {
    const address = `${endpoint.host}:${endpoint.port}`;
    this.name = `Spark at ${address}`;
    this.#endpoint = endpoint;
    // gRPC reads this variable only once, and the editor's engine outlives its settings.
    const roots = process.env.GRPC_DEFAULT_SSL_ROOTS_FILE_PATH;
    const security = endpoint.tls
      ? credentials.createSsl(roots ? readFileSync(roots) : undefined)
      : credentials.createInsecure();
    this.#client = new Client(`dns:${address}`, security, {
      ...CHANNEL_OPTIONS,
      'grpc.service_config_disable_resolution': 1,
      'grpc.enable_http_proxy': Number(!isLoopback(endpoint)),
    });
  }

  async call<Method extends keyof Calls>(
    method: Method,
    request: Calls[Method][0],
    { signal, seconds = Infinity }: { signal?: AbortSignal; seconds?: number },
  ): Promise<Calls[Method][1]> {
    const metadata = await this.#metadata();
    signal?.throwIfAborted();
    const { promise, resolve, reject } = Promise.withResolvers<object>();
    const call = this.#client.makeUnaryRequest(
      `${SERVICE}/${method}`,
      encoder(`${method}Request`),
      decoder(`${method}Response`),
      request,
      metadata,
      { deadline: Date.now() + 1000 * seconds },
      (error, response = {}) => (error ? reject(error) : resolve(response)),
    );
    return promise
      .finally(cancelOn(signal, call))
      .catch((error: unknown) => this.#fail(error, signal));
  }

  async *stream<Method extends keyof Streams>(
    method: Method,
    request: Streams[Method],
    signal: AbortSignal,
  ): AsyncGenerator<wire.ExecutePlanResponse> {
    const metadata = await this.#metadata();
    signal.throwIfAborted();
    const call = this.#client.makeServerStreamRequest(
      `${SERVICE}/${method}`,
      encoder(`${method}Request`),
      decoder('ExecutePlanResponse'),
      request,
      metadata,
    );
    // Cancelling a call that nobody reads any more is still reported as an error.
    call.on('error', () => undefined);
    const end = cancelOn(signal, call);
    try {
      yield* call;
    } catch (error) {
      this.#fail(error, signal);
    } finally {
      end();
    }
  }

  [Symbol.dispose](): void {
    this.#client.close();
  }

  #fail(error: unknown, signal: AbortSignal | undefined): never {
    signal?.throwIfAborted();
    if (!(error instanceof Error && 'details' in error)) throw error;
    throw explainFailure(error as ServiceError, this.name, [...this.#secrets]);
  }

  async #metadata(): Promise<Metadata> {
    const token = await this.#endpoint.token?.();
    const headers = {
      ...this.#endpoint.headers,
      ...(token && { authorization: `Bearer ${token}` }),
    };
    if (token) this.#secrets.add(token);
    const metadata = new Metadata();
    for (const [name, value] of Object.entries(headers)) {
      if (value && /auth|key|secret|token|password/.test(name)) this.#secrets.add(value);
      try {
        metadata.set(name, value);
      } catch {
        // gRPC's own complaint quotes the value.
        const message = `The "${name}" for ${this.name} has a character that no header can hold.`;
        throw new MedallionError('usage', `${message} Copy it again.`);
      }
    }
    return metadata;
  }
}

/** Cancels a call when the signal says so. The function that it gives ends both the call and the watch. */
function cancelOn(signal: AbortSignal | undefined, call: { cancel(): void }): () => void {
  const cancel = (): void => call.cancel();
  signal?.addEventListener('abort', cancel);
  return () => {
    signal?.removeEventListener('abort', cancel);
    cancel();
  };
}
