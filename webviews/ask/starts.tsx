import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import type { AskPage } from '../../src/protocol/views-ask.ts';
import { Button } from '../shared/controls.tsx';
import { Empty } from '../shared/states.tsx';
import { host } from './host.ts';

export function NoModel(): VNode {
  return (
    <Empty icon="comment-discussion" title={t('Ask needs a language model of your own.')}>
      <p>
        {t('Sign in to GitHub Copilot, or install another extension that gives VS Code a model.')}
      </p>
      <p>
        {t(
          'Or run one on this machine: install Ollama, run "{0}", then set the URL to {1} and the model to {2}. Any OpenAI-compatible endpoint works.',
          // Not translated: it is a command.
          'ollama pull qwen2.5-coder',
          'http://127.0.0.1:11434/v1',
          'qwen2.5-coder',
        )}
      </p>
      <Button icon="gear" onClick={() => void host.ask('openSettings', null)}>
        {t('Open Settings')}
      </Button>
    </Empty>
  );
}

export function NoTables(): VNode {
  return (
    <Empty icon="table" title={t('No table in scope is built yet.')}>
      <Button icon="tools" onClick={() => void host.ask('build', null)}>
        {t('Build Tables')}
      </Button>
    </Empty>
  );
}

export function Welcome({
  page,
  onAsk,
}: {
  page: AskPage;
  onAsk: (question: string) => void;
}): VNode {
  return (
    <Empty icon="comment-discussion" title={t('What do you want to know?')}>
      <p>
        {t('A model writes the SQL, and may get it wrong. Read it before you rely on an answer.')}
      </p>
      <p>{t('Tables in scope: {0}', page.tables.join(', '))}</p>
      {page.examples.map((question) => (
        <button class="link" onClick={() => onAsk(question)}>
          {question}
        </button>
      ))}
    </Empty>
  );
}
