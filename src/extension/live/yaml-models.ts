import { isMap, isScalar, parseDocument } from 'yaml';

interface Entry {
  name: string;
  /** Where its name is written. */
  from: number;
  to: number;
}

export interface ModelEntry extends Entry {
  learners: Entry[];
  /** False if they share a line, or are not written at all. */
  linePerLearner: boolean;
}

function entriesOf(map: unknown): (Entry & { value: unknown })[] {
  return (isMap(map) ? map.items : []).flatMap(({ key, value }) =>
    isScalar(key) && key.range
      ? [{ name: String(key.value), from: key.range[0], to: key.range[1], value }]
      : [],
  );
}

const entriesUnder = (map: unknown, key: string): ReturnType<typeof entriesOf> =>
  entriesOf(isMap(map) ? map.get(key, true) : undefined);

/** The models and learners of a `medallion.yaml` as the editor has it, mistakes and all. */
export function findModels(text: string): ModelEntry[] {
  return entriesUnder(parseDocument(text).contents, 'models').map(({ value, ...model }) => {
    const learners = entriesUnder(value, 'learners').map(({ name, from, to }) => ({
      name,
      from,
      to,
    }));
    const lines = new Set(learners.map(({ from }) => text.lastIndexOf('\n', from)));
    return { ...model, learners, linePerLearner: lines.size > 0 && lines.size === learners.length };
  });
}
