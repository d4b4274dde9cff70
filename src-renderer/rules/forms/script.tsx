import { type ReactNode, useRef } from 'react';
import { formatTime } from '../../../src-shared/quantities.ts';
import { SCRIPT_TIMEOUT_MS } from '../../../src-shared/rules/index.ts';
import { useCall, useEngineEvent } from '../../app/use-call.tsx';
import { Editor } from '../../editor/editor.tsx';
import { engine } from '../../engine/engine.ts';
import { selectExchange } from '../../traffic/store.ts';
import { attempt, Button, Field, NumberInput, SegmentedControl } from '../../ui/index.ts';
import styles from '../rules.module.css';
import { Group, PathField } from './fields.tsx';
import type { FormProps } from './form.ts';

export const STARTER = `// Change a message in place, or return { status, headers, body } to answer.
function onRequest(request) {
  request.headers.set('X-Debug', '1');
}

function onResponse(response, request) {
  console.log(request.method, request.url, response.status);
}
`;

function Console({ ruleId }: { ruleId: string }): ReactNode {
  const { data = [], reload } = useCall('rules.console', undefined);
  useEngineEvent('rules.logged', reload);
  const lines = data.filter((line) => line.ruleId === ruleId);
  const clear = lines.length > 0 && (
    <Button variant="link" onClick={() => attempt(engine.call('rules.clearConsole', { id: ruleId }))}>
      Clear the console
    </Button>
  );
  return (
    <Group label="Console" hint={clear}>
      <div className={styles.console} role="log" aria-label="Console">
        <div>
          {lines.length === 0 && <p className="muted">What the script logs or throws appears here.</p>}
          {lines.map(({ id, at, level, text, exchangeId }) => (
            <p key={id} data-level={level}>
              <Button variant="link" title="Show the exchange" onClick={() => selectExchange('live', exchangeId)}>
                {formatTime(at)}
              </Button>
              <span>{text}</span>
            </p>
          ))}
        </div>
      </div>
    </Group>
  );
}

const PLACES = [
  { value: 'here', label: 'Written here' },
  { value: 'file', label: 'In a file' },
] as const;

const HINT = (
  <>
    A request or response has <code>headers</code>, <code>body</code> and <code>json</code>, and{' '}
    <code>onMessage(message)</code> sees WebSocket messages. Keep values between calls in <code>state</code>, or for all
    scripts in <code>shared</code>.
  </>
);

export function ScriptForm({ ruleId, action, change, error }: FormProps<'script'>): ReactNode {
  /** What the other choice held, for a change of mind. */
  const other = useRef<string>(undefined);
  function move(place: 'here' | 'file'): void {
    if ((place === 'file') === (action.path !== undefined)) return;
    change(
      place === 'file'
        ? { source: undefined, path: other.current ?? '' }
        : { path: undefined, source: other.current ?? STARTER },
    );
    other.current = action.path ?? action.source;
  }
  return (
    <>
      <div className="inline">
        <SegmentedControl
          label="Where the script is"
          options={PLACES}
          value={action.path === undefined ? 'here' : 'file'}
          onChange={move}
        />
      </div>
      {action.path !== undefined ? (
        <PathField
          label="JavaScript file, read again whenever it changes"
          path={action.path}
          change={change}
          error={error('path')}
        />
      ) : (
        <Group label="JavaScript" hint={HINT} error={error('source')}>
          <Editor
            framed
            lineNumbers
            height={260}
            label="JavaScript"
            language="javascript"
            value={action.source ?? ''}
            onChange={(source) => change({ source })}
          />
        </Group>
      )}
      <Console ruleId={ruleId} />
      <Field label="Time limit for each call" error={error('timeoutMs')}>
        <NumberInput
          min={10}
          max={30_000}
          unit="ms"
          placeholder={String(SCRIPT_TIMEOUT_MS)}
          value={action.timeoutMs}
          onChange={(timeoutMs) => change({ timeoutMs })}
        />
      </Field>
    </>
  );
}
