import type { ReactNode } from 'react';
import { allOf, FILTER_HELP } from '../../../src-shared/filter/index.ts';
import { setFilter, useTraffic } from '../store.ts';
import styles from './filter-help.module.css';

const SYNTAX = [
  ['login', 'A word in the URL'],
  ['host:api*.test', 'Contains, with * as a wildcard'],
  ['method=POST', 'Equals'],
  ['path~/v[12]/', 'Matches a regular expression'],
  ['duration>500ms', 'Compares, with < <= > >= and units'],
  ['-type=image', 'Leaves out'],
  ['(status:5xx or is:failed)', 'Either. Terms joined by spaces must all hold'],
] as const;

const KEYS = FILTER_HELP.map(({ example, description }) => [example, description] as const);

/** The language by example. A click adds the example to the filter. */
export function FilterHelp(): ReactNode {
  return (
    <div className={styles.help}>
      {Object.entries({ Syntax: SYNTAX, Keys: KEYS }).map(([title, lines]) => (
        <section key={title}>
          <h2>{title}</h2>
          {lines.map(([example, description]) => (
            <button key={example} type="button" onClick={() => setFilter(allOf(useTraffic.getState().filter, example))}>
              <code>{example}</code>
              <span className="muted">{description}</span>
            </button>
          ))}
        </section>
      ))}
    </div>
  );
}
