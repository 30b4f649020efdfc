import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { medallion, useEditor, VS_CODE } from '../editor/support/editor.ts';
import { eventually } from '../editor/support/workbench.ts';
import { scratchFolder } from '../support/folders.ts';
import { describeWith } from '../support/prerequisites.ts';
import { isolateVariables, setVariables } from './environment.ts';
import { startListener } from './listener.ts';

const [silent, foreign] = [await startListener('stay silent'), await startListener('hang up')];

describeWith([VS_CODE], 'a lakehouse whose servers fail', () => {
  // The editor inherits these, so they are set before it starts.
  beforeAll(() => {
    isolateVariables();
    setVariables({
      AWS_ENDPOINT_URL: `http://${silent.host}`,
      AWS_ACCESS_KEY_ID: 'test',
      AWS_SECRET_ACCESS_KEY: 'test',
      AZURE_STORAGE_TOKEN: 'test',
    });
  });
  afterAll(() => {
    vi.unstubAllEnvs();
    for (const server of [silent, foreign]) server[Symbol.dispose]();
  });
  const editor = useEditor();

  test('shows its local tables, says what failed, and asks before it trusts a host', async () => {
    const folder = scratchFolder({
      'medallion.yaml': `name: mixed
lakehouse: { gold: s3://lake/gold }
tables:
  bronze.local: { sql: SELECT 1 AS n }
  silver.crm: { delta: "abfss://lake@${foreign.host}/crm" }
`,
    });
    await medallion(folder, 'build', 'bronze.local');
    const window = await editor.open(folder);
    await window.showSideBar();
    const rows = async () => (await window.lakehouse.rows()).join('\n');
    await eventually(rows).toContain(`local 1 row\nSilver\ncrm approve ${foreign.host}`);
    await eventually(rows).toMatch(/Cannot reach the S3 bucket "lake" at .*: it does not answer/);

    await window.lakehouse.row('crm').click();
    await window.told('This project names');
    await window.screenshot('storage-approval');
    expect(foreign.connections).toBe(0);
    await window.answer('This project names', `Approve ${foreign.host}`);
    await eventually(rows).toContain('crm Cannot reach the Azure container "lake"');
    expect(foreign.connections).toBeGreaterThan(0);
  });
});
