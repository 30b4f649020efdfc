/** Writes the Spark Connect bindings from the definitions inside Spark's own jar. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import protobuf from 'protobufjs';
import { installedPath } from '../src/core/installation.ts';
import { run } from './lib/run.ts';
import { installSpark, SPARK_JARS, SPARK_VERSION } from './lib/spark.ts';

const SESSION = 'sessionId userContext clientType';
const OBSERVED = `${SESSION} clientObservedServerSideSessionId`;

/** The fields that the client uses. A message that is only mentioned keeps none. */
const USED: Record<string, string> = {
  UserContext: 'userId',
  ExecutePlanRequest: `${OBSERVED} operationId plan requestOptions`,
  'ExecutePlanRequest.RequestOption': 'reattachOptions',
  ReattachOptions: 'reattachable',
  ReattachExecuteRequest: `${OBSERVED} operationId lastResponseId`,
  ExecutePlanResponse: 'responseId arrowBatch resultComplete executionProgress mlCommandResult',
  'ExecutePlanResponse.ArrowBatch': 'data',
  'ExecutePlanResponse.ExecutionProgress': 'stages',
  'ExecutePlanResponse.ExecutionProgress.StageInfo': 'numTasks numCompletedTasks',
  ReleaseExecuteRequest: `${OBSERVED} operationId releaseAll`,
  InterruptRequest: `${OBSERVED} interruptType operationId`,
  ReleaseSessionRequest: SESSION,
  ConfigRequest: `${OBSERVED} operation`,
  'ConfigRequest.Operation': 'set',
  'ConfigRequest.Set': 'pairs silent',
  KeyValue: 'key value',
  ConfigResponse: 'serverSideSessionId',
  AnalyzePlanRequest: `${OBSERVED} schema`,
  'AnalyzePlanRequest.Schema': 'plan',
  AnalyzePlanResponse: 'schema',
  'AnalyzePlanResponse.Schema': 'schema',
  Plan: 'root command',
  Command: 'sqlCommand createDataframeView mlCommand',
  SqlCommand: 'input',
  CreateDataFrameViewCommand: 'input name replace',
  Relation: 'sql read limit withColumns mlRelation',
  SQL: 'query',
  Limit: 'input limit',
  Read: 'dataSource',
  'Read.DataSource': 'format options paths',
  WithColumns: 'input aliases',
  Expression: 'expressionString unresolvedFunction',
  'Expression.ExpressionString': 'expression',
  'Expression.UnresolvedFunction': 'functionName arguments',
  'Expression.Alias': 'expr name metadata',
  'Expression.Literal': 'boolean byte integer long double string array struct specializedArray',
  'Expression.Literal.Array': 'elementType elements',
  'Expression.Literal.Struct': 'elements',
  'Expression.Literal.SpecializedArray': 'ints doubles strings',
  Ints: 'values',
  Doubles: 'values',
  Strings: 'values',
  DataType:
    'null binary boolean byte short integer long float double decimal string char varChar date ' +
    'timestamp timestampNtz array struct map variant',
  'DataType.Decimal': 'precision scale',
  'DataType.Array': 'elementType',
  'DataType.Map': 'keyType valueType',
  'DataType.Struct': 'fields',
  'DataType.StructField': 'name dataType',
  MlCommand: 'fit fetch delete write read',
  'MlCommand.Fit': 'estimator params dataset',
  'MlCommand.Delete': 'objRefs',
  'MlCommand.Write': 'objRef path',
  'MlCommand.Read': 'operator path',
  MlCommandResult: 'param operatorInfo',
  'MlCommandResult.MlOperatorInfo': 'objRef',
  MlRelation: 'transform',
  'MlRelation.Transform': 'objRef transformer input params',
  MlOperator: 'name uid type',
  MlParams: 'params',
  ObjectRef: 'id',
  Fetch: 'objRef methods',
  'Fetch.Method': 'method',
};

function readDefinitions(): protobuf.Root {
  const folder = mkdtempSync(path.join(os.tmpdir(), 'spark-protocol-'));
  const jar = path.join(SPARK_JARS, `spark-connect_2.13-${SPARK_VERSION}.jar`);
  run('jar', ['xf', jar, 'spark/connect'], { cwd: folder });
  const root = new protobuf.Root();
  root.resolvePath = (_, file) => (file.startsWith('google/') ? file : path.join(folder, file));
  root.loadSync('spark/connect/base.proto').resolveAll();
  rmSync(folder, { recursive: true });
  return root;
}

const flatName = (type: protobuf.ReflectionObject): string =>
  type.fullName.replace('.spark.connect.', '').replaceAll('.', '');

const SCALARS: Record<string, string> = { string: 'string', bool: 'boolean', bytes: 'Uint8Array' };

/** A field's type for protobuf.js and for TypeScript. Enums travel as their numbers. */
function typesOf({ type, resolvedType }: protobuf.Field): [wire: string, typescript: string] {
  if (resolvedType instanceof protobuf.Enum) {
    const values = Object.entries(resolvedType.values).slice(1);
    return ['int32', values.map(([name, value]) => `${value} /* ${name} */`).join(' | ')];
  }
  if (!resolvedType) return [type, SCALARS[type] ?? 'number'];
  const isUsed = resolvedType.fullName.replace('.spark.connect.', '') in USED;
  return isUsed ? [flatName(resolvedType), flatName(resolvedType)] : ['Empty', 'object'];
}

function describe(type: protobuf.Type, names: string[]): { fields: object; declaration: string } {
  const fields: Record<string, object> = {};
  const members = names.map((name) => {
    const field = type.fields[name];
    if (!field) throw new Error(`${type.fullName} has no field ${name}.`);
    const [wire, typescript] = typesOf(field);
    const shape = field.map ? { keyType: 'string' } : field.repeated ? { rule: 'repeated' } : {};
    fields[name] = { id: field.id, type: wire, ...shape };
    if (field.map) return `${name}?: Record<string, ${typescript}>`;
    return `${name}?: ${typescript}${field.repeated ? '[]' : ''}`;
  });
  return { fields, declaration: `export interface ${flatName(type)} { ${members.join('; ')} }` };
}

installSpark();
const definitions = readDefinitions();
const messages = Object.entries(USED).map(([name, fields]) => {
  const type = definitions.lookupType(`spark.connect.${name}`);
  return { name: flatName(type), ...describe(type, fields.split(' ')) };
});

const file = installedPath('src', 'platforms', 'spark', 'connect', 'protocol.generated.ts');
const text = `// Generated by scripts/generate-spark-protocol.ts from Apache Spark ${SPARK_VERSION} (Apache-2.0). Do not edit.

${messages.map(({ declaration }) => declaration).join('\n')}

export const MESSAGES = {
  Empty: {},
${messages.map(({ name, fields }) => `  ${name}: ${JSON.stringify(fields)},`).join('\n')}
};
`;
writeFileSync(file, text);
