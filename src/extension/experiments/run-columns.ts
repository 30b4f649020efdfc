import { t } from '@vscode/l10n';
import * as vscode from 'vscode';
import { columnId, type RunColumn, type RunList } from '../../protocol/run-browsing.ts';
import { MLFLOW_TAGS } from '../../protocol/runs.ts';
import { answered, plainItem } from '../pickers.ts';

type Offered = RunList['columns'];

/** The user's choices by `columnId`. A column that appears later has its default. */
export type ColumnChoices = ReadonlyMap<string, boolean>;

const ATTRIBUTES: Offered = ['start_time', 'status', 'user_id'].map((key) => ({
  kind: 'attributes',
  key,
  differs: true,
}));

function isShown({ kind, key }: RunColumn, choices: ColumnChoices): boolean {
  const isBookkeeping =
    kind === 'tags' && /^(mlflow|medallion)\./.test(key) && key !== MLFLOW_TAGS.note;
  const byDefault = kind === 'attributes' ? key === 'start_time' : !isBookkeeping;
  return choices.get(columnId({ kind, key })) ?? byDefault;
}

export function shownColumns(
  offered: Offered,
  choices: ColumnChoices,
  differencesOnly: boolean,
): RunColumn[] {
  return [...ATTRIBUTES, ...offered]
    .filter((column) => isShown(column, choices) && (column.differs || !differencesOnly))
    .map(({ kind, key }) => ({ kind, key }));
}

export async function pickColumns(
  offered: Offered,
  choices: ColumnChoices,
): Promise<ColumnChoices> {
  const items = [...ATTRIBUTES, ...offered].map((column) =>
    plainItem({
      label: column.key,
      description: column.kind,
      picked: isShown(column, choices),
      id: columnId(column),
    }),
  );
  const options = { placeHolder: t('Tick the columns to show'), matchOnDescription: true };
  const picked = new Set(
    answered(await vscode.window.showQuickPick(items, { ...options, canPickMany: true })),
  );
  return new Map([...choices, ...items.map((item) => [item.id, picked.has(item)] as const)]);
}
