import { useRef, useState } from 'preact/hooks';
import type { Answer } from '../../src/protocol/assist.ts';
import type { Loadable } from '../../src/protocol/views-messages.ts';
import { host } from './host.ts';

interface Exchange {
  question: string;
  answer: Loadable<Answer>;
}

interface Conversation {
  exchanges: Exchange[];
  busy: boolean;
  ask: (question: string) => void;
  /** Drops the question that is waiting for its answer. */
  cancel: () => void;
  clear: () => void;
}

export function useConversation(model: string): Conversation {
  const [exchanges, setExchanges] = useState<Exchange[]>([]);
  const asking = useRef<AbortController | undefined>(undefined);
  // A question that failed gives way to the next.
  const answered = exchanges.filter(({ answer }) => answer.status === 'ready');

  function ask(question: string): void {
    const { signal } = (asking.current = new AbortController());
    const show = (answer: Loadable<Answer>): void => {
      if (!signal.aborted) setExchanges([...answered, { question, answer }]);
    };
    const earlier = answered.flatMap(({ question, answer }) =>
      answer.status === 'ready' ? { question, sql: answer.data.sql, rows: answer.data.rows } : [],
    );
    show({ status: 'loading' });
    host.ask('ask', { question, earlier, model }, signal).then(
      (data) => show({ status: 'ready', data }),
      (error: unknown) => show({ status: 'failed', message: (error as Error).message }),
    );
  }

  function keep(kept: Exchange[]): void {
    asking.current?.abort();
    setExchanges(kept);
  }

  const busy = exchanges.at(-1)?.answer.status === 'loading';
  return { exchanges, busy, ask, cancel: () => keep(answered), clear: () => keep([]) };
}
