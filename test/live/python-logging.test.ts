import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fits, joinPatterns } from '../../src/extension/live/patterns.ts';
import { findLogging } from '../../src/extension/live/python-logging.ts';

/** Each site as `line: key key…`, with a star for each part that is not known. */
async function found(source: string) {
  const { sites } = await findLogging(source);
  const lineOf = (offset: number) => source.slice(0, offset).split('\n').length;
  return sites.map(({ to, keys }) => `${lineOf(to)}: ${keys.map((it) => it.join('*')).join(' ')}`);
}

test.for<[string, ...string[]]>([
  ['mlflow.log_metric("loss", loss, step=i)', '1: loss'],
  ["log_metric(value=1, key='loss')", '1: loss'],
  ['mlflow.log_metric(\n  # why\n  "loss",\n  1,\n)', '3: loss'],
  ['client.log_metric(run.info.run_id, "loss", 1)', '1: loss'],
  ['c.log_metric("5f2a", "loss", 1)', '1: loss'],
  ['c.log_metric(run_id, name, 1)', '1: *'],
  ['MlflowClient().log_metric(r, "val_" + name, 1)', '1: val_*'],
  ['client.log_metric(run_id=r, key="loss", value=1)', '1: loss'],
  ['log_metric(f"{split}/loss_{k!r:>{width}}", 1)', '1: */loss_*'],
  ['log_metric(f"{{a}}_{b}{c}", 1)', '1: {a}_*'],
  ['log_metric("fold_%02d_auc" % k, 1)', '1: fold_*_auc'],
  ['log_metric("{}_auc".format(k), 1)', '1: *_auc'],
  ['log_metric("val" \'_loss\', 1)', '1: val_loss'],
  ['log_metric("a" if training else "b", 1)', '1: a b'],
  ['log_metric("precis\\u00e3o", 1); log_metric(r"a\\x41", 1)', '1: precisão', '1: a\\x41'],
  ['log_metric(*pair)', '1: *'],
  ['log_metrics({"a": 1, "b": {"c": 2}["c"]}, step=1)', '1: a', '1: b'],
  ['log_metrics(metrics={\n  "a": 1,\n  **rest,\n})', '2: a', '3: *'],
  ['log_metrics(dict(a=1,\n  b=2))', '1: a', '2: b'],
  ['log_metrics({"a": 1} | dict(b=2))', '1: a', '1: b'],
  ['log_metrics({f"test_{k}": v for k, v in scores.items()})', '1: test_*'],
  ['log_metrics(evaluate(model))', '1: *'],
  ['m = {"a": 1}\nm["b"] = 2\nprint(m)\nlog_metrics(m)', '4: a b'],
  ['m: dict = {"a": 1}\nm.update(more)\nlog_metrics(m)', '3: a *'],
  ['KEY = "auc"\ndef report():\n  log_metric(KEY, 1)', '3: auc'],
  ['key = "a"\nfor key in scores:\n  log_metric(key, 1)', '3: *'],
  ['key = "a"\ndef report(key):\n  log_metric(key, 1)', '3: *'],
  ['key = "a"\nif x:\n  key = "b"\nlog_metric(key, 1)', '4: *'],
  ['%pip install mlflow\n!ls\nlog_metric("a", 1)', '3: a'],
  ['log_metric("a", 1)\nlog_metric("b", ', '1: a', '2: b'],
  ['# log_metric("a", 1)\n"log_metric(\'b\', 1)"\n"""\nlog_metric("c", 1)\n"""'],
  ['def log_metric(key, value): pass\nmy_log_metric("a", 1)\nlog_param("b", 1)'],
])('%j', async ([source, ...expected]) => {
  expect(await found(source)).toEqual(expected);
});

test('a site knows the start whose block it is in', async () => {
  const { starts, sites } = await findLogging(`
with mlflow.start_run(run_name="search"):
    for i in trials:
        with mlflow.start_run(run_name=f"trial {i}", nested=True) as run:
            mlflow.log_metric("auc", 1)
            client.log_metric(other_run_id, "auc", 1)
    mlflow.log_metric("best_auc", 1)
mlflow.log_metric("after", 1)
client.create_run("0")`);

  expect(starts).toMatchObject([
    { names: [['search']], nested: false, recordsSource: true },
    { names: [['trial ', '']], nested: true, recordsSource: true },
    { names: [['', '']], nested: false, recordsSource: false },
  ]);
  expect(sites.map(({ start }) => start)).toEqual([starts[1], undefined, starts[0], undefined]);
});

const key = fc.string({ unit: fc.constantFrom(...'ab_/ .#(){}%,:ã日'), minLength: 1 });
const call = fc.tuple(key, fc.constantFrom('"', "'"), fc.nat(5)).map(([name, quote, form]) => {
  const text = quote + name + quote;
  const code = [
    `mlflow.log_metric(${text}, f(1, 2))`,
    `log_metric(value=x[0], key=${text})`,
    `client.log_metric(run_id, ${text}, 1)`,
    `mlflow.log_metrics({${text}: 1}, step=2)`,
    `mlflow.log_metric(  # log_metric("no", 1)\n  ${text},\n  1)`,
    `log_metrics(metrics={\n${text}: [1, 2][0],\n})`,
  ][form];
  return { name, text, code };
});

test('exactly the calls that would run are found, whatever is around them', async () => {
  const disguise = fc.constantFrom('none', 'none', 'comment', 'docstring');
  const lines = fc.array(fc.tuple(call, disguise, fc.constantFrom('\n', '\r\n', '\n\n')));
  await fc.assert(
    fc.asyncProperty(lines, async (parts) => {
      const written = parts.map(([{ code }, how, end]) => {
        if (how === 'comment') return code.replaceAll(/^/gm, '# ') + end;
        return (how === 'docstring' ? `x = """ ${code} """` : code) + end;
      });
      const source = written.join('');
      const { sites } = await findLogging(source);
      expect(sites.map(({ from, to, keys }) => [source.slice(from, to), keys])).toEqual(
        parts.filter(([, how]) => how === 'none').map(([{ text, name }]) => [text, [[name]]]),
      );
    }),
    { seed: 6 },
  );
});

test('a call that is cut anywhere, as while typing, gives sites within the text', async () => {
  await fc.assert(
    fc.asyncProperty(call, fc.nat(60), fc.nat(8), async ({ code }, from, length) => {
      const source = code.slice(0, from) + code.slice(from + length);
      for (const site of (await findLogging(source)).sites) {
        expect(site.from).toBeLessThanOrEqual(site.to);
        expect(site.to).toBeLessThanOrEqual(source.length);
      }
    }),
    { seed: 6, numRuns: 300 },
  );
});

test('a pattern fits what the same regular expression does', () => {
  const piece = fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 3 });
  const name = fc.string({ unit: fc.constantFrom('a', 'b'), maxLength: 7 });
  fc.assert(
    fc.property(fc.array(piece, { minLength: 1, maxLength: 4 }), name, (pieces, text) => {
      expect(fits(joinPatterns(pieces), text)).toBe(
        new RegExp(`^${pieces.join('.*')}$`).test(text),
      );
    }),
    { seed: 6, numRuns: 1000 },
  );
});
