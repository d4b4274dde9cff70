export * from './actions.ts';
export * from './drafts.ts';
export * from './english.ts';
export * from './facts.ts';
export * from './links.ts';
export * from './pause-edit.ts';
export * from './rule.ts';
export * from './streams.ts';
