import { type ReactNode, useMemo } from 'react';
import { formatDateTime, formatDuration } from '../../src-shared/quantities.ts';
import { Editor } from '../editor/editor.tsx';
import { Badge, CopyButton, Facts } from '../ui/index.ts';
import { findJwts, type Jwt } from './jwt-tokens.ts';
import { Page } from './page.tsx';
import type { Viewer, ViewerProps } from './viewer.ts';
import styles from './viewers.module.css';

const dated = (time: number | undefined) => time !== undefined && formatDateTime(time);

/** A decoded JSON Web Token. Its expiry is judged at `sentAt`, the time when it was sent. */
export function JwtCard({ jwt, title, sentAt }: { jwt: Jwt; title: string; sentAt?: number }): ReactNode {
  const late = sentAt !== undefined && jwt.expiresAt !== undefined ? sentAt - jwt.expiresAt : -1;
  return (
    <div className={styles.token}>
      <div className="inline">
        <strong className="truncate">{title}</strong>
        {late >= 0 && <Badge tone="danger">Expired {formatDuration(late)} before it was sent</Badge>}
        <span className="grow" />
        <CopyButton text={jwt.token} label="Copy token" />
      </div>
      <Facts
        facts={[
          ['Signature', jwt.algorithm === 'none' ? 'None' : `${jwt.algorithm}, not checked`],
          ['Issued', dated(jwt.issuedAt)],
          ['Not before', dated(jwt.notBefore)],
          ['Expires', dated(jwt.expiresAt)],
        ]}
      />
      <Editor
        label="Token header and claims"
        value={`// Header\n${jwt.header}\n// Claims\n${jwt.claims}`}
        language="data"
        height="auto"
        lineNumbers={false}
        framed
      />
    </div>
  );
}

function Tokens({ summary: { text = '' }, label }: ViewerProps): ReactNode {
  const tokens = useMemo(() => findJwts(text), [text]);
  return (
    <Page label={label}>
      {tokens.map((jwt, index) => (
        <JwtCard key={jwt.token} jwt={jwt} title={tokens.length > 1 ? `Token ${index + 1}` : 'Token'} />
      ))}
    </Page>
  );
}

export const jwtViewer: Viewer = {
  id: 'jwt',
  title: () => 'JWT',
  applies: ({ text }) => text !== undefined && findJwts(text).length > 0,
  Component: Tokens,
};
