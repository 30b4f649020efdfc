import { readdirSync, rmSync } from 'node:fs';
import path from 'node:path';
import { cachePath, installOnce, isInstalled } from './cache.ts';
import { PEER_PYTHON } from './python.ts';
import { findOnPath, run } from './run.ts';

export const SPARK_VERSION = '4.2.0';
const DELTA_VERSION = '4.4.1';
const DELTA_JARS = ['delta-spark_4.2_2.13', 'delta-storage'];

export const SPARK_HOME = cachePath(`spark-${SPARK_VERSION}-delta-${DELTA_VERSION}`);
export const SPARK_JARS = path.join(SPARK_HOME, 'jars');

export const hasSpark = (): boolean => isInstalled(SPARK_HOME);

/** Kubernetes, YARN and streaming state, which are half of the bytes and are never loaded. */
const UNUSED_JARS = /^(kubernetes-|spark-kubernetes|spark-yarn|hadoop-yarn|rocksdbjni|vertx-)/;

/** Takes only the jars from the pyspark package, which spares building a wheel of 450 MB. */
function unpackPyspark(): void {
  const name = `pyspark-${SPARK_VERSION}`;
  const options = { cwd: SPARK_HOME };
  const download = ['-m', 'pip', 'download', '--quiet', '--no-deps', '--no-cache-dir'];
  run(PEER_PYTHON, [...download, `pyspark==${SPARK_VERSION}`], options);
  run('tar', ['-xzf', `${name}.tar.gz`, '--strip-components=2', `${name}/deps/jars`], options);
  rmSync(path.join(SPARK_HOME, `${name}.tar.gz`));
  for (const jar of readdirSync(SPARK_JARS).filter((file) => UNUSED_JARS.test(file))) {
    rmSync(path.join(SPARK_JARS, jar));
  }
}

export function installSpark(): void {
  installOnce(SPARK_HOME, () => {
    const maven = findOnPath('mvn');
    if (!maven || !findOnPath('java')) throw new Error('It needs Java 17 and Maven on PATH.');
    unpackPyspark();
    for (const jar of DELTA_JARS) {
      const artifact = `-Dartifact=io.delta:${jar}:${DELTA_VERSION}`;
      run(maven, ['--quiet', '--batch-mode', 'dependency:copy', artifact, '-DoutputDirectory=.'], {
        cwd: SPARK_JARS,
      });
    }
  });
}
