import { useEffect, useState } from 'preact/hooks';
import { seal, unseal, type Envelope } from '../../src/protocol/views-envelope.ts';
import type {
  FromView,
  Loadable,
  ToView,
  ViewContract,
} from '../../src/protocol/views-messages.ts';

type Requests<View extends ViewContract> = View['requests'];

/** A view's line to its panel in the extension. */
export interface Host<View extends ViewContract> {
  ask: <Name extends keyof Requests<View>>(
    name: Name,
    params: Requests<View>[Name]['params'],
    signal?: AbortSignal,
  ) => Promise<Requests<View>[Name]['result']>;
  /** Asks while the component is mounted, and again whenever `params` or `revision` differ. */
  useAnswer: <Name extends keyof Requests<View>>(
    name: Name,
    params: Requests<View>[Name]['params'],
    revision?: unknown,
  ) => Loadable<Requests<View>[Name]['result']>;
  listen: (onState: (state: Loadable<View['data']>) => void) => void;
  retry: () => void;
}

/** Call this once in a view, from its own `host.ts`. */
export function connect<View extends ViewContract>(): Host<View> {
  const api = acquireVsCodeApi();
  const post = (message: FromView<View>): void => api.postMessage(seal(message));
  const pending = new Map<number, PromiseWithResolvers<unknown>>();
  let lastId = 0;

  const ask: Host<View>['ask'] = (name, params, signal) => {
    const id = ++lastId;
    const answer = Promise.withResolvers<unknown>();
    pending.set(id, answer);
    signal?.addEventListener('abort', () => {
      if (pending.has(id)) post({ type: 'cancel', id });
      answer.reject(signal.reason);
    });
    post({ type: 'request', id, name, params });
    return answer.promise.finally(() => pending.delete(id));
  };

  const useAnswer: Host<View>['useAnswer'] = (name, params, revision) => {
    const question = JSON.stringify([name, params]);
    const [last, setLast] = useState<{ question: string; answer: Loadable<unknown> }>();
    useEffect(() => {
      const asking = new AbortController();
      const settle = (answer: Loadable<unknown>): void => {
        if (!asking.signal.aborted) setLast({ question, answer });
      };
      ask(name, params, asking.signal).then(
        (data) => settle({ status: 'ready', data }),
        (error: unknown) => settle({ status: 'failed', message: (error as Error).message }),
      );
      return () => asking.abort();
    }, [question, revision]);
    return last?.question === question ? last.answer : { status: 'loading' };
  };

  const listen: Host<View>['listen'] = (onState) => {
    window.addEventListener('message', (event: MessageEvent<Envelope<ToView<View>>>) => {
      const message = unseal(event.data);
      if (message.type === 'state') onState(message.state);
      else if (message.type === 'answer') pending.get(message.id)?.resolve(message.result);
      else pending.get(message.id)?.reject(new Error(message.message));
    });
    post({ type: 'ready' });
  };

  return { ask, useAnswer, listen, retry: () => post({ type: 'retry' }) };
}
