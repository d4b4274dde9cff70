import { memo, type ReactNode, useContext, useEffect, useRef } from 'react';
import type { ModelPart, ModelView } from '../../src-shared/api/details.ts';
import { formatCount, formatDuration } from '../../src-shared/quantities.ts';
import { Badge, Banner, CopyButton, cx, type Tone } from '../ui/index.ts';
import { CallStatus } from './call-status.tsx';
import { Marked } from './highlight.tsx';
import styles from './model.module.css';
import { SearchText } from './search-text.ts';
import { textBlocks } from './text-blocks.ts';
import { useLiveCall } from './use-live-call.ts';
import type { Viewer, ViewerProps } from './viewer.ts';
import viewerStyles from './viewers.module.css';

/** This near the end of the page, the reader is following the reply. */
const FOLLOW_PX = 24;

const toneOf = (role: string): Tone =>
  role === 'user' ? 'success' : /^(assistant|model)/.test(role) ? 'info' : 'neutral';

const Block = memo(function Block({ text }: { text: string }): ReactNode {
  return (
    <span>
      <Marked text={text} search={useContext(SearchText)} />
    </span>
  );
});

function Part({ part: { type, text, name, id } }: { part: ModelPart }): ReactNode {
  // biome-ignore lint/suspicious/noArrayIndexKey: a block has only its position.
  const marked = textBlocks(text).map((block, index) => <Block key={index} text={block} />);
  if (type === 'text')
    return (
      <div className={styles.prose}>
        <p className={cx(styles.text, 'grow')}>{marked}</p>
        <CopyButton text={text} label="Copy text" />
      </div>
    );
  const isTool = type === 'tool call' || type === 'tool result';
  return (
    <div className={styles.box}>
      <div className="inline">
        <Badge tone={isTool ? 'special' : type === 'refusal' ? 'warning' : 'neutral'}>{type}</Badge>
        {name && <strong className="mono truncate">{name}</strong>}
        <span className="grow truncate muted mono">{id}</span>
        {isTool && text && <CopyButton text={text} label={`Copy ${type}`} />}
      </div>
      {text && <p className={cx(styles.text, isTool ? 'mono' : 'muted')}>{marked}</p>}
    </div>
  );
}

function ModelFacts({ view }: { view: ModelView }): ReactNode {
  const { model, api, stopReason, firstTokenMs, tokens = {}, tools = [] } = view;
  const counts = Object.entries(tokens).filter(([kind, count]) => count > 0 || kind.endsWith('put'));
  const facts = Object.entries({
    Model: model,
    API: api,
    'First token': firstTokenMs === undefined ? undefined : formatDuration(firstTokenMs),
    'Stop reason': stopReason,
    Tokens: counts.map(([kind, count]) => `${formatCount(count)} ${kind}`).join(' · '),
    Tools: tools.join(', '),
  }).filter(([, value]) => value);
  if (facts.length === 0) return null;
  return (
    <dl className={styles.facts}>
      {facts.map(([label, value]) => (
        <div key={label}>
          <dt>{label}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

function Conversation({ view, label }: { view: ModelView; label: string }): ReactNode {
  const page = useRef<HTMLElement>(null);
  const following = useRef<boolean>(undefined);
  // biome-ignore lint/correctness/useExhaustiveDependencies: the page grows whenever the view changes.
  useEffect(() => {
    const element = page.current;
    if (!element) return;
    if (following.current) element.scrollTop = element.scrollHeight;
    else if (following.current === undefined) element.querySelector('mark')?.scrollIntoView({ block: 'nearest' });
    following.current ??= element.scrollHeight <= element.clientHeight;
  }, [view]);
  return (
    <section
      ref={page}
      aria-label={label}
      // biome-ignore lint/a11y/noNoninteractiveTabindex: a region that scrolls must take the focus.
      tabIndex={0}
      className={viewerStyles.page}
      onScroll={({ currentTarget: { scrollHeight, scrollTop, clientHeight } }) => {
        following.current = scrollHeight - scrollTop - clientHeight < FOLLOW_PX;
      }}
    >
      {view.turns.map(({ role, parts }, turn) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: a turn has only its position.
        <article key={turn} className={styles.turn} data-tone={toneOf(role)}>
          <h3>{role}</h3>
          {parts.map((part, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: a part has only its position.
            <Part key={index} part={part} />
          ))}
        </article>
      ))}
      {view.turns.length === 0 && <p className="muted">No output has arrived.</p>}
      {view.note && <p className="muted">{view.note}</p>}
    </section>
  );
}

function Model({ body, summary, label }: ViewerProps): ReactNode {
  const read = useLiveCall('details.model', body, summary.revision);
  if (!read.answer) return <CallStatus {...read} />;
  const view = read.answer.value;
  return (
    <>
      <ModelFacts view={view} />
      {view.error && (
        <Banner tone="danger" flush>
          {view.error.slice(0, 1000)}
        </Banner>
      )}
      <Conversation view={view} label={label} />
    </>
  );
}

/** A request to a language model as a conversation, or its reply put together from the stream. */
export const modelViewer: Viewer = {
  id: 'model',
  title: ({ model }) => (model === 'request' ? 'Conversation' : 'Reply'),
  applies: ({ model }) => model !== undefined,
  Component: Model,
};
