import { t } from '@vscode/l10n';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { RowSelection } from '../../src/protocol/queries.ts';
import type { GridRequests } from '../../src/protocol/views-exploring.ts';
import type { Host } from '../shared/host.ts';
import { Blocks } from './blocks.ts';

export type GridHost = Pick<Host<{ data: unknown; requests: GridRequests }>, 'ask'>;

interface Opening {
  /** The last that opened. They stay on screen while the next are on their way. */
  blocks: Blocks | undefined;
  busy: boolean;
  failure: string | undefined;
  fail: (error: unknown) => void;
  cancel: () => void;
  retry: () => void;
}

/** Opens a selection, and again whenever it or `revision` differs. */
export function useBlocks(host: GridHost, selection: RowSelection, revision: unknown): Opening {
  const [attempt, setAttempt] = useState(0);
  const [last, setLast] = useState<{ question?: string; blocks?: Blocks; failure?: string }>({});
  const opening = useRef<AbortController | undefined>(undefined);
  const question = JSON.stringify([selection, revision, attempt]);
  const fail = (error: unknown): void =>
    setLast(({ blocks }) => ({ question, blocks, failure: (error as Error).message }));

  useEffect(() => {
    const { signal } = (opening.current = new AbortController());
    Blocks.open((request, stop) => host.ask('page', request, stop), selection, signal).then(
      (blocks) => signal.aborted || setLast({ question, blocks }),
      (error: unknown) => signal.aborted || fail(error),
    );
    return () => opening.current?.abort();
  }, [question]);

  const busy = last.question !== question;
  return {
    blocks: last.blocks,
    busy,
    failure: busy ? undefined : last.failure,
    fail,
    cancel() {
      opening.current?.abort();
      fail(new Error(t('Cancelled.')));
    },
    retry: () => setAttempt(attempt + 1),
  };
}
