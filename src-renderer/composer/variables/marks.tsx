import type { Extension } from '@codemirror/state';
import { Decoration, type EditorView, MatchDecorator, ViewPlugin, type ViewUpdate } from '@codemirror/view';
import {
  createContext,
  type ReactNode,
  type RefObject,
  type SyntheticEvent,
  use,
  useEffect,
  useMemo,
  useRef,
} from 'react';
import type { DraftVariables } from '../../../src-shared/api/collections.ts';
import type { ComposerTab } from '../../../src-shared/api/composer.ts';
import { PLACEHOLDER, variablesIn } from '../../../src-shared/draft/placeholders.ts';
import { useCall, useEngineEvent } from '../../app/use-call.tsx';
import { currentEnvironment } from '../library.ts';
import styles from './variables.module.css';

type Variable = DraftVariables['variables'][number];

const NONE: DraftVariables = { variables: [], unpermitted: [] };

/** The variables of the request on show, with their present values. */
export const VariablesContext = createContext(NONE);

export function useDraftVariables({ draft }: ComposerTab): DraftVariables {
  const environment = currentEnvironment.use() || undefined;
  // Only what the answer depends on is sent, so that typing in a large body asks nothing.
  const { collection, body, settings } = draft;
  const url = useMemo(() => variablesIn(draft).join(''), [draft]);
  const files = {
    type: body.type,
    path: body.path,
    kept: body.kept,
    parts: body.parts.map(({ file }) => ({ name: '', file })),
  };
  const input = { draft: { url, literal: draft.literal, collection, settings, body: files }, environment };
  const skip = !url && !collection;
  const { data = NONE, reload } = useCall('composer.variables', input, { keepPrevious: true, skip });
  useEngineEvent('composer.changed', reload);
  return data;
}

export const hintOf = ({ placeholder, value, source, problem }: Variable): string =>
  problem ?? `${placeholder} is ${value || 'empty'}${source ? `\nFrom ${source}` : ''}`;
export const toneOf = ({ problem }: Variable): 'danger' | 'info' => (problem ? 'danger' : 'info');

const within = (text: string, variables: readonly Variable[]): Variable[] =>
  variables.filter(({ placeholder }) => text.includes(placeholder));

/** Marks the request's variables in an `Editor`, each with its value under the pointer. */
export function useVariableMarks(): Extension {
  const { variables } = use(VariablesContext);
  return useMemo(() => {
    const matcher = new MatchDecorator({
      regexp: new RegExp(PLACEHOLDER),
      decoration([whole]) {
        const variable = variables.find(({ placeholder }) => placeholder === whole);
        return variable
          ? Decoration.mark({
              class: styles.mark,
              attributes: { title: hintOf(variable), 'data-tone': toneOf(variable) },
            })
          : null;
      },
    });
    const create = (view: EditorView) => ({
      marks: matcher.createDeco(view),
      update(update: ViewUpdate) {
        this.marks = matcher.updateDeco(update, this.marks);
      },
    });
    return ViewPlugin.define(create, { decorations: (plugin) => plugin.marks });
  }, [variables]);
}

/** A text box cannot colour part of its text, so each one inside `container` that holds a variable is tinted whole. */
export function useMarkedBoxes(container: RefObject<HTMLElement | null>): void {
  const { variables } = use(VariablesContext);
  useEffect(() => {
    const mark = (): void => {
      for (const box of container.current?.querySelectorAll<HTMLInputElement>('input, textarea') ?? []) {
        const found = within(box.value, variables);
        if (found.length === 0 && !box.dataset.variable) continue;
        box.title = found.map(hintOf).join('\n');
        box.dataset.variable = found.length ? (found.some(({ problem }) => problem) ? 'unknown' : 'known') : '';
      }
    };
    // A tab's content mounts a moment after the tab is chosen.
    const frame = requestAnimationFrame(mark);
    return () => cancelAnimationFrame(frame);
  });
}

/** Draws a mark behind each variable of the URL box that it wraps. */
export function MarkedUrl({ url, children }: { url: string; children: ReactNode }): ReactNode {
  const found = within(url, use(VariablesContext).variables);
  const backdrop = useRef<HTMLSpanElement>(null);
  const follow = ({ target }: SyntheticEvent): void => {
    if (backdrop.current && target instanceof HTMLInputElement)
      backdrop.current.style.translate = `${-target.scrollLeft}px`;
  };
  const pieces = url.split(PLACEHOLDER).map((piece, at) => {
    const variable = at % 2 ? found.find(({ placeholder }) => placeholder === `{{${piece}}}`) : undefined;
    return (
      <span
        // biome-ignore lint/suspicious/noArrayIndexKey: the pieces have no other identity.
        key={at}
        className={variable && styles.mark}
        data-tone={variable && toneOf(variable)}
        data-text={at % 2 ? `{{${piece}}}` : piece}
      />
    );
  });
  return (
    <div className={styles.url} title={found.map(hintOf).join('\n') || undefined} onScrollCapture={follow}>
      <div className="mono" aria-hidden>
        <span ref={backdrop}>{found.length > 0 && pieces}</span>
      </div>
      {children}
    </div>
  );
}
