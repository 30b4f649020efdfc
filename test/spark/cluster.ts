import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { freePort } from '../../scripts/lib/servers.ts';
import { hasSpark, SPARK_HOME, SPARK_JARS } from '../../scripts/lib/spark.ts';

export const SPARK = { name: 'Spark', available: hasSpark() };
export const SPARK_TOKEN = 'token-of-the-test-cluster';

/** Short-lived JVMs spend most of their time verifying, compiling and collecting in parallel. */
const QUICK_JVM = [
  '-XX:TieredStopAtLevel=1',
  '-XX:+UseSerialGC',
  '-XX:-UsePerfData',
  '-XX:ReservedCodeCacheSize=256m',
  '-XX:+UnlockDiagnosticVMOptions',
  '-XX:-BytecodeVerificationRemote',
];

/** What Spark's launcher would add. It is a shell script, and costs a JVM of its own. */
const OPENED = ['lang', 'lang.invoke', 'io', 'net', 'nio', 'util', 'util.concurrent']
  .map((name) => `java.${name}`)
  .concat('sun.nio.ch', 'sun.nio.cs', 'sun.util.calendar', 'jdk.internal.ref')
  .map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`);

const SETTINGS = {
  'spark.connect.grpc.binding.address': '127.0.0.1',
  'spark.connect.authenticate.token': SPARK_TOKEN,
  'spark.connect.progress.reportInterval': '200ms',
  'spark.driver.host': '127.0.0.1',
  'spark.driver.bindAddress': '127.0.0.1',
  'spark.executor.memory': '768m',
  'spark.executor.extraJavaOptions': QUICK_JVM.join(' '),
  'spark.locality.wait': '0',
  'spark.task.reaper.enabled': 'true',
  'spark.ui.enabled': 'false',
  'spark.sql.catalogImplementation': 'in-memory',
  'spark.sql.shuffle.partitions': '2',
  // On a few rows, compiling a query takes longer than interpreting it.
  'spark.sql.codegen.wholeStage': 'false',
  'spark.sql.codegen.factoryMode': 'NO_CODEGEN',
  'spark.sql.artifact.isolation.enabled': 'false',
  'spark.databricks.delta.snapshotPartitions': '1',
  'spark.sql.extensions': 'io.delta.sql.DeltaSparkSessionExtension',
  'spark.sql.catalog.spark_catalog': 'org.apache.spark.sql.delta.catalog.DeltaCatalog',
};

/** Spark Connect on loopback, over a standalone master with `workers`, or with none in one JVM. */
export async function startSpark(folder: string, { workers }: { workers: number }) {
  const started: ChildProcess[] = [];

  async function launch(main: string, args: string[], ready: string, heap = '256m') {
    const options = [...QUICK_JVM, ...OPENED, `-Xmx${heap}`, `-Djava.io.tmpdir=${folder}`];
    const properties = [
      '-Dspark.master.rest.enabled=false',
      '-Dio.netty.tryReflectionSetAccessible=true',
    ];
    const program = ['-cp', path.join(SPARK_JARS, '*'), `org.apache.spark.deploy.${main}`];
    const child = spawn('java', [...options, ...properties, ...program, ...args], {
      cwd: folder,
      env: {
        ...process.env,
        ...{ SPARK_HOME, SPARK_SCALA_VERSION: '2.13', SPARK_LOCAL_IP: '127.0.0.1' },
        // Spark takes this as the wish to be a client.
        SPARK_REMOTE: undefined,
        // Java reads file names in the locale's encoding.
        LC_ALL: 'C.UTF-8',
      },
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    started.push(child);
    const log: string[] = [];
    await new Promise<void>((resolve, reject) => {
      createInterface(child.stderr).on('line', (line) => {
        if (log.push(line) > 40) log.shift();
        if (line.includes(ready)) resolve();
      });
      child.on('error', reject);
      child.on('close', () => reject(new Error(`${main} stopped:\n${log.join('\n')}`)));
    });
  }

  async function stop() {
    const running = started.filter((child) => child.exitCode === null && !child.signalCode);
    // An executor ends by itself once its worker is gone.
    for (const child of running) child.kill('SIGKILL');
    await Promise.all(running.map((child) => once(child, 'close')));
  }

  const port = await freePort();
  let master = 'local[2]';
  const loopback = ['--host', '127.0.0.1', '--webui-port', '0'];
  try {
    if (workers > 0) {
      const masterPort = String(await freePort());
      master = `spark://127.0.0.1:${masterPort}`;
      await launch('master.Master', [...loopback, '--port', masterPort], 'elected leader');
    }
    const settings = Object.entries({ ...SETTINGS, 'spark.connect.grpc.binding.port': port });
    const connect = [
      ...['--master', master, '--class', 'org.apache.spark.sql.connect.service.SparkConnectServer'],
      ...settings.flatMap(([key, value]) => ['--conf', `${key}=${value}`]),
      'spark-internal',
    ];
    await Promise.all([
      launch('SparkSubmit', connect, 'Spark Connect server started', '2g'),
      ...Array.from({ length: workers }, (_, index) => {
        const size = ['--cores', '1', '--memory', '1g', '--work-dir', `worker-${index}`];
        return launch('worker.Worker', [...loopback, ...size, master], 'Successfully registered');
      }),
    ]);
  } catch (error) {
    await stop();
    throw error;
  }
  return { port, remote: `sc://127.0.0.1:${port}/;token=${SPARK_TOKEN}`, stop };
}
