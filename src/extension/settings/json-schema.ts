/** As much of JSON Schema as that of `medallion.yaml` uses. */
export interface Schema {
  description?: string;
  default?: unknown;
  type?: string | string[];
  const?: unknown;
  enum?: unknown[];
  anyOf?: Schema[];
  oneOf?: Schema[];
  allOf?: Schema[];
  properties?: Record<string, Schema>;
  additionalProperties?: Schema | boolean;
  items?: Schema;
}

/** Keys, and indexes into lists. */
export type SettingPath = (string | number)[];

function alternatives(schema: Schema): Schema[] {
  const { anyOf = [], oneOf = [], allOf = [] } = schema;
  return [schema, ...[...anyOf, ...oneOf, ...allOf].flatMap(alternatives)];
}

function child(schema: Schema, step: string | number): Schema | undefined {
  const { items, properties = {}, additionalProperties: other } = schema;
  if (typeof step === 'number') return items;
  if (Object.hasOwn(properties, step)) return properties[step];
  return typeof other === 'object' ? other : undefined;
}

/** Every shape that the setting at `path` may take. */
export function shapesAt(root: Schema, path: SettingPath): Schema[] {
  return path.reduce<Schema[]>(
    (shapes, step) => shapes.flatMap((shape) => child(shape, step) ?? []).flatMap(alternatives),
    alternatives(root),
  );
}

export function keysOf(shapes: Schema[]): string[] {
  return [...new Set(shapes.flatMap(({ properties = {} }) => Object.keys(properties)))];
}

/** The values to choose from, where there is a list of them. */
export function choicesOf(shapes: Schema[]): unknown[] {
  const choices = shapes.flatMap((shape): unknown[] => {
    if (shape.type === 'boolean') return [true, false];
    return shape.enum ?? ('const' in shape ? [shape.const] : []);
  });
  return [...new Set(choices)];
}
