import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { ModelPage } from '../../src/protocol/views-model.ts';
import { Button, Tabs } from '../shared/controls.tsx';
import { Badge, Header } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Errors } from './errors.tsx';
import { History } from './history.tsx';
import { act, host } from './host.ts';
import './model.css';
import { Notes } from './notes.tsx';
import { Versions } from './versions.tsx';

function Page({ model, history, isDeclared }: ModelPage): VNode {
  const { name, versions } = model;
  const live = versions.findLast(({ stage }) => stage === 'Production');
  const shown = live ?? versions.at(-1);
  const tabs = {
    [t('Versions')]: () => <Versions versions={versions} first={shown} canScore={isDeclared} />,
    [t('History')]: () => <History changes={history} />,
    ...(isDeclared &&
      shown && { [t('Errors')]: () => <Errors versions={versions} first={shown} /> }),
  };
  const [chosen, setTab] = useState('');
  const tab = chosen in tabs ? chosen : t('Versions');
  const badge = live ? (
    <Badge tone="good">{t('Version {0} in Production', live.version)}</Badge>
  ) : (
    <Badge tone="neutral">{t('Not in Production')}</Badge>
  );
  return (
    <div class="page stack">
      <Header
        title={name}
        badges={badge}
        facts={[
          !isDeclared && t('medallion.yaml does not declare this model, so it has no gates.'),
        ]}
      >
        {live && (
          <Button secondary icon="discard" onClick={act('rollBack')}>
            {t('Roll Back…')}
          </Button>
        )}
      </Header>
      <Notes {...model} />
      <Tabs label={t('Model')} names={Object.keys(tabs)} value={tab} onChange={setTab}>
        {tabs[tab]?.()}
      </Tabs>
    </div>
  );
}

mount(host, (page) => <Page {...page} />);
