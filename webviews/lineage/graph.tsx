import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { useMemo, useRef, useState } from 'preact/hooks';
import type { LineageNode } from '../../src/protocol/pipeline.ts';
import type { LastWrite } from '../../src/protocol/tables.ts';
import { Icon } from '../shared/controls.tsx';
import { host } from './host.ts';
import { layOut, NODE_SIZE, type PlacedNode } from './layout.ts';
import { neighbour, relatives } from './neighbours.ts';

const kinds = (): Record<LineageNode['kind'], { word: string; icon: string }> => ({
  source: { word: t('Files'), icon: 'files' },
  table: { word: t('Table'), icon: 'table' },
  model: { word: t('Model'), icon: 'package' },
  scores: { word: t('Scores'), icon: 'target' },
  drift: { word: t('Drift report'), icon: 'pulse' },
});

const stateWord = (state: LineageNode['state']): string =>
  ({ fresh: t('up to date'), stale: t('stale'), absent: t('not made yet') })[state];

const howBuilt = ({ mode, reason }: LastWrite): string =>
  ({
    append: t('The last build appended rows: {0}', reason),
    merge: t('The last build merged rows: {0}', reason),
    full: t('The last build wrote all rows: {0}', reason),
  })[mode];

export function Graph({ nodes: steps }: { nodes: LineageNode[] }): VNode {
  const { width, height, nodes, edges } = useMemo(() => layOut(steps), [steps]);
  const buttons = useRef(new Map<string, HTMLElement | null>()).current;
  const [active, setActive] = useState<string>();
  const lit = active === undefined ? undefined : relatives(nodes, active);

  const move = (event: KeyboardEvent, from: PlacedNode): void => {
    const to = neighbour(nodes, from, event.key);
    if (!to) return;
    event.preventDefault();
    buttons.get(to.id)?.focus();
  };

  const button = (node: PlacedNode): VNode => {
    const { id, kind, name, state, needs, built, x, y } = node;
    const layer = kind === 'table' || kind === 'scores' ? name.split('.')[0] : undefined;
    const caption = kind === 'source' ? [] : [stateWord(state)];
    const reads = nodes.filter((other) => needs.includes(other.id)).map((other) => other.name);
    const tooltip = [
      name,
      ...(reads.length > 0 ? [t('Reads {0}', reads.join(', '))] : []),
      ...(built ? [howBuilt(built)] : []),
    ];
    return (
      <button
        key={id}
        ref={(element) => void buttons.set(id, element)}
        class={`node ${state}${lit?.has(id) ? ' lit' : ''}`}
        data-layer={state === 'stale' ? undefined : layer}
        style={{
          left: `${x - NODE_SIZE.width / 2}px`,
          top: `${y - NODE_SIZE.height / 2}px`,
          width: `${NODE_SIZE.width}px`,
          height: `${NODE_SIZE.height}px`,
        }}
        title={tooltip.join('\n')}
        onClick={() => void host.ask('open', node)}
        onKeyDown={(event) => move(event, node)}
        onFocus={() => setActive(id)}
        onBlur={() => setActive(undefined)}
        onPointerEnter={() => setActive(id)}
        onPointerLeave={() => setActive(undefined)}
      >
        <Icon name={state === 'stale' ? 'warning' : kinds()[kind].icon} />
        <span class="node-text">
          <strong>{name}</strong>
          <span class="muted">{[kinds()[kind].word, ...caption].join(' · ')}</span>
        </span>
      </button>
    );
  };

  return (
    <div class="scrolls">
      <div
        class="graph"
        role="group"
        aria-label={t('Steps')}
        style={{ width: `${width}px`, height: `${height}px` }}
      >
        <svg width={width} height={height} aria-hidden="true">
          <marker
            id="arrow"
            viewBox="0 0 8 8"
            refX="8"
            refY="4"
            markerWidth="8"
            markerHeight="8"
            markerUnits="userSpaceOnUse"
            orient="90"
          >
            <polygon points="0,0 8,4 0,8" />
          </marker>
          {edges.map(({ from, to, path }) => (
            <path
              d={path}
              class={lit?.has(from) && lit.has(to) ? 'lit' : ''}
              marker-end="url(#arrow)"
            />
          ))}
        </svg>
        {nodes.map(button)}
      </div>
    </div>
  );
}
