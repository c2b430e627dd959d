// Whether a KQL query can match in a block at all, from what the index says of the block.
import type { Labels } from '../../options';
import { labelAt } from '../path';
import type { Filter, Kql } from './parser';

/** `keyPrefixes` are as in the catalog, and `labels` are those of each of its sources. */
export type BlockTest = (keyPrefixes: readonly string[], labels: readonly Labels[]) => boolean;

const [NEVER, MAYBE, ALWAYS] = [0, 1, 2];

export function blockTestOf({ filters, steps }: Kql): BlockTest {
  return (keyPrefixes, labels) => {
    const mayFind = ({ path, path: [first] }: Filter): boolean =>
      keyPrefixes.some((prefix) => first === null || `${first}.`.startsWith(prefix)) ||
      labels.some((one) => labelAt(one, path) !== undefined);
    const stack: number[] = [];
    for (const { kind, operand } of steps) {
      if (kind === 'filter') {
        stack.push(mayFind(filters[operand]) ? MAYBE : NEVER);
        continue;
      }
      const operands = stack.splice(stack.length - operand);
      const any = operands.reduce((a, b) => Math.max(a, b), NEVER);
      if (kind === 'AND') stack.push(operands.reduce((a, b) => Math.min(a, b), ALWAYS));
      else stack.push(kind === 'OR' ? any : ALWAYS - any);
    }
    return stack[0] !== NEVER;
  };
}
