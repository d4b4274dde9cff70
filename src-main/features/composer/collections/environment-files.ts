import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Environment } from '../../../../src-shared/api/collections.ts';
import { messageOf, UserError } from '../../../../src-shared/user-error.ts';
import { readTextFile } from '../../../base/files/text-file.ts';
import { type Fields, fieldsOf, textOf } from '../../../capture/formats/input/loose.ts';

/** Where editors keep environments, with the key that holds them and whether their values are secret. */
const FILES: [name: string, key: string | undefined, secret: boolean][] = [
  ['.vscode/settings.json', 'rest-client.environmentVariables', false],
  ['http-client.env.json', undefined, false],
  ['http-client.private.env.json', undefined, true],
];

/** VS Code's settings may hold comments and trailing commas. */
function readLooseJson(path: string): Fields {
  const text = readTextFile(path)
    .replace(/("(?:[^"\\]|\\.)*")|\/\/.*|\/\*[\s\S]*?\*\//g, '$1')
    .replace(/("(?:[^"\\]|\\.)*")|,(?=\s*[}\]])/g, '$1');
  try {
    return fieldsOf(JSON.parse(text));
  } catch (error) {
    throw new UserError(`${path} is not valid JSON: ${messageOf(error)}.`, 'damaged');
  }
}

/** The environments that REST Client and JetBrains keep beside a `.http` file. `$shared` is a part of each. */
export function environmentsBeside(collection: string): Environment[] {
  const byName = new Map<string, Environment['variables']>();
  for (const [file, key, secret] of FILES) {
    const path = join(dirname(collection), file);
    const root = existsSync(path) ? readLooseJson(path) : {};
    for (const [name, values] of Object.entries(key ? fieldsOf(root[key]) : root)) {
      const variables = Object.entries(fieldsOf(values)).map(([variable, value]) => ({
        name: variable,
        value: textOf(value) ?? JSON.stringify(value),
        secret,
      }));
      byName.set(name, [...(byName.get(name) ?? []), ...variables]);
    }
  }
  const shared = byName.get('$shared') ?? [];
  return [...byName].map(([name, variables]) => ({
    name,
    variables: name === '$shared' ? shared : [...shared, ...variables],
  }));
}
