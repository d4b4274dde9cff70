import { type ReactNode, useMemo } from 'react';
import { Editor } from '../editor/editor.tsx';
import { operationsOf } from './graphql-operations.ts';
import { Page } from './page.tsx';
import type { Viewer, ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';

const MOST_OPERATIONS = 50;
const SECTIONS = [
  ['query', 'Query', 'graphql'],
  ['variables', 'Variables', 'json'],
  ['extensions', 'Extensions', 'json'],
] as const;

function GraphQl({ summary: { text = '', mediaType }, label }: ViewerProps): ReactNode {
  const operations = useMemo(() => operationsOf(text, mediaType), [text, mediaType]);
  return (
    <Page label={label}>
      {operations.slice(0, MOST_OPERATIONS).flatMap((operation, index) =>
        SECTIONS.map(([key, title, language]) => {
          const name = operation.name ?? (operations.length > 1 && `operation ${index + 1}`);
          const value = operation[key];
          return (
            value && (
              // biome-ignore lint/suspicious/noArrayIndexKey: a batch may repeat an operation.
              <div key={`${index}-${key}`} className={styles.token}>
                <h3>
                  {title} <span className="muted">{name}</span>
                </h3>
                <Editor label={title} value={value} language={language} height="auto" lineNumbers={false} framed />
              </div>
            )
          );
        }),
      )}
      {operations.length > MOST_OPERATIONS && <p className="muted">The rest of the batch is under JSON.</p>}
    </Page>
  );
}

export const graphqlViewer: Viewer = {
  id: 'graphql',
  title: () => 'GraphQL',
  applies: ({ text, mediaType }) => text !== undefined && operationsOf(text, mediaType).length > 0,
  Component: GraphQl,
};
