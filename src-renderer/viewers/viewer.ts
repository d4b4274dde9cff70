import type { ComponentType, Ref } from 'react';
import type { BodyRef, BodySummary } from '../../src-shared/api/details.ts';
import type { Finder } from '../editor/editor.tsx';

export const readsAsJson = ({ kind, format }: BodySummary): boolean => kind === 'json' || format !== undefined;

export interface ViewerProps {
  body: BodyRef;
  summary: BodySummary;
  /** The body's name for screen readers, as `Response body`. */
  label: string;
  wrap: boolean;
  finder: Ref<Finder>;
  /** Shows a body inside this one. */
  Nested: ComponentType<{ body: BodyRef; label: string; revision?: string }>;
}

/** A way to display a body, such as Hex or Tree. `viewers.ts` lists them all. */
export interface Viewer {
  id: string;
  title(summary: BodySummary): string;
  applies(summary: BodySummary): boolean;
  /** Whether it fills `finder`. */
  searchable?: boolean;
  /** Whether it shows JSON, which a JSONPath can narrow. */
  showsJson?: boolean;
  Component: ComponentType<ViewerProps>;
}
