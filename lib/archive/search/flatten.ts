export interface Batch<Item> {
  length: number;
  at(index: number): Item;
}

/**
 * Gives the items of batches one by one. A generator would do, but spends several promises on each item,
 * which is much of the cost of an event. A batch is used up before the next is asked for.
 */
export function flatten<Item>(
  batches: AsyncGenerator<Batch<Item>, void>,
): AsyncIterableIterator<Item> {
  type Result = IteratorResult<Item, undefined>;
  let batch: Batch<Item> | undefined;
  let index = 0;
  /** The calls that wait for a batch or for the end. Later ones must queue behind them. */
  let waiting = 0;
  let last: Promise<unknown> = Promise.resolve();

  const inTurn = (step: () => Promise<Result>): Promise<Result> => {
    waiting++;
    const result = last.then(step).finally(() => waiting--);
    last = result.catch(() => undefined);
    return result;
  };
  const finish = async (): Promise<Result> => {
    batch = undefined;
    await batches.return();
    return { done: true, value: undefined };
  };
  const advance = async (): Promise<Result> => {
    try {
      while (!batch || index >= batch.length) {
        const step = await batches.next();
        if (step.done) return await finish();
        [batch, index] = [step.value, 0];
      }
      return { done: false, value: batch.at(index++) };
    } catch (error) {
      await finish();
      throw error;
    }
  };
  return {
    next() {
      if (waiting > 0 || !batch || index >= batch.length) return inTurn(advance);
      try {
        return Promise.resolve({ done: false, value: batch.at(index++) });
      } catch (error) {
        return inTurn(() => finish().then(() => Promise.reject(error as Error)));
      }
    },
    return: () => inTurn(finish),
    [Symbol.asyncIterator]() {
      return this;
    },
  };
}
