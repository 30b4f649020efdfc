import path from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Engine } from '../../src/extension/engine/engine.ts';

const THIS_NODE = { name: 'this Node', executable: process.execPath };
const NO_NODE = { name: 'a missing Node', executable: path.resolve('no-such-node') };
const EVERYTHING = { folder: '/a', topics: ['project', 'tables', 'runs'] };

function standIn(runtimes = [THIS_NODE], script = 'stand-in-engine.ts') {
  const host = {
    script: path.join(import.meta.dirname, 'support', script),
    runtimes: vi.fn(() => runtimes),
    variables: async () => ({}),
    log: vi.fn(),
    onFallback: vi.fn(),
    onFailedStart: vi.fn(),
    onDeath: vi.fn(),
    onChange: vi.fn(),
  };
  const engine = new Engine(host);
  onTestFinished(() => engine.dispose());
  const call = (method, params = {}, task?): Promise<any> =>
    engine.call('/a', method, params, task);
  return { engine, host, call };
}

test('starts with the first call, and carries bytes and NaN', async () => {
  const { engine, host, call } = standIn();
  engine.watch(['/a']);
  expect(host.runtimes).not.toHaveBeenCalled();

  const params = { bytes: Uint8Array.of(1, 2), value: NaN };
  expect(await call('echo', params)).toMatchObject({ params, watched: ['/a'] });
  expect(host.onFallback).not.toHaveBeenCalled();
});

test("throws the engine's problem with its reason and place", async () => {
  const problem = { reason: 'sql', message: 'No.', location: { file: '/q', line: 3, column: 1 } };
  await expect(standIn().call('refuse', problem)).rejects.toMatchObject(problem);
});

test('passes on progress and warnings, and has the engine cancel', async () => {
  const cancelling = new AbortController();
  const task = {
    signal: cancelling.signal,
    progress: vi.fn(() => cancelling.abort()),
    warn: vi.fn(),
  };

  await expect(standIn().call('wait', {}, task)).rejects.toThrow('Cancelled by the engine.');
  expect(task.progress).toHaveBeenCalledWith({ message: 'Waiting', fraction: 0.5 });
  expect(task.warn).toHaveBeenCalledWith('This will take a while.');
});

test('says that the engine died, fails what it was doing, and starts another', async () => {
  const { engine, host, call } = standIn();
  engine.watch(['/a']);
  const { pid } = await call('echo');

  await expect(call('die')).rejects.toThrow('The engine stopped before it had finished.');
  expect(host.onDeath.mock.calls).toEqual([['exit code 7', true]]);
  expect(host.onChange).toHaveBeenCalledWith(EVERYTHING);
  const after = await call('echo');
  expect(after.pid).not.toBe(pid);
  expect(after.watched).toEqual(['/a']);
});

test('leaves an engine that keeps dying off, until it is restarted by hand', async () => {
  const { engine, host, call } = standIn();
  for (let death = 0; death < 3; death++) await expect(call('die')).rejects.toThrow('stopped');
  expect(host.onDeath.mock.calls.map(([, restarting]) => restarting)).toEqual([true, true, false]);
  await expect(call('echo')).rejects.toThrow('Restart Engine');

  engine.restart();
  expect(await call('echo')).toHaveProperty('pid');
});

test('does not take a restart for a death', async () => {
  const { engine, host, call } = standIn();
  const { pid } = await call('echo');
  engine.restart();

  expect((await call('echo')).pid).not.toBe(pid);
  await expect.poll(() => isAlive(pid), { timeout: 30_000 }).toBe(false);
  expect(host.onDeath).not.toHaveBeenCalled();
});

test('falls back to the next Node, and says so', async () => {
  const { host, call } = standIn([NO_NODE, THIS_NODE]);
  expect(await call('echo')).toHaveProperty('pid');
  expect(host.onFallback.mock.calls).toEqual([[NO_NODE, THIS_NODE]]);
});

test('names every Node that it tried, and the setting, when none will do', async () => {
  const { host, call } = standIn([THIS_NODE, NO_NODE], 'no-such-engine.ts');
  await expect(call('echo')).rejects.toThrow(
    /this Node \(exit code 1\) or a missing Node \(.*ENOENT\).*medallion\.nodePath/,
  );
  expect(host.onFailedStart).toHaveBeenCalledOnce();
});

function isAlive(pid: number) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
