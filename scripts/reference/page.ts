import { stableCalls, streamRoutes } from '../../src-shared/api/stable.ts';
import { FILTER_FLAGS, FILTER_KEYS } from '../../src-shared/filter/keys.ts';
import { actionsSection } from './actions.ts';
import { commandsSection } from './commands.ts';
import { list, paragraphs } from './markdown.ts';

export const REFERENCE_FILE = 'docs/reference.md';

const filterSection = (): string =>
  paragraphs(
    '## Filter keys',
    'Each key is shown in an example. [Filters](filters.md) has the syntax.',
    list([
      ...Object.values(FILTER_KEYS).map(({ example, description }): [string, string] => [example, description]),
      ...Object.entries(FILTER_FLAGS).map(([name, { description }]): [string, string] => [`is:${name}`, description]),
    ]),
  );

const firstSentence = (text: string): string => text.replace(/(?<=\.) .*/s, '');

function routesSection(): string {
  const routes = [...stableCalls.map(([, call]) => call), ...Object.values(streamRoutes)];
  return paragraphs(
    '## API routes',
    'These are under [`/api/v1`](api.md), whose `openapi.json` has every parameter and result.',
    list(routes.map(({ route, description }) => [route, firstSentence(description)])),
  );
}

/** The reference page, made from the tables that the commands, filters, rules and API themselves run on. */
export function referencePage(): string {
  const page = paragraphs(
    '# Reference',
    '`npm run reference` writes this page from the code.',
    commandsSection(),
    filterSection(),
    actionsSection(),
    routesSection(),
  );
  return `${page}\n`;
}
