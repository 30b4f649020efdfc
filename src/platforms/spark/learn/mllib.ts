/** MLlib's commands, as Spark Connect offers them. It has no Pipeline, so stages are nested. */
import { randomUUID } from 'node:crypto';
import type {
  ExpressionLiteral,
  MlCommand,
  MlCommandResult,
  MlOperator,
  MlParams,
  ObjectRef,
  Relation,
} from '../connect/protocol.generated.ts';
import type { SparkSession } from '../connect/session.ts';
import { item } from '../item.ts';

/** A plain number is a double. MLlib is strict about the others, which say what they are. */
type Param =
  | string
  | boolean
  | number
  | { integer: number }
  | { long: number }
  | string[]
  | number[]
  | number[][];
export type MlSettings = Record<string, Param | undefined>;

/** A stage is named from `org.apache.spark.ml` on. One that was fitted lives in its session. */
export type Stage = { name: string; settings: MlSettings } | { name: string; model: ObjectRef };
export type FittedStage = Extract<Stage, { model: ObjectRef }>;

const [ESTIMATOR, TRANSFORMER, MODEL] = [1, 2, 4] as const;

function operator(name: string, type: MlOperator['type']): MlOperator {
  return { name: `org.apache.spark.ml.${name}`, uid: randomUUID(), type };
}

function literal(param: Param): ExpressionLiteral {
  if (typeof param === 'string') return { string: param };
  if (typeof param === 'boolean') return { boolean: param };
  if (typeof param === 'number') return { double: param };
  if (!Array.isArray(param)) return param;
  const scalar = typeof param[0] === 'string' ? { string: {} } : { double: {} };
  const elementType = Array.isArray(param[0]) ? { array: { elementType: scalar } } : scalar;
  return { array: { elementType, elements: param.map(literal) } };
}

function paramsOf(settings: MlSettings): MlParams {
  const given = Object.entries(settings).flatMap(([key, param]) =>
    param === undefined ? [] : [[key, literal(param)] as const],
  );
  return { params: Object.fromEntries(given) };
}

function valueOf({ array, struct, specializedArray, ...scalar }: ExpressionLiteral): unknown {
  const list = array ?? struct;
  if (list) return (list.elements ?? []).map(valueOf);
  if (!specializedArray) return Object.values(scalar)[0];
  const { doubles, ints, strings } = specializedArray;
  return (doubles ?? ints ?? strings)?.values ?? [];
}

async function send(spark: SparkSession, mlCommand: MlCommand): Promise<MlCommandResult> {
  const responses = await spark.command({ mlCommand });
  return responses.find((response) => response.mlCommandResult)?.mlCommandResult ?? {};
}

/** `model` names the class of what `estimator` makes. */
export async function fitStage(
  spark: SparkSession,
  [estimator, model]: [estimator: string, model: string],
  settings: MlSettings,
  dataset: Relation,
): Promise<FittedStage> {
  const fit = { estimator: operator(estimator, ESTIMATOR), params: paramsOf(settings), dataset };
  return { name: model, model: (await send(spark, { fit })).operatorInfo?.objRef ?? {} };
}

export function transform(input: Relation, ...stages: Stage[]): Relation {
  return stages.reduce((rows, stage): Relation => {
    const applied =
      'model' in stage
        ? { objRef: stage.model, params: {} }
        : { transformer: operator(stage.name, TRANSFORMER), params: paramsOf(stage.settings) };
    return { mlRelation: { transform: { ...applied, input: rows } } };
  }, input);
}

/** What a method of a model returns. A vector or a matrix comes as the list of its fields. */
export async function ask<T>(
  spark: SparkSession,
  { model }: FittedStage,
  ...methods: string[]
): Promise<T> {
  const fetch = { objRef: model, methods: methods.map((method) => ({ method })) };
  return valueOf((await send(spark, { fetch })).param ?? {}) as T;
}

export async function askVector(
  spark: SparkSession,
  stage: FittedStage,
  method: string,
): Promise<number[]> {
  const [kind, size, indices, values] = await ask<[number, number, number[], number[]]>(
    spark,
    stage,
    method,
  );
  return kind === DENSE ? values : scattered(size, indices, values);
}

/** The rows of a matrix. */
export async function askMatrix(
  spark: SparkSession,
  stage: FittedStage,
  method: string,
): Promise<number[][]> {
  type Fields = [number, number, number, number[], number[], number[], boolean];
  const [kind, rows, columns, starts, indices, values, byRow] = await ask<Fields>(
    spark,
    stage,
    method,
  );
  const [lines, length] = byRow ? [rows, columns] : [columns, rows];
  const stored = Array.from({ length: lines }, (_, line) => {
    if (kind === DENSE) return values.slice(line * length, (line + 1) * length);
    const [start, end] = [starts[line], starts[line + 1]];
    return scattered(length, indices.slice(start, end), values.slice(start, end));
  });
  return byRow
    ? stored
    : Array.from({ length: rows }, (_, row) => stored.map((it) => item(it, row)));
}

const DENSE = 1;

function scattered(size: number, indices: number[], values: number[]): number[] {
  const dense = new Array<number>(size).fill(0);
  indices.forEach((index, at) => (dense[index] = item(values, at)));
  return dense;
}

export async function saveStage(
  spark: SparkSession,
  { model }: FittedStage,
  path: string,
): Promise<void> {
  await send(spark, { write: { objRef: model, path } });
}

export async function loadStage(
  spark: SparkSession,
  name: string,
  path: string,
): Promise<FittedStage> {
  const { operatorInfo } = await send(spark, { read: { operator: operator(name, MODEL), path } });
  return { name, model: operatorInfo?.objRef ?? {} };
}

export async function forgetStage(spark: SparkSession, { model }: FittedStage): Promise<void> {
  await send(spark, { delete: { objRefs: [model] } });
}
