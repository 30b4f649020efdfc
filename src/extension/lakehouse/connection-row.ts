import { t } from '@vscode/l10n';
import type { AbsentTable } from '../../protocol/tables.ts';
import { icon, type Row } from '../tree.ts';

/** The row of a table or a layer that object storage has not told of. Undefined for any other. */
export function connectionRow(table: AbsentTable): Row | undefined {
  const { name, error, unapproved_host: host } = table;
  const own = name.slice(name.lastIndexOf('.') + 1);
  const saying = (state: string): Pick<Row, 'key' | 'label' | 'description' | 'tooltip'> => ({
    key: name,
    ...(own === '*' ? { label: state } : { label: own, description: state }),
    tooltip: error,
  });
  if (table.pending) return { ...saying(t('connecting…')), icon: icon('loading~spin') };
  if (host) {
    return {
      ...saying(t('approve {0}', host)),
      icon: icon('shield', 'list.warningForeground'),
      opens: 'medallion.reviewHosts',
    };
  }
  if (error === undefined || (table.reason !== 'connection' && own !== '*')) return undefined;
  return {
    ...saying(error),
    table: name,
    icon: icon('debug-disconnect', 'list.errorForeground'),
    opens: 'medallion.openTable',
  };
}
