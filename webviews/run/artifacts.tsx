import { t } from '@vscode/l10n';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useMemo, useState } from 'preact/hooks';
import type { Artifact, ArtifactPreview } from '../../src/protocol/run-browsing.ts';
import type { Run } from '../../src/protocol/runs.ts';
import { formatBytes } from '../../src/protocol/views-format.ts';
import { Icon } from '../shared/controls.tsx';
import { Card } from '../shared/layout.tsx';
import { Empty, Loaded } from '../shared/states.tsx';
import { TextTable } from '../shared/text-table.tsx';
import { host } from './host.ts';

interface Browsing {
  run: Run;
  chosen: string | undefined;
  onChoose: (path: string) => void;
}

function Entry({ artifact, ...browsing }: Browsing & { artifact: Artifact }): VNode {
  const { path, is_dir, file_size } = artifact;
  const [open, setOpen] = useState(false);
  return (
    <li>
      <button
        aria-expanded={is_dir ? open : undefined}
        aria-current={path === browsing.chosen}
        onClick={() => (is_dir ? setOpen(!open) : browsing.onChoose(path))}
      >
        <Icon name={is_dir ? (open ? 'chevron-down' : 'chevron-right') : 'file'} />
        <span>{path.split('/').at(-1)}</span>
        {file_size !== undefined && <small>{formatBytes(file_size)}</small>}
      </button>
      {open && <Folder folder={path} {...browsing} />}
    </li>
  );
}

function Folder({ folder, ...browsing }: Browsing & { folder: string }): ComponentChildren {
  const { run } = browsing;
  const listing = host.useAnswer('artifacts', { run_id: run.run_id, folder }, run);
  const whenEmpty = folder ? t('This folder is empty.') : t('This run has no artifacts.');
  return (
    <Loaded state={listing}>
      {(artifacts) =>
        artifacts.length === 0 ? (
          <p class="muted">{whenEmpty}</p>
        ) : (
          <ul class="files">
            {artifacts.map((artifact) => (
              <Entry key={artifact.path} artifact={artifact} {...browsing} />
            ))}
          </ul>
        )
      }
    </Loaded>
  );
}

function Picture({ path, type, bytes }: { path: string; type: string; bytes: Uint8Array }): VNode {
  const address = useMemo(() => URL.createObjectURL(new Blob([bytes.slice()], { type })), [bytes]);
  useEffect(() => () => URL.revokeObjectURL(address), [address]);
  return <img src={address} alt={path} />;
}

function shown(path: string, preview: ArtifactPreview): VNode {
  if (preview.kind === 'none') return <Empty icon="file-binary" title={preview.why} />;
  if (preview.kind === 'image') return <Picture path={path} {...preview} />;
  return (
    <>
      {preview.truncated && <p class="muted">{t('This is only the beginning of the file.')}</p>}
      {preview.kind === 'table' ? (
        <TextTable label={path} {...preview.table} />
      ) : (
        <pre class="scrolls" tabIndex={0}>
          {preview.text}
        </pre>
      )}
    </>
  );
}

function Preview({ run_id, path }: { run_id: string; path: string }): VNode {
  const preview = host.useAnswer('preview', { run_id, path });
  return (
    <Card title={path}>
      <Loaded state={preview}>{(data) => shown(path, data)}</Loaded>
    </Card>
  );
}

export function Artifacts({ run }: { run: Run }): VNode {
  const [chosen, onChoose] = useState<string>();
  return (
    <div class="artifacts">
      <Card title={t('Files')}>
        <Folder folder="" {...{ run, chosen, onChoose }} />
      </Card>
      {chosen === undefined ? (
        <Empty icon="eye" title={t('Choose a file to see it.')} />
      ) : (
        <Preview run_id={run.run_id} path={chosen} />
      )}
    </div>
  );
}
