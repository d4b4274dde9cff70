import type { Command, Run } from '../programs.ts';
import { isOurs, type Plan } from '../undo/plan.ts';

const SCHEMA = 'org.gnome.system.proxy';
const [HTTP, HTTPS] = [`${SCHEMA}.http`, `${SCHEMA}.https`];

const get = (schema: string, key: string): Command => ['gsettings', 'get', schema, key];
const set = (schema: string, key: string, value: string): Command => ['gsettings', 'set', schema, key, value];

export const hasGnomeProxy = (run: Run): Promise<boolean> => run(get(SCHEMA, 'mode')).then(Boolean, () => false);

/** Values stay in the GVariant text that `gsettings get` prints, which `set` reads back. */
export async function planGnomeProxy(run: Run, port: number): Promise<Plan> {
  const read = async (schema: string, key: string): Promise<string> => (await run(get(schema, key))).trim();
  const mode = await read(SCHEMA, 'mode');
  const earlier = await Promise.all(
    [HTTPS, HTTP].map(async (schema) => {
      const [host, was] = [await read(schema, 'host'), await read(schema, 'port')];
      const stale = isOurs(host.slice(1, -1), was, port);
      return { schema, stale, host: stale ? "''" : host, port: stale ? '0' : was };
    }),
  );
  const stale = mode === "'manual'" && earlier.every((one) => one.stale || one.host === "''");
  return {
    title: 'The system proxy',
    apply: [
      ...[HTTP, HTTPS].flatMap((schema) => [set(schema, 'port', String(port)), set(schema, 'host', "'127.0.0.1'")]),
      set(SCHEMA, 'mode', "'manual'"),
    ],
    restore: [
      {
        ours: { command: get(HTTP, 'port'), prints: String(port) },
        commands: [
          set(SCHEMA, 'mode', stale && earlier.some((one) => one.stale) ? "'none'" : mode),
          ...earlier.flatMap((one) => [set(one.schema, 'host', one.host), set(one.schema, 'port', one.port)]),
        ],
      },
    ],
  };
}
