import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { useState } from 'preact/hooks';
import type { RowFilter } from '../../src/protocol/queries.ts';
import type { Column } from '../../src/protocol/tables.ts';
import { Button, Dropdown, Icon, TextField } from '../shared/controls.tsx';
import { describeFilter, filterWords, type Arrangement } from './arrangement.ts';

interface FilterBarProps {
  columns: Column[];
  /** The cursor's. Choosing another takes the cursor there, which is how to find one of hundreds. */
  column: number;
  onColumn: (column: number) => void;
  onAdd: (filter: RowFilter) => void;
}

export function FilterBar({ columns, column, onColumn, onAdd }: FilterBarProps): VNode {
  const [op, setOp] = useState<RowFilter['op']>('=');
  const [typed, setTyped] = useState('');
  const words = filterWords();
  const names = columns.map(({ name }) => name);
  const name = names[column] ?? '';
  const takesValue = op !== 'is null' && op !== 'is not null';
  const add = (value: string): void =>
    onAdd(takesValue ? { column: name, op, value } : { column: name, op });
  return (
    <div class="filter-bar" role="group" aria-label={t('Filter')}>
      <Dropdown
        label={t('Column')}
        value={name}
        options={names}
        onChange={(chosen) => onColumn(names.indexOf(chosen))}
      />
      <Dropdown
        label={t({ message: 'Test', comment: 'of a filter' })}
        value={op}
        options={Object.keys(words) as RowFilter['op'][]}
        describe={(option) => words[option]}
        onChange={setOp}
      />
      {takesValue && (
        <TextField label={t('Value')} value={typed} onChange={setTyped} onEnter={add} />
      )}
      <Button secondary icon="filter" onClick={() => add(typed)}>
        {t({ message: 'Filter', comment: 'verb' })}
      </Button>
    </div>
  );
}

/** Goes to the value, or for a test that takes none, to the button. */
export function focusFilter(within: HTMLElement | null): void {
  within?.querySelector<HTMLElement>('.filter-bar > :not(.field)')?.focus();
}

interface ChipsProps {
  arrangement: Arrangement;
  onArrange: (arrangement: Arrangement) => void;
}

/** Each filter and sort key that is in force, as a button that lifts it. */
export function Chips({ arrangement, onArrange }: ChipsProps): ComponentChildren {
  const { sort, filters } = arrangement;
  const chips = [
    ...filters.map((filter) => ({
      text: describeFilter(filter),
      without: { sort, filters: filters.filter((other) => other !== filter) },
    })),
    ...sort.map((key) => ({
      text: key.descending ? t('{0} descending', key.column) : t('{0} ascending', key.column),
      without: { filters, sort: sort.filter((other) => other !== key) },
    })),
  ];
  if (chips.length === 0) return null;
  return (
    <div class="row">
      {chips.map(({ text, without }) => (
        <button class="chip" aria-label={t('Remove {0}', text)} onClick={() => onArrange(without)}>
          {text}
          <Icon name="close" />
        </button>
      ))}
    </div>
  );
}
