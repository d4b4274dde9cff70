import { openSearchPanel } from '@codemirror/search';
import { Annotation, Compartment, type Extension, Transaction } from '@codemirror/state';
import { EditorView, placeholder as placeholderOf } from '@codemirror/view';
import { type ReactNode, type Ref, useImperativeHandle, useLayoutEffect, useReducer, useRef } from 'react';
import { literalRegex } from '../../src-shared/filter/text-match.ts';
import styles from './editor.module.css';
import { COMMON, EDITABLE, GUTTERS, named, READ_ONLY } from './extensions.ts';
import { highlighting } from './highlight.ts';
import { type Language, languageSupport } from './languages.ts';
import { replaceText, textOf } from './line-ends.ts';

export interface Finder {
  /** Opens the search bar, as Mod+F does. */
  find(): void;
}

interface EditorProps {
  /** Its accessible name. */
  label: string;
  value: string;
  /** Without it the text is read-only. */
  onChange?(value: string): void;
  language?: Language;
  placeholder?: string;
  /** Text to mark and scroll to. */
  highlight?: string;
  /** More for CodeMirror. Keep it the same object from one render to the next. */
  extension?: Extension;
  wrap?: boolean;
  lineNumbers?: boolean;
  /** A border like an input's. */
  framed?: boolean;
  /** In pixels, or `auto` to fit the text. By default it fills a flex column. */
  height?: number | 'auto';
  ref?: Ref<Finder>;
}

const options = new Compartment();
const fromProps = Annotation.define<boolean>();

/** Text in CodeMirror, with colours, folding and search. Line ends and byte order marks are kept as they are. */
export function Editor({ value, onChange, framed, height, ref, ...props }: EditorProps): ReactNode {
  const { label, language = 'text', placeholder, highlight, extension, wrap = true, lineNumbers = true } = props;
  const editable = onChange !== undefined;
  const host = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(null);
  const changed = useRef(onChange);
  changed.current = onChange;
  /** True from an edit until the next render, which `renderAgain` ensures. */
  const justTyped = useRef(false);
  const [, renderAgain] = useReducer((count: number) => count + 1, 0);

  useLayoutEffect(() => {
    const report = EditorView.updateListener.of(({ docChanged, transactions, state }) => {
      if (!docChanged || transactions.some((one) => one.annotation(fromProps))) return;
      justTyped.current = true;
      changed.current?.(textOf(state));
      renderAgain();
    });
    const created = new EditorView({ parent: host.current ?? undefined, extensions: [COMMON, report, options.of([])] });
    view.current = created;
    return () => created.destroy();
  }, []);

  useLayoutEffect(() => {
    view.current?.dispatch({
      effects: options.reconfigure([
        named(label),
        languageSupport(language),
        editable ? EDITABLE : READ_ONLY,
        wrap ? EditorView.lineWrapping : [],
        lineNumbers ? GUTTERS : [],
        placeholder ? placeholderOf(placeholder) : [],
        highlight ? highlighting(highlight) : [],
        extension ?? [],
      ]),
    });
  }, [label, language, editable, wrap, lineNumbers, placeholder, highlight, extension]);

  useLayoutEffect(() => {
    const state = view.current?.state;
    // The owner may hand back what was typed in a tidier form. Showing that would move text from under the caret.
    if (!state || justTyped.current || textOf(state) === value) return;
    view.current?.dispatch(replaceText(state, value), {
      annotations: [fromProps.of(true), Transaction.addToHistory.of(state.doc.length > 0)],
    });
  }, [value]);

  useLayoutEffect(() => {
    justTyped.current = false;
  });

  useLayoutEffect(() => {
    const at = highlight ? (view.current?.state.doc.toString().search(literalRegex(highlight, 'i')) ?? -1) : -1;
    if (at >= 0) view.current?.dispatch({ effects: EditorView.scrollIntoView(at, { y: 'center' }) });
  }, [highlight]);

  useImperativeHandle(ref, () => ({
    find: () => view.current && openSearchPanel(view.current),
  }));

  const style = height === undefined ? undefined : { flex: 'none', height };
  return <div ref={host} className={styles.editor} data-framed={framed || undefined} style={style} />;
}
