/** Where Spark is. Its code is loaded on first use. */
import { MedallionError } from '../core/errors.ts';
import type { Task } from '../core/task.ts';
import type { Cluster } from '../lakehouse/build/cluster.ts';
import type { Lakehouse } from '../lakehouse/lakehouse.ts';
import type { SparkEndpoint } from '../platforms/spark/connect/endpoint.ts';
import type { SparkSession } from '../platforms/spark/connect/session.ts';
import type { SparkModel } from '../platforms/spark/predict/spark-model.ts';
import { systemOf } from '../protocol/connections.ts';
import type { LearnerPlatform } from '../training/platforms.ts';

export async function sparkEndpoint(): Promise<SparkEndpoint> {
  const { SPARK_REMOTE: remote, SPARK_CONNECT_AUTHENTICATE_TOKEN: token } = process.env;
  if (!remote) {
    throw new MedallionError(
      'connection',
      'No Spark cluster is set. Give SPARK_REMOTE, or the setting medallion.spark.remote, the ' +
        'address of Spark Connect, such as sc://localhost:15002.',
    );
  }
  if (systemOf(remote) === 'databricks') {
    const { profileOf } = await import('../platforms/databricks/profile.ts');
    const { databricksSparkEndpoint } = await import('../platforms/databricks/spark-endpoint.ts');
    return databricksSparkEndpoint(profileOf(remote));
  }
  const { parseSparkRemote } = await import('../platforms/spark/connect/endpoint.ts');
  return parseSparkRemote(remote, token);
}

export async function openSpark(task: Task): Promise<SparkSession> {
  const endpoint = await sparkEndpoint();
  const { SparkSession } = await import('../platforms/spark/connect/session.ts');
  return SparkSession.open(endpoint, task);
}

export async function openSparkCluster(task: Task): Promise<Cluster> {
  const { SparkCluster } = await import('../platforms/spark/tables/spark-cluster.ts');
  return new SparkCluster(await openSpark(task), task);
}

export async function loadSparkLearners(): Promise<LearnerPlatform> {
  const { sparkPlatform } = await import('../platforms/spark/learn/spark-platform.ts');
  return sparkPlatform(openSpark);
}

/** A model on the cluster, provided that Spark trained it and can still use it. */
export async function openOnSpark(
  lakehouse: Lakehouse,
  modelFolder: string,
  task: Task,
): Promise<SparkModel | undefined> {
  const { isSaved, readPipeline } = await import('../platforms/spark/learn/saved-pipeline.ts');
  const pipeline = await readPipeline(modelFolder);
  if (!pipeline) return undefined;
  const hindrance = !process.env.SPARK_REMOTE
    ? 'SPARK_REMOTE is not set'
    : !(await isSaved(lakehouse.project, pipeline)) &&
      "MLlib's copy of it is not in this lakehouse";
  if (hindrance) {
    task.warn(`Spark trained this model, but ${hindrance}, so it predicts on this machine.`);
    return undefined;
  }
  const { SparkModel } = await import('../platforms/spark/predict/spark-model.ts');
  return new SparkModel(await openSpark(task), lakehouse, pipeline, task);
}
