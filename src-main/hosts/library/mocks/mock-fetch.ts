import type { Dispatcher } from 'undici';
import { ExchangeError } from '../../../exchange/exchange-error.ts';
import { createPipeline } from '../../../exchange/pipeline.ts';
import type { Origins } from '../../../exchange/request.ts';
import { readRuleFile } from '../../../features/rules/rule-file.ts';
import { RuleList } from '../../../features/rules/rule-list.ts';
import { rulesStage } from '../../../features/rules/stage.ts';
import { Mocks } from './mocks.ts';

const NO_NETWORK: Origins = {
  send: ({ live }) =>
    Promise.reject(
      new ExchangeError('refused', 'tapline', `A mock dispatcher has no network to send ${live.exchange.url} to.`),
    ),
};

/** Mocks behind an undici dispatcher. */
export class MockFetch extends Mocks {
  readonly #list: RuleList;

  constructor(
    list: RuleList,
    /** For `fetch(url, { dispatcher })`, `undici.request` and `setGlobalDispatcher`. */
    readonly dispatcher: Dispatcher,
  ) {
    super(list);
    this.#list = list;
  }

  async close(): Promise<void> {
    await this.dispatcher.destroy();
    await this.#list.close();
  }
}

/** Mocks `fetch` with no socket, certificate or file. It is always strict. `rules` is a rules file to begin with. */
export async function createMockFetch({ rules }: { rules?: string } = {}): Promise<MockFetch> {
  const { dispatcherOver } = await import('../../../traffic/client/dispatcher.ts');
  const list = new RuleList({ log: ({ level, text }) => console[level](text) });
  await list.load({ rules: rules ? readRuleFile(rules).rules : [], strict: true });
  return new MockFetch(list, dispatcherOver({ pipeline: createPipeline([rulesStage(list)]), origins: NO_NETWORK }));
}
