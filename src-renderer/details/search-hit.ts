import { useEffect } from 'react';
import type { SearchHit } from '../../src-shared/api/traffic.ts';
import { useSearch } from '../traffic/search/search-state.ts';
import { chosenTab } from './tabs.tsx';

const TAB_OF: Record<SearchHit['where'], string> = {
  url: 'request',
  'req.header': 'request',
  'req.body': 'request',
  'res.header': 'response',
  'res.body': 'response',
  message: 'messages',
};

/** The matched text of the opened search result, if it is in this exchange. Also switches to the tab that holds it. */
export function useSearchHit(id: number): string {
  const hit = useSearch(({ opened }) => (opened?.row.id === id ? opened : undefined));
  useEffect(() => {
    if (hit) chosenTab.set(TAB_OF[hit.where]);
  }, [hit]);
  return hit?.match.split('\n', 1)[0]?.slice(0, 200) ?? '';
}
