import { globSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { installedPath } from '../../src/core/installation.ts';

const INTERFACE = ['src/extension/**/*.ts', 'src/protocol/views-*.ts', 'webviews/**/*.{ts,tsx}'];

export function parse(file: string, text = readFileSync(installedPath(file), 'utf8')) {
  return ts.createSourceFile(file.replaceAll('\\', '/'), text, ts.ScriptTarget.Latest, true);
}

export const interfaceSources = () =>
  globSync(INTERFACE, { cwd: installedPath() }).map((file) => parse(file));

export function nodesOf(root: ts.Node) {
  const nodes: ts.Node[] = [];
  const visit = (node: ts.Node) => {
    nodes.push(node);
    ts.forEachChild(node, visit);
  };
  visit(root);
  return nodes;
}

export function placeOf(node: ts.Node) {
  const source = node.getSourceFile();
  return `${source.fileName}:${source.getLineAndCharacterOfPosition(node.getStart()).line + 1}`;
}

export const isCallOf = (node: ts.Node, name: RegExp): node is ts.CallExpression =>
  ts.isCallExpression(node) && name.test(node.expression.getText());

/** A comment tells apart two uses of the same English, and joins its key. */
function keyOf(argument: ts.Expression) {
  if (ts.isStringLiteralLike(argument)) return argument.text;
  if (!ts.isObjectLiteralExpression(argument)) return undefined;
  const parts = ['message', 'comment'].map((name) => {
    const property = argument.properties.find((it) => it.name?.getText() === name);
    return property && ts.isPropertyAssignment(property) ? keyOf(property.initializer) : undefined;
  });
  return parts.includes(undefined) ? undefined : parts.join('/');
}

/** What each call of `t` or `plural` looks up. A key is undefined where it is not a literal. */
export function phrasesIn(source: ts.SourceFile) {
  if (source.fileName.endsWith('views-language.ts')) return [];
  return nodesOf(source).flatMap((call) => {
    if (!isCallOf(call, /^(t|plural)$/)) return [];
    const isPlural = call.expression.getText() === 'plural';
    const texts = isPlural ? call.arguments.slice(1, 3) : call.arguments.slice(0, 1);
    const isAtModuleLevel = !ts.findAncestor(call, ts.isFunctionLike);
    return texts.map((text) => ({ key: keyOf(text), place: placeOf(call), isAtModuleLevel }));
  });
}
