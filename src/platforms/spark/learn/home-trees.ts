/** From the nodes that MLlib saves to a model of our own that predicts the same. */
import { joinPlace } from '../../../core/object-address.ts';
import { outputCount, type Feature, type Objective } from '../../../learn/data.ts';
import type { Tree, TreeEnsemble } from '../../../learn/trees/ensemble.ts';
import type { SparkSession } from '../connect/session.ts';
import { literalPath } from '../delta.ts';
import { item } from '../item.ts';
import { BELOW_ALL } from './inputs.ts';
import type { Slot } from './prepare.ts';

export interface SavedNode {
  tree: number;
  id: number;
  prediction: number;
  /** For a classifier, the weight of each class. */
  impurityStats: number[];
  rawCount: number;
  gain: number;
  /** Negative in a leaf. */
  leftChild: number;
  rightChild: number;
  featureIndex: number;
  leftCategoriesOrThreshold: number[];
}

/** `place` holds a saved model. A lone tree's nodes are not wrapped. */
export async function readNodes(
  spark: SparkSession,
  place: string,
  isEnsemble: boolean,
): Promise<SavedNode[]> {
  const paths = [literalPath(joinPlace(place, 'data'))];
  const view = await spark.view({ read: { dataSource: { format: 'parquet', paths } } });
  const nodes = `SELECT ${isEnsemble ? 'treeID AS tree, nodeData.*' : '0 AS tree, *'} FROM ${view}`;
  return spark.rows<SavedNode>(
    `SELECT tree, id, prediction, impurityStats, rawCount, gain, leftChild, rightChild,
       split.featureIndex, split.leftCategoriesOrThreshold FROM (${nodes})`,
  );
}

function toTree(saved: SavedNode[], slots: Slot[], leafOf: (node: SavedNode) => number[]): Tree {
  const nodes: SavedNode[] = [];
  for (const node of saved) nodes[node.id] = node;
  const tree: Tree = {
    ...{ feature: [], threshold: [], categories: [], missingLeft: [] },
    ...{ left: [], right: [], gain: [], leafValues: [], leafRows: [] },
  };

  function add(id: number): number {
    const node = item(nodes, id);
    if (node.leftChild < 0) {
      tree.leafValues.push(...leafOf(node));
      return ~(tree.leafRows.push(node.rawCount) - 1);
    }
    const feature = slots.findIndex(({ position }) => position === node.featureIndex);
    const slot = item(slots, feature);
    const split = tree.feature.push(feature) - 1;
    const children = [node.leftChild, node.rightChild];
    tree.gain.push(node.gain * node.rawCount);
    if (slot.kind === 'numeric') {
      const threshold = item(node.leftCategoriesOrThreshold, 0);
      tree.threshold.push(threshold);
      tree.missingLeft.push(Number(BELOW_ALL <= threshold));
    } else {
      // At home a missing category always goes right, so the sides may have to change places.
      const goesLeft = (index: number): boolean => node.leftCategoriesOrThreshold.includes(index);
      const swapped = goesLeft(slot.ofMissing);
      if (swapped) children.reverse();
      const listed = slot.ofCode.flatMap((index, code) =>
        goesLeft(index) === swapped ? [] : code,
      );
      tree.threshold.push(tree.categories.push(listed) - 1);
      tree.missingLeft.push(0);
    }
    tree.left[split] = add(item(children, 0));
    tree.right[split] = add(item(children, 1));
    return split;
  }
  add(0);
  return tree;
}

interface Shape {
  objective: Objective;
  features: Feature[];
  slots: Slot[];
  /** Set for boosting: the weight of each tree. */
  weights?: number[];
}

export function toEnsemble(
  nodes: SavedNode[],
  { objective, features, slots, weights }: Shape,
): TreeEnsemble {
  const grouped = [...Map.groupBy(nodes, ({ tree }) => tree)].sort(([a], [b]) => a - b);

  function leafOf({ tree, prediction, impurityStats }: SavedNode): number[] {
    // MLlib's boosted margin is half of the log-odds.
    if (weights) return [prediction * item(weights, tree) * (objective.kind === 'binary' ? 2 : 1)];
    if (objective.kind === 'regression') return [prediction / grouped.length];
    const total = impurityStats.reduce((sum, weight) => sum + weight, 0);
    const shares = impurityStats.map((weight) => weight / total / grouped.length);
    return objective.kind === 'binary' ? shares.slice(1) : shares;
  }
  return {
    kind: weights ? 'boosted' : 'forest',
    objective,
    features,
    base: new Array<number>(outputCount(objective)).fill(0),
    trees: grouped.map(([, own]) => toTree(own, slots, leafOf)),
  };
}
