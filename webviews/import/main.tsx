import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useRef, useState } from 'preact/hooks';
import type { SourceFormat, SourceInspection, TypedOptions } from '../../src/protocol/sources.ts';
import { plural } from '../../src/protocol/views-language.ts';
import { countColumns, countFiles, sentences } from '../../src/protocol/views-words.ts';
import type { Views } from '../../src/protocol/views.ts';
import { Button, TextField } from '../shared/controls.tsx';
import { Card, Header, Notice } from '../shared/layout.tsx';
import { mount } from '../shared/mount.tsx';
import { Loaded } from '../shared/states.tsx';
import { TextTable } from '../shared/text-table.tsx';
import { host } from './host.ts';
import './import.css';
import { Options } from './options.tsx';
import { Question } from './questions.tsx';

const formatName = (format: SourceFormat): string =>
  ({ csv: t('Delimited text'), json: 'JSON', parquet: 'Parquet', excel: t('Workbook') })[format];

function Preview({ columns, rows, warnings, questions }: SourceInspection): VNode {
  const caveat = questions.length > 0 && t('Until you answer above, this shows the first choice.');
  const size = plural(
    rows.length,
    '{1}, and the first {0} row.',
    '{1}, and the first {0} rows.',
    countColumns(columns.length),
  );
  return (
    <>
      {warnings.length > 0 && (
        <Notice tone="neutral">
          {warnings.map((warning) => (
            <p>{warning}</p>
          ))}
        </Notice>
      )}
      <Card title={t('Preview')} hint={sentences(size, caveat)}>
        <TextTable typed label={t('First rows')} columns={columns} rows={rows} />
      </Card>
    </>
  );
}

function Import({ source, project, ...suggested }: Views['import']['data']): VNode {
  const [table, setTable] = useState(suggested.table);
  const [options, setOptions] = useState<TypedOptions>({});
  const [adding, setAdding] = useState<{ busy?: boolean; refusal?: string }>({});
  const [attempt, setAttempt] = useState(0);
  const inspection = host.useAnswer('inspect', options, attempt);
  const found = inspection.status === 'ready' ? inspection.data : undefined;
  // The fields stay put while the file is read again.
  const detected = useRef(found?.files[0]);
  detected.current = found?.files[0] ?? detected.current;

  const set = (option: string, text: string): void => setOptions({ ...options, [option]: text });
  const canAdd = found?.questions.length === 0 && !adding.busy;
  const add = (name: string): void => {
    if (!canAdd) return;
    setAdding({ busy: true });
    host
      .ask('add', { table: name.trim(), options })
      .catch((error: unknown) => setAdding({ refusal: (error as Error).message }));
  };
  const facts = [
    detected.current && formatName(detected.current.format),
    found && found.files.length > 1 && countFiles(found.files.length),
    project === null
      ? t('Importing starts a project in this folder')
      : t('Into the project {0}', project),
  ];
  return (
    <div class="page stack import">
      <Header title={t('Import {0}', source)} facts={facts}>
        <TextField label={t('Table')} value={table} onChange={setTable} onEnter={add} />
        <Button disabled={!canAdd} onClick={() => add(table)}>
          {t('Import')}
        </Button>
      </Header>
      {adding.refusal && (
        <div role="alert">
          <Notice tone="bad">{adding.refusal}</Notice>
        </div>
      )}
      {found?.questions.map((question) => (
        <Question question={question} onAnswer={(choice) => set(question.option, choice)} />
      ))}
      {(detected.current ??
        (inspection.status === 'failed' || Object.keys(options).length > 0)) && (
        <Options detected={detected.current} options={options} onChange={set} />
      )}
      <Loaded
        state={inspection}
        waiting={t('Reading the file…')}
        onRetry={() => setAttempt(attempt + 1)}
      >
        {(data) => <Preview {...data} />}
      </Loaded>
    </div>
  );
}

mount(host, (data) => <Import {...data} />);
