import { t } from '@vscode/l10n';
import type { VNode } from 'preact';
import { act } from './host.ts';

interface Props {
  description: string;
  tags: Record<string, string>;
  /** Unset for the model's own. */
  version?: number;
}

/** A description and tags, with the links that change them. */
export function Notes({ description, tags, version }: Props): VNode {
  return (
    <div class="notes">
      <p>
        {description && <span class="description">{description}</span>}
        <button class="link" onClick={act('describeModel', version)}>
          {description ? t('Edit Description…') : t('Add a Description…')}
        </button>
      </p>
      <p>
        {Object.entries(tags).map(([key, value]) => (
          <span class="chip">{`${key}: ${value}`}</span>
        ))}
        <button class="link" onClick={act('tagModel', version)}>
          {t('Set a Tag…')}
        </button>
      </p>
    </div>
  );
}
