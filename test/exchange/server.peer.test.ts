import path from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startMlflowServer } from '../../scripts/lib/servers.ts';
import { insertVersion } from '../../src/registry/model-versions.ts';
import { createRegisteredModel } from '../../src/registry/registered-models.ts';
import { TrackingStore } from '../../src/tracking/tracking-store.ts';
import { clientOf, serveHere } from '../serving/support.ts';
import { scratchProject } from '../support/engine.ts';
import { scratchFolder, writeFiles } from '../support/folders.ts';
import { LOANS } from '../support/loans.ts';
import { describeWith, PYTHON } from '../support/prerequisites.ts';
import { askPeer } from '../support/python.ts';
import { askServer, EMPTY, openServer, proxyTo } from './support.ts';

describeWith([PYTHON], 'a real mlflow server', () => {
  const loans = scratchProject(LOANS);
  const store = scratchFolder();
  let server, to, must, trained, pushed;

  beforeAll(async () => {
    loans.replace(
      'medallion.yaml',
      'linear: {}',
      'linear: {}, gradient_boosting: { n_estimators: 30 }',
    );
    [server, trained] = await Promise.all([
      startMlflowServer(scratchFolder()),
      loans.ask('models/train', { model: 'amount' }),
      askPeer('mlflow_stores.py', [{ folder: store, uri: path.join(store, 'mlruns') }]),
    ]);
    to = { url: server.url };
    ({ must } = clientOf(server));
  });
  afterAll(() => server?.[Symbol.asyncDispose]());

  const outcomes = ({ runs }) => runs.map(({ outcome }) => outcome);

  test('a pushed training looks the same there as here', async () => {
    pushed = await loans.ask('exchange/push', { run_id: trained.parent_run_id, to });
    expect(outcomes(pushed)).toEqual(['created', 'created', 'created']);
    const ids = new Map<string, string>(pushed.runs.map((it) => [it.run_id, it.server_run_id]));
    const [{ experiment_id }] = (await askServer(to, 'experiments/list')).filter(
      (it) => it.name === 'loans',
    );

    for (const [own, run_id] of ids) {
      const [here] = await loans.ask('runs/get', { run_ids: [own] });
      const expected = JSON.parse(JSON.stringify(here), (_, value) => ids.get(value) ?? value);
      const [there] = await askServer(to, 'runs/get', { run_ids: [run_id] });
      expect(there).toMatchObject({ ...expected, experiment_id });
      expect(there.inputs).toEqual({ 'silver.loans': 0 });
      for (const method of ['runs/curves', 'runs/plots']) {
        expect(await askServer(to, method, { run_id })).toEqual(
          await loans.ask(method, { run_id: own }),
        );
      }
    }
    const names = async (search) =>
      (await askServer(to, 'runs/search', search)).map((it) => it.name);
    expect(await names({ experiment_id, parent: null })).toEqual(['amount']);
    const parent = ids.get(trained.parent_run_id);
    expect(await names({ parent, order_by: ['metrics.rmse'] })).toEqual([
      'linear',
      'gradient_boosting',
    ]);
    await expect(names({ filter: 'nonsense' })).rejects.toThrow(`${to.url} answered 400`);
  });

  test('the run table and the comparison work there', async () => {
    const idsOf = (key) => pushed.runs.map((run) => run[key]);
    const [own, theirs] = [idsOf('run_id'), idsOf('server_run_id')];
    const [{ experiment_id }] = await askServer(to, 'runs/get', { run_ids: [theirs[0]] });
    const query = { experiment_id, filter: '', deleted: false, summary: 'last' };
    const { runs, summaries } = await askServer(to, 'runs/list', query);
    expect(runs.map(({ id }) => id).sort()).toEqual(theirs.toSorted());
    expect(summaries).toEqual(['last']);

    const [key] = await loans.ask('runs/curveKeys', { run_ids: own });
    const curves = await loans.ask('runs/overlay', { run_ids: own, key, smoothing: 0 });
    expect(curves.flat().length).toBeGreaterThan(10);
    expect(await askServer(to, 'runs/overlay', { run_ids: theirs, key, smoothing: 0 })).toEqual(
      curves,
    );
  });

  test('pushing again sends only what has changed', async () => {
    const again = () => loans.ask('exchange/push', { run_id: trained.parent_run_id, to });
    expect(outcomes(await again())).toEqual(['unchanged', 'unchanged', 'unchanged']);
    {
      using tracking = TrackingStore.open(loans.folder);
      tracking.log(trained.parent_run_id, { tags: { reviewed: 'sì', 'a=b': 'odd' } });
    }
    expect(outcomes(await again())).toEqual(['updated', 'unchanged', 'unchanged']);
    const [run] = await askServer(to, 'runs/get', { run_ids: [pushed.runs[0].server_run_id] });
    expect(run.tags.reviewed).toBe('sì');
    expect(loans.warnings).toContain('"a=b" was not sent, since MLflow does not allow that name.');
  });

  test('versions arrive in no stage, once, and are promoted there', async () => {
    await loans.ask('models/train', { model: 'amount' });
    const push = async (version) =>
      (await loans.ask('exchange/push', { model: 'amount', version, to })).version;
    expect(await push(2)).toEqual({ name: 'amount', server_version: 1, outcome: 'created' });
    expect(await push(1)).toMatchObject({ server_version: 2, outcome: 'created' });
    expect(await push(2)).toMatchObject({ server_version: 1, outcome: 'unchanged' });
    const file = await fetch(
      `${to.url}/model-versions/get-artifact?name=amount&version=2&path=MLmodel`,
    );
    expect(await file.text()).toContain(trained.best.run_id);

    const versions = async () => (await askServer(to, 'models/list'))[0].versions;
    const described = { stage: 'None', learner: 'linear', metrics: trained.best.metrics };
    expect(await versions()).toMatchObject([described, described]);
    await askServer(to, 'models/promote', { model: 'amount', version: 1 });
    expect(await askServer(to, 'models/promote', { model: 'amount', version: 2 })).toMatchObject({
      ...{ promoted: true, archived: 1, as_logged: true },
    });
    expect((await versions()).map(({ stage }) => stage)).toEqual(['Archived', 'Production']);
  });

  test('runs are renamed, tagged, deleted and restored there', async () => {
    const { runs } = await openServer(to);
    const id = pushed.runs[1].server_run_id;
    await runs.rename(id, 'novo');
    await runs.setTag(id, 'a', 'b');
    await runs.setLifecycle([id], 'deleted');
    expect(await runs.run(id)).toMatchObject({
      name: 'novo',
      status: 'FINISHED',
      lifecycle_stage: 'deleted',
      tags: { a: 'b' },
    });
    await runs.setLifecycle([id], 'active');
    await runs.setTag(id, 'a', null);
    expect((await runs.run(id)).tags).not.toHaveProperty('a');
    expect(await runs.readArtifact(id, 'absent/file.txt')).toBeUndefined();
    expect(String(await runs.readArtifact(id, 'plots.json', 9))).toBe('{"format"');
  });

  test('lost answers and a push that was cut short double nothing', async () => {
    const project = scratchProject(EMPTY);
    await project.ask('exchange/import', { path: store });
    const [{ run_id }] = await project.ask('runs/search', { filter: "run_name = '007'" });
    {
      using tracking = TrackingStore.open(project.folder);
      const metrics = Array.from({ length: 2500 }, (_, step) => ({
        key: 'long',
        value: step,
        step,
      }));
      tracking.log(run_id, { metrics });
      writeFiles(tracking.artifactFolder(run_id), { 'vazio é+&.txt': '', 'a#1.txt': 'x' });
    }
    const lost = new Set();
    let isRefusing = true;
    const proxy = await proxyTo(to.url, ({ method, route }) => {
      if (isRefusing && route === 'runs/update') return 'refuse';
      const kind = method === 'PUT' ? method : route;
      return !lost.has(kind) && lost.add(kind) && 'lose';
    });
    const push = (subject) => project.ask('exchange/push', { ...subject, to: { url: proxy.url } });
    await expect(push({ run_id })).rejects.toThrow('does not allow this');
    isRefusing = false;
    const { runs } = await push({ run_id });
    await push({ model: 'price', version: 3 });

    const there = (await openServer(to)).runs;
    const [parent, child] = runs.map(({ server_run_id }) => server_run_id);
    const { experiment_id } = await there.run(parent);
    expect(await there.search({ experiment_id })).toHaveLength(2);
    using tracking = TrackingStore.open(project.folder);
    for (const { run_id, server_run_id } of runs) {
      expect(await there.metricHistory(server_run_id)).toEqual(tracking.metricHistory(run_id));
    }
    expect(String(await there.readArtifact(parent, 'notes/100% certo.txt'))).toBe('relatório');
    expect(await there.readArtifact(parent, 'vazio é+&.txt')).toHaveLength(0);

    expect(project.warnings).toContain(
      `a#1.txt was not sent. ${proxy.url} answered 400: Invalid path`,
    );

    const { models } = await must('POST logged-models/search', { experiment_ids: [experiment_id] });
    expect(models).toMatchObject([
      {
        info: { name: 'tree', status: 'LOGGED_MODEL_READY', source_run_id: child },
        data: {
          params: [{ key: 'depth', value: '3' }],
          metrics: [{ key: 'f1', dataset_name: 'casas' }],
        },
      },
    ]);
    expect(await there.loggedModels(child)).toEqual([
      { name: 'tree', text: 'flavors: {logged: {}}\n' },
    ]);
    const { models: shown } = await askServer(to, 'runs/lineage', { run_id: child });
    expect(shown).toEqual((await project.ask('runs/lineage', { run_id: runs[1].run_id })).models);
    expect(shown).toHaveLength(1);
    expect((await must('GET runs/get', { run_id: child })).run.outputs.model_outputs).toHaveLength(
      1,
    );
    const price = (await askServer(to, 'models/list')).find(({ name }) => name === 'price');
    expect(price.versions).toMatchObject([
      { source: `models:/${models[0].info.model_id}`, run_id: child },
    ]);
    const file = await fetch(
      `${to.url}/model-versions/get-artifact?name=price&version=1&path=MLmodel`,
    );
    expect(await file.text()).toContain('logged');
  });

  test('a version that no run made is given one', async () => {
    const project = scratchProject(EMPTY);
    {
      using tracking = TrackingStore.open(project.folder);
      createRegisteredModel(tracking.database, { name: 'loose' });
      insertVersion(tracking.database, { name: 'loose', source: 'mlflow-artifacts:/loose' });
      writeFiles(tracking.artifactRoot, { 'loose/MLmodel': 'flavors: {}' });
    }
    await project.ask('exchange/push', { model: 'loose', to });
    const file = await fetch(
      `${to.url}/model-versions/get-artifact?name=loose&version=1&path=MLmodel`,
    );
    expect(await file.text()).toBe('flavors: {}');
  });

  test('an experiment that keeps its artifacts elsewhere is said to', async () => {
    await must('POST experiments/create', { name: 'direct', artifact_location: scratchFolder() });
    await loans.ask('models/train', { model: 'amount' });
    await expect(
      loans.ask('exchange/push', { model: 'amount', to, experiment: 'direct' }),
    ).rejects.toThrow('amount was not registered');
    expect(loans.warnings.join()).toContain('Artifacts were not sent');
  });

  test('a project is not pushed to itself', async () => {
    await using own = await serveHere(loans.folder);
    const push = loans.ask('exchange/push', {
      run_id: trained.parent_run_id,
      to: { url: own.url, token: own.token },
    });
    await expect(push).rejects.toThrow("this project's own server");
  });
});
