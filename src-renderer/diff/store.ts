import { create } from 'zustand';

export interface ExchangeRef {
  capture: string;
  id: number;
}

interface DiffState {
  /** Waits to be compared with another, which may be in another capture. */
  marked?: ExchangeRef;
  shown?: [ExchangeRef, ExchangeRef];
}

export const useDiff = create<DiffState>(() => ({}));

export function compare(left: ExchangeRef, right: ExchangeRef): void {
  useDiff.setState({ shown: [left, right] });
}
