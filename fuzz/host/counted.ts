// Copies of the host's compiled modules with an edge counter in every branch.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import ts from "typescript";
import { projectPath } from "../../tools/project.js";

/** Text to put in at a position. */
type Insertion = [number, string];

const SHORT_CIRCUITS = [
  ts.SyntaxKind.AmpersandAmpersandToken,
  ts.SyntaxKind.BarBarToken,
  ts.SyntaxKind.QuestionQuestionToken,
];

function branchesOf(node: ts.Node): (ts.Node | undefined)[] {
  if (ts.isIfStatement(node)) return [node.thenStatement, node.elseStatement];
  if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse];
  if (ts.isBinaryExpression(node) && SHORT_CIRCUITS.includes(node.operatorToken.kind)) return [node.right];
  if (ts.isIterationStatement(node, false)) return [node.statement];
  if (ts.isCaseOrDefaultClause(node)) return [node.statements.find((each) => !ts.isVariableStatement(each))];
  if (ts.isFunctionDeclaration(node) || ts.isMethodDeclaration(node) || ts.isArrowFunction(node)) return [node.body];
  return [];
}

function counterFor(branch: ts.Node, edge: number): Insertion[] {
  const count = `edgeHits[${edge}]++`;
  if (ts.isBlock(branch)) return [[branch.getStart() + 1, `${count};`]];
  const [before, after] = ts.isStatement(branch) ? [`{${count};`, "}"] : [`(${count},`, ")"];
  return [
    [branch.getStart(), before],
    [branch.getEnd(), after],
  ];
}

function withCounters(text: string, nextEdge: () => number): string {
  const insertions: Insertion[] = [];
  const visit = (node: ts.Node, branches: (ts.Node | undefined)[]): void => {
    const [opening, closing] = branches.includes(node) ? counterFor(node, nextEdge()) : [];
    if (opening) insertions.push(opening);
    const own = branchesOf(node);
    node.forEachChild((child) => visit(child, own));
    if (closing) insertions.push(closing);
  };
  visit(ts.createSourceFile("module.js", text, ts.ScriptTarget.Latest, true), []);
  const pieces = insertions.map(([at, added], index) => text.slice(insertions[index - 1]?.[0] ?? 0, at) + added);
  return pieces.join("") + text.slice(insertions.at(-1)?.[0] ?? 0);
}

/** Copies one folder of dist into `copy`, and returns its counters. The copies import all else from dist. */
export function countedCopy(folder: string, copy: string): Uint8Array {
  const source = projectPath("dist", folder);
  let edges = 0;
  mkdirSync(copy, { recursive: true });
  writeFileSync(join(copy, "package.json"), '{"type":"module"}');
  for (const name of readdirSync(source).filter((each) => each.endsWith(".js"))) {
    const path = join(source, name);
    const text = withCounters(readFileSync(path, "utf8"), () => edges++).replace(
      /(?<= from ")\.\.\/[^"]+/g,
      (outside) => pathToFileURL(resolve(dirname(path), outside)).href,
    );
    writeFileSync(join(copy, name), text);
  }
  const edgeHits = new Uint8Array(edges);
  Object.assign(globalThis, { edgeHits });
  return edgeHits;
}
