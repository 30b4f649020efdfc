import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import type { AskPage } from '../../src/protocol/views-ask.ts';
import { Button, Dropdown } from '../shared/controls.tsx';
import { Card, Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Failure, Loading } from '../shared/states.tsx';
import { AnswerView } from './answer.tsx';
import './ask.css';
import { Composer } from './composer.tsx';
import { host } from './host.ts';
import { NoModel, NoTables, Welcome } from './starts.tsx';
import { useConversation } from './use-conversation.ts';

function Ask({ page }: { page: AskPage }): VNode {
  const { models } = page;
  const [chosen, choose] = useState('');
  const model = models.includes(chosen) ? chosen : (models[0] ?? '');
  const { exchanges, busy, ask, cancel, clear } = useConversation(model);
  const list = useRef<HTMLDivElement>(null);
  useEffect(() => list.current?.lastElementChild?.scrollIntoView(), [exchanges]);

  if (exchanges.length === 0 && models.length === 0) return <NoModel />;
  if (exchanges.length === 0 && page.tables.length === 0) return <NoTables />;
  const sharing = page.sharesValues
    ? t('The model sees schemas and some cell values')
    : t('The model sees schemas, and no cell values');
  return (
    <div class="ask">
      <Header title={t('Ask')} facts={[models.length === 1 && model, sharing]}>
        {models.length > 1 && (
          <Dropdown label={t('Model')} value={model} options={models} onChange={choose} />
        )}
        {exchanges.length > 0 && (
          <Button secondary icon="clear-all" onClick={clear}>
            {t('Start Over')}
          </Button>
        )}
        <Button secondary icon="gear" onClick={() => void host.ask('openSettings', null)}>
          {t('Settings')}
        </Button>
      </Header>
      <div class="exchanges stack" ref={list}>
        {exchanges.length === 0 && <Welcome page={page} onAsk={ask} />}
        {exchanges.map(({ question, answer }) => (
          <Card title={question}>
            {answer.status === 'loading' && (
              <Loading message={t('Writing and running the query…')} onCancel={cancel} />
            )}
            {answer.status === 'failed' && (
              <Failure message={answer.message} onRetry={() => ask(question)} />
            )}
            {answer.status === 'ready' && <AnswerView question={question} answer={answer.data} />}
          </Card>
        ))}
      </div>
      <Composer isFollowUp={exchanges.length > 0} busy={busy} onAsk={ask} />
    </div>
  );
}

mount(host, (page) => <Ask page={page} />);
