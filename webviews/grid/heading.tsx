import type { VNode } from 'preact';
import type { SortKey } from '../../src/protocol/queries.ts';
import type { Column } from '../../src/protocol/tables.ts';
import { Icon } from '../shared/controls.tsx';

interface HeadingProps {
  column: Column;
  width: number;
  sort: SortKey[];
  /** What every cell of the grid has. */
  attributes: object;
  onSort: (adding: boolean) => void;
  onResize: (width: number) => void;
}

export function Heading(props: HeadingProps): VNode {
  const { column, width, sort, attributes, onSort, onResize } = props;
  const rank = sort.findIndex((key) => key.column === column.name);
  const key = sort[rank];

  const startResizing = (start: PointerEvent): void => {
    start.stopPropagation();
    const handle = start.currentTarget as HTMLElement;
    handle.setPointerCapture(start.pointerId);
    handle.onpointermove = ({ clientX }) => onResize(width + clientX - start.clientX);
    handle.onlostpointercapture = () => (handle.onpointermove = null);
  };

  return (
    <div
      {...attributes}
      role="columnheader"
      aria-sort={key && (key.descending ? 'descending' : 'ascending')}
      title={`${column.name}: ${column.type}`}
      onClick={({ shiftKey }) => onSort(shiftKey)}
    >
      <span class="grid-name">
        <span>{column.name}</span>
        {key && <Icon name={key.descending ? 'arrow-down' : 'arrow-up'} />}
        {key && sort.length > 1 && <small>{rank + 1}</small>}
      </span>
      <span class="grid-type">{column.type}</span>
      <span
        class="grid-handle"
        onPointerDown={startResizing}
        onClick={(event) => event.stopPropagation()}
      />
    </div>
  );
}
