import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { Button } from '../shared/controls.tsx';

interface Props {
  isFollowUp: boolean;
  busy: boolean;
  onAsk: (question: string) => void;
}

/** The box for the next question. It keeps the focus, so that one question can follow another. */
export function Composer({ isFollowUp, busy, onAsk }: Props): VNode {
  const [text, setText] = useState('');
  const box = useRef<HTMLInputElement>(null);
  useEffect(() => box.current?.focus(), []);

  function send(): void {
    const question = box.current?.value.trim();
    if (busy || !question) return;
    setText('');
    onAsk(question);
  }
  return (
    <div class="composer">
      <input
        ref={box}
        aria-label={t('Question')}
        placeholder={isFollowUp ? t('Ask a follow-up') : t('Ask a question, in any language')}
        value={text}
        onInput={(event) => setText(event.currentTarget.value)}
        onKeyDown={(event) => event.key === 'Enter' && !event.isComposing && send()}
      />
      <Button icon="send" disabled={busy} onClick={send}>
        {t('Ask')}
      </Button>
    </div>
  );
}
