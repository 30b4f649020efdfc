import { MedallionError } from '../../core/errors.ts';
import { columnNamed, findColumn } from '../../lakehouse/columns.ts';
import type { ModelSpec } from '../../project/project.ts';
import type { Column } from '../../protocol/tables.ts';
import { isOwnLogColumn } from '../log/log-columns.ts';

/** The columns that say whom a prediction is for. */
export interface Identity {
  /** What the log keeps: the key, then any other column that an arm sticks to. */
  logged: Column[];
  sticky: Column[];
}

/** `columns` are those of the training table, which gives the types. */
export function identityOf(spec: ModelSpec, columns: Column[]): Identity {
  const named = (names: string[], ...at: string[]): Column[] =>
    names.map((name) => columnNamed(name, columns, spec.table, { location: spec.locate(...at) }));
  const key = named(spec.key, 'key');
  const sticky = named(spec.serve?.sticky_by ?? spec.key, 'serve', 'sticky_by');
  const logged = [...key, ...sticky.filter(({ name }) => !findColumn(name, key))];

  const clash = logged.find(({ name }) => isOwnLogColumn(name));
  if (!clash) return { logged, sticky };
  throw new MedallionError(
    'project',
    `The prediction log has a column "${clash.name}" of its own. Rename the one in ${spec.table}.`,
    { location: spec.locate('serve') },
  );
}
