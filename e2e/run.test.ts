import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { withReadyCa } from '../certs/data-folder.ts';
import { scratchFolder } from '../src-main/base/testing/core.ts';
import { readRuleFile } from '../src-main/features/rules/rule-file.ts';
import { httpOrigin, rule, withRules, writeRules } from '../src-main/features/rules/testing/rig.ts';
import { actionSchema } from '../src-shared/rules/index.ts';
import { CLI, cleanEnv, runCli, runProgram } from './support/command.ts';
import { lacks, program } from './support/programs.ts';

const noCurl =
  program('curl').missing || lacks('a curl that takes its roots from a variable', process.platform !== 'win32');

const page = (name: string) => readFileSync(`docs/${name}.md`, 'utf8');
const blocks = (name: string, language: string) =>
  [...page(name).matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, text]) => text);

/** A folder that holds the docs' `mocks.json`, and a data folder for Tapline. */
function project() {
  const cwd = scratchFolder();
  writeFileSync(join(cwd, 'mocks.json'), blocks('testing', 'json')[0]);
  return { cwd, env: { TAPLINE_DATA_DIR: withReadyCa(join(cwd, 'data')) } };
}
const node = (code: string) => [process.execPath, '-e', code];

describe('tapline run', () => {
  const example = blocks('testing', 'sh')[0].trim().split(' ').slice(1);

  test.skipIf(noCurl)('passes the docs’ example, and keeps standard output for the command', async () => {
    expect(await runCli(example, project())).toMatchObject({ code: 0, stdout: '{"name":"Ada"}', stderr: '' });
  });

  test.skipIf(noCurl)('fails a verification with the report in the docs', async () => {
    const stray = [...example.slice(0, -1), 'https://api.test/you'];
    expect(await runCli(stray, project())).toMatchObject({ code: 1, stderr: blocks('testing', 'text')[0] });
  });

  test.each([
    ['the command’s code, past a failed verification', ['--verify', '--', ...node('process.exit(7)')], 7],
    ['0 for an unused expectation without --verify', node(''), 0],
    ['127 for a command that does not exist', ['--', 'tapline-no-such-command'], 127],
  ])('exits with %s', async (_, args, code) => {
    expect((await runCli(['run', '--rules', 'mocks.json', ...args], project())).code).toBe(code);
  });

  test('says when nothing was captured, and why that may be', async () => {
    expect(await runCli(['run', '--', ...node('')], project())).toMatchObject({
      code: 0,
      stdout: '',
      stderr: expect.stringMatching(/Nothing was captured: node.*NODE_OPTIONS.*--reverse/s),
    });
  });

  test('does not start the command when the rules are bad', async () => {
    const rules = writeRules([rule('', { type: 'respond', status: 42 })]);
    expect(await runCli(['run', '--rules', rules, '--', ...node('console.log(1)')], project())).toMatchObject({
      code: 1,
      stdout: '',
      stderr: expect.stringContaining('rule 1, actions[0].status'),
    });
  });

  test.skipIf(process.platform === 'win32')('passes on a signal, and exits as a shell would', async () => {
    const args = [CLI, 'run', '--', ...node('console.log(1); setTimeout(() => {}, 25_000)')];
    const child = spawn(process.execPath, args, { env: cleanEnv(project().env) });
    await once(child.stdout, 'data');
    child.kill('SIGTERM');
    expect(await once(child, 'exit')).toEqual([143, null]);
  });
});

describe('the docs', () => {
  const runnable = blocks('testing', 'js').filter((code) => !noCurl || !code.includes('curl'));

  test.each(runnable.map((code) => [/test\('(.*?)'/.exec(code)[1], code]))(
    'have a library example that passes: %s',
    async (_, code) => {
      const cwd = scratchFolder();
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(resolve('.'), join(cwd, 'node_modules', 'tapline'), 'junction');
      writeFileSync(join(cwd, 'example.mjs'), code);
      const outcome = await runProgram(process.execPath, ['--test-reporter=tap', 'example.mjs'], { cwd });
      expect(outcome).toMatchObject({ code: 0, stdout: expect.stringContaining('# pass 1') });
    },
  );

  test('show a valid file, and a valid example of every action', () => {
    const path = join(scratchFolder(), 'rules.json');
    writeFileSync(path, blocks('rules', 'json')[0]);
    expect(readRuleFile(path).rules).toHaveLength(3);
    const shown = [...page('reference').matchAll(/`(\{"type".*\})` \|/g)].map(
      ([, json]) => actionSchema.parse(JSON.parse(json)).type,
    );
    expect(shown.sort()).toEqual(actionSchema.options.map(({ shape }) => shape.type.value).sort());
  });

  test('have a script that works', async () => {
    const origin = await httpOrigin((_, response) => response.end('{"token":"t"}'));
    const { send } = await withRules([rule('', { type: 'script', source: blocks('rules', 'js')[0] })]);
    expect((await send(`${origin.url}/ping`)).text).toBe('{"pong":true}');
    expect((await send(`${origin.url}/login`)).text).toBe('{"token":"t","plan":"pro"}');
    await send(origin.url);
    expect(origin.seen[1].headers.authorization).toBe('Bearer t');
  });
});
