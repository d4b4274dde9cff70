// Holds the source to the rules of imports in docs/architecture.md. Type imports count. Tests and their rigs are exempt.
import { readdirSync } from 'node:fs';
import { types } from '@babel/core';
import { cruise } from 'dependency-cruiser';

/** From the top. */
const LAYERS = ['hosts', 'engine', 'features', 'traffic', 'capture', 'net', 'exchange', 'wire', 'base'];

const forbid = (name, from, to) => ({ name, severity: 'error', from, to });
const forbidden = [
  ...LAYERS.slice(1).map((layer, above) =>
    forbid(
      'a layer imports only layers under it',
      { path: `^src-main/${layer}/` },
      { path: `^src-main/(${LAYERS.slice(0, above + 1).join('|')})/` },
    ),
  ),
  forbid('src-shared imports nothing else of ours', { path: '^src-shared/' }, { path: '^src-(main|renderer)/' }),
  forbid('the inspector reaches the engine only by its API', { path: '^src-renderer/' }, { path: '^src-main/' }),
  forbid('the engine does not import the inspector', { path: '^src-main/' }, { path: '^src-renderer/' }),
  forbid('wire/ does no I/O', { path: '^src-main/wire/' }, { path: '^(fs|tls|dgram|dns|worker_threads)(/|$)' }),
];

/** dependency-cruiser cannot load TypeScript 7, so Babel reduces each file to its imports, type imports included. */
const importsOnly = () => ({
  visitor: {
    Program(program) {
      const sources = [];
      program.traverse({
        'ImportDeclaration|ExportNamedDeclaration|ExportAllDeclaration': ({ node }) => void sources.push(node.source),
        TSImportType: ({ node }) => void sources.push(node.argument),
        Import: ({ parent }) => void sources.push(parent.arguments[0]),
      });
      program.node.body = sources
        .filter((source) => types.isStringLiteral(source))
        .map(({ value }) => types.importDeclaration([], types.stringLiteral(value.replace(/\?.*/, ''))));
      program.stop();
    },
  },
});
const babelConfig = {
  plugins: [importsOnly],
  parserOpts: { plugins: ['typescript'] },
  overrides: [{ test: /\.tsx$/, parserOpts: { plugins: ['typescript', 'jsx'] } }],
};

/** Which folder imports which of its siblings, at every depth, with one import that shows it. */
function siblingImports(modules) {
  const edges = new Map();
  for (const { source, dependencies } of modules) {
    for (const { resolved } of dependencies) {
      const [from, to] = [source.split('/'), resolved.split('/')];
      const depth = from.findIndex((name, at) => name !== to[at]) + 1;
      if (depth < 2 || depth >= Math.min(from.length, to.length)) continue;
      const folder = from.slice(0, depth).join('/');
      if (!edges.has(folder)) edges.set(folder, new Map());
      edges.get(folder).set(to.slice(0, depth).join('/'), `${source} → ${resolved}`);
    }
  }
  return edges;
}

function cyclesOf(edges) {
  const cycles = [];
  const done = new Set();
  const visit = (folder, path) => {
    const start = path.indexOf(folder);
    if (start >= 0) cycles.push(path.slice(start).map((from, at, all) => edges.get(from).get(all[at + 1] ?? folder)));
    if (start >= 0 || done.has(folder)) return;
    for (const next of edges.get(folder)?.keys() ?? []) visit(next, [...path, folder]);
    done.add(folder);
  };
  for (const folder of edges.keys()) visit(folder, []);
  return cycles;
}

const sources = ['src-main', 'src-renderer', 'src-shared']
  .flatMap((folder) =>
    readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
  )
  .filter((path) => /\.tsx?$/.test(path) && !/\.test\.tsx?$|\/testing\/|\.d\.ts$/.test(path));
const { output } = await cruise(
  sources,
  {
    validate: true,
    ruleSet: { forbidden },
    doNotFollow: { path: 'node_modules' },
  },
  undefined,
  { babelConfig },
);
const faults = [
  ...(output.summary.totalDependenciesCruised ? [] : ['No import was read.']),
  ...readdirSync('src-main')
    .filter((name) => !LAYERS.includes(name) && !name.endsWith('.json'))
    .map((name) => `src-main/${name} is in no layer.`),
  ...output.summary.violations.map(({ from, to, rule }) => `${from} → ${to}: ${rule.name}.`),
  ...cyclesOf(siblingImports(output.modules)).map((imports) => `Folders form a cycle:\n  ${imports.join('\n  ')}`),
];
for (const fault of faults) console.error(fault);
console.log(`Checked ${output.summary.totalDependenciesCruised} imports.`);
process.exitCode = faults.length ? 1 : 0;
