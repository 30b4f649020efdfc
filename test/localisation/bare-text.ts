import ts from 'typescript';
import { isCallOf, nodesOf } from './phrases.ts';

/** The same in every language. */
const NAMES =
  /\b(Medallion|Bronze|Silver|Gold|Spark|Databricks|(Microsoft )?Fabric|Parquet|MLproject|[A-Z]{2,}|(is (not )?)?null|ms|min)\b/g;

/** Icons, entities, addresses and CSS. */
const SYNTAX = /\$\([\w-]+\)|&\w+;|https:\S+|codicon\S*|color-mix.*/g;

/** Where a single word is already something that a user reads. */
const SHOWN =
  /^(aria-label|alt|label|title|hint|description|detail|tooltip|prompt|placeholder|waiting|whenNone)$/i;

/** Where even several words are for a program. */
const UNSHOWN = /^(class|style|transform|viewBox|font-family|textDecoration)$/;

/** These write code, markup or paths. */
const PROGRAM_WRITERS =
  /\/(request-snippets|server\/variables|changes-sql|page|svg|script-files|python-\w+)\.ts$/;

const EXCUSE = /\/\/ Not translated: /;

function textOf(node: ts.Node) {
  if (ts.isJsxText(node) || ts.isStringLiteralLike(node)) return node.text;
  if (!ts.isTemplateExpression(node)) return undefined;
  return [node.head, ...node.templateSpans.map((span) => span.literal)]
    .map(({ text }) => text)
    .join('{}');
}

/** What the text is given to, past any choice between texts. */
function receiverOf(node: ts.Node): ts.Node {
  const { parent } = node;
  const isChoice =
    ts.isConditionalExpression(parent) ||
    ts.isParenthesizedExpression(parent) ||
    (ts.isBinaryExpression(parent) && /^(\?\?|\|\||&&|\+)$/.test(parent.operatorToken.getText())) ||
    (ts.isJsxExpression(parent) && ts.isJsxAttribute(parent.parent));
  return isChoice ? receiverOf(parent) : parent;
}

function isExcused(node: ts.Node) {
  const { text } = node.getSourceFile();
  return ts.findAncestor(
    node,
    (it) =>
      isCallOf(it, /(^|[.#])log(\.\w+)?$/) ||
      ts.isTypeNode(it) ||
      (ts.isJsxElement(it) && it.openingElement.tagName.getText() === 'code') ||
      (!ts.isSourceFile(it) && EXCUSE.test(text.slice(it.pos, it.getStart()))),
  );
}

/** The values that fill a phrase are not translated with it. */
function isKey(node: ts.Node) {
  const { parent } = node;
  if (isCallOf(parent, /^plural$/)) return parent.arguments.slice(1, 3).includes(node);
  if (isCallOf(parent, /^t$/)) return parent.arguments[0] === node;
  return ts.isPropertyAssignment(parent) && isCallOf(parent.parent.parent, /^t$/);
}

function isBare(node: ts.Node) {
  const words = textOf(node)?.replace(SYNTAX, '{}').replace(NAMES, '{}');
  if (!words || !/\p{L}{2}/u.test(words)) return false;
  if (ts.isJsxText(node)) return true;
  const receiver = receiverOf(node);
  const name =
    ts.isJsxAttribute(receiver) || ts.isPropertyAssignment(receiver) ? receiver.name.getText() : '';
  if (isKey(node)) return false;
  if (ts.isBinaryExpression(receiver) && /^[=!]==$/.test(receiver.operatorToken.getText()))
    return false;
  if (ts.isCaseClause(receiver) || UNSHOWN.test(name.replaceAll("'", ''))) return false;
  if (SHOWN.test(name) || ts.isJsxExpression(receiver)) return true;
  return /^\W*\p{Lu}\p{Ll}+(?![\w+])|(\p{L}{2}|\{\})[.,:]? \p{Ll}{2}|\p{Ll}{2} \{\}/u.test(words);
}

/** Literals that look like words for a user, and are not translated. */
export function bareTextIn(source: ts.SourceFile) {
  if (PROGRAM_WRITERS.test(source.fileName)) return [];
  return nodesOf(source).filter((node) => isBare(node) && !isExcused(node));
}
