/** Something that takes a while to arrive, and may not. */
export type Loadable<Data> =
  { status: 'loading' } | { status: 'ready'; data: Data } | { status: 'failed'; message: string };

/** The contract between one webview and the panel that holds it. */
export interface ViewContract {
  /** What the view is given when it opens, and again whenever that changes. */
  data: unknown;
  /** All that the view may ask for, by name. */
  requests: Record<string, { params: unknown; result: unknown }>;
}

export type ToView<View extends ViewContract> =
  | { type: 'state'; state: Loadable<View['data']> }
  | { type: 'answer'; id: number; result: unknown }
  | { type: 'refusal'; id: number; message: string };

export type FromView<View extends ViewContract> =
  /** The view is listening. Anything sent before this would be lost. */
  | { type: 'ready' }
  | { type: 'retry' }
  | { type: 'request'; id: number; name: keyof View['requests']; params: unknown }
  | { type: 'cancel'; id: number };
