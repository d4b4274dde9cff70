import { createContext } from 'react';

/** The text that a capture search matched in the open exchange, or empty. Viewers highlight it. */
export const SearchText = createContext('');
