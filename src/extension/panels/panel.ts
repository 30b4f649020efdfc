import { isDeepStrictEqual } from 'node:util';
import type * as vscode from 'vscode';
import { messageOf } from '../../core/errors.ts';
import { seal, unseal, type Envelope } from '../../protocol/views-envelope.ts';
import type { FromView, Loadable, ToView, ViewContract } from '../../protocol/views-messages.ts';
import { oneAtATime } from '../one-at-a-time.ts';

export type Handlers<Requests extends ViewContract['requests']> = {
  [Name in keyof Requests]: (
    params: Requests[Name]['params'],
    signal: AbortSignal,
  ) => PromiseLike<Requests[Name]['result']>;
};

export interface PanelContent<View extends ViewContract> {
  title: string;
  load: (signal: AbortSignal) => Promise<View['data']>;
  /** When to load again. What is on screen stays there until the new data arrives. */
  reloadOn?: vscode.Event<unknown>;
  requests: Handlers<View['requests']>;
}

/** Feeds one webview and answers its requests. While hidden it does no work. */
export class Panel<View extends ViewContract> {
  readonly #panel: vscode.WebviewPanel;
  readonly #requests = new Map<number, AbortController>();
  #content: PanelContent<View> | undefined;
  #contentLifetime = new AbortController();
  #state: Loadable<View['data']> = { status: 'loading' };
  #listening = false;
  #stale = false;

  constructor(panel: vscode.WebviewPanel) {
    this.#panel = panel;
    panel.webview.onDidReceiveMessage((envelope: Envelope<FromView<View>>) => {
      this.#receive(unseal(envelope));
    });
    panel.onDidChangeViewState(() => void this.#loadIfStale());
    panel.onDidDispose(() => {
      this.#listening = false;
      this.#content = undefined;
      this.#contentLifetime.abort();
      this.#cancelRequests();
    });
  }

  /** Replaces whatever the panel held. */
  show(content: PanelContent<View>): void {
    this.#contentLifetime.abort();
    this.#contentLifetime = new AbortController();
    this.#content = content;
    this.#panel.title = content.title;
    const subscription = content.reloadOn?.(() => this.#reload());
    this.#contentLifetime.signal.addEventListener('abort', () => void subscription?.dispose());
    this.#reload();
  }

  reveal(preserveFocus?: boolean): void {
    this.#panel.reveal(undefined, preserveFocus);
  }

  close(): void {
    this.#panel.dispose();
  }

  #reload(): void {
    this.#stale = true;
    void this.#loadIfStale();
  }

  readonly #loadIfStale = oneAtATime(async () => {
    if (!this.#content || !this.#stale || !this.#panel.visible) return;
    this.#stale = false;
    const { signal } = this.#contentLifetime;
    try {
      const data = await this.#content.load(signal);
      if (!signal.aborted) this.#setState({ status: 'ready', data });
    } catch (error) {
      if (!signal.aborted) this.#setState({ status: 'failed', message: messageOf(error) });
    }
  });

  #setState(state: Loadable<View['data']>): void {
    if (isDeepStrictEqual(state, this.#state)) return;
    this.#state = state;
    this.#post({ type: 'state', state });
  }

  #receive(message: FromView<View>): void {
    switch (message.type) {
      case 'ready':
        // A view that moves to another window starts afresh, and so do its request ids.
        this.#cancelRequests();
        this.#listening = true;
        this.#post({ type: 'state', state: this.#state });
        break;
      case 'retry':
        this.#setState({ status: 'loading' });
        this.#reload();
        break;
      case 'request':
        void this.#answer(message.id, message.name, message.params);
        break;
      case 'cancel':
        this.#requests.get(message.id)?.abort();
        break;
    }
  }

  async #answer(id: number, name: keyof View['requests'], params: unknown): Promise<void> {
    const request = new AbortController();
    this.#requests.set(id, request);
    let reply: ToView<View>;
    try {
      const result = await this.#content?.requests[name](params, request.signal);
      reply = { type: 'answer', id, result };
    } catch (error) {
      reply = { type: 'refusal', id, message: messageOf(error) };
    }
    if (this.#requests.get(id) === request) this.#requests.delete(id);
    if (!request.signal.aborted) this.#post(reply);
  }

  #cancelRequests(): void {
    for (const request of this.#requests.values()) request.abort();
  }

  #post(message: ToView<View>): void {
    if (this.#listening) void this.#panel.webview.postMessage(seal(message));
  }
}
